"""Plain values to and from the bytes of R's ``serialize(x, NULL, xdr = FALSE, version = 2)``.

Bytes are the one thing that every release of reticulate and rpy2 passes intact, whatever the
versions of NumPy and pandas. The format is in "R Internals", under "Serialization Formats".
Vectors are arrays, named lists are dicts, and all text is UTF-8.
"""

import struct
from typing import Any

import numpy as np

_SYMBOL, _PAIR, _STRING, _LOGICAL, _INTEGER, _DOUBLE, _STRINGS, _LIST = 1, 2, 9, 10, 13, 14, 16, 19
_NULL, _REFERENCE = 254, 255
_HAS_ATTRIBUTES, _HAS_TAG, _IS_UTF8 = 1 << 9, 1 << 10, 1 << 15
# Format 2, as written by R 4.0.0 and readable from R 2.3.0.
_HEADER = b"B\n" + struct.pack("3i", 2, 0x040000, 0x020300)
NA_INTEGER = -(2**31)


def decode(message: bytes | bytearray | memoryview) -> Any:
    """A missing logical or string becomes None, and a missing integer stays `NA_INTEGER`."""
    return _Reader(message).item()


def encode(value: Any) -> bytearray:
    message = bytearray(_HEADER)
    _write(message, value)
    return message


class _Reader:
    def __init__(self, message: bytes | bytearray | memoryview) -> None:
        self._rest = memoryview(message).cast("B")[len(_HEADER) :]
        self._symbols: list[str] = []

    def item(self) -> Any:
        flags = self._integer()
        kind = flags & 0xFF
        if kind == _NULL:
            return None
        if kind == _STRING:
            size = self._integer()
            return None if size < 0 else str(self._take(size), "utf-8")
        if kind == _SYMBOL:
            self._symbols.append(self.item())
            return self._symbols[-1]
        if kind == _REFERENCE:
            return self._symbols[(flags >> 8) - 1]
        if kind == _PAIR:
            name, value, rest = self.item(), self.item(), self.item()
            return {name: value, **(rest or {})}
        vector = self._vector(kind, self._integer())
        attributes = self.item() if flags & _HAS_ATTRIBUTES else {}
        if kind == _LIST and "names" in attributes:
            return dict(zip(attributes["names"], vector, strict=True))
        return vector.reshape(attributes["dim"], order="F") if "dim" in attributes else vector

    def _vector(self, kind: int, length: int) -> Any:
        if length < 0:
            raise ValueError("A vector is past the limit of 2,147,483,647 values. Pass fewer.")
        if kind == _LIST:
            return [self.item() for _ in range(length)]
        if kind == _STRINGS:
            return np.array([self.item() for _ in range(length)], object)
        dtype = np.dtype({_DOUBLE: np.float64, _INTEGER: np.int32, _LOGICAL: np.int32}[kind])
        # The copy is aligned, and outlives R's buffer.
        numbers = np.frombuffer(self._take(length * dtype.itemsize), dtype).copy()
        if kind == _LOGICAL:
            return np.array([None if n == NA_INTEGER else bool(n) for n in numbers], object)
        return numbers

    def _integer(self) -> int:
        return int(struct.unpack("i", self._take(4))[0])

    def _take(self, size: int) -> memoryview:
        taken, self._rest = self._rest[:size], self._rest[size:]
        return taken


def _write(message: bytearray, value: Any) -> None:
    if value is None:
        message += struct.pack("i", _NULL)
    elif isinstance(value, list | dict):
        named = isinstance(value, dict)
        message += struct.pack("2i", _LIST | named * _HAS_ATTRIBUTES, len(value))
        for item in value.values() if isinstance(value, dict) else value:
            _write(message, item)
        if named:
            _write_attribute(message, "names", np.array(list(value), object))
    else:
        _write_vector(message, np.atleast_1d(value))


def _write_vector(message: bytearray, array: Any) -> None:
    """Only int32 becomes R's integer: wider integers, such as seeds, need a double."""
    kind = {"b": _LOGICAL, "O": _STRINGS, "U": _STRINGS}.get(array.dtype.kind, _DOUBLE)
    kind = _INTEGER if array.dtype == np.int32 else kind
    message += struct.pack("2i", kind | (array.ndim > 1) * _HAS_ATTRIBUTES, array.size)
    if kind == _STRINGS:
        for text in array:
            _write_string(message, text)
    else:
        dtype = np.float64 if kind == _DOUBLE else np.int32
        message += array.astype(dtype, copy=False).tobytes(order="F")
    if array.ndim > 1:
        _write_attribute(message, "dim", np.array(array.shape, np.int32))


def _write_string(message: bytearray, text: str) -> None:
    encoded = text.encode("utf-8", "backslashreplace")
    message += struct.pack("2i", _STRING | _IS_UTF8, len(encoded)) + encoded


def _write_attribute(message: bytearray, name: str, value: Any) -> None:
    message += struct.pack("2i", _PAIR | _HAS_TAG, _SYMBOL)
    _write_string(message, name)
    _write(message, value)
    _write(message, None)

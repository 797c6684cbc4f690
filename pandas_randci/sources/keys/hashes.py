"""A 64-bit hash of each group key that depends on its value and never on its storage.

A key is reduced to a tag for its kind and to words for its value. The tags and reductions are
part of the promise that a seed keeps its result.
"""

import datetime
import decimal
import enum
import numbers
import uuid
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import AnyArray, Words
from pandas_randci.engine.splitmix import word
from pandas_randci.engine.sums import Request

_MISSING, _INTEGER, _UNSIGNED, _FRACTION, _TEXT, _BYTES, _INSTANT, _DURATION, _OTHER = range(9)
_TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


def hashes_for(request: Request, keys: pd.Index | None) -> Words:
    """Zeros for a request that draws nothing, since hashing can cost more than the sums."""
    if request.draw is None and not request.keep_rows:
        return np.zeros(1 if keys is None else len(keys), np.uint64)
    return hash_keys(keys)


def hash_keys(keys: pd.Index | None) -> Words:
    if keys is None:
        return np.zeros(1, np.uint64)
    if isinstance(keys, pd.MultiIndex):
        parts = [_by_code(*pair) for pair in zip(keys.levels, keys.codes, strict=True)]
    else:
        parts = [_hash_level(keys)]
    return _chain(0, *parts)


def _chain(tag: int, *parts: AnyArray) -> Words:
    hashes = np.full(len(parts[0]), (tag + 1) << 56, np.uint64)
    for part in parts:
        hashes = word(word(hashes, np.zeros(1, np.uint64)), part.view(np.uint64))
    return hashes


def _missing_hash() -> Words:
    return _chain(_MISSING, np.zeros(1, np.uint64))


def _by_code(level: pd.Index, codes: Any) -> Words:
    hashes: Words = np.append(_hash_level(level), _missing_hash())[codes]
    return hashes


def _hash_level(level: pd.Index) -> Words:
    if isinstance(level, pd.CategoricalIndex):
        return _by_code(level.categories, level.codes)
    present = np.asarray(pd.notna(level.to_flat_index()))
    if present.all():
        return _hash_present(level)
    hashes = np.repeat(_missing_hash(), len(level))
    hashes[present] = _hash_present(level[present])
    return hashes


def _hash_present(level: pd.Index) -> Words:
    kind = level.dtype.kind
    if kind in "biuf":
        wide = {"u": np.uint64, "f": np.float64}.get(kind, np.int64)
        return _hash_numbers(level.to_numpy(dtype=wide))
    if isinstance(level, pd.DatetimeIndex | pd.TimedeltaIndex):
        ticks = np.asarray(
            level.array.view(np.int64)
        )  # An instant with a time zone is held in UTC.
        seconds, rest = np.divmod(ticks, _TICKS_PER_SECOND[level.unit])
        nanoseconds = rest * (10**9 // _TICKS_PER_SECOND[level.unit])
        return _chain(_INSTANT if kind == "M" else _DURATION, seconds, nanoseconds)
    if kind in "Mm":  # Held by Arrow
        import pyarrow as pa

        return _hash_present(pd.Index(pa.array(level.array).to_numpy(zero_copy_only=False)))
    if level.inferred_type == "string":
        return _hash_texts(_TEXT, level.array)
    if level.inferred_type in ("integer", "floating") and level.infer_objects().dtype != object:
        return _hash_present(level.infer_objects())
    return _hash_objects(level.tolist())


def _hash_objects(keys: list[Any]) -> Words:
    """The common types all at once, with the hashes that they would get one by one."""
    types = set(map(type, keys))
    if types == {datetime.date}:
        days = np.array([key.toordinal() for key in keys]) - datetime.date(1970, 1, 1).toordinal()
        return _hash_present(pd.DatetimeIndex(days.astype("datetime64[D]")))
    if types == {bytes}:
        return _hash_texts(_BYTES, keys)
    if types in ({pd.Period}, {datetime.time}, {uuid.UUID}):
        return _hash_texts(_OTHER, list(map(str, keys)))
    return np.array([_hash_object(key)[0] for key in keys], np.uint64)


def _hash_numbers(values: AnyArray) -> Words:
    if values.dtype.kind == "i":
        return _chain(_INTEGER, values)
    if values.dtype.kind == "u":
        return np.where(
            values >> np.uint64(63), _chain(_UNSIGNED, values), _chain(_INTEGER, values)
        )
    hashes, whole = _chain(_FRACTION, values), values == np.floor(values)
    for dtype, low, high in ((np.int64, -(2.0**63), 0.0), (np.uint64, 0.0, 2.0**64)):
        fits = whole & (low <= values) & (values < high)
        hashes[fits] = _hash_numbers(values[fits].astype(dtype))
    return hashes


def _hash_texts(tag: int, texts: Any) -> Words:
    import pyarrow as pa

    from pandas_randci.engine import hash_kernels

    try:
        array = pa.array(texts)
    except UnicodeEncodeError:
        array = pa.array([text.encode("utf-8", "surrogatepass") for text in texts])
    array = array.cast(pa.large_binary())
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    _, offset_buffer, data = array.buffers()
    offsets = np.frombuffer(offset_buffer, np.int64)[array.offset :][: len(array) + 1].copy()
    hashes = _chain(tag, np.diff(offsets))
    hash_kernels.hash_bytes(hashes, np.frombuffer(data or b"", np.uint8).copy(), offsets)
    return hashes


def _hash_object(key: Any) -> Words:
    if isinstance(key, str | bytes):
        return _hash_texts(_TEXT if isinstance(key, str) else _BYTES, [key])
    if isinstance(key, pd.Interval):
        key = (key.left, key.right)
    if isinstance(key, tuple | frozenset):
        parts = [_hash_object(part) for part in key]
        if isinstance(key, frozenset):
            parts.sort(key=lambda part: int(part[0]))
        return _chain(_OTHER, np.array([len(parts)], np.int64), *parts)
    if pd.isna(key):
        return _missing_hash()
    if isinstance(key, datetime.timedelta | np.timedelta64):
        return _hash_present(pd.Index(np.array([pd.Timedelta(key).asm8])))
    if isinstance(key, datetime.date | np.datetime64):
        return _hash_present(pd.Index(np.array([pd.Timestamp(key).asm8])))
    if isinstance(key, numbers.Real | decimal.Decimal | np.bool_):
        return _hash_numbers(_as_number_array(key))
    if isinstance(key, enum.Enum):
        key = key.name
    elif all(getattr(type(key), name) is getattr(object, name) for name in ("__str__", "__repr__")):
        raise TypeError(
            f"A key of type {type(key).__name__} has no text that stays the same between runs, so "
            "a seed could not replay its group. Group by a name or a number."
        )
    return _hash_texts(_OTHER, [str(key)])


def _as_number_array(number: Any) -> AnyArray:
    number = number.item() if isinstance(number, np.generic) else number
    if -(2**63) <= number < 2**64 and number == int(number):
        return np.array([int(number)], np.int64 if number < 0 else np.uint64)
    return np.array([float(number)])

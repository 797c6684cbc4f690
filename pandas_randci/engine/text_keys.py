"""Numbering texts by hashing them where they lie in memory. `arrow_text` gives the gain."""

from collections.abc import Callable, Iterable

import numpy as np

from pandas_randci.common.arrays import AnyArray, Codes, Ints
from pandas_randci.engine import text_kernels
from pandas_randci.engine.integer_keys import renumber_parts
from pandas_randci.engine.threads import map_threads, row_ranges

_FIRST_SLOTS = 1 << 12


class _TextTable:
    def __init__(self) -> None:
        self._distinct, self._count = np.empty((2, 0), np.int64), 0
        self._grow(_FIRST_SLOTS)

    @property
    def distinct(self) -> Ints:
        """Their addresses and their lengths, in order of appearance."""
        return self._distinct[:, : self._count]

    def _grow(self, slots: int) -> None:
        known = self.distinct
        self._table = np.full((slots, text_kernels.SLOT_WIDTH), -1, np.int64)
        self._distinct, self._count = np.empty((2, slots // 2), np.int64), 0
        self.number(np.empty(known.shape[1], np.int32), *known)

    def number(self, codes: Codes, addresses: Ints, lengths: Ints) -> None:
        while len(codes):
            done, self._count = text_kernels.look_up_texts(
                codes, self._table, self._distinct, self._count, addresses, lengths
            )
            codes, addresses, lengths = codes[done:], addresses[done:], lengths[done:]
            if len(codes):
                self._grow(4 * len(self._table))


def number_texts(
    rows: int,
    locate: Callable[[slice], Iterable[tuple[Ints, Ints]]],
    rank: Callable[[AnyArray, Ints], Codes],
) -> Codes:
    """Each row's code.

    `locate` gives the addresses and the lengths of a range of rows, in blocks. `rank` gets the
    distinct texts, as bytes and offsets, and gives their codes.
    """
    codes, parts = np.empty(rows, np.int32), row_ranges(rows)

    def number_part(part: slice) -> Ints:
        table, done = _TextTable(), part.start
        for addresses, lengths in locate(part):
            table.number(codes[done : done + len(lengths)], addresses, lengths)
            done += len(lengths)
        return table.distinct

    found = map_threads(number_part, parts)
    addresses, lengths = np.ascontiguousarray(np.concatenate(found, axis=1))
    shared = np.arange(len(lengths), dtype=np.int32)
    if len(parts) > 1:  # They may have texts in common.
        table = _TextTable()
        table.number(shared, addresses, lengths)
        addresses, lengths = table.distinct
    offsets = np.append(0, lengths.cumsum())
    data = np.empty(offsets[-1], np.uint8)
    text_kernels.copy_texts(data, addresses, offsets)
    renumber_parts(codes, parts, [texts.shape[1] for texts in found], rank(data, offsets)[shared])
    return codes

"""Numbering integer keys: by direct look-up where they are dense, and else by hashing."""

import numpy as np

from pandas_randci.common.arrays import AnyArray, Codes, Ints
from pandas_randci.engine.passes import read_only
from pandas_randci.engine.threads import map_threads, row_ranges

# With fewer rows, the gain would not repay loading the kernels.
LEAST_ROWS = 50_000
_FIRST_SLOTS = 1 << 12


def number_integers(keys: AnyArray, missing: int | None = None) -> tuple[Codes, Ints]:
    """Each row's code, and the sorted distinct keys. `missing` is below all others, and gets -1."""
    keys = read_only(keys)
    if len(keys) < LEAST_ROWS:
        distinct, places = np.unique(keys, return_inverse=True)
        skipped = int(len(distinct) > 0 and distinct[0] == missing)
        return (places - skipped).astype(np.int32), distinct[skipped:].astype(np.int64)
    parts = row_ranges(len(keys))
    ends = map_threads(lambda rows: (int(keys[rows].min()), int(keys[rows].max())), parts)
    lowest = min(low for low, _ in ends)
    span = max(high for _, high in ends) - lowest + 1
    if span > min(2 * len(keys), 2**31):
        return _by_hashing(keys, parts, missing)
    return _by_look_up(keys, parts, lowest, span, missing)


def _by_look_up(
    keys: AnyArray, parts: list[slice], lowest: int, span: int, missing: int | None
) -> tuple[Codes, Ints]:
    from pandas_randci.engine import key_kernels

    codes = np.empty(len(keys), np.int32)

    def mark(rows: slice) -> AnyArray:
        seen = np.zeros(span, bool)
        key_kernels.offset_codes(codes[rows], seen, keys[rows], lowest)
        return seen

    seen = np.logical_or.reduce(map_threads(mark, parts))
    seen[0] = lowest != missing
    if not seen.all():
        renumber(codes, seen.cumsum(dtype=np.int32) - np.int32(1))
    return codes, np.flatnonzero(seen) + lowest


def _by_hashing(keys: AnyArray, parts: list[slice], missing: int | None) -> tuple[Codes, Ints]:
    codes = np.empty(len(keys), np.int32)
    found = map_threads(lambda rows: _hash_integers(codes[rows], keys[rows]), parts)
    distinct, places = np.unique(np.concatenate(found), return_inverse=True)
    skipped = int(distinct[0] == missing)
    renumber_parts(codes, parts, [len(seen) for seen in found], (places - skipped).astype(np.int32))
    return codes, distinct[skipped:]


def _hash_integers(codes: Codes, keys: AnyArray) -> Ints:
    """Number the keys in order of appearance, and give the distinct ones."""
    from pandas_randci.engine import key_kernels

    distinct, count, done, slots = np.empty(0, np.int64), 0, 0, _FIRST_SLOTS
    while done < len(keys):
        table, known = np.full((slots, 2), -1, np.int64), read_only(distinct[:count])
        distinct = np.empty(slots // 4, np.int64)
        key_kernels.look_up_integers(np.empty(count, np.int32), table, distinct, 0, known)
        rows, count = key_kernels.look_up_integers(
            codes[done:], table, distinct, count, keys[done:]
        )
        done, slots = done + rows, 4 * slots
    return distinct[:count]


def first_rows(codes: Codes, count: int) -> Ints:
    """The row where each of `count` codes first appears, in row order."""
    from pandas_randci.engine import key_kernels

    rows = np.empty(count, np.int64)
    key_kernels.first_rows(rows, np.zeros(count, bool), codes)
    return rows


def renumber(codes: Codes, new_codes: Codes) -> None:
    """In place; -1 stays."""
    parts = row_ranges(len(codes))
    renumber_parts(codes, parts, [len(new_codes)] * len(parts), np.tile(new_codes, len(parts)))


def renumber_parts(codes: Codes, parts: list[slice], sizes: list[int], new_codes: Codes) -> None:
    """Each range of rows has codes of its own, whose new ones lie end to end in `new_codes`."""
    tables = [np.append(table, np.int32(-1)) for table in np.split(new_codes, np.cumsum(sizes))]

    def fill(part: int) -> None:
        if len(codes) < LEAST_ROWS:
            codes[parts[part]] = tables[part][codes[parts[part]]]
        else:
            from pandas_randci.engine import key_kernels

            key_kernels.renumber(codes[parts[part]], tables[part])

    map_threads(fill, range(len(parts)))


def number_pairs(left: Codes, right: Codes, right_size: int) -> tuple[Codes, Ints, Ints]:
    """Each row's code, then the two sides of each distinct pair, in sorted order.

    A row with -1 on either side gets -1.
    """
    right_size = max(right_size, 1)
    if len(left) < LEAST_ROWS:
        joined = np.where((left | right) < 0, -1, left.astype(np.int64) * right_size + right)
    else:
        from pandas_randci.engine import key_kernels

        fits = (int(left.max()) + 1) * right_size < 2**31
        joined = np.empty(len(left), np.int32 if fits else np.int64)
        left, right = read_only(left), read_only(right)
        map_threads(
            lambda rows: key_kernels.join_codes(joined[rows], left[rows], right[rows], right_size),
            row_ranges(len(left)),
        )
    codes, distinct = number_integers(joined, missing=-1)
    return codes, distinct // right_size, distinct % right_size

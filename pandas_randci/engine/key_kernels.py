"""The compiled loops that number integer keys."""

from typing import Any

import numpy as np

from pandas_randci.common.arrays import AnyArray, Codes, Ints
from pandas_randci.engine.jit import helper, kernel

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)
_KEY, _CODE = range(2)


@helper
def stir(bits: Any) -> Any:
    """A quick hash whose low bits depend on all of `bits`."""
    mixed = np.uint64(bits)
    mixed = (mixed ^ (mixed >> _HALF)) * _MIXER
    return mixed ^ (mixed >> _HALF)


@kernel
def offset_codes(codes: Codes, seen: AnyArray, keys: AnyArray, lowest: int) -> None:
    """Number integer keys by their distance from `lowest`, and mark the numbers in use."""
    for row in range(len(keys)):
        code = np.uint32(np.int64(keys[row]) - lowest)
        codes[row] = code
        seen[code] = True


@kernel
def renumber(codes: Codes, new_codes: Codes) -> None:
    for row in range(len(codes)):
        codes[row] = new_codes[codes[row]]


@kernel
def first_rows(rows: Ints, seen: AnyArray, codes: Codes) -> None:
    """List the rows that bring a new code, until `rows` is full."""
    found = 0
    for row in range(len(codes)):
        if found == len(rows):
            break
        if codes[row] >= 0 and not seen[codes[row]]:
            seen[codes[row]], rows[found] = True, row
            found += 1


@kernel
def join_codes(joined: AnyArray, left: Codes, right: Codes, right_size: int) -> None:
    for row in range(len(joined)):
        is_missing = (left[row] | right[row]) < 0
        joined[row] = -1 if is_missing else np.int64(left[row]) * right_size + right[row]


@kernel
def look_up_integers(
    codes: Codes, table: Ints, distinct: Ints, count: int, keys: AnyArray
) -> tuple[int, int]:
    """Number keys until `distinct` is full. Gives the rows done, and the count of distinct keys."""
    last_slot = np.uint64(len(table) - 1)
    for row in range(len(keys)):
        key = np.int64(keys[row])
        slot = stir(key) & last_slot
        while table[slot, _KEY] != key and table[slot, _CODE] >= 0:
            slot = (slot + np.uint64(1)) & last_slot
        if table[slot, _CODE] < 0:
            if count == len(distinct):
                return row, count
            table[slot, _KEY], table[slot, _CODE], distinct[count] = key, count, key
            count += 1
        codes[row] = table[slot, _CODE]
    return len(keys), count

"""The compiled passes. Rows are added in their given order; one with code -1 or a NaN is not."""

import numpy as np

from pandas_randci.common.arrays import AnyArray, Codes, Floats, Ints
from pandas_randci.engine.jit import helper, kernel, prefetch
from pandas_randci.engine.slots import (
    COUNT,
    FIRST,
    HIGHEST,
    LOWEST,
    NEXT_WEIGHT,
    ORIGIN,
    SECOND,
    SHRINK,
    STATE_WIDTH,
    THIRD,
    TOTAL,
    WEIGHT_SUM,
    WEIGHTED,
)

# With many groups the time goes to waiting for memory, so it is asked for this many rows ahead.
_AHEAD = 16
_GROUPS_IN_CACHE = 4096


@helper
def _select(rows: Ints, codes: Codes, begin: int, first: int, groups: int) -> int:
    """List the next rows whose group is one of ours, with no branch to mispredict."""
    found = 0
    for row in range(begin, min(begin + len(rows), len(codes))):
        rows[np.uint64(found)] = row
        found += int(np.uint64(codes[np.uint64(row)] - first) < np.uint64(groups))
    return found


@kernel
def tally(
    table: Floats, missing: Ints, codes: Codes, values: Floats, first: int, rows: Ints
) -> None:
    """Update the count, total, minimum and maximum of the groups from `first` on."""
    for begin in range(0, len(codes), len(rows)):
        for at in range(_select(rows, codes, begin, first, len(missing))):
            row = np.uint64(rows[np.uint64(at)])
            group, value = np.uint64(codes[row] - first), values[row]
            if value != value:
                missing[group] += 1
                continue
            table[group, COUNT] += 1.0
            table[group, TOTAL] += value
            table[group, LOWEST] = value if value < table[group, LOWEST] else table[group, LOWEST]
            table[group, HIGHEST] = (
                value if value > table[group, HIGHEST] else table[group, HIGHEST]
            )


@kernel
def power_sums(
    state: Floats, codes: Codes, values: Floats, weights: AnyArray | None, first: int, rows: Ints
) -> None:
    """Add up powers of d = value × shrink − origin, and v·d, in the groups from `first` on."""
    for begin in range(0, len(codes), len(rows)):
        found = _select(rows, codes, begin, first, len(state))
        for at in range(found):
            if len(state) > _GROUPS_IN_CACHE and at + 2 * _AHEAD < found:
                later = codes[np.uint64(rows[np.uint64(at + 2 * _AHEAD)])] - first
                prefetch(state, STATE_WIDTH * later)
                if weights is not None:
                    soon = np.uint64(codes[np.uint64(rows[np.uint64(at + _AHEAD)])] - first)
                    prefetch(weights, np.int64(state[soon, NEXT_WEIGHT]))
            row = np.uint64(rows[np.uint64(at)])
            group, value = np.uint64(codes[row] - first), values[row]
            if value != value:
                continue
            deviation = value * state[group, SHRINK] - state[group, ORIGIN]
            square = deviation * deviation
            state[group, FIRST] += deviation
            state[group, SECOND] += square
            state[group, THIRD] += square * deviation
            if weights is not None:
                slot = state[group, NEXT_WEIGHT]
                state[group, WEIGHTED] += weights[np.uint64(np.int64(slot))] * deviation
                state[group, NEXT_WEIGHT] = slot + 1.0


@kernel
def weight_sums(sums: Floats, weights: AnyArray, count: Ints) -> None:
    """Each group's Σv and Σv², from weights laid out group after group."""
    slot = 0
    for group in range(len(count)):
        total, squares = 0.0, 0.0
        for at in range(slot, slot + count[group]):
            weight = np.float64(weights[np.uint64(at)])
            total += weight
            squares += weight * weight
        sums[0, group], sums[1, group] = total, squares
        slot += count[group]


@kernel
def describe(
    means: Floats,
    stds: Floats,
    skews: Floats,
    weighted: Floats,
    has_infinite: AnyArray,
    table: Floats,
    shrink: Floats,
    origin: Floats,
    totals: Floats,
) -> None:
    """Each group's mean, standard deviation, skewness and Σv(x − mean)/std, from the two passes."""
    for group in range(len(shrink)):
        n, first, second = table[group, COUNT], totals[FIRST, group], totals[SECOND, group]
        offset = first / n
        squares = second - first * offset
        cubes = totals[THIRD, group] - offset * (3 * second - 2 * first * offset)
        spread = np.sqrt(squares / (n - 1))
        has_infinite[group] = table[group, LOWEST] == -np.inf or table[group, HIGHEST] == np.inf
        mean = (origin[group] + offset) / shrink[group]
        means[group] = table[group, TOTAL] if has_infinite[group] else mean
        stds[group] = spread / shrink[group]
        skews[group] = cubes / squares * np.sqrt(n / squares) if spread > 0 else 0.0
        weighted_deviations = (
            totals[WEIGHTED, group] - offset * totals[WEIGHT_SUM, group]
        ) / spread
        weighted[group] = weighted_deviations if spread > 0 else 0.0


@kernel
def cross_products(products: Floats, codes: Codes, deviations: Floats) -> None:
    """Add each row's outer product to the lower triangle of its group's matrix."""
    for row in range(len(codes)):
        if codes[row] >= 0:
            matrix, point = products[codes[row]], deviations[row]
            for j in range(len(point)):
                for k in range(j + 1):
                    matrix[j, k] += point[j] * point[k]


@kernel
def assign_slots(slots: Ints, next_slot: Ints, codes: Codes, values: Floats) -> None:
    """Give each used row its place in the group-after-group layout, and the others -1."""
    for row in range(len(codes)):
        group = codes[row]
        if group < 0 or values[row] != values[row]:
            slots[row] = -1
        else:
            slots[row] = next_slot[group]
            next_slot[group] += 1


@kernel
def offset_codes(codes: Codes, seen: AnyArray, keys: AnyArray, lowest: int) -> None:
    """Number integer keys by their distance from `lowest`, and mark the numbers in use."""
    for row in range(len(keys)):
        code = np.uint32(keys[row] - lowest)
        codes[row] = code
        seen[code] = True


@kernel
def renumber(codes: Codes, old_codes: AnyArray, new_codes: Codes) -> None:
    for row in range(len(codes)):
        codes[row] = new_codes[old_codes[row]]

"""The compiled passes. Rows are added in their given order; one with code -1 or a NaN is not."""

import numpy as np

from pandas_randci._arrays import AnyArray, Codes, Floats, Ints
from pandas_randci.engine.jit import helper, kernel, prefetch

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
def census(
    tallies: Floats, missing: Ints, codes: Codes, values: Floats, first: int, rows: Ints
) -> None:
    """Update the count, total, minimum and maximum of the groups from `first` on."""
    for begin in range(0, len(codes), len(rows)):
        for at in range(_select(rows, codes, begin, first, len(missing))):
            row = np.uint64(rows[np.uint64(at)])
            group, value = np.uint64(codes[row] - first), values[row]
            if value != value:
                missing[group] += 1
                continue
            tallies[group, 0] += 1.0
            tallies[group, 1] += value
            tallies[group, 2] = value if value < tallies[group, 2] else tallies[group, 2]
            tallies[group, 3] = value if value > tallies[group, 3] else tallies[group, 3]


@kernel
def power_sums(
    state: Floats, codes: Codes, values: Floats, weights: AnyArray | None, first: int, rows: Ints
) -> None:
    """Add up d, d², d³ and v·d, for d = value × shrink − origin, in the groups from `first` on.

    A group's state fills one cache line: the four sums, shrink, origin and its next weight's slot.
    """
    for begin in range(0, len(codes), len(rows)):
        found = _select(rows, codes, begin, first, len(state))
        for at in range(found):
            if len(state) > _GROUPS_IN_CACHE and at + 2 * _AHEAD < found:
                prefetch(state, 8 * (codes[np.uint64(rows[np.uint64(at + 2 * _AHEAD)])] - first))
                if weights is not None:
                    soon = np.uint64(codes[np.uint64(rows[np.uint64(at + _AHEAD)])] - first)
                    prefetch(weights, np.int64(state[soon, 6]))
            row = np.uint64(rows[np.uint64(at)])
            group, value = np.uint64(codes[row] - first), values[row]
            if value != value:
                continue
            deviation = value * state[group, 4] - state[group, 5]
            square = deviation * deviation
            state[group, 0] += deviation
            state[group, 1] += square
            state[group, 2] += square * deviation
            if weights is not None:
                slot = state[group, 6]
                state[group, 3] += weights[np.uint64(np.int64(slot))] * deviation
                state[group, 6] = slot + 1.0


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
    figures: Floats,
    has_infinite: AnyArray,
    tallies: Floats,
    shrink: Floats,
    origin: Floats,
    totals: Floats,
) -> None:
    """Each group's mean, standard deviation, skewness and tilt, from the two passes."""
    for group in range(len(shrink)):
        n, first, second = tallies[group, 0], totals[0, group], totals[1, group]
        offset = first / n
        squares = second - first * offset
        cubes = totals[2, group] - offset * (3 * second - 2 * first * offset)
        spread = np.sqrt(squares / (n - 1))
        has_infinite[group] = tallies[group, 2] == -np.inf or tallies[group, 3] == np.inf
        mean = (origin[group] + offset) / shrink[group]
        figures[0, group] = tallies[group, 1] if has_infinite[group] else mean
        figures[1, group] = spread / shrink[group]
        figures[2, group] = cubes / squares * np.sqrt(n / squares) if spread > 0 else 0.0
        tilt = (totals[3, group] - offset * totals[4, group]) / spread
        figures[3, group] = tilt if spread > 0 else 0.0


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

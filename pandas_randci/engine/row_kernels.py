"""The compiled passes. Rows are added in their given order; one with code -1 or a NaN is not."""

import numpy as np

from pandas_randci.common.arrays import AnyArray, Codes, Floats, Ints
from pandas_randci.engine.instructions import prefetch
from pandas_randci.engine.jit import helper, kernel
from pandas_randci.engine.slots import (
    COUNT,
    FIRST,
    FOURTH,
    HIGHEST,
    KURTOSIS,
    LOWEST,
    MEAN,
    NEXT_WEIGHT,
    ORIGIN,
    SCAN_HIGHEST,
    SCAN_LOWEST,
    SCAN_ORIGIN,
    SECOND,
    SHRINK,
    SKEW,
    STATE_WIDTH,
    STD,
    THIRD,
    TOTAL,
    WEIGHT_SUM,
    WEIGHTED,
    WEIGHTED_DEVIATIONS,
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
        for place in range(_select(rows, codes, begin, first, len(missing))):
            row = np.uint64(rows[np.uint64(place)])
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
        for place in range(found):
            if len(state) > _GROUPS_IN_CACHE and place + 2 * _AHEAD < found:
                later = codes[np.uint64(rows[np.uint64(place + 2 * _AHEAD)])] - first
                prefetch(state, STATE_WIDTH * later)
                if weights is not None:
                    soon = np.uint64(codes[np.uint64(rows[np.uint64(place + _AHEAD)])] - first)
                    prefetch(weights, np.int64(state[soon, NEXT_WEIGHT]))
            row = np.uint64(rows[np.uint64(place)])
            group, value = np.uint64(codes[row] - first), values[row]
            if value != value:
                continue
            deviation = value * state[group, SHRINK] - state[group, ORIGIN]
            square = deviation * deviation
            state[group, FIRST] += deviation
            state[group, SECOND] += square
            state[group, THIRD] += square * deviation
            state[group, FOURTH] += square * square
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
        for place in range(slot, slot + count[group]):
            weight = np.float64(weights[np.uint64(place)])
            total += weight
            squares += weight * weight
        sums[0, group], sums[1, group] = total, squares
        slot += count[group]


@kernel
def describe(
    described: Floats, count: Ints, shrink: Floats, origin: Floats, totals: Floats
) -> None:
    """Move each group's totals from the rough mean to the exact one, and to the data's units."""
    for group in range(len(count)):
        n, first, second = count[group], totals[FIRST, group], totals[SECOND, group]
        offset, third = first / n, totals[THIRD, group]
        squares = second - first * offset
        cubes = third - offset * (3 * second - 2 * first * offset)
        fourths = totals[FOURTH, group] - offset * (
            4 * third - offset * (6 * second - 3 * first * offset)
        )
        spread = np.sqrt(squares / (n - 1))
        weighted = totals[WEIGHTED, group] - offset * totals[WEIGHT_SUM, group]
        described[MEAN, group] = (origin[group] + offset) / shrink[group]
        described[STD, group] = spread / shrink[group]
        described[SKEW, group] = cubes / squares * np.sqrt(n / squares) if spread > 0 else 0.0
        described[KURTOSIS, group] = fourths / squares * (n / squares) if spread > 0 else 0.0
        described[WEIGHTED_DEVIATIONS, group] = weighted / spread if spread > 0 else 0.0


@kernel
def add_up(totals: Floats, codes: Codes, values: Floats | None) -> None:
    for row in range(len(codes)):
        if codes[row] >= 0:
            totals[np.uint64(codes[row])] += 1.0 if values is None else values[row]


@kernel
def scan_column(table: Floats, codes: Codes, values: Floats, skips_missing: bool) -> None:
    """Add up the powers 0 to 4 of d = value − origin, and find the range."""
    for row in range(len(codes)):
        value = values[row]
        if codes[row] < 0 or (skips_missing and value != value):
            continue
        sums = table[np.uint64(codes[row])]
        deviation = value - sums[SCAN_ORIGIN]
        square = deviation * deviation
        sums[0] += 1.0
        sums[1] += deviation
        sums[2] += square
        sums[3] += square * deviation
        sums[4] += square * square
        sums[SCAN_LOWEST] = value if value < sums[SCAN_LOWEST] else sums[SCAN_LOWEST]
        sums[SCAN_HIGHEST] = value if value > sums[SCAN_HIGHEST] else sums[SCAN_HIGHEST]


@kernel
def product_sums(
    sums: Floats, ends: Floats, codes: Codes, columns: tuple[Floats, ...], steps: Ints, room: Floats
) -> None:
    """See `totals.product_sums`. `columns` are the repeats, or none, and then the variables."""
    for begin in range(0, len(codes), room.shape[1]):
        block = codes[begin : begin + room.shape[1]]
        for row in range(len(block)):
            room[0, row] = columns[0][begin + row] if len(columns[0]) else 1.0
        # A product for a block of rows at a time runs on the vector unit.
        for step in range(len(steps)):
            earlier, values = room[steps[step, 0]], columns[steps[step, 1] + 1][begin:]
            for row in range(len(block)):
                room[step + 1, row] = earlier[row] * values[row]
        for row in range(len(block)):
            if block[row] >= 0:
                for product in range(len(room)):
                    sums[np.uint64(block[row]), product] += room[product, row]
        for variable in range(ends.shape[1]):
            values = columns[variable + 1][begin:]
            for row in range(len(block)):
                if block[row] >= 0:
                    group, value = np.uint64(block[row]), values[row]
                    lowest, highest = ends[group, variable, 0], ends[group, variable, 1]
                    ends[group, variable, 0] = value if value < lowest else lowest
                    ends[group, variable, 1] = value if value > highest else highest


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

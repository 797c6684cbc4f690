"""Compiled passes over rows in their given order. A row with code -1 or a NaN is not used."""

import numpy as np

from pandas_randci._arrays import AnyArray, Codes, Floats, Ints
from pandas_randci.engine.jit import kernel


@kernel
def census(tallies: Floats, missing: Ints, codes: Codes, values: Floats) -> None:
    """Update each group's count, total, minimum and maximum."""
    for row in range(len(codes)):
        if codes[row] < 0:
            continue
        group, value = np.uint32(codes[row]), values[row]
        if value != value:
            missing[group] += 1
            continue
        tallies[group, 0] += 1.0
        tallies[group, 1] += value
        tallies[group, 2] = value if value < tallies[group, 2] else tallies[group, 2]
        tallies[group, 3] = value if value > tallies[group, 3] else tallies[group, 3]


@kernel
def power_sums(state: Floats, codes: Codes, values: Floats, weights: AnyArray | None) -> None:
    """Add up d, d², d³ and v·d, for d = value × shrink − origin.

    A group's state fills one cache line: the four sums, shrink, origin and its next weight's slot.
    """
    for row in range(len(codes)):
        value = values[row]
        if codes[row] < 0 or value != value:
            continue
        group = np.uint32(codes[row])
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
def renumber(codes: Codes, new_codes: Codes) -> None:
    for row in range(len(codes)):
        codes[row] = new_codes[np.uint32(codes[row])]

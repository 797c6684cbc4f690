"""The sums that a frame of arrays runs for the rules. A row with the code -1 is in no group."""

import numpy as np

from pandas_randci.common.arrays import Codes, Floats
from pandas_randci.engine.passes import aligned_zeros, read_only
from pandas_randci.engine.slots import SCAN_HIGHEST, SCAN_LOWEST, SCAN_ORIGIN, SCAN_WIDTH
from pandas_randci.engine.threads import map_threads, slices

_LEAST_ROWS_PER_PART, _ROWS_PER_GROUP_IN_A_PART = 1 << 19, 50
# All the products of this many rows fit the first cache.
_ROWS_PER_BLOCK = 56


def add_up(codes: Codes, values: Floats | None, groups: int) -> Floats:
    """Each group's sum, or without `values` its count."""
    from pandas_randci.engine import row_kernels

    totals = np.zeros(groups)
    if values is not None:
        values = read_only(values.astype(np.float64, copy=False))
    row_kernels.add_up(totals, read_only(codes), values)
    return totals


def scan_column(codes: Codes, values: Floats, origin: Floats, skips_missing: bool) -> Floats:
    """`SCAN_WIDTH` × groups: the power sums about `origin`, and the range, in one pass."""
    from pandas_randci.engine import row_kernels

    def scan(rows: slice) -> Floats:
        table = aligned_zeros(len(origin), SCAN_WIDTH)
        table[:, SCAN_LOWEST], table[:, SCAN_HIGHEST], table[:, SCAN_ORIGIN] = (
            np.inf,
            -np.inf,
            origin,
        )
        row_kernels.scan_column(
            table, read_only(codes[rows]), read_only(values[rows]), skips_missing
        )
        return table.T

    # The parts do not depend on the threads, and so neither does the rounding.
    size = max(_LEAST_ROWS_PER_PART, _ROWS_PER_GROUP_IN_A_PART * len(origin))
    whole, *parts = map_threads(scan, slices(max(len(codes), 1), size))
    for part in parts:
        whole[:SCAN_LOWEST] += part[:SCAN_LOWEST]
        whole[SCAN_LOWEST] = np.minimum(whole[SCAN_LOWEST], part[SCAN_LOWEST])
        whole[SCAN_HIGHEST] = np.maximum(whole[SCAN_HIGHEST], part[SCAN_HIGHEST])
    return np.ascontiguousarray(whole)


def product_sums(
    codes: Codes,
    groups: int,
    variables: list[Floats],
    steps: list[tuple[int, int]],
    repeats: Floats | None,
) -> tuple[Floats, Floats, Floats]:
    """By product, each group's sum; then by variable, its least and its greatest value.

    The first product is `repeats`. Each step makes one more, from an earlier one and a variable.
    """
    from pandas_randci.engine import row_kernels

    sums, ends = np.zeros((groups, len(steps) + 1)), np.empty((groups, len(variables), 2))
    ends[:] = np.inf, -np.inf
    # Always as many, so that the kernel is compiled once.
    columns = [np.empty(0) if repeats is None else repeats, *variables, *[np.empty(0)] * 3][:5]
    room = np.empty((len(steps) + 1, _ROWS_PER_BLOCK))
    row_kernels.product_sums(
        sums, ends, read_only(codes), tuple(map(read_only, columns)), np.array(steps), room
    )
    return np.ascontiguousarray(sums.T), ends[:, :, 0].T, ends[:, :, 1].T

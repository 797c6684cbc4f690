"""Numbering integer keys by direct look-up, which is several times faster than hashing them."""

import numpy as np

from pandas_randci.common.arrays import AnyArray, Codes
from pandas_randci.engine.passes import read_only
from pandas_randci.engine.threads import map_threads, row_ranges


def number_integers(keys: AnyArray) -> tuple[Codes, AnyArray] | None:
    """Each row's code and the sorted distinct keys; None if the keys are too sparse."""
    from pandas_randci.engine import row_kernels

    parts, keys = row_ranges(len(keys)), read_only(keys)
    ends = map_threads(lambda rows: (int(keys[rows].min()), int(keys[rows].max())), parts)
    lowest = min(low for low, _ in ends)
    span = max(high for _, high in ends) - lowest + 1
    if span > min(2 * len(keys), 2**31):
        return None
    codes = np.empty(len(keys), np.int32)

    def mark(rows: slice) -> AnyArray:
        seen = np.zeros(span, bool)
        row_kernels.offset_codes(codes[rows], seen, keys[rows], lowest)
        return seen

    seen = np.logical_or.reduce(map_threads(mark, parts))
    if not seen.all():
        ranks = seen.cumsum(dtype=np.int32) - np.int32(1)
        map_threads(lambda rows: row_kernels.renumber(codes[rows], codes[rows], ranks), parts)
    return codes, (np.flatnonzero(seen) + lowest).astype(keys.dtype)

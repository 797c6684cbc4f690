"""Numbering integer keys by direct look-up, which is several times faster than hashing them."""

import numpy as np

from pandas_randci._arrays import AnyArray, Codes
from pandas_randci.engine.passes import read_only

# With fewer rows, the gain would not repay loading two more kernels.
LEAST_ROWS = 50_000


def number_integers(keys: AnyArray) -> tuple[Codes, AnyArray] | None:
    """Each row's code and the sorted distinct keys; None if the keys are too few or too sparse."""
    if len(keys) < LEAST_ROWS:
        return None
    lowest = int(keys.min())
    span = int(keys.max()) - lowest + 1
    if span > min(2 * len(keys), 2**31):
        return None
    from pandas_randci.engine import row_kernels

    codes, seen = np.empty(len(keys), np.int32), np.zeros(span, bool)
    row_kernels.offset_codes(codes, seen, read_only(keys), lowest)
    if not seen.all():
        row_kernels.renumber(codes, seen.cumsum(dtype=np.int32) - np.int32(1))
    return codes, (np.flatnonzero(seen) + lowest).astype(keys.dtype)

"""Each group's correlation matrix, from the deviations that the second pass uses."""

from collections.abc import Sequence

import numpy as np

from pandas_randci.common.arrays import Codes, Floats, Ints
from pandas_randci.common.messages import Message
from pandas_randci.engine.passes import Scaling, read_only
from pandas_randci.engine.threads import slices

_CROSS_BLOCK_CELLS = 1 << 18
_MAX_MATRIX_CELLS = 100_000_000


def check_fit(groups: int, columns: int) -> None:
    if groups * columns**2 > _MAX_MATRIX_CELLS:
        raise ValueError(
            f"{groups:,} groups × {columns:,}² columns is past the limit of {_MAX_MATRIX_CELLS:,} "
            "covariances. Ask for fewer groups or columns at a time, or use "
            + Message("{shape='rectangle'}.")
        )


def cross_products(codes: Codes, columns: Sequence[Floats], scalings: Sequence[Scaling]) -> Floats:
    """Each group's Σ dⱼdₖ for k ≤ j, over complete rows."""
    from pandas_randci.engine import row_kernels

    width, groups = len(columns), len(scalings[0].n)
    products = np.zeros((groups, width, width))
    for block in slices(len(codes) if groups else 0, _CROSS_BLOCK_CELLS // width):
        block_codes = codes[block]
        deviations = np.empty((len(block_codes), width))
        for j, (values, scaling) in enumerate(zip(columns, scalings, strict=True)):
            deviations[:, j] = (
                values[block] * scaling.shrink[block_codes] - scaling.origin[block_codes]
            )
        row_kernels.cross_products(products, read_only(block_codes), deviations)
    return products


def correlations(products: Floats, first_powers: Sequence[Floats], n: Ints) -> Floats:
    """Correlation matrices, with a row and column of zeros for a constant column."""
    first = np.stack(first_powers, axis=1)
    centred = products + np.tril(products, -1).transpose(0, 2, 1)
    centred -= first[:, :, None] * first[:, None, :] / n[:, None, None]
    norms = np.sqrt(np.diagonal(centred, axis1=1, axis2=2))
    centred /= norms[:, :, None] * norms[:, None, :]
    return np.nan_to_num(centred, copy=False, posinf=0.0, neginf=0.0)

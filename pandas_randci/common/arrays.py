"""Names for the array types that pass between the layers."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Words: TypeAlias = NDArray[np.uint64]
Mask: TypeAlias = NDArray[np.bool_]
# A row's group number, or -1 for a row that belongs to none.
Codes: TypeAlias = NDArray[np.int32]
AnyArray: TypeAlias = NDArray[Any]

# Floats that differ by this share of their size may be one number, worked out in two ways.
ROUNDING = 1e-15

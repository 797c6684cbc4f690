"""Why a group has no ordinary result."""

from enum import IntEnum

import numpy as np

from pandas_randci.common.arrays import AnyArray, Mask
from pandas_randci.engine.sums import Sums


class Status(IntEnum):
    """Where two apply, the later one is reported."""

    ok = 0
    unbounded = 1
    constant = 2
    repaired = 3
    singular = 4
    too_few = 5
    non_finite = 6
    missing = 7


def classify(sums: Sums, usable: Mask, skipna: bool) -> AnyArray:
    status = np.zeros(len(usable), np.int8)
    status[sums.std == 0] = Status.constant
    status[~usable] = Status.too_few
    status[sums.has_infinite] = Status.non_finite
    if not skipna:
        status[sums.has_missing] = Status.missing
    return status


def has_no_result(status: AnyArray) -> Mask:
    mask: Mask = status >= Status.singular
    return mask

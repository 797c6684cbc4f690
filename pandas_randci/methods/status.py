"""Why a group has no ordinary result."""

from enum import IntEnum

import numpy as np

from pandas_randci._arrays import AnyArray, Mask
from pandas_randci._notes import note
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


_REASONS = {
    Status.unbounded: "an end is infinite",
    Status.constant: "all values are equal, so the width is 0",
    Status.repaired: "the covariance was singular, so the level is not assured",
    Status.singular: "the covariance is singular",
    Status.too_few: "fewer rows than the method needs",
    Status.non_finite: "an infinite value",
    Status.missing: "a missing value with skipna=False",
}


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


def note_statuses(status: AnyArray) -> None:
    """One warning for all the results that are not ``ok``."""
    if status.any():
        counts = np.bincount(status.ravel(), minlength=len(Status))
        parts = (f"{counts[s]:,} {s.name} ({why})" for s, why in _REASONS.items() if counts[s])
        note(
            f"{counts[1:].sum():,} of {status.size:,} results have a status other than ok: "
            f"{'; '.join(parts)}."
        )

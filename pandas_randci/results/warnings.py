"""The warnings that come with a result."""

import functools
import inspect
import os
import warnings
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

from pandas_randci.common.arrays import AnyArray
from pandas_randci.common.pending_warnings import pending_warnings, warn_later
from pandas_randci.methods.status import Status

P = ParamSpec("P")
R = TypeVar("R")

_PACKAGE_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep
_REASONS = {
    Status.unbounded: "an end is infinite",
    Status.constant: "all values are equal, so the width is 0",
    Status.repaired: "the covariance was singular, so the level is not assured",
    Status.singular: "the covariance is singular",
    Status.too_few: "fewer rows or clusters than the method needs",
    Status.non_finite: "an infinite value, or a denominator that sums to 0",
    Status.missing: "a missing value with skipna=False",
}
_FOR_CONSTANT = (
    " A width of 0 is no evidence. For a rate or a rating, method='bounded' gives a real interval;"
    " in the place of a lift of zeros, take the difference."
)


class RandCIWarning(UserWarning):
    """A result that needs a second look, such as a group too small for an interval."""


def public_call(function: Callable[P, R]) -> Callable[P, R]:
    """Raise the queued warnings at the caller's line when `function` returns."""

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        pending: dict[str, int] = {}
        token = pending_warnings.set(pending)
        try:
            # Formulas run over bad groups too; their status then replaces the numbers.
            with np.errstate(all="ignore"):
                result = function(*args, **kwargs)
        finally:
            pending_warnings.reset(token)
        for message, count in pending.items():
            text = message.replace("{count}", f"{count:,}") if count else message
            warnings.warn(text, RandCIWarning, stacklevel=_levels_to_caller())
        return result

    return call


def _levels_to_caller() -> int:
    frame, levels = inspect.currentframe(), 0
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, levels = frame.f_back, levels + 1
    return levels


def warn_of_statuses(status: AnyArray) -> None:
    """One warning for all the results that are not ``ok``."""
    if status.any():
        counts = np.bincount(status.ravel(), minlength=len(Status))
        parts = (f"{counts[s]:,} {s.name} ({why})" for s, why in _REASONS.items() if counts[s])
        warn_later(
            f"{counts[1:].sum():,} of {status.size:,} results have a status other than ok: "
            f"{'; '.join(parts)}." + _FOR_CONSTANT * bool(counts[Status.constant])
        )

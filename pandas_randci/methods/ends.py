"""From a method's formulas to final ends, p-values and statuses."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from pandas_randci.common.arrays import ROUNDING, AnyArray, Floats, Mask
from pandas_randci.common.checks import check_choice, check_flag
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.base import Method
from pandas_randci.methods.pivot import Pivot


class Status(IntEnum):
    """Why a group has no ordinary result. Where two apply, the later one is reported."""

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


def are_equal(first: Floats, second: Floats | float) -> Mask:
    """But for rounding, which alone must not tell two constant ratios apart."""
    equal: Mask = np.abs(first - second) <= ROUNDING * np.abs(second)
    return equal


def has_no_result(status: AnyArray) -> Mask:
    mask: Mask = status >= Status.singular
    return mask


@dataclass(frozen=True)
class Ends:
    low: Floats
    high: Floats
    status: AnyArray


@dataclass(frozen=True)
class Tested:
    statistic: Floats
    pvalue: Floats
    status: AnyArray


@dataclass(frozen=True)
class Tails:
    """Which ends are wanted, and whether the level is for all of a table's rows together."""

    alternative: str = "two-sided"
    simultaneous: bool = False

    def __post_init__(self) -> None:
        check_choice("alternative", self.alternative, ("two-sided", "less", "greater"))
        check_flag("simultaneous", self.simultaneous)

    def tail(self, level: float, rows: int) -> float:
        """The chance with which each end may miss, by Šidák's rule when simultaneous."""
        miss = -math.expm1(math.log(level) / rows) if self.simultaneous and rows > 1 else 1 - level
        # A level near 0 would round the chance up to 1, which has no quantile.
        return miss / 2 if self.alternative == "two-sided" else min(miss, math.nextafter(1, 0))

    def settle(self, low: Floats, high: Floats, estimate: Floats, status: AnyArray) -> Ends:
        """Apply the statuses and open the unwanted end, in place."""
        if status.any():
            constant = status == Status.constant
            low[constant] = high[constant] = estimate[constant]
        infinite = np.zeros(len(status), bool)
        for end, open_for, far in ((low, "less", -np.inf), (high, "greater", np.inf)):
            if self.alternative == open_for:
                end[:] = far
            else:
                infinite |= np.isinf(end)
        if infinite.any() or status.any():
            status[infinite & (status == Status.ok)] = Status.unbounded
            empty = has_no_result(status)
            low[empty] = high[empty] = np.nan
        return Ends(low, high, status)

    def test(
        self, pivot: Pivot, null: float, estimate: Floats, status: AnyArray, rows: int
    ) -> Tested:
        """The statistic, and the smallest 1 − level at which the interval leaves out `null`."""
        constant, unbounded = status == Status.constant, np.isinf(pivot.error)
        status[unbounded & (status == Status.ok)] = Status.unbounded
        statistic = pivot.statistic(null)
        value = estimate[constant]
        statistic[constant] = np.where(are_equal(value, null), 0.0, (value - null) * np.inf)
        statistic[has_no_result(status)] = np.nan
        against = {"two-sided": np.abs(statistic), "greater": statistic, "less": -statistic}
        evidence = against[self.alternative]
        pvalue = pivot.law.upper_tail(evidence) * (2 if self.alternative == "two-sided" else 1)
        pvalue[constant] = evidence[constant] <= 0
        pvalue[unbounded] = 1.0
        pvalue[has_no_result(status)] = np.nan
        pvalue = np.minimum(pvalue, 1.0)
        if self.simultaneous and rows > 1:
            pvalue = -np.expm1(rows * np.log1p(-pvalue))
        return Tested(statistic, pvalue, status)


def interval_ends(
    method: Method, sums: Sums, tails: Tails, tail: float, skipna: bool = True
) -> Ends:
    status = classify(sums, method._usable(sums.n), skipna)
    return tails.settle(*method._ends(sums, status, tail), sums.mean, status)

"""A studentized mean with its law: the one source of both ends and p-values."""

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
import scipy
from numpy.polynomial import Chebyshev

from pandas_randci.common.arrays import AnyArray, Floats
from pandas_randci.methods.solving import per_distinct

_FEW_QUANTILES = 100
_LEAST_DF_ON_CURVE = 16


class Law(Protocol):
    """A law for each group, symmetric about 0."""

    def upper_quantile(self, tail: float) -> Floats | float: ...

    def upper_tail(self, x: Floats) -> Floats: ...


class Normal:
    def upper_quantile(self, tail: float) -> float:
        return -float(scipy.special.ndtri(tail))

    def upper_tail(self, x: Floats) -> Floats:
        return scipy.special.ndtr(-x)


@dataclass(frozen=True)
class Student:
    df: AnyArray

    def upper_quantile(self, tail: float) -> Floats:
        if self.df.dtype.kind == "i":
            return per_distinct(self.df, lambda df: student_quantile(df, tail))
        curve = _quantile_curve(tail) if len(self.df) > _FEW_QUANTILES else None
        if curve is None:
            return student_quantile(self.df, tail)
        quantiles: Floats = np.sinh(curve(1 / self.df))
        few = self.df < _LEAST_DF_ON_CURVE
        quantiles[few] = student_quantile(self.df[few], tail)
        return quantiles

    def upper_tail(self, x: Floats) -> Floats:
        area: Floats = scipy.special.stdtr(self.df, -x)
        return area


def student_quantile(df: AnyArray, tail: Floats | float) -> Floats:
    return -np.asarray(scipy.special.stdtrit(df, tail), np.float64)


@functools.lru_cache(maxsize=64)
def _quantile_curve(tail: float) -> Chebyshev | None:
    """asinh of the quantile by 1/df, since Welch's df differ for all groups and SciPy is slow.

    None for a tail so far out that the series does not settle.
    """
    curve = Chebyshev.interpolate(
        lambda inverse: np.arcsinh(student_quantile(1 / inverse, tail)),
        14,
        (0, 1 / _LEAST_DF_ON_CURVE),
    )
    return curve.trim(1e-14) if np.abs(curve.coef[-3:]).max() < 1e-12 else None


class ErrorShares(NamedTuple):
    """Each group's standard error over the difference's. Their squares sum to 1."""

    group: Floats
    reference: Floats


def welch_df(shares: ErrorShares, n: AnyArray, m: AnyArray) -> Floats:
    df: Floats = 1 / ((shares.group**2) ** 2 / (n - 1) + (shares.reference**2) ** 2 / (m - 1))
    return df


@dataclass(frozen=True)
class Pivot:
    """h((centre − μ) / error) follows `law`; h is Hall's transformation, the identity at κ = 0."""

    centre: Floats
    error: Floats
    law: Law
    kappa: Floats | None = None

    def statistic(self, mean: Floats | float) -> Floats:
        gap = self.centre - mean
        g = np.where(gap == 0, 0.0, gap / self.error)
        if self.kappa is None:
            return g
        bend = self.kappa * g
        return np.where(np.isinf(g), g, g * (1 + bend * (1 / 3 + bend / 27)) + self.kappa / 6)

    def ends(self, tail: float) -> tuple[Floats, Floats]:
        quantile = self.law.upper_quantile(tail)
        low = self.centre - self.error * self._untransform(quantile)
        high = self.centre - self.error * self._untransform(-quantile)
        unbounded = np.isinf(self.error)
        low[unbounded], high[unbounded] = -np.inf, np.inf
        return low, high

    def end(self, tail: float, side: int) -> Floats:
        """The upper end if `side` is 1, and the lower if it is −1."""
        return self.ends(tail)[side > 0]

    def _untransform(self, y: Floats | float) -> Floats | float:
        if self.kappa is None:
            return y
        u = y - self.kappa / 6
        root = np.cbrt(1 + self.kappa * u)
        g: Floats = 3 * u / (root * (root + 1) + 1)
        return g


class OutwardPivot(Pivot, ABC):
    """A pivot whose two ends each have a formula of their own."""

    @abstractmethod
    def outer_end(self, tail: float, side: int) -> Floats:
        """`end`, for a tail of at most a half."""

    def end(self, tail: float, side: int) -> Floats:
        # With a larger tail, an end lies past the centre, where the other one would.
        return self.outer_end(1 - tail, -side) if tail > 0.5 else self.outer_end(tail, side)

    def ends(self, tail: float) -> tuple[Floats, Floats]:
        return self.end(tail, -1), self.end(tail, 1)


def difference_parts(group: Pivot, reference: Pivot) -> tuple[Floats, Floats, ErrorShares]:
    """A difference's centre, its error, and each group's share of that."""
    error = np.hypot(group.error, reference.error)
    shares = ErrorShares(group.error / error, reference.error / error)
    return group.centre - reference.centre, error, shares

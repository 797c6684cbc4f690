"""The method whose groups share what they know of the tail, for values that are never negative.

A small sample that lacks the rare large values looks tame, but the table's other groups hold those
values. Each group borrows their relative spread, never their mean. The formulas are in
docs/methods.md.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress
from typing import Any, ClassVar

import numpy as np
import scipy
from numpy.polynomial import chebyshev

from pandas_randci.common.arrays import AnyArray, Floats, Ints, Mask
from pandas_randci.common.messages import Message, listed
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.base import PivotMethod
from pandas_randci.methods.calibrated import Bend, BentPivot, Calibrated, pooled_shape
from pandas_randci.methods.ends import Status, has_no_result
from pandas_randci.methods.pivot import Normal, OutwardPivot, Pivot, Student

# Both were chosen by simulation on real grouped columns.
_UNITS_TO_TRUST = 30
_SAFETY_MARGIN = 8
_FEW_QUANTILES = 100
_CURVE_POINTS = 41


@dataclass(frozen=True)
class Moderated(Calibrated):
    """Matched units make one sample of differences, for which it is `Calibrated`."""

    groups_per_table: int | None = None
    """A simulation passes many tables at once, one after another."""
    _bounds_a_ratio_of_zeros: ClassVar[bool] = True

    def _warn_of_signs(self, labels: Iterable[object], columns: Iterable[Sums]) -> None:
        if negative := list(compress(labels, (sums.has_negative.any() for sums in columns))):
            warn_later(
                Message(
                    "{method='moderated'} is for values that are never negative, so it gave the "
                    "results of {method='calibrated'} for {labels}. Ask for that method, or "
                    "correct the negative values.",
                    labels=listed(negative),
                )
            )

    def _for_signs(self, has_negative: bool) -> PivotMethod:
        return Calibrated() if has_negative else self

    def _column_pivot(self, sums: Sums, status: AnyArray) -> Pivot:
        calibrated, takes_part = self._pivot(sums), ~has_no_result(status)
        is_positive = takes_part & (sums.mean > 0)
        n = sums.n.astype(np.float64)
        df = (n - 1) * is_positive
        relative_variance = np.where(is_positive, sums.std / sums.mean, 0.0) ** 2
        all_df = self._total(df)
        shared_variance = np.minimum(
            self._total(df * relative_variance)
            / self._total(df * np.fmax(1 - relative_variance / n, 0)),
            all_df,
        )
        applies = (shared_variance > 0) & (self._total(sums.has_negative) == 0)
        if not applies.any():
            return calibrated
        status[applies & (status == Status.constant)] = Status.ok
        has_company = self._total(takes_part) > 1
        if (applies & ~has_company).any():
            warn_later(
                Message(
                    "{method='moderated'} had only one group, and so nothing to share: its upper "
                    "end is that of {method='calibrated'}. Pass all groups in one call, with {by=}."
                )
            )

        weight = _weight(n, shared_variance)
        prior = shared_variance * (1 + _SAFETY_MARGIN / np.sqrt(all_df))
        events = n * n / (n + relative_variance * df)
        zeros = np.flatnonzero(applies & takes_part & ~is_positive)
        typical_event = self._typical_event(sums, events, is_positive) if len(zeros) else 0.0
        return _ModeratedPivot(
            sums.mean,
            calibrated.error,
            Normal(),
            calibrated=calibrated,
            relative_error=np.sqrt((prior + weight * (relative_variance - prior)) / n),
            events=events,
            zeros=zeros,
            one_event=(typical_event / n)[zeros],
            moderates_low=applies,
            moderates_high=applies & has_company,
        )

    def _typical_event(self, sums: Sums, events: Floats, is_positive: Mask) -> Any:
        """Σx²/Σx over the table. That of one group is its Σx over its events."""
        totals = np.where(is_positive, sums.mean, 0.0) * sums.n
        return self._total(totals / self._total(totals) * totals / events)

    def _total(self, values: AnyArray) -> Any:
        """The sum over each group's table."""
        size = self.groups_per_table
        return values.sum() if size is None else values.reshape(-1, size).sum(axis=1).repeat(size)

    def _difference(self, group: Sums, reference: Sums) -> Pivot:
        """The arms of an experiment are much alike, so each borrows from their pooled variance."""
        n, m = group.n.astype(np.float64), reference.n.astype(np.float64)
        pooled_error, kappa = pooled_shape(group, reference)
        pooled_std = pooled_error / np.sqrt(1 / n + 1 / m)
        mean = n / (n + m) * group.mean + m / (n + m) * reference.mean
        relative_variance = (pooled_std / mean) ** 2

        def variance(sums: Sums) -> Floats:
            """Of a group's mean, in units of the pooled variance."""
            weight = _weight(sums.n, relative_variance)
            return (weight * (sums.std / pooled_std) ** 2 + 1 - weight) / sums.n

        error = pooled_std * np.sqrt(variance(group) + variance(reference))
        asymmetry = kappa * (3 * _weight(np.minimum(n, m), relative_variance) - 1) / 6
        return BentPivot(
            group.mean - reference.mean,
            np.where(pooled_std == 0, 0.0, error),
            Student(np.maximum(group.n + reference.n - 2, 1)),
            bends=(Bend(kappa, asymmetry, at_least_t=True),),
        )


def _weight(n: AnyArray, relative_variance: Floats) -> Floats:
    """How far a group's own variance is trusted. The heavier the tail, the more units it takes."""
    weight: Floats = n / (n + _UNITS_TO_TRUST * (1 + relative_variance))
    return weight


@dataclass(frozen=True, kw_only=True)
class _ModeratedPivot(OutwardPivot):
    """Its statistic is the normal score of the tail at which an end meets the mean."""

    calibrated: BentPivot
    relative_error: Floats
    events: Floats
    """(Σx)²/Σx², the effective number of events."""
    zeros: Ints
    one_event: Floats
    """What a typical event of the column would add to the mean of each of the groups `zeros`."""
    moderates_low: Mask
    moderates_high: Mask

    def outer_end(self, tail: float, side: int) -> Floats:
        moderates = self.moderates_high if side > 0 else self.moderates_low
        end = self._high(tail) if side > 0 else self._low(tail)
        if not moderates.all():
            end = np.where(moderates, end, self.calibrated.outer_end(tail, side))
        # At a level near 0, calibrated's end can pass the mean.
        return np.maximum(end, self.centre) if side > 0 else np.minimum(end, self.centre)

    def _high(self, tail: float) -> Floats:
        u = Normal().upper_quantile(tail) * self.relative_error
        student = self.calibrated.law.upper_quantile(tail) * self.error
        high = self.centre + np.maximum(self.centre * u * (1 + u), student)
        high[self.zeros] = -np.log(tail) * self.one_event
        return high

    def _low(self, tail: float) -> Floats:
        gamma_bound = self.centre * _gamma_share(self.events, tail)
        calibrated = np.maximum(self.calibrated.outer_end(tail, -1), gamma_bound)
        return np.where(self.error == 0, gamma_bound, calibrated)

    def statistic(self, mean: Floats | float) -> Floats:
        gap, (bend,) = mean - self.centre, self.calibrated.bends
        high = np.flatnonzero((gap > 0) & self.moderates_high)
        low = np.flatnonzero((gap < 0) & self.moderates_low)
        side, student = np.sign(gap), np.abs(gap) / self.error
        t = bend.quantile(student, side)
        t[high] = student[high]
        t[low[self.error[low] == 0]] = 0  # Equal values have the gamma bound alone.
        area = self.calibrated.law.upper_tail(t)

        rise = gap[high] / self.centre[high]
        z = (np.sqrt(rise + 0.25) - 0.5) / self.relative_error[high]
        area[high] = np.maximum(area[high], Normal().upper_tail(z))
        area[self.zeros] = np.minimum(np.exp(-gap[self.zeros] / self.one_event), 0.5)

        events, share = self.events[low], np.maximum(mean / self.centre, 0)[low]
        area[low] = np.minimum(area[low], scipy.special.gammainc(events, events * share))
        return np.where(gap == 0, 0.0, side * scipy.special.ndtri(area))


def _gamma_share(events: Floats, tail: float) -> Floats:
    """Fay and Feuer's (1997) lower bound, as a share of the mean."""
    curve = _gamma_curve(tail) if len(events) > _FEW_QUANTILES else None
    if curve is None:
        return _exact_gamma_share(events, tail)
    # Horner's rule in place: NumPy's own makes new arrays at each step.
    point, logs = 2 / np.sqrt(events) - 1, np.zeros(len(events))
    for coefficient in curve[::-1]:
        logs *= point
        logs += coefficient
    shares = np.exp(logs)
    few = events < 1
    shares[few] = _exact_gamma_share(events[few], tail)
    return shares


def _exact_gamma_share(events: Floats, tail: float) -> Floats:
    shares: Floats = scipy.special.gammaincinv(events, tail) / events
    return shares


@functools.lru_cache(maxsize=64)
def _gamma_curve(tail: float) -> Floats | None:
    """The share's logarithm as a polynomial in 2/√events − 1, since SciPy is slow.

    None for a tail so far out that the series does not settle.
    """
    points = chebyshev.chebpts1(_CURVE_POINTS)
    logs = np.log(_exact_gamma_share(4 / (points + 1) ** 2, tail))
    series = chebyshev.chebfit(points, logs, _CURVE_POINTS - 1)
    if not np.abs(series[-3:]).max() < 1e-12:
        return None
    return np.asarray(chebyshev.cheb2poly(chebyshev.chebtrim(series, 1e-12)), np.float64)

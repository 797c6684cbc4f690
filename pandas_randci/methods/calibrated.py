"""The seed-free method: Student's interval, with each end bent by the sample's shape.

Hall's interval trusts the sample's skewness, which is too small in just the samples that miss.
This one bends further where n is small, and where a few rows hold most of the variance. Its
constants were chosen by simulation.
"""

import functools
from dataclasses import dataclass

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Ints, Mask
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.base import DifferenceMethod
from pandas_randci.methods.pivot import (
    OutwardPivot,
    Pivot,
    Student,
    difference_parts,
    student_quantile,
    welch_df,
)

_LEAST_N_TO_SHORTEN = 5
# A gap of this many errors has a p-value of 0, and its square still fits a float.
_FARTHEST_GAP = 1e150


@dataclass(frozen=True)
class Bend:
    """How far each end lies from the centre, in errors, at Student's quantile t ≥ 0.

    `side` is 1 for the upper end and −1 for the lower. The curvature is
    b = side × asymmetry + heaviness.
    """

    kappa: Floats
    asymmetry: Floats
    heaviness: Floats | float = 0.0
    scale: Floats | float = 1.0
    at_least_t: Mask | bool = False

    def reach(self, t: Floats, side: int) -> Floats:
        b = side * self.asymmetry + self.heaviness
        bent = np.where(b >= 0, t + b * t * t, np.log1p(2 * np.abs(b) * t) / (-2 * b))
        reach = side * self.kappa / 6 + bent
        return self.scale * np.where(self.at_least_t, np.maximum(reach, t), reach)

    def quantile(self, gap: Floats, side: Floats | int) -> Floats:
        """The t at which `reach` is `gap`; 0 if it reaches that far from the start."""
        b = side * self.asymmetry + self.heaviness
        gap = gap / self.scale
        y = np.clip(gap - side * self.kappa / 6, 0, _FARTHEST_GAP)
        t = np.where(b >= 0, 2 * y / (1 + np.sqrt(1 + 4 * b * y)), np.expm1(-2 * b * y) / (-2 * b))
        return np.where(self.at_least_t, np.minimum(t, np.maximum(gap, 0)), t)


@dataclass(frozen=True)
class BentPivot(OutwardPivot):
    """Each end is the farthest of those that the bends give."""

    bends: tuple[Bend, ...] = ()

    def statistic(self, mean: Floats | float) -> Floats:
        gap = (mean - self.centre) / self.error
        above, below = (
            np.min([bend.quantile(side * gap, side) for bend in self.bends], axis=0)
            for side in (1, -1)
        )
        statistic: Floats = below - above
        return statistic

    def outer_end(self, tail: float, side: int) -> Floats:
        t = np.asarray(self.law.upper_quantile(tail))
        reach = functools.reduce(np.maximum, (bend.reach(t, side) for bend in self.bends))
        return self.centre + side * self.error * reach


@dataclass(frozen=True, kw_only=True)
class _WidenedPivot(BentPivot):
    """In the comparisons `which`, a `second` pivot with its own law may move the ends outwards."""

    law: Student
    which: Ints
    second: BentPivot

    def statistic(self, mean: Floats | float) -> Floats:
        statistic = super().statistic(mean)
        first, df = statistic[self.which], self.law.df[self.which]
        second = self.second.statistic(np.broadcast_to(mean, statistic.shape)[self.which])
        area = self.second.law.upper_tail(np.abs(second))
        is_weaker = area > Student(df).upper_tail(np.abs(first))
        weaker = np.where(is_weaker, np.sign(first) * student_quantile(df, area), first)
        statistic[self.which] = np.where(first * second <= 0, 0.0, weaker)
        return statistic

    def outer_end(self, tail: float, side: int) -> Floats:
        end, farther = super().outer_end(tail, side), np.maximum if side > 0 else np.minimum
        end[self.which] = farther(end[self.which], self.second.outer_end(tail, side))
        return end


def _shape_bend(kappa: Floats, heaviness: Floats, coupling: Floats, n: AnyArray) -> Bend:
    asymmetry = kappa * (1 / 3 + 2 / np.sqrt(n)) - coupling
    # Welch's df can fall a rounding short of a whole number.
    return Bend(kappa, asymmetry, heaviness, at_least_t=n < _LEAST_N_TO_SHORTEN - 1e-9)


def _kappa(sums: Sums) -> Floats:
    """Σe³ / (Σe²)^1.5."""
    return np.clip(sums.skew / np.sqrt(sums.n), -1, 1)


def _heaviness(sums: Sums) -> Floats:
    """λ = Σe⁴ / (Σe²)² − 1/n."""
    return np.clip((sums.kurtosis - 1) / sums.n, 0, 1)


@dataclass(frozen=True)
class Calibrated(DifferenceMethod):
    _skips_empty_units = True

    def _pivot(self, sums: Sums) -> BentPivot:
        bend = _shape_bend(_kappa(sums), _heaviness(sums), sums.dependence, sums.n)
        law = Student(np.maximum(sums.n - 1, 1))
        return BentPivot(sums.mean, sums.std / np.sqrt(sums.n), law, bends=(bend,))

    def _difference(self, group: Sums, reference: Sums) -> Pivot:
        """On groups of one shape the skewness cancels, and its estimate is noise.

        So each end is the farther of two: one for the groups' own shapes, one for alike shapes.
        A tiny group is often constant by chance, and then a pooled test's end joins them.
        """
        n, m = group.n.astype(np.float64), reference.n.astype(np.float64)
        centre, error, shares = difference_parts(_plain_pivot(group), _plain_pivot(reference))
        df = welch_df(shares, n, m)
        group_cube, reference_cube = (share * share * share for share in shares)
        separate_shapes = _shape_bend(
            _kappa(group) * group_cube - _kappa(reference) * reference_cube,
            _heaviness(group) * group_cube * shares.group
            + _heaviness(reference) * reference_cube * shares.reference,
            group.dependence * group_cube - reference.dependence * reference_cube,
            df + 1,
        )
        pooled_error, kappa = pooled_shape(group, reference)
        is_one_constant = (shares.group == 0) | (shares.reference == 0)
        scale = np.where(is_one_constant, np.maximum(pooled_error / error, 1), 1)
        alike_shapes = Bend(kappa, kappa / 3, scale=scale)
        bends, which = (separate_shapes, alike_shapes), np.flatnonzero(is_one_constant)
        pooled = BentPivot(
            centre[which],
            pooled_error[which],
            Student((n + m - 2)[which]),
            bends=(Bend(kappa[which], -kappa[which] / 6, at_least_t=True),),
        )
        return _WidenedPivot(
            centre, error, law=Student(df), bends=bends, which=which, second=pooled
        )


def _plain_pivot(sums: Sums) -> Pivot:
    return Pivot(sums.mean, sums.std / np.sqrt(sums.n), Student(np.maximum(sums.n - 1, 1)))


def pooled_shape(group: Sums, reference: Sums) -> tuple[Floats, Floats]:
    """The standard error and the κ of a difference, if both groups have one spread and shape."""
    n, m = group.n.astype(np.float64), reference.n.astype(np.float64)
    # Each group's √Σe², as a share of both groups', so that no power overflows.
    lengths = group.std * np.sqrt(n - 1), reference.std * np.sqrt(m - 1)
    length = np.hypot(*lengths)
    group_cube, reference_cube = (share * share * share for share in lengths / length)
    skewness = np.sqrt(n + m) * (_kappa(group) * group_cube + _kappa(reference) * reference_cube)
    spread = 1 / n + 1 / m
    return length * np.sqrt(spread / (n + m - 2)), skewness * (1 / n - 1 / m) / np.sqrt(spread)

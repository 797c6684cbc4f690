"""The seed-free method: Student's interval, with each end bent by the sample's shape.

Hall's interval trusts the sample's skewness, which is too small in just the samples that miss.
This one bends further where n is small, and where a few rows hold most of the variance. Its
constants were chosen by simulation.
"""

import functools
from dataclasses import dataclass

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Mask
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.base import DifferenceMethod
from pandas_randci.methods.pivot import Pivot, Student, welch_df

_LEAST_N_TO_SHORTEN = 5
# A gap of this many errors has a p-value of 0, and its square still fits a float.
_FARTHEST_GAP = 1e150


@dataclass(frozen=True)
class Bend:
    """How far each end lies from the centre, in errors, at Student's quantile t ≥ 0.

    `side` is 1 for the upper end and −1 for the lower. The curvature is side × lean + heaviness.
    """

    kappa: Floats
    lean: Floats
    heaviness: Floats | float = 0.0
    scale: Floats | float = 1.0
    at_least_t: Mask | bool = False

    def reach(self, t: Floats, side: int) -> Floats:
        b = side * self.lean + self.heaviness
        bent = np.where(b >= 0, t + b * t * t, np.log1p(2 * np.abs(b) * t) / (-2 * b))
        reach = self.scale * (side * self.kappa / 6 + bent)
        return np.where(self.at_least_t, np.maximum(reach, t), reach)

    def quantile(self, gap: Floats, side: int) -> Floats:
        """The t at which `reach` is `gap`; 0 if it reaches that far from the start."""
        b = side * self.lean + self.heaviness
        y = np.clip(gap / self.scale - side * self.kappa / 6, 0, _FARTHEST_GAP)
        t = np.where(b >= 0, 2 * y / (1 + np.sqrt(1 + 4 * b * y)), np.expm1(-2 * b * y) / (-2 * b))
        return np.where(self.at_least_t, np.minimum(t, np.maximum(gap, 0)), t)


@dataclass(frozen=True)
class BentPivot(Pivot):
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

    def end(self, tail: float, side: int) -> Floats:
        if tail > 0.5:  # Such an end lies past the centre, where the other one would.
            return self.end(1 - tail, -side)
        t = np.asarray(self.law.upper_quantile(tail))
        reach = functools.reduce(np.maximum, (bend.reach(t, side) for bend in self.bends))
        return self.centre + side * self.error * reach

    def ends(self, tail: float) -> tuple[Floats, Floats]:
        return self.end(tail, -1), self.end(tail, 1)


def _own_bend(kappa: Floats, heaviness: Floats, coupling: Floats, n: AnyArray) -> Bend:
    lean = kappa * (1 / 3 + 2 / np.sqrt(n)) - coupling
    # Welch's df can fall a rounding short of a whole number.
    return Bend(kappa, lean, heaviness, at_least_t=n < _LEAST_N_TO_SHORTEN - 1e-9)


def _kappa(sums: Sums) -> Floats:
    """Σe³ / (Σe²)^1.5."""
    return np.clip(sums.skew / np.sqrt(sums.n), -1, 1)


def _heaviness(sums: Sums) -> Floats:
    """λ = Σe⁴ / (Σe²)² − 1/n."""
    return np.clip((sums.kurtosis - 1) / sums.n, 0, 1)


@dataclass(frozen=True)
class Calibrated(DifferenceMethod):
    def _pivot(self, sums: Sums) -> Pivot:
        bend = _own_bend(_kappa(sums), _heaviness(sums), sums.coupling, sums.n)
        law = Student(np.maximum(sums.n - 1, 1))
        return BentPivot(sums.mean, sums.std / np.sqrt(sums.n), law, bends=(bend,))

    def _difference(self, group: Sums, reference: Sums) -> Pivot:
        """On groups of one shape the skewness cancels, and its estimate is noise.

        So each end is the farther of two: one for the groups' own shapes, one for alike shapes.
        """
        n, m = group.n.astype(np.float64), reference.n.astype(np.float64)
        own, other = group.std / np.sqrt(n), reference.std / np.sqrt(m)
        error = np.hypot(own, other)
        own, other = own / error, other / error
        df = welch_df(own, n, other, m)
        own_cube, other_cube = own * own * own, other * other * other
        own_kappa, other_kappa = _kappa(group) * own_cube, _kappa(reference) * other_cube
        own_shapes = _own_bend(
            own_kappa - other_kappa,
            _heaviness(group) * own_cube * own + _heaviness(reference) * other_cube * other,
            group.coupling * own_cube - reference.coupling * other_cube,
            df + 1,
        )

        # A group's Σe² is n(n − 1) times its squared error.
        own_pairs, other_pairs, spread = n * (n - 1), m * (m - 1), 1 / n + 1 / m
        squares = own * own * own_pairs + other * other * other_pairs
        cubes = own_kappa * _to_three_halves(own_pairs) + other_kappa * _to_three_halves(
            other_pairs
        )
        skewness = np.sqrt(n + m) * cubes / _to_three_halves(squares)
        kappa = skewness * (1 / n - 1 / m) / np.sqrt(spread)
        pooled = np.maximum(np.sqrt(squares / (n + m - 2) * spread), 1)
        alike_shapes = Bend(kappa, kappa / 3, scale=np.where((own == 0) | (other == 0), pooled, 1))
        centre = group.mean - reference.mean
        return BentPivot(centre, error, Student(df), bends=(own_shapes, alike_shapes))


def _to_three_halves(x: Floats) -> Floats:
    return x * np.sqrt(x)

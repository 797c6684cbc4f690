"""The power of an experiment on one metric, and the search for its size or its lift."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from pandas_randci.calls.power_samples import Resamples
from pandas_randci.common.arrays import Floats
from pandas_randci.engine.moments import NUMERATOR, Moments
from pandas_randci.engine.pseudo_values import PseudoValues
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.base import PivotMethod
from pandas_randci.methods.contrasts import Adjusted, pivot_of, status_of
from pandas_randci.methods.ends import Tails

MOST_UNITS = 10**12
_LEAST_LIFT, MOST_LIFT = 1e-9, 1e3
_SHORT_OF_ALL = 1 - 1e-6
_PRECISION = 2e-4
# An arm's size over its kurtosis is about the number of units that hold its variance. Between
# these two numbers of them, the formula takes over from the resamples.
_FORMULA_FROM, _FORMULA_ALONE = 1_000, 4_000
_LEAST_VARIANCE_RATIO = 1e-3


def treated_size(n: int, ratio: float) -> int:
    return max(2, math.ceil(round(n * ratio, 6)))


@dataclass(frozen=True)
class Planner:
    resamples: Resamples
    rate: float | None
    """The share of ones, if the values are all 0 or 1."""
    method: PivotMethod
    tails: Tails
    level: float
    ratio: float

    def power(self, n: int, lift: float) -> float:
        """NaN for a lift that takes a rate past 1."""
        if self.rate is not None and self.rate * (1 + lift) > 1 + 1e-12:
            return math.nan
        sides = self._sides(n, lift, is_drawn=False)
        holders = min((side.n / side.kurtosis).item() for side in sides)
        trust = np.interp(np.log(holders), np.log([_FORMULA_FROM, _FORMULA_ALONE]), [0, 1])
        by_formula = self._by_formula(sides) if trust > 0 else 0
        by_resamples = self._rejected(self._sides(n, lift, is_drawn=True)) if trust < 1 else 0
        return float(trust * by_formula + (1 - trust) * by_resamples)

    def least_n(self, lift: float, power: float) -> float:
        """NaN if there is none."""
        if lift == 0 or self.tails.alternative == ("less" if lift > 0 else "greater"):
            return math.nan
        found = _least(lambda n: self.power(int(n), lift) >= power, 2, MOST_UNITS, is_whole=True)
        return float(np.floor(found))

    def least_lift(self, n: int, power: float) -> float:
        """A rise, unless the test looks only for a fall. NaN if there is none."""
        sign, most = 1, min(MOST_LIFT, 1 / self.rate - 1) if self.rate else MOST_LIFT
        if self.tails.alternative == "less":
            sign, most = -1, _SHORT_OF_ALL
        return sign * _least(lambda size: self.power(n, sign * size) >= power, _LEAST_LIFT, most)

    def _sides(self, n: int, lift: float, is_drawn: bool) -> tuple[Sums, Sums]:
        """The treated arm and the reference, as the test sees them."""
        m, resamples = treated_size(n, self.ratio), self.resamples
        factor, fixed = self._stretch(lift)
        # So many stretched units have a mean as precise as the treated arm's. For a rare event,
        # they bring just the events that the lift adds.
        stand_ins = max(2, round(m * factor**2 / self._variance_ratio(lift)))
        if not is_drawn:
            treated = _stretched(resamples.expected(stand_ins), factor, fixed)
        elif resamples.is_binomial:
            treated, stand_ins = resamples.binomial(m, 1 + lift), m
        else:
            treated = _stretched(resamples.drawn(stand_ins, is_other_arm=True), factor, fixed)
        reference = resamples.drawn(n, is_other_arm=False) if is_drawn else resamples.expected(n)
        noise = resamples.noise if is_drawn else np.zeros(2)
        group, base = sides_of(self.method, treated, reference)
        if stand_ins != m:  # This keeps the mean and its error.
            group = group.without(group.n - np.rint(group.n * (m / stand_ins)).astype(np.int64))
        # Against a negative mean, a positive lift is a negative difference.
        sign = np.where(base.mean < 0, -1.0, 1.0)
        return self._weighted(group.times(sign), noise[0]), self._weighted(
            base.times(sign), noise[1]
        )

    def _stretch(self, lift: float) -> tuple[float, float]:
        """The factor that gives the lift, and the value that it leaves in place."""
        mean = self.resamples.population.origins[NUMERATOR].item()
        if lift < 0 and mean > 0.5 and math.isclose(mean, self.rate or 0):
            return 1 - lift * mean / (1 - mean), 1.0  # The zeros are the rare events that grow.
        return 1 + lift, 0.0

    def _variance_ratio(self, lift: float) -> float:
        """A treated unit's variance over that of the others, V.

        Values multiplied by r have r²·V. If each row's chance of a 1 is multiplied instead, that
        falls by r·(r − 1) times a unit's mean count of ones.
        """
        r = 1 + lift
        if self.rate is None:
            return r**2
        population = self.resamples.population
        below = population.denominators[NUMERATOR]
        ones = population.origins[NUMERATOR] * population.sum_of(below) * population.divisor(below)
        squares = population.sum_of(NUMERATOR, NUMERATOR) * population.divisor(NUMERATOR) ** 2
        return max(r**2 - r * lift * float((ones / squares).item()), _LEAST_VARIANCE_RATIO * r**2)

    def _weighted(self, sums: Sums, noise: Floats) -> Sums:
        """With the method's random weights, whose effect on the mean is taken to be normal."""
        weights = self.method._weight_moments(int(sums.n[0]))
        return replace(
            sums,
            random_weight_sum=sums.random_weight_sum * weights.mean,
            weighted_deviations=noise * np.sqrt(weights.variance * (sums.n - 1)),
        )

    def _rejected(self, sides: tuple[Sums, Sums]) -> float:
        pivot, status = pivot_of(self.method, sides), status_of(self.method, sides, skipna=True)
        tested = self.tails.test(pivot, 0.0, sides[0].mean - sides[1].mean, status, rows=1)
        return float(np.mean(tested.pvalue < 1 - self.level))

    def _by_formula(self, sides: tuple[Sums, Sums]) -> float:
        """The chance that an end passes 0, when the ends move with a normal estimate."""
        low, high = pivot_of(self.method, sides).ends(self.tails.tail(self.level, rows=1))
        error = np.hypot(*(self.method._centre_and_error(side)[1] for side in sides))
        rise, fall = scipy.special.ndtr([low / error, -high / error]).ravel()
        return float({"greater": rise, "less": fall}.get(self.tails.alternative, rise + fall))


def sides_of(method: PivotMethod, treated: Moments, reference: Moments) -> tuple[Sums, ...]:
    group, base = (
        PseudoValues(arm, None, method._skips_empty_units) for arm in (treated, reference)
    )
    if group.has_covariate:
        return Adjusted.of(group, base).sides(1.0, 1.0)
    return group.sums(), base.sums()


def _stretched(moments: Moments, factor: float, fixed: float) -> Moments:
    """With the values `factor` times as far from `fixed`. The other variables stay as they are."""
    origin = fixed + factor * (moments.origins[NUMERATOR] - fixed)
    return replace(
        moments,
        origins=moments.origins | {NUMERATOR: origin},
        sizes=moments.sizes | {NUMERATOR: moments.sizes[NUMERATOR] * factor},
    )


def _least(
    suffices: Callable[[float], bool], low: float, high: float, is_whole: bool = False
) -> float:
    """Halving always tries the same points, so a higher target never gets a lower answer."""
    if not suffices(high):
        return math.nan
    while high > low * (1 + _PRECISION) and not (is_whole and int(low) == int(high)):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high

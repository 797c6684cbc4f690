"""From `Moments` to the `Sums` that methods see.

A ratio R = Σy/Σx over n units has the pseudo-values R + n·(y − R·x)/Σx. Their mean is R and their
standard error is the delta method's, so a method can take them for a plain column.
"""

from dataclasses import dataclass, replace

import numpy as np

from pandas_randci.common.arrays import Floats, Ints
from pandas_randci.engine.moments import (
    BOTTOM,
    COVARIATE,
    COVARIATE_BOTTOM,
    DEGREE,
    RESIDUAL,
    Moments,
    exponents_of,
    multiply,
    subtract,
)
from pandas_randci.engine.passes import Plan, finish
from pandas_randci.engine.slots import FIRST, FOURTH, N_TOTALS, SECOND, WEIGHT_SUM, WEIGHTED
from pandas_randci.engine.sums import Sums

# A sum, or a spread, that is this small beside the terms behind it is rounding.
_ROUNDING = 1e-13


def centred(moments: Moments) -> Moments:
    """With each origin at its ratio. A denominator that sums to 0 counts as an infinite value."""
    for residual, origin in moments.origins.items():
        bottom, unit = moments.sum_of(moments.bottom_of(residual)), moments.divisor(residual + 1)
        vanishes = np.abs(bottom) * unit <= _ROUNDING * moments.masses[residual]
        shift = moments.sum_of(residual) / bottom * moments.divisor(residual) / unit
        moments = moments.moved(residual, origin + np.where(vanishes, 0, np.nan_to_num(shift)))
        infinite = np.where(vanishes & (moments.n > 0), np.nan, moments.infinite)
        moments = replace(moments, infinite=infinite)
    return moments


@dataclass(frozen=True)
class PseudoValues:
    """Those of one value column, and of its covariate if it has one."""

    moments: Moments
    """As `centred` gives them."""
    drawn: dict[int, Floats] | None = None
    """By residual, the totals of the pass that drew the random weights."""

    @property
    def has_covariate(self) -> bool:
        return COVARIATE in self.moments.origins

    def take(self, groups: Ints) -> "PseudoValues":
        drawn = self.drawn and {at: totals[:, groups] for at, totals in self.drawn.items()}
        return PseudoValues(self.moments.take(groups), drawn)

    def _unit(self, residual: int) -> Floats:
        """The deviation of a pseudo-value whose scaled residual is 1."""
        moments = self.moments
        mean_bottom = moments.sum_of(moments.bottom_of(residual)) / moments.sum_of()
        return moments.divisor(residual) / moments.divisor(residual + 1) / mean_bottom

    def _centred_product(self, first: int, second: int) -> Floats:
        sum_of = self.moments.sum_of
        return sum_of(first, second) - sum_of(first) * sum_of(second) / sum_of()

    def _varies(self, residual: int) -> Floats:
        """1 where the residuals are more than rounding, else 0. Plain values have no rounding."""
        moments = self.moments
        noise = (
            0.0
            if moments.bottom_of(residual) is None
            else _ROUNDING**2 * moments.sum_of(residual + 1, residual + 1)
        )
        return (self._centred_product(residual, residual) > noise).astype(np.float64)

    def covariate_line(self) -> tuple[Floats, Floats, Floats]:
        """The covariate's mean, the root of its sum of squares, and the values' slope on it."""
        squares = self._centred_product(COVARIATE, COVARIATE) * self._varies(COVARIATE)
        slope = self._centred_product(RESIDUAL, COVARIATE) / squares
        slope *= self._unit(RESIDUAL) / self._unit(COVARIATE)
        length = np.sqrt(squares) * np.abs(self._unit(COVARIATE))
        return self.moments.origins[COVARIATE], length, np.where(squares > 0, slope, 0.0)

    def sums(
        self,
        factor: Floats | float = 1.0,
        slope: Floats | float = 0.0,
        centre: Floats | float = 0.0,
    ) -> Sums:
        """The sums of factor × value − slope × (covariate − centre)."""
        moments, count = self.moments, self.moments.sum_of()
        mean = factor * moments.origins[RESIDUAL]
        shares = {RESIDUAL: factor * self._unit(RESIDUAL)}
        if self.has_covariate:
            mean = mean - slope * (moments.origins[COVARIATE] - centre)
            shares[COVARIATE] = -slope * self._unit(COVARIATE)
        shares = {at: share * self._varies(at) for at, share in shares.items()}
        unit = np.abs(list(shares.values())).max(axis=0)
        unit = np.where(unit > 0, unit, 1.0)
        shares = {at: share / unit for at, share in shares.items()}

        needed = {
            key: total
            for key, total in moments.powers.items()
            if not key[COVARIATE_BOTTOM] and (not key[BOTTOM] or sum(key) <= 2)
        }
        powers = multiply(needed, RESIDUAL, shares[RESIDUAL])
        uncancelled = powers[exponents_of(RESIDUAL, RESIDUAL)]
        if self.has_covariate:
            powers = subtract(powers, RESIDUAL, -shares[COVARIATE], COVARIATE)
        totals = np.empty((N_TOTALS, len(count)))
        degrees = range(1, DEGREE + 1)
        totals[FIRST : FOURTH + 1] = [powers[exponents_of(*[RESIDUAL] * at)] for at in degrees]
        totals[WEIGHTED], totals[WEIGHT_SUM:] = totals[FIRST], count
        if self.drawn is not None:
            totals[WEIGHT_SUM:] = self.drawn[RESIDUAL][WEIGHT_SUM:]
            totals[WEIGHTED] = sum(
                share * self.drawn[at][WEIGHTED] / (moments.plan(at).shrink * moments.divisor(at))
                for at, share in shares.items()
            )
        # A covariate that explains everything leaves only rounding.
        totals[:WEIGHT_SUM, totals[SECOND] <= _ROUNDING * uncancelled] = 0

        has_infinite = moments.infinite != 0
        standard = Plan(moments.n, np.ones(len(count)), np.zeros(len(count)))
        sums = finish(standard, totals, moments.has_missing, has_infinite)
        coupling = sums.coupling
        if BOTTOM in moments.sizes:
            product = powers[exponents_of(RESIDUAL, BOTTOM)] - sums.mean * moments.sum_of(BOTTOM)
            coupling = product / (sums.std * np.sqrt(count - 1) * moments.sum_of(BOTTOM))
        return replace(
            sums,
            mean=np.where(has_infinite, moments.infinite, mean + sums.mean * unit),
            std=np.where(has_infinite, np.nan, sums.std * unit),
            coupling=np.where(sums.std > 0, coupling, 0.0),
        )

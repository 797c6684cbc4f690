"""From `Moments` to the `Sums` that methods see.

A ratio R = Σy/Σx over n units has the pseudo-values R + n·(y − R·x)/Σx. Their mean is R and their
standard error is the delta method's, so a method can take them for a plain column.
"""

from dataclasses import dataclass, replace

import numpy as np

from pandas_randci.common.arrays import Floats, Ints, Mask
from pandas_randci.engine.moments import (
    COVARIATE,
    DEGREE,
    DENOMINATOR,
    NUMERATOR,
    Moments,
    exponents_of,
    is_final,
    multiply,
    subtract,
)
from pandas_randci.engine.passes import Scaling, finish
from pandas_randci.engine.slots import FIRST, N_TOTALS, SECOND, WEIGHT_SUM, WEIGHTED
from pandas_randci.engine.sums import Sums

# A sum, or a spread, that is this small beside the terms behind it is rounding.
_ROUNDING = 1e-13
# And so is this share of a sum of squares, when a covariate has taken out the rest.
_LEAST_UNEXPLAINED = 1e-11


def centred(moments: Moments) -> Moments:
    """With each origin at its ratio. A denominator that sums to 0 counts as an infinite value."""
    for numerator, denominator in moments.denominators.items():
        total, count = moments.sum_of(denominator), moments.sum_of()
        vanishes = total**2 <= _ROUNDING**2 * count * moments.sum_of(denominator, denominator)
        shift = np.where(vanishes, 0, moments.sum_of(numerator) / total)
        infinite = np.where(vanishes & (count > 0), np.nan, moments.infinite)
        moments = replace(moments.shifted(numerator, shift), infinite=infinite)
    return moments


@dataclass(frozen=True)
class PseudoValues:
    """Those of one metric, and of its covariate if it has one."""

    moments: Moments
    """As `centred` gives them."""
    drawn: dict[int, Floats] | None = None
    """By numerator, the totals of the pass that drew the random weights."""
    skips_empty: bool = False
    """Whether the units that are 0 per 0 are kept from counting as evidence."""

    @property
    def has_covariate(self) -> bool:
        return COVARIATE in self.moments.origins

    def take(self, groups: Ints) -> "PseudoValues":
        drawn = self.drawn and {name: totals[:, groups] for name, totals in self.drawn.items()}
        return PseudoValues(self.moments.take(groups), drawn, self.skips_empty)

    def _unit(self, numerator: int) -> Floats:
        """The deviation of a pseudo-value whose scaled residual is 1."""
        moments, denominator = self.moments, self.moments.denominators[numerator]
        mean_denominator = moments.sum_of(denominator) / moments.sum_of()
        return moments.divisor(numerator) / moments.divisor(denominator) / mean_denominator

    def _centred_product(self, first: int, second: int) -> Floats:
        sum_of = self.moments.sum_of
        return sum_of(first, second) - sum_of(first) * (sum_of(second) / sum_of())

    def _varies(self, numerator: int) -> Floats:
        """1 where the residuals are more than rounding, else 0. Plain values have no rounding."""
        denominator = self.moments.denominators[numerator]
        squares = 0.0 if denominator is None else self.moments.sum_of(denominator, denominator)
        varies = self._centred_product(numerator, numerator) > _ROUNDING**2 * squares
        return varies.astype(np.float64)

    def covariate_line(self) -> tuple[Floats, Floats, Floats]:
        """The covariate's mean, the root of its sum of squares, and the values' slope on it."""
        squares = self._centred_product(COVARIATE, COVARIATE) * self._varies(COVARIATE)
        slope = self._centred_product(NUMERATOR, COVARIATE) / squares
        slope *= self._unit(NUMERATOR) / self._unit(COVARIATE)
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
        mean = factor * moments.origins[NUMERATOR]
        shares = {NUMERATOR: factor * self._unit(NUMERATOR)}
        if self.has_covariate:
            mean = mean - slope * (moments.origins[COVARIATE] - centre)
            shares[COVARIATE] = -slope * self._unit(COVARIATE)
        shares = {variable: share * self._varies(variable) for variable, share in shares.items()}
        unit = np.abs(list(shares.values())).max(axis=0)
        unit = np.where(unit > 0, unit, 1.0)
        shares = {variable: share / unit for variable, share in shares.items()}

        powers = {key: total for key, total in moments.powers.items() if is_final(key)}
        powers = multiply(powers, NUMERATOR, shares[NUMERATOR])
        uncancelled = powers[exponents_of(NUMERATOR, NUMERATOR)]
        if self.has_covariate:
            powers = subtract(powers, NUMERATOR, -shares[COVARIATE], COVARIATE)
        totals = np.empty((N_TOTALS, len(count)))
        for degree in range(DEGREE):  # A method that has not asked for a power does not use it.
            totals[FIRST + degree] = powers.get(exponents_of(*[NUMERATOR] * (degree + 1)), 0.0)
        totals[WEIGHTED], totals[WEIGHT_SUM:] = totals[FIRST], count
        if self.drawn is not None:
            totals[WEIGHT_SUM:] = self.drawn[NUMERATOR][WEIGHT_SUM:]
            totals[WEIGHTED] = sum(
                share * self._weighted_residuals(variable) for variable, share in shares.items()
            )
        totals[:WEIGHT_SUM, totals[SECOND] <= _LEAST_UNEXPLAINED * uncancelled] = 0

        has_infinite = moments.infinite != 0
        sums = finish(
            Scaling(moments.n, np.ones(len(count)), np.zeros(len(count))),
            totals,
            has_missing=self._has_missing(),
            has_infinite=has_infinite,
            has_negative=moments.tally("negative") > 0,
        )
        dependence = sums.dependence
        if DENOMINATOR in moments.sizes:
            denominator = moments.sum_of(DENOMINATOR)
            product = powers[exponents_of(NUMERATOR, DENOMINATOR)] - sums.mean * denominator
            dependence = product / (sums.std * np.sqrt(count - 1) * denominator)
        sums = replace(
            sums,
            mean=np.where(has_infinite, moments.infinite, mean + sums.mean * unit),
            std=np.where(has_infinite, np.nan, sums.std * unit),
            dependence=np.where(sums.std > 0, dependence, 0.0),
        )
        empty = moments.tally("empty").astype(np.int64)
        return sums.without(empty) if self.skips_empty and empty.any() else sums

    def _has_missing(self) -> Mask:
        return self.moments.tally("missing") + self.moments.tally("lacks_cluster") > 0

    def _weighted_residuals(self, numerator: int) -> Floats:
        """Their sum under the random weights, on the scale of the moments."""
        assert self.drawn is not None
        scale = self.moments.scaling(numerator).shrink * self.moments.divisor(numerator)
        weighted: Floats = self.drawn[numerator][WEIGHTED] / scale
        return weighted

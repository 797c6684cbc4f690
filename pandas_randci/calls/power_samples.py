"""Many resamples of any size from one metric's units, at a cost that hardly grows with the size.

A method needs only a sample's sums of powers, and those add up. So a pool of resamples of 2·k
units comes from the pool of k, by adding a partner to each. Every unit stays equally common in the
pool, which keeps the rare large ones at their share, and a larger resample holds the smaller.
Every step is part of the promise that a seed keeps its result.
"""

import math
from dataclasses import replace

import numpy as np
import scipy

from pandas_randci.common.arrays import Floats, Ints, Mask, Words
from pandas_randci.engine.moments import (
    COVARIATE,
    DEGREE,
    DENOMINATOR,
    NUMERATOR,
    Moments,
    all_exponents,
    build_order,
    finite_or_zero,
)
from pandas_randci.engine.pseudo_values import centred
from pandas_randci.engine.splitmix import uniform, word

# A pool has up to twice as many. The standard error of a power of 0.8 is then below 0.004.
_LEAST_RESAMPLES = 12_000
_PAIRINGS_TRIED = 16
_SHUFFLE, _OTHER_ARM, _NOISE, _FIRST_LEVEL = range(4)
# After the sums of powers, a resample has its count of empty units and its error.
_EMPTY, _ERROR = -2, -1


class Resamples:
    def __init__(self, population: Moments, terms: dict[int, Floats], stream: np.uint64) -> None:
        """`population` has the centred moments of the units whose `terms` these are."""
        self.population, self._stream = population, stream
        units = len(terms[NUMERATOR])
        depth = max(units // _LEAST_RESAMPLES, 1).bit_length() - 1
        self.count = math.ceil(units / 2**depth) * math.ceil(_LEAST_RESAMPLES / units)
        chosen = self._order(_SHUFFLE, self.count << depth) % units
        self._other_arm = self._order(_OTHER_ARM, self.count)
        self.noise = scipy.special.ndtri(uniform(self._words(_NOISE, 2 * self.count))).reshape(
            2, -1
        )
        """A normal number for each arm of each resample."""
        self.is_binomial = len(terms) == 1 and bool(np.isin(terms[NUMERATOR], (0, 1)).all())
        self._exponents = all_exponents(list(terms), DEGREE)
        self._origins = _medians(population, terms)
        scaled, errors = _residuals(population, terms, self._origins), _errors(population, terms)
        is_empty = (terms[NUMERATOR] == 0) & (terms.get(DENOMINATOR, 1.0) == 0)

        self._levels: list[Floats] = []
        """Number k holds sums × resamples, for resamples of 2ᵏ units."""
        sums = np.zeros((len(self._exponents) + 2, self.count))
        for size, added in enumerate(chosen.reshape(-1, self.count), start=1):
            self._add(sums, {name: term[added] for name, term in scaled.items()}, is_empty[added])
            sums[_ERROR] += errors[added]
            if size.bit_count() == 1:
                self._levels.append(sums.copy())
        self._partners = [self._choose_partners(level) for level in range(depth + 1)]

    def expected(self, size: int) -> Moments:
        """The one sample of this size that is just like the population."""
        share, population = size / self.population.sum_of(), self.population
        powers = {exponents: total * share for exponents, total in population.powers.items()}
        return replace(
            population, powers=powers, tallies={"empty": population.tally("empty") * share}
        )

    def drawn(self, size: int, is_other_arm: bool) -> Moments:
        """Each resample is independent of the other arm's in its place."""
        while len(self._levels) < size.bit_length():
            self._levels.append(self._levels[-1] + self._levels[-1].take(self._partners[-1], 1))
            self._partners.append(self._choose_partners(len(self._levels) - 1))
        places = self._other_arm if is_other_arm else np.arange(self.count)
        sums = np.zeros_like(self._levels[0])
        for level in reversed(range(size.bit_length())):
            if size >> level & 1:
                sums += self._levels[level].take(places, 1)
                places = self._partners[level][places]
        return self._moments(sums, self._origins)

    def binomial(self, size: int, factor: float) -> Moments:
        """The other arm's resamples if `is_binomial`, with the rate multiplied by `factor`."""
        rate = min(self.population.origins[NUMERATOR].item() * factor, 1)
        spread = 10 * math.sqrt(size * rate * (1 - rate)) + 20
        counts = np.arange(max(0, int(size * rate - spread)), min(size, int(size * rate + spread)))
        at_most = scipy.special.betainc(size - counts, counts + 1, 1 - rate)
        ones = counts[0] + np.searchsorted(at_most, (self._other_arm + 0.5) / self.count)
        sums = np.zeros_like(self._levels[0])
        sums[0], sums[1 : DEGREE + 1] = size, ones
        return self._moments(sums, {NUMERATOR: 0.0})

    def _moments(self, sums: Floats, origins: dict[int, float]) -> Moments:
        moments = replace(
            self.population.take(np.zeros(self.count, np.int64)),
            origins={name: np.full(self.count, origin) for name, origin in origins.items()},
            powers=dict(zip(self._exponents, sums, strict=False)),
            tallies={"empty": sums[_EMPTY]},
        )
        return centred(moments)

    def _add(self, sums: Floats, terms: dict[int, Floats], is_empty: Mask) -> None:
        products = [np.ones(self.count)]
        for lower, variable in build_order(self._exponents):
            products.append(products[lower] * terms[variable])
        for total, product in zip(sums, [*products, is_empty], strict=False):
            total += product

    def _choose_partners(self, level: int) -> Ints:
        """The least correlated of a few pairings, or the variance would drift level by level."""
        order, errors = self._order(_FIRST_LEVEL + level, self.count), self._levels[level][_ERROR]
        pairings = [np.roll(order, shift) for shift in range(_PAIRINGS_TRIED)]
        products = np.array([(errors * errors[pairing]).sum() for pairing in pairings])
        # Rounded, so that ties fall the same way on every processor.
        return pairings[int(np.abs(products / (errors * errors).sum()).round(9).argmin())]

    def _words(self, purpose: int, count: int) -> Words:
        stream = word(self._stream, np.array([purpose], np.uint64))
        words: Words = word(stream, np.arange(count, dtype=np.uint64))
        return words

    def _order(self, purpose: int, count: int) -> Ints:
        """A stream's words all differ, so any way of sorting gives this order."""
        return self._words(purpose, count).argsort()


def _medians(population: Moments, terms: dict[int, Floats]) -> dict[int, float]:
    """Origins about which a resample of the commonest value has a spread of exactly 0."""
    medians = {}
    for numerator, denominator in population.denominators.items():
        ratios = terms[numerator] / (1.0 if denominator is None else terms[denominator])
        medians[numerator] = float(np.median(ratios[np.isfinite(ratios)]))
    return medians


def _residuals(
    population: Moments, terms: dict[int, Floats], origins: dict[int, float]
) -> dict[int, Floats]:
    """The variables of `Moments` about these origins."""
    residuals = dict(terms)
    for numerator, denominator in population.denominators.items():
        below = 1.0 if denominator is None else terms[denominator]
        residuals[numerator] = terms[numerator] - origins[numerator] * below
    return {name: residual / population.divisor(name) for name, residual in residuals.items()}


def _errors(population: Moments, terms: dict[int, Floats]) -> Floats:
    """What each unit adds to the error of the adjusted estimate."""
    means = {numerator: origin.item() for numerator, origin in population.origins.items()}
    residuals = _residuals(population, terms, means)
    if COVARIATE not in residuals:
        return residuals[NUMERATOR]
    slope = population.sum_of(NUMERATOR, COVARIATE) / population.sum_of(COVARIATE, COVARIATE)
    return residuals[NUMERATOR] - finite_or_zero(slope) * residuals[COVARIATE]

"""Sums of powers that merge, for every kind of unit and every source.

A ratio Σnumerator / Σdenominator has two variables: the residual, which is numerator − origin ×
denominator, and the denominator. Each is divided by its size, so that no power overflows. Moving
an origin only mixes the sums of their products, so batches can be merged and a covariate taken
out after the rows are gone.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from pandas_randci.common.arrays import Codes, Floats, Ints
from pandas_randci.engine.passes import Scaling, Tally, shrink_for
from pandas_randci.engine.totals import add_up

DEGREE = 4
NUMERATOR, DENOMINATOR, COVARIATE, COVARIATE_DENOMINATOR = VARIABLES = range(4)

Exponents: TypeAlias = tuple[int, ...]
Powers: TypeAlias = dict[Exponents, Floats]
Denominators: TypeAlias = dict[int, int | None]
"""For the numerator and any covariate, the variable that it is over; None stands for 1."""


@functools.cache
def exponents_of(*variables: int | None) -> Exponents:
    """The key of the sum of these variables' product."""
    return tuple(variables.count(variable) for variable in VARIABLES)


def variables_of(denominators: Denominators) -> list[int]:
    return [
        variable for variable in VARIABLES if variable in (*denominators, *denominators.values())
    ]


def all_exponents(variables: list[int], degree: int) -> list[Exponents]:
    return [
        exponents_of(*chosen)
        for count in range(degree + 1)
        for chosen in itertools.combinations_with_replacement(variables, count)
    ]


def is_final(exponents: Exponents) -> bool:
    """Whether this sum is needed once the origins are at the estimates."""
    return sum(exponents) <= 2 or not (exponents[DENOMINATOR] or exponents[COVARIATE_DENOMINATOR])


def build_order(every: list[Exponents]) -> list[tuple[int, int]]:
    """Each product but the empty one, as an earlier product's position and one more variable."""
    steps = []
    for exponents in every[1:]:
        variable = next(variable for variable in VARIABLES if exponents[variable])
        lower = tuple(power - (other == variable) for other, power in enumerate(exponents))
        steps.append((every.index(lower), variable))
    return steps


def subtract(powers: Powers, target: int, factor: Floats, other: int | None) -> Powers:
    """The sums once `target` becomes target − factor × `other`; None stands for the constant 1.

    Where only the `is_final` sums were taken, a move is so small that the others do not matter.
    """
    steps, changed = _steps(-factor), {}
    for exponents, total in powers.items():
        lower = list(exponents)
        for taken in range(1, exponents[target] + 1):
            lower[target] -= 1
            if other is not None:
                lower[other] += 1
            term = steps[taken] * powers.get(tuple(lower), 0.0)
            total = total + math.comb(exponents[target], taken) * term
        changed[exponents] = total
    return changed


def multiply(powers: Powers, target: int, factor: Floats) -> Powers:
    """The sums once `target` becomes factor × target."""
    steps = _steps(factor)
    return {
        exponents: total * steps[exponents[target]] if exponents[target] else total
        for exponents, total in powers.items()
    }


def _steps(factor: Floats) -> list[Floats]:
    return [np.ones(1), *itertools.accumulate([factor] * DEGREE, np.multiply)]


def divisor_for(size: Floats) -> Floats:
    return np.where(size > 0, size, 1.0)


def finite_or_zero(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)


@dataclass(frozen=True)
class Moments:
    """One metric; each array has an entry for each group."""

    denominators: Denominators
    tallies: dict[str, Floats]
    """Counts beside the powers, such as that of missing values. They add up over batches."""
    infinite: Floats
    """The sum of the values that are infinite: 0 when there is none."""
    origins: dict[int, Floats]
    sizes: dict[int, Floats]
    """By variable, the largest absolute numerator or denominator."""
    powers: Powers

    @property
    def n(self) -> Ints:
        return np.rint(self.sum_of()).astype(np.int64)

    def tally(self, name: str) -> Floats:
        return self.tallies.get(name, np.zeros(len(self.infinite)))

    def divisor(self, variable: int | None) -> Floats:
        return np.ones(1) if variable is None else divisor_for(self.sizes[variable])

    def sum_of(self, *variables: int | None) -> Floats:
        return self.powers[exponents_of(*variables)]

    def take(self, groups: Ints | Codes) -> "Moments":
        return self._mapped(lambda parts: parts[0][groups], [self])

    def moved(self, numerator: int, origin: Floats) -> "Moments":
        denominator = self.denominators[numerator]
        # Halves, since the distance between two floats may not be one.
        shift = (origin / 2 - self.origins[numerator] / 2) / self.divisor(numerator) * 2
        shift = shift * self.divisor(denominator)
        shift[self.sum_of(denominator, denominator) == 0] = 0  # No residual depends on the origin.
        powers = subtract(self.powers, numerator, shift, denominator)
        return replace(self, origins=self.origins | {numerator: origin}, powers=powers)

    def shifted(self, numerator: int, shift: Floats) -> "Moments":
        """With the origin moved by `shift` scaled numerators per scaled denominator, if finite."""
        unit = self.divisor(numerator) / self.divisor(self.denominators[numerator])
        return self.moved(numerator, self.origins[numerator] + finite_or_zero(shift * unit))

    def resized(self, variable: int, size: Floats) -> "Moments":
        powers = multiply(self.powers, variable, self.sizes[variable] / divisor_for(size))
        return replace(self, sizes=self.sizes | {variable: size}, powers=powers)

    @classmethod
    def merged(cls, parts: Iterable["Moments"], codes: Codes, groups: int) -> "Moments":
        """`codes` gives the group of each entry of the parts, laid end to end."""

        def added(values: Floats) -> Floats:
            return add_up(codes, values, groups)

        every, sizes, origins = cls._mapped(np.concatenate, list(parts)), {}, {}
        for variable in list(every.sizes):
            sizes[variable] = Tally.of(codes, every.sizes[variable], groups).largest
            every = every.resized(variable, sizes[variable][codes])
        for numerator, denominator in every.denominators.items():
            # The least-squares origin, which denominators that cancel cannot send far off.
            say = every.sum_of(denominator, denominator)
            given = np.where(say > 0, every.origins[numerator], np.nan)
            origin = added(finite_or_zero(given * (say / added(say)[codes])))
            origins[numerator] = finite_or_zero(Tally.of(codes, given, groups).within_range(origin))
            every = every.moved(numerator, origins[numerator][codes])
        return cls(
            every.denominators,
            {name: added(tally) for name, tally in every.tallies.items()},
            added(every.infinite),
            origins,
            sizes,
            {exponents: added(total) for exponents, total in every.powers.items()},
        )

    @staticmethod
    def _mapped(function: Callable[[list[Floats]], Floats], parts: list["Moments"]) -> "Moments":
        """`function` of each array, given as a list with an entry for each part."""

        def mapped(fields: list[Any]) -> Any:
            if isinstance(fields[0], dict):
                return {key: function([field[key] for field in fields]) for key in fields[0]}
            return function(fields)

        names = vars(parts[0]).keys() - {"denominators"}
        arrays = {name: mapped([vars(part)[name] for part in parts]) for name in names}
        return Moments(parts[0].denominators, **arrays)

    def scaling(self, numerator: int) -> Scaling:
        """For a pass over the same units' residuals, or over the values if they are plain."""
        shrink = shrink_for(self.sizes[numerator])
        is_plain = self.denominators[numerator] is None
        return Scaling(self.n, shrink, (self.origins[numerator] if is_plain else 0) * shrink)

"""Sums of powers that merge, for one pass over batches and for every kind of unit.

For each ratio Σtop / Σbottom of `Units` there are two variables: the residual
top − origin × bottom, and the bottom. Each is divided by its size, so that no power overflows.
We keep the sums of all their products up to the fourth degree. Moving an origin then only mixes
those sums, so batches can be merged and a covariate taken out after the rows are gone.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from pandas_randci.common.arrays import Codes, Floats, Ints, Mask
from pandas_randci.engine.passes import Plan, Tally, read_only, second_pass, shrink_for
from pandas_randci.engine.slots import FIRST, FOURTH
from pandas_randci.engine.units import Ratio, Units, add_by_code

DEGREE = 4
# The variables: the value's residual and bottom, then the covariate's.
RESIDUAL, BOTTOM, COVARIATE, COVARIATE_BOTTOM = VARIABLES = range(4)

Exponents: TypeAlias = tuple[int, ...]
Powers: TypeAlias = dict[Exponents, Floats]


def exponents_of(*variables: int) -> Exponents:
    """The key of the sum of these variables' product."""
    return tuple(variables.count(variable) for variable in VARIABLES)


def all_exponents(variables: list[int]) -> list[Exponents]:
    return [
        exponents_of(*chosen)
        for degree in range(DEGREE + 1)
        for chosen in itertools.combinations_with_replacement(variables, degree)
    ]


def subtract(powers: Powers, target: int, factor: Floats, other: int | None) -> Powers:
    """The sums once `target` becomes target − factor × `other`; None stands for the constant 1."""
    changed = {}
    for exponents, total in powers.items():
        step, degree, lower = np.ones(1), exponents[target], list(exponents)
        for taken in range(1, degree + 1):
            step = step * -factor
            lower[target] -= 1
            if other is not None:
                lower[other] += 1
            total = total + math.comb(degree, taken) * step * powers[tuple(lower)]
        changed[exponents] = total
    return changed


def multiply(powers: Powers, target: int, factor: Floats) -> Powers:
    """The sums once `target` becomes factor × target."""
    steps = list(itertools.accumulate([factor] * DEGREE, np.multiply, initial=np.ones(1)))
    return {exponents: total * steps[exponents[target]] for exponents, total in powers.items()}


def _divisor(size: Floats) -> Floats:
    return np.where(size > 0, size, 1.0)


@dataclass(frozen=True)
class Moments:
    """One value column; each array has an entry for each group."""

    has_missing: Mask
    infinite: Floats
    """The sum of the values that are infinite: 0 when there is none."""
    origins: dict[int, Floats]
    """By residual."""
    masses: dict[int, Floats]
    """By residual, Σ|bottom|: a batch's say in the origin of a merger."""
    sizes: dict[int, Floats]
    """By variable, the largest |top| or |bottom|. A bottom that is always 1 has no entry."""
    powers: Powers

    @classmethod
    def of(cls, units: Units, groups: int) -> "Moments":
        return _of_plain(units, groups) if units.is_plain else _of_ratios(units, groups)

    @property
    def n(self) -> Ints:
        return np.rint(self.powers[exponents_of()]).astype(np.int64)

    def divisor(self, variable: int) -> Floats:
        return _divisor(self.sizes[variable]) if variable in self.sizes else np.ones(1)

    def bottom_of(self, residual: int) -> int | None:
        return residual + 1 if residual + 1 in self.sizes else None

    def sum_of(self, *variables: int | None) -> Floats:
        return self.powers[exponents_of(*(own for own in variables if own is not None))]

    def take(self, groups: Ints | Codes) -> "Moments":
        return self._mapped(lambda parts: parts[0][groups], [self])

    def moved(self, residual: int, origin: Floats) -> "Moments":
        # Halves, since the distance between two floats may not be one.
        shift = (origin / 2 - self.origins[residual] / 2) / self.divisor(residual) * 2
        shift = shift * self.divisor(residual + 1)
        bottom = self.bottom_of(residual)
        shift[self.masses[residual] == 0] = 0  # No unit's residual depends on the origin.
        powers = subtract(self.powers, residual, shift, bottom)
        return replace(self, origins=self.origins | {residual: origin}, powers=powers)

    def resized(self, variable: int, size: Floats) -> "Moments":
        powers = multiply(self.powers, variable, self.sizes[variable] / _divisor(size))
        return replace(self, sizes=self.sizes | {variable: size}, powers=powers)

    @classmethod
    def merged(cls, parts: list["Moments"], codes: Codes, groups: int) -> "Moments":
        """`codes` gives the group of each entry of the parts, laid end to end."""
        every = cls._mapped(np.concatenate, parts)
        sizes = {at: Tally.of(codes, own, groups).largest for at, own in every.sizes.items()}
        for variable, size in sizes.items():
            every = every.resized(variable, size[codes])
        masses = {at: add_by_code(codes, own, groups) for at, own in every.masses.items()}
        origins = {}
        for residual, mass in every.masses.items():
            own = np.where(mass > 0, every.origins[residual], np.nan)
            shares = np.nan_to_num(own * (mass / masses[residual][codes]))
            origin = Tally.of(codes, own, groups).within_range(add_by_code(codes, shares, groups))
            origins[residual] = _finite(origin)
            every = every.moved(residual, origins[residual][codes])
        return cls(
            add_by_code(codes, every.has_missing.astype(np.float64), groups) > 0,
            add_by_code(codes, every.infinite, groups),
            origins,
            masses,
            sizes,
            {key: add_by_code(codes, total, groups) for key, total in every.powers.items()},
        )

    @staticmethod
    def _mapped(function: Callable[[list[Any]], Any], parts: list["Moments"]) -> "Moments":
        """`function` of each array, given as a list with an entry for each part."""

        def mapped(fields: list[Any]) -> Any:
            if isinstance(fields[0], dict):
                return {key: function([own[key] for own in fields]) for key in fields[0]}
            return function(fields)

        return Moments(*(mapped([vars(part)[name] for part in parts]) for name in vars(parts[0])))

    def plan(self, residual: int = RESIDUAL) -> Plan:
        """For a second pass over the `residual_tops` of the same units."""
        shrink = shrink_for(self.sizes[residual])
        origin = self.origins[residual] * shrink
        return Plan(self.n, shrink, origin if self.bottom_of(residual) is None else 0 * shrink)


def residual_tops(ratio: Ratio, codes: Codes, origins: Floats) -> Floats:
    """The residuals; where the bottom is 1, the tops, since the kernel takes the origin off."""
    if ratio.bottom is None or not len(origins):
        return ratio.top
    return ratio.top - origins[codes] * ratio.bottom


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)


def _of_plain(units: Units, groups: int) -> Moments:
    values = units.ratios[0].top
    tally = Tally.of(units.codes, values, groups)
    n, size = tally.count, _finite(tally.largest)
    origin = _finite(tally.within_range(tally.total / n))
    shrink = shrink_for(size)
    totals = second_pass(units.codes, values, Plan(n, shrink, origin * shrink), n, None)
    count = n.astype(np.float64)
    sums = dict(zip(all_exponents([RESIDUAL]), [count, *totals[FIRST : FOURTH + 1]], strict=True))
    return Moments(
        tally.missing > 0,
        np.where(tally.has_infinite, tally.total, 0.0),
        {RESIDUAL: origin},
        {RESIDUAL: count},
        {RESIDUAL: size},
        multiply(sums, RESIDUAL, 1 / (shrink * _divisor(size))),
    )


def _of_ratios(units: Units, groups: int) -> Moments:
    from pandas_randci.engine import row_kernels

    codes = units.used_codes
    counts = np.ones(len(codes)) if units.counts is None else units.counts
    origins, masses, sizes, variables = {}, {}, {}, {}
    infinite = np.zeros(groups)

    def tally(values: Floats) -> Tally:
        return Tally.of(codes, values, groups)

    def by_unit(by_group: Floats) -> Floats:
        return np.append(by_group, 1.0)[codes]

    for residual, ratio in zip((RESIDUAL, COVARIATE), units.ratios, strict=False):
        tops, bottom = tally(ratio.top), ratio.bottom
        infinite[tops.has_infinite] = np.nan
        sizes[residual] = _finite(tops.largest)
        if bottom is None:
            masses[residual] = tally(counts).total
            origin = tops.within_range(tally(ratio.top * counts).total / masses[residual])
        else:
            # With the signs taken out, bottoms that cancel cannot send the origin far off.
            masses[residual] = _finite(tally(np.abs(bottom) * counts).total)
            origin = tally(ratio.top * np.sign(bottom) * counts).total / masses[residual]
            sizes[residual + 1] = _finite(tally(bottom).largest)
            variables[residual + 1] = bottom
        origins[residual] = _finite(origin)
        variables[residual] = ratio.top - by_unit(origins[residual]) * (
            1 if bottom is None else bottom
        )
    present = sorted(variables)
    scaled = np.array([variables[at] / by_unit(_divisor(sizes[at])) for at in present])
    keys = all_exponents(present)
    sums, room = np.zeros((groups, len(keys))), np.empty((len(present), DEGREE + 1))
    exponents = np.ascontiguousarray(np.array(keys)[:, present])
    row_kernels.product_sums(sums, read_only(codes), scaled, read_only(counts), exponents, room)
    has_missing = np.bincount(units.codes[codes != units.codes], minlength=groups) > 0
    powers = dict(zip(keys, np.ascontiguousarray(sums.T), strict=True))
    return Moments(has_missing, infinite, origins, masses, sizes, powers)

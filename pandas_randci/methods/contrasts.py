"""Comparisons of a group's mean A with its reference's B, as pivots for any a·A − b·B.

A difference is a = b = 1, and a lift searches over b.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Ints
from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.pseudo_values import PseudoValues
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.base import DifferenceMethod, PivotMethod
from pandas_randci.methods.ends import Status, are_equal, classify
from pandas_randci.methods.pivot import Pivot

Factor: TypeAlias = Floats | float


class Contrast(ABC):
    """Each array has an entry for each comparison."""

    @abstractmethod
    def sides(self, a: Factor, b: Factor) -> tuple[Sums, ...]:
        """The sums of a·A and of b·B; for matched units, the sums of their difference alone."""

    @abstractmethod
    def take(self, which: Ints) -> "Contrast": ...

    def means(self) -> tuple[Floats, Floats]:
        """A and B, whose difference is the estimate."""
        group, reference = self.sides(1.0, 1.0)
        return group.mean, reference.mean

    def estimate(self, a: Factor, b: Factor) -> Floats:
        first, *others = self.sides(a, b)
        if not others:
            return first.mean
        is_noise = (first.std == 0) & (others[0].std == 0) & are_equal(first.mean, others[0].mean)
        return np.where(is_noise, 0.0, first.mean - others[0].mean)


def pivot_of(method: PivotMethod, sides: tuple[Sums, ...]) -> Pivot:
    if len(sides) == 1:
        return method._pivot(sides[0])
    assert isinstance(method, DifferenceMethod)
    return method._difference(*sides)


def status_of(method: PivotMethod, sides: tuple[Sums, ...], skipna: bool) -> AnyArray:
    each = [classify(sums, method._usable(sums.n), skipna) for sums in sides]
    status: AnyArray = np.max(each, axis=0)
    # One constant side still leaves the difference an error.
    status[(status == Status.constant) & (each[0] != each[-1])] = Status.ok
    return status


@dataclass(frozen=True)
class Independent(Contrast):
    group: Sums
    reference: Sums

    def sides(self, a: Factor, b: Factor) -> tuple[Sums, ...]:
        return self.group.times(a), self.reference.times(b)

    def take(self, which: Ints) -> Contrast:
        return Independent(self.group.take(which), self.reference.take(which))


@dataclass(frozen=True)
class Adjusted(Contrast):
    """Each mean less θ × (its covariate's mean − the covariate's mean in both groups): CUPED."""

    group: PseudoValues
    reference: PseudoValues
    slope: Floats
    centre: Floats
    share: Floats
    """The group's share of the units."""

    @classmethod
    def of(cls, group: PseudoValues, reference: PseudoValues) -> "Adjusted":
        group_mean, group_length, group_slope = group.covariate_line()
        reference_mean, reference_length, reference_slope = reference.covariate_line()
        n, m, length = (
            group.moments.n,
            reference.moments.n,
            np.hypot(group_length, reference_length),
        )
        slope = (group_length / length) ** 2 * group_slope + (
            reference_length / length
        ) ** 2 * reference_slope
        warn_later(
            Message(
                "The covariate is constant within the groups of {count} comparison(s), which are "
                "left unadjusted. Check that it names the right column."
            ),
            int(((length == 0) & (np.minimum(n, m) > 1)).sum()),
        )
        centre = reference_mean + n / (n + m) * (group_mean - reference_mean)
        return cls(group, reference, np.where(length > 0, slope, 0.0), centre, n / (n + m))

    def sides(self, a: Factor, b: Factor) -> tuple[Sums, ...]:
        # The centre is estimated too. Written out in the two groups' means, it leaves this slope.
        slope = self.slope * (a * (1 - self.share) + b * self.share)
        return self.group.sums(a, slope, self.centre), self.reference.sums(b, slope, self.centre)

    def take(self, which: Ints) -> Contrast:
        numbers = self.slope[which], self.centre[which], self.share[which]
        return Adjusted(self.group.take(which), self.reference.take(which), *numbers)


@dataclass(frozen=True)
class Paired(Contrast):
    differences: PseudoValues
    """Of A − B, with B in the place of a covariate."""

    def sides(self, a: Factor, b: Factor) -> tuple[Sums, ...]:
        return (self.differences.sums(a, b - a),)

    def means(self) -> tuple[Floats, Floats]:
        return self.estimate(1.0, 0.0), -self.estimate(0.0, 1.0)

    def take(self, which: Ints) -> Contrast:
        return Paired(self.differences.take(which))

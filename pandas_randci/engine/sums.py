"""What a method asks of the data, and what it gets back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Ints, Mask, Words
from pandas_randci.engine.streams import Spans


@dataclass(frozen=True)
class Request:
    root: np.uint64
    """The stream of the seed and the method's family."""
    draw: Callable[[Spans], AnyArray] | None = None
    """Makes the weights v; without it every row weighs 1."""
    keep_rows: bool = False
    complete_rows: bool = False
    """Drop a row from all columns when any of them misses it."""
    correlations: bool = False
    skips_empty_units: bool = False
    degree: int = 4
    """The highest power of the deviations that the method uses."""

    @property
    def needs_second_pass(self) -> bool:
        """Whether moments that merge are not enough."""
        return self.draw is not None or self.correlations


@dataclass(frozen=True)
class GroupedRows:
    """The usable values, group after group, and each group's stream."""

    values: Floats
    streams: Words


@dataclass(frozen=True)
class Sums:
    """One column's summary; each array has an entry per group."""

    n: Ints
    has_missing: Mask
    has_infinite: Mask
    has_negative: Mask
    """Whether some unit's numerator or denominator is negative."""
    mean: Floats
    std: Floats
    """With n − 1; exactly 0 when all values are equal."""
    skew: Floats
    """The third central moment over the second to the power 1.5, with no bias adjustment."""
    kurtosis: Floats
    """The fourth central moment over the square of the second. Both are 0 for equal values."""
    dependence: Floats
    """Of a ratio's errors e with its denominators x: Σex / (√Σe² · Σx). 0 for a plain mean."""
    random_weight_sum: Floats
    random_weight_squares: Floats
    weighted_deviations: Floats
    """Σ v (x − mean) / std."""
    rows: GroupedRows | None = None
    with_empty: "Sums | None" = None
    """The sums before `without`."""

    @property
    def shown(self) -> "Sums":
        """Those whose n and std a table shows."""
        return self.with_empty or self

    def without(self, empty: Ints) -> "Sums":
        """As if these many units of each group, whose errors are 0, were not there."""
        n = self.n - empty
        share = n / self.n
        return replace(
            self,
            n=n,
            has_infinite=self.has_infinite & (n > 0),
            std=self.std * share * np.sqrt((self.n - 1) / (n - 1)),
            skew=self.skew * np.sqrt(share),
            kurtosis=self.kurtosis * share,
            with_empty=self,
        )

    @classmethod
    def joined(cls, parts: list["Sums"]) -> "Sums":
        if len(parts) == 1:
            return parts[0]
        names = vars(parts[0]).keys() - {"rows", "with_empty"}
        arrays: dict[str, Any] = {
            n: np.concatenate([vars(part)[n] for part in parts]) for n in names
        }
        return cls(**arrays)

    def take(self, groups: Ints) -> "Sums":
        arrays: dict[str, Any] = {
            name: array[groups] for name, array in vars(self).items() if type(array) is np.ndarray
        }
        return Sums(**arrays, with_empty=self.with_empty and self.with_empty.take(groups))

    def times(self, factor: Floats | float) -> "Sums":
        """The sums of each group's values multiplied by its factor."""
        if isinstance(factor, float) and factor == 1:
            return self
        sign = np.sign(factor)
        return replace(
            self,
            mean=self.mean * factor,
            std=self.std * np.abs(factor),
            skew=self.skew * sign,
            dependence=self.dependence * sign,
            weighted_deviations=self.weighted_deviations * sign,
        )

"""What a method asks of the data, and what it gets back."""

from collections.abc import Callable
from dataclasses import dataclass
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
    mean: Floats
    std: Floats
    """With n − 1; exactly 0 when all values are equal."""
    skew: Floats
    """The third central moment over the second to the power 1.5, with no bias adjustment."""
    random_weight_sum: Floats
    random_weight_squares: Floats
    weighted_deviations: Floats
    """Σ v (x − mean) / std."""
    rows: GroupedRows | None = None

    @classmethod
    def joined(cls, parts: list["Sums"]) -> "Sums":
        if len(parts) == 1:
            return parts[0]
        names = vars(parts[0]).keys() - {"rows"}
        arrays: dict[str, Any] = {
            n: np.concatenate([vars(part)[n] for part in parts]) for n in names
        }
        return cls(**arrays)

    def take(self, groups: Ints) -> "Sums":
        return Sums(**{name: own[groups] for name, own in vars(self).items() if name != "rows"})

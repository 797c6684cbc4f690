"""The interval for values in a known range."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Ints, Mask
from pandas_randci.common.messages import Message
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.base import Method
from pandas_randci.methods.ends import Status
from pandas_randci.methods.gaffke import lower_ends


@dataclass(frozen=True)
class Bounded(Method):
    """Gaffke's bound on each side. An open side of the range gives an infinite end."""

    bounds: tuple[float, float] = (-np.inf, np.inf)
    name: str = ""
    _needs_rows: ClassVar[bool] = True

    def _for_column(self, name: str, bounds: tuple[float, float] | None) -> Method:
        if bounds is None:
            raise ValueError(
                Message(
                    "{method='bounded'} needs the range of the values, and has none for {name}. "
                    "Pass it as in {bounds=(0, 1)}, or use {method='calibrated'}.",
                    name=name,
                )
            )
        return Bounded(bounds, name)

    def _usable(self, n: Ints) -> Mask:
        return n >= 1

    def _ends(self, sums: Sums, status: AnyArray, tail: float) -> tuple[Floats, Floats]:
        status[status == Status.constant] = Status.ok
        assert sums.rows is not None
        values, (lowest, highest) = sums.rows.values, self.bounds
        outside = (values < lowest) | (values > highest)
        if outside.any():
            raise ValueError(
                Message(
                    "There is a value of {value!r} in {name}, outside its bounds from "
                    "{lowest:g} to {highest:g}. Correct the value, or widen the bounds to every "
                    "value that can occur.",
                    value=float(values[outside][0]),
                    name=self.name,
                    lowest=lowest,
                    highest=highest,
                )
            )
        usable = (sums.n > 0) & ~sums.has_infinite
        if not usable.all():
            values = values[np.repeat(usable, sums.n)]
        low, high = np.full(len(usable), -np.inf), np.full(len(usable), np.inf)
        if np.isfinite(lowest):
            low[usable] = lower_ends(values, sums.n[usable], lowest, tail)
        if np.isfinite(highest):
            high[usable] = -lower_ends(-values, sums.n[usable], -highest, tail)
        return low, high

"""What the paper's methods share: weights w, a window θ and the pivot on v = w − θ."""

from abc import abstractmethod

import numpy as np

from pandas_randci.common.arrays import Floats, Ints
from pandas_randci.common.checks import check_choice, check_number
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.classical import NormalPivotMethod
from pandas_randci.methods.weight_moments import WeightMoments


class WindowedMethod(NormalPivotMethod):
    window: float | None
    srf: float | None
    normalizer: str

    def _check_shared_fields(self) -> None:
        check_choice("normalizer", self.normalizer, ("expected", "empirical"))
        if self.window is not None and self.srf is not None:
            raise ValueError(
                "window and srf contradict each other: each fixes the other. Pass one."
            )
        for name in ("window", "srf"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, check_number(name, getattr(self, name)))

    def _describe(self, *leading: str, **fields: object) -> str:
        """A repr that leaves out the defaults."""
        fields |= {"window": self.window, "srf": self.srf}
        if self.normalizer != "expected":
            fields["normalizer"] = self.normalizer
        named = (f"{name}={value!r}" for name, value in fields.items() if value is not None)
        return f"{type(self).__name__}({', '.join((*leading, *named))})"

    @abstractmethod
    def _raw_moments(self, n: int | None) -> WeightMoments:
        """The moments of w, before the window is taken off."""

    @abstractmethod
    def _window_at(self, n: int | None) -> float: ...

    @abstractmethod
    def _mean_squares(self, n: Ints) -> Floats | float:
        """E v² at each count of rows."""

    def _weight_moments(self, n: int | None) -> WeightMoments:
        return self._raw_moments(n).minus(self._window_at(n))

    def _normalizer(self, sums: Sums) -> Floats:
        if self.normalizer == "empirical":
            return sums.random_weight_squares
        return sums.n.astype(np.float64) * self._mean_squares(sums.n)

"""The default method, and Hall's interval, which is the same with nothing flipped."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Ints
from pandas_randci.common.checks import check_number
from pandas_randci.common.messages import Message
from pandas_randci.engine.dealing import deal_balls
from pandas_randci.engine.streams import Spans
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.base import DifferenceMethod
from pandas_randci.methods.flip_law import BlendedLaw, FlipLaw
from pandas_randci.methods.pivot import Law, Pivot, Student, difference_parts
from pandas_randci.methods.weight_moments import WeightMoments


@dataclass(frozen=True)
class SignFlip(DifferenceMethod):
    """Give k rows, chosen at random, the weight −1 and the others +1; then correct for skewness.

    With ρ = 1 − 2k/n, the weighted mean has the standard error S / (ρ√n). Hall's (1992)
    transformation removes the skewness that is left, and the quantiles are exact for normal data.

    Parameters
    ----------
    fraction : float, optional
        The share of rows to flip, from 0 (Hall's interval) up to but not including 0.5. By default
        k = min((n + 2) // 4, isqrt(2n), (n − 1) // 2), so the extra width fades as n grows.

    Examples
    --------
    >>> rc.weights(range(10), method=rc.SignFlip(fraction=0.2), rng=1).value_counts().to_dict()
    {1.0: 8, -1.0: 2}
    """

    fraction: float | None = None
    _family: ClassVar[str] = "signflip"

    def __post_init__(self) -> None:
        if self.fraction is not None:
            object.__setattr__(self, "fraction", check_number("fraction", self.fraction))
            if not 0 <= self.fraction < 0.5:
                raise ValueError(
                    Message(
                        "fraction must be at least 0 and below 0.5, not {fraction:g}: "
                        "at a half the weights cancel. Try 0.25.",
                        fraction=self.fraction,
                    )
                )

    def _flips(self, n: Ints) -> Ints:
        if self.fraction is None:
            wanted = np.minimum((n + 2) // 4, np.sqrt(2 * n).astype(np.int64))
        else:
            wanted = (self.fraction * n + 0.5).astype(np.int64)
        flips: Ints = np.minimum(wanted, np.maximum(n - 1, 0) // 2)
        return flips

    def _rho(self, n: Ints) -> Floats:
        return (n - 2 * self._flips(n)) / n

    def _draw(self, spans: Spans) -> AnyArray:
        signs = deal_balls(spans, self._flips(spans.n), replace=False)
        signs *= -2
        signs += 1
        return signs

    def _weight_moments(self, n: int | None) -> WeightMoments:
        rho = 1 - 2 * (self.fraction or 0.0) if n is None else float(self._rho(np.array([n]))[0])
        variance = 1 - rho**2
        return WeightMoments(rho, variance, -2 * rho * variance, variance * (1 + 3 * rho**2))

    def _flip_law(self, sums: Sums) -> FlipLaw:
        return FlipLaw(np.maximum(sums.n, 2), self._rho)

    def _law(self, sums: Sums) -> Law:
        return self._flip_law(sums)

    def _kappa(self, sums: Sums) -> Floats:
        """ρ·G₁/√n, with G₁ the bias-adjusted skewness."""
        n = sums.n
        return np.where(
            n > 2, sums.random_weight_sum / n * sums.skew * np.sqrt(n - 1) / (n - 2), 0.0
        )

    def _pivot(self, sums: Sums) -> Pivot:
        return Pivot(*self._centre_and_error(sums), self._law(sums), self._kappa(sums))

    def _difference(self, group: Sums, reference: Sums) -> Pivot:
        centre, error, shares = difference_parts(self._pivot(group), self._pivot(reference))
        kappa = self._kappa(group) * shares.group**3 - self._kappa(reference) * shares.reference**3
        laws = self._flip_law(group), self._flip_law(reference)
        law = BlendedLaw(laws, (shares.group**4, shares.reference**4))
        return Pivot(centre, error, law, kappa)


@dataclass(frozen=True)
class Hall(SignFlip):
    fraction: float | None = field(default=0.0, init=False, repr=False)
    _family: ClassVar[str] = ""
    _degree: ClassVar[int] = 3

    def _law(self, sums: Sums) -> Law:
        return Student(np.maximum(sums.n - 1, 1))

"""Moments of the weights, and the window that gives them a wanted skewness reduction."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pandas_randci.common.arrays import Floats
from pandas_randci.common.messages import Message
from pandas_randci.methods.solving import solve_increasing


@dataclass(frozen=True)
class WeightMoments:
    """The mean and the second to fourth central moments: floats, or arrays of one shape."""

    mean: Any
    variance: Any
    third: Any
    fourth: Any

    def minus(self, window: Any) -> "WeightMoments":
        return replace(self, mean=self.mean - window)

    @property
    def mean_square(self) -> Any:
        return self.variance + self.mean**2

    @property
    def mean_cube(self) -> Any:
        return self.third + 3 * self.mean * self.variance + self.mean**3

    @property
    def mean_fourth(self) -> Any:
        mean = self.mean
        return self.fourth + 4 * mean * self.third + 6 * mean**2 * self.variance + mean**4

    @property
    def rho(self) -> Any:
        return self.mean / np.sqrt(self.mean_square)

    @property
    def srf(self) -> Any:
        return self.mean_cube / self.mean_square**1.5

    @property
    def kurtosis_factor(self) -> Any:
        """E v⁴ / (E v²)²."""
        return self.mean_fourth / self.mean_square**2

    @property
    def skewness(self) -> Any:
        return self.third / self.variance**1.5


def _srf_at(offset: Floats, skewness: Floats) -> Floats:
    """The SRF when the mean is `offset` standard deviations above the window."""
    return (skewness + 3 * offset + offset**3) / (1 + offset**2) ** 1.5


def _turning_points(skewness: Floats) -> tuple[Floats, Floats]:
    """The offsets between which the SRF rises from its least value to its greatest."""
    root = np.sqrt(skewness**2 + 4)
    return (-skewness - root) / 2, (-skewness + root) / 2


def windows_for(moments: WeightMoments, srf: float) -> Floats:
    """The window nearest the mean with this SRF; NaN where there is none."""
    skewness = np.atleast_1d(moments.skewness)
    low, high = _turning_points(skewness)
    reachable = (_srf_at(low, skewness) <= srf) & (srf <= _srf_at(high, skewness))

    def miss_and_slope(offset: Floats, which: Any) -> tuple[Floats, Floats]:
        slope = 3 * (1 - offset**2 - skewness[which] * offset) / (1 + offset**2) ** 2.5
        return _srf_at(offset, skewness[which]) - srf, slope

    offsets = solve_increasing(miss_and_slope, np.where(reachable, 0.0, np.nan), low, high)
    windows: Floats = moments.mean - offsets * np.sqrt(moments.variance)
    return windows


def window_for(moments: WeightMoments, srf: float) -> float:
    """`windows_for` one law, refusing an SRF that it cannot reach."""
    with np.errstate(all="ignore"):
        window = float(windows_for(moments, srf)[0])
    if np.isnan(window):
        skewness = np.atleast_1d(moments.skewness)
        least, most = (_srf_at(point, skewness)[0] for point in _turning_points(skewness))
        raise ValueError(
            Message(
                "{srf=} cannot be reached: these weights give an SRF from {least:.4f} to "
                "{most:.4f}. Choose a target in that range, such as 1e-4.",
                srf=srf,
                least=least,
                most=most,
            )
        )
    return window


def is_at_mean(moments: WeightMoments, window: Any) -> Any:
    return np.abs(moments.mean - window) <= 1e-9 * np.sqrt(moments.variance)


def refuse_skewed_at_mean(moments: WeightMoments, window: float) -> None:
    if is_at_mean(moments, window) and np.abs(moments.skewness) > 1e-9:
        raise ValueError(
            Message(
                "{window=} is the mean of these skewed weights. The interval would never "
                "shrink, and the pivot would stay skewed. Move the window off the mean, or pass "
                "{srf=1e-4} to have it chosen.",
                window=float(window),
            )
        )

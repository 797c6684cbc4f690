"""The paper's Methods I and II: independent weights from any distribution."""

import functools
import math
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar

from pandas_randci.common.arrays import Floats, Ints
from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.streams import Spans
from pandas_randci.engine.sums import Request
from pandas_randci.methods.distributions import Distribution, is_distribution
from pandas_randci.methods.weight_moments import (
    WeightMoments,
    is_at_mean,
    refuse_skewed_at_mean,
    window_for,
)
from pandas_randci.methods.windowed import WindowedMethod


def distribution_moments(distribution: object) -> WeightMoments:
    """The moments of weights from `distribution`, if it meets the paper's conditions."""
    if not is_distribution(distribution):
        raise TypeError(
            Message(
                "distribution must come from SciPy, as scipy.stats.chi2(7) does, not {given!r}.",
                given=distribution,
            )
        )
    law = Distribution(distribution)
    mean, variance, skewness, kurtosis = law.moments()
    if variance == 0:
        raise ValueError(
            Message("{law} is constant, so it randomizes nothing. Use {method='z'}.", law=law)
        )
    if not math.isfinite(mean + variance + skewness):
        raise ValueError(
            Message(
                "{law} has no finite third moment, which the weights need. Check its parameters, "
                "or choose a distribution with lighter tails.",
                law=law,
            )
        )
    return WeightMoments(mean, variance, skewness * variance**1.5, (kurtosis + 3) * variance**2)


@dataclass(frozen=True, repr=False)
class IIDWeights(WindowedMethod):
    """Independent weights w from a SciPy distribution: Nasari's Methods I and II.

    With v = w − window, the interval is ΣvX / Σv ± z·S·√(n E v²) / |Σv|.

    Parameters
    ----------
    distribution : SciPy distribution
        Continuous or discrete, with a finite third moment.
    window, srf : float
        Pass one: the window, or the skewness reducing factor E v³ / (E v²)^1.5 that it should
        give. Symmetric weights with the window at their mean are Method II, whose interval never
        shrinks.
    normalizer : {"expected", "empirical"}
        "empirical" puts Σv² in the place of n E v².

    Examples
    --------
    >>> from scipy import stats
    >>> rc.IIDWeights(stats.gamma(3), srf=0.1)
    IIDWeights(gamma(3), srf=0.1)
    """

    distribution: Any
    _: KW_ONLY
    window: float | None = None
    srf: float | None = None
    normalizer: str = "expected"
    _family: ClassVar[str] = "iid"

    def __post_init__(self) -> None:
        self._check_shared_fields()
        refuse_skewed_at_mean(self._moments, self._window)

    def __repr__(self) -> str:
        return self._describe(str(Distribution(self.distribution)))

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached moments, whose class is private."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @functools.cached_property
    def _moments(self) -> WeightMoments:
        return distribution_moments(self.distribution)

    @functools.cached_property
    def _window(self) -> float:
        if self.srf is not None:
            return window_for(self._moments, self.srf)
        if self.window is None:
            raise ValueError(
                Message("{IIDWeights()} needs a window or a target srf. Try {srf=1e-4}.")
            )
        return self.window

    def _request(self, seed: int) -> Request:
        if is_at_mean(self._moments, self._window):
            warn_later(
                Message(
                    "With the window at the weights' mean (Method II), the interval never shrinks "
                    "as n grows. Prefer {method='signflip'}."
                )
            )
        return super()._request(seed)

    def _raw_moments(self, n: int | None) -> WeightMoments:
        return self._moments

    def _window_at(self, n: int | None) -> float:
        return self._window

    def _mean_squares(self, n: Ints) -> float:
        return float(self._weight_moments(None).mean_square)

    def _draw(self, spans: Spans) -> Floats:
        weights = Distribution(self.distribution).draw(spans.uniforms())
        weights -= self._window
        return weights

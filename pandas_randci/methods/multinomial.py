"""The paper's Methods I.1 and I.2: weights from one multinomial draw over the rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from pandas_randci.common.arrays import Floats, Ints, Mask
from pandas_randci.common.checks import check_count, check_flag
from pandas_randci.common.messages import Message
from pandas_randci.engine.dealing import deal_balls
from pandas_randci.engine.streams import Spans, first_slots
from pandas_randci.methods.solving import per_distinct
from pandas_randci.methods.weight_moments import (
    WeightMoments,
    refuse_skewed_at_mean,
    window_for,
    windows_for,
)
from pandas_randci.methods.windowed import WindowedMethod

_DEFAULT_SRF = 1e-4
_MAX_SIZE = 2**31 - 1
# A solved window closer to the mean than this many standard deviations leaves Σv near 0.
_LEAST_OFFSET = 1e-3
_POISSON_ONE = WeightMoments(1.0, 1.0, 1.0, 4.0)


def _checked_probs(probs: Any) -> Floats:
    try:
        values = np.asarray(probs, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise TypeError("probs must be numbers, one for each row.") from error
    if values.ndim != 1 or not (values >= 0).all() or not abs(values.sum() - 1) < 1e-6:
        raise ValueError(
            "probs must be a flat list of probabilities that sum to 1. Divide them by their sum."
        )
    return values / float(values.sum())


def _cell_moments(size: Any, chance: Any, poisson: bool) -> WeightMoments:
    """The moments of one row's count: binomial, or its Poisson limit."""
    mean = size * chance
    if poisson:
        return WeightMoments(mean, mean, mean, mean * (1 + 3 * mean))
    spread = chance * (1 - chance)
    variance = size * spread
    fourth = variance * (1 + 3 * (size - 2) * spread)
    return WeightMoments(mean, variance, variance * (1 - 2 * chance), fourth)


def _pooled(cells: WeightMoments) -> list[float]:
    """The moments of the count of a row picked at random."""
    mean = cells.mean.mean()
    about = cells.minus(mean)
    return [mean, about.mean_square.mean(), about.mean_cube.mean(), about.mean_fourth.mean()]


@dataclass(frozen=True, kw_only=True, repr=False)
class Multinomial(WindowedMethod):
    """Weights w from one Multinomial(size, probs) draw: Nasari's Methods I.1 and I.2.

    With v = w − window, the interval is ΣvX / Σv ± z·S·√(n E v²) / |Σv|.

    Parameters
    ----------
    size : int or function of n, optional
        The number of trials; n by default.
    probs : sequence or function of n, optional
        A probability for each usable row; equal by default. Moments are averaged over the rows.
    window, srf : float, optional
        Pass at most one: the window, or the skewness reducing factor that it should give
        (1e-4 by default). A group too small to reach `srf` gets the status ``too_few``.
    limit : bool
        Solve for the window in the Poisson limit (Method I.1), not at each n (Method I.2).
    normalizer : {"expected", "empirical"}
        "empirical" puts Σv² in the place of n E v².

    Examples
    --------
    >>> round(rc.theory.window(rc.Multinomial(), n=10), 6)
    1.260113
    """

    size: int | Callable[[int], int] | None = None
    probs: Sequence[float] | Floats | Callable[[int], Any] | None = None
    window: float | None = None
    srf: float | None = None
    limit: bool = False
    normalizer: str = "expected"
    _family: ClassVar[str] = "multinomial"

    def __post_init__(self) -> None:
        self._check_shared_fields()
        if check_flag("limit", self.limit) and self.window is not None:
            raise ValueError(
                Message("{limit=True} solves for the window, which contradicts window. Pass one.")
            )
        if self.size is not None and not callable(self.size):
            object.__setattr__(self, "size", check_count("size", self.size, 1, _MAX_SIZE))
        n = None
        if self.probs is not None and not callable(self.probs):
            probs = tuple(_checked_probs(self.probs).tolist())
            object.__setattr__(self, "probs", probs)
            n = len(probs)
        if n is not None or (self.size is None and self.probs is None):
            self._window_at(n)

    def __repr__(self) -> str:
        shown = [
            f"{name}=<{getattr(value, '__name__', 'function')}>"
            if callable(value)
            else f"{name}={value!r}"
            for name, value in (("size", self.size), ("probs", self.probs))
            if value is not None
        ]
        return self._describe(*shown, limit=self.limit or None)

    def _sizes(self, n: Ints) -> Ints:
        size = self.size
        if not callable(size):
            return n if size is None else np.full(len(n), size)

        def sizes(n: Ints) -> Floats:
            asked = (size(rows) if rows > 1 else 1 for rows in n.tolist())
            return np.array([check_count("size", value, 1, _MAX_SIZE) for value in asked], float)

        return per_distinct(n, sizes).astype(np.int64)

    def _probs(self, n: int) -> Floats:
        if n < 2:
            return np.ones(1)
        probs = _checked_probs(self.probs(n) if callable(self.probs) else self.probs)
        if len(probs) != n:
            raise ValueError(
                Message(
                    "probs has {entries} entries, but a group has {n} usable rows. For groups of "
                    "different sizes, pass a function from n to its probabilities.",
                    entries=len(probs),
                    n=n,
                )
            )
        return probs

    def _moments(self, n: Ints, poisson: bool = False) -> WeightMoments:
        sizes = self._sizes(n).astype(np.float64)
        if self.probs is None:
            return _cell_moments(sizes, 1 / n, poisson)
        pooled = [
            _pooled(_cell_moments(size, self._probs(rows), poisson))
            for size, rows in zip(sizes, n.tolist(), strict=True)
        ]
        return WeightMoments(*np.reshape(pooled, (-1, 4)).T)

    @property
    def _target(self) -> float:
        return _DEFAULT_SRF if self.srf is None else self.srf

    def _windows(self, n: Ints) -> Floats:
        """NaN where the target gives no usable window."""
        if self.window is not None:
            return np.full(len(n), self.window)
        moments = self._moments(n, self.limit)
        windows = windows_for(moments, self._target)
        off_mean = np.abs(windows - moments.mean) > _LEAST_OFFSET * np.sqrt(moments.variance)
        return np.where(off_mean, windows, np.nan)

    def _raw_moments(self, n: int | None, poisson: bool = False) -> WeightMoments:
        if n is not None:
            with np.errstate(all="ignore"):
                moments = self._moments(np.array([n]), poisson)
            return WeightMoments(*(float(value[0]) for value in vars(moments).values()))
        if self.size is not None or self.probs is not None:
            raise ValueError(
                Message("With its own size or probs, {Multinomial()} has no one limit. Pass n.")
            )
        return _POISSON_ONE

    def _window_at(self, n: int | None) -> float:
        moments = self._raw_moments(n, self.limit)
        window = window_for(moments, self._target) if self.window is None else self.window
        refuse_skewed_at_mean(moments, window)
        return window

    def _usable(self, n: Ints) -> Mask:
        usable: Mask = (n >= 2) & np.isfinite(per_distinct(n, self._windows))
        at_mean = self.window is not None and (self._sizes(n) == self.window * n)[usable].all()
        if (at_mean or not usable.any()) and n.max(initial=0) > 2:
            self._window_at(int(n.max()))  # No group works: give the reason, if there is one.
        return usable

    def _mean_squares(self, n: Ints) -> Floats:
        return per_distinct(n, lambda n: self._moments(n).minus(self._windows(n)).mean_square)

    def _draw(self, spans: Spans) -> Floats:
        chances = None
        if self.probs is not None:
            distinct, places = np.unique(spans.n, return_inverse=True)
            tables = [np.append(0.0, self._probs(n).cumsum()) for n in distinct.tolist()]
            edges = np.concatenate([np.empty(0), *tables])
            first_edge = first_slots(np.array([len(table) for table in tables], np.int64))[places]
            chances = edges, first_edge
        counts = deal_balls(spans, self._sizes(spans.n), replace=True, chances=chances)
        weights = np.repeat(-per_distinct(spans.n, self._windows), spans.count)
        weights += counts
        return weights

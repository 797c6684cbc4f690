"""The paper's theory as tools: skewness reduction, pivots, expansions and Mardia's skewness.

With v = w − θ the weight less its window, SRF = E v³ / (E v²)^1.5 is the factor by which
randomizing multiplies skewness, and ρ = E v / √(E v²). An interval is about 1/|ρ| times as wide as
the classical one. ``n=None`` stands for the limit of large n.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from pandas_randci.common.checks import (
    Seed,
    check_count,
    check_level,
    check_number,
    choose_seed,
)
from pandas_randci.common.warnings import public_call
from pandas_randci.engine.sums import Request
from pandas_randci.methods.base import Method, PivotMethod
from pandas_randci.methods.covariance import Roots, covariance_roots, why_singular
from pandas_randci.methods.distributions import is_distribution
from pandas_randci.methods.iid import distribution_moments
from pandas_randci.methods.registry import choose_method
from pandas_randci.methods.signflip import SignFlip
from pandas_randci.methods.weight_moments import WeightMoments, window_for
from pandas_randci.methods.windowed import WindowedMethod
from pandas_randci.sources.backend import Source
from pandas_randci.sources.columns.per_column import numbers_per_column
from pandas_randci.sources.memory import MemorySource
from pandas_randci.sources.opening import open_source
from pandas_randci.sources.options import Options
from pandas_randci.summing.summaries import Summary, summarize

__all__ = [
    "edgeworth",
    "mardia_skewness",
    "pivot",
    "srf",
    "studentized_edgeworth",
    "tradeoff",
    "window",
]

_MAX_N = 2**53


def _pivot_method(method: object) -> PivotMethod:
    label, chosen = choose_method(method)
    if not isinstance(chosen, PivotMethod):
        raise ValueError(f"method={label!r} has no weights. Choose one such as 'multinomial'.")
    return chosen


def _checked_n(n: int | None) -> int | None:
    return None if n is None else check_count("n", n, 2, _MAX_N)


def _raw_moments(method: object, n: int | None) -> WeightMoments:
    if is_distribution(method):
        return distribution_moments(method)
    return _windowed(method)._raw_moments(n)


def _windowed(method: object) -> WindowedMethod:
    if is_distribution(method):
        raise ValueError("A distribution has no window of its own. Pass a window, or a target srf.")
    chosen = _pivot_method(method)
    if not isinstance(chosen, WindowedMethod):
        raise ValueError(f"method={method!r} has no window. Choose one such as 'multinomial'.")
    return chosen


def _moments(method: object, n: int | None, window: float | None = None) -> WeightMoments:
    if window is not None:
        return _raw_moments(method, n).minus(check_number("window", window))
    chosen = _windowed(method) if is_distribution(method) else _pivot_method(method)
    return chosen._weight_moments(n)


@public_call
def srf(method: Any, *, window: float | None = None, n: int | None = None) -> float:
    """The skewness reducing factor of a method's weights, at its own window or at `window`.

    `method` is a name, a method object or a SciPy distribution.

    >>> round(rc.theory.srf("chi2"), 4), round(rc.theory.srf("signflip", n=100), 2)
    (-0.6228, 0.72)
    """
    return float(_moments(method, _checked_n(n), window).srf)


@public_call
def window(method: Any, *, srf: float | None = None, n: int | None = None) -> float:
    """The window that gives a method's weights the target `srf`; without one, its own window.

    Where two windows reach the target, this is the one between the SRF's two turning points.

    >>> round(rc.theory.window("multinomial", srf=0), 6)
    1.322185
    """
    if srf is None:
        return _windowed(method)._window_at(_checked_n(n))
    return window_for(_raw_moments(method, _checked_n(n)), check_number("srf", srf))


def _tail_term(x: Any, moments: WeightMoments, skewness: float, n: int) -> Any:
    bracket = (3 * moments.rho - moments.srf) * x**2 + moments.srf
    return _normal_density(x) * skewness / (6 * np.sqrt(n)) * bracket


def _normal_density(x: Any) -> Any:
    return np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)


@public_call
def tradeoff(
    method: Any = "signflip",
    values: Sequence[float] | None = None,
    *,
    n: int,
    skewness: float = 1.0,
    confidence_level: float = 0.95,
) -> pd.DataFrame:
    """Accuracy against width, over a range of windows or of flip fractions.

    Parameters
    ----------
    method : name, method object or SciPy distribution
    values : list of float, optional
        Flip fractions for "signflip", and windows for the paper's weights.
    n, skewness
        The sample size, and the skewness of the data.

    Returns
    -------
    DataFrame
        ``srf``, ``rho``, ``width_ratio`` (1/|ρ|) and ``tail_error``: the size of the 1/√n term in
        the error of each tail of the studentized pivot. "signflip" goes on to remove that term
        with the sample's skewness, so there it is what the correction has to take out.

    Examples
    --------
    >>> rc.theory.tradeoff("signflip", [0, 0.25], n=100, skewness=2).round(3)
              srf  rho  width_ratio  tail_error
    fraction
    0.00      1.0  1.0          1.0       0.017
    0.25      0.5  0.5          2.0       0.008
    """
    n, skewness = check_count("n", n, 2, _MAX_N), check_number("skewness", skewness)
    z = scipy.special.ndtri((1 + check_level(confidence_level)) / 2)
    if not is_distribution(method) and isinstance(_pivot_method(method), SignFlip):
        index = pd.Index(np.arange(10) / 20 if values is None else values, name="fraction")
        moments = [SignFlip(fraction)._weight_moments(n) for fraction in index]
    else:
        raw = _raw_moments(method, n)
        windows = raw.mean + np.sqrt(raw.variance) * np.geomspace(0.1, 4, 17)
        index = pd.Index(windows if values is None else values, name="window")
        moments = [raw.minus(check_number("values", window)) for window in index]
    rows = [
        (law.srf, law.rho, 1 / np.abs(law.rho), abs(_tail_term(z, law, skewness, n)))
        for law in moments
    ]
    columns = ["srf", "rho", "width_ratio", "tail_error"]
    return pd.DataFrame(rows, index=index.astype(float), columns=columns)


@public_call
def edgeworth(
    x: ArrayLike, method: Any, *, n: int, skewness: float, excess_kurtosis: float | None = None
) -> Any:
    """P(g ≤ x) for the pivot with the true σ in place of S, by the paper's Edgeworth expansion.

    One term, or two when the data's `excess_kurtosis` is given. The second term treats the
    weights as independent, as the paper does.

    >>> round(float(rc.theory.edgeworth(0, "z", n=25, skewness=2)), 4)
    0.5266
    """
    n, x = check_count("n", n, 2, _MAX_N), np.asarray(x, dtype=float)
    moments = _moments(method, n)
    third = moments.srf * check_number("skewness", skewness)
    correction = (x**2 - 1) * third / (6 * np.sqrt(n))
    if excess_kurtosis is not None:
        kurtosis = check_number("excess_kurtosis", excess_kurtosis) + 3
        fourth = moments.kurtosis_factor * kurtosis - 3
        if not np.isfinite(fourth):
            raise ValueError("These weights have no fourth moment. Leave out excess_kurtosis.")
        correction += (x**3 - 3 * x) * fourth / (24 * n)
        correction += (x**5 - 10 * x**3 + 15 * x) * third**2 / (72 * n)
    return scipy.special.ndtr(x) - _normal_density(x) * correction


@public_call
def studentized_edgeworth(x: ArrayLike, method: Any, *, n: int, skewness: float) -> Any:
    """P(g ≤ x) with S estimated: Φ(x) + φ(x) · γ/(6√n) · [(3ρ − SRF) x² + SRF].

    SRF = 0 alone does not remove this term.

    >>> round(float(rc.theory.studentized_edgeworth(-1.96, "z", n=100, skewness=2)), 4)
    0.0419
    """
    n, x = check_count("n", n, 2, _MAX_N), np.asarray(x, dtype=float)
    term = _tail_term(x, _moments(method, n), check_number("skewness", skewness), n)
    return scipy.special.ndtr(x) + term


def _whitened_summary(source: Source, request: Request) -> tuple[Summary, Roots]:
    if source.is_grouped:
        raise ValueError("data is grouped, but this takes one sample. Pass one group's rows.")
    summary = summarize(source, replace(request, complete_rows=True, correlations=True))
    assert summary.correlations is not None
    if any(sums.has_infinite[0] for sums in summary.sums):
        raise ValueError("data holds an infinite value. Drop that row.")
    n, std = summary.sums[0].n, np.column_stack([sums.std for sums in summary.sums])
    roots = covariance_roots(summary.correlations, std, n, "raise")
    if roots.singular[0]:
        cause = why_singular(summary.correlations[0], int(n[0]), list(source.plan.layout.columns))
        raise ValueError(f"The covariance is singular ({cause}). Drop a column or add rows.")
    return summary, roots


@public_call
def pivot(
    data: Any, mu: Any, *, method: str | Method = "multinomial", rng: Seed = None
) -> "float | pd.Series[float]":
    """The pivot S^(−½) Σv(X − μ) / √(n E v²), with the weights that `interval` gives this seed.

    A float for one column; for several, a Series by column from the complete rows. For
    "signflip" it is the pivot before Hall's transformation.

    >>> round(rc.theory.pivot([3, 1, 4, 1, 5, 9, 2, 6], 2, method="z"), 3)
    1.93
    """
    chosen, source = _pivot_method(method), open_source(data, Options())
    point = numbers_per_column("mu", mu, source.plan.layout)
    summary, roots = _whitened_summary(source, chosen._request(choose_seed(rng)))
    first = summary.sums[0]
    if not chosen._usable(first.n)[0]:
        raise ValueError(f"{first.n[0]} rows are too few for method={method!r}. Use more rows.")
    weighted = [
        (sums.weighted_deviations * sums.std + sums.random_weight_sum * (sums.mean - mean))[0]
        for sums, mean in zip(summary.sums, point, strict=True)
    ]
    values = roots.inverse[0] @ weighted / np.sqrt(chosen._normalizer(first)[0])
    if len(values) == 1:
        return float(values[0])
    return pd.Series(values, index=source.plan.layout.columns, name="pivot")


@public_call
def mardia_skewness(data: Any) -> float:
    """Mardia's skewness of the complete rows: the mean of ((Xᵢ − X̄)ᵀ Σ̂⁻¹ (Xⱼ − X̄))³ over i and j.

    Σ̂ has the divisor n. The sum over pairs equals the sum of the squared third moments of the
    whitened rows, so memory is linear in n. Randomizing multiplies it by SRF².

    >>> round(rc.theory.mardia_skewness([1, 1, 1, 5]), 4)
    1.3333
    """
    source = open_source(data, Options())
    if not isinstance(source, MemorySource):
        raise TypeError("mardia_skewness needs the rows in memory. Load them into pandas first.")
    summary, roots = _whitened_summary(source, Request(np.uint64(0)))
    rows = source.complete_rows() - [sums.mean[0] for sums in summary.sums]
    n = len(rows)
    white = rows @ roots.inverse[0].T * np.sqrt(n / (n - 1))
    return float(sum(np.sum(((white.T * column) @ white / n) ** 2) for column in white.T))

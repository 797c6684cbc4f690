"""Bootstrap intervals, with the quantile rules of R's ``boot.ci``."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import scipy

from pandas_randci.common.arrays import AnyArray, Floats, Ints
from pandas_randci.common.checks import check_choice, check_count
from pandas_randci.common.messages import Message
from pandas_randci.common.progress import progress
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.resampling import resample_means
from pandas_randci.engine.streams import first_slots
from pandas_randci.engine.sums import Sums
from pandas_randci.engine.threads import map_threads, slices
from pandas_randci.methods.base import Method

MAX_RESAMPLES = 10_000_000
_CELLS_PER_BATCH = 1 << 20
# Discrete data gives resamples whose mean equals the sample's; rounding must not split the tie.
_TIE = 1e-12


@dataclass(frozen=True)
class _Resamples:
    """Groups × resamples, in units where each group has mean 0 and standard deviation 1."""

    means: Floats
    errors: Floats | None
    n: Ints
    skew: Floats


def _order_statistics(table: Floats, areas: Floats) -> Floats:
    """Each row's quantiles at rank (R + 1)·area, interpolated on the normal scale."""
    resamples = table.shape[1]
    quarters = slices(len(table), 1 + len(table) // 4)
    map_threads(lambda rows: table[rows].sort(), quarters, worthwhile=len(table) > 8)
    ranks = (resamples + 1) * np.broadcast_to(areas, (len(table), 2))
    ranks = np.where(np.abs(ranks - np.rint(ranks)) < 1e-9, np.rint(ranks), ranks)
    warn_later(
        Message(
            "{count} bootstrap interval(s) end at the most extreme resample, and may be too "
            "short. Raise n_resamples."
        ),
        int(((ranks <= 1) | (ranks >= resamples)).any(axis=1).sum()),
    )
    ranks = np.clip(ranks, 1, resamples)
    below, above = np.floor(ranks), np.ceil(ranks)
    lower, upper = (np.take_along_axis(table, r.astype(np.int64) - 1, 1) for r in (below, above))
    score, lower_score, upper_score = scipy.special.ndtri(
        np.stack([ranks, below, above]) / (resamples + 1)
    )
    between = lower + (score - lower_score) / (upper_score - lower_score) * (upper - lower)
    return np.where((lower == upper) | np.isinf(lower), lower, between)


def _percentile(resamples: _Resamples, areas: Floats) -> Floats:
    return _order_statistics(resamples.means, areas)


def _basic(resamples: _Resamples, areas: Floats) -> Floats:
    return -_order_statistics(resamples.means, areas[::-1])


def _studentized(resamples: _Resamples, areas: Floats) -> Floats:
    means = resamples.means
    # A resample of equal values gives an infinite t, which stays in, as in the paper.
    t = np.where(np.abs(means) <= _TIE, 0.0, means / np.asarray(resamples.errors))
    return -_order_statistics(t, areas[::-1]) / np.sqrt(resamples.n)[:, None]


def _bca(resamples: _Resamples, areas: Floats) -> Floats:
    share_below = np.count_nonzero(resamples.means < -_TIE, axis=1) / resamples.means.shape[1]
    bias = scipy.special.ndtri(share_below)[:, None]
    # The jackknife's acceleration, in closed form for a mean.
    acceleration = (resamples.skew / (6 * np.sqrt(resamples.n)))[:, None]
    score = bias + scipy.special.ndtri(areas)
    # Past the pole of the formula, an end would jump to the other side.
    stretched = score / np.maximum(1 - acceleration * score, 0.0)
    adjusted = scipy.special.ndtr(np.where(np.isinf(bias), bias, bias + stretched))
    return _order_statistics(resamples.means, adjusted)


KINDS: dict[str, Callable[[_Resamples, Floats], Floats]] = {
    "bootstrap-t": _studentized,
    "bca": _bca,
    "percentile": _percentile,
    "basic": _basic,
}


@dataclass(frozen=True)
class Bootstrap(Method):
    """A bootstrap interval. One seed gives all four kinds the same resamples.

    The ends follow ``boot.ci`` in R (Davison and Hinkley, 1997), except that infinite t values
    are kept. It needs the rows in memory.

    Parameters
    ----------
    kind : {"bootstrap-t", "bca", "percentile", "basic"}
    n_resamples : int
        At most 10,000,000.

    Examples
    --------
    >>> method = rc.Bootstrap("bca", n_resamples=1999)
    >>> rc.interval([1, 1, 2, 3, 5, 8, 13, 21], method=method, rng=1)["status"].item()
    'ok'
    """

    kind: str
    n_resamples: int = 9999
    _family: ClassVar[str] = "bootstrap"
    _needs_rows: ClassVar[bool] = True

    def __post_init__(self) -> None:
        check_choice("kind", self.kind, KINDS)
        resamples = check_count("n_resamples", self.n_resamples, 2, MAX_RESAMPLES)
        object.__setattr__(self, "n_resamples", resamples)

    def _ends(self, sums: Sums, status: AnyArray, tail: float) -> tuple[Floats, Floats]:
        ends = np.full((len(sums.n), 2), np.nan)
        for groups, resamples in self._batches(sums):
            ends[groups] = KINDS[self.kind](resamples, np.array([tail, 1 - tail]))
        return sums.mean + sums.std * ends[:, 0], sums.mean + sums.std * ends[:, 1]

    def _batches(self, sums: Sums) -> Iterator[tuple[Ints, _Resamples]]:
        rows = sums.rows
        assert rows is not None
        varying, first = np.flatnonzero(sums.std > 0), first_slots(sums.n)
        with progress("Resampling", int(sums.n[varying].sum()) * self.n_resamples) as advance:
            for batch in slices(len(varying), max(1, _CELLS_PER_BATCH // self.n_resamples)):
                groups = varying[batch]
                n = sums.n[groups]
                starts = first_slots(n)
                values = rows.values[np.repeat(first[groups] - starts, n) + np.arange(n.sum())]
                values -= np.repeat(sums.mean[groups], n)
                values /= np.repeat(sums.std[groups], n)
                # At a large offset, the rounded mean is visibly off the values' own.
                values -= np.repeat(np.add.reduceat(values, starts) / n, n)
                means, errors = resample_means(
                    values,
                    n,
                    rows.streams[groups],
                    self.n_resamples,
                    with_errors=KINDS[self.kind] is _studentized,
                    on_draws=advance,
                )
                yield groups, _Resamples(means, errors, n, sums.skew[groups])

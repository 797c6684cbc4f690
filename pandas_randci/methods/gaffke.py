"""Gaffke's bound: a quantile of Σ Dᵢzᵢ, with D ~ Dirichlet(1, …, 1), found without sampling."""

import itertools

import numpy as np
import scipy

from pandas_randci.common.arrays import Floats, Ints
from pandas_randci.engine.threads import map_threads
from pandas_randci.methods.solving import solve_increasing

_POINTS_PER_TASK = 50_000
# The solver's unit, in standard deviations. It then stops after a step of 1e-4 of one, which
# leaves an error of about that squared.
_SOLVER_UNIT = 1e4
# A unimodal law's median is within √0.6 standard deviations of its mean.
_MEDIAN_REACH = 0.78


def lower_ends(values: Floats, n: Ints, bound: float, tail: float) -> Floats:
    """Each group's `tail` quantile of Σ Dᵢzᵢ, where z is its values and `bound`.

    `values` holds the groups one after another, and `n` their sizes, each at least 1. All values
    are finite and none is below `bound`. The upper ends are ``-lower_ends(-values, n, -upper, …)``.
    """
    if not len(n):
        return np.empty(0)
    edges = np.concatenate([[0], np.cumsum(n)])
    task_of_group = np.cumsum(n + 1) // _POINTS_PER_TASK
    cuts = [0, *(np.flatnonzero(np.diff(task_of_group)) + 1), len(n)]

    def ends(groups: tuple[int, int]) -> Floats:
        begin, end = groups
        return _ends(values[edges[begin] : edges[end]], n[begin:end], bound, tail)

    with np.errstate(all="ignore"):
        return np.concatenate(map_threads(ends, list(itertools.pairwise(cuts))))


def _ends(values: Floats, n: Ints, bound: float, tail: float) -> Floats:
    first_values, sizes = np.cumsum(n) - n, n + 1
    first = first_values + np.arange(len(n))
    points = np.insert(values, first_values, bound)
    largest = np.maximum.reduceat(points, first)
    # The lower tail is the accurate one, so an upper tail is measured down from the top.
    origin, far = np.full(len(n), bound, np.float64), largest
    if tail > 0.5:
        origin, far, tail = far, origin, 1 - tail
    # Halving keeps a span near the largest float finite.
    shrink = np.where(np.isinf(largest - bound), 0.5, 1.0)
    span = far * shrink - origin * shrink
    points *= np.repeat(shrink, sizes)
    points -= np.repeat(origin * shrink, sizes)
    points /= np.repeat(np.where(span == 0, 1.0, span), sizes)
    shares = _unit_quantiles(points, first, sizes, tail)
    ends: Floats = np.clip((origin * shrink + span * shares) / shrink, bound, largest)
    return ends


def _unit_quantiles(points: Floats, first: Ints, sizes: Ints, tail: float) -> Floats:
    """The quantiles, up to the median, for groups that run from 0 to 1 or are all 0."""
    zeros, ones = (np.add.reduceat(points == end, first, dtype=np.int64) for end in (0, 1))
    quantiles = np.zeros(len(sizes))
    two_point = (zeros + ones == sizes) & (ones > 0)
    quantiles[two_point] = scipy.special.betaincinv(ones[two_point], zeros[two_point], tail)
    if (general := zeros + ones < sizes).any():
        mean = np.add.reduceat(points, first) / sizes
        variance = (np.add.reduceat(points**2, first) / sizes - mean**2) / (sizes + 1)
        quantiles[general] = _solve(
            points, first[general], sizes[general], mean[general], variance[general], tail
        )
    return quantiles


def _solve(
    points: Floats, first: Ints, sizes: Ints, mean: Floats, variance: Floats, tail: float
) -> Floats:
    """Newton's method on log P against log m, which is a straight line in the far tail."""
    from pandas_randci.engine import dirichlet_kernels

    deviation = np.sqrt(variance)
    unit = _SOLVER_UNIT * deviation / mean

    def miss_and_slope(point: Floats, which: Ints) -> tuple[Floats, Floats]:
        logs, slopes = np.empty(len(which)), np.empty(len(which))
        m = np.exp(point * unit[which])
        dirichlet_kernels.log_cdf(logs, slopes, points, first[which], sizes[which], m)
        return logs - np.log(tail), slopes * unit[which]

    # The beta law with the same mean and variance.
    concentration = mean * (1 - mean) / variance - 1
    guess = scipy.special.betaincinv(mean * concentration, (1 - mean) * concentration, tail)
    # The point at 1 alone keeps P(Σ Dᵢzᵢ < m) below n·m.
    floor = np.maximum(tail / sizes, 1e-300)
    ceiling = mean + _MEDIAN_REACH * deviation
    start, low, high = (np.log(m) / unit for m in (np.fmax(guess, floor), floor, ceiling))
    return np.exp(solve_increasing(miss_and_slope, start, low, high) * unit)

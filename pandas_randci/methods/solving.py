"""Solving many one-dimensional problems at once, each unaffected by the others."""

from collections.abc import Callable

import numpy as np

from pandas_randci.common.arrays import Floats, Ints

# Newton's next step would be of the order of this squared.
_LAST_STEP = 1e-8
_MOST_STEPS = 200


def solve_increasing(
    value_and_slope: Callable[[Floats, Ints], tuple[Floats, Floats]],
    start: Floats,
    low: Floats,
    high: Floats,
) -> Floats:
    """Roots in [low, high] by Newton's method, bisecting when a step leaves the bracket.

    The function gets points and the numbers of the problems that they belong to. SciPy's
    vectorized solver would do, but it needs SciPy 1.15 and the slow import of scipy.optimize.
    """
    roots = np.clip(start, low, high)
    active = np.flatnonzero(np.isfinite(roots))
    low, high = low[active], high[active]
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        point = roots[active]
        value, slope = value_and_slope(point, active)
        low, high = np.where(value < 0, point, low), np.where(value > 0, point, high)
        step = point - value / slope
        inside = (step >= low) & (step <= high) & np.isfinite(slope)
        roots[active] = np.where(inside, step, (low + high) / 2)
        settled = (inside & (np.abs(step - point) <= _LAST_STEP)) | (high - low <= 1e-13)
        active, low, high = active[~settled], low[~settled], high[~settled]
    return roots


def per_distinct(n: Ints, function: Callable[[Ints], Floats]) -> Floats:
    """`function` of each count, worked out once per distinct count; counts run on the last axis."""
    if len(n) < 2:
        return function(n)
    if n.max() > 4 * len(n):
        distinct, places = np.unique(n, return_inverse=True)
    else:
        present = np.bincount(n) > 0
        distinct, places = np.flatnonzero(present), (present.cumsum() - 1)[n]
    return function(distinct).take(places, axis=-1)

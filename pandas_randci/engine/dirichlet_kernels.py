"""The distribution function of Σ Dᵢzᵢ, for D ~ Dirichlet(1, …, 1) and points z ≥ 0 that include 0.

With dᵢ = zᵢ/m − 1 and independent exponentials E, P(Σ Dᵢzᵢ < m) = P(Σ dᵢEᵢ < 0). That is the
integral of f(s) = 1 / (s·Π(1 + s·dᵢ)), over 2πi, along any path that crosses the real axis upwards
between the poles at 0 and 1. The density of log Σ Dᵢzᵢ at log m is the same integral of n·s·f(s),
for n + 1 points.

The path starts at f's saddlepoint and goes downhill in straight legs. So nothing oscillates or
cancels, even in a far tail or where one point dominates. Downhill always leads away from the real
axis, where all the poles are. The lower half of the path mirrors the upper.
"""

import math

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Ints
from pandas_randci.engine.jit import helper, kernel

_NODES = 8
_ABSCISSAS, _MASSES = np.polynomial.legendre.leggauss(_NODES)
# A leg is short enough for its nodes to integrate f to about 1e-9. These cap its length times the
# slope of log f, times the root of its curvature, and over the distance to the nearest pole.
_MOST_FALL, _MOST_BEND, _MOST_APPROACH = 7.0, 2.5, 0.8
_NEGLIGIBLE = 1e-8
_MOST_STEPS = 200
# A product of this many factors can't overflow on the path.
_FACTORS_AT_ONCE = 1024


@helper
def _saddlepoint(points: Floats, per_m: float) -> float:
    """Where f is least in (0, 1), to a tenth of the dip's width: any nearby start would do."""
    low, high, s = 0.0, 1.0, 0.5
    for _ in range(_MOST_STEPS):
        slope, curvature = -1 / s, 1 / (s * s)
        for point in range(len(points)):
            d = points[point] * per_m - 1
            pull = d / (1 + s * d)
            slope -= pull
            curvature += pull * pull
        if slope * slope < 0.01 * min(curvature, 1 / min(s, 1 - s) ** 2):
            break
        low, high = (s, high) if slope < 0 else (low, s)
        # Newton's step for s(1 − s) × the slope, which has no pole at either end.
        s -= slope / (curvature + slope * (1 / s - 1 / (1 - s)))
        if not low < s < high:
            s = (low + high) / 2
    return s


@helper
def _log_height(points: Floats, per_m: float, s: float) -> float:
    """log f(s), with few logarithms."""
    total, product = 0.0, s
    for point in range(len(points)):
        product *= 1 + s * (points[point] * per_m - 1)
        if not 1e-8 < product < 1e8:
            total, product = total + math.log(product), 1.0
    return -total - math.log(product)


@helper
def _next_leg(points: Floats, per_m: float, saddle: float, offset: complex) -> complex:
    """The step downhill from saddle + offset."""
    pole = 1 / (saddle + offset)
    fall_real, fall_imag = pole.real, pole.imag
    curvature = nearest = abs(pole) ** 2
    for point in range(len(points)):
        d = points[point] * per_m - 1
        pull = d / (1 + saddle * d)
        real, imag = 1 + offset.real * pull, offset.imag * pull
        share = pull / (real * real + imag * imag)
        fall_real += share * real
        fall_imag -= share * imag
        curvature += share * pull
        nearest = max(nearest, share * pull)
    length = min(_MOST_BEND / math.sqrt(curvature), _MOST_APPROACH / math.sqrt(nearest))
    if offset == 0:
        return 1j * length
    downhill = complex(fall_real, -fall_imag)
    return downhill * min(length, _MOST_FALL / abs(downhill)) / abs(downhill)


@helper
def _fill_heights(
    heights: AnyArray, offsets: AnyArray, points: Floats, per_m: float, saddle: float, room: Floats
) -> None:
    """f(saddle + offset) / f(saddle) at each of a leg's nodes."""
    # With real and imaginary parts apart, the loop over the nodes runs on the vector unit.
    x, y, real, imag, log_sizes = room[0], room[1], room[2], room[3], room[4]
    for node in range(len(x)):
        x[node], y[node], log_sizes[node] = offsets[node].real, offsets[node].imag, 0.0
        real[node], imag[node] = 1 + x[node] / saddle, y[node] / saddle
    for point in range(len(points)):
        d = points[point] * per_m - 1
        pull = d / (1 + saddle * d)
        for node in range(len(x)):
            a, b, c, e = real[node], imag[node], 1 + x[node] * pull, y[node] * pull
            real[node], imag[node] = a * c - b * e, a * e + b * c
        if (point + 1) % _FACTORS_AT_ONCE == 0:
            for node in range(len(x)):
                size = math.hypot(real[node], imag[node])
                log_sizes[node] += math.log(size)
                real[node], imag[node] = real[node] / size, imag[node] / size
    for node in range(len(x)):
        heights[node] = math.exp(-log_sizes[node]) / complex(real[node], imag[node])


@kernel
def log_cdf(
    logs: Floats, slopes: Floats, points: Floats, first: Ints, sizes: Ints, m: Floats
) -> None:
    """Fill in each group's log P(Σ Dᵢzᵢ < m) and its slope in log m, for 0 < m < max z."""
    offsets, heights = np.empty(_NODES, np.complex128), np.empty(_NODES, np.complex128)
    room = np.empty((5, _NODES))
    for group in range(len(m)):
        group_points, per_m = points[first[group] : first[group] + sizes[group]], 1 / m[group]
        saddle = _saddlepoint(group_points, per_m)
        corner, area, density = 0j, 0.0, 0.0
        for _ in range(_MOST_STEPS):
            leg = _next_leg(group_points, per_m, saddle, corner)
            for node in range(_NODES):
                offsets[node] = corner + leg * (1 + _ABSCISSAS[node]) / 2
            _fill_heights(heights, offsets, group_points, per_m, saddle, room)
            for node in range(_NODES):
                term = heights[node] * leg * _MASSES[node] / 2
                area += term.imag
                density += (term * (saddle + offsets[node])).imag
            corner += leg
            if abs(heights[-1] * leg) < _NEGLIGIBLE * area:
                break
        logs[group] = _log_height(group_points, per_m, saddle) + math.log(area / math.pi)
        slopes[group] = (len(group_points) - 1) * density / area

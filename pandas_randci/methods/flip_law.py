"""The law of the sign-flip pivot on normal data, and the blend of two that a difference uses.

g = ρT + √((1 − ρ²)(n − 1))·sin φ, where T is Student's with n − 1 degrees of freedom and φ has a
density proportional to cos(φ)^(n − 3). Tail areas are Gauss-Legendre sums over φ.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from pandas_randci.common.arrays import Floats, Ints
from pandas_randci.engine.threads import map_threads, slices
from pandas_randci.methods.interpolating import NODES, interpolated
from pandas_randci.methods.pivot import Normal, student_quantile
from pandas_randci.methods.solving import per_distinct, solve_increasing

# φ beyond this many of its standard deviations has a probability below 1e-18.
_ANGLE_DEVIATIONS = 9.0
# T's tail turns from 0 to 1 over a range of φ. The default's is always gentler than this ratio.
_GENTLE_SHARPNESS = 16.0
_GENTLE_NODES, _SHARP_NODES = 48, 256
_GROUPS_PER_BLOCK = 512
# How many groups repay fitting a piece. A difference asks for each group's quantile several times.
_TAIL_CROWD, _QUANTILE_CROWD = 2 * NODES, NODES // 2
# A difference's p-value stops falling at this normal score, a tail area of 3e-89.
_LARGEST_SCORE = 20.0
# Keeps the ratio of two quantiles finite at the median, where both are 0.
_TINY = 1e-12


@functools.cache
def _gauss_legendre(nodes: int) -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(nodes)


def _integrate(x: Floats, n: Floats, rho: Floats, count: int) -> tuple[Floats, Floats]:
    """The upper tail and the density at x ≥ 0; the arguments are column vectors."""
    df, reach, edge = n - 1, _reach(n, rho), _edge(n)
    nodes, node_weights = _gauss_legendre(count)
    if count == _SHARP_NODES:  # Crowd the nodes around the angle at which T's tail turns.
        turn, width = np.arcsin(np.minimum(x / reach, np.sin(edge))), rho / reach
        first, last = np.arcsinh((-edge - turn) / width), np.arcsinh((edge - turn) / width)
        stretched = (first + last) / 2 + (last - first) / 2 * nodes
        angles, node_weights = turn + width * np.sinh(stretched), node_weights * np.cosh(stretched)
    else:
        angles = edge * nodes
    sines = np.sin(angles)
    node_weights = node_weights * np.exp(
        np.maximum(n - 3, 0) / 2 * np.log1p(-(sines**2) * (1 - 1e-16))
    )
    node_weights /= node_weights.sum(axis=1, keepdims=True)
    t = (x - reach * sines) / rho
    peak = np.exp(-scipy.special.betaln(df / 2, 0.5)) / np.sqrt(df)
    density = peak / rho * np.exp(-n / 2 * np.log1p(t**2 / df))
    return (node_weights * scipy.special.stdtr(df, -t)).sum(axis=1), (node_weights * density).sum(
        axis=1
    )


def _reach(n: Floats, rho: Floats) -> Floats:
    return np.sqrt((1 - rho**2) * (n - 1))


def _edge(n: Floats) -> Floats:
    return np.minimum(np.pi / 2, _ANGLE_DEVIATIONS / np.sqrt(np.maximum(n - 3, 1)))


def _tail_and_density(x: Floats, n: Floats, rho: Floats) -> tuple[Floats, Floats]:
    tail, density = np.empty(len(x)), np.empty(len(x))
    is_sharp = _reach(n, rho) * _edge(n) > _GENTLE_SHARPNESS * rho
    # With nothing flipped, φ drops out.
    counts = np.where(is_sharp, _SHARP_NODES, np.where(rho == 1, 1, _GENTLE_NODES))

    def fill(block: slice) -> None:
        for count in set(counts[block].tolist()):
            rows = block.start + np.flatnonzero(counts[block] == count)
            tail[rows], density[rows] = _integrate(
                x[rows, None], n[rows, None], rho[rows, None], count
            )

    map_threads(fill, slices(len(x), _GROUPS_PER_BLOCK))
    return tail, density


def _quantiles(tail: Floats, n: Floats, rho: Floats) -> tuple[Floats, Floats]:
    """The points x ≥ 0 with these upper tails, and the density there."""
    densities = np.empty(len(n))

    # In asinh(x), the logarithm of a heavy tail is close to a straight line.
    def miss_and_slope(point: Floats, which: Ints) -> tuple[Floats, Floats]:
        area, densities[which] = _tail_and_density(np.sinh(point), n[which], rho[which])
        return np.log(tail[which] / area), densities[which] / area * np.cosh(point)

    student = rho * student_quantile(n - 1, tail)
    guess = np.hypot(student, np.sqrt(1 - rho**2) * scipy.special.ndtri(tail))
    ceiling = np.arcsinh(student + _reach(n, rho)) + 1e-3
    point = solve_increasing(miss_and_slope, np.arcsinh(guess), np.zeros(len(n)), ceiling)
    return np.sinh(point), densities


@functools.lru_cache(maxsize=256)
def _remembered_quantiles(tail: float, n: bytes, rho: bytes) -> Floats:
    counts = np.frombuffer(n)
    smaller_tail = np.full(len(counts), min(tail, 1 - tail))
    return np.copysign(_quantiles(smaller_tail, counts, np.frombuffer(rho))[0], 0.5 - tail)


def _signed_tail(x: Floats, tail_of_size: Floats) -> Floats:
    return np.where(x < 0, 1 - tail_of_size, tail_of_size)


@dataclass(frozen=True)
class FlipLaw:
    n: Ints
    rho_of: Callable[[Ints], Floats]

    def upper_quantile(self, tail: float) -> Floats:
        def quantiles(n: Ints) -> Floats:
            counts, rho = n.astype(np.float64), self.rho_of(n)
            return _remembered_quantiles(tail, counts.tobytes(), rho.tobytes())

        return per_distinct(self.n, quantiles)

    def upper_tail(self, x: Floats) -> Floats:
        log_tails = interpolated(self._log_tail, self.n, _TAIL_CROWD)
        return _signed_tail(x, np.exp(log_tails(np.abs(x), np.arange(len(x)))[0]))

    def _log_tail(self, x: Floats, n: Ints) -> tuple[Floats, Floats]:
        """The logarithm of the upper tail, and its slope."""
        tail, density = _tail_and_density(x, n.astype(np.float64), self.rho_of(n))
        return np.log(tail), -density / tail

    def _log_stretch(self, z: Floats, n: Ints) -> tuple[Floats, Floats]:
        """log(q / z) for the quantile q that matches the normal score z, and its slope."""
        quantile, density = _quantiles(scipy.special.ndtr(-z), n.astype(np.float64), self.rho_of(n))
        normal_density = np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
        quantile, z = np.maximum(quantile, _TINY), np.maximum(z, _TINY)
        return np.log(quantile / z), normal_density / density / quantile - 1 / z


@dataclass(frozen=True)
class BlendedLaw:
    """The law with quantiles z + Σ shareⱼ (qⱼ − z), where z is the normal one."""

    laws: tuple[FlipLaw, FlipLaw]
    shares: tuple[Floats, Floats]

    def upper_quantile(self, tail: float) -> Floats:
        z = Normal().upper_quantile(tail)
        first, second = (law.upper_quantile(tail) - z for law in self.laws)
        return z + self.shares[0] * first + self.shares[1] * second

    def upper_tail(self, x: Floats) -> Floats:
        size = np.abs(x)
        curves = [interpolated(law._log_stretch, law.n, _QUANTILE_CROWD) for law in self.laws]

        def miss_and_slope(z: Floats, which: Ints) -> tuple[Floats, Floats]:
            blend, slope = z.copy(), np.ones(len(z))
            for curve, share in zip(curves, self.shares, strict=True):
                log_stretch, rise = curve(z, which)
                blend += share[which] * z * np.expm1(log_stretch)
                slope += share[which] * (np.exp(log_stretch) * (1 + z * rise) - 1)
            return np.arcsinh(blend) - np.arcsinh(size[which]), slope / np.hypot(1, blend)

        start = np.where(np.isfinite(self.shares[0] + self.shares[1]), size, np.nan)
        ceiling = np.full(len(x), _LARGEST_SCORE)
        scores = solve_increasing(miss_and_slope, start, np.zeros(len(x)), ceiling)
        return _signed_tail(x, scipy.special.ndtr(-scores))

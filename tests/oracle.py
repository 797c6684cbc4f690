"""The formulas in plain NumPy and SciPy, one sample at a time. Shares no code with the package."""

import functools
import math

import numpy as np
from scipy import integrate, linalg, optimize, stats


def flips(n):
    return min((n + 2) // 4, math.isqrt(2 * n), (n - 1) // 2)


def flip_tail(x, n, k):
    """P(g > x), by adaptive quadrature over the probability of the Beta variable."""
    rho = 1 - 2 * k / n
    if k == 0:
        return stats.t.sf(x, n - 1)
    reach, half = math.sqrt((1 - rho**2) * (n - 1)), (n - 2) / 2

    def tail_given(score):
        u = np.sign(score) * (1 - 2 * stats.beta.ppf(stats.norm.sf(np.abs(score)), half, half))
        return stats.t.sf((x - reach * u) / rho, n - 1) * stats.norm.pdf(score)

    scores = np.linspace(-9, 9, 3601 if rho > 0.3 else 72001)
    return integrate.trapezoid(tail_given(scores), scores)


@functools.cache
def flip_quantile(tail, n, k):
    return optimize.brentq(
        lambda x: flip_tail(x, n, k) - tail, 0, stats.t.isf(tail, n - 1) + 10, xtol=1e-10
    )


def hall_inverse(y, kappa):
    """By root finding, not by the closed form."""
    return optimize.brentq(
        lambda g: g + kappa * g**2 / 3 + kappa**2 * g**3 / 27 + kappa / 6 - y, -1e4, 1e4, xtol=1e-13
    )


def flip_parts(x, v):
    n, rho = len(x), v.mean()
    return v @ x / v.sum(), x.std(ddof=1) / (rho * math.sqrt(n)), rho


def signflip_interval(x, v, tail=0.025):
    n = len(x)
    centre, error, rho = flip_parts(x, v)
    kappa = rho * stats.skew(x, bias=False) / math.sqrt(n) if n > 2 else 0.0
    q = flip_quantile(tail, n, int((v < 0).sum()))
    return centre - error * hall_inverse(q, kappa), centre - error * hall_inverse(-q, kappa)


def signflip_difference(samples, tail=0.025):
    """`samples` is the group's (x, v), then the reference's."""
    z, centre, variance, third, blend = stats.norm.isf(tail), 0.0, 0.0, 0.0, 0.0
    for sign, (x, v) in zip((1, -1), samples, strict=True):
        own_centre, error, rho = flip_parts(x, v)
        centre += sign * own_centre
        variance += error**2
        third += sign * stats.kstat(x, 3) / (len(x) * rho) ** 2
        blend += error**4 * (flip_quantile(tail, len(x), int((v < 0).sum())) - z)
    q, kappa = z + blend / variance**2, third / variance**1.5
    return tuple(centre - math.sqrt(variance) * hall_inverse(y, kappa) for y in (q, -q))


def paper_interval(x, v, mean_square, tail=0.025):
    half = stats.norm.isf(tail) * x.std(ddof=1) * math.sqrt(len(x) * mean_square) / abs(v.sum())
    return v @ x / v.sum() - half, v @ x / v.sum() + half


def multinomial_moment(n, window, power):
    counts = np.arange(n + 1)
    return stats.binom.pmf(counts, n, 1 / n) @ (counts - window) ** power


def mean_square(method, v):
    """E v² of a named method; the multinomial's window is read off its weights."""
    if method.startswith("multinomial"):
        return multinomial_moment(len(v), 1 - v.mean(), 2)
    return {
        "chi2": 14 + (7 - 9.3) ** 2,
        "bernoulli": 2 / 9 + (1 / 3 - 0.58) ** 2,
        "gaussian": 1,
        "z": 1,
    }[method]


def interval(method, x, v, tail=0.025):
    if method in ("signflip", "hall"):
        return signflip_interval(x, v, tail)
    if method == "t":
        return tuple(stats.ttest_1samp(x, 0).confidence_interval(1 - 2 * tail))
    return paper_interval(x, v, mean_square(method, v), tail)


def vector_pivot(rows, v, mean_square, mu):
    root = linalg.sqrtm(np.atleast_2d(np.cov(rows, rowvar=False))).real
    return np.linalg.solve(root, v @ (rows - mu)) / math.sqrt(len(rows) * mean_square)


def boot_quantile(values, area):
    """Order statistics interpolated on the normal scale (Davison and Hinkley, equation 5.8)."""
    scores = stats.norm.ppf(np.arange(1, len(values) + 1) / (len(values) + 1))
    return np.interp(stats.norm.ppf(area), scores, np.sort(values))


def bootstrap_interval(kind, x, positions, tail=0.025):
    resamples, areas = x[positions], np.array([tail, 1 - tail])
    means = resamples.mean(axis=1)
    if kind == "percentile":
        return boot_quantile(means, areas)
    if kind == "basic":
        return 2 * x.mean() - boot_quantile(means, areas[::-1])
    if kind == "bootstrap-t":
        t = (means - x.mean()) / stats.sem(resamples, axis=1)
        return x.mean() - stats.sem(x) * boot_quantile(t, areas[::-1])
    jackknife = (x.sum() - x) / (len(x) - 1)
    pull = jackknife.mean() - jackknife
    acceleration = (pull**3).sum() / (6 * (pull**2).sum() ** 1.5)
    bias = stats.norm.ppf((means < x.mean()).mean())
    score = bias + stats.norm.ppf(areas)
    return boot_quantile(means, stats.norm.cdf(bias + score / (1 - acceleration * score)))

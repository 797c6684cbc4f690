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
        group_centre, error, rho = flip_parts(x, v)
        centre += sign * group_centre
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
    if method == "calibrated":
        return calibrated_interval(x, tail=tail)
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


def shape(x):
    """κ and λ. A constant sample has neither."""
    e = x - x.mean()
    if not e.any():
        return 0.0, 0.0
    return (e**3).sum() / (e @ e) ** 1.5, (e**4).sum() / (e @ e) ** 2 - 1 / len(x)


def bent(kappa, b, t):
    return kappa / 6 + (t + b * t**2 if b >= 0 else math.log1p(2 * abs(b) * t) / (2 * abs(b)))


def reach(kappa, heaviness, coupling, n, t):
    distance = bent(kappa, kappa * (1 / 3 + 2 / math.sqrt(n)) + heaviness - coupling, t)
    return max(distance, t) if round(n, 9) < 5 else distance


def calibrated_interval(x, coupling=0.0, tail=0.025):
    (kappa, heaviness), t = shape(x), stats.t.isf(tail, len(x) - 1)
    return tuple(
        x.mean() + side * stats.sem(x) * reach(side * kappa, heaviness, side * coupling, len(x), t)
        for side in (-1, 1)
    )


def calibrated_difference(a, b, couplings=(0.0, 0.0), tail=0.025):
    n, m = len(a), len(b)
    errors = np.array([stats.sem(a), stats.sem(b)])
    error = math.hypot(*errors)
    shares = errors / error
    df = 1 / (shares**4 @ [1 / (n - 1), 1 / (m - 1)])
    t, signed_cubes = stats.t.isf(tail, df), shares**3 * [1, -1]
    kappas, heavinesses = np.transpose([shape(a), shape(b)])
    kappa, coupling = kappas @ signed_cubes, np.dot(couplings, signed_cubes)

    pooled = np.concatenate([a - a.mean(), b - b.mean()])
    alike = stats.skew(pooled) * (1 / n**2 - 1 / m**2) / (1 / n + 1 / m) ** 1.5
    pooled_error = math.sqrt(pooled @ pooled / (n + m - 2) * (1 / n + 1 / m))
    alike_error = error if errors.all() else max(error, pooled_error)

    pooled_t = stats.t.isf(tail, n + m - 2)

    def distance(side):
        third = pooled_error * max(pooled_t, bent(side * alike, -side * alike / 6, pooled_t))
        return max(
            -math.inf if errors.all() else third,
            error * reach(side * kappa, heavinesses @ shares**4, side * coupling, df + 1, t),
            alike_error * bent(side * alike, side * alike / 3, t),
        )

    return a.mean() - b.mean() - distance(-1), a.mean() - b.mean() + distance(1)


def moderated_intervals(samples, couplings=None, tail=0.025):
    """For one table of two or more samples, some of which vary."""
    positive = [x for x in samples if x.mean() > 0]
    sizes, spreads = np.transpose([(len(x), stats.variation(x, ddof=1) ** 2) for x in positive])
    df, room = (sizes - 1).sum(), (sizes - 1) @ np.maximum(1 - spreads / sizes, 0)
    shared = min((sizes - 1) @ spreads / room, df) if room else df
    everything, found = np.concatenate(samples), []
    for x, coupling in zip(samples, couplings or [0.0] * len(samples), strict=True):
        n, mean = len(x), x.mean()
        if mean == 0:
            found.append((0, -math.log(tail) * (everything @ everything) / everything.sum() / n))
            continue
        weight, prior = n / (n + 30 * (1 + shared)), shared * (1 + 8 / math.sqrt(df))
        blend = weight * x.var(ddof=1) / mean**2 + (1 - weight) * prior
        u = stats.norm.isf(tail) * math.sqrt(blend / n)
        high = max(mean * (1 + u + u**2), mean + stats.t.isf(tail, n - 1) * stats.sem(x))
        events = x.sum() ** 2 / (x @ x)
        low = stats.gamma.ppf(tail, events, scale=mean / events)
        if np.ptp(x):
            low = max(low, calibrated_interval(x, coupling, tail)[0])
        found.append((low, high))
    return np.array(found)


def moderated_difference(a, b, tail=0.025):
    n, m = len(a), len(b)
    deviations = np.concatenate([a - a.mean(), b - b.mean()])
    pooled = deviations @ deviations / (n + m - 2)

    def weight(size):
        return size / (size + 30 * (1 + pooled / np.concatenate([a, b]).mean() ** 2))

    error = math.sqrt(
        sum(
            (weight(len(x)) * x.var(ddof=1) + (1 - weight(len(x))) * pooled) / len(x)
            for x in (a, b)
        )
    )
    kappa = stats.skew(deviations) * (1 / n**2 - 1 / m**2) / (1 / n + 1 / m) ** 1.5
    t, b_per_kappa = stats.t.isf(tail, n + m - 2), (3 * weight(min(n, m)) - 1) / 6
    return tuple(
        a.mean()
        - b.mean()
        + side * error * max(t, bent(side * kappa, side * kappa * b_per_kappa, t))
        for side in (-1, 1)
    )


def difference(method, a, b, couplings=(0.0, 0.0), tail=0.025):
    """For the methods that need no seed."""
    if method == "calibrated":
        return calibrated_difference(a, b, couplings, tail)
    if method == "moderated":
        return moderated_difference(a, b, tail)
    if method == "hall":
        return signflip_difference([(x, np.ones(len(x))) for x in (a, b)], tail)
    return tuple(stats.ttest_ind(a, b, equal_var=False).confidence_interval(1 - 2 * tail))


def lift(difference_at, estimate):
    """The ratios, less 1, on each side of `estimate` at which `difference_at(ratio)` leaves 0."""
    brackets = (estimate / 100, estimate), (estimate, estimate * 100)
    return tuple(
        optimize.brentq(lambda r, end=end: difference_at(r)[end], *bracket, xtol=1e-13) - 1
        for end, bracket in enumerate(brackets)
    )


def pseudo_values(values, per=1.0, weights=1.0, cluster=None):
    """A value for each unit, in the order of the clusters, and the coupling c."""
    y, x = np.broadcast_arrays(np.asarray(weights * values, float), weights * per)
    if cluster is not None:
        unit = np.unique(cluster, return_inverse=True)[1]
        y, x = np.bincount(unit, y), np.bincount(unit, x)
    ratio = y.sum() / x.sum()
    e = (y - ratio * x) / x.sum()
    return ratio + len(y) * e, e @ x / (math.sqrt(e @ e) * x.sum())


def less_covariate(values, covariates, ratio=1.0):
    """The two samples whose means differ by adjusted A − ratio × adjusted B.

    The pooled covariate mean is π_A·q̄_A + π_B·q̄_B. Written out, A − r·B holds q̄_A − q̄_B with the
    coefficient −θ·(π_B + r·π_A), and so that is the slope on each side.
    """
    p, q = (np.concatenate([x - x.mean() for x in pair]) for pair in (values, covariates))
    share, centre = len(values[0]) / len(p), np.concatenate(covariates).mean()
    slope = p @ q / (q @ q) * (1 - share + ratio * share)
    return tuple(
        factor * x - slope * (covariate - centre)
        for factor, x, covariate in zip((1, ratio), values, covariates, strict=True)
    )

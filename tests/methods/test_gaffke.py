import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

from pandas_randci.methods.gaffke import lower_ends
from tests.support import share_tolerance

EXAMPLE = np.array([3.0, 1, 4, 1, 5, 9, 2, 6, 53, 5])
TAILS = [1e-9, 0.025, 0.5, 0.9, 1 - 1e-9]
# In standard deviations of Σ Dᵢzᵢ. A 95% interval is about 4 of them wide.
ACCURACY = 1e-6

quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)
samples = st.lists(st.integers(0, 5) | st.floats(0, 1e6), min_size=1, max_size=30)
tails = st.floats(1e-9, 1 - 1e-9)


def end(values, bound, tail):
    (only,) = lower_ends(np.asarray(values, float), np.array([len(values)]), bound, tail)
    return only


def slack(values, bound):
    points = np.append(values, bound)
    return ACCURACY * points.std() / math.sqrt(len(points) + 1)


def exact_cdf(points, m):
    """The divided difference of (m − z)₊ⁿ over distinct points, in rational arithmetic."""
    points, m = [Fraction(z) for z in points], Fraction(m)
    return sum(
        math.prod((m - z) / (other - z) for other in points if other != z) for z in points if z < m
    )


def race_cdf(points, m):
    """P(Σ (zᵢ − m)Eᵢ < 0): the two sides use up their exponentials one at a time (Varsi)."""
    below, above = m - points[points < m], points[points >= m] - m
    if not len(below) or not len(above):
        return float(not len(above))
    # After each step, chances[i] is that of i terms gone from below and the rest from above.
    chances, won = np.zeros(len(below) + 1), 0.0
    chances[0] = 1.0
    for step in range(len(points) - 1):
        i = np.arange(max(0, step - len(above) + 1), min(step + 1, len(below)))
        reached = chances[i] / (below[i] + above[step - i])
        chances[i] = reached * below[i]
        chances[i + 1] += reached * above[step - i]
        if step - i[0] == len(above) - 1:
            won += chances[i[0]]
    return won


def assert_is_quantile(values, bound, tail, cdf=race_cdf):
    points, m, room = np.append(values, bound), end(values, bound, tail), slack(values, bound)
    if tail > 0.5:
        points, m, tail = -points, -m, 1 - tail
    assert cdf(points, m - room) <= tail <= cdf(points, m + room)


def test_known_interval():
    low, high = end(EXAMPLE, 0, 0.025), -end(-EXAMPLE, -100, 0.025)
    assert_allclose([low, high], [3.158, 38.21], rtol=1e-3)


def test_it_is_a_quantile_of_dirichlet_means():
    draws = np.random.default_rng(0).dirichlet(np.ones(11), 200_000) @ np.append(EXAMPLE, -2)
    assert abs(np.mean(draws < end(EXAMPLE, -2, 0.1)) - 0.1) < share_tolerance(0.1, len(draws))


@pytest.mark.parametrize("tail", TAILS)
@pytest.mark.parametrize("n", [1, 2, 3, 7, 20])
def test_small_samples_against_exact_arithmetic(n, tail):
    assert_is_quantile(np.random.default_rng(n).lognormal(0, 2, n), 0, tail, exact_cdf)


def shapes(n=1200):
    rng = np.random.default_rng(0)
    skewed = rng.lognormal(size=n)
    return {
        "lognormal": (skewed, 0),
        "sorted": (np.sort(skewed), 0),
        "ratings": (rng.integers(1, 6, n), 1),
        "mostly zeros": (skewed * (rng.random(n) < 0.05), 0),
        "outlier": (np.append(skewed * 1e-6, 1e3), 0),
        "outlier below": (-np.append(skewed * 1e-6, 1e3), -1e3),
        "far bound": (skewed, -1e6),
        "two points and a bound": (rng.integers(0, 2, n), -1),
        "2.5% point at the ties": (np.append(np.ones(n), 40), 0),
    }


@pytest.mark.parametrize("tail", [1e-9, 0.025, 1 - 1e-9])
@pytest.mark.parametrize("shape", shapes())
def test_large_samples_of_awkward_shapes(shape, tail):
    assert_is_quantile(*shapes()[shape], tail)


def test_a_long_group_against_quadrature():
    zeros, ones, outlier = 200_000, 100_000, 5_000.0
    values = np.repeat([0, 1, outlier], [zeros - 1, ones, 1])
    m = end(values, 0, 0.025)

    def given_share_of_ones(score):
        rest = stats.beta.ppf(stats.norm.cdf(score), ones, zeros)
        return stats.beta.cdf((m - rest) / (outlier - rest), 1, zeros + ones) * stats.norm.pdf(
            score
        )

    highest = stats.norm.ppf(stats.beta.cdf(m, ones, zeros))
    assert_allclose(integrate.quad(given_share_of_ones, -8, highest)[0], 0.025, rtol=1e-6)


@pytest.mark.parametrize(("k", "n"), [(0, 1), (1, 1), (0, 20), (7, 20), (20, 20), (1, 100_000)])
def test_two_points_give_clopper_and_pearson(k, n):
    values = np.where(np.arange(n) < k, 7.0, 3.0)
    ends = np.array([end(values, 3, 0.025), -end(-values, -7, 0.025)])
    assert_allclose((ends - 3) / 4, stats.binomtest(k, n).proportion_ci(), atol=1e-11)


@pytest.mark.parametrize("tail", TAILS)
def test_equal_values(tail):
    assert end([0.1] * 5, 0.1, tail) == 0.1
    assert_allclose(end([3] * 5, 1, tail), 1 + 2 * tail ** (1 / 5), rtol=1e-12)


@pytest.mark.parametrize(("scale", "shift"), [(1e300, 0), (1e-300, 0), (1, 1e9), (6e306, -26)])
def test_units_do_not_matter(scale, shift):
    moved = end((EXAMPLE + shift) * scale, shift * scale, 0.025)
    assert_allclose(moved / scale - shift, end(EXAMPLE, 0, 0.025), rtol=1e-7)


def test_no_groups():
    assert lower_ends(np.empty(0), np.empty(0, np.int64), 0, 0.025).shape == (0,)


def test_other_groups_and_threads_do_not_matter(monkeypatch):
    rng = np.random.default_rng(0)
    groups = [rng.poisson(mean, n) * 1.0 for n in (1, 3, 60_000, 40) for mean in (0, 0.1, 3)]
    alone = [end(group, 0, 0.025) for group in groups]
    values, n = np.concatenate(groups), np.array([len(group) for group in groups])
    for threads in (1, 3):
        monkeypatch.setattr(
            "pandas_randci.engine.threads.thread_count", lambda count=threads: count
        )
        assert_array_equal(lower_ends(values, n, 0, 0.025), alone)
    assert_array_equal(values, np.concatenate(groups))


@quick
@given(samples, tails)
def test_any_sample_gets_its_quantile(values, tail):
    assert_is_quantile(values, -0.5, tail)


@quick
@given(samples, tails)
def test_row_order_does_not_matter(values, tail):
    assert_allclose(end(sorted(values), 0, tail), end(values, 0, tail), rtol=1e-9, atol=1e-300)


@quick
@given(samples)
def test_levels_are_nested(values):
    ends = [end(values, 0, tail) for tail in (1e-9, 0.01, 0.0101, 0.4999, 0.5, 0.5001, 0.99)]
    assert np.all(np.diff([0, *ends, max(values)]) >= 0)

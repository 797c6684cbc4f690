import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pandas_randci as rc
from pandas_randci import theory
from tests import oracle
from tests.support import STANDARD_ERRORS, share_tolerance


@pytest.mark.parametrize(
    ("method", "srf", "n", "window"),
    [
        ("multinomial", 1e-4, 10, 1.260113),
        ("multinomial", 1e-4, 20, 1.291291),
        ("multinomial", 1e-4, None, 1.322150),
        ("multinomial-limit", None, 10, 1.322150),
        ("multinomial", 0, 10, 1.260146),
        ("multinomial", 0, None, 1.322185),
        ("chi2", 0, None, 8.283044),
        (stats.bernoulli(1 / 3), 0, None, 0.442493),
    ],
)
def test_known_windows(method, srf, n, window):
    assert_allclose(theory.window(method, srf=srf, n=n), window, atol=1e-6)


def test_known_skewness_reducing_factors():
    assert_allclose([theory.srf("chi2"), theory.srf("bernoulli")], [-0.6228, -0.6997], atol=5e-5)
    assert theory.srf("gaussian") == 0
    assert theory.srf("signflip") == theory.srf("t") == 1
    assert_allclose(theory.srf("signflip", n=30), 1 - 14 / 30)
    square, cube = (oracle.multinomial_moment(7, 1.5, power) for power in (2, 3))
    assert_allclose(theory.srf("multinomial", window=1.5, n=7), cube / square**1.5)
    assert_allclose(theory.srf("multinomial", window=1.5), theory.srf(stats.poisson(1), window=1.5))


def test_tradeoff_gives_the_price_of_the_presets():
    for method, window, ratio in [("chi2", 9.3, 1.91), ("multinomial", 1.32215, 3.26)]:
        row = theory.tradeoff(method, [window], n=10**6).iloc[0]
        assert_allclose(row["width_ratio"], ratio, atol=0.005)
        assert_allclose(row["srf"], theory.srf(method), atol=1e-5)
    table = theory.tradeoff(n=100, skewness=2)
    assert table["width_ratio"].is_monotonic_increasing
    assert table["tail_error"].is_monotonic_decreasing
    assert len(theory.tradeoff(stats.gamma(2), n=30)) > 5


@pytest.mark.parametrize("n", [25, 100])
def test_edgeworth_errors_fall_at_their_orders(n):
    """A sum of exponentials is a gamma variable, whose law is known exactly."""
    x = np.linspace(-2.5, 2.5, 21)
    exact = stats.gamma.cdf(n + x * np.sqrt(n), n)
    one = theory.edgeworth(x, "z", n=n, skewness=2)
    two = theory.edgeworth(x, "z", n=n, skewness=2, excess_kurtosis=6)
    assert np.abs(two - exact).max() < n**-1.5 / 10 < np.abs(one - exact).max() < 1 / n / 10


def test_edgeworth_uses_the_weights_own_moments():
    """With weights 0 and 1, the weighted sum is a mixture of gamma variables."""
    n, x, method = 400, np.linspace(-2.5, 2.5, 21), rc.IIDWeights(stats.bernoulli(0.25), window=0)
    ones = np.arange(1, n + 1)[:, None]
    exact = (stats.binom.pmf(ones, n, 0.25) * stats.gamma.cdf(ones + x * 10, ones)).sum(axis=0)
    two = theory.edgeworth(x, method, n=n, skewness=2, excess_kurtosis=6)
    assert np.abs(two - exact).max() < (n / 4) ** -1.5 / 5


@pytest.mark.parametrize("method", ["multinomial", "chi2", rc.SignFlip(0.3)])
def test_the_fourth_moment_of_the_weights(method):
    v = rc.weights(np.zeros(400_000), by=np.arange(400_000) // 20, method=method, rng=0)
    moments = theory._moments(method, 20)
    error = STANDARD_ERRORS * (v**4).sem() + 1e-12
    assert abs((v**4).mean() - moments.kurtosis_factor * moments.mean_square**2) < error


@pytest.mark.slow
@pytest.mark.parametrize("method", ["z", "multinomial"])
def test_the_studentized_term_predicts_the_gap_between_the_tails(method):
    """The 1/n terms are equal in both tails, so the gap isolates the 1/√n term."""
    n, replications, law = 100, 200_000, stats.gamma(4)
    values = pd.Series(law.rvs(n * replications, random_state=1))
    table = rc.test(values, by=values.index // n, popmean=4, method=method, rng=1)
    g = table["statistic"] * np.sign(theory._moments(method, n).rho)
    below, up_to = theory.studentized_edgeworth([-1.96, 1.96], method, n=n, skewness=1)
    gap, tolerance = (g < -1.96).mean() - (g > 1.96).mean(), share_tolerance(0.05, replications)
    assert abs(gap - (below - (1 - up_to))) < tolerance < abs(gap)


def test_mardia_equals_the_sum_over_pairs():
    rows = np.random.default_rng(0).exponential(size=(60, 3)).cumsum(axis=1)
    centred = rows - rows.mean(axis=0)
    pairs = centred @ np.linalg.solve(np.cov(rows.T, bias=True), centred.T)
    assert_allclose(theory.mardia_skewness(rows * [1e9, 1, 1e-3]), np.mean(pairs**3))
    assert_allclose(theory.mardia_skewness(rows[:, 0]), stats.skew(rows[:, 0]) ** 2)


def test_mardia_needs_memory_linear_in_n():
    rows = np.random.default_rng(0).exponential(size=(50_000, 2))
    theory.mardia_skewness(rows)
    tracemalloc.start()
    theory.mardia_skewness(rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * rows.nbytes


def test_randomizing_multiplies_mardias_skewness_by_srf_squared():
    """Exactly so, when each row is paired with each weight in its due proportion."""
    rows = np.random.default_rng(0).exponential(size=(200, 2)).cumsum(axis=1)
    centred = rows - rows.mean(axis=0)
    randomized = np.vstack([(w - 0.58) * centred for w in (0, 0, 1)])
    ratio = theory.mardia_skewness(randomized) / theory.mardia_skewness(rows)
    assert_allclose(ratio, theory.srf("bernoulli") ** 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.srf("bca"), "has no weights"),
        (lambda: theory.srf("signflip", window=1), "has no window"),
        (lambda: theory.srf(stats.expon()), "no window of its own"),
        (lambda: theory.srf(rc.Multinomial(size=5)), "Pass n"),
        (lambda: theory.window("chi2", srf=9), "cannot be reached"),
        (lambda: theory.tradeoff(n=1), "n must be a whole number of at least 2"),
        (lambda: theory.pivot([1, 1, 1], 0), "constant"),
        (lambda: theory.pivot([1, 2], 0), "too few"),
        (lambda: theory.pivot([1, 2, np.inf], 0), "infinite"),
        (lambda: theory.mardia_skewness(pd.Series([1, 2]).groupby([0, 0])), "grouped"),
        (
            lambda: theory.edgeworth(
                0, rc.IIDWeights(stats.t(4), window=1), n=9, skewness=1, excess_kurtosis=0
            ),
            "no fourth moment",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()

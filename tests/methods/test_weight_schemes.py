import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pandas_randci as rc
from tests import oracle
from tests.support import ends

X = np.random.default_rng(0).lognormal(size=12)
RAMP = np.arange(1, 13) / 78


def run(method, x=X):
    v = rc.weights(x, method=method, rng=4).to_numpy()
    return ends(rc.interval(x, method=method, rng=4))[0], v


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("signflip", rc.SignFlip()),
        ("hall", rc.SignFlip(fraction=0)),
        ("chi2", rc.IIDWeights(stats.chi2(7), window=9.3)),
        ("bernoulli", rc.IIDWeights(stats.bernoulli(1 / 3), window=0.58)),
        ("multinomial", rc.Multinomial(size=12, srf=1e-4)),
        ("multinomial-limit", rc.Multinomial(limit=True)),
    ],
)
def test_a_preset_is_its_object(name, method):
    assert_allclose(run(method)[0], run(name)[0], rtol=1e-8)
    assert_allclose(run(pickle.loads(pickle.dumps(method)))[0], run(name)[0], rtol=1e-8)
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(method, dataclasses.fields(method)[0].name, 0)


@pytest.mark.parametrize(("fraction", "flips"), [(0.1, 1), (0.125, 2), (0.3, 4), (0.49, 5)])
def test_a_fraction_sets_the_flips(fraction, flips):
    found, v = run(rc.SignFlip(fraction=fraction))
    assert (v < 0).sum() == flips
    assert_allclose(found, oracle.signflip_interval(X, v), rtol=1e-6)


@pytest.mark.parametrize("law", [stats.gamma(2), stats.poisson(3), stats.beta(5, 1), stats.expon])
def test_iid_weights_reach_a_target_srf(law):
    method = rc.IIDWeights(law, srf=0.2)
    window = rc.theory.window(method)
    square, cube = (law.expect(lambda w, p=p: (w - window) ** p) for p in (2, 3))
    assert_allclose(cube / square**1.5, 0.2, rtol=1e-6)
    found, v = run(method)
    assert_allclose(found, oracle.paper_interval(X, v, square), rtol=1e-6)


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")
def test_scipys_newer_distributions_work_too():
    newer, _ = run(rc.IIDWeights(stats.Normal(mu=1, sigma=2), window=0))
    assert_allclose(newer, run(rc.IIDWeights(stats.norm(1, 2), window=0))[0])


@pytest.mark.parametrize(
    "method",
    [
        rc.IIDWeights(stats.chi2(7), window=9.3, normalizer="empirical"),
        rc.Multinomial(normalizer="empirical"),
    ],
)
def test_the_empirical_normalizer_uses_the_drawn_weights(method):
    found, v = run(method)
    assert_allclose(found, oracle.paper_interval(X, v, np.mean(v**2)))


@pytest.mark.parametrize("probs", [RAMP, lambda n: np.arange(1, n + 1) / (n * (n + 1) / 2)])
@pytest.mark.parametrize("size", [30, lambda n: 2 * n + 6])
def test_multinomial_averages_unequal_rows_moments(size, probs):
    method = rc.Multinomial(size=size, probs=probs, srf=0.05)
    found, v = run(method)
    window, counts = (30 - v.sum()) / 12, np.arange(31)
    chances = stats.binom.pmf(counts, 30, RAMP[:, None]).mean(axis=0)
    square, cube = (chances @ (counts - window) ** power for power in (2, 3))
    assert_allclose(v + window, np.round(v + window), atol=1e-9)
    assert_allclose(cube / square**1.5, 0.05)
    assert_allclose(found, oracle.paper_interval(X, v, square))


def test_two_rows_are_too_few_for_the_solved_multinomial():
    with pytest.warns(rc.RandCIWarning, match="1 too_few"):
        table = rc.interval([1, 2, 3, 5, 9], by=list("aabbb"), method="multinomial")
    assert list(table["status"]) == ["too_few", "ok"]
    assert table["low"].isna().tolist() == [True, False]


def test_method_two_warns_that_it_never_shrinks():
    with pytest.warns(rc.RandCIWarning, match="never shrinks"):
        rc.interval(X, method="gaussian")
    with pytest.warns(rc.RandCIWarning, match="never shrinks"):
        rc.interval(X, method=rc.IIDWeights(stats.uniform(), srf=0))


def test_weights_that_cancel_give_an_unbounded_interval():
    # 0.3 is no float, so three ones in ten cancel only up to rounding.
    method = rc.IIDWeights(stats.bernoulli(1 / 3), window=0.3)
    values = pd.Series(np.tile(X[:10], 50)).groupby(np.repeat(np.arange(50), 10))
    cancelled = (rc.weights(values, method=method, rng=1) > 0).groupby(values.ngroup()).sum() == 3
    with pytest.warns(rc.RandCIWarning, match=f"{cancelled.sum()} unbounded"):
        table = rc.interval(values, method=method, rng=1)
    assert list(table["status"] == "unbounded") == list(cancelled)
    assert (ends(table[cancelled]) == [-np.inf, np.inf]).all()
    with pytest.warns(rc.RandCIWarning, match="unbounded"):
        assert (rc.test(values, popmean=1e9, method=method, rng=1)["pvalue"][cancelled] == 1).all()


@pytest.mark.parametrize(
    ("build", "reason"),
    [
        (lambda: rc.IIDWeights(stats.t(3), window=1), "no finite third moment"),
        (lambda: rc.IIDWeights(stats.pareto(2.5), srf=0), "no finite third moment"),
        (lambda: rc.IIDWeights(stats.cauchy(), window=1), "no finite third moment"),
        (lambda: rc.IIDWeights(stats.bernoulli(1), window=0), "constant"),
        (lambda: rc.IIDWeights(stats.norm(), srf=2), "cannot be reached.*-1.4142 to 1.4142"),
        (lambda: rc.IIDWeights(stats.chi2(7), window=7), "mean of these skewed weights"),
        (lambda: rc.IIDWeights(stats.expon(), srf=2), "mean of these skewed weights"),
        (lambda: rc.IIDWeights(stats.chi2(7), window=9, srf=0), "contradict"),
        (lambda: rc.IIDWeights(stats.chi2(7)), "needs a window or a target"),
        (lambda: rc.IIDWeights(stats.chi2, window=1), "lacks its parameters"),
        (lambda: rc.IIDWeights(stats.norm([0, 1]), window=3), "array parameters"),
        (lambda: rc.IIDWeights("chi2", window=1), "must come from SciPy"),
        (lambda: rc.Multinomial(normalizer="emprical"), "Did you mean 'empirical'"),
        (lambda: rc.Multinomial(window=1), "mean of these skewed weights"),
        (lambda: rc.Multinomial(srf=5), "cannot be reached"),
        (lambda: rc.Multinomial(window=2, limit=True), "contradicts"),
        (lambda: rc.Multinomial(size=0), "size must be a whole number"),
        (lambda: rc.Multinomial(probs=[0.5, 0.6]), "sum to 1"),
        (lambda: rc.Multinomial(probs=[1.5, -0.5]), "sum to 1"),
        (lambda: run(rc.Multinomial(size=24, srf=5)), "cannot be reached"),
        (lambda: run(rc.Multinomial(size=24, window=2)), "mean of these skewed weights"),
        (lambda: run(rc.Multinomial(probs=[0.2] * 5)), "5 entries, but a group has 12"),
        (lambda: rc.SignFlip(fraction=0.5), "below 0.5"),
    ],
)
def test_a_choice_outside_the_papers_conditions_is_refused(build, reason):
    with pytest.raises((ValueError, TypeError), match=reason):
        build()

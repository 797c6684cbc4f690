import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import pandas_randci as rc
from pandas_randci.engine.resampling import resample_positions
from pandas_randci.sources.opening import open_source
from pandas_randci.sources.options import Options
from pandas_randci.summing.summaries import summarize
from tests import oracle
from tests.support import BOOTSTRAPS, STANDARD_ERRORS, assert_fits, ends


def positions_of(x, method, seed):
    (sums,) = summarize(open_source(x, Options()), method._request(seed)).sums
    return resample_positions(sums.rows.streams[0], len(x), method.n_resamples)


@pytest.mark.parametrize("kind", BOOTSTRAPS)
@pytest.mark.parametrize(("n", "resamples"), [(15, 999), (40, 1234)])
def test_matches_the_oracle_on_the_same_resamples(kind, n, resamples):
    x, method = np.random.default_rng(n).lognormal(size=n), rc.Bootstrap(kind, resamples)
    expected = oracle.bootstrap_interval(kind, x, positions_of(x, method, 1))
    assert_allclose(ends(rc.interval(x, method=method, rng=1))[0], expected, rtol=1e-10)


def test_ties_with_the_sample_mean_do_not_count_as_below_it():
    x, method = np.random.default_rng(0).poisson(1, 30).astype(float), rc.Bootstrap("bca")
    expected = oracle.bootstrap_interval("bca", x, positions_of(x, method, 1))
    for offset, scale in [(0, 1), (1e9, 1), (0, 0.1)]:
        found = ends(rc.interval(x * scale + offset, method=method, rng=1))[0]
        assert_allclose((found - offset) / scale, expected, atol=1e-6)


@pytest.mark.parametrize("kind", ["bca", "percentile", "basic"])
def test_agrees_with_scipy_up_to_resampling_noise(kind):
    x = np.random.default_rng(0).lognormal(size=50)
    method = rc.Bootstrap(kind, 1999)
    ours = np.array([ends(rc.interval(x, method=method, rng=seed))[0] for seed in range(30)])
    options = {"method": kind, "n_resamples": 1999}
    theirs = [
        stats.bootstrap((x,), np.mean, random_state=seed, **options).confidence_interval
        for seed in range(30)
    ]
    assert (np.abs(stats.ttest_ind(ours, theirs).statistic) < STANDARD_ERRORS).all()


def test_resamples_are_uniform_and_independent():
    positions = resample_positions(np.uint64(1), 7, 20_000)
    for first, second in ((positions[:, :-1], positions[:, 1:]), (positions[:-1], positions[1:])):
        assert_fits(np.bincount((7 * first + second)[::2, ::2].ravel()), np.ones(49))


@pytest.mark.parametrize("kind", BOOTSTRAPS)
def test_threads_and_other_groups_change_nothing(kind, monkeypatch):
    x, keys = np.random.default_rng(0).lognormal(size=3000), np.arange(3000) % 150

    def run(threads, rows=slice(None)):
        monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
        return ends(rc.interval(x[rows], by=keys[rows], method=kind, rng=1))

    assert_array_equal(run(1), run(5))
    assert_array_equal(run(2, keys == 149), run(2)[-1:])


def test_infinite_t_values_are_kept():
    with pytest.warns(rc.RandCIWarning, match="1 unbounded"):
        table = rc.interval([0] * 11 + [1, 2], method="bootstrap-t", rng=1)
    assert np.isfinite(table["low"].item())
    assert table["high"].item() == np.inf


def test_an_outlier_does_not_erase_the_spread_of_resamples_without_it():
    x = np.append(np.random.default_rng(0).normal(size=19), 1e9)
    method = rc.Bootstrap("bootstrap-t", 999)
    expected = oracle.bootstrap_interval("bootstrap-t", x, positions_of(x, method, 1))
    assert_allclose(ends(rc.interval(x, method=method, rng=1))[0], expected, rtol=1e-6)


def test_too_few_resamples_for_the_level_warn_once(claims):
    with pytest.warns(rc.RandCIWarning, match="6 bootstrap interval.*n_resamples") as caught:
        claims.randci.interval(by="plan", method=rc.Bootstrap("percentile", 20))
    assert len(caught) == 1


def test_memory_is_not_rows_times_resamples():
    x = np.random.default_rng(0).lognormal(size=5000)
    rc.interval(x[:20], method="bootstrap-t")
    tracemalloc.start()
    rc.interval(x, method="bootstrap-t")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * 8 * (5000 + 9999)


def test_a_misspelt_kind_is_named():
    with pytest.raises(ValueError, match=r"kind.*Did you mean 'bca'"):
        rc.Bootstrap("BCa")

import itertools
import tracemalloc
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from pandas_randci.calls import simulation
from tests import oracle
from tests.support import allow_warnings, share_tolerance


def test_normal_data_gives_the_exact_figures():
    table = rc.coverage(stats.norm(3, 2), n=[5, 20], methods=["t", "z"], rng=1)
    assert list(table.index) == [("t", 5), ("t", 20), ("z", 5), ("z", 20)]
    for (method, n), row in table.iterrows():
        student = stats.t.ppf(0.975, n - 1)
        cutoff = student if method == "t" else stats.norm.ppf(0.975)
        tail = stats.t.sf(cutoff, n - 1)
        assert_allclose(row[["miss_low", "miss_high"]], tail, atol=share_tolerance(tail, 10_000))
        assert_allclose(row["coverage"], 1 - row["miss_low"] - row["miss_high"])
        assert_allclose(row["width_ratio"], cutoff / student, rtol=1e-6)
        assert_allclose(row["mc_error"], stats.binom.std(10_000, row["coverage"]) / 10_000)


def test_a_column_is_the_population():
    """Every sample of four from four values can be listed."""
    values = np.array([0, 1, 2, 13.0])
    samples = np.array(list(itertools.product(values, repeat=4)))
    reach = stats.t.ppf(0.95, 3) * stats.sem(samples, axis=1)
    gaps = samples.mean(axis=1) - values.mean()
    row = rc.coverage([*values, None], methods="t", confidence_level=0.9, rng=1).loc[("t", 4)]
    for name, exact in {
        "miss_low": np.mean(gaps > reach),
        "miss_high": np.mean(-gaps > reach),
    }.items():
        assert abs(row[name] - exact) < share_tolerance(exact, 10_000)


def test_batches_other_methods_and_other_sizes_change_nothing(claims, monkeypatch):
    options = {"replications": 300, "rng": 1}
    table = claims.randci.coverage("cost", n=[8, 12], methods=["signflip", "bca"], **options)
    monkeypatch.setattr(simulation, "_VALUES_PER_BATCH", 100)
    assert_frame_equal(
        claims.randci.coverage("cost", n=12, methods="signflip", **options), table[1:2]
    )


def test_an_end_that_equals_the_mean_covers_it():
    """With these values many ends equal the mean, and each change of units rounds them anew."""
    options = {"n": 10, "methods": rc.Bootstrap("basic", 199), "replications": 2000, "rng": 1}
    values = np.array([0, 0, 0, 1, 4])
    tables = [rc.coverage(values * scale, **options) for scale in (1, 0.1, 3, 7)]
    assert len({table["coverage"].item() for table in tables}) == 1


def test_each_group_is_its_own_population(claims):
    options = {"by": "plan", "methods": ["t"], "replications": 200, "rng": 1}
    table = claims.randci.coverage("cost", **options)
    counts = claims.groupby("plan")["cost"].count()
    assert list(table.index) == [(plan, "t", n) for plan, n in counts.items()]
    alone = claims[claims["plan"] == "top"].randci.coverage("cost", **options)
    assert_allclose(alone, table[-1:])


@allow_warnings
def test_moderated_draws_all_groups_together():
    """Every table of four and three values from these groups can be listed."""
    groups = {"a": [0, 0, 1, 9.0], "b": [1, 1, 4.0]}
    rows = pd.Series(groups).explode().astype(float)
    samples = (
        Counter(tuple(sorted(sample)) for sample in itertools.product(values, repeat=len(values)))
        for values in groups.values()
    )
    means, exact = np.array([[2.5], [2]]), np.zeros((2, 2))
    for (a, a_ways), (b, b_ways) in itertools.product(*(counts.items() for counts in samples)):
        if np.ptp(a) or np.ptp(b):
            ends = oracle.moderated_intervals([np.array(a), np.array(b)], tail=0.2)
        else:
            ends = np.array([a[:2], b[:2]])
        exact += ((ends - means) * [1, -1] > 0) * a_ways * b_ways / (4**4 * 3**3)
    options = {"methods": "moderated", "confidence_level": 0.6, "rng": 1}
    table = rc.coverage(rows.groupby(level=0), **options)
    found = table[["miss_low", "miss_high"]].to_numpy()
    assert (abs(found - exact) <= share_tolerance(exact, 10_000)).all()
    assert list(table["worst"]) == list(exact.sum(axis=1) == exact.sum(axis=1).max())


def test_moderated_marks_the_worst_group_and_changes_no_other_figure(claims, monkeypatch):
    options = {"by": "plan", "n": [5, 20], "replications": 300, "rng": 1}
    table = claims.randci.coverage("cost", methods=["moderated", "signflip"], **options)
    alone = claims.randci.coverage("cost", methods=["signflip"], **options)
    assert_frame_equal(table.query("method == 'signflip'").drop(columns="worst"), alone)
    least = table.groupby(["method", "n"])["coverage"].transform("min")
    assert list(table["worst"]) == list(table["coverage"] == least)
    monkeypatch.setattr(simulation, "_VALUES_PER_BATCH", 1000)
    assert_frame_equal(
        claims.randci.coverage("cost", methods=["moderated", "signflip"], **options), table
    )


def test_too_many_shared_samples_are_refused(claims, monkeypatch):
    monkeypatch.setattr("pandas_randci.calls.coverage.MAX_SHARED_SAMPLES", 100)
    options = {"by": "plan", "methods": "moderated", "rng": 1}
    most = 100 // claims["plan"].nunique()
    with pytest.raises(ValueError, match=f"at most replications={most}"):
        claims.randci.coverage("cost", **options)
    assert claims.randci.coverage("cost", replications=most, **options)["coverage"].notna().all()


def test_memory_does_not_grow_with_replications_times_n():
    def run(replications):
        return rc.coverage(range(99), n=1000, methods="signflip", replications=replications)

    run(1)
    tracemalloc.start()
    run(20_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 1000 * 20_000 / 4


def test_a_size_too_small_for_a_method_gives_no_result():
    with pytest.warns(rc.RandCIWarning, match="1 row.*no figures"):
        table = rc.coverage(stats.norm(), n=2, methods=["multinomial", "t"], replications=50)
    assert list(table["coverage"].isna()) == [True, False]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (stats.norm(), {}, "Give the sample size"),
        (stats.norm(), {"n": 5, "column": "x"}, "no columns"),
        (stats.cauchy(), {"n": 5}, "no finite mean"),
        ([1, 2, 3], {"n": 1}, "n must be a whole number of at least 2"),
        ([1, 2, 3], {"n": []}, "n is empty"),
        ([1, 2, 3], {"replications": 0.5}, "replications must be a whole number"),
        ([[1, 2], [3, 4]], {}, "takes one column"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises(ValueError, match=message):
        rc.coverage(data, **options)

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from benchmarks.differences import intervals
from benchmarks.scoring import misses
from tests import oracle
from tests.support import ALTERNATIVES, DIFFERENCE_METHODS, allow_warnings, ends, share_tolerance


def costs(claims, plan):
    return claims.loc[claims["plan"] == plan, "cost"].dropna()


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_t_equals_scipys(claims, alternative):
    row = claims.randci.test("cost", popmean=1.2, method="t", alternative=alternative).iloc[0]
    expected = stats.ttest_1samp(claims["cost"].dropna(), 1.2, alternative=alternative)
    assert_allclose([row["statistic"], row["pvalue"]], expected[:2], rtol=1e-10)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_a_t_difference_equals_scipys_welch(claims, alternative):
    options = {"by": "plan", "reference": "plus", "method": "t", "alternative": alternative}
    table = claims.randci.difference("cost", **options).droplevel("column")
    assert list(table.index) == ["basic", "top"]
    for plan, row in table.iterrows():
        own, reference = costs(claims, plan), costs(claims, "plus")
        welch = stats.ttest_ind(own, reference, equal_var=False, alternative=alternative)
        expected = [len(own), len(reference), own.mean() - reference.mean()]
        assert_allclose(list(row)[:-1], [*expected, *welch.confidence_interval(), welch.pvalue])


@pytest.mark.parametrize("method", ["signflip", "hall"])
def test_a_difference_matches_the_oracle(claims, method):
    v = claims.randci.weights("cost", by="plan", method=method, rng=1)
    samples = [costs(claims, plan) for plan in ("top", "basic")]
    expected = oracle.signflip_difference([(x.to_numpy(), v[x.index].to_numpy()) for x in samples])
    grouped = claims.groupby("plan")["cost"]
    table = grouped.randci.difference(reference="basic", method=method, rng=1)
    assert_allclose(ends(table.loc["top"]), expected, rtol=1e-7)


@given(
    method=st.sampled_from([*DIFFERENCE_METHODS, rc.SignFlip(0.45)]),
    alternative=st.sampled_from(ALTERNATIVES),
    simultaneous=st.booleans(),
    sizes=st.lists(st.integers(2, 60), min_size=2, max_size=4),
    level=st.floats(0.3, 0.99999),
    seed=st.integers(0, 10**6),
)
def test_a_differences_pvalue_agrees_with_its_interval(
    method, alternative, simultaneous, sizes, level, seed
):
    keys = np.repeat(np.arange(len(sizes)), sizes)
    x = np.random.default_rng(seed).lognormal(size=len(keys))

    def run(values):
        options = {"method": method, "alternative": alternative, "simultaneous": simultaneous}
        return rc.difference(
            values, by=keys, reference=0, confidence_level=level, rng=seed, **options
        )

    end = run(x).loc[1, "high" if alternative == "less" else "low"]
    assert_allclose(run(x - end * (keys == 1)).loc[1, "pvalue"], 1 - level, rtol=1e-5)


def test_simultaneous_differences_use_sidaks_rule(claims):
    options = {"by": "plan", "reference": "basic", "rng": 1}
    together = claims.randci.difference(simultaneous=True, **options)
    each = claims.randci.difference(confidence_level=0.95**0.25, **options)
    assert_allclose(ends(together), ends(each))
    assert_allclose(together["pvalue"], 1 - (1 - each["pvalue"]) ** 4)


@pytest.mark.slow
def test_unbalanced_tails_are_closer_than_welchs():
    calls = 2000
    laws, rng = [stats.lognorm(1)] * 2, np.random.default_rng(0)
    found = intervals(laws, (30, 1000), calls, rng, ["t", "signflip"])
    table = pd.DataFrame({method: misses(ends, 0).mean() for (_, method), ends in found.items()}).T
    tolerance = share_tolerance(0.025, calls)
    assert table.loc["t", "miss_high"] > table.loc["signflip", "miss_high"] + tolerance
    assert abs(table.loc["signflip", "miss_high"] - 0.042) < share_tolerance(0.042, calls)
    assert abs(table.loc["signflip", "miss_low"] - 0.015) < share_tolerance(0.015, calls)


@allow_warnings
@pytest.mark.parametrize("method", ["signflip", "t"])
def test_constant_and_short_groups_in_a_difference(method):
    frame = pd.DataFrame({"k": list("aaabbbcccd"), "x": [1, 1, 1, 4, 4, 4, 2, 3, 7, 5]})
    table = frame.groupby("k")["x"].randci.difference(reference="a", method=method, rng=1)
    assert list(table["status"]) == ["constant", "ok", "too_few"]
    assert list(table.loc["b", ["low", "high", "pvalue"]]) == [3, 3, 0]
    alone = frame.groupby("k")["x"].randci.interval(method=method, rng=1).loc["c"]
    assert_allclose(ends(table.loc["c"]), ends(alone) - 1)
    short = frame.groupby("k")["x"].randci.difference(reference="d", method=method)
    assert set(short["status"]) == {"too_few"}
    assert short[["low", "high", "pvalue"]].isna().all(axis=None)


@allow_warnings
@pytest.mark.parametrize(
    ("alternative", "pvalues"),
    [("two-sided", [0, 1, 0]), ("less", [1, 1, 0]), ("greater", [0, 1, 1])],
)
def test_a_constant_column_rejects_where_its_interval_does(alternative, pvalues):
    table = rc.test(np.full((5, 3), 2.0), popmean=[1, 2, 3], alternative=alternative)
    assert list(table["pvalue"]) == pvalues


def test_popmean_by_column_and_as_a_timedelta(claims):
    expected = claims.randci.test(popmean=[1.5, 2], rng=1)
    assert_frame_equal(claims.randci.test(popmean={"visits": 2, "cost": 1.5}, rng=1), expected)
    waits = pd.to_timedelta(claims["visits"], unit="h")
    timed = rc.test(waits, popmean=pd.Timedelta(hours=2), rng=1)
    assert_allclose(timed["pvalue"], expected["pvalue"].iloc[1])


def test_a_reference_among_several_keys_dates_or_booleans(claims):
    claims["odd"] = claims.index % 2 == 1
    table = claims.randci.difference("cost", by=["plan", "odd"], reference=("top", True))
    assert len(table) == 5
    assert ("top", True, "cost") not in table.index
    days = pd.Timestamp("2024-01-01") + pd.to_timedelta(claims["odd"].astype(int), "D")
    for reference in ("2024-01-01", days[0], days[0].date()):
        assert list(rc.difference(claims["cost"], by=days, reference=reference).index) == [days[1]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda df: df.randci.test(popmean=0, method="bca"), "'bca' has no test"),
        (lambda df: df.randci.test(popmean=np.inf), "popmean must be finite"),
        (lambda df: df.randci.test(popmean="1"), "popmean must be a number"),
        (lambda df: df.randci.test(popmean=[1, 2, 3]), "3 values for 2 columns"),
        (lambda df: df.randci.difference(reference="top"), "Name their key with by="),
        (lambda df: df.randci.difference(by="plan", reference="Top"), "Did you mean 'top'"),
        (lambda df: df.randci.difference(by=["plan", "visits"], reference="top"), "a tuple"),
        (lambda df: df.randci.difference(by="plan", reference="top", method="chi2"), "no differ"),
    ],
)
def test_bad_input_is_named(claims, call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(claims)

"""`crosscheck` passes on real data, explains what it cannot compare, and fails on wrong results."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import pandas_randci as rc
import r_bridge
from pandas_randci.methods import bootstrap
from pandas_randci.methods.registry import PRESETS

from .checking import distort, from_r, with_verdict

pytestmark = pytest.mark.r

# test_r_survey.py and test_r_seed_free.py check these two, which plain calls never had rows for.
CHECKED = [name for name in PRESETS if name not in ("calibrated", "moderated", "bounded")]


def exact(data, *arguments, **options):
    return r_bridge.crosscheck(data, *arguments, replications=0, rng=1, **options)


@pytest.mark.parametrize("name", ["boot::aircondit$hours", "rivers", "randhie"])
def test_it_passes_on_real_data(name):
    if name == "randhie":
        from statsmodels.datasets import randhie

        table = r_bridge.crosscheck(randhie.load_pandas().data, "mdvis", by="lncoins", rng=1)
        assert table.index.names == ["lncoins", "column"]
        assert table.index.nunique() == 5
    else:
        table = r_bridge.crosscheck(from_r(name), rng=1)
    assert table.attrs["passed"]
    assert (table.query("quantity != 'width_ratio'")["verdict"] == "pass").all()
    rows = table.query("check == 'exact'")
    assert set(rows["method"]) == set(CHECKED)
    assert (rows["ours"] - rows["r"]).abs().max() < 1e-8
    widths = table.query("quantity == 'width_ratio'")
    assert (widths["ours"] > widths["r"]).all()


@pytest.mark.parametrize("wrong", CHECKED)
def test_it_fails_on_the_one_end_that_is_slightly_wrong(monkeypatch, wrong):
    def nudge(table, method):
        table["high"] += 1e-7 * table["std"] * (method == wrong)

    distort(monkeypatch, nudge)
    table = exact(from_r("rivers"))
    failed = table.loc[table["verdict"] == "fail", ["method", "quantity"]]
    assert failed.to_numpy().tolist() == [[wrong, "high"]]
    assert not table.attrs["passed"]


def test_it_fails_when_a_result_is_missing(monkeypatch):
    def void(table, method):
        table["low"], table["status"] = np.nan, "too_few"

    distort(monkeypatch, void)
    assert with_verdict(exact(from_r("rivers")), "fail") == set(CHECKED)


def test_it_fails_when_a_formula_in_the_core_is_wrong(monkeypatch):
    monkeypatch.setitem(bootstrap.KINDS, "bca", bootstrap.KINDS["percentile"])
    assert with_verdict(exact(from_r("rivers")), "fail") == {"bca"}


def test_the_coverage_rows_fail_on_intervals_that_are_too_short(monkeypatch):
    def halve(table, method):
        trim = (table["high"] - table["low"]) / 4 * (method == "signflip")
        table["low"], table["high"] = table["low"] + trim, table["high"] - trim

    distort(monkeypatch, halve)
    table = r_bridge.crosscheck(from_r("rivers"), rng=1).query("quantity == 'coverage'")
    assert with_verdict(table, "fail") == {"signflip"}
    assert with_verdict(table, "pass") == {"multinomial"}


def test_infinite_t_values_differ_by_design_but_are_still_checked(monkeypatch):
    values = [0, 0, 0, 0.1, 1]  # 8% of the resamples hold only zeros.
    table = exact(values)
    high = table.query("method == 'bootstrap-t' and quantity == 'high'").iloc[0]
    assert (high["verdict"], high["ours"]) == ("by_design", np.inf)
    assert np.isfinite(high["r"])
    assert "not finite" in high["note"]
    assert table.attrs["passed"]

    def drop_them_too(table, method):
        table["high"] = table["high"].replace(np.inf, high["r"])

    distort(monkeypatch, drop_them_too)
    assert with_verdict(exact(values), "fail") == {"bootstrap-t"}


def test_a_row_says_so_where_r_fails():
    # With two resamples, half of the groups have both on one side of the mean: R's BCa stops.
    values = np.random.default_rng(0).lognormal(size=200)
    table = exact(values, by=np.arange(200) % 20, n_resamples=2)
    assert with_verdict(table, "r_failed") == {"bca"}
    assert table.query("verdict == 'r_failed'")["note"].str.contains("'w' is infinite").all()
    assert table.attrs["passed"]


def test_bad_groups_have_no_result_and_stop_nothing():
    groups = {"one": [1], "same": [2, 2, 2], "inf": [1, np.inf, 3], "fine": [1, 2, np.nan, 4, 9]}
    values = pd.Series(groups).explode().astype(float)
    table = r_bridge.crosscheck(values, by=values.index, replications=20, rng=1)
    assert (table.drop("fine")["verdict"] == "no_result").all()
    assert table.loc["same", "note"].str.contains("constant").all()
    assert table.attrs["passed"]
    assert not exact([2, 2, 2]).attrs["passed"]
    with pytest.warns(rc.RandCIWarning, match="no rows"):
        assert not exact(values.iloc[:0], by=values.index[:0]).attrs["passed"]


@pytest.mark.parametrize("level", [0.8, 0.99])
def test_it_agrees_at_every_small_size_and_on_awkward_values(level):
    rng = np.random.default_rng(0)
    sizes = [2, 3, 4, 5, 6, 9, 40]
    skewed = rng.lognormal(size=sum(sizes))
    frame = pd.DataFrame(
        {
            "key": rng.permutation(np.repeat(sizes, sizes)),
            "offset": 1e9 + skewed,
            "huge": 1e150 * skewed,
            "tiny": -1e-150 * skewed,
            "ties": rng.poisson(2, len(skewed)) / 10,
            "wait": pd.to_timedelta(skewed, "h"),
        }
    )
    table = exact(frame.groupby("key", as_index=False, sort=False), confidence_level=level)
    assert table.query("verdict in ('fail', 'r_failed')").to_dict("records") == []
    assert (table.loc[40, "verdict"] == "pass").all()


def test_a_seed_replays_the_table_and_leaves_rs_generator_alone():
    before = from_r("set.seed(1); .Random.seed")
    first = r_bridge.crosscheck([1, 2, 4, 9, 20, 3], replications=20)
    again = r_bridge.crosscheck([1, 2, 4, 9, 20, 3], replications=20, rng=first.attrs["seed"])
    pd.testing.assert_frame_equal(first, again)
    np.testing.assert_array_equal(from_r(".Random.seed"), before)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.arange(100_000), {}, "limit of 30,000,000"),
        ([1, 2, 3], {"replications": 10**7}, "limit of 30,000,000"),
        ([1, 2, 3], {"confidence_level": 95}, "Did you mean 0.95"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), {}, "share a name"),
        (pa.table({"a": [1, 2]}).to_reader(), {}, "rows in memory"),
    ],
)
def test_it_refuses_what_it_cannot_check(data, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        r_bridge.crosscheck(data, **options)

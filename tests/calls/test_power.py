import functools
import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from benchmarks.planning import POWER, cases
from tests.advice.following import says
from tests.support import ALTERNATIVES, STANDARD_ERRORS, share_tolerance, shop, warned

RESAMPLES = 12_000
NORMAL = pd.Series(stats.norm(10, 2).ppf(np.linspace(0, 1, 2001)[1:-1]), name="x")
RATE = pd.Series([1] * 10 + [0] * 90, name="converted")
SHOP = shop(300)
all_cases = functools.cache(cases)


def one(data, *metric, **options):
    return rc.power(data, *metric, **options).iloc[0]


@pytest.mark.parametrize(
    "name",
    [
        "revenue, ratio 0.2",
        "health costs, t",
        "health costs, signflip",
        "health costs, clusters",
        "health costs per visit",
        "covariate, ratio 0.25",
        "rate of 2%, tripled",
        "rate of 86%, covariate",
        "rate of 86%, clusters",
        "rate, clusters",
    ],
)
def test_the_planned_experiment_has_the_stated_power(name):
    case, replications = all_cases()[name], 1_500
    simulated = case.simulated(case.plan()["n"], replications, np.random.default_rng(0))
    tolerance = np.hypot(share_tolerance(POWER, replications), share_tolerance(POWER, RESAMPLES))
    assert simulated == pytest.approx(POWER, abs=tolerance)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize(("n", "ratio"), [(40, 1), (700, 3), (6_000, 1), (10**7, 0.5)])
def test_normal_data_has_the_power_of_the_noncentral_t(n, ratio, alternative):
    lift = (-0.6 if alternative == "less" else 0.6) / np.sqrt(n)
    variances = NORMAL.var(ddof=0) * np.array([1 / n, (1 + lift) ** 2 / (n * ratio)])
    df = variances.sum() ** 2 / (variances**2 / [n - 1, n * ratio - 1]).sum()
    quantile = stats.t.isf(0.05 if alternative == "two-sided" else 0.1, df)
    expected = stats.nct.sf(quantile, df, abs(lift) * 10 / np.sqrt(variances.sum()))
    options = {"alternative": alternative, "confidence_level": 0.9, "method": "t"}
    found = one(NORMAL, n=n, lift=lift, ratio=ratio, **options)["power"]
    assert found == pytest.approx(expected, abs=share_tolerance(expected, RESAMPLES))


@pytest.mark.parametrize("method", ["moderated", "calibrated", "t", "hall", "signflip"])
def test_a_size_of_millions_is_the_textbooks(method):
    z, treated = stats.norm.isf(0.025) + stats.norm.ppf(0.9), 0.1 * 1.001
    expected = z**2 * (0.1 * 0.9 + treated * (1 - treated) / 2) / (treated - 0.1) ** 2
    found = one(RATE, lift=0.001, power=0.9, ratio=2, method=method)
    assert_allclose([found["n"], found["n_treated"]], [expected, 2 * expected], rtol=2e-3)


@pytest.mark.parametrize(("n", "lift"), [(30, 3), (200, -0.7), (25, 9)])
def test_a_rate_has_the_power_of_two_binomials(n, lift):
    ones, treated_ones = np.meshgrid(np.arange(n + 1), np.arange(n + 1))
    chances = stats.binom.pmf(ones, n, 0.1) * stats.binom.pmf(treated_ones, n, 0.1 * (1 + lift))
    spread = np.sqrt((ones * (n - ones) + treated_ones * (n - treated_ones)) / n / (n - 1))
    # On equal arms the method is Student's test.
    is_found = abs(treated_ones - ones) > stats.t.isf(0.025, 2 * n - 2) * spread * np.sqrt(n)
    expected = chances[is_found].sum()
    found = one(RATE, n=n, lift=lift)["power"]
    assert found == pytest.approx(expected, abs=share_tolerance(expected, RESAMPLES) + 1e-9)


@pytest.mark.parametrize("ratio", [1, 0.1])
@pytest.mark.parametrize("name", ["revenue, 5% spend", "covariate", "rate, clusters"])
def test_the_formula_and_the_resamples_agree_where_they_meet(name, ratio, monkeypatch):
    case = all_cases()[name]
    plan = functools.partial(one, case.data, case.metric, ratio=ratio, **case.options)
    n = round(1_000 * (case.data[case.metric.column].kurt() + 3) / ratio)
    monkeypatch.setattr("pandas_randci.calls.power_search._FORMULA_FROM", 1e-9)
    monkeypatch.setattr("pandas_randci.calls.power_search._FORMULA_ALONE", 2e-9)
    lift = plan(n=n)["lift"]
    monkeypatch.setattr("pandas_randci.calls.power_search._FORMULA_FROM", 1e30)
    monkeypatch.setattr("pandas_randci.calls.power_search._FORMULA_ALONE", 2e30)
    found = plan(n=n, lift=lift)["power"]
    assert found == pytest.approx(POWER, abs=share_tolerance(POWER, RESAMPLES))


def test_the_three_answers_agree():
    n = one(SHOP, "revenue", lift=0.2)["n"]
    assert one(SHOP, "revenue", n=n, lift=0.2)["power"] == pytest.approx(POWER, abs=0.005)
    assert one(SHOP, "revenue", n=n)["lift"] == pytest.approx(0.2, rel=0.01)
    fall = one(SHOP, "revenue", n=n, alternative="less")["lift"]
    assert -0.2 < fall < 0
    assert one(SHOP, "revenue", lift=fall, alternative="less")["n"] == pytest.approx(n, rel=0.02)


def test_answers_are_monotone():
    steps = 1.04 ** np.arange(4)
    assert rc.power(SHOP, "revenue", lift=0.2 * steps)["n"].diff().max() < 0
    assert rc.power(RATE, n=(480 * steps).round())["lift"].diff().max() < 0
    assert rc.power(RATE, lift=0.5, power=[0.8, 0.8001, 0.801])["n"].is_monotonic_increasing


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.sampled_from([-1e80, -3, 1e-80, 7]), st.integers(2, 10**6), st.floats(-0.9, 2))
def test_the_unit_of_measurement_does_not_matter(scale, n, lift):
    options = {"n": n, "lift": lift / np.sqrt(n), "method": "calibrated", "alternative": "greater"}
    plain, scaled = (one(SHOP["revenue"] * size, **options)["power"] for size in (1, scale))
    assert scaled == pytest.approx(plain, abs=2 / RESAMPLES)


def test_a_metric_is_planned_like_the_column_that_it_stands_for():
    options = {"n": 150, "lift": 0.3}
    users = SHOP.groupby("user").agg({"revenue": "sum", "before": "mean"})
    users["revenue"] = users["revenue"].clip(upper=30)
    metric = rc.Metric("revenue", per="user", cap=30, covariate="before")
    found = one(SHOP.sort_values("user"), metric, cluster="user", **options)["power"]
    assert found == one(users, rc.Metric("revenue", covariate="before"), **options)["power"]
    assert found > one(users, "revenue", **options)["power"] + 0.05


def test_a_cap_of_one_order_makes_a_rate():
    orders, options = RATE * np.arange(1, 101), {"n": 100, "lift": 1}
    capped = one(orders.to_frame("orders"), rc.Metric("orders", cap=1), **options)
    assert capped["power"] == one(RATE, **options)["power"]


def test_the_table():
    metrics = ["revenue", rc.Metric("revenue", per="orders", covariate="before")]
    table = SHOP.randci.power(metrics, n=[50, 101], lift=[0.1, -0.2], ratio=0.1)
    assert list(table.columns) == ["n", "n_treated", "lift", "power", "status"]
    assert table.index.name == "column"
    assert list(table.index) == ["revenue"] * 4 + ["revenue per orders"] * 4
    designs = [[50, 5, 0.1], [50, 5, -0.2], [101, 11, 0.1], [101, 11, -0.2]]
    assert table.iloc[:, :3].to_numpy().tolist() == 2 * designs
    assert json.loads(json.dumps(table.attrs)) == {
        "method": "moderated",
        "confidence_level": 0.95,
        "seed": 0,
        "simultaneous": False,
        "per": None,
        "covariate": {"revenue per orders": "before"},
    }
    alone = rc.power(pl.DataFrame(SHOP.to_dict("list")), metrics[1], n=101, lift=-0.2, ratio=0.1)
    assert_frame_equal(alone, table.iloc[-1:])


def test_a_seed_replays_and_another_differs_by_chance():
    plan = functools.partial(rc.power, SHOP, "revenue", n=100, lift=[0.2, 0.3, 0.4])
    fresh, fixed = plan(rng=np.random.default_rng(1)), plan()
    assert_frame_equal(plan(rng=fresh.attrs["seed"]), fresh)
    assert 0 < (fresh["power"] - fixed["power"]).abs().max() < STANDARD_ERRORS / RESAMPLES**0.5


def test_report_reads_it():
    table, _ = warned(rc.power, RATE, lift=[0.05, 0])
    size = f"{table['n'].iloc[0]:,}"
    assert rc.report(table).to_numpy().tolist() == [
        [size, size, "+5%", "80%", ""],
        ["", "", "0%", "80%", "unreachable"],
    ]


@pytest.mark.parametrize(
    ("data", "options", "status", "unknown"),
    [
        (NORMAL, {"lift": 0}, "unreachable", "n"),
        (NORMAL, {"lift": 1e-8}, "unreachable", "n"),
        (NORMAL, {"lift": 0.1, "alternative": "less"}, "unreachable", "n"),
        (NORMAL, {"lift": -0.1, "alternative": "greater"}, "unreachable", "n"),
        ([-1.0, 1.0], {"lift": 0.1, "method": "t"}, "unreachable", "n"),
        (RATE, {"lift": 9.1}, "unreachable", "n"),
        (RATE, {"lift": 9.1, "n": 100}, "unreachable", "power"),
        (RATE, {"n": 20, "alternative": "less"}, "unreachable", "lift"),
        (1 - RATE, {"n": 20}, "unreachable", "lift"),
        (2.5 * RATE, {"n": 10}, "unreachable", "lift"),
        (0 * RATE, {"lift": 0.1}, "constant", "n"),
        ([3.0] * 5, {"n": 100}, "constant", "lift"),
        ([3.0, np.nan], {"lift": 0.1}, "too_few", "n"),
        ([3.0, 1.0, np.inf], {"lift": 0.1, "n": 100}, "non_finite", "power"),
    ],
)
def test_a_plan_without_an_answer_has_a_status(data, options, status, unknown):
    table, messages = warned(rc.power, data, **options)
    assert table["status"].tolist() == [status]
    assert table[unknown].isna().all()
    assert len(messages) == 1
    assert f"{status} for" in messages[0]


def test_a_covariate_that_is_the_metric_has_a_status():
    metrics = [rc.Metric("revenue", covariate="copy"), "orders"]
    table, messages = warned(rc.power, SHOP.assign(copy=SHOP["revenue"]), metrics, lift=0.01)
    assert table["status"].tolist() == ["constant", "ok"]
    assert len(messages) == 1


def test_the_data_is_warned_of_but_not_its_resamples():
    data = SHOP.assign(rare=1.0 * (SHOP.index == 0))
    assert one(data, rc.Metric("revenue", covariate="rare"), n=20, lift=1)["status"] == "ok"
    with says("covariate is constant within the groups of 1 "):
        rc.power(data.assign(rare=0), rc.Metric("revenue", covariate="rare"), n=20, lift=1)
    with says("1 row.s. lack 'before'"):
        rc.power(
            data.assign(before=data["before"].shift()),
            rc.Metric("revenue", covariate="before"),
            lift=0.01,
        )


def test_negative_values_get_the_method_that_experiment_would_use():
    profit, options = SHOP["revenue"] - 1, {"n": 60, "lift": 0.5}
    table, (message,) = warned(rc.power, profit, **options)
    assert "method='calibrated'" in message
    assert_frame_equal(table, rc.power(profit, method="calibrated", **options))


@pytest.mark.parametrize(
    ("options", "message", "mended"),
    [
        ({}, "Give lift=0.05 .* or n=10000", {"n": 10_000}),
        ({"power": 0.9}, "Give lift=0.05", {"lift": 0.05}),
        ({"n": 9, "lift": 0.1, "power": 0.8}, "Leave out one", {"power": None}),
        ({"n": 1}, "n must be a whole number of at least 2", {"n": 2}),
        ({"n": 10**13}, "past the limit", {"n": 10**12}),
        ({"lift": []}, "lift is empty", {"lift": [0.01]}),
        ({"lift": "1%"}, "lift must be a number", {"lift": 0.01}),
        ({"lift": np.nan}, "lift must be finite", {"lift": 0.01}),
        ({"lift": -5}, "A fall of 5% is -0.05", {"lift": -0.05}),
        ({"lift": 0.01, "power": 80}, "A power of 80% is 0.8", {"power": 0.8}),
        ({"lift": 0.01, "power": 0.05}, "chance of a false alarm, 0.05", {"power": 0.5}),
        ({"lift": 0.01, "ratio": 0}, "For equal arms it is 1", {"ratio": 1}),
        ({"lift": 0.01, "method": "bca"}, "Use 'moderated', 'calibrated' or 't'", {"method": "t"}),
        ({"lift": 0.01, "alternative": "both"}, "not known", {"alternative": "greater"}),
    ],
)
def test_bad_arguments_are_refused_with_a_fix(options, message, mended):
    with says(message):
        rc.power(NORMAL, **options)
    assert one(NORMAL, **options | mended)["status"] == "ok"


def test_groups_and_queries_are_refused():
    with says("takes no groups. Pass the rows of one group"):
        SHOP.groupby("arm").randci.power("revenue", lift=0.01)
    assert one(SHOP[SHOP["arm"] == "a"], "revenue", lift=0.01)["status"] == "ok"
    with says("power needs the rows in memory"):
        rc.power(pl.LazyFrame({"x": [1.0, 2.0]}), lift=0.01)

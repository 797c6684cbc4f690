"""A `Metric` gives what its options, or a groupby beforehand, give a plain column."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from pandas_randci import Metric
from tests.support import shop, warned

ROWS = shop()


def assert_same_figures(found, expected):
    assert_frame_equal(found.reset_index(drop=True), expected.reset_index(drop=True), rtol=1e-7)


def by_user(rows, cap=None):
    means = dict.fromkeys(("before", "w"), "mean")
    users = rows.groupby(["user", "arm"], as_index=False).agg({"revenue": "sum", **means})
    return users.assign(revenue=users["revenue"].clip(upper=cap))


@pytest.mark.parametrize("options", [{}, {"cluster": "user", "weights": "w"}], ids=str)
def test_each_metric_has_its_own_options(load, options):
    metrics = [
        "times",
        Metric("revenue", per="orders"),
        Metric("revenue", covariate="before", name="adjusted"),
        Metric("revenue", per="orders", covariate="before", cap=5),
    ]
    found = rc.lift(load(ROWS), metrics, by="arm", **options)
    capped = ROWS.assign(revenue=ROWS["revenue"].clip(upper=5))
    for name, rows, column, more in [
        ("times", ROWS, "times", {}),
        ("revenue per orders", ROWS, "revenue", {"per": "orders"}),
        ("adjusted", ROWS, "revenue", {"covariate": "before"}),
        (
            "revenue per orders, capped at 5",
            capped,
            "revenue",
            {"per": "orders", "covariate": "before"},
        ),
    ]:
        expected = rc.lift(rows, column, by="arm", **options, **more)
        assert_same_figures(found.xs(name, level="column"), expected)
    assert found.attrs["per"] is None
    assert found.attrs["covariate"] == dict.fromkeys([metrics[2].name, metrics[3].name], "before")


def test_the_calls_options_serve_the_metrics_that_have_none():
    metrics = ["revenue", Metric("revenue", per="w", covariate="times")]
    found = ROWS.groupby("arm").randci.difference(metrics, per="orders", covariate="before")
    for place, options in enumerate([("orders", "before"), ("w", "times")]):
        expected = rc.difference(ROWS, "revenue", by="arm", per=options[0], covariate=options[1])
        assert_same_figures(found[place::2], expected)
    assert expected.attrs["covariate"] == "times"


@pytest.mark.parametrize("method", ["moderated", "signflip"])
@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("cap", [None, 15])
def test_one_for_each_cluster_is_a_groupby_beforehand(load, cap, weights, method, request):
    rows = ROWS.assign(w=1.0 + ROWS["user"] % 4)
    if method == "signflip" and "lazy" in request.node.name:
        load = pd.DataFrame
    metric = Metric("revenue", per="user", covariate="before", cap=cap)
    options = {"by": "arm", "weights": weights, "method": method, "rng": 1}
    found = rc.lift(load(rows), metric, cluster="user", **options)
    assert_same_figures(
        found, rc.lift(by_user(rows, cap), "revenue", covariate="before", **options)
    )


def test_one_for_each_cluster_takes_text_ids_and_pairs(load):
    rows = ROWS.assign(user="u" + ROWS["user"].astype(str))
    found = rc.interval(load(rows), Metric("revenue", per="user"), cluster="user", method="t")
    assert_allclose(found["mean"], ROWS["revenue"].sum() / 90)
    totals = rows.pivot_table("revenue", "user", "day", aggfunc="sum").dropna()
    paired, _ = warned(
        rc.difference, load(rows), Metric("revenue", per="user"), by="day", paired="user"
    )
    assert_allclose(paired["difference"], (totals["tue"] - totals["mon"]).mean())


def test_more_visits_do_not_move_the_covariate_of_a_cluster():
    extra = ROWS[(ROWS["arm"] == "b") & (ROWS["before"] > 10)].assign(revenue=0.0)
    rows = ROWS.assign(before=ROWS.groupby("user")["before"].transform("first"))
    extra["before"] = rows["before"]
    metric = Metric("revenue", per="user", covariate="before")
    found, expected = (
        rc.lift(data, metric, by="arm", cluster="user") for data in (pd.concat([rows, extra]), rows)
    )
    assert_same_figures(found, expected)


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (rc.interval, {"method": "bca"}),
        (rc.interval, {"method": "bounded", "bounds": {"x": (0, 6)}}),
        (rc.test, {"popmean": {"x": 3}}),
        (rc.compare, {}),
        (rc.coverage, {"n": 20, "replications": 200}),
    ],
)
def test_a_cap_in_every_call(call, options):
    found = call(ROWS, Metric("revenue", cap=6, name="x"), by="arm", rng=1, **options)
    capped = ROWS.assign(x=ROWS["revenue"].clip(upper=6))
    assert_frame_equal(found, call(capped, "x", by="arm", rng=1, **options))


def test_coverage_draws_whole_clusters():
    options = {"n": 20, "replications": 200, "rng": 1}
    found = rc.coverage(ROWS, Metric("revenue", per="user"), cluster="user", **options)
    assert_same_figures(found, rc.coverage(by_user(ROWS), "revenue", **options))


def test_a_cap_on_timedeltas_keeps_what_is_missing():
    waits = pd.Series(pd.to_timedelta([1, 2, 90, None], "min"), name="wait")
    found = waits.randci.interval(Metric("wait", cap=pd.Timedelta(minutes=3)), method="t")
    assert (found["n"].item(), found["mean"].item()) == (3, pd.Timedelta(minutes=2))
    with pytest.raises(TypeError, match="cap must be a Timedelta"):
        waits.randci.interval(Metric("wait", cap=3))


def test_names_and_storing():
    assert [Metric(7).name, Metric("x", cap=2000).name] == [7, "x, capped at 2,000"]
    metric = Metric("x", per=["k"], cap=0)
    assert repr(metric) == "Metric('x', per='k', cap=0)"
    assert pickle.loads(pickle.dumps(metric)) == metric
    assert b"sources" not in pickle.dumps(metric)
    assert list(rc.interval(ROWS, {Metric("w"): 1, "orders": 2}).index) == ["w", "orders"]


def test_a_per_that_sums_the_clusters_labels_is_pointed_to_a_metric():
    _, (text,) = warned(rc.interval, ROWS, "revenue", per="user", cluster="user")
    assert "pass a metric with that per=" in text


@pytest.mark.parametrize("name", ["user", "user_id", "ID", "accountId"])
def test_a_per_of_ids_without_a_cluster_is_told_to_pass_one(name):
    rows, metric = ROWS.rename(columns={"user": name}), Metric("revenue", per=name)
    _, (text,) = warned(rc.interval, rows, metric)
    assert f"pass cluster={name!r} too" in text
    assert_allclose(rc.interval(rows, metric, cluster=name)["mean"], ROWS["revenue"].sum() / 90)


@pytest.mark.parametrize("name", ["users", "paid", "bid"])
def test_a_per_of_amounts_is_not_taken_for_ids(name):
    found = rc.interval(ROWS.rename(columns={"orders": name}), Metric("revenue", per=name))
    assert_allclose(found["mean"], ROWS["revenue"].sum() / ROWS["orders"].sum())


def test_blank_values_of_a_metric_per_cluster_are_counted():
    rows = pd.DataFrame({"user": [1, 2, 2, 3, 4], "x": [4, 3, 5, None, 12]})
    call = {"columns": Metric("x", per="user"), "cluster": "user"}
    assert "1 row(s) lack 'x'" in warned(rc.interval, rows, **call)[1][0]
    assert_allclose(rc.interval(rows.fillna(0), **call)["mean"], 6)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (
            lambda: rc.lift(ROWS, ["w", Metric("w", covariate="before")], by="arm"),
            "Two metrics are named 'w'",
        ),
        (lambda: rc.interval(ROWS, Metric("w", covariate="before")), "compares no groups"),
        (lambda: rc.interval(ROWS, Metric("w", per="order")), "Did you mean 'orders'"),
        (lambda: rc.interval(ROWS, Metric("w", per="orders"), method="bca"), "does not take per="),
        (
            lambda: rc.lift(ROWS, Metric("w", covariate="before"), by="day", paired="user"),
            "does not go with covariate=",
        ),
        (lambda: rc.region(ROWS, [Metric("w", cap=1)]), "region takes the labels"),
        (lambda: rc.weights(ROWS, Metric("w", cap=1)), "weights takes the labels"),
        (lambda: Metric("w", per=ROWS["orders"]), "per must be one label"),
        (lambda: Metric(["w", "x"]), "column must be one label"),
        (lambda: Metric("w", cap="99%"), "cap must be a number"),
        (lambda: Metric("w", cap=np.nan), "cap must be finite"),
    ],
)
def test_bad_metrics_are_named(attempt, message):
    with pytest.raises((TypeError, ValueError), match=message):
        attempt()

"""Metrics and the planned split."""

import numpy as np
import pandas as pd
import pytest

import pandas_randci as rc
from pandas_randci import Metric
from tests.advice.following import DF, GAP, MEANS, ROW, X, gives, has_mean, says, works

ROWS = DF.assign(before=X / 2 + ROW // 2 % 3)


def test_two_metrics_with_one_name():
    with says("Two metrics are named 'x'. Give one another name="):
        rc.interval(DF, ["x", Metric("x", cap=5, name="x")])
    has_mean(DF, ["x", Metric("x", cap=5, name="low")], mean=[X.mean(), X.clip(max=5).mean()])


def test_a_covariate_where_nothing_is_compared():
    adjusted = Metric("x", covariate="before")
    with says(r"Leave it out, or use difference\(\), lift\(\) or experiment\(\)"):
        rc.interval(ROWS, adjusted, by="g")
    has_mean(ROWS, Metric("x"), by="g", mean=MEANS)
    slope, _, gap = np.linalg.lstsq(np.c_[ROWS["before"], ROW * 0 + 1, ROW % 2], X, rcond=None)[0]
    assert slope > 0
    gives(rc.difference(ROWS, adjusted, by="g"), difference=gap)
    gives(rc.experiment(ROWS, adjusted, by="g"), difference=gap)
    works(rc.lift(ROWS, adjusted, by="g"))


@pytest.mark.parametrize("call", [rc.region, rc.weights])
def test_a_metric_where_only_columns_go(call):
    with says("Work the metric out as a column first"):
        call(DF, Metric("x", cap=5))
    works(call(DF.assign(capped=X.clip(max=5)), "capped", rng=1))


def test_a_metric_with_values_in_the_place_of_a_label():
    with says("per must be one label, such as 'cost'"):
        Metric("x", per=DF["y"])
    has_mean(DF, Metric("x", per="y"), mean=X.sum() / DF["y"].sum())


def test_a_cap_without_a_unit():
    waits = pd.DataFrame({"wait": pd.to_timedelta(X, "s")})
    with says("cap must be a Timedelta"):
        rc.interval(waits, Metric("wait", cap=5))
    table = rc.interval(waits, Metric("wait", cap=pd.Timedelta(seconds=5)), method="t")
    assert table["mean"].item().total_seconds() == pytest.approx(X.clip(max=5).mean())


@pytest.mark.parametrize(
    ("split", "message", "mended"),
    [
        ([0.5, 0.5], "under its key", {"a": 0.5, "b": 0.5}),
        ([0.5, 0.5], "or False", False),
        ({"a": 1, "b": 1, "c": 0}, "Leave out unused arms", {"a": 1, "b": 1}),
        ({"a": 1, "B": 1}, "no share for the arm 'b'", {"a": 1, "b": 1}),
    ],
)
def test_a_split_that_cannot_be_read(split, message, mended):
    with says(message):
        rc.experiment(DF, "x", by="g", split=split)
    table = rc.experiment(DF, "x", by="g", split=mended)
    gives(table, difference=GAP)
    assert table.attrs["split_pvalue"] == (1 if mended else None)


@pytest.mark.parametrize("option", ["per", "covariate"])
def test_an_option_that_power_takes_in_a_metric(option):
    with says(f"Give it to a metric, as in rc.Metric.*{option}="):
        rc.power(ROWS, "x", n=50, lift=0.1, **{option: "before"})
    plain, metric = (
        rc.power(ROWS, column, n=50, lift=0.1)["power"].item()
        for column in ("x", Metric("x", **{option: "before"}))
    )
    assert plain < 0.2 < 0.6 < metric  # "before" explains nearly all of "x".

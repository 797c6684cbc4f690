"""Keys, and the options that name columns."""

import numpy as np
import pandas as pd
import polars as pl

import pandas_randci as rc
from tests.advice.following import DF, GAP, MEANS, ROW, X, gives, has_mean, says, works

BY_HALF = X.reshape(2, 10, 2).mean(axis=1)


def test_matching_by_position():
    means = [X[::2].mean(), X[1::2].mean()]
    for keys in (DF["g"].set_axis(ROW + 5), DF["g"].set_axis(ROW // 2)):
        with says(r"pass \.to_numpy\(\)"):
            rc.interval(DF, "x", by=keys)
        has_mean(DF, "x", by=keys.to_numpy(), mean=means)
    with says("give column names as a list"):
        rc.interval(DF, "x", by=np.array(["g"]))
    has_mean(DF, "x", by=["g"], mean=means)
    keys = np.column_stack([ROW % 2, ROW // 20])
    with says("flat arrays, several in a list"):
        rc.interval(X, by=keys)
    gives(rc.interval(X, by=list(keys.T), rng=1), mean=X.reshape(2, 10, 2).mean(axis=1).T.ravel())


def test_keys_that_cannot_be_shown_or_replayed():
    twins = DF.set_axis(["g", "x", "g", "user"], axis=1)
    with says("a name of its own"):
        rc.interval(twins, "x", weights="g")
    gives(
        rc.interval(twins.set_axis(DF.columns, axis=1), "x", weights="y", rng=1),
        mean=np.average(X, weights=DF["y"]),
    )
    clashing = DF.rename(columns={"g": "n"})
    with says("Rename the key, or use as_index=True"):
        rc.interval(clashing.groupby("n", as_index=False))
    has_mean(clashing.groupby("n"), "x", mean=MEANS)
    has_mean(DF.groupby("g", as_index=False), "x", mean=MEANS)

    class Shop:
        def __init__(self, name):
            self.name = name

    shops = pd.Series([Shop("a"), Shop("b")] * 20)
    with says("Group by a name or a number"):
        rc.interval(DF["x"].groupby(shops, sort=False))
    gives(rc.interval(X, by=[shop.name for shop in shops], rng=1), mean=MEANS)


def test_options_that_hold_the_wrong_thing():
    stays = DF.assign(y=pd.to_timedelta(DF["y"], "h"))
    with says(r"Divide it by .*pd.Timedelta\(hours=1\)"):
        rc.interval(stays, "x", per="y")
    has_mean(stays, "x", per=stays["y"] / pd.Timedelta(hours=1), mean=X.sum() / DF["y"].sum())
    with says("drop those rows"):
        rc.interval(X, weights=np.where(ROW, 1, -9))
    has_mean(X[1:], weights=np.where(ROW, 1, -9)[1:], mean=X[1:].mean())
    with says("sampling weights as weights="):
        rc.interval(DF, "y", counts="x", method="t")
    has_mean(DF, "y", weights="x", mean=np.average(DF["y"], weights=X))


def test_a_groupby_of_segments():
    frame = DF.assign(half=ROW // 20)
    with says("pass the frame, and name them in within="):
        rc.lift(frame.groupby("half"), "x", by="g")
    gives(rc.lift(frame, "x", by="g", within="half"), lift=BY_HALF[:, 1] / BY_HALF[:, 0] - 1)


def test_a_group_of_zeros():
    arms, converted = np.arange(400) // 200, np.arange(400) < 20
    with says("method='bounded' gives a real interval"):
        rc.interval(converted, by=arms, method="calibrated")
    gives(rc.interval(converted, by=arms, method="bounded", bounds=(0, 1)), mean=[0.1, 0])
    with says("take the difference"):
        rc.lift(converted, by=arms)
    gives(rc.difference(converted, by=arms), difference=-0.1)


def test_units_in_two_groups():
    with says("pass it as paired=.*name the group's key in cluster="):
        rc.difference(DF, "x", by="g", cluster="user")
    gives(rc.difference(DF, "x", by="g", paired="user"), difference=GAP, n=20)
    gives(rc.difference(DF, "x", by="g", cluster=["g", "user"]), difference=GAP, n=20)
    for option in ("cluster", "weights", "covariate"):
        with says("Leave out one of them"):
            rc.difference(DF, "x", by="g", paired="user", **{option: "y"})
    works(
        rc.difference(DF, "x", by="g", weights="y"), rc.difference(DF, "x", by="g", covariate="y")
    )
    with says(r"difference yourself.*interval\(\) with weights="):
        rc.difference(DF, "x", by="g", paired="user", weights="y")
    gives(
        rc.interval(X[1::2] - X[::2], weights=DF["y"][::2], rng=1),
        mean=np.average(X[1::2] - X[::2], weights=DF["y"][::2]),
    )


def test_choosing_what_to_compare(monkeypatch):
    halves = DF.assign(half=ROW // 20)
    with says("Name their key with by="):
        rc.lift(halves, "x")
    with says("a tuple with a value for each.*as within="):
        rc.lift(halves, "x", by=["half", "g"], reference="a")
    gives(
        rc.lift(halves, "x", by=["half", "g"], reference=(0, "a")),
        lift=BY_HALF.ravel()[1:] / BY_HALF[0, 0] - 1,
    )
    gives(
        rc.lift(halves, "x", by="g", within="half", reference="a"),
        lift=BY_HALF[:, 1] / BY_HALF[:, 0] - 1,
    )
    monkeypatch.setattr("pandas_randci.sources.references.MAX_PAIRS", 5)
    with says("Name one group as reference="):
        rc.difference(X, by=ROW % 4)
    gives(
        rc.difference(X, by=ROW % 4, reference=0),
        difference=X.reshape(10, 4).mean(axis=0)[1:] - X[::4].mean(),
    )


def test_naming_a_key_of_a_single_column():
    with says("on the whole frame and name the value column in it, or give by the values"):
        rc.interval(DF["x"], by="g")
    has_mean(DF, "x", by="g", mean=MEANS)
    has_mean(DF["x"], by=DF["g"], mean=MEANS)
    with says("Give one for each row"):
        rc.interval(X, by=list(DF["g"])[1:])
    has_mean(X, by=list(DF["g"]), mean=MEANS)


def test_a_column_named_by_mistake():
    frame = DF.assign(blank=np.nan, one=1.0, arm=DF["g"], before=ROW % 3)
    with says("Check the key columns"):
        rc.interval(frame, "x", by="blank")
    with says("Check by=, and within="):
        rc.difference(frame, "x", by="g", within="arm")
    with says("Check that it names the right column"):
        rc.difference(frame, "x", by="g", covariate="one")
    slope = np.linalg.lstsq(np.c_[frame["before"], ROW % 2, frame["one"]], X, rcond=None)[0]
    gives(rc.difference(frame, "x", by="g", covariate="before"), difference=slope[1])


def test_a_key_list_without_keys():
    with says("by is empty. Name a key, or leave it out"):
        rc.interval(pl.from_pandas(DF).lazy(), "x", by=[], method="t")
    gives(rc.interval(pl.from_pandas(DF).lazy(), "x", by=["g"], method="t"), mean=MEANS)
    gives(rc.interval(pl.from_pandas(DF).lazy(), "x", method="t"), mean=X.mean())


def test_weights_without_a_name_that_have_gaps():
    weights = np.where(ROW < 2, np.nan, DF["y"])
    with says("2 row.s. lack a value for weights=: fill in what you know.*drop them first"):
        rc.interval(X, weights=weights, rng=1)
    has_mean(
        X, weights=np.nan_to_num(weights, nan=1), mean=np.average(X, weights=np.fmax(weights, 1))
    )
    has_mean(X[2:], weights=weights[2:], mean=np.average(X[2:], weights=weights[2:]))


def test_samples_of_two_kinds():
    samples = {"a": X[::2], "b": pd.to_timedelta(X[1::2], "s")}
    with says("timedeltas and others numbers. Convert them to one kind"):
        rc.difference(samples)
    gives(rc.difference(samples | {"b": samples["b"].total_seconds()}), difference=GAP)

"""Bad input to the options gets an error or a status, on each source, and spares other groups."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from tests.containers import SOURCES
from tests.support import allow_warnings, shop


@pytest.fixture(params=["pandas", "arrow", "parquet", "dask"])
def load(request, tmp_path):
    return lambda rows: SOURCES[request.param](rows, tmp_path)


def spoiled(column, values):
    """The shop with arm b's column made of these values, and then of the last of them."""
    rows = shop().astype({column: float})
    in_b = rows["arm"] == "b"
    rows.loc[in_b, column] = np.pad(values, (0, in_b.sum() - len(values)), "edge")
    return rows


@pytest.mark.parametrize(
    ("status", "option", "column", "values"),
    [
        ("non_finite", "per", "orders", [0]),
        ("non_finite", "per", "orders", [0.1, 0.2, -0.3, 0]),
        ("non_finite", "per", "orders", [np.inf, -np.inf, 1]),
        ("non_finite", "weights", "w", [np.inf, 1]),
        ("non_finite", "covariate", "before", [np.inf, 1, 2]),
        ("too_few", "weights", "w", [0]),
        ("too_few", "counts", "times", [1, 0]),
        ("too_few", "cluster", "user", [-1]),
    ],
)
def test_a_bad_group_gets_a_status_and_spares_the_rest(load, status, option, column, values):
    rows, seeded = spoiled(column, values), "hall" if option == "counts" else "signflip"
    data, healthy = load(rows), rows[rows["arm"] != "b"]
    calls = [(rc.lift, {"reference": "a"}), (rc.difference, {"reference": "a", "method": seeded})]
    if option != "covariate":
        calls.append((rc.interval, {"method": "calibrated"}))
    for call, own in calls:
        options = {"by": "arm", "rng": 1, option: column, **own}
        with pytest.warns(rc.RandCIWarning, match=f"^1 of .* 1 {status}"):
            table = call(data, "revenue", **options)
        assert table.loc["b", "status"].item() == status
        assert table.loc["b"].filter(["low", "high", "pvalue"]).isna().all(axis=None)
        assert_frame_equal(table.loc["c"], call(healthy, "revenue", **options).loc["c"], rtol=1e-7)


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("weights", -2, "weights must not be negative, but one is -2"),
        ("weights", -np.inf, "weights must not be negative, but one is -inf"),
        ("counts", -1, "counts must not be negative, but one is -1"),
        ("counts", 1.5, "whole numbers, but one is 1.5.*weights="),
        ("counts", np.inf, "whole numbers, but one is inf"),
    ],
)
def test_a_bad_weight_or_count_is_named(load, option, value, message):
    with pytest.raises(ValueError, match=message):
        rc.lift(load(spoiled("times", [value, 1])), "revenue", by="arm", **{option: "times"})


@pytest.mark.parametrize(
    ("cluster", "named"), [("user", "7"), (["user", "half"], r"\(7, 3\.5\)")], ids=["one", "two"]
)
def test_a_cluster_in_two_groups_is_named(load, cluster, named):
    rows = shop().assign(half=lambda own: own["user"] / 2)
    rows.loc[len(rows)] = rows[rows["user"] == 7].assign(arm="a").iloc[0]
    with pytest.raises(ValueError, match=f"The cluster {named} lies in two.*1 of the 90"):
        rc.difference(load(rows), "revenue", by="arm", cluster=cluster)


def test_a_cluster_may_lie_in_two_segments_or_in_groups_that_are_not_compared():
    rows = shop()
    users = rows.groupby(["day", "arm"])["user"].nunique()
    table = rc.difference(rows, "revenue", by="arm", reference="a", within="day", cluster="user")
    assert list(table["n"]) == list(users.drop("a", level="arm"))
    assert list(rc.interval(rows, "revenue", by=["day", "arm"], cluster="user")["n"]) == list(users)


@pytest.mark.parametrize("design", [{}, {"weights": "w", "cluster": "user"}], ids="+".join)
def test_a_constant_covariate_leaves_its_comparisons_unadjusted(load, design):
    rows = shop()
    rows.loc[rows["country"] == "fr", "before"] = 0.1
    options = {"by": "arm", "reference": "a", "within": "country", **design}
    with pytest.warns(rc.RandCIWarning, match="covariate is constant .* 2 comparison"):
        table = rc.lift(load(rows), "revenue", covariate="before", **options)
    same = {"rtol": 1e-7, "check_index_type": False}
    assert_frame_equal(table.loc["fr"], rc.lift(rows, "revenue", **options).loc["fr"], **same)
    expected = rc.lift(shop(), "revenue", covariate="before", **options)
    assert_frame_equal(table.loc["uk"], expected.loc["uk"], **same)


def test_a_reference_that_may_be_zero_spares_other_segments(load):
    rows, options = shop(), {"by": "arm", "reference": "a", "within": "country"}
    expected, doubtful = rc.lift(rows, "revenue", **options), rows["arm"] + rows["country"] == "afr"
    rows.loc[doubtful, "revenue"] -= 0.99 * rows.loc[doubtful, "revenue"].mean()
    with pytest.warns(rc.RandCIWarning, match="2 unbounded"):
        table = rc.lift(load(rows), "revenue", **options)
    assert list(table.loc["fr", "high"]) == [np.inf, np.inf]
    assert_frame_equal(table.loc["uk"], expected.loc["uk"], rtol=1e-7, check_index_type=False)


@allow_warnings
@pytest.mark.parametrize("design", [{}, {"weights": "w", "cluster": "user"}], ids="+".join)
def test_one_ratio_in_every_unit_is_constant(load, design):
    rows = shop().assign(revenue=lambda own: own["orders"] / 3)
    row = rc.interval(load(rows), "revenue", per="orders", method="calibrated", **design).iloc[0]
    assert row["status"] == "constant"
    assert row["low"] == row["high"] == pytest.approx(1 / 3)

"""Keys, order and index are those of pandas' own groupby."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_index_equal

import pandas_randci as rc
from tests.support import allow_warnings, ends

pytestmark = allow_warnings


@pytest.fixture
def frame():
    rng, rows = np.random.default_rng(1), 300
    data = pd.DataFrame(
        {
            "text": rng.choice(np.array(["b", "a", None, "c"], object), rows),
            "number": rng.choice([9, -4, 2], rows).astype("int16"),
            "level": pd.Categorical(rng.choice(["hi", "lo"], rows), ["lo", "unused", "hi"]),
            "gappy": pd.Categorical.from_codes(rng.choice([-1, 0, 2], rows), ["z", "y", "x"]),
            "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 60, rows), "D"),
            "x": rng.lognormal(size=rows),
        },
        index=pd.Index(rng.integers(0, 5, rows), name="row"),
    )
    return data[~data["day"].between("2024-01-15", "2024-01-28")]


def assert_like_pandas(grouped):
    table, expected = grouped.randci.interval(rng=1), grouped.agg(["count", "mean", "std"])
    assert_index_equal(table.index, expected.index)
    assert_allclose(table[["n", "mean", "std"]], expected)


@pytest.mark.usefixtures("_both_paths")
@pytest.mark.parametrize(
    "by",
    ["text", "number", "level", "gappy", "row", ["level", "text"], ["number", "gappy"]],
    ids=str,
)
def test_options_mean_what_they_mean_in_pandas(frame, by):
    for sort, dropna, observed in itertools.product([True, False], repeat=3):
        options = {"sort": sort, "dropna": dropna, "observed": observed}
        assert_like_pandas(frame.groupby(by, **options)["x"])
        indexed = frame.groupby(by, **options).randci.interval("x", rng=1)
        flat = frame.groupby(by, as_index=False, **options).randci.interval("x", rng=1)
        assert_frame_equal(flat, indexed.reset_index())
        plain = frame.groupby(by, **options)["x"].mean()
        assert_frame_equal(indexed.index.droplevel("column").to_frame(), plain.index.to_frame())


@pytest.mark.usefixtures("_both_paths")
@pytest.mark.parametrize(
    "keys",
    [
        lambda df: pd.Grouper(key="day", freq="W"),
        lambda df: [pd.Grouper(key="day", freq="MS"), "text"],
        lambda df: pd.Grouper(key="number", sort=True),
        lambda df: pd.Grouper(level="row"),
        lambda df: [pd.Grouper(level="row")],
        lambda df: lambda label: label % 2,
        lambda df: {0: "p", 1: "p", 2: "q"},
        lambda df: df["number"].to_numpy() * 3,
        lambda df: df["number"].astype("int64") * 10**15,
        lambda df: df["text"].astype("string[pyarrow]"),
        lambda df: pd.cut(df["x"], [0, 1, 2]),
    ],
)
def test_any_key_that_pandas_takes(frame, keys):
    assert_like_pandas(frame.groupby(keys(frame), observed=True)["x"])
    by_keyword = frame.randci.interval("x", by=keys(frame), rng=1)
    assert_allclose(by_keyword["mean"], frame.groupby(keys(frame), observed=True)["x"].mean())
    v = frame.randci.weights("x", by=keys(frame), rng=1)
    assert v.index.equals(frame.index)


def test_a_time_grouper_keeps_the_rows_own_order(frame):
    frame.iloc[3, frame.columns.get_loc("day")] = pd.NaT
    month = frame["day"].dt.to_period("M").dt.start_time
    for call in (rc.weights, lambda *args, **options: ends(rc.interval(*args, **options))):
        binned = call(frame, "x", by=pd.Grouper(key="day", freq="MS"), rng=1)
        assert_allclose(binned, call(frame, "x", by=month, rng=1))


def test_keys_are_not_taken_as_values(frame):
    assert list(frame.randci.interval(by="number").index.unique("column")) == ["x"]
    assert list(frame.randci.interval(by=pd.Grouper(key="number")).index.unique("column")) == ["x"]


def test_duplicate_and_multiindex_column_labels(claims):
    expected = ends(claims.randci.interval(by="plan", rng=1))
    twins = claims.set_axis(["plan", "x", "x"], axis=1).randci.interval("x", by="plan", rng=1)
    assert_allclose(ends(twins), expected)
    assert twins.loc["top"].index.tolist() == ["x", "x"]
    labels = pd.MultiIndex.from_tuples([("key", "plan"), ("v", "cost"), ("v", "visits")])
    nested = claims.set_axis(labels, axis=1)
    for columns in (None, "v", [("v", "cost"), ("v", "visits")]):
        table = nested.randci.interval(columns, by=("key", "plan"), rng=1)
        assert_allclose(ends(table), expected)
        assert table.index[1] == ("basic", ("v", "visits"))


def test_a_multiindex_level_is_a_key(claims):
    indexed = claims.set_index(["plan", "visits"])
    expected = claims.randci.interval("cost", by="plan", rng=1)
    assert_frame_equal(indexed.groupby(level=0).randci.interval(rng=1), expected)


@pytest.mark.parametrize("name", ["n", "low", "column"])
def test_a_key_that_would_overwrite_a_result_column_is_refused(claims, name):
    with pytest.raises(ValueError, match=f"key '{name}' would clash"):
        claims.rename(columns={"plan": name}).groupby(name, as_index=False).randci.interval()


@pytest.mark.parametrize("dtype", ["int8", "int64"])
@pytest.mark.usefixtures("_both_paths")
def test_keys_at_the_ends_of_their_type(dtype):
    limits = np.iinfo(dtype)
    for keys in ([limits.min, limits.max], [limits.max - 1, limits.max]):
        assert_like_pandas(pd.Series(np.arange(400.0)).groupby(np.array(keys * 200, dtype)))

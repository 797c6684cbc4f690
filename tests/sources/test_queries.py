"""Engines work out the moments themselves, and give what pandas gives for the same rows."""

import datetime
import decimal
import warnings

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from pandas_randci.sources.arrow import stream
from pandas_randci.sources.query import schema
from tests.engines import engine_cases
from tests.support import allow_warnings, ends

pytestmark = allow_warnings


def orders():
    """Each user is in one arm and country, and has rows at two visits. Gaps are NULL and NaN."""
    rng, rows = np.random.default_rng(0), 600
    user = rng.integers(0, 120, rows)

    def gappy(values):
        values = np.where(rng.random(rows) < 0.03, np.nan, values)
        return pa.array(values, mask=rng.random(rows) < 0.03)

    revenue = rng.lognormal(size=rows)
    return pa.table(
        {
            "arm": pa.array(np.array(["b", "A", "c"])[user % 3], mask=rng.random(rows) < 0.02),
            "country": gappy(user % 2 * 1.5),
            "user": pa.array(user, mask=rng.random(rows) < 0.02),
            "visit": np.array(["before", "after", "later"])[rng.integers(0, 3, rows)],
            "revenue": gappy(revenue),
            "shifted": gappy(revenue + 1e9),
            "items": gappy(rng.poisson(2, rows) * 1.0),
            "weight": gappy(rng.integers(0, 5, rows) / 3),
            "times": rng.integers(0, 4, rows),
            "earlier": gappy(revenue + rng.normal(size=rows)),
        }
    )


@pytest.fixture(scope="module")
def query(load):
    return load(orders())


def assert_like_pandas(call, query, table, *arguments, rtol=1e-8, **options):
    """The same table, and the same warnings."""
    results = []
    for data in (query, table.to_pandas()):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", rc.RandCIWarning)
            found = call(data, *arguments, rng=1, **options)
        results.append((found, {str(w.message) for w in caught if w.category is rc.RandCIWarning}))
    (found, warned), (expected, expected_warnings) = results
    assert_frame_equal(found, expected, rtol=rtol, atol=0, check_index_type=False)
    assert warned == expected_warnings
    return found


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"by": ["arm", "country"]},
        {"by": "arm", "skipna": False},
        {"by": "arm", "per": "items"},
        {"weights": "weight", "counts": "times"},
        {"by": "arm", "counts": "times"},
        {"cluster": "user"},
        {
            "by": "arm",
            "per": "items",
            "weights": "weight",
            "counts": "times",
            "cluster": ["user", "visit"],
        },
    ],
    ids=str,
)
def test_intervals(query, options):
    assert_like_pandas(
        rc.interval, query, orders(), ["revenue", "earlier"], method="calibrated", **options
    )


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (rc.test, {"by": "arm", "popmean": 1.5, "method": "hall"}),
        (rc.compare, {"by": "arm", "methods": ["calibrated", "z"]}),
        (rc.difference, {"by": "arm", "simultaneous": True}),
        (rc.difference, {"by": "arm", "reference": "A", "covariate": "earlier", "method": "t"}),
        (rc.lift, {"by": "arm", "within": "country", "per": "items", "cluster": "user"}),
        (rc.lift, {"by": "arm", "covariate": "earlier", "weights": "weight", "cluster": "user"}),
        (rc.difference, {"by": "visit", "paired": "user", "within": "country", "per": "items"}),
        (rc.lift, {"by": "visit", "reference": "before", "paired": "user", "counts": "times"}),
        (rc.difference, {"by": "arm", "reference": "A", "paired": "user"}),
    ],
    ids=lambda given: getattr(given, "__name__", str(given)),
)
def test_each_call(query, call, options):
    assert_like_pandas(call, query, orders(), "revenue", **options)


def test_a_rectangle_drops_incomplete_rows(query):
    def rectangle(data, **options):
        return rc.region(
            data, ["revenue", "items"], by="arm", method="calibrated", **options
        ).to_frame()

    assert_like_pandas(rectangle, query, orders())


@pytest.mark.parametrize("options", [{}, {"weights": "weight"}, {"cluster": "user"}], ids=str)
def test_a_large_offset_costs_no_digits_of_the_spread(query, options):
    options = {"by": "arm", "method": "calibrated", **options}
    found = rc.interval(query, "shifted", **options)
    frame = orders().to_pandas()
    expected = rc.interval(frame.assign(shifted=frame["shifted"] - 1e9), "shifted", **options)
    # A product or a cluster's sum is rounded at the offset's spacing, 1e-7.
    assert_allclose(found["std"], expected["std"], rtol=1e-6 if len(options) > 2 else 1e-12)
    assert_allclose(ends(found) - 1e9, ends(expected), atol=20 * np.spacing(1e9))


def test_types_whose_own_arithmetic_would_fail(load):
    counts = np.random.default_rng(0).geometric(0.2, 40)
    table = pa.table(
        {
            "day": [datetime.date(2024, 1, 1 + row % 2) for row in range(40)],
            "huge": counts * 10**17,
            "small": counts.astype(np.int16),
            "flag": counts > 3,
            "price": pa.array([decimal.Decimal(int(n)) / 4 for n in counts], pa.decimal128(9, 2)),
            "single": counts.astype(np.float32) / 8,
            "large": counts * 1e300,
            "tiny": counts * 1e-300,
        }
    )
    found = assert_like_pandas(rc.interval, load(table), table, by="day", method="calibrated")
    assert list(found.index.unique("column")) == table.column_names[1:]
    ratio = rc.interval(load(table), "small", per="huge", method="t")
    assert_allclose(ratio["mean"], 1e-17)


def test_names_and_keys_stay_text(load):
    names = ['k"; drop table t; --', "a.b", "it's `x`", "*", "^.*$", "top0"]
    keys = ["o'hara\"", "Zed", "alf", "ALF"]
    rng = np.random.default_rng(0)
    table = pa.table([keys * 6, *rng.lognormal(size=(5, 24))], names=names)
    table = table.append_column("unit (1)", pa.array(np.arange(24) // 4))
    options = {"by": names[0], "per": names[1], "reference": keys[0], "paired": "unit (1)"}
    found = assert_like_pandas(rc.difference, load(table), table, **options)
    assert list(found.index.unique("column")) == names[2:]


@pytest.mark.parametrize(
    "options", [{}, {"per": "per"}, {"weights": "per", "cluster": "unit"}], ids=str
)
def test_bad_groups_get_their_status_and_spare_the_rest(load, options):
    groups = {
        "constant": [0.1] * 3,
        "empty": [None] * 3,
        "fine": [1.0, 2, 9],
        "infinite": [1.0, np.inf, 2],
        "infinite both": [-np.inf, np.inf, 2],
        "no denominator": [1.0, 2, 4],
        "one": [1.0, None, np.nan],
        "zeros": [0.0] * 3,
    }
    keys = np.repeat(list(groups), 3)
    table = pa.table(
        {
            "k": keys,
            "x": [value for values in groups.values() for value in values],
            "per": (keys != "no denominator") * 3.0,
            "unit": np.arange(len(keys)),
        }
    )
    found = assert_like_pandas(
        rc.interval, load(table), table, "x", by="k", method="calibrated", **options
    )
    assert {"ok", "constant", "too_few", "non_finite"} == set(found["status"])


def test_no_rows_and_no_keys(load):
    table = pa.table({"k": pa.array([None, None], pa.string()), "x": [1.0, 2.0]})
    for rows, by in [(table, "k"), (table[:0], "k"), (table[:0], None)]:
        assert_like_pandas(rc.interval, load(rows), rows, "x", by=by, method="t")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": "earlier"}, "weights must not be negative"),
        ({"counts": "weight"}, "counts must be whole numbers"),
        ({"by": "visit", "cluster": "user"}, "lies in two of the groups.*paired="),
        ({"per": "visit"}, "Column 'visit' has dtype"),
        ({"per": "item"}, "Did you mean 'items'"),
        ({"weights": np.ones(600)}, "must name columns"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_bad_input_is_named(query, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        rc.difference(query, "revenue", **{"by": "arm", **options})


def test_no_rows_are_fetched(query, monkeypatch):
    fetched = []
    for kind in ("ArrowTable", "PolarsTable"):
        wrap = getattr(schema, kind)
        monkeypatch.setattr(
            schema, kind, lambda rows, wrap=wrap: fetched.append(len(rows)) or wrap(rows)
        )
    monkeypatch.delattr(stream.StreamData, "__init__")
    rc.interval(query, ["revenue", "items"], by="arm", method="calibrated")
    rc.lift(query, "revenue", by="arm", per="items", cluster="user")
    rc.difference(query, "revenue", by="visit", reference="before", paired="user")
    assert max(fetched) == 4  # The three groups, and the rows without a key.


def test_a_seeded_method_takes_the_rows_as_a_stream_or_says_why_not(query):
    options = {"by": "arm", "rng": 1}
    if isinstance(query, pl.LazyFrame):
        with pytest.raises(ValueError, match=r"fixed order.*method='calibrated'.*collect"):
            rc.interval(query, "revenue", **options)
        assert rc.compare(query, "revenue", **options).attrs["method"] == ["hall", "t"]
        query = query.collect()
    assert_allclose(*(ends(rc.interval(data, "revenue", **options)) for data in (query, orders())))


def test_t_is_scipys(query):
    values = orders()["revenue"].to_pandas().dropna()
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert_allclose(ends(rc.interval(query, "revenue", method="t"))[0], expected)


def test_durations_and_categories_of_polars_and_duckdb():
    waits = pd.to_timedelta(np.random.default_rng(0).integers(0, 10**6, 30), "s").as_unit("us")
    frame = pd.DataFrame({"k": ["z", "a", "m"] * 10, "wait": waits})
    lazy = pl.from_pandas(frame).lazy()
    expected = rc.interval(frame, by="k", method="calibrated")
    for data in (lazy.cast({"k": pl.Categorical}), duckdb.from_df(frame)):
        found = rc.interval(data, by="k", method="calibrated")
        assert list(found.index) == list(expected.index)
        gaps = found[["mean", "low", "high"]] - expected[["mean", "low", "high"]]
        assert (gaps.abs() < pd.Timedelta(microseconds=1)).all(axis=None)
    ordered = lazy.cast({"k": pl.Enum(["z", "m", "a"])})
    found = rc.difference(ordered, by="k", reference="m")
    assert list(found.index.get_level_values("k")) == ["z", "a"]


def test_a_relation_that_can_be_scanned_only_once():
    table = orders().select(["arm", "revenue"])
    relation = duckdb.connect().from_arrow(table.to_reader())
    assert_like_pandas(rc.interval, relation, table, by="arm", method="hall")


@pytest.mark.parametrize("load", engine_cases("postgres"), indirect=True)
def test_many_columns_stay_under_the_limit_of_postgres(load):
    rng, user = np.random.default_rng(0), np.arange(120) // 2
    metrics = {f"metric{number}": rng.lognormal(size=120) for number in range(21)}
    table = pa.table({"arm": user % 2, "user": user, "earlier": rng.normal(size=120), **metrics})
    options = {"by": "arm", "cluster": "user", "covariate": "earlier"}
    assert len(assert_like_pandas(rc.lift, load(table), table, **options)) == 21

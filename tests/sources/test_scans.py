"""How often an engine reads the data, and what happens when the rows change in between."""

import decimal
import re

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from pandas_randci.common import checks
from pandas_randci.sources.query import query_frame
from tests.engines import summed_in_duckdb
from tests.support import allow_warnings, shop

LOADERS = {
    "duckdb": lambda table: summed_in_duckdb(duckdb.connect(), table),
    "polars": lambda table: pl.from_arrow(table).lazy(),
}


@pytest.fixture(params=LOADERS)
def load(request):
    return lambda rows: LOADERS[request.param](pa.table(rows))


@pytest.fixture
def queries(monkeypatch):
    """The SQL of each query that DuckDB is asked to run."""
    seen, fetch = [], query_frame.fetch
    monkeypatch.setattr(
        query_frame,
        "fetch",
        lambda query: seen.append(query.to_native().sql_query().lower()) or fetch(query),
    )
    return seen


def counting(rows):
    """A LazyFrame of the rows, and a list that gains an entry whenever they are read."""
    reads = []
    frame = pl.from_pandas(rows)
    return frame.lazy().map_batches(lambda batch: reads.append(1) or batch), reads


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (rc.interval, {"columns": ["revenue", "orders", "constant"]}),
        (rc.interval, {"columns": "revenue", "per": "orders", "weights": "w"}),
        (rc.lift, {"columns": "revenue", "cluster": "user"}),
        (
            rc.lift,
            {"columns": "revenue", "cluster": "user", "per": "orders", "covariate": "before"},
        ),
    ],
)
@allow_warnings
def test_ordinary_data_is_read_once(call, options):
    rows = shop().assign(constant=0.1)
    lazy, reads = counting(rows)
    expected = call(rows, by="arm", method="calibrated", **options)
    assert_frame_equal(call(lazy, by="arm", method="calibrated", **options), expected, rtol=1e-9)
    assert len(reads) == 1


SHARING = [
    "orders",
    rc.Metric("revenue", per="orders"),
    rc.Metric("revenue", covariate="before"),
    rc.Metric("orders", covariate="before", name="adjusted orders"),
]


@pytest.mark.parametrize(
    ("gap", "scans"), [(None, 1), ("w", 1), ("arm", 1), ("revenue", 2), ("before", 2)]
)
@allow_warnings
def test_metrics_that_share_columns_are_read_again_only_if_one_leaves_out_a_row(load, gap, scans):
    rows = shop()
    if gap:
        rows[gap] = rows[gap].mask(rows.index == 3)
    expected = pd.concat(rc.difference(rows, [metric], by="arm") for metric in SHARING)
    lazy, reads = counting(rows)
    for data in (lazy, load(rows)):
        found = rc.difference(data, SHARING, by="arm")
        assert_frame_equal(found.loc[expected.index], expected, rtol=1e-9)
    assert len(reads) == scans


@allow_warnings
def test_metrics_that_share_columns_read_a_stream_with_gaps_once():
    rows = shop().assign(before=lambda rows: rows["before"].mask(rows.index == 3))
    relation = duckdb.connect().from_arrow(pa.table(rows).to_reader()).filter("orders > 0")
    expected = rc.difference(rows, SHARING, by="arm")
    assert_frame_equal(rc.difference(relation, SHARING, by="arm"), expected, rtol=1e-9)


@pytest.mark.parametrize("offset", [0, 1e9])
def test_a_relation_over_a_stream_is_read_once_at_any_offset(offset):
    rows = shop().assign(revenue=lambda rows: rows["revenue"] + offset)
    relation = duckdb.connect().from_arrow(pa.table(rows).to_reader()).filter("orders > 0")
    found = rc.interval(relation, "revenue", by="arm", method="calibrated")
    assert_allclose(found["std"], shop().groupby("arm")["revenue"].std(), rtol=1e-6)


@pytest.mark.parametrize(
    "options",
    [{}, {"columns": "revenue", "paired": "visit"}, {"columns": "revenue", "cluster": "user"}],
    ids=str,
)
@allow_warnings
def test_a_relation_over_a_stream_loses_no_rows(options):
    rows = shop().assign(note="text", visit=lambda rows: rows.groupby("arm").cumcount())
    relation = duckdb.connect().from_arrow(pa.table(rows).to_reader(max_chunksize=50))
    expected = rc.lift(rows, by="arm", **options)
    assert_frame_equal(rc.lift(relation, by="arm", **options), expected, rtol=1e-9)


def test_a_second_scan_that_finds_no_rows_is_an_error():
    frames = iter([pl.DataFrame({"x": [1e9, 1e9 + 1]})])
    empty = pl.DataFrame(schema={"x": pl.Float64})
    with pytest.raises(RuntimeError, match="Store its result first"):
        rc.interval(empty.lazy().map_batches(lambda _: next(frames, empty)), method="t")


@pytest.mark.parametrize("by", [None, "g"])
def test_a_second_scan_for_gaps_that_finds_no_rows_is_an_error(by):
    rows = pl.DataFrame({"g": 0, "x": [1.0, 2, 4], "y": [1.0, None, 3]})
    frames = iter([rows])
    once = rows.lazy().map_batches(lambda _: next(frames, rows[:0]), projection_pushdown=False)
    with pytest.raises(RuntimeError, match="Store its result first"):
        rc.interval(once, ["x", "y", rc.Metric("x", per="y")], by=by, method="t")


def test_a_large_offset_is_read_again():
    rows = shop()
    lazy, reads = counting(rows.assign(revenue=rows["revenue"] + 1e6))
    found = rc.interval(lazy, "revenue", by="arm", method="calibrated")
    assert len(reads) == 2
    assert_allclose(found["std"], rows.groupby("arm")["revenue"].std(), rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "products"),
    [
        ({"method": "t"}, 2),
        ({"method": "hall"}, 3),
        ({}, 4),
        ({"cluster": "user", "covariate": "before", "method": "t"}, 9),
        ({"cluster": "user", "covariate": "before"}, 34),
        ({"cluster": "user", "covariate": "before", "per": "orders"}, 23),
    ],
    ids=str,
)
def test_only_the_sums_that_the_method_uses_are_asked_for(queries, options, products):
    rc.lift(duckdb.from_df(shop()), "revenue", by="arm", **options)
    (query,) = queries
    assert len(set(re.findall(r"of_(?!0000)\d{4}", query))) == products


@pytest.mark.parametrize("options", [{}, {"per": "k"}, {"weights": "half"}], ids=str)
@pytest.mark.parametrize("scale", [1e307, -1e307, 1e-307, 1e70])
def test_huge_and_tiny_values(load, scale, options):
    rows = pd.DataFrame({"x": np.linspace(1, 9, 30), "k": [1.0, 2, 3] * 10, "half": [0.5, 1] * 15})
    expected = rc.interval(rows, "x", method="calibrated", **options)
    for data in (load, pd.DataFrame):
        found = rc.interval(data(rows.assign(x=rows["x"] * scale)), "x", method="t", **options)
        assert found["status"].item() == "ok"
        assert_allclose(found[["mean", "std"]] / [scale, abs(scale)], expected[["mean", "std"]])


@allow_warnings
def test_a_cluster_whose_sum_overflows_has_a_status(load):
    rows = pd.DataFrame({"x": np.linspace(1, 9, 30) * 1e307, "u": np.arange(30) % 3})
    for data in (rows, load(rows)):
        assert rc.interval(data, cluster="u", method="t")["status"].item() == "non_finite"


@pytest.mark.parametrize("reference", [{}, {"reference": 0}], ids=str)
@pytest.mark.parametrize(
    "query",
    [
        "select u, g, u + g x from (select i u from range(10000) t(i) using sample 1000), "
        "range(2) s(g)",
        "select u, g, random() x from range(1000) t(u), range(2) s(g)",
    ],
)
@allow_warnings
def test_pairs_of_a_query_that_changes_are_refused_until_it_is_stored(query, reference):
    with duckdb.connect() as connection:
        with pytest.raises(RuntimeError, match="Store its result first"):
            rc.difference(connection.sql(query), "x", by="g", paired="u", **reference)
        connection.sql(query).create("stored")
        found = rc.difference(connection.table("stored"), "x", by="g", paired="u", **reference)
    assert found["n"].item() == 1000


def test_a_random_query_at_an_offset_gives_one_scans_figures():
    query = duckdb.sql("select 1e9 + random() x, i % 2 g from range(20000) t(i)")
    found = rc.interval(query, by="g", method="calibrated")
    # A uniform sample's variance has the standard error √(1/180n).
    assert_allclose(found["std"] ** 2, 1 / 12, atol=4 * np.sqrt(1 / 180 / 10_000))


@pytest.mark.parametrize(
    "keys",
    [
        pa.array([10**18 + 1, 10**18 + 2, 10**18 + 3], pa.timestamp("ns")),
        pa.array([decimal.Decimal(text) for text in ("0.0125", "0.025", "0.05")]),
        pa.array([0.1, 0.2, 0.3], pa.float32()),
        pa.array(["it's", "ß", ""]),
    ],
    ids=lambda keys: str(keys.type),
)
def test_any_reference_matches_all_its_units(load, keys):
    row = np.arange(60)
    table = pa.table({"g": keys.take(row % 3), "u": row // 3, "x": row**2 % 17})
    options = {"by": "g", "paired": "u", "reference": table.to_pandas()["g"][1]}
    found = rc.difference(load(table), **options)
    assert list(found["n"]) == [20, 20]
    assert_allclose(found["low"], rc.difference(table, **options)["low"])


def test_too_many_groups_are_refused_before_they_are_all_fetched(load, monkeypatch):
    sizes, fetch = [], query_frame.fetch
    monkeypatch.setattr(checks, "MAX_TABLE_ROWS", 20)
    monkeypatch.setattr(
        query_frame, "fetch", lambda query: sizes.append(len((got := fetch(query)).index)) or got
    )
    rows = pd.DataFrame({"g": np.arange(1000) // 2, "x": np.arange(1000.0), "y": np.arange(1000.0)})
    with pytest.raises(ValueError, match="500 groups × 2 columns is past the limit of 20"):
        rc.interval(load(rows), by="g", method="t")
    assert max(sizes) <= 12
    assert len(rc.interval(load(rows[:20]), by="g", method="t")) == 20


@pytest.mark.parametrize("offset", [0, 30, 1e9])
@pytest.mark.parametrize("threads", ["1", "3"])
@allow_warnings
def test_large_groups_in_memory_take_one_pass_and_lose_nothing(offset, threads, monkeypatch):
    rng, count = np.random.default_rng(0), 1_200_000
    rows = pd.DataFrame({"g": rng.integers(0, 50, count), "x": rng.lognormal(size=count) + offset})
    rows.loc[rows["g"] == 7, "x"], rows.loc[rows["g"] == 8, "x"] = 0.1, np.nan
    rows.loc[::1000, "x"] = np.nan
    found = rc.interval(rows, by="g", method="calibrated")
    monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
    assert_frame_equal(rc.interval(rows, by="g", method="calibrated"), found, check_exact=True)
    monkeypatch.setattr("pandas_randci.summing.summaries._LEAST_ROWS_TO_SCAN", np.inf)
    assert_frame_equal(found, rc.interval(rows, by="g", method="calibrated"), rtol=1e-11)

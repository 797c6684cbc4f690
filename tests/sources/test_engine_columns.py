"""An engine's names, types, equality and row order are its own, and must not change a result."""

import datetime
import itertools
import sqlite3
import sys
import types
import uuid

import duckdb
import ibis
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from tests.engines import IS_DUCKDB_1, engine_cases
from tests.support import allow_warnings

# The first is summed in the engine, and the second takes the rows as a stream.
both_ways = pytest.mark.parametrize("method", ["calibrated", "signflip"])
X = np.random.default_rng(0).geometric(0.1, 24) + 0.25
_numbers = itertools.count()


def on(*engines):
    return pytest.mark.parametrize("create", engine_cases(*engines), indirect=True)


@pytest.fixture
def create(request, start_engine):
    """Makes a query from SQL types and SQL values: ``create(x=("int", [1, 2]))``."""
    if request.param == "ibis on duckdb":
        return lambda **columns: in_ibis(ibis.duckdb.connect(), columns)
    if request.param == "duckdb":
        return lambda **columns: in_duckdb(duckdb.connect(), columns)
    loaded = start_engine(request.param)(pa.table({"x": [1]}))
    if request.param == "spark":
        return lambda **columns: in_spark(loaded.sparkSession, columns)
    backend = ibis.get_backend(loaded)
    if request.param == "postgres":
        backend.raw_sql(
            "CREATE COLLATION IF NOT EXISTS nocase "
            "(provider = icu, locale = 'und-u-ks-level2', deterministic = false)"
        )
    return lambda **columns: in_ibis(backend, columns)


def rows_of(columns):
    rows = zip(*(values for _, values in columns.values()), strict=True)
    return ", ".join(f"({', '.join(map(str, row))})" for row in rows)


def stored(run, columns):
    name = f"created{next(_numbers)}"
    run(f"CREATE TABLE {name} ({', '.join(f'{label} {c[0]}' for label, c in columns.items())})")
    run(f"INSERT INTO {name} VALUES {rows_of(columns)}")
    return name


def in_ibis(backend, columns):
    return backend.table(stored(backend.raw_sql, columns))


def in_duckdb(connection, columns):
    return connection.table(stored(connection.execute, columns))


def in_spark(session, columns):
    casts = (f"CAST({label} AS {kind}) AS {label}" for label, (kind, _) in columns.items())
    rows = f"VALUES {rows_of(columns)} AS given({', '.join(columns)})"
    return session.sql(f"SELECT {', '.join(casts)} FROM {rows}")


def quoted(values):
    return ["NULL" if value is None else f"'{value}'" for value in values]


def means(data, columns, method, **options):
    found = rc.interval(data, columns, method=method, rng=1, **options)["mean"]
    return found.droplevel("column") if "by" in options else found


def assert_same(data, frame, columns, method, call=rc.interval, **options):
    found, expected = (
        call(rows, columns, method=method, rng=1, **options) for rows in (data, frame)
    )
    assert_frame_equal(found, expected, check_index_type=False, check_dtype=False, rtol=1e-9)


@allow_warnings
@both_ways
def test_columns_whose_names_duckdb_confuses(method):
    connection = duckdb.connect()
    cased = connection.sql('select i as "Cost", i + 100 as "cost" from range(6) t(i)')
    assert means(cased, "cost", method).item() == pytest.approx(102.5)
    ours = connection.sql("select i % 2 value0, i key0 from range(6) t(i)").filter("key0 > 1")
    assert list(means(ours.order("key0"), "key0", method, by="value0")) == pytest.approx([3, 4])
    renamed = connection.sql("select i x, i + 10 x, i + 100 x_1 from range(6) t(i)")
    assert means(renamed, "x_1", method).item() == pytest.approx(102.5)
    assert list(means(renamed, "x", method)) == pytest.approx([2.5, 12.5])
    connection.execute("create table a as select i k, i x from range(6) t(i)")
    connection.execute("create table b as select i k, i + 100 x from range(6) t(i)")
    for condition in ("k", "a.k = b.k"):
        joined = connection.table("a").join(connection.table("b"), condition)
        for relation in (joined, joined.filter("a.k >= 0"), joined.order("a.k")):
            assert list(means(relation, "x", method)) == pytest.approx([2.5, 102.5])


@both_ways
@pytest.mark.parametrize("load", engine_cases("sqlite", "spark"), indirect=True)
def test_names_that_differ_in_case_or_are_our_own(load, method):
    table = pa.table({"value0": np.arange(24) % 2, "key0": X, "Key0": X + 100, "column0": -X})
    assert_same(load(table), table, ["Key0", "column0"], method, by="value0")


@on("postgres")
@both_ways
def test_decimals_of_postgres_that_arrow_cannot_hold(create, method):
    query = create(
        k=("numeric", quoted(["1.5", "1.50", "1.5", "NaN"])),
        x=("numeric", quoted([1, 2, 4, "NaN"])),
        long=("numeric", ["1e-20", "2e-20", "4e-20", "NULL"]),
        wide=("numeric(65, 30)", [1, 2, 4, "NULL"]),
    )
    assert_allclose(means(query, ["x", "long", "wide"], method), [7 / 3, 7e-20 / 3, 7 / 3])
    assert means(query, "wide", method, by="k").to_dict() == pytest.approx({1.5: 7 / 3})
    assert_allclose(means(query.mutate(x=query.x * 1.5), "x", method), 3.5)


@on("postgres")
@both_ways
@pytest.mark.parametrize("kind", ["money", "numeric(65, 30)"])
def test_money_and_wide_decimals_in_each_role(create, method, kind):
    frame = pd.DataFrame({"arm": np.arange(24) % 2, "person": np.arange(24) // 2, "x": X})
    query = create(**{label: (kind, quoted(frame[label])) for label in frame})
    options = {"by": "arm", "paired": "person", "reference": 0}
    found = rc.difference(query, "x", method=method, rng=1, **options)
    assert_allclose(found["difference"], X[1::2].mean() - X[::2].mean())


@on("postgres")
@both_ways
def test_a_key_that_outgrows_its_type_is_named_with_a_fix(create, method):
    query = create(k=("numeric", ["0.1234567890123"] * 24), x=("real", X))
    with pytest.raises(TypeError, match=r"does not fit its declared type.*Cast it to text"):
        means(query, "x", method, by="k")
    found = means(query.cast({"k": "string"}), "x", method, by="k")
    assert found.to_dict() == pytest.approx({"0.1234567890123": X.mean()})


def test_two_spellings_of_one_key_are_named_with_a_fix():
    backend, spellings = ibis.sqlite.connect(), ["2024-01-01", "2024-01-01 00:00:00"]
    query = in_ibis(backend, {"k": ("date", quoted(spellings * 12)), "x": ("real", X)})
    with pytest.raises(TypeError, match="Store each key in one form, or cast it to text"):
        means(query, "x", "t", by="k")
    apart = means(query.cast({"k": "string"}), "x", "t", by="k")
    assert_allclose(apart[spellings], [X[::2].mean(), X[1::2].mean()])
    backend.raw_sql(f"UPDATE {query.get_name()} SET k = date(k)")
    assert_allclose(means(query, "x", "t", by="k"), [X.mean()])


def test_more_sums_than_a_database_allows_are_named_with_a_fix():
    backend = ibis.sqlite.connect()
    query = in_ibis(backend, {f"x{number}": ("real", X + number) for number in range(4)})
    backend.con.setlimit(sqlite3.SQLITE_LIMIT_COLUMN, 20)
    with pytest.raises(ValueError, match="Name fewer columns= in each call"):
        means(query, None, "calibrated")
    halves = [means(query, half, "calibrated") for half in (["x0", "x1"], ["x2", "x3"])]
    assert_allclose(pd.concat(halves), X.mean() + np.arange(4))


@on("sqlite")
@both_ways
def test_blank_text_among_numbers_of_sqlite_is_missing(create, method):
    query = create(k=("integer", [1, 1, 1, 1, "''"]), x=("integer", [10, 20, 31.5, "' '", 50]))
    assert means(query, "x", method, by="k").to_dict() == pytest.approx({1: 20.5})


@on("sqlite")
@both_ways
def test_other_text_among_numbers_of_sqlite_is_named_with_a_fix(create, method):
    query = create(k=("integer", [1, 1, 1.5, 1.5] * 2), x=("real", [*X[:7], "'n/a'"]))
    with pytest.raises(TypeError, match=r"'x' is declared as float64.*set them to NULL"):
        means(query, "x", method)
    query = query.mutate(x=(query.x.typeof() == "real").ifelse(query.x, None))
    assert_allclose(means(query, "x", method), X[:7].mean())
    with pytest.raises(TypeError, match=r"'k' is declared as int64.*cast it to text"):
        means(query, "x", method, by="k")
    found = means(query.cast({"k": "string"}), "x", method, by="k")
    assert found.to_dict() == pytest.approx(
        {"1": X[[0, 1, 4, 5]].mean(), "1.5": X[[2, 3, 6]].mean()}
    )


@on("sqlite")
@both_ways
def test_large_integer_keys_beside_a_null_stay_apart(create, method):
    keys = [2**60, 2**60 + 1, None] * 8
    query = create(k=("integer", [key or "NULL" for key in keys]), x=("real", X))
    assert_same(query, pa.table({"k": keys, "x": X}), "x", method, by="k")


NOCASE = {"spark": "STRING COLLATE UTF8_LCASE"}


@on("duckdb", "ibis on duckdb", "sqlite", "postgres", "spark")
@both_ways
def test_text_is_equal_only_to_itself(create, method, request):
    kind = NOCASE.get(request.node.callspec.params["create"], "TEXT COLLATE nocase")
    frame = pd.DataFrame(
        {
            "region": ["ÉU", "Éu", "Éu", "ÉU"] * 6,
            "arm": ["a", "b"] * 12,
            "person": np.repeat(list("pPqQrR"), 4),
            "x": X,
        }
    )
    texts = {label: (kind, quoted(frame[label])) for label in ("region", "arm", "person")}
    query = create(**texts, x=("double precision" if "TEXT" in kind else "double", X))
    assert_same(query, frame, "x", method, rc.difference, by="arm", within="region")
    assert_same(query, frame, "x", method, cluster="person")
    assert_same(
        query, frame, "x", method, rc.difference, by="region", paired="person", reference="Éu"
    )


UUIDS = [str(uuid.UUID(int=number % 6)) for number in range(24)]
WAITS = pd.to_timedelta(X * 10_000.001, "s").round("us")


def intervals(kind="interval"):
    return kind, [f"INTERVAL '{wait.total_seconds():.6f}' SECOND" for wait in WAITS]


@on("ibis on duckdb", "postgres")
@both_ways
def test_an_unused_column_decides_nothing(create, method, request):
    is_postgres = request.node.callspec.params["create"] == "postgres"
    query = create(
        x=("double precision", X),
        id=("uuid", quoted(UUIDS)),
        wide=("numeric(65, 30)" if is_postgres else "hugeint", [1] * 24),
        term=("interval", quoted(["1 month"] * 24)),
        other=("point" if is_postgres else "bit", quoted(["(1, 2)" if is_postgres else "1"] * 24)),
    )
    query = query.mutate(days=query.x.cast("int32").as_interval("D"))
    assert_same(query, pd.DataFrame({"x": X}), "x", method)
    assert_same(query.select("x", "id"), pd.DataFrame({"x": X}), None, method)


@on("duckdb", "ibis on duckdb", "postgres")
@both_ways
@pytest.mark.parametrize(("kind", "texts"), [("uuid", UUIDS), ("json", list("123") * 8)])
def test_some_keys_are_their_text(create, method, kind, texts):
    query = create(id=(kind, quoted(texts)), x=("double precision", X))
    frame = pd.DataFrame({"id": texts, "x": X})
    assert_same(query, frame, "x", method, by="id")
    assert_same(query, frame, "x", method, cluster="id")


@on("duckdb", "ibis on duckdb", "postgres", "spark")
@both_ways
def test_durations_as_values_and_keys(create, method, request):
    kind = "interval" + " day to second" * (request.node.callspec.params["create"] == "spark")
    terms = ["INTERVAL '1' DAY", "INTERVAL '36' HOUR"] * 12
    query = create(wait=intervals(kind), term=(kind, terms))
    found = means(query, "wait", method, by="term")
    assert list(found.index) == [datetime.timedelta(hours=24), datetime.timedelta(hours=36)]
    expected = pd.to_timedelta([WAITS[::2].mean(), WAITS[1::2].mean()]).to_numpy()
    assert (abs(found - expected) <= pd.Timedelta(microseconds=1)).all()


@on("duckdb", "ibis on duckdb", "postgres", "spark")
@both_ways
def test_months_are_named_with_a_fix(create, method, request):
    is_spark = request.node.callspec.params["create"] == "spark"

    def terms(unit, length):
        values = [f"INTERVAL '{length * count}' {unit}" for count in (1, 2, 6)]
        return create(term=(f"interval {unit}" if is_spark else "interval", values))

    with pytest.raises(TypeError, match=r"'term' holds months.*Use days"):
        means(terms("MONTH", 1), "term", method)
    assert means(terms("DAY", 30), "term", method).item().round("us") == pd.Timedelta(days=90)


@on("sqlite")
@both_ways
def test_durations_that_a_database_lacks_are_named_with_a_fix(create, method):
    query = create(days=("integer", [1, 2, 6]))
    with pytest.raises(TypeError, match=r"'wait' holds durations.*Convert them to seconds"):
        means(query.mutate(wait=query.days.as_interval("D")), "wait", method)
    assert_allclose(means(query.mutate(wait=query.days * 86_400), "wait", method), 3 * 86_400)


@allow_warnings
@on("duckdb", "ibis on duckdb", "sqlite", "postgres", "spark")
@both_ways
@pytest.mark.parametrize("by", [None, "k"])
def test_a_query_filtered_to_no_rows(create, method, by):
    query = create(k=("int", [1, 2]), x=("real", [1, 2]))
    nothing = query.filter(query.x < 0 if isinstance(query, ibis.Table) else "x < 0")
    assert_same(nothing, pd.DataFrame({"k": [1], "x": [1.0]})[:0], "x", method, by=by)


def test_python_objects_in_a_lazy_frame_are_named_with_a_fix():
    lazy = pl.LazyFrame({"x": pl.Series(list(X), dtype=pl.Object)})
    with pytest.raises(TypeError, match=r"'x' holds Python objects.*collect"):
        means(lazy, "x", "t")
    assert_allclose(means(lazy.collect(), "x", "t"), X.mean())


def test_zoned_times_as_clusters_are_not_merged_in_a_stream():
    times = quoted(["02:00:00+00", "02:00:00-05", "03:00:00+00"] * 8)
    relation = in_duckdb(duckdb.connect(), {"k": ("timetz", times), "x": ("double", X)})
    with pytest.raises(TypeError, match=r"'k' .*ast it to text"):
        rc.interval(relation, "x", cluster="k")
    assert rc.interval(relation.select("k::text k, x"), "x", cluster="k")["n"].item() == 3


def test_an_ibis_table_is_streamed_and_not_loaded_whole(monkeypatch):
    query = in_ibis(ibis.duckdb.connect(), {"x": ("double", X)})
    monkeypatch.setattr(ibis.Table, "__arrow_c_stream__", None)
    monkeypatch.setattr(ibis.Table, "to_pyarrow", None)
    assert_same(query, pd.DataFrame({"x": X}), "x", "signflip")


@on("sqlite")
def test_an_index_does_not_change_what_a_seed_gives(create):
    query = create(x=("real", X), note=("text", quoted(["a long note"] * 24)))
    ibis.get_backend(query).raw_sql(f"CREATE INDEX by_x ON {query.op().name} (x)")
    assert_same(query, pd.DataFrame({"x": X}), "x", "signflip")


NO_ORDER = "no fixed order.*ORDER BY.*method='calibrated'"


@pytest.fixture
def visits(tmp_path):
    connection = duckdb.connect()
    connection.execute("create table visits as select i % 50 k, sqrt(i) x from range(500) t(i)")
    connection.execute("create view users as select k, sum(x) x from visits group by k")
    connection.table("visits").write_parquet(path := str(tmp_path / "visits.parquet"))
    connection.read_parquet(path).create_view("file")
    return connection


@pytest.mark.parametrize(
    "sql",
    [
        "from visits",
        "from file",
        "select log(x) x from visits where k > 3 limit 100",
        "from visits where k in (1, 2, 3, 5, 8, 13, 21, 34)",
        "from visits where x > (select avg(x) from visits)",
        "from visits union all from file",
        "select unnest([1, 2, 6]) x",
        "from users order by k",
        "from users order by k limit 20",
    ],
)
def test_rows_in_a_fixed_order_give_no_warning(visits, sql):
    assert_same(visits.sql(sql), visits.sql(sql).df(), "x", "signflip")


@pytest.mark.parametrize(
    "sql",
    [
        "from users",
        "select distinct k, x from visits",
        "select k, visits.x from visits join users using (k)",
        "select k, sum(x) over (partition by k) x from visits",
        "from visits union all from users",
    ],
)
def test_rows_in_no_fixed_order_are_named_with_a_fix(visits, sql):
    if IS_DUCKDB_1 and sql.endswith("from users"):
        pytest.skip("DuckDB 1 does not show a view's GROUP BY")
    relation = visits.sql(sql)
    for call in (rc.interval, rc.compare):
        with pytest.warns(rc.RandCIWarning, match=NO_ORDER) as caught:
            call(relation, "x", rng=1)
        assert len(caught) == 1
    rows = relation.df().sort_values(["k", "x"])
    assert_same(relation.order("k, x"), rows, "x", "signflip")
    assert_same(relation, rows, "x", "calibrated")
    # A cluster's draw goes by its key, wherever its rows are.
    assert_same(relation, rows, "x", "signflip", cluster="k")


def test_duckdb_may_be_told_to_keep_no_order(visits):
    visits.execute("set preserve_insertion_order = false")
    with pytest.warns(rc.RandCIWarning, match=NO_ORDER):
        rc.interval(visits.table("visits"), "x", rng=1)
    assert_same(visits.sql("from visits order by x"), visits.table("visits").df(), "x", "signflip")


@on("ibis on duckdb", "postgres", "spark")
def test_the_order_of_ibis_and_spark(create):
    query = create(k=("int", np.arange(24) // 2), x=("real", X))
    assert_same(query.select("x").limit(24), pd.DataFrame({"x": X}), "x", "signflip")
    assert_same(query.union(query), pd.DataFrame({"x": np.tile(X, 2)}), "x", "signflip")
    if isinstance(query, ibis.Table):
        totals = query.group_by("k").agg(x=query.x.max())
        ordered = totals.order_by("k")
        sql = f"SELECT x FROM {query.op().name} ORDER BY x"
        written = ibis.get_backend(query).sql(sql, schema={"x": "float32"})
        assert_same(written, pd.DataFrame({"x": np.sort(X)}), "x", "signflip")
    else:
        totals = query.groupBy("k").max("x").toDF("k", "x")
        ordered = totals.orderBy("k")
    with pytest.warns(rc.RandCIWarning, match=NO_ORDER):
        rc.interval(totals, "x", rng=1)
    assert_same(ordered, pd.DataFrame({"x": X.reshape(-1, 2).max(axis=1)}), "x", "signflip")


@pytest.mark.parametrize("make", [pl.DataFrame, pl.LazyFrame, lambda table: pl.Series(table["x"])])
def test_an_old_polars_is_named_with_a_fix(make, monkeypatch):
    monkeypatch.setattr(pl, "__version__", "1.2.1")
    with pytest.raises(TypeError, match=r"Polars 1\.3 or later.*1\.2\.1.*to_pandas"):
        rc.interval(make({"x": X}), method="t")
    assert_allclose(means(pl.LazyFrame({"x": X}).collect().to_pandas(), "x", "t"), X.mean())


def test_an_old_spark_connect_is_named(monkeypatch):
    module = types.SimpleNamespace(DataFrame=type("DataFrame", (), {}))
    monkeypatch.setitem(sys.modules, "pyspark.sql.connect.dataframe", module)
    with pytest.raises(TypeError, match=r"Spark Connect needs PySpark 4\.0"):
        rc.interval(module.DataFrame(), method="t")

"""A key of any type gives the groups and the draw of the same data in pandas, or a working fix."""

import datetime
import uuid

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset as ds
import pytest
from numpy.testing import assert_allclose

import pandas_randci as rc
from tests.containers import as_dask, as_dataset, as_stream, as_table
from tests.long_path import long_path
from tests.sources.key_types import BYTES, DATES, DECIMALS, KEYS, TEXTS, TIMES, keys_at
from tests.support import allow_warnings, ends

pytestmark = allow_warnings

# The first batch lacks a key, and the second has only missing ones.
PLACES, CUTS = np.array([2, 2, 1, 2, 1, -1] * 2 + [-1] * 4 + [0, 1, 2, 0, -1] * 4), [12, 16]
X = np.random.default_rng(0).lognormal(size=len(PLACES))
UNITS = np.arange(len(PLACES)) // 2
LARGE, HUGE = [1, 2**62, 2**62 + 1], [1, 2**100, 2**100 + 1]
UUIDS = [uuid.UUID(int=own) for own in HUGE]
ARROW_VERSION = int(pa.__version__.split(".")[0])


def by_row(keys):
    return [None if place < 0 else keys[place % len(keys)] for place in PLACES]


def assert_groups(data, keys, method):
    """`keys` are the distinct ones, in order, as Python objects."""
    table = rc.interval(data, "x", by="k", method=method, rng=1)
    assert list(table.index.get_level_values("k")) == list(keys)
    groups = [X[(PLACES >= 0) & (PLACES % len(keys) == at)] for at in range(len(keys))]
    assert_allclose(table["mean"], [own.mean() for own in groups])
    plain = pd.DataFrame({"k": pd.Series(by_row(list(keys)), dtype=object), "x": X})
    expected = rc.interval(plain, by="k", method=method, rng=1)
    assert_allclose(np.sort(ends(table), axis=0), np.sort(ends(expected), axis=0))


def assert_every_way(opened, keys):
    """Each source is tried with a seed on the short path, and without on the long one."""
    for source in opened:
        assert_groups(source(), keys, "signflip")
        with long_path():
            assert_groups(source(), keys, "t")


def assert_pairs(query, keys):
    """A query compares its key with the reference in the engine."""
    options = {"by": "k", "reference": keys[1], "paired": "unit"}
    plain = pd.DataFrame({"k": pd.Series(by_row(list(keys)), dtype=object), "x": X, "unit": UNITS})
    found, expected = (rc.difference(data, "x", **options) for data in (query, plain))
    assert_allclose(np.sort(found["difference"]), np.sort(expected["difference"]))


@pytest.mark.parametrize("name", KEYS)
def test_each_type_of_pandas(name, tmp_path):
    frame = pd.DataFrame({"k": keys_at(name, PLACES), "x": X})
    opened = [lambda: frame, lambda: as_table(frame), lambda: as_dask(frame, CUTS)]
    if name == "categories of months" and ARROW_VERSION < 16:  # It cannot convert them.
        opened.pop(1)
    elif name in ("cut", "categories of months"):  # Parquet cannot hold these.
        opened.append(lambda: as_stream(frame, CUTS))
    else:
        opened.append(lambda: as_dataset(frame, tmp_path, CUTS))
    assert_every_way(opened, KEYS[name])


def plain(keys, kind):
    return lambda: pa.array(by_row(keys), kind()), keys


def encoded(keys, kind=lambda: None):
    indices = pa.array(PLACES.astype(np.uint8), mask=PLACES < 0)
    return lambda: pa.DictionaryArray.from_arrays(indices, pa.array(keys, kind())), keys


def extension(stored, kind, keys=None):
    return lambda: kind().wrap_array(pa.array(by_row(stored), kind().storage_type)), keys or stored


# The least version of Arrow that can make it, a function that makes it, and its keys.
ARROW_KEYS = {
    "text view": (18, *plain(TEXTS, lambda: pa.string_view())),
    "binary view": (18, *plain(BYTES, lambda: pa.binary_view())),
    "fixed binary": (0, *plain(BYTES, lambda: pa.binary(2))),
    "decimal32": (19, *plain(DECIMALS, lambda: pa.decimal32(5, 2))),
    "decimal256": (0, *plain(DECIMALS, lambda: pa.decimal256(50, 2))),
    "date64": (0, *plain(DATES, pa.date64)),
    "time32": (0, *plain(TIMES, lambda: pa.time32("s"))),
    "float16": (0, lambda: pa.array(np.float16(PLACES), mask=PLACES < 0), [0, 1, 2]),
    "run-end text": (0, lambda: pc.run_end_encode(pa.array(by_row(TEXTS))), TEXTS),
    "run-end integers": (0, lambda: pc.run_end_encode(pa.array(by_row(LARGE))), LARGE),
    "encoded views": (18, *encoded(TEXTS, lambda: pa.string_view())),
    "encoded decimals": (0, *encoded(DECIMALS)),
    "a null among the categories": (
        0,
        lambda: pa.DictionaryArray.from_arrays(PLACES % 4, pa.array([*LARGE, None])),
        LARGE,
    ),
    "JSON": (19, *extension(["1", "2", "3"], lambda: pa.json_())),
    "opaque": (18, *extension(LARGE, lambda: pa.opaque(pa.int64(), "id", "vendor"))),
    "UUID": (18, *extension([own.bytes for own in UUIDS], lambda: pa.uuid())),
    "calendar interval": (
        0,
        lambda: pa.array(by_row([(0, 0, 5), (0, 1, 0), (0, 2, 0)]), pa.month_day_nano_interval()),
        pd.to_timedelta(["5ns", "1D", "2D"]),
    ),
}


@pytest.mark.parametrize("name", ARROW_KEYS)
def test_each_type_of_arrow(name):
    version, make, keys = ARROW_KEYS[name]
    if version > ARROW_VERSION:
        pytest.skip(f"needs PyArrow {version}")
    whole = pa.table({"k": make(), "x": X})
    if name == "UUID":  # Bytes or UUIDs, by Arrow's version.
        keys = sorted(set(whole["k"].to_pandas().dropna()))
    table = pa.concat_tables([whole[:12], whole[12:16], whole[16:]])
    in_pandas = pd.DataFrame({"k": pd.arrays.ArrowExtensionArray(table["k"]), "x": X})
    opened = [lambda: table, table.to_reader, lambda: ds.dataset(table), lambda: in_pandas]
    assert_every_way(opened, keys)


DURATIONS = [datetime.timedelta(seconds=own) for own in (1, 86400, 10**6)]
POLARS_KEYS = [
    (pl.Int128, LARGE),
    (pl.Int128, HUGE),
    (pl.UInt64, [1, 2**64 - 2, 2**64 - 1]),
    (pl.Enum(["z", "unused", "a", "m"]), ["z", "a", "m"]),
    (pl.String, TEXTS),
    (pl.Binary, BYTES),
    (pl.Boolean, [False, True]),
    (pl.Date, DATES),
    (pl.Time, TIMES),
    (pl.Duration("ms"), DURATIONS),
    (pl.Decimal(10, 2), DECIMALS),
    (pl.Datetime("us", "Europe/Oslo"), list(KEYS["zoned"])),
]


def in_polars(kind, keys):
    return pl.DataFrame({"k": pl.Series(by_row(keys), dtype=kind), "x": X, "unit": UNITS})


@pytest.mark.parametrize(("kind", "keys"), POLARS_KEYS, ids=[str(own) for own, _ in POLARS_KEYS])
def test_each_type_of_polars(kind, keys):
    frame = in_polars(kind, keys)
    assert_every_way([lambda: frame], keys)
    assert_groups(frame.lazy(), keys, "t")
    assert_pairs(frame.lazy(), keys)


def test_periods_in_polars():
    frame = pd.DataFrame({"k": keys_at("month", PLACES), "x": X, "unit": UNITS})
    frame = pl.from_arrow(as_table(frame))
    assert_groups(frame, KEYS["month"], "signflip")
    assert_pairs(frame.lazy(), KEYS["month"])


@pytest.fixture(scope="module")
def in_duckdb():
    with duckdb.connect() as connection:

        def relation(kind, keys):
            rows = pa.table({"k": by_row([str(own) for own in keys]), "x": X, "unit": UNITS})
            key = f"case when k is not null then k::{kind} end"
            return connection.from_arrow(rows).select(f"{key} as k, x, unit")

        yield relation


DUCKDB_KEYS = {
    "HUGEINT": HUGE,
    "UHUGEINT": HUGE,
    "UBIGINT": [1, 2**64 - 2, 2**64 - 1],
    "FLOAT": np.float32([0.1, 0.2, 0.3]).tolist(),
    "DECIMAL(4, 2)": DECIMALS,
    "UUID": [str(own) for own in UUIDS],
    "ENUM('z', 'unused', 'a', 'm')": ["z", "a", "m"],
    "DATE": DATES,
    "TIME": TIMES,
    "TIMESTAMPTZ": list(KEYS["zoned"]),
    "INTERVAL": pd.to_timedelta(["1s", "1D", "36h"]),
}


@pytest.mark.parametrize("kind", DUCKDB_KEYS)
def test_each_type_of_duckdb(in_duckdb, kind):
    keys = DUCKDB_KEYS[kind]
    assert_every_way([lambda: in_duckdb(kind, keys)], keys)
    assert_pairs(in_duckdb(kind, keys), keys)


TO_TEXT = ("ast it to text", "k::VARCHAR")
UNFIT_IN_DUCKDB = {
    "TIMETZ": (["01:00:00+00", "02:00:00+00", "02:00:00-05"], "TIME WITH TIME ZONE", *TO_TEXT),
    "UHUGEINT": ([1, 2**127 + 1, 2**127 + 2], "UHUGEINT", *TO_TEXT),
    "BIT": (["0", "01", "11"], "BIT", *TO_TEXT),
    "BIGNUM": (HUGE, "BIGNUM", *TO_TEXT),
    "DATE": (["2020-01-01", "2021-01-01", "infinity"], "date32", *TO_TEXT),
    "TIME_NS": (["01:00:00", "01:00:00.000000001", "02:00:00"], "time64", *TO_TEXT),
    "INTERVAL": (["1 month", "2 months", "3 months"], "months", *TO_TEXT),
    "MAP(INT, INT)": (["{1=1}", "{1=2}", "{1=3}"], "map<", *TO_TEXT),
    "UNION(a VARCHAR)": (TEXTS, "union<", *TO_TEXT),
    "INT[]": ([[1], [2], [3]], "list<", "list_element", "list_element(k, 1)"),
    "STRUCT(k INT)": ([{"k": 1}, {"k": 2}, {"k": 3}], "struct<", "unnest", "unnest(k)"),
}


@pytest.mark.parametrize("method", ["signflip", "t"])
def test_a_number_too_large_for_duckdbs_export_keeps_its_sign(in_duckdb, method):
    values = [1, 2**127, 2**127 + 2**120]
    found = rc.interval(in_duckdb("UHUGEINT", values), method=method, rng=1)
    assert_allclose(found.loc["k", "mean"], np.nanmean(np.array(by_row(values), float)))


def assert_three_groups(data, by="k", method="t"):
    table = rc.interval(data, "x", by=by, method=method)
    assert_allclose(table["mean"], [X[at == PLACES].mean() for at in range(3)])


@pytest.mark.parametrize("method", ["signflip", "t"])
@pytest.mark.parametrize("kind", UNFIT_IN_DUCKDB)
def test_a_type_of_duckdb_that_is_no_key_is_named_with_a_fix(in_duckdb, kind, method):
    keys, named, advice, fix = UNFIT_IN_DUCKDB[kind]
    relation = in_duckdb(kind, keys)
    with pytest.raises(TypeError, match=f"'k' .*{named}.*{advice}"):
        rc.interval(relation, "x", by="k", method=method)
    assert_three_groups(relation.select(f"{fix} as k, x"), method=method)
    # It is in nobody's way while it is not used.
    assert_allclose(rc.interval(relation, "x", method=method)["mean"], X.mean())


def test_nested_keys_are_named_with_a_fix():
    structs, lists = (
        pa.table({"k": by_row([nest(at) for at in range(3)]), "x": X})
        for nest in (lambda at: {"a": at}, lambda at: [at])
    )
    for table, advice in [(structs, r"struct<.*flatten.*unnest"), (lists, r"list<.*element.*get")]:
        in_pandas = table.to_pandas(types_mapper=pd.ArrowDtype)
        for data in (table, table.to_reader(), in_pandas, pl.from_arrow(table).lazy()):
            with pytest.raises(TypeError, match=f"'k' has the type .*{advice}"):
                rc.interval(data, "x", by="k", method="t")
    assert_three_groups(structs.flatten(), "k.a")
    assert_three_groups(pl.from_arrow(structs).unnest("k"), "a")
    assert_three_groups(lists, pc.list_element(lists["k"], 0))
    assert_three_groups(pl.from_arrow(lists).with_columns(pl.col("k").list.get(0)))


def test_python_objects_in_polars():
    query = in_polars(pl.Object, UUIDS).lazy()
    with pytest.raises(TypeError, match=r"type Object.*collect"):
        rc.interval(query, "x", by="k", method="t")
    assert_groups(query.collect(), UUIDS, "signflip")


@pytest.mark.parametrize("method", ["signflip", "t"])
def test_a_key_of_the_null_type_leaves_no_group(method):
    table = pa.table({"k": pa.nulls(len(X)), "x": X})
    in_pandas = table.to_pandas(types_mapper=pd.ArrowDtype)
    for data in (table, table.to_reader(), pl.from_arrow(table), in_pandas):
        with pytest.warns(rc.RandCIWarning, match="Every row has a missing key"):
            assert rc.interval(data, by="k", method=method).empty


@pytest.mark.usefixtures("_both_paths")
@pytest.mark.parametrize("dtype", [">i4", ">f8", ">M8[s]", "float16", "U3", "S3"])
def test_arrays_of_numpy_that_pandas_does_not_make(dtype):
    keys = (PLACES + 1).astype(dtype)
    table = rc.interval(X, by=keys, method="t")
    assert list(table.index) == list(np.unique(keys))
    assert_allclose(table["mean"], [X[at == PLACES].mean() for at in range(-1, 3)])

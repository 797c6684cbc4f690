"""Files as other programs write them, and readers as other libraries hand them over."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from tests.containers import SOURCES
from tests.support import allow_warnings, ends, run_python

methods = pytest.mark.parametrize("method", ["signflip", "calibrated"])


def assert_same(data, frame, *columns, **options):
    found, expected = (rc.interval(own, *columns, rng=1, **options) for own in (data, frame))
    assert_frame_equal(found, expected, check_index_type=False, rtol=1e-10)


def write_parts(folder, *parts):
    for number, part in enumerate(parts):
        pq.write_table(pa.table(part), folder / f"part-{number}.parquet")
    return ds.dataset(folder)


@methods
def test_files_whose_columns_differ_in_order(tmp_path, method):
    (tmp_path / "0.csv").write_text("x,y\n1,101\n2,102\n")
    (tmp_path / "1.csv").write_text("y,x\n103,3\n104,4\n")
    for data in (dd.read_csv(tmp_path / "*.csv"), ds.dataset(tmp_path, format="csv")):
        assert list(rc.interval(data, method=method, rng=1)["mean"]) == [2.5, 102.5]
        assert list(rc.interval(data, "y", method=method, rng=1)["mean"]) == [102.5]


def test_periods_in_a_process_that_has_not_yet_met_one(tmp_path):
    """pandas tells Arrow about its types only when it first reads or writes one."""
    months = pd.period_range("2024-01", periods=2, freq="M").repeat(6)
    frame = pd.DataFrame({"month": months, "x": np.arange(12.0) ** 2})
    frame.to_parquet(tmp_path / "rows.parquet")
    code = f"""
import pyarrow.dataset as ds, pandas_randci as rc
print(rc.interval(ds.dataset({str(tmp_path)!r}), by="month", rng=1).round(9).to_csv())
"""
    assert run_python(code) == rc.interval(frame, by="month", rng=1).round(9).to_csv().strip()


@methods
def test_a_column_that_is_not_asked_for_may_have_any_type(claims, method):
    frame = pl.from_pandas(claims).with_columns(
        wide=pl.lit(2**100, pl.Int128),
        thing=pl.Series([object()] * len(claims), dtype=pl.Object),
        nested=pl.struct(inner=pl.lit(1, pl.Int128)),
    )
    for data in (frame, frame.lazy()) if method == "calibrated" else (frame,):
        assert_same(data, claims, "cost", by="plan", method=method)
        assert_same(data.drop("wide"), claims, by="plan", method=method)


@methods
def test_the_declared_schema_of_a_csv_data_set(tmp_path, method):
    (tmp_path / "0.csv").write_text("zip,x\n" + "02130,1\n2130,2\n02130,4\n2130,9\n" * 3)
    (tmp_path / "1.csv").write_text("zip,x\n02130,0.5\nK1A,3\nK1A,5\nK1A,8\n")
    dataset = ds.dataset(tmp_path, pa.schema({"zip": pa.string(), "x": pa.float64()}), "csv")
    assert list(rc.interval(dataset, by="zip", method="t").index.unique("zip")) == [
        "02130",
        "2130",
        "K1A",
    ]
    assert_same(dataset, dataset.to_table().to_pandas(), by="zip", method=method)


@methods
@allow_warnings
def test_encoded_numbers_are_among_the_default_columns(claims, method):
    table = pa.table(claims)
    for encode in (pa.compute.dictionary_encode, pa.compute.run_end_encode):
        encoded = table.set_column(2, "visits", encode(table["visits"]))
        for data in (encoded, encoded.to_reader(), ds.dataset(encoded)):
            assert_same(data, claims, by="plan", method=method)
        for data in (encoded, encoded.to_reader()):
            assert_same(data, claims, by="plan", per="visits", method=method)


@methods
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([1, 2, 4], [0.5, 2.0, 7.25]),
        (np.int8([1, 2, 4]), [2, 300, 2**40]),
        (np.float32([1, 2, 4]), [0.1, 2, 1e60]),
        ([None] * 3, [1, 2, 7]),
    ],
)
@allow_warnings
def test_files_that_hold_a_column_as_different_numbers(tmp_path, first, second, order, method):
    parts = [{"k": list(own) * 4, "x": np.arange(12.0) ** 2} for own in (first, second)[::order]]
    parts = [pa.table(own) for own in parts]
    frame = pd.concat([own.to_pandas().astype(float) for own in parts])
    dataset = write_parts(tmp_path, *parts)
    assert_same(dataset, frame, "k", method=method)
    assert_same(dataset, frame, "x", by="k", method=method)
    assert_same(dataset, frame, "x", cluster="k", method=method)


@methods
def test_a_partition_whose_key_is_null(claims, tmp_path, method):
    claims.loc[::9, "plan"] = None
    ds.write_dataset(
        pa.table(claims),
        tmp_path,
        format="parquet",
        partitioning=["plan"],
        partitioning_flavor="hive",
    )
    in_file_order = ds.dataset(tmp_path, partitioning="hive").to_table().to_pandas()
    as_categories = ds.HivePartitioning.discover(infer_dictionary=True)
    for partitioning in ("hive", as_categories):
        dataset = ds.dataset(tmp_path, partitioning=partitioning)
        found, expected = (
            rc.interval(data, by="plan", method=method, rng=1) for data in (dataset, in_file_order)
        )
        assert list(found.index) == list(expected.index)
        assert_allclose(ends(found), ends(expected))


def test_a_text_column_that_the_first_file_lacks_is_in_nobodys_way(claims, tmp_path):
    later = pa.table(claims[100:].assign(note="late"))
    write_parts(tmp_path, claims[:100], later)
    assert_same(ds.dataset(tmp_path, later.schema), claims, by="plan")


@pytest.mark.parametrize("source", ["dask", "duckdb", "lazy"])
def test_text_that_begins_late_is_still_seen_to_hold_numbers(source, tmp_path):
    late = [None] * 1500 + ["1,5"] * 300
    frame = pd.DataFrame({"x": np.arange(1800.0), "note": "a", "late": late, "early": "2"})
    data = pl.from_pandas(frame).lazy() if source == "lazy" else SOURCES[source](frame, tmp_path)
    with pytest.warns(rc.RandCIWarning, match="look like numbers: 'late', 'early'.*'1,5'"):
        rc.interval(data, method="t")


@methods
def test_a_scanner(claims, tmp_path, method):
    dataset = write_parts(tmp_path, claims[:100], claims[100:])
    scanner = dataset.scanner(columns=["plan", "cost"], filter=ds.field("visits") > 0)
    assert_same(scanner, claims[claims["visits"] > 0], "cost", by="plan", method=method)

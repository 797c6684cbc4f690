"""Sources that are not in memory."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pytest

import pandas_randci as rc
from pandas_randci import theory
from tests.advice.following import DF, ROW, XY, X, gives, has_mean, says, works


def test_streams():
    reader = pa.table(XY).to_reader()
    kept = pa.table(reader)
    with says(r"open it again.*pyarrow.table\(stream\)"):
        rc.interval(reader)
    has_mean(kept, "x")
    has_mean(kept.to_reader(), "x")


@pytest.mark.skipif(not hasattr(pa.ChunkedArray, "__arrow_c_stream__"), reason="needs PyArrow 16")
def test_a_stream_of_one_column():
    class OneColumn:
        def __arrow_c_stream__(self, requested_schema=None):
            return pa.chunked_array([X]).__arrow_c_stream__()

    with says(r"pyarrow.chunked_array\(data\)"):
        rc.interval(OneColumn())
    has_mean(pa.chunked_array(OneColumn()))


@pytest.mark.parametrize("file_format", ["parquet", "csv"])
def test_files_that_disagree_on_a_type(tmp_path, file_format):
    whole, later = pd.DataFrame({"x": ROW}), pd.DataFrame({"x": X.astype(str)})
    for name, part in [("0", whole), ("1", later)]:
        getattr(part, f"to_{file_format}")(tmp_path / name, index=False)
    with says("1' holds .*schema=.*leave the file out"):
        rc.interval(ds.dataset(tmp_path, format=file_format))
    declared = ds.dataset(tmp_path, pa.schema({"x": pa.float64()}), file_format)
    has_mean(declared, mean=np.mean([ROW, X]))
    has_mean(ds.dataset(tmp_path / "0", format=file_format), mean=ROW.mean())


def test_a_file_or_partition_without_a_column(tmp_path):
    XY.to_parquet(tmp_path / "0.parquet")
    XY[["y"]].to_parquet(tmp_path / "1.parquet")

    def parts(*frames):
        return dd.from_map(
            lambda part: frames[part], range(len(frames)), meta=XY[:0], enforce_metadata=False
        )

    for data in (ds.dataset(tmp_path), parts(XY, XY[["y"]])):
        with says("has no column 'x'. Add .* leave .* out"):
            rc.interval(data)
    has_mean(ds.dataset(tmp_path / "0.parquet"), "x")
    XY.assign(x=np.nan).to_parquet(tmp_path / "1.parquet")
    has_mean(ds.dataset(tmp_path), "x")
    has_mean(parts(XY, XY.assign(x=np.nan)), "x")


def test_rows_that_change_their_order():
    rng = np.random.default_rng(0)
    data = dd.from_map(lambda _: XY.sample(frac=1, random_state=rng), [0], meta=XY[:0])
    with says("stays the same.*method='calibrated'"):
        rc.interval(data)
    has_mean(data, "x", method="calibrated")
    has_mean(data.persist(), "x")


def test_what_needs_the_rows():
    dataset, query = ds.dataset(pa.table(XY)), pl.from_pandas(XY).lazy()
    with says("method='calibrated', or load the columns into pandas"):
        rc.interval(dataset, method="bca")
    loaded = dataset.to_table().to_pandas()
    has_mean(dataset, "x", method="calibrated")
    has_mean(loaded, "x", method="bca")
    with says("Load the column into pandas"):
        rc.weights(dataset, "x")
    with says("Name one in `column`"):
        rc.weights(loaded)
    works(rc.weights(loaded, column="x"))
    with says("Load them into pandas"):
        theory.mardia_skewness(dataset)
    assert theory.mardia_skewness(loaded) > 0
    with says(r"method='calibrated'.*\.collect\(\)"):
        rc.interval(query)
    has_mean(query, "x", method="calibrated")
    has_mean(query.collect(), "x")
    with says(r"shape='rectangle' with method='calibrated'.*\.collect\(\)"):
        rc.region(query, shape="ellipsoid", method="t")
    works(rc.region(query, shape="rectangle", method="calibrated"))
    works(rc.region(query.collect(), shape="ellipsoid", method="t"))
    with says("Add it to the data as a column"):
        rc.interval(query, by=pl.col("y") > 3, method="t")
    with says("Add it to the data as a column"):
        rc.interval(query.collect(), by=pl.col("y") > 3)
    gives(
        rc.interval(query.with_columns(high=pl.col("y") > 3), by="high", method="t"),
        mean=XY.groupby(XY["y"] > 3).mean().to_numpy().ravel(),
    )


def test_a_key_whose_type_changes_between_batches():
    parts = [DF.assign(g=ROW % 2), DF.assign(g=ROW % 2 == 1)]
    data = dd.from_map(lambda part: parts[part], [0, 1], meta=parts[0][:0], enforce_metadata=False)
    with says("Give the key one type when you open the data"):
        rc.interval(data, "x", by="g")
    alike = dd.from_map(lambda part: parts[part].astype({"g": int}), [0, 1], meta=parts[0][:0])
    has_mean(alike, "x", by="g", mean=[X[::2].mean(), X[1::2].mean()])


def test_a_file_that_cannot_be_read(tmp_path):
    paths = [tmp_path / f"{part}.parquet" for part in range(2)]
    for path in paths:
        XY.to_parquet(path)
    dataset, kept = ds.dataset(tmp_path), paths[1].read_bytes()
    paths[1].unlink()
    with says("Restore it, or leave it out"):
        rc.interval(dataset)
    has_mean(ds.dataset(tmp_path), "x")
    paths[1].write_bytes(kept)
    gives(rc.interval(dataset, "x", rng=1), mean=X.mean(), n=80)

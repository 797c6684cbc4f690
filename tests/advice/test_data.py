"""Data of a kind that is not taken, or that was misread."""

import array
import sqlite3

import dask.array as da
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from scipy import sparse

import pandas_randci as rc
from tests.advice.following import DF, MEANS, ROW, XY, X, gives, has_mean, read, says, works
from tests.containers import as_dask


def test_rows_that_end_in_a_separator():
    header, rows = DF.to_csv(index=False).split("\n", 1)
    text = header + "\n" + rows.replace("\n", ",\n")
    with says("under its left neighbour's name.*index_col=False"):
        rc.interval(read(text), "x")
    has_mean(read(text, index_col=False), "x")


def test_converting_other_types():
    categories, times = pd.Series(X, dtype="category"), pd.Series(pd.to_datetime(X, unit="s"))
    with says(r"astype\(float\)"):
        rc.interval(categories)
    has_mean(categories.astype(float))
    with says("Subtract a start time"):
        rc.interval(times)
    has_mean((times - pd.Timestamp(0)).dt.total_seconds())
    works(rc.interval(times - times.min()).drop(columns="status"))
    with says("real and imaginary"):
        rc.interval(X + 1j * X)
    has_mean({"real": (X + 1j * X).real, "imaginary": (X + 1j * X).imag})
    labelled = DF.astype({"g": "category"})
    with says("pass it as by="):
        rc.interval(labelled, "g")
    has_mean(labelled, "x", by="g", mean=MEANS)
    with says("Use days"):
        rc.interval(duckdb.sql("select to_months(n::INT) as x from range(4) t(n)"))
    days = duckdb.sql("select to_days(30 * n::INT) as x from range(4) t(n)")
    assert rc.interval(days, method="t")["mean"].item() == pd.Timedelta(days=45)


def test_a_misread_header():
    text = XY.to_csv(index=False)
    for wrong, message, fixes in [
        (text.replace(",", ";"), "set sep=", [{"sep": ";"}]),
        (f"Claims,\n{text}", "skiprows= or header=", [{"skiprows": 1}, {"header": 1}]),
    ]:
        with says(message):
            rc.interval(read(wrong), "x")
        for options in fixes:
            has_mean(read(wrong, **options), "x")


def test_files_and_their_readers(tmp_path):
    csv, parquet = str(tmp_path / "x.csv"), str(tmp_path / "x.parquet")
    XY.to_csv(csv, index=False)
    XY.to_parquet(parquet)
    with says(r"read_csv\(\) or pyarrow.dataset.dataset\(\)"):
        rc.interval(csv)
    has_mean(pd.read_csv(csv), "x")
    for reader in (pq.ParquetDataset(parquet), pq.ParquetFile(parquet)):
        with says(r"Call .read\(\) on it, or .*dataset.dataset"):
            rc.interval(reader)
        has_mean(reader.read(), "x")
    has_mean(ds.dataset(parquet), "x")
    with pd.read_csv(csv, chunksize=9) as chunks:
        with says(r"pandas.concat\(\).*format='csv'"):
            rc.interval(chunks)
        has_mean(pd.concat(chunks), "x")
    has_mean(ds.dataset(csv, format="csv"), "x")


def in_sqlite():
    connection = sqlite3.connect(":memory:")
    DF.to_sql("claims", connection)
    return connection.execute("select x from claims")


def in_arrows_file():
    sink, table = pa.BufferOutputStream(), pa.table({"x": X})
    with pa.ipc.new_file(sink, table.schema) as writer:
        writer.write(table)
    return pa.ipc.open_file(sink.getvalue())


class ArrayLike:
    def __array__(self, dtype=None, copy=None):
        return X


def batches():
    return pa.table({"x": X}).to_batches(9)


def frames():
    return [DF[["x"]][:9], DF[["x"]][9:]]


@pytest.mark.parametrize(
    ("make", "message", "fix"),
    [
        (lambda: da.from_array(X), r"\.compute\(\)", lambda given: given.compute()),
        (in_sqlite, r"\.fetchall\(\)", lambda given: given.fetchall()),
        (in_arrows_file, r"\.read_all\(\)", lambda given: given.read_all()),
        (lambda: sparse.csr_matrix(X[:, None]), r"\.toarray\(\)", lambda given: given.toarray()),
        (ArrayLike, r"numpy\.asarray", np.asarray),
        (lambda: iter(X), "Make it a list", list),
        (lambda: array.array("d", X), "Make it a list", list),
        (lambda: iter(frames()), r"pandas\.concat", pd.concat),
        (frames, r"pandas\.concat", pd.concat),
        (lambda: iter(batches()), r"Table\.from_batches", pa.Table.from_batches),
        (batches, r"Table\.from_batches", pa.Table.from_batches),
        (lambda: X.reshape(4, 5, 2), "Reshape it", lambda given: given.reshape(-1, 1)),
        (lambda: [pd.Series(X), pd.Series(X)], "in a dict", lambda given: dict(enumerate(given))),
        (lambda: (X, X), "in a dict", lambda given: dict(enumerate(given))),
        (lambda: [list(X), [*X, *X]], "in a dict", lambda given: dict(enumerate(given))),
        (
            lambda: [[x, x] for x in X] + [[X.mean()]],
            "Fill the gaps with NaN",
            lambda given: [*given[:-1], [X.mean(), np.nan]],
        ),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_converting_the_data(make, message, fix):
    with says(message):
        rc.interval(make())
    has_mean(fix(make()))


def test_sql_that_is_not_yet_a_query():
    sql = "select unnest([1, 2, 6]) as x"
    with says(r"duckdb\.sql\(\)"):
        rc.interval(sql)
    has_mean(duckdb.sql(sql), mean=3)
    with duckdb.connect() as connection, says(r"\.sql\(\) in the place of \.execute"):
        rc.interval(connection.execute(sql))
    with duckdb.connect() as connection:
        has_mean(connection.sql(sql), mean=3)


def test_records_need_no_conversion():
    has_mean(DF.to_dict("records"), "x", by="g", mean=[X[::2].mean(), X[1::2].mean()])


def test_groupbys_that_are_not_taken():
    frame, table = pl.from_pandas(DF), pa.table(DF)
    lazy, parted = frame.lazy(), as_dask(DF, [9])
    for data, grouped in [
        *((given, given.group_by("g")) for given in (frame, table, lazy)),
        (parted, parted.groupby("g")),
    ]:
        with says("frame itself.*by="):
            rc.interval(grouped)
        gives(rc.interval(data, "x", by="g", method="t"), mean=MEANS)
    dated = DF.set_axis(pd.date_range("2024", periods=40))
    with says(r"Group once.*pd.Grouper\(freq='W'\)"):
        rc.interval(dated.groupby("g").resample("W"))
    gives(
        rc.interval(dated.groupby(["g", pd.Grouper(freq="W")]), "x", method="t"),
        mean=dated.groupby("g")["x"].resample("W").mean(),
    )
    sorting = DF[::-1].groupby([pd.Grouper(key="g", sort=True)])
    with says("Leave out sort=True.*as by="):
        rc.interval(sorting)
    means = [X[::2].mean(), X[1::2].mean()]
    has_mean(DF[::-1].groupby([pd.Grouper(key="g")]), "x", mean=means)
    has_mean(DF[::-1], "x", by=[pd.Grouper(key="g", sort=True)], mean=means)


def test_samples_without_rows_in_common():
    samples = {"a": X[:25], "b": X[25:]}
    with says("Stack them in one column"):
        rc.difference(samples, by=["a", "b"])
    gives(
        rc.difference({"x": X, "sample": np.where(ROW < 25, "a", "b")}, by="sample"),
        difference=X[25:].mean() - X[:25].mean(),
    )
    with says(r"interval\(\) with simultaneous=True"):
        rc.region(samples)
    gives(rc.interval(samples, simultaneous=True, rng=1), mean=[X[:25].mean(), X[25:].mean()])

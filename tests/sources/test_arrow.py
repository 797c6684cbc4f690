import os
import tracemalloc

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
from pandas_randci.sources.arrow import pieces, scattered, stream
from pandas_randci.sources.named import NamedColumns
from pandas_randci.summing.drawing import DrawingPass
from tests.containers import as_dataset, as_stream, as_table
from tests.support import allow_warnings, ends


@pytest.fixture
def dataset(claims, tmp_path):
    return as_dataset(claims, tmp_path, [80, 160])


def test_a_used_stream_is_not_taken_as_empty(claims):
    reader = as_stream(claims, [100])
    assert_frame_equal(rc.interval(reader, rng=1), rc.interval(claims, rng=1))
    with pytest.raises(ValueError, match="read only once"):
        rc.interval(reader)


def test_a_stream_that_spills_to_disk(claims, monkeypatch):
    monkeypatch.setattr(stream, "_SPOOL_BYTES_IN_MEMORY", 100)
    found = rc.interval(as_stream(claims, [100]), by="plan", rng=1)
    assert_frame_equal(found, rc.interval(claims, by="plan", rng=1))


def test_a_stream_that_breaks_gives_no_result(claims):
    table = as_table(claims)

    def batches():
        yield from table.to_batches()
        raise ConnectionError("the source went away")

    with pytest.raises(Exception, match="the source went away"):
        rc.interval(pa.RecordBatchReader.from_batches(table.schema, batches()))


def test_single_arrays(claims):
    expected, cost = ends(rc.interval(claims["cost"], rng=1)), as_table(claims)["cost"]
    for data in (
        cost,
        cost.combine_chunks(),
        pl.Series(cost),
        as_table(claims[["cost"]]).to_batches()[0],
    ):
        assert_allclose(ends(rc.interval(data, rng=1)), expected)


def test_a_polars_series_keeps_its_name():
    assert list(rc.interval(pl.Series("cost", [1, 2, 9])).index) == ["cost"]


def test_calendar_intervals_need_a_fixed_length():
    days = pa.array([(0, 1, 0), None, (0, 2, 43_200 * 10**9)], pa.month_day_nano_interval())
    assert rc.interval(days)["mean"].item() == pd.Timedelta(days=1.75)
    with pytest.raises(TypeError, match="holds months"):
        rc.interval(pa.array([(1, 0, 0)], pa.month_day_nano_interval()))


def test_a_stored_pandas_index_is_no_value_column(claims):
    table = pa.Table.from_pandas(claims.sample(frac=1, random_state=0))
    assert list(rc.interval(table).index) == ["cost", "visits"]


def test_large_integer_keys_with_nulls_stay_apart(tmp_path):
    keys = pd.array([2**60, 2**60 + 1] * 6 + [None], "Int64")
    frame = pd.DataFrame({"k": keys, "x": np.arange(13.0) ** 2})
    expected = rc.interval(frame, by="k", rng=1)
    for data in (as_table(frame), as_dataset(frame, tmp_path, [6])):
        assert_frame_equal(rc.interval(data, by="k", rng=1), expected, check_index_type=False)


@pytest.mark.parametrize("file_format", ["parquet", "ipc", "csv"])
def test_partition_keys_filters_and_formats(claims, tmp_path, file_format):
    layout = {"format": file_format}
    ds.write_dataset(
        as_table(claims), tmp_path, partitioning=["plan"], partitioning_flavor="hive", **layout
    )
    dataset = ds.dataset(tmp_path, partitioning="hive", **layout)
    for data, rows in [
        (dataset, claims),
        (dataset.filter(ds.field("visits") > 0), claims[claims["visits"] > 0]),
        (dataset.filter(ds.field("plan") != "top"), claims[claims["plan"] != "top"]),
        (ds.dataset(as_table(claims)), claims),
    ]:
        assert_frame_equal(rc.interval(data, by="plan", rng=1), rc.interval(rows, by="plan", rng=1))


def test_a_data_set_of_some_row_groups(claims, dataset):
    (first, _) = next(dataset.get_fragments()).split_by_row_group()
    part = ds.FileSystemDataset([first], dataset.schema, dataset.format, dataset.filesystem)
    assert_frame_equal(rc.interval(part, rng=1), rc.interval(claims[:50], rng=1))


def corrupt_column(path, column):
    chunk = pq.read_metadata(path).row_group(0).column(column)
    with open(path, "r+b") as file:
        file.seek(chunk.data_page_offset)
        file.write(b"\xff" * 20)


def test_only_the_needed_columns_are_read(claims, dataset):
    corrupt_column(dataset.files[1], 2)
    found = rc.interval(dataset, "cost", by="plan", rng=1)
    assert_frame_equal(found, rc.interval(claims, "cost", by="plan", rng=1))


def rewrite(change):
    return lambda path: pq.write_table(as_table(change(pd.read_parquet(path))), path)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (os.remove, "could not be read"),
        (lambda path: os.truncate(path, os.path.getsize(path) // 2), "could not be read"),
        (lambda path: os.truncate(path, 0), "could not be read"),
        (lambda path: corrupt_column(path, 1), "could not be read"),
        (rewrite(lambda df: df.drop(columns="cost")), "has no column 'cost'"),
        (rewrite(lambda df: df.drop(columns="plan")), "has no column 'plan'"),
        (rewrite(lambda df: df.astype({"visits": str})), "holds column 'visits' as .*string"),
    ],
)
def test_a_bad_file_is_named(dataset, damage, message):
    rc.interval(dataset, by="plan")
    damage(dataset.files[1])
    with pytest.raises((OSError, ValueError), match=rf"part-1\.parquet' {message}"):
        rc.interval(dataset, by="plan")


@pytest.mark.parametrize(
    "change",
    [
        lambda df: df.assign(cost=df["cost"].where(df.index != 7, 1.0)),
        lambda df: df.assign(plan=df["plan"].replace("top", "vip")),
        lambda df: df[::-1],
        lambda df: df[:-1],
        lambda df: df[:0],
        lambda df: pd.concat([df, df]),
    ],
)
def test_a_file_that_changes_between_the_passes_is_named(dataset, change, monkeypatch):
    begin = DrawingPass.__init__

    def begin_then_change(*arguments):
        begin(*arguments)
        rewrite(change)(dataset.files[1])

    monkeypatch.setattr(DrawingPass, "__init__", begin_then_change)
    with pytest.raises(RuntimeError, match=r"part-1\.parquet' changed between"):
        rc.interval(dataset, by="plan")


@allow_warnings
def test_memory_grows_with_groups_not_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(pieces, "rows_per_batch", lambda columns: 10_000)
    rows = 1_000_000
    frame = pd.DataFrame({"k": np.arange(rows) % 10, "x": np.arange(rows, dtype=float)})
    pq.write_table(as_table(frame), tmp_path / "rows.parquet", row_group_size=10_000)
    dataset = ds.dataset(tmp_path)
    rc.interval(dataset, by="k")
    tracemalloc.start()
    rc.interval(dataset, by="k")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * rows


@pytest.mark.parametrize("options", [{"by": "key"}, {"cluster": "key"}], ids=str)
@pytest.mark.parametrize(("keys", "waits"), [(4000, True), (5, False)])
def test_batches_wait_only_while_their_keys_are_scattered(options, keys, waits, monkeypatch):
    monkeypatch.setattr(pieces, "rows_per_batch", lambda columns: 4000)
    monkeypatch.setattr(scattered, "_LEAST_ROWS", 1000)
    monkeypatch.setattr(scattered, "_ROWS_PER_SAMPLED", 16)
    row = np.arange(80_000)
    table = pa.table({"key": pa.array(row % keys).cast(pa.string()), "x": (row * 7919 % 1009) ** 2})
    sizes, rows = [], NamedColumns.rows
    monkeypatch.setattr(
        NamedColumns,
        "rows",
        lambda named, batch: sizes.append(len(batch.index)) or rows(named, batch),
    )
    for method in ("signflip", "calibrated"):
        sizes.clear()
        found = rc.interval(table.to_reader(4000), method=method, rng=1, **options)
        assert_frame_equal(found, rc.interval(table, method=method, rng=1, **options), rtol=1e-9)
    assert sum(sizes) == 80_000
    assert (max(sizes) > 4000) == waits

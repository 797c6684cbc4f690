"""One pandas frame, served as each kind of source."""

import dask
import dask.dataframe as dd
import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq

from tests.engines import summed_in_duckdb


def pieces(frame, cuts):
    edges = [0, *sorted(min(cut, len(frame)) for cut in cuts), len(frame)]
    return [slice(start, stop) for start, stop in zip(edges, edges[1:], strict=False)]  # noqa: RUF007


def thirds(frame):
    return np.linspace(0, len(frame), 4)[1:-1].astype(int).tolist()


def as_table(frame):
    return pa.Table.from_pandas(frame, preserve_index=False)


def as_stream(frame, cuts):
    table = as_table(frame).combine_chunks()
    batches = [batch for rows in pieces(frame, cuts) for batch in table[rows].to_batches()]
    return pa.RecordBatchReader.from_batches(table.schema, batches)


def as_dataset(frame, folder, cuts):
    table = as_table(frame)
    paths = [folder / f"part-{number}.parquet" for number in range(len(cuts) + 1)]
    for path, rows in zip(paths, pieces(frame, cuts), strict=True):
        pq.write_table(table[rows], path, row_group_size=50)
    return ds.dataset([str(path) for path in paths])


def as_dask(frame, cuts):
    # By default, Dask would turn every object column into text.
    with dask.config.set({"dataframe.convert-string": False}):
        parts = [dask.delayed(frame.iloc[rows]) for rows in pieces(frame, cuts)]
        return dd.from_delayed(parts, meta=frame.iloc[:0])


IN_MEMORY = {
    "pandas": lambda frame, folder: frame,
    "arrow": lambda frame, folder: as_table(frame),
    "polars": lambda frame, folder: pl.from_arrow(as_table(frame)),
}
BATCHED = {
    "duckdb": lambda frame, folder: summed_in_duckdb(duckdb.connect(), as_table(frame)),
    "parquet": lambda frame, folder: as_dataset(frame, folder, thirds(frame)),
    "dask": lambda frame, folder: as_dask(frame, thirds(frame)),
}
SOURCES = IN_MEMORY | BATCHED

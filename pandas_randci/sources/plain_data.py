"""Arrays, lists and dicts as data."""

import io
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.sums import Request
from pandas_randci.sources.base import Source, Summary
from pandas_randci.sources.columns.choosing import choose_columns
from pandas_randci.sources.columns.values import Column, is_instance, is_vector, to_series
from pandas_randci.sources.design import PLAIN, Design
from pandas_randci.sources.pandas import open_pandas

_DICT_FORM = "For an interval for each sample, name them in a dict, as in {'a': a, 'b': b}."
_JOINERS = "pandas.concat(), or for Arrow's batches pyarrow.Table.from_batches()"
_FEW_ROWS = 10


def open_plain(data: Any, columns: Any, by: Any, design: Design) -> Source:
    if isinstance(data, Mapping):
        return _open_mapping(data, columns, by, design)
    if not is_vector(data):
        raise TypeError(
            "data must be a DataFrame, Series, groupby, array, list, dict, Arrow data, a Dask "
            f"frame or a query, not {type(data).__name__}. {_how_to_convert(data)}".rstrip()
        )
    return open_pandas(_to_pandas(data), columns, by, design, has_row_labels=False)


def _how_to_convert(data: object) -> str:
    kind = type(data)
    if isinstance(data, str | bytes | os.PathLike | io.IOBase):
        return (
            "Open a file with pandas.read_csv() or pyarrow.dataset.dataset() first, or make a "
            "query of SQL with duckdb.sql()."
        )
    if is_instance(data, "duckdb", "DuckDBPyConnection"):
        return "Pass a query, from the connection's .sql() in the place of .execute()."
    if is_instance(data, "pyarrow.parquet", "ParquetDataset", "ParquetFile"):
        return "Call .read() on it, or open the files with pyarrow.dataset.dataset()."
    if kind.__module__.startswith("pandas.io") and isinstance(data, Iterable):
        return (
            "Join its chunks with pandas.concat(), or read a large CSV file in batches with "
            "pyarrow.dataset.dataset(path, format='csv')."
        )
    if hasattr(kind, "agg") or hasattr(kind, "aggregate"):
        return "Pass the frame itself, and name its keys with by=."
    for method in ("collect", "compute", "to_pandas", "read_all", "fetchall", "toarray"):
        if hasattr(kind, method):
            return f"Call .{method}() on it first."
    if hasattr(kind, "__array__") and not np.isscalar(data):
        return "Convert it with numpy.asarray()."
    if isinstance(data, Iterable):
        return f"Make it a list. If it gives parts of a table, join them with {_JOINERS}."
    return ""


def _to_pandas(data: Any) -> "Column | pd.DataFrame":
    if isinstance(data, np.ndarray):
        if data.ndim not in (1, 2):
            raise ValueError(f"data has {data.ndim} dimensions. Reshape it to rows × columns.")
        is_table = data.ndim == 2 or data.dtype.names is not None
    else:
        is_table = isinstance(data, list | tuple) and len(data) > 0 and _holds_rows(data)
    if not is_table:
        return to_series(data)
    frame = pd.DataFrame(data)
    is_scipy_style = isinstance(data, tuple) and not isinstance(data[0], tuple | Mapping)
    if is_scipy_style or 0 < len(frame) < min(frame.shape[1], _FEW_ROWS):
        warn_later(
            f"data was read as {len(frame)} row(s) of {frame.shape[1]} columns. {_DICT_FORM}"
        )
    return frame


def _holds_rows(data: list[Any] | tuple[Any, ...]) -> bool:
    if isinstance(data[0], pd.DataFrame | pa.RecordBatch):
        raise TypeError(f"data is a list of parts of a table. Join them with {_JOINERS}.")
    if not is_vector(data[0]):
        return all(isinstance(row, Mapping) for row in data)
    if not isinstance(data[0], list | tuple | np.ndarray):
        raise TypeError(f"data is a list of {type(data[0]).__name__} objects. {_DICT_FORM}")
    if len({np.size(row) for row in data}) > 1:
        raise ValueError(f"The rows of data differ in length. Fill the gaps with NaN. {_DICT_FORM}")
    return True


def _open_mapping(data: Mapping[Any, Any], columns: Any, by: Any, design: Design) -> Source:
    vectors = {label: own for label, own in data.items() if is_vector(own)}
    labelled = [own for own in data.values() if isinstance(own, pd.Series | Mapping)]
    indexes = [own.index for own in labelled if isinstance(own, pd.Series)]
    can_align = all(own.is_unique or own.equals(indexes[0]) for own in indexes)
    is_ragged = len({len(own) for own in vectors.values()}) > 1 and len(labelled) < len(data)
    if len(vectors) == len(data) and (is_ragged or not can_align):
        if by is not None or not design.is_plain:
            raise ValueError(
                "The samples in data differ in length or in their index, so they have no rows in "
                "common for by= or other options. Stack them in one column, with a key beside it."
            )
        return SamplesSource({label: to_series(own) for label, own in data.items()}, columns)
    # Without .array, a vector's new index would be matched to that of a Series beside it.
    arrays = {
        label: to_series(own).array
        for label, own in vectors.items()
        if not isinstance(own, pd.Series | np.ndarray)
    }
    return open_pandas(pd.DataFrame({**data, **arrays}), columns, by, design, bool(labelled))


class SamplesSource(Source):
    """Samples that have no rows in common."""

    is_grouped, has_rows = False, True

    def __init__(self, samples: dict[Any, Column], columns: Any) -> None:
        series = list(samples.values())
        labels = pd.Index(list(samples), tupleize_cols=False)
        positions, self.layout = choose_columns(
            labels, lambda at: series[at].dtype, series.__getitem__, columns, ()
        )
        self.sources = [
            open_pandas(series[at].rename(labels[at]), None, None, PLAIN) for at in positions
        ]

    def summarize(self, request: Request) -> Summary:
        if len(self.sources) == 1:
            return self.sources[0].summarize(request)
        if request.complete_rows:
            raise ValueError(
                "The samples in data differ in length or in their index, so they have no rows in "
                "common. Use interval(simultaneous=True) for separate samples."
            )
        return Summary(None, [source.summarize(request).sums[0] for source in self.sources])

"""Arrays, lists and dicts as data."""

import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import warn_later
from pandas_randci.sources.columns.values import (
    Column,
    is_instance,
    is_vector,
    to_floats,
    to_series,
)
from pandas_randci.sources.keys.groups import Groups
from pandas_randci.sources.memory import MemorySource, open_table
from pandas_randci.sources.options import Options
from pandas_randci.sources.pandas import PandasTable, open_pandas, shown_as
from pandas_randci.sources.table import Table

_DICT_FORM = "For an interval for each sample, name them in a dict, as in {'a': a, 'b': b}."
_JOINERS = "pandas.concat(), or for Arrow's batches pyarrow.Table.from_batches()"
_FEW_ROWS = 10


def open_plain(data: Any, options: Options) -> MemorySource:
    if isinstance(data, Mapping):
        return _open_mapping(data, options)
    if not is_vector(data):
        raise TypeError(
            "data must be a DataFrame, Series, groupby, array, list, dict, Arrow data, a Dask "
            f"frame or a query, not {type(data).__name__}. {_how_to_convert(data)}".rstrip()
        )
    return open_pandas(_to_pandas(data), options, has_row_labels=False)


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


def _open_mapping(data: Mapping[Any, Any], options: Options) -> MemorySource:
    vectors = {label: values for label, values in data.items() if is_vector(values)}
    if options.compares_groups and options.by is None and vectors and len(vectors) == len(data):
        return _open_as_groups(data, options)
    labelled = [values for values in data.values() if isinstance(values, pd.Series | Mapping)]
    indexes = [values.index for values in labelled if isinstance(values, pd.Series)]
    can_align = all(values.is_unique or values.equals(indexes[0]) for values in indexes)
    is_ragged = len({len(values) for values in vectors.values()}) > 1 and len(labelled) < len(data)
    if len(vectors) == len(data) and (is_ragged or not can_align):
        if options.by is not None or options.used:
            raise ValueError(
                "The samples in data differ in length or in their index, so they have no rows in "
                "common for by= or other options. Stack them in one column, with a key beside it."
            )
        return _open_samples(data, options)
    # Without .array, a vector's new index would be matched to that of a Series beside it.
    arrays = {
        label: to_series(values).array
        for label, values in vectors.items()
        if not isinstance(values, pd.Series | np.ndarray)
    }
    return open_pandas(pd.DataFrame({**data, **arrays}), options, bool(labelled))


class _Samples(Table):
    """Columns that have no rows in common."""

    def __init__(self, samples: Mapping[Any, Any]) -> None:
        self._series = [to_series(values).rename(label) for label, values in samples.items()]
        self.labels, self.taken = pd.Index(list(samples), tupleize_cols=False), set()
        self.index = pd.RangeIndex(max(map(len, self._series)))

    def dtype(self, position: int) -> Any:
        return self._series[position].dtype

    def stored(self, position: int) -> Column:
        return self._series[position]


def _open_samples(samples: Mapping[Any, Any], options: Options) -> MemorySource:
    source = open_table(_Samples(samples), options)
    if len(source.plan.metrics) > 1:
        return replace(source, is_ragged=True)
    (label,) = source.plan.layout.columns
    return open_pandas(to_series(samples[label]).rename(label), Options(skipna=options.skipna))


def _open_as_groups(samples: Mapping[Any, Any], options: Options) -> MemorySource:
    """Each sample is a group, in the order given."""
    if options.used or options.within is not None:
        raise ValueError(
            Message(
                "Without {by=}, each entry of data is a sample to compare, and no option can name "
                "it. Stack the samples in one column, and name the key beside it in {by=}."
            )
        )
    table = _Samples(samples)
    positions, layout = table.choose(options.columns, ())
    if len(set(layout.durations)) > 1:
        raise TypeError(
            "Some samples hold timedeltas and others numbers. Convert them to one kind."
        )
    parts = [to_floats(table.values(position)) for position in positions]
    codes = np.repeat(np.arange(len(parts), dtype=np.int32), list(map(len, parts)))
    stacked = PandasTable(pd.Series(np.concatenate(parts)))
    groups = Groups(codes, layout.columns.rename("sample"))
    source = open_table(stacked, replace(options, columns=None), groups=groups)
    return shown_as(source, column_level=False, durations=layout.durations[:1])

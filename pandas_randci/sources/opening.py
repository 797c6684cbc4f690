"""Finding the source that fits what the user passed."""

import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

from pandas_randci.sources.base import Source
from pandas_randci.sources.frame import FrameSource, open_frame, open_groupby


def open_source(data: Any, columns: Any, by: Any) -> Source:
    if isinstance(data, pd.Series | pd.DataFrame):
        return open_frame(data, columns, by)
    if isinstance(data, DataFrameGroupBy | SeriesGroupBy):
        if by is not None:
            raise ValueError("by contradicts the groupby, which has its own keys. Leave out by.")
        return open_groupby(data, columns)
    if _is_instance(data, "dask.dataframe", "DataFrame", "Series"):
        from pandas_randci.sources.dask import DaskSource

        return DaskSource(data, columns, by)
    if (
        hasattr(type(data), "__arrow_c_stream__")
        or _is_instance(data, "pyarrow", "Array", "ChunkedArray", "RecordBatch")
        or _is_instance(data, "pyarrow.dataset", "Dataset")
    ):
        from pandas_randci.sources.arrow.source import open_arrow

        return open_arrow(data, columns, by)
    return open_frame(_to_pandas(data), columns, by)


def open_one_column(data: Any, column: Any, by: Any, call: str) -> FrameSource:
    """For the calls that need one column's rows in memory."""
    source = open_source(data, column, by)
    if not isinstance(source, FrameSource):
        raise TypeError(
            f"{call} needs the rows in memory, but this source is read in batches. Load the "
            "column into pandas first."
        )
    if len(source.layout.columns) > 1:
        found = ", ".join(map(repr, source.layout.columns[:15]))
        raise ValueError(f"{call} takes one column, but got {found}. Name one in `column`.")
    return source


def _is_instance(data: object, module: str, *classes: str) -> bool:
    """An object can only be of a module that is loaded, so nothing needs importing."""
    loaded = sys.modules.get(module)
    return any(isinstance(data, getattr(loaded, name, ())) for name in classes)


def _how_to_convert(data: object) -> str:
    if isinstance(data, str | os.PathLike):
        return "Open a file with pandas.read_csv() or pyarrow.dataset.dataset() first."
    if hasattr(type(data), "agg"):
        return "Pass the frame itself, and name its keys with by=."
    return "Call .collect() on it first." if hasattr(type(data), "collect") else "Make it a list."


def _to_pandas(data: Any) -> "pd.Series[Any] | pd.DataFrame":
    if isinstance(data, Mapping):
        return pd.DataFrame(dict(data))
    array_types = (list, tuple, range, np.ndarray, pd.Index, pd.api.extensions.ExtensionArray)
    if not isinstance(data, array_types):
        raise TypeError(
            "data must be a DataFrame, Series, groupby, array, list, Arrow data or a Dask frame, "
            f"not {type(data).__name__}. {_how_to_convert(data)}"
        )
    if isinstance(data, np.ndarray):
        if data.ndim not in (1, 2):
            raise ValueError(f"data has {data.ndim} dimensions. Reshape it to rows × columns.")
        is_table = data.ndim == 2 or data.dtype.names is not None
    else:
        is_table = len(data) > 0 and isinstance(data[0], list | tuple | np.ndarray)
    if is_table:
        if not isinstance(data, np.ndarray) and len({np.size(row) for row in data}) > 1:
            raise ValueError("The rows of data differ in length. Fill the gaps with NaN.")
        return pd.DataFrame(data)
    return pd.Series(data)

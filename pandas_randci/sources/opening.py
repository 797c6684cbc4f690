"""Finding the source that fits what the user passed."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
from pandas.api.typing import DataFrameGroupBy, Resampler, SeriesGroupBy

from pandas_randci.common.messages import Message, function, listed
from pandas_randci.engine.sums import Request
from pandas_randci.sources.arrow.arrow_source import ArrowSource
from pandas_randci.sources.arrow.in_memory import ArrowTable, PolarsTable, as_values
from pandas_randci.sources.arrow.stream import StreamData
from pandas_randci.sources.backend import Source
from pandas_randci.sources.columns.values import is_arrow_vector, is_instance, to_series
from pandas_randci.sources.keys.groupby import groupby_of_resampler
from pandas_randci.sources.memory import MemorySource, open_table
from pandas_randci.sources.options import Options
from pandas_randci.sources.pandas import open_groupby, open_pandas
from pandas_randci.sources.plain_data import open_plain
from pandas_randci.sources.query.engines import engine_of, refuse_old_library
from pandas_randci.sources.table import Table


def open_source(data: Any, options: Options, requests: Sequence[Request] = ()) -> Source:
    """`requests` are those that will be made of it, if they are known."""
    if isinstance(data, pd.Series | pd.DataFrame):
        return open_pandas(data, options)
    if is_instance(data, "pandas.core.resample", "_GroupByMixin"):
        raise TypeError(
            "A resampled groupby is not taken. Group once, as in "
            "df.groupby(['shop', pd.Grouper(freq='W')])."
        )
    if isinstance(data, DataFrameGroupBy | SeriesGroupBy | Resampler):
        if options.by is not None:
            segments = " To compare inside segments, pass the frame, and name them in within=."
            raise ValueError(
                "by contradicts the groupby, which has its own keys. Leave out by."
                + segments * options.compares_groups
            )
        if isinstance(data, Resampler):
            groupby, times = groupby_of_resampler(data)
            return open_groupby(groupby, options, times)
        return open_groupby(data, options)
    refuse_old_library(data)
    if is_arrow_vector(data):
        return open_pandas(as_values(to_series(data)), options, has_row_labels=False)
    if (table := _in_memory(data)) is not None:
        return open_table(table, options)
    if is_instance(data, "dask.dataframe", "DataFrame", "Series"):
        from pandas_randci.sources.dask import DaskSource

        return DaskSource(data, options)
    if is_instance(data, "pyarrow.dataset", "Dataset"):
        from pandas_randci.sources.arrow.dataset import DatasetData

        return ArrowSource(DatasetData(data), options)
    if is_instance(data, "pyarrow.dataset", "Scanner"):
        data = data.to_reader()
    if (engine := engine_of(data)) is not None:
        from pandas_randci.sources.query.query_source import open_query

        return open_query(engine, options, requests)
    if hasattr(type(data), "__arrow_c_stream__"):
        return ArrowSource(StreamData(data), options)
    return open_plain(data, options)


def _in_memory(data: Any) -> Table | None:
    if is_instance(data, "polars", "DataFrame"):
        return PolarsTable(data)
    if hasattr(type(data), "__arrow_c_stream__") and hasattr(type(data), "to_arrow"):
        data = data.to_arrow()
    return ArrowTable(pa.table(data)) if isinstance(data, pa.Table | pa.RecordBatch) else None


def open_in_memory(data: Any, options: Options, call: str) -> MemorySource:
    """For the calls that draw from the rows."""
    source = open_source(data, options)
    if not isinstance(source, MemorySource):
        raise TypeError(
            Message(
                "{call} needs the rows in memory, but this source is read in batches or by its own "
                "engine. Load the column into pandas first.",
                call=function(call),
            )
        )
    return source


def open_one_column(data: Any, options: Options, call: str) -> MemorySource:
    source = open_in_memory(data, options, call)
    if len(labels := source.plan.layout.columns) > 1:
        raise ValueError(
            Message(
                "{call} takes one column, but got {labels}. Name one in `column`.",
                call=function(call),
                labels=listed(labels),
            )
        )
    return source

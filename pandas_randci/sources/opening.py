"""Finding the source that fits what the user passed."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
from pandas.api.typing import DataFrameGroupBy, Resampler, SeriesGroupBy

from pandas_randci.engine.sums import Request
from pandas_randci.sources.arrow.source import ArrowSource
from pandas_randci.sources.arrow.stream import StreamData
from pandas_randci.sources.arrow.tables import ArrowTable, PolarsTable, as_values
from pandas_randci.sources.base import Source
from pandas_randci.sources.columns.values import is_arrow_vector, is_instance, to_series
from pandas_randci.sources.design import PLAIN, Design
from pandas_randci.sources.frame import FrameSource, open_table
from pandas_randci.sources.keys.groupby import groupby_of_resampler
from pandas_randci.sources.pandas import open_groupby, open_pandas
from pandas_randci.sources.plain_data import SamplesSource, open_plain
from pandas_randci.sources.query.engines import engine_of
from pandas_randci.sources.rows import Rows, Table


def open_source(
    data: Any, columns: Any, by: Any, design: Design = PLAIN, requests: Sequence[Request] = ()
) -> Source:
    """`requests` are those that will be made of it, if they are known."""
    if isinstance(data, pd.Series | pd.DataFrame):
        return open_pandas(data, columns, by, design)
    if is_instance(data, "pandas.core.resample", "_GroupByMixin"):
        raise TypeError(
            "A resampled groupby is not taken. Group once, as in "
            "df.groupby(['shop', pd.Grouper(freq='W')])."
        )
    if isinstance(data, DataFrameGroupBy | SeriesGroupBy | Resampler):
        if by is not None:
            segments = " To compare inside segments, pass the frame, and name them in within=."
            raise ValueError(
                "by contradicts the groupby, which has its own keys. Leave out by."
                + segments * design.compares_groups
            )
        if isinstance(data, Resampler):
            groupby, times = groupby_of_resampler(data)
            return open_groupby(groupby, columns, design, times)
        return open_groupby(data, columns, design)
    if is_arrow_vector(data):
        return open_pandas(as_values(to_series(data)), columns, by, design, has_row_labels=False)
    if (table := _in_memory(data)) is not None:
        return open_table(table, Rows.of(table, by, design), columns, design)
    if is_instance(data, "dask.dataframe", "DataFrame", "Series"):
        from pandas_randci.sources.dask import DaskSource

        return DaskSource(data, columns, by, design)
    if is_instance(data, "pyarrow.dataset", "Dataset"):
        from pandas_randci.sources.arrow.dataset import DatasetData

        return ArrowSource(DatasetData(data), columns, by, design)
    if is_instance(data, "pyarrow.dataset", "Scanner"):
        data = data.to_reader()
    is_stream = hasattr(type(data), "__arrow_c_stream__")
    moments_suffice = requests and not any(own.needs_second_pass for own in requests)
    if (engine := engine_of(data)) is not None:
        engine.check_keys(data, by, design.within)
    if engine is not None and (moments_suffice or not is_stream):
        from pandas_randci.sources.query.source import QuerySource

        query = QuerySource(data, engine, columns, by, design)
        if query.reads_every_column or not is_stream:
            return query
    if is_stream:
        if engine is not None:
            engine.check_streamed(data, columns, design)
        return ArrowSource(StreamData(data), columns, by, design)
    return open_plain(data, columns, by, design)


def _in_memory(data: Any) -> Table | None:
    if is_instance(data, "polars", "DataFrame"):
        return PolarsTable(data)
    if hasattr(type(data), "__arrow_c_stream__") and hasattr(type(data), "to_arrow"):
        data = data.to_arrow()
    return ArrowTable(pa.table(data)) if isinstance(data, pa.Table | pa.RecordBatch) else None


def open_one_column(
    data: Any, column: Any, by: Any, call: str, design: Design = PLAIN
) -> FrameSource:
    """For the calls that need one column's rows in memory."""
    source = open_source(data, column, by, design)
    if not source.has_rows:
        raise TypeError(
            f"{call} needs the rows in memory, but this source is read in batches or by its own "
            "engine. Load the column into pandas first."
        )
    if len(source.layout.columns) > 1:
        found = ", ".join(map(repr, source.layout.columns[:15]))
        raise ValueError(f"{call} takes one column, but got {found}. Name one in `column`.")
    source = source.sources[0] if isinstance(source, SamplesSource) else source
    assert isinstance(source, FrameSource)
    return source

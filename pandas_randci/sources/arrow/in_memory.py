"""Arrow tables and Polars frames, whose rows are in memory."""

from typing import Any

import pandas as pd
import pyarrow as pa

from pandas_randci.sources.columns.arrow_types import held_by, with_pandas_types
from pandas_randci.sources.columns.values import Column, arrow_series, to_series
from pandas_randci.sources.keys.groups import Groups
from pandas_randci.sources.keys.polars_categories import is_long_categorical, number_categories
from pandas_randci.sources.table import Table


def as_values(column: Column) -> Column:
    """Without an encoding, which pandas could not slice or show."""
    if isinstance(column.dtype, pd.ArrowDtype):
        return arrow_series(held_by(column), column.name)
    return column


class ArrowTable(Table):
    def __init__(self, table: Any) -> None:
        self._table, self._schema = table, with_pandas_types(table.schema)
        self._names = table.column_names
        self.labels, self.index = pd.Index(self._names), pd.RangeIndex(table.num_rows)
        stored_index = (table.schema.pandas_metadata or {}).get("index_columns", ())
        self.taken = {name for name in stored_index if isinstance(name, str)}

    def dtype(self, position: int) -> Any:
        return pd.ArrowDtype(self._schema.field(position).type)

    def _column(self, position: int) -> Any:
        field, column = self._schema.field(position), self._table.column(position)
        if column.type != field.type:
            column = pa.chunked_array(map(field.type.wrap_array, column.chunks), field.type)
        return column

    def stored(self, position: int) -> Column:
        return to_series(self._column(position)).rename(self._names[position])

    def values(self, position: int) -> Column:
        return arrow_series(self._column(position), self._names[position])


class PolarsTable(Table):
    """Only the columns in use are handed to Arrow, which cannot hold every type of Polars."""

    def __init__(self, frame: Any) -> None:
        self._frame, self.taken = frame, set()
        self.labels, self.index = pd.Index(frame.columns), pd.RangeIndex(frame.height)

    def dtype(self, position: int) -> Any:
        series = self._frame.to_series(position)
        return to_series(series.clear()).dtype

    def stored(self, position: int) -> Column:
        return to_series(self._frame.to_series(position))

    def values(self, position: int) -> Column:
        return as_values(self.stored(position))

    def _number(self, argument: str, key: Any) -> Groups:
        if isinstance(key, str) and is_long_categorical(series := self._frame.get_column(key)):
            self.taken.add(key)
            return number_categories(series)
        return super()._number(argument, key)

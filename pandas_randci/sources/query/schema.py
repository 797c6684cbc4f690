"""A query's columns and their types, found without fetching rows."""

import functools
from typing import Any

import narwhals.stable.v2 as nw
import pandas as pd
import pyarrow as pa

from pandas_randci.sources.arrow.tables import ArrowTable, PolarsTable
from pandas_randci.sources.columns.values import Column
from pandas_randci.sources.query.engines import Engine
from pandas_randci.sources.rows import Table

_PEEK_ROWS = 1000


def fetch(query: Any) -> Table:
    """Run a query. Every row that we get from an engine comes through here."""
    result = query.collect().to_native()
    return ArrowTable(result) if isinstance(result, pa.Table) else PolarsTable(result)


class QueryTable(Table):
    """The query without its rows."""

    def __init__(self, query: Any, engine: Engine) -> None:
        self._query, self._engine = query, engine
        self.labels, self.index, self.taken = (
            pd.Index(engine.labels(query)),
            pd.RangeIndex(0),
            set(),
        )
        names = {at: f"column{at}" for at in range(len(self.labels))}
        self.types = self.select(names).collect_schema().dtypes()
        self._empty_column = functools.cache(self._fetch_empty)

    def select(self, names: dict[int, str]) -> Any:
        return nw.from_native(self._engine.select(self._query, names))

    def _fetch_empty(self, position: int) -> Column:
        kind = self.types[position]
        if kind.is_numeric() or kind == nw.Boolean:
            return pd.Series(dtype=float)
        return fetch(self.select({position: "column"}).head(0)).values(0)

    def dtype(self, position: int) -> Any:
        return self._empty_column(position).dtype

    def stored(self, position: int) -> Column:
        return self._empty_column(position).rename(self.labels[position])

    def peek(self, position: int) -> Column:
        """For messages about text: the least and the greatest of its first values."""
        if self.types[position] not in (nw.String, nw.Categorical, nw.Enum):
            return self.stored(position)
        text = nw.col("text").cast(nw.String)
        first = self.select({position: "text"}).drop_nulls().head(_PEEK_ROWS)
        ends = fetch(first.select(least=text.min(), greatest=text.max()))
        return pd.concat([ends.values(0), ends.values(1)]).rename(self.labels[position])

"""A query's columns and their types, found without fetching rows."""

import functools
from typing import Any

import narwhals.stable.v2 as nw
import pandas as pd
import pyarrow as pa

from pandas_randci.sources.arrow.tables import ArrowTable, PolarsTable
from pandas_randci.sources.columns.values import Column
from pandas_randci.sources.query.engines import Engine
from pandas_randci.sources.table import Table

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

    def read(self, keys: dict[str, int], numbers: dict[str, int]) -> Any:
        """A Narwhals LazyFrame of the columns at these positions, under these names.

        The numbers are Float64. Whatever is missing is NULL, and keys group as in pandas.
        """
        names = {position: f"column{position}" for position in (keys | numbers).values()}
        return self.select(names).select(
            clean(nw.col(names[position]), self.types[position]).alias(name)
            for wanted, clean in ((keys, _key), (numbers, _number))
            for name, position in wanted.items()
        )

    def _fetch_empty(self, position: int) -> Column:
        kind = self.types[position]
        if kind.is_numeric() or kind == nw.Boolean:
            return pd.Series(dtype=float)
        if kind == nw.String:
            return pd.Series(dtype=pd.ArrowDtype(pa.large_string()))
        return fetch(self.select({position: "column"}).head(0)).values(0)

    def dtype(self, position: int) -> Any:
        return self._empty_column(position).dtype

    def stored(self, position: int) -> Column:
        return self._empty_column(position).rename(self.labels[position])

    def peek(self, positions: list[int]) -> list[Column]:
        """For messages about text: the least and the greatest of its first values."""
        texts = [at for at in positions if self.types[at] in (nw.String, nw.Categorical, nw.Enum)]
        found = self._ends(texts) if texts else {}
        if len(texts) > 1:  # Alone, a column is searched for its first values that are not NULL.
            for at in [at for at in texts if not found[at].count()]:
                found |= self._ends([at])
        return [found[at] if at in found else self.stored(at) for at in positions]

    def _ends(self, positions: list[int]) -> dict[int, Column]:
        names = {at: f"text{at}" for at in positions}
        rows = self.select(names)
        first = (rows if len(names) > 1 else rows.drop_nulls()).head(_PEEK_ROWS)
        texts = {name: nw.col(name).cast(nw.String) for name in names.values()}
        ends = fetch(
            first.select(
                **{f"least_{name}": text.min() for name, text in texts.items()},
                **{f"greatest_{name}": text.max() for name, text in texts.items()},
            )
        )
        return {
            at: pd.concat([ends.values(own), ends.values(len(names) + own)]).rename(self.labels[at])
            for own, at in enumerate(positions)
        }


def _without_nan(column: Any, kind: Any) -> Any:
    return nw.when(~column.is_nan()).then(column) if kind.is_float() else column


def _key(column: Any, kind: Any) -> Any:
    # The order of such categories would be that in which the engine's threads met them.
    return column.cast(nw.String) if kind == nw.Categorical else _without_nan(column, kind)


def _number(column: Any, kind: Any) -> Any:
    if kind == nw.Duration:
        ticks = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[kind.time_unit]
        return column.cast(nw.Int64).cast(nw.Float64) / ticks
    # As integers, the powers would overflow. PostgreSQL has no cast from bool to float.
    column = column.cast(nw.Int32) if kind == nw.Boolean else _without_nan(column, kind)
    return column.cast(nw.Float64)

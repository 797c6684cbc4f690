"""A Polars LazyFrame."""

from typing import Any

import polars as pl

from pandas_randci.common.messages import Message
from pandas_randci.sources.columns.arrow_types import decoded, unfit_key
from pandas_randci.sources.columns.values import to_series
from pandas_randci.sources.query.engines.engine import Engine

_TICKS_IN_A_SECOND = {"ms": 1e3, "us": 1e6, "ns": 1e9}
_COLLECT = "Fetch the rows first, with .collect()"


class PolarsEngine(Engine):
    has_quick_windows = True

    def __init__(self, frame: Any) -> None:
        schema = frame.collect_schema()
        super().__init__(frame, schema.names())
        self._types = schema.dtypes()

    def dtype(self, position: int) -> Any:
        kind = self._types[position]
        if kind.is_numeric():  # Arrow has no Int128.
            kind = pl.Float64
        return to_series(pl.Series(dtype=pl.Categorical if kind == pl.Enum else kind)).dtype

    def read(self, keys: dict[str, int], numbers: dict[str, int]) -> Any:
        return self.query.select(
            **{name: self._key(position) for name, position in keys.items()},
            **{name: self._number(position) for name, position in numbers.items()},
        )

    def _key(self, position: int) -> pl.Expr:
        column, kind = pl.nth(position), self._types[position]
        if kind == pl.Object:
            raise unfit_key(self.labels[position], "Object", "a query cannot group", _COLLECT)
        return column.fill_nan(None) if kind.is_float() else column

    def _number(self, position: int) -> pl.Expr:
        column, kind = pl.nth(position), self._types[position]
        if kind == pl.Object:
            template = "Column {label!r} holds Python objects, which a query cannot sum. {fix}."
            raise TypeError(Message(template, label=self.labels[position], fix=_COLLECT))
        if kind == pl.Duration:
            return column.cast(pl.Int64) / _TICKS_IN_A_SECOND[kind.time_unit]
        return (column.fill_nan(None) if kind.is_float() else column).cast(pl.Float64)

    def restored(self, position: int, fetched: Any) -> Any:
        # The order of such categories would be that in which the engine's threads met them.
        return decoded(fetched) if self._types[position] == pl.Categorical else fetched

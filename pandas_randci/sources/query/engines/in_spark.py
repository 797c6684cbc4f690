"""A PySpark DataFrame."""

import contextlib
import io
import re
from typing import Any

import pandas as pd
import pyarrow as pa

from pandas_randci.sources.query.engines.engine import NO_ARROW_TYPE, Engine, holds_months

_SHUFFLE_OR_SORT = re.compile(r"^[\s:+*()\d-]*(Exchange|TakeOrderedAndProject)\b(.*)", re.MULTILINE)


class SparkEngine(Engine):
    def __init__(self, frame: Any) -> None:
        super().__init__(frame, frame.columns)
        self._types = [field.dataType for field in frame.schema]

    def _has_months(self, position: int) -> bool:
        return self._types[position].typeName() in ("yearmonthinterval", "interval")

    def dtype(self, position: int) -> Any:
        from pyspark.sql.pandas.types import to_arrow_type

        if self._has_months(position):
            return pd.ArrowDtype(pa.month_day_nano_interval())
        try:
            return pd.ArrowDtype(to_arrow_type(self._types[position]))
        except TypeError:
            return pd.ArrowDtype(NO_ARROW_TYPE)

    def read(self, keys: dict[str, int], numbers: dict[str, int]) -> Any:
        frame = self.query.toDF(*(f"column{position}" for position in range(len(self.labels))))
        return frame.select(
            *(self._key(position).alias(name) for name, position in keys.items()),
            *(self._number(position).alias(name) for name, position in numbers.items()),
        )

    def _key(self, position: int) -> Any:
        from pyspark.sql import functions

        if self._has_months(position):
            raise holds_months(self.labels[position])
        column, kind = functions.col(f"column{position}"), self._types[position]
        if kind.typeName() in ("float", "double"):
            return functions.when(~functions.isnan(column), column)
        is_collated = getattr(kind, "collation", None) not in (None, "UTF8_BINARY")
        return functions.collate(column, "UTF8_BINARY") if is_collated else column

    def _number(self, position: int) -> Any:
        column = self._key(position)
        if self._types[position].typeName() == "daytimeinterval":
            # The second cast counts in the interval's last unit, which the first makes seconds.
            column = column.cast("interval day to second").cast("decimal(20, 6)")
        return column.cast("double")

    def has_fixed_order(self) -> bool:
        with contextlib.redirect_stdout(io.StringIO()) as plan:  # Spark only prints it.
            self.query.explain()
        last = _SHUFFLE_OR_SORT.search(plan.getvalue())
        if last is None or last[1] != "Exchange":
            return True
        return "rangepartitioning" in last[2] and "ENSURE_REQUIREMENTS" in last[2]

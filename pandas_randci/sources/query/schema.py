"""Where an engine's columns become clean columns, and its results come back."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

import narwhals.stable.v2 as nw
import pandas as pd
import pyarrow as pa

from pandas_randci.common.messages import Message
from pandas_randci.sources.arrow.in_memory import ArrowTable, PolarsTable, as_values
from pandas_randci.sources.arrow.pieces import PEEK_ROWS
from pandas_randci.sources.columns.arrow_types import CAST_TO_TEXT, held_by
from pandas_randci.sources.columns.values import Column, kind_of_dtype, to_series
from pandas_randci.sources.query.engines import Engine
from pandas_randci.sources.table import Table

PACKED = "packed"
"""A column of this name is fetched as its fields."""
# As PostgreSQL and SQLite put it.
_TOO_WIDE = re.compile(r"target lists can have at most|too many columns|more than \d+ aggregate")


def fetch(query: Any) -> Table:
    """Run a query. Every row that we get from an engine comes through here."""
    with _explained():
        result = query.collect().to_native()
    if not isinstance(result, pa.Table):
        return PolarsTable(result)
    if PACKED in result.column_names:
        plain, packed = result.drop_columns(PACKED), result[PACKED]
        names = [*plain.column_names, *(field.name for field in packed.type)]
        result = pa.table([*plain.columns, *packed.flatten()], names)
    return ArrowTable(result)


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except pa.ArrowInvalid as error:  # The numbers are floats by now.
        raise TypeError(
            f"A key holds a value that does not fit its declared type ({error}). {CAST_TO_TEXT}."
        ) from error
    except Exception as error:
        if not _TOO_WIDE.search(str(error)):
            raise
        template = (
            "This call needs more sums than the database allows in one query. Name fewer "
            "{columns=} in each call, and join the tables."
        )
        raise ValueError(Message(template)) from error


class QueryTable(Table):
    """The query without its rows."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.taken = engine, set()
        self.labels, self.index = pd.Index(engine.labels), pd.RangeIndex(0)

    def dtype(self, position: int) -> Any:
        return self.engine.dtype(position)

    def stored(self, position: int) -> Column:
        return pd.Series(dtype=self.dtype(position), name=self.labels[position])

    def read(self, keys: dict[str, int], numbers: dict[str, int]) -> Any:
        """A Narwhals LazyFrame of the columns at these positions, under these names.

        The numbers are Float64. Whatever is missing is NULL, and keys group as in pandas. A key
        may travel in another form, which `restored` undoes.
        """
        return nw.from_native(self.engine.read(keys, numbers))

    def restored(self, position: int, fetched: Column) -> Column:
        """A fetched key, with its own values and label."""
        if isinstance(fetched.dtype, pd.ArrowDtype):
            fetched = to_series(self.engine.restored(position, held_by(fetched)))
        return fetched.rename(self.labels[position])

    def peek(self, positions: list[int]) -> list[Column]:
        """For messages about text: its first values."""
        texts = [place for place in positions if kind_of_dtype(self.dtype(place)) == "text"]
        found = self._first_values(texts) if texts else {}
        if len(texts) > 1:  # Alone, a column is searched for its first values that are not NULL.
            for position in [position for position in texts if not found[position].count()]:
                found |= self._first_values([position])
        return [found[place] if place in found else self.stored(place) for place in positions]

    def _first_values(self, positions: list[int]) -> dict[int, Column]:
        rows = self.read({f"text{position}": position for position in positions}, {})
        first = fetch((rows if len(positions) > 1 else rows.drop_nulls()).head(PEEK_ROWS))
        return {
            position: as_values(self.restored(position, first.stored(place)))
            for place, position in enumerate(positions)
        }

    def stream(self, positions: list[int], keys: set[int]) -> Any:
        """These columns under their own labels, as a reader of Arrow batches."""
        names = {f"column{position}": position for position in positions}
        numbers = {
            name: position
            for name, position in names.items()
            if position not in keys and kind_of_dtype(self.dtype(position)) == "number"
        }
        others = {name: position for name, position in names.items() if name not in numbers}
        reader = self.engine.stream(others, numbers)

        def labelled(batches: list[Any]) -> Any:
            table = pa.Table.from_batches(batches, reader.schema)
            columns = [
                table[name] if name in numbers else self.engine.restored(position, table[name])
                for name, position in names.items()
            ]
            return pa.table(columns, list(self.labels[positions]))

        def batches() -> Iterator[Any]:
            with _explained():
                for batch in reader:
                    yield from labelled([batch]).to_batches()

        return pa.RecordBatchReader.from_batches(labelled([]).schema, batches())

"""A table of columns, as any library may hold it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable
from typing import Any

import pandas as pd

from pandas_randci.sources.columns.arrow_types import held_by
from pandas_randci.sources.columns.choosing import (
    Layout,
    choose_columns,
    is_label,
    listed_keys,
    match_rows,
    position_of,
    positions_of,
)
from pandas_randci.sources.columns.values import Column, is_vector
from pandas_randci.sources.keys.groups import Groups, crossed, number_arrow_key, number_key


class Table(ABC):
    """Columns in memory. It notes the labels of those that serve as keys or options."""

    labels: pd.Index
    index: pd.Index
    taken: set[Hashable]
    has_row_labels = False

    @abstractmethod
    def dtype(self, position: int) -> Any: ...

    @abstractmethod
    def stored(self, position: int) -> Column:
        """The column as it is held, encoded or not."""

    def values(self, position: int) -> Column:
        return self.stored(position)

    def choose(self, columns: Any, not_values: Collection[Hashable]) -> tuple[list[int], Layout]:
        """The positions of the value columns."""
        taken = {*self.taken, *not_values}
        return choose_columns(self.labels, self.dtype, self.values, columns, taken)

    def group(self, argument: str, given: Any) -> Groups:
        keys = listed_keys(argument, given, self.labels, len(self.index))
        return crossed([self._number(argument, key) for key in keys])

    def _number(self, argument: str, key: Any) -> Groups:
        return number_series(self.column(argument, key))

    def column(self, argument: str, given: Any) -> Column:
        """The one column that a label names, or the values given in its place."""
        if is_label(given) and (given in self.labels or not isinstance(given, tuple)):
            position = position_of(argument, given, self.labels)
            self.taken.add(given)
            return self.stored(position)
        if not is_vector(given):
            raise TypeError(
                f"{argument} must be a column's name or a value for each row, not "
                f"{type(given).__name__}. Add it to the data as a column, and name that."
            )
        column = match_rows(argument, given, self.index, self.has_row_labels)
        if self._is_a_column(column):
            self.taken.add(column.name)
        return column

    def _is_a_column(self, column: Column) -> bool:
        """Whether these values are the column of their name, as in ``weights=df["w"]``."""
        if column.name is None or column.name not in self.labels:
            return False
        return column.equals(self.stored(positions_of("", column.name, self.labels)[0]))


def number_series(key: Column) -> Groups:
    if isinstance(key.dtype, pd.ArrowDtype):
        return number_arrow_key(held_by(key), key.name)
    return number_key(
        key.array if isinstance(key.dtype, pd.api.extensions.ExtensionDtype) else key.to_numpy(),
        key.name,
    )

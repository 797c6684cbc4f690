"""pandas objects, and the arrays, lists and dicts that become one."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

import pandas as pd

from pandas_randci.common.messages import plain
from pandas_randci.common.warnings import warn_later
from pandas_randci.sources.columns.choosing import (
    Layout,
    is_label,
    label_index,
    listed_keys,
    match_rows,
    unknown_label,
)
from pandas_randci.sources.columns.values import Column, checked_kind, is_vector
from pandas_randci.sources.keys.groupby import data_of, group_by_one, groups_of
from pandas_randci.sources.keys.groups import Groups, crossed, resorted
from pandas_randci.sources.memory import MemorySource, open_table
from pandas_randci.sources.options import Options
from pandas_randci.sources.table import Table, number_series


class PandasTable(Table):
    """A Series is a table of one column, whose name is no key."""

    def __init__(self, data: Any, *, has_row_labels: bool = True, dropna: bool = True) -> None:
        self._data, self.has_row_labels, self._dropna = data, has_row_labels, dropna
        self.index, self.taken = data.index, set()
        name = 0 if data.ndim == 2 or data.name is None else data.name
        self.labels = data.columns if data.ndim == 2 else label_index((name,), "column")
        self._dtypes = list(data.dtypes) if data.ndim == 2 else [data.dtype]

    def dtype(self, position: int) -> Any:
        return self._dtypes[position]

    def stored(self, position: int) -> Column:
        column: Column = self._data.iloc[:, position] if self._data.ndim == 2 else self._data
        return column

    def choose(self, columns: Any, not_values: Collection[Hashable]) -> tuple[list[int], Layout]:
        if self._data.ndim == 2 or columns is not None:
            return super().choose(columns, not_values)
        return [0], Layout(self.labels, (checked_kind(self.labels[0], self._data) == "duration",))

    def group(self, argument: str, given: Any) -> Groups:
        levels = [name for name in self.index.names if name is not None]
        labels = [*getattr(self._data, "columns", ()), *levels]
        keys = listed_keys(argument, given, labels, len(self.index))
        parts = [self._group_by(argument, key) for key in keys]
        if keys[0] is given:
            return parts[0]
        pairs = zip(keys, parts, strict=True)
        return crossed(
            [resorted(part) if isinstance(key, pd.Grouper) else part for key, part in pairs]
        )

    def _group_by(self, argument: str, key: Any) -> Groups:
        # A groupby's dropna=False holds for its segments too, but no unit is a missing value.
        dropna = self._dropna or argument != "within"
        if is_vector(key) and not is_label(key):
            is_foreign = not isinstance(
                key, pd.Series | pd.Index | pd.api.extensions.ExtensionArray
            )
            key = match_rows(argument, key, self.index, self.has_row_labels)
            if is_foreign and dropna:
                return number_series(key)
        elif not (is_label(key) or callable(key) or isinstance(key, pd.Grouper | dict)):
            return number_series(super().column(argument, key))
        groups, labels = group_by_one(self._data, key, dropna)
        self.taken |= labels
        return groups

    def column(self, argument: str, given: Any) -> Column:
        if is_label(given) and given not in self.labels and given in self.index.names:
            return pd.Series(self.index.get_level_values(given), self.index)
        if self._data.ndim == 1 and isinstance(given, str) and given not in self.labels:
            raise unknown_label(argument, given, [])
        return super().column(argument, given)


def _warn_if_shifted(data: Any) -> None:
    """`read_csv` takes a row's first cell for its label when it has one more than the header."""
    index = data.index
    if data.ndim == 1 or index.dtype.kind != "O" or index.names != [None] or data.empty:
        return
    last = data.iloc[:, -1]
    if data.shape[1] > 1 and last.dtype == float and pd.isna(last.iloc[0]) and not last.count():
        warn_later(
            f"The last column, {plain(last.name)!r}, is empty, and the row labels have no "
            "name. If the file's rows end in a separator, each column was read under its left "
            "neighbour's name: read it with index_col=False. Otherwise, drop that column."
        )


def open_pandas(data: Any, options: Options, has_row_labels: bool = True) -> MemorySource:
    _warn_if_shifted(data)
    source = open_table(PandasTable(data, has_row_labels=has_row_labels), options)
    # As for a grouped Series, the one column gets no level.
    return shown_as(source, column_level=data.ndim == 2 or options.by is None)


def open_groupby(
    groupby: Any, options: Options, more_keys: frozenset[Hashable] = frozenset()
) -> MemorySource:
    selected, whole, key_labels = data_of(groupby)
    _warn_if_shifted(whole)
    table = PandasTable(selected)
    table.taken = {*key_labels, *more_keys}
    # An option may name a column that the groupby has not selected.
    source = open_table(
        table, options, PandasTable(whole, dropna=groupby.dropna), groups_of(groupby)
    )
    return shown_as(source, column_level=selected.ndim == 2, as_index=groupby.as_index)


def shown_as(source: MemorySource, **how: Any) -> MemorySource:
    source.plan = replace(source.plan, layout=replace(source.plan.layout, **how))
    return source

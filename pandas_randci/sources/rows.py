"""Rows that are at hand, a whole table's or one batch's, with the part that each column plays."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Codes, Floats
from pandas_randci.engine import passes
from pandas_randci.engine.units import Units, row_units
from pandas_randci.sources.columns.arrow_types import held_by
from pandas_randci.sources.columns.choosing import (
    is_label,
    listed_keys,
    match_rows,
    position_of,
    positions_of,
)
from pandas_randci.sources.columns.values import Column, checked_kind, is_vector, to_floats
from pandas_randci.sources.design import Design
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
        if self._is_own(column):
            self.taken.add(column.name)
        return column

    def _is_own(self, column: Column) -> bool:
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


@dataclass(frozen=True)
class Rows:
    groups: Groups
    segment_levels: int
    """How many of the keys' first levels come from ``within=``."""
    clusters: Groups | None
    options: dict[str, Floats]
    columns: Sequence[Column] = ()

    @classmethod
    def of(cls, table: Table, by: Any, design: Design, groups: Groups | None = None) -> "Rows":
        """Without value columns so far. `groups` stands in for `by`."""
        if groups is None:
            groups = Groups.single(len(table.index)) if by is None else table.group("by", by)
        segment_levels = 0
        if design.within is not None and groups.keys is not None:
            segments = table.group("within", design.within)
            groups, segment_levels = crossed([segments, groups]), segments.index.nlevels
        clusters = None if design.unit is None else table.group(*design.unit)
        options = {
            name: _option(name, table.column(name, given), groups.codes)
            for name, given in design.numeric.items()
        }
        return cls(groups, segment_levels, clusters, options)

    def with_columns(self, table: Table, positions: Sequence[int]) -> "Rows":
        return replace(self, columns=[table.values(at) for at in positions])

    @property
    def are_plain(self) -> bool:
        return self.clusters is None and not self.options

    def units(self, codes: Codes, complete: bool = False) -> Iterator[Units]:
        """Each column's rows. With `complete`, only those that no column misses."""
        columns: Any = map(to_floats, self.columns)
        if complete:
            columns = list(columns)
            codes = passes.without_incomplete_rows(codes, columns)
        return (row_units(codes, values, **self.options) for values in columns)


def check_option_kind(name: str, column: Column) -> None:
    label = name if column.name is None else column.name
    if checked_kind(label, column) == "duration" and name != "covariate":
        raise TypeError(
            f"{name}: column {label!r} holds timedeltas, which have no one unit. Divide it by the "
            "unit that you mean, such as pd.Timedelta(hours=1)."
        )


def _option(name: str, column: Column, codes: Codes) -> Floats:
    check_option_kind(name, column)
    values = to_floats(column)
    if name in ("weights", "counts"):
        is_bad = values < 0
        if name == "counts":
            is_bad |= (values > np.floor(values)) | (values == np.inf)
        if (is_bad := is_bad & (codes >= 0)).any():
            raise bad_multiplier(name, float(values[is_bad][0]))
    return values


def bad_multiplier(name: str, value: float) -> ValueError:
    if name == "weights" or value < 0:
        return ValueError(
            f"{name} must not be negative, but one is {value:g}. If that marks a missing value, "
            "set it to NaN."
        )
    return ValueError(
        f"counts must be whole numbers, but one is {value!r}. For sampling weights, use weights=."
    )

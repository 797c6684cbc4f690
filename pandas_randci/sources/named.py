"""Choosing the columns of data that is not in memory, where only a name can stand for one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import pandas as pd

from pandas_randci.sources.base import Layout
from pandas_randci.sources.columns.advice import may_hide_numbers
from pandas_randci.sources.columns.choosing import choose_columns, is_label, position_of
from pandas_randci.sources.columns.values import Column, kind_of_dtype
from pandas_randci.sources.design import Design
from pandas_randci.sources.rows import Rows, Table, check_option_kind

Peek: TypeAlias = Callable[[list[int]], list[Column]]


@dataclass(frozen=True)
class NamedColumns:
    layout: Layout
    by: list[Any] | None
    design: Design
    """With a list of labels for each option that takes keys."""
    needed: list[int]
    """The positions of all the columns to read, in order."""
    values: list[int]
    """The positions of the value columns among the needed ones."""

    @classmethod
    def choose(
        cls, empty: Table, peek_at: Peek, columns: Any, by: Any, design: Design
    ) -> "NamedColumns":
        """`empty` is the data without its rows, and `peek_at` gives some values of columns."""
        seen: dict[int, Column] = {}

        def peek(at: int) -> Column:
            if at not in seen:
                seen[at] = peek_at([at])[0]
            return seen[at]

        labels = empty.labels
        keys = {"by": by} | {
            name: getattr(design, name) for name in ("within", "cluster", "paired")
        }
        listed: dict[str, Any] = {
            name: _names(name, own, labels) for name, own in keys.items() if own is not None
        }
        taken = {position_of(name, own, labels) for name in listed for own in listed[name]}
        for name, given in design.numeric.items():
            position = position_of(name, _name(name, given), labels)
            is_number = kind_of_dtype(empty.dtype(position)) == "number"
            check_option_kind(name, empty.values(position) if is_number else peek(position))
            taken.add(position)
        not_values = {*labels[list(taken)], *empty.taken}
        if columns is None:  # A read for each would cost the square of the columns.
            unsure = [
                at
                for at, label in enumerate(labels)
                if label not in not_values and _needs_a_look(empty.dtype(at))
            ]
            seen.update(zip(unsure, peek_at(unsure) if unsure else (), strict=True))
        values, layout = choose_columns(labels, empty.dtype, peek, columns, not_values)
        needed = sorted({*taken, *values})
        place = {position: at for at, position in enumerate(needed)}
        by = listed.pop("by", None)
        return cls(layout, by, replace(design, **listed), needed, [place[at] for at in values])

    @property
    def segment_levels(self) -> int:
        return len(self.design.within or ())

    def rows(self, batch: Table) -> Rows:
        """`batch` holds the needed columns."""
        return Rows.of(batch, self.by, self.design).with_columns(batch, self.values)


def _needs_a_look(dtype: Any) -> bool:
    kind = kind_of_dtype(dtype)
    return kind is None or may_hide_numbers(dtype, kind == "text")


def _names(argument: str, given: Any, labels: pd.Index) -> list[Any]:
    is_several = isinstance(given, list | pd.Index) or (
        isinstance(given, tuple) and not (pd.api.types.is_hashable(given) and given in labels)
    )
    if is_several and not len(given):
        raise ValueError(f"{argument} is empty. Name a key, or leave it out.")
    return [_name(argument, own) for own in (given if is_several else [given])]


def _name(argument: str, given: Any) -> Any:
    if not is_label(given):
        raise TypeError(
            f"{argument} must name columns when the data is not in memory, but it holds a "
            f"{type(given).__name__}. Add it to the data as a column, and name that."
        )
    return given

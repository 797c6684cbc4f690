"""Data that is not in memory, where only a name can stand for a column."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import pandas as pd

from pandas_randci.sources.array_frame import ArrayFrame
from pandas_randci.sources.columns.advice import may_hide_numbers
from pandas_randci.sources.columns.choosing import Layout, is_label, position_of
from pandas_randci.sources.columns.values import Column, kind_of_dtype
from pandas_randci.sources.memory import keyed_rows, with_inputs
from pandas_randci.sources.options import Options
from pandas_randci.sources.plan import Plan, make_plan
from pandas_randci.sources.table import Table

Peek: TypeAlias = Callable[[list[int]], list[Column]]
"""Gives some values of the columns at these positions."""


class _Unread(Table):
    """A table without its rows, which looks at a few where a type does not tell enough."""

    def __init__(self, empty: Table, peek: Peek) -> None:
        self.labels, self.index, self.taken = empty.labels, empty.index, set(empty.taken)
        self.named: set[int] = set()
        self._empty, self._peek = empty, peek
        self._seen: dict[int, Column] = {}

    def dtype(self, position: int) -> Any:
        return self._empty.dtype(position)

    def stored(self, position: int) -> Column:
        if kind_of_dtype(self.dtype(position)) == "number":
            return self._empty.values(position)
        self._look_at([position])
        return self._seen[position]

    def _look_at(self, positions: list[int]) -> None:
        if unseen := [position for position in positions if position not in self._seen]:
            self._seen.update(zip(unseen, self._peek(unseen), strict=True))

    def take(self, argument: str, given: Any) -> int:
        if not is_label(given):
            raise TypeError(
                f"{argument} must name columns when the data is not in memory, but it holds a "
                f"{type(given).__name__}. Add it to the data as a column, and name that."
            )
        self.named.add(position := position_of(argument, given, self.labels))
        self.taken.add(given)
        return position

    def column(self, argument: str, given: Any) -> Column:
        return self.stored(self.take(argument, given))

    def choose(self, columns: Any, not_values: Collection[Hashable]) -> tuple[list[int], Layout]:
        if columns is None:  # A read for each would cost the square of the columns.
            unused = (place for place, label in enumerate(self.labels) if label not in self.taken)
            self._look_at([position for position in unused if _needs_a_look(self.dtype(position))])
        return super().choose(columns, not_values)


def _needs_a_look(dtype: Any) -> bool:
    kind = kind_of_dtype(dtype)
    return kind is None or may_hide_numbers(dtype, kind == "text")


@dataclass(frozen=True)
class NamedColumns:
    plan: Plan
    """Its positions are among the needed columns."""
    options: Options
    """With a list of labels for each option that takes keys."""
    needed: list[int]
    """The positions of all the columns to read, in order."""

    @classmethod
    def choose(cls, empty: Table, peek: Peek, options: Options) -> "NamedColumns":
        table, keys = _Unread(empty, peek), {}
        for argument, given in options.given("by", "within", "cluster", "paired").items():
            keys[argument] = _listed(argument, given, table.labels)
            for label in keys[argument]:
                table.take(argument, label)
        options = replace(options, **keys)  # type: ignore[arg-type]
        plan = make_plan(options, table)
        values = {
            name: wanted.position
            for name, wanted in plan.inputs.items()
            if wanted.position is not None
        }
        needed = sorted({*table.named, *values.values()})
        places = {position: place for place, position in enumerate(needed)}
        moved = {name: replace(plan.inputs[name], position=places[values[name]]) for name in values}
        return cls(replace(plan, inputs=plan.inputs | moved), options, needed)

    def rows(self, batch: Table) -> ArrayFrame:
        """`batch` holds the needed columns."""
        return with_inputs(keyed_rows(batch, self.options), self.plan, batch, batch)


def _listed(argument: str, given: Any, labels: pd.Index) -> list[Any]:
    is_several = isinstance(given, list | pd.Index) or (
        isinstance(given, tuple) and not (pd.api.types.is_hashable(given) and given in labels)
    )
    if is_several and not len(given):
        raise ValueError(f"{argument} is empty. Name a key, or leave it out.")
    return list(given) if is_several else [given]

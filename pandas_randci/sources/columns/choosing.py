"""Choosing the value columns and checking the names of the keys."""

from collections.abc import Callable, Collection, Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.checks import UnknownLabelError, suggest
from pandas_randci.common.warnings import warn_later
from pandas_randci.sources.base import Layout
from pandas_randci.sources.columns.advice import advice, looks_numeric, may_hide_numbers, refusal
from pandas_randci.sources.columns.values import Column, Kind, kind_of_dtype, kind_of_objects


def unknown_label(argument: str, label: object, labels: Iterable[Hashable]) -> UnknownLabelError:
    labels = list(labels)
    message = f"{argument}: there is no column {label!r}. {suggest(label, labels)}"
    return UnknownLabelError(message + _misread_header_hint(labels))


def _misread_header_hint(labels: Iterable[Hashable]) -> str:
    names = [label for label in labels if isinstance(label, str)]
    if len(names) == 1 and any(separator in names[0] for separator in ";\t|"):
        return " The file seems to have been read with the wrong separator: set sep=."
    if any(name.startswith("Unnamed: 1") for name in names):
        return " If the header is not the file's first row, set skiprows= or header=."
    return ""


def as_list(labels: Any, known: pd.Index) -> list[Any]:
    """A tuple is one label if there is such a column, and otherwise several."""
    if isinstance(labels, tuple) and (isinstance(known, pd.MultiIndex) or labels in known):
        return [labels]
    return list(labels) if pd.api.types.is_list_like(labels) else [labels]


def positions_of(argument: str, label: Any, labels: pd.Index) -> list[int]:
    if not pd.api.types.is_hashable(label) or label not in labels:
        raise unknown_label(argument, label, labels)
    found = labels.get_loc(label)
    return [found] if isinstance(found, int) else np.arange(len(labels))[found].ravel().tolist()


def position_of(argument: str, label: Any, labels: pd.Index) -> int:
    """For an argument that takes one column."""
    first, *others = positions_of(argument, label, labels)
    if others:
        raise ValueError(
            f"{argument}: more than one column is named {label!r}. Give each a name of its own."
        )
    return first


def choose_columns(
    labels: pd.Index,
    dtype_at: Callable[[int], Any],
    peek: Callable[[int], Column],
    columns: Any,
    not_values: Collection[Hashable],
) -> tuple[list[int], Layout]:
    """The positions of the value columns. `peek` gives a column, or its first rows."""

    def kind_at(at: int) -> Kind:
        return kind_of_dtype(dtype_at(at)) or kind_of_objects(peek(at))

    if columns is None:
        kinds = {at: kind_at(at) for at, label in enumerate(labels) if label not in not_values}
        positions = [at for at, kind in kinds.items() if kind in ("number", "duration")]
        suspects = [
            at
            for at, kind in kinds.items()
            if kind in ("text", "other")
            and may_hide_numbers(dtype_at(at), kind == "text")
            and looks_numeric(peek(at))
        ]
        skipped = ""
        if suspects:
            names = ", ".join(repr(label) for label in labels[suspects[:10]])
            skipped = (
                f"Skipped {len(suspects)} text column(s) that look like numbers: {names}. "
                f"About the first: {advice(peek(suspects[0]))}"
            )
            warn_later(skipped)
        if not positions and not suspects:  # A file with a header alone reads as object columns.
            positions = [at for at, kind in kinds.items() if kind == "blank"]
        if not positions:
            others = ", ".join(f"{labels[at]!r} ({dtype_at(at)})" for at in list(kinds)[:10])
            raise ValueError(
                "There is no numeric, bool or timedelta column besides the keys; found "
                f"{others or 'nothing'}. {skipped}{_misread_header_hint(labels)}".rstrip()
            )
    else:
        named = as_list(columns, labels)
        positions = [at for label in named for at in positions_of("columns", label, labels)]
        if not positions:
            raise ValueError("columns is empty. Name at least one, or leave it out for all.")
        kinds = {at: kind_at(at) for at in positions}
        for at, kind in kinds.items():
            if kind in ("text", "other"):
                raise TypeError(refusal(labels[at], peek(at), kind == "text"))
    chosen = labels[positions].to_flat_index().rename("column")
    return positions, Layout(chosen, tuple(kinds[at] == "duration" for at in positions))

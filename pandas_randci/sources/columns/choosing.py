"""What an argument stands for: columns by their labels, or values matched to the rows."""

import functools
from collections.abc import Callable, Collection, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from pandas_randci.common.checks import UnknownLabelError, suggest
from pandas_randci.common.messages import Message, listed, plain, setting
from pandas_randci.common.warnings import warn_later
from pandas_randci.sources.columns.advice import advice, looks_numeric, may_hide_numbers, refusal
from pandas_randci.sources.columns.values import (
    Column,
    Kind,
    is_instance,
    kind_of_dtype,
    kind_of_objects,
    may_be_rounded,
    to_series,
)

# A longer list with unknown names is more likely a label for each row, of the wrong length.
_MOST_KEYS = 10
# For a user who takes an option for a switch or a number, as in paired=True or per=1000.
_COLUMN_NEEDED = {
    "by": "tells each row's group",
    "within": "tells each row's segment",
    "cluster": "tells which rows belong to one unit, such as a user's id",
    "paired": "tells which rows belong to one unit, such as a subject's id",
    "per": "holds each row's denominator",
    "weights": "holds each row's weight",
    "counts": "tells how many times each row occurred",
    "covariate": "holds each row's value from before the experiment",
}
_ONE_COLUMN = ("per", "weights", "counts", "covariate")


@functools.lru_cache(maxsize=128)
def _remembered_index(labels: tuple[str | int, ...]) -> pd.Index:
    return pd.Index(labels)


def label_index(labels: tuple[Hashable, ...], name: str | None = None) -> pd.Index:
    """Building an index is slow enough to show in a small call."""
    if not all(type(label) in (str, int) for label in labels):  # To a cache, 1.0 and True are 1.
        return pd.Index(list(labels), name=name, tupleize_cols=False)
    return _remembered_index(labels).copy(name=name, deep=True)


@dataclass(frozen=True)
class Layout:
    """The value columns, and how a result table shows them."""

    columns: pd.Index
    durations: tuple[bool, ...]
    """Whether each column holds timedeltas, which the engine sees as seconds."""
    column_level: bool = True
    as_index: bool = True


def unknown_label(argument: str, label: object, labels: Iterable[Hashable]) -> UnknownLabelError:
    labels = list(labels)
    is_no_name = not isinstance(label, str) and all(isinstance(name, str) for name in labels)
    if argument in _COLUMN_NEEDED and (is_no_name or isinstance(label, bool | np.bool_)):
        return UnknownLabelError(
            setting(argument, label) + " names no column. Name the column that "
            f"{_COLUMN_NEEDED[argument]}, or leave it out."
        )
    if not labels and argument in _COLUMN_NEEDED:
        return UnknownLabelError(
            f"{argument}: there is no column {plain(label)!r}, since the data is a single column. "
            "Make the call on the whole frame and name the value column in it, or give "
            f"{argument} the values themselves."
        )
    message = Message("{name!a}: there is no column {label!r}. ", name=argument, label=label)
    return UnknownLabelError(message + suggest(label, labels) + _misread_header_hint(labels))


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
            f"{argument}: more than one column is named {plain(label)!r}. Give each a name of "
            "its own."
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

    def kind_in(position: int) -> Kind:
        return kind_of_dtype(dtype_at(position)) or kind_of_objects(peek(position))

    if columns is None:
        kinds = {
            position: kind_in(position)
            for position, label in enumerate(labels)
            if label not in not_values
        }
        positions = [position for position, kind in kinds.items() if kind in ("number", "duration")]
        suspects = [
            position
            for position, kind in kinds.items()
            if kind in ("text", "other")
            and may_hide_numbers(dtype_at(position), kind == "text")
            and looks_numeric(peek(position))
        ]
        skipped = ""
        if suspects:
            names = listed(labels[suspects], 10)
            skipped = (
                f"Skipped {len(suspects)} text column(s) that look like numbers: {names}. "
                f"About the first: {advice(peek(suspects[0]))}"
            )
            warn_later(skipped)
        if not positions and not suspects:  # A file with a header alone reads as object columns.
            positions = [position for position, kind in kinds.items() if kind == "blank"]
        if not positions:
            others = ", ".join(
                f"{plain(labels[position])!r} ({dtype_at(position)})"
                for position in list(kinds)[:10]
            )
            raise ValueError(
                "There is no numeric, bool or timedelta column besides the keys; found "
                f"{others or 'nothing'}. {skipped}{_misread_header_hint(labels)}".rstrip()
            )
    else:
        named = as_list(columns, labels)
        positions = [
            position for label in named for position in positions_of("columns", label, labels)
        ]
        if not positions:
            raise ValueError("columns is empty. Name at least one, or leave it out for all.")
        kinds = {position: kind_in(position) for position in positions}
        for position, kind in kinds.items():
            if kind in ("text", "other"):
                raise TypeError(refusal(labels[position], peek(position), kind == "text"))
    chosen = labels[positions].to_flat_index().rename("column")
    return positions, Layout(chosen, tuple(kinds[position] == "duration" for position in positions))


def match_rows(argument: str, values: Any, index: pd.Index, by_label: bool) -> Column:
    """`values` with this index. They are matched by label only if both sides have labels."""
    if isinstance(values, np.ndarray) and values.ndim != 1:
        raise ValueError(
            f"{argument} has {values.ndim} dimensions. Give flat arrays, several in a list."
        )
    series = to_series(values)
    if by_label and isinstance(values, pd.Series):
        return series if series.index.equals(index) else _aligned(argument, series, index)
    if len(series) != len(index):
        noun, other = "labels", "give column names as a list"
        if argument in _ONE_COLUMN:
            noun, other = "values", "name just one column"
        raise ValueError(
            f"{argument} has {len(series)} {noun} for {len(index)} rows. Give one for each row, "
            f"or {other}."
        )
    return series.set_axis(index)


def _aligned(argument: str, series: Column, index: pd.Index) -> Column:
    fix = "To match them by position, pass .to_numpy() of the Series."
    if series.index.has_duplicates:
        raise ValueError(
            f"{argument} has another index than the data, and it repeats labels, so its values "
            f"cannot be matched to the rows. {fix}"
        )
    warn_later(
        Message(
            "{count} row(s) have no label in the index of {name!a}, and count as missing. ",
            name=argument,
        )
        + fix,
        int((~index.isin(series.index)).sum()),
    )
    aligned = series.reindex(index)
    if series.dtype.kind in "iu" and may_be_rounded(aligned):
        return series.astype(object).reindex(index)
    return aligned


def is_label(key: object) -> bool:
    return pd.api.types.is_scalar(key) or isinstance(key, tuple)


def listed_keys(argument: str, given: Any, labels: Iterable[Any], rows: int) -> list[Any]:
    """The keys that `given` stands for. A list may hold keys, or a label for each row."""
    labels = list(labels)
    if isinstance(given, pd.DataFrame):
        return [column for _, column in given.items()]
    if is_instance(given, "polars", "DataFrame"):
        return list(given.get_columns())
    if isinstance(given, pa.Table):
        columns = zip(given.column_names, given.columns, strict=True)
        return [pd.Index(to_series(column), name=name) for name, column in columns]
    if isinstance(given, tuple) and not any(_is_same(given, label) for label in labels):
        given = list(given)
    if isinstance(given, list) and not given and (rows or labels):
        raise ValueError(f"{argument} is empty. Name a key, or leave it out.")
    keys = given if isinstance(given, list) else [given]
    known = set(labels)
    if len(keys) != rows and not any(isinstance(label, tuple) for label in labels):
        keys = [list(key) if isinstance(key, tuple) and len(key) == rows else key for key in keys]
    names = [key for key in keys if is_label(key) and pd.api.types.is_hashable(key)]
    unknown = [name for name in names if name is pd.NA or name not in known]
    if isinstance(given, list) and len(names) == len(given):
        # A list of names with a typo must not pass for row labels because its length fits.
        are_labels = len(unknown) == len(names) > 1 or len(set(names)) < len(names) > 2
        if len(given) == rows and (are_labels or not labels):
            return [to_series(given).array]
        cannot_be_names = not labels or len(set(names)) < len(names) or len(names) > _MOST_KEYS
        if len(unknown) > 1 and cannot_be_names:
            raise ValueError(
                f"{argument} has {len(given)} labels for {rows} rows. Give one for each row."
            )
    if unknown:
        raise unknown_label(argument, unknown[0], labels)
    return keys


def _is_same(given: tuple[Any, ...], label: object) -> bool:
    return pd.api.types.is_hashable(given) and isinstance(label, tuple) and given == label

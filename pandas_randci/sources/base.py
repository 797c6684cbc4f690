"""The value columns of a call, as its table shows them."""

import functools
from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd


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

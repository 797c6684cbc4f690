"""Arguments given in the data's own units: bounds, null values and points."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.common.checks import must
from pandas_randci.common.messages import Message, listed, setting
from pandas_randci.common.warnings import warn_later
from pandas_randci.sources.columns.choosing import Layout
from pandas_randci.sources.columns.values import to_engine_units


def per_column(name: str, given: Any, layout: Layout) -> list[Any]:
    """One value for all columns, or a dict or Series matched to them by name."""
    if not isinstance(given, Mapping | pd.Series):
        return [given] * len(layout.columns)
    if isinstance(given, pd.Series) and given.index.equals(layout.columns):
        return list(given)
    absent = [label for label in layout.columns if label not in given]
    if absent:
        raise ValueError(
            Message(
                "{name!a} has no entry for column {label!r}; it has {entries!r}. Give one for "
                "each column.",
                name=name,
                label=absent[0],
                entries=list(given.keys())[:15],
            )
        )
    return [given[label] for label in layout.columns]


def numbers_per_column(name: str, given: Any, layout: Layout) -> list[float]:
    """As `per_column`, in the engine's units; a list is matched by position."""
    if isinstance(given, list | tuple | np.ndarray) and np.ndim(given) > 0:
        if len(given) != len(layout.columns):
            raise ValueError(
                f"{name} has {len(given)} values for {len(layout.columns)} columns. Give one for "
                f"each of {listed(layout.columns)}."
            )
        values = list(given)
    else:
        values = per_column(name, given, layout)
    return [to_engine_units(name, *pair) for pair in zip(values, layout.durations, strict=True)]


def checked_bounds(bounds: Any, layout: Layout) -> list[tuple[float, float] | None]:
    pairs = per_column("bounds", bounds, layout)
    return [
        None if pair is None else _checked_pair(pair, is_duration)
        for pair, is_duration in zip(pairs, layout.durations, strict=True)
    ]


def _checked_pair(pair: Any, is_duration: bool) -> tuple[float, float]:
    if not isinstance(pair, tuple | list | np.ndarray) or np.size(pair) != 2:
        raise TypeError(must("bounds", Message("be a pair such as {(0, None)}"), pair))
    low, high = (
        far
        if end is None or (isinstance(end, float) and end == far)
        else to_engine_units("bounds", end, is_duration)
        for end, far in zip(pair, (-np.inf, np.inf), strict=True)
    )
    if low > high:
        raise ValueError(
            setting("bounds", tuple(pair)) + " has its lower end above its upper. Swap them."
        )
    return low, high


def warn_of_means_outside(means: Floats, bounds: tuple[float, float]) -> None:
    outside = ((means < bounds[0]) | (means > bounds[1])) & np.isfinite(means)
    warn_later(
        Message(
            "{count} sample mean(s) lie outside {bounds=}, which should hold every possible "
            "mean. Check the bounds and the data's units."
        ),
        int(outside.sum()),
    )

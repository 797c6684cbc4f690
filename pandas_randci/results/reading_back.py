"""Reading a result table back, after a user has sliced, joined or stored it."""

import numbers
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats, Mask
from pandas_randci.results.result_table import LARGEST_TICK

_SECONDS_IN = {"days": 86400.0, "hours": 3600.0, "minutes": 60.0, "seconds": 1.0, "ms": 1e-3}


@dataclass(frozen=True, eq=False)
class Key:
    name: Any
    values: list[Any]
    is_reference: bool = False
    """Whether it names the group that each row is compared with."""

    @cached_property
    def texts(self) -> list[str]:
        # pandas' own formatting, which leaves midnight off a column of dates.
        index = pd.Index(self.values, tupleize_cols=False)
        if isinstance(index, pd.DatetimeIndex):
            return list(map(text_of, index.astype(str).where(index.notna())))
        return list(map(text_of, self.values))

    @cached_property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.texts))


def text_of(label: Any) -> str:
    if isinstance(label, tuple | list):
        return ", ".join(map(text_of, label))
    if isinstance(label, pd.Timestamp) and label.tz is None and label == label.normalize():
        label = label.date()
    return "(missing)" if pd.isna(label) is True else str(label)


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def is_experiment(table: pd.DataFrame) -> bool:
    return "split_pvalue" in table.attrs or "mean_reference" in table or "difference_low" in table


def estimate_of(table: pd.DataFrame) -> str:
    """The column that ``low`` and ``high`` surround: "mean", "difference" or "lift".

    Keys stand before the estimate and the user's own columns after it, under any name.
    """
    columns = list(table.columns)
    if is_experiment(table):
        return "lift"
    if "n_reference" in columns:
        columns = columns[columns.index("n_reference") :]
    elif "mean" in columns:
        return "mean"
    return next((name for name in columns if name in ("difference", "lift")), "mean")


def first_figures(table: pd.DataFrame) -> set[str]:
    """The columns that may end the keys. A key may be named like another table's figure."""
    names = {"n", estimate_of(table)}
    if is_experiment(table):
        names |= {"mean", "mean_reference", "difference"}
    if "n" not in table:
        names |= {"n_reference", "low", "high", "pvalue", "power"}
        names |= {"coverage", "miss_low", "miss_high", "srf", "rho", "width_ratio", "tail_error"}
    return names


def split_keys(
    table: pd.DataFrame, figures: Collection[str] | None = None
) -> tuple[list[Key], pd.DataFrame]:
    """The keys and the rest. Columns before the first figure are keys, from as_index=False."""
    figures = figures or first_figures(table)
    first = [name in figures for name in table.columns].index(True)
    index = table.index
    keys = [Key(name, list(index.get_level_values(i))) for i, name in enumerate(index.names)]
    if first and list(index.names) == [None] and index.dtype.kind == "i":
        keys = []
    keys += [Key(name, list(values)) for name, values in table.iloc[:, :first].items()]
    return keys, table.iloc[:, first:]


def last_key(keys: list[Key], name: str) -> Key | None:
    """The package's own level of this name, which comes after a user's namesake."""
    return next((key for key in reversed(keys) if key.name == name), None)


def floats(table: pd.DataFrame, name: str) -> Floats:
    """A column of numbers, with timedeltas in seconds."""
    try:
        return np.array([_to_float(value) for value in table[name]])
    except TypeError as error:
        raise TypeError(
            f"Column {name!r} holds {error}, which is no number. Pass the table before you format "
            "it, and convert text with pandas.to_numeric or pandas.to_timedelta."
        ) from None


def are_durations(table: pd.DataFrame, names: list[str]) -> Mask:
    """The rows with a timedelta in one of these columns."""
    cells = table[names].to_numpy(object)
    return np.array([any(isinstance(cell, pd.Timedelta) for cell in row) for row in cells], bool)


def time_unit(seconds: Floats) -> tuple[str, float]:
    """The unit that suits these durations, and its length in seconds."""
    largest = np.abs(seconds[np.isfinite(seconds)]).max(initial=0)
    unit = next((unit for unit, size in _SECONDS_IN.items() if largest >= 3 * size), "ms")
    return unit, _SECONDS_IN[unit]


def _to_float(value: Any) -> float:
    if isinstance(value, pd.Timedelta):
        duration = value.to_timedelta64()
        ticks = int(duration.view(np.int64))
        # Timedeltas have no infinity, so the tables hold the farthest one in its place.
        if abs(ticks) == LARGEST_TICK:
            return ticks * np.inf
        return float(duration / np.timedelta64(1, "s"))
    if pd.isna(value) is True:
        return np.nan
    if not isinstance(value, numbers.Real):
        raise TypeError(repr(value))
    return float(value)

"""Reading a result table back: its keys, wherever they stand, and its numbers."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.results.tables import LARGEST_TICK

MAX_ROWS = 200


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


def check_table(
    table: object, plot: str, needs: Sequence[str], made_by: str, max_rows: int | None = MAX_ROWS
) -> None:
    if not isinstance(table, pd.DataFrame):
        raise TypeError(
            f"{plot} draws the DataFrame from {made_by}, not a {type(table).__name__}. Pass that "
            "table."
        )
    absent = [name for name in needs if list(table.columns).count(name) != 1]
    if absent:
        raise ValueError(
            f"{plot} needs exactly one column named {absent[0]!r}, but the table has "
            f"{list(table.columns[:15])}. Pass the table from {made_by}."
        )
    if table.empty:
        raise ValueError(f"The table has no rows for {plot} to draw. Check how it was filtered.")
    if max_rows is not None and len(table) > max_rows:
        raise ValueError(
            f"The table's {len(table):,} rows are past the limit of {max_rows} that {plot} can "
            "draw legibly. Select some first, such as table.head(50)."
        )


def split_keys(table: pd.DataFrame, measures: Sequence[str]) -> tuple[list[Key], pd.DataFrame]:
    """The keys and the rest. Columns before the first measure are keys, from as_index=False."""
    first = next(at for at, name in enumerate(table.columns) if name in measures)
    index = table.index
    keys = [Key(name, list(index.get_level_values(at))) for at, name in enumerate(index.names)]
    if first and list(index.names) == [None] and index.dtype.kind == "i":
        keys = []
    keys += [Key(table.columns[at], list(table.iloc[:, at])) for at in range(first)]
    return keys, table.iloc[:, first:]


def take_key(keys: list[Key], name: str) -> Key | None:
    """Remove the package's own level of this name, which comes after a user's namesake."""
    found = [at for at, key in enumerate(keys) if key.name == name]
    return keys.pop(found[-1]) if found else None


def take_methods(keys: list[Key], table: pd.DataFrame) -> Key | None:
    """Remove the level that names each row's method, in a table of several methods."""
    recorded = table.attrs.get("method")
    named = [key for key in keys if key.name == "method"]
    if isinstance(recorded, list):
        is_ours = bool(named) and set(named[-1].texts) <= set(recorded)
    else:
        is_ours = recorded is None and "width_ratio" in table.columns
    return take_key(keys, "method") if is_ours else None


def sole_method(table: pd.DataFrame) -> list[str]:
    """The one method that the table records; none if it was cut from a table of several."""
    recorded = table.attrs.get("method", [])
    listed = recorded if isinstance(recorded, list) else [recorded]
    return listed if len(listed) == 1 else []


def row_names(keys: Sequence[Key], rows: int) -> list[str]:
    return [_joined(keys, [key.texts[row] for key in keys]) for row in range(rows)]


def key_names(keys: Sequence[Key]) -> str:
    named = [key for key in keys if key.name is not None]
    return _joined(named, [text_of(key.name) for key in named])


def _joined(keys: Sequence[Key], texts: Sequence[str]) -> str:
    """Such as "fr, new vs old"."""
    parts = (
        (" vs " if key.is_reference else ", ") * bool(at) + text
        for at, (key, text) in enumerate(zip(keys, texts, strict=True))
    )
    return "".join(parts)


def without(keys: Sequence[Key], taken: Sequence[Key]) -> list[Key]:
    """The other keys. A reference that loses its group must not read as set against a segment."""
    return [
        Key(key.name, [f"vs {text}" for text in key.texts])
        if key.is_reference and at and keys[at - 1] in taken
        else key
        for at, key in enumerate(keys)
        if key not in taken
    ]


def floats(table: pd.DataFrame, name: str) -> Floats:
    """A column of numbers, with timedeltas in seconds."""
    try:
        return np.array([_to_float(value) for value in table[name]])
    except TypeError as error:
        raise TypeError(
            f"Column {name!r} holds {error}, which is no number. Plot the table before you format "
            "it, and convert text with pandas.to_numeric or pandas.to_timedelta."
        ) from None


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

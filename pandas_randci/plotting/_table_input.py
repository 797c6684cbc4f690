"""What the plots ask of a table, and the names of its rows."""

from collections.abc import Sequence

import pandas as pd

from pandas_randci.results.reading_back import Key, last_key, text_of

MAX_ROWS = 200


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


def method_key(keys: list[Key], table: pd.DataFrame) -> Key | None:
    """The level that names each row's method, in a table of several methods."""
    recorded, key = table.attrs.get("method"), last_key(keys, "method")
    if isinstance(recorded, list):
        return key if key and set(key.texts) <= set(recorded) else None
    return key if recorded is None and "width_ratio" in table.columns else None


def sole_method(table: pd.DataFrame) -> list[str]:
    """The one method that the table records; none if it was cut from a table of several."""
    recorded = table.attrs.get("method", [])
    listed = recorded if isinstance(recorded, list) else [recorded]
    return listed if len(listed) == 1 else []


def row_names(keys: Sequence[Key], rows: int) -> list[str]:
    return [joined(keys, [key.texts[row] for key in keys]) for row in range(rows)]


def key_names(keys: Sequence[Key]) -> str:
    named = [key for key in keys if key.name is not None]
    return joined(named, [text_of(key.name) for key in named])


def joined(keys: Sequence[Key], texts: Sequence[str]) -> str:
    """Such as "fr, new vs old"."""
    links = ["", *(" vs " if key.is_reference else ", " for key in keys[1:])]
    return "".join(link + text for link, text in zip(links, texts, strict=False))


def without(keys: Sequence[Key], taken: Sequence[Key | None]) -> list[Key]:
    """The other keys. A reference that loses its group must not read as set against a segment."""
    return [
        Key(key.name, [f"vs {text}" for text in key.texts])
        if key.is_reference and place and keys[place - 1] in taken
        else key
        for place, key in enumerate(keys)
        if key not in taken
    ]

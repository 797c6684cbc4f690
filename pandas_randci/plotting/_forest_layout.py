"""What goes where in a forest plot, in plain values that Matplotlib and R both draw."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.common.checks import check_flag
from pandas_randci.plotting import _estimates, _table_input, _text
from pandas_randci.plotting._canvas import series_styles
from pandas_randci.plotting._estimates import Estimates
from pandas_randci.results import reading_back
from pandas_randci.results.reading_back import Key
from pandas_randci.results.report import report

_GAP_BETWEEN_TICKS = 0.7


@dataclass(frozen=True)
class Panel:
    """The rows that share an axis."""

    name: str
    rows: list[int]
    """Their positions in the table."""
    numbers: Floats
    """Rows × (low, estimate, high)."""
    reach: tuple[float, float]
    heights: Floats
    """Each row's distance from the top."""
    ticks: list[float]
    labels: list[str]


@dataclass(frozen=True)
class Forest:
    kind: str
    title: str
    x_label: str
    y_label: str
    panels: list[Panel]
    series: list[str]
    """Each row's entry in `styles`."""
    styles: dict[str, dict[str, Any]]
    legend_title: str | None
    """None where the labels say all that a legend would."""
    notes: list[str]
    """What is amiss in each row."""
    figures: dict[str, list[str]]
    """The columns of text, by their headings."""


def arrange(table: pd.DataFrame, *, hue: Any, panels: Any, text: bool) -> Forest:
    estimates, size = _estimates.read(table, "forest", _table_input.MAX_ROWS), len(table)
    text = check_flag("text", text)
    split = estimates.named_keys(panels, "panels")
    coloured = [key for key in estimates.series_keys(hue) if key not in split or hue is not None]
    named = _table_input.without(estimates.keys, coloured + split)
    shared = [key for key in named if len(key.distinct) == 1]
    if len(shared) == len(named) and not (coloured or split):
        shared = []  # The rows need some name.
    named = _table_input.without(named, shared)
    has_legend = bool(named and coloured)
    named = named or _table_input.without(coloured, split)
    series, names = _table_input.row_names(coloured, size), _table_input.row_names(named, size)

    has_one_n = size > 1 and bool(np.ptp(estimates.n) == 0)
    sizes = np.full(size, np.nan) if has_one_n else estimates.n
    common = [_shared_text(shared), _shared_size(estimates) if has_one_n else ""]
    members: dict[str, list[int]] = {}
    for row, name in enumerate(_table_input.row_names(split, size)):
        members.setdefault(name, []).append(row)
    return Forest(
        kind=estimates.kind,
        title=_text.title(estimates.heading, *common, estimates.adjustment),
        x_label=estimates.quantity + ("" if split else estimates.on_one_axis()[2]),
        y_label=""
        if split
        else _table_input.key_names([key for key in named if key.name != "column"]),
        panels=[
            _panel(name, rows, estimates, names, series, sizes) for name, rows in members.items()
        ],
        series=series,
        styles=series_styles(series, are_methods=coloured == [estimates.method]),
        legend_title=_table_input.key_names(coloured) if has_legend else None,
        notes=list(map(_note, estimates.numbers, estimates.statuses)),
        figures=_figures(table, estimates.kind) if text else {},
    )


def _shared_text(keys: Sequence[Key]) -> str:
    """Such as "site 3, arm b vs a"."""
    texts = []
    for key in keys:
        name, text = "" if key.name is None else reading_back.text_of(key.name), key.texts[0]
        speaks_for_itself = key.name in (None, "column", "reference") or text.startswith(name)
        texts.append(text if speaks_for_itself else f"{name}: {text}")
    lacks_group = bool(keys) and keys[0].is_reference
    return "vs " * lacks_group + _table_input.joined(keys, texts)


def _shared_size(estimates: Estimates) -> str:
    if "n_reference" in estimates.table:
        others = np.unique(reading_back.floats(estimates.table, "n_reference"))
        if len(others) == 1:
            return f"{_sizes(estimates.n)} vs {others[0]:,.0f}"
    return f"{_sizes(estimates.n)} each"


def _panel(
    name: str, rows: list[int], estimates: Estimates, names: list[str], series: list[str], n: Floats
) -> Panel:
    numbers, units, shared_unit = estimates.on_one_axis(rows)
    names = [names[row] + unit for row, unit in zip(rows, units, strict=True)]
    groups = _share_ticks(names, [series[row] for row in rows])
    gap = _GAP_BETWEEN_TICKS if len(groups) < len(rows) else 0
    heights, top = np.empty(len(rows)), 0.0
    for group in groups:
        heights[group] = top + np.arange(len(group))
        top += len(group) + gap
    labels = [(names[group[0]], _sizes(n[rows][group])) for group in groups]
    return Panel(
        name=name and name + shared_unit,
        rows=rows,
        numbers=numbers,
        reach=estimates.reach(numbers),
        heights=heights,
        ticks=[heights[group].mean() for group in groups],
        labels=[f"{label} ({size})" if label and size else label or size for label, size in labels],
    )


def _share_ticks(names: Sequence[str], series: Sequence[str]) -> list[list[int]]:
    """The rows at each tick: those of one name, each from another series."""
    groups: dict[tuple[str, int], list[int]] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for row, entry in enumerate(zip(names, series, strict=True)):
        # Rows that read alike, as with repeated column labels, still get a tick each.
        groups.setdefault((entry[0], seen[entry]), []).append(row)
        seen[entry] += 1
    return list(groups.values())


def _sizes(n: Floats) -> str:
    known = np.unique(n[~np.isnan(n)])
    if not known.size:
        return ""
    return f"n = {known[0]:,.0f}" + (f" to {known[-1]:,.0f}" if known.size > 1 else "")


def _note(numbers: Floats, status: str) -> str:
    if np.isnan(numbers[[0, 2]]).any():
        return "no interval" if status == "ok" else f"no interval: {status}"
    return "" if status == "ok" else status


def _figures(table: pd.DataFrame, kind: str) -> dict[str, list[str]]:
    level = table.attrs.get("confidence_level")
    interval = "CI" if level is None else f"{reading_back.percent(level)} CI"
    headings = {"mean": "Mean", "mean_reference": "Reference"} if "mean_reference" in table else {}
    headings[kind] = f"{kind.capitalize()} ({interval})"
    if kind != "mean":
        headings["pvalue"] = "p"
    text = report(table)
    return {heading: list(text[name]) for name, heading in headings.items() if name in text}

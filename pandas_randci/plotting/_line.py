"""`line`: a table's intervals as a band along dates or numbers."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats, Ints, Mask
from pandas_randci.common.messages import Message, either
from pandas_randci.plotting import _estimates, _table_input, _text
from pandas_randci.plotting._canvas import GREY, axes_for, dress_value_axis, series_styles
from pandas_randci.plotting._estimates import Estimates
from pandas_randci.plotting._positions import Positions, positions_of
from pandas_randci.results.reading_back import Key

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LINES = 20
_MOST_MARKERS = 60
_Y_LABEL_LENGTH = 44


@dataclass(frozen=True)
class Lines:
    """What goes where, in plain values that Matplotlib and R both draw."""

    kind: str
    title: str
    y_label: str
    numbers: Floats
    """Rows × (low, estimate, high); NaN in a gap."""
    reach: tuple[float, float]
    lines: dict[str, Ints]
    styles: dict[str, dict[str, Any]]
    legend_title: str | None
    marked: Mask
    """Rows that are not ok. Unmarked, a constant group's zero width would pass for certainty."""
    mark_name: str
    undrawn: list[str]


def line(
    table: pd.DataFrame, *, x: Any = None, hue: Any = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw the estimates as a line and their intervals as a band, with a line for each segment.

    The labels are those of `forest`. A row with no finite end leaves a gap, and is listed below the
    plot. An arrow stands for one infinite end, and a cross for any status but ``ok``. Dates that
    all end a year, quarter or month, as `resample` gives them, stand at that period's start.

    Parameters
    ----------
    table : DataFrame
        From `interval`, `difference`, `lift`, `experiment` or `compare`, by a date or a number.
    x : label, optional
        The key or column to draw along: dates, periods, timedeltas, numbers, or bins of them. By
        default a key of dates, or else of numbers; of several, the one with the most values.
    hue : label or list of labels, optional
        The keys or columns that tell the lines apart; by default all other keys. At most 20 lines.
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> days = pd.date_range("2024-01-01", periods=28, name="week")
    >>> sales = pd.Series([3, 1, 4, 1, 5, 9, 2] * 4, days)
    >>> rc.plotting.line(sales.resample("W").randci.interval(method="calibrated")).get_title()
    '95% confidence intervals (calibrated)'
    """
    rows = _estimates.read(table, "line", None)
    along = _choose_x(rows, x)
    plot = arrange(rows, along, hue)
    ax = axes_for(ax, 7.2 if plot.legend_title is None else 8.2, 4.0)

    entries = []
    for name, members in plot.lines.items():
        artist = _draw_line(
            ax, along, members, plot.numbers[members], plot.reach, plot.styles[name]
        )
        if plot.legend_title is not None:
            entries.append((artist, name))
    if plot.marked.any():
        y = np.clip(plot.numbers[plot.marked, 1], *plot.reach)
        (marks,) = ax.plot(along.values[plot.marked], y, "x", c=GREY, markersize=9, gid="status")
        entries.append((marks, plot.mark_name))
    if entries:
        _text.legend(ax, entries, title=plot.legend_title or "")
    along.dress_axis(ax)
    dress_value_axis(ax, "y", rows.kind)
    _text.list_undrawn(ax, plot.undrawn)
    _text.label(ax, title=plot.title, x=along.label, y=plot.y_label)
    return ax


def arrange(rows: Estimates, along: Positions, hue: Any) -> Lines:
    others = _table_input.without(rows.keys, [along.key])
    coloured = _default_hue(rows, along.key, others) if hue is None else rows.series_keys(hue)
    numbers, units, shared_unit = rows.on_one_axis()
    lines = {
        name + max((units[row] for row in members), default=""): members
        for name, members in _split(along, coloured, others).items()
    }
    ends, statuses = numbers[:, ::2], np.array(rows.statuses)
    drawn = np.isfinite(along.values) & ~np.isnan(ends).any(axis=1) & np.isfinite(ends).any(axis=1)
    marked = drawn & (statuses != "ok")
    names = _table_input.row_names([along.key, *coloured], len(numbers))
    return Lines(
        kind=rows.kind,
        title=_text.title(rows.heading, rows.adjustment),
        y_label=_text.wrapped(rows.quantity + shared_unit, _Y_LABEL_LENGTH),
        numbers=np.where(drawn[:, None], numbers, np.nan),
        reach=rows.reach(numbers),
        lines=lines,
        styles=series_styles(lines, are_methods=coloured == [rows.method]),
        legend_title=_table_input.key_names(coloured) if coloured else None,
        marked=marked,
        mark_name="status: " + ", ".join(np.unique(statuses[marked])),
        undrawn=[names[row] + _why(rows.statuses[row]) for row in np.flatnonzero(~drawn)],
    )


def _choose_x(rows: Estimates, x: Any) -> Positions:
    if x is None:
        # The value columns' labels may be numbers too.
        keys = [key for key in rows.keys if not key.is_reference and key.name != "column"]
    else:
        keys = [rows.key(x, "x")]
    found = [
        along for along in map(positions_of, keys) if along and np.isfinite(along.values).any()
    ]
    if not found:
        names = [key.name for key in rows.all_keys]
        fault = (
            f"none of the keys {names} holds them" if x is None else f"x={x!r} does not hold them"
        )
        raise ValueError(
            f"line draws along dates or numbers, and {fault}. Group by a date, convert text with "
            "pandas.to_datetime or pandas.to_numeric first, or draw this table with forest."
        )
    return max(found, key=_fitness)


def _fitness(along: Positions) -> tuple[bool, bool, int]:
    count = len(along.key.distinct)
    return count > 1, along.are_dates, count


def _default_hue(rows: Estimates, x: Key, others: list[Key]) -> list[Key]:
    def renames_x(key: Key) -> bool:
        pairs = set(zip(key.texts, x.texts, strict=True))
        return 1 < len(pairs) == len(key.distinct) == len(x.distinct)

    return [key for key in others if not renames_x(key)] + rows.series_keys(None)


def _split(along: Positions, coloured: list[Key], others: list[Key]) -> dict[str, Ints]:
    """The rows of each line, from left to right."""
    members: dict[str, list[int]] = {}
    for row, name in enumerate(_table_input.row_names(coloured, len(along.values))):
        members.setdefault(name, []).append(row)
    if len(members) > _MAX_LINES:
        raise ValueError(
            Message(
                "The keys {names!r} make {lines:,} lines, past the limit of {limit} that line can "
                "draw legibly. Select some rows first, or name another key as {argument}.",
                names=[key.name for key in coloured],
                lines=len(members),
                limit=_MAX_LINES,
                argument=either("x=", "along"),
            )
        )
    lines = {}
    for name, listed in members.items():
        placed = np.array(listed)[np.isfinite(along.values[listed])]
        lines[name] = placed[np.argsort(along.values[placed])]
        repeats = lines[name][pd.Index(along.values[lines[name]]).duplicated()]
        if repeats.size:
            spare = [key.name for key in others if key not in coloured and len(key.distinct) > 1]
            fix = Message("Add {spare!r} to {hue=}, or select", spare=spare) if spare else "Select"
            raise ValueError(
                Message(
                    "One line has several rows at {place}. {fix} one row for each place on a line.",
                    place=along.key.texts[repeats[0]],
                    fix=fix,
                )
            )
    return lines


def _draw_line(
    ax: "Axes",
    along: Positions,
    rows: Ints,
    numbers: Floats,
    reach: tuple[float, float],
    style: dict[str, Any],
) -> Any:
    """NaN breaks both the line and the band."""
    from pandas_randci.plotting._axis import mark_cuts

    x, (low, point, high), colour = along.values[rows], np.clip(numbers, *reach).T, style["color"]
    mark_cuts(ax, "y", along.places[rows], np.column_stack([low, high]), [colour] * len(rows))
    ax.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0, gid="band")
    # Between two gaps, a band has no width and a line no length.
    is_gap = np.pad(np.isnan(low), 1, constant_values=True)
    alone = is_gap[:-2] & ~is_gap[1:-1] & is_gap[2:]
    if alone.any():
        ax.vlines(x[alone], low[alone], high[alone], colour, alpha=0.35, linewidth=4, gid="alone")
    for end, arrow in ((0, "v"), (2, "^")):
        if (is_open := np.isinf(numbers[:, end])).any():
            edge = np.clip(numbers[is_open, end], *reach)
            ax.plot(x[is_open], edge, arrow, color=colour, markersize=5, gid="infinite")
    marked = alone.copy()
    marked[:: 1 if len(x) <= _MOST_MARKERS else len(x) // 10] = True
    (artist,) = ax.plot(x, point, lw=1.5, markersize=3.5, markevery=marked, gid="line", **style)
    return artist


def _why(status: str) -> str:
    return "" if status == "ok" else f" ({status})"

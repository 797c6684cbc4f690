"""`forest`: a table's intervals, one to a line."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.plotting import _estimates, _tables, _text
from pandas_randci.plotting._canvas import axes_for, dress_value_axis, series_styles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GAP_BETWEEN_GROUPS = 0.9


def forest(table: pd.DataFrame, *, hue: Any = None, ax: "Axes | None" = None) -> "Axes":
    """Draw each row's interval as a line, with a marker at its mean, difference or lift.

    The labels come from the table's ``.attrs``, and a lift's axis is in percent. An arrow stands
    for an infinite end, and any status but ``ok`` is written on its row. All rows share one axis,
    so give columns of unlike size a plot each.

    Parameters
    ----------
    table : DataFrame
        From `interval`, `difference`, `lift`, `compare` or `Regions.to_frame`; at most 200 rows.
    hue : label or list of labels, optional
        A key or column of the table to show by colour. Rows that differ only in it share a label,
        as the methods of `compare` always do.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure, sized to the table.

    Examples
    --------
    >>> df = pd.DataFrame({"plan": ["a", "b"] * 5, "cost": [3, 1, 4, 1, 5, 9, 2, 6, 53, 5]})
    >>> rc.plotting.forest(df.randci.interval("cost", by="plan", rng=1)).get_title()
    '95% confidence intervals (signflip, seed 1)'
    """
    rows = _estimates.read(table, "forest", _tables.MAX_ROWS)
    coloured = rows.series_keys(hue)
    named = _tables.without(rows.keys, coloured)
    has_legend = bool(named and coloured)
    named = named or coloured
    series, names = _tables.row_names(coloured, len(table)), _tables.row_names(named, len(table))
    groups = _share_ticks(names, series)
    heights = _heights(groups, _GAP_BETWEEN_GROUPS if len(groups) < len(table) else 0)
    labels = [names[members[0]] + _sizes(rows.n, members) for members in groups]
    line_height = 0.2 if len(groups) < len(table) else 0.32
    width = (6.4 if has_legend else 5.4) + 0.075 * max(map(len, labels))
    ax = axes_for(ax, width, 1.3 + line_height * (heights.max() + 1))

    styles = series_styles(series, are_methods=coloured == [rows.method])
    reach, markers = rows.reach(), {}
    for y, name, numbers, status in zip(heights, series, rows.numbers, rows.statuses, strict=True):
        markers[name] = _draw_row(ax, y, numbers, reach, styles[name])
        _write_status(ax, y, numbers, reach, status)
    if has_legend:
        entries = [(marker, name) for name, marker in markers.items()]
        _text.legend(ax, entries, title=_tables.key_names(coloured))
    _text.label_rows(ax, [heights[members].mean() for members in groups], labels)
    ax.set_ylim(heights.max() + 0.8, -0.8)
    dress_value_axis(ax, "x", rows.kind)
    _text.label(ax, title=rows.title, x=_text.wrapped(rows.quantity), y=_tables.key_names(named))
    return ax


def _share_ticks(names: Sequence[str], series: Sequence[str]) -> list[list[int]]:
    """The rows at each tick: those of one name, each from another series."""
    groups: dict[tuple[str, int], list[int]] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for row, entry in enumerate(zip(names, series, strict=True)):
        # Rows that read alike, as with repeated column labels, still get a tick each.
        groups.setdefault((entry[0], seen[entry]), []).append(row)
        seen[entry] += 1
    return list(groups.values())


def _heights(groups: Sequence[list[int]], gap: float) -> Floats:
    """Each row's distance from the top."""
    heights, top = np.empty(sum(map(len, groups))), 0.0
    for members in groups:
        heights[members] = top + np.arange(len(members))
        top += len(members) + gap
    return heights


def _sizes(n: Sequence[Any] | None, members: Sequence[int]) -> str:
    sizes = sorted({n[row] for row in members if pd.notna(n[row])}) if n else []
    if not sizes:
        return ""
    return f" (n = {sizes[0]:,})" if len(sizes) == 1 else f" (n = {sizes[0]:,} to {sizes[-1]:,})"


def _draw_row(
    ax: "Axes", y: float, numbers: Floats, reach: tuple[float, float], style: dict[str, Any]
) -> Any:
    low, point, high = numbers
    ends, colour = np.clip([low, high], *reach), style["color"]
    # Not Axes.errorbar, which refuses an interval that leaves out its point.
    ax.plot(ends, [y, y], color=colour, linewidth=1.8, solid_capstyle="butt", gid="interval")
    for true_end, end in zip((low, high), ends, strict=True):
        if np.isinf(true_end):
            ax.plot(end, y, color=colour, marker="<" if true_end < 0 else ">", gid="infinite")
        else:
            ax.plot(end, y, color=colour, marker="|", markersize=11, markeredgewidth=1.4, gid="end")
    # Pale, and beneath the interval, so that an end shows even where it lies on the marker.
    pale = {"markerfacecolor": (colour, 0.3), "markeredgecolor": colour, "markersize": 7}
    return ax.plot(point, y, linestyle="none", zorder=1.9, gid="point", **pale, **style)[0]


def _write_status(
    ax: "Axes", y: float, numbers: Floats, reach: tuple[float, float], status: str
) -> None:
    if np.isnan(numbers[[0, 2]]).any():
        status = "no interval" if status == "ok" else f"no interval: {status}"
    if status != "ok":
        x, side = (0.1, "left") if numbers[1] > sum(reach) / 2 else (0.9, "right")
        # An infinite interval may cross the whole plot, so its status stands above it.
        height = "bottom" if np.isinf(numbers).any() else "center"
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        place = {"xycoords": ax.get_yaxis_transform(), "ha": side, "va": height, "zorder": 1.8}
        _text.remark(ax, status, (x, y), bbox=backing, **place)

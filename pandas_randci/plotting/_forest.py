"""`forest`: a table's intervals, one to a line."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.plotting import _text
from pandas_randci.plotting._canvas import axes_for, dress_value_axis, without_box
from pandas_randci.plotting._forest_layout import Forest, Panel, arrange

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In lines of the plot.
_MARGIN = 0.7
_GAP_BETWEEN_PANELS = 2.1
# In points.
_GAP_BETWEEN_COLUMNS = 14
_TITLE_PAD = 18


def forest(
    table: pd.DataFrame,
    *,
    hue: Any = None,
    panels: Any = None,
    text: bool = False,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each row's interval as a line, with a marker at its mean, difference or lift.

    The labels come from the table's ``.attrs``, and what all rows share goes in the title. An arrow
    stands for an end that is infinite or beyond the axis's limits, and any status but ``ok`` is
    written on its row.

    Parameters
    ----------
    table : DataFrame
        From `interval`, `difference`, `lift`, `experiment`, `compare` or `Regions.to_frame`; at
        most 200 rows. An experiment is drawn by its lifts.
    hue : label or list of labels, optional
        A key or column of the table to show by colour. Rows that differ only in it share a label,
        as the methods of `compare` always do.
    panels : label or list of labels, optional
        A key or column whose values get an axis each, such as "column" for metrics of unlike size.
        The panels are ``ax.child_axes``.
    text : bool
        Print `report`'s figures beside each row.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure, sized to the table.

    Examples
    --------
    >>> df = pd.DataFrame({"plan": ["a", "b"] * 5, "cost": [3, 1, 4, 1, 5, 9, 2, 6, 53, 5]})
    >>> print(rc.plotting.forest(df.randci.interval("cost", by="plan", rng=1)).get_title())
    95% confidence intervals (signflip, seed 1)
    n = 5 each
    """
    plot = arrange(table, hue=hue, panels=panels, text=text)
    spans = np.array([panel.heights.max() + 2 * _MARGIN for panel in plot.panels])
    is_split = panels is not None
    # A panel has its name above it, and the last has its ticks outside the whole.
    bottoms = np.cumsum(spans + _GAP_BETWEEN_PANELS) - _GAP_BETWEEN_PANELS + 0.8 * is_split
    ax = axes_for(ax, *_figure_size(plot, bottoms[-1]))
    all_axes = [ax]
    if is_split:
        ax.set_axis_off()
        boxes = zip(1 - bottoms / bottoms[-1], spans / bottoms[-1], strict=True)
        all_axes = [without_box(ax.inset_axes((0, y, 1, height))) for y, height in boxes]

    markers: dict[str, Any] = {}
    for panel_ax, panel in zip(all_axes, plot.panels, strict=True):
        markers |= _draw_panel(panel_ax, panel, plot)
    text_width = _write_figures(all_axes, plot)
    if plot.legend_title is not None:
        entries = [(marker, name) for name, marker in markers.items()]
        _text.legend(ax, entries, title=plot.legend_title, beyond=text_width)
    _text.label(
        ax, title=plot.title, y=plot.y_label, pad=_TITLE_PAD if text and not is_split else None
    )
    _text.label(all_axes[-1], x=_text.wrapped(plot.x_label))
    return ax


def _figure_size(plot: Forest, lines: float) -> tuple[float, float]:
    """In inches, from the letters of the labels, the figures and the legend."""
    columns = [[label for panel in plot.panels for label in panel.labels]]
    columns += [[heading, *cells] for heading, cells in plot.figures.items()]
    if plot.legend_title is not None:
        columns.append([f"mark {name[:40]}" for name in [plot.legend_title, *plot.styles]])
    width = (4.4 if plot.figures else 5.2) + sum(0.2 + 0.075 * max(map(len, c)) for c in columns)
    is_crowded = len(plot.panels) == 1 and len(plot.panels[0].ticks) < len(plot.series)
    text_lines = plot.title.count("\n") + bool(plot.figures)
    return width, 1.1 + 0.2 * text_lines + (0.22 if is_crowded else 0.3) * lines


def _draw_panel(ax: "Axes", panel: Panel, plot: Forest) -> dict[str, Any]:
    from pandas_randci.plotting._axis import mark_cuts

    markers = {}
    for row, y, numbers in zip(panel.rows, panel.heights, panel.numbers, strict=True):
        name = plot.series[row]
        markers[name] = _draw_row(ax, y, numbers, panel.reach, plot.styles[name])
        if plot.notes[row]:
            _write_note(ax, y, numbers, panel.reach, plot.notes[row])
    colours = [plot.styles[plot.series[row]]["color"] for row in panel.rows]
    mark_cuts(ax, "x", panel.heights, np.clip(panel.numbers[:, ::2], *panel.reach), colours)
    dress_value_axis(ax, "x", plot.kind)
    _text.label_rows(ax, panel.ticks, panel.labels)
    ax.set_ylim(panel.heights.max() + _MARGIN, -_MARGIN)
    if panel.name:
        _text.name_panel(ax, panel.name)
    return markers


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


def _write_note(
    ax: "Axes", y: float, numbers: Floats, reach: tuple[float, float], note: str
) -> None:
    x, side = (0.1, "left") if numbers[1] > sum(reach) / 2 else (0.9, "right")
    # An infinite interval may cross the whole plot, so its note stands above it.
    height = "bottom" if np.isinf(numbers).any() else "center"
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    place = {"xycoords": ax.get_yaxis_transform(), "ha": side, "va": height, "zorder": 1.8}
    _text.remark(ax, note, (x, y), bbox=backing, **place)


def _write_figures(all_axes: list["Axes"], plot: Forest) -> float:
    """Columns of text to the right of the axes. Returns their width in points."""
    from pandas_randci.plotting._axis import width_of

    right = 0.0
    for heading, cells in plot.figures.items():
        # The heading is bold, and so wider.
        widths = [1.15 * width_of(heading), *map(width_of, cells)]
        right += _GAP_BETWEEN_COLUMNS + max(widths)
        top = {"xycoords": "axes fraction", "va": "bottom", "fontweight": "bold"}
        _text.beside(all_axes[0], heading, 1, right, gid="heading", **top)
        for ax, panel in zip(all_axes, plot.panels, strict=True):
            place = {"xycoords": ax.get_yaxis_transform(), "va": "center_baseline"}
            for row, y in zip(panel.rows, panel.heights, strict=True):
                _text.beside(ax, cells[row], y, right, gid="figure", **place)
    return right

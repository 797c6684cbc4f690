"""`coverage`: what each method covers, against what it costs in width."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.plotting import _table_input, _text
from pandas_randci.plotting._canvas import GREY, axes_for, series_styles
from pandas_randci.results.reading_back import floats, last_key, percent, split_keys

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHARES = ("coverage", "width_ratio", "mc_error")
_MOST_SIZES_IN_LEGEND = 6


def coverage(table: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Draw each method's coverage against its width. The best is on the dashed line, far left.

    A line joins one method's sample sizes, and a larger marker is a larger n. The bars reach two
    Monte Carlo standard errors each way. Rows without finite figures are listed below the plot.

    Parameters
    ----------
    table : DataFrame
        From `pandas_randci.coverage`; at most 200 rows.
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> table = rc.coverage([1, 1, 2, 3, 5, 8, 13, 55], n=[10, 30], replications=500, rng=1)
    >>> rc.plotting.coverage(table).get_title()
    '95% intervals: coverage against width (seed 1)'
    """
    _table_input.check_table(table, "coverage", _SHARES, "pandas_randci.coverage()")
    level = table.attrs.get("confidence_level")
    if level is None:
        raise ValueError(
            "The table has lost its nominal level, as it does in a file or a merge. Put it back, "
            "as in table.attrs['confidence_level'] = 0.95."
        )
    keys, body = split_keys(table, _SHARES)
    covered, widths, errors = (floats(body, name) for name in _SHARES)
    names = _table_input.row_names(keys, len(table))
    method_key = _table_input.method_key(keys, table)
    methods = (
        method_key.texts if method_key else (_table_input.sole_method(table) or [""]) * len(table)
    )
    n_key = last_key(keys, "n")
    n = np.ones(len(table)) if n_key is None else np.array(n_key.values, float)
    groups = _table_input.row_names(_table_input.without(keys, [method_key, n_key]), len(table))
    ax = axes_for(ax, 7.2, 4.2)

    drawn = np.isfinite(covered) & np.isfinite(widths)
    curves: dict[tuple[str, str], list[int]] = {}
    for row in sorted(np.flatnonzero(drawn).tolist(), key=n.__getitem__):
        curves.setdefault((methods[row], groups[row]), []).append(row)
    styles, sizes = series_styles(methods, are_methods=True), _marker_sizes(n)
    for (method, group), rows in curves.items():
        x, y, style = widths[rows], covered[rows], styles[method]
        ax.plot(x, y, color=style["color"], linewidth=1, alpha=0.45, gid="curve")
        ax.vlines(x, y - 2 * errors[rows], y + 2 * errors[rows], style["color"], gid="error")
        ax.scatter(
            x, y, sizes[rows] ** 2, linewidths=0, alpha=0.85, zorder=3, gid="points", **style
        )
        if group:
            _text.tag(ax, group, (x[0], y[0]))
    nominal = ax.axhline(level, color=GREY, linewidth=1, linestyle="--", zorder=1, gid="nominal")

    entries = [(_sample(**style), method) for method, style in styles.items() if method]
    entries += [(nominal, f"nominal {percent(level)}")]
    entries += [(_sample(marker="|", color=GREY, markersize=11), "± 2 Monte Carlo errors")]
    _text.legend(ax, entries + ([] if n_key is None else _size_entries(n[drawn], sizes[drawn])))
    _text.list_undrawn(
        ax,
        [
            names[row] + ("" if np.isnan(covered[row]) else f" (coverage {covered[row]:.3f})")
            for row in np.flatnonzero(~drawn)
        ],
    )
    title = _text.heading("intervals: coverage against width", table.attrs, [])
    _text.label(ax, title=title, x="Median width ÷ width of the t interval", y="Coverage")
    return ax


def _marker_sizes(n: Floats) -> Floats:
    """Even steps from one n to the next, so that close sample sizes can be told apart."""
    distinct, ranks = np.unique(n, return_inverse=True)
    return np.full(len(n), 8.0) if len(distinct) == 1 else 6.5 + 6.5 * ranks / ranks.max()


def _size_entries(n: Floats, sizes: Floats) -> list[tuple[Any, str]]:
    rows = np.unique(n, return_index=True)[1]
    if len(rows) > _MOST_SIZES_IN_LEGEND:
        rows = rows[[0, -1]]
    hollow = {"marker": "o", "color": GREY, "fillstyle": "none"}
    return [(_sample(markersize=sizes[row], **hollow), f"n = {n[row]:,.0f}") for row in rows]


def _sample(**style: Any) -> Any:
    """A marker for the legend alone."""
    from matplotlib.lines import Line2D

    return Line2D([], [], linestyle="none", **style)

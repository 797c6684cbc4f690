"""`tradeoff`: the error left in each tail, against the width paid for it."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.plotting import _table_input, _text
from pandas_randci.plotting._canvas import BLUE, axes_for
from pandas_randci.results.reading_back import floats, split_keys

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "fraction": "signflip before its correction, at each share of rows flipped",
    "window": "at each window θ",
}


def tradeoff(table: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the tail error against the width, with the flip fraction or window beside the points.

    Parameters
    ----------
    table : DataFrame
        From `theory.tradeoff`; at most 200 rows. Those of infinite width are listed below the plot.
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> ax = rc.plotting.tradeoff(rc.theory.tradeoff("multinomial", n=30, skewness=2))
    >>> ax.get_xlabel()
    'Width ÷ width of the classical interval'
    """
    _table_input.check_table(table, "tradeoff", ["width_ratio", "tail_error"], "theory.tradeoff()")
    keys, body = split_keys(table, ["srf", "rho", "width_ratio", "tail_error"])
    if len(keys) != 1 or keys[0].name not in _LABELS:
        raise ValueError(
            "tradeoff draws one curve, by 'fraction' or 'window', but the table's keys are "
            f"{[key.name for key in keys]}. Pass one table from theory.tradeoff() at a time."
        )
    (key,) = keys
    order = np.argsort(key.values)
    settings = np.array(key.values, float)[order]
    widths, errors = (floats(body, name)[order] for name in ("width_ratio", "tail_error"))
    ax = axes_for(ax, 6.0, 4.0)

    drawn = np.isfinite(widths) & np.isfinite(errors)
    # NaN breaks the line where it passes through an infinite width.
    ax.plot(np.where(drawn, widths, np.nan), errors, color=BLUE, marker="o", gid="curve")
    points = np.column_stack([widths, errors])[drawn]
    for row in _well_apart(points):
        _text.tag(ax, f"{settings[drawn][row]:.3g}", tuple(points[row]))
    ax.update_datalim([(1, 0)])
    ax.margins(0.08)
    ax.set_ylim(bottom=0)
    _text.list_undrawn(ax, [f"{key.name} {value:g}" for value in settings[~drawn]])
    _text.label(
        ax,
        title=f"Accuracy against width\n{_LABELS[key.name]}",
        x="Width ÷ width of the classical interval",
        y="Error of each tail (1/√n term)",
    )
    return ax


def _well_apart(points: Floats) -> list[int]:
    """The points whose tags have room."""
    scaled = points / points.max(axis=0, initial=np.finfo(float).tiny)
    chosen: list[int] = []
    for row, point in enumerate(scaled):
        if (np.abs(scaled[chosen] - point) > (0.08, 0.05)).any(axis=1).all():
            chosen.append(row)
    return chosen

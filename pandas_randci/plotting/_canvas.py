"""Axes to draw on, and the colours and markers that all the plots share."""

from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# Okabe and Ito's palette for colour-blind readers, with a wine for its yellow, which is faint.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#882255")
BLUE, VERMILION = COLOURS[:2]
GREY = "#666666"
# No sideways triangles: those mark an infinite end.
_MARKERS = "osD^vPpX*h"
_USUAL_METHODS = (
    "signflip",
    "t",
    "hall",
    "multinomial",
    "bootstrap-t",
    "bca",
    "calibrated",
    "bounded",
)


def axes_for(ax: "Axes | None", width: float, height: float) -> "Axes":
    """The caller's axes, or those of a new figure of this size in inches."""
    try:
        from matplotlib.axes import Axes
    except ImportError as error:
        raise ImportError(
            'Plots need Matplotlib. Run `pip install ".[plot]"` in your clone of pandas-randci, '
            "or `pip install matplotlib`."
        ) from error
    if ax is None:
        from matplotlib import pyplot

        return without_box(pyplot.subplots(figsize=(width, height), layout="constrained")[1])
    if not isinstance(ax, Axes):
        raise TypeError(
            f"ax must be one Matplotlib Axes, not {type(ax).__name__}. Pass one of those that "
            "plt.subplots() returns, or leave it out."
        )
    return ax


def without_box(ax: "Axes") -> "Axes":
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def dress_numbers(*axes: "Axis") -> None:
    """Whole figures with separators, in place of an offset or a power in the corner."""
    from pandas_randci.plotting._axis import Numbers, keep_ticks_apart

    for axis in axes:
        if axis.get_scale() == "linear":
            axis.set_major_formatter(Numbers())
            keep_ticks_apart(axis)


def dress_value_axis(ax: "Axes", direction: Literal["x", "y"], kind: str) -> None:
    """A grid, a line at no difference, and percent for a lift, whose data stay fractions."""
    from pandas_randci.plotting._axis import Percents

    ax.grid(axis=direction, color="0.9")
    ax.set_axisbelow(True)
    if kind != "mean":
        draw = ax.axvline if direction == "x" else ax.axhline
        draw(0, color=GREY, linewidth=1, linestyle="--", zorder=1, gid="zero")
    axis = ax.xaxis if direction == "x" else ax.yaxis
    dress_numbers(axis)
    if kind == "lift":
        axis.set_major_formatter(Percents())


def series_styles(names: Iterable[str], *, are_methods: bool) -> dict[str, dict[str, Any]]:
    """A colour and a marker for each name. The usual methods keep theirs from plot to plot."""
    distinct = list(dict.fromkeys(names))
    usual = _USUAL_METHODS if are_methods else ()
    fixed = {name: slot for slot, name in enumerate(usual) if name in distinct}
    free = (slot for slot in count() if slot not in fixed.values())
    slots = {name: fixed[name] if name in fixed else next(free) for name in distinct}
    return {
        name: {"color": COLOURS[slot % len(COLOURS)], "marker": _MARKERS[slot % len(_MARKERS)]}
        for name, slot in slots.items()
    }

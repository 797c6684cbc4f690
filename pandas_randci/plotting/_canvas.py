"""Axes to draw on, and the colours and markers that all the plots share."""

from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette for colour-blind readers, less its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, VERMILION = COLOURS[:2]
GREY = "#666666"
# No sideways triangles: those mark an infinite end.
_MARKERS = "osD^vPXp*h"
_USUAL_METHODS = ("signflip", "t", "hall", "multinomial", "bootstrap-t", "bca")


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


def method_styles(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and a marker for each method. The usual ones keep theirs from plot to plot."""
    distinct = list(dict.fromkeys(methods))
    fixed = {name: slot for slot, name in enumerate(_USUAL_METHODS) if name in distinct}
    free = (slot for slot in count() if slot not in fixed.values())
    slots = {name: fixed[name] if name in fixed else next(free) for name in distinct}
    return {
        name: {"color": COLOURS[slot % len(COLOURS)], "marker": _MARKERS[slot % len(_MARKERS)]}
        for name, slot in slots.items()
    }

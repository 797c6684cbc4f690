"""Ticks and arrows that follow the figure's size and the limits that a user sets later.

This file needs Matplotlib, so import it only when drawing.
"""

import re
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib import markers, rcParams, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from pandas_randci.common.arrays import AnyArray, Floats

Direction = Literal["x", "y"]
_WHOLE_PART = re.compile(r"(?<![\d.])\d{4,}")


def width_of(text: str, size: float | None = None) -> float:
    """In points."""
    return text_to_path.get_text_width_height_descent(text, FontProperties(size=size), False)[0]


def keep_ticks_apart(axis: Any) -> None:
    locator = axis.get_major_locator()
    if axis.axis_name == "x" and not isinstance(locator, _Thinned):
        axis.set_major_locator(_Thinned(locator))


class Numbers(ticker.ScalarFormatter):
    def __init__(self) -> None:
        super().__init__(useOffset=False, useMathText=False)
        self.set_powerlimits((-6, 13))

    def __call__(self, x: float, pos: int | None = None) -> str:
        return _WHOLE_PART.sub(lambda digits: f"{int(digits[0]):,}", super().__call__(x, pos))


class Percents(ticker.Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        sign = r"\%" if rcParams["text.usetex"] else "%"
        return self.fix_minus(f"{round(100 * x, 10):z,.12g}{sign}")


class _Thinned(ticker.Locator):
    """Another locator's ticks, of which every second goes until their labels have room."""

    axis: Any

    def __init__(self, locator: Any) -> None:
        self._locator = locator

    def set_params(self, **settings: Any) -> None:
        self._locator.set_params(**settings)

    def nonsingular(self, v0: float, v1: float) -> Any:
        return self._locator.nonsingular(v0, v1)

    def __call__(self) -> Any:
        ticks = np.asarray(self._locator())
        low, high = sorted(self.axis.get_view_interval())
        while len(ticks) > 1 and self._would_touch(ticks):
            ticks = ticks[(ticks >= low) & (ticks <= high)]
            first = np.count_nonzero(ticks < 0) % 2 if 0 in ticks else 0  # So that 0 stays.
            ticks = ticks[first::2]
        return ticks

    def _would_touch(self, ticks: Floats) -> bool:
        size = self.axis.get_major_ticks(1)[0].label1.get_size()
        labels = self.axis.get_major_formatter().format_ticks(ticks)
        needed = max(width_of(label, size) for label in labels) + size
        length = 72 * self.axis.axes.bbox.width / self.axis.figure.dpi
        return bool(np.diff(ticks).min() / np.ptp(self.axis.get_view_interval()) * length < needed)


def mark_cuts(
    ax: Axes, direction: Direction, places: AnyArray, ends: Floats, colours: Sequence[str]
) -> None:
    """An arrow at the edge for each interval that runs past it. `ends` is rows × (low, high)."""
    arrows = _CutArrows(direction, places, ends, colours)
    arrows.set(gid="cut", zorder=3, in_layout=False)
    ax.add_artist(arrows)


class _CutArrows(Artist):
    axes: Any

    def __init__(
        self, direction: Direction, places: AnyArray, ends: Floats, colours: Sequence[str]
    ) -> None:
        super().__init__()
        self._order = slice(None, None, 1 if direction == "x" else -1)
        self._points = np.stack([ends, np.column_stack([places, places])][self._order], axis=-1)
        self._colours = np.array(colours)
        self._markers: Any = {
            "x": (markers.CARETLEFT, markers.CARETRIGHT),
            "y": (markers.CARETDOWN, markers.CARETUP),
        }[direction]

    def draw(self, renderer: Any) -> None:
        to_fractions = self.axes.transData - self.axes.transAxes
        fractions = to_fractions.transform(self._points.reshape(-1, 2))[:, self._order]
        along, across = fractions.reshape(-1, 2, 2).transpose(2, 0, 1)
        in_view = (across[:, 0] >= 0) & (across[:, 0] <= 1)
        for edge, is_past in enumerate([along < -1e-9, along > 1 + 1e-9]):
            for row in np.flatnonzero(in_view & is_past.any(axis=1)):
                x, y = ([edge], [across[row, 0]])[self._order]
                arrow = Line2D(x, y, marker=self._markers[edge], color=self._colours[row])
                arrow.set(markersize=9, transform=self.axes.transAxes, figure=self.figure)
                arrow.draw(renderer)

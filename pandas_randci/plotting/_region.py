"""`region`: a confidence region over its data."""

from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.common.warnings import public_call
from pandas_randci.methods.geometry import Rectangle, Shape
from pandas_randci.plotting import _text
from pandas_randci.plotting._canvas import (
    BLUE,
    GREY,
    VERMILION,
    axes_for,
    dress_numbers,
    without_box,
)
from pandas_randci.plotting._rows import axis_names, bin_edges, complete_rows
from pandas_randci.results.region_objects import Region

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_COLUMNS = 8
_MOST_POINTS = 50_000
# A region that spans less of an axis than this gets a close-up.
_SMALL_SHARE = 0.15
_CLOSE_UP_SIZE = 0.36
# Pale, so that the region shows where the rows are densest.
_ROW_GREY = "#B8B8B8"
_FILL: dict[str, Any] = {"facecolor": (BLUE, 0.3), "edgecolor": BLUE, "linewidth": 1.5, "zorder": 3}
_MEAN: dict[str, Any] = {"color": VERMILION, "zorder": 4, "gid": "mean"}


@dataclass(frozen=True)
class _Scene:
    shape: Shape
    points: Floats
    mean: Floats | None
    """Known only when all the region's rows are at hand."""
    view: Floats
    """Columns × (low, high): holds the points and the region's finite ends."""

    def close_view(self, columns: list[int]) -> Floats | None:
        """The limits of a close-up, if the region is too small to read without one."""
        marks = [self.shape.low, self.shape.high] + ([] if self.mean is None else [self.mean])
        shown, whole = np.array(marks)[:, columns], np.ptp(self.view[columns], axis=1)
        if not np.isfinite(shown).all():
            return None
        share = (shown[1] - shown[0]) / whole
        if not ((share > 0) & (share < _SMALL_SHARE)).any():
            return None
        return _padded(shown, 0.3)


@public_call
def region(region: Region, data: Any = None, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a confidence region over its data, with a close-up if it is small beside them.

    One column gives a histogram, and two a scatter plot. Three to eight give the region's shadow
    on each pair of columns, in panels that are ``ax.child_axes``. Timedeltas are in seconds.

    Parameters
    ----------
    region : Region
    data : DataFrame, Series, dict or array, optional
        The rows to draw, matched by column name, or by position if they have no names. By default
        the sample that the region keeps; one made from data read in batches keeps none.
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> df = pd.DataFrame({"cost": [3, 1, 4, 1, 5, 9, 2, 6], "visits": [2, 1, 2, 0, 3, 4, 2, 1]})
    >>> rc.plotting.region(df.randci.region(shape="ellipsoid", rng=1)).get_title()
    '95% confidence ellipsoid (multinomial, seed 1)'
    """
    if not isinstance(region, Region):
        raise TypeError(
            f"region must be a Region, not {type(region).__name__}. Make one with "
            "pandas_randci.region(); if it is grouped, pick one group's, as in regions[key], or "
            "draw them all with forest(regions.to_frame())."
        )
    names = axis_names(region._layout)
    if len(names) > MAX_COLUMNS:
        raise ValueError(
            f"A region of {len(names):,} columns is past the limit of {MAX_COLUMNS} that pairs "
            "can show legibly. Make a region of fewer columns, or read region.bounds."
        )
    rows = region._points if data is None else _matching_rows(region, data)
    scene = _scene(region, np.empty((0, len(names))) if rows is None else rows)
    if len(names) == 1:
        ax = axes_for(ax, 7.4, 4.0)
        artists = _draw_histogram(ax, scene)
        _text.label(ax, x=names[0], y="Rows" if len(scene.points) else "")
    elif len(names) == 2:
        ax = axes_for(ax, 7.4, 4.8)
        artists = _draw_pair(ax, scene, 0, 1)
        _text.label(ax, x=names[0], y=names[1])
    else:
        side = 0.8 + 2.8 * (len(names) - 1)
        ax = axes_for(ax, side, side)
        artists = _draw_pairs(ax, scene, names)

    count = f"{len(scene.points):,} rows"
    captions = {
        "rows": count if len(scene.points) == region.n else f"{count} (n = {region.n:,})",
        "region": "the region's shadow" if len(names) > 2 else "region for the mean",
        "mean": "sample mean",
    }
    corner: dict[str, Any] = {"loc": "upper right", "frameon": False} if len(names) > 2 else {}
    if artists:
        _text.legend(ax, [(artist, captions[part]) for part, artist in artists.items()], **corner)
    subject = f"confidence {region.shape if len(names) > 1 else 'interval'}"
    status = "" if region.status == "ok" else f"\nstatus: {region.status}"
    _text.label(ax, title=_text.heading(subject, region._attrs, [region.method]) + status)
    return ax


def _matching_rows(region: Region, data: Any) -> Floats:
    wanted = region._layout
    columns = None if _goes_by_position(data, wanted.columns) else list(wanted.columns)
    layout, rows = complete_rows(data, columns, "region")
    if layout.durations != wanted.durations:
        raise ValueError(
            f"data has the columns {axis_names(layout)[:15]}, but the region has "
            f"{axis_names(wanted)}. Pass the same columns, as numbers or timedeltas alike."
        )
    return rows


def _goes_by_position(data: Any, labels: pd.Index) -> bool:
    if isinstance(data, pd.DataFrame):
        return data.columns.equals(labels)  # Labels may repeat.
    if isinstance(data, pd.Series):
        return data.name is None
    if isinstance(data, np.ndarray):
        return data.dtype.names is None
    return isinstance(data, list | tuple)


def _scene(region: Region, rows: Floats) -> _Scene:
    rows = rows[np.isfinite(rows).all(axis=1)]
    mean = rows.mean(axis=0) if len(rows) == region.n > 0 else None
    points = rows[:: max(1, -(-len(rows) // _MOST_POINTS))]
    shape = region._shape
    return _Scene(shape, points, mean, _padded(np.vstack([points, shape.low, shape.high]), 0.05))


def _padded(rows: Floats, share: float) -> Floats:
    """Columns × (low, high): the range of the finite values, and `share` of it on each side."""
    limits = []
    for column in rows.T:
        finite = column[np.isfinite(column)] if np.isfinite(column).any() else np.zeros(1)
        margin = share * (np.ptp(finite) or abs(finite[0]) or 1)
        limits.append((finite.min() - margin, finite.max() + margin))
    return np.array(limits)


def _draw_histogram(ax: "Axes", scene: _Scene) -> dict[str, Any]:
    artists: dict[str, Any] = {}
    if len(scene.points):
        values = scene.points[:, 0]
        counts, edges = np.histogram(values, bin_edges(values, 60))
        artists["rows"] = ax.stairs(counts, edges, fill=True, color=_ROW_GREY, gid="rows")
    else:
        ax.set_yticks([])
    artists |= _draw_band(ax, scene)
    dress_numbers(ax.xaxis, ax.yaxis)
    ax.update_datalim(np.column_stack([scene.view[0], [0, 0]]), updatey=False)
    close = scene.close_view([0])
    if close is not None:
        on_left = scene.shape.centre[0] > scene.view[0].mean()
        inset = _close_up(ax, (0.08 if on_left else 0.6, 0.72, _CLOSE_UP_SIZE, 0.18))
        _draw_band(inset, scene)
        inset.set(xlim=close[0], yticks=[])
    return artists


def _draw_band(ax: "Axes", scene: _Scene) -> dict[str, Any]:
    artists: dict[str, Any] = {}
    ends = np.clip([scene.shape.low[0], scene.shape.high[0]], *scene.view[0])
    if not np.isnan(ends).any():
        artists["region"] = ax.axvspan(*ends, gid="region", **_FILL)
    if scene.mean is not None:
        artists["mean"] = ax.axvline(scene.mean[0], linestyle="--", linewidth=1, **_MEAN)
    return artists


def _draw_pair(ax: "Axes", scene: _Scene, first: int, second: int) -> dict[str, Any]:
    pair, artists = [first, second], {}
    if len(scene.points):
        x, y = scene.points[:, pair].T
        many = len(x) > 500
        dots: dict[str, Any] = {"alpha": 0.7, "rasterized": many, "linewidths": 0}
        artists["rows"] = ax.scatter(x, y, 10 if many else 20, _ROW_GREY, gid="rows", **dots)
    artists |= _draw_shadow(ax, scene, pair)
    ax.set(xlim=scene.view[first], ylim=scene.view[second])
    dress_numbers(ax.xaxis, ax.yaxis)
    close = scene.close_view(pair)
    if close is not None:
        inset = _close_up(ax, (*_emptiest_corner(scene, pair), _CLOSE_UP_SIZE, _CLOSE_UP_SIZE))
        _draw_shadow(inset, scene, pair)
        inset.set(xlim=close[0], ylim=close[1])
        arrow = {"arrowstyle": "->", "color": GREY, "patchA": inset.patch, "shrinkB": 6}
        ax.annotate(
            "", tuple(scene.shape.centre[pair]), (0.5, 0.5), textcoords=inset, arrowprops=arrow
        )
    return artists


def _draw_shadow(ax: "Axes", scene: _Scene, pair: list[int]) -> dict[str, Any]:
    shape, artists = scene.shape, dict[str, Any]()
    if np.isinf([shape.low, shape.high]).any():
        # An infinite side goes just out of view, so that no edge is seen to close it.
        beyond = _padded(scene.view.T, 0.1).T
        shape = Rectangle(shape.centre, np.clip(shape.low, *beyond), np.clip(shape.high, *beyond))
    if not np.isnan([shape.low, shape.high]).any():
        artists["region"] = ax.fill(*shape.outline(*pair).T, gid="region", **_FILL)[0]
    if scene.mean is not None:
        artists["mean"] = ax.plot(*scene.mean[pair], "+", markeredgewidth=1.5, **_MEAN)[0]
    return artists


def _draw_pairs(ax: "Axes", scene: _Scene, names: list[str]) -> dict[str, Any]:
    ax.set_axis_off()
    last = len(names) - 1
    cell = 1 / last
    for first, second in combinations(range(len(names)), 2):
        box = (first * cell, (last - second) * cell, 0.93 * cell, 0.93 * cell)
        panel = without_box(ax.inset_axes(box))
        artists = _draw_pair(panel, scene, first, second)
        is_bottom, is_left = second == last, first == 0
        panel.tick_params(labelbottom=is_bottom, labelleft=is_left)
        _text.label(panel, x=names[first] if is_bottom else "", y=names[second] if is_left else "")
    return artists


def _emptiest_corner(scene: _Scene, pair: list[int]) -> tuple[float, float]:
    """Where a close-up hides the fewest points, and never the region's centre."""
    low, high = scene.view[pair].T
    spots = (np.vstack([scene.shape.centre, scene.points])[:, pair] - low) / (high - low)

    def cost(corner: tuple[float, float]) -> tuple[bool, int]:
        # The close-up's tick labels take room to its left and below it.
        hidden = ((spots > np.subtract(corner, 0.1)) & (spots < np.add(corner, 0.4))).all(axis=1)
        return bool(hidden[0]), int(hidden.sum())

    return min([(0.62, 0.58), (0.16, 0.58), (0.62, 0.12), (0.16, 0.12)], key=cost)


def _close_up(ax: "Axes", box: tuple[float, float, float, float]) -> "Axes":
    inset = ax.inset_axes(box, gid="close-up")
    # A see-through ground, so that an outlier behind the close-up is not lost.
    inset.patch.set_alpha(0.6)
    inset.locator_params(nbins=3)
    dress_numbers(inset.xaxis, inset.yaxis)
    inset.tick_params(labelsize="x-small", length=2, pad=1)
    inset.set_title("close-up", fontsize="x-small", color=GREY, pad=2)
    return inset

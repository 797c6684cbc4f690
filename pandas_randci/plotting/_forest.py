"""`forest`: a table's intervals, one to a line."""

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.plotting import _tables, _text
from pandas_randci.plotting._canvas import GREY, axes_for, method_styles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MADE_BY = "interval(), difference(), compare() or Regions.to_frame()"
_SECONDS_IN = {"days": 86400.0, "hours": 3600.0, "minutes": 60.0, "seconds": 1.0, "ms": 1e-3}
_GAP_BETWEEN_GROUPS = 0.9


@dataclass(frozen=True)
class _Rows:
    names: list[str]
    methods: list[str] | None
    """Each row's method, where several methods share a name."""
    numbers: Floats
    """Rows × (low, point, high)."""
    statuses: list[str]
    is_difference: bool
    title: str
    x_label: str
    y_label: str


def forest(table: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Draw each row's interval as a line, with a marker at its sample mean or difference.

    A randomized interval is not centred on its marker, and now and then leaves it out. An arrow
    stands for an infinite end, and any status but ``ok`` is written on its row. All rows share one
    axis, so give columns of unlike size a plot each.

    Parameters
    ----------
    table : DataFrame
        From `interval`, `difference`, `compare` or `Regions.to_frame`; at most 200 rows.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure, sized to the table.

    Examples
    --------
    >>> df = pd.DataFrame({"plan": ["a", "b"] * 5, "cost": [3, 1, 4, 1, 5, 9, 2, 6, 53, 5]})
    >>> rc.plotting.forest(df.randci.interval("cost", by="plan", rng=1)).get_title()
    '95% confidence intervals (signflip, seed 1)'
    """
    rows = _read(table)
    heights, ticks, names = _lay_out(rows)
    line_height = 0.32 if rows.methods is None else 0.2
    width = (5.4 if rows.methods is None else 6.4) + 0.075 * max(map(len, names))
    ax = axes_for(ax, width, 1.3 + line_height * (heights.max() + 1))

    methods = rows.methods or [""] * len(heights)
    styles = method_styles(methods)
    reach = _reach(rows)
    markers = {}
    for y, method, numbers, status in zip(
        heights, methods, rows.numbers, rows.statuses, strict=True
    ):
        markers[method] = _draw_row(ax, y, numbers, reach, styles[method])
        _write_status(ax, y, numbers, reach, status)
    if rows.is_difference:
        ax.axvline(0, color=GREY, linewidth=1, linestyle="--", zorder=1, gid="zero")
    if rows.methods is not None:
        _text.legend(ax, [(marker, method) for method, marker in markers.items()])
    _text.label_rows(ax, ticks, names)
    ax.set_ylim(heights.max() + 0.8, -0.8)
    ax.grid(axis="x", color="0.9")
    ax.set_axisbelow(True)
    _text.label(ax, title=rows.title, x=rows.x_label, y=rows.y_label)
    return ax


def _read(table: pd.DataFrame) -> _Rows:
    columns = list(getattr(table, "columns", ()))
    is_difference = "difference" in columns and ("n_reference" in columns or "mean" not in columns)
    point = "difference" if is_difference else "mean"
    _tables.check_table(table, "forest", ["low", "high", point], _MADE_BY)
    keys, body = _tables.split_keys(table, ["n", "low", "high", point])
    methods = _tables.take_methods(keys, table)
    distinct = _tables.sole_method(table) if methods is None else list(dict.fromkeys(methods))
    subject = "confidence regions, by column" if "center" in body else "confidence intervals"

    x_label = "Difference from the reference in the mean" if is_difference else "Mean"
    has_other_labels = len(keys) + (methods is not None) > 1
    if has_other_labels and keys[-1].name == "column" and len(set(keys[-1].texts)) == 1:
        x_label += f" of {keys.pop().texts[0]}"
    if methods is not None and not keys:
        keys, methods = [_tables.Key("method", methods)], None
    names = _tables.row_names(keys, len(table))

    numbers = np.column_stack([_tables.floats(body, name) for name in ("low", point, "high")])
    durations = np.array([isinstance(x, pd.Timedelta) or x is pd.NaT for x in body[point]])
    if durations.any():
        unit = _time_unit(numbers[durations])
        numbers[durations] /= _SECONDS_IN[unit]
        if durations.all():
            x_label += f" ({unit})"
        else:
            for row in np.flatnonzero(durations):
                names[row] += f" in {unit}"
    if "n" in body:
        names = [f"{name} (n = {n:,})" for name, n in zip(names, body["n"], strict=True)]
    return _Rows(
        names=names,
        methods=methods if len(distinct) > 1 else None,
        numbers=numbers,
        statuses=list(map(str, body["status"])) if "status" in body else ["ok"] * len(table),
        is_difference=is_difference,
        title=_text.heading(subject, table.attrs, distinct),
        x_label=x_label,
        y_label=", ".join(str(key.name) for key in keys if key.name is not None),
    )


def _time_unit(seconds: Floats) -> str:
    largest = np.abs(seconds[np.isfinite(seconds)]).max(initial=0)
    return next((unit for unit, size in _SECONDS_IN.items() if largest >= 3 * size), "ms")


def _lay_out(rows: _Rows) -> tuple[Floats, list[float], list[str]]:
    """Each row's height from the top, and the ticks and their names. Methods share a tick."""
    groups: dict[tuple[str, int], list[int]] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for row, name in enumerate(rows.names):
        # Rows that read alike, as with repeated column labels, still get a tick each.
        entry = (name, rows.methods[row] if rows.methods else "")
        groups.setdefault((name, seen[entry]), []).append(row)
        seen[entry] += 1
    heights, top = np.empty(len(rows.names)), 0.0
    for members in groups.values():
        heights[members] = top + np.arange(len(members))
        top += len(members) + (_GAP_BETWEEN_GROUPS if rows.methods else 0)
    ticks = [float(heights[members].mean()) for members in groups.values()]
    return heights, ticks, [name for name, _ in groups]


def _reach(rows: _Rows) -> tuple[float, float]:
    """Where infinite ends stop: a little past everything else."""
    finite = rows.numbers[np.isfinite(rows.numbers)]
    if rows.is_difference or not finite.size:
        finite = np.append(finite, 0)
    margin = 0.15 * (np.ptp(finite) or abs(finite[0]) or 1)
    return finite.min() - margin, finite.max() + margin


def _draw_row(
    ax: "Axes", y: float, numbers: Floats, reach: tuple[float, float], style: dict[str, Any]
) -> Any:
    low, point, high = numbers
    ends, colour = np.clip([low, high], *reach), style["color"]
    # Not Axes.errorbar, which refuses an interval that leaves out its point.
    ax.plot(ends, [y, y], color=colour, linewidth=2, solid_capstyle="butt", gid="interval")
    for true_end, end in zip((low, high), ends, strict=True):
        if np.isinf(true_end):
            ax.plot(end, y, color=colour, marker="<" if true_end < 0 else ">", gid="infinite")
    return ax.plot(point, y, markersize=7, markeredgecolor="white", zorder=3, gid="point", **style)[
        0
    ]


def _write_status(
    ax: "Axes", y: float, numbers: Floats, reach: tuple[float, float], status: str
) -> None:
    if np.isnan(numbers[[0, 2]]).any():
        status = "no interval" if status == "ok" else f"no interval: {status}"
    if status != "ok":
        x, side = (0.1, "left") if numbers[1] > sum(reach) / 2 else (0.9, "right")
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        across = ax.get_yaxis_transform()
        _text.remark(ax, status, (x, y), xycoords=across, ha=side, va="center", bbox=backing)

"""`skewness`: data before and after they are multiplied by random weights."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from pandas_randci.calls.weights import weights
from pandas_randci.common.arrays import Floats
from pandas_randci.common.checks import Seed
from pandas_randci.common.warnings import public_call
from pandas_randci.methods.base import Method
from pandas_randci.plotting import _text
from pandas_randci.plotting._canvas import BLUE, VERMILION, axes_for, dress_numbers, without_box
from pandas_randci.plotting._rows import axis_names, bin_edges, complete_rows
from pandas_randci.theory import mardia_skewness, srf

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@public_call
def skewness(
    data: Any,
    columns: Any = None,
    *,
    method: str | Method = "multinomial",
    rng: Seed = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the centred data x − x̄ beside the randomized data v(x − x̄), with the skewness of each.

    The weights are scaled to a mean square of 1, which keeps the spread and leaves the skewness
    alone. One column gives two histograms. Two columns give two densities with Mardia's skewness,
    in panels that are ``ax.child_axes``. Counts are on a log scale, since skew lives in the tails.

    Parameters
    ----------
    data : DataFrame, Series, array or list
        Rows with a missing value are dropped, and timedeltas are in seconds.
    columns : one label or two, optional
    method : str or method object
        Any that `weights` takes. "signflip" flips few rows of a large sample and changes its
        picture little: it takes the skewness out of the pivot instead.
    rng : int, numpy.random.Generator or None
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> waits = np.random.default_rng(1).exponential(size=1000)
    >>> rc.plotting.skewness(waits, method="chi2", rng=1).get_title()
    'Skewness before and after randomizing (chi2, seed 1)'
    """
    layout, rows = complete_rows(data, columns, "skewness")
    names = axis_names(layout)
    _check_rows(rows, names)
    drawn = weights(rows[:, 0], method=method, rng=rng)
    v = drawn.to_numpy()[:, None]
    before = rows - rows.mean(axis=0)
    samples = {"before": before, "after": before * v / np.sqrt(np.mean(v**2))}
    if not np.isfinite(samples["after"]).all():
        raise ValueError(f"{len(rows)} rows are too few for method={method!r}. Use more rows.")
    title = _text.heading(
        "skewness before and after randomizing", drawn.attrs, [drawn.attrs["method"]]
    )
    if len(names) == 1:
        ax = axes_for(ax, 6.0, 4.0)
        _draw_histograms(ax, samples, srf(method, n=len(rows)), names[0])
    else:
        measures = {
            stage: mardia_skewness(pd.DataFrame(sample, columns=layout.columns))
            for stage, sample in samples.items()
        }
        ax = axes_for(ax, 8.4, 4.0)
        _draw_densities(ax, samples, measures, names)
    _text.label(ax, title=title)
    return ax


def _check_rows(rows: Floats, names: list[str]) -> None:
    if len(names) > 2:
        raise ValueError(
            f"skewness draws one column or two, but got {names[:15]}. Name them in `columns`."
        )
    if len(rows) < 3:
        raise ValueError(f"Skewness needs at least 3 complete rows, but data has {len(rows)}.")
    for name, column in zip(names, rows.T, strict=True):
        if np.isinf(column).any():
            raise ValueError(f"Column {name!r} holds an infinite value. Drop that row.")
        if column.min() == column.max():
            raise ValueError(f"Column {name!r} is constant, so it has no skewness. Choose another.")


def _draw_histograms(ax: "Axes", samples: dict[str, Floats], factor: float, name: str) -> None:
    edges = bin_edges(np.concatenate(list(samples.values()))[:, 0], 70)
    styles: dict[str, dict[str, Any]] = {
        "before": {"fill": True, "color": (VERMILION, 0.35), "linewidth": 0},
        "after": {"color": BLUE, "linewidth": 1.5},
    }
    # Scaled first, or the cubes of very large or very small values would not fit a float.
    before, after = (scipy.stats.skew(x / np.abs(x).max(), bias=False)[0] for x in samples.values())
    captions = {
        "before": f"before: skewness {before:z.2f}",
        "after": f"after: {after:z.2f} (in theory {factor * before:z.2f})",
    }
    entries = []
    for stage, sample in samples.items():
        steps = ax.stairs(np.histogram(sample, edges)[0], edges, gid=stage, **styles[stage])
        entries.append((steps, captions[stage].replace("-", "−")))
    ax.set_yscale("log")
    ax.set_ylim(0.6, 4 * ax.get_ylim()[1])
    _text.legend(ax, entries, loc="upper right", frameon=False)
    _text.label(ax, x=f"{name}, centred", y="Rows")
    dress_numbers(ax.xaxis)


def _draw_densities(
    ax: "Axes", samples: dict[str, Floats], measures: dict[str, float], names: list[str]
) -> None:
    from matplotlib.colors import LogNorm

    edges = [bin_edges(column, 60) for column in np.concatenate(list(samples.values())).T]
    counts = {stage: np.histogramdd(sample, edges)[0] for stage, sample in samples.items()}
    scale = LogNorm(1, max(10, *(cells.max() for cells in counts.values())))
    ax.set_axis_off()
    for left, stage in zip((0, 0.48), samples, strict=True):
        panel = without_box(ax.inset_axes((left, 0, 0.45, 0.9)))
        filled = np.ma.masked_equal(counts[stage].T, 0)
        mesh = panel.pcolormesh(*edges, filled, norm=scale, cmap="viridis", gid=stage)
        dress_numbers(panel.xaxis, panel.yaxis)
        panel.tick_params(labelleft=not left)
        _text.label(
            panel,
            title=f"{stage}: Mardia's skewness {measures[stage]:.2f}",
            x=f"{names[0]}, centred",
            y="" if left else f"{names[1]}, centred",
        )
    ax.figure.colorbar(mesh, cax=ax.inset_axes((0.96, 0, 0.02, 0.9)), label="Rows per cell")

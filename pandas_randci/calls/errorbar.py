"""`errorbar`: `interval` in the form that seaborn's ``errorbar=`` takes."""

import contextlib
import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.calls.arguments import seed_for
from pandas_randci.calls.interval import interval
from pandas_randci.common.checks import Seed, check_flag, check_level
from pandas_randci.common.warnings import public_call, warn_later
from pandas_randci.methods.base import Method
from pandas_randci.methods.ends import Tails
from pandas_randci.methods.registry import choose_method
from pandas_randci.sources.columns.choosing import Layout
from pandas_randci.sources.columns.per_column import checked_bounds


@dataclass(frozen=True)
class ErrorBar:
    """A function from one bar's values to its (low, high)."""

    options: dict[str, Any]
    seed: int

    def __reduce__(self) -> tuple[Any, tuple[()]]:
        """Stored as the public call that makes it."""
        return functools.partial(errorbar, **self.options, rng=self.seed), ()

    @public_call
    def __call__(self, values: Any) -> tuple[float, float]:
        if isinstance(values, pd.Series):
            # lineplot sorts by value. Left so, all points with the same count would have the same
            # ranks flipped, and the whole band would lean one way.
            with contextlib.suppress(TypeError):  # Labels of mixed types have no order.
                values = values.sort_index(kind="stable")
        table = interval(values, rng=self.seed, **self.options)
        if len(table) != 1 or table["low"].dtype.kind != "f":
            raise TypeError(
                "An error bar takes one vector of numbers. Use interval() for several columns, "
                "groups or timedeltas."
            )
        ends = float(table["low"].iloc[0]), float(table["high"].iloc[0])
        if np.isinf(ends).any():
            warn_later(
                "seaborn leaves out a bar with an infinite end. Close it with bounds=, or draw it "
                "with plotting.forest."
            )
        mean = table["mean"].iloc[0]
        if mean < ends[0] or mean > ends[1]:
            warn_later(
                "This interval leaves out its sample mean, as a randomized one now and then does. "
                "lineplot(err_style='bars') cannot draw that: use method='calibrated', or its band."
            )
        return ends


@public_call
def errorbar(
    *,
    method: str | Method = "signflip",
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    bounds: Any = None,
    simultaneous: bool = False,
    skipna: bool = True,
    rng: Seed = None,
) -> ErrorBar:
    """A callable for seaborn's ``errorbar=``.

    `method`, `confidence_level`, `alternative`, `bounds`, `skipna` and `rng` are as for `interval`.
    seaborn asks for one bar at a time, so "moderated" has no other groups to share with, and
    ``simultaneous=True`` is refused.

    Each bar is ``interval(values.sort_index(), rng=seed)`` of its own rows. seaborn does not pass
    the group's key, so a randomized bar differs from that group's row in a grouped table, and
    groups of equal size share their weights. To show a table's own numbers, use `plotting.forest`.
    The interval is for the mean: leave seaborn's `estimator` alone.

    Returns
    -------
    callable
        From a vector of numbers to (low, high). Its ``seed`` replays the bars.

    Examples
    --------
    >>> bars = rc.errorbar(method="t")  # Then seaborn.barplot(..., errorbar=bars).
    >>> [round(end, 2) for end in bars([3, 1, 4, 1, 5, 9, 2, 6])]
    [1.58, 6.17]
    """
    # Checked now, since seaborn would bury the error in its own traceback, or never make a call.
    chosen = choose_method(method).method
    if Tails(alternative, simultaneous).simultaneous:
        raise ValueError(
            "simultaneous=True needs the number of bars, but seaborn asks for one at a time. For "
            "k bars pass confidence_level=0.95 ** (1 / k), or use interval() and plotting.forest."
        )
    if isinstance(bounds, Mapping | pd.Series):
        raise TypeError(
            "seaborn does not pass column names. Give bounds as a pair, like (0, None)."
        )
    chosen._for_column("the bars", checked_bounds(bounds, Layout(pd.Index([0]), (False,)))[0])
    options = {
        "method": method,
        "confidence_level": check_level(confidence_level),
        "alternative": alternative,
        "bounds": bounds,
        "skipna": check_flag("skipna", skipna),
    }
    return ErrorBar(options, seed_for(rng, chosen))

"""Where a key's values lie along a horizontal axis: dates, periods, durations or numbers."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import AnyArray
from pandas_randci.plotting._estimates import time_unit
from pandas_randci.plotting._tables import Key

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")


@dataclass(frozen=True)
class Positions:
    key: Key
    values: AnyArray
    """Floats, or datetimes in UTC. A missing key is NaN or NaT."""
    unit: str = ""
    zone: tzinfo | None = None

    @property
    def are_dates(self) -> bool:
        return self.values.dtype.kind == "M"

    @property
    def label(self) -> str:
        name = "" if self.key.name is None else str(self.key.name)
        return f"{name} ({self.unit})" if name and self.unit else name or self.unit

    def dress_axis(self, ax: "Axes") -> None:
        """Span every position, since a gap at either end is still part of the plot; set ticks."""
        import matplotlib.dates
        from matplotlib import ticker

        dates: Any = matplotlib.dates  # It has no type stubs.
        known = self.values[np.isfinite(self.values)]
        places = dates.date2num(known) if self.are_dates else known
        ax.update_datalim([(places.min(), 0), (places.max(), 0)], updatey=False)
        if self.are_dates:
            locator = dates.AutoDateLocator(self.zone, minticks=3)
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, self.zone))
        elif (known % 1 == 0).all() and ax.get_xscale() == "linear":
            # No year 2020.5, and no "+2.02e3" beside the axis.
            ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, min_n_ticks=1))
            ax.xaxis.set_major_formatter(ticker.ScalarFormatter(useOffset=False))


def positions_of(key: Key) -> Positions | None:
    """None for a key that has no place on a scale, such as text."""
    values = [None if pd.isna(value) is True else value for value in key.values]
    index = pd.Index(values, tupleize_cols=False)
    if isinstance(index, pd.IntervalIndex):
        index = index.mid
    elif isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif pd.api.types.infer_dtype(index) == "date":
        index = pd.DatetimeIndex(index)

    if isinstance(index, pd.DatetimeIndex):
        if index.tz is None:
            return Positions(key, index.to_numpy())
        # Not the local times, of which an hour comes twice when the clocks go back.
        return Positions(key, index.tz_convert(None).to_numpy(), str(index.tz), index.tz)
    if isinstance(index, pd.TimedeltaIndex):
        seconds = index.total_seconds().to_numpy()
        unit, size = time_unit(seconds)
        return Positions(key, seconds / size, unit)
    if pd.api.types.infer_dtype(index) in _NUMBERS:
        return Positions(key, np.array(index, dtype=float))
    return None

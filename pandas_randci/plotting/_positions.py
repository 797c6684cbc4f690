"""Where a key's values lie along a horizontal axis: dates, periods, durations or numbers."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import AnyArray
from pandas_randci.plotting._canvas import dress_numbers
from pandas_randci.results.reading_back import Key, time_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}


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

    @property
    def places(self) -> AnyArray:
        """As Matplotlib counts them."""
        import matplotlib.dates

        dates: Any = matplotlib.dates  # It has no type stubs.
        return np.asarray(dates.date2num(self.values) if self.are_dates else self.values)

    def dress_axis(self, ax: "Axes") -> None:
        """Span every position, since a gap at either end is still part of the plot; set ticks."""
        import matplotlib.dates
        from matplotlib import ticker

        from pandas_randci.plotting._axis import keep_ticks_apart

        dates: Any = matplotlib.dates
        known = self.places[np.isfinite(self.values)]
        ax.update_datalim([(known.min(), 0), (known.max(), 0)], updatey=False)
        if self.are_dates:
            # Two ticks are enough where more would fall between the rows.
            locator = dates.AutoDateLocator(self.zone, minticks=2 if len(set(known)) < 4 else 3)
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, self.zone))
            keep_ticks_apart(ax.xaxis)
        elif ax.get_xscale() == "linear":
            is_whole = bool((known % 1 == 0).all())
            if is_whole:  # No year 2020.5.
                ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, min_n_ticks=1))
            dress_numbers(ax.xaxis)
            if is_whole and known.max() < 10_000:  # Nor a year 2,020.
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
        index, period = _periods_at_their_starts(index)
        if index.tz is None:
            return Positions(key, index.to_numpy(), period)
        # Not the local times, of which an hour comes twice when the clocks go back.
        return Positions(key, index.tz_convert(None).to_numpy(), period or str(index.tz), index.tz)
    if isinstance(index, pd.TimedeltaIndex):
        seconds = index.total_seconds().to_numpy()
        unit, size = time_unit(seconds)
        return Positions(key, seconds / size, unit)
    if pd.api.types.infer_dtype(index) in _NUMBERS:
        return Positions(key, np.array(index, dtype=float))
    return None


def _periods_at_their_starts(dates: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, str]:
    """`resample` names a year, quarter or month by its last day, beside the next one's tick."""
    local = dates.tz_localize(None)
    known = local.dropna().unique()
    if len(known) < 2 or not (known.is_month_end & (known == known.normalize())).all():
        return dates, ""
    gaps = np.diff(12 * known.year + known.month)
    period, months = next(step for step in _MONTHS_IN.items() if not (gaps % step[1]).any())
    starts = local + pd.Timedelta(days=1) - pd.DateOffset(months=months)
    first = np.ones(len(starts), bool)
    return starts.tz_localize(dates.tz, first, "shift_forward"), f"by {period}"

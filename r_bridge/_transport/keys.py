"""R's grouping columns as pandas keys, and the way back.

R sends a key's distinct values and each row's place among them. The values must be the real ones,
since a group's random stream depends on them. R gets places back, so its keys keep their class.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import AnyArray, Floats


def _microseconds(seconds: Floats, kind: str) -> AnyArray:
    whole = np.floor(np.nan_to_num(seconds))
    ticks = whole.astype(np.int64) * 10**6
    ticks += np.rint((np.nan_to_num(seconds) - whole) * 1e6).astype(np.int64)
    times = ticks.view(f"{kind}[us]")
    times[np.isnan(seconds)] = "NaT"
    return times


_VALUES_OF: dict[str, Callable[[Any], Any]] = {
    "factor": np.asarray,
    "text": np.asarray,
    "number": np.asarray,
    "ordered_number": np.asarray,
    "logical": lambda flags: pd.array(flags, "boolean"),
    "integer64": lambda digits: pd.array([text and int(text) for text in digits], "Int64"),
    "instant": lambda seconds: _microseconds(seconds, "datetime64"),
    "duration": lambda seconds: _microseconds(seconds, "timedelta64"),
}
_ORDERED_BY_R = ("factor", "ordered_number")


def _in_zone(times: pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    """So that a message shows a time as R prints it, or else says that it is in UTC."""
    if ((times.year < 1700) | (times.year > 2200)).any():  # Zones end where nanoseconds do.
        return times
    in_utc = times.tz_localize("UTC")
    try:
        return in_utc.tz_convert(zone)
    except (KeyError, ValueError, OSError):
        return in_utc


class Key:
    def __init__(self, sent: dict[str, Any]) -> None:
        kind = sent["kind"].item()
        self._values = pd.Index(_VALUES_OF[kind](sent["values"]))
        if "zone" in sent:
            self._values = _in_zone(pd.DatetimeIndex(self._values), sent["zone"].item())
        # Values that R tells apart can be equal here: NA and NaN, or one text in two encodings.
        codes, self._categories = self._values.factorize(sort=kind not in _ORDERED_BY_R)
        self.rows = pd.Series(
            pd.Categorical.from_codes(codes[sent["places"] - 1], self._categories)
        )
        # A missing key has the code -1, and so the last slot.
        self._place_of_code = np.zeros(len(self._categories) + 1, np.int32)
        self._place_of_code[codes[::-1]] = np.arange(len(codes), 0, -1)

    def places(self, level: pd.Index) -> AnyArray:
        """Where each of a result's keys stands among R's distinct values, counted from 1."""
        places: AnyArray = self._place_of_code[pd.Categorical(level, self._categories).codes]
        return places

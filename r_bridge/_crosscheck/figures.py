"""Reading one group's rows and figures, and how close R's figures must come to them."""

from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Ints, Mask
from pandas_randci.sources.keys.groups import Groups

_FARTHEST_TICK = 2**63 - 1
_RELATIVE_TOLERANCE = 1e-8


def rows_by_group(groups: Groups, wanted: Mask) -> list[Ints]:
    rows = np.flatnonzero((groups.codes >= 0) & wanted)
    codes = groups.codes[rows]
    ends = np.bincount(codes, minlength=len(groups)).cumsum()
    return np.split(rows[np.argsort(codes, kind="stable")], ends)[:-1]


def in_seconds(number: Any) -> float:
    if not isinstance(number, pd.Timedelta):
        return np.nan if pd.isna(number) else float(number)
    duration = number.to_numpy()
    seconds = float(duration / np.timedelta64(1, "s"))
    return seconds * np.inf if abs(int(duration.view(np.int64))) == _FARTHEST_TICK else seconds


def resolution_of(is_duration: bool) -> float:
    """The rounding of our table's numbers; only timedeltas have any."""
    return 1e-9 if is_duration else 0.0


def tolerance(number: float, spread: float, resolution: float) -> float:
    """In the units of the data's spread; no float can be closer than its own spacing."""
    spacing = 4 * float(np.spacing(abs(number))) if np.isfinite(number) else 0.0
    return _RELATIVE_TOLERANCE * spread + spacing + resolution

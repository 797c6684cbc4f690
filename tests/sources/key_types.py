"""Three distinct keys of each type that pandas can group by and store in Parquet, in order."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa

DAYS = pd.DatetimeIndex(["1969-12-31", "2024-03-31", "2024-10-27 01:00"])
DATES = [datetime.date(1500, 1, 1), datetime.date(2024, 2, 29), datetime.date(9999, 12, 31)]
TIMES = [datetime.time(0), datetime.time(9, 30), datetime.time(23, 59, 59)]
DECIMALS = [Decimal("-1.10"), Decimal("2.00"), Decimal("10.25")]
TEXTS = ["", "Zürich, the longest of them", "a"]
BYTES = [b"\x00a", b"ab", b"\xff\xfe"]


def objects(values):
    return pd.Index(values, dtype=object)


def in_arrow(values, arrow_type=None):
    return pd.arrays.ArrowExtensionArray(pa.array(values, arrow_type))


KEYS = {
    "int8": pd.array([-128, 0, 127], "Int8"),
    "int64": pd.array([-(2**63), 2**62, 2**62 + 1], "Int64"),
    "uint64": pd.array([1, 2**64 - 2, 2**64 - 1], "UInt64"),
    "float": pd.Index([-np.inf, 0.0, 0.1]),
    "float32": pd.array([-1.5, 0.1, 3], "Float32"),
    "bool": pd.array([False, True], "boolean"),
    "bool objects": objects([False, True]),
    "text objects": objects(TEXTS),
    "text": pd.array(TEXTS, "string[python]"),
    "text in Arrow": pd.array(TEXTS, "string[pyarrow]"),
    "bytes": objects(BYTES),
    "decimal": objects(DECIMALS),
    "date": objects(DATES),
    "time": objects(TIMES),
    "instant": DAYS.as_unit("ns").array,
    "instant in seconds": DAYS.as_unit("s").array,
    "zoned": DAYS.tz_localize("UTC").tz_convert("Europe/Oslo").array,
    "duration": pd.to_timedelta(["-1D", "1ms", "400D"]).array,
    "month": DAYS.to_period("M").array,
    "week": DAYS.to_period("W").array,
    "interval": pd.arrays.IntervalArray.from_tuples([(0.0, 2.0), (1.0, 3.0), (1.0, 4.5)]),
    "interval of days": pd.interval_range(DAYS[1], periods=3, closed="left").array,
    "cut": pd.cut([0.5, 1.5, 7], [0, 1, 2, 5, 10]),
    "categories": pd.Categorical(["lo", "mid", "hi"], ["lo", "unused", "mid", "hi"], ordered=True),
    "categories of numbers": pd.Categorical([-5, 3, 2**60]),
    "categories of months": pd.Categorical(DAYS.to_period("M")),
    "categories of dates": pd.Categorical(DATES),
    "Arrow int": in_arrow([-1, 2**62, 2**62 + 1]),
    "Arrow float": in_arrow([-1.5, 0.0, 2.0]),
    "Arrow bool": in_arrow([False, True]),
    "Arrow text": in_arrow(TEXTS),
    "Arrow bytes": in_arrow(BYTES),
    "Arrow decimal": in_arrow(DECIMALS),
    "Arrow date": in_arrow(DATES),
    "Arrow time": in_arrow(TIMES),
    "Arrow zoned": in_arrow(DAYS, pa.timestamp("us", "Europe/Oslo")),
    "Arrow duration": in_arrow([-5, 0, 10**9], pa.duration("ms")),
}


def keys_at(name, places):
    """A key for each place, and a missing one for -1."""
    keys = KEYS[name]
    places = np.where(places < 0, -1, places % len(keys))
    return pd.Series(keys, dtype=keys.dtype).reindex(places).reset_index(drop=True)

"""Arguments that several calls share: applying `bounds`, and recording options in `.attrs`."""

import math
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.messages import Message
from pandas_randci.methods.base import Method
from pandas_randci.sources.base import Layout
from pandas_randci.sources.columns.choosing import is_label
from pandas_randci.sources.options import Options

Bounds = tuple[float, float] | None


def for_each_column(method: Method, layout: Layout, bounds: list[Bounds]) -> list[Method]:
    return [
        method._for_column(
            Message("column {label!r}", label=label) + " (in seconds)" * is_duration, pair
        )
        for label, is_duration, pair in zip(layout.columns, layout.durations, bounds, strict=True)
    ]


def recorded(
    method: str | list[str], level: float | None, seed: int, simultaneous: bool, options: Options
) -> dict[str, Any]:
    """A table's `.attrs`, all plain JSON values."""
    per = options.per
    if not is_label(per):
        per = getattr(per, "name", None) or "denominator"
    return {
        "method": method,
        "confidence_level": level,
        "seed": seed,
        "simultaneous": bool(simultaneous),
        "per": as_json(per),
    }


def as_json(label: Any) -> Any:
    if isinstance(label, tuple):
        return [as_json(part) for part in label]
    if pd.isna(label) is True:
        return None
    label = label.item() if isinstance(label, np.number | np.bool_ | np.str_) else label
    is_plain = isinstance(label, str | int) or (isinstance(label, float) and math.isfinite(label))
    if isinstance(label, pd.Timestamp) and label.tz is None and label == label.normalize():
        label = label.date()
    return label if is_plain else str(label)

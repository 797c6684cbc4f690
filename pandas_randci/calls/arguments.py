"""Arguments that several calls share: applying `bounds`, and recording options in `.attrs`."""

import math
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.checks import Seed, choose_seed
from pandas_randci.common.messages import Message
from pandas_randci.engine.moments import COVARIATE
from pandas_randci.methods.base import Method
from pandas_randci.methods.ends import Status
from pandas_randci.sources.columns.choosing import Layout, is_label
from pandas_randci.sources.options import Options
from pandas_randci.sources.plan import Plan

Bounds = tuple[float, float] | None


def for_each_column(method: Method, layout: Layout, bounds: list[Bounds]) -> list[Method]:
    return [
        method._for_column(
            Message("column {label!r}", label=label) + " (in seconds)" * is_duration, pair
        )
        for label, is_duration, pair in zip(layout.columns, layout.durations, bounds, strict=True)
    ]


def seed_for(rng: Seed, *methods: Method) -> int:
    """0 where nothing is drawn, so that equal calls give tables with equal `.attrs`."""
    return 0 if rng is None and not any(method._family for method in methods) else choose_seed(rng)


def advice_for(options: Options) -> dict[Status, str]:
    """On the statuses, where the options point to their cause."""
    if options.counts is None:
        return {}
    return {
        Status.constant: Message(
            "A width of 0 is no evidence. {counts=} repeats a row's value, so a rate needs two "
            "rows in each group: 1 with the number who converted, and 0 with the number of the "
            "rest."
        )
    }


def recorded(
    method: str | list[str], level: float | None, seed: int, simultaneous: bool, options: Options
) -> dict[str, Any]:
    """A table's `.attrs`, all plain JSON values."""
    has_own_per = any(metric.per is not None for metric in options.metrics)  # Its name says so.
    return {
        "method": method,
        "confidence_level": level,
        "seed": seed,
        "simultaneous": bool(simultaneous),
        "per": None if has_own_per else _name_of(options.per, "denominator"),
    }


def recorded_covariate(plan: Plan) -> Any:
    """Its label, or if the metrics differ in it, the labels by metric."""
    labels = {}
    for name, metric in zip(plan.layout.columns, plan.metrics, strict=True):
        if COVARIATE in metric.factors:
            label = plan.inputs[metric.factors[COVARIATE][0]].label
            labels[str(name)] = "covariate" if label is None else as_json(label)
    first = next(iter(labels.values()), None)
    is_common = all(labels.get(str(name)) == first for name in plan.layout.columns)
    return first if is_common else labels


def _name_of(given: Any, otherwise: str) -> Any:
    if isinstance(given, list) and len(given) == 1:
        given = given[0]
    return as_json(given if is_label(given) else getattr(given, "name", None) or otherwise)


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

"""A table of intervals as `forest` and `line` see it: its keys, its numbers and its captions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats, Mask
from pandas_randci.plotting import _table_input, _text
from pandas_randci.results import reading_back
from pandas_randci.results.reading_back import Key, text_of

_MADE_BY = "interval(), difference(), lift(), experiment(), compare() or Regions.to_frame()"
_CHANGES = {"difference": "Difference from", "lift": "Lift over"}


@dataclass(frozen=True)
class Estimates:
    table: pd.DataFrame
    kind: str
    """The column of the estimate: "mean", "difference" or "lift"."""
    keys: list[Key]
    """What tells the rows apart, less the method and what `quantity` names."""
    method: Key | None
    """Each row's method, where there are several."""
    all_keys: list[Key]
    numbers: Floats
    """Rows × (low, estimate, high), with timedeltas in seconds."""
    are_durations: Mask
    n: Floats
    statuses: list[str]
    heading: str
    adjustment: str
    """Such as "adjusted for age"."""
    quantity: str

    def key(self, name: Any, argument: str) -> Key:
        """The key, or else the column, that the caller named in `argument`."""
        if not pd.api.types.is_hashable(name):
            raise TypeError(
                f"{argument} takes a name, not a {type(name).__name__}. Add the values to the "
                "table as a column, and pass its name."
            )
        for key in self.all_keys:
            if key.name == name:
                return key
        if sum(label == name for label in self.table.columns) == 1:
            return Key(name, list(self.table[name]))
        raise ValueError(
            f"{argument}={name!r} is neither a key nor one column of the table. Name one of its "
            f"keys: {[key.name for key in self.all_keys]}."
        )

    def named_keys(self, names: Any, argument: str) -> list[Key]:
        listed = [] if names is None else names if isinstance(names, list) else [names]
        return [self.key(name, argument) for name in listed]

    def series_keys(self, hue: Any) -> list[Key]:
        """The keys that the legend tells apart: those of `hue`, and always the method."""
        keys = self.named_keys(hue, "hue")
        return keys if self.method is None or self.method in keys else [*keys, self.method]

    def on_one_axis(self, rows: Any = slice(None)) -> tuple[Floats, list[str], str]:
        """These rows' numbers; each row's unit of time, unless all share it; and the shared one."""
        numbers, are_durations = self.numbers[rows].copy(), self.are_durations[rows]
        unit, seconds = reading_back.time_unit(numbers[are_durations])
        numbers[are_durations] /= seconds
        if are_durations.any() and (are_durations | np.isnan(numbers[:, 1])).all():
            return numbers, [""] * len(numbers), f" ({unit})"
        return numbers, [f" in {unit}" if is_duration else "" for is_duration in are_durations], ""

    def reach(self, numbers: Floats) -> tuple[float, float]:
        """Where infinite ends stop: a little past everything else."""
        finite = numbers[np.isfinite(numbers)]
        if self.kind != "mean" or not finite.size:
            finite = np.append(finite, 0)
        margin = 0.15 * (np.ptp(finite) or abs(finite[0]) or 1)
        return finite.min() - margin, finite.max() + margin


def read(table: pd.DataFrame, plot: str, max_rows: int | None) -> Estimates:
    kind = reading_back.estimate_of(table) if isinstance(table, pd.DataFrame) else "mean"
    figures = ["low", kind, "high"]
    _table_input.check_table(table, plot, figures, _MADE_BY, max_rows)
    keys, body = reading_back.split_keys(table)
    method = _table_input.method_key(keys, table)
    methods = _table_input.sole_method(table) if method is None else method.distinct
    keys = [key for key in keys if key is not method]
    if kind != "mean":
        _mark_reference(keys, table.attrs)

    all_keys, column = keys + ([] if method is None else [method]), None
    if keys and len(all_keys) > 1 and keys[-1].name == "column" and len(keys[-1].distinct) == 1:
        column = keys.pop().texts[0]
    if not keys and len(methods) == 1 and method is not None:
        keys = [method]
    subject = "confidence regions, by column" if "center" in body else "confidence intervals"
    if table.attrs.get("simultaneous"):
        subject = f"simultaneous {subject}"
    statuses = list(body["status"]) if "status" in body else ["ok"] * len(table)
    return Estimates(
        table=table,
        kind=kind,
        keys=keys,
        method=method if len(methods) > 1 else None,
        all_keys=all_keys,
        numbers=np.column_stack([reading_back.floats(body, name) for name in figures]),
        are_durations=reading_back.are_durations(body, figures),
        n=reading_back.floats(body, "n") if "n" in body else np.full(len(table), np.nan),
        statuses=["ok" if pd.isna(status) else str(status) for status in statuses],
        heading=_text.heading(subject, table.attrs, methods),
        adjustment=_adjustment(
            table.attrs.get("covariate"), reading_back.last_key(all_keys, "column")
        ),
        quantity=_quantity(kind, column, table.attrs),
    )


def _mark_reference(keys: list[Key], attrs: Mapping[Any, Any]) -> None:
    """Find the level that a table of every pair has, and not a user's namesake."""
    if key := reading_back.last_key(keys, "reference"):
        place = keys.index(key)
        if attrs.get("reference", "") is None or (not attrs and place > 0):
            keys[place] = Key("reference", key.values, is_reference=True)


def _adjustment(covariate: Any, column: Key | None) -> str:
    if not isinstance(covariate, Mapping):
        return "" if covariate is None else f"adjusted for {text_of(covariate)}"
    return ", ".join(
        f"{text_of(metric)} adjusted for {text_of(label)}"
        for metric, label in covariate.items()
        if label is not None and (column is None or text_of(metric) in column.distinct)
    )


def _quantity(kind: str, column: str | None, attrs: Mapping[Any, Any]) -> str:
    """Such as "Lift over control in revenue per orders". Old tables record neither name."""
    per, reference = attrs.get("per"), attrs.get("reference")
    ratio = "" if per is None else f" per {text_of(per)}"
    mean = "Mean" if kind == "mean" else "the mean"
    if column is None:
        what = mean + ratio
    elif ratio:
        what = column if ratio in column else column + ratio  # A Metric's name may say it already.
    else:
        what = f"{mean} of {column}"
    if kind == "mean":
        return what
    base = "the reference" if reference is None else text_of(reference)
    return f"{_CHANGES[kind]} {base} in {what}"

"""A table of intervals as `forest` and `line` see it: its keys, its numbers and its captions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.plotting import _tables, _text
from pandas_randci.plotting._tables import Key

_MADE_BY = "interval(), difference(), lift(), compare() or Regions.to_frame()"
_CHANGES = {"difference": "Difference from", "lift": "Lift over"}
_SECONDS_IN = {"days": 86400.0, "hours": 3600.0, "minutes": 60.0, "seconds": 1.0, "ms": 1e-3}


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
    """Rows × (low, estimate, high)."""
    n: list[Any] | None
    statuses: list[str]
    title: str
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

    def series_keys(self, hue: Any) -> list[Key]:
        """The keys that the legend tells apart: those of `hue`, and always the method."""
        names = [] if hue is None else hue if isinstance(hue, list) else [hue]
        keys = [self.key(name, "hue") for name in names]
        return keys if self.method is None or self.method in keys else [*keys, self.method]

    def reach(self) -> tuple[float, float]:
        """Where infinite ends stop: a little past everything else."""
        finite = self.numbers[np.isfinite(self.numbers)]
        if self.kind != "mean" or not finite.size:
            finite = np.append(finite, 0)
        margin = 0.15 * (np.ptp(finite) or abs(finite[0]) or 1)
        return finite.min() - margin, finite.max() + margin


def read(table: pd.DataFrame, plot: str, max_rows: int | None) -> Estimates:
    kind = _kind(list(getattr(table, "columns", ())))
    _tables.check_table(table, plot, ["low", "high", kind], _MADE_BY, max_rows)
    keys, body = _tables.split_keys(table, ["n", "low", "high", kind])
    method = _tables.take_methods(keys, table)
    methods = _tables.sole_method(table) if method is None else method.distinct
    if kind != "mean":
        _mark_reference(keys, table.attrs)

    numbers = np.column_stack([_tables.floats(body, name) for name in ("low", kind, "high")])
    durations = np.array([isinstance(x, pd.Timedelta) or x is pd.NaT for x in body[kind]])
    unit, seconds = time_unit(numbers[durations])
    numbers[durations] /= seconds
    if keys and durations.any() and not durations.all():
        texts = zip(keys[-1].texts, durations, strict=True)
        keys[-1] = Key(keys[-1].name, [text + f" in {unit}" * bool(own) for text, own in texts])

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
        numbers=numbers,
        n=list(body["n"]) if "n" in body else None,
        statuses=["ok" if pd.isna(status) else str(status) for status in statuses],
        title=_text.heading(subject, table.attrs, methods),
        quantity=_quantity(kind, column, table.attrs) + f" ({unit})" * bool(durations.all()),
    )


def time_unit(seconds: Floats) -> tuple[str, float]:
    """The unit that suits these durations, and its length in seconds."""
    largest = np.abs(seconds[np.isfinite(seconds)]).max(initial=0)
    unit = next((unit for unit, size in _SECONDS_IN.items() if largest >= 3 * size), "ms")
    return unit, _SECONDS_IN[unit]


def _kind(columns: Sequence[Any]) -> str:
    """Keys stand before the estimate and the user's own columns after it, under any name."""
    if "n_reference" in columns:
        columns = columns[columns.index("n_reference") :]
    elif "mean" in columns:
        return "mean"
    return next((name for name in columns if name in _CHANGES), "mean")


def _mark_reference(keys: list[Key], attrs: Mapping[Any, Any]) -> None:
    """Find the level that a table of every pair has, and not a user's namesake."""
    at = max((at for at, key in enumerate(keys) if key.name == "reference"), default=None)
    if at is not None and (attrs.get("reference", "") is None or (not attrs and at > 0)):
        keys[at] = Key("reference", keys[at].values, is_reference=True)


def _quantity(kind: str, column: str | None, attrs: Mapping[Any, Any]) -> str:
    """Such as "Lift over control in revenue per orders". Old tables record neither name."""
    per, reference = attrs.get("per"), attrs.get("reference")
    if per is not None and column is not None:
        what = f"{column} per {_tables.text_of(per)}"
    else:
        what = "Mean" if kind == "mean" else "the mean"
        what += "" if column is None else f" of {column}"
        what += "" if per is None else f" per {_tables.text_of(per)}"
    if kind == "mean":
        return what
    base = "the reference" if reference is None else _tables.text_of(reference)
    return f"{_CHANGES[kind]} {base} in {what}"

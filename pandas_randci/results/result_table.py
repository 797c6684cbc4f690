"""Result tables: per-column arrays in, a plain DataFrame out."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import AnyArray, Floats
from pandas_randci.common.messages import Message, joined
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.ends import Status
from pandas_randci.sources.columns.choosing import Layout, label_index
from pandas_randci.sources.keys.groups import levels_and_codes

_STATUS_DTYPE = pd.CategoricalDtype([status.name for status in Status])
_IN_DATA_UNITS = frozenset({"mean", "std", "low", "high", "center"})
LARGEST_TICK = 2**63 - 1
_REASONS = {
    Status.unbounded: "an end is infinite",
    Status.constant: "all values are equal, so the width is 0",
    Status.repaired: "the covariance was singular, so the level is not assured",
    Status.singular: "the covariance is singular",
    Status.too_few: "fewer rows or clusters than the method needs",
    Status.non_finite: "an infinite value, or a denominator that sums to 0",
    Status.missing: Message("a missing value with {skipna=False}"),
}
_ADVICE: Mapping[Status, str] = {
    Status.constant: Message(
        "A width of 0 is no evidence. For a rate or a rating, {method='bounded'} gives a real "
        "interval; in the place of a lift of zeros, take the difference."
    )
}

# pandas 3 has it.
_from_blocks = getattr(getattr(pd.api, "internals", None), "create_dataframe_from_blocks", None)

Fields = Mapping[str, AnyArray]


def described(sums: Sums, skipna: bool) -> tuple[Floats, Floats]:
    """The mean and the standard deviation as pandas reports them."""
    sums = sums.shown
    if skipna:
        return sums.mean, sums.std
    mean, std = (np.where(sums.has_missing, np.nan, number) for number in (sums.mean, sums.std))
    return mean, std


def build_table(
    layout: Layout,
    keys: pd.Index | None,
    blocks: Sequence[Fields],
    attrs: dict[str, Any],
    inner: Sequence[pd.Index] = (),
    *,
    warn: bool = True,
    advice: Mapping[Status, str] | None = None,
    with_units: frozenset[str] = _IN_DATA_UNITS,
) -> pd.DataFrame:
    """One row for each group and block.

    There is a block for each column and, within it, for each combination of the `inner` levels.
    """
    data: dict[str, Any] = {}
    for name in blocks[0]:
        parts = [block[name] for block in blocks]
        data[name] = parts[0] if len(parts) == 1 else np.stack(parts, axis=1).ravel()
        if name in with_units and any(layout.durations):
            by_block = np.repeat(layout.durations, len(blocks) // len(layout.durations))
            data[name] = in_data_units(data[name], np.tile(by_block, len(parts[0])))
    if "status" in data:
        if warn:
            warn_of_statuses(data["status"], advice)
        data["status"] = pd.Categorical.from_codes(
            data["status"], dtype=_STATUS_DTYPE, validate=False
        )
    levels = [] if keys is None else [keys]
    levels += [layout.columns] if layout.column_level else []
    table = _frame(data, _product([*levels, *inner]))
    if not layout.as_index:
        table = _keys_as_columns(table)
    table.attrs.update(attrs.items())
    return table


def warn_of_statuses(status: AnyArray, advice: Mapping[Status, str] | None = None) -> None:
    """One warning for all the results that are not ``ok``. `advice` replaces the usual."""
    if status.any():
        counts = np.bincount(status.ravel(), minlength=len(Status))
        fixes = {**_ADVICE, **(advice or {})}
        causes = [
            f"{counts[kind]:,} {kind.name} (" + why + ")"
            for kind, why in _REASONS.items()
            if counts[kind]
        ]
        warn_later(
            f"{counts[1:].sum():,} of {status.size:,} results have a status other than ok: "
            + joined("; ", causes)
            + joined(" ", [".", *(fix for kind, fix in fixes.items() if counts[kind])])
        )


def _frame(data: dict[str, Any], index: pd.Index) -> pd.DataFrame:
    """The DataFrame constructor's checks take longer than a small sample's whole interval."""
    if _from_blocks is None:
        return pd.DataFrame(data, index=index, copy=False)
    blocks = [
        (values[None] if isinstance(values, np.ndarray) else values, np.array([position]))
        for position, values in enumerate(data.values())
    ]
    table: pd.DataFrame = _from_blocks(blocks, index, label_index(tuple(data)))
    return table


def in_data_units(numbers: Floats, is_duration: AnyArray) -> AnyArray:
    """Seconds become timedeltas; beside plain numbers they make an object array, as in pandas."""
    if not is_duration.any():
        return numbers
    if is_duration.all():
        return _to_timedeltas(numbers)
    mixed = numbers.astype(object)
    mixed[is_duration] = pd.TimedeltaIndex(_to_timedeltas(numbers[is_duration])).astype(object)
    return mixed


def _to_timedeltas(seconds: Floats) -> AnyArray:
    """In the finest unit that holds them all. An infinite end becomes the farthest timedelta."""
    largest = np.abs(seconds[np.isfinite(seconds)]).max(initial=0.0)
    units = {"ns": 1e9, "us": 1e6, "ms": 1e3, "s": 1.0}
    unit = next((unit for unit, ticks in units.items() if largest * ticks < 2.0**63), "s")
    scaled = np.rint(seconds * units[unit])
    fits = np.abs(scaled) < 2.0**63
    ticks = np.where(scaled > 0, LARGEST_TICK, -LARGEST_TICK)
    ticks[fits] = scaled[fits]
    timedeltas = ticks.view(f"timedelta64[{unit}]")
    timedeltas[np.isnan(seconds)] = "NaT"  # NumPy 1 would make 0 of a NaT in another unit.
    return timedeltas


def _product(indexes: Sequence[pd.Index]) -> pd.Index:
    if len(indexes) == 1:
        return indexes[0]
    sizes = [len(index) for index in indexes]
    levels, names = [], [name for index in indexes for name in index.names]
    codes: list[Any] = []
    for position, index in enumerate(indexes):
        before, after = math.prod(sizes[:position]), math.prod(sizes[position + 1 :])
        known_distinct = position == 0 and index.name != "column"
        for level, level_codes in levels_and_codes(index, known_distinct):
            levels.append(level)
            codes.append(np.tile(np.repeat(level_codes, after), before))
    return pd.MultiIndex(levels, codes, names=names, verify_integrity=False)


def _keys_as_columns(table: pd.DataFrame) -> pd.DataFrame:
    names = [name for name in table.index.names if name is not None]
    for name in names:
        if name in table.columns or names.count(name) > 1:
            raise ValueError(
                f"With as_index=False, the key {name!r} would clash with a column of the result. "
                "Rename the key, or use as_index=True."
            )
    return table.reset_index()

"""`report`: a result table as text for people to read."""

import copy
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import AnyArray, Floats
from pandas_randci.results import reading_back
from pandas_randci.results.digits import interval_text, number_text, precision, pvalue_text
from pandas_randci.results.reading_back import floats

_COUNTS = ("n", "n_reference", "n_treated")
_SHARES = ("coverage", "miss_low", "miss_high", "mc_error", "power")
_ESTIMATES = ("lift", "difference", "mean")
_IN_DATA_UNITS = ("mean", "mean_reference", "difference", "std", "center", "low", "high")


def report(table: pd.DataFrame) -> pd.DataFrame:
    """A result table as text for people to read, such as "248 (167 to 381)".

    Each interval joins its estimate, and its width sets the digits. Lifts and shares are in
    percent, and timedeltas in a unit that suits their column.

    Parameters
    ----------
    table : DataFrame
        Any result of this package, some of its rows or columns, or several concatenated.

    Returns
    -------
    DataFrame
        The table's keys as they were, and its other columns as text under their own names, less
        the intervals' ends. ``status`` is there only if some row is not ``ok``. A missing figure
        is empty.

    Examples
    --------
    >>> df = pd.DataFrame({"arm": ["a", "b"] * 50, "spend": np.arange(100) % 7 + [9, 10] * 50})
    >>> rc.report(df.randci.lift("spend", by="arm", reference="a", method="t"))
    95% intervals   n n_reference               lift pvalue
    arm column
    b   spend      50          50  +9% (+2% to +16%)  0.014
    """
    _check(table)
    estimate = reading_back.estimate_of(table)
    keys, body = reading_back.split_keys(table)
    ends = _ends_of_estimates(body, estimate)
    joined = {f"{name}_{end}" for name in ends for end in ("low", "high")}
    joined |= {"low", "high"} if estimate in ends else set()
    column = reading_back.last_key(keys, "column")
    metrics = np.array(column.texts if column else [""] * len(body))
    units, seconds = _time_units(body, metrics)
    lengths = {name: _lengths(floats(body, name), ends[name], metrics) for name in ends}
    unknown = np.full(len(body), np.nan)
    # A figure in the data's units takes the digits of the interval beside it.
    beside = np.fmin(lengths.get("difference", unknown), lengths.get("mean", unknown))

    text = table.iloc[:, : table.shape[1] - body.shape[1]].copy()
    for name in body.columns:
        if name in joined:
            continue
        if name == "lift":
            cells = _estimate_cells(body, name, ends.get(name), lengths.get(name, unknown), 0.01)
        elif name in _IN_DATA_UNITS:
            cells = _estimate_cells(body, name, ends.get(name), beside, seconds)
            cells = [cell and cell + unit for cell, unit in zip(cells, units, strict=True)]
        else:
            cells = _other_cells(body, name)
        if name != "status" or any(cells):
            text[name] = np.array(cells, dtype=object)
    text.attrs = copy.deepcopy(table.attrs)
    if ends and (level := table.attrs.get("confidence_level")):
        together = " simultaneous" if table.attrs.get("simultaneous") else ""
        text = text.rename_axis(columns=f"{reading_back.percent(level)}{together} intervals")
    return text


def _check(table: object) -> None:
    if not isinstance(table, pd.DataFrame):
        raise TypeError(
            f"report takes a result table, not a {type(table).__name__}. Pass the whole DataFrame: "
            "for regions that is regions.to_frame(), and for one region region.bounds."
        )
    if not table.columns.is_unique or table.columns.nlevels > 1:
        raise ValueError(
            "The table's columns repeat, or have several levels. Report each table before you put "
            "them side by side, or stack them with pandas.concat(tables)."
        )
    if reading_back.first_figures(table).isdisjoint(table.columns):
        raise ValueError(
            f"report takes a result table, but this has the columns {list(table.columns[:15])}. "
            "Make a result first, as in data.randci.interval().randci.report()."
        )


def _ends_of_estimates(body: pd.DataFrame, estimate: str) -> dict[str, Floats]:
    """For each estimate that has an interval, rows × (low, high)."""
    ends = {}
    if {"difference", "difference_low", "difference_high"} <= set(body.columns):
        ends["difference"] = _columns(body, ["difference_low", "difference_high"])
    if {estimate, "low", "high"} <= set(body.columns):
        ends[estimate] = shared = _columns(body, ["low", "high"])
        # Where unlike tables are stacked, low and high go with the estimate that the row has.
        unclaimed = np.isnan(floats(body, estimate))
        if "mean_reference" in body:
            unclaimed &= np.isnan(floats(body, "mean_reference"))
        for other in (name for name in _ESTIMATES if name in body and unclaimed.any()):
            rows = unclaimed & body[other].notna().to_numpy()
            if rows.any():
                ends.setdefault(other, np.full_like(shared, np.nan))[rows] = shared[rows]
                shared[rows], unclaimed[rows] = np.nan, False
    return ends


def _columns(body: pd.DataFrame, names: list[str]) -> Floats:
    return np.column_stack([floats(body, name) for name in names])


def _time_units(body: pd.DataFrame, metrics: AnyArray) -> tuple[list[str], Floats]:
    """Each row's unit and its length in seconds. A metric's groups share one, to be compared."""
    units, seconds = np.full(len(body), "", object), np.ones(len(body))
    names = [name for name in _IN_DATA_UNITS if name in body and name != "std"]
    is_duration = reading_back.are_durations(body, names)
    if is_duration.any():
        numbers = _columns(body, names)
        for metric in set(metrics[is_duration]):
            rows = is_duration & (metrics == metric)
            unit, seconds[rows] = reading_back.time_unit(numbers[rows])
            units[rows] = f" {unit}"
    return list(units), seconds


def _lengths(estimates: Floats, ends: Floats, metrics: AnyArray) -> Floats:
    """What sets each row's digits. A metric's rows share them where their widths are alike."""
    rows = np.column_stack([ends[:, 0], estimates, ends[:, 1]]).tolist()
    lengths = pd.Series([precision(*row) for row in rows], dtype=float)
    shortest = lengths.where(lengths > 0).groupby(metrics).transform("min")
    return lengths.mask(lengths.between(shortest, 4 * shortest), shortest).to_numpy(float)


def _estimate_cells(
    body: pd.DataFrame, name: str, ends: Floats | None, lengths: Floats, unit: Floats | float
) -> list[str]:
    style: dict[str, Any] = {"signed": name in ("difference", "lift")}
    style["suffix"] = "%" if name == "lift" else ""
    numbers = floats(body, name)
    if ends is None:
        return [
            number_text(*row, **style) for row in np.divide([numbers, lengths], unit).T.tolist()
        ]
    rows = np.divide([ends[:, 0], numbers, ends[:, 1], lengths], unit)
    return [interval_text(*row, **style) for row in rows.T.tolist()]


def _other_cells(body: pd.DataFrame, name: Any) -> list[str]:
    if name == "pvalue":
        return [pvalue_text(pvalue) for pvalue in floats(body, name)]
    if name in _SHARES:
        is_strict = (body.attrs.get("confidence_level") or 0) > 0.99
        length = 10 if name == "power" else 0.1 if is_strict else 1
        return [number_text(100 * share, length, suffix="%") for share in floats(body, name)]
    if name == "status":
        return ["" if pd.isna(status) or status == "ok" else str(status) for status in body[name]]
    if name in _COUNTS:
        return ["" if np.isnan(count) else f"{count:,.0f}" for count in floats(body, name)]
    if name in ("width_ratio", "statistic"):
        return [number_text(number, 0.1) for number in floats(body, name)]
    if body[name].dtype.kind == "f":
        return [number_text(number) for number in floats(body, name)]
    return ["" if pd.isna(value) is True else reading_back.text_of(value) for value in body[name]]

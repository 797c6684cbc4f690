"""Values that the user gives beside the data, matched to its rows."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from pandas_randci.common.warnings import warn_later
from pandas_randci.sources.columns.choosing import unknown_label
from pandas_randci.sources.columns.values import Column

_VECTORS = (list, tuple, range, np.ndarray, pd.Series, pd.Index, pd.api.extensions.ExtensionArray)
_ARROW_READS_VIEWS = int(pa.__version__.split(".")[0]) >= 18
# A longer list with unknown names is more likely a label for each row, of the wrong length.
_MOST_KEYS = 10


def is_instance(data: object, module: str, *classes: str) -> bool:
    """An object can only be of a module that is loaded, so nothing needs importing."""
    loaded = sys.modules.get(module)
    return any(isinstance(data, getattr(loaded, name, ())) for name in classes)


def is_arrow_vector(values: object) -> bool:
    return isinstance(values, pa.Array | pa.ChunkedArray) or is_instance(values, "polars", "Series")


def is_vector(values: object) -> bool:
    return isinstance(values, _VECTORS) or is_arrow_vector(values)


def to_series(values: Any) -> Column:
    """Any vector, with its name. What Arrow holds stays there."""
    if is_instance(values, "polars", "Series"):
        return _from_polars(values)
    if is_arrow_vector(values):
        return pd.Series(pd.arrays.ArrowExtensionArray(values), copy=False)
    if isinstance(values, pd.MultiIndex):
        values = values.to_flat_index()
    series = values if isinstance(values, pd.Series) else pd.Series(values, copy=False)
    if isinstance(values, list | tuple) and _may_be_rounded(series):
        return pd.Series(values, dtype=object)
    return series


def _may_be_rounded(series: Column) -> bool:
    """Beside a missing value pandas makes floats of integers, and large keys would run together."""
    return series.dtype == np.float64 and bool(series.abs().between(2**53, 2**64).any())


def _from_polars(series: Any) -> Column:
    import polars as pl

    name = series.name or None
    if str(series.dtype) in ("Int128", "UInt128"):  # Arrow has no such type.
        narrow = series.cast(pl.Int64, strict=False)
        series = narrow if narrow.null_count() == series.null_count() else series
    if series.dtype == pl.Object or "Int128" in str(series.dtype):
        return pd.Series(series.to_list(), dtype=object, name=name)
    column = pa.chunked_array(series) if _ARROW_READS_VIEWS else series.to_arrow()
    return to_series(column).rename(name)


def match_rows(argument: str, values: Any, index: pd.Index, by_label: bool) -> Column:
    """`values` with this index. They are matched by label only if both sides have labels."""
    if isinstance(values, np.ndarray) and values.ndim != 1:
        raise ValueError(
            f"{argument} has {values.ndim} dimensions. Give flat arrays, several in a list."
        )
    series = to_series(values)
    if by_label and isinstance(values, pd.Series):
        return series if series.index.equals(index) else _aligned(argument, series, index)
    if len(series) != len(index):
        raise ValueError(
            f"{argument} has {len(series)} labels for {len(index)} rows. Give one for each row, "
            "or give column names as a list."
        )
    return series.set_axis(index)


def _aligned(argument: str, series: Column, index: pd.Index) -> Column:
    fix = "To match them by position, pass .to_numpy() of the Series."
    if series.index.has_duplicates:
        raise ValueError(
            f"{argument} has another index than the data, and it repeats labels, so its values "
            f"cannot be matched to the rows. {fix}"
        )
    warn_later(
        f"{{count}} row(s) have no label in the index of {argument}, and count as missing. {fix}",
        int((~index.isin(series.index)).sum()),
    )
    aligned = series.reindex(index)
    if series.dtype.kind in "iu" and _may_be_rounded(aligned):
        return series.astype(object).reindex(index)
    return aligned


def is_label(key: object) -> bool:
    return pd.api.types.is_scalar(key) or isinstance(key, tuple)


def listed_keys(argument: str, given: Any, labels: Iterable[Any], rows: int) -> list[Any]:
    """The keys that `given` stands for. A list may hold keys, or a label for each row."""
    labels = list(labels)
    if isinstance(given, pd.DataFrame):
        return [column for _, column in given.items()]
    if is_instance(given, "polars", "DataFrame"):
        return list(given.get_columns())
    if isinstance(given, pa.Table):
        columns = zip(given.column_names, given.columns, strict=True)
        return [pd.Index(to_series(column), name=name) for name, column in columns]
    if isinstance(given, tuple) and not any(_is_same(given, label) for label in labels):
        given = list(given)
    if isinstance(given, list) and not given and (rows or labels):
        raise ValueError(f"{argument} is empty. Name a key, or leave it out.")
    keys = given if isinstance(given, list) else [given]
    known = set(labels)
    if len(keys) != rows and not any(isinstance(label, tuple) for label in labels):
        keys = [list(key) if isinstance(key, tuple) and len(key) == rows else key for key in keys]
    names = [key for key in keys if is_label(key) and pd.api.types.is_hashable(key)]
    unknown = [name for name in names if name is pd.NA or name not in known]
    if isinstance(given, list) and len(names) == len(given):
        # A list of names with a typo must not pass for row labels because its length fits.
        are_labels = len(unknown) == len(names) > 1 or len(set(names)) < len(names) > 2
        if len(given) == rows and (are_labels or not labels):
            return [to_series(given).array]
        cannot_be_names = not labels or len(set(names)) < len(names) or len(names) > _MOST_KEYS
        if len(unknown) > 1 and cannot_be_names:
            raise ValueError(
                f"{argument} has {len(given)} labels for {rows} rows. Give one for each row."
            )
    if unknown:
        raise unknown_label(argument, unknown[0], labels)
    return keys


def _is_same(given: tuple[Any, ...], label: object) -> bool:
    return pd.api.types.is_hashable(given) and isinstance(label, tuple) and given == label

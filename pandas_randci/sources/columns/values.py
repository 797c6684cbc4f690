"""Any vector as a column, the kind of its values, and their conversion to float64."""

import datetime
import decimal
import numbers
import sys
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from pandas_randci.common.arrays import Floats
from pandas_randci.common.checks import must
from pandas_randci.common.messages import Message
from pandas_randci.sources.columns.advice import refusal
from pandas_randci.sources.columns.arrow_types import (
    decoded,
    held_by,
    interval_seconds,
    is_text,
    plain_type,
)

Kind: TypeAlias = Literal["number", "duration", "blank", "text", "other"]
Column: TypeAlias = "pd.Series[Any]"

_NUMBER_TYPES = (numbers.Real, decimal.Decimal, np.bool_)
_DURATION_TYPES = (datetime.timedelta, np.timedelta64)
_SECOND = np.timedelta64(1, "s")
_VECTORS = (list, tuple, range, np.ndarray, pd.Series, pd.Index, pd.api.extensions.ExtensionArray)
_ARROW_READS_VIEWS = int(pa.__version__.split(".")[0]) >= 18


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
    if isinstance(values, list | tuple) and may_be_rounded(series):
        return pd.Series(values, dtype=object)
    return series


def may_be_rounded(series: Column) -> bool:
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
    is_direct = _ARROW_READS_VIEWS and not series.dtype.is_temporal()  # Polars 1.3 garbles those.
    column = pa.chunked_array(series) if is_direct else series.to_arrow()
    return to_series(column).rename(name)


def kind_of_dtype(dtype: Any) -> Kind | None:
    """None for an object column, where only the values can tell."""
    if isinstance(dtype, pd.SparseDtype):
        return kind_of_dtype(dtype.subtype)
    if isinstance(dtype, pd.ArrowDtype):
        return kind_of_arrow_type(dtype.pyarrow_dtype)
    if isinstance(dtype, pd.StringDtype):
        return "text"
    if dtype.kind in "biuf":
        return "number"
    if dtype.kind == "m":
        return "duration"
    return None if isinstance(dtype, np.dtype) and dtype.kind == "O" else "other"


def kind_of_arrow_type(arrow_type: Any) -> Kind:
    types, arrow_type = pa.types, plain_type(arrow_type)
    numeric = (types.is_integer, types.is_floating, types.is_boolean, types.is_decimal)
    if any(check(arrow_type) for check in numeric):
        return "number"
    if types.is_duration(arrow_type) or types.is_interval(arrow_type):
        return "duration"
    if types.is_null(arrow_type):
        return "blank"
    return "text" if is_text(arrow_type) else "other"


def arrow_series(column: Any, name: Any = None) -> Column:
    """A chunked array as a value column."""
    return pd.Series(pd.arrays.ArrowExtensionArray(decoded(column)), name=name, copy=False)


def kind_of_objects(column: Column) -> Kind:
    objects = column.to_numpy()
    found = set(map(type, objects[~pd.isna(objects)]))
    if not found:
        return "blank"
    durations = {kind for kind in found if issubclass(kind, _DURATION_TYPES)}
    if durations:
        return "duration" if durations == found else "other"
    if all(issubclass(kind, _NUMBER_TYPES) for kind in found):
        return "number"
    return "text" if any(issubclass(kind, str) for kind in found) else "other"


def checked_kind(label: object, column: Column) -> Kind:
    """The column's kind, if it is one that has a mean."""
    kind = kind_of_dtype(column.dtype) or kind_of_objects(column)
    if kind in ("text", "other"):
        raise TypeError(refusal(label, column, kind == "text"))
    return kind


def to_floats(column: Column) -> Floats:
    """The values with NaN for a missing one, and timedeltas as seconds. May be the input's own."""
    kind = checked_kind(column.name, column)
    if kind == "blank":
        return np.full(len(column), np.nan)
    array = _to_numpy(column)
    if array.dtype == object:
        if kind == "duration":
            array = pd.to_timedelta(array).to_numpy()
        else:
            array = np.where(pd.isna(array), np.nan, array)
    return np.asarray(array / _SECOND if array.dtype.kind == "m" else array, dtype=np.float64)


def _to_numpy(column: Column) -> Any:
    if isinstance(column.dtype, np.dtype):
        return column.values
    if isinstance(column.dtype, pd.SparseDtype):
        return _to_numpy(pd.Series(np.asarray(column.array)))
    if isinstance(column.dtype, pd.ArrowDtype):
        array = decoded(held_by(column))
        if pa.types.is_interval(array.type):
            return interval_seconds(array, column.name)
        if pa.types.is_decimal(array.type):
            # Arrow's direct cast can miss the nearest float; its parser does not.
            array = array.cast(pa.string())
        if not (pa.types.is_duration(array.type) or pa.types.is_floating(array.type)):
            array = array.cast(pa.float64(), safe=False)
        return array.to_numpy(zero_copy_only=False)
    return column.to_numpy(dtype=np.float64, na_value=np.nan)


def to_engine_units(name: str, value: Any, is_duration: bool) -> float:
    """A user's number for one column, such as a bound, in the units of `to_floats`."""
    if is_duration != isinstance(value, _DURATION_TYPES) or not (
        is_duration or isinstance(value, _NUMBER_TYPES)
    ):
        wanted = "a Timedelta for a timedelta" if is_duration else "a number for a numeric"
        raise TypeError(must(name, f"be {wanted} column", value))
    number = float(pd.Timedelta(value).to_numpy() / _SECOND if is_duration else value)
    if np.isnan(number):
        raise ValueError(
            Message(
                "{name!a} is {value!r}. Give a value that is not missing.", name=name, value=value
            )
        )
    return number

"""The sorted groups of one key, as pandas would give them but sooner."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pandas_randci.common.arrays import Codes
from pandas_randci.engine import integer_keys
from pandas_randci.sources.columns.arrow_types import (
    decoded,
    held_by,
    is_text,
    pandas_can_group,
    to_pandas_keys,
)
from pandas_randci.sources.keys.arrow_text import can_hash_in_place, number_text
from pandas_randci.sources.keys.groups import Groups

_NOT_A_TIME = np.iinfo(np.int64).min


def number_key(vector: Any, name: Hashable) -> Groups:
    """`vector` is an array or index of pandas, or a NumPy array. A missing key gets -1."""
    dtype = vector.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        codes, used = integer_keys.number_integers(pd.Categorical(vector).codes, missing=-1)
        return Groups(codes, pd.Index(pd.Categorical.from_codes(used, dtype=dtype), name=name))
    if isinstance(dtype, np.dtype) and not dtype.isnative:  # A kernel would misread the bytes.
        return number_key(np.asarray(vector).astype(dtype.newbyteorder("=")), name)
    is_long = len(vector) >= integer_keys.LEAST_ROWS
    if is_long and isinstance(dtype, np.dtype) and dtype.kind in "biu" and dtype != np.uint64:
        codes, distinct = integer_keys.number_integers(np.asarray(vector))
        return Groups(codes, pd.Index(distinct.astype(dtype), name=name))
    index = _as_index(vector)
    if is_long and isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        codes, ticks = integer_keys.number_integers(
            np.asarray(index.array.view(np.int64)), _NOT_A_TIME
        )
        times: Any = pd.Index(ticks.view(f"{dtype.kind}8[{index.unit}]"), name=name)
        zone = getattr(dtype, "tz", None)
        return Groups(codes, times if zone is None else times.tz_localize("UTC").tz_convert(zone))
    if isinstance(index.array, pd.arrays.ArrowExtensionArray):
        column = held_by(index)
        if (is_long and is_text(column.type)) or not pandas_can_group(column.type):
            groups = number_arrow_key(column, name)
            keeps_dtype = is_text(column.type) and decoded(column[:0]).type == column.type
            return Groups(groups.codes, groups.index.astype(dtype) if keeps_dtype else groups.index)
    codes, keys = index.factorize(sort=True)
    return Groups(codes.astype(np.int32), _inferred(pd.Index(keys, name=name, tupleize_cols=False)))


def _as_index(vector: Any) -> pd.Index:
    if vector.dtype == np.float16:  # No index of pandas holds these.
        vector = vector.astype(np.float32)
    elif vector.dtype.kind == "S" and isinstance(vector.dtype, np.dtype):  # Nor these.
        vector = vector.astype(object)
    index: pd.Index = pd.Index(vector, dtype=vector.dtype, copy=False, tupleize_cols=False)
    return index


def _inferred(keys: pd.Index) -> pd.Index:
    return keys.infer_objects() if keys.dtype == object else keys


def number_arrow_key(column: Any, name: Hashable) -> Groups:
    """The groups of a chunked array in pandas. Only its distinct values become Python objects."""
    if pa.types.is_dictionary(column.type):
        return _by_dictionary(column, name)
    if can_hash_in_place(column):
        codes, texts = number_text(column)
        return Groups(codes, to_pandas_keys(texts, name))
    column = decoded(column)
    if pa.types.is_date32(column.type):
        days = number_arrow_key(column.cast(pa.int32()), name)
        dates = pa.array(days.index.to_numpy(np.int32)).cast(column.type)
        return Groups(days.codes, to_pandas_keys(dates, name))
    slow = (is_text, pa.types.is_decimal, pa.types.is_time, pa.types.is_date)
    if not len(column) or not any(check(column.type) for check in slow):
        return number_key(to_pandas_keys(column, name), name)
    encoded = column.dictionary_encode().combine_chunks()
    groups = number_key(to_pandas_keys(encoded.dictionary, name), name)
    return Groups(np.append(groups.codes, np.int32(-1))[_indices(encoded)], groups.keys)


def _indices(chunk: Any) -> Any:
    indices = chunk.indices
    if indices.null_count or indices.type == pa.uint64():
        indices = pc.fill_null(indices.cast(pa.int64()), -1)
    return indices.to_numpy()


def _by_dictionary(column: Any, name: Hashable) -> Groups:
    """A categorical key. Chunks may differ in their dictionaries, and those may repeat a value."""
    dictionaries, indices, offset = [pa.array([], column.type.value_type)], [], 0
    for chunk in column.chunks:
        if not chunk.dictionary.equals(dictionaries[-1]):
            offset += len(dictionaries[-1])
            dictionaries.append(chunk.dictionary)
        own = _indices(chunk)
        indices.append(np.where(own < 0, -1, own.astype(np.int64) + offset) if offset else own)
    entries = np.empty(0, np.int32) if not indices else indices[0]
    codes, used = integer_keys.number_integers(
        np.concatenate(indices) if len(indices) > 1 else entries, missing=-1
    )
    values = to_pandas_keys(decoded(pa.chunked_array(dictionaries)), None)
    category_of_entry, categories = values.factorize()
    dtype = pd.CategoricalDtype(pd.Index(categories), column.type.ordered)
    groups = number_key(pd.Categorical.from_codes(category_of_entry[used], dtype=dtype), name)
    return Groups(_renumbered(codes, groups.codes), groups.keys)


def _renumbered(codes: Codes, new_codes: Codes) -> Codes:
    if not np.array_equal(new_codes, np.arange(len(new_codes))):
        integer_keys.renumber(codes, new_codes)
    return codes

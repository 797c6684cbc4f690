"""Arrow's encodings and extension types, seen as the plain types that pandas has."""

import importlib
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pandas_randci.common.arrays import Floats
from pandas_randci.common.messages import plain

# Much of pandas, and of Arrow's own compute layer, cannot take the types on the left.
_PLAINER = {"string_view": pa.large_string(), "binary_view": pa.large_binary()}
_SECONDS_IN_A_DAY = 86400
# As a key, any other extension type is its storage.
_MEANINGFUL_EXTENSIONS = ("pandas.", "arrow.uuid")
CAST_TO_TEXT = "Cast it to text, and group by that"


def is_text(arrow_type: Any) -> bool:
    return str(arrow_type) in ("string", "large_string", "string_view")


def held_by(column: Any) -> Any:
    """The chunked array behind a Series or an Index that Arrow holds."""
    return column.array.__arrow_array__()


def plain_type(arrow_type: Any) -> Any:
    """The type of what `decoded` gives."""
    if pa.types.is_dictionary(arrow_type) or pa.types.is_run_end_encoded(arrow_type):
        return plain_type(arrow_type.value_type)
    if getattr(arrow_type, "extension_name", "") == "arrow.bool8":
        return pa.bool_()
    if pa.types.is_decimal(arrow_type) and arrow_type.bit_width < 128:
        return pa.decimal128(arrow_type.precision, arrow_type.scale)
    return _PLAINER.get(str(arrow_type), arrow_type)


def decoded(column: Any) -> Any:
    """A chunked array without its encoding."""
    wanted = plain_type(column.type)
    if wanted == column.type:
        return column
    return pa.chunked_array([_decoded_chunk(chunk, wanted) for chunk in column.chunks], wanted)


def _decoded_chunk(chunk: Any, wanted: Any) -> Any:
    if pa.types.is_dictionary(chunk.type):
        return _decoded_chunk(chunk.dictionary, wanted).take(chunk.indices)
    if pa.types.is_run_end_encoded(chunk.type):
        return _decoded_chunk(pc.run_end_decode(chunk), wanted)
    return chunk if chunk.type == wanted else getattr(chunk, "storage", chunk).cast(wanted)


def with_pandas_types(schema: Any) -> Any:
    """Periods and intervals pass for their storage until pandas has told Arrow about them."""
    names = ((field.metadata or {}).get(b"ARROW:extension:name", b"") for field in schema)
    if not any(name.startswith(b"pandas.") for name in names):
        return schema
    importlib.import_module("pandas.core.arrays.arrow.extension_types")
    return pa.ipc.read_schema(schema.serialize())


def pandas_can_group(arrow_type: Any) -> bool:
    """Whether pandas can group a column that Arrow holds as this type."""
    unfit = (pa.types.is_nested, pa.types.is_interval, pa.types.is_float16, pa.types.is_null)
    is_plain = plain_type(arrow_type) == arrow_type and not hasattr(arrow_type, "storage_type")
    return is_plain and not any(check(arrow_type) for check in unfit)


def no_rows(schema: Any) -> Any:
    """`schema.empty_table()` fails for some types, even in a column that is never used."""
    return pa.Table.from_batches([], schema)


def to_pandas_keys(array: Any, name: Hashable) -> pd.Index:
    """The keys that pandas would hold for an array without an encoding."""
    kind, dtypes = array.type, {}
    if not getattr(kind, "extension_name", "pandas.").startswith(_MEANINGFUL_EXTENSIONS):
        return to_pandas_keys(decoded(_storage(array)), name)
    if pa.types.is_nested(kind):
        raise unfit_key(name, kind, "cannot be grouped", _fix_for_nested(kind))
    if pa.types.is_interval(kind):
        days, nanoseconds = interval_parts(array, name)
        array = pa.array(pd.to_timedelta(days, "D") + pd.to_timedelta(nanoseconds, "ns"))
    if pa.types.is_float16(kind):
        array = pa.array(array.to_numpy(zero_copy_only=False).astype(np.float32))
    if pa.types.is_integer(kind) and array.null_count:
        # As floats, large integers would run together.
        nullable = str(kind).replace("uint", "UInt").replace("int", "Int")
        dtypes[kind] = pd.api.types.pandas_dtype(nullable)
    try:
        values = pa.table([array], ["key"]).to_pandas(types_mapper=dtypes.get)["key"]
    except (ValueError, OverflowError) as error:  # Nanoseconds of a time, or a year past 9999.
        why = f"holds a value that Python's own type cannot ({error})"
        raise unfit_key(name, kind, why, CAST_TO_TEXT) from error
    keys: pd.Index = pd.Index(values, dtype=values.dtype, copy=False).rename(name)
    return keys


def _storage(array: Any) -> Any:
    chunks = getattr(array, "chunks", [array])
    return pa.chunked_array([chunk.storage for chunk in chunks], array.type.storage_type)


def unfit_key(name: Hashable, kind: object, why: str, fix: str) -> TypeError:
    return TypeError(f"The key {plain(name)!r} has the type {kind}, which {why}. {fix}.")


def _fix_for_nested(kind: Any) -> str:
    if pa.types.is_struct(kind):
        return "Group by its fields, from .flatten() in Arrow, or unnest() in Polars and SQL"
    if "list" in str(kind).partition("<")[0]:
        return "Group by one element, from list_element() in Arrow and SQL, or .get() in Polars"
    return CAST_TO_TEXT


def interval_parts(array: Any, label: object) -> tuple[Floats, Floats]:
    """Days, NaN if missing, and nanoseconds. DuckDB gives a difference of times in this form."""
    array = array.combine_chunks() if hasattr(array, "chunks") else array
    layout = np.dtype([("months", np.int32), ("days", np.int32), ("nanoseconds", np.int64)])
    parts = np.frombuffer(array.buffers()[1] or b"", layout, array.offset + len(array))
    parts, present = parts[array.offset :], array.is_valid().to_numpy(zero_copy_only=False)
    if parts["months"][present].any():
        raise TypeError(
            f"Column {plain(label)!r} holds months, which have no one length. Use days, or for a "
            "key, cast it to text."
        )
    return np.where(present, parts["days"], np.nan), np.where(present, parts["nanoseconds"], 0)


def interval_seconds(array: Any, label: object) -> Floats:
    days, nanoseconds = interval_parts(array, label)
    return days * _SECONDS_IN_A_DAY + nanoseconds / 1e9

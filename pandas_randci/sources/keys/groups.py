"""Which group each row is in: numbering keys, combining them, and finding them by value."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pandas_randci.common.arrays import Codes, Ints
from pandas_randci.engine import integer_keys
from pandas_randci.sources.columns.arrow_types import (
    decoded,
    held_by,
    is_text,
    pandas_can_group,
    to_pandas_keys,
)
from pandas_randci.sources.keys.arrow_text import can_hash_in_place, number_text
from pandas_randci.sources.keys.hashes import hash_keys

_NOT_A_TIME = np.iinfo(np.int64).min


@dataclass(frozen=True)
class Groups:
    codes: Codes
    keys: pd.Index | None
    """None when the rows are not grouped."""

    @classmethod
    def single(cls, rows: int) -> "Groups":
        return cls(np.zeros(rows, np.int32), None)

    def __len__(self) -> int:
        return count_of(self.keys)

    @property
    def index(self) -> pd.Index:
        """The keys of rows that are known to be grouped."""
        assert self.keys is not None
        return self.keys

    def take(self, rows: Codes) -> "Groups":
        """The groups of these rows. A row of -1 is in none."""
        return Groups(np.append(self.codes, np.int32(-1))[rows], self.keys)

    def observed(self) -> "Groups":
        """Without the groups that have no row."""
        codes, used = integer_keys.number_integers(self.codes, missing=-1)
        return Groups(codes, self.index[used])


def count_of(keys: pd.Index | None) -> int:
    return 1 if keys is None else len(keys)


def crossed(keys: Sequence[Groups]) -> Groups:
    """The combinations that occur, ordered by the first key, then by the second, and so on."""
    groups = keys[0]
    for other in keys[1:]:
        codes, left, right = integer_keys.number_pairs(groups.codes, other.codes, len(other))
        groups = Groups(codes, side_by_side([(groups.index, left), (other.index, right)]))
    return groups


def side_by_side(parts: Sequence[tuple[pd.Index, Ints]]) -> pd.MultiIndex:
    """An index with the levels of each part's distinct keys, taken at the part's positions."""
    pairs = [
        (level, codes[positions])
        for keys, positions in parts
        for level, codes in levels_and_codes(keys)
    ]
    names = [name for keys, _ in parts for name in keys.names]
    levels, codes = zip(*pairs, strict=True)
    return pd.MultiIndex(levels, codes, names=names, verify_integrity=False)


def levels_and_codes(index: pd.Index, known_distinct: bool = True) -> list[tuple[Any, Any]]:
    if isinstance(index, pd.MultiIndex):
        return list(zip(index.levels, index.codes, strict=True))
    if known_distinct and not index.hasnans:
        return [(index, np.arange(len(index), dtype=np.int32))]
    codes, _ = pd.factorize(index)
    first = np.unique(codes, return_index=True)[1][int((codes < 0).any()) :]
    return [(index[first], codes)]


def levels_of(keys: pd.Index) -> list[pd.Index]:
    return [keys.get_level_values(level) for level in range(keys.nlevels)]


def from_levels(levels: Sequence[pd.Index]) -> pd.Index:
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)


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
        if (is_long and can_hash_in_place(column)) or not pandas_can_group(column.type):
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
    return groups.take(_indices(encoded))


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
        entries = _indices(chunk)
        if offset:
            entries = np.where(entries < 0, -1, entries.astype(np.int64) + offset)
        indices.append(entries)
    entries = np.concatenate(indices) if indices else np.empty(0, np.int32)
    codes, used = integer_keys.number_integers(entries, missing=-1)
    values = to_pandas_keys(decoded(pa.chunked_array(dictionaries)), None)
    category_of_entry, categories = values.factorize()
    dtype = pd.CategoricalDtype(pd.Index(categories), column.type.ordered)
    groups = number_key(pd.Categorical.from_codes(category_of_entry[used], dtype=dtype), name)
    integer_keys.renumber(codes, groups.codes)
    return Groups(codes, groups.keys)


def merge_keys(parts: Sequence[pd.Index | None]) -> Groups:
    """The sorted groups of the parts' keys, laid end to end. None stands for ungrouped rows."""
    indexes = [part for part in parts if part is not None]
    if not indexes:
        return Groups.single(len(parts))
    by_level = zip(*map(levels_of, indexes), strict=True)
    return crossed([number_key(_joined(pieces), pieces[0].name) for pieces in by_level])


def _joined(parts: Sequence[pd.Index]) -> pd.Index:
    # A part without rows may have guessed its type.
    first, *others = [part for part in parts if len(part)] or [parts[-1]]
    if all(part.dtype == first.dtype for part in others):
        return first.append(others)
    joined = _by_value(first).append([_by_value(part) for part in others])
    if not isinstance(first, pd.CategoricalIndex):
        return joined
    categories = first.categories.append([getattr(part, "categories", part) for part in others])
    return joined.astype(pd.CategoricalDtype(categories.unique(), bool(first.ordered)))


def _by_value(level: pd.Index) -> pd.Index:
    if isinstance(level, pd.CategoricalIndex):
        return level.categories[level.codes].rename(level.name)
    return level


def sorted_by_value(groups: Groups) -> Groups:
    """In the order of the keys' values, whatever order categories or a pd.Grouper gave them."""
    levels = levels_of(groups.index)
    return crossed([number_key(_by_value(level), level.name) for level in levels]).take(
        groups.codes
    )


def resorted(groups: Groups) -> Groups:
    """Only the groups that have rows and a key, in the order that a groupby gives them."""
    groups = groups.observed()
    return merge_keys([groups.keys]).take(groups.codes)


class KeyFinder:
    def __init__(self, keys: pd.Index | None) -> None:
        self._keys = None if keys is None else _comparable(keys)

    def positions(self, keys: pd.Index | None) -> Ints:
        """-1 for a key that is not known."""
        if keys is None or self._keys is None:
            return np.zeros(1, np.int64)
        return self._keys.get_indexer(_comparable(keys)).astype(np.int64)


def _comparable(keys: pd.Index) -> pd.Index:
    """pandas would look for an interval that holds the key, and not for one that equals it."""
    levels = map(_by_value, levels_of(keys))
    return from_levels(
        [level.astype(object) if isinstance(level, pd.IntervalIndex) else level for level in levels]
    )


def find_key(key: Any, keys: pd.Index) -> int | None:
    """The position of the one group with this key, whatever type the user wrote it in."""
    try:
        found = np.atleast_1d(np.arange(len(keys))[keys.get_loc(key)])
    except (KeyError, TypeError, pd.errors.InvalidIndexError):
        # pandas tells True from 1, None from NaN and a date from its midnight; the hashes do not.
        parts = key if keys.nlevels > 1 and isinstance(key, tuple) else (key,)
        wanted = from_levels(
            [pd.Index([part], dtype=object, tupleize_cols=False) for part in parts]
        )
        found = np.flatnonzero(hash_keys(keys) == hash_keys(wanted))
    return int(found[0]) if len(found) == 1 else None

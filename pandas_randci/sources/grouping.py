"""Group codes and keys as pandas gives them. All use of pandas' private attributes is here."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci._arrays import AnyArray, Codes, Ints
from pandas_randci._checks import check_table_size
from pandas_randci.engine.numbering import number_integers


@dataclass(frozen=True)
class Groups:
    codes: Codes
    keys: pd.Index | None

    @classmethod
    def single(cls, rows: int) -> "Groups":
        return cls(np.zeros(rows, np.int32), None)

    def __len__(self) -> int:
        return 1 if self.keys is None else len(self.keys)


def selected_data(groupby: Any) -> tuple[Any, frozenset[Hashable]]:
    """The Series or frame of a groupby in its first row order, and the labels of its keys."""
    data, key_labels = groupby.obj, groupby.exclusions
    if data.ndim == 2 and groupby._selection is not None:
        data, key_labels = groupby._obj_with_exclusions, frozenset()
    first_order = _first_order(groupby)
    return (data if first_order is None else data.take(first_order)), key_labels


def _first_order(groupby: Any) -> Ints | None:
    """A pd.Grouper may have sorted the rows; this undoes it."""
    if hasattr(groupby._grouper, "bins"):
        indexer = groupby._grouper.indexer
    else:
        indexer = vars(groupby.keys).get("_indexer_deprecated") if _by_grouper(groupby) else None
    if indexer is None or len(indexer) != len(groupby.obj):
        return None
    return np.argsort(indexer)


def _by_grouper(groupby: Any) -> bool:
    return isinstance(groupby.keys, pd.Grouper)


def groups_of(groupby: Any) -> Groups:
    grouper = groupby._grouper
    if not hasattr(grouper, "bins"):
        if groupby.sort and (quick := _from_small_integers(groupby)) is not None:
            return quick
        vectors = [grouping.grouping_vector for grouping in grouper.groupings]
        if not groupby.observed:
            categorical = (vector for vector in vectors if isinstance(vector, pd.Categorical))
            check_table_size(math.prod(len(vector.categories) for vector in categorical), 1)
    keys = grouper.result_index
    if hasattr(groupby, "_reindex_output"):  # pandas 2 adds the unused categories afterwards.
        codes = grouper.group_info[0]
        numbered = pd.Series(np.arange(len(keys)), index=keys)
        complete = _with_index(groupby)._reindex_output(numbered, fill_value=-1)
        if complete is not numbered:
            old_numbers, new_numbers = complete.to_numpy(), np.full(len(keys) + 1, -1)
            new_numbers[old_numbers[old_numbers >= 0]] = np.flatnonzero(old_numbers >= 0)
            codes, keys = new_numbers[codes], complete.index
    else:
        codes = grouper.ids
    first_order = _first_order(groupby)
    return Groups((codes if first_order is None else codes[first_order]).astype(np.int32), keys)


def _with_index(groupby: Any) -> Any:
    twin = object.__new__(type(groupby))
    vars(twin).update(vars(groupby), as_index=True)
    return twin


def _from_small_integers(groupby: Any) -> Groups | None:
    """Sorted groups of one integer or categorical key, without pandas' hash table."""
    groupings = groupby._grouper.groupings
    if len(groupings) != 1 or _by_grouper(groupby):  # A pd.Grouper has its own idea of sort.
        return None
    vector, name = groupings[0].grouping_vector, groupings[0].name
    if isinstance(vector, pd.Categorical):
        # pandas 2 has already dropped the unused categories, and keeps the full set apart.
        if not groupby.observed or getattr(groupings[0], "_orig_cats", None) is not None:
            return None
        numbered = number_integers(vector.codes)
        if numbered is None or numbered[1][0] < 0:
            return None
        keys = pd.Categorical.from_codes(numbered[1], dtype=vector.dtype)
        return Groups(numbered[0], pd.CategoricalIndex(keys, name=name))
    dtype = getattr(vector, "dtype", None)
    if not (isinstance(dtype, np.dtype) and dtype.kind == "i"):
        return None
    integers: AnyArray = np.asarray(vector)
    numbered = number_integers(integers)
    return None if numbered is None else Groups(numbered[0], pd.Index(numbered[1], name=name))

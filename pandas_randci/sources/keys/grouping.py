"""Group codes and keys as pandas gives them. All use of pandas' private attributes is here."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Codes, Ints
from pandas_randci.common.checks import check_table_size
from pandas_randci.sources.keys.quick_groups import quick_groups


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
        indexer = getattr(groupby.keys, "__dict__", {}).get("_indexer_deprecated")
    if indexer is None or len(indexer) != len(groupby.obj):
        return None
    return np.argsort(indexer)


def _has_grouper(groupby: Any) -> bool:
    keys = groupby.keys if isinstance(groupby.keys, list) else [groupby.keys]
    return any(isinstance(key, pd.Grouper) for key in keys)


def groups_of(groupby: Any) -> Groups:
    grouper = groupby._grouper
    if not hasattr(grouper, "bins"):
        if (quick := _quick_groups(groupby)) is not None:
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


def groups_by_position(frame: pd.DataFrame, keys: Sequence[int]) -> Groups:
    """Grouped by the columns at these positions, since names may repeat."""
    if not keys:
        return Groups.single(len(frame))
    return groups_of(frame.groupby([frame.iloc[:, at] for at in keys], observed=True))


def _with_index(groupby: Any) -> Any:
    twin = object.__new__(type(groupby))
    vars(twin).update(vars(groupby), as_index=True)
    return twin


def _quick_groups(groupby: Any) -> Groups | None:
    (grouping, *others) = groupby._grouper.groupings
    vector = grouping.grouping_vector
    keeps_unused = isinstance(vector, pd.Categorical) and not groupby.observed
    # A pd.Grouper has its own idea of sort.
    if others or keeps_unused or not groupby.sort or _has_grouper(groupby):
        return None
    found = quick_groups(vector, grouping.name, groupby.dropna)
    if found is None:
        return None
    codes, keys = found
    # pandas has taken the unused categories out of the vector, and keeps the full set apart.
    if isinstance(keys, pd.CategoricalIndex) and grouping._orig_cats is not None:
        keys = pd.Index(pd.Categorical(keys).set_categories(grouping._orig_cats), name=keys.name)
    return Groups(codes, keys)

"""Group codes and keys as pandas gives them. All use of pandas' private attributes is here."""

import copy
import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Ints
from pandas_randci.common.checks import check_table_size
from pandas_randci.engine import integer_keys
from pandas_randci.sources.keys.groups import Groups, crossed, number_key


def data_of(groupby: Any) -> tuple[Any, Any, frozenset[Hashable]]:
    """What a groupby has selected, what it selected that from, and the labels of its keys.

    Both come in their first row order.
    """
    selected = whole = groupby.obj
    key_labels = groupby.exclusions
    if selected.ndim == 2 and groupby._selection is not None:
        selected, key_labels = groupby._obj_with_exclusions, frozenset()
    elif selected.ndim == 1 and not hasattr(groupby._grouper, "bins"):
        frames = (
            grouping.obj for grouping in groupby._grouper.groupings if grouping.obj is not None
        )
        whole = next((frame for frame in frames if frame.index.is_(selected.index)), whole)
    first_order = _first_order(groupby)
    if first_order is not None:
        selected, whole = selected.take(first_order), whole.take(first_order)
    return selected, whole, key_labels


def _first_order(groupby: Any) -> Ints | None:
    """A pd.Grouper may have sorted the rows; this undoes it."""
    if hasattr(groupby._grouper, "bins"):
        indexer = groupby._grouper.indexer
    else:
        indexer = getattr(groupby.keys, "__dict__", {}).get("_indexer_deprecated")
    if indexer is None or len(indexer) != len(groupby.obj):
        return None
    return np.argsort(indexer)


def _keys_of(groupby: Any) -> list[Any]:
    return groupby.keys if isinstance(groupby.keys, list) else [groupby.keys]


def groups_of(groupby: Any) -> Groups:
    grouper = groupby._grouper
    if not hasattr(grouper, "bins"):
        _refuse_misaligned(groupby)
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


def _with_index(groupby: Any) -> Any:
    twin = object.__new__(type(groupby))
    vars(twin).update(vars(groupby), as_index=True)
    return twin


def _quick_groups(groupby: Any) -> Groups | None:
    """None where pandas' own way is as good, or its options ask for more."""
    groupings = groupby._grouper.groupings
    is_categorical = any(
        isinstance(grouping.grouping_vector, pd.Categorical) for grouping in groupings
    )
    if len(groupby.obj) < integer_keys.LEAST_ROWS or (is_categorical and not groupby.observed):
        return None
    # A pd.Grouper has its own idea of sort.
    if not groupby.sort or any(isinstance(key, pd.Grouper) for key in _keys_of(groupby)):
        return None
    groups = crossed([number_grouping(grouping) for grouping in groupings])
    return groups if groupby.dropna or groups.codes.min() >= 0 else None


def number_grouping(grouping: Any) -> Groups:
    groups = number_key(grouping.grouping_vector, grouping.name)
    # pandas has taken the unused categories out of the vector, and keeps the full set apart.
    if isinstance(groups.keys, pd.CategoricalIndex) and grouping._orig_cats is not None:
        keys = pd.Categorical(groups.keys).set_categories(grouping._orig_cats)
        return Groups(groups.codes, pd.Index(keys, name=grouping.name))
    return groups


def group_by_one(data: Any, key: Any, dropna: bool) -> tuple[Groups, frozenset[Hashable]]:
    """The groups of one key of any kind that pandas takes, and the labels of its columns."""
    if isinstance(key, pd.Grouper):
        key = copy.copy(key)
        key._grouper = key._indexer = key._indexer_deprecated = None  # Left by its last use.
    if isinstance(key, pd.Grouper) or not dropna:
        groupby = data.groupby(key, observed=True, dropna=dropna)
        return groups_of(groupby), groupby.exclusions
    # With observed=True, pandas would first go through the rows of a categorical key.
    groupby = data.groupby(key, observed=False)
    return number_grouping(groupby._grouper.groupings[0]), groupby.exclusions


def _refuse_misaligned(groupby: Any) -> None:
    """In a list, a pd.Grouper sorts its grouping key but not the values."""
    for grouping in groupby._grouper.groupings:
        is_plain = type(grouping._orig_grouper) is pd.Grouper
        if is_plain and grouping._orig_grouper.sort and not grouping.obj.index.is_(grouping._index):
            raise ValueError(
                "pandas matches the keys of a pd.Grouper(sort=True) in a list to the wrong rows. "
                "Leave out sort=True, since the groupby sorts anyway, or pass the list as by=."
            )


def groupby_of_resampler(resampler: Any) -> tuple[Any, frozenset[Hashable]]:
    """The groupby, and the label of the column that holds the times."""
    return resampler.obj.groupby(resampler._grouper, observed=True), resampler.exclusions

"""One numbering for the keys of many batches. Keys are matched by value, whatever their storage."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Ints
from pandas_randci.sources.keys.groups import Groups, crossed, from_levels, levels_of
from pandas_randci.sources.keys.numbering import number_key


def merge_keys(parts: Sequence[pd.Index | None]) -> Groups:
    """The sorted groups of the parts' keys, laid end to end. None stands for ungrouped rows."""
    indexes = [part for part in parts if part is not None]
    if not indexes:
        return Groups.single(len(parts))
    by_level = zip(*map(levels_of, indexes), strict=True)
    return crossed([number_key(_joined(own), own[0].name) for own in by_level])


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
    inner = crossed([number_key(_by_value(own), own.name) for own in levels_of(groups.index)])
    return Groups(np.append(inner.codes, np.int32(-1))[groups.codes], inner.keys)


def resorted(groups: Groups) -> Groups:
    """Only the groups that have rows and a key, in the order that a groupby gives them."""
    groups = groups.observed()
    inner = merge_keys([groups.keys])
    return Groups(np.append(inner.codes, np.int32(-1))[groups.codes], inner.keys)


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
        [own.astype(object) if isinstance(own, pd.IntervalIndex) else own for own in levels]
    )

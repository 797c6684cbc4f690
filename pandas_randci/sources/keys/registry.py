"""Matching keys by value: one numbering for many batches, and finding a group by its key."""

from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Ints
from pandas_randci.sources.keys.grouping import groups_of
from pandas_randci.sources.keys.hashes import hash_keys


def _from_levels(levels: list[pd.Index]) -> pd.Index:
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)


def _levels(keys: pd.Index) -> list[pd.Index]:
    return [keys.get_level_values(at) for at in range(keys.nlevels)]


def _without_categories(keys: pd.Index) -> pd.Index:
    """Batches need not agree on their categories, so keys are matched by value."""
    levels = _levels(keys)
    if not any(isinstance(level, pd.CategoricalIndex) for level in levels):
        return keys
    return _from_levels(
        [
            level.categories[level.codes].rename(level.name)
            if isinstance(level, pd.CategoricalIndex)
            else level
            for level in levels
        ]
    )


def find_key(key: Any, keys: pd.Index) -> int | None:
    """The position of the one group with this key, whatever type the user wrote it in."""
    try:
        found = np.atleast_1d(np.arange(len(keys))[keys.get_loc(key)])
    except (KeyError, TypeError, pd.errors.InvalidIndexError):
        # pandas tells True from 1, None from NaN and a date from its midnight; the hashes do not.
        parts = key if keys.nlevels > 1 and isinstance(key, tuple) else (key,)
        wanted = _from_levels(
            [pd.Index([part], dtype=object, tupleize_cols=False) for part in parts]
        )
        found = np.flatnonzero(hash_keys(keys) == hash_keys(wanted))
    return int(found[0]) if len(found) == 1 else None


class KeyRegistry:
    """None stands for the one key of rows that are not grouped."""

    def __init__(self) -> None:
        self._keys: pd.Index | None = None
        self._categories: dict[int, pd.CategoricalDtype] = {}

    def __len__(self) -> int:
        return 1 if self._keys is None else len(self._keys)

    def add(self, keys: pd.Index | None) -> Ints:
        """The numbers of a batch's distinct keys, in order of first appearance."""
        if keys is None:
            return np.zeros(1, np.int64)
        self._collect_categories(keys)
        plain = _without_categories(keys)
        if self._keys is None or self._keys.empty:
            self._keys = plain
            return np.arange(len(plain))
        numbers = self.find(plain)
        new = numbers < 0
        if new.any():
            numbers[new] = len(self._keys) + np.arange(new.sum())
            self._keys = self._keys.append(plain[new])
        return numbers

    def find(self, keys: pd.Index | None) -> Ints:
        if keys is None or self._keys is None:
            return np.zeros(1, np.int64)
        return self._keys.get_indexer(_without_categories(keys)).astype(np.int64)

    def sort(self) -> tuple[pd.Index | None, Ints]:
        """Renumber as a pandas groupby would; give the keys and their former numbers."""
        if self._keys is None:
            return None, np.zeros(1, np.int64)
        levels = [
            level.astype(self._categories[at]) if at in self._categories else level
            for at, level in enumerate(_levels(self._keys))
        ]
        groups = groups_of(pd.Series(np.zeros(len(self))).groupby(levels, observed=True))
        former = np.argsort(groups.codes)
        self._keys = self._keys[former]
        return groups.keys, former

    def _collect_categories(self, keys: pd.Index) -> None:
        for at, level in enumerate(_levels(keys)):
            if isinstance(level.dtype, pd.CategoricalDtype):
                known = self._categories.setdefault(at, level.dtype)
                found = level.dtype.categories
                if not known.categories.equals(found):
                    merged = found if known.categories.empty else known.categories
                    merged = merged.append(found[~found.isin(merged)])
                    self._categories[at] = pd.CategoricalDtype(merged, known.ordered)

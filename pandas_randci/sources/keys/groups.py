"""Rows' group codes with the groups' keys, and the ways to combine them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Codes, Ints
from pandas_randci.engine.integer_keys import number_integers, number_pairs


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

    def observed(self) -> "Groups":
        """Without the groups that have no row."""
        codes, used = number_integers(self.codes, missing=-1)
        return Groups(codes, self.index[used])


def count_of(keys: pd.Index | None) -> int:
    return 1 if keys is None else len(keys)


def crossed(keys: Sequence[Groups]) -> Groups:
    """The combinations that occur, ordered by the first key, then by the second, and so on."""
    groups = keys[0]
    for other in keys[1:]:
        codes, left, right = number_pairs(groups.codes, other.codes, len(other))
        groups = Groups(codes, side_by_side([(groups.index, left), (other.index, right)]))
    return groups


def side_by_side(parts: Sequence[tuple[pd.Index, Ints]]) -> pd.MultiIndex:
    """An index with the levels of each part's distinct keys, taken at the part's positions."""
    pairs = [
        (level, own[positions])
        for keys, positions in parts
        for level, own in levels_and_codes(keys)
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
    return [keys.get_level_values(at) for at in range(keys.nlevels)]


def from_levels(levels: Sequence[pd.Index]) -> pd.Index:
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)

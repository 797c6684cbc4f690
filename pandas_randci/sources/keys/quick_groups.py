"""Sorted groups of one key, as pandas would give them but sooner."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Codes
from pandas_randci.engine.numbering import number_integers
from pandas_randci.engine.threads import map_threads, row_ranges

# With fewer rows, the gain would not repay loading two more kernels.
LEAST_ROWS = 50_000


def quick_groups(vector: Any, name: Hashable, dropna: bool) -> tuple[Codes, pd.Index] | None:
    """Each row's code and the keys that occur; None where pandas' own way is as good."""
    dtype = getattr(vector, "dtype", None)
    if dtype is None or len(vector) < LEAST_ROWS:
        return None
    if isinstance(vector, pd.Categorical):
        numbered = number_integers(vector.codes)
        if numbered is None or numbered[1][0] < 0:
            return None
        return numbered[0], pd.Index(pd.Categorical.from_codes(numbered[1], dtype=dtype), name=name)
    is_integer = isinstance(dtype, np.dtype) and dtype.kind == "i"
    if is_integer and (numbered := number_integers(np.asarray(vector))) is not None:
        return numbered[0], pd.Index(numbered[1], name=name)
    is_arrow_text = isinstance(dtype, pd.StringDtype) and dtype.storage == "pyarrow"
    if is_integer or (is_arrow_text and dropna):
        return _hashed_in_threads(pd.Index(vector, name=name, copy=False))
    return None


def _hashed_in_threads(keys: pd.Index) -> tuple[Codes, pd.Index] | None:
    from pandas_randci.engine import row_kernels

    parts = row_ranges(len(keys))
    if len(parts) == 1:
        return None
    local = map_threads(lambda rows: _factorize(keys[rows]), parts)
    numbers, distinct = local[0][1].append([own for _, own in local[1:]]).factorize(sort=True)
    new_codes = np.split(numbers, np.cumsum([len(own) for _, own in local]))
    codes = np.empty(len(keys), np.int32)

    def renumber(at: int) -> None:
        with_missing = np.append(new_codes[at], -1).astype(np.int32)
        row_kernels.renumber(codes[parts[at]], local[at][0], with_missing)

    map_threads(renumber, range(len(parts)))
    return codes, pd.Index(distinct, name=keys.name)


def _factorize(keys: pd.Index) -> tuple[Any, pd.Index]:
    if isinstance(keys.dtype, np.dtype):
        # pandas would size its hash table for the rows, which puts it far outside the cache.
        codes, distinct = pd.factorize(keys.to_numpy(), size_hint=1024)
        return codes, pd.Index(distinct)
    codes, found = keys.factorize()
    return codes, pd.Index(found)

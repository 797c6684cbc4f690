"""Finding a group by its key."""

from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.sources.keys.groups import from_levels
from pandas_randci.sources.keys.hashes import hash_keys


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

"""Numbering a long Polars Categorical by its own codes.

On 5 million rows a whole call takes twice as long if the key goes through Arrow.
"""

from typing import Any

import numpy as np

from pandas_randci.engine import integer_keys
from pandas_randci.sources.columns.arrow_types import held_by
from pandas_randci.sources.columns.values import to_series
from pandas_randci.sources.keys.groups import Groups, number_arrow_key


def is_long_categorical(series: Any) -> bool:
    import polars as pl

    return len(series) >= integer_keys.LEAST_ROWS and series.dtype == pl.Categorical


def number_categories(series: Any) -> Groups:
    import polars as pl

    physical = series.to_physical()
    if physical.null_count():
        physical = physical.cast(pl.Int64).fill_null(-1)
    codes, used = integer_keys.number_integers(physical.to_numpy(), missing=-1)
    # One row of each category, in row order, gives the keys that all the rows would.
    rows = integer_keys.first_rows(codes, len(used))
    named = number_arrow_key(held_by(to_series(series.gather(rows))), series.name or None)
    new_codes = np.empty(len(used), np.int32)
    new_codes[codes[rows]] = named.codes
    integer_keys.renumber(codes, new_codes)
    return Groups(codes, named.keys)

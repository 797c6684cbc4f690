"""Samples of unequal length, as the columns of one frame that NaN fills up."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import pandas_randci as rc
from pandas_randci.common.arrays import Floats


def filled_up(samples: list[Floats]) -> list[Floats]:
    longest = max(map(len, samples))
    return [
        np.append(own, np.full(longest - len(own), np.nan)) if len(own) < longest else own
        for own in samples
    ]


def run_without_skipping(
    function: Callable[..., pd.DataFrame],
    frame: pd.DataFrame,
    samples: list[Floats],
    options: dict[str, Any],
) -> pd.DataFrame:
    """The table under ``skipna=False``, where only a sample's own gaps count as missing."""
    table = function(frame, **options | {"skipna": True})
    has_gap = np.repeat([np.isnan(own).any() for own in samples], len(table) // len(samples))
    if has_gap.any():
        table.loc[has_gap, table.select_dtypes("float").columns] = np.nan
        table.loc[has_gap, "status"] = "missing"
        warnings.warn(
            f"{has_gap.sum():,} of {len(table):,} results have the status missing "
            "(a missing value with skipna=False).",
            rc.RandCIWarning,
            stacklevel=1,
        )
    return table

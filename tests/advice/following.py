"""Each fix that a message suggests is carried out, and must give the right value unwarned.

The fixes for keys of an unfit type are in `sources/test_key_types.py`.
"""

import io
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pandas_randci as rc

ROW = np.arange(40)
X = np.random.default_rng(0).geometric(0.1, 40) + 0.5
DF = pd.DataFrame(
    {"g": np.array(["a", "b"])[ROW % 2], "x": X, "y": ROW % 7 + 1.0, "user": ROW // 2}
)
XY = DF[["x", "y"]]
MEANS = np.array([X[::2].mean(), X[1::2].mean()])
GAP = MEANS[1] - MEANS[0]


def says(message):
    """The test settings turn our warnings into errors."""
    kinds = (TypeError, ValueError, OSError, RuntimeError, rc.RandCIWarning)
    return pytest.raises(kinds, match=message)


def works(*results):
    for result in results:
        if isinstance(result, rc.Region):
            result = result.bounds
        assert len(result)
        assert np.isfinite(pd.DataFrame(result).select_dtypes("number")).all(axis=None)


def has_mean(data, *columns, mean=X.mean(), **options):  # noqa: B008
    assert_allclose(rc.interval(data, *columns, rng=1, **options)["mean"], mean)


def gives(table, **expected):
    works(table)
    for column, values in expected.items():
        assert_allclose(table[column], values)


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def results_of_code_in(message, column):
    """What each piece of code in a message gives for `column`."""
    pieces = re.findall("`(.*?)`", str(message))
    assert pieces
    return [eval(code, {"pd": pd, "column": column}) for code in pieces]

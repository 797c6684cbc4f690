"""A request that cannot fit is refused before the work begins."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pytest
from scipy import stats

import pandas_randci as rc


def wide(groups, columns):
    """A frame that takes no memory for its values."""
    return pd.DataFrame(np.broadcast_to(1.0, (groups, columns)), copy=False)


def unused_categories():
    key = pd.Categorical.from_codes([0, 1], range(10_000))
    return pd.Series([1.0, 2.0]).groupby([key, key, key], observed=False)


def wide_dataset(groups, columns):
    values = pa.array(np.ones(groups))
    table = pa.table({"k": np.arange(groups), **{str(at): values for at in range(columns)}})
    return ds.dataset(table)


@pytest.mark.parametrize(
    ("call", "limit"),
    [
        (lambda: rc.Bootstrap("bca", 10**12), "10,000,000"),
        (lambda: rc.Multinomial(size=10**12), "2,147,483,647"),
        (lambda: rc.coverage([1, 2], replications=10**12), "10,000,000"),
        (lambda: rc.coverage(stats.norm(), n=10**12), "10,000,000"),
        (lambda: rc.interval(wide(10**5, 501), by=np.arange(10**5)), "50,000,000"),
        (lambda: rc.compare(wide(10**5, 100), by=np.arange(10**5)), "50,000,000"),
        (lambda: rc.interval(unused_categories()), "50,000,000"),
        (lambda: rc.region(wide(3, 1001)), "1,000"),
        (lambda: rc.region(wide(500, 500), by=np.arange(500), shape="ellipsoid"), "100,000,000"),
        (lambda: rc.region(wide_dataset(500, 500), by="k", shape="ellipsoid"), "100,000,000"),
    ],
)
def test_the_limit_is_stated(call, limit):
    with pytest.raises(ValueError, match=f"past the limit of {limit}"):
        call()

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pandas_randci as rc


@pytest.fixture(autouse=True)
def _no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture
def wide():
    values = np.random.default_rng(0).exponential(size=(1500, 3)).cumsum(axis=1)
    return pd.DataFrame(values, columns=["a", "b", "c"])


@pytest.fixture
def simulated():
    return rc.coverage(
        stats.expon(), n=[30, 10], methods=["signflip", "t"], replications=400, rng=1
    )


@pytest.fixture
def trial():
    """Three arms in two countries over six weeks, with several rows for each user."""
    rng = np.random.default_rng(0)
    user = rng.integers(600, size=3000)
    return pd.DataFrame(
        {
            "user": user,
            "arm": np.array(["a", "b", "c"])[user % 3],
            "country": np.array(["fr", "uk"])[user // 400],
            "week": pd.date_range("2024-01-01", periods=6, freq="7D")[rng.integers(6, size=3000)],
            "revenue": rng.lognormal(size=3000),
            "orders": 1 + rng.poisson(1, 3000),
        }
    )

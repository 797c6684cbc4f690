import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def claims():
    """Three plans of unequal size, with a skewed column that has gaps and a count column."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "plan": rng.choice(["basic", "plus", "top"], 240, p=[0.6, 0.3, 0.1]),
            "cost": rng.lognormal(size=240),
            "visits": rng.poisson(2, 240),
        }
    )
    frame.loc[::17, "cost"] = np.nan
    return frame

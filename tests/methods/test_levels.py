"""By simulation: the seed-free methods hold their level."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pandas_randci as rc
from benchmarks import differences, options
from benchmarks.datasets import Spending
from tests.support import allow_warnings, share_tolerance

pytestmark = allow_warnings


@pytest.mark.parametrize(
    ("law", "sizes", "rival"),
    [
        (Spending(), (500, 500), "signflip"),
        (stats.bernoulli(0.01), (200, 200), "hall"),
        (stats.lognorm(1), (10, 100), "t"),
        (Spending(), (200, 2000), "t"),
    ],
)
def test_our_differences_raise_at_most_5_percent_false_alarms(law, sizes, rival):
    """The rival's excess shows that the simulation is long enough to find one."""
    replications = 10_000
    rng, methods = np.random.default_rng(0), ["moderated", "calibrated", rival]
    tables = differences.intervals((law, law), sizes, replications, rng, methods)
    *ours, rivals = ((tables[1, method]["pvalue"] < 0.05).mean() for method in methods)
    assert max(ours) < 0.05 + share_tolerance(0.05, replications) < rivals


def test_moderated_holds_on_real_costs_where_calibrated_falls_short():
    """A few huge bills in one plan keep even moderated a little below the level."""
    costs = pd.read_csv(Path(__file__).parents[2] / "examples" / "data" / "health_costs.csv.gz")
    options = {"n": [10, 30, 100], "methods": ["moderated", "calibrated"], "replications": 1000}
    table = rc.coverage(costs, "cost", by="plan", rng=0, **options)
    found = table.groupby("method")["coverage"].mean()
    least = 0.93 - share_tolerance(0.93, 1000 * 3)
    assert found["calibrated"] < least < found["moderated"]


def test_a_lift_with_a_covariate_allows_for_the_error_of_the_covariates_mean():
    replications, case = 3000, options.CASES["covariate, lift of +100%"]
    table = options.measure(case, (100, 100), replications, np.random.default_rng(0))
    least = 0.95 - share_tolerance(0.95, replications)
    assert table.loc["adjusted values", "coverage"] < least < table.loc["calibrated", "coverage"]

"""False alarms of `difference` in A/A tables with a tiny arm, where no difference exists."""

import argparse
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import pandas_randci as rc
from benchmarks.datasets import RATINGS, Spending
from benchmarks.scoring import show

METHODS = ["moderated", "calibrated", "t"]
LAWS = {
    "5% convert": stats.bernoulli(0.05),
    "30% convert": stats.bernoulli(0.3),
    "ratings": RATINGS,
    "revenue": stats.lognorm(1),
    "revenue, 30% spend": Spending(0.3),
}
SIZES = [(2, 100), (3, 27), (5, 100), (10, 100)]
LEVELS = [0.05, 0.001]
SEGMENTS = 20


def pvalues(law, sizes, comparisons, rng, methods=METHODS) -> pd.DataFrame:
    """A column for each method, and a row for each comparison."""
    arm = np.tile(np.repeat([1, 0], sizes), comparisons)
    options = {"by": arm, "reference": 0, "within": np.repeat(np.arange(comparisons), sum(sizes))}
    values = pd.Series(law.rvs(len(arm), random_state=rng), dtype=float)
    return pd.DataFrame(
        {method: rc.difference(values, method=method, **options)["pvalue"] for method in methods}
    )


def false_alarms(found: pd.DataFrame) -> pd.DataFrame:
    """The share of comparisons below each level, and of tables of segments with any alarm.

    `simultaneous=True` would cover all tables together, so each gets Šidák's level by hand.
    """
    least = found.groupby(np.arange(len(found)) // SEGMENTS).min()
    shares = {f"at {level}": (found < level).mean() for level in LEVELS}
    shares[f"{SEGMENTS} segments"] = (least < 1 - 0.95 ** (1 / SEGMENTS)).mean()
    return pd.DataFrame(shares).rename_axis("method")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--comparisons", type=int, default=100_000)
    parser.add_argument("--methods", nargs="+", default=METHODS)
    options = parser.parse_args()
    warnings.simplefilter("ignore", rc.RandCIWarning)
    rng = np.random.default_rng(0)
    tables = {
        (name, *sizes): false_alarms(pvalues(law, sizes, options.comparisons, rng, options.methods))
        for name, law in LAWS.items()
        for sizes in SIZES
    }
    cells = pd.concat(tables, names=["data", "n", "n_reference"])
    show("False alarms", cells.unstack("method", sort=False), digits=4)
    worst = cells.groupby(["data", "method"], sort=False).max()
    show("The most at any of the sizes", worst.unstack("method", sort=False), digits=4)


if __name__ == "__main__":
    main()

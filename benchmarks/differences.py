"""False alarms and power of `difference` at 5%, on laws and on real columns of costs."""

import argparse
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import pandas_randci as rc
from benchmarks.datasets import Resampled, Spending
from benchmarks.grouped_tables import cost_tables
from benchmarks.scoring import misses, show

LEADING = ["moderated", "calibrated", "t"]
METHODS = [*LEADING, "signflip", "hall"]


def lognormal(sigma: float):
    """With the mean 1."""
    return stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2))


# The group's law, the reference's, and their sizes. Both laws have one mean.
LAWS = {
    "5% spend": (Spending(), Spending(), [(500, 500), (200, 2000)]),
    "1% convert": (stats.bernoulli(0.01), stats.bernoulli(0.01), [(200, 200)]),
    "lognormal(0,1)": (lognormal(1), lognormal(1), [(30, 30), (10, 100)]),
    "normal": (stats.norm(20), stats.norm(20), [(10, 10), (30, 1000)]),
    "normal, twice the spread": (stats.norm(20, 2), stats.norm(20), [(10, 100)]),
    "lognormal, σ = 1.5 and 0.5": (lognormal(1.5), lognormal(0.5), [(30, 300)]),
}
REAL_SIZES = [(300, 300), (3000, 3000), (1000, 20_000), (30, 300)]
# A rise multiplies the group's values so as to add this many standard errors. A fall divides them.
EFFECT = 3
VALUES_PER_CALL = 2_000_000


def intervals(laws, sizes, replications, rng, methods, factors=(1,)) -> dict:
    """A table for each factor of the group's values and each method, with a row for each run."""
    parts = {(factor, method): [] for factor in factors for method in methods}
    step = VALUES_PER_CALL // sum(sizes)
    for start in range(0, replications, step):
        runs = min(step, replications - start)
        samples = [law.rvs((runs, n), random_state=rng) for law, n in zip(laws, sizes, strict=True)]
        arm = np.tile(np.repeat([1, 0], sizes), runs)
        options = {"by": arm, "reference": 0, "within": np.repeat(np.arange(runs), sum(sizes))}
        for factor in factors:
            values = pd.Series(np.hstack([samples[0] * float(factor), samples[1]]).ravel())
            for method in methods:
                table = rc.difference(values, method=method, rng=rng, **options)
                parts[factor, method].append(table)
    return {key: pd.concat(found) for key, found in parts.items()}


def miss_rate(table: pd.DataFrame, truth: float) -> float:
    return misses(table, truth).any(axis=1).mean()


def on_a_column(law: Resampled, sizes, replications, rng) -> pd.DataFrame:
    rise = 1 + EFFECT * law.std() / law.mean() * np.sqrt(1 / sizes[0] + 1 / sizes[1])
    found = intervals((law, law), sizes, replications, rng, LEADING, (1, rise, 1 / rise, 2))
    rows = {
        method: {
            "false_alarms": miss_rate(found[1, method], 0),
            "power_rise": (found[rise, method]["low"] > 0).mean(),
            "power_fall": (found[1 / rise, method]["high"] < 0).mean(),
            "coverage_if_doubled": 1 - miss_rate(found[2, method], law.mean()),
        }
        for method in LEADING
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=20_000, help="a real column gets 1/50")
    replications = parser.parse_args().replications
    warnings.simplefilter("ignore", rc.RandCIWarning)
    rng, rows = np.random.default_rng(0), {}
    for name, (*laws, all_sizes) in LAWS.items():
        for sizes in all_sizes:
            found = intervals(laws, sizes, replications, rng, METHODS)
            rows[name, *sizes] = {method: miss_rate(found[1, method], 0) for method in METHODS}
    show("False alarms", pd.DataFrame.from_dict(rows, orient="index"))

    tables = {
        (table.name, *sizes): on_a_column(Resampled(table.values), sizes, replications // 50, rng)
        for table in cost_tables()
        for sizes in REAL_SIZES
    }
    cases = pd.concat(tables, names=["data", "n", "n_reference", "method"])
    show("Columns of costs", cases.groupby(["n", "n_reference", "method"], sort=False).mean())


if __name__ == "__main__":
    main()

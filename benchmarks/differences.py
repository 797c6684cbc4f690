"""False alarms, width and power of `difference` at 5%, on two groups from one population."""

import argparse
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import pandas_randci as rc
from benchmarks.datasets import Resampled, Spending, skewed_columns
from benchmarks.scoring import judge, show, summary

METHODS = ["calibrated", "t", "signflip", "hall"]
LAWS = {
    "5% spend": (Spending(), [(500, 500), (200, 2000)]),
    "1% convert": (stats.bernoulli(0.01), [(200, 200)]),
    "lognormal(0,1)": (stats.lognorm(1), [(10, 10), (30, 30), (10, 100), (30, 1000)]),
    "normal": (stats.norm(), [(10, 10), (30, 1000)]),
}
REAL_SIZES = [(10, 10), (30, 30), (100, 100), (10, 100), (30, 300)]
VALUES_PER_CALL = 2_000_000


def intervals(law, sizes, replications, rng, methods=METHODS, factor=1) -> dict[str, pd.DataFrame]:
    """Each method's table, with a segment for each replication.

    `sizes` are the group's and the reference's. The group's values are multiplied by `factor`.
    """
    parts, step = {method: [] for method in methods}, VALUES_PER_CALL // sum(sizes)
    for start in range(0, replications, step):
        runs = np.arange(start, min(start + step, replications))
        arm = np.tile(np.repeat([1, 0], sizes), len(runs))
        values = pd.Series(law.rvs(len(arm), random_state=rng) * np.where(arm, factor, 1.0))
        options = {"by": arm, "reference": 0, "within": np.repeat(runs, sum(sizes))}
        seed = int(rng.integers(2**32))
        for method, found in parts.items():
            found.append(rc.difference(values, method=method, rng=seed, **options))
    return {method: pd.concat(found) for method, found in parts.items()}


def measure(law, sizes, replications, rng, methods=METHODS) -> pd.DataFrame:
    error = law.std() * np.sqrt(1 / sizes[0] + 1 / sizes[1])
    return judge(intervals(law, sizes, replications, rng, methods), 0.0, error)


def with_false_alarms(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(coverage=1 - table["coverage"]).rename(columns={"coverage": "false_alarms"})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=20_000, help="a real column gets 1/10")
    replications = parser.parse_args().replications
    warnings.simplefilter("ignore", rc.RandCIWarning)
    columns, rng = skewed_columns(), np.random.default_rng(0)

    tables = {
        (name, *sizes): measure(law, sizes, replications, rng)
        for name, (law, all_sizes) in LAWS.items()
        for sizes in all_sizes
    }
    show("Laws", with_false_alarms(pd.concat(tables, names=["data", "n", "n_reference"])))

    doubled = intervals(stats.lognorm(1), (30, 30), replications, rng, factor=2)
    found = {method: (table["pvalue"] < 0.05).mean() for method, table in doubled.items()}
    show("Lognormal groups of 30, one of them doubled", pd.DataFrame({"power": found}))

    tables = {
        (name, *sizes): measure(Resampled(column), sizes, replications // 10, rng)
        for name, column in columns.items()
        for sizes in REAL_SIZES
    }
    cells = pd.concat(tables, names=["data", "n", "n_reference"]).reset_index()
    cells["balanced"] = cells["n"] == cells["n_reference"]
    for by in (["n", "n_reference", "method"], ["balanced", "method"]):
        table = with_false_alarms(summary(cells, by))
        show(f"{len(columns)} real columns", table.assign(worst=1 - table["worst"]))


if __name__ == "__main__":
    main()

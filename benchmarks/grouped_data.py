"""95% intervals on real grouped columns, with each group resampled as a population.

All groups of a table are drawn together, and every method sees the same samples.
"""

import argparse
import warnings

import numpy as np
import pandas as pd

import pandas_randci as rc
from benchmarks.grouped_tables import Table, cost_tables, other_tables
from benchmarks.scoring import BOOTSTRAPS, interval_score, misses, show, width_ratio
from pandas_randci.methods.moderated import Moderated

SIZES = [10, 30, 100]
METHODS = ["moderated", "calibrated", "signflip", "multinomial", "t", "bootstrap-t"]
SKEWNESS = {"under 2": 2, "2 to 6": 6, "above 6": np.inf}


def intervals(samples: np.ndarray, methods=METHODS, **options) -> dict[str, pd.DataFrame]:
    """Each method's ends, for samples of replications × groups × n."""
    replications, groups, n = samples.shape
    grouped = pd.Series(samples.ravel()).groupby(np.repeat(np.arange(replications * groups), n))
    special = {"moderated": Moderated(groups_per_table=groups), **BOOTSTRAPS}
    return {
        name: rc.interval(grouped, method=special.get(name, name), **options)[["low", "high"]]
        for name in methods
    }


def figures(tables: dict[str, pd.DataFrame], truth: float = 1.0) -> pd.DataFrame:
    """A row for each method. Widths and the score are over those of `t`."""
    rows, student = {}, tables["t"]
    for method, table in tables.items():
        missed = misses(table, truth).mean()
        rows[method] = {
            "coverage": 1 - missed.sum(),
            **missed,
            "mean_width": _mean_width(table) / _mean_width(student),
            "median_width": width_ratio(table, student),
            "score": interval_score(table, truth) / interval_score(student, truth),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")


def _mean_width(table: pd.DataFrame) -> float:
    return (table["high"] - table["low"]).mean()


def measure(table: Table, n: int, samples: int, rng, methods=METHODS, **options) -> pd.DataFrame:
    """Each group's ends are in units of its true mean, so that all groups weigh alike."""
    replications = -(-samples // len(table.groups))
    means = np.tile([group.mean() for group in table.groups], replications)
    found = intervals(table.draw(n, replications, rng), methods, rng=rng, **options)
    return figures({method: ends.div(means, axis=0) for method, ends in found.items()})


def summary(cases: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Means of the cases' shares, and medians of their ratios."""
    grouped = cases.groupby(by, sort=False)
    shares = grouped[["coverage", "miss_low", "miss_high"]].mean()
    return shares.join(grouped[["mean_width", "median_width", "score"]].median()).assign(
        least_coverage=grouped["coverage"].min(),
        mean_of_mean_widths=grouped["mean_width"].mean(),
        tables=grouped["table"].nunique(),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=400, help="a table of costs gets 10 times")
    parser.add_argument("--out", help="a CSV file for every case")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    kinds = [("costs", table, 10 * options.samples) for table in cost_tables()]
    for table in sorted(other_tables(), key=lambda table: table.skewness):
        band = next(band for band, most in SKEWNESS.items() if table.skewness <= most)
        kinds.append((band, table, options.samples))
    rng = np.random.default_rng(0)
    found = {
        (kind, table.name, n): measure(table, n, samples, rng)
        for kind, table, samples in kinds
        for n in SIZES
    }
    cases = pd.concat(found, names=["kind", "table", "n"]).reset_index()
    if options.out:
        cases.to_csv(options.out, index=False)
    show("By skewness", summary(cases, ["kind", "method"]))
    show("By skewness and n", summary(cases, ["kind", "n", "method"]))
    coverage = cases.pivot_table("coverage", ["table", "n"], "method", sort=False)
    show("Where moderated covers least", coverage.nsmallest(10, "moderated"))


if __name__ == "__main__":
    main()

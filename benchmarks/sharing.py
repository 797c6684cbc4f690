"""The price of `moderated`: unlike groups, few groups, rare events, options and huge values."""

import argparse
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

import pandas_randci as rc
from benchmarks.datasets import Spending
from benchmarks.grouped_data import figures, intervals, measure
from benchmarks.grouped_tables import Table, cost_tables, other_tables
from benchmarks.options import CASES, MEAN, clustered, orders, units, weighted
from benchmarks.options import measure as measure_option
from benchmarks.scoring import show
from pandas_randci.methods.moderated import Moderated

METHODS = ["moderated", "calibrated", "t"]
GROUPS = 10
# The generator, its option, the true value and the units in a group.
OPTIONS = {
    "per": (orders, {"per": "x"}, MEAN, [10, 30]),
    "weights": (weighted, {"weights": "w"}, np.exp(0.8), [10, 30]),
    "cluster": (clustered, {"cluster": "unit"}, MEAN, [5, 10, 50]),
}
LIFTS = ["lift", "lift, 5% spend", "lift of a clustered ratio", "covariate, lift"]


def odd_one_out(sigma: float, others: float, replications: int, rng) -> pd.DataFrame:
    """One lognormal group of 10 among 19 of another σ. All have the mean 1."""
    sigmas = np.array([sigma] + [others] * 19)[:, None]
    samples = rng.lognormal(-(sigmas**2) / 2, sigmas, (replications, 20, 10))
    return figures({method: ends[::20] for method, ends in intervals(samples, METHODS).items()})


def beside_a_huge_value(replications: int, rng) -> pd.DataFrame:
    """Nine lognormal groups of 10, when a tenth holds a value of 1,000 times the mean, or not."""
    samples, found = rng.lognormal(size=(replications, GROUPS, 10)) / MEAN, {}
    for name, first in (("without", samples[:, 0, 0].copy()), ("with", 1000)):
        samples[:, 0, 0] = first
        tables = intervals(samples, METHODS).items()
        found[name] = figures(
            {method: ends[np.arange(len(ends)) % GROUPS > 0] for method, ends in tables}
        )
    return pd.concat(found)


def hardly_any_events(replications: int, rng) -> pd.DataFrame:
    law = Spending(0.01)
    return figures(intervals(law.rvs((replications, 9, 10), rng), METHODS), law.mean())


def with_option(name: str, n: int, replications: int, rng) -> pd.DataFrame:
    draw, option, truth, _ = OPTIONS[name]
    frame = draw(units(replications * GROUPS, (n,)), rng)
    methods = {"moderated": Moderated(groups_per_table=GROUPS)}
    tables = {
        method: rc.interval(frame, "y", by="run", method=methods.get(method, method), **option)
        for method in METHODS
    }
    return figures(tables, truth)


def lifts(replications: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    cases = {name: replace(CASES[name], methods=tuple(METHODS), rivals={}) for name in LIFTS}
    return pd.concat(
        {
            (name, str(sizes)): measure_option(case, sizes, replications, rng)
            for name, case in cases.items()
            for sizes in case.sizes
        }
    )


def on_costs(tables: list[Table], samples: int, rng, **options) -> pd.DataFrame:
    cases = [
        measure(table, n, samples, rng, METHODS, **options)
        for table in tables
        for n in (10, 30, 100)
    ]
    return (
        pd.concat(cases).groupby("method", sort=False)[["coverage", "miss_low", "miss_high"]].mean()
    )


def large_samples(replications: int) -> pd.DataFrame:
    """The three most skewed columns of 10,000 rows or more, each at its own size."""
    large = [table for table in other_tables() if len(table.values) >= 10_000]
    options = {"methods": ["calibrated", "signflip", "t"], "replications": replications, "rng": 0}
    return pd.concat(
        {
            (table.name, round(table.skewness)): rc.coverage(table.values, **options)
            for table in sorted(large, key=lambda table: -table.skewness)[:3]
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=4000)
    replications = parser.parse_args().replications
    warnings.simplefilter("ignore")
    rng, costs = np.random.default_rng(0), cost_tables()
    show("A wild group among tame ones", odd_one_out(1.5, 0.3, replications, rng))
    show("A tame group among wild ones", odd_one_out(0.3, 1.5, replications, rng))
    show("Beside a huge value", beside_a_huge_value(replications, rng))
    show("1% spend, in nine groups of 10", hardly_any_events(replications, rng))
    for groups in (2, 3):
        few = [Table(table.name, table.groups[:groups]) for table in costs]
        show(f"Tables of costs, their first {groups} groups", on_costs(few, replications, rng))
    show("Tables of costs at 99%", on_costs(costs, replications, rng, confidence_level=0.99))
    found = {
        (name, n): with_option(name, n, replications, rng)
        for name, (*_, sizes) in OPTIONS.items()
        for n in sizes
    }
    show(f"Options, in tables of {GROUPS} groups", pd.concat(found))
    show("Lifts of +20%", lifts(replications))
    show("One large sample", large_samples(replications))


if __name__ == "__main__":
    main()

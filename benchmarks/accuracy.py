"""Coverage, both tails and width of every method at 95%, on laws and on real columns.

Prints the summaries behind the docs, and writes every cell to the CSV file given with --out.
"""

import argparse
import warnings

import pandas as pd
from scipy import stats

import pandas_randci as rc
from benchmarks.datasets import PAPER_LAWS, SYMMETRIC_LAWS, real_columns
from benchmarks.scoring import BOOTSTRAPS, FROM_SUMS

SIZES = [10, 20, 30, 100, 1000]
FIGURES = ["coverage", "coverage_error", "miss_low", "miss_high", "tail_error", "width_ratio"]


def measure(names: list[str], replications: int) -> pd.DataFrame:
    kinds = {
        "paper's laws": PAPER_LAWS,
        "symmetric": SYMMETRIC_LAWS,
        "real columns": real_columns(),
        "extreme": {"lognormal(0,1.5)": stats.lognorm(1.5)},
    }
    populations = {
        (kind, name): data for kind, named in kinds.items() for name, data in named.items()
    }
    methods = [BOOTSTRAPS.get(name, name) for name in names]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rc.RandCIWarning)
        tables = {
            key: rc.coverage(data, n=SIZES, methods=methods, replications=replications, rng=seed)
            for seed, (key, data) in enumerate(populations.items())
        }
    cells = pd.concat(tables, names=["kind", "data"]).reset_index()
    cells["method"] = cells["method"].replace(
        {repr(method): name for name, method in BOOTSTRAPS.items()}
    )
    return cells.assign(
        coverage_error=(cells["coverage"] - 0.95).abs(),
        tail_error=(cells["miss_low"] - 0.025).abs() + (cells["miss_high"] - 0.025).abs(),
    )


def summary(cells: pd.DataFrame) -> pd.DataFrame:
    """Means over the cells; the width is their median, and `worst` their least coverage."""
    by_method = cells.groupby("method", sort=False)
    table = by_method[FIGURES].mean().assign(width_ratio=by_method["width_ratio"].median())
    return table.assign(worst=by_method["coverage"].min())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=20_000)
    parser.add_argument("--methods", nargs="+", default=[*FROM_SUMS, *BOOTSTRAPS])
    parser.add_argument("--out")
    options = parser.parse_args()
    cells = measure(options.methods, options.replications)
    if options.out:
        cells.to_csv(options.out, index=False)
    with pd.option_context("display.float_format", "{:.3f}".format):
        for kind, part in cells.groupby("kind", sort=False):
            print(f"\n{kind} ({', '.join(part['data'].unique())}), n = 10, 20 and 30")
            print(summary(part[part["n"] <= 30]).to_string())
        for data, part in cells.groupby("data", sort=False):
            print(f"\n{data}")
            figures = ["coverage", "miss_low", "miss_high", "width_ratio"]
            print(part.pivot_table(figures, "method", "n", sort=False).to_string())


if __name__ == "__main__":
    main()

"""Every method's 95% interval on real skewed columns, each resampled as a population.

The columns come from statsmodels and from R's boot, MASS and survival, as installed.
"""

import argparse
import warnings

import numpy as np
import pandas as pd

import pandas_randci as rc
from benchmarks.datasets import Resampled, skewed_columns
from benchmarks.scoring import BOOTSTRAPS, FROM_SUMS, judge, show, summary

SIZES = [10, 30, 100]
METHODS = [*FROM_SUMS, *BOOTSTRAPS, "bounded"]
LEADING = ["calibrated", "signflip", "hall", "t"]


def measure(law: Resampled, n: int, replications: int, rng: np.random.Generator) -> pd.DataFrame:
    """Only `bounded` is told the range: from the column's least value to its greatest."""
    values = pd.Series(law.rvs(n * replications, rng))
    samples = values.groupby(np.repeat(np.arange(replications), n))
    bounds, seed = {"bounded": (law.values.min(), law.values.max())}, int(rng.integers(2**32))
    tables = {
        name: rc.interval(
            samples, method=BOOTSTRAPS.get(name, name), bounds=bounds.get(name), rng=seed
        )
        for name in METHODS
    }
    return judge(tables, law.mean(), law.std() / np.sqrt(n))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=2000)
    parser.add_argument("--out", help="a CSV file for every cell")
    options = parser.parse_args()
    warnings.simplefilter("ignore", rc.RandCIWarning)
    columns, rng = skewed_columns(), np.random.default_rng(0)
    about = pd.DataFrame(
        {name: {"rows": len(column), "skewness": column.skew()} for name, column in columns.items()}
    ).T.astype({"rows": int})
    about["band"] = pd.cut(about["skewness"].abs(), [1, 2, 6, np.inf], right=False)
    show(f"{len(about)} columns", about)
    show("Columns by size of skewness", about["band"].value_counts(sort=False).to_frame())

    tables = {
        (name, n): measure(Resampled(column), n, options.replications, rng)
        for name, column in columns.items()
        for n in SIZES
    }
    cells = pd.concat(tables, names=["data", "n"]).reset_index().join(about, on="data")
    if options.out:
        cells.to_csv(options.out, index=False)
    show("All columns and sizes", summary(cells, ["method"]))
    show("By n", summary(cells, ["n", "method"]))
    leading = cells[cells["method"].isin(LEADING)]
    show("By skewness", summary(leading.sort_values("band", kind="stable"), ["band", "method"]))
    coverage = cells.pivot_table("coverage", ["data", "n"], "method")
    show(
        "Where calibrated covers least", coverage.nsmallest(8, "calibrated")[[*LEADING, "bounded"]]
    )


if __name__ == "__main__":
    main()

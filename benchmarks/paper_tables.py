"""Tables 1 to 12 of M. M. Nasari, *Pivotal Quantities with Arbitrary Small Skewness*, again.

data/nasari_tables.csv holds the paper's figures, each from 1,000 replications. The command fails
if a coverage is more than 3.5 standard errors from the paper's, its one misprinted row aside.
"""

import argparse
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import pandas_randci as rc
from benchmarks.datasets import PAPER_LAWS

PAPER_REPLICATIONS = 1000
LARGEST_GAP = 3.5
_SOURCES = {"normal(0,1)": stats.norm(), "exponential(1)": stats.expon()}
# The paper takes the 25th and 975th of its resamples; so do boot.ci's rules with 999.
_METHODS = {"bootstrap-t": rc.Bootstrap("bootstrap-t", n_resamples=999)}


def paper_cells() -> pd.DataFrame:
    cells = pd.read_csv(Path(__file__).parent / "data" / "nasari_tables.csv")
    misprinted = (cells["table"] == 3) & (cells["data"] == "lognormal(0,1)") & (cells["n"] == 10)
    return cells.assign(misprinted=misprinted)


def bivariate_samples(
    name: str, n: int, replications: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, list[float]]:
    """Samples for one case of Tables 7 to 12, and their true mean."""
    law, rows = _SOURCES[name.split()[-1]], n * replications
    if name.startswith("MA(1)"):
        noise = law.rvs((3, rows), random_state=rng) - law.mean()
        pair, mean = noise[1:] + 0.2 * noise[:-1], [0.0, 0.0]
    else:
        values = law.rvs(rows, random_state=rng)
        pair, mean = (values, values**2), [law.mean(), law.moment(2)]
    sample = np.repeat(np.arange(replications), n)
    return pd.DataFrame({"sample": sample, "first": pair[0], "second": pair[1]}), mean


def _one_cell(name: str, n: int, method: str, replications: int, seed: int) -> list[float]:
    """Coverage, mean length and median length."""
    rng = np.random.default_rng(seed)
    if name not in PAPER_LAWS:
        samples, mean = bivariate_samples(name, n, replications, rng)
        regions = samples.randci.region(by="sample", shape="parallelepiped", method=method, rng=rng)
        return [np.mean([region.contains(mean) for region in regions.values()]), np.nan, np.nan]
    law = PAPER_LAWS[name]
    values = pd.Series(law.rvs(n * replications, random_state=rng))
    table = values.randci.interval(
        by=values.index // n, method=_METHODS.get(method, method), rng=rng
    )
    length = table["high"] - table["low"]
    covered = (table["low"] <= law.mean()) & (law.mean() <= table["high"])
    return [covered.mean(), length.mean(), length.median()]


def reproduce(
    tables: Iterable[int] = range(1, 13), replications: int = 20_000, seed: int = 0
) -> pd.DataFrame:
    """A row for each cell: the paper's figures, ours, and the gap in standard errors."""
    cells = paper_cells().rename(columns={"coverage": "paper", "mean_length": "paper_length"})
    seeds = seed * len(cells) + cells.index
    cells = cells[cells["table"].isin(list(tables))].copy()
    with warnings.catch_warnings():
        # Constant samples and unbounded intervals are part of what the paper counts.
        warnings.simplefilter("ignore", rc.RandCIWarning)
        cells[["ours", "mean_length", "median_length"]] = [
            _one_cell(cell.data, cell.n, cell.method, replications, seeds[cell.Index])
            for cell in cells.itertuples()
        ]
    variance = cells["ours"] * (1 - cells["ours"]) * (1 / PAPER_REPLICATIONS + 1 / replications)
    cells["gap"] = (cells["ours"] - cells["paper"]) / np.sqrt(variance)
    first = ["table", "data", "n", "method", "paper", "ours", "gap"]
    return cells[[*first, "paper_length", "mean_length", "median_length", "misprinted"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=20_000)
    cells = reproduce(replications=parser.parse_args().replications)
    print(cells.to_string(index=False, float_format="{:.3f}".format, na_rep=""))
    gaps = cells.loc[~cells["misprinted"], "gap"]
    print(
        f"\n{len(gaps)} cells besides the misprinted row: the largest gap is "
        f"{gaps.abs().max():.2f} standard errors, and their root mean square is "
        f"{np.sqrt((gaps**2).mean()):.2f}."
    )
    sys.exit(int(gaps.abs().max() > LARGEST_GAP))


if __name__ == "__main__":
    main()

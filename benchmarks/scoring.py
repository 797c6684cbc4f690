"""The methods that the accuracy benchmarks try, and the figures that judge their 95% intervals."""

import numpy as np
import pandas as pd

import pandas_randci as rc

FROM_SUMS = [
    *("calibrated", "signflip", "hall", "t", "z"),
    *("multinomial", "multinomial-limit", "chi2", "bernoulli", "gaussian"),
]
BOOTSTRAPS = {
    kind: rc.Bootstrap(kind, n_resamples=999)
    for kind in ("bootstrap-t", "bca", "percentile", "basic")
}
MISS = 0.05
# Power is against the two values this many true standard errors from the truth.
FALSE_BY = 3


def misses(table: pd.DataFrame, truth: float) -> pd.DataFrame:
    """Whether each interval lies above the truth, and whether below."""
    assert table[["low", "high"]].notna().all(axis=None)
    return pd.DataFrame({"miss_low": table["low"] > truth, "miss_high": table["high"] < truth})


def width_ratio(table: pd.DataFrame, student: pd.DataFrame) -> float:
    """The median over the samples. A constant sample has no ratio."""
    return ((table["high"] - table["low"]) / (student["high"] - student["low"])).median()


def interval_score(table: pd.DataFrame, truth: float) -> float:
    """The mean of the width plus 2/α times the distance by which it misses. Lower is better."""
    low, high = table["low"], table["high"]
    return (high - low + 2 / MISS * np.maximum(0, np.maximum(low - truth, truth - high))).mean()


def judge(tables: dict[str, pd.DataFrame], truth: float, error: float) -> pd.DataFrame:
    """A row of figures for each method's intervals. `error` is the estimate's standard error."""
    rows = {}
    for method, table in tables.items():
        missed = misses(table, truth).mean()
        false_values = truth - FALSE_BY * error, truth + FALSE_BY * error
        rows[method] = {
            "coverage": 1 - missed.sum(),
            **missed,
            "worse_end": missed.max(),
            "width_ratio": width_ratio(table, tables["t"]),
            "power": np.mean([misses(table, value).any(axis=1).mean() for value in false_values]),
            "score_ratio": interval_score(table, truth) / interval_score(tables["t"], truth),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")


def summary(cells: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Means of the cells' shares, medians of their ratios, and their `worst` coverage."""
    return cells.groupby(by, sort=False, observed=True).agg(
        coverage=("coverage", "mean"),
        worst=("coverage", "min"),
        worse_end=("worse_end", "mean"),
        width_ratio=("width_ratio", "median"),
        power=("power", "mean"),
        score_ratio=("score_ratio", "median"),
    )


def show(title: str, table: pd.DataFrame, digits: int = 3) -> None:
    text = table.to_string(float_format=lambda figure: f"{figure:.{digits}f}")
    print(f"\n{title}\n{text}", flush=True)

"""Grouped intervals beside the count, mean and std of pandas, Polars and DuckDB, as time ratios.

Each peer works on its own copy of the data. Name kinds of key to run only those.
"""

import sys
from functools import partial

import duckdb
import numpy as np
import pandas as pd
import polars as pl

import pandas_randci as rc
from benchmarks.measuring import best_times, print_setting

ROWS = 10_000_000
KINDS = ("integer", "text", "categorical", "date", "two keys")


def frames(kind: str, groups: int) -> tuple[pd.DataFrame, pl.DataFrame]:
    rng = np.random.default_rng(0)
    codes = rng.integers(0, groups, ROWS)
    names = [f"customer {at}" for at in range(groups)]
    keys = {
        "integer": lambda: {"key": codes},
        "text": lambda: {"key": pd.array(names, "str").take(codes)},
        "categorical": lambda: {"key": pd.Categorical.from_codes(codes, names)},
        "date": lambda: {"key": codes.astype("datetime64[D]").astype("datetime64[us]")},
        "two keys": lambda: {"key": codes // 10, "other": pd.array(names, "str").take(codes % 10)},
    }[kind]()
    frame = pd.DataFrame({**keys, "x": rng.lognormal(size=ROWS)})
    own = pl.from_pandas(frame)
    return frame, own.cast({"key": pl.Date}) if kind == "date" else own


def ratios(kind: str, groups: int) -> dict[str, dict[str, float]]:
    frame, own = frames(kind, groups)
    by, x = [name for name in frame.columns if name != "x"], pl.col("x")
    with duckdb.connect() as connection:
        # From pandas a categorical becomes an ENUM, and from Polars a date becomes a DATE.
        copy = connection.from_df(frame) if kind == "categorical" else connection.from_arrow(own)
        copy.create("data")
        table, keys = connection.table("data"), ", ".join(by)
        pandas, polars, duck, *ours = best_times(
            lambda: frame.groupby(by, observed=True)["x"].agg(["count", "mean", "std"]),
            lambda: own.group_by(by).agg(n=x.count(), mean=x.mean(), std=x.std()),
            lambda: table.aggregate(f"{keys}, count(x), avg(x), stddev(x)", keys).to_arrow_table(),
            *(
                partial(rc.interval, data, "x", by=by, method=method, rng=1)
                for data in (frame, own)
                for method in ("signflip", "calibrated", "moderated")
            ),
            rounds=4,
        )
    return {
        source: {
            "Polars ms": 1000 * polars,
            "DuckDB ms": 1000 * duck,
            "default/pandas": default / pandas,
            "default/Polars": default / polars,
            "calibrated/Polars": calibrated / polars,
            "calibrated/DuckDB": calibrated / duck,
            "moderated/DuckDB": moderated / duck,
        }
        for source, (default, calibrated, moderated) in {
            "pandas": ours[:3],
            "Polars": ours[3:],
        }.items()
    }


def main() -> None:
    print_setting()
    rows = {
        (kind, groups, source): row
        for kind in sys.argv[1:] or KINDS
        for groups in (100, 100_000)
        for source, row in ratios(kind, groups).items()
    }
    table = pd.DataFrame(rows).T.rename_axis(["key", "groups", "our input"])
    print(table.to_string(float_format="{:.2f}".format))


if __name__ == "__main__":
    main()

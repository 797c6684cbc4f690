"""Our query inside DuckDB and a LazyFrame, over that engine's own count, mean and std.

Name jobs to run only those: groups, clusters, columns.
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
METHODS = ("calibrated", "moderated")
X = pl.col("x")


def stored(connection: duckdb.DuckDBPyConnection, frame: pl.DataFrame) -> duckdb.DuckDBPyRelation:
    # Only from pandas does a categorical become an ENUM.
    has_enum = any(kind == pl.Enum for kind in frame.dtypes)
    copy = connection.from_df(frame.to_pandas()) if has_enum else connection.from_arrow(frame)
    copy.create("data")
    return connection.table("data")


def ratios(frame: pl.DataFrame, sql: str, plain: pl.LazyFrame, ours: partial) -> dict[str, float]:
    found = {}
    with duckdb.connect() as connection:
        peers = {
            "DuckDB": (stored(connection, frame), lambda: connection.sql(sql).to_arrow_table()),
            "LazyFrame": (frame.lazy(), plain.collect),
        }
        for engine, (data, peer) in peers.items():
            calls = (partial(ours, data, method=method) for method in METHODS)
            base, *times = best_times(peer, *calls, rounds=4)
            found[f"{engine} ms"] = 1000 * base
            for method, time in zip(METHODS, times, strict=True):
                found[f"{engine} {method}"] = time / base
    return found


def by_groups(kind: str, groups: int) -> dict[str, float]:
    rng = np.random.default_rng(0)
    key = pl.Series(rng.integers(0, groups, ROWS))
    if kind != "integer":
        names = [f"customer {number}" for number in range(groups)]
        key = pl.Series(names, dtype=pl.Enum(names) if kind == "ENUM" else pl.String).gather(key)
    frame = pl.DataFrame({"key": key, "x": rng.lognormal(size=ROWS)})
    plain = frame.lazy().group_by("key").agg(n=X.count(), mean=X.mean(), std=X.std())
    sql = "select key, count(x), avg(x), stddev(x) from data group by key"
    return ratios(frame, sql, plain, partial(rc.interval, columns="x", by="key"))


def by_clusters(users: int) -> dict[str, float]:
    rng = np.random.default_rng(0)
    user = rng.integers(0, users, ROWS)
    frame = pl.DataFrame({"user": user, "arm": user % 2, "x": rng.lognormal(size=ROWS)})
    means = frame.lazy().group_by("arm", "user").agg(X.mean())
    plain = means.group_by("arm").agg(n=X.count(), mean=X.mean(), std=X.std())
    sql = (
        "select arm, count(x), avg(x), stddev(x) from "
        '(select arm, avg(x) as x from data group by arm, "user") group by arm'
    )
    return ratios(frame, sql, plain, partial(rc.lift, columns="x", by="arm", cluster="user"))


def seconds_for_columns(columns: int, rows: int = 200_000) -> float:
    rng = np.random.default_rng(0)
    values = {f"x{number}": rng.lognormal(size=rows) for number in range(columns)}
    with duckdb.connect() as connection:
        table = stored(connection, pl.DataFrame({"key": np.arange(rows) % 100, **values}))
        return best_times(partial(rc.interval, table, by="key", method="calibrated"), rounds=3)[0]


def main() -> None:
    print_setting()
    jobs, rows = sys.argv[1:] or ("groups", "clusters", "columns"), {}
    if "groups" in jobs:
        for kind in ("integer", "text", "ENUM"):
            rows |= {f"{count:,} {kind} keys": by_groups(kind, count) for count in (30, 100_000)}
    if "clusters" in jobs:
        rows |= {f"lift, {count:,} users": by_clusters(count) for count in (100_000, 1_000_000)}
    if rows:
        print(pd.DataFrame(rows).T.to_string(float_format="{:.2f}".format))
    if "columns" in jobs:
        few, many = seconds_for_columns(20), seconds_for_columns(200)
        print(f"200 columns over 20 inside DuckDB: {many / few:.1f} ({few:.2f} s, {many:.2f} s)")


if __name__ == "__main__":
    main()

"""Our time inside Spark and PostgreSQL, over the engine's own grouped count, mean and std.

Needs what `make test-engines` installs. Run with `python -m benchmarks.servers`.
"""

import argparse
import functools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa

import pandas_randci as rc
from benchmarks.measuring import best_times, print_setting
from tests import engines

METHODS = ("calibrated", "moderated")
MANY_GROUPS = 10_000
ROWS_PER_USER = 10


def visits(rows: int) -> pa.Table:
    rng = np.random.default_rng(0)
    user = rng.integers(0, rows // ROWS_PER_USER, rows)
    return pa.table(
        {
            "few": rng.integers(0, 30, rows),
            "many": rng.integers(0, MANY_GROUPS, rows),
            "person": user,
            "arm": user % 2,
            "revenue": rng.lognormal(size=rows),
        }
    )


def spark_summary(frame: Any, key: str, unit: str | None = None) -> object:
    from pyspark.sql import functions

    if unit:
        frame = frame.groupBy(key, unit).agg(functions.mean("revenue").alias("revenue"))
    figures = (figure("revenue") for figure in (functions.count, functions.mean, functions.stddev))
    return frame.groupBy(key).agg(*figures).toArrow()


def ibis_summary(table: Any, key: str, unit: str | None = None) -> object:
    if unit:
        table = table.group_by(key, unit).agg(revenue=table.revenue.mean())
    revenue = table.revenue
    return table.group_by(key).agg(revenue.count(), revenue.mean(), revenue.std()).to_pyarrow()


def print_ratios(engine: str, query: Any, summary: Callable[..., object], rounds: int) -> None:
    cases = {
        "30 groups": (rc.interval, "few", None),
        f"{MANY_GROUPS:,} groups": (rc.interval, "many", None),
        "lift with cluster=": (rc.lift, "arm", "person"),
    }
    for work, (call, key, unit) in cases.items():
        ours = functools.partial(call, query, "revenue", by=key, cluster=unit)
        peer, *times = best_times(
            functools.partial(summary, query, key, unit),
            *(functools.partial(ours, method=method) for method in METHODS),
            rounds=rounds,
        )
        ratios = " | ".join(f"{time / peer:.1f}" for time in times)
        print(f"| {engine} | {work} | {peer:.2f} | {ratios} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", rc.RandCIWarning)
    table = visits(arguments.rows)
    print_setting()
    print(f"{arguments.rows:,} rows; for a lift, the engine takes each user's mean first.\n")
    print("| engine | work | its own, s |", *(f"`{method}` ÷ its own |" for method in METHODS))
    print("|---|---|" + "---|" * (1 + len(METHODS)))
    with engines.postgres() as load:
        query = load(table)
        query.get_backend().raw_sql("VACUUM ANALYZE")
        print_ratios("PostgreSQL", query, ibis_summary, arguments.rounds)
    with engines.spark(for_tiny_tables=False) as load:
        print_ratios("Spark", load(table), spark_summary, arguments.rounds)


if __name__ == "__main__":
    main()

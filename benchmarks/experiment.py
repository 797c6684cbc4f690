"""`experiment` with ten metrics of 10 million users, over tea-tasting's time for the same."""

from functools import partial

import duckdb
import ibis
import numpy as np
import pandas as pd
import tea_tasting as tt

import pandas_randci as rc
from benchmarks.measuring import best_times, print_setting

ROWS = 10_000_000
MEANS = ("converted", "sessions", "orders", "revenue", "minutes", "refunds")
RATIOS = (("revenue", "orders"), ("orders", "sessions"))
ADJUSTED = ("revenue", "minutes")
WITH_A_GAP = "mixed, with a missing covariate"


def users() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    level, sessions = rng.lognormal(size=ROWS), 1 + rng.poisson(2, ROWS)
    orders = rng.binomial(sessions, 0.2)
    return pd.DataFrame(
        {
            "arm": rng.integers(0, 2, ROWS),
            "converted": (orders > 0).astype(float),
            "sessions": sessions,
            "orders": orders,
            "revenue": orders * level * rng.gamma(4, size=ROWS),
            "minutes": level * rng.gamma(2, size=ROWS),
            "refunds": (rng.random(ROWS) < 0.01) * level,
            "clicks": rng.poisson(3 * level),
            "returned": (rng.random(ROWS) < 0.4).astype(float),
            "latency": rng.lognormal(5, 0.7, ROWS),
            "before": level * rng.gamma(4, size=ROWS),
        }
    )


def mixed() -> tuple[list, dict]:
    """Six means, two ratios and two means with a covariate, for us and for tea-tasting."""
    ours, theirs = list(MEANS), {column: tt.Mean(column) for column in MEANS}
    for column, per in RATIOS:
        ours.append(rc.Metric(column, per=per))
        theirs[f"{column} per {per}"] = tt.RatioOfMeans(column, per)
    for column in ADJUSTED:
        ours.append(rc.Metric(column, covariate="before", name=f"adjusted {column}"))
        theirs[f"adjusted {column}"] = tt.Mean(column, "before")
    return ours, theirs


def main() -> None:
    print_setting()
    frame = users()
    means = [name for name in frame.columns if name != "arm"]
    jobs = {"ten means": (means, {name: tt.Mean(name) for name in means}), "mixed": mixed()}
    jobs[WITH_A_GAP] = mixed()
    with duckdb.connect() as connection:
        connection.from_df(frame).create("users")
        through_ibis = ibis.duckdb.from_connection(connection).table("users")
        places = {"pandas": (frame, frame), "DuckDB": (connection.table("users"), through_ibis)}
        for job, (ours, theirs) in jobs.items():
            if job == WITH_A_GAP:
                frame.loc[0, "before"] = np.nan
                connection.execute("update users set before = null where rowid = 0")
            for place, (data, their_data) in places.items():
                time, peer = best_times(
                    partial(rc.experiment, data, ours, by="arm", reference=0),
                    partial(tt.Experiment(theirs, variant="arm").analyze, their_data),
                    rounds=3,
                )
                print(f"{job}, {place}: {time / peer:.2f} ({time:.2f} s, tea-tasting {peer:.2f} s)")


if __name__ == "__main__":
    main()

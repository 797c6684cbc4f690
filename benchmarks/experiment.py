"""`experiment` with ten metrics of 10 million users, over tea-tasting's time for the same."""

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
            "before": level * rng.gamma(4, size=ROWS),
        }
    )


def main() -> None:
    print_setting()
    ours = [
        *MEANS,
        *(rc.Metric(column, per=per) for column, per in RATIOS),
        *(rc.Metric(column, covariate="before", name=f"adjusted {column}") for column in ADJUSTED),
    ]
    theirs = tt.Experiment(
        {
            **{column: tt.Mean(column) for column in MEANS},
            **{f"{column} per {per}": tt.RatioOfMeans(column, per) for column, per in RATIOS},
            **{f"adjusted {column}": tt.Mean(column, "before") for column in ADJUSTED},
        },
        variant="arm",
    )
    frame = users()
    with duckdb.connect() as connection:
        connection.from_df(frame).create("users")
        places = {
            "a pandas frame": (frame, frame),
            "DuckDB": (
                connection.table("users"),
                ibis.duckdb.from_connection(connection).table("users"),
            ),
        }
        for place, (data, their_data) in places.items():
            time, peer = best_times(
                lambda data=data: rc.experiment(data, ours, by="arm", reference=0),
                lambda data=their_data: theirs.analyze(data),
                rounds=3,
            )
            print(f"{place}: {time / peer:.2f} ({time:.2f} s, tea-tasting {peer:.2f} s)")


if __name__ == "__main__":
    main()

"""The processor time of `moderated` over that of `calibrated`: the least of several runs each."""

import functools
import time
import warnings

import numpy as np
import pandas as pd

import pandas_randci as rc
from benchmarks.scoring import show

SHAPES = [(1_000_000, 100), (1_000_000, 100_000), (3_000_000, 1_000_000), (10_000_000, 1_000_000)]
CALLS = {
    "interval": functools.partial(rc.interval, by="group"),
    "test": functools.partial(rc.test, by="group", popmean=1.6),
    "lift": functools.partial(rc.lift, by="arm", reference=0, within="segment"),
}
RUNS = 5


def ratio(call, rows: pd.DataFrame) -> float:
    least = dict.fromkeys(["moderated", "calibrated"], np.inf)
    for method in list(least) * RUNS:
        start = time.process_time()
        call(rows, "cost", method=method)
        least[method] = min(least[method], time.process_time() - start)
    return least["moderated"] / least["calibrated"]


def main() -> None:
    warnings.simplefilter("ignore", rc.RandCIWarning)
    rng, found = np.random.default_rng(0), {}
    for size, groups in SHAPES:
        group = rng.integers(0, groups, size)
        rows = pd.DataFrame({"group": group, "arm": group % 2, "segment": group // 2})
        rows["cost"] = rng.lognormal(size=size)
        found[size, groups] = {name: ratio(call, rows) for name, call in CALLS.items()}
    table = pd.DataFrame.from_dict(found, orient="index").rename_axis(["rows", "groups"])
    show("moderated over calibrated", table, digits=2)


if __name__ == "__main__":
    main()

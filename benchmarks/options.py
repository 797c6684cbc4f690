"""Coverage and both ends' misses at 95% with each option, on skewed data with a known answer.

`t` is the delta method, and for a lift Fieller's interval. Each replication is a `run`.
"""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import pandas_randci as rc
from benchmarks.datasets import Spending
from benchmarks.scoring import misses, show, width_ratio

METHODS = ["calibrated", "t", "signflip"]
RUNS_PER_CALL = 1000
LOGNORMAL = stats.lognorm(1)
MEAN = LOGNORMAL.mean()
LIFT = 0.2
COUNTED = stats.nbinom(0.5, 0.2)


def units(runs: int, sizes: tuple[int, ...]) -> pd.DataFrame:
    """A row for each unit. Arm 0 is the reference, and has the last size."""
    arm = np.tile(np.repeat(np.arange(len(sizes))[::-1], sizes), runs)
    run, unit = np.divmod(np.arange(len(arm)), sum(sizes))
    return pd.DataFrame({"run": run, "arm": arm, "unit": unit})


def plain(frame, rng, law=LOGNORMAL, lift=LIFT):
    return frame.assign(y=law.rvs(len(frame), random_state=rng) * (1 + lift * frame["arm"]))


def orders(frame, rng):
    """Each user has a lognormal price, and a skewed count of orders."""
    count = 1 + rng.poisson(rng.lognormal(size=len(frame)))
    return frame.assign(y=count * rng.lognormal(size=len(frame)), x=count)


def weighted(frame, rng):
    """Large values tend to weigh more: the weighted mean is exp(0.8)."""
    first, second = rng.normal(size=(2, len(frame)))
    return frame.assign(y=np.exp(first), w=np.exp(0.3 * first + 0.6 * second))


def tallied(frame, rng):
    frame = frame.assign(y=COUNTED.rvs(len(frame), random_state=rng))
    return frame.groupby(["run", "y"], as_index=False).size()


def clustered(frame, rng):
    """Clusters of lognormal size, each with a lognormal price for the orders `x` of its rows."""
    rows = np.ceil(rng.lognormal(0.5, 1, len(frame))).astype(int)
    price = np.repeat(rng.lognormal(size=len(frame)), rows)
    frame = frame.loc[frame.index.repeat(rows)].reset_index(drop=True)
    price *= rng.exponential(size=len(frame)) * (1 + LIFT * frame["arm"].to_numpy())
    count = 1 + rng.poisson(1, len(frame))
    return frame.assign(y=price, revenue=price * count, x=count)


def segmented(frame, rng):
    """Five segments, and no effect in any."""
    return plain(frame, rng, lift=0).assign(segment=frame["unit"] % 5)


def matched(frame, rng):
    """A unit has a lognormal level, which both its values share."""
    frame = frame.assign(unit=frame["unit"] % (frame["unit"].max() // 2 + 1))
    pair = frame.groupby(["run", "unit"]).ngroup()
    level = rng.lognormal(size=pair.max() + 1)[pair]
    return frame.assign(y=level * rng.gamma(4, 1 / 4, len(frame)) * (1 + LIFT * frame["arm"]))


def with_history(frame, rng):
    """The value and the covariate `q` share a lognormal level."""
    level, noise = rng.lognormal(size=len(frame)), rng.gamma(4, 1 / 4, (2, len(frame)))
    return frame.assign(y=level * noise[0] * (1 + LIFT * frame["arm"]), q=level * noise[1])


def shifted(frame, rng):
    """The covariate explains 95% of the variance, and the treatment adds the mean: +100%."""
    q = rng.lognormal(size=len(frame))
    return frame.assign(y=q + rng.normal(0, 0.5, len(frame)) + MEAN * frame["arm"], q=q)


def delta_lift(frame, column="y", **options):
    """The estimate ± Student's quantile × the delta method's error."""
    table = rc.interval(frame, column, by=["arm", "run"], method="t", **options)
    a, b = table.loc[1], table.loc[0]
    ratio = a["mean"] / b["mean"]
    own, other = a["std"] ** 2 / a["n"], (ratio * b["std"]) ** 2 / b["n"]
    df = (own + other) ** 2 / (own**2 / (a["n"] - 1) + other**2 / (b["n"] - 1))
    half = stats.t.isf(0.025, df) * np.sqrt(own + other) / b["mean"].abs()
    return pd.DataFrame({"low": ratio - 1 - half, "high": ratio - 1 + half})


def ignoring_clusters(frame):
    return rc.interval(frame, "y", by="run", method="calibrated")


def lift_of_adjusted_values(frame):
    """Takes the covariate's pooled mean as known, which it is not."""
    pair = frame[["y", "q"]] - frame.groupby(["run", "arm"])[["y", "q"]].transform("mean")
    products = pair.mul(pair["q"], axis=0).groupby(frame["run"]).transform("sum")
    centred = frame["q"] - frame.groupby("run")["q"].transform("mean")
    adjusted = frame.assign(y=frame["y"] - products["y"] / products["q"] * centred)
    return rc.lift(adjusted, "y", by="arm", reference=0, within="run")


@dataclass(frozen=True)
class Case:
    draw: Callable
    call: Callable
    truth: float
    sizes: list[tuple[int, ...]]
    rivals: dict[str, Callable] = field(default_factory=dict)
    methods: tuple[str, ...] = tuple(METHODS)


interval = partial(rc.interval, columns="y", by="run")
difference = partial(rc.difference, columns="y", by="arm", reference=0, within="run")
lift = partial(rc.lift, columns="y", by="arm", reference=0, within="run")
RATIO = {"per": "x", "cluster": "unit"}
DELTA, ADJUSTED = {"plain delta": delta_lift}, {"adjusted values": lift_of_adjusted_values}
# simultaneous=True would cover all runs together, so each run gets Šidák's level by hand.
segments = partial(difference, within=["run", "segment"], confidence_level=0.95 ** (1 / 5))
pairs = partial(
    rc.difference, columns="y", by="arm", within="run", confidence_level=0.95 ** (1 / 6)
)

CASES = {
    "per": Case(orders, partial(interval, per="x"), MEAN, [(30,), (300,)]),
    "weights": Case(weighted, partial(interval, weights="w"), np.exp(0.8), [(30,), (300,)]),
    "counts": Case(
        tallied, partial(interval, counts="size"), COUNTED.mean(), [(30,)], {}, ("calibrated", "t")
    ),
    "cluster": Case(
        clustered,
        partial(interval, cluster="unit"),
        MEAN,
        [(10,), (50,), (300,)],
        {"clusters ignored": ignoring_clusters},
    ),
    "lift": Case(plain, lift, LIFT, [(30, 30), (30, 300), (300, 30)], DELTA),
    "lift, 5% spend": Case(partial(plain, law=Spending()), lift, LIFT, [(500, 500)], DELTA),
    "lift of a clustered ratio": Case(
        clustered,
        partial(lift, columns="revenue", **RATIO),
        LIFT,
        [(50, 50), (30, 300)],
        {"plain delta": partial(delta_lift, column="revenue", **RATIO)},
    ),
    "5 segments, simultaneous": Case(segmented, segments, 0, [(150, 150), (100, 500)]),
    "every pair, simultaneous": Case(partial(plain, lift=0), pairs, 0, [(20, 40, 80, 160)]),
    "paired difference": Case(
        matched, partial(difference, paired="unit"), LIFT * MEAN, [(30, 30), (100, 100)]
    ),
    "paired lift": Case(matched, partial(lift, paired="unit"), LIFT, [(30, 30)]),
    "covariate, difference": Case(
        with_history,
        partial(difference, covariate="q"),
        LIFT * MEAN,
        [(10, 10), (30, 30), (200, 200), (30, 300)],
    ),
    "covariate, lift": Case(
        with_history, partial(lift, covariate="q"), LIFT, [(30, 30), (200, 200)], ADJUSTED
    ),
    "covariate, lift of +100%": Case(
        shifted, partial(lift, covariate="q"), 1.0, [(30, 30), (200, 200)], ADJUSTED
    ),
}


def measure(case: Case, sizes: tuple[int, ...], replications: int, rng) -> pd.DataFrame:
    """A run with several intervals misses if any of them does."""
    parts = {name: [] for name in (*case.methods, *case.rivals)}
    for start in range(0, replications, RUNS_PER_CALL):
        frame = case.draw(units(min(RUNS_PER_CALL, replications - start), sizes), rng)
        frame["run"] += start
        seed = int(rng.integers(2**32))
        for method in case.methods:
            parts[method].append(case.call(frame, method=method, rng=seed))
        for name, rival in case.rivals.items():
            parts[name].append(rival(frame))
    tables = {name: pd.concat(found) for name, found in parts.items()}
    rows = {}
    for name, table in tables.items():
        missed = misses(table, case.truth).groupby("run").any()
        rows[name] = {
            "coverage": 1 - missed.any(axis=1).mean(),
            **missed.mean(),
            "width_ratio": width_ratio(table.reset_index(), tables["t"].reset_index()),
            "infinite": np.isinf(table["high"] - table["low"]).mean(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=10_000)
    parser.add_argument("--only", default="", help="the cases whose names hold this text")
    options = parser.parse_args()
    warnings.simplefilter("ignore", rc.RandCIWarning)
    for seed, (name, case) in enumerate(CASES.items()):
        if options.only in name:
            rng = np.random.default_rng(seed)
            tables = {str(own): measure(case, own, options.replications, rng) for own in case.sizes}
            show(name, pd.concat(tables, names=["sizes", "method"]))


if __name__ == "__main__":
    main()

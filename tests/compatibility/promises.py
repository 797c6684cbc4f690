"""What a release promises, through its public names alone.

Run as a script, under a release, it records them: see scripts/pin_release.py. Later releases must
run the same code with the same outcome, so add to it and never change a case.
"""

import inspect
import json
import pickle
import sys
import warnings
from functools import partial
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from scipy import stats

import pandas_randci as rc
import r_bridge

SEED = 7
ROWS = np.arange(36)
# Skewed values that owe nothing to a random generator.
DATA = pd.DataFrame(
    {
        "plan": np.array(["basic", "plus", "top"])[ROWS % 3],
        "cost": (ROWS * 7919 % 1009 / 100.0) ** 3,
        "visits": ROWS * 31 % 7,
    }
)
WAITS = pd.DataFrame({"wait": pd.to_timedelta(DATA["cost"], unit="min"), "visits": DATA["visits"]})
SHAPES = ("rectangle", "parallelepiped", "ellipsoid")
METHODS = (
    *("signflip", "hall", "t", "z", "multinomial", "multinomial-limit", "chi2", "bernoulli"),
    *("gaussian", "bootstrap-t", "bca", "percentile", "basic"),
)
grouped = DATA.groupby("plan")

CASES = {
    "interval": lambda: grouped.randci.interval(rng=SEED),
    "interval, flat": lambda: DATA.groupby("plan", as_index=False).randci.interval(rng=SEED),
    "interval, timedeltas": lambda: WAITS.randci.interval("wait", rng=SEED),
    "interval, options": lambda: grouped.randci.interval(
        "cost", confidence_level=0.9, alternative="less", bounds=(0, 600), simultaneous=True, rng=1
    ),
    "test": lambda: grouped.randci.test(popmean={"cost": 200, "visits": 2}, rng=SEED),
    **{
        f"difference, {method}": partial(
            rc.difference, grouped, reference="basic", method=method, rng=SEED
        )
        for method in ("signflip", "hall", "t")
    },
    "compare": lambda: grouped.randci.compare("cost", rng=SEED),
    "compare, every method": lambda: DATA.randci.compare("cost", methods=METHODS, rng=SEED),
    "coverage": lambda: DATA.randci.coverage("cost", n=[5, 9], replications=100, rng=SEED),
    "weights": lambda: grouped.randci.weights("cost", rng=SEED),
    "tradeoff": lambda: rc.theory.tradeoff("multinomial", [1.2, 1.32, 2], n=30),
    **{shape: partial(rc.region, DATA, shape=shape, rng=SEED) for shape in SHAPES},
    **{f"{shape}s": partial(rc.region, grouped, shape=shape, rng=SEED) for shape in SHAPES},
    "region, timedeltas": lambda: WAITS.randci.region(shape="ellipsoid", method="t", rng=SEED),
    "region, repaired": lambda: DATA.assign(twin=DATA["cost"]).randci.region(
        shape="ellipsoid", singular="ridge", rng=SEED
    ),
    "region, too few": lambda: DATA[:1].randci.region(rng=SEED),
    "bounding box": lambda: DATA.randci.region(shape="ellipsoid", rng=SEED).bounding_box(),
    "SignFlip": lambda: rc.SignFlip(0.2),
    "IIDWeights": lambda: rc.IIDWeights(stats.gamma(3), srf=0.1, normalizer="empirical"),
    "Multinomial": lambda: rc.Multinomial(size=50, probs=(ROWS + 1) / (ROWS + 1).sum()),
    "Bootstrap": lambda: rc.Bootstrap("bca", 999),
    "errorbar": lambda: rc.errorbar(bounds=(0, None), rng=SEED),
    "errorbar, method object": lambda: rc.errorbar(method=rc.Multinomial(limit=True), rng=SEED),
}

# From release 577290a on. A user has one arm and one country, and rows on both days.
VISIT = np.arange(360)
VISITS = pd.DataFrame(
    {
        "user": VISIT % 120,
        "arm": np.array(["a", "b", "c"])[VISIT % 3],
        "country": np.array(["fr", "uk"])[VISIT % 2],
        "day": np.array(["mon", "tue", "mon"])[VISIT // 120],
        "revenue": np.where(VISIT % 41 == 7, np.nan, 20 + (VISIT * 7919 % 1009 / 150.0) ** 3),
        "orders": 1 + VISIT * 31 % 7,
        "w": 0.5 + VISIT * 13 % 11 / 4,
        "times": VISIT * 17 % 13 % 4,
        "before": VISIT * 7919 % 1009 / 10.0 + VISIT % 17,
    }
)
SOURCES = {
    "pandas": lambda: VISITS,
    "DuckDB": lambda: duckdb.from_arrow(pa.table(VISITS)),
    "LazyFrame": lambda: pl.from_arrow(pa.table(VISITS)).lazy(),
}
OF_ONE_GROUP = [
    {},
    {"per": "orders"},
    {"weights": "w"},
    {"counts": "times"},
    {"cluster": "user"},
    {"per": "orders", "weights": "w", "cluster": "user"},
]
OF_TWO_GROUPS = [
    *OF_ONE_GROUP,
    {"reference": "b", "within": "country", "simultaneous": True},
    {"covariate": "before", "alternative": "greater", "confidence_level": 0.9},
    {"covariate": "before", "per": "orders", "weights": "w", "cluster": "user"},
    {"by": "day", "paired": "user", "reference": "mon"},
    {"by": "day", "paired": "user", "within": "country", "per": "orders"},
]
CALLS = [
    (rc.interval, [*OF_ONE_GROUP, {"skipna": False}]),
    (partial(rc.test, popmean=60), OF_ONE_GROUP),
    (rc.difference, OF_TWO_GROUPS),
    (rc.lift, OF_TWO_GROUPS),
]


def on_visits(call, source, **options):
    return call(SOURCES[source](), "revenue", **{"by": "arm", "rng": SEED, **options})


for call, every in CALLS:
    for options in every:
        ways = [(source, "calibrated") for source in SOURCES] + [("pandas", "t")]
        ways += [("pandas", "signflip"), ("DuckDB", "signflip")] * ("counts" not in options)
        for source, method in ways:
            name = f"{getattr(call, 'func', call).__name__}, {method}, {source}, {options}"
            CASES[name] = partial(on_visits, call, source, method=method, **options)
CASES |= {
    "lift, defaults": partial(on_visits, rc.lift, "pandas"),
    "bounded": partial(on_visits, rc.interval, "pandas", method="bounded", bounds=(0, 500)),
    **{f"compare, {name}": partial(on_visits, rc.compare, name, per="orders") for name in SOURCES},
    "coverage, units": partial(
        on_visits, rc.coverage, "pandas", per="orders", cluster="user", n=9, replications=100
    ),
    "coverage, calibrated": partial(
        on_visits, rc.coverage, "pandas", methods=["calibrated"], replications=100
    ),
    "rectangles, calibrated": partial(rc.region, grouped, method="calibrated", rng=SEED),
    "errorbar, calibrated": lambda: rc.errorbar(method="calibrated", rng=SEED),
}


def plain(values):
    """A column as JSON values; timedeltas in seconds."""
    return [x.total_seconds() if isinstance(x, pd.Timedelta) else x for x in values.tolist()]


def numbers_of(thing):
    """All that a user can read from `thing`, as JSON values."""
    if isinstance(thing, pd.Series):
        return numbers_of(thing.to_frame()) | {"attrs": thing.attrs}
    if isinstance(thing, pd.DataFrame):
        return {
            "index": [list(thing.index.names), [str(label) for label in thing.index]],
            "columns": [[name, column.dtype.kind, plain(column)] for name, column in thing.items()],
            "attrs": thing.attrs,
        }
    if isinstance(thing, rc.Regions):
        regions = {key: numbers_of(region) for key, region in thing.items()}
        return {"seed": thing.seed, "table": numbers_of(thing.to_frame()), "regions": regions}
    if isinstance(thing, rc.Region):
        facts = ("shape", "n", "status", "method", "confidence_level", "seed", "log_volume")
        found = {name: getattr(thing, name) for name in facts}
        found |= {"center": plain(thing.center), "bounds": numbers_of(thing.bounds)}
        if thing.status != "too_few":
            centre, high = thing.center, thing.bounds["high"]
            found["contains"] = [
                thing.contains(centre + (high - centre) * share) for share in (0.2, 0.9, 1.1)
            ]
        return found
    if callable(thing):
        return {"seed": thing.seed, "ends": list(thing(DATA["cost"]))}
    return {"repr": repr(thing), "table": numbers_of(DATA.randci.interval(method=thing, rng=SEED))}


def signatures():
    """Each public name's parameters as [name, kind, default]; None for a name without any."""
    found = {}
    for module in (rc, rc.theory, rc.plotting, r_bridge):
        found |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    for owner in (rc.Region, rc.Regions, type(DATA.randci)):
        names = (name for name in dir(owner) if not name.startswith("_"))
        found |= {f"{owner.__name__}.{name}": getattr(owner, name) for name in names}
    never_built = (rc.Region, rc.Regions, rc.RandCIWarning)
    return {
        name: parameters(thing) if callable(thing) and thing not in never_built else None
        for name, thing in found.items()
    }


def parameters(function):
    return [
        [own.name, own.kind.name, None if own.default is own.empty else repr(own.default)]
        for own in inspect.signature(function).parameters.values()
    ]


def record(folder):
    warnings.simplefilter("ignore", rc.RandCIWarning)
    made = {name: make() for name, make in CASES.items()}
    numbers = {name: numbers_of(thing) for name, thing in made.items()}
    for name, content in {"signatures": signatures(), "numbers": numbers}.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    # pandas cannot open what a later pandas stored, so there is a file for each.
    major = pd.__version__.split(".")[0]
    stored = {name: pickle.dumps(thing) for name, thing in made.items()}
    (folder / f"stored-by-pandas-{major}.pickle").write_bytes(pickle.dumps(stored))


if __name__ == "__main__":
    record(Path(sys.argv[1]))

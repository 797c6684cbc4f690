"""A seed keeps its result on every platform and in every release.

seed_vectors.json records each result as it was first released. Add to it; never change an entry,
unless the entry is shown to be wrong.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pandas_randci as rc
from tests.engine.test_randomness import EQUAL_KEYS, ramp
from tests.support import ALL_METHODS, allow_warnings, ends

VECTORS = Path(__file__).with_name("seed_vectors.json")
SEED = 20261221


def sample(n):
    """Skewed values that owe nothing to a random generator."""
    return (np.arange(n) * 7919 % 1009 / 100.0) ** 3


def limits(method, n, seed=SEED):
    return lambda: ends(rc.interval(sample(n), method=method, rng=seed))


def flipped_under_each_key():
    keys = [pd.Series(equal[0].take([0] * 12)) for equal in EQUAL_KEYS]
    groupings = [*keys, [keys[0], keys[5]]]
    return [
        np.flatnonzero(rc.weights(pd.Series(sample(12)).groupby(by, dropna=False), rng=SEED) < 0)
        for by in groupings
    ]


def with_options(call, **options):
    row = np.arange(90)
    rows = pd.DataFrame({"x": sample(90), "id": row * 11 % 30, "size": 1 + row % 7})
    rows = rows.assign(arm=rows["id"] % 2, visit=row // 30, name="no. " + rows["id"].astype(str))
    return lambda: ends(call(rows, "x", rng=SEED, **{"by": "arm", "method": "signflip", **options}))


def planned(metric, rows=90, **options):
    row = np.arange(rows)
    data = pd.DataFrame({"x": sample(rows), "id": row * 11 % 30, "size": 1 + row % 7})
    data["is_large"] = data["x"] > 500
    return lambda: rc.power(data, metric, **options).iloc[:, :4].to_numpy(float)


PAIR = pd.DataFrame({"a": sample(40), "b": sample(80)[40:] + sample(40)})
CASES = {
    **{f"{method}, n={n}": limits(method, n) for method in ALL_METHODS for n in (11, 2001)},
    "fraction": limits(rc.SignFlip(0.3), 2001),
    "probs": limits(rc.Multinomial(size=5000, probs=ramp), 2001),
    "long seed": limits("signflip", 50, 2**100 + 1),
    "keys": flipped_under_each_key,
    "difference": lambda: ends(
        rc.difference(PAIR, by=PAIR.index % 3, reference=0, method="signflip", rng=SEED)
    ),
    "parallelepiped": lambda: ends(rc.region(PAIR, shape="parallelepiped", rng=SEED).bounds),
    "coverage of a column": lambda: rc.coverage(sample(40), replications=200, rng=SEED),
    "coverage of a law": lambda: rc.coverage(stats.expon(), n=9, replications=200, rng=SEED),
    "per": with_options(rc.interval, per="size"),
    "weights": with_options(rc.interval, weights="size", method="chi2"),
    "cluster": with_options(rc.interval, cluster="id"),
    "cluster of text": with_options(rc.interval, cluster="name", method="multinomial"),
    "cluster of two keys": with_options(rc.interval, cluster=["visit", "size"]),
    "paired": with_options(rc.difference, by="visit", paired="id"),
    "paired lift": with_options(rc.lift, by="visit", reference=0, paired="name"),
    "within": with_options(rc.difference, within="visit"),
    "lift with a covariate": with_options(rc.lift, covariate="size", cluster="id"),
    "moderated": with_options(rc.interval, method="moderated"),
    "moderated ratio": with_options(rc.interval, method="moderated", per="size", cluster="id"),
    "moderated lift": with_options(rc.lift, method="moderated", by="size", reference=1),
    "coverage of moderated": lambda: rc.coverage(
        sample(90), by=np.arange(90) % 3, n=5, methods="moderated", replications=200, rng=SEED
    ).astype(float),
    "coverage of clusters": lambda: rc.coverage(
        sample(40), cluster=np.arange(40) % 15, replications=200, rng=SEED
    ),
    "power by default": planned("x", lift=[0.01, 0.05, 0.5]),
    "power of many rows": planned("x", 50_001, n=[3, 70], lift=1, ratio=1.5, rng=SEED),
    "power of a rate": planned("is_large", n=200, rng=SEED),
    "power of clusters": planned(
        rc.Metric("is_large", covariate="size"), n=30, lift=0.4, cluster="id", rng=SEED
    ),
    "power of signflip": planned("x", n=70, lift=1, method="signflip", rng=SEED),
}


@allow_warnings
@pytest.mark.parametrize("case", CASES)
def test_a_seed_keeps_its_result(case):
    assert_allclose(CASES[case](), json.loads(VECTORS.read_text())[case], rtol=1e-7)

import datetime
import decimal
import itertools
import os
import random

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from pandas_randci.engine.splitmix import word
from pandas_randci.engine.streams import Spans
from tests.support import STANDARD_ERRORS, assert_fits, run_python


def ramp(n):
    return np.arange(1, n + 1) / (n * (n + 1) / 2)


def weights_by_group(method, n, groups):
    rows = np.zeros(n * groups)
    v = rc.weights(rows, by=np.repeat(np.arange(groups), n), method=method, rng=0)
    return v.to_numpy().reshape(groups, n)


def test_the_generator_is_splitmix64():
    """The reference implementation's first outputs from the state 1234567."""
    words = word(np.uint64(1234567), np.arange(3, dtype=np.uint64))
    assert words.tolist() == [6457827717110365317, 3203168211198807973, 9817491932198370423]


def test_a_fresh_seed_replays_and_fits_r(claims):
    first, second = (claims.randci.interval() for _ in range(2))
    assert first.attrs["seed"] != second.attrs["seed"]
    assert 0 <= first.attrs["seed"] < 2**53
    assert_frame_equal(claims.randci.interval(rng=first.attrs["seed"]), first, check_exact=True)


def test_a_generator_gives_a_seed_and_moves_on(claims):
    rng = np.random.default_rng(1)
    first, second = (claims.randci.interval(rng=rng) for _ in range(2))
    assert first.attrs["seed"] != second.attrs["seed"]
    assert_frame_equal(claims.randci.interval(rng=np.random.default_rng(1)), first)
    assert_frame_equal(claims.randci.interval(rng=np.int64(first.attrs["seed"])), first)


def test_every_bit_of_a_long_seed_counts():
    drawn = {tuple(rc.weights(range(200), rng=seed)) for seed in (0, 1, 2**64, 2**64 + 1, 2**128)}
    assert len(drawn) == 5


def test_global_random_state_is_untouched(claims):
    before = random.getstate(), np.random.get_state()[1].tobytes()  # noqa: NPY002
    claims.randci.compare("cost", methods=["signflip", "chi2", "multinomial", "bca"])
    rc.coverage(stats.expon(), n=5, replications=10)
    assert (random.getstate(), np.random.get_state()[1].tobytes()) == before  # noqa: NPY002


def test_every_set_of_flips_is_equally_likely():
    v = weights_by_group("signflip", 7, 42_000)
    _, counts = np.unique(v, axis=0, return_counts=True)
    assert len(counts) == 21
    assert_fits(counts, np.ones(21))


@pytest.mark.parametrize("method", ["signflip", rc.SignFlip(fraction=0.3)])
def test_flips_in_a_large_group_are_hypergeometric(method):
    flipped = weights_by_group(method, 1500, 4000) < 0
    k = flipped[0].sum()
    assert (flipped.sum(axis=1) == k).all()
    assert_fits(flipped.sum(axis=0), np.ones(1500))
    for stop in (375, 750, 1000):
        assert_matches_law(flipped[:, :stop].sum(axis=1), stats.hypergeom(1500, k, stop))


def assert_matches_law(draws, law):
    cuts = np.unique(law.ppf(np.linspace(0.1, 0.9, 9)))
    chances = np.diff([0, *law.cdf(cuts), 1])
    assert_fits(np.bincount(np.searchsorted(cuts, draws), minlength=len(chances)), chances)


@pytest.mark.parametrize("n", [9, 1501])
@pytest.mark.parametrize("probs", [None, ramp])
def test_multinomial_weights_are_multinomial(n, probs):
    counts = weights_by_group(rc.Multinomial(size=2 * n, probs=probs, window=0), n, 3000)
    chances = np.full(n, 1 / n) if probs is None else probs(n)
    assert (counts.sum(axis=1) == 2 * n).all()
    assert_fits(counts.sum(axis=0), chances)
    for stop in (n // 4, n // 2, n - 2):
        assert_matches_law(counts[:, :stop].sum(axis=1), stats.binom(2 * n, chances[:stop].sum()))


def test_iid_weights_follow_their_law_independently():
    w = weights_by_group("chi2", 10, 5000) + 9.3
    assert_matches_law(w.ravel(), stats.chi2(7))
    for first, second in ((w[:, :-1], w[:, 1:]), (w[:-1], w[1:])):
        correlation = np.corrcoef(first.ravel(), second.ravel())[0, 1]
        assert abs(correlation) < STANDARD_ERRORS / np.sqrt(first.size)


@given(
    method=st.sampled_from(
        [
            rc.SignFlip(),
            rc.SignFlip(fraction=0.4),
            rc.Multinomial(),
            rc.Multinomial(probs=ramp),
            rc.IIDWeights(stats.expon(), window=2),
        ]
    ),
    marks=st.lists(st.integers(0, 5000), min_size=3, max_size=3).map(sorted),
    stream=st.integers(0, 2**64 - 1),
)
def test_any_range_of_weights_needs_no_others(method, marks, stream):
    start, stop, n = marks

    def draw(start, count):
        arrays = (np.array([value]) for value in (n, start, count))
        with np.errstate(all="ignore"):
            return method._draw(Spans(np.array([stream], np.uint64), *arrays))

    assert_array_equal(draw(start, stop - start), draw(0, n)[start:stop])


def test_a_range_of_a_huge_group_is_cheap_to_hold():
    spans = Spans(np.ones(1, np.uint64), *np.array([[10**12], [10**11], [1000]]))
    assert len(rc.SignFlip()._draw(spans)) == 1000


def weights_under(key):
    """The weights of a group of 40 rows, whose key is the one value of this array."""
    frame = pd.DataFrame({"k": key.take([0] * 40), "x": 1.0})
    v = frame.groupby("k", dropna=False, observed=True).randci.weights(rng=1)
    return tuple(v)


def stored(value, *dtypes):
    return [pd.Series([value], dtype=dtype).array for dtype in dtypes]


DAY, HOUR = pd.Timestamp("2024-02-29"), pd.Timedelta(hours=1)
EQUAL_KEYS = [
    stored(7, "int8", "int32", "uint64", "float32", "float64", "Int64", "int64[pyarrow]", object)
    + stored(7, "category")
    + stored(decimal.Decimal(7), object),
    stored(-7, "int16", "float64", object),
    stored(0, int) + stored(-0.0, float) + stored(False, bool, "boolean", object),
    stored(2**63, "uint64", "float64", object),
    stored(7.5, "float32", "float64", "Float64", object),
    stored("7", object, "string[python]", "string[pyarrow]", "category")
    + stored("7", pd.ArrowDtype(pa.string()), pd.ArrowDtype(pa.large_string())),
    stored("größe 日本", object, "string[pyarrow]"),
    stored("", object, "string[pyarrow]"),
    stored(b"7", object),
    stored(DAY, "M8[s]", "M8[ns]", "timestamp[ms][pyarrow]", "category")
    + stored(DAY.date(), object, "date32[pyarrow]")
    + [pd.array([DAY.tz_localize("UTC").tz_convert("Asia/Tokyo")])],
    stored(DAY + pd.Timedelta(1, "ms"), "M8[ms]", "M8[ns]"),
    stored(HOUR, "m8[s]", "m8[ns]", "duration[us][pyarrow]")
    + stored(datetime.timedelta(hours=1), object),
    stored(None, object, float, "Int64", "string", "M8[ns]"),
    stored(pd.Interval(0, 1), None, "category") + stored(pd.Interval(0.0, 1.0), None),
    stored(pd.Period("2024-02"), None, object),
]


def test_a_key_counts_by_its_value_not_its_storage():
    found = [{weights_under(key) for key in equal} for equal in EQUAL_KEYS]
    assert [len(drawn) for drawn in found] == [1] * len(EQUAL_KEYS)
    assert len(set.union(*found)) == len(EQUAL_KEYS)


def test_keys_of_mixed_types_and_several_levels():
    mixed = pd.Series([7, "7", 7.5] * 40, dtype=object)
    v = rc.weights(np.ones(120), by=mixed, rng=1)
    for at, key in enumerate([7, "7", 7.5]):
        assert tuple(v[at::3]) == weights_under(stored(key, None)[0])
    pairs = pd.DataFrame(list(itertools.product([1, 2], repeat=2)) * 40).assign(x=1.0)
    v = pairs.randci.weights("x", by=[0, 1], rng=1)
    assert len({tuple(v[at::4]) for at in range(4)}) == 4


def test_a_key_known_only_by_its_address_is_refused():
    with pytest.raises(TypeError, match="stays the same between runs"):
        rc.interval([1, 2, 3], by=pd.Series([object()] * 3))


def test_pythons_hash_plays_no_part():
    code = (
        "import pandas_randci as rc; "
        "print(rc.interval(range(40), by=['a', 'b'] * 20, rng=1)['low'].tolist())"
    )
    printed = run_python(code, env={**os.environ, "PYTHONHASHSEED": "12345"})
    here = rc.interval(range(40), by=["a", "b"] * 20, rng=1)["low"]
    assert_allclose([float(end) for end in printed.strip("[]").split(",")], here, rtol=1e-14)

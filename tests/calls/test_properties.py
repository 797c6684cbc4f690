"""What must hold for any data."""

import numpy as np
import pandas as pd
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from tests.support import BOOTSTRAPS, SUM_METHODS, allow_warnings, ends

pytestmark = allow_warnings

sum_methods = st.sampled_from([*SUM_METHODS, rc.SignFlip(0.45), rc.Multinomial(size=7, window=3)])
methods = st.one_of(sum_methods, st.sampled_from([rc.Bootstrap(k, 299) for k in BOOTSTRAPS]))
seeds = st.integers(0, 2**64)
levels = st.floats(0.01, 1 - 1e-8)
alternatives = st.sampled_from(["two-sided", "less", "greater"])
# Multiples of 1/8, so that a shift loses nothing to rounding.
eighths = st.one_of(st.integers(-3, 3), st.integers(-(10**6), 10**6)).map(lambda value: value / 8)
samples = st.lists(eighths, min_size=3, max_size=60).map(np.array)


def limits(x, method, seed, **options):
    return ends(rc.interval(x, method=method, rng=seed, **options))[0]


@given(samples, methods, seeds, eighths, st.floats(1e-6, 1e6))
def test_shift_and_scale_carry_over(x, method, seed, shift, scale):
    plain = limits(x, method, seed)
    assert_allclose(limits(x + shift, method, seed) - shift, plain, rtol=1e-7, atol=1e-7)
    assert_allclose(limits(x * scale, method, seed) / scale, plain, rtol=1e-6, atol=1e-6)
    assert_array_equal(limits(x * 1024, method, seed) / 1024, plain)


@given(samples, sum_methods, seeds)
def test_a_change_of_sign_mirrors_the_interval(x, method, seed):
    assert_allclose(-limits(-x, method, seed)[::-1], limits(x, method, seed), rtol=1e-12)


@given(samples, methods, seeds, levels, levels, alternatives)
def test_ends_are_ordered_and_levels_nest(x, method, seed, one, other, alternative):
    assume(abs(one - other) > 1e-6)
    (low, high), (outer_low, outer_high) = (
        limits(x, method, seed, confidence_level=level, alternative=alternative)
        for level in sorted([one, other])
    )
    assert outer_low <= low <= high <= outer_high


@given(samples, sum_methods, seeds, st.floats(0.05, 1 - 1e-7), alternatives, eighths)
def test_the_test_rejects_what_the_interval_leaves_out(x, method, seed, level, alternative, null):
    low, high = limits(x, method, seed, confidence_level=level, alternative=alternative)

    def pvalue(popmean):
        table = rc.test(x, popmean=popmean, method=method, alternative=alternative, rng=seed)
        return table["pvalue"].item()

    if x.std() == 0 or not np.isclose(null, [low, high]).any():
        assert (pvalue(null) < 1 - level) == (not low <= null <= high)
    for end in (low, high):
        if np.isfinite(end) and x.std() > 0:
            assert_allclose(pvalue(end), 1 - level, rtol=1e-5)


@given(samples, st.lists(st.tuples(st.integers(1, 5), st.floats()), max_size=60), methods, seeds)
def test_other_groups_and_columns_do_not_matter(x, others, method, seed):
    alone = pd.DataFrame({"k": 0, "x": x})
    crowd = pd.concat([alone, pd.DataFrame(others, columns=["k", "x"]).astype(alone.dtypes)])
    crowd = crowd.sort_index(kind="stable").assign(y=lambda df: df["x"].where(df.index > 0))
    found = rc.interval(crowd, ["y", "x"], by="k", method=method, rng=seed).loc[[(0, "x")]]
    assert_frame_equal(found, rc.interval(alone, by="k", method=method, rng=seed), check_exact=True)


@given(samples, sum_methods, seeds)
def test_weights_never_depend_on_the_values(x, method, seed):
    assert_array_equal(*(rc.weights(rows, method=method, rng=seed) for rows in (x, 0 * x)))


@given(st.lists(st.floats(-1e307, 1e307), min_size=2, max_size=30), seeds)
def test_any_finite_floats_give_an_interval(x, seed):
    row = rc.interval(x, rng=seed).iloc[0]
    assert min(x) <= row["mean"] <= max(x)
    assert row["low"] <= row["high"]

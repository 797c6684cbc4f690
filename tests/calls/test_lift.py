import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import pandas_randci as rc
from tests import oracle
from tests.support import ALTERNATIVES, DIFFERENCE_METHODS, EXAMPLE, allow_warnings, ends, shop

AROUND_ZERO = np.array([-3.0, 4, -1, 2, -2, 1])
# Any sign, so that the reference's mean may be near 0.
samples = st.lists(st.integers(-3, 6) | st.integers(0, 100), min_size=2, max_size=25)
methods, alternatives = st.sampled_from(DIFFERENCE_METHODS), st.sampled_from(ALTERNATIVES)
levels = st.floats(0.55, 0.9999)


def compare(call, a, b, **options):
    values = pd.Series([*a, *b], dtype=float)
    return call(values, by=np.repeat([1, 0], [len(a), len(b)]), reference=0, rng=1, **options).iloc[
        0
    ]


def arms(rows):
    return (rows[rows["arm"] == arm] for arm in "ca")


def test_the_table_has_the_promised_shape():
    table = rc.lift(shop(), "revenue", by="arm", reference="a")
    assert list(table) == ["n", "n_reference", "lift", "low", "high", "pvalue", "status"]
    assert table.attrs["method"] == "calibrated"
    assert table.attrs["reference"] == "a"
    means = shop().groupby("arm")["revenue"].mean()
    assert_allclose(table["lift"], means[1:] / means["a"] - 1)


@pytest.mark.parametrize("method", ["calibrated", "t", "hall"])
@pytest.mark.parametrize("design", [{}, {"per": "orders", "weights": "w", "cluster": "user"}])
def test_it_matches_the_oracle(method, design):
    rows = shop()
    (a, own), (b, other) = (
        oracle.pseudo_values(
            arm["revenue"].to_numpy(), **{key: arm[name].to_numpy() for key, name in design.items()}
        )
        for arm in arms(rows)
    )
    expected = oracle.lift(
        lambda ratio: oracle.difference(method, a, ratio * b, (own, other)), a.mean() / b.mean()
    )
    table = rc.lift(rows, "revenue", by="arm", reference="a", method=method, **design)
    assert_allclose(ends(table)[1], expected, atol=1e-6)


def test_with_t_its_ends_solve_fiellers_equation():
    a, b = (arm["revenue"] for arm in arms(shop()))
    for end in ends(compare(rc.lift, a, b, method="t")):
        assert_allclose(stats.ttest_ind(a, (1 + end) * b, equal_var=False).pvalue, 0.05, rtol=1e-6)


@allow_warnings
@given(samples, samples, methods, levels, alternatives)
def test_the_test_of_the_scaled_reference_is_borderline_at_an_end(a, b, method, level, alternative):
    options = {"method": method, "confidence_level": level}
    row = compare(rc.lift, a, b, alternative=alternative, **options)
    expected = (1 - level) * (1 if alternative == "two-sided" else 2)
    for end in ends(row):
        if -1 < end < np.inf and np.std(a) > 0:
            found = compare(rc.difference, a, (1 + end) * np.array(b), **options)["pvalue"]
            assert_allclose(found, expected, rtol=1e-3)


@allow_warnings
@given(samples, samples, methods, levels, levels, alternatives)
def test_levels_nest(a, b, method, one, other, alternative):
    (low, high), (outer_low, outer_high) = (
        ends(compare(rc.lift, a, b, method=method, confidence_level=own, alternative=alternative))
        for own in sorted([one, other])
    )
    assert outer_low <= low + 1e-6
    assert low <= high
    assert high - 1e-6 <= outer_high


@allow_warnings
@given(samples, samples, methods, levels)
def test_the_pvalue_is_the_differences_and_agrees_with_the_interval(a, b, method, level):
    options = {"method": method, "confidence_level": level}
    row, gap = (compare(call, a, b, **options) for call in (rc.lift, rc.difference))
    assert_allclose(row["pvalue"], gap["pvalue"], rtol=1e-9)
    if any(b):
        assert (row["pvalue"] < 1 - level) == (not row["low"] <= 0 <= row["high"])


@pytest.mark.parametrize("level", [0.99, 0.999, 0.9999, 0.999999])
@allow_warnings
def test_the_search_reaches_the_ends_of_a_group_of_two(level):
    """Welch's df swing with the ratio, and the margin with them by many powers of ten."""
    a, b = [-0.45, -2.23], -1 - np.arange(24) ** 2 / 1000  # Negative, so that no end is clipped.
    for end in ends(compare(rc.lift, a, b, confidence_level=level)):
        assert_allclose(compare(rc.difference, a, (1 + end) * b)["pvalue"], 1 - level, rtol=1e-4)


@allow_warnings
def test_negative_means_give_the_same_lift():
    a, b = EXAMPLE + 30, np.arange(20.0, 32)
    for alternative in ALTERNATIVES:
        plain, negated = (
            compare(rc.lift, sign * a, sign * b, alternative=alternative) for sign in (1, -1)
        )
        negated["low"] = max(negated["low"], -1)
        assert_allclose(list(negated)[:-1], list(plain)[:-1])


def test_a_reference_that_may_be_zero_leaves_an_end_open():
    with pytest.warns(rc.RandCIWarning, match="1 unbounded"):
        row = compare(rc.lift, np.arange(20.0, 30), AROUND_ZERO, method="t")
    assert 0 < row["low"] < row["lift"] < row["high"] == np.inf
    scaled = (1 + row["low"]) * AROUND_ZERO
    assert_allclose(stats.ttest_ind(np.arange(20.0, 30), scaled, equal_var=False).pvalue, 0.05)


@allow_warnings
@pytest.mark.parametrize("method", ["calibrated", "t", "hall"])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("mean", [0, 1e-15, 1e-9, 1e-6, 1e-4, 1e-2])
def test_the_finite_end_is_right_however_near_the_reference_is_to_zero(mean, sign, method):
    a, b = sign * np.arange(20.0, 30), np.array([-1, 1, -2, 2, 0, 0]) + mean
    row = compare(rc.lift, a, b, method=method)
    end, far = ends(row)[::sign]
    assert (row["status"], far) == ("unbounded", sign * np.inf)
    scaled = compare(rc.difference, a, (1 + end) * b, method=method)
    assert_allclose(scaled["pvalue"], 0.05, rtol=1e-4)


@allow_warnings
@pytest.mark.parametrize("method", DIFFERENCE_METHODS)
@pytest.mark.parametrize("a", [EXAMPLE + 50, -EXAMPLE - 50, [2, 2], [-2, -2], [0, 0]])
def test_a_reference_of_zeros_says_nothing_of_the_ratio(a, method):
    row, lowest = compare(rc.lift, a, [0, 0, 0], method=method), -np.inf if min(a) < 0 else -1
    assert list(row[["low", "high", "status"]]) == [lowest, np.inf, "unbounded"]


@allow_warnings
@pytest.mark.parametrize("reference", [AROUND_ZERO, [-1, 1, -2, 2]])
def test_two_means_that_may_be_zero_leave_both_ends_open(reference):
    row = compare(rc.lift, AROUND_ZERO, reference)
    assert list(row[["low", "high", "status"]]) == [-np.inf, np.inf, "unbounded"]


@allow_warnings
def test_a_group_of_zeros_loses_everything():
    row = compare(rc.lift, [0, 0, 0], np.arange(20.0, 30))
    assert list(row[["lift", "low", "high", "status"]]) == [-1, -1, -1, "constant"]


def test_a_lift_of_timedeltas_has_no_unit():
    rows = shop().assign(wait=lambda rows: pd.to_timedelta(rows["orders"], unit="h"))
    timed, plain = (rc.lift(rows, name, by="arm").iloc[:, :-1] for name in ("wait", "orders"))
    assert_allclose(timed, plain, rtol=1e-7)

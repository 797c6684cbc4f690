import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from tests import oracle
from tests.support import EXAMPLE, allow_warnings, ends, share_tolerance, shop

CALIBRATED = {"method": "calibrated"}
values = st.integers(-3, 3) | st.integers(-1000, 1000)
samples = st.lists(values, min_size=2, max_size=40).map(lambda x: np.array(x, float))
tails = st.floats(1e-6, 0.49)


def difference(a, b, **options):
    arm = np.repeat([1, 0], [len(a), len(b)])
    return rc.difference(np.concatenate([a, b]), by=arm, reference=0, **options)


def test_known_interval():
    assert_allclose(oracle.shape(EXAMPLE), [0.805699, 0.673509], atol=5e-7)
    assert_allclose(ends(rc.interval(EXAMPLE, **CALIBRATED)), [[0.378414, 57.640409]], atol=5e-7)


def test_known_difference_is_the_default():
    table = difference(EXAMPLE, [1, 1, 2, 1, 3, 2, 1])
    assert table.attrs["method"] == "calibrated"
    assert_allclose(ends(table), [[-6.577987, 55.789375]], atol=5e-7)


def test_two_who_both_converted_are_weak_evidence():
    both, others = [1, 1], [1] * 20 + [0] * 80
    table = difference(both, others)
    assert_allclose(ends(table), [[0.087962, 1.805970]], atol=5e-7)
    assert_allclose(table["pvalue"], 0.0329, atol=5e-5)


@allow_warnings
@given(st.integers(2, 6), st.integers(1, 3), st.lists(st.integers(0, 4), min_size=2, max_size=60))
def test_beside_a_constant_group_the_p_value_inverts_the_difference_and_the_lift(n, value, others):
    assume(np.std(others) > 0)
    for a, b in (([value] * n, others), (others, [value] * n)):
        pvalue = difference(a, b)["pvalue"].item()
        assume(1e-9 < pvalue < 0.9)
        for call in (rc.difference, rc.lift):
            for miss, holds_zero in ((pvalue * 0.999, True), (pvalue * 1.001, False)):
                arm = np.repeat([1, 0], [len(a), len(b)])
                table = call(np.r_[a, b], by=arm, reference=0, confidence_level=1 - miss)
                assert table["pvalue"].item() == pvalue
                assert (table["low"].item() <= 0 <= table["high"].item()) == holds_zero


def test_known_ratio():
    per = np.array([1, 1, 2, 1, 3, 2, 1, 4, 6, 2])
    assert_allclose(oracle.pseudo_values(EXAMPLE, per)[1], 0.135995, atol=5e-7)
    row = rc.interval(EXAMPLE, per=per, **CALIBRATED).iloc[0]
    assert_allclose(list(row[["mean", "low", "high"]]), [3.869565, 0.360794, 16.363897], atol=5e-7)


@given(samples, tails)
def test_an_interval_matches_the_oracle(x, tail):
    assume(x.std() > 0)
    (found,) = ends(rc.interval(x, confidence_level=1 - 2 * tail, **CALIBRATED))
    assert_allclose(found, oracle.calibrated_interval(x, tail=tail), rtol=1e-7, atol=1e-7)


@given(samples, samples | st.integers(2, 40).map(np.ones), tails)
def test_a_difference_matches_the_oracle_either_way_round(a, b, tail):
    assume(a.std() > 0)
    expected = oracle.calibrated_difference(a, b, tail=tail)
    forwards, backwards = (
        ends(difference(*pair, confidence_level=1 - 2 * tail))[0] for pair in ((a, b), (b, a))
    )
    assert_allclose([forwards, -backwards[::-1]], [expected, expected], rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("x", [[1, 9], [1, 2, 90], [1, 1, 2, 90]])
def test_below_five_rows_it_holds_students_interval(x):
    ours, student = ends(rc.compare(x, methods=["calibrated", "t"]))
    assert ours[0] <= student[0] + 1e-12
    assert ours[1] >= student[1] - 1e-12


def test_it_nears_halls_interval_faster_than_students_does():
    """In standard errors, Student's ends are 1/√n from Hall's, and these 1/n."""
    gaps = []
    for copies in (100, 10_000):
        x = np.tile(EXAMPLE, copies)
        hall, *others = ends(rc.compare(x, methods=["hall", "calibrated", "t"]))
        gaps.append(np.abs(others - hall).max(axis=1) / stats.sem(x))
    assert_allclose(np.log10(gaps[0] / gaps[1]), [2, 1], atol=0.1)


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (rc.interval, {}),
        (rc.interval, {"per": "orders", "weights": "w", "cluster": "user"}),
        (rc.test, {"popmean": 4}),
        (rc.difference, {}),
        (rc.lift, {"covariate": "before", "cluster": "user", "within": "country"}),
    ],
)
def test_neither_the_seed_nor_the_order_of_the_rows_matters(call, options):
    def run(rows, seed):
        return call(rows, "revenue", by="arm", rng=seed, **CALIBRATED, **options)

    rows = shop()
    assert_frame_equal(run(rows, 1), run(rows, 2), check_exact=True)
    assert_frame_equal(run(rows, 1), run(rows.sort_values("revenue"), None), rtol=1e-10, atol=0)


@pytest.mark.parametrize("scale", [1e-300, 1e-90, 1e90, 1e300])
@pytest.mark.parametrize(
    "options", [{}, {"per": "orders", "cluster": "user"}, {"weights": "w", "covariate": "before"}]
)
def test_fourth_powers_neither_overflow_nor_vanish(scale, options):
    rows = shop()
    scaled = rows.assign(revenue=rows["revenue"] * scale, before=rows["before"] * scale)
    for call, unit in ((rc.difference, scale), (rc.lift, 1)):
        found, plain = (call(table, "revenue", by="arm", **options) for table in (scaled, rows))
        assert_allclose(ends(found) / unit, ends(plain), rtol=1e-7)
        assert_allclose(found["pvalue"], plain["pvalue"], rtol=1e-9)


@allow_warnings
@given(st.lists(st.floats(-1e300, 1e300), min_size=2, max_size=30))
def test_any_floats_give_finite_ends(x):
    row = rc.interval(x, **CALIBRATED).iloc[0]
    assert -np.inf < row["low"] <= row["mean"] <= row["high"] < np.inf


def test_a_rectangle_has_each_columns_interval_at_sidaks_level():
    rows = shop()[["revenue", "before"]]
    tail = (1 - 0.95**0.5) / 2
    expected = [oracle.calibrated_interval(rows[name].to_numpy(), tail=tail) for name in rows]
    assert_allclose(ends(rc.region(rows, **CALIBRATED).bounds), expected)


def test_errorbar_and_compare_give_the_interval():
    expected = oracle.calibrated_interval(EXAMPLE)
    assert_allclose(rc.errorbar(**CALIBRATED)(pd.Series(EXAMPLE)), expected)
    table = rc.compare(EXAMPLE, methods=["calibrated", "t"])
    assert_allclose(ends(table)[0], expected)
    assert_allclose(table["width_ratio"].iloc[0], np.ptp(expected) / np.ptp(ends(table)[1]))


def test_coverage_gives_the_chances_of_a_law_with_two_values():
    n, chance, replications = 30, 0.2, 20_000
    counts = np.arange(n + 1)
    inner = [oracle.calibrated_interval(1.0 * (np.arange(n) < k), tail=0.1) for k in counts[1:-1]]
    low, high = np.transpose([(0, 0), *inner, (1, 1)])
    exact = stats.binom.pmf(counts, n, chance) @ np.transpose([low > chance, high < chance])
    options = {"n": n, "replications": replications, "confidence_level": 0.8, "rng": 0}
    row = rc.coverage(stats.bernoulli(chance), methods="calibrated", **options).iloc[0]
    assert (
        abs(row[["miss_low", "miss_high"]] - exact) < share_tolerance(exact, replications)
    ).all()


def test_the_default_lists_of_methods_are_those_released():
    released = ["signflip", "multinomial", "hall", "t"]
    assert rc.coverage(EXAMPLE, replications=10, rng=1).attrs["method"] == released
    assert rc.compare(shop(), "revenue", rng=1).attrs["method"] == [*released, "bootstrap-t", "bca"]

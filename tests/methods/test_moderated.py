import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from pandas_randci.methods.moderated import Moderated
from tests import oracle
from tests.containers import SOURCES
from tests.support import ALTERNATIVES, EXAMPLE, allow_warnings, ends, shop

MODERATED = {"method": "moderated"}
TABLE = [EXAMPLE, [1, 1, 2, 1, 3, 2, 1], [0, 0, 0, 0], [2, 2, 2]]
TABLE_ENDS = [(1.579530, 42.444639), (1.049444, 9.352735), (0, 26.448570), (0.412448, 22.910433)]

values = st.just(0) | st.integers(0, 3) | st.integers(0, 1000)
samples = st.lists(values, min_size=2, max_size=25).map(lambda x: np.array(x, float))
tables = st.lists(samples, min_size=2, max_size=5).filter(lambda table: any(map(np.ptp, table)))
tails = st.floats(1e-6, 0.4)
quick = settings(max_examples=40)


def frame(groups):
    keys = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return pd.DataFrame({"group": keys, "cost": np.concatenate(groups).astype(float)})


def run(call, groups, **options):
    return call(frame(groups), "cost", by="group", **{**MODERATED, **options})


def compared(call, group, reference, **options):
    return run(call, [reference, group], reference=0, **options)


def test_known_intervals():
    table = run(rc.interval, TABLE)
    assert_allclose(ends(table), TABLE_ENDS, atol=5e-7)
    assert (table["status"] == "ok").all()


def test_known_difference():
    assert_allclose(ends(compared(rc.difference, *TABLE[:2])), [[-5.391147, 20.898337]], atol=5e-7)


@given(tables, tails)
def test_intervals_match_the_oracle(groups, tail):
    found = ends(run(rc.interval, groups, confidence_level=1 - 2 * tail))
    assert_allclose(found, oracle.moderated_intervals(groups, tail=tail), rtol=1e-7)


@pytest.mark.parametrize("tail", [0.4, 0.025, 1e-4, 1e-9])
def test_many_groups_match_the_oracle(tail):
    """Their gamma quantiles come from a curve."""
    rng = np.random.default_rng(0)
    groups = [rng.lognormal(0, 2, n) * (rng.random(n) < 0.6) for n in rng.integers(2, 30, 120)]
    found = ends(run(rc.interval, groups, confidence_level=1 - 2 * tail))
    assert_allclose(found, oracle.moderated_intervals(groups, tail=tail), rtol=1e-7)


@allow_warnings
@pytest.mark.parametrize(
    "options",
    [{"per": "orders"}, {"weights": "w"}, {"per": "orders", "weights": "w", "cluster": "user"}],
)
def test_options_give_the_intervals_of_pseudo_values(options):
    rows = shop()
    # One huge denominator: the pseudo-values go below 0, and have less than one event.
    rows.loc[rows["user"] == 2, ["orders", "w"]] *= 30
    pseudo_values, couplings = zip(
        *(
            oracle.pseudo_values(arm["revenue"], **{k: arm[v] for k, v in options.items()})
            for _, arm in rows.groupby("arm")
        ),
        strict=True,
    )
    assert min(map(min, pseudo_values)) < 0
    found = rc.interval(rows, "revenue", by="arm", **MODERATED, **options)
    assert_allclose(ends(found), oracle.moderated_intervals(pseudo_values, couplings))


def test_units_of_0_per_0_change_no_end():
    rows = frame(TABLE).assign(orders=1)
    padded = pd.concat([rows, *[rows.assign(cost=0, orders=0)] * 3])
    table = rc.interval(padded, "cost", by="group", per="orders", **MODERATED)
    assert_allclose(ends(table), TABLE_ENDS, atol=5e-7)


def test_counts_repeat_rows():
    rows = shop()
    repeated = rows.loc[rows.index.repeat(rows["times"])]
    for call in (rc.interval, rc.lift):
        found = call(rows, "revenue", by="arm", counts="times", **MODERATED)
        assert_frame_equal(found, call(repeated, "revenue", by="arm", **MODERATED))


@quick
@given(tables, tails, st.sampled_from(ALTERNATIVES), st.booleans())
def test_the_p_value_inverts_the_ends(groups, tail, alternative, simultaneous):
    options = {"alternative": alternative, "simultaneous": simultaneous}
    found = ends(run(rc.interval, groups, confidence_level=1 - tail, **options))
    for group, end in np.argwhere(np.isfinite(found) & (found > 0)):
        tested = run(rc.test, groups, popmean=found[group, end], **options).iloc[group]
        assert_allclose(tested["pvalue"], tail, rtol=1e-5)
        assert (tested["statistic"] > 0) == (end == 0)


@pytest.mark.parametrize(
    ("popmean", "pvalues"), [(0, [0, 0, 1, 0]), (-1, [0, 0, 0, 0]), (1e300, [0, 0, 0, 0])]
)
def test_means_that_the_values_rule_out(popmean, pvalues):
    assert_allclose(run(rc.test, TABLE, popmean=popmean)["pvalue"], pvalues, atol=1e-200)


@quick
@given(tables, st.lists(st.floats(1e-3, 1 - 1e-9), min_size=2, max_size=2))
def test_intervals_hold_the_mean_and_nest_as_the_level_rises(groups, levels):
    inner, outer = (run(rc.interval, groups, confidence_level=level) for level in sorted(levels))
    chain = np.array([outer["low"], inner["low"], inner["mean"], inner["high"], outer["high"]])
    assert (np.diff(chain, axis=0) >= -1e-12 * chain[1:]).all()
    assert ((outer["low"] > 0) == (outer["mean"] > 0)).all()


@quick
@given(tables, st.sampled_from([1e-200, 0.3, 7, 1e200]))
def test_scaling_a_group_scales_only_its_interval(groups, factor):
    expected = ends(run(rc.interval, groups))
    expected[0] *= factor
    found = ends(run(rc.interval, [groups[0] * factor, *groups[1:]]))
    not_zeros = [group.any() for group in groups]
    assert_allclose(found[not_zeros], expected[not_zeros], rtol=1e-9)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_squares_neither_overflow_nor_vanish(scale):
    scaled = [np.multiply(group, scale) for group in TABLE]
    assert_allclose(ends(run(rc.interval, scaled)) / scale, TABLE_ENDS, atol=5e-7)
    for call, unit in ((rc.difference, scale), (rc.lift, 1)):
        found, plain = (ends(run(call, table[1:3], reference=0)) for table in (scaled, TABLE))
        assert_allclose(found / unit, plain, rtol=1e-7)


def test_groups_without_a_result_take_no_part():
    with pytest.warns(rc.RandCIWarning, match="1 too_few.*1 non_finite.*1 missing"):
        table = run(rc.interval, [*TABLE, [900], [1, np.inf], [1, 900, np.nan]], skipna=False)
    assert_allclose(ends(table), [*TABLE_ENDS, *[(np.nan, np.nan)] * 3], atol=5e-7)


def test_one_warning_names_all_negative_columns_and_the_others_still_share():
    rows = frame(TABLE).eval("gain = cost - 1.5 * group").eval("loss = -gain")
    with pytest.warns(rc.RandCIWarning) as caught:
        table = rc.interval(rows, by="group", **MODERATED)
    assert sum("for 'gain', 'loss'. " in str(warning.message) for warning in caught) == 1
    assert_allclose(ends(table.xs("cost", level="column")), TABLE_ENDS, atol=5e-7)


def test_each_column_is_treated_alone():
    rows = frame(TABLE).assign(other=lambda rows: rows["cost"] ** 3)
    table = rc.interval(rows, by="group", **MODERATED)
    assert_allclose(ends(table.xs("cost", level="column")), TABLE_ENDS, atol=5e-7)


@pytest.mark.parametrize("groups", [[[0, 0], [0, 0, 0]], [[2, 2], [0, 0], [5, 5, 5]]])
def test_where_no_group_varies_it_is_calibrated(groups):
    with pytest.warns(rc.RandCIWarning, match="constant"):
        found, expected = (run(rc.interval, groups, method=m) for m in ("moderated", "calibrated"))
    assert_frame_equal(found, expected)


def test_one_group_has_nothing_to_share():
    expected = TABLE_ENDS[0][0], oracle.calibrated_interval(EXAMPLE)[1]
    one_group = {
        "interval": lambda: ends(rc.interval(EXAMPLE, **MODERATED))[0],
        "errorbar": lambda: rc.errorbar(**MODERATED)(EXAMPLE),
    }
    for call in one_group.values():
        with pytest.warns(rc.RandCIWarning, match="nothing to share.*by=") as caught:
            assert_allclose(call(), expected, atol=5e-7)
        assert len(caught) == 1
    for end in expected:
        with pytest.warns(rc.RandCIWarning, match="nothing to share"):
            assert_allclose(rc.test(EXAMPLE, popmean=end, **MODERATED)["pvalue"], 0.05, rtol=1e-5)


@pytest.mark.parametrize(
    ("call", "options"),
    [(rc.interval, {}), (rc.test, {"popmean": 4}), (rc.difference, {}), (rc.lift, {})],
)
@pytest.mark.parametrize("negative", ["revenue", "orders"])
def test_with_a_negative_value_it_is_calibrated(call, options, negative):
    rows = shop()
    rows.loc[0, negative] = -1
    options = {"by": "arm", "per": "orders", **options}
    with pytest.warns(rc.RandCIWarning, match="never negative.*for 'revenue'\\. ") as caught:
        found = call(rows, "revenue", **MODERATED, **options)
    assert len(caught) == 1
    assert_frame_equal(found, call(rows, "revenue", method="calibrated", **options))


@pytest.mark.parametrize("source", ["duckdb", "lazy", "arrow", "dask"])
def test_each_source_gives_the_known_intervals_and_sees_a_negative_value(source, tmp_path):
    makers = {**SOURCES, "duckdb": lambda rows, _: duckdb.from_df(rows)}
    makers["lazy"] = lambda rows, _: pl.from_pandas(rows).lazy()
    data = makers[source](frame(TABLE).eval("gain = cost - 1"), tmp_path)
    assert_allclose(ends(rc.interval(data, "cost", by="group", **MODERATED)), TABLE_ENDS, atol=5e-7)
    with pytest.warns(rc.RandCIWarning) as caught:
        rc.difference(data, by="group", **MODERATED)
    assert any("'calibrated' for 'gain'. " in str(warning.message) for warning in caught)


@pytest.mark.parametrize("call", [rc.difference, rc.lift])
def test_matched_units_are_calibrated(call):
    rows = shop().groupby(["user", "day"], as_index=False)["revenue"].mean()
    rows = rows[rows.duplicated("user", keep=False)]
    found, expected = (
        call(rows, "revenue", by="day", paired="user", method=method)
        for method in ("moderated", "calibrated")
    )
    assert_frame_equal(found, expected)


def test_compare_and_a_rectangle_give_the_intervals():
    table = rc.compare(frame(TABLE[:2]), by="group", methods=["moderated", "t"])
    assert_allclose(ends(table)[::2], oracle.moderated_intervals(list(map(np.array, TABLE[:2]))))
    rows, columns = shop(), ["revenue", "before"]
    expected = rc.interval(rows, columns, by="arm", confidence_level=0.95**0.5, **MODERATED)
    regions = rc.region(rows, columns, by="arm", **MODERATED)
    assert_allclose(ends(regions["b"].bounds), ends(expected.loc["b"]))


@allow_warnings
def test_the_tables_of_a_simulation_share_nothing():
    others = [[[1, 2], [3, 9], [4, -4], [5, 6]], [[0, 0]] * 4, [[1, 7, 2], [1], [2], [3]], TABLE]
    together = run(
        rc.interval,
        [group for table in others for group in table],
        method=Moderated(groups_per_table=4),
    )
    apart = pd.concat([run(rc.interval, table) for table in others])
    assert_allclose(ends(together), ends(apart))
    assert list(together["status"]) == list(apart["status"])


@given(samples, samples, tails)
def test_a_difference_matches_the_oracle_and_its_p_value(a, b, tail):
    assume(np.ptp(a) or np.ptp(b))
    table = compared(rc.difference, a, b, confidence_level=1 - 2 * tail)
    assert_allclose(ends(table)[0], oracle.moderated_difference(a, b, tail), rtol=1e-7, atol=1e-7)
    if 1e-9 < (pvalue := table["pvalue"].item()) < 0.9:
        touching = oracle.moderated_difference(a, b, pvalue / 2)
        assert np.abs(touching).min() < 1e-6 * np.ptp(touching)


def test_on_equal_arms_it_is_students_test():
    a, b = np.random.default_rng(0).lognormal(size=(2, 40))
    assert_allclose(compared(rc.difference, a, b)["pvalue"], stats.ttest_ind(a, b).pvalue)


@pytest.mark.parametrize("covariate", [None, "before"])
def test_a_lift_inverts_the_difference(covariate):
    rows = shop().query("arm != 'b'")
    options = {"by": "arm", "reference": "a", "cluster": "user", "covariate": covariate}
    found = rc.lift(rows, "revenue", **MODERATED, **options)
    arms = [rows[rows["arm"] == arm] for arm in "ca"]
    values, covariates = (
        [oracle.pseudo_values(arm[column], cluster=arm["user"])[0] for arm in arms]
        for column in ("revenue", "before")
    )

    def difference_at(ratio):
        if covariate is None:
            return oracle.moderated_difference(values[0], ratio * values[1])
        return oracle.moderated_difference(*oracle.less_covariate(values, covariates, ratio))

    assert_allclose(ends(found)[0], oracle.lift(difference_at, 1 + found["lift"].item()), rtol=1e-6)


@allow_warnings
@given(samples | st.integers(2, 30).map(np.zeros), samples, tails)
def test_a_lift_agrees_with_its_p_value_either_way_round(a, b, tail):
    assume(np.ptp(b))
    for pair in ((a, b), (b, a)):
        row = compared(rc.lift, *pair, confidence_level=1 - 2 * tail).iloc[0]
        assert (row["low"] <= 0 <= row["high"]) == (row["pvalue"] >= 2 * tail)
        assert row["low"] <= row["lift"] <= row["high"]


@pytest.mark.parametrize("converted", [1, 3, 20])
def test_a_lift_of_zeros_has_a_real_end(converted):
    zeros, others = np.zeros(80), 1.0 * (np.arange(100) < converted)
    if converted < 20:
        # Given all conversions, the share that falls to the zeros is binomial.
        share = stats.binomtest(0, converted).proportion_ci().high
        most = share / (1 - share) * 100 / 80
    else:
        most = 1 + oracle.moderated_difference(zeros, others)[1] / others.mean()
    row = compared(rc.lift, zeros, others).iloc[0]
    assert_allclose(list(row[["lift", "low", "high"]]), [-1, -1, most - 1])
    assert row["status"] == "ok"
    with pytest.warns(rc.RandCIWarning, match="unbounded"):
        assert_allclose(ends(compared(rc.lift, others, zeros)), [[1 / most - 1, np.inf]])

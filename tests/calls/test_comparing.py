"""What `difference` and `lift` share: every pair, `within`, `paired` and `covariate`."""

import numpy as np
import pandas as pd
import pytest
import tea_tasting
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from pandas_randci.sources import references
from tests import oracle
from tests.support import ALTERNATIVES, DIFFERENCE_METHODS, SUM_METHODS, allow_warnings, ends, shop

both_calls = pytest.mark.parametrize("call", [rc.difference, rc.lift])
DESIGNS = [{}, {"per": "orders", "cluster": "user"}, {"weights": "w", "covariate": "before"}]
PAIRED = {"by": "day", "reference": "mon", "paired": "user"}


def seen_on_both_days():
    rows = shop()
    return rows[rows.groupby("user")["day"].transform("nunique") == 2]


def means_by_day(rows):
    means = rows.pivot_table("revenue", "user", "day")
    return means["tue"].to_numpy(), means["mon"].to_numpy()


@allow_warnings
@both_calls
@given(
    method=st.sampled_from(DIFFERENCE_METHODS),
    design=st.sampled_from([*DESIGNS, {"by": "day", "paired": "user"}]),
    alternative=st.sampled_from(ALTERNATIVES),
    simultaneous=st.booleans(),
    levels=st.lists(st.floats(0.3, 0.9999), min_size=2, max_size=2).map(sorted),
    users=st.integers(40, 80),
)
def test_levels_nest_and_agree_with_the_pvalues(
    call, method, design, alternative, simultaneous, levels, users
):
    rows, options = shop(users, seed=users), {"by": "arm", "within": "country", **design}
    options |= {"method": method, "alternative": alternative, "simultaneous": simultaneous}
    inner, outer = (call(rows, "revenue", confidence_level=own, rng=1, **options) for own in levels)
    assert (outer["low"] <= inner["low"] + 1e-6).all()
    assert (outer["high"] >= inner["high"] - 1e-6).all()
    for table, level in zip((inner, outer), levels, strict=True):
        assert list(table["pvalue"] < 1 - level) == list((table["low"] > 0) | (table["high"] < 0))


@both_calls
@pytest.mark.parametrize("design", DESIGNS, ids="+".join)
def test_every_pair_sets_each_group_against_each_earlier_one(call, design):
    rows = shop()
    table = call(rows, "revenue", by="arm", **design)
    assert table.index.names == ["arm", "reference", "column"]
    assert [key[:2] for key in table.index] == [("b", "a"), ("c", "a"), ("c", "b")]
    assert table.attrs["reference"] is None
    for (arm, reference, _), row in table.iterrows():
        two = rows[rows["arm"].isin([arm, reference])]
        (alone,) = call(two, "revenue", by="arm", reference=reference, **design).to_numpy()
        assert_allclose(list(row)[:-1], list(alone)[:-1], rtol=1e-9)


def test_the_pairs_have_a_limit(monkeypatch):
    with pytest.raises(ValueError, match=r"1,415 groups make 1,000,405 pairs.*reference="):
        rc.difference(np.arange(2830), by=np.arange(2830) // 2)
    monkeypatch.setattr(references, "MAX_PAIRS", 6)
    assert len(rc.difference(shop(), "revenue", by="arm", within="country")) == 6
    with pytest.raises(ValueError, match="past the limit of 6"):
        rc.difference(shop(), "revenue", by="arm", within=["country", "day"])


@both_calls
def test_a_group_with_no_other_to_meet_gets_a_warning(call):
    rows = shop().query("arm == 'a' or country == 'uk'")
    with pytest.warns(rc.RandCIWarning, match="1 group.* no other group"):
        assert call(rows.query("arm == 'a'"), "revenue", by="arm").empty
    with pytest.warns(rc.RandCIWarning, match="1 group.* no other group"):
        table = call(rows, "revenue", by="arm", within="country")
    assert list(table.index.get_level_values("country")) == ["uk"] * 3


@both_calls
@pytest.mark.parametrize("design", DESIGNS, ids="+".join)
@pytest.mark.parametrize("reference", [{}, {"reference": "b"}], ids=["every pair", "one"])
def test_each_segment_is_compared_as_if_alone(call, design, reference):
    rows, options = shop(), {"by": "arm", **design, **reference}
    alone = {key: call(own, "revenue", **options) for key, own in rows.groupby("country")}
    found = call(rows, "revenue", within="country", **options)
    assert_frame_equal(
        found, pd.concat(alone, names=["country"]), rtol=1e-9, check_index_type=False
    )


@both_calls
@pytest.mark.parametrize("design", [*DESIGNS, {"paired": "seat"}], ids="+".join)
@allow_warnings
def test_a_segment_without_the_reference_has_too_few(call, design):
    rows = shop().query("arm != 'a' or country == 'uk'").assign(seat=lambda own: own.index % 5)
    table = call(rows, "revenue", by="arm", reference="a", within="country", **design)
    assert list(table["status"]) == ["too_few", "too_few", "ok", "ok"]
    assert list(table.loc["fr", "n_reference"]) == [0, 0]
    assert table.loc["fr", [call.__name__, "low", "high", "pvalue"]].isna().all(axis=None)


@both_calls
def test_simultaneous_covers_all_segments_pairs_and_columns(call):
    def run(**options):
        return call(shop(300), ["revenue", "orders"], by="arm", within="country", **options)

    together, each = run(simultaneous=True), run(confidence_level=0.95 ** (1 / 12))
    assert_allclose(ends(together), ends(each), rtol=1e-6)
    assert_allclose(together["pvalue"], 1 - (1 - each["pvalue"]) ** 12)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_paired_t_is_scipys(alternative):
    rows = seen_on_both_days()
    a, b = means_by_day(rows)
    expected = stats.ttest_rel(a, b, alternative=alternative)
    row = rc.difference(rows, "revenue", method="t", alternative=alternative, **PAIRED).iloc[0]
    figures = [len(a), len(a), np.mean(a - b), *expected.confidence_interval(), expected.pvalue]
    assert_allclose(list(row)[:-1], figures)


@allow_warnings
@pytest.mark.parametrize("method", SUM_METHODS)
def test_any_pivot_runs_on_the_paired_differences(method):
    rows, options = seen_on_both_days(), {"method": method, "rng": 1}
    gaps = np.subtract(*means_by_day(rows))
    expected = rc.interval(gaps, by=["tue"] * len(gaps), **options)
    assert_allclose(ends(rc.difference(rows, "revenue", **options, **PAIRED)), ends(expected))


@pytest.mark.parametrize("method", ["calibrated", "t", "hall"])
def test_a_paired_lift_matches_the_oracle(method):
    rows = seen_on_both_days()
    a, b = means_by_day(rows)
    expected = oracle.lift(
        lambda ratio: oracle.interval(method, a - ratio * b, np.ones(len(a))), a.mean() / b.mean()
    )
    row = rc.lift(rows, "revenue", method=method, **PAIRED).iloc[0]
    assert_allclose([row["lift"], *ends(row)], [a.mean() / b.mean() - 1, *expected], atol=1e-6)


def test_with_per_a_paired_units_mean_is_its_own_ratio():
    rows = seen_on_both_days()
    sums = rows.groupby(["user", "day"], as_index=False)[["revenue", "orders"]].sum()
    ratios = sums.assign(revenue=sums["revenue"] / sums["orders"])
    found = rc.difference(rows, "revenue", per="orders", **PAIRED)
    assert_frame_equal(found, rc.difference(ratios, "revenue", **PAIRED))


@both_calls
def test_unmatched_units_are_dropped_and_counted(call):
    rows, matched = shop(), seen_on_both_days()
    dropped = rows["user"].nunique() - matched["user"].nunique()
    with pytest.warns(rc.RandCIWarning, match=f"^{dropped} unit"):
        found = call(rows, "revenue", **PAIRED)
    assert_frame_equal(found, call(matched, "revenue", **PAIRED))


@pytest.mark.parametrize("option", ["cluster", "weights", "covariate"])
def test_what_does_not_go_with_paired_is_refused(option):
    with pytest.raises(ValueError, match=f"paired= does not go with {option}="):
        rc.difference(shop(), "revenue", **PAIRED, **{option: "w"})


@both_calls
def test_the_papers_pivots_compare_only_matched_units(call):
    with pytest.raises(ValueError, match=f"'multinomial' has no {call.__name__}.*'calibrated'"):
        call(shop(), "revenue", by="arm", method="multinomial")
    with pytest.raises(ValueError, match=f"'bca' has no {call.__name__}"):
        call(shop(), "revenue", method="bca", **PAIRED)


@pytest.mark.parametrize("method", ["calibrated", "t", "hall"])
@pytest.mark.parametrize("design", [{}, {"per": "orders", "weights": "w", "cluster": "user"}])
def test_a_covariate_matches_the_oracle(method, design):
    rows, values, covariates, bottoms = shop().query("arm != 'b'"), [], [], []
    for arm in (rows[rows["arm"] == key] for key in "ca"):
        given = {option: arm[column].to_numpy() for option, column in design.items()}
        values.append(oracle.pseudo_values(arm["revenue"].to_numpy(), **given)[0])
        covariates.append(oracle.pseudo_values(arm["before"].to_numpy(), **given | {"per": 1})[0])
        bottoms.append(
            (arm["orders"] * arm["w"]).groupby(arm["user"]).sum() if design else np.ones(len(arm))
        )

    def difference_at(ratio):
        sides = oracle.less_covariate(values, covariates, ratio)
        errors = [x - x.mean() for x in sides]
        couplings = [e @ x / np.sqrt(e @ e) / x.sum() for e, x in zip(errors, bottoms, strict=True)]
        return oracle.difference(method, *sides, couplings)

    a, b = (x.mean() for x in oracle.less_covariate(values, covariates))
    options = {"by": "arm", "covariate": "before", "method": method, **design}
    row = rc.difference(rows, "revenue", **options).iloc[0]
    assert_allclose([row["difference"], *ends(row)], [a - b, *difference_at(1)], atol=1e-6)
    row = rc.lift(rows, "revenue", **options).iloc[0]
    expected = [a / b - 1, *oracle.lift(difference_at, a / b)]
    assert_allclose([row["lift"], *ends(row)], expected, atol=1e-6)


def test_signflip_with_a_covariate_runs_on_the_adjusted_values():
    rows = shop().query("arm != 'b'").sort_values("arm", kind="stable")
    values, covariates = (
        [own.to_numpy() for _, own in rows.groupby("arm")[name]] for name in ("revenue", "before")
    )
    adjusted = rows.assign(revenue=np.concatenate(oracle.less_covariate(values, covariates)))
    options = {"by": "arm", "method": "signflip", "rng": 1}
    found = rc.difference(rows, "revenue", covariate="before", **options)
    assert_frame_equal(found, rc.difference(adjusted, "revenue", **options), rtol=1e-9)


@pytest.mark.parametrize("level", ["revenue", "before"])
def test_t_with_a_covariate_is_tea_tastings(level):
    """Its slope is that of both groups together, and ours is pooled within them.

    The two are equal where the groups are level in the covariate, or in the adjusted values.
    """
    rows = shop().query("arm != 'c'").copy()
    options = {"by": "arm", "covariate": "before" if level == "revenue" else None, "method": "t"}
    rows[level] -= (rows["arm"] == "b") * rc.difference(rows, level, **options)["difference"].item()
    expected = tea_tasting.Mean("revenue", "before").analyze(rows, "a", "b", "arm")
    row = rc.difference(rows, "revenue", by="arm", covariate="before", method="t").iloc[0]
    assert_allclose(ends(row), [expected.effect_size_ci_lower, expected.effect_size_ci_upper])
    assert_allclose(row["pvalue"], expected.pvalue)


@both_calls
def test_the_covariates_units_do_not_matter(call):
    rows = shop()
    found, expected = (
        call(rows, "revenue", by="arm", covariate=own)
        for own in (1e6 - 32 * rows["before"], "before")
    )
    assert_frame_equal(found, expected, rtol=1e-7)

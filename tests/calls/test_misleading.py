"""Input that would mislead gets the right value, or a warning whose fix works."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from tests.support import DIFFERENCE_METHODS, allow_warnings, ends, shop, warned


@pytest.mark.parametrize("call", [rc.difference, rc.lift])
@pytest.mark.parametrize("options", [{}, {"cluster": "user"}, {"weights": "w"}], ids=str)
def test_a_covariate_that_explains_everything_gives_no_p_value(load, call, options):
    rows = shop().assign(before=lambda rows: 100 * rows["revenue"])
    table, said = warned(call, load(rows), "revenue", by="arm", covariate="before", **options)
    assert table[["low", "high", "pvalue"]].isna().all(axis=None)
    assert sum("3 comparison(s) the covariate explains the whole" in text for text in said) == 1
    assert call(load(rows), "revenue", by="arm", **options)["pvalue"].notna().all()


@allow_warnings
def test_rounding_does_not_tell_equal_ratios_apart():
    orders = np.array([1.0, 2, 4, 3, 3, 6, 7, 7, 7])
    rows = pd.DataFrame({"g": np.repeat(list("abc"), 3), "k": orders, "x": 0.1 * orders})
    assert rows["x"][3] / 3 != 0.1
    assert (rc.difference(rows, "x", by="g", per="k")["pvalue"] == 1).all()
    assert (rc.test(rows, "x", by="g", per="k", popmean=0.1, method="t")["pvalue"] == 1).all()
    before = np.arange(1, 200) / 10
    visits = {
        "u": [*range(199)] * 2,
        "g": [0] * 199 + [1] * 199,
        "x": [*before, *(before * 3 * 0.1 / 0.3)],
    }
    assert rc.difference(pd.DataFrame(visits), by="g", paired="u")["pvalue"].item() == 1


def with_empty_units(rows, count=97):
    return pd.concat([rows, rows.iloc[np.arange(count) % len(rows)].assign(x=0.0, k=0.0)])


def test_units_that_say_nothing_are_no_evidence(load):
    rows = pd.DataFrame({"x": [20.0, 35, 140], "k": [1.0, 1, 2]})
    padded = load(with_empty_units(rows))
    found = rc.interval(padded, "x", per="k", method="calibrated")
    assert_allclose(ends(found), [[-21.2, 260.3]], atol=0.05)
    delta = rc.interval(padded, "x", per="k", method="t")
    assert_frame_equal(found[["n", "mean", "std"]], delta[["n", "mean", "std"]])
    residuals = rows["x"] - 48.75 * rows["k"]
    assert_allclose(delta["std"] / 10, np.sqrt(100 / 99 * (residuals**2).sum()) / 4)


@allow_warnings
@pytest.mark.parametrize("options", [{}, {"cluster": "id"}, {"counts": "times"}], ids=str)
@pytest.mark.parametrize(
    "call", [rc.interval, rc.difference, rc.lift, lambda *a, **k: rc.test(*a, popmean=3, **k)]
)
def test_every_call_gives_what_it_would_without_the_empty_units(load, call, options):
    rows = pd.DataFrame(
        {
            "g": [*"aaaabbbbbc"],
            "x": [3.0, 1, 4, 1, 5, 9, 2, 6, 53, 5],
            "k": [1.0, 2] * 5,
            "times": 2,
        }
    )
    found, expected = (
        call(data, "x", by="g", per="k", method="calibrated", **options)
        for data in (load(with_empty_units(rows).assign(id=range(107))), rows.assign(id=range(10)))
    )
    assert (found["n"] > expected["n"]).all()
    sizes = ["n", "n_reference", "std"]
    found, expected = (table.drop(columns=sizes, errors="ignore") for table in (found, expected))
    assert_frame_equal(found, expected, check_index_type=False)


@pytest.mark.parametrize(
    ("option", "column", "fix", "fill"),
    [
        ("covariate", "before", "one constant", 0),
        ("per", "orders", "fill in", 1),
        ("weights", "w", "fill in", 1),
        ("counts", "times", "fill in", 1),
        ("cluster", "user", "a value of its own", pd.Series(np.arange(1000) + 1000)),
    ],
)
def test_rows_that_lack_an_option_are_counted(load, option, column, fix, fill):
    rows = shop().assign(twice=lambda rows: 2 * rows["revenue"], times=1)
    rows[column] = rows[column].mask(rows.index < 60)
    rows.loc[0, ["revenue", "twice"]] = np.nan  # It would be left out anyway.
    call = {"columns": ["revenue", "twice"], "by": "arm", option: column}
    found, (text,) = warned(rc.lift, load(rows), **call)
    assert f"59 row(s) lack {column!r}, the column of {option}=" in text
    assert fix in text
    assert_frame_equal(found, rc.lift(rows.dropna(), **call), check_index_type=False)
    filled = rc.lift(rows[1:].fillna({column: fill}), **call)
    assert filled["n"].sum() > found["n"].sum()


def test_rows_that_lack_their_pair_are_counted(load):
    rows = pd.DataFrame({"u": [1, 2, 3, None] * 2, "g": [*"aaaabbbb"], "x": np.arange(8.0) ** 2})
    _, (text,) = warned(rc.difference, load(rows), "x", by="g", paired="u")
    assert "2 row(s) lack 'u', the column of paired=" in text
    assert rc.difference(rows.fillna(4), "x", by="g", paired="u")["n"].item() == 4


def test_a_blank_value_beside_a_denominator_is_counted(load):
    rows = pd.DataFrame({"x": [None, 2, 4, None], "k": [900, 40, 60, 0]})
    found, (text,) = warned(rc.interval, load(rows), "x", per="k", method="t")
    assert "1 row(s) lack 'x' beside a positive denominator" in text
    assert "fill it with 0" in text
    assert_allclose(found["mean"], 0.06)
    assert_allclose(rc.interval(rows.fillna(0), "x", per="k", method="t")["mean"], 0.006)


def test_a_column_that_several_metrics_lack_is_named_once(load):
    rows = pd.DataFrame({"x": [None, 2, 4, None, 5], "k": [9, 4, 6, 0, 5], "m": [3, 1, 2, 2, 2]})
    metrics = [rc.Metric("x", per="k"), rc.Metric("x", per="m")]
    _, (text,) = warned(rc.interval, load(rows), metrics, method="t")
    assert text.count("lack 'x'") == text.count("2 row(s) lack 'x'") == 1


def test_a_unit_that_holds_most_of_the_denominator(load):
    rows = pd.DataFrame({"x": [10.0, 2, 18, 5, 15], "w": [1000.0, 1, 1, 1, 1]})
    found, (text,) = warned(rc.interval, load(rows), "x", weights="w", method="calibrated")
    assert "In 1 group(s), one unit holds over half" in text
    assert_allclose(ends(found), [[9.95, 10.05]], atol=0.005)
    limited = rc.interval(rows, "x", weights=rows["w"].clip(upper=4), method="calibrated")
    assert np.ptp(ends(limited)) > 5
    rc.interval(load(rows[:4]), "x", weights="w", method="t")  # Too few to expect otherwise.

    user = np.repeat(np.arange(30), [200] + [3] * 29)
    visits = pd.DataFrame({"user": user, "x": user**2.0})
    _, (text,) = warned(rc.interval, load(visits), "x", cluster="user", rng=1, method="t")
    assert "average each unit's own mean" in text
    assert_allclose(rc.interval(visits.groupby("user").mean())["mean"], np.mean(np.arange(30) ** 2))


def test_a_negative_baseline():
    rows = pd.DataFrame({"g": [*"aaabbb"], "x": [-11.0, -10, -9, -6, -5, -4]})
    found, (text,) = warned(rc.lift, rows, by="g")
    assert "reference's mean is negative" in text
    assert "difference()" in text
    assert (found["lift"].item(), rc.difference(rows, by="g")["difference"].item()) == (-0.5, 5)


@allow_warnings
@pytest.mark.parametrize("method", DIFFERENCE_METHODS)
@pytest.mark.parametrize(
    "options", [{}, {"alternative": "less"}, {"paired": "u"}, {"cluster": ["g", "u"]}], ids=str
)
def test_a_lift_of_values_that_are_never_negative_stops_at_minus_100_percent(method, options):
    rows = pd.DataFrame(
        {"g": [*"aaaabbbb"], "u": [1, 2, 3, 4] * 2, "x": [10.0, 11, 12, 9, 0, 0, 0, 30]}
    )
    call = {"columns": "x", "by": "g", "method": method, "rng": 1, **options}
    signed = rc.lift(rows.replace({"x": {0: -1e-9}}), **call)
    found = rc.lift(rows, **call)
    assert found["low"].item() == pytest.approx(max(signed["low"].item(), -1))
    assert signed["low"].item() < -1 or method == "signflip"
    assert_allclose(found["high"], signed["high"], rtol=1e-6)


def test_an_empty_answer_says_why(load):
    rows = pd.DataFrame({"g": ["a", "a", None], "x": [1.0, 2, 4]})
    for call, data, options, why in [
        (rc.lift, rows, {"reference": "a"}, "Only the reference, 'a', has rows"),
        (rc.interval, rows[2:].astype({"g": "string"}), {}, "Every row has a missing key"),
        (rc.interval, rows.astype({"g": "string"})[:0], {}, "The data has no rows"),
        (rc.lift, rows.astype({"g": "string"})[:0], {}, "The data has no rows"),
    ]:
        table, (text,) = warned(call, load(data), "x", by="g", method="t", **options)
        assert table.empty
        assert why in text


@pytest.mark.parametrize("option", ["per", "weights", "counts", "covariate"])
def test_a_list_of_one_label_is_that_label(load, option):
    found, expected = (
        rc.lift(load(shop()), "revenue", by="arm", **{option: given})
        for given in (["orders"], "orders")
    )
    assert_frame_equal(found, expected)
    assert found.attrs == expected.attrs


def test_a_few_clusters_in_both_groups_are_counted_and_can_be_dropped(load):
    rows = shop()
    both = pd.concat([rows, rows[rows["user"].isin([1, 2])].assign(arm="a")])
    with pytest.raises(ValueError, match=r"2 of the 90 clusters. Drop those") as error:
        rc.lift(load(both), "revenue", by="arm", cluster="user")
    assert "paired" not in str(error.value)
    kept = both[both.groupby("user")["arm"].transform("nunique") == 1]
    assert rc.interval(load(kept), "revenue", by="arm", cluster="user", method="t")["n"].sum() == 88
    assert len(rc.lift(load(kept), "revenue", by="arm", cluster="user")) == 3


def test_a_rate_with_counts_is_told_to_give_a_row_for_each_outcome():
    totals = pd.DataFrame({"arm": ["a", "b"], "rate": [0.03, 0.045], "users": 2000})
    _, (text,) = warned(rc.lift, totals, "rate", by="arm", counts="users")
    assert "1 with the number who converted" in text
    assert "bounded" not in text
    rows = pd.DataFrame({"arm": [*"aabb"], "rate": [1, 0] * 2, "users": [60, 1940, 90, 1910]})
    assert_allclose(rc.lift(rows, "rate", by="arm", counts="users")["lift"], 0.5)


def test_an_unbounded_lift_is_told_of_the_difference():
    samples = {"a": [0.0, 0, 0, 9], "b": [3.0, 5, 9]}
    _, (text,) = warned(rc.lift, samples, method="t")
    assert "difference() still has both ends" in text
    assert np.isfinite(ends(rc.difference(samples, method="t"))).all()


@pytest.mark.parametrize("call", [rc.difference, rc.lift])
@pytest.mark.parametrize("second", [[3.0, 5, 9], [3.0, 5, 9, 4]])
@allow_warnings
def test_samples_in_a_dict_are_compared(call, second):
    samples = {"b": second, "a": [3.0, 4, 4, 5]}
    stacked = pd.concat(map(pd.Series, samples.values()), keys=samples, names=["sample", None])
    found = call(samples, reference="a")
    assert_frame_equal(found, call(stacked, by="sample", reference="a"), check_index_type=False)
    assert list(call(samples).index) == [("a", "b")]
    with pytest.raises(ValueError, match="Stack the samples"):
        call(samples, per="a")


def test_tables_without_a_seed_keep_their_attrs_when_joined():
    rows = shop()
    for call in (rc.interval, rc.lift):
        tables = [call(rows, name, by="arm", method="calibrated") for name in ("revenue", "w")]
        assert pd.concat(tables).attrs["seed"] == 0
    assert rc.interval(rows, method="t", rng=5).attrs["seed"] == 5
    assert rc.compare(rows, "w", methods=["t", "hall"]).attrs["seed"] == 0
    assert rc.compare(rows, "w", methods=["t", "signflip"]).attrs["seed"] != 0
    assert rc.errorbar(method="t").seed == rc.region(rows, ["w"], method="t").seed == 0

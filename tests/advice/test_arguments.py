"""Arguments that are misspelt, misunderstood, or another library's."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import pandas_randci as rc
from tests.advice.following import DF, XY, X, says, works

DATA_CALLS = [rc.interval, rc.test, rc.difference, rc.lift, rc.compare, rc.coverage, rc.region]


@pytest.mark.parametrize(
    ("keyword", "value", "ours", "our_value"),
    [
        ("seed", 1, "rng", 1),
        ("random_state", 1, "rng", 1),
        ("alpha", 0.1, "confidence_level", 1 - 0.1),
        ("level", 0.9, "confidence_level", 0.9),
        ("control", "b", "reference", "b"),
        ("sample_weight", "y", "weights", "y"),
        ("clusters", "y", "cluster", "y"),
    ],
)
def test_another_librarys_keyword_is_told_ours(keyword, value, ours, our_value):
    for call in (lambda **options: rc.lift(DF, "x", **options), DF.randci.lift):
        with pytest.raises(TypeError, match=rf"^lift\(\) got .* '{keyword}'\. Use {ours}="):
            call(by="g", **{keyword: value})
    frame = DF.assign(y=np.arange(40) + 1)
    table = rc.lift(frame, "x", by="g", **{ours: our_value})
    weights = frame["y"] if ours == "weights" else np.ones(40)
    a, b = (np.average(X[arm::2], weights=weights[arm::2]) for arm in (0, 1))
    assert table["lift"].item() == pytest.approx((a / b if ours == "reference" else b / a) - 1)


@pytest.mark.parametrize("call", DATA_CALLS)
def test_a_keyword_that_we_lack_gets_no_guess(call):
    with pytest.raises(TypeError, match=r"'strata'\. Its arguments are: data, .*rng"):
        call(XY, strata="g")


def test_a_keyword_is_offered_only_where_it_exists():
    with pytest.raises(TypeError, match=r"'control'\. Its arguments are"):
        rc.interval(X, control="a")
    with pytest.raises(TypeError, match="Use rng="):
        rc.errorbar(seed=1)
    with pytest.raises(TypeError, match=r"rc.Bootstrap\('bca', n_resamples=9999\)"):
        rc.interval(X, n_boot=9999)
    table = rc.interval(X, method=rc.Bootstrap("bca", n_resamples=9999), rng=1)
    assert table["low"].item() < X.mean() < table["high"].item()


@pytest.mark.parametrize(
    ("name", "given", "meant"),
    [
        ("method", "cal", "calibrated"),
        ("method", "boot", "bootstrap-t"),
        ("method", "BCa", "bca"),
        ("method", "hlal", "hall"),
        ("method", "wald", None),
        ("method", "multi", None),
        ("alternative", "two.sided", "two-sided"),
        ("alternative", "one-sided", None),
        ("alternative", "larger", None),
    ],
)
def test_a_guess_is_right_or_absent(name, given, meant):
    hint = f"Did you mean '{meant}'\\? " if meant else ""
    with says(f"is not known. {hint}The choices are"):
        rc.interval(X, **{name: given})


@pytest.mark.parametrize("container", [pd.DataFrame, pl.from_pandas, duckdb.from_df])
@pytest.mark.parametrize("given", [True, False, 1000])
@pytest.mark.parametrize(
    "option", ["by", "within", "cluster", "paired", "per", "weights", "counts", "covariate"]
)
def test_a_switch_or_number_in_the_place_of_a_column(option, given, container):
    with says(f"^{option}={given} names no column. Name the column that .* or leave it out"):
        rc.difference(container(DF), "x", **{"by": "g", option: given})


def test_two_columns_for_an_option_that_takes_one():
    with says("covariate has 2 values for 40 rows.* name just one column"):
        rc.difference(DF, "x", by="g", covariate=["y", "user"])


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: rc.interval(pd.Series(["a", "b"])),
        lambda: rc.interval(pd.DataFrame([[1, "2"], [3, "4"]])),
        lambda: rc.interval(pd.DataFrame([["a"]])),
        lambda: rc.interval(XY.to_numpy(), np.int64(7)),
        lambda: rc.interval(X, confidence_level=np.float64(95)),
        lambda: rc.interval(X, method=np.str_("x")),
        lambda: rc.interval(X, bounds=np.array([3.0, 1.0])),
        lambda: rc.interval(XY.to_numpy(), bounds={np.int64(0): (0, 1)}),
        lambda: rc.interval(X, method="bounded"),
        lambda: rc.interval(X, method="bounded", bounds=(0, 1)),
        lambda: rc.region(np.column_stack([X, X]), shape="ellipsoid"),
        lambda: rc.difference(DF, "x", by=DF["user"] % 2, reference=np.int64(3)),
        lambda: rc.difference(DF, "x", by=DF["user"] % 2, cluster="y"),
    ],
)
def test_no_message_shows_a_numpy_scalar(mistake):
    with says(".") as caught:
        mistake()
    assert "np." not in str(caught.value)


def test_single_arguments():
    for name, wrong, message, right in [
        ("confidence_level", 90, r"Did you mean 0\.9\?", 0.9),
        ("rng", -7, "a seed such as 7", 7),
        ("columns", "X", "Did you mean 'x'", "x"),
        ("columns", [], "leave it out for all", None),
        ("by", [], "leave it out", None),
        ("methods", [], r"such as \['signflip', 't'\]", ["signflip", "t"]),
        ("methods", ["t", "t"], "each method once", ["t"]),
    ]:
        with says(message):
            rc.compare(XY, **{"methods": ["t"], name: wrong})
        works(rc.compare(XY, **{"methods": ["t"], name: right}))
    law, few = stats.expon(), {"methods": ["t"], "replications": 20, "rng": 1}
    for options, message in [
        ({}, "with n="),
        ({"n": []}, "such as 30"),
        ({"by": "g"}, "Leave out"),
    ]:
        with says(message):
            rc.coverage(law, **options, **few)
    works(rc.coverage(law, n=30, **few))

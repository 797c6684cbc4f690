"""`per`, `weights`, `counts` and `cluster`."""

import itertools

import numpy as np
import pandas as pd
import pytest
import tea_tasting
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from tests import oracle
from tests.support import (
    BOOTSTRAPS,
    SEED_FREE,
    SUM_METHODS,
    allow_warnings,
    ends,
    share_tolerance,
    shop,
)

COLUMNS = {"per": "orders", "weights": "w", "cluster": "user"}
DESIGNS = [dict(chosen) for k in (1, 2, 3) for chosen in itertools.combinations(COLUMNS.items(), k)]
each_design = pytest.mark.parametrize("design", DESIGNS, ids="+".join)
# Each call that takes the options, with what else it needs.
CALLS = {
    "interval": {"method": "calibrated"},
    "test": {"method": "calibrated", "popmean": 3},
    "compare": {"methods": SEED_FREE},
    "difference": {},
    "lift": {},
}
each_call = pytest.mark.parametrize("call", CALLS)


def run(call, rows, **options):
    return getattr(rc, call)(rows, "revenue", **{"by": "arm", **CALLS[call], **options})


def pseudo_values(rows, design):
    given = {option: rows[column].to_numpy() for option, column in design.items()}
    return oracle.pseudo_values(rows["revenue"].to_numpy(), **given)


def assert_same(found, expected):
    assert_frame_equal(found, expected, rtol=1e-7, atol=0)


@each_design
def test_calibrated_matches_the_oracle(design):
    rows = shop()
    units = {arm: pseudo_values(own, design) for arm, own in rows.groupby("arm")}
    for (arm, _), row in run("interval", rows, **design).iterrows():
        x, coupling = units[arm]
        expected = [len(x), x.mean(), x.std(ddof=1), *oracle.calibrated_interval(x, coupling)]
        assert_allclose(list(row)[:-1], expected, rtol=1e-9)
    for (arm, reference, _), row in run("difference", rows, **design).iterrows():
        samples, couplings = zip(units[arm], units[reference], strict=True)
        assert_allclose(ends(row), oracle.calibrated_difference(*samples, couplings), rtol=1e-8)


@allow_warnings
@each_design
def test_every_other_pivot_takes_the_pseudo_values_for_a_plain_column(design):
    rows, methods = shop(), [method for method in SUM_METHODS if method != "calibrated"]
    units = {arm: pd.Series(pseudo_values(own, design)[0]) for arm, own in rows.groupby("arm")}
    plain = pd.concat(units, names=["arm", None]).rename("revenue").reset_index("arm")
    for call, options in [
        ("compare", {"methods": methods}),
        ("test", {"method": "multinomial"}),
        ("difference", {"method": "signflip"}),
        ("lift", {"method": "signflip"}),
    ]:
        assert_same(run(call, rows, rng=1, **options, **design), run(call, plain, rng=1, **options))


def test_t_on_a_clustered_ratio_is_tea_tastings():
    rows = shop().query("arm != 'c'")
    users = rows.groupby(["arm", "user"], as_index=False)[["revenue", "orders"]].sum()
    expected = tea_tasting.RatioOfMeans("revenue", "orders").analyze(users, "a", "b", "arm")
    options = {"per": "orders", "cluster": "user", "method": "t"}
    row = run("difference", rows, **options).iloc[0]
    assert_allclose(row["difference"], expected.effect_size)
    assert_allclose(ends(row), [expected.effect_size_ci_lower, expected.effect_size_ci_upper])
    row = run("lift", rows, **options).iloc[0]
    assert_allclose([row["lift"], row["pvalue"]], [expected.rel_effect_size, expected.pvalue])


@each_call
@pytest.mark.parametrize("design", [{}, {"per": "orders", "weights": "w"}, COLUMNS], ids="+".join)
def test_counts_equal_repeated_rows(call, design):
    rows = shop()
    repeated = rows.loc[rows.index.repeat(rows["times"])]
    assert_same(run(call, rows, counts="times", **design), run(call, repeated, **design))


@pytest.mark.parametrize("options", [{"covariate": "before"}, {"by": "day", "paired": "user"}])
@allow_warnings
def test_counts_equal_repeated_rows_in_a_comparison(options):
    rows = shop()
    repeated = rows.loc[rows.index.repeat(rows["times"])]
    assert_same(run("lift", rows, counts="times", **options), run("lift", repeated, **options))


@pytest.mark.parametrize("scale", [1e-200, 7, 1e200])
@pytest.mark.parametrize("design", [{"weights": "w"}, COLUMNS], ids="+".join)
def test_the_scale_of_the_weights_does_not_matter(scale, design):
    rows, options = shop(), {"methods": ["calibrated", "signflip", "t"], "rng": 1, **design}
    scaled = rows.assign(w=rows["w"] * scale)
    assert_same(run("compare", scaled, **options), run("compare", rows, **options))


@pytest.mark.parametrize("option", ["per", "weights", "counts", "cluster"])
def test_an_option_that_says_nothing_changes_nothing(option):
    rows = shop()
    neutral = np.arange(len(rows)) if option == "cluster" else np.ones(len(rows))
    assert_same(run("compare", rows, **{option: neutral}), run("compare", rows))


@pytest.mark.parametrize("design", [{"weights": "w"}, COLUMNS], ids="+".join)
def test_a_weight_of_zero_drops_the_row(design):
    rows, options = shop(), {"methods": ["calibrated", "signflip"], "rng": 1, **design}
    rows.loc[::3, ["w", "revenue"]] = 0, np.inf
    assert_same(run("compare", rows, **options), run("compare", rows[rows["w"] > 0], **options))


@allow_warnings
@pytest.mark.parametrize(("option", "column"), [*COLUMNS.items(), ("counts", "times")])
def test_a_row_that_misses_an_option_is_a_missing_value(option, column):
    rows, options = shop(), {option: column}
    rows[column] = rows[column].mask((rows["arm"] == "a") & (rows.index % 4 == 0))
    assert_same(run("interval", rows, **options), run("interval", rows.dropna(), **options))
    assert list(run("interval", rows, skipna=False, **options)["status"]) == ["missing", "ok", "ok"]


def test_a_seed_gives_clusters_their_weights_in_any_order_of_the_rows():
    rows, options = shop(), {"method": "signflip", "cluster": "user", "rng": 1}
    assert_same(run("interval", rows[::-1], **options), run("interval", rows, **options))


def test_options_are_not_value_columns_and_may_be_given_as_values():
    rows = shop()[["revenue", *COLUMNS.values()]]
    named = rc.interval(rows, rng=1, **COLUMNS)
    assert list(named.index) == ["revenue"]
    assert named.attrs["per"] == "orders"
    shuffled = {option: rows[column][::-1] for option, column in COLUMNS.items()}
    assert_same(rc.interval(rows[["revenue"]], rng=1, **shuffled), named)


def test_coverage_draws_whole_units():
    """Every sample of three from four clusters can be listed."""
    rows = pd.DataFrame({"id": list("aabccd"), "y": [1, 2, 1, 9, 30, 4], "x": [1, 1, 2, 1, 2, 5]})
    y, x = rows.groupby("id").sum().to_numpy(float).T
    truth, misses = y.sum() / x.sum(), []
    for drawn in map(list, itertools.product(range(4), repeat=3)):
        ratio = y[drawn].sum() / x[drawn].sum()
        reach = stats.t.isf(0.1, 2) * stats.sem(y[drawn] - ratio * x[drawn]) / x[drawn].mean()
        misses.append([ratio - reach > truth, ratio + reach < truth])
    exact = np.mean(misses, axis=0)
    options = {"n": 3, "methods": "t", "confidence_level": 0.8, "rng": 0}
    row = rc.coverage(rows, "y", per="x", cluster="id", **options).iloc[0]
    assert (abs(row[["miss_low", "miss_high"]] - exact) < share_tolerance(exact, 10_000)).all()


@pytest.mark.parametrize("method", [*BOOTSTRAPS, "bounded"])
@pytest.mark.parametrize(("option", "column"), [*COLUMNS.items(), ("counts", "times")])
def test_methods_that_need_plain_rows_refuse_by_name(method, option, column):
    options, message = {option: column, "bounds": (0, 100)}, f"'{method}'.*not take {option}="
    with pytest.raises(ValueError, match=message):
        run("interval", shop(), method=method, **options)
    with pytest.raises(ValueError, match=message):
        run("compare", shop(), methods=["t", method], **options)
    if option != "counts":
        with pytest.raises(ValueError, match=message):
            rc.coverage(shop(), "revenue", methods=method, **options)


@pytest.mark.parametrize("method", [name for name in SUM_METHODS if name not in SEED_FREE])
def test_seeded_methods_refuse_counts(method):
    with pytest.raises(ValueError, match=f"'{method}'.*not take counts=.*'calibrated'"):
        run("interval", shop(), method=method, counts="times")


def test_compare_leaves_out_the_methods_that_an_option_rules_out():
    def methods(**options):
        return run("compare", shop(), methods=None, rng=1, **options).attrs["method"]

    assert methods(cluster="user") == ["signflip", "multinomial", "hall", "t"]
    assert methods(counts="times") == ["hall", "t"]

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from tests import oracle
from tests.support import ALL_METHODS, SUM_METHODS, allow_warnings, ends


@allow_warnings
@pytest.mark.parametrize("method", SUM_METHODS)
def test_matches_the_oracle_in_each_group_and_column(claims, method):
    table = claims.randci.interval(by="plan", method=method, confidence_level=0.9, rng=3)
    for (plan, column), row in table.iterrows():
        v = claims.randci.weights(column, by="plan", method=method, rng=3)
        used = (claims["plan"] == plan) & claims[column].notna()
        x = claims.loc[used, column].to_numpy(float)
        assert_allclose(ends(row), oracle.interval(method, x, v[used].to_numpy(), 0.05), rtol=1e-7)
        assert_allclose(list(row[["n", "mean", "std"]]), [len(x), x.mean(), x.std(ddof=1)])


@pytest.mark.parametrize("n", [2, 3, 4, 5, 7, 513, 3000])
def test_default_matches_the_oracle_at_any_size(n):
    x = np.random.default_rng(n).exponential(size=n)
    v = rc.weights(x, rng=1).to_numpy()
    assert (v == -1).sum() == oracle.flips(n) == n - (v == 1).sum()
    assert_allclose(ends(rc.interval(x, rng=1))[0], oracle.signflip_interval(x, v), rtol=1e-7)


def test_table_has_the_promised_shape(claims):
    table = claims.randci.interval(by="plan", rng=5)
    assert type(table) is pd.DataFrame
    assert table.index.names == ["plan", "column"]
    assert list(table.index[:3]) == [("basic", "cost"), ("basic", "visits"), ("plus", "cost")]
    assert table.dtypes.astype(str).to_dict() == {
        "n": "int64",
        **dict.fromkeys(["mean", "std", "low", "high"], "float64"),
        "status": "category",
    }
    attrs = {
        "method": "signflip",
        "confidence_level": 0.95,
        "seed": 5,
        "simultaneous": False,
        "per": None,
    }
    assert json.loads(json.dumps(table.attrs)) == attrs


def test_a_table_shares_nothing_with_later_ones(claims):
    first = rc.interval(claims["cost"], rng=1)
    expected = first.copy(deep=True).rename(index=str, columns=str)
    first.iloc[0, :5] = 0
    first.index.name = first.columns.name = "changed"
    assert_frame_equal(rc.interval(claims["cost"], rng=1), expected)


def test_every_way_in_gives_one_result(claims):
    table = rc.interval(claims, "cost", by="plan", rng=1)
    assert_frame_equal(claims.groupby("plan").randci.interval("cost", rng=1), table)
    assert_frame_equal(claims.groupby("plan")[["cost"]].randci.interval(rng=1), table)
    plain = table.droplevel("column")
    assert_frame_equal(claims.groupby("plan")["cost"].randci.interval(rng=1), plain)
    assert_frame_equal(claims["cost"].randci.interval(by=claims["plan"], rng=1), plain)
    assert_allclose(
        ends(rc.interval(list(claims["cost"]), by=list(claims["plan"]), rng=1)), ends(table)
    )

    whole = claims.randci.interval(rng=1)
    assert_frame_equal(claims["cost"].randci.interval(rng=1), whole.iloc[:1])
    numbers = claims[["cost", "visits"]]
    for data in (numbers.to_numpy(), numbers.to_numpy().tolist(), numbers.to_dict("list")):
        assert_allclose(ends(rc.interval(data, rng=1)), ends(whole))
    masked = np.ma.masked_equal(claims["cost"].fillna(-1).to_numpy(), -1)
    assert_allclose(ends(rc.interval(masked, rng=1)), ends(whole)[:1])


@allow_warnings
@pytest.mark.parametrize("method", ALL_METHODS)
def test_one_sided_ends_are_those_of_twice_the_miss(claims, method):
    def run(**options):
        return ends(claims.randci.interval("cost", method=method, rng=2, **options))[0]

    low, high = run(confidence_level=0.9)
    assert_allclose(run(alternative="less"), [-np.inf, high])
    assert_allclose(run(alternative="greater"), [low, np.inf])


@pytest.mark.parametrize("method", ["signflip", "t", "bca"])
def test_a_one_sided_level_below_a_half_crosses_over(claims, method):
    options = {"method": method, "rng": 2}
    less = claims.randci.interval("cost", alternative="less", confidence_level=0.2, **options)
    greater = claims.randci.interval("cost", alternative="greater", confidence_level=0.8, **options)
    assert_allclose(less["high"], greater["low"])


def test_a_level_next_to_zero_still_has_an_end():
    assert np.isfinite(
        rc.interval([1, 2, 9], alternative="less", confidence_level=1e-20)["high"]
    ).all()


def test_simultaneous_is_sidak_over_the_rows(claims):
    together = claims.randci.interval(by="plan", simultaneous=True, rng=1)
    each = claims.randci.interval(by="plan", confidence_level=0.95 ** (1 / 6), rng=1)
    assert_allclose(ends(together), ends(each))


def test_bounds_clip_the_ends():
    frame = pd.DataFrame({"a": [0, 0, 0, 1, 9.0], "b": [0, 1, 1, 1, 1.0]})
    free = ends(frame.randci.interval(method="t"))
    assert free[0, 0] < 0
    assert free[1, 1] > 1
    assert_allclose(ends(frame.randci.interval(method="t", bounds=(0, None))), free.clip(0))
    by_column = frame.randci.interval(method="t", bounds={"a": None, "b": (0, 1)})
    assert_allclose(ends(by_column), [free[0], free[1].clip(0, 1)])
    assert frame.randci.interval("a", alternative="less", bounds=(0, None))["low"].item() == 0
    with pytest.warns(rc.RandCIWarning, match="1 sample mean.* outside bounds="):
        frame.randci.interval(bounds=(0, 1))


def test_weights_line_up_with_the_rows(claims):
    claims.index = [7] * len(claims)
    claims.iloc[1, 0] = None
    v = claims.randci.weights("cost", by="plan", rng=1)
    assert v.index.equals(claims.index)
    assert list(v.isna()) == list(claims["cost"].isna() | claims["plan"].isna())
    assert (claims.randci.weights("visits", method="t") == 1).all()


def test_one_warning_counts_all_bad_groups_and_points_at_the_caller():
    frame = pd.DataFrame({"k": list("abccdddeee"), "x": [1, 2, 3, 3, 1, 2, np.inf, 1, 2, 4]})
    with pytest.warns(rc.RandCIWarning) as caught:
        table = frame.assign(y=frame["x"]).randci.interval(by="k")
    assert list(table["status"][::2]) == ["too_few", "too_few", "constant", "non_finite", "ok"]
    (warning,) = caught
    assert "8 of 10" in str(warning.message)
    assert "4 too_few" in str(warning.message)
    assert warning.filename == __file__


def test_timedelta_columns_give_timedeltas(claims):
    claims["wait"] = pd.to_timedelta(claims["visits"], unit="h")
    hours = claims.randci.interval("visits", by="plan", rng=1)
    waits = claims.randci.interval("wait", by="plan", rng=1, bounds=(pd.Timedelta(0), None))
    assert_allclose(waits[["low", "high"]] / pd.Timedelta(hours=1), ends(hours))
    mixed = claims.randci.interval(["visits", "wait"], by="plan", rng=1)
    assert list(mixed["low"][1::2]) == list(waits["low"])
    assert list(mixed["low"][::2]) == list(hours["low"])
    assert claims.randci.interval("wait", alternative="greater")["high"].item() == pd.Timedelta.max


def test_timedeltas_too_long_for_nanoseconds_keep_their_value():
    days = np.array([1e5, 2e5, 9e5])
    table = rc.interval((days * 86400).astype("timedelta64[s]"), method="t")
    expected = stats.ttest_1samp(days, 0).confidence_interval().high
    assert_allclose(table["high"].to_numpy() / np.timedelta64(1, "D"), expected)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"columns": "cots"}, KeyError, "columns.*'cots'.*Did you mean 'cost'"),
        ({"columns": []}, ValueError, "columns is empty"),
        ({"by": "Plan"}, ValueError, "by.*Did you mean 'plan'"),
        ({"by": ["plan", "region"]}, KeyError, "by.*'region'"),
        ({"by": []}, ValueError, "by is empty"),
        ({"method": "sign-flip"}, ValueError, "method.*Did you mean 'signflip'"),
        ({"method": rc.SignFlip}, TypeError, "method must be a name"),
        ({"confidence_level": 95}, ValueError, "confidence_level.*Did you mean 0.95"),
        ({"confidence_level": np.nan}, ValueError, "confidence_level must be finite"),
        ({"confidence_level": "0.9"}, TypeError, "confidence_level must be a number"),
        ({"alternative": "two.sided"}, ValueError, "alternative.*Did you mean 'two-sided'"),
        ({"bounds": (1, 0)}, ValueError, "bounds.*Swap"),
        ({"bounds": 0}, TypeError, "bounds must be a pair"),
        ({"bounds": (np.nan, 1)}, ValueError, "bounds is nan"),
        ({"bounds": {"cost": (0, None)}}, ValueError, "bounds has no entry for column 'visits'"),
        ({"bounds": (pd.Timedelta(0), None)}, TypeError, "bounds must be a number"),
        ({"skipna": "no"}, TypeError, "skipna must be True or False"),
        ({"simultaneous": 1}, TypeError, "simultaneous must be True or False"),
        ({"rng": -1}, ValueError, "rng must not be negative"),
        ({"rng": 1.5}, TypeError, "rng must be an int"),
    ],
)
def test_bad_options_are_named(claims, options, error, message):
    with pytest.raises(error, match=message):
        claims.randci.interval(**options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda df: df.groupby("plan").randci.interval(by="plan"), "by contradicts"),
        (lambda df: df[:2].randci.interval(by=["plan", "regoin"]), "no column 'regoin'"),
        (lambda df: rc.interval([1, 2, 3], by=["a", "b"]), "2 labels for 3 rows"),
        (lambda df: df.randci.interval(by=df.columns[:1]), "1 labels for 240 rows.*as a list"),
        (lambda df: rc.interval("claims.csv"), "data must be a DataFrame"),
        (lambda df: rc.interval(np.ones((2, 2, 2))), "3 dimensions"),
        (lambda df: rc.interval([[1, 2], [3]]), "differ in length"),
        (lambda df: df.randci.weights(), "weights takes one column"),
        (lambda df: df.randci.weights("cost", method="bca"), "no one set of weights"),
    ],
)
def test_bad_data_is_named(claims, call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(claims)

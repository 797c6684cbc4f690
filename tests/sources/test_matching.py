"""Values beside the data meet the right rows: by label if both have an index, else by position."""

import itertools

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from tests.support import allow_warnings, warned

ROWS = 48


def orders():
    """Shuffled and filtered, so that no label is its row's position."""
    rng, row = np.random.default_rng(0), np.arange(ROWS)
    columns = {
        "x": rng.lognormal(size=ROWS),
        "arm": np.array(["b", "a"])[row % 2],
        "shop": row // 24,
        "user": row % 12,
        "pair": row // 2,
        "items": rng.integers(1, 5, ROWS),
        "w": rng.uniform(1, 2, ROWS),
        "before": rng.normal(size=ROWS),
    }
    return pd.DataFrame(columns, index=rng.permutation(ROWS + 9)[:ROWS])


FRAME = orders()
WITHOUT_INDEX = {
    "list": list,
    "tuple": tuple,
    "NumPy": np.asarray,
    "pandas array": lambda own: own.array,
    "Index": pd.Index,
    "Arrow": lambda own: pa.array(own.to_numpy()),
    "chunks": lambda own: pa.chunked_array([own.to_numpy()[:7], own.to_numpy()[7:]]),
    "Polars": lambda own: pl.Series(own.tolist()),
}
VECTORS = WITHOUT_INDEX | {"Series": lambda own: own}
DATA = {name: lambda x, make=make: make(x) for name, make in VECTORS.items()} | {
    "DataFrame": lambda x: x.to_frame(),
    "matrix": lambda x: x.to_numpy()[:, None],
    "dict": lambda x: {"x": list(x)},
    "dict of Series": lambda x: {"x": x},
    "Table": lambda x: pa.table({"x": x.to_numpy()}),
    "Polars frame": lambda x: pl.DataFrame({"x": x.to_numpy()}),
}
WITH_INDEX = ["Series", "DataFrame", "dict of Series"]

# Each call, its fixed options, and the columns that its other options name.
CASES = [
    (rc.interval, {}, {"by": "arm"}),
    (rc.interval, {}, {"by": ["arm", "shop"], "per": "items", "cluster": ["user", "shop"]}),
    (rc.test, {"popmean": 1}, {"by": ["arm"], "weights": "w"}),
    (rc.compare, {"methods": ["t", "hall"]}, {"counts": "items", "cluster": "user"}),
    (rc.difference, {}, {"by": "arm", "within": "shop", "covariate": "before"}),
    (rc.lift, {"reference": "b"}, {"by": "arm", "within": ["shop"], "paired": "pair"}),
    (rc.region, {}, {"by": ["shop", "arm"]}),
    (rc.coverage, {"methods": ["t"], "replications": 20}, {"by": "arm", "weights": "w"}),
    (rc.weights, {}, {"by": ["arm", "shop"]}),
]
cases = pytest.mark.parametrize(
    ("call", "fixed", "named"), CASES, ids=[f"{own[0].__name__} {list(own[2])}" for own in CASES]
)


def numbers(result):
    result = result if isinstance(result, pd.DataFrame) else result.to_frame()
    return result.select_dtypes("number").to_numpy()


def as_values(named, makers):
    """Each name's column, in the form that the next of `makers` gives it."""

    def values(names):
        return list(map(values, names)) if isinstance(names, list) else next(makers)(FRAME[names])

    return {option: values(names) for option, names in named.items()}


@cases
def test_every_mix_gives_the_result_of_named_columns(call, fixed, named):
    expected = numbers(call(FRAME, "x", **named, **fixed, rng=1))
    forms = list(VECTORS.values())
    # The first case takes every pair of forms. The others turn the forms from one data to the next.
    turns = range(len(forms) if named == CASES[0][2] else 1)
    for (at, make), turn in itertools.product(enumerate(DATA.values()), turns):
        makers = itertools.islice(itertools.cycle(forms), at + turn, None)
        found = call(make(FRAME["x"]), **as_values(named, makers), **fixed, rng=1)
        assert_allclose(numbers(found), expected, err_msg=f"{list(DATA)[at]}, turn {turn}")


@cases
@pytest.mark.parametrize("data", WITH_INDEX)
def test_two_indexes_are_matched_by_label(call, fixed, named, data):
    def longer_and_sorted(own):
        return pd.concat([own, own[:3].set_axis([-1, -2, -3])]).sort_index()

    options = as_values(named, itertools.repeat(longer_and_sorted))
    found = call(DATA[data](FRAME["x"]), **options, **fixed, rng=1)
    assert_allclose(numbers(found), numbers(call(FRAME, "x", **named, **fixed, rng=1)))


def test_the_means_of_sorted_values_with_a_series_of_keys():
    frame = pd.DataFrame({"g": list("aaabbb"), "x": [10.0, 11, 12, 1, 2, 3]}).sort_values("x")
    for rows, means in [(frame, [11, 2]), (frame[frame["x"] > 1], [11, 2.5])]:
        table = rc.interval(rows["x"].to_numpy(), by=rows["g"], method="t")
        assert table["mean"].to_dict() == dict(zip("ab", means, strict=True))


@pytest.mark.parametrize(
    "option", ["by", "per", "weights", "counts", "cluster", "within", "paired", "covariate"]
)
@pytest.mark.parametrize("data", ["NumPy", "DataFrame", "Table"])
def test_unequal_lengths_are_an_error(option, data):
    forms = WITHOUT_INDEX if data in WITH_INDEX else VECTORS
    for make, rows in itertools.product(forms.values(), [ROWS - 1, ROWS + 1]):
        options = {"by": FRAME["arm"], option: make(pd.Series(np.arange(rows) + 1))}
        with pytest.raises(ValueError, match=f"{option} has {rows} .* for {ROWS} rows"):
            rc.difference(DATA[data](FRAME["x"]), **options)


@pytest.mark.parametrize("data", ["pandas", "Polars"])
def test_names_and_values_mix_and_an_own_column_is_no_value_column(data):
    frame = FRAME[["x", "arm", "shop", "w"]]
    expected = rc.interval(frame, by=["arm", "shop"], weights="w", rng=1)
    own = frame if data == "pandas" else pl.from_pandas(frame)
    found = rc.interval(own, by=["arm", own["shop"]], weights=own["w"], rng=1)
    assert list(found.index) == list(expected.index)
    assert_allclose(numbers(found), numbers(expected))


@pytest.mark.parametrize("make", [pd.DataFrame, pa.table, pl.DataFrame])
def test_a_frame_of_keys(make):
    keys = make({name: FRAME[name].tolist() for name in ("arm", "shop")})
    found = rc.interval({"x": FRAME["x"].to_numpy()}, by=keys, rng=1)
    expected = rc.interval(FRAME, "x", by=["arm", "shop"], rng=1)
    assert_frame_equal(found, expected, check_index_type=False)


@allow_warnings
def test_large_integer_keys_stay_apart_beside_a_missing_one():
    keys, values = [2**62, 2**62 + 1] * 3, pd.Series([1.0, 10, 2, 20, 6, 60, 99])
    for by in ([*keys, None], [[*keys, None]], pd.Series(keys)):
        table = rc.interval(values, by=by, method="t")
        assert table["mean"].to_dict() == {2**62: 3, 2**62 + 1: 30}
    table = rc.interval({"k": [*keys, None], "x": values}, by="k", method="t")
    assert list(table["mean"]) == [3, 30]


def test_a_masked_key_is_missing():
    keys = np.ma.masked_equal([1, 2, -9] * 2, -9)
    assert rc.interval(np.arange(6), by=keys, method="t")["mean"].to_dict() == {1: 1.5, 2: 2.5}


def test_rows_that_a_series_has_no_label_for_are_counted():
    found, said = warned(rc.interval, FRAME, "x", weights=FRAME["w"][5:], method="t")
    assert "5 row(s) have no label in the index of weights" in said[0]
    assert_frame_equal(found, rc.interval(FRAME[5:], "x", weights="w", method="t"))


def test_an_index_that_repeats_labels_matches_only_itself():
    frame = FRAME.set_axis(FRAME["user"].to_numpy())
    found = rc.interval(frame["x"], by=frame["arm"], per=frame["items"], rng=1)
    assert_allclose(numbers(found), numbers(rc.interval(FRAME, "x", by="arm", per="items", rng=1)))
    with pytest.raises(ValueError, match="repeats labels"):
        rc.interval(frame["x"], by=frame["arm"][::-1])


@allow_warnings
@pytest.mark.usefixtures("_both_paths")
@pytest.mark.parametrize("index", ["shuffled", "repeated"])
def test_a_grouper_that_sorts_the_rows_leaves_them_matched(index):
    frame = FRAME.assign(day=pd.Timestamp("2024") + pd.to_timedelta(FRAME.index * 2, "D"))
    frame = frame.set_axis(frame["user"].to_numpy()) if index == "repeated" else frame
    frame["month"] = frame["day"].dt.to_period("M").dt.start_time
    dated = frame.set_index("day")
    monthly, by_arm = pd.Grouper(key="day", freq="MS"), pd.Grouper(key="arm", sort=True)
    routes = [
        (frame, by_arm, "arm"),
        (frame, [by_arm], "arm"),
        (frame, [by_arm, "shop"], ["arm", "shop"]),
        (frame, monthly, "month"),
        (frame, [frame["shop"].to_numpy(), monthly], ["shop", "month"]),
        (frame.groupby(by_arm), None, "arm"),
        (frame.groupby(monthly), None, "month"),
        (frame.groupby(monthly)["x"], None, "month"),
        (frame.groupby([monthly, "arm"]), None, ["month", "arm"]),
        (frame.groupby("arm")["x"], None, "arm"),
        (frame.resample("MS", on="day"), None, "month"),
        (frame.resample("MS", on="day")["x"], None, "month"),
        (dated.resample("MS"), None, "month"),
        (dated.resample("MS")["x"], None, "month"),
        (dated["x"].resample("MS"), None, "month"),
    ]
    for at, (data, by, plain) in enumerate(routes):
        for weights, named in [(None, None), (frame["w"].to_numpy(), "w")]:
            found = rc.interval(data, "x", by=by, weights=weights, rng=1)
            expected = rc.interval(frame, "x", by=plain, weights=named, rng=1)
            assert_allclose(numbers(found), numbers(expected), err_msg=f"route {at}")


def test_a_ready_made_groupby_that_pandas_has_mismatched_is_refused():
    frame = pd.DataFrame({"g": list("aaabbb"), "x": [10.0, 11, 12, 1, 2, 3]})[::-1]
    keys = [pd.Grouper(key="g", sort=True)]
    assert list(frame.randci.interval("x", by=keys, method="t")["mean"]) == [11, 2]
    for grouped in (frame.groupby(keys), frame.groupby(keys)["x"]):
        with pytest.raises(ValueError, match="to the wrong rows"):
            grouped.randci.interval()


@pytest.mark.parametrize("rule", ["MS", "W", "10D"])
@allow_warnings
def test_resampling_is_grouping_by_a_frequency(rule):
    days = pd.Timestamp("2024") + pd.to_timedelta(FRAME.index * 2, "D")
    for data in (FRAME["x"].set_axis(days), FRAME[["x", "w"]].set_axis(days)):
        found = data.resample(rule).randci.interval(rng=1)
        assert_frame_equal(found, data.randci.interval(by=pd.Grouper(freq=rule), rng=1))
        assert_allclose(found["mean"], data.resample(rule).mean().to_numpy().ravel())


def test_a_selection_from_a_resampler_is_kept():
    frame = FRAME.set_axis(pd.date_range("2024", periods=ROWS, freq="2D"))
    resampler = frame.resample("2MS")
    assert list(resampler[["w", "x"]].randci.interval().index.unique("column")) == ["w", "x"]
    with pytest.raises(ValueError, match=r"single column.*whole frame.*values themselves"):
        resampler["x"].randci.interval(weights="w")
    on_frame = resampler.randci.interval("x", weights="w", rng=1)
    found = resampler["x"].randci.interval(weights=frame["w"], rng=1)
    assert_frame_equal(found, on_frame.droplevel("column"))


def test_samples_in_a_tuple_are_rows_with_a_warning():
    samples = ([1, 2, 4, 8], [3, 5, 9, 20])
    for data in (samples, list(samples), tuple(map(np.array, samples))):
        with pytest.warns(rc.RandCIWarning, match=r"2 row\(s\) of 4 columns.*in a dict"):
            assert list(rc.interval(data, method="t")["mean"]) == [2, 3.5, 6.5, 14]


@pytest.mark.parametrize("form", VECTORS)
def test_samples_of_unequal_length_get_a_row_each(form):
    a, b = pd.Series([1, 2, 4, 8]), pd.Series([3, 5, 9, 20, 1])
    table = rc.interval({"a": VECTORS[form](a), "b": list(b)}, rng=1)
    assert table["mean"].to_dict() == {"a": 3.75, "b": 7.6}
    assert_frame_equal(table[:1], rc.interval({"a": a}, rng=1))

import datetime
from decimal import Decimal

import duckdb
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num

import pandas_randci as rc
from pandas_randci import plotting
from tests.plotting.reading import MARKUP, arrows_at, drawn, legend, remarks, saved_text, ys
from tests.support import allow_warnings, ends

DAYS = pd.date_range("2024-01-29", periods=4)


def by(key, name="x"):
    """A table with a row for each of `key`, whose means rise."""
    index = pd.Index(key, name=name).repeat(5)
    values = pd.Series(np.arange(len(index)) ** 1.5, index)
    return values.groupby(level=0, observed=True, dropna=False).randci.interval(method="t")


def points(ax):
    return [line.get_xydata() for line in drawn(ax, "line")]


def pieces(band):
    """Each unbroken piece of a band, as rows of x, low and high."""
    frames = [pd.DataFrame(path.vertices[:-1], columns=["x", "y"]) for path in band.get_paths()]
    return [own.groupby("x")["y"].agg(["min", "max"]).reset_index().to_numpy() for own in frames]


@pytest.mark.parametrize("as_index", [True, False])
@pytest.mark.parametrize("keys", [["week", "country"], ["country", "week"]])
def test_a_line_and_a_band_for_each_segment(trial, keys, as_index):
    table = trial.groupby(keys, as_index=as_index).randci.interval("revenue", rng=2)
    ax = plotting.line(table.sample(frac=1, random_state=0))
    assert sorted(legend(ax)) == ["fr", "uk"]
    flat = table.reset_index()
    for country, line, band in zip(legend(ax), points(ax), drawn(ax, "band"), strict=True):
        own = flat[flat["country"] == country]
        np.testing.assert_array_equal(line, np.c_[date2num(own["week"]), own["mean"]])
        np.testing.assert_array_equal(pieces(band), [np.c_[date2num(own["week"]), ends(own)]])
    assert len({line.get_color() for line in drawn(ax, "line")}) == 2
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("week", "Mean of revenue")
    assert ax.get_title() == "95% confidence intervals (signflip, seed 2)"
    assert not ax.texts


@pytest.mark.parametrize(
    ("key", "places", "label"),
    [
        (DAYS, date2num(DAYS), "x"),
        (DAYS.as_unit("s"), date2num(DAYS), "x"),
        (DAYS.date, date2num(DAYS), "x"),
        (pd.Categorical(DAYS), date2num(DAYS), "x"),
        (DAYS.astype("timestamp[us][pyarrow]"), date2num(DAYS), "x"),
        (DAYS.tz_localize("Asia/Tokyo"), date2num(DAYS) - 9 / 24, "x (Asia/Tokyo)"),
        (pd.period_range("2024Q1", periods=2, freq="Q"), date2num(["2024-01", "2024-04"]), "x"),
        (pd.to_timedelta([1, 2, 7], unit="D"), [1, 2, 7], "x (days)"),
        ([2021, 2022, 2024], [2021, 2022, 2024], "x"),
        (pd.array([1, 5], dtype="Int64"), [1, 5], "x"),
        ([Decimal("0.5"), Decimal(2)], [0.5, 2], "x"),
        (pd.cut([1, 3], [0, 2, 6]), [1, 4], "x"),
    ],
)
def test_kinds_of_x(key, places, label):
    table = by(key)
    ax = plotting.line(table)
    np.testing.assert_allclose(points(ax)[0], np.c_[places, table["mean"]], rtol=1e-12)
    assert label in saved_text(ax)
    assert ax.get_legend() is None


def test_ticks_are_local_times_and_the_repeated_hour_keeps_its_place():
    hours = pd.date_range("2024-10-27", periods=6, freq="h", tz="Europe/Paris")
    ax = plotting.line(by(hours))
    np.testing.assert_allclose(np.diff(points(ax)[0][:, 0]), 1 / 24)
    shown = {label.get_text(): label.get_position()[0] for label in ax.get_xticklabels()}
    assert shown["04:00"] == pytest.approx(date2num(hours[-1]), abs=1e-6)


def test_years_are_whole():
    shown = saved_text(plotting.line(by([2021, 2022, 2023])))
    assert [text for text in shown if text.startswith("202")] == ["2021", "2022", "2023"]


def test_dates_from_a_database(trial):
    query = duckdb.from_df(trial).project("week::date AS week, revenue")
    ax = plotting.line(rc.interval(query, by="week", method="calibrated"))
    means = trial.groupby("week")["revenue"].mean()
    np.testing.assert_allclose(points(ax)[0], np.c_[date2num(means.index), means], rtol=1e-12)


@allow_warnings
def test_rows_without_ends_are_gaps_and_a_lone_row_still_shows():
    days = DAYS[0] + pd.to_timedelta([0, 0, 1, 1, 3, 3, 4, 5, 5, 6, 6, 7], unit="D")
    table = pd.Series(np.arange(12.0) ** 2, days).resample("D").randci.interval(method="t")
    ax = plotting.line(table)
    assert np.flatnonzero(np.isnan(points(ax)[0][:, 1])).tolist() == [2, 4, 7]
    start = date2num(DAYS[0])
    runs = [(piece[:, 0] - start).tolist() for piece in pieces(*drawn(ax, "band"))]
    assert runs == [[0, 1], [3], [5, 6]]
    (bar,) = drawn(ax, "alone")[0].get_segments()
    np.testing.assert_array_equal(bar, np.c_[[start + 3] * 2, ends(table)[3]])
    assert ax.get_xlim()[1] > start + 7
    listed = "; ".join(f"2024-{day} (too_few)" for day in ("01-31", "02-02", "02-05"))
    assert " ".join(remarks(ax)[0].split()) == f"No finite figures: {listed}"


@pytest.mark.parametrize(
    "key",
    [
        [1, 2, np.nan],
        [1, 2, np.inf],
        pd.array([1, 2, None], dtype="Int64"),
        [*DAYS[:2], pd.NaT],
        [datetime.date(2024, 1, 1), datetime.date(2024, 1, 2), None],
        pd.PeriodIndex(["2024-01", "2024-02", None], freq="M"),
    ],
)
def test_a_row_with_no_place_is_listed(key):
    table = by(key)
    ax = plotting.line(table)
    np.testing.assert_array_equal(points(ax)[0][:, 1], table["mean"].iloc[:2])
    assert remarks(ax) in (["No finite figures: (missing)"], ["No finite figures: inf"])


def test_two_infinite_ends_are_a_gap_and_no_ends_at_all_an_empty_plot():
    table = by([1, 2, 3])
    table.loc[2, ["low", "high"]] = -np.inf, np.inf
    assert np.isnan(points(plotting.line(table))[0][:, 1]).tolist() == [False, True, False]
    assert "No finite figures: 1; 2; 3" in saved_text(plotting.line(table.assign(low=np.nan)))


@pytest.mark.parametrize(("alternative", "side"), [("less", 0), ("greater", 1)])
def test_an_open_end_runs_past_the_rest_with_arrows(trial, alternative, side):
    table = trial.randci.interval("revenue", by="week", method="t", alternative=alternative)
    ax = plotting.line(table)
    (band,), (arrows,) = pieces(*drawn(ax, "band")), drawn(ax, "infinite")
    np.testing.assert_array_equal(band[:, 2 - side], ends(table)[:, 1 - side])
    np.testing.assert_array_equal(band[:, 1 + side], arrows.get_ydata())
    assert arrows.get_marker() == "v^"[side]
    assert ax.get_ylim()[0] < band[:, 1].min() < table["mean"].min()
    assert table["mean"].max() < band[:, 2].max() < ax.get_ylim()[1]


@allow_warnings
def test_a_constant_row_is_marked():
    ax = plotting.line(rc.interval([1, 2, 5, 5, 3, 9], by=[0, 0, 1, 1, 2, 2], method="t"))
    assert drawn(ax, "status")[0].get_xydata().tolist() == [[1, 5]]
    assert legend(ax) == ["status: constant"]


def test_a_lift_by_week(trial):
    table = trial.randci.lift("revenue", per="orders", by="arm", reference="a", within="week")
    ax = plotting.line(table)
    assert legend(ax) == ["b", "c"]
    np.testing.assert_array_equal(points(ax)[1][:, 1], table.xs("c", level="arm")["lift"])
    assert ax.get_ylabel() == "Lift over a in revenue per orders"
    assert ys(ax, "zero").tolist() == [0]
    assert "0%" in saved_text(ax)
    ax = plotting.line(trial.randci.difference("revenue", by="arm", within="week"))
    assert legend(ax) == ["b vs a", "c vs a", "c vs b"]


def test_durations_name_their_unit(trial):
    frame = trial.assign(wait=pd.to_timedelta(5 * trial["revenue"], unit="min"))
    ax = plotting.line(frame.randci.interval("wait", by="week", method="t"))
    np.testing.assert_allclose(points(ax)[0][:, 1], 5 * trial.groupby("week")["revenue"].mean())
    assert ax.get_ylabel() == "Mean of wait (minutes)"


def test_columns_and_methods_get_lines(trial):
    table = trial.randci.interval(["revenue", "orders"], by="week", method="t")
    assert legend(plotting.line(table)) == ["revenue", "orders"]
    table = trial.randci.compare("revenue", by=["week", "country"], methods=["z", "t"])
    assert legend(plotting.line(table, hue="country")) == ["fr, z", "fr, t", "uk, z", "uk, t"]


def test_the_default_x_is_a_date_or_else_the_number_with_most_values(trial):
    frame = trial.assign(shop=trial["user"] % 8, half=trial["user"] % 2)
    table = frame.randci.interval("revenue", by=["shop", "week"], method="t")
    assert plotting.line(table).get_xlabel() == "week"
    ax = plotting.line(table, x="shop")
    assert (ax.get_xlabel(), legend(ax)[0]) == ("shop", "2024-01-01")
    table = frame.assign(half=trial.index % 2).randci.interval("revenue", by=["half", "shop"])
    assert plotting.line(table).get_xlabel() == "shop"


def test_x_may_be_a_column_made_from_a_key():
    table = by(["2024-02", "2024-01"]).assign(month=lambda own: pd.to_datetime(own.index))
    (line,) = points(plotting.line(table, x="month"))
    np.testing.assert_array_equal(line, np.c_[date2num(table["month"]), table["mean"]])


def test_a_long_table_is_drawn_whole():
    table = by(pd.date_range("2020", periods=1500))
    (line,) = drawn(plotting.line(table), "line")
    np.testing.assert_array_equal(line.get_ydata(), table["mean"])
    assert np.sum(line.get_markevery()) == 10


def test_names_stay_plain_text(trial):
    frame = pd.DataFrame(
        {
            "$t^$": trial["week"],
            "$k_$": np.array(MARKUP)[trial["user"] % 4],
            "$y_$": trial["revenue"],
        }
    )
    table = frame.randci.interval(by=["$t^$", "$k_$"], method="t")
    table.iloc[0, table.columns.get_loc("low")] = np.nan
    lines = set(saved_text(plotting.line(table)))
    assert {"$t^$", "$k_$", "Mean of $y_$", "No finite figures: 2024-01-01, $a^$", *MARKUP} < lines


@allow_warnings
def test_refuses_what_it_cannot_draw(trial):
    table = trial.randci.interval("revenue", by=["week", "country", "arm"], method="t")
    many = trial.randci.interval("revenue", by=["week", trial["user"] % 21], method="t")
    for bad, options, error, message in [
        (table["mean"], {}, TypeError, "line draws the DataFrame"),
        (table.iloc[:0], {}, ValueError, "no rows"),
        (trial.randci.test("revenue", by="week", popmean=1), {}, ValueError, "named 'low'"),
        (by(["a", "b"]), {}, ValueError, r"none of the keys \['x'\].*to_datetime.*forest"),
        (by([True, False]), {}, ValueError, "none of the keys"),
        (rc.interval(np.eye(3), method="t"), {}, ValueError, "none of the keys"),
        (table, {"x": "arm"}, ValueError, "x='arm' does not hold them"),
        (table, {"x": "day"}, ValueError, r"x='day' is neither.*'week'"),
        (table, {"x": ["week"]}, TypeError, "x takes a name, not a list"),
        (table, {"hue": "arm"}, ValueError, r"rows at 2024-01-01. Add \['country'\] to hue="),
        (pd.concat([by([1, 2])] * 2), {}, ValueError, "several rows at 1. Select"),
        (many, {}, ValueError, "21 lines.*limit of 20"),
    ]:
        with pytest.raises(error, match=message):
            plotting.line(bad, **options)
    assert not plt.get_fignums()


@pytest.mark.parametrize("zone", [None, "America/Sao_Paulo"])
@pytest.mark.parametrize(
    ("ending", "starting", "period"),
    [
        ("YE", "YS", "year"),
        ("YE-JUN", "YS-JUL", "year"),
        ("QE", "QS", "quarter"),
        ("ME", "MS", "month"),
    ],
)
def test_a_resampled_period_stands_at_its_start(ending, starting, period, zone):
    days = pd.date_range("2020-01-01 12:00", "2022-12-31", freq="3D", tz=zone, name="day")
    values = pd.Series(np.arange(len(days)) % 7, days)
    tables = [values.resample(rule).randci.interval(method="t") for rule in (ending, starting)]
    by_end, by_start = map(plotting.line, tables)
    np.testing.assert_array_equal(points(by_end), points(by_start))
    assert by_end.get_xlabel() == f"day (by {period})"


def test_a_day_that_happens_to_end_a_month_stays():
    for days in (["2024-01-31"], ["2024-01-31", "2024-02-01"], ["2024-01-31", "2024-02-29 10:00"]):
        dates = pd.to_datetime(days, format="ISO8601")
        np.testing.assert_array_equal(points(plotting.line(by(dates)))[0][:, 0], date2num(dates))


def test_a_band_that_the_limits_cut_has_arrows():
    ax = plotting.line(by(DAYS[:3]).assign(mean=5, low=[1, 4, 4], high=[6, 6, 9]))
    ax.set_ylim(3, 7)
    edges = [[(x, 3), (x, 7)] for x in date2num(DAYS[:3])]
    assert arrows_at(ax, edges).tolist() == [[1, 0], [0, 0], [0, 1]]

import io
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import pandas_randci as rc
from tests.compatibility.test_releases import STORES
from tests.support import allow_warnings

INF, NAN = np.inf, np.nan


def cell(name, low, estimate, high):
    return rc.report(pd.DataFrame({name: [estimate], "low": [low], "high": [high]}))[name].item()


def numbers_in(text):
    plain = text.replace("−", "-").replace(",", "").replace("∞", "inf")
    return [float(part) for part in re.findall(r"[-+]?(?:inf|[\d.]+(?:e-?\d+)?)", plain)]


@pytest.fixture
def trial():
    rng = np.random.default_rng(0)
    spend = rng.lognormal(3, size=600)
    arms = {"arm": np.tile(["a", "b", "c"], 200), "spend": spend}
    return pd.DataFrame({**arms, "wait": pd.to_timedelta(spend, unit="min")})


@pytest.mark.parametrize(
    ("name", "numbers", "text"),
    [
        ("mean", (167.2, 248.4, 380.9), "248 (167 to 381)"),
        ("lift", (-0.012, 0.113, 0.258), "+11% (−1% to +26%)"),
        ("difference", (-0.312, 1.234, 2.78), "+1.2 (−0.3 to +2.8)"),
        ("mean", (0.03011, 0.03124, 0.03246), "0.0312 (0.0301 to 0.0325)"),
        ("mean", (1100321, 1234567, 1400876), "1,235,000 (1,100,000 to 1,401,000)"),
        ("mean", (1234566.1, 1234567.2, 1234568.3), "1,234,567.2 (1,234,566.1 to 1,234,568.3)"),
        ("mean", (1.14e-9, 2.31e-9, 3.62e-9), "2.3e−9 (1.1e−9 to 3.6e−9)"),
        ("mean", (1.14e200, 2.31e200, 3.62e200), "2.31e200 (1.14e200 to 3.62e200)"),
        ("lift", (0.003, 0.113, 0.258), "+11% (+0.3% to +26%)"),
        ("lift", (-0.2, 0.53, 120.34), "+53% (−20% to +12,030%)"),
        ("mean", (0.62, 1.44, 30.2), "1.4 (0.6 to 30.2)"),
        ("mean", (1.234, 2.345, INF), "2.3 (1.2 to ∞)"),
        ("lift", (-INF, 0.12345, INF), "+12.35% (−∞ to +∞)"),
        ("mean", (5, 5, 5), "5 (5 to 5)"),
        ("mean", (0.3, 0.3, 0.1 + 0.2), "0.3 (0.3 to 0.3)"),
        ("difference", (0, -0.0, 0), "0 (0 to 0)"),
        ("mean", (NAN, 123456.7, NAN), "123,457 (no interval)"),
        ("mean", (NAN, NAN, NAN), ""),
    ],
)
def test_the_width_sets_the_digits(name, numbers, text):
    assert cell(name, *numbers) == text


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.floats(-1e3, 1e3), st.floats(1e-6, 1e3), st.floats(-0.2, 1.2), st.integers(-290, 290))
def test_the_text_reads_back_within_a_twentieth_of_the_width(low, width, share, power):
    numbers = np.array([low + share * width, low, low + width]) * 10.0**power
    shown = numbers_in(cell("difference", numbers[1], numbers[0], numbers[2]))
    np.testing.assert_allclose(shown, numbers, rtol=1e-12, atol=0.0501 * width * 10.0**power)
    np.testing.assert_array_equal(np.sign(shown), np.sign(numbers))


@pytest.mark.parametrize(
    ("make", "columns"),
    [
        (lambda d: rc.interval(d, "spend", by="arm"), "n mean std"),
        (lambda d: rc.test(d, "spend", by="arm", popmean=30), "n mean statistic pvalue"),
        (lambda d: rc.compare(d, "spend", methods=["z", "t"]), "n mean std width_ratio"),
        (lambda d: rc.difference(d, "spend", by="arm"), "n n_reference difference pvalue"),
        (lambda d: rc.lift(d, "spend", by="arm"), "n n_reference lift pvalue"),
        (lambda d: rc.region(d, ["spend"], by="arm").to_frame(), "n mean center"),
        (lambda d: rc.region(d, ["spend"]).bounds, "low high"),
        (lambda d: rc.theory.tradeoff(n=30), "srf rho width_ratio tail_error"),
        (
            lambda d: rc.experiment(d, "spend", by="arm"),
            "n n_reference mean mean_reference difference lift pvalue",
        ),
    ],
)
def test_every_table_keeps_its_keys_and_its_figures(trial, make, columns):
    table = make(trial)
    before, text = table.copy(), table.randci.report()
    assert list(text.columns) == columns.split()
    assert text.attrs == table.attrs
    pd.testing.assert_index_equal(text.index, table.index)
    pd.testing.assert_frame_equal(table, before)
    for name in set(text.columns) - {"pvalue", "lift"}:
        shown = [numbers_in(figure)[0] for figure in text[name]]
        np.testing.assert_allclose(shown, table[name], rtol=0.05, atol=0.5)
    pd.testing.assert_frame_equal(rc.report(table.reset_index()), text.reset_index())
    assert rc.report(table.iloc[:0]).columns.tolist() == columns.split()


def test_an_experiment_gives_each_interval_to_its_own_estimate(trial):
    options = {"by": "arm", "reference": "a", "method": "t"}
    table = trial.randci.experiment(["spend", "wait"], **options)
    text = rc.report(table)
    for name in ("difference", "lift"):
        alone = getattr(rc, name)(trial, ["spend", "wait"], **options)
        assert text[name].tolist() == rc.report(alone)[name].tolist()
    assert text["mean"].iloc[1] == text["mean"].iloc[0] + " minutes"
    assert text.columns.name == "95% intervals"
    part = rc.report(table[["difference", "low", "high"]].iloc[:1])
    assert "(" not in part["difference"].item(), "low and high are the lift's."


def power_table():
    columns = {
        "n": pd.array([123456, None], "Int64"),
        "n_treated": pd.array([246912, None], "Int64"),
        "lift": [0.05, 0.001234],
        "power": [0.8, 0.8],
        "status": ["ok", "unreachable"],
    }
    return pd.DataFrame(columns, pd.Index(["revenue", "rate"], name="column"))


def test_power_and_coverage():
    assert rc.report(power_table()).to_numpy().tolist() == [
        ["123,456", "246,912", "+5%", "80%", ""],
        ["", "", "+0.1234%", "80%", "unreachable"],
    ]
    table = rc.coverage(stats.expon(), n=10, methods=["t"], replications=300, rng=1)
    text = rc.report(table).iloc[0]
    for name in ("coverage", "miss_high", "mc_error"):
        assert text[name] == f"{table[name].item():.1%}"
    assert text["width_ratio"] == "1.00"


def test_like_widths_share_their_digits_within_a_metric():
    widths = np.array([9.6, 10.4, 80, 0, 12])
    index = pd.Index(["a", "a", "a", "a", "b"], name="column")
    table = pd.DataFrame(
        {"mean": 50.26, "low": 50.26 - widths / 2, "high": 50.26 + widths / 2}, index
    )
    assert [text.split()[0] for text in rc.report(table)["mean"]] == [
        "50.3",
        "50.3",
        "50",
        "50.26",
        "50",
    ]


def test_pvalues():
    table = pd.DataFrame({"pvalue": [0, 0.00099, 0.0123, 0.456, NAN]})
    assert rc.report(table)["pvalue"].tolist() == ["<0.001", "<0.001", "0.012", "0.46", ""]


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_timedeltas_read_as_numbers_in_a_unit_for_each_column(trial, alternative):
    frame = trial.assign(lag=pd.to_timedelta(trial["spend"], unit="ms"))
    text = frame.randci.interval(by="arm", method="t", alternative=alternative).randci.report()
    for name in ("mean", "std"):
        by_column = text[name].unstack()
        assert by_column["wait"].tolist() == [f"{x} minutes" for x in by_column["spend"]]
        assert by_column["lag"].tolist() == [f"{x} ms" for x in by_column["spend"]]


@allow_warnings
def test_a_status_shows():
    table = rc.interval([1, 2, 4, 7, 5, 5, 5], by=list("aaabccc"), method="t")
    text = rc.report(table)
    assert text["status"].tolist() == ["", "too_few", "constant"]
    assert text["mean"].tolist() == ["2.3 (−1.5 to 6.1)", "7 (no interval)", "5 (5 to 5)"]


def test_unlike_tables_stack(trial):
    tables = {
        "mean": trial.randci.interval("spend", by="arm", method="t"),
        "difference": trial.randci.difference("wait", by="arm", reference="a"),
        "lift": trial.randci.lift("spend", by="arm", reference="a"),
    }
    for order in (tables, dict(reversed(tables.items()))):
        text = rc.report(pd.concat(order))
        for name, table in tables.items():
            assert text.loc[name, name].tolist() == rc.report(table)[name].tolist()
            assert set(text.drop(name)[name]) == {""}
        assert text.columns.name is None, "The stack has no one level."


def test_keys_and_added_columns_are_not_taken_for_figures(trial):
    frame = trial.assign(lift=trial.index % 2, power=trial["arm"])
    table = frame.groupby(["lift", "power"], as_index=False)["spend"].randci.interval(method="t")
    text = rc.report(table.assign(note=["x", None] * 3, share=1 / 3))
    pd.testing.assert_frame_equal(text.iloc[:, :2], table.iloc[:, :2], check_names=False)
    assert text[["note", "share"]].iloc[:2].to_numpy().tolist() == [["x", "0.3333"], ["", "0.3333"]]


def test_a_table_from_a_file(trial):
    table = trial.randci.lift("spend", by="arm").reset_index()
    loaded = pd.read_csv(io.StringIO(table.to_csv(index=False)))
    assert rc.report(loaded).to_numpy().tolist() == rc.report(table).to_numpy().tolist()


@pytest.mark.parametrize("store", STORES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_table_that_a_release_stored(store):
    table = pickle.loads(pickle.loads(store.read_bytes())["interval"])
    shown = np.array([numbers_in(text) for text in rc.report(table)["mean"]])
    error = np.abs(shown - table[["mean", "low", "high"]].to_numpy(float)).max(axis=1)
    assert (error <= (table["high"] - table["low"]) / 20).all()


def test_refusals_name_a_fix_that_works(trial):
    table = trial.randci.interval("spend", by="arm", method="t")
    regions = trial.randci.region(["spend"], by="arm", method="t")
    for bad, error, message, fixed in [
        (regions, TypeError, r"regions.to_frame\(\)", regions.to_frame()),
        (regions["a"], TypeError, "region.bounds", regions["a"].bounds),
        (table["mean"], TypeError, "whole DataFrame", table),
        (trial, ValueError, "Make a result first", trial[["spend"]].randci.interval()),
        (pd.concat([table] * 2, axis=1), ValueError, "stack them", pd.concat([table] * 2)),
        (table.astype({"low": str}), TypeError, "'low' holds.*to_numeric", table),
    ]:
        with pytest.raises(error, match=message):
            rc.report(bad)
        assert len(rc.report(fixed)) == len(fixed)

"""The advice of the plots and of seaborn's error bars."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import pandas_randci as rc
from pandas_randci import plotting, theory
from tests.advice.following import DF, ROW, XY, X, says


def draws(plot, *given, **options):
    ax = plot(*given, **{"ax": Figure().subplots(), **options})
    assert any(panel.has_data() for panel in (ax, *ax.child_axes))
    return ax


def lines_of(table, **options):
    """The heights of each line of estimates."""
    return [list(line.get_ydata()) for line in draws(plotting.line, table, **options).get_lines()]


def test_what_a_plot_is_given():
    table, axes = rc.interval(XY, method="t"), Figure().subplots(2)
    with says("Pass one of those that plt.subplots"):
        plotting.forest(table, ax=axes)
    draws(plotting.forest, table, ax=axes[0])
    for wrong, message in [
        (table["mean"], "Pass that table"),
        (table.drop(columns="low"), "Pass the table from"),
        (table[table["n"] < 0], "Check how it was filtered"),
    ]:
        with says(message):
            plotting.forest(wrong)
    curve = theory.tradeoff("multinomial", n=30, skewness=2)
    with says(r"one table from theory.tradeoff\(\) at a time"):
        plotting.tradeoff(pd.concat({"a": curve, "b": curve}))
    draws(plotting.tradeoff, curve)


def test_what_a_line_runs_along():
    frame = DF.assign(step=(ROW // 10).astype(str))
    means = pytest.approx(list(X.reshape(4, 10).mean(axis=1)))
    table = rc.interval(frame, "x", by="step", method="t")
    with says("pandas.to_numeric first, or draw this table with forest"):
        plotting.line(table)
    draws(plotting.forest, table)
    numbered = rc.interval(frame, "x", by=pd.to_numeric(frame["step"]), method="t")
    assert means in lines_of(numbered)
    with says("Add the values to the table as a column, and pass its name"):
        plotting.line(table, x=[1, 2, 4, 8])
    assert means in lines_of(table.assign(dose=[1, 2, 4, 8]), x="dose")
    with says(r"Name one of its keys: \['step'"):
        plotting.line(numbered, x="day")
    assert means in lines_of(numbered, x="step")


def test_too_many_lines_or_too_few():
    shop, step = np.divmod(np.arange(200) % 50, 2)
    frame = pd.DataFrame({"shop": shop, "step": step, "x": np.tile(X, 5)})
    table = rc.interval(frame, "x", by=["shop", "step"], method="t")
    with says("Select some rows first, or name another key as x="):
        plotting.line(table, x="step")
    assert list(table["mean"].iloc[:2]) in lines_of(table.head(8), x="step")
    assert list(table["mean"].iloc[::2]) in lines_of(table, x="shop")
    with says(r"Add \['step'\] to hue="):
        plotting.line(table, x="shop", hue="column")
    assert list(table["mean"].iloc[::2]) in lines_of(table, x="shop", hue=["column", "step"])


def test_the_rows_under_a_region():
    region, query = rc.region(XY, rng=1), pl.from_pandas(XY).lazy()
    for wrong, message, fixed in [
        (query, "Load them, or a sample, into pandas", query.collect().to_pandas()),
        (DF.groupby("g"), "Pass one group's rows", DF.groupby("g").get_group("a")),
        (XY.assign(x=pd.to_timedelta(X, "s")), "as numbers or timedeltas alike", XY),
    ]:
        with says(message):
            plotting.region(region, wrong)
        draws(plotting.region, region, fixed)
    wide = pd.DataFrame(np.add.outer(X, np.arange(9)))
    with says("fewer columns, or read region.bounds"):
        plotting.region(rc.region(wide, rng=1))
    draws(plotting.region, rc.region(wide[[0, 1]], rng=1))
    assert_allclose(rc.region(wide, method="t").bounds.mean(axis=1), wide.mean())


@pytest.mark.parametrize(
    ("wrong", "message"),
    [([*X, np.inf], "Drop that row"), (np.ones(9), "Choose another"), (X[:2], "at least 3")],
)
def test_a_sample_without_a_skewness(wrong, message):
    with says(message):
        plotting.skewness(wrong)
    draws(plotting.skewness, X, rng=1)


def test_what_an_error_bar_takes():
    with says(r"Give bounds as a pair, like \(0, None\)"):
        rc.errorbar(bounds={"x": (0, None)})
    assert rc.errorbar(method="t", bounds=(0, None))([1, 2, 90])[0] == 0
    with says(r"Use interval\(\) for several columns"):
        rc.errorbar()(XY)
    assert_allclose(rc.interval(XY, rng=1)["mean"], XY.mean())
    with says("Close it with bounds="):
        rc.errorbar(method="t", alternative="less")(X)
    assert rc.errorbar(method="t", alternative="less", bounds=(0, None))(X)[0] == 0

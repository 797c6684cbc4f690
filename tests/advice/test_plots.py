"""The advice of the plots and of seaborn's error bars."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import seaborn as sns
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import pandas_randci as rc
from pandas_randci import plotting, theory
from tests.advice.following import DF, ROW, XY, X, read, says
from tests.support import ends

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:seaborn")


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


def test_bars_of_lineplot_that_leave_out_their_mean():
    """Among this many small groups, some randomized interval does so for nearly any seed."""
    values = np.random.default_rng(0).lognormal(0, 2, 1500)
    frame = pd.DataFrame({"step": np.arange(1500) // 30, "x": values})

    def draw(style, **options):
        bars, ax = rc.errorbar(rng=1, **options), Figure().subplots()
        return sns.lineplot(frame, x="step", y="x", err_style=style, errorbar=bars, ax=ax)

    ours = pytest.warns(rc.RandCIWarning, match="leaves out its sample mean.*'calibrated'.*band")
    with ours, pytest.raises(ValueError, match="negative"):
        draw("bars", method="multinomial")
    assert len(draw("bars", method="calibrated").collections[0].get_segments()) == 50
    with pytest.warns(rc.RandCIWarning, match="leaves out"):
        assert draw("band", method="multinomial").collections


def test_error_bars():
    with says(r"confidence_level=0.95 \*\* \(1 / k\), or use interval\(\) and plotting.forest"):
        rc.errorbar(simultaneous=True)
    table = rc.interval(XY, method="t", simultaneous=True)
    bars = rc.errorbar(method="t", confidence_level=0.95 ** (1 / 2))
    assert_allclose([bars(XY[name]) for name in XY], ends(table))
    with says("draw it with plotting.forest"):
        rc.errorbar(alternative="less")(X)
    one_sided = rc.interval(X, alternative="less", rng=1)
    for given in (table, one_sided):
        assert plotting.forest(given, ax=Figure().subplots()).has_data()


def test_tables_and_regions_to_plot():
    regions = rc.region(DF, ["x", "y"], by="g", rng=1)
    with says(r"regions\[key\].*forest\(regions.to_frame\(\)\)"):
        plotting.region(regions)
    draws(plotting.region, regions["a"])
    draws(plotting.forest, regions.to_frame())
    table = read(rc.coverage(X, methods=["t"], replications=20, rng=1).to_csv())
    with says(r"table.attrs\['confidence_level'\] = 0.95"):
        plotting.coverage(table)
    table.attrs["confidence_level"] = 0.95
    draws(plotting.coverage, table)
    long = rc.interval(np.tile(X, 100), by=np.arange(4000) // 8, method="t")
    with says(r"table.head\(50\)"):
        plotting.forest(long)
    draws(plotting.forest, long.head(50))
    formatted = long.head(3).assign(low=lambda given: given["low"].map("{:.1f}".format))
    with says("pandas.to_numeric"):
        plotting.forest(formatted.assign(low="about " + formatted["low"]))
    draws(plotting.forest, formatted.assign(low=pd.to_numeric(formatted["low"])))
    with says("Name them in `columns`"):
        plotting.skewness(DF)
    draws(plotting.skewness, DF, ["x", "y"])


def test_too_few_rows_for_a_weight_above_zero():
    rare = rc.IIDWeights(stats.bernoulli(0.02), window=0)
    seed = next(seed for seed in range(9) if not rc.weights(X[:3], method=rare, rng=seed).any())
    with says("3 rows are too few .* Use more rows"):
        plotting.skewness(X[:3], method=rare, rng=seed)
    draws(plotting.skewness, np.tile(X, 50), method=rare, rng=seed)

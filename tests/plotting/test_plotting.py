import sys

import dask.dataframe as dd
import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from matplotlib.figure import Figure
from scipy import stats

import pandas_randci as rc
from pandas_randci import plotting
from tests.plotting.reading import MARKUP, corners, drawn, legend, remarks, saved_text, xs, ys
from tests.support import allow_warnings, run_python


class TestRegion:
    @pytest.mark.parametrize("shape", ["rectangle", "parallelepiped", "ellipsoid"])
    def test_the_patch_is_the_edge_of_the_region(self, wide, shape):
        area = wide.randci.region(["a", "b"], shape=shape, rng=2)
        ax = area.plot()
        centre = area.center.to_numpy(dtype=float)
        assert area.contains(centre + 0.999 * (corners(ax) - centre)).all()
        assert not area.contains(centre + 1.001 * (corners(ax) - centre)).any()
        np.testing.assert_array_equal(drawn(ax, "rows")[0].get_offsets(), wide[["a", "b"]])
        np.testing.assert_allclose(drawn(ax, "mean")[0].get_xydata()[0], wide[["a", "b"]].mean())
        assert ax.get_title() == f"95% confidence {shape} ({area.method}, seed 2)"

    @pytest.mark.parametrize("columns", [["a"], ["a", "b"]])
    def test_only_a_small_region_gets_a_close_up(self, wide, columns):
        area = wide.randci.region(columns, rng=1)
        (close_up,) = area.plot().child_axes
        (low, high), (left, right) = area.bounds.loc["a"], close_up.get_xlim()
        assert left < low < high < right < left + 3 * (high - low)
        np.testing.assert_allclose(np.unique(corners(close_up)[:, 0]), [low, high])
        assert not wide.head(8).randci.region(columns, rng=1).plot().child_axes

    def test_one_column_is_a_histogram(self, claims):
        ax = claims.randci.region("visits", rng=1).plot()
        counts = drawn(ax, "rows")[0].get_data().values
        np.testing.assert_array_equal(counts, np.bincount(claims["visits"]))

    def test_pairs(self, wide):
        area = wide.randci.region(shape="parallelepiped", rng=1)
        panels = area.plot().child_axes
        for panel, pair in zip(panels, (["a", "b"], ["a", "c"], ["b", "c"]), strict=True):
            box = np.column_stack([corners(panel).min(axis=0), corners(panel).max(axis=0)])
            np.testing.assert_allclose(box, area.bounds.loc[pair])
            np.testing.assert_array_equal(drawn(panel, "rows")[0].get_offsets(), wide[pair])
        labels = [(panel.get_xlabel(), panel.get_ylabel()) for panel in panels]
        assert labels == [("", "b"), ("a", "c"), ("b", "")]

    def test_a_sample_of_the_rows_is_called_one_and_has_no_mean(self, wide):
        ax = pd.concat([wide] * 10).randci.region(["a", "b"], rng=1).plot()
        assert legend(ax)[0] == f"{len(drawn(ax, 'rows')[0].get_offsets()):,} rows (n = 15,000)"
        assert not drawn(ax, "mean")

    def test_data_are_matched_by_name_or_else_by_position(self, wide):
        rows = wide[["a", "b"]]
        area = rc.region(dd.from_pandas(rows, npartitions=2), rng=1)
        assert not drawn(area.plot(), "rows")
        for data in (wide[["c", "b", "a"]], rows.to_numpy(), pa.table(wide[["b", "a"]])):
            points = drawn(plotting.region(area, data), "rows")[0].get_offsets()
            np.testing.assert_array_equal(points, rows)

    def test_timedeltas_are_seconds(self, wide):
        frame = wide.assign(b=pd.to_timedelta(wide["b"], unit="min"))
        ax = frame.randci.region(["a", "b"], rng=1).plot()
        high = wide.randci.region(["a", "b"], rng=1).bounds.loc["b", "high"]
        assert corners(ax)[:, 1].max() == pytest.approx(60 * high)
        assert ax.get_ylabel() == "b (seconds)"

    @allow_warnings
    @pytest.mark.parametrize("columns", [["a"], ["a", "b"]])
    @pytest.mark.parametrize("rows", [0, 1])
    def test_a_region_without_a_result_says_why(self, wide, columns, rows):
        ax = wide.head(rows).randci.region(columns, rng=1).plot()
        assert not drawn(ax, "region")
        assert "status: too_few" in saved_text(ax)

    @allow_warnings
    @pytest.mark.parametrize("shape", ["rectangle", "ellipsoid"])
    def test_an_unbounded_region_fills_the_view(self, wide, shape):
        # Weights of ±1/2 cancel in about 3 of every 8 groups of four rows.
        coin = rc.IIDWeights(stats.bernoulli(0.5), window=0.5)
        areas = wide.randci.region(["a", "b"], by=wide.index // 4, shape=shape, method=coin, rng=1)
        area = next(area for area in areas.values() if area.status == "unbounded")
        ax = area.plot()
        view = np.array([ax.get_xlim(), ax.get_ylim()]).T
        assert (corners(ax).min(axis=0) < view[0]).all()
        assert (corners(ax).max(axis=0) > view[1]).all()
        assert ax.get_title().endswith("status: unbounded")

    def test_refuses_what_it_cannot_draw(self, claims, wide):
        area = wide.randci.region(["a", "b"], rng=1)
        with pytest.raises(TypeError, match=r"regions\[key\]"):
            plotting.region(claims.randci.region(by="plan"))
        with pytest.raises(ValueError, match=r"9 columns.*limit of 8"):
            rc.region(np.tile(wide, 3)).plot()
        with pytest.raises(KeyError, match="'b'"):
            plotting.region(area, wide[["a", "c"]])
        with pytest.raises(ValueError, match="same columns"):
            plotting.region(area, wide.to_numpy())
        with pytest.raises(ValueError, match=r"b \(seconds\)"):
            plotting.region(area, wide.assign(b=pd.Timedelta(1, "s")))
        with pytest.raises(TypeError, match="in memory"):
            plotting.region(area, dd.from_pandas(wide, npartitions=2))


class TestCoverage:
    @pytest.mark.parametrize("as_index", [True, False])
    def test_points_errors_and_level(self, simulated, as_index):
        ax = plotting.coverage(simulated if as_index else simulated.reset_index())
        artists = zip(["signflip", "t"], drawn(ax, "points"), drawn(ax, "error"), strict=True)
        for method, points, bars in artists:
            rows = simulated.loc[method].sort_index()
            np.testing.assert_array_equal(points.get_offsets(), rows[["width_ratio", "coverage"]])
            heights = np.array(bars.get_segments())[:, :, 1]
            np.testing.assert_allclose(heights.mean(axis=1), rows["coverage"])
            np.testing.assert_allclose(np.ptp(heights, axis=1), 4 * rows["mc_error"])
            assert points.get_sizes()[0] < points.get_sizes()[1]
        assert ys(ax, "nominal").tolist() == [0.95]
        assert {"signflip", "t", "nominal 95%", "n = 10", "n = 30"} < set(legend(ax))

    @pytest.mark.parametrize("key", ["plan", "method", "n"])
    def test_groups_are_named(self, claims, key):
        frame = claims.rename(columns={"plan": key})
        ax = plotting.coverage(
            frame.randci.coverage("cost", by=key, n=10, methods=["t"], replications=50, rng=1)
        )
        assert remarks(ax) == ["basic", "plus", "top"]
        assert legend(ax)[0] == "t"

    @allow_warnings
    def test_rows_without_figures_are_listed(self):
        table = rc.coverage(
            stats.expon(), n=[2, 9], methods=["multinomial"], replications=50, rng=1
        )
        ax = plotting.coverage(table)
        assert len(drawn(ax, "points")[0].get_offsets()) == 1
        assert "No finite figures: multinomial, 2" in saved_text(ax)

    def test_refuses_what_it_cannot_draw(self, claims, simulated):
        with pytest.raises(ValueError, match="column named 'coverage'"):
            plotting.coverage(claims.randci.compare(methods=["t"]))
        simulated.attrs.clear()
        with pytest.raises(ValueError, match="nominal level"):
            plotting.coverage(simulated)


class TestTradeoff:
    @pytest.mark.parametrize("method", ["signflip", "multinomial"])
    def test_the_curve_and_its_tags(self, method):
        table = rc.theory.tradeoff(method, n=100, skewness=2)
        ax = plotting.tradeoff(table.iloc[::-1])
        points = table[["width_ratio", "tail_error"]]
        np.testing.assert_array_equal(drawn(ax, "curve")[0].get_xydata(), points)
        names = {tuple(point): f"{setting:.3g}" for setting, point in points.iterrows()}
        assert len(ax.texts) > 4
        assert remarks(ax) == [names[text.xy] for text in ax.texts]

    def test_an_infinite_width_is_listed(self):
        ax = plotting.tradeoff(rc.theory.tradeoff("multinomial", [0.5, 1, 1.5], n=30))
        assert np.isnan(xs(ax, "curve")[0]).tolist() == [False, True, False]
        assert "No finite figures: window 1" in remarks(ax)

    def test_refuses_what_it_cannot_draw(self, simulated):
        with pytest.raises(ValueError, match="column named 'tail_error'"):
            plotting.tradeoff(simulated)
        with pytest.raises(ValueError, match="one curve"):
            plotting.tradeoff(pd.concat({n: rc.theory.tradeoff(n=n) for n in (10, 20)}))


class TestSkewness:
    def test_histograms_use_the_weights_of_that_seed(self, claims):
        ax = plotting.skewness(claims, "cost", method="chi2", rng=4)
        v = claims.randci.weights("cost", method="chi2", rng=4).dropna()
        before = claims["cost"].dropna() - claims["cost"].mean()
        samples = {"before": before, "after": before * v / np.sqrt((v**2).mean())}
        for stage, values in samples.items():
            counts, edges, _ = drawn(ax, stage)[0].get_data()
            assert counts.sum() == len(values)
            inner = edges[1:-1]
            np.testing.assert_array_equal(
                counts, np.bincount(np.digitize(values, inner), None, len(counts))
            )
        theory = rc.theory.srf("chi2") * before.skew()
        assert [entry.replace("−", "-") for entry in legend(ax)] == [
            f"before: skewness {before.skew():.2f}",
            f"after: {samples['after'].skew():.2f} (in theory {theory:.2f})",
        ]

    def test_densities_show_mardias_skewness(self, wide):
        panels = plotting.skewness(wide, ["a", "c"], rng=4).child_axes
        before = wide[["a", "c"]] - wide[["a", "c"]].mean()
        v = wide.randci.weights("a", method="multinomial", rng=4)
        samples = {"before": before, "after": before.mul(v / np.sqrt((v**2).mean()), axis=0)}
        for panel, (stage, rows) in zip(panels, samples.items(), strict=False):
            assert panel.get_title().endswith(f" {rc.theory.mardia_skewness(rows):.2f}")
            (mesh,) = drawn(panel, stage)
            grid, counts = mesh.get_coordinates(), mesh.get_array().filled(0)
            assert counts.sum() == len(wide)
            for column, edges, axis in (("a", grid[0, :, 0], 0), ("c", grid[:, 0, 1], 1)):
                expected = np.bincount(np.digitize(rows[column], edges[1:-1]), None, len(edges) - 1)
                np.testing.assert_array_equal(counts.sum(axis=axis), expected)

    def test_the_title_replays_a_fresh_seed(self, wide):
        first = plotting.skewness(wide["a"])
        again = plotting.skewness(wide["a"], rng=int(first.get_title().split()[-1].rstrip(")")))
        counts = [drawn(ax, "after")[0].get_data().values for ax in (first, again)]
        np.testing.assert_array_equal(*counts)

    @pytest.mark.parametrize(
        ("data", "options", "message"),
        [
            (np.eye(3), {}, "one column or two"),
            ([1, 2, None], {}, "at least 3"),
            ([1, 2, np.inf], {}, "infinite"),
            ([2, 2, 2], {}, "constant"),
            ({"x": [1, 2, 5, 3], "y": [2, 4, 10, 6]}, {}, "singular"),
            ([1, 2, 4], {"method": "bca"}, "no one set of weights"),
            (pd.Series([1, 2, 4]).groupby([0, 0, 1]), {}, "grouped"),
        ],
    )
    def test_refuses_what_it_cannot_draw(self, data, options, message):
        with pytest.raises(ValueError, match=message):
            plotting.skewness(data, **options)


@pytest.fixture(params=plotting.__all__)
def any_plot(request, wide, simulated):
    subjects = {
        "coverage": simulated,
        "forest": wide["a"].randci.compare(by=wide.index.rename("half") // 750, methods=["z", "t"]),
        "line": wide["a"].groupby(wide.index.rename("week") // 100).randci.interval(method="t"),
        "region": wide.randci.region(["a", "b"], rng=1),
        "skewness": wide["a"],
        "tradeoff": rc.theory.tradeoff(n=30),
    }
    return lambda **options: getattr(plotting, request.param)(subjects[request.param], **options)


def test_each_plot_draws_on_the_given_axes_alone(any_plot):
    ax, other = Figure().subplots(1, 2)
    assert any_plot(ax=ax) is ax
    assert ax.has_data()
    assert all([ax.get_title(), ax.get_xlabel(), ax.get_ylabel()])
    assert not other.has_data()
    assert not plt.get_fignums()
    with pytest.raises(TypeError, match="one Matplotlib Axes"):
        any_plot(ax=ax.figure)


def test_a_missing_matplotlib_names_the_fix(any_plot, monkeypatch):
    for name in [name for name in sys.modules if name.split(".")[0] == "matplotlib"]:
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=r'pip install "\.\[plot\]"'):
        any_plot()


def test_importing_the_package_loads_nothing_slow():
    code = (
        "import sys, pandas_randci as rc; rc.plotting.forest; rc.errorbar;"
        "print([name for name in ('matplotlib', 'numba', 'scipy.stats') if name in sys.modules])"
    )
    assert run_python(code) == "[]"


@pytest.mark.parametrize("parse_math", [True, False])
def test_keys_stay_plain_text_when_the_ticks_are_remade(wide, parse_math):
    frame = pd.DataFrame({"$key$": MARKUP * 5, "$x_$": wide["a"].head(20)})
    with mpl.rc_context({"text.parse_math": parse_math}):
        ax = plotting.forest(frame.randci.interval(by="$key$", rng=1))
        ax.figure.canvas.draw()
        ax.yaxis.reset_ticks()
        lines = set(saved_text(ax))
    assert {"$key$", "Mean of $x_$", *MARKUP} < lines


def test_names_stay_plain_text_in_the_other_plots(wide):
    frame = wide.head(40).set_axis(MARKUP[:3], axis=1)
    assert set(MARKUP[:3]) < set(saved_text(frame.randci.region(rng=1).plot()))
    lines = saved_text(plotting.skewness(frame, MARKUP[:2], rng=1))
    assert {f"{name}, centred" for name in MARKUP[:2]} < set(lines)
    table = wide["a"].randci.coverage(by=MARKUP * 375, n=5, methods=["t"], replications=20, rng=1)
    assert set(MARKUP) < set(saved_text(plotting.coverage(table)))


def test_renamed_methods_stay_plain_text_in_a_legend(wide):
    table = wide.randci.compare(methods=["z", "t"]).rename({"z": MARKUP[0], "t": MARKUP[1]})
    table.attrs["method"] = MARKUP[:2]
    assert set(MARKUP[:2]) < set(saved_text(plotting.forest(table)))

import io
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import pandas_randci as rc
from pandas_randci import plotting
from tests.compatibility.test_releases import STORES
from tests.plotting.reading import (
    MARKUP,
    arrows_at,
    drawn,
    legend,
    remarks,
    saved_text,
    ticks,
    xs,
    ys,
)
from tests.support import allow_warnings, ends


def names(ax):
    return [tick.partition(" (n = ")[0] for tick in ticks(ax)]


@pytest.mark.parametrize("as_index", [True, False])
def test_draws_each_row_beside_its_name(claims, as_index):
    table = claims.groupby("plan", as_index=as_index).randci.interval("cost", rng=3)
    ax = plotting.forest(table)
    np.testing.assert_array_equal(xs(ax, "interval"), ends(table))
    np.testing.assert_array_equal(xs(ax, "point")[:, 0], table["mean"])
    np.testing.assert_array_equal(ys(ax, "interval"), ax.get_yticks())
    counts = claims.groupby("plan")["cost"].count()
    assert ticks(ax) == [f"{plan} (n = {n})" for plan, n in counts.items()]
    assert ax.yaxis_inverted()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Mean of cost", "plan")
    assert ax.get_title() == "95% confidence intervals (signflip, seed 3)"


def test_shows_no_seed_where_none_was_used(claims):
    table = claims.randci.interval(method="t", confidence_level=0.999)
    assert plotting.forest(table).get_title() == "99.9% confidence intervals (t)"


def test_difference_has_a_line_at_zero(claims):
    table = claims.randci.difference("cost", by="plan", reference="basic", rng=1)
    ax = plotting.forest(table)
    np.testing.assert_array_equal(xs(ax, "point")[:, 0], table["difference"])
    assert xs(ax, "zero").tolist() == [[0, 0]]


def test_regions(claims):
    table = claims.randci.region(by="plan", rng=1).to_frame()
    ax = plotting.forest(table)
    np.testing.assert_array_equal(xs(ax, "interval"), ends(table))
    assert "regions" in ax.get_title()


@pytest.mark.parametrize("key", ["plan", "method", "column"])
def test_methods_share_a_tick_whatever_the_key_is_called(claims, key):
    frame = claims.rename(columns={"plan": key})
    table = frame.randci.compare("visits", by=key, methods=["signflip", "t"], rng=1)
    ax = plotting.forest(table)
    assert legend(ax) == ["signflip", "t"]
    assert [tick.split()[0] for tick in ticks(ax)] == ["basic", "plus", "top"]
    np.testing.assert_array_equal(xs(ax, "interval"), ends(table))
    np.testing.assert_allclose(ys(ax, "point").reshape(3, 2).mean(axis=1), ax.get_yticks())
    looks = [(line.get_color(), line.get_marker()) for line in drawn(ax, "point")]
    assert looks == looks[:2] * 3
    assert not set(looks[0]) & set(looks[1])


@pytest.mark.parametrize("key", ["method", "column", "difference"])
@pytest.mark.parametrize("as_index", [True, False])
def test_a_key_is_not_taken_for_part_of_the_result(claims, key, as_index):
    groups = claims.rename(columns={"plan": key}).groupby(key, as_index=as_index)
    table = groups["cost"].randci.interval(rng=1)
    ax = plotting.forest(table)
    assert [tick.split()[0] for tick in ticks(ax)] == ["basic", "plus", "top"]
    np.testing.assert_array_equal(xs(ax, "point")[:, 0], table["mean"])
    assert ax.get_legend() is None


def test_ungrouped_methods_label_the_rows(claims):
    ax = plotting.forest(claims.randci.compare("visits", methods=["hall", "t"]))
    assert ticks(ax) == ["hall", "t"]
    assert ax.get_title().endswith("\nn = 240 each")


def test_a_slice_of_a_comparison_names_no_wrong_method(claims):
    table = claims.randci.compare("cost", by="plan", methods=["signflip", "t"], rng=1)
    assert "signflip" not in plotting.forest(table.xs("t", level="method")).get_title()
    assert plotting.forest(table.query("method == 't'")).get_title().endswith("(t)")


def test_repeated_labels_do_not_overlap(wide):
    table = wide.set_axis(["x", "x", "y"], axis=1).randci.compare(methods=["z", "t"])
    ax = plotting.forest(table)
    assert len(set(ys(ax, "interval"))) == 6
    assert len(ticks(ax)) == 3


def test_date_and_missing_keys():
    days = pd.Series(pd.to_datetime(["2020-01-31", None] * 3), name="day")
    table = pd.Series(range(6)).groupby(days, dropna=False).randci.interval(rng=1)
    assert ticks(plotting.forest(table)) == ["2020-01-31", "(missing)"]


@pytest.mark.parametrize(("alternative", "side"), [("less", 0), ("greater", 1)])
@pytest.mark.parametrize("as_durations", [False, True])
def test_an_open_end_is_an_arrow_in_view(claims, alternative, side, as_durations):
    expected = claims.randci.interval("visits", by="plan", alternative=alternative, rng=1)
    frame = claims.assign(visits=pd.to_timedelta(claims["visits"] * 10, unit="h"))
    table = frame.randci.interval("visits", by="plan", alternative=alternative, rng=1)
    ax = plotting.forest(table if as_durations else expected)
    lines, scale = xs(ax, "interval"), 10 if as_durations else 1
    np.testing.assert_allclose(lines[:, 1 - side], scale * ends(expected)[:, 1 - side])
    np.testing.assert_array_equal(xs(ax, "infinite")[:, 0], lines[:, side])
    assert {arrow.get_marker() for arrow in drawn(ax, "infinite")} == {"<>"[side]}
    assert ax.get_xlim()[0] < lines.min() < xs(ax, "point").min()
    assert xs(ax, "point").max() < lines.max() < ax.get_xlim()[1] < 5 * scale
    assert ax.get_xlabel().endswith("(hours)") == as_durations


def test_timedeltas_beside_numbers_name_their_unit(wide):
    frame = pd.DataFrame({"count": wide["a"], "wait": pd.to_timedelta(wide["c"] * 5, unit="D")})
    ax = plotting.forest(frame.randci.interval(rng=1))
    expected = ends(frame.assign(wait=wide["c"] * 5).randci.interval(rng=1))
    np.testing.assert_allclose(xs(ax, "interval"), expected)
    assert ticks(ax) == ["count", "wait in days"]


@allow_warnings
def test_rows_without_an_interval_keep_their_place_and_say_why():
    values = pd.Series([1, 2, 4, 7, 5, 5, 5, np.inf, 1, 2])
    ax = plotting.forest(values.randci.interval(by=list("aaabcccddd"), rng=1))
    assert [(text.xy[1], text.get_text()) for text in ax.texts] == [
        (1, "no interval: too_few"),
        (2, "constant"),
        (3, "no interval: non_finite"),
    ]
    assert np.isnan(xs(ax, "interval")[:, 0]).tolist() == [False, True, False, True]


def test_a_row_added_by_reindexing_has_no_size(claims):
    table = claims.groupby("plan")["visits"].randci.interval(method="t").astype({"n": "Int64"})
    ax = plotting.forest(table.reindex(["top", "gold"]))
    assert ticks(ax) == [f"top (n = {table.loc['top', 'n']})", "gold"]
    assert remarks(ax) == ["no interval"]


def test_an_interval_that_leaves_out_its_point(wide):
    table = wide["a"].randci.interval(by=wide.index // 50, method="multinomial", rng=1)
    table["high"] = table["mean"] - 0.01
    table["low"] = table["high"] - 1
    ax = plotting.forest(table)
    assert (xs(ax, "interval")[:, 1] < xs(ax, "point")[:, 0]).all()


def test_refuses_what_it_cannot_draw(claims, wide, simulated):
    table = claims.randci.interval(rng=1)
    for bad, error, message in [
        (simulated, ValueError, "column named 'low'.*interval"),
        (claims.randci.test(popmean=1), ValueError, "column named 'low'"),
        (table["low"], TypeError, "not a Series"),
        (table.iloc[:0], ValueError, "no rows"),
        (table.astype({"low": str}), TypeError, "'low' holds.*to_numeric"),
        (wide.randci.interval(by=wide.index // 15), ValueError, "300 rows.*limit of 200"),
    ]:
        with pytest.raises(error, match=message):
            plotting.forest(bad)
    assert not plt.get_fignums()


@pytest.mark.parametrize(
    ("call", "options", "label"),
    [
        ("interval", {"per": "orders"}, "revenue per orders"),
        ("difference", {"reference": "a"}, "Difference from a in the mean of revenue"),
        ("difference", {}, "Difference from the reference in the mean of revenue"),
        ("lift", {"reference": "b"}, "Lift over b in the mean of revenue"),
        ("lift", {"reference": "a", "per": "orders"}, "Lift over a in revenue per orders"),
        (
            "lift",
            {"by": ["country", "arm"], "reference": ("uk", "a")},
            "Lift over uk, a in the mean of revenue",
        ),
        (
            "difference",
            {"by": "week", "reference": pd.Timestamp("2024-01-01")},
            "Difference from 2024-01-01 in the mean of revenue",
        ),
    ],
)
def test_the_axis_says_what_is_estimated(trial, call, options, label):
    table = getattr(rc, call)(trial, "revenue", method="calibrated", **{"by": "arm"} | options)
    ax = plotting.forest(table)
    assert (ax.get_xlabel(), ax.get_title()) == (label, "95% confidence intervals (calibrated)")
    assert len(drawn(ax, "zero")) == (call != "interval")


def test_a_reference_and_a_denominator_may_be_labelled_zero(trial):
    frame = pd.DataFrame({0: trial["orders"], 1: trial["revenue"], 2: trial["user"] % 2})
    ax = plotting.forest(frame.randci.lift([1], per=0, by=2, reference=0))
    assert ax.get_xlabel() == "Lift over 0 in 1 per 0"


def test_a_ratio_of_several_columns_names_its_denominator(trial):
    ax = plotting.forest(trial.randci.interval(["revenue", "user"], per="orders", method="t"))
    assert ax.get_xlabel() == "Mean per orders"


def test_the_title_says_simultaneous(trial):
    options = {"by": "arm", "method": "signflip", "confidence_level": 0.9, "rng": 5}
    ax = plotting.forest(trial.randci.lift("revenue", simultaneous=True, **options))
    assert ax.get_title() == "90% simultaneous confidence intervals (signflip, seed 5)"


def test_a_slice_of_seed_free_methods_shows_no_seed(claims):
    table = claims.randci.compare("cost", by="plan", methods=["calibrated", "t"], rng=1)
    assert plotting.forest(table.xs("t", level="method")).get_title() == "95% confidence intervals"


def test_a_lift_is_drawn_as_it_stands_and_read_in_percent(trial):
    table = trial.randci.lift("revenue", by="arm", reference="a", within="country")
    ax = plotting.forest(table)
    np.testing.assert_array_equal(xs(ax, "interval"), ends(table))
    np.testing.assert_array_equal(xs(ax, "point")[:, 0], table["lift"])
    shown = [label.get_text().replace("−", "-") for label in ax.get_xticklabels()]
    assert all(text.endswith("%") for text in shown)
    np.testing.assert_allclose(
        [float(text[:-1]) / 100 for text in shown], ax.get_xticks(), atol=1e-9
    )
    assert names(ax) == ["fr, b", "fr, c", "uk, b", "uk, c"]


def test_a_column_that_the_user_added_is_not_the_estimate(trial):
    table = trial.randci.difference("revenue", by="arm", reference="a").assign(lift=9.0)
    np.testing.assert_array_equal(xs(plotting.forest(table), "point")[:, 0], table["difference"])


@pytest.mark.parametrize("form", ["indexed", "flat", "without attrs"])
def test_every_pair_names_both_groups(trial, form):
    table = trial.randci.difference("revenue", by="arm", within="country")
    table = table if form == "indexed" else table.reset_index()
    if form == "without attrs":
        table = pd.read_csv(io.StringIO(table.to_csv(index=False)))
    ax = plotting.forest(table)
    pairs = ["b vs a", "c vs a", "c vs b"]
    assert names(ax) == [f"{country}, {pair}" for country in ("fr", "uk") for pair in pairs]
    assert ax.get_ylabel() == "country, arm vs reference"


def test_pairs_of_several_keys(trial):
    ax = plotting.forest(trial.randci.lift("revenue", by=["country", "arm"]))
    assert names(ax)[2:4] == ["fr, c vs fr, b", "uk, a vs fr, a"]


def test_a_users_key_named_reference_is_a_plain_key(trial):
    frame = trial.rename(columns={"arm": "reference"})
    table = frame.randci.lift("revenue", by="reference", reference="a", within="country")
    assert names(plotting.forest(table))[0] == "fr, b"


@pytest.mark.parametrize("as_index", [True, False])
def test_hue_colours_a_key_and_shares_the_other_labels(trial, as_index):
    groups = trial.groupby(["arm", "country"], as_index=as_index)
    table = groups.randci.interval("revenue", method="calibrated")
    ax = plotting.forest(table, hue="arm")
    n = pd.crosstab(trial["arm"], trial["country"]).to_numpy()
    assert ticks(ax) == [
        f"{country} (n = {own.min()} to {own.max()})"
        for country, own in zip(["fr", "uk"], n.T, strict=True)
    ]
    assert (legend(ax), ax.get_legend().get_title().get_text()) == (["a", "b", "c"], "arm")
    np.testing.assert_array_equal(xs(ax, "interval"), ends(table))
    np.testing.assert_allclose(ys(ax, "interval").reshape(3, 2).mean(axis=0), ax.get_yticks())
    colours = [handle.get_color() for handle in ax.get_legend().legend_handles]
    assert len(set(colours)) == 3
    assert [own.get_color() for own in drawn(ax, "interval")] == np.repeat(colours, 2).tolist()


@pytest.mark.parametrize(
    ("hue", "labels", "entries"),
    [
        ("country", ["b vs a", "c vs a", "c vs b"], ["fr", "uk"]),
        ("arm", ["fr, vs a", "fr, vs b", "uk, vs a", "uk, vs b"], ["b", "c"]),
        ("reference", ["fr, b", "fr, c", "uk, b", "uk, c"], ["a", "b"]),
        (["arm", "reference"], ["fr", "uk"], ["b vs a", "c vs a", "c vs b"]),
    ],
)
def test_hue_on_every_pair(trial, hue, labels, entries):
    ax = plotting.forest(trial.randci.lift("revenue", by="arm", within="country"), hue=hue)
    assert (names(ax), legend(ax)) == (labels, entries)


def test_hue_may_be_a_column_the_only_key_or_beside_methods(trial):
    table = trial.randci.interval("revenue", by="arm", method="t")
    ax = plotting.forest(table.assign(new=[False, True, True]), hue="new")
    assert (names(ax), legend(ax)) == (["a", "b", "c"], ["False", "True"])
    ax = plotting.forest(table, hue="arm")
    assert (names(ax), ax.get_legend()) == (["a", "b", "c"], None)
    assert len({own.get_color() for own in drawn(ax, "point")}) == 3
    table = trial.randci.compare("revenue", by=["arm", "country"], methods=["z", "t"])
    assert legend(plotting.forest(table, hue="country")) == ["fr, z", "fr, t", "uk, z", "uk, t"]
    assert legend(plotting.forest(table, hue="method")) == ["z", "t"]


def test_a_bad_hue_names_the_fix(trial):
    table = trial.randci.interval("revenue", by="arm", method="t")
    with pytest.raises(ValueError, match=r"hue='army' is neither.*\['arm', 'column'\]"):
        plotting.forest(table, hue="army")
    with pytest.raises(TypeError, match=r"not a Series.*as a column"):
        plotting.forest(table, hue=table["n"])
    assert not plt.get_fignums()


def test_the_usual_methods_differ_and_keep_their_colours(claims):
    def colours(methods):
        table = claims.randci.compare("visits", by="plan", methods=methods, bounds=(0, 20), rng=1)
        lines = drawn(plotting.forest(table), "point")
        return {method: line.get_color() for method, line in zip(methods, lines, strict=False)}

    seeded = ["signflip", "multinomial", "bootstrap-t", "bca"]
    every = colours([*seeded, "hall", "t", "calibrated", "bounded"])
    assert len(set(every.values())) == 8
    assert colours(["bounded", "calibrated"]).items() < every.items()


@pytest.mark.parametrize("gap", [0, 0.5, 2])
def test_an_end_shows_even_on_the_marker(gap):
    """The axis is 200 wide, so the marker covers both ends of the first row."""
    table = pd.DataFrame({"mean": [100, 100], "low": [100 - gap, 0], "high": [100 + gap, 200]})
    ax = plotting.forest(table, ax=Figure(dpi=200).subplots())
    canvas = FigureCanvasAgg(ax.figure)

    def picture():
        canvas.draw()
        return np.array(canvas.buffer_rgba(), dtype=int)[::-1, :, :3]

    shown = picture()
    places = ax.transData.transform([(100 - gap, 0), (100 + gap, 0)]).astype(int)
    for cap in drawn(ax, "end"):
        cap.set_visible(False)
    without = picture()
    ink = np.round(255 * np.array(to_rgb(drawn(ax, "end")[0].get_color())))
    for x, y in places:
        assert (shown[y - 13 : y + 14, x] == ink).all()
        assert (without[[y - 13, y + 13], x] > 220).all(), "The cap must reach past the marker."


def test_new_labels_stay_plain_text(trial):
    frame = trial.rename(columns={"orders": "$n_$", "arm": "$arm^$"})
    frame["$arm^$"] = np.array(MARKUP)[trial["user"] % 4]
    options = {"per": "$n_$", "by": "$arm^$", "reference": MARKUP[0], "within": "country"}
    lines = saved_text(plotting.forest(frame.randci.lift("revenue", **options), hue="$arm^$"))
    assert {"$arm^$", "Lift over $a^$ in revenue per $n_$", *MARKUP[1:]} < set(lines)


@pytest.mark.parametrize("store", STORES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_draws_the_tables_that_a_release_stored(store):
    stored = pickle.loads(store.read_bytes())
    reference = "the reference" if store.parent.name == "aeb7154" else "basic"
    for name, label, title in [
        ("interval", "Mean", "95% confidence intervals (signflip, seed 7)"),
        ("interval, flat", "Mean", "95% confidence intervals (signflip, seed 7)"),
        (
            "difference, t",
            f"Difference from {reference} in the mean",
            "95% confidence intervals (t)",
        ),
        ("compare", "Mean of cost", "95% confidence intervals (seed 7)"),
    ]:
        table = pickle.loads(stored[name])
        ax = plotting.forest(table)
        np.testing.assert_array_equal(xs(ax, "interval"), ends(table))
        assert (ax.get_xlabel(), ax.get_title().splitlines()[0]) == (label, title)


def texts_of(ax, gid):
    return [text.get_text() for text in drawn(ax, gid)]


def assert_legible(ax):
    """No two pieces of text overlap, and all lie inside the figure."""
    ax.figure.canvas.draw()
    pieces = [ax.get_legend()] if ax.get_legend() else []
    for panel in [ax, *ax.child_axes]:
        pieces += [panel.title, panel._left_title, *panel.texts]
        if panel.axison:
            low, high = sorted(panel.get_xlim())
            pieces += [x for x in panel.get_xticklabels() if low <= x.get_position()[0] <= high]
            pieces += [*panel.get_yticklabels(), panel.xaxis.label]
    boxes = [piece.get_window_extent() for piece in pieces]
    boxes = [box for box in boxes if box.width > 1]
    for place, box in enumerate(boxes):
        assert not box.count_overlaps(boxes[:place])
        assert ax.figure.bbox.count_contains(box.corners()) == 4


@pytest.mark.parametrize("hue", [None, "arm"])
def test_an_experiment_is_drawn_by_its_lifts_beside_its_report(trial, hue):
    table = trial.randci.experiment(["revenue", "orders"], by="arm", reference="a", cluster="user")
    ax = plotting.forest(table, hue=hue, text=True)
    np.testing.assert_array_equal(xs(ax, "interval"), ends(table))
    np.testing.assert_array_equal(xs(ax, "point")[:, 0], table["lift"])
    assert texts_of(ax, "heading") == ["Mean", "Reference", "Lift (95% CI)", "p"]
    text = rc.report(table)[["mean", "mean_reference", "lift", "pvalue"]]
    assert texts_of(ax, "figure") == text.to_numpy().T.ravel().tolist()
    heights = [figure.xy[1] for figure in drawn(ax, "figure")]
    np.testing.assert_array_equal(heights, np.tile(ys(ax, "point"), 4))
    assert_legible(ax)


@pytest.mark.parametrize("hue", [None, "arm"])
def test_panels_give_each_metric_its_own_axis_and_unit(trial, hue):
    trial["price"], trial["wait"] = 1e6 * trial["revenue"], pd.to_timedelta(trial["user"], "min")
    table = trial.randci.interval(["price", "orders", "wait"], by=["country", "arm"], method="t")
    ax = plotting.forest(table, panels="column", hue=hue, text=True)
    titles = [panel.get_title("left") for panel in ax.child_axes]
    assert titles == ["price", "orders", "wait (hours)"]
    for panel, column in zip(ax.child_axes, ["price", "orders", "wait"], strict=True):
        rows = table.xs(column, level="column")
        unit = pd.Timedelta(hours=1) if column == "wait" else 1
        expected = (rows[["low", "high"]] / unit).to_numpy(float)
        np.testing.assert_allclose(xs(panel, "interval"), expected)
        assert np.ptp(panel.get_xlim()) < 1.2 * np.ptp(expected)
        assert texts_of(panel, "figure") == list(rc.report(table)["mean"].xs(column, level=-1))
    assert_legible(ax)


def test_panels_by_method_or_by_the_only_key(trial):
    table = trial.randci.compare("revenue", by="arm", methods=["z", "t"])
    ax = plotting.forest(table, panels="method")
    assert ([names(panel) for panel in ax.child_axes], ax.get_legend()) == ([list("abc")] * 2, None)
    ax = plotting.forest(trial.randci.interval(["revenue", "orders"], method="t"), panels="column")
    assert [len(drawn(panel, "interval")) for panel in ax.child_axes] == [1, 1]
    with pytest.raises(ValueError, match=r"panels='metric' is neither.*'column'"):
        plotting.forest(table, panels="metric")
    with pytest.raises(TypeError, match="text must be True or False"):
        plotting.forest(table, text="yes")


def test_what_all_rows_share_goes_in_the_title(trial):
    two_arms = trial[trial["arm"] != "c"]
    n = two_arms["arm"].value_counts()
    for options, shared in [({"reference": "a"}, "arm: b"), ({}, "arm: b vs a")]:
        ax = plotting.forest(two_arms.randci.lift(["revenue", "orders"], by="arm", **options))
        assert ticks(ax) == ["revenue", "orders"]
        assert ax.get_title().splitlines()[1] == f"{shared}; n = {n['b']:,} vs {n['a']:,}"
    pairs = trial.randci.lift("revenue", by="arm")
    ax = plotting.forest(pairs.query("reference == 'a'"))
    assert (names(ax), ax.get_title().splitlines()[1]) == (["b", "c"], "vs a")
    assert names(plotting.forest(pairs.query("arm == 'c'"))) == ["vs a", "vs b"]
    assert names(plotting.forest(pairs.head(1))) == ["b vs a"]


@pytest.mark.parametrize("plot", [plotting.forest, plotting.line])
@pytest.mark.parametrize(
    ("covariate", "lines"),
    [
        (None, []),
        (0, ["adjusted for 0"]),
        ({"revenue": "before", "orders": "age"}, ["revenue adjusted for before"]),
        ({"revenue": None, "orders": "age"}, []),
    ],
)
def test_the_title_names_the_covariate_of_the_rows_drawn(trial, plot, covariate, lines):
    table = trial.randci.lift("revenue", by="arm", reference="a", within="week")
    table.attrs["covariate"] = covariate
    assert plot(table).get_title().splitlines()[1:] == lines


@pytest.mark.parametrize("inches", [3, 4.5, 9])
@pytest.mark.parametrize("size", [1e-4, 1e7, 1e11])
def test_ticks_are_whole_figures_that_never_touch(inches, size):
    table = pd.DataFrame({"mean": [1.002], "low": [1.0], "high": [1.009]}) * size
    ax = plotting.forest(table)
    ax.figure.set_size_inches(inches, 2)
    ax.tick_params(axis="x", labelsize=12)
    ax.set_title("")
    assert_legible(ax)
    shown = [label.get_text() for label in ax.get_xticklabels()]
    np.testing.assert_allclose([float(x.replace(",", "")) for x in shown], ax.get_xticks())
    assert len(shown) >= (2 if inches > 3 else 1)
    assert all(("," in label) == (size > 1) for label in shown)


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ((0, 10), [[0, 0], [0, 0], [0, 1]]),
        ((2, 5), [[1, 0], [0, 1], [0, 1]]),
        ((5, 2), [[0, 1], [1, 0], [1, 0]]),
        ((3.5, 3.6), [[1, 1], [1, 1], [0, 1]]),
    ],
)
def test_an_interval_that_the_limits_cut_ends_in_an_arrow(limits, expected):
    table = pd.DataFrame({"mean": [2, 4, 9], "low": [1, 3, 8], "high": [4, 6, 20]})
    ax = plotting.forest(table)
    ax.set_xlim(limits)
    edges = [[(x, y) for x in limits] for y in ys(ax, "interval")]
    assert arrows_at(ax, edges).tolist() == expected


def test_a_figure_with_its_arrows_and_ticks_can_be_pickled(trial):
    ax = plotting.forest(trial.randci.lift("revenue", by="arm"), text=True)
    assert saved_text(pickle.loads(pickle.dumps(ax))) == saved_text(ax)

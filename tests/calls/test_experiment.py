"""`experiment` is `difference` and `lift` in one table, with four checks."""

import numpy as np
import pandas as pd
import pytest
import tea_tasting as tt
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from pandas_randci import Metric
from tests.support import allow_warnings, share_tolerance, shop, warned

ROWS = shop()
SPLIT = {"a": 2, "b": 2, "c": 1}
METRICS = ["times", Metric("revenue", per="orders"), Metric("revenue", covariate="before")]


def users(rng, sizes=(500, 500)):
    """A sound experiment."""
    count = sum(sizes)
    level = rng.gamma(2, size=count)
    return pd.DataFrame(
        {
            "user": np.arange(count),
            "arm": np.repeat(["old", "new"], sizes),
            "before": level * rng.gamma(4, size=count),
            "spend": level * rng.gamma(4, size=count) * (rng.random(count) < 0.5),
            "converted": rng.random(count) < 0.1,
        }
    )


@allow_warnings
@pytest.mark.parametrize(
    "options",
    [
        {"reference": "b"},
        {"cluster": "user", "within": "country", "simultaneous": True},
        {"weights": "w", "method": "t", "alternative": "greater", "confidence_level": 0.9},
        {"columns": METRICS[:2], "by": "day", "paired": "user"},
    ],
    ids=str,
)
def test_its_columns_are_those_of_difference_and_lift(load, options):
    options = {"columns": METRICS, "by": "arm", **options}
    found = rc.experiment(load(ROWS), **options)
    gap, lift = (
        call(ROWS, **{"method": "moderated", **options}) for call in (rc.difference, rc.lift)
    )
    expected = lift.assign(
        difference=gap["difference"], difference_low=gap["low"], difference_high=gap["high"]
    )
    assert list(found) == [
        *("n", "n_reference", "mean", "mean_reference"),
        *("difference", "difference_low", "difference_high"),
        *("lift", "low", "high", "pvalue", "status"),
    ]
    assert_frame_equal(found[list(expected)], expected, rtol=1e-6, check_index_type=False)
    assert_allclose(found["mean"] - found["mean_reference"], found["difference"], atol=1e-12)
    assert_allclose(found["mean"] / found["mean_reference"] - 1, found["lift"], atol=1e-12)


def test_t_agrees_with_tea_tasting():
    rows = users(np.random.default_rng(0), (2000, 2000)).assign(
        visits=lambda rows: 1 + rows["user"] % 4
    )
    rows["converted"] = rows["converted"].astype(float)
    theirs = tt.Experiment(
        {
            "converted": tt.Mean("converted"),
            "ratio": tt.RatioOfMeans("spend", "visits"),
            "adjusted": tt.Mean("spend", "before"),
            "split": tt.SampleRatio(method="norm", correction=False),
        },
        variant="arm",
    ).analyze(rows[5:], control="old")
    metrics = [
        "converted",
        Metric("spend", per="visits", name="ratio"),
        Metric("spend", covariate="before", name="adjusted"),
    ]
    ours = rc.experiment(rows[5:], metrics, by="arm", reference="old", method="t")
    names = {
        "mean": "treatment",
        "mean_reference": "control",
        "difference": "effect_size",
        "difference_low": "effect_size_ci_lower",
        "difference_high": "effect_size_ci_upper",
        "lift": "rel_effect_size",
        "pvalue": "pvalue",
    }
    for name in ("converted", "ratio"):
        expected = [getattr(theirs[name], field) for field in names.values()]
        assert_allclose(ours.loc[("new", name), list(names)].astype(float), expected, rtol=1e-9)
    # Their slope is pooled across the arms and ours within them, which differ by about 1/n.
    adjusted, error = ours.loc["new", "adjusted"], np.ptp(ours.iloc[2, 5:7]) / 4
    for ours_name in ("mean", "difference", "difference_low", "difference_high"):
        assert_allclose(
            adjusted[ours_name],
            getattr(theirs["adjusted"], names[ours_name]),
            atol=10 * error / 4000**0.5,
        )
    assert_allclose(ours.attrs["split_pvalue"], theirs["split"].pvalue)


def test_timedeltas_keep_their_unit_and_a_segment_may_lack_its_reference():
    rows = pd.DataFrame(
        {"s": [*"xxxxyy"], "arm": [*"aabbbb"], "wait": pd.to_timedelta([10, 11, 12, 14, 3, 5], "s")}
    )
    table, _ = warned(rc.experiment, rows, by="arm", within="s", reference="a", method="t")
    assert list(table["mean"].dt.total_seconds()) == [13, 4]
    assert list(table["mean_reference"].isna()) == [False, True]
    assert (table["difference_low"].dtype.kind, table["low"].dtype.kind) == ("m", "f")


@pytest.mark.parametrize("options", [{}, {"cluster": "user"}, {"counts": "twice"}], ids=str)
def test_the_split_counts_units_with_or_without_values(load, options):
    rows = users(np.random.default_rng(0), (600, 480)).assign(twice=2)
    rows.loc[:119, "spend"] = np.nan
    times = 2 if "counts" in options else 1
    call = {"columns": "spend", "by": "arm", **options}
    table, (text,) = warned(rc.experiment, load(rows), **call)
    assert_allclose(table.attrs["split_pvalue"], stats.chisquare([600 * times, 480 * times]).pvalue)
    assert f"'new' has {480 * times:,} for 50.0%, 'old' has {600 * times:,} for 50.0%" in text
    planned = rc.experiment(load(rows), split={"old": 5, "new": 4}, **call)
    assert planned.attrs["split_pvalue"] == pytest.approx(1)
    assert rc.experiment(load(rows), split=False, **call).attrs["split_pvalue"] is None


def test_the_split_of_segments_is_the_worst_one_adjusted():
    rng = np.random.default_rng(0)
    sizes = {"fr": (200, 210), "uk": (300, 200), "us": (150, 150)}
    rows = pd.concat([users(rng, size).assign(country=name) for name, size in sizes.items()])
    table, (text,) = warned(rc.experiment, rows, "spend", by="arm", within="country")
    assert_allclose(table.attrs["split_pvalue"], 1 - (1 - stats.chisquare([300, 200]).pvalue) ** 3)
    assert "The units in 'uk'" in text


def test_an_arm_without_units_spoils_the_split():
    rows = users(np.random.default_rng(0))
    _, (text,) = warned(
        rc.experiment, rows, "spend", by="arm", split=pd.Series(1, ["old", "new", "lost"])
    )
    assert "'lost' has 0 for 33.3%" in text


@pytest.mark.parametrize(
    ("split", "message"),
    [
        ([0.5, 0.5], "under its key"),
        ({"a": 1, "b": 1, "C": 1}, "no share for the arm 'c'. Did you mean 'C'"),
        ({**SPLIT, "a": 0}, "above 0"),
        ({**SPLIT, "a": "40%"}, "must be a number"),
    ],
)
def test_a_bad_split_is_named(split, message):
    with pytest.raises((TypeError, ValueError), match=message):
        rc.experiment(ROWS, "w", by="arm", split=split)


@pytest.mark.parametrize("method", ["moderated", "t"])
def test_a_few_units_that_decide_are_named_and_can_be_capped(load, method):
    rows = users(np.random.default_rng(0))
    rows.loc[997, "spend"] = 5000
    call = {"by": "arm", "reference": "old", "method": method}
    _, (text,) = warned(rc.experiment, load(rows), ["converted", "spend"], **call)
    assert "variance of 'spend' in 'new', so" in text
    assert "cap=" in text
    capped = rc.experiment(load(rows), Metric("spend", cap=50), **call)
    assert_allclose(capped["mean"], rows["spend"][500:].clip(upper=50).mean())
    small = pd.concat([rows[:99], rows[-99:]])
    assert not any("variance" in text for text in warned(rc.experiment, small, "spend", **call)[1])


def test_a_covariate_that_saw_the_treatment(load):
    rows = users(np.random.default_rng(0))
    rows["during"] = rows["before"] * np.where(rows["arm"] == "new", 1.5, 1)
    metrics = [Metric("spend", covariate=name, name=name) for name in ("before", "during")]
    _, (text,) = warned(rc.experiment, load(rows), metrics, by="arm")
    assert "The covariate of 'during' differs" in text
    assert "measured before the experiment" in text
    assert rc.experiment(load(rows), metrics[0], by="arm")["status"].item() == "ok"


def test_units_in_several_arms_are_left_out_up_to_a_tenth(load):
    rows = users(np.random.default_rng(0))

    def with_twins(count):
        twins = rows[::10][:count] if count <= 100 else rows[:count]
        return pd.concat([rows, twins.assign(arm=twins["arm"].map({"old": "new", "new": "old"}))])

    call = {"columns": Metric("spend", per="user"), "by": "arm", "cluster": "user"}
    table, (text,) = warned(rc.experiment, load(with_twins(100)), **call)
    assert "100 of the 1,000 clusters lie in several arms" in text
    expected = rc.experiment(rows[rows["user"] % 10 > 0], **call)
    assert_frame_equal(table, expected, check_index_type=False)
    assert table.attrs == expected.attrs
    with pytest.raises(ValueError, match="101 of the 1,000 clusters"):
        rc.experiment(load(with_twins(101)), **call)


@pytest.mark.slow
def test_the_checks_are_rare_on_sound_experiments():
    rng, runs, alarms = np.random.default_rng(0), 250, []
    metrics = ["converted", Metric("spend", per="user", covariate="before")]
    for _ in range(runs):
        old = rng.binomial(2000, 0.8)
        rows = users(rng, (old, 2000 - old))
        options = {"cluster": "user", "split": {"old": 8, "new": 2}}
        alarms += warned(rc.experiment, rows, metrics, by="arm", **options)[1]
    for check, chance in {
        "planned split": 0.001,
        "covariate of": 0.001,
        "variance of": 0.05,
    }.items():
        count = sum(check in text for text in alarms)
        assert stats.binom.sf(count - 1, runs, chance) > 6e-5, check
    assert not any("several arms" in text for text in alarms)


@allow_warnings
def test_tiny_segments_do_not_make_the_split_cry_wolf():
    rng, runs = np.random.default_rng(0), 100
    rows = pd.DataFrame({"segment": np.arange(1200) % 300, "x": rng.gamma(2, size=1200)})
    pvalues = [
        rc.experiment(
            rows, "x", by=rng.random(1200) < 0.05, within="segment", split={False: 95, True: 5}
        ).attrs["split_pvalue"]
        for _ in range(runs)
    ]
    assert np.mean(np.array(pvalues) < 0.05) < 0.05 + share_tolerance(0.05, runs)

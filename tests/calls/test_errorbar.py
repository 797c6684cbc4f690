import numpy as np
import pandas as pd
import pytest
import seaborn as sns
import seaborn.objects as so
from matplotlib.figure import Figure

import pandas_randci as rc
from tests.support import ends

# seaborn's own use of keywords that pandas and Matplotlib are retiring.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:seaborn")


@pytest.fixture
def ax():
    return Figure().subplots()


def by_plan(claims, **options):
    groups = claims.groupby("plan")["cost"]
    return np.vstack([ends(rc.interval(values, **options)) for _, values in groups])


@pytest.mark.parametrize("plot", [sns.barplot, sns.pointplot])
@pytest.mark.parametrize(
    "options", [{}, {"method": "bca", "confidence_level": 0.8}, {"bounds": (1.4, None)}]
)
def test_bars_are_the_groups_intervals(claims, ax, plot, options):
    claims["cost"] += 0.5
    options = {"rng": 1, **options}
    order = ["basic", "plus", "top"]
    plot(claims, x="plan", y="cost", order=order, errorbar=rc.errorbar(**options), ax=ax)
    bars = [line.get_ydata() for line in ax.lines[-3:]]
    np.testing.assert_allclose(bars, by_plan(claims, **options))


def test_lineplot_gives_the_same_band_although_it_sorts_the_values(claims, ax):
    steps = claims["plan"].map({"basic": 0, "plus": 1, "top": 2})
    sns.lineplot(claims, x=steps, y="cost", errorbar=rc.errorbar(rng=1), ax=ax)
    outline = pd.DataFrame(ax.collections[0].get_paths()[0].vertices, columns=["x", "y"])
    band = outline.groupby("x")["y"].agg(["min", "max"])
    np.testing.assert_allclose(band, by_plan(claims, rng=1))


def test_the_objects_interface(claims, ax):
    plot = so.Plot(claims, "plan", "cost").scale(x=so.Nominal(order=["basic", "plus", "top"]))
    plot.add(so.Range(), so.Est(errorbar=rc.errorbar(rng=1))).on(ax).plot()
    bars = np.array(ax.collections[0].get_segments())[:, :, 1]
    np.testing.assert_allclose(bars, by_plan(claims, rng=1))


@pytest.mark.parametrize("rng", [None, np.random.default_rng(0)])
def test_the_seed_is_drawn_once_and_replays(claims, rng):
    bars, values = rc.errorbar(rng=rng), claims["cost"]
    assert bars(values) == bars(values) == rc.errorbar(rng=bars.seed)(values)
    assert bars(values) != rc.errorbar(rng=bars.seed + 1)(values)


def test_row_labels_without_an_order():
    values = pd.Series([1.0, 5.0, 2.0, 9.0], index=["a", 1, None, 2.5])
    assert rc.errorbar(rng=1)(values) == tuple(ends(rc.interval(values, rng=1))[0])


def test_a_bar_that_cannot_be_drawn_warns(claims):
    with pytest.warns(rc.RandCIWarning, match="infinite end"):
        rc.errorbar(alternative="less")(claims["cost"])
    assert rc.errorbar(alternative="less", bounds=(0, None), rng=1)(claims["cost"])[0] == 0
    with pytest.warns(rc.RandCIWarning, match="too_few"):
        assert np.isnan(rc.errorbar()([1.0])).all()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"method": "signflop"}, ValueError, "Did you mean 'signflip'"),
        ({"confidence_level": 95}, ValueError, "Did you mean 0.95"),
        ({"alternative": "lower"}, ValueError, "alternative"),
        ({"simultaneous": True}, ValueError, "one at a time"),
        ({"bounds": {"cost": (0, None)}}, TypeError, "as a pair"),
        ({"bounds": (1, 0)}, ValueError, "Swap"),
        ({"skipna": "no"}, TypeError, "skipna"),
        ({"rng": -1}, ValueError, "rng"),
    ],
)
def test_bad_options_fail_before_seaborn_is_called(options, error, message):
    with pytest.raises(error, match=message):
        rc.errorbar(**options)


def test_takes_one_vector_of_numbers(claims):
    for values in (claims, pd.to_timedelta(claims["visits"], unit="D")):
        with pytest.raises(TypeError, match="one vector of numbers"):
            rc.errorbar()(values)

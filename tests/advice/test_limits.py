"""The advice of a refusal to do too much, or of a number that is out of range."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pandas_randci as rc
from pandas_randci import theory
from pandas_randci.common import checks
from tests.advice.following import DF, MEANS, ROW, XY, X, gives, has_mean, says, works


def test_too_many_covariances(monkeypatch):
    monkeypatch.setattr("pandas_randci.engine.matrices._MAX_MATRIX_CELLS", 7)
    with says("fewer groups or columns at a time, or use shape='rectangle'"):
        rc.region(XY, by=DF["g"], shape="ellipsoid")
    rectangles = rc.region(XY, by=DF["g"], shape="rectangle", method="t")
    for region in (rectangles["a"], rc.region(XY[::2], shape="ellipsoid", method="t")):
        assert_allclose(region.center, XY[::2].mean())


def test_too_many_resamples():
    with says("Ask for fewer"):
        rc.Bootstrap("bca", 10**12)
    has_mean(X, method=rc.Bootstrap("bca", 999))


def test_a_volume_that_no_float_holds():
    region = rc.region(XY * 1e200, method="t")
    with says("Use log_volume"):
        _ = region.volume
    assert region.log_volume == pytest.approx(np.log(np.diff(region.bounds)).sum())


def test_points_to_look_for_in_a_region():
    region, centre = rc.region(XY, method="t"), list(XY.mean())
    for wrong, message in [
        (1, "a value for each of 'x', 'y'"),
        ([1, 2, 3], "Give one for each of 'x', 'y'"),
        ([1, np.nan], "Give a value that is not missing"),
    ]:
        with says(message):
            region.contains(wrong)
    assert region.contains(centre)
    points = pd.DataFrame([centre, [np.nan, 1], [0, 0]], columns=["x", "y"])
    with says("Drop those points"):
        region.contains(points)
    assert list(region.contains(points.dropna())) == [True, False]


def test_numbers_in_the_units_of_the_data():
    waits = pd.Series(pd.to_timedelta(X, "s"))
    with says("must be a Timedelta"):
        rc.test(waits, popmean=9)
    table = rc.test(waits, popmean=pd.Timedelta(seconds=9), method="t")
    assert table["pvalue"].item() == pytest.approx(stats.ttest_1samp(X, 9).pvalue)
    with says("Check the bounds and the data's units"):
        rc.interval(X, bounds=(0, 1), method="t")
    has_mean(X / 100, bounds=(0, 1), mean=X.mean() / 100)


def test_distributions_and_chances():
    few = {"n": 30, "methods": ["t"], "replications": 20, "rng": 1}
    with says("no finite mean to cover. Check its parameters"):
        rc.coverage(stats.pareto(1), **few)
    with says("Give single numbers"):
        rc.coverage(stats.pareto([3, 4]), **few)
    works(rc.coverage(stats.pareto(3), **few))
    with says("probs must be numbers, one for each row"):
        rc.Multinomial(probs=["a", "b"])
    has_mean(X, method=rc.Multinomial(probs=np.full(40, 1 / 40)))
    with says("Drop a column or add rows"):
        theory.pivot(XY[:1], XY.mean())
    assert np.isfinite(theory.pivot(XY, XY.mean(), rng=1)).all()


def test_a_table_past_the_limit(monkeypatch):
    monkeypatch.setattr(checks, "MAX_TABLE_ROWS", 20)
    keys = pd.Categorical(ROW % 2, range(30))
    with says("observed=True"):
        rc.interval(DF["x"].groupby(keys, observed=False))
    gives(rc.interval(DF["x"].groupby(keys, observed=True), rng=1), mean=MEANS)

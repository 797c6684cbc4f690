"""Methods that do not fit the call, and their parameters."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pandas_randci as rc
from pandas_randci import theory
from tests.advice.following import DF, ROW, XY, X, says, works


@pytest.mark.parametrize(
    ("call", "options", "refused"),
    [
        (rc.interval, {"weights": "x"}, "bca"),
        (rc.interval, {"counts": "user"}, "signflip"),
        (rc.interval, {}, "bounded"),
        (rc.test, {"popmean": 1}, "bca"),
        (rc.difference, {"by": "g"}, "chi2"),
        (rc.lift, {"by": "g"}, "bca"),
        (rc.lift, {"by": "g", "paired": "user"}, "bca"),
        (rc.weights, {}, "bca"),
        (rc.region, {"shape": "ellipsoid"}, "signflip"),
        (rc.region, {"shape": "parallelepiped"}, "t"),
    ],
    ids=lambda given: getattr(given, "__name__", str(given)),
)
@pytest.mark.filterwarnings("ignore:.*never shrinks")  # One of the paper's methods always says so.
def test_each_method_that_is_offered_in_the_place_of_another(call, options, refused):
    with says(f"method='{refused}'") as caught:
        call(DF, "y", method=refused, **options)
    quoted = str(caught.value).split("'")[3::2]
    offered = [given for given in quoted if given not in ("y", "rectangle", *options.values())]
    assert offered
    works(*(call(DF, "y", method=method, rng=1, **options) for method in offered))


def test_bounds():
    with says(r"as in bounds=\(0, 1\)"):
        rc.interval(ROW % 2, method="bounded")
    works(rc.interval(ROW % 2, method="bounded", bounds=(0, 1)))
    with says("widen the bounds"):
        rc.interval(X, method="bounded", bounds=(0, 1))
    with says("Swap them"):
        rc.interval(X, bounds=(100, 0))
    works(rc.interval(X, method="bounded", bounds=(0, 100)))
    with says(r"such as \(0, None\)"):
        rc.interval(X, bounds=0)
    with says("Give one for each column"):
        rc.interval(XY, bounds={"x": (0, None)})
    works(rc.interval(XY, bounds={"x": (0, None), "y": None}, rng=1))
    with says(r"interval\(method='bounded', bounds=..., simultaneous=True\)"):
        rc.region(XY, method="bounded")
    works(rc.interval(XY, method="bounded", bounds=(0, 100), simultaneous=True))


def test_regions():
    twins = XY.assign(z=2 * X)
    with says("Drop a column, use shape='rectangle', or pass singular='ridge' or 'identity'"):
        rc.region(twins, shape="ellipsoid")
    works(rc.region(XY, shape="ellipsoid", rng=1), rc.region(twins, shape="rectangle", rng=1))
    for repair in ("ridge", "identity"):
        with pytest.warns(rc.RandCIWarning, match="1 repaired"):  # The level is not assured.
            works(rc.region(twins, shape="ellipsoid", singular=repair, rng=1))
    wide = pd.DataFrame(np.add.outer(X, np.arange(1001)))
    with says(r"interval\(\) with simultaneous=True"):
        rc.region(wide)
    works(rc.interval(wide, simultaneous=True, rng=1))


CHANCES = np.linspace(1, 2, 40)


@pytest.mark.parametrize(
    ("wrong", "message", "fixes"),
    [
        (lambda: rc.SignFlip(0.5), "Try 0.25", [lambda: rc.SignFlip(0.25)]),
        (lambda: 5, r"'signflip' or .*SignFlip\(\)", [lambda: "signflip", rc.SignFlip]),
        (
            lambda: rc.IIDWeights(stats.chi2(7)),
            "Try srf=0.0001",
            [lambda: rc.IIDWeights(stats.chi2(7), srf=1e-4)],
        ),
        (lambda: rc.IIDWeights(stats.chi2, srf=1e-4), r"as in scipy.stats.chi2\(7\)", []),
        (lambda: rc.IIDWeights("chi2", srf=1e-4), r"as scipy.stats.chi2\(7\) does", []),
        (lambda: rc.IIDWeights(stats.chi2(7), srf=50), "such as 1e-4", []),
        (
            lambda: rc.IIDWeights(stats.chi2(7), window=7),
            "off the mean, or pass srf=0.0001",
            [lambda: rc.IIDWeights(stats.chi2(7), window=9)],
        ),
        (lambda: rc.IIDWeights(stats.bernoulli(1), window=0), "method='z'", [lambda: "z"]),
        (
            lambda: rc.IIDWeights(stats.t(2), window=1),
            "lighter tails",
            [lambda: rc.IIDWeights(stats.t(9), window=1)],
        ),
        (lambda: rc.IIDWeights(stats.norm(), window=0), "Prefer method='signflip'", []),
        (
            lambda: rc.Multinomial(window=2, srf=1e-4),
            "Pass one",
            [lambda: rc.Multinomial(window=2), lambda: rc.Multinomial(srf=1e-4)],
        ),
        (
            lambda: rc.Multinomial(window=2, limit=True),
            "Pass one",
            [lambda: rc.Multinomial(limit=True)],
        ),
        (
            lambda: rc.Multinomial(probs=CHANCES),
            "Divide them by their sum",
            [lambda: rc.Multinomial(probs=CHANCES / CHANCES.sum())],
        ),
        (
            lambda: rc.Multinomial(probs=[0.25] * 4),
            "a function from n",
            [lambda: rc.Multinomial(probs=lambda n: np.full(n, 1 / n))],
        ),
        (lambda: rc.Bootstrap("bca", 19), "Raise n_resamples", [lambda: rc.Bootstrap("bca", 999)]),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_method_objects(wrong, message, fixes):
    """Where a case has no fix of its own, its message names that of an earlier one."""
    with says(message):
        rc.interval(X, method=wrong(), rng=1)
    works(*(rc.interval(X, method=fix(), rng=1) for fix in fixes))


def test_the_theory_tools():
    for tool, method in [(theory.srf, "bca"), (theory.window, "signflip")]:
        with says("such as 'multinomial'"):
            tool(method)
        assert np.isfinite(tool("multinomial"))
    with says("Pass a window, or a target srf"):
        theory.srf(stats.chi2(7))
    window = theory.window(stats.chi2(7), srf=1e-4)
    assert_allclose(abs(theory.srf(stats.chi2(7), window=window)), 1e-4)
    with says("Pass n"):
        theory.window(rc.Multinomial(size=80))
    assert np.isfinite(theory.window(rc.Multinomial(size=80), n=40))
    heavy = {"method": rc.IIDWeights(stats.t(4), window=1), "n": 40, "skewness": 1}
    with says("Leave out excess_kurtosis"):
        theory.edgeworth(1, **heavy, excess_kurtosis=1)
    assert 0 < theory.edgeworth(1, **heavy) < 1
    for wrong, message in [
        (DF.groupby("g"), "one group's rows"),
        (XY.replace(7, np.inf), "Drop that row"),
        (XY.assign(z=X), "Drop a column"),
    ]:
        with says(message):
            theory.mardia_skewness(wrong)
    for fixed in (DF.groupby("g").get_group("a"), XY[XY["y"] != 7], XY):
        assert theory.mardia_skewness(fixed) > 0

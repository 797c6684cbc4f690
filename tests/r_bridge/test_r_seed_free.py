"""`calibrated` and `bounded` on plain rows, against R."""

import numpy as np
import pytest

import pandas_randci as rc
from r_bridge._crosscheck.reference import ask_r

from .checking import from_r

pytestmark = pytest.mark.r


def ends(values, **options):
    return rc.interval(values, **options)[["low", "high"]].to_numpy()[0]


@pytest.mark.parametrize("code", ["rivers", "-islands", "precip", "rivers[1:4]", "rivers[1:2]"])
@pytest.mark.parametrize("level", [0.8, 0.99])
def test_calibrated_is_its_formula_in_r(code, level):
    values = from_r(code)
    theirs = ask_r("calibrated_ends", values, np.ones(len(values)), level, script="survey.R")
    ours = ends(values, method="calibrated", confidence_level=level)
    np.testing.assert_allclose(ours, theirs, rtol=1e-11)


@pytest.mark.parametrize(("ones", "n"), [(0, 1), (0, 40), (13, 32), (7, 7), (3, 5000), (900, 2000)])
def test_bounded_is_binom_tests_interval_on_zeros_and_ones(ones, n):
    theirs = from_r(f"binom.test({ones}, {n})$conf.int")
    ours = ends(np.arange(n) < ones, method="bounded", bounds=(0, 1))
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-4 * np.ptp(theirs))

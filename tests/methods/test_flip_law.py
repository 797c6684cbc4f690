import numpy as np
import pytest
from numpy.testing import assert_allclose

import pandas_randci as rc
from pandas_randci.methods.flip_law import FlipLaw
from tests import oracle
from tests.support import share_tolerance


def quantile(n, tail, fraction=None):
    with np.errstate(all="ignore"):
        return FlipLaw(np.atleast_1d(n), rc.SignFlip(fraction)._rho).upper_quantile(tail)


def test_known_quantiles():
    known = [2.0630, 2.1983, 1.9599, 1.9878, 1.9735, 1.9705, 1.9619]
    assert_allclose(quantile([3, 5, 10, 12, 30, 100, 1000], 0.025), known, atol=5e-5)


@pytest.mark.parametrize("tail", [0.4, 0.025, 1e-4, 1e-8])
@pytest.mark.parametrize(
    ("n", "fraction"),
    [
        *((n, None) for n in (2, 3, 4, 6, 14, 34, 60, 500, 10**8)),
        *((n, 0.499) for n in (5, 21, 201)),
        (10**6, 0.3),
    ],
)
def test_quantiles_are_accurate_far_into_the_tail(n, fraction, tail):
    k = oracle.flips(n) if fraction is None else min(int(fraction * n + 0.5), (n - 1) // 2)
    (q,) = quantile(n, tail, fraction)
    assert oracle.flip_tail(q * (1 + 1e-5), n, k) < tail < oracle.flip_tail(q * (1 - 1e-5), n, k)


@pytest.mark.parametrize("n", [3, 6, 25])
def test_it_is_the_pivots_law_on_normal_data(n):
    x = np.random.default_rng(n).normal(size=(200_000, n))
    v = np.where(np.arange(n) < oracle.flips(n), -1.0, 1.0)
    g = x @ v / (x.std(axis=1, ddof=1) * np.sqrt(n))
    assert abs(np.mean(g > quantile(n, 0.025)) - 0.025) < share_tolerance(0.025, len(x))

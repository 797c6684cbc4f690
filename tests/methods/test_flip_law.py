import numpy as np
import pytest
from numpy.testing import assert_allclose

import pandas_randci as rc
from pandas_randci.methods import flip_law
from pandas_randci.methods.flip_law import BlendedLaw, FlipLaw
from pandas_randci.methods.interpolating import interpolated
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


def flip(n, fraction=None):
    return FlipLaw(np.asarray(n), rc.SignFlip(fraction)._rho)


@pytest.mark.parametrize("fraction", [None, 0, 0.3, 0.499])
def test_a_crowd_gets_the_tails_of_the_direct_integral(fraction):
    sizes = [2, 3, 5, 12, 101, 10**6]
    x = np.append(np.sinh(np.linspace(-1.5, 5, 700)), [0, 1e-300, 1e5, np.inf, -np.inf, np.nan])
    x, law = np.tile(x, len(sizes)), flip(np.repeat(sizes, len(x)), fraction)
    with np.errstate(all="ignore"):
        direct, _ = flip_law._tail_and_density(np.abs(x), law.n * 1.0, law.rho_of(law.n))
        assert_allclose(law.upper_tail(x), np.where(x < 0, 1 - direct, direct), rtol=1e-8)


@pytest.mark.parametrize("fraction", [None, 0, 0.499])
@pytest.mark.parametrize("copies", [1, 12])
def test_a_blends_tail_inverts_its_quantile(copies, fraction):
    n, m = np.repeat([[2, 3, 5, 30, 101, 10**6], [2, 400, 7, 30, 3, 90]], copies, axis=1)
    share = np.linspace(0, 1, len(n))
    law = BlendedLaw((flip(n, fraction), flip(m, fraction)), (share**2, (1 - share) ** 2))
    with np.errstate(all="ignore"):
        for tail in (0.9, 0.5, 0.025, 1e-4, 1e-9, 1e-30):
            assert_allclose(law.upper_tail(law.upper_quantile(tail)), tail, rtol=1e-7)


def test_a_smooth_function_is_called_only_at_the_nodes():
    asked = []

    def wave(x, n):
        asked.append(len(x))
        return np.sin(x / n), np.cos(x / n) / n

    x, n = np.linspace(0, 5, 1000), np.tile([1, 3], 500)
    curve = interpolated(wave, n, crowd=32)
    for groups in (np.arange(1000), np.arange(0, 1000, 99)):
        results = curve(x[groups], groups)
        assert asked == [2 * 2 * 16]
    assert_allclose(results, wave(x[groups], n[groups]), atol=1e-9)


def test_a_kink_is_not_interpolated():
    x = np.linspace(0, 2, 100)
    curve = interpolated(lambda x, n: (np.abs(x - n), np.sign(x - n)), np.ones(100, int), crowd=32)
    assert_allclose(curve(x, np.arange(100))[0], np.abs(x - 1), rtol=1e-15)

"""The paper's tables, and a test for each point of docs/paper.md, in its order."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import pandas_randci as rc
from benchmarks.datasets import PAPER_LAWS
from benchmarks.paper_tables import LARGEST_GAP, bivariate_samples, paper_cells, reproduce
from benchmarks.regions import box_coverage
from tests.support import allow_warnings, ends, share_tolerance

REPLICATIONS = 40_000


def simulate(law, n, method):
    values = pd.Series(law.rvs(n * REPLICATIONS, random_state=n))
    return rc.interval(values, by=values.index // n, method=method, rng=n)


@pytest.mark.slow
@pytest.mark.parametrize("table", [1, 2, 4, 5, 6, 9, 10, 11, 12])
def test_tables_reproduce(table):
    assert reproduce([table], replications=2000)["gap"].abs().max() < LARGEST_GAP


@allow_warnings
def test_the_tables_use_n_minus_one():
    cells = paper_cells().query("table <= 2 and n == 10 and method == 'z'")
    ours = np.array(
        [np.diff(ends(simulate(PAPER_LAWS[name], 10, "z"))).mean() for name in cells["data"]]
    )
    ratios = cells["mean_length"] / ours
    assert stats.ttest_1samp(ratios, 1).pvalue > 1e-3
    assert stats.ttest_1samp(ratios, np.sqrt(9 / 10)).pvalue < 1e-3


def test_the_srf_of_chi2_weights_is_not_that_of_the_captions():
    square, cube = (stats.chi2(7).expect(lambda w, p=p: (w - 9.3) ** p) for p in (2, 3))
    assert_allclose([rc.theory.srf("chi2"), cube / square**1.5], -0.6228, atol=5e-5)


def test_multinomial_weights_have_a_negative_sum():
    v = rc.weights(range(1000), method="multinomial-limit")
    assert_allclose(v.sum(), -0.32215 * 1000, atol=1e-3)


def test_the_appendixs_rectangle_needs_an_absolute_value():
    samples, mean = bivariate_samples(
        "(X,X^2) of exponential(1)", 100, 500, np.random.default_rng(0)
    )
    regions = samples.randci.region(by="sample", shape="parallelepiped", method="z")
    cutoff, printed_covers = stats.norm.ppf((1 + 0.95**0.5) / 2), []
    for sample, rows in samples.groupby("sample")[["first", "second"]]:
        (a, b), (_, c) = np.linalg.inv(linalg.sqrtm(rows.cov()).real)
        printed, corrected = (
            cutoff * np.array([term + c, term + a]) / (a * c - b * b) / 10 for term in (b, abs(b))
        )
        assert_allclose(np.diff(ends(regions[sample].bounding_box().bounds))[:, 0] / 2, corrected)
        printed_covers.append((np.abs(rows.mean() - mean) <= printed).all())
    pivot_covers = np.mean([region.contains(mean) for region in regions.values()])
    assert np.mean(printed_covers) == 0
    assert box_coverage(regions.to_frame(), mean) > pivot_covers


def test_a_zero_srf_leaves_the_tails_unequal():
    law = stats.lognorm(1)
    table = simulate(law, 100, "multinomial")
    tolerance = share_tolerance(0.025, REPLICATIONS)
    assert (table["low"] > law.mean()).mean() < 0.025 - tolerance
    assert (table["high"] < law.mean()).mean() > 0.025 + tolerance


@allow_warnings
def test_continuous_weights_give_an_infinite_mean_length():
    """The length's tail falls as 1/x: ten times the length is a tenth as common."""
    length = np.diff(ends(simulate(stats.norm(), 10, "gaussian")))[:, 0]
    long = length[length > np.quantile(length, 0.9)]
    assert abs(np.mean(long > 10 * long.min()) - 0.1) < share_tolerance(0.1, len(long))


@allow_warnings
@pytest.mark.parametrize(
    ("method", "printed", "true"), [("gaussian", 0.957, 0.925), ("z", 0.894, 0.81)]
)
def test_one_row_of_table_3_is_off(method, printed, true):
    law = stats.lognorm(1)
    covered = simulate(law, 10, method).eval(f"low <= {law.mean()} <= high").mean()
    assert abs(covered - true) < share_tolerance(true, 1 / (1 / REPLICATIONS + 1 / 100_000))
    assert printed - covered > LARGEST_GAP * np.sqrt(covered * (1 - covered) / 1000)


def test_the_mean_vector_is_divided_by_n(claims):
    region = claims.randci.region(shape="parallelepiped", method="z")
    assert_allclose(region.center, claims.dropna()[["cost", "visits"]].mean())

"""The default holds its level on the paper's six laws at n = 10, 20 and 30."""

import numpy as np
import pandas as pd
import pytest

import pandas_randci as rc
from benchmarks.datasets import PAPER_LAWS
from tests.support import STANDARD_ERRORS, allow_warnings, ends

REPLICATIONS = 50_000
# The targets, each with the half unit that its last digit may hide.
COVERAGE_ERROR, TAIL_ERROR, WIDTH_RATIO = 0.0045, 0.0175, (1.85, 1.95)


@allow_warnings
@pytest.mark.slow
@pytest.mark.parametrize("sort_rows", [False, True])
def test_default_meets_its_targets(sort_rows):
    rng, misses, ratios = np.random.default_rng(2), [], []
    for law in PAPER_LAWS.values():
        for n in (10, 20, 30):
            x = law.rvs((REPLICATIONS, n), random_state=rng)
            values = pd.Series((np.sort(x) if sort_rows else x).ravel())
            grouped = values.groupby(np.repeat(np.arange(REPLICATIONS), n))
            low, high = ends(rc.interval(grouped, rng=rng)).T
            misses.append([np.mean(low > law.mean()), np.mean(high < law.mean())])
            student = np.diff(ends(rc.interval(grouped, method="t")))
            ratios.append(np.median(high - low) / np.median(student))
    misses = np.array(misses)
    # The standard error of a mean over the cells of shares near 0.05.
    noise = STANDARD_ERRORS * np.sqrt(0.05 * 0.95 / (REPLICATIONS * len(misses)))
    assert np.abs(misses.sum(axis=1) - 0.05).mean() < COVERAGE_ERROR + noise
    assert np.abs(misses - 0.025).sum(axis=1).mean() < TAIL_ERROR + noise
    assert WIDTH_RATIO[0] < np.median(ratios) < WIDTH_RATIO[1]

"""A/A tables with a tiny arm: no difference exists, so each alarm is false."""

import numpy as np
import pandas as pd
import pytest

import pandas_randci as rc
from benchmarks.false_alarms import LAWS, LEVELS, SEGMENTS, false_alarms, pvalues
from tests.support import allow_warnings, share_tolerance

COMPARISONS = 10_000
# Where docs/accuracy.md says that the level does not hold, and by how much.
PUBLISHED_EXCESS = {
    ("calibrated", "revenue", 2): [0.077, 0.004, 0.16],
    ("moderated", "revenue", 2): [0.05, 0.002, 0.07],
    ("moderated", "revenue", 3): [0.05, 0.002, 0.07],
}
pytestmark = allow_warnings


@pytest.mark.parametrize("sizes", [(2, 100), (3, 27), (10, 100)])
@pytest.mark.parametrize("law", ["30% convert", "ratings", "revenue"])
def test_a_tiny_arm_raises_no_more_alarms_than_published(law, sizes):
    found = false_alarms(
        pvalues(
            LAWS[law], sizes, COMPARISONS, np.random.default_rng(0), ["moderated", "calibrated"]
        )
    )
    trials = COMPARISONS / np.array([1, 1, SEGMENTS])
    for method, shares in found.iterrows():
        most = np.array(PUBLISHED_EXCESS.get((method, law, sizes[0]), [*LEVELS, 0.05]))
        assert (shares <= most + share_tolerance(most, trials)).all(), method


@pytest.mark.parametrize("method", ["moderated", "calibrated"])
@pytest.mark.parametrize("call", [rc.difference, rc.lift])
def test_simultaneous_segments_rarely_show_any_effect(method, call):
    """Without the third end of calibrated's difference, a quarter of these tables did."""
    rng, tables, row = np.random.default_rng(0), 60, np.arange(30 * SEGMENTS)
    rows, alarms = pd.DataFrame({"treated": row % 30 < 3, "segment": row // 30}), 0
    options = {"by": "treated", "within": "segment", "method": method, "simultaneous": True}
    for _ in range(tables):
        table = call(rows.assign(converted=rng.random(len(row)) < 0.3), **options)
        alarms += ((table["low"] > 0) | (table["high"] < 0) | (table["pvalue"] < 0.05)).any()
    assert alarms / tables <= 0.05 + share_tolerance(0.05, tables)

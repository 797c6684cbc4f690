"""Names and small tools that several test files share."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

PAPER_METHODS = ["multinomial", "multinomial-limit", "chi2", "bernoulli", "gaussian"]
SUM_METHODS = ["signflip", "hall", "t", "z", *PAPER_METHODS]
BOOTSTRAPS = ["bootstrap-t", "bca", "percentile", "basic"]
ALL_METHODS = SUM_METHODS + BOOTSTRAPS

# A simulated figure may be this many of its standard errors off: a chance of 6e-5 per check.
STANDARD_ERRORS = 4

allow_warnings = pytest.mark.filterwarnings("ignore::pandas_randci.RandCIWarning")


def share_tolerance(share, replications):
    return STANDARD_ERRORS * np.sqrt(share * (1 - share) / replications)


def assert_fits(counts, chances):
    """A χ² test of fit at the same level as the other simulated checks."""
    expected = np.sum(counts) * np.asarray(chances) / np.sum(chances)
    assert stats.chisquare(counts, expected).pvalue > 2 * stats.norm.sf(STANDARD_ERRORS)


def ends(table):
    return table[["low", "high"]].to_numpy(dtype=float)


def run_python(code, **options):
    """What a fresh interpreter prints for `code`."""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()

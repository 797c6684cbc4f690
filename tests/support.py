"""Names and small tools that several test files share."""

import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pandas_randci as rc

PAPER_METHODS = ["multinomial", "multinomial-limit", "chi2", "bernoulli", "gaussian"]
SEED_FREE = ["calibrated", "hall", "t", "z"]
SUM_METHODS = ["signflip", *SEED_FREE, *PAPER_METHODS]
BOOTSTRAPS = ["bootstrap-t", "bca", "percentile", "basic"]
ALL_METHODS = SUM_METHODS + BOOTSTRAPS
DIFFERENCE_METHODS = ["calibrated", "t", "signflip", "hall"]
ALTERNATIVES = ["two-sided", "less", "greater"]

# The sample behind the known answers, which were worked out apart from the package.
EXAMPLE = np.array([3.0, 1, 4, 1, 5, 9, 2, 6, 53, 5])

# A simulated figure may be this many of its standard errors off: a chance of 6e-5 per check.
STANDARD_ERRORS = 4

allow_warnings = pytest.mark.filterwarnings("ignore::pandas_randci.RandCIWarning")


def share_tolerance(share, replications):
    return STANDARD_ERRORS * np.sqrt(share * (1 - share) / replications)


def assert_fits(counts, chances):
    """A χ² test of fit at the same level as the other simulated checks."""
    expected = np.sum(counts) * np.asarray(chances) / np.sum(chances)
    assert stats.chisquare(counts, expected).pvalue > 2 * stats.norm.sf(STANDARD_ERRORS)


def warned(call, *arguments, **options):
    """The result, and the text of each warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", rc.RandCIWarning)
        result = call(*arguments, **options)
    return result, [str(one.message) for one in caught if one.category is rc.RandCIWarning]


def ends(table):
    return table[["low", "high"]].to_numpy(dtype=float)


def shop(users=90, seed=0):
    """Several rows for each user, in no order. A user has one arm and one country."""
    rng = np.random.default_rng(seed)
    user = rng.permutation(np.repeat(np.arange(users), 1 + rng.poisson(2, users)))
    level, orders = rng.lognormal(0, 0.5, users)[user], 1 + rng.poisson(1, len(user))
    return pd.DataFrame(
        {
            "user": user,
            "arm": np.array(["a", "b", "c", "a", "b"])[user % 5],
            "country": np.array(["fr", "uk"])[user % 2],
            "day": rng.choice(["mon", "tue"], len(user)),
            "revenue": level * rng.gamma(2 * orders),
            "orders": orders,
            "w": rng.uniform(0.5, 3, len(user)),
            "times": rng.integers(0, 4, len(user)),
            "before": level * rng.gamma(8, size=len(user)),
        }
    )


def run_python(code, **options):
    """What a fresh interpreter prints for `code`."""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()

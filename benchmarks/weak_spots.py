"""Where methods do badly: the power of a test, light tails, tiny groups and rare events."""

import warnings

import numpy as np
import pandas as pd
from scipy import stats

import pandas_randci as rc
from benchmarks.datasets import RATINGS

METHODS = ["calibrated", "signflip", "hall", "t"]
REPLICATIONS = 20_000


def power(law, popmean: float, n: int) -> dict[str, float]:
    """The share of samples in which the two-sided test at 5% rejects `popmean`."""
    values = pd.Series(law.rvs(n * REPLICATIONS, random_state=n))
    samples = values.groupby(np.repeat(np.arange(REPLICATIONS), n))
    return {
        method: (rc.test(samples, popmean=popmean, method=method, rng=n)["pvalue"] < 0.05).mean()
        for method in METHODS
    }


def coverage(law, sizes: list[int], bounds) -> pd.DataFrame:
    """Only `bounded` is told the range, since it would clip the others' ends."""
    options = {"n": sizes, "replications": REPLICATIONS, "rng": 0}
    tables = [rc.coverage(law, methods=METHODS, **options)]
    if bounds is not None:
        tables.append(rc.coverage(law, methods=["bounded"], bounds=bounds, **options))
    return pd.concat(tables)


def main() -> None:
    warnings.simplefilter("ignore", rc.RandCIWarning)
    false_nulls = {
        "lognormal(0,1) against 1": (stats.lognorm(1), 1.0),
        "lognormal(0,1) against 2.5": (stats.lognorm(1), 2.5),
        "normal(0,1) against 0.4": (stats.norm(), 0.4),
    }
    rows = {(name, n): power(*case, n) for name, case in false_nulls.items() for n in (30, 100)}
    print("Power\n", pd.DataFrame(rows).T.to_string(float_format="{:.2f}".format))

    hard = {
        "lognormal(0,1)": (stats.lognorm(1), [3, 5], None),
        "uniform": (stats.uniform(), [10, 30], (0, 1)),
        "bernoulli(0.05)": (stats.bernoulli(0.05), [20, 100], (0, 1)),
        "ratings 1 to 5": (RATINGS, [10, 30], (1, 5)),
    }
    table = pd.concat({name: coverage(*case) for name, case in hard.items()})
    for figure in ("coverage", "width_ratio"):
        wide = table[figure].unstack("method")[[*METHODS, "bounded"]]
        print(f"\n{figure}\n", wide.to_string(float_format="{:.3f}".format))


if __name__ == "__main__":
    main()

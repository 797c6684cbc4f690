"""Both tails of the 95% interval for a difference of two means, beside Welch's."""

import numpy as np
import pandas as pd
from scipy import stats

import pandas_randci as rc

LAWS = {"lognormal(0,1)": stats.lognorm(1), "normal": stats.norm()}
SIZES = [(10, 10), (30, 30), (10, 100), (30, 1000)]
GROUPS_PER_CALL = 4


def tails(law, n: int, n_reference: int, calls: int, seed: int) -> pd.DataFrame:
    """The misses and the width, by method, when both groups come from `law`.

    Each call draws a new reference and new weights; the few groups of one call share it.
    """
    rng = np.random.default_rng(seed)
    arm = np.repeat(np.arange(1 + GROUPS_PER_CALL), [n_reference] + [n] * GROUPS_PER_CALL)
    ends = {method: [] for method in ("signflip", "hall", "t")}
    for _ in range(calls):
        grouped = pd.Series(law.rvs(len(arm), random_state=rng)).groupby(arm)
        for method, found in ends.items():
            table = rc.difference(grouped, reference=0, method=method, rng=rng)
            found.append([table["low"].to_numpy(), table["high"].to_numpy()])
    ends = {method: np.hstack(found) for method, found in ends.items()}
    rows = {
        method: {
            "miss_low": (low > 0).mean(),
            "miss_high": (high < 0).mean(),
            "width_ratio": np.median((high - low) / (ends["t"][1] - ends["t"][0])),
        }
        for method, (low, high) in ends.items()
    }
    return pd.DataFrame(rows).T


def main() -> None:
    cases = [(name, *sizes) for name in LAWS for sizes in SIZES]
    tables = {
        case: tails(LAWS[case[0]], *case[1:], calls=5000, seed=seed)
        for seed, case in enumerate(cases)
    }
    table = pd.concat(tables, names=["data", "n", "n_reference", "method"])
    print(table.to_string(float_format="{:.3f}".format))


if __name__ == "__main__":
    main()

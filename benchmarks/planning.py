"""Whether an experiment of the size that `power` gives has the stated power, and the textbook's.

The experiments are drawn with NumPy from the users of the earlier data, and read by `experiment`.
"""

import argparse
import math
import time
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import pandas_randci as rc
from benchmarks.measuring import print_setting
from benchmarks.scoring import show

HEALTH_COSTS = Path(__file__).parents[1] / "examples" / "data" / "health_costs.csv.gz"
POWER = 0.8
ROWS_AT_ONCE = 2_000_000


def users(count: int) -> pd.DataFrame:
    """A row for each user."""
    rng = np.random.default_rng(0)
    habit = rng.lognormal(0, 1, count)
    return pd.DataFrame(
        {
            "normal": rng.normal(10, 2, count),
            "revenue": (rng.random(count) < 0.05) * rng.lognormal(3, 1.5, count),
            "spend": habit * rng.gamma(2, size=count),
            "spend_before": habit * rng.gamma(2, size=count),
        }
    )


def conversions(chance, users: int, visits: float = 1) -> pd.DataFrame:
    """Each user has one `chance` of converting, at each of `visits` visits on average."""
    rng = np.random.default_rng(0)
    user = np.repeat(np.arange(users), rng.geometric(1 / visits, users))
    chances = (np.full(users, chance) if np.isscalar(chance) else chance.rvs(users, rng))[user]
    converted = (rng.random(len(user)) < chances).astype(float)
    return pd.DataFrame({"user": user, "chance": chances, "converted": converted})


@dataclass
class Case:
    data: pd.DataFrame
    """With a column "user", the rows of a user follow one another."""
    metric: rc.Metric
    lift: float
    ratio: float = 1
    options: dict = field(default_factory=dict)

    def plan(self, **given) -> pd.Series:
        given = given or {"lift": self.lift}
        return rc.power(self.data, self.metric, ratio=self.ratio, **given, **self.options).iloc[0]

    def simulated(self, n: int, replications: int, rng) -> float:
        """The share of experiments with `n` users in the reference arm that find the lift."""
        sizes = [n, math.ceil(n * self.ratio)]
        user = self.data["user"] if "cluster" in self.options else self.data.index
        _, first_rows, rows = np.unique(user, return_index=True, return_counts=True)
        at_once, found = max(1, int(ROWS_AT_ONCE / sum(sizes) / rows.mean())), 0
        for done in range(0, replications, at_once):
            count = min(at_once, replications - done)
            chosen = rng.integers(len(rows), size=count * sum(sizes))
            unit = np.repeat(np.arange(len(chosen)), rows[chosen])
            visit = np.arange(len(unit)) - (rows[chosen].cumsum() - rows[chosen])[unit]
            pvalues = self._pvalues(first_rows[chosen][unit] + visit, unit, sizes, rng)
            found += (pvalues < 1 - self.options.get("confidence_level", 0.95)).sum()
        return found / replications

    def _pvalues(self, rows, unit, sizes, rng) -> pd.Series:
        metric, (trial, place) = self.metric, np.divmod(unit, sum(sizes))
        labels = {metric.column, metric.per, metric.covariate, "chance"} & set(self.data)
        drawn = {label: self.data[label].to_numpy()[rows] for label in labels} | {"user": unit}
        is_treated = place >= sizes[0]
        factor = 1 + self.lift * is_treated
        if "chance" in drawn:
            drawn[metric.column] = rng.random(len(rows)) < drawn["chance"] * factor
        else:
            drawn[metric.column] = drawn[metric.column] * factor
        keys = {"by": is_treated.astype(int), "reference": 0, "within": trial, "split": False}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rc.RandCIWarning)
            table = rc.experiment(pd.DataFrame(drawn), metric, **keys, **self.options, rng=rng)
        return table["pvalue"]

    def textbook_sizes(self) -> dict[str, int]:
        """(z₁ + z₂)²·(σ² + σₜ²/ratio)/δ², with the delta method's σ, less the covariate's part.

        The usual formula takes σₜ = σ, and the careful one has the treated arm's own.
        """
        metric, options = self.metric, self.options
        units = self.data.groupby("user" if "cluster" in options else self.data.index)
        value = units[metric.column].sum()
        below = {None: units.size(), "user": 1 + 0 * value}.get(metric.per)
        below = units[metric.per].sum() if below is None else below
        errors = value / value.mean() - below / below.mean()
        variance, r, unexplained = errors.var(), 1 + self.lift, 1
        treated = r**2 * variance - (r * self.lift / value.mean() if "chance" in self.data else 0)
        if metric.covariate is not None:
            unexplained -= errors.corr(units[metric.covariate].mean()) ** 2
        tail = (1 - options.get("confidence_level", 0.95)) / (1 if "alternative" in options else 2)
        factor = unexplained * ((stats.norm.isf(tail) + stats.norm.ppf(POWER)) / self.lift) ** 2
        return {
            "usual": math.ceil(factor * (variance + variance / self.ratio)),
            "careful": math.ceil(factor * (variance + treated / self.ratio)),
        }


def cases() -> dict[str, Case]:
    shop, health = users(50_000), pd.read_csv(HEALTH_COSTS).rename(columns={"person": "user"})
    health = health.sort_values("user", kind="stable", ignore_index=True)
    with_whale = shop.copy()
    with_whale.loc[0, "revenue"] = 2 * np.linalg.norm(shop["revenue"])
    shop["orders"] = np.ceil(np.log1p(shop["revenue"]))
    revenue, cost, converted = map(rc.Metric, ("revenue", "cost", "converted"))
    adjusted, by_user = rc.Metric("spend", covariate="spend_before"), {"cluster": "user"}
    rare, mixed = conversions(0.02, 200_000), conversions(stats.beta(2, 12), 200_000)
    visits = conversions(stats.beta(2, 12), 100_000, visits=4)
    kept, returns = (conversions(stats.beta(12, 2), 100_000, visits) for visits in (1, 4))
    return {
        "normal": Case(shop, rc.Metric("normal"), 0.1),
        "revenue, 5% spend": Case(shop, revenue, 1),
        "revenue, a fall": Case(shop, revenue, -0.5, options={"alternative": "less"}),
        "revenue, ratio 0.2": Case(shop, revenue, 1.5, 0.2),
        "revenue, ratio 4": Case(shop, revenue, 1.5, 4),
        "revenue, one user has 80% of the variance": Case(with_whale, revenue, 1),
        "order value": Case(shop, rc.Metric("revenue", per="orders"), 1),
        "health costs": Case(health, cost, 0.3),
        "health costs, calibrated": Case(health, cost, 0.5, options={"method": "calibrated"}),
        "health costs, t": Case(health, cost, 0.5, options={"method": "t"}),
        "health costs, hall": Case(health, cost, 0.5, options={"method": "hall"}),
        "health costs, signflip": Case(health, cost, 1, options={"method": "signflip"}),
        "health costs, level 0.99": Case(health, cost, 0.6, options={"confidence_level": 0.99}),
        "health costs, clusters": Case(health, cost, 0.5, options=by_user),
        "health costs per user": Case(health, rc.Metric("cost", per="user"), 0.5, 2, by_user),
        "health costs per visit": Case(health, rc.Metric("outpatient", per="visits"), 0.2),
        "covariate": Case(shop, adjusted, 0.2),
        "covariate, ratio 0.25": Case(shop, adjusted, 0.3, 0.25),
        "rate of 2%": Case(rare, converted, 0.5),
        "rate of 2%, tripled": Case(rare, converted, 2),
        "rate of 2%, a fall": Case(rare, converted, -0.8),
        "rate of 30%, doubled": Case(conversions(0.3, 200_000), converted, 1),
        "rate of 90%": Case(conversions(0.9, 200_000), converted, 0.1),
        "rate of 90%, a fall": Case(conversions(0.9, 200_000), converted, -0.3),
        "rate of 86%, covariate": Case(kept, rc.Metric("converted", covariate="chance"), -0.3),
        "rate of 86%, clusters": Case(returns, converted, -0.3, options=by_user),
        "rate, covariate": Case(mixed, rc.Metric("converted", covariate="chance"), 0.3),
        "rate, clusters": Case(visits, converted, 0.3, options=by_user),
    }


def timed(call):
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def accuracy(case: Case, replications: int, rng) -> dict[str, float]:
    plan, seconds = timed(case.plan)
    figures = {"seconds": seconds}
    for name, n in {"planned": plan["n"], **case.textbook_sizes()}.items():
        figures |= {f"{name} n": n, f"{name} power": case.simulated(n, replications, rng)}
    return figures


def large_plans() -> pd.DataFrame:
    adjusted, found = rc.Metric("spend", covariate="spend_before"), {}
    widest = rc.Metric("revenue", per="spend", covariate="spend_before")
    for rows in (50_000, 5_000_000):
        data = users(rows)
        for metric in (rc.Metric("revenue"), adjusted, widest):
            for lift in (0.1, 0.002):
                plan, seconds = timed(Case(data, metric, lift).plan)
                found[rows, metric.name, lift] = {"n": plan["n"], "seconds": seconds}
    return pd.DataFrame.from_dict(found, orient="index").rename_axis(["rows", "metric", "lift"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=4_000)
    parser.add_argument("--only", default="", help="the cases whose name holds this text")
    options = parser.parse_args()
    print_setting()
    rng = np.random.default_rng(1)
    chosen = {name: case for name, case in cases().items() if options.only in name}
    next(iter(chosen.values())).plan()  # Compiling is not timed.
    found = {name: accuracy(case, options.replications, rng) for name, case in chosen.items()}
    error = math.sqrt(POWER * (1 - POWER) / options.replications)
    title = f"Plans for a power of {POWER}; a simulation's standard error is {error:.3f}"
    show(title, pd.DataFrame.from_dict(found, orient="index"))
    if not options.only:
        show("Large plans", large_plans())


if __name__ == "__main__":
    main()

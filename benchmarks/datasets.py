"""The laws and the real columns that the benchmarks draw from."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels import datasets

PAPER_LAWS = {
    "binomial(10,0.1)": stats.binom(10, 0.1),
    "poisson(1)": stats.poisson(1),
    "lognormal(0,1)": stats.lognorm(1),
    "exponential(1)": stats.expon(),
    "chi2(1)": stats.chi2(1),
    "beta(5,1)": stats.beta(5, 1),
}
SYMMETRIC_LAWS = {"normal": stats.norm(), "t(3)": stats.t(3)}
RATINGS = stats.rv_discrete(values=([1, 2, 3, 4, 5], [0.05, 0.03, 0.07, 0.2, 0.65]))()
R_PACKAGES = ["boot", "MASS", "survival"]


class Spending:
    """A share of the users spend a lognormal amount, and the others nothing."""

    def __init__(self, share=0.05):
        self.share = share

    def rvs(self, size, random_state):
        spends = random_state.random(size) < self.share
        amounts = np.zeros(size)
        amounts[spends] = random_state.lognormal(size=spends.sum())
        return amounts

    def mean(self):
        return self.share * np.exp(0.5)

    def std(self):
        return np.sqrt(self.share * np.exp(2) - self.mean() ** 2)


class Resampled:
    """A column as a population."""

    def __init__(self, column):
        self.values = np.asarray(column, float)

    def rvs(self, size, random_state):
        return random_state.choice(self.values, size)

    def mean(self):
        return self.values.mean()

    def std(self):
        return self.values.std()


def doctor_visits() -> pd.DataFrame:
    """Yearly doctor visits in the RAND Health Insurance Experiment (public domain)."""
    raw = datasets.randhie.load_pandas().data
    # lncoins is log(1 + the percentage of costs that the patient pays).
    share = np.expm1(raw["lncoins"]).round()
    plans = {0: "free", 25: "pays 25%", 50: "pays 50%", 95: "pays 95%"}
    plan = share.map(plans).mask(raw["idp"] == 1, "deductible")
    health = raw["hlthg"] + 2 * raw["hlthf"] + 3 * raw["hlthp"]
    return pd.DataFrame(
        {
            "plan": pd.Categorical(plan, categories=[*plans.values(), "deductible"]),
            "health": pd.Categorical.from_codes(health, ["excellent", "good", "fair", "poor"]),
            "visits": raw["mdvis"],
        }
    )


def real_columns() -> dict[str, pd.Series]:
    """Skewed columns that statsmodels ships; its documentation credits each."""
    return {
        "doctor visits": doctor_visits()["visits"],
        "affairs": datasets.fair.load_pandas().data["affairs"],
        "household income": datasets.engel.load_pandas().data["income"],
    }


def skewed_columns() -> dict[str, pd.Series]:
    """One column from each data set of statsmodels and of `R_PACKAGES`, by a rule.

    It is the first with at least 200 values, 10 distinct values and a skewness beyond ±1. A column
    that two data sets share counts once. Each package's documentation credits its data.
    """
    first = {}
    for data_set, name, values in (*_statsmodels_columns(), *_r_columns()):
        if len(values) >= 200 and values.nunique() >= 10 and abs(values.skew()) >= 1:
            first.setdefault(data_set, values.rename(f"{data_set}.{name}"))
    distinct = {}
    for values in first.values():
        distinct.setdefault(np.sort(values).tobytes(), values)
    return {values.name: values for values in distinct.values()}


def _statsmodels_columns() -> Iterator[tuple[str, str, pd.Series]]:
    for name, module in sorted(vars(datasets).items()):
        if hasattr(module, "load_pandas"):
            numbers = pd.DataFrame(module.load_pandas().data).select_dtypes("number")
            for column, values in numbers.items():
                yield f"statsmodels.{name}", column, values.dropna().astype(float)


def _r_columns() -> Iterator[tuple[str, str, pd.Series]]:
    command = ["Rscript", Path(__file__).with_name("numeric_columns.R"), *R_PACKAGES]
    try:
        printed = subprocess.check_output(command, text=True)
    except (FileNotFoundError, subprocess.CalledProcessError) as error:
        packages = " ".join(f"r-cran-{name.lower()}" for name in R_PACKAGES)
        raise SystemExit(
            f"This benchmark reads data from R's packages {', '.join(R_PACKAGES)}. On Debian: "
            f"apt-get install r-base-core {packages}"
        ) from error
    for line in printed.splitlines():
        package, name, column, *values = line.split("\t")
        yield f"{package}.{name}", column, pd.Series(np.array(values, float))

"""The laws and the real columns that the benchmarks draw from."""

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

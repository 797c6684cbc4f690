"""Mean doctor visits by insurance plan and health, beside Student's intervals.

The data are from the RAND Health Insurance Experiment (public domain), as statsmodels ships them.
"""

import numpy as np
import pandas as pd
from statsmodels.datasets import randhie

import pandas_randci as rc

# A person has up to five rows in a run, one for each year, and rows must be independent.
people = randhie.load_pandas().data.iloc[::5].copy()
coinsurance = np.expm1(people["lncoins"]).map("{:.0f}% coinsurance".format)
people["plan"] = coinsurance.mask(people["idp"] == 1, "deductible")
people["health"] = pd.Categorical.from_codes(
    people["hlthg"] + 2 * people["hlthf"] + 3 * people["hlthp"],
    ["excellent", "good", "fair", "poor"],
)
visits = people.groupby(["plan", "health"], observed=True)["mdvis"]

table = visits.randci.interval(bounds=(0, None), rng=2026)
student = rc.interval(visits, method="t")
table = table[["n", "mean", "low", "high"]].assign(t_low=student["low"], t_high=student["high"])
print("Doctor visits a year: 95% signflip intervals (seed 2026), then Student's\n")
print(table.round(2).to_string())

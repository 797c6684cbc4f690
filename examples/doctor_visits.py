"""Mean doctor visits by insurance plan and health, by three methods.

The data are from the RAND Health Insurance Experiment (public domain), as statsmodels ships them.
"""

import numpy as np
import pandas as pd
from statsmodels.datasets import randhie

import pandas_randci as rc

# A person has up to five rows in a run, one for each year, so this takes one row of each at most.
people = randhie.load_pandas().data.iloc[::5].copy()
coinsurance = np.expm1(people["lncoins"]).map("{:.0f}% coinsurance".format)
people["plan"] = coinsurance.mask(people["idp"] == 1, "deductible")
people["health"] = pd.Categorical.from_codes(
    people["hlthg"] + 2 * people["hlthf"] + 3 * people["hlthp"],
    ["excellent", "good", "fair", "poor"],
)
visits = people.groupby(["plan", "health"], observed=True)["mdvis"]

tables = {
    "moderated": rc.interval(visits, method="moderated"),
    "signflip": rc.interval(visits, bounds=(0, None), rng=2026),
    "t": rc.interval(visits, method="t", bounds=(0, None)),
}
shown = {"": tables["t"][["n", "mean"]]} | {
    name: table[["low", "high"]] for name, table in tables.items()
}
print("Doctor visits a year, with 95% intervals.")
print("moderated needs no seed; signflip is the default (seed 2026); t is Student's.\n")
print(pd.concat(shown, axis=1).round(2).to_string())

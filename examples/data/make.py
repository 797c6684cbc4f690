"""Remake the two tables in this folder from their sources, which README.md credits.

Usage: python examples/data/make.py FLIGHTS, with the path of nycflights13's flights.csv.zip.
"""

import sys
from pathlib import Path

import pandas as pd
from statsmodels.datasets import randhie

FOLDER = Path(__file__).parent
PLANS = {0: "free", 25: "pays 25%", 50: "pays 50%", 95: "pays 95%"}


def health_costs() -> pd.DataFrame:
    raw = pd.read_csv(Path(randhie.__file__).parent / "src" / "randhie.csv")
    health = raw["hlthg"] + 2 * raw["hlthf"] + 3 * raw["hlthp"]
    return pd.DataFrame(
        {
            # Plans were assigned to families, which the source does not number.
            "family": raw.groupby(["site", "plan", "income"], sort=False).ngroup() + 1,
            "person": raw["zper"],
            "year": raw["year"],
            "site": "site " + raw["site"].astype(str),
            "plan": raw["coins"].map(PLANS).mask(raw["idp"] == 1, "deductible"),
            "health": pd.Categorical.from_codes(health, ["excellent", "good", "fair", "poor"]),
            "cost": raw["meddol"].round(2),
            "outpatient": raw["outpdol"].round(2),
            "visits": raw["mdvis"] + raw["notmdvis"],
        }
    )


def flights(path: str) -> pd.DataFrame:
    raw = pd.read_csv(path)
    day = pd.to_datetime(raw[["year", "month", "day"]]).dt.date
    table = pd.DataFrame(
        {"day": day, "airport": raw["origin"], "delay": raw["dep_delay"].astype("Int16")}
    )
    # Sorted, so that it packs small.
    return table.sort_values(["day", "airport", "delay"])


if __name__ == "__main__":
    packing = {"method": "gzip", "mtime": 0}
    health_costs().to_csv(FOLDER / "health_costs.csv.gz", index=False, compression=packing)
    flights(sys.argv[1]).to_csv(FOLDER / "flights.csv.gz", index=False, compression=packing)

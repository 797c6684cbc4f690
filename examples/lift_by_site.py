"""Does free care change what a visit costs? The lift of a ratio in each site, and its plot.

The data are from the RAND Health Insurance Experiment: see data/README.md. A person has a row for
each year, and a family shares its plan, so the family is the independent unit.
"""

from pathlib import Path

import pandas as pd

import pandas_randci as rc

years = pd.read_csv(Path(__file__).parent / "data" / "health_costs.csv.gz")
trial = years[years["plan"].isin(["free", "pays 25%"])]
table = trial.randci.lift(
    "outpatient", per="visits", by="plan", reference="pays 25%", within="site", cluster="family"
)
print(table.round(3).to_string())
rc.plotting.forest(table).figure.savefig("lift_by_site.png")

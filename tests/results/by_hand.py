"""Tables with the columns of `experiment` and `power`, whose figures a test can choose."""

import pandas as pd


def experiment_table(data, columns, **options):
    options = {"by": "arm", "reference": "a", "method": "t"} | options
    lifts, differences = (
        data.randci.lift(columns, **options),
        data.randci.difference(columns, **options),
    )
    table = lifts.copy()
    in_reference = differences["difference"] / lifts["lift"]
    added = {
        "mean": in_reference + differences["difference"],
        "mean_reference": in_reference,
        "difference": differences["difference"],
        "difference_low": differences["low"],
        "difference_high": differences["high"],
    }
    for place, (name, values) in enumerate(added.items(), start=2):
        table.insert(place, name, values)
    table.attrs["split_pvalue"] = 0.5
    return table


def power_table():
    columns = {
        "n": pd.array([123456, None], "Int64"),
        "n_treated": pd.array([246912, None], "Int64"),
        "lift": [0.05, 0.001234],
        "power": [0.8, 0.8],
        "status": ["ok", "unreachable"],
    }
    return pd.DataFrame(columns, pd.Index(["revenue", "rate"], name="column"))

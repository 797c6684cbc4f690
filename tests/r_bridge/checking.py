"""What the tests against R's own functions share."""

import numpy as np

import pandas_randci as rc
from r_bridge._transport import embedded


def from_r(code):
    return np.array(embedded._interface().evalr(code))


def with_verdict(table, verdict):
    return set(table.loc[table["verdict"] == verdict, "method"])


def distort(monkeypatch, change):
    """Have `interval` give wrong tables: `change(table, method)` edits one in place."""
    honest = rc.interval

    def interval(*arguments, method, **options):
        table = honest(*arguments, method=method, **options).copy()
        change(table, getattr(method, "kind", method))
        return table

    monkeypatch.setattr(rc, "interval", interval)

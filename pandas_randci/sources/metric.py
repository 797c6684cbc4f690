"""`Metric`: a column with options of its own."""

import datetime
from collections.abc import Hashable
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from pandas_randci.common.checks import check_number
from pandas_randci.common.messages import Message
from pandas_randci.sources.columns.choosing import is_label


@dataclass(frozen=True, repr=False)
class Metric:
    """A column with its own denominator, covariate or cap. It stands wherever a label does.

    Parameters
    ----------
    column : label
    per : label, optional
        The estimate is Σ column / Σ per. If `per` names the call's `cluster` column, it counts 1
        for each cluster: revenue per user, from a row for each visit. The covariate is then each
        cluster's own mean, counted once.
    covariate : label, optional
        A column measured before the treatment, for the calls that compare groups.
    cap : number or Timedelta, optional
        The most that a row counts for; with one for each cluster, the most for a cluster's total.
        It changes what is measured, so choose it before you look at the results.
    name : label, optional
        Of its rows in a result. By default the column's, followed by any `per` and `cap`.

    The call's own `per` and `covariate` serve the metrics that have none.

    Examples
    --------
    >>> visits = pd.DataFrame({"user": [1, 1, 2, 3, 3, 4], "revenue": [3, 1, 4, 50, 9, 2]})
    >>> metric = rc.Metric("revenue", per="user", cap=10)
    >>> visits.randci.interval(metric, cluster="user", method="t")["mean"].round(1).to_dict()
    {'revenue per user, capped at 10': 5.0}
    """

    column: Hashable
    _: KW_ONLY
    per: Hashable = None
    covariate: Hashable = None
    cap: float | datetime.timedelta | None = None
    name: Hashable = None

    def __post_init__(self) -> None:
        for field in ("column", "per", "covariate", "name"):
            given = getattr(self, field)
            if isinstance(given, list) and len(given) == 1:
                object.__setattr__(self, field, given := given[0])
            if not is_label(given) or isinstance(given, bool):
                raise TypeError(
                    Message(
                        "A metric's {field!a} must be one label, such as {'cost'}, not a {kind}.",
                        field=field,
                        kind=type(given).__name__,
                    )
                )
        if self.cap is not None and not isinstance(self.cap, datetime.timedelta | np.timedelta64):
            check_number("cap", self.cap)
        if self.name is None:
            object.__setattr__(self, "name", self._default_name())

    def _default_name(self) -> Hashable:
        if self.per is None and self.cap is None:
            return self.column
        name = f"{self.column}" if self.per is None else f"{self.column} per {self.per}"
        if isinstance(self.cap, datetime.timedelta | np.timedelta64):
            return f"{name}, capped at {pd.Timedelta(self.cap)}"
        return name if self.cap is None else f"{name}, capped at {float(self.cap):,.12g}"

    def __repr__(self) -> str:
        name = None if self.name == self._default_name() else self.name
        fields = {"per": self.per, "covariate": self.covariate, "cap": self.cap, "name": name}
        given = (f", {field}={value!r}" for field, value in fields.items() if value is not None)
        return f"Metric({self.column!r}{''.join(given)})"

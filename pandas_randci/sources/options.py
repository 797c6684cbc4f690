"""What a call was asked to average, and over which units, in the user's own terms."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from pandas_randci.common.checks import check_flag
from pandas_randci.common.messages import Message, argument, function
from pandas_randci.engine.sums import Request
from pandas_randci.sources.metric import Metric

NUMERIC = ("per", "weights", "counts", "covariate")
_NOT_WITH_PAIRED = {
    "cluster": Message("{paired=} already makes one unit of the rows that share it"),
    "weights": Message(
        "a pair's two sides may weigh differently. Take each unit's difference yourself, and pass "
        "that to {interval()} with {weights=}"
    ),
    "covariate": Message("what a unit had beforehand already cancels in its difference"),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Options:
    """From `by` to `covariate`, each is None, a column's label, or values to match to the rows."""

    columns: Any = None
    by: Any = None
    within: Any = None
    cluster: Any = None
    paired: Any = None
    per: Any = None
    weights: Any = None
    counts: Any = None
    covariate: Any = None
    skipna: bool = True
    compares_groups: bool = False
    is_experiment: bool = False
    """Then the units of each group are counted, and clusters in several groups are left out."""

    def __post_init__(self) -> None:
        check_flag("skipna", self.skipna)
        if isinstance(self.columns, Iterator):  # It is gone through more than once.
            object.__setattr__(self, "columns", list(self.columns))
        for name, why in _NOT_WITH_PAIRED.items():
            if self.paired is not None and name in self.used:
                raise ValueError(
                    Message(
                        "{paired=} does not go with {other}: {why}. Leave out one of them.",
                        other=argument(name),
                        why=why,
                    )
                )
        if "covariate" in self.used and not self.compares_groups:
            raise ValueError(
                Message(
                    "A metric's {covariate=} sharpens a comparison, but this call compares no "
                    "groups. Leave it out, or use {difference()}, {lift()} or {experiment()}."
                )
            )

    @classmethod
    def of_columns(cls, call: str, columns: Any, by: Any = None) -> "Options":
        """For the calls that take columns as they are."""
        options = cls(columns=columns, by=by)
        if options.metrics:
            raise TypeError(
                Message(
                    "{call} takes the labels of columns, and no metric. Work the metric out as a "
                    "column first.",
                    call=function(call),
                )
            )
        return options

    @property
    def metrics(self) -> list[Metric]:
        """Those among the columns."""
        is_several = isinstance(self.columns, Collection) and not isinstance(self.columns, str)
        given = self.columns if is_several else [self.columns]
        return [column for column in given if isinstance(column, Metric)]

    def given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    @property
    def used(self) -> list[str]:
        """The options that make the estimate more than a mean of rows."""
        holders = [self, *self.metrics]
        names = (*NUMERIC, "cluster", "paired")
        return [
            name
            for name in names
            if any(getattr(holder, name, None) is not None for holder in holders)
        ]

    @property
    def unit(self) -> tuple[str, Any] | None:
        """The name and the value of the option that joins rows into units."""
        return next(iter(self.given("cluster", "paired").items()), None)

    def check_method(self, label: str, request: Request) -> None:
        if self.used and request.keep_rows:
            raise ValueError(
                Message(
                    "{method=} works on plain rows, and does not take {option}. Use "
                    "{method='calibrated'}.",
                    method=label,
                    option=argument(self.used[0]),
                )
            )
        if self.counts is not None and request.draw is not None:
            raise ValueError(
                Message(
                    "{method=} draws a weight for each row, so it does not take {counts=}. Use "
                    "{method='calibrated'}, {'hall'} or {'t'}.",
                    method=label,
                )
            )

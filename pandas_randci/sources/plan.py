"""The plan of a call: each metric as a numerator over a denominator, made of named inputs."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from pandas_randci.common.messages import Message
from pandas_randci.engine.moments import COVARIATE, COVARIATE_DENOMINATOR, DENOMINATOR, NUMERATOR
from pandas_randci.sources.base import Layout
from pandas_randci.sources.columns.choosing import is_label
from pandas_randci.sources.columns.values import Column, checked_kind
from pandas_randci.sources.options import NUMERIC, Options
from pandas_randci.sources.table import Table


@dataclass(frozen=True, eq=False)
class Input:
    """A column of numbers that the plan reads."""

    argument: str
    label: Hashable
    """None for values that were given without a name."""
    position: int | None = None
    """Of a value column. An option's column is found by its label, in each batch anew."""
    values: "Column | None" = None
    """Those that were given in the place of a label, matched to the rows."""


@dataclass(frozen=True)
class PlannedMetric:
    """Inputs stand here by their names."""

    value: str
    factors: dict[int, tuple[str, ...]]
    """The inputs whose product is a row's share of each sum. No factors make 1."""
    needs: tuple[str, ...]
    """A row counts only if it has these, besides its value."""
    per: str | None
    """The input that the value is a total for."""

    def denominators(self, of_clusters: bool) -> dict[int, int | None]:
        """Which sum each numerator is over. None stands for 1, which rows need not add up."""
        below = {NUMERATOR: DENOMINATOR, COVARIATE: COVARIATE_DENOMINATOR}
        if self.factors.get(COVARIATE_DENOMINATOR) == self.factors[DENOMINATOR]:
            below[COVARIATE] = DENOMINATOR
        return {
            numerator: denominator if of_clusters or self.factors[denominator] else None
            for numerator, denominator in below.items()
            if numerator in self.factors
        }


@dataclass(frozen=True, eq=False)
class Plan:
    layout: Layout
    inputs: dict[str, Input]
    metrics: list[PlannedMetric]
    multipliers: tuple[str, ...]
    """The inputs that may not be negative, and whose 0 leaves a row out."""
    repeats: str | None
    """The input that says how many rows each row stands for."""
    cluster: Input | None
    """The key that joins rows into units."""
    compares_groups: bool
    skipna: bool

    @property
    def has_clusters(self) -> bool:
        return self.cluster is not None

    @property
    def is_plain(self) -> bool:
        """Whether each metric is just the mean of a column."""
        return not self.has_clusters and not any(metric.needs for metric in self.metrics)


def make_plan(options: Options, values: Table, whole: Table | None = None) -> Plan:
    """`whole` is where options are looked up, if a groupby has selected `values` from it.

    The keys must have been looked up before, so that they are no value columns by default.
    """
    whole = whole or values
    inputs = {name: _option(name, given, whole) for name, given in options.given(*NUMERIC).items()}
    shared = tuple(inputs)
    positions, layout = values.choose(options.columns, whole.taken)
    weights = ("weights",) if "weights" in inputs else ()
    metrics = []
    for number, (position, label) in enumerate(zip(positions, layout.columns, strict=True)):
        value = f"value{number}"
        inputs[value] = Input("columns", label, position)
        factors = {
            NUMERATOR: (value, *weights),
            DENOMINATOR: ("per", *weights) if "per" in shared else weights,
        }
        if "covariate" in shared:  # Never over `per`, which the treatment may have changed.
            factors |= {COVARIATE: ("covariate", *weights), COVARIATE_DENOMINATOR: weights}
        metrics.append(PlannedMetric(value, factors, shared, "per" if "per" in shared else None))
    return Plan(
        layout=layout,
        inputs=inputs,
        metrics=metrics,
        multipliers=tuple(options.given("weights", "counts")),
        repeats="counts" if "counts" in inputs else None,
        cluster=options.unit and Input(options.unit[0], _label_of(options.unit[1])),
        compares_groups=options.compares_groups,
        skipna=options.skipna,
    )


def _label_of(key: Any) -> Hashable:
    if isinstance(key, list) and len(key) == 1:
        key = key[0]
    return key if is_label(key) else getattr(key, "name", None)


def _option(argument: str, given: Any, table: Table) -> Input:
    if (
        isinstance(given, list)
        and len(given) == 1
        and is_label(given[0])
        and given[0] in table.labels
    ):
        given = given[0]
    column = table.column(argument, given)
    label = argument if column.name is None else column.name
    if checked_kind(label, column) == "duration" and argument != "covariate":
        raise TypeError(
            Message(
                "{argument!a}: column {label!r} holds timedeltas, which have no one unit. Divide "
                "it by the unit that you mean, such as pd.Timedelta(hours=1).",
                argument=argument,
                label=label,
            )
        )
    if is_label(given) and (given in table.labels or not isinstance(given, tuple)):
        return Input(argument, given)
    return Input(argument, column.name, values=column)

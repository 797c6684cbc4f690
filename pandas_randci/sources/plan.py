"""The plan of a call: each metric as a numerator over a denominator, made of named inputs."""

import re
from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.moments import COVARIATE, COVARIATE_DENOMINATOR, DENOMINATOR, NUMERATOR
from pandas_randci.sources.columns.choosing import (
    Layout,
    as_list,
    is_label,
    label_index,
    position_of,
)
from pandas_randci.sources.columns.values import Column, checked_kind, to_engine_units
from pandas_randci.sources.metric import Metric
from pandas_randci.sources.options import NUMERIC, Options
from pandas_randci.sources.table import Table

# A longer list holds a label for each row.
_MOST_KEYS = 10
# Numeric ids would pass for a denominator, and only their name can give them away.
_AN_ID = re.compile(r"(?i:(.*[_ .])?id|user|customer|visitor|account|member|patient)|.*[a-z]I[dD]")
_AS_IT_IS = Metric(None)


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
    is_per_cluster: bool
    """Whether the denominator counts each cluster once, and not each of its rows."""
    cap: float | None

    def denominators(self, of_clusters: bool) -> dict[int, int | None]:
        """Which sum each numerator is over. None stands for 1, which rows need not add up."""
        of_clusters = of_clusters and not self.is_per_cluster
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
    is_experiment: bool
    skipna: bool

    @property
    def has_clusters(self) -> bool:
        return self.cluster is not None

    @property
    def is_plain(self) -> bool:
        """Whether each metric is just the mean of a column."""
        has_needs = any(metric.needs for metric in self.metrics)
        return not (self.has_clusters or self.is_experiment or has_needs)


def make_plan(options: Options, values: Table, whole: Table | None = None) -> Plan:
    """`whole` is where options are looked up, if a groupby has selected `values` from it.

    The keys must have been looked up before, so that they are no value columns by default.
    """
    whole = whole or values
    inputs = {name: _option(name, given, whole) for name, given in options.given(*NUMERIC).items()}
    multipliers = tuple(options.given("weights", "counts"))
    weights = ("weights",) if "weights" in inputs else ()
    cluster_labels = [] if options.unit is None else _labels_of(options.unit[1])

    def input_for(argument: str, label: Hashable) -> str | None:
        """A metric's own option, which others that name its column share, or else the call's."""
        if label is None:
            return argument if argument in inputs else None
        same = (
            name
            for name, known in inputs.items()
            if (known.argument, known.label) == (argument, label) and known.values is None
        )
        name = next(same, f"{argument}{len(inputs)}")
        inputs[name] = _option(argument, label, whole)
        return name

    chosen, layout = _choose(options, values, whole.taken)
    metrics = []
    for number, (position, metric) in enumerate(chosen):
        value = f"value{number}"
        inputs[value] = Input("columns", values.labels[position], position)
        is_per_cluster = metric.per is not None and metric.per in cluster_labels
        per = None if is_per_cluster else input_for("per", metric.per)
        if not is_per_cluster and isinstance(metric.per, str) and _AN_ID.fullmatch(metric.per):
            warn_later(
                Message(
                    "A metric is divided by the sum of {label!r}, whose name suggests ids. For a "
                    "mean per id, pass {cluster=} too. If it holds amounts, give it another name.",
                    label=metric.per,
                    cluster=metric.per,
                )
            )
        factors = {NUMERATOR: (value, *weights), DENOMINATOR: (per, *weights) if per else weights}
        if covariate := input_for("covariate", metric.covariate):
            # Never over `per`, which the treatment may have changed.
            factors |= {COVARIATE: (covariate, *weights), COVARIATE_DENOMINATOR: weights}
        needs = tuple(name for name in (per, *multipliers, covariate) if name)
        cap = (
            None
            if metric.cap is None
            else to_engine_units("cap", metric.cap, layout.durations[number])
        )
        metrics.append(PlannedMetric(value, factors, needs, per, is_per_cluster, cap))
    if "per" in inputs and inputs["per"].label in cluster_labels:
        warn_later(
            Message(
                "{per=} names the column of the clusters, so the sum of their labels is the "
                "denominator. For a mean per cluster, pass a metric with that {per=} as the column."
            )
        )
    return Plan(
        layout=layout,
        inputs=inputs,
        metrics=metrics,
        multipliers=multipliers,
        repeats="counts" if "counts" in inputs else None,
        cluster=options.unit and Input(options.unit[0], _one_label(cluster_labels)),
        compares_groups=options.compares_groups,
        is_experiment=options.is_experiment,
        skipna=options.skipna,
    )


def _choose(
    options: Options, table: Table, taken: Collection[Hashable]
) -> tuple[list[tuple[int, Metric]], Layout]:
    """Each metric with the position of its column."""
    if not options.metrics:
        positions, layout = table.choose(options.columns, taken)
        return [(position, _AS_IT_IS) for position in positions], layout
    given = as_list(options.columns, table.labels)
    metrics = [column if isinstance(column, Metric) else Metric(column) for column in given]
    for metric in metrics:
        position_of("columns", metric.column, table.labels)  # Refuses a label that repeats.
    positions, layout = table.choose([metric.column for metric in metrics], taken)
    names = label_index(tuple(metric.name for metric in metrics), "column")
    for name in names[names.duplicated()]:
        raise ValueError(
            Message("Two metrics are named {twice!r}. Give one another {name=}.", twice=name)
        )
    return list(zip(positions, metrics, strict=True)), replace(layout, columns=names)


def _one_label(labels: list[Hashable]) -> Hashable:
    return tuple(labels) if len(labels) > 1 else next(iter(labels), None)


def _labels_of(keys: Any) -> list[Hashable]:
    """Of the keys that have one."""
    given = (
        keys if isinstance(keys, list | tuple | pd.Index) and len(keys) <= _MOST_KEYS else [keys]
    )
    labels = (key if is_label(key) else getattr(key, "name", None) for key in given)
    return [label for label in labels if label is not None]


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

"""Rows as independent units. A unit is a row, or the rows of one cluster in one group."""

import functools
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from pandas_randci.common.messages import Message, either
from pandas_randci.engine.moments import Denominators, variables_of
from pandas_randci.sources.backend import Frame, Job, Total, Vector
from pandas_randci.sources.plan import Plan, PlannedMetric

_LARGEST_COUNT = 2.0**53


@dataclass(frozen=True)
class Units:
    """One metric's columns."""

    terms: dict[int, Vector]
    """By variable, each unit's share of that sum."""
    is_used: Vector
    """None where every unit counts whose numerator is present."""
    repeats: Vector
    tallies: dict[str, Total]


@dataclass(frozen=True)
class UnitFrame:
    frame: Frame
    denominators: list[Denominators]
    """By metric."""
    units: Callable[[int], Units]
    """From a metric's number."""
    is_shared: Vector = None
    """Which clusters lie in several of the groups that are compared."""

    def jobs(self, ask: Callable[[int, Units], dict[Any, Any]]) -> list[Job]:
        def job(number: int) -> dict[Any, Any]:
            return ask(number, self.units(number))

        return [functools.partial(job, number) for number in range(len(self.denominators))]


def product(*factors: Vector) -> Vector:
    """None stands for 1."""
    present = [factor for factor in factors if factor is not None]
    return functools.reduce(operator.mul, present) if present else None


def _any(conditions: Iterable[Vector]) -> Vector:
    return functools.reduce(operator.or_, conditions)


def rows_as_units(plan: Plan, rows: Frame, complete: bool = False) -> UnitFrame:
    """With `complete`, only the rows that no metric misses."""
    rows = _refusing_bad_multipliers(plan, rows)
    gaps = [~rows.has_cluster()] if plan.has_clusters else []
    if complete:
        gaps.append(_any(rows.is_missing(rows.column(metric.value)) for metric in plan.metrics))
    return UnitFrame(
        rows,
        [metric.denominators(of_clusters=False) for metric in plan.metrics],
        lambda number: _row_units(plan, plan.metrics[number], rows, gaps),
    )


def _row_units(plan: Plan, metric: PlannedMetric, rows: Frame, gaps: list[Vector]) -> Units:
    columns = {name: rows.column(name) for name in (metric.value, *metric.needs)}
    terms = {
        variable: product(*(columns[name] for name in metric.factors[variable]))
        for variable in variables_of(metric.denominators(of_clusters=False))
    }
    if not metric.needs and not gaps and plan.skipna:
        return Units(terms, None, None, {})
    is_missing = _any([*map(rows.is_missing, columns.values()), *gaps])
    is_used = ~is_missing
    for name in plan.multipliers:
        is_in = rows.is_missing(columns[name]) | (columns[name] != 0)
        is_used, is_missing = is_used & is_in, is_missing & is_in
    tallies = {} if plan.skipna else {"missing": Total("sum", where=is_missing)}
    return Units(terms, is_used, plan.repeats and columns[plan.repeats], tallies)


def _refusing_bad_multipliers(plan: Plan, rows: Frame) -> Frame:
    for name in plan.multipliers:
        column = rows.column(name)
        rows = rows.refusing(column < 0, column, functools.partial(_negative, name))
    if plan.repeats is not None:
        counts = rows.column(plan.repeats)
        # An engine may make an integer of the floor, and stop where that does not fit.
        in_range = rows.when(rows.size(counts) <= _LARGEST_COUNT, counts, 0)
        rows = rows.refusing(rows.floor(in_range) < counts, counts, _fractional)
    return rows


def _negative(argument: str, value: float) -> Exception:
    return ValueError(
        Message(
            "{argument!a} must not be negative, but one is {value:g}. If that marks a missing "
            "value, set it to {missing}.",
            missing=either("NaN", "NA"),
            argument=argument,
            value=value,
        )
    )


def _fractional(value: float) -> Exception:
    return ValueError(
        Message(
            "counts must be whole numbers, but one is {value!r}. Pass sampling weights as "
            "{weights=}.",
            value=value,
        )
    )


def sum_by_cluster(plan: Plan, rows: Frame) -> Frame:
    """These sums add up over batches."""

    def sums(number: int, units: Units) -> dict[str, Total]:
        terms = {
            f"term{variable}": Total("sum", product(term, units.repeats), units.is_used)
            for variable, term in units.terms.items()
        }
        return {**terms, "rows": Total("sum", units.repeats, units.is_used), **units.tallies}

    row_units = rows_as_units(plan, rows)
    return row_units.frame.sum_by_cluster(row_units.jobs(sums))


def clusters_as_units(plan: Plan, clusters: Frame, independent: bool) -> UnitFrame:
    """`clusters` are those of `sum_by_cluster`, which may have to lie in one group each."""
    shapes = [metric.denominators(of_clusters=True) for metric in plan.metrics]
    is_shared = None
    if independent:
        is_used = _any(clusters.total("rows", number) > 0 for number in range(len(shapes)))
        clusters = clusters.with_cluster_count("groups", is_used)
        is_shared = is_used & (clusters.column("groups") > 1)

    def units(number: int) -> Units:
        factors, rows = plan.metrics[number].factors, clusters.total("rows", number)
        terms = {
            variable: clusters.total(f"term{variable}", number) if factors[variable] else rows
            for variable in variables_of(shapes[number])
        }
        names = () if plan.skipna else ("missing",)
        tallies = {name: Total("sum", clusters.total(name, number)) for name in names}
        if independent and number == 0:
            tallies["shared"] = Total("sum", where=is_shared)
        return Units(terms, rows > 0, None, tallies)

    return UnitFrame(clusters, shapes, units, is_shared)


def shared_cluster(units: UnitFrame) -> ValueError:
    return ValueError(
        Message(
            "The cluster {key!r} lies in two of the groups being compared, so they are not "
            "independent. To compare each cluster with itself, pass it as {paired=} in the place "
            "of {cluster=}; all clusters then count equally, whatever their size. If groups reuse "
            "the same numbers for other clusters, name the group's key in {cluster=} too.",
            key=units.frame.a_cluster(units.is_shared),
        )
    )

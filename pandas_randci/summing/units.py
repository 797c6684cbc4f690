"""Rows as independent units. A unit is a row, or the rows of one cluster in one group."""

import functools
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from pandas_randci.common.messages import Message, either
from pandas_randci.engine.moments import NUMERATOR, Denominators, variables_of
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
    may_be_empty: bool = False
    """Whether a unit can be 0 per 0, which says nothing of the ratio."""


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
    values = (rows.column(metric.value) for metric in plan.metrics)
    gaps = [_any(map(rows.is_missing, values))] if complete else []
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
    lacks = {name: rows.is_missing(column) for name, column in columns.items()}
    is_missing = _any([*lacks.values(), *gaps])
    is_in = [lacks[name] | (columns[name] != 0) for name in plan.multipliers]
    tallies = {}
    for tally, name in _row_tallies(plan, metric).items():
        if name is None:
            where = is_missing
        elif name == metric.value and metric.per is not None:
            where = lacks[name] & (columns[metric.per] > 0)
        else:
            where = lacks[name] & ~lacks[metric.value]
        tallies[tally] = Total("sum", where=functools.reduce(operator.and_, is_in, where))
    is_used = functools.reduce(operator.and_, is_in, ~is_missing)
    return Units(
        terms, is_used, plan.repeats and columns[plan.repeats], tallies, metric.per is not None
    )


def _row_tallies(plan: Plan, metric: PlannedMetric) -> dict[str, str | None]:
    """What is counted of the rows that are left out, each with the input that they lack."""
    if not plan.skipna:
        return {"missing": None}
    lacking = [*metric.needs, *[metric.value] * (metric.per is not None)]
    return {f"lacks_{name}": name for name in lacking}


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
        rows = Total("sum", units.repeats, units.is_used)
        if units.is_used is None:
            rows = Total("count", units.terms[NUMERATOR])
        return {**terms, "rows": rows, **units.tallies}

    row_units = rows_as_units(plan, rows)
    return row_units.frame.sum_by_cluster(row_units.jobs(sums))


def clusters_as_units(plan: Plan, clusters: Frame, independent: bool) -> UnitFrame:
    """`clusters` are those of `sum_by_cluster`, which may have to lie in one group each."""
    shapes = [metric.denominators(of_clusters=True) for metric in plan.metrics]
    has_cluster, is_shared, sharing = clusters.has_cluster(), None, {}
    if independent:
        is_used = _any(clusters.total("rows", number) > 0 for number in range(len(shapes)))
        is_used = is_used & has_cluster
        clusters = clusters.with_cluster_count("groups", is_used)
        groups = clusters.column("groups")
        is_shared, share = is_used & (groups > 1), 1 / clusters.when(groups > 0, groups)
        sharing = {"shared": Total("sum", share, is_shared), "all": Total("sum", share, is_used)}

    def units(number: int) -> Units:
        factors, rows = plan.metrics[number].factors, clusters.total("rows", number)
        terms = {
            variable: clusters.total(f"term{variable}", number) if factors[variable] else rows
            for variable in variables_of(shapes[number])
        }
        tallies = {
            name: Total("sum", clusters.total(name, number))
            for name in _row_tallies(plan, plan.metrics[number])
        }
        tallies["lacks_cluster"] = Total("sum", rows, ~has_cluster)
        tallies |= sharing if number == 0 else {}
        return Units(
            terms, (rows > 0) & has_cluster, None, tallies, plan.metrics[number].per is not None
        )

    return UnitFrame(clusters, shapes, units, is_shared)


def shared_clusters(units: UnitFrame, shared: int, every: int) -> ValueError:
    advice = Message(
        "Drop those clusters, and find out how they came to be in both. If groups reuse the same "
        "numbers for other clusters, name the group's key in {cluster=} too."
    )
    if 2 * shared > every:
        advice = Message(
            "To compare each cluster with itself, pass it as {paired=} in the place of {cluster=}; "
            "all clusters then count equally, whatever their size. If groups reuse the same "
            "numbers for other clusters, name the group's key in {cluster=} too."
        )
    return ValueError(
        Message(
            "The cluster {key!r} lies in two of the groups being compared, so they are not "
            "independent. That holds for {shared:,} of the {every:,} clusters. {advice}",
            key=units.frame.a_cluster(units.is_shared),
            shared=shared,
            every=every,
            advice=advice,
        )
    )

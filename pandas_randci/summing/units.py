"""Rows as independent units. A unit is a row, or the rows of one cluster in one group."""

import functools
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.moments import DENOMINATOR, NUMERATOR, Denominators, variables_of
from pandas_randci.sources.backend import Frame, Job, Total, Vector
from pandas_randci.sources.plan import Plan, PlannedMetric

_LARGEST_COUNT = 2.0**53
_MOST_SHARED = 0.1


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


def values_of(metric: PlannedMetric, rows: Frame) -> Vector:
    values = rows.column(metric.value)
    return values if metric.is_per_cluster else _capped(rows, values, metric.cap)


def _capped(frame: Frame, values: Vector, cap: Vector) -> Vector:
    return values if cap is None else frame.when(values > cap, cap, values)


def _row_units(plan: Plan, metric: PlannedMetric, rows: Frame, gaps: list[Vector]) -> Units:
    columns = {metric.value: values_of(metric, rows)}
    columns |= {name: rows.column(name) for name in metric.needs}
    terms = {
        variable: product(*(columns[name] for name in metric.factors[variable]))
        for variable in variables_of(metric.denominators(of_clusters=False))
    }
    repeats, tallies = plan.repeats and columns[plan.repeats], {}
    if plan.is_experiment and metric is plan.metrics[0]:
        tallies["units"] = Total("sum", repeats)
    if not gaps and not _row_tallies(plan, metric):
        return Units(terms, None, None, tallies)
    lacks = {name: rows.is_missing(column) for name, column in columns.items()}
    is_missing = _any([*lacks.values(), *gaps])
    is_in = [lacks[name] | (columns[name] != 0) for name in plan.multipliers]
    for tally, name in _row_tallies(plan, metric).items():
        if name is None:
            where = is_missing
        elif name == metric.value:
            where = lacks[name] & (columns[metric.per] > 0) if metric.per else lacks[name]
        else:
            where = lacks[name] & ~lacks[metric.value]
        tallies[tally] = Total("sum", where=functools.reduce(operator.and_, is_in, where))
    is_used = functools.reduce(operator.and_, is_in, ~is_missing)
    return Units(terms, is_used, repeats, tallies, metric.per is not None)


def _row_tallies(plan: Plan, metric: PlannedMetric) -> dict[str, str | None]:
    """What is counted of the rows that are left out, each with the input that they lack."""
    if not plan.skipna:
        return {"missing": None}
    lacking = [*metric.needs, *[metric.value] * (metric.per is not None or metric.is_per_cluster)]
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
            "value, drop those rows.",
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
    has_cluster = is_kept = clusters.has_cluster()
    is_shared, of_all = None, {}
    if independent:
        # A unit that saw two arms is spoilt, even if it has values in only one.
        sizes = (
            [clusters.total("units", 0)]
            if plan.is_experiment
            else [clusters.total("rows", number) for number in range(len(shapes))]
        )
        is_in = _any(size > 0 for size in sizes) & has_cluster
        clusters = clusters.with_cluster_count("groups", is_in)
        groups = clusters.column("groups")
        is_shared, share = is_in & (groups > 1), 1 / clusters.when(groups > 0, groups)
        is_kept = is_in & (groups == 1)
        of_all = {"shared": Total("sum", share, is_shared), "units": Total("sum", where=is_kept)}

    def units(number: int) -> Units:
        metric, rows = plan.metrics[number], clusters.total("rows", number)
        terms = {
            variable: clusters.total(f"term{variable}", number)
            if metric.factors[variable]
            else rows
            for variable in variables_of(shapes[number])
        }
        if metric.is_per_cluster:
            terms = _once_per_cluster(clusters, terms, rows, metric.cap)
        tallies = {
            name: Total("sum", clusters.total(name, number)) for name in _row_tallies(plan, metric)
        }
        tallies["lacks_cluster"] = Total("sum", rows, ~has_cluster)
        tallies |= of_all if number == 0 else {}
        return Units(terms, (rows > 0) & is_kept, None, tallies, metric.per is not None)

    return UnitFrame(clusters, shapes, units, is_shared)


def _once_per_cluster(
    clusters: Frame, sums: dict[int, Vector], rows: Vector, cap: float | None
) -> dict[int, Vector]:
    """The value stays the cluster's total. Its weight and its covariate become its means."""
    terms = {variable: total / clusters.when(rows > 0, rows) for variable, total in sums.items()}
    most = None if cap is None else product(terms.get(DENOMINATOR), cap)
    return terms | {NUMERATOR: _capped(clusters, sums[NUMERATOR], most)}


def check_shared(plan: Plan, units: UnitFrame, shared: int, others: int) -> None:
    """An experiment does without a few clusters that lie in several groups."""
    if shared and plan.is_experiment and shared <= _MOST_SHARED * (shared + others):
        warn_later(
            f"{shared:,} of the {shared + others:,} clusters lie in several arms, and were left "
            "out. Find out how they came to, and drop them first to be rid of this warning."
        )
    elif shared:
        raise _shared_clusters(units, shared, shared + others)


def _shared_clusters(units: UnitFrame, shared: int, every: int) -> ValueError:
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

"""Rows as units, in a query: the twin of `engine.units`.

A value column j has ``top{j}``, which is NULL for a unit that does not count, and ``missing{j}``.
Where the options call for them it has ``bottom{j}``, ``covariate{j}`` and ``covariate_bottom{j}``.
"""

import functools
import operator
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import narwhals.stable.v2 as nw

from pandas_randci.engine.moments import BOTTOM, COVARIATE, COVARIATE_BOTTOM, RESIDUAL

TERMS = {
    RESIDUAL: "top",
    BOTTOM: "bottom",
    COVARIATE: "covariate",
    COVARIATE_BOTTOM: "covariate_bottom",
}
INFINITY = float("inf")
_LARGEST_COUNT = 2.0**53


def any_of(conditions: Iterable[Any]) -> Any:
    return functools.reduce(operator.or_, conditions)


def indicator(condition: Any) -> Any:
    # A literal such as 1.0 would be a decimal in some engines.
    return nw.when(condition).then(1).otherwise(0).cast(nw.Float64)


def product(*factors: Any) -> Any:
    return functools.reduce(operator.mul, [own for own in factors if own is not None])


def over(top: Any, bottom: Any) -> Any:
    """NULL where the bottom is 0, at which some engines would stop."""
    return top / nw.when(bottom != 0).then(bottom)


@dataclass(frozen=True)
class UnitQuery:
    frame: Any
    keys: list[str]
    columns: int
    variables: tuple[int, ...]
    has_counts: bool = False
    checks: tuple[str, ...] = ()
    """Columns that hold a weight or a count where it is not allowed, and else NULL."""


def row_units(
    frame: Any,
    keys: list[str],
    clusters: list[str],
    columns: int,
    options: list[str],
    complete: bool,
) -> UnitQuery:
    """`frame` has the keys, the clusters, ``value{j}`` and the options, as floats without NaN."""
    given = {name: nw.col(name) for name in options}
    per, weights, counts, covariate = map(given.get, ("per", "weights", "counts", "covariate"))
    terms = {}
    if per is not None or weights is not None:
        terms[BOTTOM] = product(per, weights)
    if covariate is not None:
        terms[COVARIATE] = product(covariate, weights)
        terms |= {} if weights is None else {COVARIATE_BOTTOM: weights}
    checks = {}
    if weights is not None:
        checks["bad_weights"] = nw.when(weights < 0).then(weights)
    if counts is not None:
        in_range = nw.when(counts.is_between(0, _LARGEST_COUNT)).then(counts).otherwise(0)
        checks["bad_counts"] = nw.when(in_range.floor() != counts).then(counts)

    chosen = checks | ({} if counts is None else {"counts": counts})
    values = [nw.col(f"value{at}") for at in range(columns)]
    zeros = [own.fill_null(1) == 0 for own in (weights, counts) if own is not None]
    for at, value in enumerate(values):
        needed = [*(values if complete else [value]), *given.values(), *map(nw.col, clusters)]
        is_missing, top = any_of(own.is_null() for own in needed), product(value, weights)
        if given or clusters:
            is_infinite = any_of(own.abs() == INFINITY for own in (value, *given.values()))
            top = nw.when(is_infinite).then(INFINITY).otherwise(top)
        is_used = ~any_of([is_missing, *zeros])
        chosen[f"missing{at}"] = indicator(is_missing & ~any_of(zeros) if zeros else is_missing)
        for variable, term in {RESIDUAL: top, **terms}.items():
            chosen[f"{TERMS[variable]}{at}"] = nw.when(is_used).then(term)
    frame = frame.select(*keys, *clusters, **chosen)
    return UnitQuery(frame, keys, columns, (RESIDUAL, *terms), counts is not None, tuple(checks))


def cluster_units(rows: UnitQuery, clusters: list[str]) -> UnitQuery:
    counts = nw.col("counts") if rows.has_counts else None
    variables = tuple(range(2 * (1 + (COVARIATE in rows.variables))))
    terms, sums = {}, [nw.col(name).min() for name in rows.checks]
    for at in range(rows.columns):
        is_used = ~nw.col(f"top{at}").is_null()
        for variable in variables:
            name = f"{TERMS[variable]}{at}"
            term = nw.col(name) if variable in rows.variables else indicator(is_used)
            terms[name] = product(term, counts)
        sums += [nw.col(f"missing{at}").max(), nw.col(f"top{at}").count().alias(f"used{at}")]
    frame = rows.frame.with_columns(**terms).group_by(*rows.keys, *clusters)
    frame = frame.agg(*sums, *(nw.col(name).sum() for name in terms)).with_columns(
        nw.when(nw.col(f"used{at}") > 0).then(nw.col(f"top{at}")).alias(f"top{at}")
        for at in range(rows.columns)
    )
    return replace(rows, frame=frame, variables=variables, has_counts=False)


def unit_means(units: UnitQuery, clusters: list[str]) -> UnitQuery:
    """Each cluster's own ratio as a plain value: NULL for 0/0, and infinite for any other x/0."""
    means = {}
    for at in range(units.columns):
        top, bottom = nw.col(f"top{at}"), nw.col(f"bottom{at}")
        is_infinite = (top == INFINITY) | ((bottom == 0) & (top != 0))
        means[f"top{at}"] = nw.when(is_infinite).then(INFINITY).otherwise(over(top, bottom))
    missing = [f"missing{at}" for at in range(units.columns)]
    frame = units.frame.select(*units.keys, *clusters, *missing, *units.checks, **means)
    return replace(units, frame=frame, variables=(RESIDUAL,))


def paired_units(
    means: UnitQuery, clusters: list[str], segment_levels: int, reference: list[Any] | None
) -> UnitQuery:
    """Each unit's difference from its twin in the reference, or else in every other group.

    The keys are the group's, and then the other group's without the segment.
    """
    shared, arms = [*means.keys[:segment_levels], *clusters], means.keys[segment_levels:]
    tops = [f"top{at}" for at in range(means.columns)]
    others = means.frame
    if reference is not None:
        others = others.filter(nw.col(arm) == key for arm, key in zip(arms, reference, strict=True))
    others = others.select(
        *shared, *(nw.col(name).alias(f"other_{name}") for name in (*arms, *tops))
    )
    joined = means.frame.join(others, on=shared)
    joined = joined.filter(any_of(nw.col(arm) != nw.col(f"other_{arm}") for arm in arms))
    chosen: dict[str, Any] = {}
    for at, name in enumerate(tops):
        own, other = nw.col(name), nw.col(f"other_{name}")
        gap = nw.when((own == INFINITY) | (other == INFINITY)).then(INFINITY).otherwise(own - other)
        is_used = ~own.is_null() & ~other.is_null()
        chosen[name] = nw.when(is_used).then(gap)
        chosen[f"covariate{at}"] = nw.when(is_used).then(other)
        chosen[f"missing{at}"] = nw.col(f"missing{at}")
    keys = [*means.keys, *(f"other_{arm}" for arm in arms)]
    return UnitQuery(joined.select(*keys, **chosen), keys, means.columns, (RESIDUAL, COVARIATE))

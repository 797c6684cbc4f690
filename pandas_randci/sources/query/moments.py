"""The query that gives each group's `Moments` as one row.

Raw powers would cancel, so each unit first gets its group's origin and sizes.
"""

from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

from pandas_randci.common.arrays import Floats
from pandas_randci.engine.moments import COVARIATE, RESIDUAL, Exponents, Moments, all_exponents
from pandas_randci.sources.columns.values import to_floats
from pandas_randci.sources.query.units import INFINITY, TERMS, UnitQuery, indicator, over, product
from pandas_randci.sources.rows import Table


def moments_query(units: UnitQuery, by_window: bool) -> Any:
    frame = _with_group_sums(units, by_window)
    scaled, kept = {}, {}
    for at in range(units.columns):
        for variable in units.variables:
            name, term = f"{TERMS[variable]}{at}", _term(variable, at)
            if variable in (RESIDUAL, COVARIATE):
                kept[f"origin_{name}"] = origin = _origin(units, variable, at)
                kept[f"mass_{name}"] = nw.col(f"mass_{name}")
                term = term - product(origin, _bottom(units, variable, at))
            size = nw.col(f"size_{name}")
            kept[f"size_{name}"] = size
            scaled[name] = over(term, nw.when(size < INFINITY).then(size)).fill_null(0)
        kept[f"total{at}"] = nw.col(f"signed_top{at}")
        kept[f"missing{at}"] = nw.col(f"missing{at}")
        scaled[f"count{at}"] = product(
            indicator(~_term(RESIDUAL, at).is_null()), _counts(units)
        ).fill_null(0)
    frame = frame.select(*units.keys, *units.checks, **scaled, **kept)
    sums = [
        _product_of(exponents, at).sum().alias(_name_of(exponents, at))
        for at in range(units.columns)
        for exponents in all_exponents(list(units.variables))
    ]
    sums += [nw.col(name).max() for name in (*kept, *units.checks)]
    return _grouped(frame, units.keys, sums)


def read_moments(result: Table, variables: tuple[int, ...], at: int) -> Moments:
    def numbers(name: str) -> Floats:
        values = to_floats(result.column("", name))
        return np.where(np.isnan(values), 0.0, values)

    def by_variable(prefix: str, among: tuple[int, ...]) -> dict[int, Floats]:
        return {own: numbers(f"{prefix}_{TERMS[own]}{at}") for own in among if own in variables}

    sizes, residuals = by_variable("size", variables), (RESIDUAL, COVARIATE)
    # Only a plain column has a mean to report when it holds an infinite value.
    total = to_floats(result.column("", f"total{at}")) if variables == (RESIDUAL,) else np.nan
    return Moments(
        has_missing=numbers(f"missing{at}") > 0,
        infinite=np.where(np.isinf(sizes[RESIDUAL]), total, 0.0),
        origins=_finite(by_variable("origin", residuals)),
        masses=_finite(by_variable("mass", residuals)),
        sizes=_finite(sizes),
        powers={own: numbers(_name_of(own, at)) for own in all_exponents(list(variables))},
    )


def _finite(by_variable: dict[int, Floats]) -> dict[int, Floats]:
    return {own: np.where(np.isinf(values), 0.0, values) for own, values in by_variable.items()}


def _term(variable: int, at: int) -> Any:
    return nw.col(f"{TERMS[variable]}{at}")


def _bottom(units: UnitQuery, residual: int, at: int) -> Any:
    return _term(residual + 1, at) if residual + 1 in units.variables else None


def _counts(units: UnitQuery) -> Any:
    return nw.col("counts") if units.has_counts else None


def _with_group_sums(units: UnitQuery, by_window: bool) -> Any:
    terms, sums = {}, {}
    for at in range(units.columns):
        is_used = ~_term(RESIDUAL, at).is_null()
        for variable in units.variables:
            name, term = f"{TERMS[variable]}{at}", _term(variable, at)
            terms[f"unit_size_{name}"] = term.abs()
            sums[f"size_{name}"] = nw.col(f"unit_size_{name}").max()
            if variable not in (RESIDUAL, COVARIATE):
                continue
            bottom = _bottom(units, variable, at)
            if bottom is None:
                sums[f"lowest_{name}"], sums[f"highest_{name}"] = term.min(), term.max()
                mass = indicator(is_used)
            else:  # As in `engine.moments`, with the signs of the bottoms taken out.
                term, mass = term * (indicator(bottom > 0) - indicator(bottom < 0)), bottom.abs()
            for prefix, own in {"signed": term, "mass": mass}.items():
                terms[f"unit_{prefix}_{name}"] = product(own, _counts(units))
                sums[f"{prefix}_{name}"] = nw.col(f"unit_{prefix}_{name}").sum()
    frame, keys = units.frame.with_columns(**terms), units.keys
    named = [own.alias(name) for name, own in sums.items()]
    if by_window:
        return frame.with_columns(own.over(*keys) if keys else own for own in named)
    how = {"on": keys} if keys else {"how": "cross"}
    return units.frame.join(_grouped(frame, keys, named), **how)


def _origin(units: UnitQuery, residual: int, at: int) -> Any:
    name = f"{TERMS[residual]}{at}"
    origin = over(nw.col(f"signed_{name}"), nw.col(f"mass_{name}")).fill_null(0)
    if _bottom(units, residual, at) is not None:
        return origin
    # Rounding must not put the mean of equal values beside them.
    lowest, highest = nw.col(f"lowest_{name}"), nw.col(f"highest_{name}")
    return nw.when(lowest == highest).then(lowest).otherwise(origin)


def _product_of(exponents: Exponents, at: int) -> Any:
    factors = [
        _term(variable, at) for variable, power in enumerate(exponents) for _ in range(power)
    ]
    return product(nw.col(f"count{at}"), *factors)


def _name_of(exponents: Exponents, at: int) -> str:
    return f"power{at}_{''.join(map(str, exponents))}"


def _grouped(frame: Any, keys: list[str], sums: list[Any]) -> Any:
    return frame.group_by(*keys).agg(*sums) if keys else frame.select(*sums)

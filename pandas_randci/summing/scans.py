"""From units to each group's `Moments`, in one scan unless that loses precision.

Power sums about any origin give the central ones, and only the rounding differs. So a first scan
sums them as they are. Where that cancels or overflows, a second gives each unit its group's origin
and sizes first, and every figure then comes from that one.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats, Ints, Mask
from pandas_randci.common.checks import check_table_size
from pandas_randci.engine.moments import (
    COVARIATE,
    DEGREE,
    DENOMINATOR,
    NUMERATOR,
    Denominators,
    Moments,
    all_exponents,
    divisor_for,
    exponents_of,
    finite_or_zero,
    is_final,
    multiply,
    variables_of,
)
from pandas_randci.sources.backend import Frame, Products, Total, Vector, unsteady
from pandas_randci.sources.keys.groups import count_of, merge_keys
from pandas_randci.summing.units import UnitFrame, Units, product

# By how much a sum of squares may cancel. The fourth powers lose the square of that: at most 6 of
# 16 digits. Taking out a covariate cancels further.
_MOST_LOSS, _MOST_LOSS_WITH_COVARIATE = 1e3, 50.0
# Between these sizes, no fourth power that matters overflows or vanishes.
_LEAST_SIZE, _MOST_SIZE = 1e-50, 1e50
# A larger term could overflow the sum behind an origin, and is left out of it.
_MOST_SUMMAND = 1e290
# With four variables there are 70 products. Centred first, they need only 24.
_MOST_RAW_PRODUCTS = 35
# In standard deviations, how near its estimate an origin must be for those 24 to do.
_NEAR = 1e-9


@dataclass(frozen=True)
class GroupMoments:
    """It grows with the groups, and not with the rows."""

    keys: pd.Index | None
    metrics: list[Moments]
    has_rows: bool

    @classmethod
    def merged(cls, parts: list["GroupMoments"]) -> "GroupMoments":
        groups = merge_keys([part.keys for part in parts])
        check_table_size(len(groups), len(parts[0].metrics))
        if len(parts) == 1 and np.array_equal(groups.codes, np.arange(len(groups.codes))):
            return replace(parts[0], keys=groups.keys)
        by_metric = zip(*(part.metrics for part in parts), strict=True)
        metrics = [Moments.merged(moments, groups.codes, len(groups)) for moments in by_metric]
        return cls(groups.keys, metrics, any(part.has_rows for part in parts))

    def __len__(self) -> int:
        return count_of(self.keys)

    @property
    def counts(self) -> list[Ints]:
        return [moments.n for moments in self.metrics]


def scan(units: UnitFrame, degree: int) -> GroupMoments:
    """`degree` is the highest power that the method uses."""
    widest = max(map(variables_of, units.denominators), key=len)
    # Batches of arrays must merge, which takes all the products.
    if units.frame.is_query and len(all_exponents(widest, degree)) > _MOST_RAW_PRODUCTS:
        found = _centred_scan(units, degree, final_only=True)
        is_precise = all(map(_is_centred, found.metrics))
    else:
        found, is_precise = _raw_scan(units, degree)
    if is_precise:
        return found
    again = _centred_scan(units, degree, final_only=False)
    if not any(map(np.any, again.counts)):
        raise unsteady()
    return again


def _raw_scan(units: UnitFrame, degree: int) -> tuple[GroupMoments, bool]:
    def sums(number: int, metric: Units) -> dict[str, Any]:
        exponents = all_exponents(list(metric.terms), degree)
        products = Products(metric.terms, exponents, metric.repeats, metric.is_used, is_raw=True)
        return {"products": products, **_tallies(units, metric)}

    found, metrics, is_precise = units.frame.totals(units.jobs(sums)), [], True
    for denominators, totals in zip(units.denominators, found.by_job, strict=True):
        moments, is_lost = _about_own_origins(_read(denominators, totals, is_scaled=False), totals)
        metrics.append(moments)
        is_precise &= not is_lost.any()
    return GroupMoments(found.keys, metrics, found.has_rows), is_precise


def _tallies(units: UnitFrame, metric: Units) -> dict[str, Total]:
    if not metric.may_be_empty:
        return dict(metric.tallies)
    is_empty = (metric.terms[NUMERATOR] == 0) & (metric.terms[DENOMINATOR] == 0)
    is_empty = is_empty & _is_used(units.frame, metric)
    return {**metric.tallies, "empty": Total("sum", metric.repeats, is_empty)}


def _read(denominators: Denominators, totals: dict[Any, Floats], is_scaled: bool) -> Moments:
    count, variables = finite_or_zero(totals[exponents_of()]), variables_of(denominators)
    lowest, highest = (
        {variable: np.where(count > 0, totals[end, variable], 0.0) for variable in variables}
        for end in ("lowest", "highest")
    )
    sizes = {variable: np.maximum(-lowest[variable], highest[variable]) for variable in variables}
    is_finite = np.isfinite(list(sizes.values())).all(axis=0)
    sizes = {variable: finite_or_zero(size) for variable, size in sizes.items()}
    taken = (exponents for exponents in all_exponents(variables, DEGREE) if exponents in totals)
    has_sums = (count > 0) & is_finite
    powers = {exponents: np.where(has_sums, totals[exponents], 0.0) for exponents in taken}
    powers[exponents_of()] = count
    for variable in () if is_scaled else variables:
        powers = multiply(powers, variable, 1 / divisor_for(sizes[variable]))

    tallies = {name: finite_or_zero(total) for name, total in totals.items() if type(name) is str}
    is_negative = (lowest[NUMERATOR] < 0) | (lowest.get(DENOMINATOR, 0.0) < 0)
    tallies["negative"] = is_negative.astype(np.float64)
    # Only a plain column has a mean to report when it holds an infinite value.
    mean = lowest[NUMERATOR] + highest[NUMERATOR] if len(variables) == 1 else np.nan
    is_defined = np.isfinite(sum(powers.values())) & (tallies.get("undefined", 0.0) == 0)
    infinite = np.where(is_finite, np.where(is_defined, 0.0, np.nan), mean)
    origins = {
        numerator: finite_or_zero(totals.get(("origin", numerator), 0 * count))
        for numerator in denominators
    }
    return Moments(denominators, tallies, infinite, origins, sizes, powers)


def _about_own_origins(raw: Moments, totals: dict[Any, Floats]) -> tuple[Moments, Mask]:
    """About the least-squares origins, and the groups that lose too much on the way there."""
    moments, is_lost = raw, np.zeros(len(raw.infinite), bool)
    for size in raw.sizes.values():
        is_lost |= (size > _MOST_SIZE) | ((size > 0) & (size < _LEAST_SIZE))
    most_loss = _MOST_LOSS_WITH_COVARIATE if COVARIATE in raw.denominators else _MOST_LOSS
    for numerator, denominator in raw.denominators.items():
        slope = raw.sum_of(numerator, denominator) / raw.sum_of(denominator, denominator)
        moments = moments.shifted(numerator, slope)
        # Units that are all alike have no residuals, whatever the rounding says.
        ratio = _only_value(totals, numerator) / _only_value(totals, denominator)
        if (are_alike := np.isfinite(ratio)).any():
            origin = np.where(are_alike, ratio, moments.origins[numerator])
            powers = multiply(moments.powers, numerator, 1.0 - are_alike)
            moments = replace(moments, origins=moments.origins | {numerator: origin}, powers=powers)
        before, after = (sums.sum_of(numerator, numerator) for sums in (raw, moments))
        is_lost |= ~are_alike & (before > most_loss * after)
    return moments, is_lost


def _only_value(totals: dict[Any, Floats], variable: int | None) -> Floats:
    """NaN for a group whose units differ in this variable."""
    if variable is None:
        return np.ones(1)
    lowest = totals["lowest", variable]
    return np.where(lowest == totals["highest", variable], lowest, np.nan)


def _is_centred(moments: Moments) -> bool:
    for numerator in moments.denominators:
        spread = np.sqrt(moments.sum_of() * moments.sum_of(numerator, numerator))
        if ((np.abs(moments.sum_of(numerator)) > _NEAR * spread) & (moments.n > 1)).any():
            return False
    return True


def _centred_scan(units: UnitFrame, degree: int, final_only: bool) -> GroupMoments:
    frame = units.frame.with_group_totals(
        units.jobs(
            lambda number, metric: _locating(units.frame, units.denominators[number], metric)
        )
    )

    def sums(number: int, metric: Units) -> dict[Any, Any]:
        denominators, scaled = units.denominators[number], {}
        asked: dict[Any, Any] = _tallies(units, metric)
        for variable, term in metric.terms.items():
            lowest, highest = (frame.total(f"{end}{variable}", number) for end in ("min", "max"))
            asked["lowest", variable] = Total("max", lowest)
            asked["highest", variable] = Total("max", highest)
            # Halves, since the distance between two floats may not be one.
            size, term = frame.when(0 - lowest > highest, 0 - lowest, highest) / 2, term / 2
            if variable in denominators:
                origin, below = _origin(frame, number, variable), denominators[variable]
                if below is None:  # Rounding must not put the mean of equal values beside them.
                    origin = frame.when(origin > highest, highest, origin)
                    origin = frame.when(origin < lowest, lowest, origin)
                asked["origin", variable] = Total("max", origin)
                term = term - product(origin / 2, below and metric.terms[below])
            scaled[variable] = term / frame.when(size > 0, size, 1)
        exponents = all_exponents(list(scaled), degree)
        exponents = list(filter(is_final, exponents)) if final_only else exponents
        products = Products(scaled, exponents, metric.repeats, _is_used(frame, metric))
        return asked | {"products": products}

    found = frame.totals(units.jobs(sums))
    by_metric = zip(units.denominators, found.by_job, strict=True)
    metrics = [_read(denominators, totals, is_scaled=True) for denominators, totals in by_metric]
    return GroupMoments(found.keys, metrics, found.has_rows)


def _is_used(frame: Frame, metric: Units) -> Vector:
    return ~frame.is_missing(metric.terms[NUMERATOR]) if metric.is_used is None else metric.is_used


def _locating(frame: Frame, denominators: Denominators, metric: Units) -> dict[str, Total]:
    """The totals that give a group's origins and sizes."""
    is_used, asked = _is_used(frame, metric), {}
    for variable, term in metric.terms.items():
        asked[f"min{variable}"] = Total("min", term, is_used)
        asked[f"max{variable}"] = Total("max", term, is_used)
    for numerator, denominator in denominators.items():
        above, below = metric.terms[numerator], None
        above = frame.when(frame.size(above) < _MOST_SUMMAND, above, 0)
        if denominator is not None:
            # With the signs taken out, denominators that cancel cannot send the origin far off.
            below = frame.size(metric.terms[denominator])
            above = frame.when(metric.terms[denominator] < 0, 0 - above, above)
        asked[f"above{numerator}"] = Total("sum", product(above, metric.repeats), is_used)
        asked[f"below{numerator}"] = Total("sum", product(below, metric.repeats), is_used)
    return asked


def _origin(frame: Frame, number: int, numerator: int) -> Vector:
    above, below = (frame.total(f"{side}{numerator}", number) for side in ("above", "below"))
    return frame.when(below > 0, above / frame.when(below > 0, below), 0)

"""`power`: planning an experiment from earlier data."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pandas_randci.calls.arguments import recorded, recorded_covariate
from pandas_randci.calls.power_samples import Resamples
from pandas_randci.calls.power_search import MOST_LIFT, MOST_UNITS, Planner, sides_of, treated_size
from pandas_randci.common.arrays import Floats
from pandas_randci.common.checks import (
    Seed,
    check_count,
    check_level,
    check_number,
    choose_seed,
    must,
)
from pandas_randci.common.messages import Message, function, joined, listed
from pandas_randci.common.warnings import public_call, unwarned, warn_later
from pandas_randci.engine.moments import DEGREE, NUMERATOR
from pandas_randci.engine.pseudo_values import PseudoValues, centred
from pandas_randci.engine.streams import root_stream
from pandas_randci.methods.base import DifferenceMethod, Method
from pandas_randci.methods.contrasts import status_of
from pandas_randci.methods.ends import Status, Tails
from pandas_randci.methods.registry import choose_method
from pandas_randci.sources.opening import open_in_memory
from pandas_randci.sources.options import Options
from pandas_randci.summing.cautions import warn_of_dropped_rows
from pandas_randci.summing.scans import scan
from pandas_randci.summing.summaries import units_of
from pandas_randci.summing.units import Units, values_of

_USUAL_POWER = 0.8
_MOST_RATIO = 1_000
_REASONS = {
    "unreachable": Message(
        "the lift is next to 0, lies on the side that {alternative=} does not test or takes a rate "
        "past 1, or {n=} is too small for any lift to have that power"
    ),
    "constant": "the values are all equal, or the covariate explains them in full",
    "too_few": "the data has fewer than two units",
    "non_finite": "an infinite value, or a denominator that sums to 0",
}
_DTYPES: dict[str, Any] = {
    "n": "Int64",
    "n_treated": "Int64",
    "lift": float,
    "power": float,
    "status": pd.CategoricalDtype(["ok", *_REASONS]),
}


class _Design(NamedTuple):
    """NaN stands for what is not known."""

    n: float
    lift: float
    power: float


@public_call
def power(
    data: Any,
    columns: Any = None,
    *,
    n: int | Sequence[int] | None = None,
    lift: float | Sequence[float] | None = None,
    power: float | Sequence[float] | None = None,
    ratio: float = 1,
    cluster: Any = None,
    method: str | Method = "moderated",
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    rng: Seed = 0,
) -> pd.DataFrame:
    """Plan an experiment from earlier data: its size, the smallest lift it shows, or its power.

    It solves for the one of `n`, `lift` and `power` that is left out. Both arms are drawn from the
    data's units, and tested as `experiment` would. Once the arms are so large that their means are
    normal, the method's formula takes over. The plan knows only the values that the data holds, so
    use as much data as you have, from a period as long as the experiment.

    Parameters
    ----------
    data : data in memory
    columns : label, `Metric` or a list of them, optional
    n : int or list of int, optional
        The units in the reference arm: rows that have a value, or clusters.
    lift : float or list of float, optional
        0.05 means +5%. It multiplies the metric's values after any cap, so it is the lift that
        `experiment` estimates; a rise of 5% before the cap is a smaller one. The denominator and
        the covariate stay as they are. For a column of 0 and 1 it multiplies the rate. When solved
        for, it is a rise, or with ``alternative="less"`` a fall.
    power : float or list of float, optional
        The chance of a p-value below 1 − `confidence_level`; 0.8 unless `n` and `lift` are given.
    ratio : float
        The treated arm's size over the reference's.
    cluster, method, confidence_level, alternative
        As for `experiment`.
    rng : int, Generator or None
        Fixed by default, so that a call always gives the same plan.

    Returns
    -------
    DataFrame
        ``n, n_treated, lift, power, status``, with a row for each metric and each combination of
        the values given. Where no experiment meets the target, the status is ``unreachable`` and
        the answer is missing.

    Examples
    --------
    >>> last_month = pd.DataFrame({"converted": [1] * 100 + [0] * 900})
    >>> last_month.randci.power("converted", lift=[0.02, 0.05])
                    n  n_treated  lift  power status
    column
    converted  355178     355178  0.02    0.8     ok
    converted   57295      57295  0.05    0.8     ok
    """
    label, chosen = choose_method(method)
    if not isinstance(chosen, DifferenceMethod):
        raise ValueError(
            Message(
                "{method=} compares no groups. Use {'moderated'}, {'calibrated'} or {'t'}.",
                method=label,
            )
        )
    level, tails, seed = check_level(confidence_level), Tails(alternative), choose_seed(rng)
    designs = _designs(n, lift, power, level)
    ratio = _checked_ratio(ratio)
    options = Options(columns=columns, cluster=cluster, compares_groups=True)
    source = open_in_memory(data, options, "power")
    if source.is_grouped:
        raise TypeError(
            Message(
                "{call} takes no groups. Pass the rows of one group, or all rows ungrouped.",
                call=function("power"),
            )
        )
    plan, units = source.plan, units_of(source)
    populations = [centred(moments) for moments in scan(units, DEGREE).metrics]
    warn_of_dropped_rows(plan, [population.tallies for population in populations])
    sums = [PseudoValues(population).sums() for population in populations]
    chosen._warn_of_signs(plan.layout.columns, sums)

    rows = []
    for number, population in enumerate(populations):
        sides = sides_of(chosen, population, population)
        status = Status(status_of(chosen, sides, skipna=True).item())
        if status != Status.ok:
            rows += [_row(design, ratio, status.name) for design in designs]
            continue
        terms = _used_terms(units.units(number))
        planner = Planner(
            Resamples(population, terms, root_stream("power", seed)),
            _rate(values_of(plan.metrics[number], source.rows), terms[NUMERATOR]),
            chosen._for_signs(bool(sums[number].has_negative.any())),
            tails,
            level,
            ratio,
        )
        with unwarned():  # What befalls a resample is part of the power.
            solved = [_solved(planner, design) for design in designs]
        rows += [_row(one, ratio, "unreachable" if np.isnan(one).any() else "ok") for one in solved]

    index = plan.layout.columns.repeat(len(designs)).rename("column")
    table = pd.DataFrame(rows, index, list(_DTYPES)).astype(_DTYPES)
    table.attrs.update(recorded(label, level, seed, False, options))
    table.attrs["covariate"] = recorded_covariate(plan)
    _warn_of_statuses(table["status"])
    return table


def _designs(n: Any, lift: Any, power: Any, level: float) -> list[_Design]:
    if n is None and lift is None:
        raise ValueError(
            Message(
                "Give {lift=0.05} to find the size that shows a rise of 5%, or {n=10000} to find "
                "the smallest lift that so many units show."
            )
        )
    if n is not None and lift is not None:
        if power is not None:
            raise ValueError(
                Message("Any two of {n=}, {lift=} and {power=} fix the third. Leave out one.")
            )
    elif power is None:
        power = _USUAL_POWER
    combinations = itertools.product(
        _each("n", n, lambda size: check_count("n", size, 2, MOST_UNITS)),
        _each("lift", lift, _checked_lift),
        _each("power", power, lambda chance: _checked_power(chance, level)),
    )
    return list(itertools.starmap(_Design, combinations))


def _each(name: str, given: Any, check: Callable[[Any], float]) -> list[float]:
    if given is None:
        return [math.nan]
    values = list(given) if pd.api.types.is_list_like(given) else [given]
    if not values:
        raise ValueError(Message("{name!a} is empty. Give at least one value.", name=name))
    return list(map(check, values))


def _checked_lift(given: Any) -> float:
    if not -1 < (lift := check_number("lift", given)) <= MOST_LIFT:
        wanted = f"be above -1 and at most {MOST_LIFT:,.0f}"
        raise ValueError(must("lift", wanted, given) + " A fall of 5% is -0.05.")
    return lift


def _checked_power(given: Any, level: float) -> float:
    if not round(1 - level, 12) < (power := check_number("power", given)) < 1:
        wanted = f"lie between the chance of a false alarm, {1 - level:g}, and 1"
        raise ValueError(must("power", wanted, given) + " A power of 80% is 0.8.")
    return power


def _checked_ratio(given: Any) -> float:
    if not 1 / _MOST_RATIO <= (ratio := check_number("ratio", given)) <= _MOST_RATIO:
        wanted = f"lie between {1 / _MOST_RATIO} and {_MOST_RATIO:,}"
        raise ValueError(must("ratio", wanted, given) + " For equal arms it is 1.")
    return ratio


def _used_terms(units: Units) -> dict[int, Floats]:
    is_used = ~np.isnan(units.terms[NUMERATOR]) if units.is_used is None else units.is_used
    return {variable: term[is_used] for variable, term in units.terms.items()}


def _rate(of_rows: Floats, of_units: Floats) -> float | None:
    """The share of ones, if the rows or the clusters' totals hold only 0 and 1."""
    both = of_rows[~np.isnan(of_rows)], of_units
    rates = (float(values.mean()) for values in both if ((values == 0) | (values == 1)).all())
    return max(rates, default=None)


def _solved(planner: Planner, design: _Design) -> _Design:
    if math.isnan(design.n):
        return design._replace(n=planner.least_n(design.lift, design.power))
    if math.isnan(design.lift):
        return design._replace(lift=planner.least_lift(int(design.n), design.power))
    return design._replace(power=planner.power(int(design.n), design.lift))


def _row(design: _Design, ratio: float, status: str) -> tuple[Any, ...]:
    n_treated = math.nan if math.isnan(design.n) else treated_size(int(design.n), ratio)
    return design.n, n_treated, design.lift, design.power, status


def _warn_of_statuses(statuses: "pd.Series[Any]") -> None:
    causes = [
        Message("{status} for {labels} ({why})", status=status, labels=listed(labels), why=why)
        for status, why in _REASONS.items()
        if len(labels := statuses.index[statuses == status].unique())
    ]
    if causes:
        warn_later("Some plans have no answer. The status is " + joined("; ", causes) + ".")

"""Clusters matched across groups, for ``paired=``: each gives the difference of its two means."""

import functools
import sys
from dataclasses import replace
from typing import Any

import numpy as np

from pandas_randci.common.arrays import ROUNDING
from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.moments import (
    COVARIATE,
    DENOMINATOR,
    NUMERATOR,
    Denominators,
    finite_or_zero,
)
from pandas_randci.sources.backend import GroupTotals, Job, Total, Vector, of_reference
from pandas_randci.sources.references import ChoosePairs, Pairs
from pandas_randci.summing.scans import GroupMoments
from pandas_randci.summing.units import UnitFrame, Units


def match(clusters: UnitFrame, choose: ChoosePairs) -> tuple[UnitFrame, Pairs, GroupTotals]:
    """The differences, with the reference's side as their covariate, and each group's totals."""
    frame, numbers = clusters.frame, range(len(clusters.denominators))
    columns: dict[str, Vector] = {}
    jobs: list[Job] = []
    for number in numbers:
        units = clusters.units(number)
        mean, is_used = units.terms[NUMERATOR], units.is_used
        if (below := units.terms.get(DENOMINATOR)) is not None:
            # 0/0 says nothing. Any other ratio without a value leaves its pair undefined.
            is_used = is_used & ((below != 0) | (mean != 0))
            mean = mean / frame.when(
                (below != 0) & (frame.size(below) <= sys.float_info.max), below
            )
        columns |= {f"mean{number}": mean, f"used{number}": frame.when(is_used, 1, 0)}
        asked = {"units": Total("sum", where=is_used), "least": Total("min", mean, is_used)}
        jobs.append(functools.partial(dict, units.tallies | asked))
    both, pairs, alone = frame.matched(columns, jobs, choose)

    def differences(number: int) -> Units:
        mean, other, used, other_used = (
            both.column(side)
            for name in (f"mean{number}", f"used{number}")
            for side in (name, of_reference(name))
        )
        is_used = (used > 0) & (other_used > 0)
        is_undefined = is_used & (both.is_missing(mean) | both.is_missing(other))
        tallies = {"undefined": Total("sum", where=is_undefined)}
        is_noise = both.size(mean - other) < ROUNDING * both.size(other)
        gap = both.when(is_noise, 0, mean - other)
        return Units({NUMERATOR: gap, COVARIATE: other}, is_used, None, tallies)

    shape: Denominators = {NUMERATOR: None, COVARIATE: None}
    return UnitFrame(both, [shape] * len(numbers), differences), pairs, alone


def with_tallies_of_both(matched: GroupMoments, pairs: Pairs, alone: GroupTotals) -> GroupMoments:
    """What either group misses, its pair misses too. Warns of the units without a match."""
    metrics = []
    for moments, totals in zip(matched.metrics, alone.by_job, strict=True):
        by_group: dict[str, Any] = {**totals, "negative": totals["least"] < 0}
        tallies = {}
        for name, total in by_group.items():
            padded = np.append(finite_or_zero(total), 0.0)  # For a segment without the reference.
            tallies[name] = padded[pairs.group] + padded[pairs.reference]
        warn_later(
            Message(
                "{count} unit(s) of {paired=} have a value in only one of the two groups, and were "
                "dropped. Each comparison and column counts its own."
            ),
            int((tallies["units"] - 2 * moments.n).sum()),
        )
        metrics.append(replace(moments, tallies=tallies))
    return replace(matched, metrics=metrics)

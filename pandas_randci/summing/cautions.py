"""Warnings of results that are right by the formula, but would mislead."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from pandas_randci.common.arrays import Floats
from pandas_randci.common.messages import Message, argument, joined
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.moments import DENOMINATOR, Moments
from pandas_randci.sources.plan import Input, Plan

_LEAST_UNITS_TO_DOMINATE = 5
_FIXES = {
    "covariate": "fill it with one constant, such as 0, since new users have no history",
    "cluster": "give each such row a value of its own if it is a unit by itself",
    "paired": "fill in whose rows they are",
    "columns": "fill it with 0 if that is what a blank means",
}
_USUAL_FIX = "fill in what you know"


def warn_of_dropped_rows(plan: Plan, by_metric: Sequence[dict[str, Floats]]) -> None:
    """From each metric's tallies. Metrics mostly lose the same rows, so the most of any counts."""
    if not plan.skipna:  # The status tells of them.
        return
    by_input, most = Counter[str](), Counter[tuple[str, str]]()
    for tallies in by_metric:
        for name in (name for name in tallies if name.startswith("lacks_")):
            by_input[name] = max(by_input[name], int(np.nansum(tallies[name])))
    for name, lacking in (plan.inputs | {"cluster": plan.cluster}).items():
        if (rows := by_input[f"lacks_{name}"]) and lacking is not None:
            cause = _described(lacking), _FIXES.get(lacking.argument, _USUAL_FIX)
            most[cause] = max(most[cause], rows)
    causes = [
        Message("{rows:,} row(s) lack {what}: {fix}", rows=rows, what=what, fix=fix)
        for (what, fix), rows in most.items()
    ]
    if causes:
        warn_later(
            "Some rows were left out. "
            + joined(". ", causes[:10])
            + ". To leave them out without this warning, drop them first."
        )


def _described(lacking: Input) -> Message:
    if lacking.argument == "columns":
        return Message(
            "{label!r} beside a positive denominator, which is then not counted either",
            label=lacking.label,
        )
    option = argument(lacking.argument)
    if lacking.label is None:
        return Message("a value for {option}", option=option)
    return Message("{label!r}, the column of {option}", label=lacking.label, option=option)


def warn_of_dominant_units(metrics: Sequence[Moments]) -> None:
    count = 0
    for moments in metrics:
        if DENOMINATOR in moments.sizes:  # Scaled so that the largest is 1.
            total = np.abs(moments.sum_of(DENOMINATOR)) + 1e-9
            is_held = (total >= 1) & (total < 2)
            units = moments.n - moments.tally("empty")
            count += int(np.count_nonzero(is_held & (units >= _LEAST_UNITS_TO_DOMINATE)))
    if count:
        warn_later(
            f"In {count:,} group(s), one unit holds over half of the denominator (the weights, the "
            "rows or the totals divided by). The estimate is mostly that unit's, and the interval "
            "is too short. Limit the largest weights, or average each unit's own mean so that all "
            "count equally."
        )

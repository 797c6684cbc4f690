"""`difference`: one group's mean minus another's."""

from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.checks import Seed, check_flag, check_level, choose_seed, suggest
from pandas_randci.methods.base import DifferenceMethod, Method
from pandas_randci.methods.ends import Sides
from pandas_randci.methods.registry import choose_method
from pandas_randci.methods.status import Status, classify
from pandas_randci.results.tables import Fields, build_table, described
from pandas_randci.results.warnings import public_call
from pandas_randci.sources.columns.choosing import UnknownLabelError
from pandas_randci.sources.keys.registry import find_key
from pandas_randci.sources.opening import open_source


@public_call
def difference(
    data: Any,
    columns: Any = None,
    *,
    by: Any = None,
    reference: Any,
    method: str | Method = "signflip",
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    simultaneous: bool = False,
    skipna: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """The mean of each other group minus that of the reference group, with a test of 0.

    The groups must be independent. Their centres subtract, their squared errors add, and the
    skewness left in the difference is corrected as in `interval`, whose arguments these are.

    Parameters
    ----------
    by : required unless `data` is a groupby
    reference : key
        The group to subtract; a tuple when there are several keys.
    method : {"signflip", "hall", "t"} or SignFlip
        "t" is Welch's.

    Returns
    -------
    DataFrame
        ``n, n_reference, difference, low, high, pvalue, status``. `difference` is that of the
        plain means. With `simultaneous`, the p-values are adjusted along with the intervals.

    Examples
    --------
    >>> df = pd.DataFrame({"arm": ["old", "new"] * 4, "spend": [1, 4, 2, 9, 2, 5, 3, 6]})
    >>> df.randci.difference(by="arm", reference="old", method="t").round(2)
                n  n_reference  difference   low  high  pvalue status
    arm column
    new spend   4            4         4.0  0.74  7.26    0.03     ok
    """
    label, chosen = choose_method(method)
    if not isinstance(chosen, DifferenceMethod):
        raise ValueError(f"method={label!r} has no difference. Use 'signflip', 'hall' or 't'.")
    level, sides = check_level(confidence_level), Sides(alternative, simultaneous)
    skipna, seed = check_flag("skipna", skipna), choose_seed(rng)
    source = open_source(data, columns, by)
    if not source.is_grouped:
        raise ValueError("difference compares groups. Name their key with by=.")
    summary = source.summarize(chosen._request(seed))
    assert summary.keys is not None
    base = _position_of(reference, summary.keys)
    others = np.delete(np.arange(len(summary.keys)), base)
    rows = len(others) * len(summary.sums)
    blocks: list[Fields] = []
    for sums in summary.sums:
        bases = np.full(len(others), base)
        each, means = classify(sums, chosen._usable(sums.n), skipna), described(sums, skipna)[0]
        status, gap = np.maximum(each[others], each[bases]), means[others] - means[bases]
        # One constant side still leaves the difference an error.
        status[(status == Status.constant) & (each[others] != each[bases])] = Status.ok
        pivot = chosen._difference(sums.take(others), sums.take(bases))
        ends = sides.settle(*pivot.ends(sides.tail(level, rows)), gap, status)
        blocks.append(
            {
                "n": sums.n[others],
                "n_reference": sums.n[bases],
                "difference": gap,
                "low": ends.low,
                "high": ends.high,
                "pvalue": sides.test(pivot, 0.0, gap, status, rows).pvalue,
                "status": status,
            }
        )
    attrs = {"method": label, "confidence_level": level, "seed": seed}
    return build_table(source.layout, summary.keys[others], blocks, attrs)


def _position_of(reference: Any, keys: pd.Index) -> int:
    if isinstance(reference, list):
        reference = tuple(reference)
    if keys.nlevels > 1 and not (isinstance(reference, tuple) and len(reference) == keys.nlevels):
        raise ValueError(
            f"reference must be a tuple with a value for each of the keys {list(keys.names)}, "
            f"not {reference!r}."
        )
    position = find_key(reference, keys)
    if position is None:
        raise UnknownLabelError(
            f"reference={reference!r} is not among the groups. {suggest(reference, keys[:1000])}"
        )
    return position

"""`difference`: one group's mean minus another's."""

from typing import Any

import pandas as pd

from pandas_randci.calls.two_groups import Comparison, compare_groups
from pandas_randci.common.checks import Seed
from pandas_randci.common.warnings import public_call
from pandas_randci.methods.base import Method
from pandas_randci.methods.contrasts import Contrast, pivot_of
from pandas_randci.methods.ends import Tails
from pandas_randci.results.result_table import Fields
from pandas_randci.sources.options import Options
from pandas_randci.sources.references import EVERY_PAIR


@public_call
def difference(
    data: Any,
    columns: Any = None,
    *,
    by: Any = None,
    reference: Any = EVERY_PAIR,
    within: Any = None,
    paired: Any = None,
    covariate: Any = None,
    per: Any = None,
    weights: Any = None,
    counts: Any = None,
    cluster: Any = None,
    method: str | Method = "calibrated",
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    simultaneous: bool = False,
    skipna: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """The mean of each group minus that of a reference group, with an interval and a test of 0.

    The groups must be independent, unless `paired` matches their units. The arguments not listed
    here are those of `interval`.

    Parameters
    ----------
    by : required unless `data` is a groupby
    reference : key, optional
        The group to subtract; a tuple when there are several keys. By default each group is set
        against each earlier one, in at most 1,000,000 pairs, with an index level ``reference``.
    within : optional
        Keys of segments, which come first in the index. Groups are compared inside each segment.
    paired : optional
        The column that matches units across groups. The method runs on the differences of each
        unit's means, and unmatched units are dropped with a warning.
    covariate : optional
        A column measured before the treatment, which takes its share out of the variance (CUPED).
    method : {"calibrated", "moderated", "t", "signflip", "hall"} or SignFlip
        "moderated" is for the alike arms of an experiment, with values that are never negative.
        "t" is Welch's. With `paired`, any method that has a test.

    Returns
    -------
    DataFrame
        ``n, n_reference, difference, low, high, pvalue, status``. With `simultaneous`, the p-values
        are adjusted along with the intervals.

    Examples
    --------
    >>> df = pd.DataFrame({"arm": ["old", "new"] * 4, "spend": [1, 4, 2, 9, 2, 5, 3, 6]})
    >>> df.randci.difference(by="arm", reference="old", method="t").round(2)
                n  n_reference  difference   low  high  pvalue status
    arm column
    new spend   4            4         4.0  0.74  7.26    0.03     ok
    """
    options = Options(
        columns=columns,
        by=by,
        within=within,
        paired=paired,
        covariate=covariate,
        per=per,
        weights=weights,
        counts=counts,
        cluster=cluster,
        skipna=skipna,
        compares_groups=True,
    )
    comparison = compare_groups(
        "difference",
        data,
        options,
        reference=reference,
        method=method,
        confidence_level=confidence_level,
        tails=Tails(alternative, simultaneous),
        rng=rng,
    )
    blocks = [difference_block(comparison, contrast) for contrast in comparison.contrasts]
    return comparison.table(blocks, in_data_units=frozenset({"difference", "low", "high"}))


def difference_block(comparison: Comparison, contrast: Contrast) -> Fields:
    sums, gap, tails = contrast.sides(1.0, 1.0), contrast.estimate(1.0, 1.0), comparison.tails
    pivot, status = pivot_of(comparison.method_for(contrast), sums), comparison.status(sums)
    ends = tails.settle(*pivot.ends(comparison.tail), gap, status)
    pvalue = tails.test(pivot, 0.0, gap, status, comparison.rows).pvalue
    return {
        "difference": comparison.shown(gap, status),
        "low": ends.low,
        "high": ends.high,
        "pvalue": pvalue,
        "status": status,
    }

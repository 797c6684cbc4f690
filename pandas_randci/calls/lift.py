"""`lift`: one group's mean over another's, less 1."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.calls.two_groups import Comparison, compare_groups
from pandas_randci.common.checks import Seed
from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import public_call, warn_later
from pandas_randci.methods.base import Method
from pandas_randci.methods.contrasts import Contrast, pivot_of
from pandas_randci.methods.ends import Ends, Status, Tails, has_no_result
from pandas_randci.methods.fieller import bound_ratios_of_zeros, ratio_ends
from pandas_randci.results.result_table import Fields
from pandas_randci.sources.options import Options
from pandas_randci.sources.references import EVERY_PAIR


@public_call
def lift(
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
    """How much larger each group's mean is than a reference group's: 0.05 means +5%.

    The interval holds each r − 1 for which the test of `difference` does not reject "the group's
    mean is r times the reference's". With "t" that is Fieller's interval. The p-value is the
    difference's, and the arguments are those of `difference`.

    Returns
    -------
    DataFrame
        ``n, n_reference, lift, low, high, pvalue, status``. Where the reference's mean cannot be
        told from 0, an end is infinite and the status is ``unbounded``.

    References
    ----------
    E. C. Fieller (1954), *Some Problems in Interval Estimation*.

    Examples
    --------
    >>> df = pd.DataFrame({"arm": ["old", "new"] * 4, "spend": [10, 14, 12, 19, 12, 15, 13, 16]})
    >>> df.randci.lift(by="arm", reference="old", method="t").round(2)
                n  n_reference  lift   low  high  pvalue status
    arm column
    new spend   4            4  0.36  0.08  0.68    0.02     ok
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
        "lift",
        data,
        options,
        reference=reference,
        method=method,
        confidence_level=confidence_level,
        tails=Tails(alternative, simultaneous),
        rng=rng,
    )
    blocks = [lift_block(comparison, contrast) for contrast in comparison.contrasts]
    return comparison.table(blocks, in_data_units=frozenset())


def lift_block(comparison: Comparison, contrast: Contrast) -> Fields:
    method, tails = comparison.method_for(contrast), comparison.tails
    base = -contrast.estimate(0.0, 1.0)
    # Against a negative mean, a positive lift is a negative difference.
    sign = np.where(base < 0, -1.0, 1.0)
    sums, gap = contrast.sides(sign, sign), contrast.estimate(sign, sign)
    pivot, estimate = pivot_of(method, sums), gap / np.abs(base)
    pvalue = tails.test(pivot, 0.0, gap, comparison.status(sums), comparison.rows).pvalue

    low, high = ratio_ends(method, contrast, sign, pivot, comparison.tail)
    status = comparison.status(
        contrast.sides(1.0, np.where(np.isfinite(estimate), 1 + estimate, 1))
    )
    status[~np.isfinite(low + high) & (status == Status.constant)] = Status.unbounded
    if method._bounds_a_ratio_of_zeros and len(sums) == 2:
        bound_ratios_of_zeros(sums[0], sums[1], pivot, comparison.tail, Ends(low, high, status))
    ends = tails.settle(low - 1, high - 1, estimate, status)
    if not any(side.has_negative.any() for side in sums):
        ends = replace(ends, low=ends.low.clip(min=-1), high=ends.high.clip(min=-1))
    warn_later(
        Message(
            "In {count} comparison(s) the reference's mean is negative, so a rise shows as a "
            "negative lift, and a fall as a positive one. Use {difference()}."
        ),
        int(np.count_nonzero((base < 0) & ~has_no_result(status))),
    )
    return {
        "lift": comparison.shown(estimate, status),
        "low": ends.low,
        "high": ends.high,
        "pvalue": pvalue,
        "status": status,
    }

"""`test`: whether a mean has a given value."""

from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.calls.arguments import advice_for, recorded, seed_for
from pandas_randci.common.checks import Seed
from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import public_call
from pandas_randci.methods.base import Method, PivotMethod
from pandas_randci.methods.ends import Tails, classify
from pandas_randci.methods.registry import choose_method
from pandas_randci.results.result_table import Fields, build_table, described
from pandas_randci.sources.columns.per_column import numbers_per_column
from pandas_randci.sources.opening import open_source
from pandas_randci.sources.options import Options
from pandas_randci.summing.summaries import summarize


@public_call
def test(
    data: Any,
    columns: Any = None,
    *,
    popmean: Any,
    by: Any = None,
    per: Any = None,
    weights: Any = None,
    counts: Any = None,
    cluster: Any = None,
    method: str | Method = "signflip",
    alternative: str = "two-sided",
    simultaneous: bool = False,
    skipna: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Test that each column's mean, in each group, is `popmean`.

    The p-value is below α exactly where `interval`, with the same seed and the level 1 − α,
    leaves out `popmean`. The other arguments are those of `interval`. The bootstrap and "bounded"
    have no test.

    Parameters
    ----------
    popmean : number or Timedelta, or a list, dict or Series with one for each column

    Returns
    -------
    DataFrame
        ``n, mean, statistic, pvalue, status``. The statistic is the method's pivot at `popmean`,
        positive when the data point above it.

    Examples
    --------
    >>> rc.test([3, 1, 4, 1, 5, 9, 2, 6], popmean=2, method="t").round(3)
            n   mean  statistic  pvalue status
    column
    0       8  3.875       1.93   0.095     ok
    """
    label, chosen = choose_method(method)
    if not isinstance(chosen, PivotMethod):
        raise ValueError(
            Message(
                "{method=} has no test. Use {'calibrated'}, {'signflip'} or {'t'}.", method=label
            )
        )
    tails = Tails(alternative, simultaneous)
    seed = seed_for(rng, chosen)
    options = Options(
        columns=columns,
        by=by,
        per=per,
        weights=weights,
        counts=counts,
        cluster=cluster,
        skipna=skipna,
    )
    request = chosen._request(seed)
    options.check_method(label, request)
    source = open_source(data, options, [request])
    nulls = numbers_per_column("popmean", popmean, source.plan.layout)
    if not np.isfinite(nulls).all():
        raise ValueError(Message("popmean must be finite, not {given!r}.", given=popmean))
    summary = summarize(source, request)
    chosen._warn_of_signs(source.plan.layout.columns, summary.sums)
    blocks: list[Fields] = []
    for sums, null in zip(summary.sums, nulls, strict=True):
        status = classify(sums, chosen._usable(sums.n), skipna)
        pivot = chosen._column_pivot(sums, status)
        tested = tails.test(pivot, null, sums.mean, status, summary.table_rows)
        blocks.append({"n": sums.shown.n, "mean": described(sums, skipna)[0], **vars(tested)})
    attrs = recorded(label, None, seed, simultaneous, options)
    return build_table(source.plan.layout, summary.keys, blocks, attrs, advice=advice_for(options))


# pytest would collect it from any module that imports it by name.
test.__test__ = False  # type: ignore[attr-defined]

"""`interval`: confidence intervals for means."""

from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.calls.arguments import Bounds, advice_for, for_each_column, recorded, seed_for
from pandas_randci.common.checks import Seed, check_level
from pandas_randci.common.warnings import public_call
from pandas_randci.engine.threads import ROWS_WORTH_THREADS, map_threads
from pandas_randci.methods.base import Method
from pandas_randci.methods.ends import Tails, interval_ends
from pandas_randci.methods.registry import choose_method
from pandas_randci.results.result_table import Fields, build_table, described
from pandas_randci.sources.columns.per_column import checked_bounds, warn_of_means_outside
from pandas_randci.sources.opening import open_source
from pandas_randci.sources.options import Options
from pandas_randci.summing.summaries import Summary, summarize


@public_call
def interval(
    data: Any,
    columns: Any = None,
    *,
    by: Any = None,
    per: Any = None,
    weights: Any = None,
    counts: Any = None,
    cluster: Any = None,
    method: str | Method = "signflip",
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    bounds: Any = None,
    simultaneous: bool = False,
    skipna: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Confidence intervals for the mean of each column, in each group.

    The default weighs a few random rows by −1 and the rest by +1, and corrects the studentized
    weighted mean for skewness. Its interval is wider than Student's, is not centred on the sample
    mean, and changes with the seed and the order of the rows: fix the seed before you look.
    "moderated", the choice for several groups of costs or counts, and "calibrated" depend on
    neither. Rows, or clusters, must be independent.

    Parameters
    ----------
    data : DataFrame, Series, groupby, resampler, array, list, dict, Arrow or Polars data, Dask
        frame, DuckDB relation, Ibis table or PySpark frame
    columns : label, `Metric` or a list of them, optional
        By default every numeric, bool and timedelta column that is not a key or an option.
    by : optional
        The keys, as for ``DataFrame.groupby``; only column names for data that is not in memory.
    per, weights, counts, cluster : optional
        Each a column's label or, in memory, a value for each row. `per` makes the estimate
        Σ value / Σ per. `weights` are sampling weights. `counts` repeats each row, for the
        seed-free methods. Rows that share a `cluster` are one independent unit.
    method : str or method object
        "moderated", whose groups share their relative spread, for values that are never negative;
        "signflip"; the seed-free "calibrated", "bounded", "hall", "t" and "z"; the paper's
        "multinomial", "multinomial-limit", "chi2", "bernoulli" and "gaussian"; "bootstrap-t",
        "bca", "percentile" or "basic"; or a `SignFlip`, `IIDWeights`, `Multinomial` or `Bootstrap`.
    confidence_level : float
    alternative : {"two-sided", "less", "greater"}
        "less" gives (−inf, high) and "greater" gives (low, inf), as in SciPy.
    bounds : (low, high), or a dict of such pairs by column, optional
        Where the mean is known to lie, with None for an open end. The ends are clipped to it.
        "bounded" needs it, as the range of the values themselves.
    simultaneous : bool
        Make the level hold for all the table's rows together, by Šidák's rule.
    skipna : bool
        If False, a group with a missing value gets NaN and the status ``missing``.
    rng : int, numpy.random.Generator or None
        The seed. The one that was used is in ``.attrs["seed"]``, and replays the result.

    Returns
    -------
    DataFrame
        ``n, mean, std, low, high, status``, indexed by the keys and ``column``. ``n`` counts units,
        ``mean`` is the estimate, and ``std / √n`` is its standard error.

    References
    ----------
    M. M. Nasari, *Pivotal Quantities with Arbitrary Small Skewness*.

    Examples
    --------
    >>> df = pd.DataFrame({"plan": ["a", "b"] * 5, "cost": [3, 1, 4, 1, 5, 9, 2, 6, 53, 5]})
    >>> df.randci.interval("cost", by="plan", method="t").round(1)
                 n  mean   std   low  high status
    plan column
    a    cost    5  13.4  22.2 -14.1  40.9     ok
    b    cost    5   4.4   3.4   0.1   8.7     ok
    """
    label, chosen = choose_method(method)
    level, tails = check_level(confidence_level), Tails(alternative, simultaneous)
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
    column_bounds = checked_bounds(bounds, source.plan.layout)
    methods = for_each_column(chosen, source.plan.layout, column_bounds)
    summary = summarize(source, request)
    chosen._warn_of_signs(source.plan.layout.columns, summary.sums)
    blocks = interval_blocks(summary, methods, level, tails, skipna)
    apply_bounds([blocks], column_bounds)
    attrs = recorded(label, level, seed, simultaneous, options)
    return build_table(source.plan.layout, summary.keys, blocks, attrs, advice=advice_for(options))


def interval_blocks(
    summary: Summary, methods: list[Method], level: float, tails: Tails, skipna: bool
) -> list[Fields]:
    """Each column's part of `interval`'s table."""
    tail = tails.tail(level, summary.table_rows)
    all_ends = map_threads(
        lambda column: interval_ends(methods[column], summary.sums[column], tails, tail, skipna),
        range(len(methods)),
        # The bootstrap runs its own threads, and must stay where Ctrl-C reaches it.
        worthwhile=summary.table_rows >= ROWS_WORTH_THREADS and not methods[0]._needs_rows,
    )
    blocks: list[Fields] = []
    for sums, ends in zip(summary.sums, all_ends, strict=True):
        mean, std = described(sums, skipna)
        blocks.append({"n": sums.shown.n, "mean": mean, "std": std, **vars(ends)})
    return blocks


def apply_bounds(by_method: list[list[Fields]], column_bounds: list[Bounds]) -> None:
    """Clip every method's ends in place. The means are the same for all, and are checked once."""
    for column, bounds in enumerate(column_bounds):
        if bounds is not None:
            warn_of_means_outside(by_method[0][column]["mean"], bounds)
            for blocks in by_method:
                for end in (blocks[column]["low"], blocks[column]["high"]):
                    np.clip(end, *bounds, out=end)

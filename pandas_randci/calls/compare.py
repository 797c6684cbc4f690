"""`compare`: several methods' intervals on the same data."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pandas_randci.calls.arguments import advice_for, for_each_column, recorded, seed_for
from pandas_randci.calls.interval import apply_bounds, interval_blocks
from pandas_randci.common.arrays import Floats
from pandas_randci.common.checks import Seed, check_level, check_table_size
from pandas_randci.common.warnings import public_call
from pandas_randci.methods.base import Method
from pandas_randci.methods.ends import Tails
from pandas_randci.methods.registry import choose_method, choose_methods
from pandas_randci.results.result_table import Fields, build_table
from pandas_randci.sources.backend import Source
from pandas_randci.sources.columns.per_column import checked_bounds
from pandas_randci.sources.memory import MemorySource
from pandas_randci.sources.opening import open_source
from pandas_randci.sources.options import Options
from pandas_randci.summing.summaries import summarize_each

_DRAWING = ("signflip", "multinomial")
_SEED_FREE = ("hall", "t")
_FROM_ROWS = ("bootstrap-t", "bca")


@public_call
def compare(
    data: Any,
    columns: Any = None,
    *,
    by: Any = None,
    per: Any = None,
    weights: Any = None,
    counts: Any = None,
    cluster: Any = None,
    methods: Sequence[str | Method] | None = None,
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    bounds: Any = None,
    simultaneous: bool = False,
    skipna: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Each method's interval, and its width beside Student's.

    A method's rows are those of `interval` with the same arguments. Choose a method by its
    `coverage`, never by the interval that you like best.

    Parameters
    ----------
    methods : list of names or method objects, optional
        By default those of "signflip", "multinomial", "hall", "t", "bootstrap-t" and "bca" that
        the data and the options allow.

    Returns
    -------
    DataFrame
        ``n, mean, std, low, high, width_ratio, status``, with a last index level ``method``.
        The width of a one-sided interval is the distance from the mean to its closed end.

    Examples
    --------
    >>> rc.compare([3, 1, 4, 1, 5, 9, 2, 6], methods=["z", "t"])["width_ratio"].round(2).tolist()
    [0.83, 1.0]
    """
    level, tails = check_level(confidence_level), Tails(alternative, simultaneous)
    options = Options(
        columns=columns,
        by=by,
        per=per,
        weights=weights,
        counts=counts,
        cluster=cluster,
        skipna=skipna,
    )
    chosen = None if methods is None else choose_methods(methods)
    source = open_source(data, options, [method._request(0) for _, method in chosen or ()])
    chosen = chosen or choose_methods(_default_methods(source, options))
    seed = seed_for(rng, *(method for _, method in chosen))
    column_bounds = checked_bounds(bounds, source.plan.layout)
    every = [choose_method("t"), *chosen]
    requests = [method._request(seed) for _, method in every]
    for (label, _), request in zip(every, requests, strict=True):
        options.check_method(label, request)
    by_column = [for_each_column(method, source.plan.layout, column_bounds) for _, method in every]
    all_blocks = []
    for summary, column_methods in zip(summarize_each(source, requests), by_column, strict=True):
        check_table_size(len(summary.sums[0].n), len(summary.sums) * len(chosen))
        column_methods[0]._warn_of_signs(source.plan.layout.columns, summary.sums)
        all_blocks.append(interval_blocks(summary, column_methods, level, tails, skipna))
    apply_bounds(all_blocks, column_bounds)
    yardsticks, *by_method = all_blocks
    blocks: list[Fields] = []
    for column, yardstick in enumerate(yardsticks):
        for method_blocks in by_method:
            block = dict(method_blocks[column])
            block["width_ratio"] = _width(block, alternative) / _width(yardstick, alternative)
            block["status"] = block.pop("status")
            blocks.append(block)
    labels = [label for label, _ in chosen]
    attrs = recorded(labels, level, seed, simultaneous, options)
    return build_table(
        source.plan.layout,
        summary.keys,
        blocks,
        attrs,
        [pd.Index(labels, name="method")],
        advice=advice_for(options),
    )


def _default_methods(source: Source, options: Options) -> tuple[str, ...]:
    if options.counts is not None or not source.can_draw:
        return _SEED_FREE
    has_rows = isinstance(source, MemorySource) and source.plan.is_plain
    return _DRAWING + _SEED_FREE + (_FROM_ROWS if has_rows else ())


def _width(block: Fields, alternative: str) -> Floats:
    low = block["mean" if alternative == "less" else "low"]
    width: Floats = block["mean" if alternative == "greater" else "high"] - low
    return width

"""`coverage`: how often each method's interval holds a known mean, by simulation."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.calls.arguments import for_each_column, recorded
from pandas_randci.calls.simulation import MEASURES, Population, Sampling, Trial, populations_of
from pandas_randci.common.checks import (
    Seed,
    check_count,
    check_level,
    check_table_size,
    choose_seed,
)
from pandas_randci.common.messages import Message
from pandas_randci.common.progress import progress
from pandas_randci.common.warnings import public_call, warn_later
from pandas_randci.engine.moments import NUMERATOR
from pandas_randci.engine.sums import Request
from pandas_randci.methods.base import Method
from pandas_randci.methods.distributions import Distribution, is_distribution
from pandas_randci.methods.moderated import Moderated
from pandas_randci.methods.registry import choose_methods
from pandas_randci.results.result_table import build_table
from pandas_randci.sources.columns.choosing import Layout
from pandas_randci.sources.columns.per_column import checked_bounds, warn_of_means_outside
from pandas_randci.sources.keys.hashes import hash_keys
from pandas_randci.sources.opening import open_one_column
from pandas_randci.sources.options import Options
from pandas_randci.summing.summaries import summarize

MAX_REPLICATIONS = 10_000_000
MAX_SAMPLE_SIZE = 10_000_000
MAX_SHARED_SAMPLES = 100_000_000


@public_call
def coverage(
    data: Any,
    column: Any = None,
    *,
    by: Any = None,
    per: Any = None,
    weights: Any = None,
    cluster: Any = None,
    n: int | Sequence[int] | None = None,
    methods: Sequence[str | Method] = ("signflip", "multinomial", "hall", "t"),
    replications: int = 10_000,
    confidence_level: float = 0.95,
    bounds: Any = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """Treat a column as the population, and count how often each method covers its mean.

    Every method sees the same samples, drawn with replacement. A small sample understates its
    population's skew, so its numbers flatter every method: use the largest column you have, and
    set `n` to the size of your groups.

    Parameters
    ----------
    data : one column of data in memory, or a SciPy distribution
    by : optional
        Treat each group as a population of its own. For "moderated", a replication draws all
        groups together, so that you see whether sharing suits your table.
    per, weights, cluster, bounds : optional
        As for `interval`. Whole units are drawn, and `n` counts them.
    n : int or list of int, optional
        The sample sizes; by default the column's count of usable rows. At most 10,000,000.
    methods : list of names or method objects
    replications : int
        At most 10,000,000.

    Returns
    -------
    DataFrame
        A row for each ``method`` and ``n``: ``coverage``; ``miss_low``, the share of samples whose
        low end is above the mean; ``miss_high``, the share whose high end is below it;
        ``width_ratio``, the median ratio of the width to Student's; and ``mc_error``, the standard
        error of ``coverage``. With `by` and "moderated", ``worst`` marks the group that is covered
        least, for each method and ``n``.

    Examples
    --------
    >>> from scipy import stats
    >>> table = rc.coverage(stats.lognorm(1), n=20, methods=["signflip", "t"], rng=1)
    >>> table["coverage"].idxmax()[0]
    'signflip'
    """
    chosen, level, seed = choose_methods(methods), check_level(confidence_level), choose_seed(rng)
    replications = check_count("replications", replications, 1, MAX_REPLICATIONS)
    sizes = None if n is None else _checked_sizes(n)
    options = Options(columns=column, by=by, per=per, weights=weights, cluster=cluster)
    for label, method in chosen:
        options.check_method(label, method._request(seed))
    layout, keys, populations = _populations(data, options)
    (column_bounds,) = checked_bounds(bounds, layout)
    if is_distribution(data):
        tried = [method._for_column("the distribution", column_bounds) for _, method in chosen]
    else:
        tried = [for_each_column(method, layout, [column_bounds])[0] for _, method in chosen]
    means = np.array([population.mean for population in populations])
    if column_bounds is not None:
        warn_of_means_outside(means, column_bounds)
    if sizes is None and populations and populations[0].size is None:
        raise ValueError(
            Message("A distribution has no size of its own. Give the sample size with {n=}.")
        )
    shape = (len(populations), len(chosen), len(sizes or [0]))
    check_table_size(shape[0], shape[1] * shape[2])
    group_sizes = np.array(
        [sizes or [population.size or 0] for population in populations], np.int64
    )
    group_sizes = group_sizes.reshape(shape[0], shape[2])
    check_count("n", int(group_sizes.max(initial=0)), 0, MAX_SAMPLE_SIZE)
    is_sharing = [isinstance(method, Moderated) for method in tried]
    if any(is_sharing):
        _check_all_fit(len(populations), replications)

    numbers, key_hashes = np.full((*shape, len(MEASURES)), np.nan), hash_keys(keys)
    draws = len(set(is_sharing)) * replications * int(group_sizes.sum())
    with progress("Simulating", draws) as advance:
        trial = Trial(layout.columns, replications, level, seed, column_bounds, advance)
        for place, counts in enumerate(group_sizes.T):
            drawn = np.flatnonzero(np.isfinite(means) & (counts >= 2))
            samplings = [
                Sampling(populations[group], int(counts[group]), key_hashes[group])
                for group in drawn
            ]
            numbers[drawn, :, place] = trial.run(tried, samplings)
    warn_later(
        Message(
            "{count} row(s) have no figures: too few rows for the method, or an infinite value."
        )
        + ("" if per is None else " A sample whose denominator sums to 0 gives one."),
        int(np.isnan(numbers[..., 0]).sum()),
    )

    labels = [label for label, _ in chosen]
    by_block = numbers.reshape(shape[0], shape[1] * shape[2], len(MEASURES)).transpose(1, 2, 0)
    blocks = [dict(zip(MEASURES, block, strict=True)) for block in by_block]
    if any(is_sharing) and keys is not None:
        for block in blocks:
            block["worst"] = block["coverage"] == np.fmin.reduce(block["coverage"], initial=1)
    inner: list[pd.Index] = [pd.Index(labels, name="method"), pd.Index(sizes or [0], name="n")]
    attrs = recorded(labels, level, seed, False, options)
    if sizes is not None:
        return build_table(layout, keys, blocks, attrs, inner)
    counted = [{"n": group_sizes[:, 0], **block} for block in blocks]
    table = build_table(layout, keys, counted, attrs, inner[:1])
    return table.set_index("n", append=True) if layout.as_index else table


def _check_all_fit(groups: int, replications: int) -> None:
    """Groups that are drawn together each keep a width for every replication."""
    if groups * replications > MAX_SHARED_SAMPLES:
        raise ValueError(
            Message(
                "{method='moderated'} draws all {groups:,} groups together, which is past the "
                "limit of {limit:,} samples. Ask for at most {replications=}.",
                groups=groups,
                limit=MAX_SHARED_SAMPLES,
                replications=MAX_SHARED_SAMPLES // groups,
            )
        )


def _checked_sizes(n: Any) -> list[int]:
    listed = list(n) if pd.api.types.is_list_like(n) else [n]
    if not listed:
        raise ValueError("n is empty. Give a sample size such as 30.")
    return list(dict.fromkeys(check_count("n", size, 2, MAX_SAMPLE_SIZE) for size in listed))


def _populations(data: Any, options: Options) -> tuple[Layout, pd.Index | None, list[Population]]:
    if is_distribution(data):
        if options.given("columns", "by") or options.used:
            raise ValueError(
                "A distribution has no columns or groups. Leave out column and by, and per, "
                "weights and cluster."
            )
        law = Distribution(data)
        mean = law.moments()[0]
        if not np.isfinite(mean):
            raise ValueError(
                Message("{law} has no finite mean to cover. Check its parameters.", law=law)
            )
        population = Population(mean, lambda uniforms: {NUMERATOR: law.draw(uniforms)})
        return Layout(pd.Index([0]), (False,), False), None, [population]

    source = open_one_column(data, options, "coverage")
    summary = summarize(source, Request(np.uint64(0)))
    populations = populations_of(source, summary.sums[0].mean)
    return replace(source.plan.layout, column_level=False), summary.keys, populations

"""`coverage`: how often each method's interval holds a known mean, by simulation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import AnyArray, Floats, Words
from pandas_randci.common.checks import (
    Seed,
    check_count,
    check_level,
    check_table_size,
    choose_seed,
)
from pandas_randci.common.pending_warnings import warn_later
from pandas_randci.common.progress import progress
from pandas_randci.engine import in_memory
from pandas_randci.engine.splitmix import word
from pandas_randci.engine.streams import Spans, group_streams, root_stream
from pandas_randci.engine.sums import Request
from pandas_randci.engine.threads import slices
from pandas_randci.methods.base import Method
from pandas_randci.methods.distributions import Distribution, is_distribution
from pandas_randci.methods.ends import Ends, Sides, interval_ends
from pandas_randci.methods.registry import choose_method, choose_methods
from pandas_randci.results.tables import build_table
from pandas_randci.results.warnings import public_call
from pandas_randci.sources.base import Layout
from pandas_randci.sources.keys.hashes import hash_keys
from pandas_randci.sources.opening import open_one_column

MAX_REPLICATIONS = 10_000_000
MAX_SAMPLE_SIZE = 10_000_000
_VALUES_PER_BATCH = 500_000
_TIE = 1e-12
_SHARES = ("coverage", "miss_low", "miss_high", "width_ratio", "mc_error")


@dataclass(frozen=True)
class _Population:
    mean: float
    draw: Callable[[Floats], Floats]
    """From uniform numbers to values."""
    size: int | None = None


@public_call
def coverage(
    data: Any,
    column: Any = None,
    *,
    by: Any = None,
    n: int | Sequence[int] | None = None,
    methods: Sequence[str | Method] = ("signflip", "multinomial", "hall", "t"),
    replications: int = 10_000,
    confidence_level: float = 0.95,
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
        Treat each group as a population of its own.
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
        error of ``coverage``.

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
    layout, keys, populations = _populations(data, column, by)
    if sizes is None and populations and populations[0].size is None:
        raise ValueError("A distribution has no size of its own. Give the sample size with n=.")
    own_sizes = [sizes or [population.size or 0] for population in populations]
    for size, *_ in own_sizes:
        check_count("n", size, 0, MAX_SAMPLE_SIZE)
    shape = (len(populations), len(chosen), len(sizes or [0]))
    check_table_size(shape[0], shape[1] * shape[2])

    numbers = np.full((*shape, len(_SHARES)), np.nan)
    key_hashes = hash_keys(keys)
    with progress("Simulating", replications * sum(map(sum, own_sizes))) as advance:
        trial = _Trial([method for _, method in chosen], replications, level, seed, advance)
        for group, population in enumerate(populations):
            for at, size in enumerate(own_sizes[group]):
                if np.isfinite(population.mean) and size >= 2:
                    numbers[group, :, at] = trial.run(population, size, key_hashes[group])
    warn_later(
        "{count} row(s) have no result: too few rows for the method, or an infinite value.",
        int(np.isnan(numbers[..., 0]).sum()),
    )

    labels = [label for label, _ in chosen]
    by_block = numbers.reshape(shape[0], shape[1] * shape[2], len(_SHARES)).transpose(1, 2, 0)
    blocks = [dict(zip(_SHARES, block, strict=True)) for block in by_block]
    inner: list[pd.Index] = [pd.Index(labels, name="method"), pd.Index(sizes or [0], name="n")]
    attrs = {"method": labels, "confidence_level": level, "seed": seed}
    if sizes is not None:
        return build_table(layout, keys, blocks, attrs, inner)
    counts = np.array([size for (size,) in own_sizes], np.int64)
    table = build_table(
        layout, keys, [{"n": counts, **block} for block in blocks], attrs, inner[:1]
    )
    return table.set_index("n", append=True) if layout.as_index else table


def _checked_sizes(n: Any) -> list[int]:
    listed = list(n) if pd.api.types.is_list_like(n) else [n]
    if not listed:
        raise ValueError("n is empty. Give a sample size such as 30.")
    return list(dict.fromkeys(check_count("n", size, 2, MAX_SAMPLE_SIZE) for size in listed))


def _populations(
    data: Any, column: Any, by: Any
) -> tuple[Layout, pd.Index | None, list[_Population]]:
    if is_distribution(data):
        if column is not None or by is not None:
            raise ValueError("A distribution has no columns or groups. Leave out column and by.")
        law = Distribution(data)
        mean = law.moments()[0]
        if not np.isfinite(mean):
            raise ValueError(f"{law} has no finite mean to cover. Check its parameters.")
        return Layout(pd.Index([0]), (False,), False), None, [_Population(mean, law.draw)]

    source = open_one_column(data, column, by, "coverage")
    summary = source.summarize(Request(np.uint64(0), keep_rows=True))
    (sums,) = summary.sums
    assert sums.rows is not None

    def population(mean: float, values: Floats) -> _Population:
        return _Population(mean, lambda u: values[(u * len(values)).astype(np.int64)], len(values))

    populations = list(map(population, sums.mean, np.split(sums.rows.values, sums.n.cumsum())))
    return replace(source.layout, column_level=False), summary.keys, populations


@dataclass(frozen=True)
class _Trial:
    methods: list[Method]
    replications: int
    level: float
    seed: int
    advance: Callable[[int], object]

    def run(self, population: _Population, n: int, key_hash: np.uint64) -> Floats:
        """Methods × numbers. Each replication is a group, and a batch of them one groupby."""
        misses = np.zeros((len(self.methods), 2))
        ratios = np.empty((len(self.methods), self.replications), np.float32)
        student = choose_method("t").method
        for batch in slices(self.replications, max(1, _VALUES_PER_BATCH // n)):
            keys = word(key_hash, np.arange(batch.start, batch.stop, dtype=np.uint64))
            counts = np.full(len(keys), n)
            streams = group_streams(root_stream("coverage", self.seed), keys, counts)
            values = population.draw(Spans(streams, counts, 0 * counts, counts).uniforms())
            yardstick = self._ends(student, values, keys)
            # On discrete data an end can equal the mean; rounding must not make that a miss.
            slack = _TIE * (yardstick.high - yardstick.low) + 2 * np.spacing(abs(population.mean))
            for at, method in enumerate(self.methods):
                own = yardstick if method is student else self._ends(method, values, keys)
                # sign() keeps the NaN of a sample without an interval, which voids the row.
                gaps = own.low - population.mean, population.mean - own.high
                misses[at] += [np.maximum(np.sign(gap - slack), 0).sum() for gap in gaps]
                ratios[at, batch] = (own.high - own.low) / (yardstick.high - yardstick.low)
            self.advance(len(values))
        miss_low, miss_high = misses.T / self.replications
        covered = 1 - misses.sum(axis=1) / self.replications
        error = np.sqrt(covered * (1 - covered) / self.replications)
        return np.column_stack([covered, miss_low, miss_high, list(map(_median, ratios)), error])

    def _ends(self, method: Method, values: Floats, keys: Words) -> Ends:
        codes = np.repeat(np.arange(len(keys), dtype=np.int32), len(values) // len(keys))
        (sums,), _ = in_memory.summarize(codes, keys, [lambda: values], method._request(self.seed))
        return interval_ends(method, sums, Sides(), Sides().tail(self.level, 1))


def _median(ratios: AnyArray) -> float:
    """A constant sample has no ratio."""
    defined = ratios[~np.isnan(ratios)]
    return float(np.median(defined)) if len(defined) else np.nan

"""Drawing samples from a population, and counting each method's misses, for `coverage`."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from pandas_randci.calls.arguments import Bounds
from pandas_randci.common.arrays import AnyArray, Floats, Ints, Words
from pandas_randci.engine.moments import NUMERATOR, Denominators
from pandas_randci.engine.splitmix import word
from pandas_randci.engine.streams import Spans, group_streams, root_stream
from pandas_randci.engine.threads import slices
from pandas_randci.methods.base import Method
from pandas_randci.methods.ends import Ends, Tails, interval_ends
from pandas_randci.methods.registry import choose_method
from pandas_randci.sources.array_frame import ArrayFrame
from pandas_randci.sources.memory import MemorySource
from pandas_randci.summing.summaries import summarize_samples, units_of

MEASURES = ("coverage", "miss_low", "miss_high", "width_ratio", "mc_error")
_VALUES_PER_BATCH = 500_000
_TIE = 1e-12


@dataclass(frozen=True)
class Population:
    mean: float
    draw: Callable[[Floats], dict[int, Floats]]
    """From uniform numbers to units, as their terms by variable."""
    size: int | None = None
    denominators: Denominators = field(default_factory=lambda: {NUMERATOR: None})


def populations_of(source: MemorySource, means: Floats) -> list[Population]:
    """Each group's units, for the source's first metric."""
    every = units_of(source)
    units = every.units(0)
    assert isinstance(every.frame, ArrayFrame)
    is_used = ~np.isnan(units.terms[NUMERATOR]) if units.is_used is None else units.is_used
    codes = every.frame.used_codes(is_used)
    in_order = np.argsort(codes, kind="stable")[np.count_nonzero(codes < 0) :]
    ends = np.bincount(codes[in_order], minlength=len(means)).cumsum()

    def draw(rows: Ints, uniforms: Floats) -> dict[int, Floats]:
        chosen = rows[(uniforms * len(rows)).astype(np.int64)]
        return {variable: term[chosen] for variable, term in units.terms.items()}

    return [
        Population(mean, functools.partial(draw, rows), len(rows), every.denominators[0])
        for mean, rows in zip(means, np.split(in_order, ends), strict=False)
    ]


@dataclass(frozen=True)
class Trial:
    methods: list[Method]
    replications: int
    level: float
    seed: int
    bounds: Bounds
    advance: Callable[[int], object]

    def run(self, population: Population, n: int, key_hash: np.uint64) -> Floats:
        """Methods × `MEASURES`. Each replication is a group, and a batch of them one groupby."""
        misses = np.zeros((len(self.methods), 2))
        ratios = np.empty((len(self.methods), self.replications), np.float32)
        student = choose_method("t").method
        for batch in slices(self.replications, max(1, _VALUES_PER_BATCH // n)):
            keys = word(key_hash, np.arange(batch.start, batch.stop, dtype=np.uint64))
            counts = np.full(len(keys), n)
            streams = group_streams(root_stream("coverage", self.seed), keys, counts)
            values = population.draw(Spans(streams, counts, 0 * counts, counts).uniforms())
            yardstick = self._ends(student, population, values, keys)
            # On discrete data an end can equal the mean; rounding must not make that a miss.
            slack = _TIE * (yardstick.high - yardstick.low) + 2 * np.spacing(abs(population.mean))
            for at, method in enumerate(self.methods):
                own = (
                    yardstick if method is student else self._ends(method, population, values, keys)
                )
                # sign() keeps the NaN of a sample without an interval, which voids the row.
                gaps = own.low - population.mean, population.mean - own.high
                misses[at] += [np.maximum(np.sign(gap - slack), 0).sum() for gap in gaps]
                ratios[at, batch] = (own.high - own.low) / (yardstick.high - yardstick.low)
            self.advance(len(keys) * n)
        miss_low, miss_high = misses.T / self.replications
        covered = 1 - misses.sum(axis=1) / self.replications
        error = np.sqrt(covered * (1 - covered) / self.replications)
        return np.column_stack([covered, miss_low, miss_high, list(map(_median, ratios)), error])

    def _ends(
        self, method: Method, population: Population, units: dict[int, Floats], keys: Words
    ) -> Ends:
        request = method._request(self.seed)
        (sums,) = summarize_samples(units, population.denominators, keys, request).sums
        ends = interval_ends(method, sums, Tails(), Tails().tail(self.level, 1))
        if self.bounds is not None:
            return Ends(ends.low.clip(*self.bounds), ends.high.clip(*self.bounds), ends.status)
        return ends


def _median(ratios: AnyArray) -> float:
    """A constant sample has no ratio."""
    defined = ratios[~np.isnan(ratios)]
    return float(np.median(defined)) if len(defined) else np.nan

"""Drawing samples from a population, and counting each method's misses, for `coverage`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pandas_randci.calls.arguments import Bounds
from pandas_randci.common.arrays import AnyArray, Floats, Words
from pandas_randci.engine import in_memory
from pandas_randci.engine.splitmix import word
from pandas_randci.engine.streams import Spans, group_streams, root_stream
from pandas_randci.engine.threads import slices
from pandas_randci.engine.units import Ratio, Units
from pandas_randci.methods.base import Method
from pandas_randci.methods.ends import Ends, Tails, interval_ends
from pandas_randci.methods.registry import choose_method

MEASURES = ("coverage", "miss_low", "miss_high", "width_ratio", "mc_error")
_VALUES_PER_BATCH = 500_000
_TIE = 1e-12


@dataclass(frozen=True)
class Population:
    mean: float
    draw: Callable[[Floats], Ratio]
    """From uniform numbers to units."""
    size: int | None = None

    @classmethod
    def of(cls, mean: float, units: Ratio, rows: AnyArray) -> "Population":
        """The units at these positions."""

        def draw(uniforms: Floats) -> Ratio:
            chosen = rows[(uniforms * len(rows)).astype(np.int64)]
            return Ratio(units.top[chosen], None if units.bottom is None else units.bottom[chosen])

        return cls(mean, draw, len(rows))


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
            yardstick = self._ends(student, values, keys)
            # On discrete data an end can equal the mean; rounding must not make that a miss.
            slack = _TIE * (yardstick.high - yardstick.low) + 2 * np.spacing(abs(population.mean))
            for at, method in enumerate(self.methods):
                own = yardstick if method is student else self._ends(method, values, keys)
                # sign() keeps the NaN of a sample without an interval, which voids the row.
                gaps = own.low - population.mean, population.mean - own.high
                misses[at] += [np.maximum(np.sign(gap - slack), 0).sum() for gap in gaps]
                ratios[at, batch] = (own.high - own.low) / (yardstick.high - yardstick.low)
            self.advance(len(values.top))
        miss_low, miss_high = misses.T / self.replications
        covered = 1 - misses.sum(axis=1) / self.replications
        error = np.sqrt(covered * (1 - covered) / self.replications)
        return np.column_stack([covered, miss_low, miss_high, list(map(_median, ratios)), error])

    def _ends(self, method: Method, values: Ratio, keys: Words) -> Ends:
        codes = np.repeat(np.arange(len(keys), dtype=np.int32), len(values.top) // len(keys))
        request = method._request(self.seed)
        if values.bottom is None:
            (sums,), _ = in_memory.summarize(codes, keys, [lambda: values.top], request)
        else:
            sums = in_memory.summarize_units(Units(codes, [values]), keys, request).sums()
        ends = interval_ends(method, sums, Tails(), Tails().tail(self.level, 1))
        if self.bounds is not None:
            return Ends(ends.low.clip(*self.bounds), ends.high.clip(*self.bounds), ends.status)
        return ends


def _median(ratios: AnyArray) -> float:
    """A constant sample has no ratio."""
    defined = ratios[~np.isnan(ratios)]
    return float(np.median(defined)) if len(defined) else np.nan

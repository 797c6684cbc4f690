"""Drawing samples from a population, and counting each method's misses, for `coverage`."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from pandas_randci.calls.arguments import Bounds
from pandas_randci.common.arrays import AnyArray, Floats, Ints
from pandas_randci.engine.moments import NUMERATOR, Denominators
from pandas_randci.engine.splitmix import word
from pandas_randci.engine.streams import Spans, group_streams, root_stream
from pandas_randci.engine.sums import Request, Sums
from pandas_randci.engine.threads import slices
from pandas_randci.methods.base import Method
from pandas_randci.methods.classical import StudentT
from pandas_randci.methods.ends import Tails, interval_ends
from pandas_randci.methods.moderated import Moderated
from pandas_randci.sources.array_frame import ArrayFrame
from pandas_randci.sources.memory import MemorySource
from pandas_randci.summing.summaries import summarize_samples, units_of

MEASURES = ("coverage", "miss_low", "miss_high", "width_ratio", "mc_error")
_VALUES_PER_BATCH = 500_000
_TIE = 1e-12
_STUDENT = StudentT()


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


class Sampling(NamedTuple):
    """How one group is drawn."""

    population: Population
    n: int
    key_hash: np.uint64


@dataclass(frozen=True)
class Trial:
    labels: pd.Index
    """Of the one column."""
    replications: int
    level: float
    seed: int
    bounds: Bounds
    advance: Callable[[int], object]

    def run(self, methods: list[Method], groups: list[Sampling]) -> Floats:
        """Groups × methods × `MEASURES`. A group gets the same samples, whatever its company."""
        is_sharing = np.array([isinstance(method, Moderated) for method in methods])
        figures = np.empty((len(groups), len(methods), len(MEASURES)))
        if separate := list(compress(methods, ~is_sharing)):
            for number, group in enumerate(groups):
                figures[number, ~is_sharing] = self._together(separate, [group])[0]
        if is_sharing.any() and groups:
            figures[:, is_sharing] = self._together([Moderated(len(groups))], groups)
        return figures

    def _together(self, methods: list[Method], groups: list[Sampling]) -> Floats:
        """Each sample is a group of one groupby, which holds a batch of replications."""
        misses = np.zeros((len(groups), len(methods), 2))
        ratios = np.empty((len(groups), len(methods), self.replications), np.float32)
        means = np.array([[group.population.mean] for group in groups])
        largest = max(len(groups), *(group.n for group in groups))
        for batch in slices(self.replications, max(1, _VALUES_PER_BATCH // largest)):
            all_ends = self._ends([_STUDENT, *methods], groups, batch)
            student_low, student_high = next(all_ends)
            student_width = student_high - student_low
            # On discrete data an end can equal the mean; rounding must not make that a miss.
            slack = _TIE * student_width + 2 * np.spacing(abs(means))
            for number, (low, high) in enumerate(all_ends):
                for end, gap in enumerate((low - means, means - high)):
                    # sign() keeps the NaN of a sample without an interval, which voids the row.
                    misses[:, number, end] += np.maximum(np.sign(gap - slack), 0).sum(axis=1)
                ratios[:, number, batch] = (high - low) / student_width
            self.advance((batch.stop - batch.start) * sum(group.n for group in groups))
        miss_low, miss_high = np.moveaxis(misses, 2, 0) / self.replications
        covered = 1 - misses.sum(axis=2) / self.replications
        error = np.sqrt(covered * (1 - covered) / self.replications)
        medians = np.apply_along_axis(_median, 2, ratios)
        return np.stack([covered, miss_low, miss_high, medians, error], axis=2)

    def _ends(
        self, methods: list[Method], groups: list[Sampling], batch: slice
    ) -> Iterator[tuple[Floats, Floats]]:
        """Each method's low and high ends, as groups × replications."""
        requests = [method._request(self.seed) for method in methods]
        by_group = [self._sums(requests, group, batch) for group in groups]
        for method, parts in zip(methods, zip(*by_group, strict=True), strict=True):
            sums = Sums.joined(list(parts))
            if len(groups) > 1:  # One replication's groups must follow one another.
                sums = sums.take(np.arange(len(sums.n)).reshape(len(groups), -1).T.ravel())
            method._warn_of_signs(self.labels, [sums])
            ends = interval_ends(method, sums, Tails(), Tails().tail(self.level, 1))
            both = np.clip([ends.low, ends.high], *self.bounds or (-np.inf, np.inf))
            low, high = both.reshape(2, -1, len(groups))
            yield low.T, high.T

    def _sums(self, requests: list[Request], group: Sampling, batch: slice) -> list[Sums]:
        keys = word(group.key_hash, np.arange(batch.start, batch.stop, dtype=np.uint64))
        counts, population = np.full(len(keys), group.n), group.population
        streams = group_streams(root_stream("coverage", self.seed), keys, counts)
        units = population.draw(Spans(streams, counts, 0 * counts, counts).uniforms())
        summarized = {
            request: summarize_samples(units, population.denominators, keys, request).sums[0]
            for request in dict.fromkeys(requests)
        }
        return [summarized[request] for request in requests]


def _median(ratios: AnyArray) -> float:
    """A constant sample has no ratio."""
    defined = ratios[~np.isnan(ratios)]
    return float(np.median(defined)) if len(defined) else np.nan

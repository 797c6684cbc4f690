"""The pass that draws the random weights, once every group's count and estimate are known.

A unit's weight depends on its group's count and on its place among that group's units. So batches
get their jobs in row order, after the first pass has counted them all.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats, Ints, Words
from pandas_randci.engine import matrices, passes
from pandas_randci.engine.moments import NUMERATOR
from pandas_randci.engine.pseudo_values import PseudoValues, centred
from pandas_randci.engine.slots import FIRST, N_TOTALS
from pandas_randci.engine.sums import Request
from pandas_randci.sources.array_frame import ArrayFrame
from pandas_randci.sources.backend import Frame
from pandas_randci.sources.keys.groups import KeyFinder
from pandas_randci.sources.keys.hashes import hash_keys
from pandas_randci.summing.scans import GroupMoments
from pandas_randci.summing.units import UnitFrame


@dataclass(frozen=True)
class _MetricShare:
    """What one batch must know of one metric, for the batch's own groups."""

    scalings: dict[int, passes.Scaling]
    origins: dict[int, Floats]
    start: Ints
    """The number of each group's units in the batches before."""
    count: Ints


@dataclass(frozen=True)
class _Drawn:
    """One request's totals, which add up over batches."""

    by_metric: list[dict[int, Floats]]
    products: Floats | None


class DrawingPass:
    def __init__(
        self,
        units_of: Callable[[Frame], UnitFrame],
        requests: list[Request],
        first: GroupMoments,
        key_hashes: Words | None = None,
    ) -> None:
        self.first, self._units_of, self._requests = first, units_of, requests
        self._key_hashes = hash_keys(first.keys) if key_hashes is None else key_hashes
        self._moments = [centred(moments) for moments in first.metrics]
        groups, metrics = len(first), len(first.metrics)
        self._seen = np.zeros((metrics, groups), np.int64)
        self._scalings = [
            {numerator: moments.scaling(numerator) for numerator in moments.origins}
            for moments in self._moments
        ]
        self._drawn = []
        for request in requests:
            if request.correlations:
                matrices.check_fit(groups, metrics)
            totals = [
                {numerator: np.zeros((N_TOTALS, groups)) for numerator in scalings}
                for scalings in self._scalings
            ]
            products = np.zeros((groups, metrics, metrics)) if request.correlations else None
            self._drawn.append(_Drawn(totals, products))

    @functools.cached_property
    def _finder(self) -> KeyFinder:
        return KeyFinder(self.first.keys)

    def count(self, batch: ArrayFrame) -> list[Ints]:
        units, counts = self._units_of(batch), []
        for metric in map(units.units, range(len(self._moments))):
            codes = batch.used_codes(metric.is_used)
            counts.append(passes.Tally.of(codes, metric.terms[NUMERATOR], len(batch.groups)).count)
        return counts

    def job_for(
        self, keys: pd.Index | None, counts: list[Ints]
    ) -> Callable[[ArrayFrame], tuple[Ints, list[_Drawn]]]:
        is_whole = keys is self.first.keys
        groups = np.arange(len(self.first)) if is_whole else self._finder.positions(keys)
        if (groups < 0).any():
            raise TypeError(
                "A key has other types in some batches than in others, so its groups cannot be "
                "matched. Give the key one type when you open the data."
            )
        shares = [
            _MetricShare(
                {numerator: scaling.take(groups) for numerator, scaling in scalings.items()},
                {numerator: origin[groups] for numerator, origin in moments.origins.items()},
                seen[groups],
                count,
            )
            for moments, scalings, seen, count in zip(
                self._moments, self._scalings, self._seen, counts, strict=True
            )
        ]
        self._seen[:, groups] += counts
        hashes = self._key_hashes[groups]
        return functools.partial(_draw, self._units_of, self._requests, groups, hashes, shares)

    def add(self, result: tuple[Ints, list[_Drawn]]) -> None:
        groups, parts = result
        for whole, part in zip(self._drawn, parts, strict=True):
            for totals, more in zip(whole.by_metric, part.by_metric, strict=True):
                for numerator in totals:
                    totals[numerator][:, groups] += more[numerator]
            if whole.products is not None and part.products is not None:
                whole.products[groups] += part.products

    def results(self) -> list[tuple[list[PseudoValues], Floats | None]]:
        """For each request, the metrics and their correlations if it asked for them."""
        results = []
        for drawn in self._drawn:
            correlations = None
            if drawn.products is not None:
                firsts = [totals[NUMERATOR][FIRST] for totals in drawn.by_metric]
                correlations = matrices.correlations(drawn.products, firsts, self._moments[0].n)
            results.append((list(map(PseudoValues, self._moments, drawn.by_metric)), correlations))
        return results


def _draw(
    units_of: Callable[[Frame], UnitFrame],
    requests: list[Request],
    groups: Ints,
    key_hashes: Words,
    shares: list[_MetricShare],
    batch: ArrayFrame,
) -> tuple[Ints, list[_Drawn]]:
    units, results = units_of(batch), []
    for request in requests:
        drawer, by_metric, values = passes.WeightDrawer(request, key_hashes), [], []
        for number, share in enumerate(shares):
            metric, totals = units.units(number), {}
            codes = batch.used_codes(metric.is_used)
            weights = drawer.weights(share.scalings[NUMERATOR].n, share.start, share.count)
            for numerator, denominator in units.denominators[number].items():
                terms, scaling = metric.terms[numerator], share.scalings[numerator]
                # From plain values, the kernel takes the origin off itself.
                if denominator is not None and len(groups):
                    terms = terms - share.origins[numerator][codes] * metric.terms[denominator]
                totals[numerator] = passes.second_pass(codes, terms, scaling, share.count, weights)
            by_metric.append(totals)
            if request.correlations:  # Its rows are complete, so all metrics have these codes.
                values.append(metric.terms[NUMERATOR])
        scalings = [share.scalings[NUMERATOR] for share in shares]
        products = matrices.cross_products(codes, values, scalings) if values else None
        results.append(_Drawn(by_metric, products))
    return groups, results

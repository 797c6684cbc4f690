"""Sources that are read twice, a batch at a time: once to count, and once to add up.

A row's weight depends on its group's count and on its position, so nothing can be weighed before
every row has been counted. A fingerprint shows that both passes saw the same rows.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Codes, Floats, Ints, Words
from pandas_randci.common.checks import check_table_size
from pandas_randci.engine import matrices, passes
from pandas_randci.engine.slots import FIRST, N_TOTALS
from pandas_randci.engine.sums import Request
from pandas_randci.sources.base import Source, Summary, warn_if_no_keys
from pandas_randci.sources.columns.values import to_floats
from pandas_randci.sources.keys.grouping import groups_by_position
from pandas_randci.sources.keys.hashes import hash_keys
from pandas_randci.sources.keys.registry import KeyRegistry


@dataclass(frozen=True)
class BatchTally:
    """The first pass over one batch."""

    keys: pd.Index | None
    tallies: list[passes.Tally]
    fingerprint: int
    rows: int


@dataclass(frozen=True)
class BatchPlan:
    """All that the second pass over one batch needs, for the batch's own groups."""

    key_hashes: Words
    plans: list[passes.Plan]
    starts: list[Ints]
    counts: list[Ints]


@dataclass(frozen=True)
class Totals:
    by_column: list[Floats]
    products: Floats | None


@dataclass(frozen=True)
class Batch:
    keys: pd.Index | None
    codes: Codes
    columns: list[Floats]

    @classmethod
    def of(
        cls, frame: pd.DataFrame, keys: Sequence[int], values: Sequence[int], request: Request
    ) -> "Batch":
        """The columns of `frame` at these positions."""
        groups = groups_by_position(frame, keys)
        codes, columns = groups.codes, [to_floats(frame.iloc[:, at]) for at in values]
        if request.complete_rows:
            codes = passes.without_incomplete_rows(codes, columns)
        return cls(groups.keys, codes, columns)

    def fingerprint(self) -> int:
        from pandas_randci.engine import hash_kernels

        codes = passes.read_only(self.codes)
        parts = [(np.arange(1, dtype=np.int32), hash_keys(self.keys).sum(keepdims=True))]
        parts += [(codes, values.view(np.uint64)) for values in self.columns]
        return hash(
            tuple(int(hash_kernels.fingerprint(*map(passes.read_only, part))) for part in parts)
        )

    def tally(self) -> BatchTally:
        groups = 1 if self.keys is None else len(self.keys)
        tallies = [passes.Tally.of(self.codes, values, groups) for values in self.columns]
        return BatchTally(self.keys, tallies, self.fingerprint(), len(self.codes))

    def add_up(self, batch_plan: BatchPlan, request: Request) -> Totals:
        drawer, by_column = passes.WeightDrawer(request, batch_plan.key_hashes), []
        for values, plan, start, count in zip(
            self.columns, batch_plan.plans, batch_plan.starts, batch_plan.counts, strict=True
        ):
            weights = drawer.weights(plan.n, start, count)
            by_column.append(passes.second_pass(self.codes, values, plan, count, weights))
        if not request.correlations:
            return Totals(by_column, None)
        return Totals(
            by_column, matrices.cross_products(self.codes, self.columns, batch_plan.plans)
        )


def changed(part: str) -> RuntimeError:
    return RuntimeError(
        f"{part} changed between the two passes over the data, so there is no result. Run again "
        "on data that stays the same and keeps its row order."
    )


class RunningSums:
    """Merges batches, which must come in row order. It grows with the groups, not the rows."""

    def __init__(self, columns: int, request: Request) -> None:
        self._request = request
        self._registry, self._rows = KeyRegistry(), 0
        self._tallies = [passes.Tally.empty(0) for _ in range(columns)]

    def count(self, tally: BatchTally) -> None:
        self._rows += tally.rows
        groups = self._registry.add(tally.keys)
        known, columns = len(self._registry), len(self._tallies)
        check_table_size(known, columns)
        if self._request.correlations:
            matrices.check_fit(known, columns)
        if known > len(self._tallies[0].missing):
            self._tallies = [tally.resized(2 * known) for tally in self._tallies]
        for own, part in zip(self._tallies, tally.tallies, strict=True):
            own.absorb(part, groups)

    def finish_counting(self) -> None:
        warn_if_no_keys(self._rows, len(self._registry))
        self._keys, first_seen = self._registry.sort()
        self._key_hashes = hash_keys(self._keys)
        self._tallies = [tally.take(first_seen) for tally in self._tallies]
        self._plans = [tally.plan() for tally in self._tallies]
        groups, columns = len(first_seen), len(self._plans)
        self._seen = np.zeros((columns, groups), np.int64)
        self._totals = np.zeros((columns, N_TOTALS, groups))
        self._products = None
        if self._request.correlations:
            self._products = np.zeros((groups, columns, columns))

    def plan_for(self, tally: BatchTally) -> tuple[Ints, BatchPlan]:
        """The batch's groups among all, and its batch_plan."""
        groups, counts = self._registry.find(tally.keys), [c.count for c in tally.tallies]
        starts = [seen[groups] for seen in self._seen]
        self._seen[:, groups] += counts
        plans = [plan.take(groups) for plan in self._plans]
        return groups, BatchPlan(self._key_hashes[groups], plans, starts, counts)

    def add(self, groups: Ints, totals: Totals) -> None:
        self._totals[:, :, groups] += totals.by_column
        if self._products is not None and totals.products is not None:
            self._products[groups] += totals.products

    def summary(self) -> Summary:
        sums = list(map(passes.finish, self._tallies, self._plans, self._totals))
        if self._products is None:
            return Summary(self._keys, sums)
        first_powers = list(self._totals[:, FIRST])
        return Summary(
            self._keys, sums, matrices.correlations(self._products, first_powers, sums[0].n)
        )


class BatchedSource(Source):
    def check(self, request: Request) -> None:
        if request.keep_rows:
            raise ValueError(
                "The bootstrap resamples a group's rows, so it needs them all in memory, and this "
                "source is read in batches. Use method='signflip' or 'hall', or load the columns "
                "into pandas."
            )

    def summarize(self, request: Request) -> Summary:
        self.check(request)
        running = RunningSums(len(self.layout.columns), request)
        self._run_passes(running, request)
        return running.summary()

    @abstractmethod
    def _run_passes(self, running: RunningSums, request: Request) -> None: ...

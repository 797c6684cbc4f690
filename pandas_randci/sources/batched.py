"""Sources that are read twice, a batch at a time: once to count, and once to add up.

A row's weight depends on its group's count and on its position, so nothing can be weighed before
every row has been counted. A fingerprint shows that both passes saw the same rows.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandas_randci._arrays import Codes, Floats, Ints, Words
from pandas_randci._checks import check_table_size
from pandas_randci.engine import matrices, passes
from pandas_randci.engine.sums import Request
from pandas_randci.sources.base import Source, Summary, note_if_no_keys
from pandas_randci.sources.grouping import groups_by_position
from pandas_randci.sources.key_hashes import hash_keys
from pandas_randci.sources.key_registry import KeyRegistry
from pandas_randci.sources.values import to_floats


@dataclass(frozen=True)
class Survey:
    """The first pass over one batch."""

    keys: pd.Index | None
    censuses: list[passes.Census]
    fingerprint: int
    rows: int


@dataclass(frozen=True)
class Orders:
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

    def survey(self) -> Survey:
        groups = 1 if self.keys is None else len(self.keys)
        censuses = [passes.Census.of(self.codes, values, groups) for values in self.columns]
        return Survey(self.keys, censuses, self.fingerprint(), len(self.codes))

    def add_up(self, orders: Orders, request: Request) -> Totals:
        weigher, by_column = passes.Weigher(request, orders.key_hashes), []
        for values, plan, start, count in zip(
            self.columns, orders.plans, orders.starts, orders.counts, strict=True
        ):
            weights = weigher.weights(plan.n, start, count)
            by_column.append(passes.second_pass(self.codes, values, plan, count, weights))
        if not request.correlations:
            return Totals(by_column, None)
        return Totals(by_column, matrices.cross_products(self.codes, self.columns, orders.plans))


def changed(part: str) -> RuntimeError:
    return RuntimeError(
        f"{part} changed between the two passes over the data, so there is no result. Run again "
        "on data that stays the same and keeps its row order."
    )


class Ledger:
    """Merges batches, which must come in row order. It grows with the groups, not the rows."""

    def __init__(self, columns: int, request: Request) -> None:
        self._request = request
        self._registry, self._rows = KeyRegistry(), 0
        self._censuses = [passes.Census.empty(0) for _ in range(columns)]

    def count(self, survey: Survey) -> None:
        self._rows += survey.rows
        groups = self._registry.add(survey.keys)
        known, columns = len(self._registry), len(self._censuses)
        check_table_size(known, columns)
        if self._request.correlations:
            matrices.check_fit(known, columns)
        if known > len(self._censuses[0].missing):
            self._censuses = [census.resized(2 * known) for census in self._censuses]
        for census, part in zip(self._censuses, survey.censuses, strict=True):
            census.absorb(part, groups)

    def close_census(self) -> None:
        note_if_no_keys(self._rows, len(self._registry))
        self._keys, first_seen = self._registry.sort()
        self._key_hashes = hash_keys(self._keys)
        self._censuses = [census.take(first_seen) for census in self._censuses]
        self._plans = [census.plan() for census in self._censuses]
        groups, columns = len(first_seen), len(self._plans)
        self._seen = np.zeros((columns, groups), np.int64)
        self._totals = np.zeros((columns, passes.N_TOTALS, groups))
        self._products = None
        if self._request.correlations:
            self._products = np.zeros((groups, columns, columns))

    def orders_for(self, survey: Survey) -> tuple[Ints, Orders]:
        """The batch's groups among all, and its orders."""
        groups, counts = self._registry.find(survey.keys), [c.count for c in survey.censuses]
        starts = [seen[groups] for seen in self._seen]
        self._seen[:, groups] += counts
        plans = [plan.take(groups) for plan in self._plans]
        return groups, Orders(self._key_hashes[groups], plans, starts, counts)

    def add(self, groups: Ints, totals: Totals) -> None:
        self._totals[:, :, groups] += totals.by_column
        if self._products is not None and totals.products is not None:
            self._products[groups] += totals.products

    def summary(self) -> Summary:
        sums = list(map(passes.finish, self._censuses, self._plans, self._totals))
        if self._products is None:
            return Summary(self._keys, sums)
        first_powers = list(self._totals[:, 0])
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
        ledger = Ledger(len(self.layout.columns), request)
        self._run_passes(ledger, request)
        return ledger.summary()

    @abstractmethod
    def _run_passes(self, ledger: Ledger, request: Request) -> None: ...

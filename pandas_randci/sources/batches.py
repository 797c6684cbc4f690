"""What one batch of rows gives in each pass, and how those parts add up."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Ints, Words
from pandas_randci.common.checks import check_table_size
from pandas_randci.engine import matrices, passes
from pandas_randci.engine.moments import RESIDUAL, Moments
from pandas_randci.engine.pseudo_values import PseudoValues, centred
from pandas_randci.engine.random_pass import ColumnPlan, Drawn, count_units, draw_and_add
from pandas_randci.engine.slots import FIRST, N_TOTALS
from pandas_randci.engine.sums import Request
from pandas_randci.engine.units import Units
from pandas_randci.sources.base import Summary
from pandas_randci.sources.keys.groups import KeyFinder, count_of, merge_keys
from pandas_randci.sources.keys.hashes import hash_keys
from pandas_randci.sources.rows import Rows


@dataclass(frozen=True)
class GroupMoments:
    """The first pass. It grows with the groups, and not with the rows."""

    keys: pd.Index | None
    columns: list[Moments]
    rows: int

    @classmethod
    def merged(cls, parts: list["GroupMoments"]) -> "GroupMoments":
        groups = merge_keys([part.keys for part in parts])
        check_table_size(len(groups), len(parts[0].columns))
        if len(parts) == 1 and np.array_equal(groups.codes, np.arange(len(groups.codes))):
            return cls(groups.keys, parts[0].columns, parts[0].rows)
        by_column = zip(*(part.columns for part in parts), strict=True)
        columns = [Moments.merged(list(own), groups.codes, len(groups)) for own in by_column]
        return cls(groups.keys, columns, sum(part.rows for part in parts))

    def __len__(self) -> int:
        return count_of(self.keys)

    def summary(self) -> Summary:
        return Summary.of(self.keys, [PseudoValues(centred(own)) for own in self.columns])


@dataclass(frozen=True)
class BatchPlan:
    """All that the second pass over one batch needs, for the batch's own groups."""

    key_hashes: Words
    columns: list[ColumnPlan]


@dataclass(frozen=True)
class Batch:
    keys: pd.Index | None
    columns: list[Units]

    @classmethod
    def of(cls, rows: Rows, complete: bool) -> "Batch":
        return cls(rows.groups.keys, list(rows.units(rows.groups.codes, complete)))

    def moments(self) -> GroupMoments:
        columns = [Moments.of(units, count_of(self.keys)) for units in self.columns]
        return GroupMoments(self.keys, columns, len(self.columns[0].codes))

    def counts(self) -> list[Ints]:
        return [count_units(units, count_of(self.keys)) for units in self.columns]

    def fingerprint(self) -> int:
        """Shows that both passes saw the same rows in the same order."""
        from pandas_randci.engine import hash_kernels

        parts = [(np.arange(1, dtype=np.int32), hash_keys(self.keys).sum(keepdims=True))]
        for units in self.columns:
            terms = (term for ratio in units.ratios for term in (ratio.top, ratio.bottom))
            parts += [(units.codes, term.view(np.uint64)) for term in terms if term is not None]
        return hash(
            tuple(int(hash_kernels.fingerprint(*map(passes.read_only, part))) for part in parts)
        )

    def draw(self, plan: BatchPlan, requests: list[Request]) -> list[Drawn]:
        return [draw_and_add(self.columns, plan.columns, plan.key_hashes, own) for own in requests]


def changed(part: str) -> RuntimeError:
    return RuntimeError(
        f"{part} changed between the two passes over the data, so there is no result. Run again "
        "on data that stays the same and keeps its row order, or use method='calibrated', which "
        "reads it once."
    )


class SecondPass:
    """A row's random weight depends on its group's count and on its place among that group's rows.

    So batches must be planned in row order, after the first pass has counted them all.
    """

    def __init__(self, first: GroupMoments, requests: list[Request]) -> None:
        self.requests, self._keys = requests, first.keys
        self._finder, self._key_hashes = KeyFinder(first.keys), hash_keys(first.keys)
        self._moments = [centred(own) for own in first.columns]
        groups, columns = len(first), len(first.columns)
        self._seen = np.zeros((columns, groups), np.int64)
        self._drawn = []
        for request in requests:
            if request.correlations:
                matrices.check_fit(groups, columns)
            totals = [
                {at: np.zeros((N_TOTALS, groups)) for at in own.origins} for own in self._moments
            ]
            products = np.zeros((groups, columns, columns)) if request.correlations else None
            self._drawn.append(Drawn(totals, products))
        self._whole = [ColumnPlan.of(own) for own in self._moments]

    def plan(self, keys: pd.Index | None, counts: list[Ints]) -> tuple[Ints, BatchPlan]:
        """The batch's groups among all, and its plan."""
        groups = self._finder.positions(keys)
        if (groups < 0).any():
            raise TypeError(
                "A key has other types in some batches than in others, so its groups cannot be "
                "matched. Give the key one type when you open the data."
            )
        plans = [
            whole.take(groups, seen[groups], count)
            for whole, seen, count in zip(self._whole, self._seen, counts, strict=True)
        ]
        self._seen[:, groups] += counts
        return groups, BatchPlan(self._key_hashes[groups], plans)

    def add(self, groups: Ints, parts: list[Drawn]) -> None:
        for whole, part in zip(self._drawn, parts, strict=True):
            for totals, own in zip(whole.by_column, part.by_column, strict=True):
                for residual in totals:
                    totals[residual][:, groups] += own[residual]
            if whole.products is not None and part.products is not None:
                whole.products[groups] += part.products

    def summaries(self) -> list[Summary]:
        return [self._summary(drawn) for drawn in self._drawn]

    def _summary(self, drawn: Drawn) -> Summary:
        columns = list(map(PseudoValues, self._moments, drawn.by_column))
        if drawn.products is None:
            return Summary.of(self._keys, columns)
        firsts = [totals[RESIDUAL][FIRST] for totals in drawn.by_column]
        correlations = matrices.correlations(drawn.products, firsts, self._moments[0].n)
        return Summary.of(self._keys, columns, correlations)

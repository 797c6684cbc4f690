"""Sources that are read a batch at a time.

Seed-free methods and clusters need one pass, whose parts merge. A method that draws a weight for
each row needs a second.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, Self, TypeVar

from pandas_randci.engine.sums import Request
from pandas_randci.sources.base import Source, Summary, refuse_if_rows_are_needed, warn_if_no_keys
from pandas_randci.sources.batches import Batch, GroupMoments
from pandas_randci.sources.clusters import ClusterTotals
from pandas_randci.sources.keys.groups import count_of
from pandas_randci.sources.named import NamedColumns
from pandas_randci.sources.pairs import ChoosePairs, PairSummary
from pandas_randci.sources.rows import Rows

_LEAST_ENTRIES_TO_MERGE = 100_000
_MOST_PARTS_WAITING = 64


class Mergeable(Protocol):
    @classmethod
    def merged(cls, parts: list[Self]) -> Self: ...

    def __len__(self) -> int: ...


M = TypeVar("M", bound=Mergeable)


def merge_all(parts: Iterable[M]) -> M:
    """Parts wait until they outweigh what is merged, so that the time stays linear in the keys."""
    held: list[M] = []
    waiting = 0
    for part in parts:
        held.append(part)
        waiting += max(len(part), _LEAST_ENTRIES_TO_MERGE // _MOST_PARTS_WAITING)
        if waiting >= max(2 * len(held[0]), _LEAST_ENTRIES_TO_MERGE):
            held, waiting = [part.merged(held)], 0
    return held[0].merged(held)


class BatchedSource(Source):
    def __init__(self, named: NamedColumns) -> None:
        self._named, self.layout = named, named.layout
        self.is_grouped, self.segment_levels = named.by is not None, named.segment_levels

    def summarize(self, request: Request) -> Summary:
        return self.summarize_each([request])[0]

    def summarize_each(self, requests: Sequence[Request]) -> list[Summary]:
        refuse_if_rows_are_needed(requests)
        design, complete = self._named.design, requests[0].complete_rows
        if design.cluster is not None:
            totals = self._cluster_totals()
            return [totals.summarize(own, design.compares_groups) for own in requests]
        drawing = [own for own in requests if own.needs_second_pass]
        if drawing:
            first, drawn = self._read_twice(drawing)
        else:
            first, drawn = self._read_once(lambda rows: Batch.of(rows, complete).moments()), []
        warn_if_no_keys(first.rows, len(first))
        undrawn = first.summary() if len(drawing) < len(requests) else drawn[0]
        return [drawn.pop(0) if own.needs_second_pass else undrawn for own in requests]

    def summarize_pairs(self, request: Request, choose: ChoosePairs) -> PairSummary:
        return self._cluster_totals().summarize_pairs(request, choose)

    def _cluster_totals(self) -> ClusterTotals:
        totals = self._read_once(ClusterTotals.of)
        warn_if_no_keys(totals.rows, count_of(totals.keys))
        return totals

    @abstractmethod
    def _read_once(self, summarize: Callable[[Rows], M]) -> M:
        """The merger of what `summarize` makes of each batch."""

    @abstractmethod
    def _read_twice(self, requests: list[Request]) -> tuple[GroupMoments, list[Summary]]: ...

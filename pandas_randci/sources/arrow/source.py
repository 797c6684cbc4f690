"""Arrow streams and data sets, read in batches."""

import itertools
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from pandas_randci.common.progress import progress
from pandas_randci.engine.sums import Request
from pandas_randci.engine.threads import map_ahead
from pandas_randci.sources.arrow import pieces
from pandas_randci.sources.arrow.tables import ArrowTable
from pandas_randci.sources.base import Summary
from pandas_randci.sources.batched import BatchedSource, M, merge_all
from pandas_randci.sources.batches import Batch, GroupMoments, SecondPass, changed
from pandas_randci.sources.columns.arrow_types import no_rows
from pandas_randci.sources.columns.values import Column
from pandas_randci.sources.design import Design
from pandas_randci.sources.named import NamedColumns
from pandas_randci.sources.rows import Rows

R = TypeVar("R")


class ArrowSource(BatchedSource):
    def __init__(self, data: pieces.ArrowData, columns: Any, by: Any, design: Design) -> None:
        self._data, empty = data, no_rows(data.schema)
        named = NamedColumns.choose(ArrowTable(empty), self._peek, columns, by, design)
        super().__init__(named)
        self._empty = ArrowTable(empty.select(named.needed))
        # A key of an unfit type is refused before any row is read.
        Rows.of(self._empty, named.by, named.design)

    def _peek(self, positions: list[int]) -> list[Column]:
        first = ArrowTable(self._data.peek(positions))
        return [first.values(at) for at in range(len(positions))]

    def _each(
        self, label: str, function: Callable[[Rows], R], again: bool = False
    ) -> Iterator[tuple[str, R]]:
        """`function` of each batch in row order, with the name of its file."""

        def work(piece: pieces.Piece) -> tuple[str, list[R]]:
            tables = (ArrowTable(own.replace_schema_metadata()) for own in piece.read())
            return piece.name, [function(self._named.rows(table)) for table in tables]

        needed, last_name = self._named.needed, None
        listed = self._data.pieces(needed, pieces.rows_per_batch(len(needed)), again=again)
        with progress(label, self._data.count_parts()) as advance:
            for name, results in map_ahead(work, listed):
                advance(name != last_name)
                last_name = name
                yield from ((name, result) for result in results)

    def _read_once(self, summarize: Callable[[Rows], M]) -> M:
        return self._merged((part for _, part in self._each("Adding up", summarize)), summarize)

    def _merged(self, parts: Iterator[M], summarize: Callable[[Rows], M]) -> M:
        first = next(parts, None)
        if first is None:  # Data without rows still has the names of its keys.
            first = summarize(self._named.rows(self._empty))
        return merge_all(itertools.chain([first], parts))

    def _read_twice(self, requests: list[Request]) -> tuple[GroupMoments, list[Summary]]:
        fingerprints: deque[tuple[str, int]] = deque()

        def identified(rows: Rows) -> tuple[Batch, int]:
            batch = Batch.of(rows, requests[0].complete_rows)
            return batch, batch.fingerprint()

        def counted(rows: Rows) -> tuple[GroupMoments, int]:
            batch, fingerprint = identified(rows)
            return batch.moments(), fingerprint

        def first_parts() -> Iterator[GroupMoments]:
            for name, (part, fingerprint) in self._each("Counting", counted, again=True):
                fingerprints.append((name, fingerprint))
                yield part

        first = self._merged(first_parts(), lambda rows: counted(rows)[0])
        second, last_name = SecondPass(first, requests), None
        for name, (batch, fingerprint) in self._each("Adding up", identified):
            expected = fingerprints.popleft() if fingerprints else (name, None)
            if expected != (name, fingerprint):
                # A file that has grown goes on where the next was expected.
                raise changed(name if name == last_name else expected[0])
            groups, plan = second.plan(batch.keys, batch.counts())
            second.add(groups, batch.draw(plan, requests))
            last_name = name
        if fingerprints:
            raise changed(fingerprints[0][0])
        return first, second.summaries()

"""Arrow streams and data sets, read in batches."""

import itertools
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from pandas_randci.common.progress import progress
from pandas_randci.engine.threads import map_ahead
from pandas_randci.sources.array_frame import ArrayFrame
from pandas_randci.sources.arrow import pieces
from pandas_randci.sources.arrow.in_memory import ArrowTable
from pandas_randci.sources.arrow.scattered import Waiting, gather
from pandas_randci.sources.backend import Frame, Later, Part
from pandas_randci.sources.batches import BatchedSource, changed, merge_all
from pandas_randci.sources.columns.arrow_types import no_rows
from pandas_randci.sources.columns.values import Column
from pandas_randci.sources.memory import keyed_rows
from pandas_randci.sources.named import NamedColumns
from pandas_randci.sources.options import Options

R = TypeVar("R")


class ArrowSource(BatchedSource):
    def __init__(self, data: pieces.ArrowData, options: Options) -> None:
        self._data, empty = data, no_rows(data.schema)
        named = NamedColumns.choose(ArrowTable(empty), self._peek, options)
        super().__init__(named)
        self._empty = ArrowTable(empty.select(named.needed))
        # A key of an unfit type is refused before any row is read.
        keyed_rows(self._empty, named.options)

    def _peek(self, positions: list[int]) -> list[Column]:
        first = ArrowTable(self._data.peek(positions))
        return [first.values(place) for place in range(len(positions))]

    def _each(
        self, label: str, function: Callable[[ArrayFrame], R], again: bool = False
    ) -> Iterator[tuple[str, R]]:
        """`function` of each batch in row order, with the name of its file."""

        def of_table(table: Any) -> R:
            return function(self._named.rows(ArrowTable(table)))

        def work(piece: pieces.Piece) -> tuple[str, list[R | Waiting]]:
            batches = (Waiting.of(table.replace_schema_metadata()) for table in piece.read())
            return piece.name, [
                batch if batch.is_scattered(self._count_repeats) else of_table(batch.table)
                for batch in batches
            ]

        needed, last_name = self._named.needed, None
        listed = self._data.pieces(needed, pieces.rows_per_batch(len(needed)), again=again)

        def results(advance: Callable[[int], object]) -> Iterator[tuple[str, R | Waiting]]:
            nonlocal last_name
            for name, found in map_ahead(work, listed):
                advance(name != last_name)
                last_name = name
                yield from ((name, result) for result in found)

        with progress(label, self._data.count_parts()) as advance:
            for name, result in gather(results(advance), self._count_repeats):
                yield name, of_table(result.table) if isinstance(result, Waiting) else result

    def _count_repeats(self, table: Any) -> int:
        rows = keyed_rows(ArrowTable(table), self._named.options)
        units = rows.groups if rows.clusters is None else rows.clusters
        return len(rows) - len(units)

    def read(self, summarize: Callable[[Frame], Part]) -> Part:
        return self._merged((part for _, part in self._each("Adding up", summarize)), summarize)

    def _merged(self, parts: Iterator[Part], summarize: Callable[[Frame], Part]) -> Part:
        first = next(parts, None)
        if first is None:  # Data without rows still has the names of its keys.
            first = summarize(self._named.rows(self._empty))
        merged: Part = merge_all(itertools.chain([first], parts))
        return merged

    def read_twice(self, summarize: Callable[[Frame], Any], begin: Callable[[Any], Later]) -> Later:
        fingerprints: deque[tuple[str, int]] = deque()

        def first_parts() -> Iterator[Any]:
            for name, (part, fingerprint) in self._each(
                "Counting", lambda batch: (summarize(batch), batch.fingerprint()), again=True
            ):
                fingerprints.append((name, fingerprint))
                yield part

        later, last_name = begin(self._merged(first_parts(), summarize)), None
        for name, (batch, counts, fingerprint) in self._each(
            "Adding up", lambda batch: (batch, later.count(batch), batch.fingerprint())
        ):
            expected = fingerprints.popleft() if fingerprints else (name, None)
            if expected != (name, fingerprint):
                # A file that has grown goes on where the next was expected.
                raise changed(name if name == last_name else expected[0])
            later.add(later.job_for(batch.groups.keys, counts)(batch))
            last_name = name
        if fingerprints:
            raise changed(fingerprints[0][0])
        return later

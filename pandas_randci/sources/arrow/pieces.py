"""Arrow data that is not in memory, as pieces that threads can read side by side."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import pyarrow as pa

PEEK_ROWS = 1000
# Enough to make the work for each group, and for each column, small beside that for each row.
_CELLS_PER_BATCH = 2_000_000
_LEAST_ROWS_PER_BATCH = 20_000


def rows_per_batch(columns: int) -> int:
    return max(_CELLS_PER_BATCH // columns, _LEAST_ROWS_PER_BATCH)


@dataclass(frozen=True)
class Piece:
    name: str
    """For messages. The pieces of one file share it."""
    read: Callable[[], Iterable[Any]]
    """Gives its tables."""


class ArrowData(Protocol):
    schema: Any

    def peek(self, positions: list[int]) -> Any:
        """The first rows of some columns, as a table."""

    def count_parts(self) -> int: ...

    def pieces(self, positions: list[int], rows: int, *, again: bool) -> Iterator[Piece]:
        """These columns in tables of about `rows` rows. `again` tells that a pass will follow."""


def gathered(batches: Iterable[Any], rows: int) -> Iterator[Any]:
    """Tables of a half to twice `rows` rows. Joining batches costs a copy."""
    waiting, held = [], 0
    for batch in batches:
        # Equal parts, since a small remainder costs as much for each group as a whole table.
        step = 1 + batch.num_rows // max(1, round(batch.num_rows / rows))
        for start in range(0, batch.num_rows, step):
            waiting.append(batch.slice(start, step))
            held += waiting[-1].num_rows
            if 2 * held >= rows:
                yield pa.Table.from_batches(waiting)
                waiting, held = [], 0
    if waiting:
        yield pa.Table.from_batches(waiting)


def read_in_turn(name: str, batches: Iterable[Any], rows: int) -> Iterator[Piece]:
    """For data that only one thread can read: each piece is in memory already."""
    return (Piece(name, [table].copy) for table in gathered(batches, rows))

"""Batches whose keys hardly repeat wait for more rows, since summing them would save nothing.

With a million keys of ten scattered rows each, that takes a fifth of the time .
The rows that wait stay in step with the keys. Where batches are cut depends on the data alone.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from pandas_randci.engine.splitmix import word

R = TypeVar("R")

_LEAST_ROWS = 200_000
_ROWS_PER_SAMPLED = 128
_ENOUGH_ROWS_PER_KEY = 16
_MOST_BATCHES = 16


@dataclass(frozen=True)
class Waiting:
    tables: list[Any]
    samples: list[Any]
    """A random share of each table's rows."""

    @classmethod
    def of(cls, table: Any) -> "Waiting":
        count = table.num_rows // _ROWS_PER_SAMPLED if table.num_rows >= _LEAST_ROWS else 0
        # One row from each stretch, since evenly spaced rows could fall in step with the keys.
        stretches = np.arange(count, dtype=np.uint64)
        size = np.uint64(_ROWS_PER_SAMPLED)
        rows = stretches * size + word(np.zeros(1, np.uint64), stretches) % size
        return cls([table], [table.take(rows) if count else table[:0]])

    def is_scattered(self, count_repeats: Callable[[Any], int]) -> bool:
        """`count_repeats` gives how many rows of a table have the key of an earlier one."""
        sample = pa.concat_tables(self.samples)
        if not sample.num_rows or len(self.tables) >= _MOST_BATCHES:
            return False
        # A sampled row meets each earlier row of its key with a chance of one in the rate.
        others_per_key = 2 * _ROWS_PER_SAMPLED * count_repeats(sample) / sample.num_rows
        return bool(1 + others_per_key < _ENOUGH_ROWS_PER_KEY)

    @property
    def table(self) -> Any:
        return pa.concat_tables(self.tables)


def gather(
    results: Iterable[tuple[str, R | Waiting]], count_repeats: Callable[[Any], int]
) -> Iterator[tuple[str, R | Waiting]]:
    """The same named results in order, with neighbours that wait joined until their keys repeat."""
    held, first_name, held_name = None, "", ""
    for name, result in results:
        if (
            held
            and isinstance(result, Waiting)
            and held.tables[0].schema == result.tables[0].schema
        ):
            held = Waiting(held.tables + result.tables, held.samples + result.samples)
            held_name = name if name == first_name else f"{first_name}, or one soon after it,"
            if not held.is_scattered(count_repeats):
                yield held_name, held
                held = None
            continue
        if held:
            yield held_name, held
        held, first_name, held_name = None, name, name
        if isinstance(result, Waiting):
            held = result
        else:
            yield name, result
    if held:
        yield held_name, held

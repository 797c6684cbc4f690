"""What each engine provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import narwhals.stable.v2 as nw
import pyarrow as pa

from pandas_randci.common.messages import Message

NO_ARROW_TYPE = pa.binary()
"""Stands for a type that Arrow lacks, so that such a column is in the way only if it is used."""


class Engine(ABC):
    """A user's query. Its columns go by position, since a name may repeat or be parsed."""

    has_quick_windows = False
    """Whether a window over whole groups is as cheap as a join, which scans the source twice."""
    stops_at_overflow = False
    """Whether a product that is too large or too small for a float may be an error."""
    repeats_terms = False
    """Whether it works out a subquery's column anew at each use, unless a LIMIT is in the way."""
    packs_sums = False
    """Whether a query is built much sooner if its sums are the fields of one column."""
    has_durations = True
    """Whether `read` gives durations as numbers."""
    streams_whole = False
    """Whether the query's own Arrow stream serves as it is."""

    def __init__(self, query: Any, labels: Iterable[str]) -> None:
        self.query, self.labels = query, list(labels)

    @property
    def can_stream(self) -> bool:
        return hasattr(type(self.query), "__arrow_c_stream__")

    @abstractmethod
    def dtype(self, position: int) -> Any:
        """The column's dtype in pandas."""

    @abstractmethod
    def read(self, keys: dict[str, int], numbers: dict[str, int]) -> Any:
        """The engine's own query of these columns. See `QueryTable.read`."""

    def restored(self, position: int, fetched: Any) -> Any:
        """A key's own values, from the chunked array that stood for them in `read`."""
        return fetched

    def check_key(self, position: int) -> None:  # noqa: B027
        """Refuse a key whose values would not reach us as they are."""

    def summed_over(self, query: Any, column: str, keys: list[str]) -> Any:
        """A Narwhals query with `column` replaced by its sum over the few rows of equal keys."""
        return query.with_columns(nw.col(column).sum().over(*keys))

    def stream(self, keys: dict[str, int], numbers: dict[str, int]) -> Any:
        """The rows of `read`, as a reader of Arrow batches."""
        return pa.RecordBatchReader.from_stream(self.read(keys, numbers))

    def may_be_used_up(self) -> bool:
        """Whether it may read a stream that gives its rows only once."""
        return False

    def has_fixed_order(self) -> bool:
        """Whether each run is known to give the rows in the same order."""
        return False


def holds_months(label: str) -> TypeError:
    template = (
        "Column {label!r} holds months, which have no one length. Use days, or for a key, cast it "
        "to text."
    )
    return TypeError(Message(template, label=label))

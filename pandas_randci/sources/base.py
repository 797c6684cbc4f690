"""What every source provides."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.common.pending_warnings import warn_later
from pandas_randci.engine.samples import SamplePoints
from pandas_randci.engine.sums import Request, Sums


@functools.lru_cache(maxsize=128)
def _remembered_index(labels: tuple[str, ...]) -> pd.Index:
    return pd.Index(labels)


def label_index(labels: tuple[Hashable, ...], name: str | None = None) -> pd.Index:
    """Building an index of text is slow enough to show in a small call."""
    if not all(type(label) is str for label in labels):
        return pd.Index(list(labels), name=name, tupleize_cols=False)
    return _remembered_index(labels).copy(name=name, deep=True)


@dataclass(frozen=True)
class Layout:
    """The value columns, and how a result table shows them."""

    columns: pd.Index
    durations: tuple[bool, ...]
    """Whether each column holds timedeltas, which the engine sees as seconds."""
    column_level: bool = True
    as_index: bool = True


@dataclass(frozen=True)
class Summary:
    keys: pd.Index | None
    """None when the rows are not grouped."""
    sums: list[Sums]
    correlations: Floats | None = None

    @property
    def table_rows(self) -> int:
        return len(self.sums) * len(self.sums[0].n)


def warn_if_no_keys(rows: int, groups: int) -> None:
    if rows and not groups:
        warn_later("Every row has a missing key, so the result is empty. Check the key columns.")


class Source(ABC):
    layout: Layout
    is_grouped: bool

    def check(self, request: Request) -> None:  # noqa: B027
        """Refuse a request that this source cannot serve, before reading anything."""

    @abstractmethod
    def summarize(self, request: Request) -> Summary: ...

    def sample_points(self) -> SamplePoints | None:
        """Rows to draw a region over, where they are at hand."""
        return None

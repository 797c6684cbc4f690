"""What every source provides."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.pseudo_values import PseudoValues
from pandas_randci.engine.samples import SamplePoints
from pandas_randci.engine.sums import Request, Sums
from pandas_randci.sources.pairs import ChoosePairs, PairSummary


@functools.lru_cache(maxsize=128)
def _remembered_index(labels: tuple[str | int, ...]) -> pd.Index:
    return pd.Index(labels)


def label_index(labels: tuple[Hashable, ...], name: str | None = None) -> pd.Index:
    """Building an index is slow enough to show in a small call."""
    if not all(type(label) in (str, int) for label in labels):  # To a cache, 1.0 and True are 1.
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
    pseudo_values: list[PseudoValues] | None = None
    """What the sums were made from, unless they came straight from plain rows."""

    @classmethod
    def of(
        cls, keys: pd.Index | None, columns: list[PseudoValues], correlations: Floats | None = None
    ) -> "Summary":
        return cls(keys, [own.sums() for own in columns], correlations, columns)

    @property
    def table_rows(self) -> int:
        return len(self.sums) * len(self.sums[0].n)


def warn_if_no_keys(rows: int, groups: int) -> None:
    if rows and not groups:
        warn_later("Every row has a missing key, so the result is empty. Check the key columns.")


def refuse_if_rows_are_needed(requests: Sequence[Request]) -> None:
    if any(request.keep_rows for request in requests):
        raise ValueError(
            "The bootstrap and 'bounded' work on a group's rows, so the method needs them all in "
            "memory, and this source is not. Use method='calibrated', or load the columns into "
            "pandas."
        )


class Source(ABC):
    layout: Layout
    is_grouped: bool
    segment_levels: int = 0
    """How many of the keys' first levels come from ``within=``."""
    has_rows: bool = False
    """Whether the rows are in memory."""
    can_draw: bool = True
    """Whether the rows come in an order, so that each can get a random weight."""

    @abstractmethod
    def summarize(self, request: Request) -> Summary: ...

    def summarize_each(self, requests: Sequence[Request]) -> Iterable[Summary]:
        """A source that is costly to read shares its passes among the requests."""
        return map(self.summarize, requests)

    def summarize_pairs(self, request: Request, choose: ChoosePairs) -> PairSummary:
        """For ``paired=``. `choose` says which groups to compare, once their keys are known."""
        raise NotImplementedError

    def sample_points(self) -> SamplePoints | None:
        """Rows to draw a region over, where they are at hand."""
        return None

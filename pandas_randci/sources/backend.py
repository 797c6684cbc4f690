"""What a backend provides: frames of rows, with the few verbs that the rules are written in.

A column is an array or a Narwhals expression; the two share arithmetic and comparisons. A
comparison with a missing value is false in one and NULL in the other, so a rule never negates it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, TypeVar

import pandas as pd

from pandas_randci.common.arrays import Floats, Ints
from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.moments import Exponents
from pandas_randci.engine.sums import Request
from pandas_randci.sources.plan import Plan
from pandas_randci.sources.references import ChoosePairs, Pairs

Vector: TypeAlias = Any
"""A column of a frame, or a condition on its rows."""


class Total(NamedTuple):
    """Of the rows `where` holds, or else of those where the column is present.

    A sum without a column counts the rows, and all of them if there is no `where`.
    """

    how: Literal["sum", "count", "min", "max"]
    column: Vector = None
    where: Vector = None


class Products(NamedTuple):
    """For each of `exponents`, the sum of the variables to those powers, times `repeats`."""

    variables: dict[int, Vector]
    exponents: list[Exponents]
    repeats: Vector = None
    where: Vector = None
    is_raw: bool = False
    """Then each variable's ("lowest", variable) and ("highest", variable) come too, and a backend
    may take the powers about an ("origin", variable) of its choice."""


Asked: TypeAlias = dict[Any, Total | Products]
Job: TypeAlias = Callable[[], Asked]
"""What one metric asks for. It is made when its turn comes, so that few arrays are alive."""


@dataclass(frozen=True)
class GroupTotals:
    keys: pd.Index | None
    by_job: list[dict[Any, Floats]]
    """A product's sum stands under its exponents. A total of no rows is 0, or not finite."""
    has_rows: bool


class Frame(ABC):
    """Rows that each have a group, perhaps a cluster, and named columns of floats."""

    is_query: bool

    @abstractmethod
    def column(self, name: str) -> Vector: ...

    def total(self, name: str, job: int) -> Vector:
        """What `sum_by_cluster` or `with_group_totals` made of a job's entry."""
        return self.column(total_name(name, job))

    @abstractmethod
    def when(self, condition: Vector, then: Vector | float, otherwise: Vector = None) -> Vector:
        """By default, missing where the condition does not hold."""

    @abstractmethod
    def is_missing(self, column: Vector) -> Vector: ...

    @abstractmethod
    def floor(self, column: Vector) -> Vector: ...

    @abstractmethod
    def size(self, column: Vector) -> Vector:
        """The absolute value."""

    @abstractmethod
    def has_cluster(self) -> Vector: ...

    @abstractmethod
    def refusing(
        self, where: Vector, column: Vector, error: Callable[[float], Exception]
    ) -> "Frame":
        """Raise `error` of the column's value in a row `where` holds, when the rows are read."""

    @abstractmethod
    def sum_by_cluster(self, jobs: Sequence[Job]) -> "Frame":
        """A row for each cluster of each group. The rows without a cluster share one."""

    @abstractmethod
    def with_group_totals(self, jobs: Sequence[Job]) -> "Frame":
        """The same rows, each with its group's totals beside it."""

    @abstractmethod
    def with_cluster_count(self, name: str, where: Vector) -> "Frame":
        """Beside each row, how many rows of its cluster in its segment `where` holds for."""

    @abstractmethod
    def a_cluster(self, where: Vector) -> Any:
        """The key of the cluster of some row `where` holds."""

    @abstractmethod
    def matched(
        self, columns: dict[str, Vector], jobs: Sequence[Job], choose: ChoosePairs
    ) -> tuple["Frame", Pairs, GroupTotals]:
        """A row for each cluster that both groups of a pair have, with the pairs as the groups.

        Each column comes twice: the group's, and the reference's under `of_reference` of its name.
        The pairs are chosen among the groups of the `totals` of `jobs`, which come last.
        """

    @abstractmethod
    def totals(self, jobs: Sequence[Job]) -> GroupTotals:
        """Run the sums, all in one scan."""


def total_name(name: str, job: int) -> str:
    return f"{name}_{job}"


def of_reference(name: str) -> str:
    return f"reference_{name}"


class SecondPass(Protocol):
    """Work on each batch that needs the first pass over them all."""

    def count(self, batch: Any) -> list[Ints]:
        """The `counts` of the batch's part in the first pass."""

    def job_for(self, keys: pd.Index | None, counts: list[Ints]) -> Callable[[Any], Any]:
        """To be asked for in row order. It may then run on the batch anywhere."""

    def add(self, result: Any) -> None: ...


Part = TypeVar("Part")
Later = TypeVar("Later", bound=SecondPass)


class Source(ABC):
    plan: Plan
    is_grouped: bool
    segment_levels: int
    """How many of the keys' first levels come from ``within=``."""
    can_draw: bool = True
    """Whether the rows come in an order, so that each can get a random weight."""

    def check(self, requests: Sequence[Request]) -> None:
        """Refuse what this source cannot serve."""
        if any(request.keep_rows for request in requests):
            raise ValueError(
                Message(
                    "The bootstrap and {'bounded'} work on a group's rows, so the method needs "
                    "them all in memory, and this source is not. Use {method='calibrated'}, or "
                    "load the columns into pandas."
                )
            )

    @abstractmethod
    def read(self, summarize: Callable[[Frame], Part]) -> Part:
        """What `summarize` makes of the rows. The parts of several batches are `merged`."""

    def read_twice(self, summarize: Callable[[Frame], Any], begin: Callable[[Any], Later]) -> Later:
        """The pass that `begin` makes of the first one's result, once it has run."""
        raise NotImplementedError


def warn_if_no_keys(keys: pd.Index | None, has_rows: bool) -> None:
    if keys is not None and not len(keys):
        warn_later(
            "Every row has a missing key, so the result is empty. Check the key columns."
            if has_rows
            else "The data has no rows, so the result is empty. Check the filter that led to it."
        )


def unsteady() -> RuntimeError:
    return RuntimeError(
        "The query gave other rows when it was read again, as a stream, a sample, a random number "
        "or a table that is being written to does. Store its result first, in a table or a frame."
    )

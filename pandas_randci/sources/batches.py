"""What the sources share that are read a batch at a time."""

from collections.abc import Iterable
from typing import Any

from pandas_randci.common.messages import Message
from pandas_randci.sources.backend import Source
from pandas_randci.sources.named import NamedColumns

_LEAST_ENTRIES_TO_MERGE = 100_000
_MOST_PARTS_WAITING = 64


class BatchedSource(Source):
    def __init__(self, named: NamedColumns) -> None:
        self._named, self.plan, options = named, named.plan, named.options
        self.is_grouped, self.segment_levels = options.by is not None, len(options.within or ())


def merge_all(parts: Iterable[Any]) -> Any:
    """Parts wait until they outweigh what is merged, so that the time stays linear in the keys."""
    held: list[Any] = []
    waiting = 0
    for part in parts:
        held.append(part)
        waiting += max(len(part), _LEAST_ENTRIES_TO_MERGE // _MOST_PARTS_WAITING)
        if waiting >= max(2 * len(held[0]), _LEAST_ENTRIES_TO_MERGE):
            held, waiting = [part.merged(held)], 0
    return held[0].merged(held)


def changed(part: str) -> RuntimeError:
    return RuntimeError(
        Message(
            "{part} changed between the two passes over the data, so there is no result. Run again "
            "on data that stays the same and keeps its row order, or use {method='calibrated'}, "
            "which reads it once.",
            part=part,
        )
    )

"""Which groups a comparison sets against which."""

import enum
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Ints
from pandas_randci.common.checks import UnknownLabelError, suggest
from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.streams import first_slots
from pandas_randci.sources.keys.groups import Groups, find_key, levels_and_codes, side_by_side

MAX_PAIRS = 1_000_000


class _LeftOut(enum.Enum):
    EVERY_PAIR = enum.auto()

    def __repr__(self) -> str:
        return "<every pair>"


# Not None, which can be a group's key.
EVERY_PAIR: Any = _LeftOut.EVERY_PAIR


@dataclass(frozen=True)
class Pairs:
    """Positions among `keys`. A segment that lacks the reference has -1 for it."""

    keys: pd.Index
    segment_levels: int
    group: Ints
    reference: Ints
    reference_key: tuple[Any, ...] | None
    """The one reference's key, by level; None for every pair."""

    def index(self) -> pd.Index:
        if self.reference_key is not None:
            return self.keys[self.group]
        arms = split_keys(self.keys, self.segment_levels)[1]
        references = arms.index.to_flat_index().rename("reference")
        places = arms.codes[self.reference].astype(np.int64)
        return side_by_side([(self.keys, self.group), (references, places)])


ChoosePairs: TypeAlias = Callable[[pd.Index], Pairs]


def split_keys(keys: pd.Index, segment_levels: int) -> tuple[Groups, Groups]:
    """Each group's segment, and its arm: the rest of its key."""
    if not segment_levels:
        return Groups.single(len(keys)), Groups(np.arange(len(keys), dtype=np.int32), keys)
    levels: Any = list(range(keys.nlevels))
    before, after = levels[:segment_levels], levels[segment_levels:]
    return _distinct(keys.droplevel(after)), _distinct(keys.droplevel(before))


def _distinct(keys: pd.Index) -> Groups:
    """Here a missing key is a key like any other."""
    codes = np.column_stack([level for _, level in levels_and_codes(keys, known_distinct=False)])
    _, first, numbers = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    return Groups(numbers.ravel().astype(np.int32), keys[first])


def choose_pairs(keys: pd.Index, segment_levels: int, reference: Any) -> Pairs:
    segments, arms = split_keys(keys, segment_levels)
    if reference is EVERY_PAIR or (reference is None and _find(None, arms.index) is None):
        return Pairs(keys, segment_levels, *_every_pair(segments), None)
    arm = _position_of(reference, arms.index)
    is_reference = arms.codes == arm
    reference_of = np.full(len(segments), -1)
    reference_of[segments.codes[is_reference]] = np.flatnonzero(is_reference)
    others, key = np.flatnonzero(~is_reference), arms.index[arm]
    if not len(others):
        warn_later(
            Message(
                "Only the reference, {key!r}, has rows, so the result is empty. Check {by=}, and "
                "the filter that led to the data.",
                key=key,
            )
        )
    reference_key = key if arms.index.nlevels > 1 else (key,)
    return Pairs(keys, segment_levels, others, reference_of[segments.codes[others]], reference_key)


def _every_pair(segments: Groups) -> tuple[Ints, Ints]:
    """Each group against each earlier one of its segment. A segment's groups lie together."""
    starts = np.flatnonzero(np.diff(segments.codes, prepend=-1))
    positions = np.arange(len(segments.codes))
    sizes = np.diff(starts, append=len(positions))
    warn_later(
        Message(
            "{count} group(s) have no other group to be compared with, and get no row. Check "
            "{by=}, and {within=} if you gave it."
        ),
        int((sizes == 1).sum()),
    )
    first = np.repeat(starts, sizes)
    earlier = positions - first
    if earlier.sum() > MAX_PAIRS:
        raise ValueError(
            f"{len(positions):,} groups make {earlier.sum():,} pairs, past the limit of "
            f"{MAX_PAIRS:,}. " + Message("Name one group as {reference=}, or compare fewer.")
        )
    shifts = np.repeat(first - first_slots(earlier), earlier)
    return np.repeat(positions, earlier), np.arange(len(shifts)) + shifts


def _find(reference: Any, keys: pd.Index) -> int | None:
    is_whole = isinstance(reference, tuple) and len(reference) == keys.nlevels
    return find_key(reference, keys) if keys.nlevels == 1 or is_whole else None


def _position_of(reference: Any, keys: pd.Index) -> int:
    if isinstance(reference, list):
        reference = tuple(reference)
    if keys.nlevels > 1 and not (isinstance(reference, tuple) and len(reference) == keys.nlevels):
        raise ValueError(
            Message(
                "reference must be a tuple with a value for each of the keys {names!r}, not "
                "{given!r}. To compare inside each value of a key, pass that key as {within=}.",
                names=list(keys.names),
                given=reference,
            )
        )
    position = find_key(reference, keys)
    if position is None:
        raise UnknownLabelError(
            Message("{reference=} is not among the groups. ", reference=reference)
            + suggest(reference, keys[:1000])
        )
    return position

"""The two passes that turn rows into `Sums`.

The first pass finds each group's count, rough mean and range. The second adds up powers of the
deviations from that mean, scaled by a power of two so that powers neither overflow nor vanish.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pandas_randci.common.arrays import AnyArray, Codes, Floats, Ints, Mask, Words
from pandas_randci.engine.slots import (
    COUNT,
    FIRST,
    HIGHEST,
    KURTOSIS,
    LOWEST,
    MEAN,
    N_DESCRIBED,
    N_TOTALS,
    NEXT_WEIGHT,
    ORIGIN,
    SHRINK,
    SKEW,
    STATE_WIDTH,
    STD,
    TALLY_WIDTH,
    TOTAL,
    WEIGHT_SQUARES,
    WEIGHT_SUM,
    WEIGHTED,
    WEIGHTED_DEVIATIONS,
)
from pandas_randci.engine.streams import Spans, first_slots, group_streams
from pandas_randci.engine.sums import GroupedRows, Request, Sums

_CACHE_LINE_FLOATS = 8


def read_only(array: AnyArray) -> AnyArray:
    """One memory layout for all input, so that each kernel is compiled once."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def _row_list() -> Ints:
    """Room for a kernel to list a block of rows. Allocating inside it would slow compilation."""
    return np.empty(2048, np.int64)


def aligned_zeros(groups: int, width: int) -> Floats:
    """A table in which no row straddles two cache lines."""
    buffer = np.zeros(groups * width + _CACHE_LINE_FLOATS)
    skip = (-buffer.ctypes.data // 8) % _CACHE_LINE_FLOATS if groups > 1 else 0
    return buffer[skip : skip + groups * width].reshape(groups, width)


@dataclass(frozen=True)
class Scaling:
    """What the second pass must know of each whole group: d = value × shrink − origin."""

    n: Ints
    shrink: Floats
    origin: Floats

    def take(self, groups: Ints) -> "Scaling":
        return Scaling(self.n[groups], self.shrink[groups], self.origin[groups])


@dataclass(frozen=True)
class Tally:
    """The first pass. `table` has the columns count, total, minimum and maximum."""

    table: Floats
    missing: Ints

    @classmethod
    def empty(cls, groups: int) -> "Tally":
        table = aligned_zeros(groups, TALLY_WIDTH)
        table[:, LOWEST], table[:, HIGHEST] = np.inf, -np.inf
        return cls(table, np.zeros(groups, np.int64))

    @classmethod
    def of(cls, codes: Codes, values: Floats, groups: int, first: int = 0) -> "Tally":
        """Of the groups with codes from `first` up to ``first + groups``."""
        from pandas_randci.engine import row_kernels

        tally = cls.empty(groups)
        row_kernels.tally(
            tally.table, tally.missing, read_only(codes), read_only(values), first, _row_list()
        )
        return tally

    @property
    def count(self) -> Ints:
        return self.table[:, COUNT].astype(np.int64)

    @property
    def total(self) -> Floats:
        return self.table[:, TOTAL]

    @property
    def lowest(self) -> Floats:
        return self.table[:, LOWEST]

    @property
    def highest(self) -> Floats:
        return self.table[:, HIGHEST]

    @property
    def largest(self) -> Floats:
        """The greatest absolute value; 0 in a group without rows."""
        largest: Floats = np.maximum(-self.lowest, self.highest).clip(min=0)
        return largest

    @property
    def has_infinite(self) -> Mask:
        found: Mask = (self.lowest == -np.inf) | (self.highest == np.inf)
        return found

    def within_range(self, centre: Floats) -> Floats:
        """Rounding or overflow can put a rough mean outside the values' range."""
        return np.fmin(np.fmax(centre, self.lowest), self.highest)

    def scaling(self) -> Scaling:
        count, total, lowest, highest = self.table.T
        shrink = shrink_for(highest / 2 - lowest / 2)
        return Scaling(self.count, shrink, self.within_range(total / count) * shrink)


def shrink_for(size: Floats) -> Floats:
    """The power of two that brings `size` near 1, and so rounds nothing."""
    shrink: Floats = np.ldexp(1.0, np.minimum(-np.frexp(size)[1], 1000))
    return shrink


@dataclass(frozen=True)
class RandomWeights:
    values: AnyArray
    sums: Floats
    """Each group's Σv, then its Σv²."""


class WeightDrawer:
    """Draws weights, and reuses the last draw for a column with the same usable rows."""

    def __init__(self, request: Request, key_hashes: Words) -> None:
        self._request, self._key_hashes = request, key_hashes
        self._last: tuple[tuple[Ints, ...], RandomWeights] | None = None
        self._lock = threading.Lock()

    def weights(self, n: Ints, start: Ints, count: Ints) -> RandomWeights | None:
        from pandas_randci.engine import row_kernels

        if self._request.draw is None:
            return None
        with self._lock:
            if self._last is None or not all(map(np.array_equal, self._last[0], (n, start, count))):
                streams = group_streams(self._request.root, self._key_hashes, n)
                values = self._request.draw(Spans(streams, n, start, count))
                sums = np.empty((2, len(n)))
                row_kernels.weight_sums(sums, values, count)
                self._last = (n, start, count), RandomWeights(values, sums)
            return self._last[1]


def second_pass(
    codes: Codes,
    values: Floats,
    scaling: Scaling,
    count: Ints,
    weights: RandomWeights | None,
    first: int = 0,
) -> Floats:
    """The `N_TOTALS` totals of these rows, of which group g has ``count[g]`` usable ones."""
    from pandas_randci.engine import row_kernels

    state = aligned_zeros(len(count), STATE_WIDTH)
    state[:, SHRINK], state[:, ORIGIN] = scaling.shrink, scaling.origin
    state[:, NEXT_WEIGHT] = first_slots(count)
    drawn = None if weights is None else weights.values
    row_kernels.power_sums(state, read_only(codes), read_only(values), drawn, first, _row_list())
    totals = np.empty((N_TOTALS, len(count)))
    totals[:WEIGHT_SUM] = state.T[:WEIGHT_SUM]
    if weights is None:
        totals[WEIGHTED], totals[WEIGHT_SUM:] = totals[FIRST], count
    else:
        totals[WEIGHT_SUM:] = weights.sums
    return totals


def finish(
    scaling: Scaling,
    totals: Floats,
    *,
    has_missing: Mask,
    has_infinite: Mask,
    has_negative: Mask,
    rows: GroupedRows | None = None,
) -> Sums:
    """Move the totals from the rough mean to the exact one, and back to the data's units."""
    from pandas_randci.engine import row_kernels

    described = np.empty((N_DESCRIBED, len(scaling.n)))
    row_kernels.describe(described, scaling.n, scaling.shrink, scaling.origin, totals)
    return Sums(
        n=scaling.n,
        has_missing=has_missing,
        has_infinite=has_infinite,
        has_negative=has_negative,
        mean=described[MEAN],
        std=described[STD],
        skew=described[SKEW],
        kurtosis=described[KURTOSIS],
        dependence=np.zeros(len(scaling.n)),
        # Copies, so that the result does not keep all the totals alive.
        random_weight_sum=totals[WEIGHT_SUM].copy(),
        random_weight_squares=totals[WEIGHT_SQUARES].copy(),
        weighted_deviations=described[WEIGHTED_DEVIATIONS],
        rows=rows,
    )


def row_slots(codes: Codes, values: Floats, count: Ints) -> Ints:
    """Each row's place in the group-after-group layout; -1 for a row that is not used."""
    from pandas_randci.engine import row_kernels

    slots = np.empty(len(codes), np.int64)
    row_kernels.assign_slots(slots, first_slots(count), read_only(codes), read_only(values))
    return slots


def without_incomplete_rows(codes: Codes, columns: Sequence[Floats]) -> Codes:
    codes = codes.copy()
    for values in columns:
        codes[np.isnan(values)] = -1
    return codes

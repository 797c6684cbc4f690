"""The two passes that turn rows into `Sums`.

The first pass finds each group's count, rough mean and range. The second adds up powers of the
deviations from that mean, scaled by a power of two so that cubes neither overflow nor vanish.
Every batch of rows uses the same origin and scale, so second-pass sums merge by plain addition.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pandas_randci._arrays import AnyArray, Codes, Floats, Ints, Words
from pandas_randci.engine.streams import Spans, first_slots, group_streams
from pandas_randci.engine.sums import GroupedRows, Request, Sums

# Rows of a totals array: Σd, Σd², Σd³, Σvd, Σv and Σv².
N_TOTALS = 6
_CACHE_LINE_FLOATS = 8


def read_only(array: AnyArray) -> AnyArray:
    """One memory layout for all input, so that each kernel is compiled once."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def _row_list() -> Ints:
    """Room for a kernel to list a block of rows. Allocating inside it would slow compilation."""
    return np.empty(2048, np.int64)


def _aligned_zeros(groups: int, width: int) -> Floats:
    """A table in which no row straddles two cache lines."""
    buffer = np.zeros(groups * width + _CACHE_LINE_FLOATS)
    skip = (-buffer.ctypes.data // 8) % _CACHE_LINE_FLOATS if groups > 1 else 0
    return buffer[skip : skip + groups * width].reshape(groups, width)


@dataclass(frozen=True)
class Plan:
    """What the second pass must know of each whole group: d = value × shrink − origin."""

    n: Ints
    shrink: Floats
    origin: Floats

    def take(self, groups: Ints) -> "Plan":
        return Plan(self.n[groups], self.shrink[groups], self.origin[groups])


@dataclass(frozen=True)
class Census:
    """The first pass. `tallies` has the columns count, total, minimum and maximum."""

    tallies: Floats
    missing: Ints

    @classmethod
    def empty(cls, groups: int) -> "Census":
        tallies = _aligned_zeros(groups, 4)
        tallies[:, 2:] = np.inf, -np.inf
        return cls(tallies, np.zeros(groups, np.int64))

    @classmethod
    def of(cls, codes: Codes, values: Floats, groups: int, first: int = 0) -> "Census":
        """Of the groups with codes from `first` up to ``first + groups``."""
        from pandas_randci.engine import row_kernels

        census = cls.empty(groups)
        row_kernels.census(
            census.tallies, census.missing, read_only(codes), read_only(values), first, _row_list()
        )
        return census

    @property
    def count(self) -> Ints:
        return self.tallies[:, 0].astype(np.int64)

    def absorb(self, part: "Census", groups: Ints | slice) -> None:
        """Add the census of further rows, whose groups are these of ours."""
        tallies = self.tallies
        tallies[groups, :2] += part.tallies[:, :2]
        tallies[groups, 2] = np.minimum(tallies[groups, 2], part.tallies[:, 2])
        tallies[groups, 3] = np.maximum(tallies[groups, 3], part.tallies[:, 3])
        self.missing[groups] += part.missing

    def resized(self, groups: int) -> "Census":
        census = Census.empty(groups)
        census.absorb(self, slice(len(self.missing)))
        return census

    def take(self, groups: Ints) -> "Census":
        return Census(self.tallies[groups], self.missing[groups])

    def plan(self) -> Plan:
        count, total, lowest, highest = self.tallies.T
        # Rounding or overflow can put the rough mean outside the values' range.
        centre = np.fmin(np.fmax(total / count, lowest), highest)
        exponent = np.frexp(highest / 2 - lowest / 2)[1]
        shrink = np.ldexp(1.0, np.minimum(-exponent, 1000))
        return Plan(self.count, shrink, centre * shrink)


@dataclass(frozen=True)
class Weights:
    values: AnyArray
    sums: Floats
    """Each group's Σv, then its Σv²."""


class Weigher:
    """Draws weights, and reuses the last draw for a column with the same usable rows."""

    def __init__(self, request: Request, key_hashes: Words) -> None:
        self._request, self._key_hashes = request, key_hashes
        self._last: tuple[tuple[Ints, ...], Weights] | None = None
        self._lock = threading.Lock()

    def weights(self, n: Ints, start: Ints, count: Ints) -> Weights | None:
        from pandas_randci.engine import row_kernels

        if self._request.draw is None:
            return None
        with self._lock:
            if self._last is None or not all(map(np.array_equal, self._last[0], (n, start, count))):
                streams = group_streams(self._request.root, self._key_hashes, n)
                values = self._request.draw(Spans(streams, n, start, count))
                sums = np.empty((2, len(n)))
                row_kernels.weight_sums(sums, values, count)
                self._last = (n, start, count), Weights(values, sums)
            return self._last[1]


def second_pass(
    codes: Codes, values: Floats, plan: Plan, count: Ints, weights: Weights | None, first: int = 0
) -> Floats:
    """The `N_TOTALS` totals of these rows, of which group g has ``count[g]`` usable ones."""
    from pandas_randci.engine import row_kernels

    state = _aligned_zeros(len(count), _CACHE_LINE_FLOATS)
    state[:, 4], state[:, 5], state[:, 6] = plan.shrink, plan.origin, first_slots(count)
    drawn = None if weights is None else weights.values
    row_kernels.power_sums(state, read_only(codes), read_only(values), drawn, first, _row_list())
    totals = np.empty((N_TOTALS, len(count)))
    totals[:4] = state.T[:4]
    if weights is None:
        totals[3], totals[4:] = totals[0], count
    else:
        totals[4:] = weights.sums
    return totals


def finish(census: Census, plan: Plan, totals: Floats, rows: GroupedRows | None = None) -> Sums:
    """Move the totals from the rough mean to the exact one, and back to the data's units."""
    from pandas_randci.engine import row_kernels

    figures, has_infinite = np.empty((4, len(plan.n))), np.empty(len(plan.n), bool)
    row_kernels.describe(figures, has_infinite, census.tallies, plan.shrink, plan.origin, totals)
    mean, std, skew, tilt = figures
    # Copies, so that the result does not keep all the totals alive.
    weight_sum, weight_squares = totals[4:].copy()
    has_missing = census.missing > 0
    return Sums(
        plan.n, has_missing, has_infinite, mean, std, skew, weight_sum, weight_squares, tilt, rows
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

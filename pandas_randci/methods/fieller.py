"""The ratios r = A/B that the test of A − r·B = 0 does not reject: Fieller's idea, for any pivot.

Where B cannot be told from 0 they may lie in two pieces. We give the piece that holds the estimate,
and all of the line if r = 1 lies in the other, so that the interval agrees with the p-value.
"""

from dataclasses import dataclass

import numpy as np

from pandas_randci.common.arrays import Floats, Ints
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.base import PivotMethod
from pandas_randci.methods.contrasts import Contrast, pivot_of
from pandas_randci.methods.ends import Ends, Status
from pandas_randci.methods.pivot import Pivot

# In standard errors of the ratio. No search goes farther.
_FAR = 1e15
# A's factor in the limit of large r. At 0, a method would take A for a constant group.
_VANISHING = 1e-30
# In B's standard errors. A smaller B would put the estimate too far out to measure the ends from.
_LEAST_SIZE = 1e-5
# The secant's next step would be far smaller than its last.
_LAST_STEP = 1e-7
# A secant that has not settled by then is creeping along a steep bend, and halving takes over.
_SECANT_STEPS = 20
_MOST_STEPS = 200


@dataclass(frozen=True)
class _Line:
    """The ratios estimate + x·unit. `sign` is B's, and turns A − r·B so that it falls with r."""

    method: PivotMethod
    contrast: Contrast
    sign: Floats
    estimate: Floats
    unit: Floats

    def take(self, which: Ints) -> "_Line":
        if len(which) == len(self.sign):
            return self
        numbers = self.sign[which], self.estimate[which], self.unit[which]
        return _Line(self.method, self.contrast.take(which), *numbers)

    def pivot(self, x: Floats | float) -> Pivot:
        ratio = self.estimate + x * self.unit
        return pivot_of(self.method, self.contrast.sides(self.sign, self.sign * ratio))


def ratio_ends(
    method: PivotMethod, contrast: Contrast, sign: Floats, at_one: Pivot, tail: float
) -> tuple[Floats, Floats]:
    """`at_one` is the pivot of sign × (A − B)."""
    far = pivot_of(method, contrast.sides(sign * _VANISHING, sign))
    size = np.maximum(np.abs(far.centre), _LEAST_SIZE * far.error)
    minus_b = np.where(size > np.abs(far.centre), -size, far.centre)
    line = _Line(method, contrast, sign, 1 - at_one.centre / minus_b, np.zeros(len(sign)))
    at_estimate = line.pivot(0.0)
    line = _Line(method, contrast, sign, line.estimate, at_estimate.error / size)
    # A reference of zeros leaves only A's vanishing share in `far`, and every r the same test.
    has_ratio = np.abs(line.estimate) < 0.1 / _VANISHING
    is_solvable = has_ratio & np.isfinite(line.unit) & (line.unit > 0)
    reaches_zero = (far.end(tail, 1) >= 0) | ~has_ratio
    # The nearer B is to 0, the smaller are its finite ends beside the estimate and its error.
    last_step = _LAST_STEP * np.fmin(1, size / far.error) ** 2

    # Where B reaches 0, only a stretch around the most extreme statistic can be rejected.
    doubtful = np.flatnonzero(is_solvable & reaches_zero)
    extreme, unsure = np.full(len(sign), np.nan), line.take(doubtful)
    growth = unsure.pivot(1.0).error / at_estimate.error[doubtful]
    extreme[doubtful] = 2 / (1 + (far.error / size)[doubtful] ** 2 - growth**2)
    extreme *= 1 - 1e-9  # Against a constant A it lies at r = 0, where the test has no error.
    at_extreme = unsure.pivot(extreme[doubtful])

    ends = []
    for side in (-1, 1):
        # From here on, x counts outwards, and a margin of at least 0 means "not rejected".
        margin, one = side * at_estimate.end(tail, side), side * (1 - line.estimate) / line.unit
        inner = np.where(margin >= 0, 0.0, -_FAR)
        outer = np.where(reaches_zero, np.inf, _FAR)
        rejected = doubtful[side * at_extreme.end(tail, side) < 0]
        outer[rejected] = side * extreme[rejected]
        keeps_one = side * at_one.end(tail, side) >= 0
        inner = np.where(keeps_one, np.maximum(inner, one), np.where(inner < one, inner, -_FAR))
        outer = np.where(keeps_one, outer, np.minimum(np.where(outer > inner, outer, one), one))
        which = np.flatnonzero(is_solvable & (inner < outer) & np.isfinite(outer))
        x = np.full(len(sign), np.inf)
        start = (margin / at_estimate.error)[which]
        bracket = inner[which], outer[which]
        x[which] = _last_kept(
            line.take(which), size[which], tail, side, start, bracket, last_step[which]
        )
        end = np.where(is_solvable, line.estimate + side * x * line.unit, side * np.inf)
        ends.append(np.where((line.unit == 0) & ~reaches_zero, line.estimate, end))
    return ends[0], ends[1]


def bound_ratios_of_zeros(
    group: Sums, reference: Sums, at_one: Pivot, tail: float, ends: Ends
) -> None:
    """Mend `ends` in place where just one of two groups, which are never negative, is all zeros.

    Zeros have no scale, so the test of A − r·B is the same for every r, and gives no end.
    """
    is_tested = (ends.status <= Status.constant) & (at_one.error > 0)
    if (zeros := is_tested & (group.mean == 0) & (group.std == 0)).any():
        most = _most_ratio(group, reference, at_one.end(tail, 1), tail)
        ends.low[zeros], ends.high[zeros], ends.status[zeros] = 0, most[zeros], Status.ok
    if (zeros := is_tested & (reference.mean == 0) & (reference.std == 0)).any():
        ends.low[zeros] = 1 / _most_ratio(reference, group, -at_one.end(tail, -1), tail)[zeros]


def _most_ratio(zeros: Sums, other: Sums, gap_end: Floats, tail: float) -> Floats:
    """From `gap_end`, the upper end of the difference, so that it agrees with the p-value.

    Where that allows equal means, the other group has few events. The end is then at least the
    ratio at which that group would get them all with a chance of `tail`.
    """
    by_difference = np.maximum(1 + gap_end / other.mean, 0)
    events = other.n / (1 + (other.std / other.mean) ** 2 * (other.n - 1) / other.n)
    by_events = other.n / zeros.n * np.expm1(-np.log(tail) / events)
    return np.where(by_difference < 1, by_difference, np.maximum(by_difference, by_events))


def _last_kept(
    line: _Line,
    size: Floats,
    tail: float,
    side: int,
    start: Floats,
    bracket: tuple[Floats, Floats],
    last_step: Floats,
) -> Floats:
    """The x in the bracket at which the margin falls to 0, by guarded secant steps.

    The margin is `start` at x = 0, and falls by about 1 for each 1 of x.
    """
    roots, active = np.empty(len(start)), np.arange(len(start))
    errors, before, margin_before = size * line.unit, np.zeros(len(start)), start
    inner, outer = bracket
    x = _guarded(start, inner, outer)
    for taken in range(_MOST_STEPS):
        if not len(active):
            break
        margin = side * line.pivot(side * x).end(tail, side) / errors
        inner, outer = np.where(margin < 0, inner, x), np.where(margin < 0, x, outer)
        secant = x - margin * (x - before) / (margin - margin_before)
        step = _guarded(secant if taken < _SECANT_STEPS else secant * np.nan, inner, outer)
        roots[active] = step
        going = np.flatnonzero(np.abs(step - x) > last_step[active] * (1 + np.abs(x)))
        line, active, errors = line.take(going), active[going], errors[going]
        before, margin_before, x = x[going], margin[going], step[going]
        inner, outer = inner[going], outer[going]
    return roots


def _guarded(x: Floats, inner: Floats, outer: Floats) -> Floats:
    """In place of a step that leaves the bracket, its middle on a scale that suits any size."""
    strays = np.flatnonzero(~((inner <= x) & (x <= outer)))
    x = x.copy()
    x[strays] = np.sinh((np.arcsinh(inner[strays]) + np.arcsinh(outer[strays])) / 2)
    return x

"""Standing in for a costly smooth function, where many groups of one size ask for it."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from pandas_randci.common.arrays import Floats, Ints

# Pieces are equal steps of asinh(x / _KNEE), up to x = 5,400. The wide ones start at x = 0, 2.4,
# 5.1, 8.2, 12 and so on; the narrow ones follow the sharper bends of the smallest groups.
_KNEE, _REACH = 8.0, 7.2
_WIDE_PIECES, _NARROW_PIECES = 24, 96
NODES = 16
_ABSCISSAS = chebyshev.chebpts1(NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_ABSCISSAS, NODES - 1))
# A piece is trusted if its last two coefficients are both below this.
_TOLERANCE = 2e-9
_UNTRIED, _REJECTED = -1, -2

_Function: TypeAlias = Callable[[Floats, Ints], tuple[Floats, Floats]]


def interpolated(function: _Function, n: Ints, crowd: int) -> _Function:
    """Turn `function(x, n)`, for x ≥ 0, into a quicker function of x and the groups' numbers.

    Both return a value and its slope. A Chebyshev series is fitted to a piece of one n's curve once
    `crowd` groups ask for that piece together. The function itself serves the other groups, and
    the pieces where the series doesn't converge.
    """

    def direct(x: Floats, groups: Ints) -> tuple[Floats, Floats]:
        return function(x, n[groups])

    if len(n) < crowd or np.unique(n, return_counts=True)[1].max() < crowd:
        return direct
    narrow = _Pieces(function, n, crowd, _NARROW_PIECES, otherwise=direct)
    return _Pieces(function, n, crowd, _WIDE_PIECES, otherwise=narrow)


class _Pieces:
    def __init__(
        self, function: _Function, n: Ints, crowd: int, pieces: int, otherwise: _Function
    ) -> None:
        self._function, self._crowd, self._otherwise = function, crowd, otherwise
        self._pieces, self._step = pieces, _REACH / pieces
        self._distinct, self._rank = np.unique(n, return_inverse=True)
        # A cell is one piece for one n.
        self._series_of_cell = np.full(len(self._distinct) * pieces, _UNTRIED)
        # By degree, then the value or its slope in asinh(x / _KNEE), then the fitted cell.
        self._series = np.empty((NODES, 2, 0))

    def __call__(self, x: Floats, groups: Ints) -> tuple[Floats, Floats]:
        place = np.arcsinh(x / _KNEE) / self._step
        covered = np.flatnonzero(place < self._pieces)
        pieces = place[covered].astype(np.int64)
        cells = self._rank[groups[covered]] * self._pieces + pieces
        crowded = np.bincount(cells, minlength=len(self._series_of_cell)) >= self._crowd
        self._fit(np.flatnonzero(crowded & (self._series_of_cell == _UNTRIED)))

        series = self._series_of_cell[cells]
        fitted, series = covered[series >= 0], series[series >= 0]
        if not len(fitted):
            return self._otherwise(x, groups)
        results = np.empty((2, len(x)))
        results[:, fitted] = self._evaluate(2 * (place[fitted] % 1) - 1, series)
        results[1, fitted] /= np.hypot(_KNEE, x[fitted])
        if len(rest := np.delete(np.arange(len(x)), fitted)):
            results[:, rest] = self._otherwise(x[rest], groups[rest])
        return results[0], results[1]

    def _fit(self, cells: Ints) -> None:
        if not len(cells):
            return
        ranks, pieces = np.divmod(cells, self._pieces)
        x = _KNEE * np.sinh(self._step * (pieces[:, None] + (_ABSCISSAS + 1) / 2))
        heights = self._function(x.ravel(), self._distinct[ranks].repeat(NODES))[0]
        series = np.zeros((NODES, 2, len(cells)))
        series[:, 0] = np.einsum("kj,cj->kc", _TO_COEFFICIENTS, heights.reshape(x.shape))
        series[:-1, 1] = chebyshev.chebder(series[:, 0], scl=2 / self._step)
        trusted = np.abs(series[-2:, 0]).max(axis=0) < _TOLERANCE
        numbers = self._series.shape[2] + np.arange(len(cells))
        self._series_of_cell[cells] = np.where(trusted, numbers, _REJECTED)
        self._series = np.concatenate([self._series, series], axis=2)

    def _evaluate(self, t: Floats, series: Ints) -> Floats:
        """Clenshaw's recurrence; `chebval` would need all coefficients copied for every group."""
        last = before = np.zeros((2, len(t)))
        for coefficients in self._series[:0:-1]:
            last, before = coefficients.take(series, axis=1) + 2 * t * last - before, last
        result: Floats = self._series[0].take(series, axis=1) + t * last - before
        return result

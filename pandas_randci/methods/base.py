"""What every method provides. The hooks are private because the method objects are public."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Ints, Mask
from pandas_randci.engine.streams import Spans, root_stream
from pandas_randci.engine.sums import Request, Sums
from pandas_randci.methods.pivot import Pivot
from pandas_randci.methods.weight_moments import WeightMoments


class Method(ABC):
    """A way to get an interval from a group's sums."""

    _family: ClassVar[str] = ""
    """Names the random stream; empty for a method that draws nothing."""
    _needs_rows: ClassVar[bool] = False

    _skips_empty_units: ClassVar[bool] = False
    """Whether units that are 0 per 0 are kept from counting as evidence."""
    _degree: ClassVar[int] = 4
    """The highest power of the deviations that it uses."""

    def _for_column(self, name: str, bounds: tuple[float, float] | None) -> "Method":
        """The method for one column, whose `name` is for messages."""
        return self

    def _warn_of_signs(self, labels: Iterable[object], columns: Iterable[Sums]) -> None:
        """Name the columns with negative values, if the method is not for those."""
        return

    def _request(self, seed: int) -> Request:
        return Request(root_stream(self._family, seed), keep_rows=self._needs_rows)

    def _usable(self, n: Ints) -> Mask:
        """Whether the method can work with each count of rows."""
        return n >= 2

    @abstractmethod
    def _ends(self, sums: Sums, status: AnyArray, tail: float) -> tuple[Floats, Floats]:
        """The lower and upper end that each miss the mean with probability `tail`.

        A method that has a real interval for a constant group sets its `status` to ok.
        """


class PivotMethod(Method):
    """A method that weighs the rows and refers a studentized mean to a known law."""

    _bounds_a_ratio_of_zeros: ClassVar[bool] = False
    """Whether a lift has a real end where one of its groups is all zeros."""

    def _request(self, seed: int) -> Request:
        return Request(
            root_stream(self._family, seed),
            self._draw if self._family else None,
            skips_empty_units=self._skips_empty_units,
            degree=self._degree,
        )

    def _draw(self, spans: Spans) -> AnyArray:
        """The weights v of these positions."""
        return np.ones(spans.count.sum())

    def _weight_moments(self, n: int | None) -> WeightMoments:
        """The moments of v at this count of rows, or in the limit."""
        return WeightMoments(1.0, 0.0, 0.0, 0.0)

    def _normalizer(self, sums: Sums) -> Floats:
        """The variance of Σ v (x − μ), in units of the data's."""
        return sums.random_weight_squares

    def _error_ratio(self, sums: Sums) -> Floats:
        """The weighted mean's standard error over the data's standard deviation."""
        # Weights that cancel exactly on paper leave a trace of rounding in floats.
        cancelled = np.abs(sums.random_weight_sum) <= 1e-13 * np.sqrt(
            sums.n * sums.random_weight_squares
        )
        ratio = np.sqrt(self._normalizer(sums)) / np.abs(sums.random_weight_sum)
        return np.where(cancelled, np.inf, ratio)

    def _centre_and_error(self, sums: Sums) -> tuple[Floats, Floats]:
        ratio = self._error_ratio(sums)
        shift = np.where(np.isinf(ratio), 0.0, sums.weighted_deviations / sums.random_weight_sum)
        return sums.mean + sums.std * shift, sums.std * ratio

    @abstractmethod
    def _pivot(self, sums: Sums) -> Pivot: ...

    def _column_pivot(self, sums: Sums, status: AnyArray) -> Pivot:
        """The pivot of all groups of a column. It may change their `status`, as `_ends` may."""
        return self._pivot(sums)

    def _for_signs(self, has_negative: bool) -> "PivotMethod":
        """The method for comparing a column's independent groups."""
        return self

    def _ends(self, sums: Sums, status: AnyArray, tail: float) -> tuple[Floats, Floats]:
        return self._column_pivot(sums, status).ends(tail)


class DifferenceMethod(PivotMethod):
    """A method that also covers the difference of two independent groups' means."""

    @abstractmethod
    def _difference(self, group: Sums, reference: Sums) -> Pivot: ...


class EllipsoidMethod(PivotMethod):
    """A method whose pivot has a multivariate form with a known law for its length."""

    @abstractmethod
    def _ball_radius(self, level: float, n: Ints, columns: int) -> Floats:
        """NaN where there are too few rows."""

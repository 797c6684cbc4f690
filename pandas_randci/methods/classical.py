"""The z and t intervals, and their multivariate and two-sample forms."""

from dataclasses import dataclass

import numpy as np
import scipy

from pandas_randci.common.arrays import Floats, Ints
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.base import DifferenceMethod, EllipsoidMethod
from pandas_randci.methods.pivot import Normal, Pivot, Student, difference_parts, welch_df
from pandas_randci.methods.solving import per_distinct


class NormalPivotMethod(EllipsoidMethod):
    """A pivot referred to the normal law. Its coordinates are then independent, so a cube works."""

    def _pivot(self, sums: Sums) -> Pivot:
        return Pivot(*self._centre_and_error(sums), Normal())

    def _ball_radius(self, level: float, n: Ints, columns: int) -> Floats:
        return np.full(len(n), np.sqrt(scipy.special.chdtri(columns, 1 - level)))


@dataclass(frozen=True)
class Z(NormalPivotMethod):
    """The paper's classical pivot."""

    _degree = 2


@dataclass(frozen=True)
class StudentT(DifferenceMethod, EllipsoidMethod):
    """Student's interval; Welch's for a difference and Hotelling's for an ellipsoid."""

    _degree = 2

    def _pivot(self, sums: Sums) -> Pivot:
        return Pivot(*self._centre_and_error(sums), Student(np.maximum(sums.n - 1, 1)))

    def _difference(self, group: Sums, reference: Sums) -> Pivot:
        centre, error, shares = difference_parts(self._pivot(group), self._pivot(reference))
        return Pivot(centre, error, Student(welch_df(shares, group.n, reference.n)))

    def _ball_radius(self, level: float, n: Ints, columns: int) -> Floats:
        def radius(n: Ints) -> Floats:
            df = np.where(n > columns, n - columns, np.nan)
            squared: Floats = columns * (n - 1) / df * scipy.special.fdtri(columns, df, level)
            return np.sqrt(squared)

        return per_distinct(n, radius)

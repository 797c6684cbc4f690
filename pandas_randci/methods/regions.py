"""Every group's confidence region at once, from the sums of its columns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Ints
from pandas_randci.engine.sums import Sums
from pandas_randci.methods.base import EllipsoidMethod, Method
from pandas_randci.methods.classical import NormalPivotMethod
from pandas_randci.methods.covariance import Roots, covariance_roots
from pandas_randci.methods.ends import Status, Tails, classify, has_no_result, interval_ends
from pandas_randci.methods.geometry import (
    Ellipsoid,
    Parallelepiped,
    Rectangle,
    Shape,
    UnitBallImage,
)
from pandas_randci.methods.pivot import Normal

_ALL_COLUMNS_TOGETHER = Tails(simultaneous=True)


@dataclass(frozen=True)
class Shapes:
    """`centre`, `low` and `high` are groups × columns."""

    n: Ints
    status: AnyArray
    centre: Floats
    low: Floats
    high: Floats

    def shape(self, group: int) -> Shape:
        return Rectangle(self.centre[group], self.low[group], self.high[group])


@dataclass(frozen=True)
class BallImages(Shapes):
    kind: type[UnitBallImage]
    radius: Floats
    roots: Roots

    def shape(self, group: int) -> Shape:
        box, roots = vars(super().shape(group)), self.roots
        return self.kind(
            **box,
            radius=float(self.radius[group]),
            root=roots.root[group],
            inverse=roots.inverse[group],
            log_determinant=float(roots.log_determinant[group]),
        )


def _cube_cutoff(method: Method, level: float, n: Ints, columns: int) -> Floats:
    return np.full(len(n), Normal().upper_quantile(_ALL_COLUMNS_TOGETHER.tail(level, columns)))


def _ball_radius(method: Method, level: float, n: Ints, columns: int) -> Floats:
    assert isinstance(method, EllipsoidMethod)
    return method._ball_radius(level, n, columns)


@dataclass(frozen=True)
class ShapeRule:
    default_method: str
    takes: type = Method
    alternatives: tuple[str, ...] = ()
    kind: type[UnitBallImage] | None = None
    cutoff: Callable[[Method, float, Ints, int], Floats] = _cube_cutoff


_PAPER = ("multinomial", "multinomial-limit", "chi2", "bernoulli", "gaussian", "z")
SHAPES = {
    Rectangle.name: ShapeRule("signflip"),
    Parallelepiped.name: ShapeRule("multinomial", NormalPivotMethod, _PAPER, Parallelepiped),
    Ellipsoid.name: ShapeRule(
        "multinomial", EllipsoidMethod, (*_PAPER, "t"), Ellipsoid, _ball_radius
    ),
}


def rectangles(method: Method, sums: list[Sums], level: float) -> Shapes:
    """Each column's column interval, at the Šidák level."""
    tail = _ALL_COLUMNS_TOGETHER.tail(level, len(sums))
    ends = [interval_ends(method, column, _ALL_COLUMNS_TOGETHER, tail) for column in sums]
    status = np.max([column.status for column in ends], axis=0)
    low = np.column_stack([column.low for column in ends])
    high = np.column_stack([column.high for column in ends])
    low[has_no_result(status)] = high[has_no_result(status)] = np.nan
    return Shapes(sums[0].n, status, low / 2 + high / 2, low, high)


def ball_images(
    rule: ShapeRule,
    method: Method,
    sums: list[Sums],
    correlations: Floats,
    level: float,
    repair: str,
) -> BallImages:
    """The means at which the multivariate pivot lies in a cube or in a ball."""
    assert rule.kind is not None
    assert isinstance(method, EllipsoidMethod)
    n, usable = sums[0].n, method._usable(sums[0].n)
    status = np.max([classify(column, usable, skipna=True) for column in sums], axis=0)
    roots = covariance_roots(
        correlations, np.column_stack([column.std for column in sums]), n, repair
    )
    radius = rule.cutoff(method, level, n, len(sums)) * method._error_ratio(sums[0])

    status[np.isinf(radius) & (status == Status.ok)] = Status.unbounded
    status[roots.singular & ~has_no_result(status)] = (
        Status.singular if repair == "raise" else Status.repaired
    )
    status[np.isnan(radius) & ~has_no_result(status)] = Status.too_few
    centre = np.column_stack([method._centre_and_error(column)[0] for column in sums])
    centre[has_no_result(status)] = radius[has_no_result(status)] = np.nan
    reach = rule.kind.half_widths(radius, roots.root)
    return BallImages(n, status, centre, centre - reach, centre + reach, rule.kind, radius, roots)

"""The three shapes of a region, as sets of points in the engine's units."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pandas_randci.common.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Shape(ABC):
    """`low` and `high` are the corners of the smallest box around the shape."""

    name: ClassVar[str]
    centre: Floats
    low: Floats
    high: Floats

    @abstractmethod
    def contains(self, points: Floats) -> Mask: ...

    @abstractmethod
    def log_volume(self) -> float: ...

    @abstractmethod
    def outline(self, first: int, second: int) -> Floats:
        """The corners, in order, of the shape's shadow on the plane of two columns."""


@dataclass(frozen=True, eq=False)
class Rectangle(Shape):
    name: ClassVar[str] = "rectangle"

    def contains(self, points: Floats) -> Mask:
        return np.asarray(((self.low <= points) & (points <= self.high)).all(axis=-1))

    def log_volume(self) -> float:
        return float(np.log(self.high - self.low).sum())

    def outline(self, first: int, second: int) -> Floats:
        ends = np.array([self.low, self.high])
        return np.column_stack([ends[[0, 1, 1, 0], first], ends[[0, 0, 1, 1], second]])


@dataclass(frozen=True, eq=False)
class UnitBallImage(Shape):
    """The points centre + radius · S^½ u, for u in the unit ball of some norm."""

    norm: ClassVar[float]
    dual_norm: ClassVar[float]
    radius: float
    root: Floats
    inverse: Floats
    log_determinant: float

    @classmethod
    def half_widths(cls, radius: Floats, root: Floats) -> Floats:
        largest = np.abs(root).max(axis=-1, keepdims=True)  # Squares of 1e±160 do not fit.
        lengths = np.linalg.norm(root / largest, cls.dual_norm, axis=-1) * largest[..., 0]
        widths: Floats = radius[:, None] * lengths
        return widths

    def contains(self, points: Floats) -> Mask:
        pivots = (self.centre - points) @ self.inverse.T
        return np.asarray(np.linalg.norm(pivots, self.norm, axis=-1) <= self.radius)

    def _log_stretch(self) -> float:
        return len(self.centre) * float(np.log(self.radius)) + self.log_determinant


@dataclass(frozen=True, eq=False)
class Parallelepiped(UnitBallImage):
    name: ClassVar[str] = "parallelepiped"
    norm: ClassVar[float] = np.inf
    dual_norm: ClassVar[float] = 1

    def log_volume(self) -> float:
        return self._log_stretch() + len(self.centre) * math.log(2)

    def outline(self, first: int, second: int) -> Floats:
        # The shadow's sides are the shadows of the edges, taken in order of slope.
        edges = self.radius * self.root[[first, second]].T
        edges[(edges[:, 1] < 0) | ((edges[:, 1] == 0) & (edges[:, 0] < 0))] *= -1
        balanced = edges / np.abs(edges).max(axis=0)
        edges = edges[np.argsort(np.arctan2(np.abs(balanced[:, 1]), balanced[:, 0]))]
        half = 2 * edges.cumsum(axis=0) - edges.sum(axis=0)
        corners: Floats = self.centre[[first, second]] + np.concatenate([half, -half])
        return corners


@dataclass(frozen=True, eq=False)
class Ellipsoid(UnitBallImage):
    name: ClassVar[str] = "ellipsoid"
    norm: ClassVar[float] = 2
    dual_norm: ClassVar[float] = 2

    def log_volume(self) -> float:
        half = len(self.centre) / 2
        return self._log_stretch() + half * math.log(math.pi) - math.lgamma(half + 1)

    def outline(self, first: int, second: int) -> Floats:
        angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
        triangle = np.linalg.qr(self.root[[first, second]].T, mode="r")
        ring = np.column_stack([np.cos(angles), np.sin(angles)]) @ triangle
        corners: Floats = self.centre[[first, second]] + self.radius * ring
        return corners

"""What `region` returns."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats, Mask
from pandas_randci.common.messages import listed
from pandas_randci.common.warnings import public_call, warn_later
from pandas_randci.engine.samples import SamplePoints
from pandas_randci.methods.ends import Status
from pandas_randci.methods.geometry import Rectangle, Shape
from pandas_randci.methods.regions import Shapes
from pandas_randci.results.result_table import Fields, build_table, in_data_units
from pandas_randci.results.storing import from_plain, to_plain
from pandas_randci.sources.columns.choosing import Layout
from pandas_randci.sources.columns.per_column import numbers_per_column, per_column
from pandas_randci.sources.columns.values import to_floats
from pandas_randci.sources.keys.groups import find_key

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Region:
    """A confidence region for a vector of means. `region` makes it; do not build one yourself.

    Timedelta columns count in seconds in `volume` and in plots.
    """

    _layout: Layout
    _shape: Shape
    _n: int
    _status: Status
    _attrs: dict[str, Any]
    _points: Floats | None
    _draw: ClassVar[Callable[..., Any]]
    """Set by `plotting`, which builds on the results."""

    @property
    def shape(self) -> str:
        """The kind of region: "rectangle", "parallelepiped" or "ellipsoid"."""
        return self._shape.name

    @property
    def n(self) -> int:
        """The number of complete rows."""
        return self._n

    @property
    def status(self) -> str:
        """As in `interval`'s table, or "singular" or "repaired"."""
        return self._status.name

    @property
    def method(self) -> str:
        """The method's name."""
        return str(self._attrs["method"])

    @property
    def confidence_level(self) -> float:
        """The level that was asked for."""
        return float(self._attrs["confidence_level"])

    @property
    def seed(self) -> int:
        """The seed that replays this region."""
        return int(self._attrs["seed"])

    @property
    def center(self) -> "pd.Series[Any]":
        """The region's centre of symmetry, which need not be the sample mean."""
        return pd.Series(self._in_units(self._shape.centre), self._layout.columns, name="center")

    @property
    def bounds(self) -> pd.DataFrame:
        """``low`` and ``high`` by column: the sides of the smallest box around the region."""
        ends = {"low": self._in_units(self._shape.low), "high": self._in_units(self._shape.high)}
        table = pd.DataFrame(ends, index=self._layout.columns)
        table.attrs.update(self._attrs.items())
        return table

    @property
    def log_volume(self) -> float:
        """The natural logarithm of `volume`, which fits a float at any number of columns."""
        with np.errstate(all="ignore"):
            return self._shape.log_volume()

    @property
    @public_call
    def volume(self) -> float:
        """The volume, with a warning if it is too large or too small for a float."""
        logarithm = self.log_volume
        volume = float(np.exp(logarithm))
        if np.isfinite(logarithm) and not np.finfo(float).tiny <= volume < np.inf:
            warn_later(f"The volume, exp({logarithm:.6g}), does not fit a float. Use log_volume.")
        return volume

    def contains(self, mu: Any) -> "bool | Mask":
        """Whether the region holds a point, or each row of a table of points.

        A dict, Series or DataFrame is matched by column name; a list or array by position. A
        region without a result holds nothing.
        """
        with np.errstate(all="ignore"):
            inside = self._shape.contains(self._as_points(mu))
        return inside if inside.ndim else bool(inside)

    def bounding_box(self) -> "Region":
        """The smallest rectangle around the region. It covers more often than the region does."""
        shape = self._shape
        return replace(self, _shape=Rectangle(shape.centre, shape.low, shape.high))

    def plot(self, ax: "Axes | None" = None) -> Any:
        """Draw the region over its data; see `plotting.region`."""
        return Region._draw(self, ax=ax)

    def __getstate__(self) -> dict[str, Any]:
        return to_plain(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(from_plain(state))

    def __repr__(self) -> str:
        status = "" if self._status is Status.ok else f", status={self.status}"
        return (
            f"{100 * self.confidence_level:g}% confidence {self.shape} (method={self.method}, "
            f"n={self.n}, seed={self.seed}{status})\n{self.bounds}"
        )

    def _in_units(self, numbers: Floats) -> Any:
        return in_data_units(numbers.copy(), np.array(self._layout.durations))

    def _as_points(self, mu: Any) -> Floats:
        layout = self._layout
        if isinstance(mu, Mapping) and any(np.ndim(value) for value in mu.values()):
            mu = pd.DataFrame(dict(mu))
        if isinstance(mu, pd.DataFrame):
            columns = [mu.iloc[:, column] for column in range(mu.shape[1])]
            if not mu.columns.equals(layout.columns):
                columns = per_column("mu", dict(zip(mu.columns, columns, strict=True)), layout)
        elif not isinstance(mu, Mapping) and np.ndim(mu) == 2:
            table = pd.DataFrame(mu)
            columns = [table.iloc[:, column] for column in range(table.shape[1])]
        elif pd.api.types.is_scalar(mu) and len(layout.columns) > 1:
            raise ValueError(f"mu must have a value for each of {listed(layout.columns)}.")
        else:
            return np.array(numbers_per_column("mu", mu, layout))
        if len(mu):  # Refuses a wrong number of columns, or wrong units.
            numbers_per_column("mu", [column.iloc[0] for column in columns], layout)
        points = np.column_stack([to_floats(column) for column in columns])
        if np.isnan(points).any():
            raise ValueError("mu has a missing value. Drop those points.")
        return points


@dataclass(frozen=True)
class RegionBatch:
    layout: Layout
    shapes: Shapes
    attrs: dict[str, Any]
    points: SamplePoints | None

    def region(self, group: int) -> Region:
        shapes = self.shapes
        points = None if self.points is None else self.points.of(group)
        status = Status(shapes.status[group])
        return Region(
            self.layout, shapes.shape(group), int(shapes.n[group]), status, self.attrs, points
        )


class Regions(Mapping[Any, Region]):
    """A read-only mapping from each group's key to its `Region`."""

    def __init__(self, batch: RegionBatch, keys: pd.Index, means: list[Floats]) -> None:
        self._batch, self._keys, self._means = batch, keys, means

    @property
    def seed(self) -> int:
        """The seed that replays these regions."""
        return int(self._batch.attrs["seed"])

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_batch": to_plain(vars(self._batch))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if isinstance(state["_batch"], dict):  # The first format holds the object itself.
            self._batch = RegionBatch(**from_plain(state["_batch"]))

    def __getitem__(self, key: Hashable) -> Region:
        position = find_key(key, self._keys)
        if position is None:
            raise KeyError(key)
        return self._batch.region(position)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def to_frame(self) -> pd.DataFrame:
        """``n, mean, center, low, high, status`` for each group and column."""
        batch, shapes = self._batch, self._batch.shapes
        blocks: list[Fields] = [
            {
                "n": shapes.n,
                "mean": mean,
                "center": shapes.centre[:, column],
                "low": shapes.low[:, column],
                "high": shapes.high[:, column],
                "status": shapes.status,
            }
            for column, mean in enumerate(self._means)
        ]
        return build_table(batch.layout, self._keys, blocks, batch.attrs, warn=False).copy()

    def __repr__(self) -> str:
        return f"Confidence regions of {len(self):,} groups (seed={self.seed})\n{self.to_frame()}"

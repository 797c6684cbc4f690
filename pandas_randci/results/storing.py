"""Regions as plain data, so that a pickle names no private path."""

import dataclasses
from typing import Any

from pandas_randci.engine.samples import SamplePoints
from pandas_randci.methods.covariance import Roots
from pandas_randci.methods.ends import Status
from pandas_randci.methods.geometry import Ellipsoid, Parallelepiped, Rectangle
from pandas_randci.methods.regions import BallImages, Shapes
from pandas_randci.sources.columns.choosing import Layout

# The tags, and the names of these classes' fields, are part of the stored format.
_KINDS: dict[str, type] = {
    "layout": Layout,
    "rectangle": Rectangle,
    "parallelepiped": Parallelepiped,
    "ellipsoid": Ellipsoid,
    "rectangles": Shapes,
    "ball images": BallImages,
    "roots": Roots,
    "points": SamplePoints,
}
_TAGS = {kind: tag for tag, kind in _KINDS.items()}


def to_plain(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: _tagged(value) for name, value in fields.items()}


def from_plain(fields: dict[str, Any]) -> dict[str, Any]:
    """The first format holds the objects themselves, which pass through."""
    return {name: _untagged(value) for name, value in fields.items()}


def _tagged(value: Any) -> Any:
    if isinstance(value, Status):
        return {"status": value.name}
    if isinstance(value, type):
        return {"kind": _TAGS[value]}
    if dataclasses.is_dataclass(value):
        return {"kind": _TAGS[type(value)], "fields": to_plain(vars(value))}
    return value


def _untagged(value: Any) -> Any:
    match value:
        case {"status": name}:
            return Status[name]
        case {"kind": tag, "fields": fields}:
            return _KINDS[tag](**from_plain(fields))
        case {"kind": tag}:
            return _KINDS[tag]
    return value

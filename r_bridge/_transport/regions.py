"""Regions for R. R keeps a shape's plain numbers and sends them back with each question.

No Python object stays alive, so a region that R saved to a file works in any later session.
"""

import dataclasses
from typing import Any

import numpy as np

import pandas_randci as rc
from pandas_randci.common.arrays import Floats, Mask
from pandas_randci.methods.geometry import Ellipsoid, Parallelepiped, Rectangle, Shape
from r_bridge._transport.calls import Call

_SHAPES: dict[str, Any] = {kind.name: kind for kind in (Rectangle, Parallelepiped, Ellipsoid)}


def region(request: dict[str, Any]) -> dict[str, Any]:
    call = Call(request)
    found = call.run(rc.region)
    if isinstance(found, rc.Region):
        with np.errstate(all="ignore"):
            return {"regions": [_plain(found, call.frame().dropna().mean().to_numpy())]}
    means = np.column_stack(found._means)
    # By position: a look-up by key for each of many groups is slow.
    regions = [_plain(found._batch.region(group), means[group]) for group in range(len(found))]
    return {"regions": regions, "table": call.table(found.to_frame())}


def contains(request: dict[str, Any]) -> Mask:
    with np.errstate(all="ignore"):
        return _shape(request).contains(np.column_stack(request["points"]))


def outline(request: dict[str, Any]) -> Floats:
    first, second = (request["columns"] - 1).tolist()
    with np.errstate(all="ignore"):
        return _shape(request).outline(first, second)


def _plain(region: rc.Region, mean: Floats) -> dict[str, Any]:
    names = ("shape", "method", "confidence_level", "seed", "n", "status", "log_volume")
    geometry = {f.name: getattr(region._shape, f.name) for f in dataclasses.fields(region._shape)}
    facts = {name: getattr(region, name) for name in names}
    return {"facts": facts, "geometry": geometry, "points": region._points, "mean": mean}


def _shape(request: dict[str, Any]) -> Shape:
    kind, geometry = _SHAPES[request["shape"].item()], request["geometry"]
    fields = dataclasses.fields(kind)
    if set(geometry or ()) != {field.name for field in fields}:
        raise ValueError("This region is from another release. Run randci_region() again.")
    scalars = {field.name: geometry[field.name].item() for field in fields if field.type is float}
    shape: Shape = kind(**geometry | scalars)
    return shape

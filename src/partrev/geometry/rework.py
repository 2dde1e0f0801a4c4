"""Whether a part that was made to one shape can be brought to another by removing material."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import Any

from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.gp import gp_Pnt, gp_Pnt2d
from OCP.IntTools import IntTools_FClass2d
from OCP.TopAbs import TopAbs_IN

from partrev.geometry.errors import BuildError
from partrev.geometry.material import material_between
from partrev.geometry.measures import Box, area, bounds, volume
from partrev.geometry.records import body_of, shape_of
from partrev.geometry.results import Body
from partrev.geometry.shape import Shape
from partrev.geometry.topology import Topo, gather, point_along, point_of, xyz
from partrev.model.frame import Frame, Vector

_ON = 1e-5  # mm
_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)
_MOST_POINTS = 40  # measured on a lump that is plainly deeper than the tolerance


def fit(old: Body, new: Body, motions: Sequence[Frame], tolerance: float) -> dict[str, Any]:
    """Find what must be added to and removed from the old shape to make the new one.

    Gives the lumps to "add" and to "remove" that are deeper than the tolerance, and the greatest depth of the others.
    A piece on the shelf has no origin. So where material is lacking, the new shape is tried in other places too:
    after each of `motions`, and shifted to each corner of the old one's box. "moved" says that this helped.
    """
    made, wanted = shape_of(old), shape_of(new)
    places = [*motions, *_shifts(made, wanted, tolerance)]
    may_fit = volume(wanted.topo) <= volume(made.topo) + tolerance * area(made.topo)
    first = _difference(made, wanted, tolerance)
    for place in places if first["add"] and may_fit else ():
        try:
            if not (found := _difference(made, wanted.placed(place), tolerance))["add"]:
                return found | {"moved": True}
        except BuildError:
            continue
    return first | {"moved": False}


def _shifts(made: Shape, wanted: Shape, tolerance: float) -> list[Frame]:
    outer, inner = _box(made.topo), _box(wanted.topo)
    ways = []
    for low, high, start, end in zip(outer.low, outer.high, inner.low, inner.high, strict=True):
        if end - start > high - low + 2 * tolerance:
            return []
        ways.append({round(shift, 6): shift for shift in (low - start, high - end)}.values())
    centred = tuple(sum(way) / len(way) for way in ways)
    return [Frame((x, y, z)) for x, y, z in dict.fromkeys([*product(*ways), centred]) if math.hypot(x, y, z) > _ON]


def _difference(made: Shape, wanted: Shape, tolerance: float) -> dict[str, Any]:
    found: dict[str, Any] = {"add": [], "remove": [], "within": 0.0}
    skins = [_Ruler(gather(shape.faces)) for shape in (made, wanted)]
    if math.isclose(volume(made.topo), volume(wanted.topo), rel_tol=1e-9) and _lies_on(wanted, skins[0]):
        return found
    sides = material_between([body_of(made, "old")], [body_of(wanted, "new")])
    for word, (_, body) in zip(("add", "remove"), sides, strict=True):
        for lump in shape_of(body).solids if body else ():
            depth, box = _depth(Shape(lump), skins, tolerance), _box(lump)
            if depth <= tolerance + _ON:
                found["within"] = max(found["within"], depth)
            else:
                features = _features(Shape(lump), wanted) or _features(Shape(lump), made)
                found[word].append(
                    {"volume": volume(lump), "box": (box.low, box.high), "depth": depth, "features": features}
                )
    return found


class _Ruler:
    def __init__(self, topo: Topo) -> None:
        self._distance = BRepExtrema_DistShapeShape()
        self._distance.LoadS1(topo)

    def to(self, point: Vector) -> float:
        self._distance.LoadS2(BRepBuilderAPI_MakeVertex(gp_Pnt(*point)).Vertex())
        if not self._distance.Perform():
            raise BuildError("the kernel could not measure how far the two versions are apart")
        return float(self._distance.Value())


def _lies_on(shape: Shape, skin: _Ruler) -> bool:
    return all(skin.to(point) < _ON for face in shape.faces for point in islice(_points_on(face), 3))


def _depth(lump: Shape, skins: Sequence[_Ruler], tolerance: float) -> float:
    """Each point of a lump's skin is on one version's. Its distance from the other's is how far the surface moves."""
    inner = [list(_points_on(face)) for face in lump.faces]
    points = [each[len(each) // 2] for each in inner if each] + [point_of(vertex) for vertex in lump.vertices]
    points += [point_along(edge) for edge in lump.edges] + [point for each in inner for point in each]
    depth = 0.0
    for count, point in enumerate(points):
        depth = max(depth, *(skin.to(point) for skin in skins))
        if depth > tolerance + _ON and count > _MOST_POINTS:
            break
    # No lump is thinner than its volume over half its area, wherever the points fell.
    return max(depth, 2 * volume(lump.topo) / area(lump.topo))


def _features(lump: Shape, part: Shape) -> list[str]:
    """Those whose faces bound the lump."""
    points = [point for face in lump.faces for point in islice(_points_on(face), 1)][:_MOST_POINTS]
    names: set[str] = set()
    for face, called in zip(part.faces, part.face_names, strict=True):
        box, owners = bounds(face), {name.partition("/")[0] for name in called}
        near = [point for point in points if box and box.touches(Box(point, point))] if owners - names else []
        if near and any(_Ruler(face).to(point) < 10 * _ON for point in near):
            names |= owners
    return sorted(names)


def _points_on(face: Topo) -> Iterator[Vector]:
    surface, inside = BRepAdaptor_Surface(face), IntTools_FClass2d(face, _ON)
    for along, across in product(_SHARES, _SHARES):
        u = surface.FirstUParameter() * (1 - along) + surface.LastUParameter() * along
        v = surface.FirstVParameter() * (1 - across) + surface.LastVParameter() * across
        if inside.Perform(gp_Pnt2d(u, v)) == TopAbs_IN:
            yield xyz(surface.Value(u, v))


def _box(topo: Topo) -> Box:
    box = bounds(topo, tight=True)
    if box is None:
        raise BuildError("it has no solid")
    return box

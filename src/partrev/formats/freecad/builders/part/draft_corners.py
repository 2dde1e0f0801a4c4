"""The chamfers and fillets of a Draft outline."""

import math
from typing import NamedTuple

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Pnt, gp_Vec

from partrev.geometry.errors import Unsupported
from partrev.geometry.topology import Topo
from partrev.model.frame import Vector

_STRAIGHT = 5e-7  # radians
_TOLERANCE = 1e-7  # mm


class _Corner(NamedTuple):
    point: gp_Pnt
    name: str
    side: str  # the name of the edge that starts here
    through: gp_Pnt | None = None  # if that edge is an arc


def eased_edges(points: list[Vector], chamfer: float, radius: float, *, closed: bool) -> dict[str, Topo]:
    """The outline's edges by name. It is chamfered first, and the corners which that leaves are rounded."""
    corners = [_Corner(gp_Pnt(*point), f"corner{n}", f"edge{n}") for n, point in enumerate(points, 1)]
    if chamfer > 0:
        corners = _eased(corners, chamfer, closed=closed, rounded=False)
    if radius > 0:
        corners = _eased(corners, radius, closed=closed, rounded=True)
    ends = [*corners[1:], corners[0]] if closed else corners[1:]
    return {start.side: _edge(start, end.point) for start, end in zip(corners, ends, strict=False)}


def _edge(start: _Corner, end: gp_Pnt) -> Topo:
    if start.through is None:
        return BRepBuilderAPI_MakeEdge(start.point, end).Edge()
    return BRepBuilderAPI_MakeEdge(GC_MakeArcOfCircle(start.point, start.through, end).Value()).Edge()


def _eased(corners: list[_Corner], radius: float, *, closed: bool, rounded: bool) -> list[_Corner]:
    """Draft goes from the second corner on, and takes the first one last. Each has the room that is left to it."""
    done = corners[:1]
    following = corners[2:]
    for corner, after in zip(corners[1:], [*following, corners[0]] if closed else following, strict=False):
        done += _cut(done[-1].point, corner, after.point, radius, rounded=rounded)
    if not closed:
        return [*done, corners[-1]]
    *closing, first = _cut(done[-1].point, done[0], done[1].point, radius, rounded=rounded)
    return [first, *done[1:], *closing]


def _cut(before: gp_Pnt, corner: _Corner, after: gp_Pnt, radius: float, *, rounded: bool) -> list[_Corner]:
    """The ends of the corner's arc, or of that arc's chord. A corner with too little room stays as it is."""
    back, on = gp_Vec(corner.point, before), gp_Vec(corner.point, after)
    angle = back.Angle(on)
    if not _STRAIGHT < angle < math.pi - _STRAIGHT:
        return [corner]
    setback = radius / math.tan(angle / 2)
    spare = min(back.Magnitude(), on.Magnitude()) - setback
    if abs(spare) <= _TOLERANCE:
        raise Unsupported(
            f"a corner of {radius:g} mm uses up a side exactly, so FreeCAD makes it or not by its last digits",
            "Make it slightly smaller.",
        )
    if spare < 0:
        return [corner]
    back, on = back.Normalized(), on.Normalized()
    middle = corner.point.Translated((back + on).Normalized() * (radius / math.sin(angle / 2) - radius))
    start, end = corner.point.Translated(back * setback), corner.point.Translated(on * setback)
    return [
        _Corner(start, f"{corner.name}a", corner.name, middle if rounded else None),
        _Corner(end, f"{corner.name}b", corner.side),
    ]

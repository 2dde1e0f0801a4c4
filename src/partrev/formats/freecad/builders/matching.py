"""Finding a face, edge or vertex of FreeCAD's saved shape in ours, by where it lies.

The two shapes may be cut up differently: each kernel version has its own seams, and merges faces in its own way.
"""

import math
from functools import lru_cache
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.gp import gp_Pnt, gp_Pnt2d
from OCP.IntTools import IntTools_FClass2d
from OCP.TopAbs import TopAbs_State

from partrev.geometry import measures
from partrev.geometry.brep import read_brep
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, FACE, VERTEX, Elements, Topo, gather, point_along, point_of, xyz
from partrev.model.frame import Vector

NEAR = 2e-4  # old files hold six decimals, and blends are approximated to 1e-4
_SHARES = (0.5, 0.21, 0.83)


@lru_cache(maxsize=8)
def saved_shape(data: bytes) -> Shape:
    """Read a shape that FreeCAD saved."""
    return Shape(read_brep(data))


def counterparts(saved: Topo, ours: Shape, guess: int = 0) -> list[Topo]:
    """Find a saved element in our shape: the same one, the pieces that make it up, or a larger one around it.

    Empty where there is none. `guess` is the position to try first.
    """
    kind = saved.ShapeType()
    elements = ours.elements(kind)
    mark = _mark(saved)
    if guess < len(elements) and _distance(mark, _mark(elements[guess])) < 1e-7 and _covers([elements[guess]], saved):
        return [elements[guess]]
    box = measures.bounds(saved)
    near = [each for each, own in zip(elements, _boxes(ours, kind), strict=True) if box and own and own.touches(box)]
    distances = sorted((_distance(mark, _mark(each)), at) for at, each in enumerate(near))
    for distance, at in distances:
        if distance < NEAR and _covers([near[at]], saved):
            return [near[at]]
    if kind == VERTEX:
        return []
    pieces = [each for each in near if _covers([saved], each) or _covers([each], saved) or _overlap(each, saved)]
    return pieces if _covers(pieces, saved) and sum(map(size_of, pieces)) > mark[1] * 0.999 else []


def alike(first: Topo, second: Topo) -> bool:
    """Whether two elements have the same size and place."""
    return _distance(_mark(first), _mark(second)) < NEAR


def has_same_corners(element: Topo, pieces: list[Topo]) -> bool:
    """Whether the pieces are one element, with its vertices where those of `element` are."""
    ours, theirs = ([point_of(each) for each in Elements(topo, VERTEX)] for topo in (element, gather(pieces)))
    is_as_many = len(pieces) == 1 and len(ours) == len(theirs)
    return is_as_many and all(any(math.dist(point, other) < NEAR for other in theirs) for point in ours)


def size_of(element: Topo) -> float:
    """The area of a face, the length of an edge, or 0 for a vertex."""
    kind = element.ShapeType()
    return measures.area(element) if kind == FACE else measures.length(element) if kind == EDGE else 0.0


@lru_cache(maxsize=4)
def _boxes(shape: Shape, kind: Any) -> list[measures.Box | None]:
    return [measures.bounds(element) for element in shape.elements(kind)]


def _mark(element: Topo) -> tuple[Vector, float]:
    return measures.centroid(element), size_of(element)


def _distance(first: tuple[Vector, float], second: tuple[Vector, float]) -> float:
    return max(math.dist(first[0], second[0]), abs(first[1] - second[1]) / max(1.0, first[1]))


def _covers(wholes: list[Topo], part: Topo) -> bool:
    points = _inner_points(part)
    return bool(points) and all(any(lies_on(point, whole) for whole in wholes) for point in points)


def _overlap(first: Topo, second: Topo) -> bool:
    """Two arcs of one circle, cut at different places."""
    if first.ShapeType() != EDGE or BRep_Tool.Degenerated_s(first):
        return False
    return sum(lies_on(point_along(first, (step + 0.5) / 8), second) for step in range(8)) >= 3


def lies_on(point: Vector, element: Topo) -> bool:
    """Whether a point is on a face, edge or vertex."""
    return touches(BRepBuilderAPI_MakeVertex(gp_Pnt(*point)).Vertex(), element)


def touches(first: Topo, second: Topo) -> bool:
    """Whether two shapes meet."""
    gauge = BRepExtrema_DistShapeShape(first, second)
    return bool(gauge.IsDone() and gauge.Value() < NEAR)


def _inner_points(element: Topo) -> list[Vector]:
    if element.ShapeType() == VERTEX:
        return [point_of(element)]
    if element.ShapeType() == EDGE:
        return [] if BRep_Tool.Degenerated_s(element) else [point_along(element, share) for share in _SHARES]
    surface, inside = BRepAdaptor_Surface(element), IntTools_FClass2d(element, 1e-7)
    u0, u1, v0, v1 = (getattr(surface, f"{end}{axis}Parameter")() for axis in "UV" for end in ("First", "Last"))
    points = []
    for step in range(1, 4000):  # a sequence that fills the square evenly, so that it finds thin faces too
        u, v = u0 + (u1 - u0) * (step * 0.7548776662 % 1), v0 + (v1 - v0) * (step * 0.5698402910 % 1)
        if inside.Perform(gp_Pnt2d(u, v)) == TopAbs_State.TopAbs_IN:
            points.append(xyz(surface.Value(u, v)))
            if len(points) == 4:
                break
    return points

"""A solid apart from its placement, and a description of what it is like within a small box.

Twelve bolts in a plate each meet the same flat face and the same bore, so one is measured for all.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.ElSLib import ElSLib
from OCP.GeomAbs import GeomAbs_CurveType, GeomAbs_SurfaceType
from OCP.gp import gp_Pnt, gp_Pnt2d
from OCP.IntTools import IntTools_FClass2d
from OCP.TopAbs import TopAbs_State

from partrev.geometry.facets import Array
from partrev.geometry.measures import Box, area, bounds, centroid
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, Topo, is_freeform, point_along, point_of, xyz
from partrev.model.frame import Vector

_TOLERANCE = 1e-7  # mm
_ASIDE = np.array([0.0137, 0.0291, 0.0419])  # of a box's size: its very middle is too often on an edge


class _Edge(NamedTuple):
    points: Array  # along it; of a whole circle, the centre and a step along the axis each way
    radius: float  # of a whole circle


class _Crossing(NamedTuple):
    """A flat face that lies squarely across a box. With its edges in the box, this says all of where it is there."""

    axis: int
    level: float
    is_there: bool  # over the box's inner point


class Form:
    """A solid in its own coordinates, which all of its copies share."""

    def __init__(self, topo: Topo) -> None:
        self.topo, self._shape = topo, Shape(topo)
        edges = (edge for edge in self._shape.edges if not BRep_Tool.Degenerated_s(edge))
        points = [*map(point_of, self._shape.vertices), *map(point_along, edges), *map(_middle, self._shape.faces)]
        self.points = np.array(points).reshape(-1, 3)  # enough to know it by: on each vertex, edge and surface

    @cached_property
    def box(self) -> Array:
        """Its least and its greatest corner."""
        return ends_of(bounds(self.topo, tight=True))

    @property
    def size(self) -> float:
        """The diagonal of its box."""
        return round(math.dist(*self.box), 4)

    @cached_property
    def faces(self) -> list[_Face]:
        return [_Face(face) for face in self._shape.faces]

    @cached_property
    def face_boxes(self) -> Array:
        return np.array([ends_of(bounds(face)) for face in self._shape.faces]).reshape(-1, 2, 3)

    def faces_near(self, box: Array, matrix: Array) -> list[int]:
        """List the faces that may come into a box. `matrix` moves the form into the coordinates of that box."""
        return list(self._near(box, matrix))

    def holds(self, point: Array, depth: float) -> bool:
        """Tell whether a point lies in the solid, further than `depth` from its faces."""
        self._classifier.Perform(gp_Pnt(*point), depth)
        return bool(self._classifier.State() == TopAbs_State.TopAbs_IN)

    def within(self, box: Array, matrix: Array) -> Hashable | None:
        """Describe all of the solid that lies in a box, so that equal descriptions mean equal material there.

        That takes each face that comes near, and which side of them is inside. None where this cannot be told.
        """
        faces: list[Hashable] = []
        for at, (edges, crossing) in self._near(box, matrix).items():
            face = self.faces[at]
            if face.is_freeform:
                return None
            whole = crossing or (face.kind, face.area, mark_of(moved_points(face.centroid, matrix)))
            faces.append((whole, self._outline(edges, matrix)))
        self._classifier.Perform(gp_Pnt(*_inner_point(box, matrix)), _TOLERANCE)
        state = self._classifier.State()
        is_sure = state in (TopAbs_State.TopAbs_IN, TopAbs_State.TopAbs_OUT)
        return (state.value, frozenset(faces)) if is_sure else None

    def _near(self, box: Array, matrix: Array) -> dict[int, tuple[list[int], _Crossing | None]]:
        """Each face that may come into a box, with the edges that say where it is there."""
        corners = moved_points(np.array(list(product(*box.T))), np.linalg.inv(matrix))
        around = np.array([corners.min(axis=0), corners.max(axis=0)])
        boxed = (apart(moved_boxes(self.face_boxes, matrix), box) <= 0) & (apart(self.face_boxes, around) <= 0)
        passing = {int(at) for at in np.flatnonzero(boxed) if self.faces[at].may_pass_between(corners)}
        found, inner = {}, _inner_point(box, matrix)
        for at in sorted(passing):
            edges, crossing = self._shape.edges.within(self.faces[at].topo, EDGE), self.faces[at].across(matrix, inner)
            if crossing:  # an edge comes near only if both of its faces do
                edges = [edge for edge in edges if passing.issuperset(self._shape.faces_at_edge[edge])]
            if not crossing or edges or crossing.is_there:
                found[at] = edges, crossing
        return found

    def _outline(self, edges: Iterable[int], matrix: Array) -> Hashable:
        found = filter(None, (self._edges[at] for at in edges))
        return frozenset((edge.radius, mark_of(moved_points(edge.points, matrix))) for edge in found)

    @cached_property
    def _edges(self) -> list[_Edge | None]:
        """None for a seam, which bounds nothing."""
        pairs = zip(self._shape.edges, self._shape.faces_at_edge, strict=True)
        return [_edge(edge) if len(faces) > 1 and not BRep_Tool.Degenerated_s(edge) else None for edge, faces in pairs]

    @cached_property
    def _classifier(self) -> Any:
        return BRepClass3d_SolidClassifier(self.topo)


class _Face:
    def __init__(self, topo: Topo) -> None:
        self.topo, self.is_freeform = topo, is_freeform(topo)
        self._surface = surface = BRepAdaptor_Surface(topo, False)
        self.kind: int = surface.GetType().value
        is_plane, is_cylinder = (
            surface.GetType() == kind
            for kind in (GeomAbs_SurfaceType.GeomAbs_Plane, GeomAbs_SurfaceType.GeomAbs_Cylinder)
        )
        self.plane = _axis(surface.Plane().Axis()) if is_plane else None
        self._cylinder = _axis(surface.Cylinder().Axis()) if is_cylinder else None

    @cached_property
    def area(self) -> float:
        return round(area(self.topo), 5)

    @cached_property
    def centroid(self) -> Array:
        return np.array([centroid(self.topo)])

    def may_pass_between(self, corners: Array) -> bool:
        """Whether its whole surface may cut the box that has these corners."""
        if self.plane is not None:
            heights = (corners - self.plane[0]) @ self.plane[1]
            return bool(heights.min() <= 0 <= heights.max())
        if self._cylinder is not None:
            arms = corners - self._cylinder[0]
            arms -= np.outer(arms @ self._cylinder[1], self._cylinder[1])
            middle = arms.mean(axis=0)
            least = np.linalg.norm(middle) - np.linalg.norm(arms - middle, axis=1).max()
            return bool(least <= self._surface.Cylinder().Radius() <= np.linalg.norm(arms, axis=1).max())
        return True

    def across(self, matrix: Array, inner: Array) -> _Crossing | None:
        """Tell how a flat face lies across a box that has the point `inner`. None unless it does so squarely."""
        if self.plane is None or (normal := np.abs(matrix[:3, :3] @ self.plane[1])).max() < 1 - 1e-12:
            return None
        state = self._classifier.Perform(gp_Pnt2d(*ElSLib.Parameters_s(self._surface.Plane(), gp_Pnt(*inner))))
        if state not in (TopAbs_State.TopAbs_IN, TopAbs_State.TopAbs_OUT):
            return None
        level = float(moved_points(self.plane[0], matrix)[axis := int(normal.argmax())])
        return _Crossing(axis, round(level, 6), state == TopAbs_State.TopAbs_IN)

    @cached_property
    def _classifier(self) -> Any:
        return IntTools_FClass2d(self.topo, _TOLERANCE)


def mark_of(points: Array) -> bytes:
    """Give what is the same for the same points, in any order."""
    rounded = np.round(points, 5) + 0.0
    return rounded[np.lexsort(rounded.T)].tobytes()


def ends_of(box: Box | None) -> Array:
    """Give a box as its least and its greatest corner."""
    return np.array([box.low, box.high], float) if box else np.zeros((2, 3))


def moved_points(points: Array, matrix: Array) -> Array:
    """Move points by a 4 × 4 matrix."""
    moved: Array = points @ matrix[:3, :3].T + matrix[:3, 3]
    return moved


def moved_boxes(boxes: Array, matrix: Array) -> Array:
    """Give the boxes around boxes that are moved."""
    middle = moved_points(boxes.mean(axis=-2), matrix)
    half = (boxes[..., 1, :] - boxes[..., 0, :]) / 2 @ np.abs(matrix[:3, :3].T)
    return np.stack([middle - half, middle + half], axis=-2)


def apart(first: Array, second: Array) -> Array:
    """Measure how far boxes are apart, along the axis on which that is most. It is negative where they overlap."""
    gaps: Array = np.maximum(first[..., 0, :] - second[..., 1, :], second[..., 0, :] - first[..., 1, :]).max(axis=-1)
    return gaps


def _middle(face: Topo) -> Vector:
    surface = BRepAdaptor_Surface(face)
    u, v = surface.FirstUParameter() + surface.LastUParameter(), surface.FirstVParameter() + surface.LastVParameter()
    return xyz(surface.Value(u / 2, v / 2))


def _inner_point(box: Array, matrix: Array) -> Array:
    return moved_points(box.mean(axis=0) + _ASIDE * (box[1] - box[0]), np.linalg.inv(matrix))


def _axis(axis: Any) -> Array:
    return np.array([xyz(axis.Location()), xyz(axis.Direction())])


def _edge(edge: Topo) -> _Edge:
    curve = BRepAdaptor_Curve(edge)
    if curve.GetType() == GeomAbs_CurveType.GeomAbs_Circle and curve.IsClosed():
        centre, along = _axis(curve.Circle().Axis())
        return _Edge(np.array([centre - along, centre, centre + along]), round(curve.Circle().Radius(), 6))
    return _Edge(np.array([point_along(edge, share) for share in (0, 0.25, 0.5, 0.75, 1)]), 0)

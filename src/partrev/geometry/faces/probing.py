"""What the kernel says of one face or one edge."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from cachetools import LRUCache, cached
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.BRepGProp import BRepGProp, BRepGProp_Face
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Pnt, gp_Pnt2d, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.IntTools import IntTools_FClass2d
from OCP.TopAbs import TopAbs_Orientation, TopAbs_State

from partrev.base.cache import digest_bytes
from partrev.geometry.brep import write_brep
from partrev.geometry.faces.curves import edge_along
from partrev.geometry.faces.graph import Edge
from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import NEAR, across, add, cross, dot, forward, scale, sub, unit
from partrev.geometry.topology import Topo, xyz
from partrev.model.frame import Vector

REVERSED = TopAbs_Orientation.TopAbs_REVERSED
_GRID = (0.02, 0.17, 0.36, 0.53, 0.69, 0.84, 0.98)  # uneven, so as not to fall on a spline's knots alone
_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)
_REMEMBERED = 20_000  # faces
_TANGENT, _TANGENT_FREE = 0.05, 1.0  # degrees; blends that are splines only come near to tangent


class KernelFace:
    """One face of the kernel, with the surface that carries it."""

    def __init__(self, topo: Topo) -> None:
        self.topo = topo
        self._adaptor = BRepAdaptor_Surface(topo, False)
        self.surface = self._surface()

    def measure(self, *, plain: bool) -> Any:
        """Give its area and moments, as `measured` does."""
        return measured(self.topo, 1e-12 if self._has_wide_spans() else 1e-8, plain=plain)

    def _has_wide_spans(self) -> bool:
        """On those the adaptive rule stops too soon, a few thousandths of a millimetre out."""
        spline = self._adaptor.GetType() == GeomAbs_SurfaceType.GeomAbs_BSplineSurface
        return bool(
            spline and self.surface.kind == "other" and self._adaptor.NbUPoles() * self._adaptor.NbVPoles() <= 20
        )

    def normal_on(self, edge: Topo, parameter: float, point: Vector) -> Vector:
        """Give the outward normal at a point of one of its edges."""
        if self.surface.kind != "other":
            return self.surface.normal(point)
        place = BRepAdaptor_Curve2d(edge, self.topo).Value(parameter)
        return self._at(place.X(), place.Y())[1]

    def inner_points(self) -> tuple[Vector, ...]:
        """Sample points within its outline."""
        inside = IntTools_FClass2d(self.topo, 1e-7)
        places = (place for place in self._grid(_SHARES) if inside.Perform(gp_Pnt2d(*place)) == TopAbs_State.TopAbs_IN)
        return tuple(self._at(*place)[0] for place in places)

    def shares_surface(self, other: KernelFace) -> bool:
        """Tell whether two faces lie on one surface. Free-form ones do if they were cut from one patch."""
        if self.surface.kind != "other" or other.surface.kind != "other":
            return self.surface.same(other.surface)
        places = self._grid((0.2, 0.7)) + other._grid((0.2, 0.7))
        return all(math.dist(self._at(*place)[0], other._at(*place)[0]) < NEAR for place in places)

    @cached_property
    def _evaluator(self) -> Any:
        return BRepGProp_Face(self.topo)

    def _grid(self, shares: tuple[float, ...]) -> list[tuple[float, float]]:
        u0, u1, v0, v1 = BRepTools.UVBounds_s(self.topo)
        return [(u0 + (u1 - u0) * a, v0 + (v1 - v0) * b) for a in shares for b in shares]

    def _at(self, u: float, v: float) -> tuple[Vector, Vector]:
        point, normal = gp_Pnt(), gp_Vec()
        self._evaluator.Normal(u, v, point, normal)
        return xyz(point), unit(xyz(normal))

    def _surface(self) -> Surface:
        kind, kinds, adaptor = self._adaptor.GetType(), GeomAbs_SurfaceType, self._adaptor
        if kind == kinds.GeomAbs_Plane:
            place = adaptor.Plane().Position()
            way = 1 if place.Direct() != (self.topo.Orientation() == REVERSED) else -1
            return Surface("plane", xyz(place.Location()), scale(xyz(place.Direction()), way))
        if kind == kinds.GeomAbs_Cylinder:
            it = adaptor.Cylinder()
            found = Surface("cylinder", xyz(it.Location()), xyz(it.Axis().Direction()), it.Radius())
        elif kind == kinds.GeomAbs_Cone:
            it = adaptor.Cone()
            found = Surface("cone", xyz(it.Apex()), xyz(it.Axis().Direction()), angle=abs(math.degrees(it.SemiAngle())))
        elif kind == kinds.GeomAbs_Sphere:
            found = Surface("sphere", xyz(adaptor.Sphere().Location()), radius=adaptor.Sphere().Radius())
        elif kind == kinds.GeomAbs_Torus:
            it = adaptor.Torus()
            found = Surface("torus", xyz(it.Location()), xyz(it.Axis().Direction()), it.MajorRadius(), it.MinorRadius())
        else:
            from partrev.geometry.faces.fitting import fit_surface  # loads numpy, which most parts do not need

            samples = [sample for sample in (self._at(*place) for place in self._grid(_GRID)) if any(sample[1])]
            return fit_surface([point for point, _ in samples], [normal for _, normal in samples])
        point, normal = self._at(*self._grid((0.5,))[0])
        if found.kind == "cone" and dot(sub(point, found.origin), found.axis) < 0:
            found = replace(found, axis=scale(found.axis, -1))
        if found.kind == "torus" and abs(found.distance(point)) > NEAR:  # the part of the tube that is past the axis
            found = replace(found, radius=-found.radius)
        return replace(found, hollow=dot(found.normal(point), normal) < 0)


def measured(face: Topo, precision: float, *, plain: bool) -> Any:
    """Measure a face's area and moments. `plain` says that only lines and circles bound it, which is quicker."""
    simple = BRepAdaptor_Surface(face, False).GetType().value <= GeomAbs_SurfaceType.GeomAbs_Torus.value
    properties = GProp_GProps()
    if not simple:
        properties.Add(_free_form(face, precision))
    elif plain:
        BRepGProp.SurfaceProperties_s(face, properties)
    else:
        BRepGProp.SurfaceProperties_s(face, properties, precision)
    return properties


@cached(LRUCache(_REMEMBERED), key=lambda face, precision: (digest_bytes(write_brep(face, binary=True)), precision))
def _free_form(face: Topo, precision: float) -> Any:
    """These take half of a part's reading, and its next version has most of them again."""
    from partrev.geometry.faces.quadrature import integrated  # loads numpy

    if (properties := integrated(face)) is None:
        BRepGProp.SurfaceProperties_s(face, properties := GProp_GProps(), precision)
    return properties


def moments(pieces: Sequence[Any]) -> tuple[float, Vector, tuple[float, ...]]:
    """Give the area, centroid and spread of measured pieces together."""
    whole = pieces[0]
    for piece in pieces[1:]:
        whole.Add(piece)
    area, tensor = whole.Mass(), whole.MatrixOfInertia()
    inertia = [tensor.Value(row, column) / (area or 1) for row in (1, 2, 3) for column in (1, 2, 3)]
    half_trace = sum(inertia[::4]) / 2
    spread = tuple((half_trace if at in (0, 4, 8) else 0.0) - part for at, part in enumerate(inertia))
    return abs(area), xyz(whole.CentreOfMass()), spread


def settled(surface: Surface, centroid: Vector) -> Surface:
    """Normalise a surface: where its origin or axis is arbitrary, the face's centroid decides."""
    if surface.kind == "plane":
        return replace(surface, origin=add(centroid, surface.axis, -surface.distance(centroid)))
    if surface.kind == "cylinder":
        surface = replace(surface, origin=sub(centroid, across(sub(centroid, surface.origin), surface.axis)))
    return surface if surface.kind == "cone" else replace(surface, axis=forward(surface.axis))


def edge_between(topo: Topo, left: KernelFace, right: KernelFace | None) -> Edge:
    """Describe an edge, turned as in its left face. The numbers of faces and vertices are left for the caller."""
    curve = BRepAdaptor_Curve(topo)
    first, last = curve.FirstParameter(), curve.LastParameter()
    if topo.Orientation() == REVERSED:
        first, last = last, first
    edge = edge_along(curve, first, last)
    if right is None:
        return edge
    kinds = {left.surface.kind, right.surface.kind}
    angles = []
    for share in (0.5,) if kinds == {"plane"} else _SHARES:
        parameter, point, step = first + (last - first) * share, gp_Pnt(), gp_Vec()
        curve.D1(parameter, point, step)
        a, b = (face.normal_on(topo, parameter, xyz(point)) for face in (left, right))
        way = unit(scale(xyz(step), last - first))
        angles.append(180 - math.degrees(math.atan2(dot(cross(a, b), way), dot(a, b))))
    slack = _TANGENT_FREE if "other" in kinds else _TANGENT
    words = {"convex" if angle < 180 else "concave" for angle in angles if abs(angle - 180) > slack}
    convexity = "mixed" if len(words) > 1 else words.pop() if words else "tangent"
    return replace(edge, convexity=convexity, angle=sum(angles) / len(angles))

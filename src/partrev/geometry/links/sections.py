"""Where a solid meets a plane, as lines and arcs."""

import cmath
import math
from collections.abc import Iterator
from typing import Any

from OCP.BOPAlgo import BOPAlgo_BOP, BOPAlgo_Operation
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.GeomAbs import GeomAbs_CurveType
from OCP.gp import gp_Pln, gp_Pnt, gp_Vec
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_Orientation
from OCP.TopExp import TopExp

from partrev.geometry.errors import BuildError
from partrev.geometry.measures import bounds
from partrev.geometry.ops.profiles import normal_of
from partrev.geometry.topology import EDGE, FACE, SOLID, Elements, Topo, is_plane, items, point_along, point_of, xyz
from partrev.model.frame import Vector
from partrev.model.links.curves import NEAR, PlaneCurve, arc_from
from partrev.model.links.regions import joined

FIT = 1e-3  # mm: how closely arcs follow any other curve


def section(topo: Topo) -> tuple[list[list[PlaneCurve]], float]:
    """Cut a solid by the XY plane into loops, with the material to their left.

    Also gives how far its walls lean for each mm of Z.
    """
    loops, slope = [], 0.0
    for solid in Elements(topo, SOLID):
        box = bounds(solid)
        if box is None or not box.low[2] <= 0 <= box.high[2]:
            continue
        (left, low, _), (right, high, _) = box.grown(1).low, box.grown(1).high
        maker = BOPAlgo_BOP()
        maker.SetOperation(BOPAlgo_Operation.BOPAlgo_COMMON)
        maker.AddArgument(BRepBuilderAPI_MakeFace(gp_Pln(), left, right, low, high).Face())
        maker.AddTool(solid)
        maker.SetNonDestructive(True)
        maker.Perform()
        if maker.HasErrors():
            raise BuildError("the kernel could not take the section", "Give the link another `level`.")
        for face in Elements(maker.Shape(), FACE):
            found = joined(curve for edge in Elements(face, EDGE) for curve in _curves(edge))
            if not found:
                raise BuildError("its section does not close", "Give the link another `level`.")
            loops += found
        for face in Elements(solid, FACE):
            for x, y, z in _normals_at_section(face, maker):
                slope = max(slope, abs(z) / math.hypot(x, y)) if math.hypot(x, y) > 1e-6 else slope
    return loops, slope


def _normals_at_section(face: Topo, maker: Any) -> Iterator[Vector]:
    edges = [edge for made in items(maker.Generated(face)) for edge in Elements(made, EDGE)]
    if edges and is_plane(face):
        yield normal_of(face)
    elif edges:
        finder, surface = ShapeAnalysis_Surface(BRep_Tool.Surface_s(face)), BRepAdaptor_Surface(face)
        for point in (point_along(edge, step / 8) for edge in edges for step in range(9)):
            at, along, across = finder.ValueOfUV(gp_Pnt(*point), NEAR), gp_Vec(), gp_Vec()
            surface.D1(at.X(), at.Y(), gp_Pnt(), along, across)
            yield xyz(along.Crossed(across))


def _curves(edge: Topo) -> list[PlaneCurve]:
    """Their ends are the edge's vertices, which its neighbours share."""
    curve = BRepAdaptor_Curve(edge)
    first, last = curve.FirstParameter(), curve.LastParameter()
    start, end = (complex(*point_of(vertex(edge))[:2]) for vertex in (TopExp.FirstVertex_s, TopExp.LastVertex_s))
    if curve.GetType() == GeomAbs_CurveType.GeomAbs_Line:
        found = [PlaneCurve(start, end)]
    else:
        found = _fitted(curve, first, last, 0)
        found[0] = PlaneCurve(start, found[0].end, found[0].sweep)
        found[-1] = PlaneCurve(found[-1].start, end, found[-1].sweep)
    backwards = edge.Orientation() == TopAbs_Orientation.TopAbs_REVERSED
    return [each.reversed() for each in found] if backwards else found


def _fitted(curve: Any, first: float, last: float, depth: int) -> list[PlaneCurve]:
    """A line, an arc, or pairs of arcs that keep the curve's direction at their ends, so that they meet smoothly."""
    points = [complex(*xyz(curve.Value(first + (last - first) * step / 12))[:2]) for step in range(13)]
    start, end = points[0], points[-1]
    if max(abs(point - start) for point in points) < 3 * NEAR or depth > 12:
        return [PlaneCurve(start, end)]
    if abs(end - start) > 3 * NEAR:
        leaving, arriving = (complex(*xyz(curve.DN(at, 1))[:2]) or end - start for at in (first, last))
        out, back = cmath.phase(leaving / (end - start)), cmath.phase(arriving / (end - start))
        joint = (start + end) / 2 + 0.5j * (end - start) * math.tan((out - back) / 4)
        pair = [arc_from(start, leaving, joint), arc_from(end, -arriving, joint).reversed()]
        for curves, error in (
            ([PlaneCurve(start, end)], NEAR),
            ([arc_from(start, leaving, end)], NEAR / 10),
            (pair, FIT),
        ):
            fits = all(min(each.distance(point) for each in curves) < error for point in points)
            if fits and max(abs(out), abs(back)) < 1.6:
                return curves
    middle = (first + last) / 2
    return _fitted(curve, first, middle, depth + 1) + _fitted(curve, middle, last, depth + 1)

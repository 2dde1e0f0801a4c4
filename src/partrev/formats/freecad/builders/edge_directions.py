"""Gives our edges the direction and start of FreeCAD's, which attachments, axes and constraints count from."""

import math

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.ElCLib import ElCLib
from OCP.GeomAbs import GeomAbs_CurveType
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Pnt, gp_Vec

from partrev.formats.freecad.builders.matching import NEAR, alike, size_of
from partrev.geometry.errors import BeyondPartrev, BuildError
from partrev.geometry.topology import Topo, cast, point_along

LINE, CIRCLE = GeomAbs_CurveType.GeomAbs_Line, GeomAbs_CurveType.GeomAbs_Circle


def aligned(saved: Topo, then: list[Topo], now: list[Topo]) -> Topo:
    """Make one edge that runs as FreeCAD's does.

    `saved` is FreeCAD's edge, `then` its pieces in our unedited build, and `now` those pieces after the edit.
    """
    model, old, new = (BRepAdaptor_Curve(edge) for edge in (saved, then[0], now[0]))
    bounded = now
    if sum(map(size_of, then)) > size_of(saved) + 10 * NEAR:  # ours goes on past FreeCAD's
        if len(then) != len(now) or not all(map(alike, then, now)):
            hint = "Make this edit in FreeCAD."
            raise BeyondPartrev("partrev cannot tell where the edge that it refers to ends since the edit", hint)
        bounded = [saved]
    kinds = {curve.GetType() for curve in (model, old, new)}
    if kinds == {LINE}:
        line = new.Line() if old.Line().Direction().Dot(model.Line().Direction()) > 0 else new.Line().Reversed()
        along = [ElCLib.Parameter_s(line, gp_Pnt(*point_along(each, end))) for each in bounded for end in (0, 1)]
        edge = BRepBuilderAPI_MakeEdge(line, min(along), max(along)).Edge()
    elif kinds == {CIRCLE}:
        edge = _arc(model, old.Circle(), new.Circle(), _free_ends(bounded), bounded[0])
    elif len(now) == 1 and len(then) == 1:
        edge = now[0] if _same_way(saved, then[0]) else _turned_round(now[0])
    else:
        raise BuildError("the curve that it refers to is in several pieces", "Pick it again.")
    return cast(edge.Oriented(saved.Orientation()))


def _free_ends(edges: list[Topo]) -> list[gp_Pnt]:
    ends = [point_along(edge, share) for edge in edges for share in (0, 1)]
    return [gp_Pnt(*end) for end in ends if sum(math.dist(end, other) < NEAR for other in ends) == 1]


def _arc(model: BRepAdaptor_Curve, old: gp_Circ, new: gp_Circ, ends: list[gp_Pnt], piece: Topo) -> Topo:
    axis = new.Axis().Direction()
    if old.Axis().Direction().Dot(model.Circle().Axis().Direction()) < 0:
        axis.Reverse()

    def from_point(start: gp_Pnt) -> gp_Circ:
        return gp_Circ(gp_Ax2(new.Location(), axis, gp_Dir(gp_Vec(new.Location(), start))), new.Radius())

    if len(ends) != 2:
        seam = ElCLib.Parameter_s(old, model.Value(model.FirstParameter()))
        return BRepBuilderAPI_MakeEdge(from_point(ElCLib.Value_s(seam, new))).Edge()
    within = gp_Pnt(*point_along(piece))
    circle = from_point(ends[0])
    if ElCLib.Parameter_s(circle, within) > ElCLib.Parameter_s(circle, ends[1]):
        ends = ends[::-1]
        circle = from_point(ends[0])
    return BRepBuilderAPI_MakeEdge(circle, 0, ElCLib.Parameter_s(circle, ends[1])).Edge()


def _same_way(first: Topo, second: Topo) -> bool:
    early = point_along(first, 0.1)
    return math.dist(early, point_along(second, 0.1)) <= math.dist(early, point_along(second, 0.9))


def _turned_round(edge: Topo) -> Topo:
    span, curve = BRepAdaptor_Curve(edge), BRep_Tool.Curve_s(edge, 0.0, 0.0)
    first, last = curve.ReversedParameter(span.LastParameter()), curve.ReversedParameter(span.FirstParameter())
    return BRepBuilderAPI_MakeEdge(curve.Reversed(), first, last).Edge()

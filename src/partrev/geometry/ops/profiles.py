"""Wires and flat faces, to extrude, revolve, loft and sweep."""

import math
from collections.abc import Sequence
from itertools import pairwise

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_Copy,
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
)
from OCP.BRepClass import BRepClass_FaceClassifier
from OCP.BRepLib import BRepLib_FindSurface
from OCP.collections import HSequence_TopoDS_Shape
from OCP.GeomAdaptor import GeomAdaptor_Surface
from OCP.gp import gp_Ax2, gp_Circ, gp_Pln, gp_Pnt
from OCP.IntTools import IntTools_FClass2d
from OCP.ShapeAnalysis import ShapeAnalysis_FreeBounds
from OCP.TopAbs import TopAbs_Orientation, TopAbs_State

from partrev.geometry.errors import BuildError, require_positive
from partrev.geometry.measures import area
from partrev.geometry.naming import carry, named_edges
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, Elements, Topo, cast, gather, point_along, xyz
from partrev.model.frame import Vector


def polygon(points: Sequence[Sequence[float]], names: Sequence[str], *, closed: bool = True) -> Shape:
    """Make a wire through points [x, y] or [x, y, z], with a name for each edge."""
    corners = [(*point, 0.0)[:3] for point in points]
    for start, end in pairwise(corners + corners[:1] if closed else corners):
        if math.dist(start, end) < 1e-7:
            raise BuildError(f"its outline has the point ({start[0]:g}, {start[1]:g}) twice in a row", "Remove one.")
    if len(corners) < (fewest := 3 if closed else 2):
        raise BuildError(f"its outline has {len(corners)} points", f"Give it at least {fewest}.")
    maker = BRepBuilderAPI_MakePolygon()
    for corner in corners:
        maker.Add(gp_Pnt(*corner))
    if closed:
        maker.Close()
    return Shape(maker.Wire(), (), tuple(frozenset({name}) for name in names))


def circle(radius: float, name: str) -> Shape:
    """Make a circular wire about the origin, in the XY plane."""
    require_positive(radius=radius)
    return wires("", named_edges([(BRepBuilderAPI_MakeEdge(gp_Circ(gp_Ax2(), radius)).Edge(), name)]))


def wires(owner: str, edges: Shape, tolerance: float = 1e-6) -> Shape:
    """Join loose edges end to end."""
    loose = HSequence_TopoDS_Shape()
    for edge in edges.edges:
        loose.Append(BRepBuilderAPI_Copy(edge).Shape())  # joining changes the edges
    joined = ShapeAnalysis_FreeBounds.ConnectEdgesToWires_s(loose, tolerance, False)
    return carry(None, [edges], owner, gather(joined.Value(number + 1) for number in range(joined.Length())))


def faces(owner: str, outline: Shape) -> Shape:
    """Fill closed wires with flat faces. A wire inside another is a hole, and one inside a hole is an island."""
    if outline.faces:
        return outline
    if not outline.wires or not all(BRep_Tool.IsClosed_s(wire) for wire in outline.wires):
        raise BuildError("its profile is not closed", "Close the gaps in the outline, or remove the loose edges.")
    plane = plane_of(outline.topo)
    discs = sorted((_disc(plane, wire) for wire in outline.wires), key=lambda disc: -area(disc[0]))
    makers: dict[int, BRepBuilderAPI_MakeFace] = {}
    for position, (_, wire) in enumerate(discs):
        parent = next((at for at in reversed(range(position)) if _holds(discs[at][0], wire)), None)
        if parent in makers:
            makers[parent].Add(cast(wire.Reversed()))
        else:
            makers[position] = BRepBuilderAPI_MakeFace(plane, wire, False)
    made = [maker.Face() for maker in makers.values()]
    return carry(None, [outline], owner, made[0] if len(made) == 1 else gather(made))


def plane_of(topo: Topo) -> gp_Pln:
    """Find the plane that a profile lies in, or fail the feature."""
    finder = BRepLib_FindSurface(topo, -1, True)
    if not finder.Found():
        raise BuildError("its profile is not flat", "Draw the profile in one plane.")
    return GeomAdaptor_Surface(finder.Surface()).Plane().Transformed(finder.Location().Transformation())


def normal_of(face: Topo) -> Vector:
    """Give a flat face's normal: away from the material, if it bounds a solid."""
    axes = BRepAdaptor_Surface(face).Plane().Position()
    normal = axes.XDirection().Crossed(axes.YDirection())
    return xyz(normal.Reversed() if face.Orientation() == TopAbs_Orientation.TopAbs_REVERSED else normal)


def _disc(plane: gp_Pln, wire: Topo) -> tuple[Topo, Topo]:
    """The face inside a wire, and the wire turned so that it runs anticlockwise."""
    face = BRepBuilderAPI_MakeFace(plane, wire, False).Face()
    if IntTools_FClass2d(face, 1e-7).PerformInfinitePoint() == TopAbs_State.TopAbs_IN:
        wire = cast(wire.Reversed())
        face = BRepBuilderAPI_MakeFace(plane, wire, False).Face()
    return face, wire


def _holds(face: Topo, wire: Topo) -> bool:
    for edge in Elements(wire, EDGE):
        state = BRepClass_FaceClassifier(face, gp_Pnt(*point_along(edge, 0.37)), 1e-7).State()
        if state != TopAbs_State.TopAbs_ON:
            return bool(state == TopAbs_State.TopAbs_IN)
    return False

"""Whether two faces lie on one surface, or two edges on one curve."""

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.Extrema import Extrema_ExtPC
from OCP.GeomAbs import GeomAbs_CurveType
from OCP.gp import gp_Pnt
from OCP.ShapeAnalysis import ShapeAnalysis_Surface

from partrev.geometry.topology import EDGE, FACE, Topo, point_along

_NEAR = 1e-5
_SHARES = (0.13, 0.5, 0.91)


def same_carrier(first: Topo, second: Topo) -> bool:
    """Tell whether two faces lie on one surface, or two edges on one curve."""
    if first.ShapeType() == FACE:
        return _on_surface(first, second)
    return first.ShapeType() == EDGE and _on_curve(first, second)


def _on_surface(face: Topo, carrier: Topo) -> bool:
    surface = BRepAdaptor_Surface(face)
    if surface.GetType() != BRepAdaptor_Surface(carrier, False).GetType():
        return False
    other = ShapeAnalysis_Surface(BRep_Tool.Surface_s(carrier))
    for a in _SHARES:
        for b in _SHARES:
            u = surface.FirstUParameter() * (1 - a) + surface.LastUParameter() * a
            v = surface.FirstVParameter() * (1 - b) + surface.LastVParameter() * b
            other.ValueOfUV(surface.Value(u, v), _NEAR)
            if other.Gap() > _NEAR:
                return False
    return True


def _on_curve(edge: Topo, carrier: Topo) -> bool:
    if BRep_Tool.Degenerated_s(edge) or BRep_Tool.Degenerated_s(carrier):
        return False
    curve = BRepAdaptor_Curve(carrier)
    points = [gp_Pnt(*point_along(edge, share)) for share in _SHARES]
    if curve.GetType() == GeomAbs_CurveType.GeomAbs_Line:
        return all(curve.Line().Distance(point) < _NEAR for point in points)
    if curve.GetType() == GeomAbs_CurveType.GeomAbs_Circle:
        return all(curve.Circle().Distance(point) < _NEAR for point in points)
    whole = BRep_Tool.Curve_s(carrier, 0.0, 0.0)

    def near(point: gp_Pnt) -> bool:
        feet = Extrema_ExtPC(point, curve, whole.FirstParameter(), whole.LastParameter())
        return feet.IsDone() and any(feet.SquareDistance(n + 1) < _NEAR**2 for n in range(feet.NbExt()))

    return all(map(near, points))

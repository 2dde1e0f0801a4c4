"""The frame that FreeCAD gives a joint's connector on a face, an edge or a vertex."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_CurveType, GeomAbs_SurfaceType
from OCP.gp import gp_Ax3, gp_Dir, gp_Pln, gp_Pnt, gp_Trsf, gp_Vec

from partrev.geometry.errors import Unsupported
from partrev.geometry.measures import centroid
from partrev.geometry.topology import FACE, VERTEX, Elements, Topo, frame_of, gather, point_of, xyz
from partrev.model.frame import Frame, Vector

_SURFACES = {
    GeomAbs_SurfaceType.GeomAbs_Plane: "plane",
    GeomAbs_SurfaceType.GeomAbs_Cylinder: "cylinder",
    GeomAbs_SurfaceType.GeomAbs_Cone: "cone",
    GeomAbs_SurfaceType.GeomAbs_Torus: "torus",
    GeomAbs_SurfaceType.GeomAbs_Sphere: "sphere",
}
_CURVES = {GeomAbs_CurveType.GeomAbs_Line: "line", GeomAbs_CurveType.GeomAbs_Circle: "circle"}


class Site(NamedTuple):
    """What a pick gives a connector, in the coordinates of its shape. What it does not give is None."""

    form: str
    position: Vector | None
    turn: Frame | None = None
    radius: float = 0.0

    def placed(self, frame: Frame) -> "Site":
        position = self.position and frame.place(self.position)
        return self._replace(position=position, turn=self.turn and Frame(rotation=frame.rotation) * self.turn)

    def frame(self, own: Frame) -> Frame:
        """Give the connector in the coordinates of the picked object, whose placement is `own`.

        Where the pick gives no position or no turn, FreeCAD takes that of the object's container.
        """
        outside = own.inverse()
        turn = Frame() if self.form == "vertex" else self.turn or outside
        if self.form == "line":  # FreeCAD rounds twice, and what that leaves over can decide the X axis
            placed = xyz(gp_Dir(*_rounded(own.turn(turn.turn((0, 0, 1))))))
            turn = _across(_rounded(outside.turn(placed)))
        return Frame(self.position or outside.position, turn.rotation)


def site_of(pieces: Sequence[Topo], point: Topo | None) -> Site:
    """Read the site of an element, which may be in pieces. It lies at `point`, or else at the element's centre."""
    kind = pieces[0].ShapeType()
    if kind == VERTEX:
        return Site("vertex", point_of(pieces[0]))
    site = _of_face(pieces) if kind == FACE else _of_edge(pieces)
    if point is None:
        return site
    if point.ShapeType() == VERTEX:
        return site._replace(position=point_of(point))
    rim = _of_edge([point])
    if site.form == "cylinder" and rim.form == "curve":
        raise Unsupported("partrev does not place a connector where two cylinders meet")
    return site._replace(position=rim.position if rim.form == "circle" else None)


def _of_face(pieces: Sequence[Topo]) -> Site:
    surface = BRepAdaptor_Surface(pieces[0])
    form, middle = _SURFACES.get(surface.GetType(), "surface"), centroid(gather(pieces))
    if form == "surface":
        return Site(form, middle)
    carrier = getattr(surface, form.capitalize())()
    centre, axis = carrier.Location(), gp_Vec(carrier.Position().Direction())
    if form == "cylinder":
        centre = centre.Translated(axis * gp_Vec(centre, gp_Pnt(*middle)).Dot(axis))
    position = middle if form == "plane" else xyz(carrier.Apex() if form == "cone" else centre)
    radius = carrier.Radius() if form in ("cylinder", "sphere") else 0.0
    return Site(form, position, _turn_of(carrier.Position().Ax2()), radius)


def _of_edge(pieces: Sequence[Topo]) -> Site:
    curve = BRepAdaptor_Curve(pieces[0])
    form = _CURVES.get(curve.GetType(), "curve")
    if form == "circle":
        circle = curve.Circle()
        return Site(form, xyz(circle.Location()), _turn_of(circle.Position()), circle.Radius())
    if form == "curve":
        return Site(form, None)
    direction = xyz(curve.Line().Direction())
    ends = [point_of(vertex) for vertex in Elements(gather(pieces), VERTEX)]
    ends.sort(key=lambda end: sum(a * b for a, b in zip(end, direction, strict=True)))
    x, y, z = ((a + b) / 2 for a, b in zip(ends[0], ends[-1], strict=True))
    return Site(form, (x, y, z), _across(direction))


def _across(direction: Vector) -> Frame:
    """The turn of the kernel's own plane across a direction."""
    return _turn_of(gp_Pln(gp_Pnt(), gp_Dir(*direction)).Position().Ax2())


def _rounded(direction: Vector) -> Vector:
    x, y, z = (round(part, 10) for part in direction)
    return x, y, z


def _turn_of(axes: Any) -> Frame:
    transform = gp_Trsf()
    transform.SetTransformation(gp_Ax3(axes), gp_Ax3())
    return Frame(rotation=frame_of(transform).rotation)

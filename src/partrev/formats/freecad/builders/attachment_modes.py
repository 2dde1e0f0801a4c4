"""The frame that each of FreeCAD's attachment modes gives, before the attachment's own offset."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.BRepGProp import BRepGProp
from OCP.GeomAPI import GeomAPI_ProjectPointOnCurve, GeomAPI_ProjectPointOnSurf
from OCP.gp import gp_Ax1, gp_Ax3, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.GProp import GProp_GProps, GProp_PGProps
from OCP.TopAbs import TopAbs_Orientation

from partrev.formats.freecad.builders.axes import X, Y, Z, flat
from partrev.formats.freecad.builders.edge_directions import CIRCLE, LINE
from partrev.formats.freecad.builders.targets import DATUMS, Target
from partrev.geometry.errors import BuildError, Unsupported
from partrev.geometry.topology import EDGE, FACE, SOLID, VERTEX, Elements, Topo, frame_of, gather, point_of, xyz
from partrev.model.frame import Frame, Vector

_TINY = 1e-7


@dataclass(frozen=True)
class Supports:
    """What an object is attached to."""

    targets: list[Target]
    share: float  # how far along an edge

    def shapes(self) -> list[Topo]:
        """The face, edge or vertex that each support stands for."""
        return [_simplest(target.geometry()) for target in self.targets]

    def point(self, position: int) -> Vector:
        """The first point of the support at that position in the list."""
        return xyz(_points([_simplest(self.targets[position].geometry())])[0])


def _simplest(topo: Topo) -> Topo:
    """A sketch or binder that holds one edge stands for that edge."""
    edges = Elements(topo, EDGE)
    return edges[0] if len(edges) == 1 and not Elements(topo, FACE) else topo


def _frame(origin: gp_Vec, z: gp_Vec, x: gp_Vec | None = None) -> Frame:
    """Without an X axis, Y points upwards as far as it can."""
    if x is None or x.Magnitude() < _TINY:
        x = gp_Vec(*Z).Crossed(z.Normalized())
        x = x if x.Magnitude() > _TINY else gp_Vec(z.Z(), 0, 0)
    move = gp_Trsf()
    move.SetDisplacement(gp_Ax3(), gp_Ax3(gp_Pnt(origin.XYZ()), gp_Dir(z), gp_Dir(x)))
    return frame_of(move)


def _vector(thing: Any) -> gp_Vec:
    return gp_Vec(thing.XYZ())


def _span(curve: BRepAdaptor_Curve) -> tuple[float, float]:
    first, last = curve.FirstParameter(), curve.LastParameter()
    return (first, last) if last - first < 1e50 else (0.0, 1.0)


def _points(shapes: list[Topo]) -> list[gp_Vec]:
    """An edge gives both of its ends."""
    points = []
    for shape in shapes:
        if shape.ShapeType() == VERTEX:
            points.append(gp_Vec(*point_of(shape)))
        else:
            curve = BRepAdaptor_Curve(shape)
            points += [_vector(curve.Value(end)) for end in _span(curve)]
    return points


def _conic(supports: Supports) -> Any:
    curve = BRepAdaptor_Curve(supports.shapes()[0])
    return getattr(curve, curve.GetType().name.removeprefix("GeomAbs_"))()


def _object(normal: Vector, across: Vector, supports: Supports) -> Frame:
    first = supports.targets[0]
    if first.element and first.feature.type not in DATUMS:
        axes = _conic(supports).Position()
        own = _frame(_vector(axes.Location()), _vector(axes.Direction()), _vector(axes.XDirection()))
    else:
        own = first.frame
    return own * _frame(gp_Vec(), gp_Vec(*normal), gp_Vec(*across))


def _parallel_plane(supports: Supports) -> Frame:
    own = _object(Z, X, supports)
    return own * Frame((0.0, 0.0, own.inverse().place(supports.point(1))[2]))


def _flat_face(supports: Supports) -> Frame:
    """The origin and the X axis follow the placement of the face's object."""
    own, support = supports.targets[0].anchor, supports.targets[0].geometry()
    if Elements(support, SOLID):
        raise ValueError("a solid is not flat")
    point, normal = (gp_Vec(*each) for each in flat(support))
    origin = gp_Vec(*own.position)
    x, y, z = (gp_Vec(*own.turn(axis)) for axis in (X, Y, Z))
    along_x, along_y, along_z = (round(normal.Dot(axis), 12) for axis in (x, y, z))
    if abs(along_x) >= max(abs(along_y), abs(along_z)):
        across = y * along_x
    else:
        across = x * -along_y if abs(along_y) >= abs(along_z) else x
    return _frame(origin + normal * normal.Dot(point - origin), normal, across)


def _tangent_plane(supports: Supports) -> Frame:
    first, second = supports.shapes()[:2]
    face, vertex = (second, first) if first.ShapeType() == VERTEX else (first, second)
    surface = BRep_Tool.Surface_s(face)
    u, v = GeomAPI_ProjectPointOnSurf(BRep_Tool.Pnt_s(vertex), surface).LowerDistanceParameters()
    foot, along_u, along_v = gp_Pnt(), gp_Vec(), gp_Vec()
    BRepAdaptor_Surface(face).D1(u, v, foot, along_u, along_v)
    sense = -1 if face.Orientation() == TopAbs_Orientation.TopAbs_REVERSED else 1
    origin = BRep_Tool.Pnt_s(vertex) if vertex is first else foot
    return _frame(_vector(origin), along_u.Crossed(along_v) * sense, along_u * -sense)


def _on_edge(plane: str, supports: Supports, *, centred: bool = False) -> Frame:
    """`plane` is two of the tangent, normal and binormal; or "across", which only needs the tangent."""
    shapes = supports.shapes()
    through = len(shapes) > 1 and shapes[0].ShapeType() == VERTEX
    edge, *vertex = [shapes[1], shapes[0]] if through else shapes
    curve = BRepAdaptor_Curve(edge)
    first, last = _span(curve)
    where = first + supports.share * (last - first)
    if vertex:
        foot = GeomAPI_ProjectPointOnCurve(BRep_Tool.Pnt_s(vertex[0]), BRep_Tool.Curve_s(edge, 0.0, 0.0))
        where = foot.LowerDistanceParameter()
    point, speed, bend = gp_Pnt(), gp_Vec(), gp_Vec()
    curve.D2(where, point, speed, bend)
    origin = _vector(BRep_Tool.Pnt_s(vertex[0]) if through else point)
    tangent = speed.Normalized()
    inward = bend - tangent * bend.Dot(tangent)
    if plane == "across" or (plane == "NB" and not centred and inward.Magnitude() < 1e-14):
        return _frame(origin, tangent.Reversed())
    normal = inward.Normalized()
    if centred:
        origin = _vector(point) + normal * (speed.SquareMagnitude() / bend.Dot(normal))
    if plane == "NB":
        return _frame(origin, tangent.Reversed(), normal.Reversed())
    return _frame(origin, tangent.Crossed(normal) if plane == "TN" else normal.Reversed(), tangent)


def _three_points(supports: Supports) -> Frame:
    a, b, c = _points(supports.shapes())[:3]
    return _frame((a + b + c) / 3, (b - a).Crossed(c - a))


def _normal_to_three_points(supports: Supports) -> Frame:
    a, b, c = _points(supports.shapes())[:3]
    along = (b - a).Normalized()
    foot = a + along * along.Dot(c - a)
    return _frame(foot, foot - c)


def _folding(supports: Supports) -> Frame:
    """The flap between the first two lines, folded about the second until it meets the other flap."""
    ends = [_points([shape]) for shape in supports.shapes()[:4]]
    shared = (end for end in ends[0] if all(any((end - each).Magnitude() < _TINY for each in line) for line in ends))
    if (corner := next(shared, None)) is None:
        raise BuildError("its four lines do not meet in one point", "Pick four lines that share an end.")
    edge_a, axis_a, axis_b, edge_b = ((start + end - corner * 2).Normalized() for start, end in ends)
    normal = axis_a.Crossed(axis_b)
    reach = (edge_b.Dot(axis_b) - edge_a.Dot(axis_a) * axis_a.Dot(axis_b)) / normal.Magnitude()
    angle = math.acos(-reach / edge_a.Crossed(axis_a).Magnitude())
    return _frame(corner, normal.Rotated(gp_Ax1(gp_Pnt(), gp_Dir(axis_a)), -angle).Reversed(), axis_a)


def _by_axes(main: str, second: str, supports: Supports) -> Frame:
    """The origin, the exact direction of one axis, and a hint for a second."""
    vertex, *rest = supports.shapes()
    origin = gp_Vec(*point_of(vertex))
    ways = [ends[1] - ends[0] if len(ends) > 1 else ends[0] - origin for ends in (_points([each]) for each in rest)]
    exact = ways[0].Normalized()
    sign = 1 if exact.Z() > -_TINY else -1  # FreeCAD turns the frame over where Y or Z runs downhill
    upward = {"X": [("Z", Z), ("Y", Y)], "Y": [("Z", (0, 0, sign)), ("X", X)], "Z": [("Y", Z), ("Y", (0, sign, 0))]}[
        main
    ]
    hints = [(second, way) for way in ways[1:2]] + [(axis, gp_Vec(*way)) for axis, way in upward]
    other, hint = next((axis, way) for axis, way in hints if exact.Crossed(way).Magnitude() > _TINY)
    axes = {main: exact, other: exact.Crossed(hint).Crossed(exact)}
    z = axes["Z"] if "Z" in axes else axes["X"].Crossed(axes["Y"])
    return _frame(origin, z, axes["X"] if "X" in axes else axes["Y"].Crossed(z))


def _inertia(supports: Supports) -> Any:
    whole = gather(supports.shapes())
    for kind, measure in ((SOLID, "Volume"), (FACE, "Surface"), (EDGE, "Linear")):
        if Elements(whole, kind):
            properties = GProp_GProps()
            getattr(BRepGProp, f"{measure}Properties_s")(whole, properties)
            return properties
    points = GProp_PGProps()
    for vertex in Elements(whole, VERTEX):
        points.AddPoint(BRep_Tool.Pnt_s(vertex))
    return points


def _inertial_system(supports: Supports) -> Frame:
    properties = _inertia(supports)
    centre, principal = _vector(properties.CentreOfMass()), properties.PrincipalProperties()
    axes = [principal.FirstAxisOfInertia(), principal.SecondAxisOfInertia(), principal.ThirdAxisOfInertia()]
    symmetric = _axis_of_symmetry(principal)
    return _frame(centre, axes[0], axes[1]) if symmetric is None else _frame(centre, axes[symmetric])


def _axis_of_symmetry(principal: Any) -> int | None:
    """Which of the three principal axes it is. The other two are then arbitrary."""
    if principal.HasSymmetryPoint():
        raise ValueError("every axis is a principal one")
    a, b, c = principal.Moments()
    gaps = [abs(b - c), abs(c - a), abs(a - b)]
    return gaps.index(min(gaps)) if principal.HasSymmetryAxis() else None


def _line(supports: Supports, point: Any, direction: Any) -> Frame:
    """Its origin is the point on it nearest to that of the first support."""
    point, direction = _vector(point), _vector(direction).Normalized()
    return _frame(point + direction * direction.Dot(gp_Vec(*supports.targets[0].anchor.position) - point), direction)


def _two_points(supports: Supports) -> Frame:
    a, b = _points(supports.shapes())[:2]
    return _line(supports, a, b - a)


def _axis_of_inertia(rank: int, supports: Supports) -> Frame:
    properties = _inertia(supports)
    principal = properties.PrincipalProperties()
    if _axis_of_symmetry(principal) not in (None, rank):
        raise ValueError("that axis is arbitrary")
    axes = [principal.FirstAxisOfInertia(), principal.SecondAxisOfInertia(), principal.ThirdAxisOfInertia()]
    return _line(supports, properties.CentreOfMass(), axes[rank])


def _of_conic(name: str, supports: Supports) -> Frame:
    conic = _conic(supports)
    found = getattr(conic, name if hasattr(conic, name) else name.removesuffix("1"))()  # a parabola has one of each
    return Frame(xyz(found)) if isinstance(found, gp_Pnt) else _line(supports, found.Location(), found.Direction())


def _intersection(supports: Supports) -> Frame:
    (a, first), (b, second) = ((gp_Vec(*each) for each in flat(shape)) for shape in supports.shapes()[:2])
    along = first.Crossed(second)
    towards = along.Crossed(first)
    return _line(supports, a + towards * (second.Dot(b - a) / second.Dot(towards)), along)


def _nearest(supports: Supports) -> tuple[gp_Vec, gp_Vec]:
    gauge = BRepExtrema_DistShapeShape(*supports.shapes()[:2])
    return _vector(gauge.PointOnShape1(1)), _vector(gauge.PointOnShape2(1))


def _proximity_line(supports: Supports) -> Frame:
    a, b = _nearest(supports)
    return _line(supports, a, b - a)


def _middle(supports: Supports) -> Frame:
    """Of a vertex or an edge; the turn that FreeCAD gives the middle of a face depends on its own parameters."""
    shape = supports.shapes()[0]
    if shape.ShapeType() == VERTEX:
        return Frame(point_of(shape))
    if shape.ShapeType() != EDGE or BRepAdaptor_Curve(shape).GetType() not in (LINE, CIRCLE):
        raise Unsupported("partrev attaches only to the middle of a line or a circle", "Use another mode.")
    curve = BRepAdaptor_Curve(shape)
    if curve.GetType() == CIRCLE:
        origin, normal = _vector(curve.Circle().Location()), _vector(curve.Circle().Axis().Direction())
    else:
        origin, normal = _vector(curve.Value(sum(_span(curve)) / 2)), _vector(curve.Line().Direction())
    pivot = gp_Vec(*Z).Crossed(normal)
    return Frame.about(
        xyz(pivot) if pivot.Magnitude() > _TINY else Y, math.degrees(normal.Angle(gp_Vec(*Z))), xyz(origin)
    )


MODES: dict[str, Callable[[Supports], Frame]] = {
    **dict.fromkeys(("ObjectXY", "ObjectZ", "ObjectOrigin"), partial(_object, Z, X)),
    **dict.fromkeys(("ObjectXZ", "ObjectY"), partial(_object, (0.0, -1.0, 0.0), X)),
    **dict.fromkeys(("ObjectYZ", "ObjectX"), partial(_object, X, Y)),
    "ParallelPlane": _parallel_plane,
    "FlatFace": _flat_face,
    **dict.fromkeys(("TangentPlane", "FaceNormal"), _tangent_plane),
    **dict.fromkeys(("NormalToEdge", "Tangent", "OnEdge"), partial(_on_edge, "across")),
    "FrenetNB": partial(_on_edge, "NB"),
    **dict.fromkeys(("FrenetTN", "Binormal"), partial(_on_edge, "TN")),
    **dict.fromkeys(("FrenetTB", "Normal"), partial(_on_edge, "TB")),
    "Concentric": partial(_on_edge, "TN", centred=True),
    **dict.fromkeys(
        ("SectionOfRevolution", "AxisOfCurvature", "CenterOfCurvature"), partial(_on_edge, "NB", centred=True)
    ),
    "ThreePointsPlane": _three_points,
    "ThreePointsNormal": _normal_to_three_points,
    "Folding": _folding,
    **{f"O{main}{second}": partial(_by_axes, main, second) for main in "XYZ" for second in "XYZ" if main != second},
    "InertialCS": _inertial_system,
    "MidPoint": _middle,
    "TwoPointLine": _two_points,
    "IntersectionLine": _intersection,
    "ProximityLine": _proximity_line,
    **{f"AxisOfInertia{rank + 1}": partial(_axis_of_inertia, rank) for rank in range(3)},
    **{f"{name}{n}": partial(_of_conic, f"{name}{n}") for name in ("Asymptote", "Directrix", "Focus") for n in (1, 2)},
    "Vertex": lambda supports: Frame(supports.point(0)),
    "CenterOfMass": lambda supports: Frame(xyz(_inertia(supports).CentreOfMass())),
    "ProximityPoint1": lambda supports: Frame(xyz(_nearest(supports)[0])),
    "ProximityPoint2": lambda supports: Frame(xyz(_nearest(supports)[1])),
}

_LINE_MODES = {"ObjectX", "ObjectY", "ObjectZ", "AxisOfCurvature", "Tangent", "Normal", "Binormal", "FaceNormal"}
_LINE_MODES |= {
    mode for mode in MODES if mode.endswith("Line") or mode.startswith(("AxisOf", "Asymptote", "Directrix"))
}
_POINT_MODES = {"ObjectOrigin", "OnEdge", "Vertex"}
_POINT_MODES |= {mode for mode in MODES if mode.startswith(("CenterOf", "Focus", "ProximityPoint"))}


def engines_of(mode: str) -> tuple[str, ...]:
    """The attacher engines that know a mode. FreeCAD takes any mode for any engine, and fails at the recompute."""
    if mode in _LINE_MODES:
        return ("Engine Line",)
    return ("Engine Point",) if mode in _POINT_MODES else ("Engine 3D", "Engine Plane")

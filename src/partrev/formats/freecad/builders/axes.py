"""The lines and planes that features refer to: axes of sketches, datums, straight or round edges, flat faces."""

import re

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.GeomLib import GeomLib_IsPlanarSurface
from OCP.TopAbs import TopAbs_Orientation

from partrev.formats.freecad.builders.edge_directions import CIRCLE, LINE
from partrev.formats.freecad.builders.options import is_flat
from partrev.formats.freecad.builders.targets import PLANES, Target
from partrev.geometry.errors import BuildError
from partrev.geometry.faces.vectors import scale
from partrev.geometry.ops.profiles import plane_of
from partrev.geometry.topology import EDGE, FACE, Elements, Topo, xyz
from partrev.model.frame import Vector

Axis = tuple[Vector, Vector]  # a point and a direction; or a point and the normal, for a plane

X: Vector = (1.0, 0.0, 0.0)
Y: Vector = (0.0, 1.0, 0.0)
Z: Vector = (0.0, 0.0, 1.0)
_SKETCH_AXES = {"H_Axis": X, "V_Axis": Y, "N_Axis": Z}


def axis_of(target: Target) -> Axis:
    """The axis that a pick stands for. A plane or a flat face gives its normal."""
    if own := _sketch_axis(target):
        return target.frame.place(own[0]), target.frame.turn(own[1])
    element = target.geometry()
    if element.ShapeType() == FACE:
        return plane_at(target)
    curve = BRepAdaptor_Curve(element) if element.ShapeType() == EDGE else None
    if curve is None or curve.GetType() not in (LINE, CIRCLE):
        raise BuildError(f"{target.feature.name} gives it no axis", "Pick a straight or round edge, or a datum line.")
    axis = curve.Line().Position() if curve.GetType() == LINE else curve.Circle().Axis()
    return xyz(axis.Location()), xyz(axis.Direction())


def plane_at(target: Target) -> Axis:
    """The plane that a pick stands for. An axis of a sketch gives the plane through it, square to the sketch."""
    own = _sketch_axis(target)
    if own and own[1] != Z:
        return target.frame.place(own[0]), target.frame.turn((-own[1][1], own[1][0], 0))
    if own or target.feature.type in PLANES or (is_flat(target.feature) and not target.element):
        return target.frame.position, target.frame.turn(Z)
    element = target.geometry()
    if element.ShapeType() == EDGE:
        return axis_of(target) if BRepAdaptor_Curve(element).GetType() == CIRCLE else flat(element)
    point, normal = flat(element)
    return point, scale(normal, _sense(target.saved())) if target.element else normal


def flat(topo: Topo) -> Axis:
    """The plane that a shape lies in; for a face, with the normal that points out of the material."""
    faces = Elements(topo, FACE)
    if not faces:
        plane = plane_of(BRepBuilderAPI_Copy(topo).Shape())
        return xyz(plane.Location()), xyz(plane.Axis().Direction())
    surface = BRepAdaptor_Surface(faces[0])
    if surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Plane:
        plane = surface.Plane()
    elif (check := GeomLib_IsPlanarSurface(BRep_Tool.Surface_s(faces[0]), 1e-6)).IsPlanar():
        plane = check.Plan()
    else:
        raise BuildError("the face that it refers to is not flat", "Pick a flat face, or a datum plane.")
    return xyz(plane.Location()), scale(xyz(plane.Axis().Direction()), _sense(faces[0]))


def _sense(face: Topo) -> int:
    """1 where the axis of a flat face's surface points out of the material, else −1."""
    surface = BRepAdaptor_Surface(face)
    direct = surface.GetType() != GeomAbs_SurfaceType.GeomAbs_Plane or surface.Plane().Direct()
    return 1 if direct == (face.Orientation() != TopAbs_Orientation.TopAbs_REVERSED) else -1


def _sketch_axis(target: Target) -> Axis | None:
    if not is_flat(target.feature):
        return None
    if target.element in _SKETCH_AXES:
        return (0.0, 0.0, 0.0), _SKETCH_AXES[target.element]
    if match := re.fullmatch(r"Axis([0-9]{0,8})", target.element):  # FreeCAD saves Axis0 as Axis
        name, at = target.feature.name, int(match[1] or 0)
        lines = target.view.facts(name).get("axes", [])
        if at >= len(lines):
            raise BuildError(f"{name} has no construction line {at + 1}", "Pick its axis again.")
        (x, y), (far_x, far_y) = lines[at]
        return (x, y, 0.0), (far_x - x, far_y - y, 0.0)
    return None

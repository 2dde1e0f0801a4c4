"""Offsets of flat outlines, and tapers as FreeCAD makes them: a ruled loft to such an offset."""

import math

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeOffset
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import GeomAbs_JoinType
from OCP.gp import gp_Trsf

from partrev.formats.freecad.builders.edge_directions import CIRCLE
from partrev.geometry.errors import BuildError, Unsupported
from partrev.geometry.naming import carry
from partrev.geometry.ops.booleans import cut
from partrev.geometry.ops.profiles import faces
from partrev.geometry.ops.sweeps import loft
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import WIRE, Elements, Topo, gather, shift_of
from partrev.model.frame import Vector

# How far along the direction, and the taper's angle on the way there.
End = tuple[float, float]


def tapered(owner: str, profile: Shape, direction: Vector, ends: list[End], *, holes_narrow: bool) -> Shape:
    """Extrude a profile with a taper; an angle above 0 widens it. Faces make solids, and wires make shells."""
    require_taper(*(angle for _, angle in ends))

    def skin(wire: Topo, sense: int = 1) -> Shape:
        outline = profile.part(wire)
        sections = [
            offset(owner, outline, sense * abs(reach) * math.tan(math.radians(angle))).placed(
                shift_of(direction, reach)
            )
            for reach, angle in ends
        ]
        if len(ends) == 1 or ends[0][0] * ends[1][0] < 0:
            sections.insert(len(ends) - 1, outline)
        return loft(owner, sections, solid=bool(profile.faces), ruled=True)

    def solid(face: Topo) -> Shape:
        outer = BRepTools.OuterWire_s(face)
        holes = [skin(wire, -1 if holes_narrow else 1) for wire in Elements(face, WIRE) if not wire.IsSame(outer)]
        return cut(owner, skin(outer), *holes)

    return compound(map(solid, profile.faces) if profile.faces else map(skin, profile.wires))


def require_taper(*angles: float) -> None:
    """Fail unless each angle is between −90° and 90°."""
    for angle in angles:
        if not abs(angle) < 90:
            raise BuildError(f"its taper is {angle:g}°", "Give it a taper between −90° and 90°.")


def offset(owner: str, outline: Shape, distance: float, *, rounded: bool = False) -> Shape:
    """Move a closed flat wire outwards by `distance`."""
    if abs(distance) < 1e-7:
        return outline
    wire = outline.transformed(gp_Trsf())  # the kernel's offset mistakes a shape's location
    try:
        if len(wire.edges) == 1 and (curve := BRepAdaptor_Curve(wire.edges[0])).GetType() == CIRCLE:
            circle = curve.Circle()
            circle.SetRadius(circle.Radius() + distance)
            return Shape(BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(circle).Edge()).Wire(), (), wire.edge_names)
        join = GeomAbs_JoinType.GeomAbs_Arc if rounded else GeomAbs_JoinType.GeomAbs_Intersection
        maker = BRepOffsetAPI_MakeOffset(BRepBuilderAPI_MakeFace(wire.wires[0], True).Face(), join)
        maker.Perform(distance)
        (result,) = Elements(maker.Shape(), WIRE)
    except Exception as error:
        raise BuildError(f"its outline cannot be offset by {distance:g} mm", "Use less taper or offset.") from error
    return carry(_Offset(maker), [wire], owner, result)


def offset_outlines(owner: str, shape: Shape, distance: float, *, rounded: bool) -> Shape:
    """Grow each flat face, or each closed wire, by `distance`."""
    if shape.solids or not all(BRep_Tool.IsClosed_s(wire) for wire in shape.wires):
        raise Unsupported("partrev only offsets closed, flat outlines")
    outer = Elements(gather(BRepTools.OuterWire_s(face) for face in shape.faces), WIRE) if shape.faces else shape.wires
    senses = ((wire, -1 if outer.position(wire) is None else 1) for wire in shape.wires)
    wires = compound(offset(owner, shape.part(wire), distance * sense, rounded=rounded) for wire, sense in senses)
    return faces(owner, wires) if shape.faces else wires


class _Offset:
    """The kernel calls a moved edge generated; for its name, it is the same edge."""

    def __init__(self, maker: BRepOffsetAPI_MakeOffset) -> None:
        self.Modified = maker.Generated

"""Lofts and sweeps with FreeCAD's settings of the kernel, and the helices that threads follow."""

import math
from typing import Any, NamedTuple

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeWire, BRepBuilderAPI_TransitionMode
from OCP.BRepLib import BRepLib
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipeShell, BRepOffsetAPI_ThruSections
from OCP.collections import Array1_gp_Pnt
from OCP.Geom import Geom_BezierCurve, Geom_SurfaceOfRevolution
from OCP.Geom2d import Geom2d_Line
from OCP.GeomAbs import GeomAbs_Shape
from OCP.gp import gp, gp_Dir2d, gp_Pnt, gp_Pnt2d

from partrev.formats.freecad.builders.sketch.curves import kernel_array
from partrev.geometry.errors import BuildError
from partrev.geometry.naming import carry, numbered
from partrev.geometry.ops.sweeps import end_faces, outward
from partrev.geometry.shape import Shape
from partrev.geometry.topology import WIRE, Topo, leaves
from partrev.model.feature import Feature

CORNERS = {
    "Transformed": BRepBuilderAPI_TransitionMode.BRepBuilderAPI_Transformed,
    "Right corner": BRepBuilderAPI_TransitionMode.BRepBuilderAPI_RightCorner,
    "Round corner": BRepBuilderAPI_TransitionMode.BRepBuilderAPI_RoundCorner,
}
_MOST_TURNS = 10_000


class Skin(NamedTuple):
    """The result of a sweep or a loft."""

    shape: Shape
    rims: dict[str, Topo]  # the wires at its start and end, where it is open


def swept(
    owner: str,
    sections: list[Shape],
    spine: Shape,
    mode: tuple[Any, ...],
    corners: Any,
    tolerance: float = 1e-4,
    *,
    solid: bool = True,
) -> Skin:
    """Sweep sections, each one wire or vertex, along a spine. `mode` holds the arguments of the kernel's SetMode."""
    maker = BRepOffsetAPI_MakePipeShell(spine.wires[0])
    maker.SetTolerance(tolerance)
    maker.SetTransitionMode(corners)
    if mode:
        maker.SetMode(*mode)
    try:
        for section in sections:
            maker.Add(leaves(section.topo)[0])
        maker.Build()
        if solid:
            maker.MakeSolid()
        result = maker.Shape()
    except Exception as error:
        hint = "Ease the path's bends, or use a smaller profile."
        raise BuildError("the kernel could not sweep its profile", hint) from error
    ends = end_faces(maker)
    rims = {
        end: rim for end, rim in ends.items() if rim.ShapeType() == WIRE and not BRep_Tool.IsClosed_s(spine.wires[0])
    }
    return Skin(outward(carry(maker, sections, owner, result, role="side", roles=ends)), rims)


def lofted(feature: Feature, sections: list[Shape], *, solid: bool = True) -> Shape:
    """Loft through sections, each one wire or vertex. The feature's MaxDegree shapes the skin between them."""
    maker = BRepOffsetAPI_ThruSections(solid, bool(feature.value("Ruled")))
    maker.SetMutableInput(False)
    maker.SetMaxDegree(feature.value("MaxDegree", 5))
    try:
        for section in [*sections, sections[0]] if is_ring(feature, sections) else sections:
            (maker.AddWire if section.wires else maker.AddVertex)(leaves(section.topo)[0])
        maker.Build()
        result = maker.Shape()
    except Exception as error:
        hint = "Give it two or more that lie apart, all closed or all open."
        raise BuildError("the kernel could not loft its sections", hint) from error
    first = next(section for section in sections if section.wires)
    return outward(carry(maker, [first], feature.name, result, role="side", roles=end_faces(maker)))


def is_ring(loft: Feature, sections: list[Shape]) -> bool:
    """Whether a loft returns to its first section. FreeCAD leaves one open that ends in a point."""
    return bool(loft.value("Closed")) and len(sections) > 2 and bool(sections[-1].wires)


def helix(owner: str, radii: tuple[float, float], height: float, turns: float, span: float, *, left: bool) -> Shape:
    """A wire about +Z that starts on +X, in edges of `span` turns each."""
    if not 0 < turns <= _MOST_TURNS:
        raise BuildError(f"it has {turns:g} turns", f"Give it more than 0, up to {_MOST_TURNS}.")
    meridian = Geom_BezierCurve(kernel_array(Array1_gp_Pnt, [gp_Pnt(radii[0], 0, 0), gp_Pnt(radii[1], 0, height)]))
    surface = Geom_SurfaceOfRevolution(meridian, gp.OZ_s())
    around = 2 * math.pi * (-1 if left else 1)
    maker = BRepBuilderAPI_MakeWire()
    for number in range(math.ceil(turns / span - 1e-7)):
        start, length = number * span, min(span, turns - number * span)
        line = Geom2d_Line(gp_Pnt2d(start * around, start / turns), gp_Dir2d(around, 1 / turns))
        maker.Add(BRepBuilderAPI_MakeEdge(line, surface, 0, length * math.hypot(around, 1 / turns)).Edge())
    wire = maker.Wire()
    BRepLib.BuildCurves3d_s(wire, 1e-13 * sum(radii), GeomAbs_Shape.GeomAbs_C1, 14, 10_000)
    return numbered(wire, owner)

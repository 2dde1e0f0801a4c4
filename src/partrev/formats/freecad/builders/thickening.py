"""Thickness and offset, with FreeCAD's options."""

from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy, BRepBuilderAPI_MakeSolid
from OCP.BRepOffset import BRepOffset_Mode
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeOffsetShape, BRepOffsetAPI_MakeThickSolid
from OCP.GeomAbs import GeomAbs_JoinType

from partrev.formats.freecad.builders.options import choice
from partrev.geometry.errors import BuildError
from partrev.geometry.naming import carry
from partrev.geometry.shape import Shape
from partrev.geometry.topology import SHELL, Elements, Topo, kernel_list
from partrev.model.feature import Feature

_MODES = {name: getattr(BRepOffset_Mode, f"BRepOffset_{name}") for name in ("Skin", "Pipe", "RectoVerso")}
_JOINS = {"Arc": GeomAbs_JoinType.GeomAbs_Arc}
_JOINS |= dict.fromkeys(("Intersection", "Tangent"), GeomAbs_JoinType.GeomAbs_Intersection)


def thickened(feature: Feature, shape: Shape, distance: float, openings: list[Topo] | None = None) -> Shape:
    """Make a wall that is open at the given faces; or with no list of them, the offset shape itself."""
    if abs(distance) <= 2e-7:
        return shape
    copy = Shape(BRepBuilderAPI_Copy(shape.topo).Shape(), shape.face_names, shape.edge_names)
    flags = (bool(feature.value(name)) for name in ("Intersection", "SelfIntersection"))
    settings = (distance, 1e-7, choice(feature, "Mode", _MODES), *flags, choice(feature, "Join", _JOINS))
    try:
        if openings is None:
            maker = BRepOffsetAPI_MakeOffsetShape()
            maker.PerformByJoin(copy.topo, *settings)
        else:
            maker = BRepOffsetAPI_MakeThickSolid()
            removed = kernel_list(copy.faces[shape.faces.position(face) or 0] for face in openings)
            maker.MakeThickSolidByJoin(copy.solids[0], removed, *settings)
        result = maker.Shape()
        if shape.solids and not Shape(result).solids:
            result = BRepBuilderAPI_MakeSolid(Elements(result, SHELL)[0]).Solid()
    except Exception as error:
        raise BuildError(f"a wall of {abs(distance):g} mm does not fit", "Use a thinner wall.") from error
    return carry(maker, [copy], feature.name, result, role="wall")

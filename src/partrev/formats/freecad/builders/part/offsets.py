"""The offsets of the Part workbench: of a shape, and of a flat outline."""

import math

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeOffset
from OCP.GeomAbs import GeomAbs_JoinType
from OCP.gp import gp_Pnt

from partrev.formats.freecad.builders.options import choice, require
from partrev.formats.freecad.builders.profiles import filled, wired
from partrev.formats.freecad.builders.taper import offset_outlines
from partrev.formats.freecad.builders.targets import target
from partrev.formats.freecad.builders.thickening import thickened
from partrev.formats.freecad.builders.wires import joined
from partrev.geometry.builder import Job
from partrev.geometry.errors import BuildError, Unsupported
from partrev.geometry.naming import named_edges, numbered
from partrev.geometry.ops.extrusions import extrude
from partrev.geometry.ops.profiles import normal_of
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import WIRE, frame_of, gather, is_plane, point_of
from partrev.model.feature import Feature
from partrev.model.frame import Vector

_JOINS = {"Arc": GeomAbs_JoinType.GeomAbs_Arc, "Intersection": GeomAbs_JoinType.GeomAbs_Intersection}


def offset(job: Job) -> Shape:
    """Offset a shape, or fill the gap between a flat face and its offset."""
    feature = job.feature
    source, distance = target(job, feature, "Source").shape(), feature.value("Value")
    if not abs(distance) > 1e-7:
        raise BuildError("its offset is 0 mm", "Give it an offset, or remove it.")
    if feature.value("Join") == "Tangent":
        raise BuildError("the kernel makes no offset with tangent joins", "Set Join to Arc or Intersection.")
    if not feature.value("Fill"):
        return thickened(feature, source, distance)
    if source.solids:
        raise BuildError("a solid has no rim to fill its offset from", "Switch Fill off.")
    if len(source.faces) != 1 or not is_plane(source.faces[0]):
        raise Unsupported("partrev fills the offset of one flat face only")
    direction = [math.copysign(1, distance) * part for part in normal_of(source.faces[0])]
    return extrude(feature.name, source, direction, abs(distance))


def flat_offset(job: Job) -> Shape:
    """Offset a flat outline or face within its plane."""
    feature = job.feature
    picked, distance = target(job, feature, "Source"), feature.value("Value")
    source = wired(picked.shape())
    if feature.value("Mode") == "RectoVerso":
        raise BuildError("a flat offset has no mode RectoVerso", "Set Mode to Pipe or Skin.")
    if len(source.wires) > 1:
        require(feature, Intersection=False)
    if abs(distance) < 1e-7:
        if feature.value("Fill"):
            raise BuildError("its offset is 0 mm, so there is nothing to fill", "Give it an offset.")
        return picked.unplaced() if source.topo.ShapeType() == WIRE else source  # its own placement takes over
    if len(source.wires) == 1 and not BRep_Tool.IsClosed_s(source.wires[0]):
        return _of_path(feature, source, distance)
    if not source.faces:
        require(feature, Mode="Pipe")  # Skin opens even a closed outline
    moved = offset_outlines(feature.name, source, distance, rounded=choice(feature, "Join", _JOINS) == _JOINS["Arc"])
    if not feature.value("Fill"):
        return moved
    rims = compound([source.part(gather(source.wires)), moved.part(gather(moved.wires)).tagged(feature.name)])
    return filled(feature.name, rims)


def _of_path(feature: Feature, path: Shape, distance: float) -> Shape:
    """The outline around an open one; or in mode Skin, a second open one beside it."""
    is_one_sided = feature.value("Mode") == "Skin"
    frame = frame_of(path.edges[0].Location().Transformation())  # the kernel would apply it twice to a lone edge
    maker = BRepOffsetAPI_MakeOffset()
    maker.Init(choice(feature, "Join", _JOINS), is_one_sided)
    try:
        maker.AddWire(path.placed(frame.inverse()).wires[0])
        maker.Perform(distance)
        moved = numbered(maker.Shape(), feature.name).placed(frame)
    except Exception as error:
        hint = "Use less offset. A straight line has no plane to be offset in."
        raise BuildError(f"its outline cannot be offset by {distance:g} mm", hint) from error
    if not feature.value("Fill"):
        return moved
    if not is_one_sided:
        return filled(feature.name, moved)
    bridges = []
    for number, end in enumerate(_free_ends(path), 1):
        far = [other for other in _free_ends(moved) if math.isclose(math.dist(end, other), abs(distance), abs_tol=1e-6)]
        if len(far) != 1:
            raise BuildError("the ends of its offset do not lie beside those of its outline", "Use less offset.")
        bridges.append((BRepBuilderAPI_MakeEdge(gp_Pnt(*end), gp_Pnt(*far[0])).Edge(), f"{feature.name}/end{number}"))
    return filled(feature.name, joined(compound([path, moved, named_edges(bridges)])))


def _free_ends(path: Shape) -> list[Vector]:
    meeting = zip(path.vertices, path.edges_at_vertex, strict=True)
    return [point_of(vertex) for vertex, edges in meeting if len(edges) == 1]

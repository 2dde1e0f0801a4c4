"""Profiles and paths as kernel wires and faces."""

from collections.abc import Sequence

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeWire
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Pnt

from partrev.geometry.errors import BuildError
from partrev.geometry.measures import area, is_valid
from partrev.geometry.ops.profiles import faces
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import Topo
from partrev.model.feature import Feature, Value
from partrev.model.outline import Segment, segments

_UNNAMED = "-"


def wire_of(outline: Sequence[Segment]) -> Shape:
    """Make a wire in the XY plane, with each edge under its segment's name."""
    maker = BRepBuilderAPI_MakeWire()
    for segment in outline:
        if segment.start == segment.end:
            center, radius = segment.circle()
            maker.Add(BRepBuilderAPI_MakeEdge(gp_Circ(gp_Ax2(gp_Pnt(*center, 0), gp_Dir(0, 0, 1)), radius)).Edge())
        else:
            maker.Add(_edge((*segment.start, 0), (*segment.end, 0), segment.via and (*segment.via, 0)))
    return Shape(maker.Wire(), (), tuple(frozenset({segment.name or _UNNAMED}) for segment in outline))


def face_of(owner: str, *outlines: Sequence[Segment]) -> Shape:
    """Make the face that is inside the first outline, and outside the others."""
    wires = [wire_of(outline) for outline in outlines]
    face = faces(owner, compound(wires))
    areas = [area(faces(owner, wire).topo) for wire in wires] if wires[1:] else [0.0]
    if len(face.faces) != 1 or not is_valid(face.topo) or areas[0] < max(areas):
        hint = "List the corners in order round the outline, and keep the holes inside it and apart."
        raise BuildError("its profile crosses itself or its holes", hint)
    return face


def profile_of(feature: Feature) -> Shape:
    """Make the face of a feature's `profile`, less its `holes`."""
    return face_of(feature.name, *map(segments, [feature.value("profile"), *feature.value("holes", [])]))


def path_of(steps: Sequence[Value]) -> Shape:
    """Make the wire of a sweep's `path`."""
    maker = BRepBuilderAPI_MakeWire()
    start = steps[0]
    for step in steps[1:]:
        end, via = (step["to"], step["via"]) if isinstance(step, dict) else (step, None)
        maker.Add(_edge(start, end, via))
        start = end
    return Shape(maker.Wire(), (), (frozenset({_UNNAMED}),) * (len(steps) - 1))


def swept_role(role: str) -> str:
    """Name a face of a solid made from a profile: an end, or a side with its segment's name if it has one."""
    word, _, segment = role.partition("@")[0].removesuffix(")").partition("(")
    if word in ("start", "end"):
        return word
    return f"side:{segment}" if word == "side" and segment.isidentifier() else "side"


def _edge(start: Sequence[float], end: Sequence[float], via: Sequence[float] | None) -> Topo:
    if via is None:
        return BRepBuilderAPI_MakeEdge(gp_Pnt(*start), gp_Pnt(*end)).Edge()
    arc = GC_MakeArcOfCircle(gp_Pnt(*start), gp_Pnt(*via), gp_Pnt(*end))
    if not arc.IsDone():
        raise BuildError(f"via = {list(via)} is in line with the ends of its arc", "Move it off that line.")
    return BRepBuilderAPI_MakeEdge(arc.Value()).Edge()

"""A sketch's external geometry, projected again from the shapes as they are now."""

from contextlib import suppress
from itertools import chain, repeat
from typing import NamedTuple

from OCP.BRepAlgoAPI import BRepAlgoAPI_Section
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.gp import gp_Dir, gp_Lin, gp_Pln, gp_Pnt, gp_Vec

from partrev.formats.freecad.builders.attachment import placement
from partrev.formats.freecad.builders.axes import flat
from partrev.formats.freecad.builders.matching import NEAR, alike
from partrev.formats.freecad.builders.sketch.curves import topo_of
from partrev.formats.freecad.builders.sketch.projection import extent, projected
from partrev.formats.freecad.builders.targets import DATUMS, Target, targets
from partrev.geometry.builder import Job
from partrev.geometry.errors import BuildError
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, FACE, Elements, Topo, cast
from partrev.model.feature import Value
from partrev.model.frame import Frame

_PROJECTION, _INTERSECTION = 0, 1  # 2 is both


class _Source(NamedTuple):
    link: Target
    kind: int
    unedited: list[Value]  # what it projects to without the edits of this build


def external_elements(job: Job, frame: Frame) -> list[Value]:
    """Project a sketch's external elements, from number −3 onwards. One that nothing uses is not projected."""
    sketch = job.feature
    used = {-3 - ref[0] for each in sketch.value("Constraints", []) if each["active"] for ref in each["refs"]}
    saved = sketch.value("ExternalGeo") or []
    if not saved:  # before 1.0 the file holds only the links, and each gives one element
        links = enumerate(targets(job, sketch, "ExternalGeometry"))
        return [_only(link, frame) if at in used else None for at, link in links]
    wanted = [at for at, element in enumerate(saved) if (at in used or element["defining"]) and element["source"]]
    sources = _sources(job) if wanted else []
    keys = list(dict.fromkeys(element["source"] for element in saved if element["source"]))
    elements = list(saved)
    for at in wanted:
        own = sources[keys.index(saved[at]["source"])] if len(keys) == len(sources) else None
        # Two links may project to one line, so an element's own comes first.
        found = _renewed(saved[at], [own, *sources] if own else sources, frame)
        found = found or (saved[at] if len(keys) > len(sources) else own and _unmatched(saved[at], own, frame))
        if not found:
            raise BuildError(
                f"its external element {at + 1} is not among the projections of what it refers to",
                "Recompute and save the file in FreeCAD, or pick that edge again.",
            )
        elements[at] = found | {"defining": saved[at]["defining"]}
    return elements


def _sources(job: Job) -> list[_Source]:
    """Fewer than the saved elements name, where FreeCAD has lost a link; it leaves those elements where they were."""
    sketch = job.before.definition(job.feature.name) or job.feature
    frame, sources = placement(job.before, sketch), {}
    kinds = chain(sketch.value("ExternalTypes", []), repeat(_PROJECTION))
    then, now = targets(job.before, sketch, "ExternalGeometry"), targets(job, job.feature, "ExternalGeometry")
    for old, link, kind in zip(then, now, kinds, strict=False):
        found = []
        with suppress(BuildError):  # it matters only if an element in use is left without a source
            found = _projections(old, kind, frame)
        sources[link.feature.name, link.element] = _Source(link, kind, found)
    return list(sources.values())


def _renewed(saved: Value, sources: list[_Source], frame: Frame) -> Value:
    """The saved element tells which projection it was in the unedited model; that one is projected again."""
    for link, kind, then in sources:
        for position, old in enumerate(then):
            if _same(old, saved):
                now = _projections(link, kind, frame)
                if len(now) != len(then) or now[position]["kind"] != old["kind"]:
                    raise BuildError(
                        f"its external geometry from {link.feature.name} looks different since the edit",
                        "Make the edit in FreeCAD, and mend the sketch there.",
                    )
                return _turned_like(saved, old, now[position])
    return None


def _unmatched(saved: Value, source: _Source, frame: Frame) -> Value:
    """For an element that none of our projections is like."""
    if source.link.element.startswith("?"):
        return saved
    now = _projections(source.link, source.kind, frame)
    if [each["kind"] for each in now] == [saved["kind"]]:  # the file was saved before a recompute
        return now[0]
    return saved if now == source.unedited else None  # such as the outline of a round face that has not moved


def _same(first: Value, second: Value) -> bool:
    return (first["kind"] == "point") == (second["kind"] == "point") and alike(topo_of(first, 0), topo_of(second, 0))


def _turned_like(saved: Value, old: Value, new: Value) -> Value:
    if new["kind"] == saved["kind"] == "line" and abs(complex(*old["start"]) - complex(*saved["end"])) < NEAR:
        return new | {"start": new["end"], "end": new["start"]}
    return new


def _only(link: Target, frame: Frame) -> Value:
    found = _projections(link, _PROJECTION, frame)
    if len(found) != 1:
        raise BuildError(f"its external face of {link.feature.name} is not square to it", "Pick an edge instead.")
    return found[0]


def _projections(link: Target, kind: int, frame: Frame) -> list[Value]:
    def seen(target: Target) -> Topo:
        return cast(Shape(target.geometry()).placed(frame.inverse()).topo)

    topo, found = seen(link), []
    if kind != _INTERSECTION and topo.ShapeType() != FACE:
        found = [projected(topo)]
    elif kind != _INTERSECTION and link.feature.type in DATUMS:
        found = [projected(_trace(topo))]
    elif kind != _INTERSECTION:
        edges = [seen(link.sibling(edge)) for edge in Elements(link.saved(), EDGE)]
        found = _edge_on(topo, edges) or [projected(edge) for edge in edges]
    if kind != _PROJECTION:
        section = Shape(BRepAlgoAPI_Section(topo, gp_Pln()).Shape())
        lone = (vertex for vertex, edges in zip(section.vertices, section.edges_at_vertex, strict=True) if not edges)
        found += map(projected, [*section.edges, *lone])
    return found


def _trace(plane: Topo) -> Topo:
    point, normal = flat(plane)
    if abs(normal[2]) > 1e-7:
        raise BuildError("the datum plane in its external geometry is not square to it", "Pick a datum line instead.")
    return BRepBuilderAPI_MakeEdge(gp_Lin(gp_Pnt(*point), gp_Dir(gp_Vec(*normal).Crossed(gp_Vec(0, 0, 1))))).Edge()


def _edge_on(face: Topo, edges: list[Topo]) -> list[Value]:
    """A flat face that is square to the sketch is one line."""
    with suppress(BuildError):
        if abs(flat(face)[1][2]) < 1e-7:
            lines = [each for each in map(projected, edges) if each["kind"] == "line"]
            ends = [complex(*line[end]) for line in lines for end in ("start", "end")]
            return [extent(ends, ends[1] - ends[0])]
    return []

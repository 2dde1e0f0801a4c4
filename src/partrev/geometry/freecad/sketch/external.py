"""A sketch's external geometry, projected again from the shapes as they are now."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, repeat

from OCP.BRepAlgoAPI import BRepAlgoAPI_Section
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.gp import gp_Dir, gp_Lin, gp_Pln, gp_Pnt, gp_Vec

from partrev.geometry.builder import Job, View
from partrev.geometry.errors import BuildError
from partrev.geometry.freecad.attachment import placement
from partrev.geometry.freecad.axes import flat
from partrev.geometry.freecad.matching import NEAR, alike
from partrev.geometry.freecad.sketch.curves import topo_of
from partrev.geometry.freecad.sketch.projection import extent, projected
from partrev.geometry.freecad.targets import DATUMS, Target, targets
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, FACE, Elements, Topo, cast
from partrev.model.feature import Feature, Value
from partrev.model.frame import Frame

_PROJECTION, _INTERSECTION = 0, 1  # 2 is both


def external_elements(job: Job, frame: Frame) -> list[Value]:
    """From element −3 onwards. One that nothing in the sketch uses is not projected, so the sketch does not wait on it."""
    sketch = job.feature
    used = {-3 - ref[0] for each in sketch.value("Constraints", []) if each["active"] for ref in each["refs"]}
    saved = sketch.value("ExternalGeo") or []
    if not saved:  # before 1.0 the file holds only the links, and each gives one element
        links = enumerate(targets(job, sketch, "ExternalGeometry"))
        return [_only(link, frame) if at in used else None for at, link in links]
    wanted = [at for at, element in enumerate(saved) if (at in used or element["defining"]) and _follows(element)]
    if not wanted or "ExternalGeometry" not in sketch.inputs:
        return list(saved)
    unedited = job.before.definition(sketch.name) or sketch
    then = _all_projections(job.before, unedited, placement(job.before, unedited))
    sources = list(zip(targets(job, sketch, "ExternalGeometry"), _types(sketch), then, strict=False))
    elements = list(saved)
    for at in wanted:
        elements[at] = _renewed(saved, at, sources, frame) | {"defining": saved[at]["defining"]}
    return elements


def _follows(element: Value) -> bool:
    return bool(element["source"]) and not element.get("frozen")


def _types(sketch: Feature) -> Iterator[int]:
    return chain(sketch.value("ExternalTypes", []), repeat(_PROJECTION))


def _all_projections(view: View, sketch: Feature, frame: Frame) -> Iterator[list[Value]]:
    for link, kind in zip(targets(view, sketch, "ExternalGeometry"), _types(sketch), strict=False):
        found = []
        with suppress(BuildError):  # it matters only if an element in use is left without a source
            found = _projections(link, kind, frame)
        yield found


def _renewed(saved: list[Value], at: int, sources: list[tuple[Target, int, list[Value]]], frame: Frame) -> Value:
    """The saved element tells which projection it was in the unedited model; that one is projected again."""
    element = saved[at]
    keys = list(dict.fromkeys(each["source"] for each in saved if each["source"]))
    distinct = list({(link.feature.name, link.element): (link, *rest) for link, *rest in sources}.values())
    own = [distinct[keys.index(element["source"])]] if len(keys) == len(distinct) else []
    for link, kind, then in [*own, *sources]:  # two links may project to one line, so its own comes first
        for position, old in enumerate(then):
            if _same(old, element):
                now = _projections(link, kind, frame)
                if len(now) != len(then) or now[position]["kind"] != old["kind"]:
                    raise BuildError(
                        f"its external geometry from {link.feature.name} looks different since the edit",
                        "Make the edit in FreeCAD, and mend the sketch there.",
                    )
                return _turned_like(element, old, now[position])
    if own and [old["kind"] for old in own[0][2]] == [element["kind"]]:  # the file was saved before a recompute
        return _projections(own[0][0], own[0][1], frame)[0]
    raise BuildError(
        f"its external element {at + 1} is not among the projections of what it refers to",
        "Recompute and save the file in FreeCAD, or pick that edge again.",
    )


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

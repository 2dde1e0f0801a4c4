"""What stands on a face: bosses of any outline. Also the grooves round a shaft."""

import math
from collections.abc import Sequence

from partrev.geometry.faces.graph import NO_FACE
from partrev.geometry.faces.vectors import NEAR, add, dot, scale
from partrev.model.frame import Vector
from partrev.recognition.features import NamedFeature
from partrev.recognition.outlines import outline_of
from partrev.recognition.survey import Survey, turn_covered


def find_bosses(survey: Survey) -> None:
    """Add the bosses, and the grooves round a shaft, to the survey."""
    graph = survey.graph
    for face in survey.free(range(len(graph.faces))):
        surface = survey.surfaces[face]
        bulges = surface.kind in ("cylinder", "cone") and not surface.hollow
        if bulges and face not in survey.taken and turn_covered(graph, [face]) > 200:
            _round(survey, face)
    for host, face_data in enumerate(graph.faces):
        for loop in face_data.loops[1:] if face_data.kind == "plane" else ():
            if walls := walls_at(survey, host, loop, "concave"):
                _island(survey, host, walls)


def walls_at(survey: Survey, host: int, loop: Sequence[int], convexity: str) -> list[int]:
    """Give the faces round a loop of the host, if it bends that way to all of them and none is in a feature."""
    others = list(dict.fromkeys(survey.graph.edges[edge].other(host) for edge in loop))
    if NO_FACE in others or any(survey.bend(host, other) != convexity for other in others):
        return []
    walls = list(dict.fromkeys(wall for other in others for wall in survey.past_blend(host, other)))
    return [] if any(wall in survey.taken for wall in walls) else survey.free(walls)


def _round(survey: Survey, face: int) -> None:
    graph, surface = survey.graph, survey.surfaces[face]
    low, high = survey.reach([face], surface.axis)
    feet = set()  # the ways in which it rises from something
    for other, edges in graph.neighbours[face].items():
        if survey.bend(face, other) == "concave":
            for edge in edges:
                if edge.kind != "line":
                    feet.add(1 if dot(edge.centroid, surface.axis) < (low + high) / 2 else -1)
    diameter = 2 * surface.radius
    if surface.kind == "cone":
        if feet == {-1}:  # it narrows as it rises
            _tapered(survey, face, low, high)
    elif len(feet) == 1:
        axis = scale(surface.axis, feet.pop())
        foot = survey.reach([face], axis)[0]
        origin = add(surface.origin, axis, foot - dot(surface.origin, axis))
        faces = tuple(sorted([face, *_tops(survey, [face], axis)]))
        survey.take(
            NamedFeature("circular_boss", faces, {"diameter": diameter, "height": high - low}, origin, axis, op="add")
        )
    elif feet:
        sides = survey.free(survey.meeting(face, "concave"))
        if len(sides) == 2 and all(_is_ring(survey, side, face) for side in sides):
            origin = add(surface.origin, surface.axis, (low + high) / 2 - dot(surface.origin, surface.axis))
            sizes = {"diameter": diameter, "width": high - low}
            survey.take(NamedFeature("groove", tuple(sorted([face, *sides])), sizes, origin, surface.axis))


def _tapered(survey: Survey, face: int, low: float, high: float) -> None:
    surface = survey.surfaces[face]
    axis, apex = scale(surface.axis, -1), dot(surface.origin, surface.axis)
    slope = math.tan(math.radians(surface.angle))
    low = apex if len(survey.graph.faces[face].loops) == 1 else low
    sizes = {"diameter": 2 * (high - apex) * slope, "top_diameter": 2 * (low - apex) * slope, "height": high - low}
    faces = tuple(sorted([face, *_tops(survey, [face], axis)]))
    survey.take(NamedFeature("tapered_boss", faces, sizes, add(surface.origin, axis, apex - high), axis, op="add"))


def _is_ring(survey: Survey, face: int, shaft: int) -> bool:
    surface = survey.surfaces[shaft]
    around = (face, *survey.graph.neighbours[face])
    return all(survey.surfaces[each].on_axis(surface.origin, surface.axis) for each in around)


def _tops(survey: Survey, walls: Sequence[int], axis: Vector) -> list[int]:
    """The faces that the walls alone surround, at their far end."""
    graph, found, ring = survey.graph, [], set(walls)
    for top in survey.free(dict.fromkeys(each for wall in walls for each in survey.meeting(wall, "convex"))):
        domed = survey.surfaces[top].kind in ("sphere", "cone") and not survey.surfaces[top].hollow
        if top not in ring and (survey.looks(top, axis) or domed):
            around = (graph.edges[edge].other(top) for edge in graph.faces[top].loops[0])
            if all(o in ring or o in survey.taken or o in survey.blends for o in around):
                found.append(top)
    return found


def _island(survey: Survey, host: int, walls: Sequence[int]) -> None:
    axis = survey.surfaces[host].axis
    tops = _tops(survey, walls, axis)
    foot = dot(survey.surfaces[host].origin, axis)
    height = survey.reach(walls, axis)[1] - foot
    if not tops or height < NEAR:
        return
    outline = outline_of(survey, walls, axis, inward=False)
    kind = f"{outline.shape}_boss" if outline.shape else "boss"
    faces = tuple(sorted({*walls, *tops, *outline.corners}))
    origin = add(outline.middle, axis, foot - dot(outline.middle, axis))
    survey.take(
        NamedFeature(kind, faces, {**outline.sizes, "height": height}, origin, axis, outline.direction, op="add")
    )

"""Holes: stacks of bores, cones and seats on one axis."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from partrev.base.groups import linked
from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import NEAR, across, add, dot, forward, norm, scale, sub
from partrev.model.frame import Vector
from partrev.recognition.features import NamedFeature
from partrev.recognition.nearby import super_faces
from partrev.recognition.survey import Survey, turn_covered

_COAXIAL = 10 * NEAR
_ENCLOSING = 200  # degrees: a slit or a keyway leaves a hole a hole, and a half round is a slot


@dataclass(frozen=True)
class HoleStage:
    """A cylinder or a cone, between two levels along the axis that points out of the hole."""

    surface: Surface
    low: float
    high: float

    @property
    def is_bore(self) -> bool:
        return self.surface.kind == "cylinder"

    def diameter(self, level: float, axis: Vector) -> float:
        """Give its diameter at a level along the axis."""
        if self.is_bore:
            return 2 * self.surface.radius
        return 2 * abs(level - dot(self.surface.origin, axis)) * math.tan(math.radians(self.surface.angle))


def find_holes(survey: Survey) -> None:
    """Add the holes to the survey."""
    graph, surfaces = survey.graph, survey.surfaces
    hollow = [face for face, surface in enumerate(surfaces) if surface.hollow]
    walls = [ring for group in super_faces(graph) if surfaces[group[0]].hollow for ring in _rings(survey, group)]
    pairs = [pair for ring in walls for pair in pairwise(ring)]
    floors = set()
    for face in hollow:
        for other in graph.neighbours[face] if any(surfaces[face].axis) else ():
            if not surfaces[other].on_axis(surfaces[face].origin, surfaces[face].axis, _COAXIAL):
                continue
            if surfaces[other].hollow:
                pairs.append((face, other))
            elif _is_floor(survey, other, face):
                floors.add(other)
                pairs += [(other, each) for each in (face, *_through_seat(survey, other, surfaces[face]))]
    enclosing = {ring[0] for ring in walls}
    for stack in linked([*hollow, *sorted(floors)], pairs):
        if first := [face for face in stack if face in enclosing]:
            survey.take(_hole(survey, stack, surfaces[first[0]]))


def _rings(survey: Survey, faces: Sequence[int]) -> Iterator[list[int]]:
    """Of the faces of one surface, those that together go round its axis at some level."""
    graph, surface = survey.graph, survey.surfaces[faces[0]]
    if surface.kind not in ("cylinder", "cone"):
        return
    levels: list[list[int]] = []
    reached = -math.inf
    for (low, high), face in sorted((graph.span([face], surface.axis), face) for face in faces):
        if low > reached - NEAR:
            levels.append([])
        levels[-1].append(face)
        reached = max(reached, high)
    for ring in levels:
        edges = (edge for face in ring for edge in graph.edges_of(face))
        walled = [edge for edge in edges if edge.kind == "line" and edge.convexity != "convex"]
        if turn_covered(graph, ring) > (359 if walled else _ENCLOSING):
            yield ring


def _is_floor(survey: Survey, face: int, wall: int) -> bool:
    """A flat face that lies within the wall."""
    graph, surface = survey.graph, survey.surfaces[wall]
    edges = graph.neighbours[wall][face]
    if survey.surfaces[face].kind != "plane" or edges[0].convexity == "convex":
        return False
    radius = max(edge.radius for edge in edges) + _COAXIAL
    outline = (point for edge in graph.faces[face].loops[0] for point in graph.edges[edge].points)
    return all(norm(across(sub(point, surface.origin), surface.axis)) < radius for point in outline)


def _through_seat(survey: Survey, floor: int, wall: Surface) -> list[int]:
    """The hollow faces on the axis by which the hole goes on. With anything else in it, a floor ends a pocket."""
    graph = survey.graph
    if len(graph.faces[floor].loops) > 2:
        return []
    found = []
    for other in graph.neighbours[floor]:
        surface = survey.surfaces[other]
        if surface.on_axis(wall.origin, wall.axis, _COAXIAL) and surface.hollow:
            found.append(other)
    return found


def _hole(survey: Survey, stack: Sequence[int], main: Surface) -> NamedFeature:
    graph, surfaces = survey.graph, survey.surfaces
    axis = forward(main.axis)
    ends = [way for way in (1, -1) if _is_closed(survey, stack, scale(axis, way))]
    options = [stages_of(survey, stack, scale(axis, way)) for way in (1, -1)]
    wider = 1 if _mouth(options[0], axis) >= _mouth(options[1], scale(axis, -1)) else -1
    way = ends[0] if len(ends) == 1 else wider
    axis, stages = scale(axis, way), options[way < 0]
    low, top = graph.span(stack, axis)
    low, top = min(low, stages[-1].low), max(top, stages[0].high)
    if ball := next((surfaces[face] for face in stack if surfaces[face].kind == "sphere" and ends), None):
        low = min(low, dot(ball.origin, axis) - ball.radius)
    kind, sizes = _named(stages, axis, top, low if not ends or stages[-1].is_bore else None, blind=bool(ends))
    floor = min(stack, key=lambda face: (surfaces[face].kind != "plane", dot(graph.faces[face].centroid, axis)))
    if kind == "blind_hole" and surfaces[floor].kind == "plane" and len(graph.faces[floor].loops) > 1:
        kind = "circular_pocket"
    origin = add(main.origin, axis, top - dot(main.origin, axis))
    faces = tuple(sorted(face for face in stack if surfaces[face].kind != "torus" or not _is_rounding(survey, face)))
    return NamedFeature(kind, faces, sizes, origin, axis, through=not ends)


def _is_rounding(survey: Survey, face: int) -> bool:
    return len(survey.graph.beside(face, "tangent")) > 1


def _is_closed(survey: Survey, stack: Sequence[int], up: Vector) -> bool:
    """Whether it has a floor or a point at its lower end."""
    graph = survey.graph
    low = graph.span(stack, up)[0]
    for face in stack:
        if graph.span([face], up)[0] < low + NEAR:
            surface = survey.surfaces[face]
            facing = dot(surface.normal(graph.faces[face].centroid) if surface.kind == "sphere" else surface.axis, up)
            if survey.looks(face, up) or (_is_pointed(survey, face) and facing > 0):
                return True
    return False


def stages_of(survey: Survey, stack: Sequence[int], axis: Vector) -> list[HoleStage]:
    """List the cylinders and cones of a hole's faces, from the top down."""
    stages: list[HoleStage] = []
    turned = (face for face in stack if survey.surfaces[face].kind in ("cylinder", "cone"))
    each = (HoleStage(survey.surfaces[face], *_span(survey, face, axis)) for face in turned)
    for stage in sorted(each, key=lambda stage: -stage.low - stage.high):
        if stages and stages[-1].surface.same(stage.surface):
            last = stages.pop()
            stage = replace(stage, low=min(last.low, stage.low), high=max(last.high, stage.high))
        stages.append(stage)
    return stages


def _span(survey: Survey, face: int, axis: Vector) -> tuple[float, float]:
    """Give a face's span as it would be with sharp ends: a cone's point has no edge, and a fillet shortens a bore."""
    surface = survey.surfaces[face]
    beside = ((other, survey.surfaces[other]) for other in survey.graph.beside(face, "tangent"))
    rounds = [at for at, each in beside if each.kind == "torus" and each.on_axis(surface.origin, axis, _COAXIAL)]
    levels = list(survey.graph.span([face, *rounds], axis))
    if _is_pointed(survey, face):
        levels.append(dot(surface.origin, axis))
    return min(levels), max(levels)


def _is_pointed(survey: Survey, face: int) -> bool:
    """A cone or a ball whose edges go round it only once."""
    graph, surface = survey.graph, survey.surfaces[face]
    if surface.kind not in ("cone", "sphere") or len(graph.faces[face].loops) != 1:
        return False
    if surface.kind == "sphere":
        return True
    tip = min(math.dist(point, surface.origin) for edge in graph.edges_of(face) for point in edge.points)
    return tip < _COAXIAL or turn_covered(graph, [face]) > 359.9


def _mouth(stages: Sequence[HoleStage], axis: Vector) -> tuple[float, ...]:
    """Give a key by which the wider end of a hole sorts last."""
    bores = [round(stage.surface.radius, 4) for stage in stages if stage.is_bore]
    first = stages[0]
    return (*bores, round(first.diameter(first.high, axis), 3), round(first.high - first.low, 3))


def _named(
    stages: Sequence[HoleStage], axis: Vector, top: float, bottom: float | None, *, blind: bool
) -> tuple[str, dict[str, float]]:
    bores = [stage for stage in stages if stage.is_bore]
    first, last = stages[0], stages[-1]
    if not bores:
        depth = top - (bottom if bottom is not None else last.low)
        return "tapered_hole", {"diameter": first.diameter(first.high, axis), "depth": depth, "angle": _angle(first)}
    bore = min(reversed(bores), key=lambda stage: round(stage.surface.radius, 4))
    sizes = {"diameter": 2 * bore.surface.radius, "depth": top - (bores[-1].low if bottom is None else bottom)}
    above, below = stages[: stages.index(bore)], stages[stages.index(bore) + 1 :]
    if blind and below and not last.is_bore:
        sizes["point_angle"] = _angle(last)
        below = below[:-1]
    for side, rest in (("", above), ("back_", below[::-1])):
        counts = {True: 0, False: 0}
        for stage in rest:
            counts[stage.is_bore] += 1
            number = counts[stage.is_bore]
            name = f"{side}counter{'bore' if stage.is_bore else 'sink'}{number if number > 1 else ''}"
            sizes[f"{name}_diameter"] = max(stage.diameter(level, axis) for level in (stage.low, stage.high))
            if stage.is_bore:
                sizes[f"{name}_depth"] = stage.high - last.low if side else top - stage.low
            else:
                sizes[f"{name}_angle"] = _angle(stage)
    if len(bores) > 1:
        return "counterbored_hole" if len(bores) == 2 and bore is bores[-1] else "stepped_hole", sizes
    return "countersunk_hole" if above else "blind_hole" if blind else "through_hole", sizes


def _angle(stage: HoleStage) -> float:
    return 2 * stage.surface.angle

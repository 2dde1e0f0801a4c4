"""What the solid is before its features: a block, a turned shape, or a stack of extrusions."""

import math
from collections import defaultdict
from collections.abc import Sequence, Set

from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import NEAR, ZERO, across, dot, forward, parallel, scale
from partrev.model.frame import Vector
from partrev.model.outline import Point, Segment, rectangle
from partrev.recognition.construction.sections import NoWay, trace
from partrev.recognition.construction.steps import Sheet, Step, prism, profile
from partrev.recognition.survey import Survey


def block(survey: Survey, faces: Sequence[int], later: Set[int]) -> list[Step]:
    """Make the blank as a box, if every face lies on one. A side that cuts took away is put where the solid ends."""
    axis = forward(max(survey.axes, key=lambda each: round(abs(each[2]), 6)))
    sheet = Sheet.of(ZERO, axis, survey.axes)
    spans, placed = [], 0
    for way in (sheet.x, sheet.y, axis):
        ends = list(survey.extent(way))
        for side, sign in enumerate((-1, 1)):
            levels = [dot(survey.surfaces[f].origin, way) for f in faces if survey.looks(f, scale(way, sign))]
            if levels and max(levels) - min(levels) > NEAR:
                raise NoWay
            ends[side], placed = levels[0] if levels else ends[side], placed + len(levels)
        spans.append((ends[0], ends[1]))
    if placed < len(faces) or any(high - low < NEAR for low, high in spans):
        raise NoWay
    kind, fields = prism(sheet, [rectangle(spans[0], spans[1])], *spans[2])
    return [Step(kind, "add", fields, tuple(faces))]


def layers(survey: Survey, faces: Sequence[int], later: Set[int], axis: Vector) -> list[Step]:
    """Make the blank as a stack of extrusions, if every face is a wall along the axis or square to it.

    Going up, material begins at each face that looks down and ends at each that looks up. So each of them, drawn up to
    the top and added or cut in that order, gives the solid.
    """
    graph, sheet = survey.graph, Sheet.of(ZERO, axis, survey.axes)
    level = {f: dot(survey.surfaces[f].origin, axis) for f in faces if not survey.is_wall(f, axis)}
    if not level or not all(graph.faces[f].kind == "plane" and parallel(survey.surfaces[f].axis, axis) for f in level):
        raise NoWay
    top, steps, told = max(level.values()), [], set(later)
    for face in sorted(level, key=lambda f: (round(level[f], 4), not survey.looks(f, axis), -graph.faces[f].area)):
        if level[face] < top - NEAR:
            outline, *holes = (trace(survey, face, loop, sheet, later) for loop in graph.faces[face].loops)
            if not outline:
                raise NoWay
            kind, fields = prism(sheet, [outline, *filter(None, holes)], level[face], top)
            own = [face, *(wall for wall in graph.neighbours[face] if wall not in told and wall not in level)]
            told.update(own)
            steps.append(Step(kind, "cut" if survey.looks(face, axis) else "add", fields, tuple(sorted(own))))
    if not steps or steps[0].op != "add":
        raise NoWay
    first = steps[0]
    return [Step(first.kind, "add", first.fields, tuple(sorted({*first.faces, *(set(faces) - told)}))), *steps[1:]]


def turned(survey: Survey, faces: Sequence[int], later: Set[int], origin: Vector, axis: Vector) -> list[Step]:
    """Make the blank as a revolution, if every face is turned about one axis."""
    graph, origin = survey.graph, across(origin, axis)
    if not all(survey.surfaces[face].on_axis(origin, axis, 10 * NEAR) for face in faces):
        raise NoWay
    segments = {}
    for face in faces:
        rims = (edge for edge in graph.edges_of(face) if edge.other(face) not in later)
        ends = {_key(point): point for point in ((edge.radius, dot(edge.center, axis)) for edge in rims)}
        for segment in _generators(survey, face, list(ends.values()), axis):
            segments[frozenset((_key(segment.start), _key(segment.end))), segment.via and _key(segment.via)] = segment
    outlines = sorted(_chains(list(segments.values())), key=lambda each: -max(part.start[0] for part in each))
    sheet, (low, high) = Sheet.of(origin, axis), graph.span(faces, axis)
    if len(outlines) == 1 and sorted(graph.faces[face].kind for face in faces) == ["cylinder", "plane", "plane"]:
        radius = max(survey.surfaces[face].radius for face in faces)
        kind, fields = prism(sheet, [[Segment((radius, 0), (radius, 0), (-radius, 0))]], low, high)
        return [Step(kind, "add", fields, tuple(faces))]
    holes = {"holes": [profile(each) for each in outlines[1:]]} if outlines[1:] else {}
    return [Step("revolve", "add", {**sheet.placement(0), "profile": profile(outlines[0]), **holes}, tuple(faces))]


def _key(point: Point) -> tuple[int, int]:
    return round(point[0] * 1e3 + 0.137), round(point[1] * 1e3 + 0.137)


def _generators(survey: Survey, face: int, ends: list[Point], axis: Vector) -> list[Segment]:
    """Give the lines or arcs, in radius and height, that sweep a face."""
    surface, data = survey.surfaces[face], survey.graph.faces[face]
    level = dot(surface.origin, axis)
    if surface.kind == "torus" and not ends:
        rim = (surface.radius + surface.minor, level)
        return [Segment(rim, rim, (surface.radius - surface.minor, level))]
    if surface.kind == "sphere" and len(ends) < 2:
        up = not ends or dot(data.centroid, axis) > ends[0][1]
        ends = [*(ends or [(0, level - surface.radius)]), (0, level + (surface.radius if up else -surface.radius))]
    elif surface.kind in ("plane", "cone") and len(ends) == 1:
        ends = [*ends, (0, level)]
    if len(ends) != 2:
        raise NoWay
    if surface.kind not in ("sphere", "torus"):
        return [Segment(ends[0], ends[1])]
    return [Segment(ends[0], ends[1], _bulge(surface, ends, level, data.area, dot(data.centroid, axis)))]


def _bulge(surface: Surface, ends: Sequence[Point], level: float, area: float, height: float) -> Point:
    """The middle of that one of the two arcs between the ends which sweeps the face."""
    center = complex(surface.radius if surface.kind == "torus" else 0, level)
    radius, chord = surface.minor or surface.radius, complex(*ends[1]) - complex(*ends[0])
    options = []
    for way in (1j, -1j):
        out = way * chord / abs(chord)
        half = math.acos(max(-1, min(1, ((complex(*ends[0]) - center) / out).real / radius)))
        middle = center + out * radius * math.sin(half) / half
        miss = abs(math.tau * middle.real * 2 * half * radius / area - 1) + abs(middle.imag - height) / radius / 4
        options.append((miss, (center + out * radius).real, (center + out * radius).imag))
    return min(options)[1:]


def _chains(segments: Sequence[Segment]) -> list[list[Segment]]:
    """Closed outlines. The axis closes those that reach it."""
    on_axis = sorted((p for s in segments for p in (s.start, s.end) if p[0] < NEAR), key=lambda point: point[1])
    rest = [*segments, *(Segment(a, b) for a, b in zip(on_axis[::2], on_axis[1::2], strict=False))]
    at_point = defaultdict(set)
    for at, segment in enumerate(rest):
        at_point[_key(segment.start)].add(at)
        at_point[_key(segment.end)].add(at)
    left, chains = set(range(len(rest))), []
    while left:
        chain = [rest[first := min(left)]]
        left.remove(first)
        while _key(chain[-1].end) != _key(chain[0].start):
            if not (following := at_point[here := _key(chain[-1].end)] & left):
                raise NoWay
            left.remove(at := min(following))
            segment = rest[at]
            chain.append(segment if _key(segment.start) == here else Segment(segment.end, segment.start, segment.via))
        chains.append(chain)
    if not chains or any(len(chain) == 1 and chain[0].via is None for chain in chains):  # a point is no outline
        raise NoWay
    return chains

"""The closed outline that a ring of walls makes, seen along their axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import (
    NEAR,
    ZERO,
    across,
    add,
    any_square,
    cross,
    dot,
    forward,
    mean,
    norm,
    parallel,
    scale,
    square,
    sub,
    unit,
)
from partrev.model.frame import Vector
from partrev.recognition.nearby import clusters
from partrev.recognition.survey import Survey, turn_covered

_POLYGONS = {3: "triangular", 6: "6sides"}


@dataclass(frozen=True)
class Outline:
    """The shape and sizes of a closed outline."""

    shape: str  # rectangular, triangular, 6sides, obround, teardrop or flatted; empty for any other
    sizes: dict[str, float]
    middle: Vector  # at any level
    direction: Vector = ZERO
    corners: list[int] = field(default_factory=list)  # the fillets that round it, which are part of the feature


def outline_of(survey: Survey, walls: Sequence[int], axis: Vector, *, inward: bool) -> Outline:
    """Name and measure the outline of some walls. `inward` walls look into it, as a pocket's do."""
    ring = set(walls)
    beside = dict.fromkeys(other for wall in walls for other in survey.graph.neighbours[wall] if other in survey.blends)
    upright = (face for face in beside if face not in survey.taken and survey.is_wall(face, axis))
    corners = [f for f in upright if survey.blends[f].type == "fillet" and ring.issuperset(survey.blends[f].supports)]
    radii = [survey.blends[face].sizes[0] for face in corners]
    if radii and max(radii) - min(radii) > NEAR:
        corners, radii = [], []
    named = None
    if all(survey.is_wall(wall, axis) for wall in walls):
        surfaces = distinct(survey, walls)
        named = polygon(surfaces, axis, inward=inward)
        # The planes of two crossing slots enclose a rectangle too, but their faces lie outside it.
        middles = (survey.graph.faces[wall].centroid for wall in walls)
        way = 1 if inward else -1
        if named and sum(any(way * s.distance(m) < -10 * NEAR for s in surfaces) for m in middles) > len(walls) / 2:
            named = None
        named = named or _obround(surfaces, axis, inward=inward)
        named = named or (_nearly_round(survey, walls, surfaces, axis) if inward else None)
    found = named or _free(survey, [*walls, *corners], axis)
    return replace(found, sizes=found.sizes | ({"corner_radius": radii[0]} if radii else {}), corners=corners)


def distinct(survey: Survey, faces: Sequence[int]) -> list[Surface]:
    """List the surfaces of some faces, each once."""
    surfaces = [survey.surfaces[face] for face in faces]
    near = surfaces[0].origin
    keys = [
        (*scale(s.axis, 20), dot(sub(s.origin, near), s.axis), 0, 0, 0)
        if s.kind == "plane"
        else (*scale(s.axis, 20), *across(sub(s.origin, near), s.axis), s.radius if s.kind == "cylinder" else -1 - face)
        for face, s in zip(faces, surfaces, strict=True)
    ]
    return [surfaces[group[0]] for group in clusters(keys, 2 * NEAR)]


def polygon(walls: Sequence[Surface], axis: Vector, *, inward: bool) -> Outline | None:
    """Give the convex polygon that the walls' planes enclose, if each is a side of it."""
    if not 3 <= len(walls) <= 12 or any(wall.kind != "plane" for wall in walls):
        return None
    x = any_square(axis)
    y = cross(axis, x)
    ordered = sorted(walls, key=lambda wall: math.atan2(dot(wall.axis, y), dot(wall.axis, x)))
    points = []
    for a, b in pairwise([*ordered, ordered[0]]):
        if dot(cross(a.axis, b.axis), axis) < 1e-4:
            return None
        run = cross(axis, a.axis)
        points.append(across(add(a.origin, run, -b.distance(a.origin) / dot(run, b.axis)), axis))
    if any(wall.distance(point) * (1 if inward else -1) < -10 * NEAR for wall in walls for point in points):
        return None
    sides = [sub(b, a) for a, b in pairwise([*points, points[0]])]
    lengths = sorted(map(norm, sides), reverse=True)
    middle, longest = mean(points), forward(unit(max(sides, key=lambda side: round(norm(side), 4))))
    if len(walls) == 4 and all(square(a.axis, b.axis) for a, b in pairwise(ordered)):
        return Outline("rectangular", {"length": lengths[0], "width": lengths[-1]}, middle, longest)
    sizes = {"perimeter": sum(lengths)}
    if len(walls) == 3:
        sizes = dict(zip(("side", "second_side", "third_side"), lengths, strict=True))
    elif len(walls) % 2 == 0 and lengths[0] - lengths[-1] < 10 * NEAR:
        sizes = {"across_flats": 2 * min(abs(wall.distance(middle)) for wall in walls)}
    return Outline(_POLYGONS.get(len(walls), ""), sizes, middle, longest)


def _obround(walls: Sequence[Surface], axis: Vector, *, inward: bool) -> Outline | None:
    ends = [wall for wall in walls if wall.kind == "cylinder" and wall.hollow == inward]
    sides = [wall for wall in walls if wall.kind == "plane"]
    if (len(walls), len(ends), len(sides)) != (4, 2, 2) or not parallel(sides[0].axis, sides[1].axis):
        return None
    if any(abs(abs(side.distance(end.origin)) - end.radius) > 10 * NEAR for side in sides for end in ends):
        return None
    run, width = across(sub(ends[1].origin, ends[0].origin), axis), 2 * ends[0].radius
    middle = mean([end.origin for end in ends])
    return Outline("obround", {"length": norm(run) + width, "width": width}, middle, forward(unit(run)))


def _nearly_round(survey: Survey, faces: Sequence[int], walls: Sequence[Surface], axis: Vector) -> Outline | None:
    """A bore with a flat, or with the pointed roof that lets it be printed lying down."""
    bores = [face for face in faces if survey.surfaces[face].kind == "cylinder" and survey.surfaces[face].hollow]
    flats = [wall for wall in walls if wall.kind == "plane"]
    if not bores or len(walls) != len(flats) + 1 or not 1 <= len(flats) <= 3 or turn_covered(survey.graph, bores) < 200:
        return None
    bore, way = survey.surfaces[bores[0]], unit(mean([flat.axis for flat in flats]))
    gaps = [flat.distance(bore.origin) for flat in flats]
    if len(flats) == 1 and 0 < gaps[0] < bore.radius:
        return Outline("flatted", {"diameter": 2 * bore.radius, "across_flat": bore.radius + gaps[0]}, bore.origin, way)
    if sum(abs(gap - bore.radius) < 0.1 * bore.radius for gap in gaps) > 1 and min(gaps) > 0.9 * bore.radius:
        return Outline("teardrop", {"diameter": 2 * bore.radius}, bore.origin, way)
    return None


def _free(survey: Survey, walls: Sequence[int], axis: Vector) -> Outline:
    """Measured along its largest flat wall, or else along the part's own axes."""
    faces = [survey.graph.faces[wall] for wall in walls]
    flat = [face for face in faces if face.kind == "plane" and not parallel(face.surface.axis, axis)]
    guide = min(survey.axes, key=lambda each: round(abs(dot(each, axis)), 4))
    if flat and not any(survey.aligned(face.surface.axis) for face in flat):
        guide = max(flat, key=lambda face: round(face.area, 4)).surface.axis
    x = unit(across(guide, axis))
    middle, spans = ZERO, []
    for way in (x, cross(axis, x)):
        low, high = survey.graph.span(walls, way)
        middle = add(middle, way, (low + high) / 2)
        spans.append((round(high - low, 9), forward(way)))
    (width, _), (length, direction) = sorted(spans)
    return Outline("", {"length": length, "width": width}, middle, direction)

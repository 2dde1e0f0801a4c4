"""A convex blank: a block, cut down by each surface that has the whole solid behind it."""

import math
from collections.abc import Sequence, Set

from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import NEAR, ZERO, add, dot, scale
from partrev.model.frame import Vector
from partrev.model.outline import circle, rectangle
from partrev.recognition.construction.sections import NoWay
from partrev.recognition.construction.steps import Sheet, Step, prism, tidy
from partrev.recognition.nearby import super_faces
from partrev.recognition.survey import Survey

_MOST_SURFACES = 48


def carved(survey: Survey, faces: Sequence[int], later: Set[int]) -> list[Step]:
    """Make a convex blank, such as a pyramid, a wedge, or a nut with its corners turned off."""
    graph = survey.graph
    groups = [own for group in super_faces(graph) if (own := [face for face in group if face not in later])]
    if not 0 < len(groups) <= _MOST_SURFACES:
        raise NoWay
    points = {point for face in faces for edge in graph.edges_of(face) for point in edge.points}
    margin = math.ceil(graph.size / 2)  # more than a curved face can bulge past its edges
    spans = [[low - margin, high + margin] for low, high in survey.stock]
    middle = ZERO
    for axis, span in zip(survey.axes, spans, strict=True):
        middle = add(middle, axis, sum(span) / 2)
    far = math.ceil(math.hypot(*(high - low for low, high in spans)))
    sides, cuts = [], []
    for group in groups:
        surface = survey.surfaces[group[0]]
        convex = not surface.hollow and surface.kind not in ("torus", "other")
        if not convex or max(map(surface.distance, points), default=0) > 10 * NEAR:
            raise NoWay
        if surface.kind == "plane" and survey.aligned(surface.axis):
            at = max(range(3), key=lambda each: abs(dot(survey.axes[each], surface.axis)))
            spans[at][dot(survey.axes[at], surface.axis) > 0] = dot(surface.origin, survey.axes[at])
            sides += group
        else:
            cuts.append(_trim(surface, tuple(group), middle, far))
    x, _, z = survey.axes
    (x0, x1), (y0, y1), levels = spans
    kind, fields = prism(Sheet(ZERO, z, x), [rectangle((x0, x1), (y0, y1))], *levels)
    return [Step(kind, "add", fields, tuple(sides)), *sorted(cuts, key=lambda step: step.op)]


def _trim(surface: Surface, faces: tuple[int, ...], middle: Vector, far: float) -> Step:
    """`far` reaches past the block from its middle."""
    if surface.kind == "sphere":
        return Step("sphere", "intersect", {"at": tidy(surface.origin), "radius": tidy(surface.radius)}, faces)
    sheet = Sheet.of(surface.origin, surface.axis)
    level, center = dot(surface.origin, surface.axis), dot(middle, surface.axis)
    if surface.kind == "plane":
        kind, fields = prism(sheet, [rectangle((-far, far), (-far, far))], level, level + far)
        return Step(kind, "cut", fields, faces)
    if surface.kind == "cylinder":
        kind, fields = prism(sheet, [circle((0, 0), surface.radius)], center - far, center + far)
        return Step(kind, "intersect", fields, faces)
    height = math.ceil(center + far - level)
    place = Sheet.of(surface.origin, scale(surface.axis, -1)).placement(-level - height)
    radius = tidy(height * math.tan(math.radians(surface.angle)))
    return Step("cone", "intersect", {**place, "radius": radius, "height": height}, faces)

"""Outlines on a sheet: a face's loop as it was before later features bit into it, and what planes enclose."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from partrev.geometry.faces.graph import Edge
from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import NEAR, dot
from partrev.model.outline import Segment, circle
from partrev.recognition.construction.steps import Sheet
from partrev.recognition.survey import Survey


class NoWay(Exception):
    """The solid cannot be built in the way that is being tried."""


@dataclass(frozen=True)
class _Stroke:
    """A line or an arc, with points as complex numbers. Its ends are only near where they belong."""

    anchor: complex  # a point of the line, or the centre
    normal: complex  # a line's
    radius: float  # 0 for a line; below 0 where the arc runs clockwise
    start: complex
    end: complex

    def nearest(self, point: complex) -> complex:
        arm = point - self.anchor
        if self.radius:
            return self.anchor + arm * abs(self.radius) / (abs(arm) or 1)
        return point - self.normal * (arm / self.normal).real

    def continues(self, other: _Stroke) -> bool:
        if self.radius or other.radius:
            return abs(self.radius - other.radius) < NEAR and abs(self.anchor - other.anchor) < NEAR
        return abs((self.normal / other.normal).imag) < 1e-6 and abs(self.nearest(other.anchor) - other.anchor) < NEAR


def trace(survey: Survey, face: int, loop: Sequence[int], sheet: Sheet, later: Container[int]) -> list[Segment]:
    """Draw a face's loop without the faces in `later`, whose neighbours run on until they meet. It may be empty."""
    strokes: list[_Stroke] = []
    for edge in (survey.graph.edges[at] for at in loop):
        wall: int | None = edge.other(face)
        if wall is not None and wall in later:
            behind = survey.past_blend(face, wall) if wall in survey.blends else []
            wall = next((each for each in behind if each not in later and survey.is_wall(each, sheet.axis)), None)
        if wall is not None:
            stroke = _stroke(survey, face, edge, wall, sheet)
            if strokes and strokes[-1].continues(stroke):
                stroke = replace(stroke, start=strokes.pop().start)
            strokes.append(stroke)
    if len(strokes) > 1 and strokes[-1].continues(strokes[0]):
        strokes[0] = replace(strokes[0], start=strokes.pop().start)
    if len(strokes) < 2:
        if strokes and not strokes[0].radius:
            raise NoWay
        return [part for each in strokes for part in circle(_point(each.anchor), abs(each.radius))]
    corners = [_corner(a, b) for a, b in pairwise([strokes[-1], *strokes, strokes[0]])]
    ends = zip(strokes, corners, corners[1:], strict=False)
    return [_segment(stroke, start, end) for stroke, start, end in ends if abs(end - start) > 1e-5]


def _stroke(survey: Survey, face: int, edge: Edge, wall: int, sheet: Sheet) -> _Stroke:
    """From the wall's surface, not the edge, so that all the outlines along one wall agree to the last digit."""
    surface, points = survey.surfaces[wall], [complex(*sheet.flat(point)) for point in edge.along(face)]
    if wall < 0 or surface.kind == "other" or not survey.is_wall(wall, sheet.axis):
        raise NoWay
    anchor = complex(*sheet.flat(surface.origin))
    if surface.kind == "plane":
        normal = complex(dot(surface.axis, sheet.x), dot(surface.axis, sheet.y))
        return _Stroke(anchor, normal / abs(normal), 0, points[0], points[-1])
    way = ((points[1] - anchor) * (points[0] - anchor).conjugate()).imag
    return _Stroke(anchor, 0, math.copysign(surface.radius, way), points[0], points[-1])


def _corner(a: _Stroke, b: _Stroke) -> complex:
    near = (a.end + b.start) / 2
    if not a.radius and not b.radius:
        run = a.normal * 1j
        slope = (run / b.normal).real
        if abs(slope) < 1e-7:
            raise NoWay
        return a.anchor + run * ((b.anchor - a.anchor) / b.normal).real / slope
    arc, other = (a, b) if a.radius else (b, a)
    if other.radius:  # two circles meet on a line
        gap = other.anchor - arc.anchor
        if abs(gap) < NEAR:
            raise NoWay
        normal, offset = gap / abs(gap), (abs(gap) ** 2 + arc.radius**2 - other.radius**2) / (2 * abs(gap))
    else:
        normal, offset = other.normal, ((other.anchor - arc.anchor) / other.normal).real
    if abs(offset) > abs(arc.radius) + 10 * NEAR:
        raise NoWay
    if abs(offset) > abs(arc.radius) - 1e-6:  # tangent, where a root would only magnify the noise
        return arc.anchor + normal * math.copysign(arc.radius, offset)
    half = math.sqrt(arc.radius**2 - offset**2)
    return min((arc.anchor + normal * complex(offset, side) for side in (half, -half)), key=lambda p: abs(p - near))


def _segment(stroke: _Stroke, start: complex, end: complex) -> Segment:
    if not stroke.radius:
        return Segment(_point(start), _point(end))
    via = stroke.anchor - 1j * stroke.radius * (end - start) / abs(end - start)
    return Segment(_point(start), _point(end), _point(via))


def _point(number: complex) -> tuple[float, float]:
    return number.real, number.imag


def clipped(xs: Sequence[float], ys: Sequence[float], walls: Iterable[Surface], sheet: Sheet) -> list[Segment]:
    """Draw what lies in front of every wall, of a rectangle on the sheet."""
    corners = [complex(xs[0], ys[0]), complex(xs[1], ys[0]), complex(xs[1], ys[1]), complex(xs[0], ys[1])]
    for wall in walls:
        anchor, normal = complex(*sheet.flat(wall.origin)), complex(dot(wall.axis, sheet.x), dot(wall.axis, sheet.y))
        kept = []
        for a, b in pairwise([*corners, *corners[:1]]):
            p, q = (((each - anchor) / normal).real for each in (a, b))
            if p > -1e-7:
                kept.append(a)
            if min(p, q) < -1e-7 and max(p, q) > 1e-7:
                kept.append(a + (b - a) * p / (p - q))
        corners = kept
    if len(corners) < 3:
        raise NoWay
    return [Segment(_point(a), _point(b)) for a, b in pairwise([*corners, corners[0]])]

"""The curve of a kernel edge, with the line or circle that may be behind a spline."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from OCP.GeomAbs import GeomAbs_CurveType
from OCP.gp import gp_Pnt, gp_Vec

from partrev.geometry.faces.graph import NO_FACE, Edge
from partrev.geometry.faces.vectors import (
    NEAR,
    ZERO,
    across,
    add,
    circle_through,
    cross,
    dot,
    mean,
    norm,
    scale,
    sub,
    unit,
)
from partrev.geometry.topology import xyz
from partrev.model.frame import Vector

_FIT = NEAR / 4
_FLATTEST = 1e3  # a radius this many times the length of what was fitted is a guess
_GAUSS = ((0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18))
_PIECES = 16


def edge_along(curve: Any, first: float, last: float) -> Edge:
    """Describe a curve from one parameter to the other, as an edge without faces."""

    def spaced(steps: int) -> tuple[Vector, ...]:
        return tuple(xyz(curve.Value(first + (last - first) * step / steps)) for step in range(steps + 1))

    kind = curve.GetType()
    if kind == GeomAbs_CurveType.GeomAbs_Circle:
        circle = curve.Circle()
        axis = scale(xyz(circle.Axis().Direction()), math.copysign(1, last - first))
        return _arc(xyz(curve.Value(first)), xyz(circle.Location()), axis, circle.Radius(), abs(last - first))
    points = spaced(1 if kind == GeomAbs_CurveType.GeomAbs_Line else 12)
    if len(points) == 2 or _is_straight(points):
        ends = (points[0], points[-1])
        return _edge("line", ends, math.dist(*ends), mean(ends), ZERO, unit(sub(ends[1], ends[0])))
    if arc := _fitted_arc(points):
        return arc
    places, weights, point, step = [], [], gp_Pnt(), gp_Vec()
    for piece in range(_PIECES):
        for share, weight in _GAUSS:
            curve.D1(first + (last - first) * (piece + share) / _PIECES, point, step)
            places.append(xyz(point))
            weights.append(step.Magnitude() * weight * abs(last - first) / _PIECES)
    return _edge("other", points, sum(weights), mean(places, weights))


def _edge(kind: str, points: tuple[Vector, ...], length: float, centroid: Vector, *rest: Any) -> Edge:
    return Edge((NO_FACE, NO_FACE), (0, 0), kind, points, length, centroid, "open", 0.0, *rest)


def _arc(start: Vector, center: Vector, axis: Vector, radius: float, turn: float) -> Edge:
    arm, steps = sub(start, center), 2 * math.ceil(turn * 1.25 + 1e-9)
    side = cross(axis, arm)
    angles = (turn * step / steps for step in range(steps + 1))
    points = tuple(add(add(center, arm, math.cos(angle)), side, math.sin(angle)) for angle in angles)
    centroid = add(center, sub(points[steps // 2], center), math.sin(turn / 2) / (turn / 2) if turn else 1)
    return _edge("circle", points, turn * radius, centroid, center, axis, radius)


def _is_straight(points: Sequence[Vector]) -> bool:
    way = unit(sub(points[-1], points[0]))
    return any(way) and all(norm(across(sub(point, points[0]), way)) < _FIT for point in points)


def _fitted_arc(points: Sequence[Vector]) -> Edge | None:
    found = circle_through(points[0], points[4], points[8])
    if found is None:
        return None
    center, axis = found
    arms = [sub(point, center) for point in points]
    radius = norm(arms[0])
    turn = sum(math.atan2(dot(cross(a, b), axis), dot(a, b)) for a, b in pairwise(arms))
    if turn * _FLATTEST < 1 or any(abs(norm(arm) - radius) > _FIT or abs(dot(arm, axis)) > _FIT for arm in arms):
        return None
    return _arc(points[0], center, axis, radius, turn)

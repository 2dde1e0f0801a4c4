"""The curves of a sketch or a profile, as points to join."""

import math
from dataclasses import dataclass

import numpy as np

from partrev.base.errors import PartrevError
from partrev.geometry.facets import Array
from partrev.model.feature import Feature, Value
from partrev.model.outline import Segment, segments

_STEPS = 64


@dataclass(frozen=True, eq=False)
class Curve:
    """A line to draw through points, in a sketch's plane."""

    points: Array  # n × 2
    construction: bool = False
    centre: Array | None = None

    @property
    def key(self) -> tuple[object, ...]:
        """A value that is equal for equal curves, whichever way they run."""
        ends = (np.round(points, 4) + 0.0 for points in (self.points, self.points[::-1]))
        return self.construction, min(points.tobytes() for points in ends)


def curves_of(feature: Feature | None) -> list[Curve]:
    """Give the curves of a sketch or a profile, in its order. One that cannot be drawn has no points."""
    if feature is None:
        return []
    if feature.kind == "sketch":
        return list(map(_element, feature.value("Geometry", [])))
    if "profile" not in feature.parameters:
        return []
    try:
        outlines = [feature.value("profile"), *feature.value("holes", [])]
        return [_segment(segment) for outline in outlines for segment in segments(outline)]
    except (PartrevError, LookupError, TypeError):  # such a part does not build either, and the page says why
        return []


def solved_curves(sketch: Feature) -> list[Curve]:
    """Solve a sketch and give its curves, since `set` changes a dimension without moving the elements."""
    from partrev.geometry.solver import solve

    try:
        lists = (sketch.value(name, []) for name in ("Geometry", "Constraints", "ExternalGeo"))
        return list(map(_element, solve(*lists).elements))
    except (PartrevError, LookupError):
        return curves_of(sketch)


def _element(element: Value) -> Curve:
    try:
        with np.errstate(all="ignore"):
            points = np.array(_points(element), float)
    except (LookupError, ValueError, ArithmeticError):
        points = np.zeros((0, 2))
    centre = np.array(element["center"]) if "center" in element else None
    return Curve(points[np.isfinite(points).all(axis=1)], bool(element.get("construction")), centre)


def _points(element: Value) -> Value:
    kind = element["kind"]
    if kind in ("point", "line"):
        return [element[end] for end in (("at", "at") if kind == "point" else ("start", "end"))]
    if kind == "bspline":
        from partrev.geometry.solver.curves import Slots  # slow to load, and seldom needed
        from partrev.geometry.solver.spline import Spline

        slots = Slots()
        spline = Spline(element, slots)
        steps = np.linspace(spline.ends[1], spline.ends[2], min(8 * len(element["poles"]), 400)).tolist()
        return [(point.x, point.y) for point in (spline.at(slots, step) for step in steps)]
    t = np.linspace(element.get("first", 0), element.get("last", math.tau), _STEPS + 1)
    if kind == "parabola arc":
        x, y = t * t / (4 * element["focal"]), t
    elif kind == "hyperbola arc":
        x, y = element["major"] * np.cosh(t), element["minor"] * np.sinh(t)
    else:
        major, minor = (element["radius"],) * 2 if "radius" in element else (element["major"], element["minor"])
        x, y = major * np.cos(t), minor * np.sin(t)
    turn = math.radians(element.get("angle", 0))
    if element.get("clockwise"):  # seen from behind its plane, where the kernel's X runs backwards
        x, turn = -x, -turn
    turned = (x + 1j * y) * np.exp(1j * turn)
    return np.stack([turned.real, turned.imag], axis=1) + element["center"]


def _segment(segment: Segment) -> Curve:
    if segment.via is None:
        return Curve(np.array([segment.start, segment.end], float))
    (x, y), radius = segment.circle()
    start, via, end = (math.atan2(b - y, a - x) for a, b in (segment.start, segment.via, segment.end))
    sweep = (end - start) % math.tau or math.tau
    t = start + np.linspace(0, sweep if (via - start) % math.tau < sweep else sweep - math.tau, _STEPS + 1)
    return Curve(np.stack([x + radius * np.cos(t), y + radius * np.sin(t)], axis=1), centre=np.array([x, y]))

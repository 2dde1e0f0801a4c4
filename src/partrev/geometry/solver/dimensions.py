"""Constraints that have a value, each as the formula that measures it. Angles are in radians."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from partrev.geometry.solver.curves import Circle, Formula, SketchLine, Values
from partrev.geometry.solver.dual import Number, Point, plain
from partrev.geometry.solver.relations import Context, Direction, Ref, angle_at_point, ends


class Measure(NamedTuple):
    """How a dimension is measured."""

    formula: Formula
    scale: float = 1.0  # of its miss, against those of other constraints
    joins: Sequence[Formula] = ()
    side: Formula | None = None  # changes sign where the sketch flips, though the measure does not
    is_unknown: bool = False  # it is just one of the unknowns, or a multiple of one


def _along(axis: int) -> Callable[..., Measure]:
    def measure(context: Context, a: Ref, b: Ref | None = None) -> Measure:
        if a.point and not b:
            slot = a.spot[axis]
            return Measure(lambda x: x[slot], is_unknown=True)
        start, end = ends(a, b)
        return Measure(lambda x: x[end[axis]] - x[start[axis]])

    return measure


def distance(context: Context, a: Ref, b: Ref | None = None) -> Measure:
    """Measure a length, or the distance between points, lines and circles."""
    if not b and isinstance(arc := a.curve, Circle) and arc.is_arc:
        return Measure(lambda x: x[arc.radius] * arc.sweep(x))
    if not b or b.point:
        start, end = ends(a, b)
        return Measure(lambda x: (end(x) - start(x)).length())
    if a.point:
        spot, curve = a.spot, b.curve if isinstance(b.curve, SketchLine) else b.of(Circle)
        return _unsigned(lambda x: curve.off(x, spot(x)))
    if isinstance(a.curve, SketchLine):
        a, b = b, a
    circle = a.of(Circle)
    if isinstance(line := b.curve, SketchLine):
        return _unsigned(lambda x: abs(line.off(x, circle.center(x))) - x[circle.radius])
    other = b.of(Circle)

    def gap(x: Values) -> Number:
        apart = (circle.center(x) - other.center(x)).length()
        small, big = sorted((x[circle.radius], x[other.radius]), key=plain)
        return apart - big - small if plain(apart) >= plain(big) else big - small - apart

    return Measure(gap)


def _unsigned(signed: Formula) -> Measure:
    return Measure(lambda x: abs(signed(x)), side=signed)


def angle(context: Context, a: Ref, b: Ref | None = None, via: Ref | None = None) -> Measure:
    """Measure a line's slope, an arc's sweep, or the angle between two curves."""
    if b and via:
        joins, between = angle_at_point(context, a, b, via)
        return Measure(between, joins=joins)
    if b:
        first, second = _leaving(a), _leaving(b)
    elif isinstance(arc := a.curve, Circle):
        start, end = arc.points[1], arc.points[2]
        first, second = lambda x: start(x) - arc.center(x), lambda x: end(x) - arc.center(x)
    else:
        first, second = lambda _: Point(1.0, 0.0), a.of(SketchLine).along
    return Measure(lambda x: second(x).angle() - first(x).angle())


def _leaving(ref: Ref) -> Direction:
    line = ref.of(SketchLine)
    return (lambda x: line.start(x) - line.end(x)) if ref.point == 2 else line.along


def radius(context: Context, a: Ref) -> Measure:
    slot = a.of(Circle).radius
    return Measure(lambda x: x[slot], is_unknown=True)


def diameter(context: Context, a: Ref) -> Measure:
    slot = a.of(Circle).radius
    return Measure(lambda x: 2 * x[slot], scale=0.5, is_unknown=True)


DIMENSIONS: dict[str, Callable[..., Measure]] = {
    "DistanceX": _along(0),
    "DistanceY": _along(1),
    "Distance": distance,
    "Angle": angle,
    "Radius": radius,
    "Weight": radius,
    "Diameter": diameter,
}

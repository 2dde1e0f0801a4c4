"""Constraints that have no value, as formulas that are zero where they hold, scaled as FreeCAD scales them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from partrev.geometry.solver.curves import (
    SMALLEST,
    Circle,
    Ellipse,
    Focused,
    Formula,
    Parabola,
    PointSlots,
    Same,
    SketchCurve,
    SketchLine,
    SketchPoint,
    Slots,
    Values,
    beside,
)
from partrev.geometry.solver.dual import Number, Point, wrapped
from partrev.geometry.solver.spline import Spline
from partrev.model.feature import Value

Kind = TypeVar("Kind", bound=SketchCurve)
Direction = Callable[[Values], Point]


class Ref(NamedTuple):
    """An element, or one of its points."""

    curve: SketchCurve
    point: int

    @property
    def spot(self) -> PointSlots:
        return self.curve.points[self.point or (1 if isinstance(self.curve, SketchPoint) else 0)]

    def of(self, kind: type[Kind]) -> Kind:
        """Give the element, which must be of this kind for the constraint to fit."""
        if not isinstance(self.curve, kind):
            raise TypeError
        return self.curve


class Context(NamedTuple):
    """What a constraint's formulas are made from. They may add unknowns, and take their scale from the slots."""

    slots: Slots
    constraint: Value
    knots: dict[SketchCurve, tuple[Spline, int]]  # the spline and knot that each knot point marks
    loose: bool


def ends(a: Ref, b: Ref | None) -> tuple[PointSlots, PointSlots]:
    """Give two points, or the ends of a line."""
    return (a.spot, b.spot) if b else (a.of(SketchLine).start, a.of(SketchLine).end)


def _line_first(a: Ref, b: Ref) -> tuple[Ref, Ref]:
    return (b, a) if isinstance(b.curve, SketchLine) and not isinstance(a.curve, SketchLine) else (a, b)


def _product(context: Context, product: Callable[[Point, Point], Number], a: Direction, b: Direction) -> Formula:
    scale = 1 / (math.sqrt(a(context.slots).dot(a(context.slots)) * b(context.slots).dot(b(context.slots))) or 1.0)
    return lambda x: product(a(x), b(x)) * scale


def _lies_on(context: Context, spot: PointSlots, curve: SketchCurve) -> tuple[list[Formula], Direction]:
    """The formulas, and the curve's normal there."""
    if isinstance(curve, Spline):
        along = context.slots.add(curve.nearest(context.slots, spot(context.slots)))
        return curve.passes(spot, lambda x: x[along]), lambda x: curve.tangent(x, x[along]).left()
    return [lambda x: curve.off(x, spot(x))], lambda x: curve.normal(x, spot(x))


def angle_at_point(context: Context, a: Ref, b: Ref, via: Ref | None) -> tuple[list[Formula], Formula]:
    """Give the formulas that join two curves at a point, and the angle from the first to the second there."""
    spot = (via or a).spot
    normals: list[Direction] = [lambda x: a.curve.normal(x, spot(x)), lambda x: b.curve.normal(x, spot(x))]
    joins: list[Formula] = []
    on_spline = [isinstance(ref.curve, Spline) and bool(via or not ref.point) for ref in (a, b)]
    if not via and b.point:
        joins = spot.meets(b.spot)
    for index, ref in enumerate((a, b)):
        if on_spline[index] or (index and not via and not b.point):
            formulas, normals[index] = _lies_on(context, spot, ref.curve)
            joins += formulas
    first, second = normals[::-1] if on_spline == [False, True] else normals  # FreeCAD puts a spline first
    return joins, lambda x: second(x).angle() - first(x).angle()


def _meeting(context: Context, a: Ref, b: Ref, via: Ref | None, angle: float) -> list[Formula]:
    joins, between = angle_at_point(context, a, b, via)
    if abs(wrapped(between(context.slots) - angle)) > math.pi / 2:
        angle += math.pi
    return [*joins, lambda x: wrapped(between(x) - angle)]


def coincident(context: Context, a: Ref, b: Ref) -> list[Formula]:
    return a.spot.meets(b.spot)


def horizontal(context: Context, a: Ref, b: Ref | None = None) -> list[Formula]:
    return [Same(*(spot.y for spot in ends(a, b)))]


def vertical(context: Context, a: Ref, b: Ref | None = None) -> list[Formula]:
    return [Same(*(spot.x for spot in ends(a, b)))]


def point_on_object(context: Context, a: Ref, b: Ref) -> list[Formula]:
    return _lies_on(context, a.spot, b.curve)[0]


def parallel(context: Context, a: Ref, b: Ref) -> list[Formula]:
    return [_product(context, Point.cross, a.of(SketchLine).along, b.of(SketchLine).along)]


def perpendicular(context: Context, a: Ref, b: Ref, via: Ref | None = None) -> list[Formula]:
    """Hold two curves at right angles, at a point if one is given."""
    if via or a.point or b.point:
        return _meeting(context, a, b, via, math.pi / 2)
    a, b = _line_first(a, b)
    if isinstance(b.curve, SketchLine):
        return [_product(context, Point.dot, a.of(SketchLine).along, b.curve.along)]
    return _lies_on(context, b.of(Circle).center, a.of(SketchLine))[0]


def tangent(context: Context, a: Ref, b: Ref, via: Ref | None = None) -> list[Formula]:
    """Hold two curves tangent, at a point if one is given."""
    if a.curve in context.knots and not via:
        spline, index = context.knots[a.curve]
        joins = b.spot.meets(a.spot) if b.point else _lies_on(context, a.spot, b.curve)[0]
        scale = 1 / spline.tangent(context.slots, spline.knots[index]).length()
        along = b.of(SketchLine).along
        return [*joins, lambda x: spline.tangent(x, spline.knots[index]).cross(along(x).unit()) * scale]
    if via or a.point or b.point:
        return _meeting(context, a, b, via, 0.0)
    a, b = _line_first(a, b)
    if not isinstance(a.curve, SketchLine):
        return [_touching(context.slots, a.of(Circle), b.of(Circle))]
    line, other = a.curve, b.curve
    if isinstance(other, SketchLine):
        return [lambda x: line.off(x, other.start(x)), lambda x: line.off(x, other.end(x))]
    if isinstance(other, Circle):
        return [lambda x: abs(line.off(x, other.center(x))) - x[other.radius]]
    ellipse = b.of(Ellipse)

    def miss(x: Values) -> Number:
        """One focus, mirrored in a tangent, is the major diameter away from the other."""
        mirrored = ellipse.focus(x) - line.along(x).left().unit() * (2 * line.off(x, ellipse.focus(x)))
        return (ellipse.other_focus(x) - mirrored).length() - 2 * ellipse.major(x)

    return [miss]


def _touching(saved: Slots, a: Circle, b: Circle) -> Formula:
    inside = (a.center(saved) - b.center(saved)).length() < max(saved[a.radius], saved[b.radius])

    def miss(x: Values) -> Number:
        apart, reach = a.center(x) - b.center(x), x[a.radius] + (-x[b.radius] if inside else x[b.radius])
        return reach if concentric else apart.dot(apart) - reach * reach

    concentric = inside and (a.center(saved) - b.center(saved)).length() < 1e-7  # the squares have no slope there
    return miss


def equal(context: Context, a: Ref, b: Ref) -> list[Formula]:
    """Hold two elements to the same length, radius or shape."""
    one = a.curve
    if isinstance(one, SketchLine):
        along = b.of(SketchLine).along
        return [lambda x: along(x).length() - one.along(x).length()]
    if isinstance(one, Circle):
        return [Same(one.radius, b.of(Circle).radius)]
    if isinstance(one, Ellipse):
        major = b.of(Ellipse).major
        return [Same(one.minor, b.of(Ellipse).minor), lambda x: major(x) - one.major(x)]
    focal, other = a.of(Parabola).focal, b.of(Parabola).focal
    return [lambda x: other(x) - focal(x)]


def symmetric(context: Context, a: Ref, b: Ref, about: Ref) -> list[Formula]:
    """Hold two points symmetric about a point or a line."""
    one, other = a.spot, b.spot
    if about.point:
        middle = about.spot
        return [
            lambda x: (middle(x) * 2.0 - one(x) - other(x)).dot((other(x) - one(x)).unit()),
            lambda x: beside(middle(x), one(x), other(x)),
        ]
    line = about.of(SketchLine)
    square = _product(context, Point.dot, lambda x: other(x) - one(x), line.along)
    # For the ends of an arc whose centre lies on the line, FreeCAD leaves the right angle to its next solve.
    implied = context.loose and isinstance(a.curve, Circle) and a.curve is b.curve and {a.point, b.point} == {1, 2}
    if implied and abs(line.off(context.slots, a.of(Circle).center(context.slots))) < SMALLEST:
        return [lambda x: line.off(x, (one(x) + other(x)) * 0.5)]
    return [square, lambda x: line.off(x, (one(x) + other(x)) * 0.5)]


def snells_law(context: Context, a: Ref, b: Ref, boundary: Ref) -> list[Formula]:
    """Hold two rays to the law of refraction at a boundary."""
    ratio = context.constraint["value"]
    indexes = (1.0, ratio) if abs(ratio) >= 1 else (1 / ratio, 1.0)
    spot = a.spot

    def sine(x: Values, ray: Ref, backwards: int) -> Number:
        along = ray.curve.normal(x, spot(x)).unit().dot(boundary.curve.normal(x, spot(x)).unit())
        return -along if ray.point == backwards else along

    return [lambda x: indexes[0] * sine(x, a, 1) - indexes[1] * sine(x, b, 2)]


def internal_alignment(context: Context, helper: Ref, host: Ref) -> list[Formula]:
    """Tie a helper to its conic or spline. The numbers are FreeCAD's."""
    alignment, index = context.constraint["alignment"], context.constraint["index"]
    if alignment in (1, 2, 5, 6):
        return _diameter(context.slots, helper.of(SketchLine), host.of(Ellipse), major=alignment in (1, 5))
    if alignment in (3, 7, 8):
        return host.of(Focused).focus.meets(helper.of(SketchPoint).points[1])
    if alignment == 4:
        return helper.of(SketchPoint).points[1].follows(host.of(Ellipse).other_focus)
    if alignment == 9:
        spline, circle = host.of(Spline), helper.of(Circle)
        return [*spline.poles[index].meets(circle.center), Same(spline.weights[index], circle.radius)]
    if alignment == 10:
        spline, spot = host.of(Spline), helper.of(SketchPoint).points[1]
        seam = spline.points.values() if spline.periodic and not index else ()
        return [
            *(same for end in seam for same in spot.meets(end)),
            *spline.passes(spot, lambda _: spline.knots[index]),
        ]
    if alignment == 11:
        return helper.of(SketchLine).start.meets(host.of(Parabola).center) + helper.of(SketchLine).end.meets(
            host.of(Focused).focus
        )
    raise TypeError


def _diameter(saved: Slots, line: SketchLine, conic: Ellipse, major: bool) -> list[Formula]:
    def tip(x: Values, side: float) -> Point:
        if major:
            return conic.placed(x, side * conic.major(x), 0.0)
        return conic.placed(x, 0.0 if conic.closed else conic.major(x), side * x[conic.minor])

    ahead, behind = sorted((line.start, line.end), key=lambda spot: (spot(saved) - tip(saved, 1.0)).length())
    return ahead.follows(lambda x: tip(x, 1.0)) + behind.follows(lambda x: tip(x, -1.0))


RELATIONS: dict[str, Callable[..., list[Formula]]] = {
    "Coincident": coincident,
    "Horizontal": horizontal,
    "Vertical": vertical,
    "PointOnObject": point_on_object,
    "Parallel": parallel,
    "Perpendicular": perpendicular,
    "Tangent": tangent,
    "Equal": equal,
    "Symmetric": symmetric,
    "SnellsLaw": snells_law,
    "InternalAlignment": internal_alignment,
}

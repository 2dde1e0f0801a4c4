"""A sketch's elements as unknowns, the same that FreeCAD takes: an arc has its end points as well as its angles."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from partrev.geometry.solver.dual import Number, Point, plain, sqrt, wrapped
from partrev.model.feature import Value

Values: TypeAlias = Any  # gives the Number in each slot
Formula: TypeAlias = Callable[[Values], Number]
SMALLEST = 1e-7  # mm: the kernel makes no edge shorter than this


@dataclass(frozen=True, slots=True)
class Same:
    """Two slots that hold one value. Where both are unknown, they are merged before solving."""

    a: int
    b: int

    def __call__(self, x: Values) -> Number:
        return x[self.a] - x[self.b]


class PointSlots(NamedTuple):
    """The slots of a point."""

    x: int
    y: int

    def __call__(self, x: Values) -> Point:
        return Point(x[self.x], x[self.y])

    def meets(self, other: PointSlots) -> list[Formula]:
        """Give the formulas that hold two points together."""
        return [Same(self.x, other.x), Same(self.y, other.y)]

    def follows(self, place: Callable[[Values], Point]) -> list[Formula]:
        """Give the formulas that hold the point at a computed place."""
        return [lambda x: x[self.x] - place(x).x, lambda x: x[self.y] - place(x).y]

    def read(self, x: list[float]) -> list[float]:
        return [x[self.x], x[self.y]]


class Slots(list[float]):
    """Every number of the sketch, fixed or not."""

    def add(self, value: float) -> int:
        """Add a slot with this value, and give its index."""
        self.append(float(value))
        return len(self) - 1

    def spot(self, point: Any) -> PointSlots:
        return PointSlots(self.add(point[0]), self.add(point[1]))


class SketchCurve:
    """An element. `points` are by FreeCAD's numbers: 1 its start, 2 its end, 3 its centre."""

    points: dict[int, PointSlots]

    def __init__(self, element: Value, slots: Slots) -> None:
        self.element = element
        self.points = {}

    def rules(self) -> Iterator[Formula]:
        """Give the formulas that tie its unknowns to each other."""
        yield from ()

    def normal(self, x: Values, at: Point) -> Point:
        """Give the normal at a point, to the left of the way that it runs."""
        raise TypeError

    def off(self, x: Values, point: Point) -> Number:
        """Measure how far a point is off it, which is zero on the curve."""
        raise TypeError

    def sizes(self, x: list[float]) -> list[float]:
        """List the sizes that must stay above zero."""
        return []

    def senses(self, x: list[float]) -> list[Point]:
        """List directions that turn about where the element flips."""
        return []

    def written(self, x: list[float]) -> dict[str, Value]:
        """Give the element's fields, as the model holds them, for these values."""
        return {}


class SketchPoint(SketchCurve):
    """A point element."""

    def __init__(self, element: Value, slots: Slots) -> None:
        super().__init__(element, slots)
        self.points = dict.fromkeys((1, 2, 3), slots.spot(element["at"]))

    def written(self, x: list[float]) -> dict[str, Value]:
        return {"at": self.points[1].read(x)}


class SketchLine(SketchCurve):
    """A line segment."""

    def __init__(self, element: Value, slots: Slots) -> None:
        super().__init__(element, slots)
        self.start, self.end = slots.spot(element["start"]), slots.spot(element["end"])
        self.points = {1: self.start, 2: self.end}

    def along(self, x: Values) -> Point:
        return self.end(x) - self.start(x)

    def normal(self, x: Values, at: Point) -> Point:
        return self.along(x).left()

    def off(self, x: Values, point: Point) -> Number:
        return beside(point, self.start(x), self.end(x))

    def sizes(self, x: list[float]) -> list[float]:
        return [self.along(x).length()]

    def senses(self, x: list[float]) -> list[Point]:
        return [self.along(x)]

    def written(self, x: list[float]) -> dict[str, Value]:
        return {"start": self.start.read(x), "end": self.end.read(x)}


def beside(point: Point, start: Point, end: Point) -> Number:
    """Measure how far a point is to the left of a line."""
    along = end - start
    length = along.length()
    return along.cross(point - start) / length if plain(length) else length


class Conic(SketchCurve):
    """A conic, whole or as an arc that runs anticlockwise from `first` to `last`, however the file has it."""

    closed = True

    def __init__(self, element: Value, slots: Slots) -> None:
        super().__init__(element, slots)
        self.is_arc = "first" in element
        self.clockwise = bool(element.get("clockwise"))
        # With its normal along -Z, the file counts the angle from -X, the other way round.
        turn = math.radians(element.get("angle", 0.0))
        self.turn = math.pi - turn if self.clockwise else turn
        if self.is_arc:
            self.points = {1: slots.spot((0, 0)), 2: slots.spot((0, 0))}
        self.center = self.points[3] = slots.spot(element["center"])
        self.offset = self.shape(slots)
        if self.is_arc:
            first, last = element["first"], element["last"]
            first, last = (-last, -first) if self.clockwise else (first, last)
            self.first, self.last = slots.add(first + self.offset), slots.add(last + self.offset)
            for spot, end in ((self.points[1], self.first), (self.points[2], self.last)):
                point = self.at(slots, slots[end])
                slots[spot.x], slots[spot.y] = point.x, point.y

    def shape(self, slots: Slots) -> float:
        """Add the slots of its size and turn. Gives the angle from which the file's parameters count."""
        raise NotImplementedError

    def at(self, x: Values, parameter: Number) -> Point:
        raise NotImplementedError

    def rules(self) -> Iterator[Formula]:
        if self.is_arc:
            yield from self.points[1].follows(lambda x: self.at(x, x[self.first]))
            yield from self.points[2].follows(lambda x: self.at(x, x[self.last]))

    def sweep(self, x: Values) -> Number:
        sweep = x[self.last] - x[self.first]
        return wrapped(sweep, 1e-12) if self.closed else sweep

    def senses(self, x: list[float]) -> list[Point]:
        return [Point.on_circle(self.sweep(x) / 2)] if self.is_arc and self.closed else []

    def written(self, x: list[float]) -> dict[str, Value]:
        fields: dict[str, Value] = {"center": self.center.read(x)}
        if self.is_arc:
            first = self.offset - x[self.last] if self.clockwise else x[self.first] - self.offset
            first = wrapped(first, -1e-12) if self.closed else first
            fields |= {"first": first, "last": first + self.sweep(x)}
        return fields


class Circle(Conic):
    """A circle or a circular arc."""

    def shape(self, slots: Slots) -> float:
        self.radius = slots.add(self.element["radius"])
        return self.turn

    def at(self, x: Values, parameter: Number) -> Point:
        ray: Point = Point.on_circle(parameter) * x[self.radius]
        return self.center(x) + ray

    def normal(self, x: Values, at: Point) -> Point:
        return self.center(x) - at

    def off(self, x: Values, point: Point) -> Number:
        return (point - self.center(x)).length() - x[self.radius]

    def sizes(self, x: list[float]) -> list[float]:
        return [x[self.radius]]

    def written(self, x: list[float]) -> dict[str, Value]:
        return super().written(x) | {"radius": x[self.radius]}


class Focused(Conic):
    """A conic that is turned and sized by where its focus is."""

    def add_focus(self, slots: Slots, distance: float) -> None:
        self.focus = slots.spot(self.center(slots) + Point.on_circle(self.turn) * distance)

    def to_focus(self, x: Values) -> Point:
        return self.focus(x) - self.center(x)

    def placed(self, x: Values, along: Number, across: Number) -> Point:
        axis = self.to_focus(x).unit()
        placed: Point = self.center(x) + axis * along + axis.left() * across
        return placed

    def written(self, x: list[float]) -> dict[str, Value]:
        turn = self.to_focus(x).angle()
        return super().written(x) | {"angle": math.degrees(wrapped(math.pi - turn) if self.clockwise else turn)}


class Ellipse(Focused):
    """An ellipse or an arc of one."""

    sign = 1.0  # -1 for a hyperbola, whose formulas differ in little else

    def shape(self, slots: Slots) -> float:
        major, minor = self.element["major"], self.element["minor"]
        self.add_focus(slots, math.sqrt(max(major**2 - self.sign * minor**2, 0.0)))
        self.minor = slots.add(minor)
        return 0.0

    def major(self, x: Values) -> Number:
        to_focus = self.to_focus(x)
        return sqrt(to_focus.dot(to_focus) + self.sign * x[self.minor] * x[self.minor])

    def other_focus(self, x: Values) -> Point:
        return self.center(x) * 2.0 - self.focus(x)

    def at(self, x: Values, parameter: Number) -> Point:
        unit = Point.on_circle(parameter) if self.closed else Point.on_hyperbola(parameter)
        return self.placed(x, self.major(x) * unit.x, x[self.minor] * unit.y)

    def normal(self, x: Values, at: Point) -> Point:
        return (self.focus(x) - at).unit() * self.sign + (self.other_focus(x) - at).unit()

    def off(self, x: Values, point: Point) -> Number:
        near, far = (point - self.focus(x)).length(), (point - self.other_focus(x)).length()
        return self.sign * near + far - 2 * self.major(x)

    def sizes(self, x: list[float]) -> list[float]:
        return [x[self.minor]]

    def written(self, x: list[float]) -> dict[str, Value]:
        return super().written(x) | {"major": self.major(x), "minor": x[self.minor]}


class Hyperbola(Ellipse):
    """An arc of a hyperbola."""

    sign = -1.0
    closed = False


class Parabola(Focused):
    """An arc of a parabola."""

    closed = False

    def shape(self, slots: Slots) -> float:
        self.add_focus(slots, self.element["focal"])
        return 0.0

    def focal(self, x: Values) -> Number:
        return self.to_focus(x).length()

    def at(self, x: Values, parameter: Number) -> Point:
        return self.placed(x, parameter * parameter / (4 * self.focal(x)), parameter)

    def normal(self, x: Values, at: Point) -> Point:
        return (at - self.focus(x)).unit() - self.to_focus(x).unit()

    def off(self, x: Values, point: Point) -> Number:
        ray = point - self.focus(x)
        return ray.length() - 2 * self.focal(x) - ray.dot(self.to_focus(x).unit())

    def sizes(self, x: list[float]) -> list[float]:
        return [self.focal(x)]

    def written(self, x: list[float]) -> dict[str, Value]:
        return super().written(x) | {"focal": self.focal(x)}

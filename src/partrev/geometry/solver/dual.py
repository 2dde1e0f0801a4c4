"""Numbers that carry their derivatives, so that each constraint is written once, and points made of them."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

Number: TypeAlias = Any  # a float, or a Dual


class Dual:
    """A value, and its slope along each unknown that it depends on."""

    __slots__ = ("slopes", "value")

    def __init__(self, value: float, slopes: dict[int, float]) -> None:
        self.value = value
        self.slopes = slopes

    def __add__(self, other: Number) -> Number:
        return _of_two(self.value + plain(other), self, 1.0, other, 1.0)

    def __sub__(self, other: Number) -> Number:
        return _of_two(self.value - plain(other), self, 1.0, other, -1.0)

    def __rsub__(self, other: float) -> Number:
        return _of_one(other - self.value, self, -1.0)

    def __mul__(self, other: Number) -> Number:
        return _of_two(self.value * plain(other), self, plain(other), other, self.value)

    def __truediv__(self, other: Number) -> Number:
        # Dividing last keeps a slope of exactly 1 exact, and the solver's pivots are chosen among such ties.
        divisor = plain(other)
        top = _of_two(self.value, self, 1.0, other, -self.value / divisor)
        return Dual(self.value / divisor, {key: slope / divisor for key, slope in top.slopes.items()})

    def __rtruediv__(self, other: float) -> Number:
        return Dual(other, {}) / self

    def __neg__(self) -> Number:
        return _of_one(-self.value, self, -1.0)

    def __abs__(self) -> Number:
        return -self if self.value < 0 else self

    __radd__ = __add__
    __rmul__ = __mul__


def plain(number: Number) -> float:
    """Give a number's value, without its slopes."""
    value: float = number.value if type(number) is Dual else number
    return value


def _of_one(value: float, a: Number, slope: float) -> Number:
    return Dual(value, {key: slope * inner for key, inner in a.slopes.items()}) if type(a) is Dual else value


def _of_two(value: float, a: Number, slope_a: float, b: Number, slope_b: float) -> Number:
    if type(a) is not Dual:
        return _of_one(value, b, slope_b)
    if type(b) is not Dual:
        return Dual(value, a.slopes) if slope_a == 1 else _of_one(value, a, slope_a)
    slopes = a.slopes.copy() if slope_a == 1 else {key: slope_a * inner for key, inner in a.slopes.items()}
    for key, inner in b.slopes.items():
        slopes[key] = slopes.get(key, 0.0) + slope_b * inner
    return Dual(value, slopes)


def sqrt(a: Number) -> Number:
    root = math.sqrt(plain(a))
    return _of_one(root, a, 0.5 / root if root else 0.0)


def wrapped(angle: Number, lowest: float = -math.pi) -> Number:
    """Bring an angle to within one turn from `lowest`."""
    return angle - math.tau * math.floor((plain(angle) - lowest) / math.tau)


class Point:
    """A point or vector in the plane, whose coordinates may carry their slopes."""

    __slots__ = ("x", "y")

    def __init__(self, x: Number, y: Number) -> None:
        self.x = x
        self.y = y

    @classmethod
    def on_circle(cls, angle: Number) -> Point:
        cosine, sine = math.cos(plain(angle)), math.sin(plain(angle))
        return cls(_of_one(cosine, angle, -sine), _of_one(sine, angle, cosine))

    @classmethod
    def on_hyperbola(cls, at: Number) -> Point:
        cosh, sinh = math.cosh(plain(at)), math.sinh(plain(at))
        return cls(_of_one(cosh, at, sinh), _of_one(sinh, at, cosh))

    def __add__(self, other: Point) -> Point:
        return Point(self.x + other.x, self.y + other.y)

    def __sub__(self, other: Point) -> Point:
        return Point(self.x - other.x, self.y - other.y)

    def __mul__(self, factor: Number) -> Point:
        return Point(self.x * factor, self.y * factor)

    def __getitem__(self, axis: int) -> Number:
        return (self.x, self.y)[axis]

    def dot(self, other: Point) -> Number:
        return self.x * other.x + self.y * other.y

    def cross(self, other: Point) -> Number:
        return self.x * other.y - self.y * other.x

    def left(self) -> Point:
        """Turn it a quarter turn anticlockwise."""
        return Point(-self.y, self.x)

    def length(self) -> Number:
        x, y = plain(self.x), plain(self.y)
        length = math.sqrt(x * x + y * y)
        return _of_two(length, self.x, x / length if length else 1.0, self.y, y / length if length else 0.0)

    def unit(self) -> Point:
        length = self.length()
        return Point(self.x / length, self.y / length) if plain(length) else Point(1.0, 0.0)

    def angle(self) -> Number:
        x, y = plain(self.x), plain(self.y)
        square = x * x + y * y or 1.0
        return _of_two(math.atan2(y, x), self.x, -y / square, self.y, x / square)

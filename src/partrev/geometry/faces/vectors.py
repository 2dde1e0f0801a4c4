"""Vectors as tuples, which for three numbers are quicker than arrays."""

import math
from collections.abc import Iterable, Sequence

from partrev.model.frame import Vector

NEAR = 1e-4  # mm: above the noise of exported files, far below any change that someone means
ALIGNED = 1e-5  # radians, likewise
ZERO: Vector = (0.0, 0.0, 0.0)


def add(a: Vector, b: Vector, times: float = 1.0) -> Vector:
    """Give a + b × times."""
    return (a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times)


def sub(a: Vector, b: Vector) -> Vector:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def scale(a: Vector, times: float) -> Vector:
    return (a[0] * times, a[1] * times, a[2] * times)


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def norm(a: Vector) -> float:
    return math.hypot(*a)


def unit(a: Vector) -> Vector:
    """Scale a vector to length 1. Zero stays zero."""
    length = math.hypot(*a)
    return (a[0] / length, a[1] / length, a[2] / length) if length else ZERO


def across(a: Vector, axis: Vector) -> Vector:
    """Give the part of `a` that is square to a unit axis."""
    return add(a, axis, -dot(a, axis))


def parallel(a: Vector, b: Vector, within: float = ALIGNED) -> bool:
    """Tell whether two unit vectors are parallel, either way round."""
    return norm(cross(a, b)) < within


def square(a: Vector, b: Vector, within: float = ALIGNED) -> bool:
    """Tell whether two unit vectors are at right angles."""
    return abs(dot(a, b)) < within


def angle_between(a: Vector, b: Vector) -> float:
    """Measure the angle between two vectors, in degrees."""
    return math.degrees(math.atan2(norm(cross(a, b)), dot(a, b)))


def forward(a: Vector) -> Vector:
    """Choose the same one of a direction and its opposite. The odd weights keep usual directions off the fence."""
    return a if a[0] * 0.2113 + a[1] * 0.4517 + a[2] * 0.8668 > 0 else scale(a, -1)


def any_square(a: Vector) -> Vector:
    """Give some unit vector that is square to a unit one."""
    return unit(across((1.0, 0.0, 0.0) if abs(a[0]) < 0.9 else (0.0, 1.0, 0.0), a))


def turned(a: Vector, axis: Vector, radians: float) -> Vector:
    """Turn a vector about a unit axis."""
    flat = across(a, axis)
    return add(add(sub(a, flat), flat, math.cos(radians)), cross(axis, flat), math.sin(radians))


def mean(points: Sequence[Vector], weights: Iterable[float] | None = None) -> Vector:
    """Give the weighted mean of points; the first point where the weights add up to zero."""
    shares = [1.0] * len(points) if weights is None else list(weights)
    total = math.fsum(shares)
    if not total:
        return points[0]
    x, y, z = (math.fsum(p[at] * share for p, share in zip(points, shares, strict=True)) / total for at in range(3))
    return (x, y, z)


def circle_through(first: Vector, second: Vector, third: Vector) -> tuple[Vector, Vector] | None:
    """Find the centre of the circle through three points, and the axis about which they run anticlockwise."""
    a, b = sub(second, first), sub(third, first)
    normal = cross(a, b)
    if norm(normal) < 1e-12:
        return None
    arm = add(scale(cross(normal, a), dot(b, b)), cross(b, normal), dot(a, a))
    return add(first, arm, 0.5 / dot(normal, normal)), unit(normal)


def vector(values: Iterable[float]) -> Vector:
    """Make a vector of three numbers of any type."""
    x, y, z = map(float, values)
    return (x, y, z)

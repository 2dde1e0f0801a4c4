"""Vectors, rotations and matrices as FreeCAD's expressions have them. A placement is a Frame."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from partrev.model.expressions.syntax import UnknowableError
from partrev.model.frame import Frame, Quaternion


class Vector(NamedTuple):
    """A vector in space."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0

    def plus(self, other: Sequence[float], factor: float = 1.0) -> Vector:
        """Add a multiple of another vector."""
        return Vector(*(a + factor * b for a, b in zip(self, other, strict=True)))

    def scaled(self, factor: float) -> Vector:
        """Multiply by a number."""
        return Vector(self.x * factor, self.y * factor, self.z * factor)

    def dot(self, other: Vector) -> float:
        """Give the dot product."""
        return self.x * other.x + self.y * other.y + self.z * other.z

    def cross(self, other: Vector) -> Vector:
        """Give the cross product."""
        (a, b, c), (x, y, z) = self, other
        return Vector(b * z - c * y, c * x - a * z, a * y - b * x)

    def length(self) -> float:
        """Give its length."""
        return math.hypot(*self)

    def unit(self) -> Vector:
        """Scale it to length 1."""
        return self.scaled(1 / self.length())

    def degrees_to(self, other: Vector) -> float:
        """Give the angle to another vector."""
        return math.degrees(math.atan2(self.cross(other).length(), self.dot(other)))


AXES = {"x": Vector(1.0, 0.0, 0.0), "y": Vector(0.0, 1.0, 0.0), "z": Vector(0.0, 0.0, 1.0)}


class Rotation(NamedTuple):
    """A turn about the origin."""

    quaternion: Quaternion = (0.0, 0.0, 0.0, 1.0)

    @classmethod
    def about(cls, axis: Sequence[float], degrees: float) -> Rotation:
        """Make the turn about an axis."""
        return cls(Frame.about(axis, degrees % 360).rotation)

    @classmethod
    def from_angles(cls, yaw: float, pitch: float, roll: float) -> Rotation:
        """Make the turn with these angles about Z, Y and X, in degrees."""
        turns = Frame.about(AXES["z"], yaw) * Frame.about(AXES["y"], pitch) * Frame.about(AXES["x"], roll)
        return cls(turns.rotation)

    @classmethod
    def between(cls, start: Vector, end: Vector) -> Rotation:
        """Make the least turn that takes one direction to another."""
        axis = start.unit().cross(end.unit())
        if not axis.length():
            axis = start.unit().cross(AXES["x"])
        return cls.about(axis if axis.length() else start.cross(AXES["y"]), start.degrees_to(end))

    def frame(self) -> Frame:
        """Give it as a placement at the origin."""
        return Frame(rotation=self.quaternion)

    def axis_angle(self) -> tuple[Vector, float]:
        """Give its axis and 0 to 360 degrees: FreeCAD keeps the axis's sense rather than take the short way."""
        axis = Vector(*self.quaternion[:3])
        if axis.length() < 1e-15:
            return AXES["z"], 0.0
        degrees = math.degrees(2 * math.atan2(axis.length(), self.quaternion[3]))
        # FreeCAD keeps the angle that was typed, in radians, so that `Angle == 90 deg` holds.
        typed = round(degrees, 9)
        return axis.unit(), math.degrees(math.radians(typed)) if abs(degrees - typed) < 1e-12 else degrees

    def angles(self) -> dict[str, float]:
        """Give its Yaw, Pitch and Roll, in degrees."""
        x, y, z = (self.frame().turn(axis) for axis in AXES.values())
        level = math.hypot(x[0], x[1])
        if level < 1e-8:  # pointing straight up or down, yaw and roll turn about one axis
            yaw, roll = 0.0, math.atan2(-z[1], y[1])
        else:
            yaw, roll = math.atan2(x[1], x[0]), math.atan2(y[2], z[2])
        return {"Yaw": math.degrees(yaw), "Pitch": math.degrees(math.atan2(-x[2], level)), "Roll": math.degrees(roll)}


class Matrix(NamedTuple):
    """A 4 × 4 transform."""

    rows: tuple[tuple[float, ...], ...]

    @classmethod
    def of(cls, numbers: Iterable[float] = ()) -> Matrix:
        """Make one from its numbers, row by row. What is left out is as in the identity."""
        given = dict(enumerate(numbers))
        return cls(tuple(tuple(given.get(4 * i + j, float(i == j)) for j in range(4)) for i in range(4)))

    @classmethod
    def like(cls, value: Any) -> Matrix:
        """Make the matrix of a rotation, a placement or a matrix."""
        if isinstance(value, Matrix):
            return value
        frame = as_frame(value)
        columns = [*(frame.turn(axis) for axis in AXES.values()), frame.position]
        return cls.of(column[row] for row in range(3) for column in columns)

    def times(self, other: Matrix) -> Matrix:
        """Give the matrix product."""
        return Matrix.of(sum(row[k] * other.rows[k][j] for k in range(4)) for row in self.rows for j in range(4))

    def place(self, point: Vector) -> Vector:
        """Transform a point."""
        return Vector(*(a * point.x + b * point.y + c * point.z + d for a, b, c, d in self.rows[:3]))

    def inverse(self) -> Matrix:
        """Invert it, by Gauss-Jordan elimination."""
        rows = [[*row, *unit] for row, unit in zip(self.rows, Matrix.of().rows, strict=True)]
        for k in range(4):
            rows[k:] = sorted(rows[k:], key=lambda row: -abs(row[k]))
            pivot = [number / rows[k][k] for number in rows[k]]
            rows = [[a - row[k] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
            rows[k] = pivot
        return Matrix.of(number for row in rows for number in row[4:])

    def frame(self) -> Frame:
        """Give its rigid part: any scaling along its own axes is left out."""
        x, y, z, position = (Vector(*(row[j] for row in self.rows[:3])) for j in range(4))
        if x.cross(y).dot(z) <= (1 - 1e-12) * x.length() * y.length() * z.length():
            raise UnknowableError("partrev takes no rotation from a matrix that shears, mirrors or flattens")
        x, y, z = x.unit(), y.unit(), z.unit()
        # Each row is the quaternion times one of its own parts; the largest is the most exact.
        multiples = [
            (1 + x.x - y.y - z.z, x.y + y.x, x.z + z.x, y.z - z.y),
            (x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y, z.x - x.z),
            (x.z + z.x, y.z + z.y, 1 - x.x - y.y + z.z, x.y - y.x),
            (y.z - z.y, z.x - x.z, x.y - y.x, 1 + x.x + y.y + z.z),
        ]
        best = multiples[3 if multiples[3][3] > 1 else max(range(3), key=lambda k: multiples[k][k])]
        a, b, c, w = (part / math.hypot(*best) for part in best)
        return Frame((position.x, position.y, position.z), (a, b, c, w))


def as_frame(value: Any) -> Frame:
    """Give a rotation, a placement or a matrix as a placement."""
    if isinstance(value, Rotation | Matrix):
        return value.frame()
    if not isinstance(value, Frame):
        raise TypeError("a placement is needed")
    return value


def compose(outer: Any, inner: Any) -> Any:
    """Multiply a rotation, placement or matrix by another, or by a vector."""
    if isinstance(inner, Vector):
        return outer.place(inner) if isinstance(outer, Matrix) else Vector(*as_frame(outer).place(inner))
    if isinstance(outer, Matrix) or isinstance(inner, Matrix):
        return Matrix.like(outer).times(Matrix.like(inner))
    product = as_frame(outer) * as_frame(inner)
    return Rotation(product.rotation) if isinstance(outer, Rotation) and isinstance(inner, Rotation) else product


def invert(value: Any) -> Any:
    """Invert a rotation, a placement or a matrix, and keep its kind."""
    if isinstance(value, Rotation):
        return Rotation(value.frame().inverse().rotation)
    return value.inverse() if isinstance(value, Matrix) else as_frame(value).inverse()

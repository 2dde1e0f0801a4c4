"""Rigid placements."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]


@dataclass(frozen=True, slots=True)
class Frame:
    """A turn (a unit quaternion x, y, z, w), then a shift in mm."""

    position: Vector = (0.0, 0.0, 0.0)
    rotation: Quaternion = (0.0, 0.0, 0.0, 1.0)

    @classmethod
    def about(cls, axis: Sequence[float], degrees: float, position: Vector = (0.0, 0.0, 0.0)) -> Frame:
        """Make the frame that turns about an axis, and then shifts to a position."""
        half = math.radians(degrees) / 2
        length = math.hypot(*axis)
        if not length:
            return cls(position)
        x, y, z = (math.sin(half) * part / length for part in axis)
        return cls(position, (x, y, z, math.cos(half)))

    @classmethod
    def from_value(cls, value: dict[str, Any]) -> Frame:
        """Read what `to_value` gives."""
        return cls(tuple(value["position"]), tuple(value["rotation"]))

    def to_value(self) -> dict[str, Any]:
        """Give the form that a frame takes in a parameter, an event and JSON output."""
        return {"position": list(self.position), "rotation": list(self.rotation)}

    def turn(self, direction: Sequence[float]) -> Vector:
        """Rotate a direction."""
        x, y, z, w = self.rotation
        a, b, c = direction
        tx, ty, tz = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
        return (a + w * tx + y * tz - z * ty, b + w * ty + z * tx - x * tz, c + w * tz + x * ty - y * tx)

    def place(self, point: Sequence[float]) -> Vector:
        """Rotate and shift a point."""
        x, y, z = self.turn(point)
        return (x + self.position[0], y + self.position[1], z + self.position[2])

    def __mul__(self, inner: Frame) -> Frame:
        x, y, z, w = self.rotation
        a, b, c, d = inner.rotation
        rotation = (
            w * a + x * d + y * c - z * b,
            w * b - x * c + y * d + z * a,
            w * c + x * b - y * a + z * d,
            w * d - x * a - y * b - z * c,
        )
        return Frame(self.place(inner.position), rotation)

    def inverse(self) -> Frame:
        """Give the frame that undoes this one."""
        x, y, z, w = self.rotation
        back = Frame(rotation=(-x, -y, -z, w))
        return Frame(back.turn([-part for part in self.position]), back.rotation)

    def axis_angle(self) -> tuple[Vector, float]:
        """Give the turn as a unit axis and 0 to 180 degrees."""
        x, y, z, w = self.rotation if self.rotation[3] >= 0 else (-part for part in self.rotation)
        sine = math.hypot(x, y, z)
        if sine < 1e-15:
            return (0.0, 0.0, 1.0), 0.0
        return (x / sine, y / sine, z / sine), math.degrees(2 * math.atan2(sine, w))


def shift(old: Frame, new: Frame) -> float:
    """Give the distance between two frames, in mm."""
    return math.dist(old.position, new.position)


def turn(old: Frame, new: Frame) -> float:
    """Give the angle between two frames, in degrees."""
    return 0.0 if old.rotation == new.rotation else (new * old.inverse()).axis_angle()[1]


def motion(old: Frame, new: Frame) -> tuple[float, float]:
    """Give both the distance and the angle between two frames."""
    return shift(old, new), turn(old, new)

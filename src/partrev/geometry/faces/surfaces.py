"""The surface that carries a face, in a form that does not depend on who wrote the file."""

from __future__ import annotations

import math
from dataclasses import dataclass

from partrev.geometry.faces.vectors import ALIGNED, NEAR, ZERO, across, add, dot, norm, parallel, scale, sub, unit
from partrev.model.frame import Vector


@dataclass(frozen=True, slots=True)
class Surface:
    """An unbounded surface, with the side on which the material lies."""

    kind: str  # plane, cylinder, cone, sphere, torus or other
    origin: Vector = ZERO  # a point on a plane or on a cylinder's axis, near the face; an apex; a centre
    # A plane's outward normal. A cone's points the way it widens. A free-form surface has one if it is an extrusion.
    axis: Vector = ZERO
    radius: float = 0.0  # of a cylinder or a sphere, or of a torus's centre line
    minor: float = 0.0  # a torus's tube radius
    angle: float = 0.0  # a cone's half angle, in degrees
    hollow: bool = False  # the material is outside it, as around a hole
    turned: bool = False  # a free-form one is a surface of revolution

    def distance(self, point: Vector) -> float:
        """Measure a point's signed distance, which is above 0 on the side of the air."""
        arm = sub(point, self.origin)
        if self.kind == "plane":
            return dot(arm, self.axis)
        height, reach = dot(arm, self.axis), norm(across(arm, self.axis))
        if self.kind == "cone":
            half = math.radians(self.angle)
            outside = reach * math.cos(half) - height * math.sin(half)
        elif self.kind == "torus":
            outside = math.hypot(reach - self.radius, height) - self.minor
        else:  # a sphere has no axis, so its reach is the whole arm
            outside = reach - self.radius
        return -outside if self.hollow else outside

    def normal(self, point: Vector) -> Vector:
        """Give the normal at a point, out of the material."""
        if self.kind == "plane":
            return self.axis
        arm = sub(point, self.origin)
        out = unit(across(arm, self.axis))
        if self.kind == "cone":
            half = math.radians(self.angle)
            out = add(scale(out, math.cos(half)), self.axis, -math.sin(half))
        elif self.kind == "torus":
            out = unit(add(arm, out, -self.radius))
        return scale(out, -1) if self.hollow else out

    def same(self, other: Surface, near: float = NEAR) -> bool:
        """Tell whether the two are one surface, with the material on one side. Free-form ones never are."""
        if self.kind != other.kind or self.kind == "other" or self.hollow != other.hollow:
            return False
        if abs(self.radius - other.radius) > near or abs(self.minor - other.minor) > near:
            return False
        aligned = ALIGNED * near / NEAR
        if not parallel(self.axis, other.axis, aligned) or math.radians(abs(self.angle - other.angle)) > aligned:
            return False
        if self.kind in ("plane", "cone") and dot(self.axis, other.axis) < 0:
            return False
        gap = sub(other.origin, self.origin)
        if self.kind == "plane":
            return abs(dot(gap, self.axis)) < near
        return norm(across(gap, self.axis) if self.kind == "cylinder" else gap) < near

    def on_axis(self, point: Vector, axis: Vector, near: float = NEAR) -> bool:
        """Tell whether turning about a line leaves the surface in place."""
        if self.kind == "other" or not parallel(self.axis, axis, ALIGNED * near / NEAR):
            return False
        return self.kind == "plane" or norm(across(sub(self.origin, point), axis)) < near

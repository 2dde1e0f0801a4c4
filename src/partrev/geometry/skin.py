"""A shape as the patches of its skin: enough of each face to tell, without the kernel, whether it is still the same.

A face is known by its surface and by the moments of its area, up to the second. Neither depends on how an exporter
numbers, splits or parameterises it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import NEAR, ZERO, across, dot, mean, norm, parallel, scale, sub, vector
from partrev.model.frame import Frame, Vector

FREEFORM = "other"
EDGE = "edge"  # the rim of an open shell, or a loose curve: its "area" is its length
Tensor = tuple[Vector, Vector, Vector]


@dataclass(frozen=True, slots=True)
class Motion:
    """A rigid motion, after a reflection through the origin if it is `mirrored`."""

    frame: Frame = field(default_factory=Frame)
    mirrored: bool = False

    def turn(self, direction: Vector) -> Vector:
        return self.frame.turn(scale(direction, -1) if self.mirrored else direction)

    def place(self, point: Vector) -> Vector:
        return self.frame.place(scale(point, -1) if self.mirrored else point)


@dataclass(frozen=True, slots=True)
class Relief:
    """A fingerprint of a spline's net. It shows a local edit, which the moments of a large face thin out to nothing."""

    rows: int  # of poles
    columns: int
    anchor: Vector  # a mean of the poles at its corners: nets that share it and their size run alike
    sums: tuple[Vector, ...]  # of points all over it, with scattered signs, so that each counts in full

    def carried(self, motion: Motion) -> Relief:
        """Give the relief after a motion."""
        return Relief(self.rows, self.columns, motion.place(self.anchor), tuple(map(motion.turn, self.sums)))

    def edited(self, other: Relief) -> bool:
        """Tell whether the other is the same net in another shape. Of two different nets it can say nothing."""
        if (self.rows, self.columns) != (other.rows, other.columns) or math.dist(self.anchor, other.anchor) > NEAR:
            return False
        noise = NEAR * (20 + math.sqrt(self.rows * self.columns))
        return any(math.dist(a, b) > noise + 1e-6 * norm(a) for a, b in zip(self.sums, other.sums, strict=True))

    def to_value(self) -> list[Any]:
        return [self.rows, self.columns, *([tidy(n, 5) for n in each] for each in (self.anchor, *self.sums))]

    @classmethod
    def from_value(cls, value: Sequence[Any]) -> Relief:
        rows, columns, anchor, *sums = value
        return cls(rows, columns, vector(anchor), tuple(map(vector, sums)))


@dataclass(frozen=True, slots=True)
class Patch:
    """One maximal face, known by its surface and the moments of its area."""

    # A free-form one has the centre and spread of its poles as origin and radius, and its flattest direction as axis.
    surface: Surface
    area: float
    centroid: Vector
    spread: Tensor  # the covariance of its points, in mm²
    perimeter: float
    outline: Vector = ZERO  # the centroid of its edges
    slack: float = 0.0  # how far its file lets its edges stray from it, in mm
    beside: tuple[int, ...] = ()  # the patches that it meets
    members: tuple[int, ...] = ()  # the kernel's faces, which a model does not keep
    relief: Relief | None = None  # of a spline
    reach: float = field(init=False)  # the typical distance of its points from its centroid

    def __post_init__(self) -> None:
        x, y, z = self.spread
        object.__setattr__(self, "reach", math.sqrt(max(x[0] + y[1] + z[2], 0.0)))

    @property
    def kind(self) -> str:
        return self.surface.kind

    def carried(self, motion: Motion) -> Patch:
        """Give the patch after a motion."""
        was = self.surface
        origin, axis = motion.place(was.origin), motion.turn(was.axis)
        surface = Surface(was.kind, origin, axis, was.radius, was.minor, was.angle, was.hollow)
        a, b, c = map(motion.frame.turn, zip(*map(motion.frame.turn, self.spread), strict=True))
        centroid, outline = motion.place(self.centroid), motion.place(self.outline)
        rest = (self.slack, self.beside, self.members, self.relief and self.relief.carried(motion))
        return Patch(surface, self.area, centroid, (a, b, c), self.perimeter, outline, *rest)

    def tolerance(self, other: Patch) -> float:
        """Give the distance, in mm, within which the two count as alike."""
        return NEAR + self.slack + other.slack

    def reshaped(self, other: Patch) -> bool:
        """Tell whether the other is the same spline, edited."""
        return bool(self.relief and other.relief and self.relief.edited(other.relief))

    def congruent(self, other: Patch) -> bool:
        """Tell whether the two have the same size and shape, whichever way they lie."""
        near = self.tolerance(other)
        if abs(self.area - other.area) > near * self.perimeter or abs(self.reach - other.reach) > near:
            return False
        return not self.reshaped(other) if FREEFORM in (self.kind, other.kind) else self.same_size(other)

    def same_size(self, other: Patch) -> bool:
        """Tell whether their surfaces have the same kind, radii and angle."""
        a, b = self.surface, other.surface
        sizes = (a.radius - b.radius, a.minor - b.minor, math.radians(a.angle - b.angle) * self.reach)
        return a.kind == b.kind and a.hollow == b.hollow and max(map(abs, sizes)) < NEAR

    def shifted_copy(self, other: Patch) -> bool:
        """Tell whether the two are congruent and turned the same way."""
        if not self.congruent(other):
            return False
        most = self.tolerance(other) * (2 * self.reach + NEAR)
        return all(math.dist(a, b) < most for a, b in zip(self.spread, other.spread, strict=True))

    def same(self, other: Patch) -> bool:
        """Tell whether the two are the same face in the same place."""
        if math.dist(self.centroid, other.centroid) > self.tolerance(other) or not self.shifted_copy(other):
            return False
        return self.kind == other.kind == EDGE or FREEFORM in (self.kind, other.kind) or self.same_surface(other)

    def same_surface(self, other: Patch) -> bool:
        """Tell whether the two lie on one surface, whatever their outlines."""
        if not self.same_size(other) or self.kind == EDGE or self.reshaped(other):
            return False
        if self.kind == FREEFORM:
            return self.surface.radius > 0 and math.dist(self.surface.origin, other.surface.origin) < NEAR / 100
        return self.aligned(other) and norm(self.offset(other)) < NEAR

    def aligned(self, other: Patch) -> bool:
        """Tell whether their axes are parallel and, for planes and cones, point the same way."""
        a, b = self.surface.axis, other.surface.axis
        if self.kind in ("plane", "cone") and dot(a, b) < 0:
            return False
        return parallel(a, b, max(1e-6, NEAR / max(self.reach, other.reach, NEAR)))

    def offset(self, other: Patch) -> Vector:
        """Give the least shift that takes its surface to another of its kind, which is aligned with it."""
        a, b = self.surface, other.surface
        if self.kind == "plane":
            return scale(a.axis, dot(sub(other.centroid, self.centroid), a.axis))
        if self.kind in (FREEFORM, EDGE):
            return sub(other.centroid, self.centroid)
        if self.kind not in ("cylinder", "cone"):
            return sub(b.origin, a.origin)
        # A slender cone's apex is far off, and moves a long way for the least noise.
        gap = sub(across(sub(b.origin, other.centroid), b.axis), across(sub(a.origin, other.centroid), a.axis))
        apart = abs(a.distance(other.centroid) - b.distance(other.centroid))
        return gap if self.kind == "cylinder" or apart + norm(gap) < NEAR else sub(b.origin, a.origin)

    def to_value(self) -> list[Any]:
        """Give it as JSON, rounded so that most noise is gone, and without its neighbours and members."""
        s, (x, y, z) = self.surface, self.spread
        sizes = [self.area, self.perimeter, self.slack, s.radius, s.minor, s.angle]
        places = [*s.origin, *self.centroid, *x, *y[1:], z[2], *self.outline]
        value = [s.kind, s.hollow, [tidy(n, 6) for n in (*sizes, *places)], [tidy(n, 10) for n in s.axis]]
        return [*value, self.relief.to_value()] if self.relief else value

    @classmethod
    def from_value(cls, value: Sequence[Any], beside: Sequence[int] = (), members: Sequence[int] = ()) -> Patch:
        kind, hollow, (area, perimeter, slack, radius, minor, angle, *n), axis, *relief = value
        surface = Surface(kind, vector(n[:3]), vector(axis), radius, minor, angle, hollow)
        spread = ((n[6], n[7], n[8]), (n[7], n[9], n[10]), (n[8], n[10], n[11]))
        rest = (slack, tuple(beside), tuple(members), Relief.from_value(relief[0]) if relief else None)
        return cls(surface, area, vector(n[3:6]), spread, perimeter, vector(n[12:]), *rest)


def tidy(number: float, digits: int) -> float:
    """Round a number. The odd offset keeps round numbers off the edge between two steps."""
    return round(number + 0.118034 * 10.0**-digits, digits) + 0.0


def place_of(patch: Patch) -> list[float]:
    """Give the numbers that put patches in an order which does not depend on their file."""
    return [tidy(number, 2) for number in (*patch.centroid, patch.area)]


def joined(patches: Sequence[Patch]) -> Patch:
    """Merge patches into one free-form patch with the same moments."""
    if len(patches) == 1:
        return patches[0]
    areas = [patch.area for patch in patches]
    centroid = mean([patch.centroid for patch in patches], areas)
    arms = [sub(patch.centroid, centroid) for patch in patches]

    def row(at: int) -> Vector:
        own = mean([patch.spread[at] for patch in patches], areas)
        return vector(map(sum, zip(own, mean([scale(arm, arm[at]) for arm in arms], areas), strict=True)))

    perimeter, slack = sum(p.perimeter for p in patches), max(p.slack for p in patches)
    return Patch(Surface(FREEFORM), sum(areas), centroid, (row(0), row(1), row(2)), perimeter, centroid, slack)

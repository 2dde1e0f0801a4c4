"""Lines and arcs in a plane, and the closed loops that they make."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

NEAR = 1e-4  # mm: two points this close are one
Extent: TypeAlias = tuple[float, float, float, float]  # least x and y, greatest x and y


def dot(a: complex, b: complex) -> float:
    """Give the dot product of two plane vectors."""
    return a.real * b.real + a.imag * b.imag


def cross(a: complex, b: complex) -> float:
    """Give the cross product of two plane vectors."""
    return a.real * b.imag - a.imag * b.real


@dataclass(frozen=True)
class PlaneCurve:
    """A line or an arc, between points that are complex numbers. An arc turns left by `sweep` radians."""

    start: complex
    end: complex
    sweep: float = 0.0

    @cached_property
    def center(self) -> complex:
        return (self.start + self.end) / 2 + (self.end - self.start) * 0.5j / math.tan(self.sweep / 2)

    @cached_property
    def radius(self) -> float:
        return abs(self.start - self.center)

    @cached_property
    def length(self) -> float:
        return self.radius * abs(self.sweep) if self.sweep else abs(self.end - self.start)

    @cached_property
    def extent(self) -> Extent:
        points = [self.start, self.end]
        if self.sweep:
            poles = (self.center + self.radius * way for way in (1, 1j, -1, -1j))
            points += [pole for pole in poles if 0 < self.share(pole) < 1]
        xs, ys = [point.real for point in points], [point.imag for point in points]
        return min(xs), min(ys), max(xs), max(ys)

    def at(self, share: float) -> complex:
        """Give the point at this share of the way: 0 is its start, 1 its end."""
        if self.sweep:
            return self.center + (self.start - self.center) * cmath.rect(1, self.sweep * share)
        return self.start + (self.end - self.start) * share

    def heading(self, share: float) -> complex:
        """Give its unit direction at this share of the way."""
        chord = self.end - self.start
        return chord / abs(chord) * cmath.rect(1, self.sweep * (share - 0.5))

    def share(self, point: complex) -> float:
        """Give the share of the way at which its whole line or circle is nearest to a point."""
        if self.sweep:
            return 0.5 + cmath.phase((point - self.center) / (self.at(0.5) - self.center)) / self.sweep
        return ((point - self.start) / (self.end - self.start)).real

    def distance(self, point: complex) -> float:
        """Give its distance from a point."""
        return abs(point - self.at(min(max(self.share(point), 0), 1)))

    def reversed(self) -> PlaneCurve:
        """Give the same curve from its end to its start."""
        return PlaneCurve(self.end, self.start, -self.sweep)

    def moved(self, turn: complex, shift: complex = 0) -> PlaneCurve:
        """Turn it about the origin by a unit complex number, and then shift it."""
        return PlaneCurve(self.start * turn + shift, self.end * turn + shift, self.sweep)

    def crossings(self, other: PlaneCurve) -> list[complex]:
        """List the points where two curves cross or touch, or where one ends on the other."""
        found = [end for end in (other.start, other.end) if self.distance(end) < NEAR]
        found += [end for end in (self.start, self.end) if other.distance(end) < NEAR]
        meetings = _meetings(self, other) if other.sweep else _meetings(other, self)
        return found + [point for point in meetings if self.distance(point) + other.distance(point) < NEAR]

    def angle_from(self, point: complex) -> float:
        """Give the angle that it spans, seen from a point that is not on it."""
        angle = cmath.phase((self.end - point) / (self.start - point))
        if self.sweep and abs(point - self.center) < self.radius and angle * self.sweep <= 0:
            angle += math.copysign(2 * math.pi, self.sweep)
        return angle


Loop: TypeAlias = Sequence[PlaneCurve]


def _meetings(first: PlaneCurve, second: PlaneCurve) -> list[complex]:
    """Of the whole lines and circles. Where only one is an arc, it is the second."""
    if not second.sweep:
        a, b = first.heading(0), second.heading(0)
        return [first.start + a * cross(second.start - first.start, b) / cross(a, b)] if abs(cross(a, b)) > 1e-9 else []
    if first.sweep:
        apart = abs(first.center - second.center)
        if apart < NEAR:
            return []
        across = (first.center - second.center) / apart
        offset = (apart**2 + second.radius**2 - first.radius**2) / (2 * apart)
    else:
        across = first.heading(0) * 1j
        offset = dot(first.start - second.center, across)
    foot = second.center + across * offset
    if abs(offset) > second.radius - 1e-9:  # rounding must not make two crossings of a touch
        return [foot]
    half = across * 1j * math.sqrt(second.radius**2 - offset**2)
    return [foot + half, foot - half]


def arc_from(start: complex, heading: complex, end: complex) -> PlaneCurve:
    """Make the arc that leaves `start` in a direction and reaches `end`; a line, where no one could tell."""
    sweep = 2 * cmath.phase((end - start) / heading)
    return PlaneCurve(start, end, sweep if abs(sweep) * abs(end - start) > 1e-6 else 0.0)


def polygon(corners: Sequence[tuple[complex, float]]) -> list[PlaneCurve]:
    """Make the loop through these corners, each rounded by its radius."""
    rounds = []
    for index, (corner, radius) in enumerate(corners):
        into, out = corner - corners[index - 1][0], corners[(index + 1) % len(corners)][0] - corner
        sweep = cmath.phase(out / into)
        back = radius * math.tan(abs(sweep) / 2)
        rounds.append(PlaneCurve(corner - back * into / abs(into), corner + back * out / abs(out), sweep))
    pairs = ((PlaneCurve(rounds[index - 1].end, arc.start), arc) for index, arc in enumerate(rounds))
    return [curve for pair in pairs for curve in pair if abs(curve.end - curve.start) > NEAR]


def area(loop: Loop) -> float:
    """Give the area of a loop: above 0 where it runs anticlockwise."""
    origin = loop[0].start
    bulges = sum(curve.radius**2 * (curve.sweep - math.sin(curve.sweep)) for curve in loop if curve.sweep)
    return (sum(cross(curve.start - origin, curve.end - origin) for curve in loop) + bulges) / 2


def holds(curves: Iterable[PlaneCurve], point: complex) -> bool:
    """Whether the region whose loops have these curves holds the point."""
    return sum(curve.angle_from(point) for curve in curves) > math.pi


def extent_of(curves: Iterable[PlaneCurve]) -> Extent:
    """Give the bounding box of some curves."""
    left, low, right, high = zip(*(curve.extent for curve in curves), strict=True)
    return min(left), min(low), max(right), max(high)


def overlap(a: Extent, b: Extent, margin: float = NEAR) -> bool:
    """Whether two bounding boxes come within the margin of each other."""
    return a[0] - margin <= b[2] and b[0] - margin <= a[2] and a[1] - margin <= b[3] and b[1] - margin <= a[3]

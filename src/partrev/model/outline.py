"""A closed outline, as typed in a profile, turned into named lines and arcs."""

from __future__ import annotations

import math
from dataclasses import dataclass

from partrev.model.feature import Value
from partrev.model.fields import wrong

Point = tuple[float, float]
_RESERVED = ("start", "end")


@dataclass(frozen=True)
class Segment:
    """A line; an arc through `via`; or, where it ends at its start, the circle on the diameter to `via`."""

    start: Point
    end: Point
    via: Point | None = None
    name: str = ""

    def circle(self) -> tuple[Point, float]:
        """Give the centre and radius of an arc."""
        assert self.via is not None
        (x, y), (ax, ay), (bx, by) = self.start, self._from_start(self.via), self._from_start(self.end)
        if self.start == self.end:
            return (x + ax / 2, y + ay / 2), math.hypot(ax, ay) / 2
        a, b, twice = ax * ax + ay * ay, bx * bx + by * by, 2 * self.side(self.via)
        dx, dy = (by * a - ay * b) / twice, (ax * b - bx * a) / twice
        return (x + dx, y + dy), math.hypot(dx, dy)

    def side(self, point: Point) -> float:
        """Tell which side of the chord a point is on: more than 0 is the right."""
        (ax, ay), (bx, by) = self._from_start(point), self._from_start(self.end)
        return ax * by - ay * bx

    def least_x(self) -> float:
        """Give the least x that it reaches."""
        if self.via is not None:
            (x, y), radius = self.circle()
            if self.side((x - radius, y)) * self.side(self.via) >= 0:
                return x - radius
        return min(self.start[0], self.end[0])

    def _from_start(self, point: Point) -> Point:
        return point[0] - self.start[0], point[1] - self.start[1]


def segments(outline: Value, path: str = "profile") -> list[Segment]:
    """Turn a typed outline into segments. Each entry of a list ends one, so the first closes the outline."""
    found = _figure(outline, path) if isinstance(outline, dict) else _chain(outline, path)
    for segment in found:
        if segment.name and (not segment.name.isidentifier() or segment.name in _RESERVED):
            hint = "Use letters, digits and _, and neither start nor end."
            raise wrong(f"{path}: name", segment.name, "cannot name a face", hint)
    return found


def rectangle(x: tuple[float, float], y: tuple[float, float], corner_radius: float = 0) -> list[Segment]:
    """Make the outline of a rectangle, with its sides named front, right, back and left."""
    corners = [(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1])]
    ways = [(1, 0), (0, 1), (-1, 0), (0, -1)]
    r, found = corner_radius, []
    for index, name in enumerate(("front", "right", "back", "left")):
        (ax, ay), (bx, by), (u, v) = corners[index], corners[(index + 1) % 4], ways[index]
        start, end = (ax + r * u, ay + r * v), (bx - r * u, by - r * v)
        if math.dist(start, end) > 1e-7:
            found.append(Segment(start, end, name=name))
        if r:
            inset = r * (1 - math.sqrt(0.5))
            found.append(Segment(end, (bx - r * v, by + r * u), (bx - inset * (u + v), by + inset * (u - v))))
    return found


def circle(center: Point, radius: float, name: str = "") -> list[Segment]:
    """Make the outline of a circle."""
    x, y = center
    return [Segment((x + radius, y), (x + radius, y), (x - radius, y), name)]


def _figure(figure: Value, path: str) -> list[Segment]:
    if ("radius" in figure) == ("size" in figure):
        raise wrong(path, figure, "neither a circle nor a rectangle", "Write { radius = 5 } or { size = [20, 10] }.")
    (x, y), name = figure["center"], figure.get("name", "")
    if "radius" in figure:
        return circle((x, y), figure["radius"], name)
    a, b = (side / 2 for side in figure["size"])
    sides = rectangle((x - a, x + a), (y - b, y + b))
    return [Segment(side.start, side.end, name=f"{name}_{side.name}") for side in sides] if name else sides


def _chain(entries: list[Value], path: str) -> list[Segment]:
    corners = [entry if isinstance(entry, dict) else {"to": entry} for entry in entries]
    found = []
    for index in (*range(1, len(corners)), 0):
        corner, where = corners[index], f"{path}[{index}]"
        line = Segment(tuple(corners[index - 1]["to"]), tuple(corner["to"]))
        if math.dist(line.start, line.end) >= 1e-6:
            found.append(Segment(line.start, line.end, _via(line, corner, where), corner.get("name", "")))
        elif index or len(corner) > 1:  # the last point may repeat the first
            raise wrong(where, entries[index], "repeats the point before it", "Delete one of them.")
    if not any(segment.via or abs(found[0].side(segment.end)) > 1e-9 for segment in found):
        raise wrong(path, entries, "encloses nothing", "Give at least three corners that are not in one line.")
    return found


def _via(line: Segment, corner: Value, path: str) -> Point | None:
    (ax, ay), (bx, by), chord = line.start, line.end, math.dist(line.start, line.end)
    if "via" in corner:
        if "radius" in corner:
            raise wrong(path, corner, "has both via and radius", "Delete one of them.")
        if abs(line.side(corner["via"])) < 1e-6 * chord:
            raise wrong(f"{path}.via", corner["via"], "is in line with the arc's ends", "Move it, or delete it.")
        return corner["via"][0], corner["via"][1]
    if "radius" not in corner:
        return None
    radius = corner["radius"]
    if abs(radius) < chord / 2 - 1e-9:
        raise wrong(f"{path}.radius", radius, f"cannot span {chord:g} mm", f"Make it at least {chord / 2:g} mm.")
    bulge = math.copysign(abs(radius) - math.sqrt(max(radius**2 - chord**2 / 4, 0)), radius) / chord
    return (ax + bx) / 2 + bulge * (by - ay), (ay + by) / 2 - bulge * (bx - ax)

"""Flat regions bounded by lines and arcs: growing one, and joining or overlapping several."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from partrev.base.errors import PartrevError
from partrev.model.links.curves import NEAR, Loop, PlaneCurve, area, extent_of, holds, overlap

_PROBE = 1e-5  # how far beside a curve to look for material
_MARGIN = 0.05  # by which the cut around a loose piece is wider than the piece


def grown(loop: Loop, distance: float) -> list[PlaneCurve]:
    """Give the outer outline of all that lies within this distance of a region."""
    if distance < NEAR:
        return list(loop)
    raw = []
    for before, curve in pairwise([loop[-1], *loop]):
        start = curve.start - 1j * curve.heading(0) * distance
        turn = cmath.phase(curve.heading(0) / before.heading(1))
        if turn * distance > NEAR or abs(turn) > math.pi - 1e-9:
            raw.append(PlaneCurve(curve.start - 1j * before.heading(1) * distance, start, abs(turn)))
        if curve.sweep >= 0 or curve.radius > distance:
            raw.append(PlaneCurve(start, curve.end - 1j * curve.heading(1) * distance, curve.sweep))

    def is_clear(point: complex) -> bool:
        spot = (point.real, point.imag) * 2
        near = (curve for curve in loop if overlap(curve.extent, spot, distance))
        return all(curve.distance(point) > distance - _PROBE for curve in near)

    pieces = _split([curve for curve in raw if abs(curve.end - curve.start) > NEAR])
    return _outermost(joined(piece for piece in pieces if is_clear(piece.at(0.5))), area(loop))


def united(loops: Sequence[Loop]) -> list[Loop]:
    """Give the outer outlines of the union of some loops, from left to right."""
    groups: list[list[Loop]] = []
    for loop in loops:
        box = extent_of(loop)
        touching = [group for group in groups if any(overlap(box, extent_of(other)) for other in group)]
        groups = [group for group in groups if group not in touching]
        groups.append([loop, *(other for group in touching for other in group)])
    found: list[Loop] = []
    for group in groups:
        if len(group) == 1:
            found += group
            continue
        pieces = _split([curve for loop in group for curve in loop])
        edges = joined(piece for piece in pieces if not any(holds(loop, _beside(piece, -1)) for loop in group))
        _outermost(edges, max(map(area, group)))
        outer = [loop for loop in edges if area(loop) > 0]
        found += [a for a in outer if not any(b is not a and holds(b, _beside(a[0], 1)) for b in outer)]
    return sorted(found, key=lambda loop: [round(side, 3) for side in extent_of(loop)])


def shared_area(loop: Loop, region: Sequence[Loop]) -> float:
    """Give the area that a loop and a region have in common."""
    box, edges = extent_of(loop), [curve for each in region for curve in each]
    near = [curve for curve in edges if overlap(curve.extent, box)]
    if not near:
        return area(loop) if holds(edges, loop[0].start) else 0.0
    inside = (piece for piece in _split([*loop, *near]) if holds(loop, at := _beside(piece, 1)) and holds(edges, at))
    return sum(map(area, joined(inside)))


def without_islands(opening: Loop, region: Sequence[Loop]) -> Loop:
    """Widen an opening by the pieces of the region that it would leave loose, as inside a hat at an edge."""
    box, edges = extent_of(opening), [curve for each in region for curve in each]
    near = [curve for curve in edges if overlap(curve.extent, box)]
    if not near:
        return opening
    pieces = _split([*(curve.reversed() for curve in opening), *near])
    left = joined(piece for piece in pieces if not holds(opening, at := _beside(piece, 1)) and holds(edges, at))
    loose = [loop for loop in left if area(loop) > 0 and all(overlap(box, (*_xy(c.end), *_xy(c.end))) for c in loop)]
    return max(united([opening, *(grown(loop, _MARGIN) for loop in loose)]), key=area)


def joined(curves: Iterable[PlaneCurve], near: float = 3 * NEAR) -> list[list[PlaneCurve]]:
    """Join curves end to start into closed loops. Twins count once, and dead ends not at all."""
    leaving: dict[complex, list[PlaneCurve]] = defaultdict(list)
    corners = _Corners(near)
    for curve in curves:
        curve = PlaneCurve(corners.at(curve.start), corners.at(curve.end), curve.sweep)
        twins = (other for other in leaving[curve.start] if other.end == curve.end)
        if curve.start != curve.end and not any(abs(other.at(0.5) - curve.at(0.5)) < near for other in twins):
            leaving[curve.start].append(curve)
    loops = []
    for first in list(leaving):
        path: list[PlaneCurve] = []
        places = {first: 0}
        while path or leaving[first]:
            ways = leaving[path[-1].end if path else first]
            if not ways:
                del places[path.pop().end]
                continue
            if path and len(ways) > 1:  # the turn furthest right, so that an outline keeps to the outside
                ways.sort(key=lambda way: -cmath.phase(way.heading(0) / path[-1].heading(1)))
            path.append(ways.pop())
            place = places.setdefault(path[-1].end, len(path))
            if place < len(path):
                loops.append(path[place:])
                for curve in path[place:-1]:
                    del places[curve.end]
                del path[place:]
    return [tidied(loop) for loop in loops if abs(area(loop)) > near**2]


def tidied(loop: Loop) -> list[PlaneCurve]:
    """Write a loop in its one form: no needless corner, no arc past a half turn, and its least corner first."""
    kept: list[PlaneCurve] = []
    for curve in loop:
        if kept and (whole := _merged(kept[-1], curve)):
            kept[-1] = whole
        else:
            kept.append(curve)
    while len(kept) > 2 and (whole := _merged(kept[-1], kept[0])):
        kept = [whole, *kept[1:-1]]
    first = kept[0]
    if first.sweep and all(curve.sweep and abs(curve.center - first.center) < NEAR for curve in kept):
        left, right = first.center - first.radius, first.center + first.radius
        half = math.copysign(math.pi, first.sweep)
        return [PlaneCurve(left, right, half), PlaneCurve(right, left, half)]
    kept = [
        part for curve in kept for part in _cut(curve, [curve.at(0.5)] if abs(curve.sweep) > math.pi + 1e-6 else [])
    ]
    least = min(range(len(kept)), key=lambda index: [round(part, 3) for part in _xy(kept[index].start)])
    return kept[least:] + kept[:least]


def _merged(first: PlaneCurve, second: PlaneCurve) -> PlaneCurve | None:
    if abs(second.end - first.start) < NEAR or first.sweep * second.sweep < 0:
        return None
    if bool(first.sweep) != bool(second.sweep) or (first.sweep and abs(first.center - second.center) > NEAR):
        return None
    whole = PlaneCurve(first.start, second.end, first.sweep + second.sweep)
    return whole if whole.distance(first.end) < _PROBE else None


def _outermost(loops: Sequence[list[PlaneCurve]], least: float) -> list[PlaneCurve]:
    found = max(loops, key=area, default=None)
    if found is None or area(found) < least * (1 - 1e-6):
        raise PartrevError("its outline does not close", "Change the clearance a little.")
    return found


def _split(curves: Sequence[PlaneCurve]) -> Iterator[PlaneCurve]:
    """Wherever two of them meet."""
    points: list[list[complex]] = [[] for _ in curves]
    order = sorted(range(len(curves)), key=lambda index: curves[index].extent[0])
    for place, a in enumerate(order):
        for b in order[place + 1 :]:
            if curves[b].extent[0] > curves[a].extent[2] + NEAR:
                break
            if overlap(curves[a].extent, curves[b].extent):
                found = curves[a].crossings(curves[b])
                points[a] += found
                points[b] += found
    for curve, found in zip(curves, points, strict=True):
        yield from _cut(curve, found)


def _cut(curve: PlaneCurve, points: Iterable[complex]) -> Iterator[PlaneCurve]:
    start, done = curve.start, 0.0
    for share in sorted(map(curve.share, points)):
        if min(share - done, 1 - share) * curve.length > NEAR:
            yield PlaneCurve(start, curve.at(share), curve.sweep * (share - done))
            start, done = curve.at(share), share
    yield PlaneCurve(start, curve.end, curve.sweep * (1 - done)) if done else curve


def _beside(curve: PlaneCurve, side: int) -> complex:
    """Just to its left, or with -1 to its right."""
    return curve.at(0.5) + side * _PROBE * 1j * curve.heading(0.5)


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


class _Corners:
    """Gives the same point for all that lie close together."""

    def __init__(self, near: float) -> None:
        self._near = near
        self._cells: dict[tuple[int, int], complex] = {}

    def at(self, point: complex) -> complex:
        x, y = round(point.real / self._near), round(point.imag / self._near)
        for dx, dy in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)):
            if (found := self._cells.get((x + dx, y + dy))) is not None:
                return found
        self._cells[x, y] = point
        return point

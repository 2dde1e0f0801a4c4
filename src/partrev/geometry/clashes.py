"""Which members of an assembly a change brings into each other, or too near."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy
from OCP.BOPAlgo import BOPAlgo_Section
from OCP.BRepExtrema import BRepExtrema_DistShapeShape

from partrev.geometry.errors import BuildError
from partrev.geometry.measures import Box, area, bounds, centroid, volume
from partrev.geometry.naming import numbered
from partrev.geometry.ops.booleans import common
from partrev.geometry.records import shape_of
from partrev.geometry.results import Body
from partrev.geometry.topology import VERTEX, Elements, Topo, gather, point_of, xyz
from partrev.model.frame import Frame, Vector

Placed = Sequence[tuple[str, Body, Frame]]  # each with the name of the member that it belongs to

_FILM = 1e-4  # mm: a thinner overlap is two faces in contact


class _Solid:
    def __init__(self, member: str, topo: Topo) -> None:
        self.member, self.topo = member, topo
        self.box = bounds(topo) or Box((0, 0, 0), (0, 0, 0))

    @cached_property
    def mark(self) -> tuple[Any, ...]:
        """The same for the same solid in the same place."""
        corners = sorted(tuple(round(x, 5) for x in point_of(vertex)) for vertex in Elements(self.topo, VERTEX))
        return self.member, round(area(self.topo), 5), *corners


def clashes_between(old: Placed, new: Placed, clearance: float) -> list[dict[str, Any]]:
    """List the pairs of members with new or grown interference, or a gap that shrank to less than `clearance`.

    Only the pairs with a solid that changed are measured. A pair that the kernel fails on has the kind "unknown".
    """
    before, after = _solids(old), _solids(new)
    same = {solid.mark for solid in before} & {solid.mark for solid in after}
    were = _near(before, same, clearance)
    found: list[dict[str, Any]] = []
    for (first, second), pairs in _near(after, same, clearance).items():
        fresh = not {first, second} <= {solid.member for solid in before}
        try:
            shared, gap, at = _meeting(pairs)
            if not shared and (fresh or gap >= clearance - _FILM):
                continue
            was_shared, was_gap, _ = _meeting(were.get((first, second), []))
            if not shared and was_gap > clearance:  # solids further apart than that were not measured
                was_gap = _gap(*(gather(s.topo for s in before if s.member == name) for name in (first, second)))[0]
        except BuildError:
            found.append({"first": first, "second": second, "kind": "unknown"})
            continue
        pair: dict[str, Any] = {"first": first, "second": second, "at": at}
        if shared > was_shared * (1 + 1e-4):
            found.append(pair | {"kind": "interference", "old": None if fresh else was_shared, "new": shared})
        elif not shared and gap < was_gap - _FILM and (was_gap >= clearance or gap < 0.9 * was_gap):
            found.append(pair | {"kind": "clearance", "old": was_gap, "new": gap})
    return found


def _solids(members: Placed) -> list[_Solid]:
    return [_Solid(name, each) for name, body, frame in members for each in shape_of(body).placed(frame).solids]


def _near(solids: list[_Solid], same: set[Any], margin: float) -> dict[tuple[str, str], list[tuple[Topo, Topo]]]:
    pairs = defaultdict(list)
    for first, second in _touching(solids, [solid.mark not in same for solid in solids], margin):
        if first.member != second.member:
            pairs[min(first.member, second.member), max(first.member, second.member)].append((first.topo, second.topo))
    return pairs


def _touching(solids: list[_Solid], changed: list[bool], margin: float) -> Iterator[tuple[_Solid, _Solid]]:
    low, high = (numpy.array([getattr(solid.box, end) for solid in solids]) for end in ("low", "high"))
    for at in numpy.flatnonzero(changed):
        near = ((low <= high[at] + margin + _FILM) & (high >= low[at] - margin - _FILM)).all(axis=1)
        yield from (
            (solids[at], solids[other]) for other in numpy.flatnonzero(near) if other > at or not changed[other]
        )


def _meeting(pairs: list[tuple[Topo, Topo]]) -> tuple[float, float, Vector]:
    """The common volume, the least gap, and where the worst of it is."""
    overlaps = []
    for first, second in pairs:
        lumps = common("clash", numbered(first, "a"), numbered(second, "b")).solids
        overlaps += [(size, centroid(lump)) for lump in lumps if (size := volume(lump)) > _FILM * area(lump) / 2]
    if overlaps:
        return sum(size for size, _ in overlaps), 0.0, max(overlaps)[1]
    gap, at = min((_gap(*pair) for pair in pairs), default=(float("inf"), (0.0, 0.0, 0.0)))
    return 0.0, gap, at


def _gap(first: Topo, second: Topo) -> tuple[float, Vector]:
    """Most neighbours touch, which their section shows ten times sooner than their distance."""
    section = BOPAlgo_Section()
    section.AddArgument(first)
    section.AddArgument(second)
    section.SetNonDestructive(True)
    section.Perform()
    if not section.HasErrors() and (contacts := Elements(section.Shape(), VERTEX)):
        return 0.0, point_of(contacts[0])
    distance = BRepExtrema_DistShapeShape(first, second)
    if not distance.IsDone():
        raise BuildError("the kernel could not measure the gap")
    return float(distance.Value()), xyz(distance.PointOnShape1(1))

"""Which members of an assembly a change brings into each other, or too near."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from partrev.geometry.errors import BuildError
from partrev.geometry.forms import mark_of, moved_points
from partrev.geometry.meetings import FAR, FILM, Copy, Gap, Meeting, Meetings, Overlap
from partrev.geometry.records import shape_of
from partrev.geometry.results import Body
from partrev.model.frame import Frame, Vector

Placed = Sequence[tuple[str, Body, Frame]]  # each with the name of the member that it belongs to

_GROWN = 1 + 1e-4


class _Solid(NamedTuple):
    member: str
    copy: Copy
    mark: tuple[str, bytes]  # the same for the same solid in the same place


class _Pair(NamedTuple):
    """Two solids of two members."""

    meeting: Meeting
    first: Copy

    @classmethod
    def of(cls, solids: Iterable[Copy], meetings: Meetings, reach: float) -> _Pair:
        small, large = sorted(solids, key=lambda solid: solid.form.size)
        return cls(meetings.of(small, large, reach), small)

    def placed(self, point: Vector) -> Vector:
        x, y, z = map(float, self.first.matrix[:3] @ (*point, 1))
        return x, y, z


def clashes_between(old: Placed, new: Placed, clearance: float) -> list[dict[str, Any]]:
    """List the pairs of members with new or grown interference, or a gap that shrank to less than `clearance`.

    Only the pairs with a solid that changed are measured. A pair that the kernel fails on has the kind "unknown".
    """
    meetings = Meetings()
    before, after = _solids(old, new, meetings)
    same = {solid.mark for solid in before} & {solid.mark for solid in after}
    were, members = _near(before, same, clearance, meetings), {solid.member for solid in before}
    found: list[dict[str, Any]] = []
    for (first, second), pairs in _near(after, same, clearance, meetings).items():
        try:
            clash = _clash(were.get((first, second), []), pairs, clearance, is_fresh=not {first, second} <= members)
            if clash and clash["old"] == FAR.size:  # solids further apart than the clearance were not measured
                sides = ([solid.copy for solid in before if solid.member == name] for name in (first, second))
                clash["old"] = _gap([_Pair.of(each, meetings, FAR.size) for each in product(*sides)], FAR.size).size
        except BuildError:
            clash = {"kind": "unknown"}
        if clash:
            found.append({"first": first, "second": second, **clash})
    return found


def _clash(were: list[_Pair], are: list[_Pair], clearance: float, *, is_fresh: bool) -> dict[str, Any] | None:
    """Solids that stand to each other as they did can make nothing worse. They are measured only for a report."""
    old, new = _without(were, are), _without(are, were)
    if shared := _shared(new):
        if shared <= _shared(old) * _GROWN or (shared := _shared(are)) <= _shared(were) * _GROWN:
            return None
        at = max(_overlaps(are)).at
        return {"at": at, "kind": "interference", "old": None if is_fresh else _shared(were), "new": shared}
    if is_fresh or (gap := _gap(new, clearance)).size >= clearance - FILM:
        return None
    was = _gap(were, clearance, enough=gap.size + FILM).size
    if gap.size < was - FILM and (was >= clearance or gap.size < 0.9 * was):
        return {"at": gap.at, "kind": "clearance", "old": was, "new": gap.size}
    return None


def _without(pairs: list[_Pair], others: list[_Pair]) -> list[_Pair]:
    spare, left = Counter(pair.meeting for pair in others), []
    for pair in pairs:
        spare[pair.meeting] -= 1
        if spare[pair.meeting] < 0:
            left.append(pair)
    return left


def _overlaps(pairs: list[_Pair]) -> list[Overlap]:
    return [Overlap(size, pair.placed(at)) for pair in pairs for size, at in pair.meeting.overlaps]


def _shared(pairs: list[_Pair]) -> float:
    return sum(overlap.volume for overlap in _overlaps(pairs))


def _gap(pairs: list[_Pair], limit: float, enough: float = 0) -> Gap:
    """The least gap within a limit, or else the first that is found to be small `enough`."""
    least = FAR
    for pair in sorted(pairs, key=lambda pair: pair.meeting.least_gap):
        if least.size <= enough or pair.meeting.least_gap > least.size:
            break
        if (gap := pair.meeting.gap(limit)).size < least.size:
            least = Gap(gap.size, pair.placed(gap.at))
    return least


def _solids(old: Placed, new: Placed, meetings: Meetings) -> Iterator[list[_Solid]]:
    shapes = {body.data: body for _, body, _ in (*old, *new)}
    unpacked = {data: shape_of(body) for data, body in shapes.items()}

    def solid(member: str, copy: Copy) -> _Solid:
        return _Solid(member, copy, (member, mark_of(moved_points(copy.form.points, copy.matrix))))

    for side in (old, new):
        placed = ((name, each) for name, body, frame in side for each in unpacked[body.data].placed(frame).solids)
        yield [solid(name, meetings.copy_of(each)) for name, each in placed]


def _near(
    solids: list[_Solid], same: set[Any], margin: float, meetings: Meetings
) -> dict[tuple[str, str], list[_Pair]]:
    pairs = defaultdict(list)
    for pair in _touching(solids, [solid.mark not in same for solid in solids], margin):
        first, second = sorted(pair, key=lambda solid: solid.member)
        if first.member != second.member:
            pairs[first.member, second.member].append(_Pair.of((first.copy, second.copy), meetings, margin))
    return pairs


def _touching(solids: list[_Solid], changed: list[bool], margin: float) -> Iterator[tuple[_Solid, _Solid]]:
    low, high = (np.array([getattr(solid.copy.box, end) for solid in solids]) for end in ("low", "high"))
    for at in np.flatnonzero(changed):
        near = ((low <= high[at] + margin + FILM) & (high >= low[at] - margin - FILM)).all(axis=1)
        yield from ((solids[at], solids[other]) for other in np.flatnonzero(near) if other > at or not changed[other])

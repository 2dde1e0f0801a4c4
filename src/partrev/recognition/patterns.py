"""Repetitions: of whole features, and of faces inside one profile."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from partrev.base.groups import linked
from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.vectors import dot, parallel
from partrev.model.frame import Vector
from partrev.recognition.congruence import MATCH, Array, Images, classes, rotation
from partrev.recognition.features import BLENDS, CLOSED, NamedFeature
from partrev.recognition.point_patterns import PointPattern, circles, straight_rows

_UNEVEN = 0.7  # an even row is the better reading if it has this share of an uneven one


@dataclass(frozen=True)
class Pattern:
    """Features or faces that repeat in a row, a grid or a circle."""

    kind: str  # linear, uneven, circular or grid
    counts: tuple[int, ...]  # one for each direction
    pitches: tuple[float, ...]  # mm, or degrees on a circle; every gap of an uneven row
    origin: Vector  # the middle of the first occurrence, or a circle's centre
    directions: tuple[Vector, ...]  # or a circle's axis
    faces: tuple[int, ...]
    features: tuple[int, ...] = ()  # positions in the list of features: those that it wholly holds
    series: tuple[tuple[int, ...], ...] = ()  # each feature that is repeated, with its copies in order
    in_profile: bool = False  # it lies in the outline of one extrusion, as a rack's teeth do
    also: tuple[Pattern, ...] = ()  # other readings of the same occurrences

    @property
    def count(self) -> int:
        return math.prod(self.counts)

    @property
    def pitch(self) -> float | None:
        """Its spacing. A grid's is that of its first direction, and an uneven row has none."""
        return None if self.kind == "uneven" else self.pitches[0]

    @property
    def is_ring(self) -> bool:
        """Whether it goes all the way round its circle."""
        return self.kind == "circular" and abs(self.count * self.pitches[0] - 360) < 1e-6


def find_patterns(graph: FaceGraph, features: Sequence[NamedFeature], images: Images | None = None) -> list[Pattern]:
    """Find the patterns, the largest first. No face is in two."""
    if not graph.faces:
        return []
    owner = {face: at for at, feature in enumerate(features) for face in feature.faces}
    # Other features repeat face by face: n teeth have n - 1 slots.
    whole = [feature.faces for feature in features if feature.family in CLOSED]
    inside = {face for faces in whole for face in faces}
    blends = {face for feature in features if feature.family in BLENDS for face in feature.faces}
    units = _Units(graph, images or Images(graph), whole + [(f,) for f in range(len(graph.faces)) if f not in inside])
    found = []
    for rows in _joined(graph, units, [row for group in units.congruent() for row in units.rows(group)]):
        count = max(len(row.members) for row, _ in rows)
        rows = [each for each in rows if len(each[0].members) == count]
        faces = {face for row, _ in rows for member in row.members for face in units.faces[member]}
        if faces & inside or _is_relief(graph, faces, blends):
            held = sorted(at for at in {owner[f] for f in faces if f in owner} if faces.issuperset(features[at].faces))
            series = [tuple(owner.get(units.faces[member][0], -1) for member in row.members) for row, _ in rows]
            repeated = tuple(dict.fromkeys(s for s in series if len(set(s)) == count and not set(s).difference(held)))
            facts = (tuple(sorted(faces)), tuple(held), repeated, _in_profile(graph, faces))
            alike = [rows[0][0], *rows[0][1]]
            first, *others = (Pattern(r.kind, r.counts, r.pitches, r.origin, r.directions, *facts) for r in alike)
            found.append(replace(first, also=tuple(replace(other, series=()) for other in others)))
    return sorted(found, key=lambda each: (-each.count, -len(each.faces), [round(part, 3) for part in each.origin]))


_Reading = tuple[PointPattern, list[PointPattern]]  # with the others that have the same members


class _Units:
    """What may be repeated: a feature's faces, or one face."""

    def __init__(self, graph: FaceGraph, images: Images, faces: Sequence[tuple[int, ...]]) -> None:
        self.images, self.faces = images, faces
        owner = np.empty(len(graph.faces), dtype=int)
        for at, own in enumerate(faces):
            owner[list(own)] = at
        weights = images.areas + 1e-12
        shares = weights / np.bincount(owner, weights)[owner]

        def mean(columns: Array) -> Array:
            return np.column_stack([np.bincount(owner, shares * column) for column in columns.T])

        self.points = mean(images.centroids)
        arms = images.centroids - self.points[owner]
        reach = np.linalg.norm(arms, axis=1, keepdims=True)
        self._shape = np.column_stack([np.bincount(owner), mean(np.hstack([images.constants, reach]))])
        size = self._shape[:, -1:] + self._shape[:, -2:-1]
        spread = (arms[:, :, None] * arms[:, None, :] / size[owner][:, None] + images.tensors).reshape(-1, 9)
        self._lie = mean(np.hstack([images.arrows, arms * reach / size[owner], spread]))
        largest = sorted((face for face in graph.faces if face.kind == "cylinder"), key=lambda face: -face.area)
        self._turned = [face.surface for face in largest[:32]]

    def congruent(self) -> list[list[int]]:
        return [group.tolist() for group in classes(self._shape) if len(group) > 2]

    def rows(self, members: list[int]) -> Iterator[_Reading]:
        """The best readings that share no member. What they leave is looked at again, with new neighbours."""
        for _ in range(4):
            options: dict[frozenset[int], list[PointPattern]] = defaultdict(list)
            for row in sorted(self._options(members), key=self._rank):
                options[frozenset(row.members)].append(row)
            used: set[int] = set()
            for held, rows in options.items():
                if used.isdisjoint(held):
                    kinds = {row.kind: row for row in reversed(rows)}.values()
                    if sound := sorted(filter(self._holds, kinds), key=self._rank):
                        used |= held
                        yield sound[0], sound[1:]
            members = [member for member in members if member not in used]
            if not used or len(members) < 3:
                return

    def _options(self, members: list[int]) -> list[PointPattern]:
        alike = ([members[at] for at in group] for group in classes(self._lie[members]) if len(group) > 2)
        straight = [row for group in alike for row in straight_rows(self.points, group)]
        settled = {m for row in straight if row.kind != "uneven" and len(row.members) > 24 for m in row.members}
        round_ones = circles(self.points, [member for member in members if member not in settled])
        # Any three points at two equal distances lie on an arc.
        return straight + [r for r in round_ones if len(r.members) > 3 or r.pitches[0] > 119.99 or self._centred(r)]

    def _rank(self, row: PointPattern) -> tuple[float, ...]:
        size = len(row.members) * (_UNEVEN if row.kind == "uneven" else 1)
        skew = abs(dot(row.directions[0], row.directions[1])) if row.kind == "grid" else 0
        round_first = (-1 if self._centred(row) else 1) if row.kind == "circular" else 0
        return (
            -size,
            round_first,
            round(skew, 4),
            -row.counts[0],
            round(row.pitches[0], 3),
            -round(abs(row.directions[0][0]), 3),
        )

    def _centred(self, row: PointPattern) -> bool:
        """Whether something round on the part has the circle's axis."""
        return any(surface.on_axis(row.origin, row.directions[0], MATCH) for surface in self._turned)

    def _holds(self, row: PointPattern) -> bool:
        """Whether the motion takes every face, not just the middles, onto a face of the right occurrence."""
        own = [self.faces[member] for member in row.members]
        if row.kind == "circular":
            turn = rotation(row.directions[0], math.radians(row.pitches[0]))
            landed = self.images.about(turn, np.array(row.origin), [face for faces in own[:-1] for face in faces])
        else:
            shifts = self.points[list(row.members[1:])] - self.points[row.members[0]]
            landed = self.images.under(np.eye(3), np.repeat(shifts, len(own[0]), axis=0), own[0] * len(shifts))
        return bool((np.sort(landed.reshape(len(own) - 1, -1)) == np.array(own[1:])).all())


def _joined(graph: FaceGraph, units: _Units, readings: Sequence[_Reading]) -> Iterator[list[_Reading]]:
    """Rows that touch and keep step are one repetition."""
    row_of = {face: at for at, (row, _) in enumerate(readings) for unit in row.members for face in units.faces[unit]}
    touching = {(row_of[a], row_of[b]) for a, b in (edge.faces for edge in graph.edges) if a in row_of and b in row_of}
    pairs = ((a, b) for a, b in touching if a != b and _in_step(readings[a][0], readings[b][0]))
    for group in linked(range(len(readings)), pairs):
        yield [readings[at] for at in group]


def _in_step(a: PointPattern, b: PointPattern) -> bool:
    if a.kind != b.kind or len(a.pitches) != len(b.pitches) or abs(len(a.members) - len(b.members)) > 1:
        return False
    ways = all(any(parallel(way, other, 1e-3) for other in b.directions) for way in a.directions)
    return ways and all(abs(p - q) < 2 * MATCH for p, q in zip(sorted(a.pitches), sorted(b.pitches), strict=True))


def _is_relief(graph: FaceGraph, faces: set[int], blends: set[int]) -> bool:
    """Teeth and notches, rather than the sides of a prism or a cavity, or its rounded corners."""

    def hollow(face: int) -> bool:
        around = (other for other in graph.neighbours[face] if other in blends and other in faces)
        rounded = any(graph.faces[each].surface.hollow for each in (face, *around))
        return rounded or 0 < len(graph.beside(face, "concave")) < len(graph.neighbours[face])

    return any(map(hollow, faces - blends))


def _in_profile(graph: FaceGraph, faces: set[int]) -> bool:
    """Whether they all run between the outlines of two parallel flat faces."""
    common = set.intersection(*(set(graph.neighbours[face]) for face in faces))
    ends = [graph.faces[end] for end in common if graph.faces[end].kind == "plane"]
    ends = [end for end in ends if any(faces.intersection(graph.edges[edge].faces) for edge in end.loops[0])]
    return len(ends) == 2 and parallel(ends[0].surface.axis, ends[1].surface.axis)

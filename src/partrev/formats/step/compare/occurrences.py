"""Which placed body of the old file is which of the new, however either file groups and places them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

from partrev.diff.distance import NEVER, nearest_pairs
from partrev.diff.solids.face_matching import overlap
from partrev.diff.solids.motion import STILL, SkinFit, aligned, best_alignment
from partrev.diff.solids.nearby import by_place
from partrev.formats.step.modelling import ELSEWHERE
from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import NEAR, norm, unit
from partrev.geometry.skin import Motion, Patch, joined
from partrev.geometry.skin_records import skin_in
from partrev.model.feature import MEMBERS, Feature, Model
from partrev.model.frame import Frame
from partrev.model.tree import TreeIndex, frame_key

_SQUARE = ((400.0, 0.0, 0.0), (0.0, 400.0, 0.0), (0.0, 0.0, 400.0))
_AXES = [
    Patch(Surface("plane", at, unit(at)), 100 * norm(at), at, _SQUARE, 400.0, at)
    for at in ((30.0, 0.0, 0.0), (0.0, 50.0, 0.0), (0.0, 0.0, 70.0))
]


class ModelBody:
    """A body of the model, in its own coordinates. For one that was not read, three faces mark its axes."""

    def __init__(self, model: Model, body: Feature) -> None:
        self.body = body
        self.features = {link.feature: model[link.feature] for link in body.inputs.get(MEMBERS, ())}
        self.is_read = body.kind == "body"
        self.skin, self.owners = skin_in(self.features.values()) if self.is_read else (_AXES, [])
        self.whole = joined(self.skin)


@dataclass(frozen=True, eq=False)
class Occurrence:
    """One use of a body, where the whole file has it."""

    shape: ModelBody
    path: tuple[Feature, ...]  # its assemblies, outermost first, then its instance; empty in a file of one part
    frame: Frame

    @cached_property
    def whole(self) -> Patch:
        """All of its skin as one patch, in the file's coordinates."""
        return self.shape.whole.carried(Motion(self.frame))

    @property
    def labels(self) -> tuple[str, ...]:
        """Those of its assemblies, its instance and its body."""
        return (*(feature.label for feature in self.path), self.shape.body.label)


@dataclass(frozen=True)
class OccurrencePair:
    """An old occurrence and the new one that it became."""

    old: Occurrence
    new: Occurrence
    fit: SkinFit  # of the shapes, from the old one's coordinates to the new one's

    @cached_property
    def motion(self) -> Frame:
        """How it moved, in the file's coordinates. That of a mirrored one means nothing."""
        own = self.fit.motion
        return Frame() if own.mirrored else self.new.frame * own.frame * self.old.frame.inverse()

    def follows(self, motion: Frame) -> bool:
        """Whether it moved by just this motion."""
        return same_motion(self.motion, motion, self.old.whole)


def same_motion(a: Frame, b: Frame, at: Patch) -> bool:
    """Whether two motions take a patch to the same place."""
    angle = math.radians((a * b.inverse()).axis_angle()[1])
    return math.dist(a.place(at.centroid), b.place(at.centroid)) <= NEAR and angle * at.reach <= NEAR


def occurrences_in(model: Model) -> list[Occurrence]:
    """List every use of every body in a model."""
    shapes = {feature.name: ModelBody(model, feature) for feature in model.features if feature.kind in ("body", "link")}
    found = []
    roots = [model[name] for name in reversed(TreeIndex(model).roots) if name not in shapes]
    stack: list[tuple[tuple[Feature, ...], Frame]] = [((root,), Frame()) for root in roots]
    while stack:
        path, outer = stack.pop()
        frame = outer * path[-1].frame
        parts = (link for role in ("part", ELSEWHERE) for link in path[-1].inputs.get(role, ()))
        found += [Occurrence(shapes[link.feature], path, frame) for link in parts]
        stack += [((*path, model[link.feature]), frame) for link in reversed(path[-1].inputs.get(MEMBERS, ()))]
    used = {occurrence.shape for occurrence in found}
    return [Occurrence(shape, (), Frame()) for shape in shapes.values() if shape.is_read and shape not in used] + found


class OccurrenceMatcher:
    """Matches the occurrences of two files."""

    def __init__(self, old: list[Occurrence], new: list[Occurrence]) -> None:
        self._left, self._right = dict.fromkeys(old), dict.fromkeys(new)
        self._alone = len(old) == len(new) == 1
        self._known: dict[Hashable, SkinFit] = {}

    def pairs(self) -> Iterator[OccurrencePair]:
        """Give the pairs: those that stayed, those that went with their assembly, then the nearest."""
        new = list(self._right)
        places = by_place([occurrence.whole for occurrence in new])
        # Two bodies may be alike and in one place: where one of them was edited, their names tell which.
        old, names = list(self._left), {b.labels for b in new}
        before = by_place([occurrence.whole for occurrence in old])
        for a in sorted(self._left, key=lambda a: a.labels not in names):
            there = [new[at] for at in places.around(a.whole) if new[at] in self._right]
            for b in sorted(there, key=lambda b: b.labels != a.labels):
                claimed = b.labels != a.labels and b.labels in (old[at].labels for at in before.around(b.whole))
                if not claimed and (found := self._aligned(a, b, _between(a, b))).same:
                    yield self._take(a, b, found)
                    break
        # Those that went with their assembly, and then the nearest of the same shape or name.
        riders = defaultdict(list)
        for b in self._right:
            riders[_seat(b)].append(b)
        for a in list(self._left):
            if a.path and (twin := next((b for b in riders[_seat(a)] if b in self._right and _alike(a, b)), None)):
                yield self._take(a, twin, self._best(a, twin))
        old, new = (sorted(side, key=lambda o: (o.labels[-1], o.labels)) for side in (self._left, self._right))
        for a, b in list(nearest_pairs(old, new, self._distance)):
            yield self._take(a, b, self._best(a, b))

    def _take(self, old: Occurrence, new: Occurrence, fit: SkinFit) -> OccurrencePair:
        del self._left[old], self._right[new]
        return OccurrencePair(old, new, fit)

    def _distance(self, old: Occurrence, new: Occurrence) -> float:
        if not (old.shape.is_read and new.shape.is_read) and not _alike(old, new):
            return NEVER
        apart, ratio = overlap(old.whole, new.whole), abs(math.log((old.whole.area + 1e-9) / (new.whole.area + 1e-9)))
        named = bool(old.labels[-1]) and old.labels[-1] == new.labels[-1]
        congruent = old.whole.congruent(new.whole)
        if not (self._alone or named or congruent or apart + ratio / 2 < 0.6):
            return NEVER
        penalties = (2, not named), (1, not congruent), (0.5, old.labels != new.labels)
        return sum(penalty for penalty, applies in penalties if applies) + apart / (1 + apart) + ratio / 4

    def _best(self, old: Occurrence, new: Occurrence) -> SkinFit:
        still = _between(old, new)
        start = STILL if old.path and new.path else still
        key = ("best", old.shape, new.shape, frame_key(start.frame))
        if key not in self._known:
            self._known[key] = best_alignment(old.shape.skin, new.shape.skin, start)
        found = self._known[key]
        if found.same or start == still:
            return found
        return max(found, self._aligned(old, new, still), key=SkinFit.kept)  # its own origin may have changed

    def _aligned(self, old: Occurrence, new: Occurrence, motion: Motion) -> SkinFit:
        key = (old.shape, new.shape, frame_key(motion.frame))
        if key not in self._known:
            self._known[key] = aligned(old.shape.skin, new.shape.skin, motion)
        return self._known[key]


def _between(old: Occurrence, new: Occurrence) -> Motion:
    """From one's coordinates to the other's, if it has not moved."""
    return STILL if old.frame == new.frame else Motion(new.frame.inverse() * old.frame)


def _seat(occurrence: Occurrence) -> Hashable:
    return occurrence.labels, occurrence.path and frame_key(occurrence.path[-1].frame)


def _alike(old: Occurrence, new: Occurrence) -> bool:
    if old.shape.is_read and new.shape.is_read:
        return old.shape.whole.congruent(new.shape.whole)
    return old.shape.is_read == new.shape.is_read and old.shape.body.label == new.shape.body.label

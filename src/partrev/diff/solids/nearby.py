"""Finding the patches that may be another's partner, without trying every pair."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from partrev.geometry.faces.vectors import NEAR, dot
from partrev.geometry.skin import Patch
from partrev.model.frame import Vector

_SLANT = (0.2113, 0.4517, 0.8668)  # no row of holes is square to it
_ALL_PAIRS = 40_000
_NEAREST = 12


class Lookup:
    """Patches in the order of one number, which differs little between two that are alike."""

    def __init__(self, patches: Sequence[Patch], key: Callable[[Patch], float], near: float = NEAR) -> None:
        self.patches, self._key = patches, key
        self._order = sorted(range(len(patches)), key=lambda at: key(patches[at]))
        self._keys = [key(patches[at]) for at in self._order]
        self._slack = near + max((patch.slack for patch in patches), default=0.0)

    def around(self, patch: Patch) -> list[int]:
        """Give the positions of the patches whose number is near this one's."""
        return self._order[self._within(self._key(patch), patch)]

    def crowd(self, patch: Patch) -> int:
        """Count the patches around this one."""
        found = self._within(self._key(patch), patch)
        return int(found.stop - found.start)

    def has_at(self, point: Vector, patch: Patch) -> bool:
        """Whether a congruent patch lies at this point. Only for a lookup by place."""
        found = (self.patches[at] for at in self._order[self._within(dot(point, _SLANT), patch)])
        return any(math.dist(point, each.centroid) < patch.tolerance(each) and patch.congruent(each) for each in found)

    def _within(self, key: float, patch: Patch) -> slice:
        near = self._slack + patch.slack
        return slice(bisect_left(self._keys, key - near), bisect_right(self._keys, key + near))


def by_place(patches: Sequence[Patch]) -> Lookup:
    """Index patches by their centroids."""
    return Lookup(patches, lambda patch: dot(patch.centroid, _SLANT))


def by_outline(patches: Sequence[Patch], near: float) -> Lookup:
    """Index patches by the centres of their outlines."""
    return Lookup(patches, lambda patch: dot(patch.outline, _SLANT), near)


def by_size(patches: Sequence[Patch]) -> Lookup:
    """Index patches by their reach."""
    return Lookup(patches, lambda patch: patch.reach)


def same_pairs(old: Sequence[Patch], new: Lookup) -> dict[int, int]:
    """Map the position of each old patch to that of a new one that is the same."""
    pairs: dict[int, int] = {}
    taken: set[int] = set()
    for at, patch in enumerate(old):
        for other in new.around(patch):
            if other not in taken and patch.same(new.patches[other]):
                pairs[at] = other
                taken.add(other)
                break
    return pairs


def candidates(old: Iterable[tuple[int, Patch]], new: Iterable[tuple[int, Patch]]) -> Iterator[tuple[int, int]]:
    """Give every pair of patches of one kind; in a crowd, only the nearest."""
    groups: dict[object, tuple[dict[int, Patch], dict[int, Patch]]] = defaultdict(lambda: ({}, {}))
    for side, patches in enumerate((old, new)):
        for at, patch in patches:
            groups[patch.kind, patch.surface.hollow][side][at] = patch
    for left, right in groups.values():
        if len(left) * len(right) <= _ALL_PAIRS or len(right) <= _NEAREST:
            yield from ((a, b) for a in left for b in right)
            continue
        from scipy.spatial import KDTree

        here, there = (
            [(*p.centroid, p.reach, *(abs(n) * p.reach for n in p.surface.axis)) for p in side.values()]
            for side in (left, right)
        )
        numbers = list(right)
        for a, row in zip(left, KDTree(there).query(here, _NEAREST)[1].tolist(), strict=True):
            yield from ((a, numbers[b]) for b in row)

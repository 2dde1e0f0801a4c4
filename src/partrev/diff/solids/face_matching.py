"""Which patch of the old skin is which of the new, and what became of it. Surest pairs first."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from partrev.base.groups import linked
from partrev.diff.solids.nearby import by_outline, by_place, candidates, same_pairs
from partrev.diff.solids.neighbours import better_partners
from partrev.diff.solids.pieces import further_pieces
from partrev.diff.solids.results import State
from partrev.geometry.faces.vectors import NEAR, ZERO, dot, norm, parallel, sub, unit
from partrev.geometry.skin import EDGE, FREEFORM, Patch, joined, place_of, tidy
from partrev.model.frame import Vector

_REDRAWN = 0.01  # mm: how far two exporters may put the edge in which the same two curved surfaces meet
_WAYS = 8  # the commonest shifts, which a slanted face may have gone along with


@dataclass(frozen=True, slots=True)
class Fate:
    """What became of one patch."""

    state: State
    old: int | None  # its place in the old skin; None for one that was added
    new: int | None
    trimmed: bool = False  # on the surface that it had
    shift: Vector = ZERO
    turned: bool = False

    @property
    def stayed(self) -> bool:
        """Whether it lies on the surface that it had, even with another outline."""
        return self.state == "same" or self.trimmed


def fates_of(old: Sequence[Patch], new: Sequence[Patch]) -> list[Fate]:
    """Match two skins, and give at least one fate for each patch of either.

    The order of the patches plays no part: a model and the kernel list them differently, and must agree.
    """
    return _Matcher(old, new).run()


def patch_pairs(old: Sequence[Patch], new: Sequence[Patch], fates: Iterable[Fate]) -> list[tuple[Patch, Patch]]:
    """Give both patches of each fate that has two."""
    return [(old[fate.old], new[fate.new]) for fate in fates if fate.old is not None and fate.new is not None]


def overlap(a: Patch, b: Patch) -> float:
    """Measure how far apart two patches are for their size. Below 1, they may well cover each other."""
    return math.dist(a.centroid, b.centroid) / (a.reach + b.reach + NEAR)


def along_an_axis(shift: Vector) -> bool:
    """Whether a shift is along X, Y or Z alone."""
    return sum(abs(n) > NEAR for n in shift) == 1


class _Matcher:
    def __init__(self, old: Sequence[Patch], new: Sequence[Patch]) -> None:
        self.old, self.new = old, new
        self.left, self.right = dict(enumerate(old)), dict(enumerate(new))  # still without a partner
        self.fates: list[Fate] = []
        self.old_places, self.new_places = (cache(lambda at, skin=skin: place_of(skin[at])) for skin in (old, new))

    def run(self) -> list[Fate]:
        for a, b in same_pairs(self.old, by_place(self.new)).items():
            self.take(Fate("same", a, b))
        self.regrouped()
        self.redrawn()
        self.paired()
        if self.reconsidered():
            self.paired()
        self.cut_or_joined()
        self.fates += [Fate("removed", at, None) for at in self.left] + [Fate("added", None, at) for at in self.right]
        return self.carried(self.settled())

    def paired(self) -> None:
        for judge in (self.on_one_surface, self.by_neighbours, self.alike, self.by_neighbours):
            pairs = list(candidates(self.left.items(), self.right.items()))
            for _, fate in sorted(judge(pairs), key=self.rank):
                if fate.old in self.left and fate.new in self.right:
                    self.take(fate)

    def rank(self, offer: tuple[float, Fate]) -> tuple[object, ...]:
        """Equal offers, as a symmetric part has many, go by their places."""
        cost, fate = offer
        return tidy(cost, 5), self.old_places(fate.old or 0), self.new_places(fate.new or 0)

    def cut_or_joined(self) -> None:
        """Give a further fate to each face that was cut into pieces, or joined from some."""
        pairs = [(f.old, f.new) for f in self.fates if f.old is not None and f.new is not None]
        old, new = sorted(self.left, key=self.old_places), sorted(self.right, key=self.new_places)
        cut = further_pieces(self.old, self.new, pairs, new) if new else ()
        merged = further_pieces(self.new, self.old, [(b, a) for a, b in pairs], old) if old else ()
        for i, j in (*cut, *((i, j) for j, i in merged)):
            a, b = self.old[i], self.new[j]
            if a.same_surface(b):
                self.take(Fate("resized", i, j, trimmed=True))
            else:
                self.take(Fate("moved" if a.same_size(b) else "resized", i, j, shift=a.offset(b)))

    def reconsidered(self) -> bool:
        """Take the partners that neighbours suggest. In a shifted region a face may land where another was."""
        pairs = {f.old: f.new for f in self.fates if f.old is not None and f.new is not None}
        better = better_partners(self.old, self.new, pairs, [f.old for f in self.fates if f.state == "same"])
        taken = set(better.values())
        for fate in self.fates:
            if fate.old is not None and fate.new is not None and (fate.old in better or fate.new in taken):
                self.left[fate.old], self.right[fate.new] = self.old[fate.old], self.new[fate.new]
        self.fates = [fate for fate in self.fates if fate.old not in self.left]
        for i, j in better.items():
            a, b = self.old[i], self.new[j]
            shift = sub(b.centroid, a.centroid) if a.shifted_copy(b) else a.offset(b)
            self.take(Fate("moved", i, j, shift=shift) if norm(shift) > NEAR else Fate("resized", i, j, trimmed=True))
        return bool(better)

    def take(self, fate: Fate) -> None:
        self.fates.append(fate)
        self.left.pop(fate.old, None)  # type: ignore[arg-type]
        self.right.pop(fate.new, None)  # type: ignore[arg-type]

    def regrouped(self) -> None:
        """Pair the free-form faces that were only split, or joined, in another way."""
        sides = []
        for free in (self.left, self.right):
            loose = {at for at, patch in free.items() if patch.kind == FREEFORM}
            groups = linked(sorted(loose), ((a, b) for a in loose for b in free[a].beside if b in loose))
            sides.append(groups + [[at] for at in free if at not in loose])
        old, new = sides
        wholes = [joined([self.old[at] for at in group]) for group in old]
        for a, b in same_pairs(wholes, by_place([joined([self.new[at] for at in group]) for group in new])).items():
            if any(self.old[i].reshaped(self.new[j]) for i in old[a] for j in new[b]):
                continue
            for n in range(max(len(old[a]), len(new[b]))):
                self.take(Fate("same", old[a][n % len(old[a])], new[b][n % len(new[b])]))

    def redrawn(self) -> None:
        """Where all surfaces and edges are as they were, so are the faces, whatever the kernel makes of their areas.

        Each exporter approximates curved edges in its own way, and the area of a faulty face can come out as anything.
        """
        if len(self.left) != len(self.right):
            return
        edges, free, pairs = by_outline(self.new, _REDRAWN), set(self.right), []
        for a, patch in self.left.items():
            b = next((b for b in edges.around(patch) if b in free and _same_edges(patch, self.new[b])), None)
            if b is None:
                return
            free.remove(b)
            pairs.append((a, b))
        for a, b in pairs:
            self.take(Fate("same", a, b))

    def on_one_surface(self, pairs: list[tuple[int, int]]) -> Iterator[tuple[float, Fate]]:
        for i, j in pairs:
            a, b = self.old[i], self.new[j]
            if a.reshaped(b):
                yield overlap(a, b), Fate("resized", i, j)
            elif (apart := overlap(a, b)) < 1.2 and a.same_surface(b):
                if a.shifted_copy(b):
                    yield apart / 2, Fate("moved", i, j, shift=sub(b.centroid, a.centroid))
                else:
                    yield apart + _unlike(a, b), Fate("resized", i, j, trimmed=True)

    def by_neighbours(self, pairs: list[tuple[int, int]]) -> Iterator[tuple[float, Fate]]:
        """Offer flat faces between the same walls: it is the same floor, however far it went."""
        partner = {fate.old: fate.new for fate in self.fates}
        around = {at: {partner.get(each, -1 - each) for each in patch.beside} for at, patch in self.left.items()}
        for i, j in pairs:
            a, b = self.old[i], self.new[j]
            if a.kind == "plane" and b.beside and around[i] == set(b.beside) and a.aligned(b):
                shift = sub(b.centroid, a.centroid) if a.shifted_copy(b) else a.offset(b)
                if norm(shift) > NEAR:
                    yield overlap(a, b), Fate("moved", i, j, shift=shift)

    def alike(self, pairs: list[tuple[int, int]]) -> Iterator[tuple[float, Fate]]:
        copies = []
        for i, j in pairs:
            a, b = self.old[i], self.new[j]
            apart, free = overlap(a, b), a.kind in (FREEFORM, EDGE)
            if a.congruent(b):
                shift = sub(b.centroid, a.centroid)
                if a.shifted_copy(b) and (free or a.aligned(b)):
                    copies.append((apart, Fate("moved", i, j, shift=shift)))
                else:
                    yield 0.5 + apart / (1 + apart), Fate("moved", i, j, shift=shift, turned=True)
            elif apart < 2.5 and (cost := apart + _unlike(a, b)) < 2.5:
                if not free and a.aligned(b) and cost < (1.5 if a.kind == "plane" else 2.5):
                    state: State = "moved" if a.same_size(b) else "resized"
                    small, large = sorted((a.surface.radius, b.surface.radius))
                    if large <= 2 * small or norm(a.offset(b)) < NEAR:  # else a new hole has swallowed an old one
                        yield 0.1 + cost, Fate(state, i, j, shift=a.offset(b))
                elif cost < 0.6 and (free or abs(dot(a.surface.axis, b.surface.axis)) > 0.8):
                    state = "moved" if a.same_size(b) and not free else "resized"
                    if a.kind != "plane" or dot(a.surface.axis, b.surface.axis) > 0:
                        yield 0.6 + cost, Fate(state, i, j, turned=not free)
        # A row of equal holes that moved as one is not a row whose holes each jumped to the nearest place.
        votes = Counter(_step(fate) for _, fate in copies)
        for apart, fate in copies:
            yield (0.5 + 0.1 * apart / (1 + apart)) * min(1, apart + 0.1) / votes[_step(fate)] ** 2, fate

    def settled(self) -> list[Fate]:
        """Call a face trimmed, not moved, where its neighbours show that it is held."""
        same = {fate.new for fate in self.fates if fate.state == "same"}
        fates = []
        for fate in self.fates:
            if fate.state == "moved" and fate.old is not None and fate.new is not None:
                a, b = self.old[fate.old], self.new[fate.new]
                # It seems to slide in its own surface, but it is held: only a hole in it has moved.
                if a.same_surface(b) and (norm(fate.shift) < 10 * a.tolerance(b) or same.intersection(b.beside)):
                    fate = Fate("resized", fate.old, fate.new, trimmed=True)
            fates.append(fate)
        return fates

    def carried(self, fates: list[Fate]) -> list[Fate]:
        """A slanted face with a new outline shows only how far it rose. It went the way of others, if that fits."""
        straight = [fate for fate in fates if fate.state == "moved" and not fate.turned and along_an_axis(fate.shift)]
        shifts = {_step(fate): fate.shift for fate in straight}
        ways = [shifts[step] for step, _ in Counter(map(_step, straight)).most_common(_WAYS)]

        def carry(fate: Fate) -> Fate:
            if fate.state != "moved" or fate.turned or fate.old is None or fate.new is None:
                return fate
            a, b = self.old[fate.old], self.new[fate.new]
            if b.kind != "plane" or a.shifted_copy(b):
                return fate
            axis = b.surface.axis
            fitting = (w for w in ways if abs(dot(sub(w, fate.shift), axis)) < NEAR and not parallel(unit(w), axis))
            return replace(fate, shift=next(fitting, fate.shift))

        return list(map(carry, fates))


def _step(fate: Fate) -> tuple[float, ...]:
    return tuple(round(n + 1e-4, 3) for n in fate.shift)


def _same_edges(a: Patch, b: Patch) -> bool:
    if abs(a.perimeter - b.perimeter) > _REDRAWN + 1e-4 * a.perimeter or math.dist(a.outline, b.outline) > _REDRAWN:
        return False
    # On a closed surface, such as a sphere, the same edges also bound all the rest of it.
    return a.same_surface(b) and (a.kind in ("plane", "cylinder", "cone") or _unlike(a, b) < 0.005)


def _unlike(a: Patch, b: Patch) -> float:
    return abs(math.log((a.area + 1e-9) / (b.area + 1e-9))) / 2

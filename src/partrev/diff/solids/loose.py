"""Changes to faces that no feature's sizes account for. A flat face that moved is told as the dimension it changed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from partrev.diff.results import Change
from partrev.diff.solids.faces import Fate
from partrev.diff.solids.phrases import Phrases, Size, changed_sizes, noun
from partrev.diff.words import counted, tally
from partrev.geometry.faces.graph import linked
from partrev.geometry.faces.vectors import NEAR, dot, mean, parallel, sub
from partrev.geometry.skin import Patch

_HOPS = 4  # a wall between two faces, with a fillet at each end
_SEARCHED = 300  # faces around one that moved


class LooseFaces:
    def __init__(self, old: Sequence[Patch], new: Sequence[Patch], fates: Sequence[Fate], phrases: Phrases) -> None:
        self.old, self.new, self.phrases = old, new, phrases
        self.by_new = {fate.new: fate for fate in fates if fate.new is not None}
        self._told: set[tuple[float, float]] = set()

    def changes(self, fates: Sequence[Fate]) -> Iterator[Change]:
        groups: dict[str, list[tuple[Patch, Patch, Fate]]] = defaultdict(list)
        for fate in fates:
            if fate.old is not None and fate.new is not None:
                a, b = self.old[fate.old], self.new[fate.new]
                alone = changed_sizes(a, b) or fate.turned or self._rise(fate) or fate.state == "resized"
                key = self.phrases.fate(fate, self.old, self.new) if alone else self.phrases.shifted(fate.shift)
                groups[key].append((a, b, fate))
        for text, group in sorted(groups.items(), key=lambda item: -sum(b.area for _, b, _ in item[1])):
            yield from self._altered(text, sorted(group, key=lambda each: -each[1].area))
        for side, skin, numbers in (
            ("added", self.new, [fate.new for fate in fates if fate.old is None]),
            ("removed", self.old, [fate.old for fate in fates if fate.new is None]),
        ):
            yield from self._came_or_went(side, skin, [at for at in numbers if at is not None])

    def _altered(self, text: str, group: list[tuple[Patch, Patch, Fate]]) -> Iterator[Change]:
        a, b, fate = group[0]
        if text.startswith("moved"):
            text = f"{self.phrases.face(b) if len(group) == 1 else tally(noun(b) for _, b, _ in group)} {text}"
        elif len(group) > 1:
            text = f"{len(group)} × {text}"
        text += f", {'at' if len(group) == 1 else 'one at'} {self.phrases.point(b.centroid)}"
        sizes = changed_sizes(a, b)
        for size in sizes:
            yield Change("parameter", size.name, size.old, size.new, text, size.unit)
            text = self.phrases.resized(size)
        if sizes:
            return
        if spans := [span for _, _, each in group[:8] for span in self._spans(each)]:
            fresh = {key: s for s in spans[::-1] if (key := (round(s.old, 3), round(s.new, 3))) not in self._told}
            told = [span for span in spans if span in fresh.values()][:3]
            self._told.update((round(span.old, 3), round(span.new, 3)) for span in told)
            for n, span in enumerate(dict.fromkeys(told) or spans[:1]):
                words = self.phrases.resized(span) + (f" ({text})" if n == 0 else "")
                yield Change("parameter", span.name, span.old, span.new, words, "mm", derived=n > 0)
        elif fate.state == "moved":
            yield Change("frame", "faces", list(a.centroid), list(b.centroid), text, "mm")
        else:
            yield Change("parameter", "area", a.area, b.area, text, "mm^2")

    def _rise(self, fate: Fate) -> float:
        """How far a flat face went outwards."""
        if fate.new is None or fate.turned or self.new[fate.new].kind != "plane":
            return 0.0
        rise = dot(fate.shift, self.new[fate.new].surface.axis)
        return rise if abs(rise) > NEAR else 0.0

    def _spans(self, fate: Fate) -> list[Size]:
        """Its distances from the parallel faces nearest around it that did not go with it."""
        if fate.new is None or fate.old is None or not self._rise(fate):
            return []
        face, was = self.new[fate.new], self.old[fate.old]
        axis, seen, ring = face.surface.axis, {fate.new}, [fate.new]
        found = []
        for hops in range(_HOPS):
            ring = list(dict.fromkeys(at for each in ring for at in self.new[each].beside if at not in seen))[
                :_SEARCHED
            ]
            seen.update(ring)
            for at in ring:
                other, partner = self.new[at], self.by_new[at]
                if (
                    other.kind != "plane"
                    or partner.old is None
                    or partner.turned
                    or not parallel(other.surface.axis, axis)
                ):
                    continue
                before = dot(sub(was.centroid, self.old[partner.old].centroid), axis)
                after = dot(sub(face.centroid, other.centroid), axis)
                if abs(abs(before) - abs(after)) > NEAR:
                    opposed = dot(other.surface.axis, axis) < 0
                    name = ("thickness" if after > 0 else "gap") if opposed else "height" if after > 0 else "depth"
                    found.append((hops, -other.area, Size(name, round(abs(before), 5), round(abs(after), 5))))
            if found and hops >= 1:
                break
        return [size for _, _, size in sorted(found, key=lambda each: each[:2])]

    def _came_or_went(self, side: str, skin: Sequence[Patch], numbers: list[int]) -> Iterator[Change]:
        own, alike = set(numbers), defaultdict(list)
        for group in linked(numbers, ((a, b) for a in numbers for b in skin[a].beside if b in own)):
            patches = sorted((skin[at] for at in group), key=lambda patch: (-round(patch.area, 3), patch.kind))
            what = self.phrases.face(patches[0]) if len(group) == 1 else tally(map(noun, patches))
            alike[what].append(patches)
        for what, groups in sorted(alike.items(), key=lambda item: -sum(p.area for g in item[1] for p in g)):
            centre = mean([patch.centroid for patch in groups[0]], [patch.area for patch in groups[0]])
            where = f"in {counted(len(groups), 'place')}, one at" if len(groups) > 1 else "at"
            count = sum(map(len, groups))
            old, new = (0, count) if side == "added" else (count, 0)
            yield Change("parameter", "faces", old, new, f"{side} {what} {where} {self.phrases.point(centre)}")

"""Changes to faces that no feature's sizes account for. A flat face that moved is told as the dimension it changed."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from partrev.base.groups import linked
from partrev.base.words import counted
from partrev.diff.solids.face_matching import Fate, along_an_axis
from partrev.diff.solids.phrases import Phrases, Size, changed_sizes, noun
from partrev.diff.words import tally
from partrev.geometry.faces.vectors import NEAR, dot, mean, parallel, sub, unit
from partrev.geometry.skin import FREEFORM, Patch
from partrev.model.differences import Change

_HOPS = 4  # a wall between two faces, with a fillet at each end
_SPANS = 3  # told for one move
_BRIEF = 3  # changes of single faces in a feature's line
_SEARCHED = 300  # faces around one that moved


class LooseFaces:
    """Words the changes to faces one by one, or in groups that changed alike."""

    def __init__(self, old: Sequence[Patch], new: Sequence[Patch], fates: Sequence[Fate], phrases: Phrases) -> None:
        self.old, self.new, self.phrases = old, new, phrases
        self.by_new = {fate.new: fate for fate in fates if fate.new is not None}

    def briefly(self, fates: Sequence[Fate]) -> list[Change]:
        """Give the changes for a feature's one line. Where much was redrawn, its faces are only counted."""
        if len(changes := list(self.changes(fates))) <= _BRIEF:
            return changes
        counts = Counter(fate.state for fate in fates)
        text = f"redrawn (faces: {', '.join(f'{count} {state}' for state, count in counts.most_common())})"
        old, new = (sum(getattr(fate, side) is not None for fate in fates) for side in ("old", "new"))
        return [Change("parameter", "faces", old, new, text)]

    def changes(self, fates: Sequence[Fate]) -> Iterator[Change]:
        """Give the changes of these faces: the largest first, then those added and removed."""
        groups: dict[object, list[Fate]] = defaultdict(list)
        for fate in sorted(fates, key=lambda fate: -round(self.new[fate.new].area, 3) if fate.new is not None else 0):
            if fate.old is not None and fate.new is not None:
                spans = self._spans(fate)
                groups[(round(spans[0].old, 4), round(spans[0].new, 4)) if spans else self._told(fate)].append(fate)
        for group in groups.values():
            yield from self._altered(group)
        for side, skin, numbers in (
            ("added", self.new, [fate.new for fate in fates if fate.old is None]),
            ("removed", self.old, [fate.old for fate in fates if fate.new is None]),
        ):
            yield from self._came_or_went(side, skin, [at for at in numbers if at is not None])

    def _told(self, fate: Fate) -> str:
        """Faces of any sort that only went the same way are told together."""
        if fate.state == "resized" and not fate.trimmed and self.new[fate.new or 0].kind == FREEFORM:
            return "free-form face reshaped"
        plainly = fate.state == "moved" and not fate.turned
        return self.phrases.shifted(fate.shift) if plainly else self.phrases.fate(fate, self.old, self.new)

    def _altered(self, group: list[Fate]) -> Iterator[Change]:
        fate = group[0]
        a, b, text = self.old[fate.old or 0], self.new[fate.new or 0], self.phrases.fate(fate, self.old, self.new)
        if len(group) > 1 and self._told(fate).startswith("moved"):
            one_way = len(set(map(self._told, group))) == 1
            way = self._told(fate) if one_way else f"moved {self.phrases.words.number(abs(self._rise(fate)), 'mm')}"
            one_far = one_way or len({round(abs(self._rise(each)), 4) for each in group}) == 1
            text = f"{tally(noun(self.new[each.new or 0]) for each in group)} {way if one_far else 'moved'}"
        elif len(group) > 1:
            text = f"{len(group)} × {self._told(fate)}"
        text += f", {'at' if len(group) == 1 else 'one at'} {self.phrases.point(b.centroid)}"
        sizes = changed_sizes(a, b)
        for size in sizes:
            yield Change("parameter", size.name, size.old, size.new, text, size.unit)
            text = self.phrases.resized(size)
        if sizes:
            return
        if spans := [span for each in group[:8] for span in self._spans(each)]:
            distinct = {(round(span.old, 4), round(span.new, 4)): span for span in spans}
            distinct[next(iter(distinct))] = spans[0]
            for n, span in enumerate(list(distinct.values())[:_SPANS]):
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
        if along_an_axis(fate.shift) and not parallel(unit(fate.shift), face.surface.axis):
            return []  # a slope that was carried along an axis: nobody typed its distance from another slope
        axis, seen, ring = face.surface.axis, {fate.new}, [fate.new]
        found = []
        for hops in range(_HOPS):
            beside = (at for each in ring for at in self.new[each].beside if at not in seen)
            ring = list(dict.fromkeys(beside))[:_SEARCHED]
            seen.update(ring)
            for at in ring:
                other, partner = self.new[at], self.by_new[at]
                is_parallel = other.kind == "plane" and parallel(other.surface.axis, axis)
                if not is_parallel or partner.old is None or partner.turned:
                    continue
                before = dot(sub(was.centroid, self.old[partner.old].centroid), axis)
                after = dot(sub(face.centroid, other.centroid), axis)
                if abs(abs(before) - abs(after)) > NEAR and min(abs(before), abs(after)) > 10 * NEAR:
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
            each = set(map(self.phrases.face, patches))
            few = len(each) == len(group) <= 2
            what = " and ".join(map(self.phrases.face, patches)) if few else tally(map(noun, patches))
            alike[what].append(patches)
        for what, groups in sorted(alike.items(), key=lambda item: -sum(p.area for g in item[1] for p in g)):
            centre = mean([patch.centroid for patch in groups[0]], [patch.area for patch in groups[0]])
            where = f"in {counted(len(groups), 'place')}, one at" if len(groups) > 1 else "at"
            count = sum(map(len, groups))
            old, new = (0, count) if side == "added" else (count, 0)
            yield Change("parameter", "faces", old, new, f"{side} {what} {where} {self.phrases.point(centre)}")

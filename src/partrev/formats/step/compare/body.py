"""One body in two versions, feature by feature. A feature has changed only where its faces have."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from partrev.diff.distance import NEVER, nearest_pairs, size_distance
from partrev.diff.solids.face_matching import Fate, along_an_axis, overlap, patch_pairs
from partrev.diff.solids.motion import SkinFit
from partrev.diff.solids.phrases import Size
from partrev.diff.tolerance import is_number
from partrev.formats.step.compare.entries import Entries, leading_size, type_words
from partrev.formats.step.compare.loose_faces import LooseFaces
from partrev.formats.step.compare.occurrences import ModelBody
from partrev.geometry.faces.vectors import NEAR, ZERO, across, dot, norm, parallel, scale, sub
from partrev.geometry.skin import Patch, joined
from partrev.model.differences import Change, FeatureDiff
from partrev.model.feature import Feature
from partrev.model.frame import Vector

_UP = (0.0, 0.0, 1.0)
_DRESSINGS = ("fillet", "chamfer")  # they lie where the faces beside them put them


class BodyDiff:
    """Pairs the recognised features of two versions of one body, and words their changes."""

    def __init__(self, old: ModelBody, new: ModelBody, fit: SkinFit, entries: Entries, alone: bool) -> None:
        self.old, self.new, self.fit, self.entries = old, new, fit, entries
        self.phrases = entries.phrases
        self.within = () if alone else (new.body.title,)
        self.loose = LooseFaces(fit.old, new.skin, fit.fates, self.phrases)
        self.before: dict[str, list[Fate]] = defaultdict(list)  # by old feature
        self.after: dict[str, list[Fate]] = defaultdict(list)
        for fate in fit.fates:
            if fate.old is not None:
                self.before[old.owners[fate.old]].append(fate)
            if fate.new is not None:
                self.after[new.owners[fate.new]].append(fate)
        self.back = self._pairs()

    def features(self, moved: Change | None) -> Iterator[FeatureDiff]:
        """Give an entry for the body and for each feature. `moved` is the change of a body that moved as a whole."""
        paired = set(self.back.values())
        gone = [
            f for name, f in self.old.features.items() if name not in paired and self._is_new(self.before[name], "old")
        ]
        told = paired | {feature.name for feature in gone}
        strays = [
            fate for name in self.old.features if name not in told for fate in self.before[name] if fate.new is None
        ]
        found = []
        for name, feature in self.new.features.items():
            if name in self.back:
                found.append(self._paired(self.old.features[self.back[name]], feature, strays))
            elif self._is_new(self.after[name], "new"):
                found.append(self.entries.unpaired(feature, "added", self.entries.summary(feature), self.within))
            else:  # its faces were there before, and were read as something else
                changes = self.loose.briefly([fate for fate in self.after[name] if not fate.stayed])
                found.append(self.entries.paired(feature, None, changes, self._subject(feature), self.within))
        found += [
            self.entries.unpaired(feature, "removed", self.entries.summary(feature), self.within) for feature in gone
        ]
        if not self.fit.same and not any(f.changed and not f.derived for f in found):
            found[0] = self._outlines(found[0])
        yield self._body(moved)
        yield from found

    def _pairs(self) -> dict[str, str]:
        """New name → old name: by the faces that they share, and then by likeness."""
        old, new = self.old.features, self.new.features
        votes: dict[tuple[str, str], float] = defaultdict(float)
        votes[next(iter(old)), next(iter(new))] = float("inf")  # the faces of no feature
        for fate in self.fit.fates:
            if fate.old is not None and fate.new is not None:
                a, b = self.old.owners[fate.old], self.new.owners[fate.new]
                if old[a].kind == new[b].kind or (fate.stayed and "faces" not in (old[a].kind, new[b].kind)):
                    votes[a, b] += self.new.skin[fate.new].area * (3 if fate.stayed else 1)
        back, taken = {}, set()
        for a, b in sorted(votes, key=lambda pair: -votes[pair]):
            if a not in taken and b not in back and self._plausible(a, b):
                back[b] = a
                taken.add(a)
        left = {
            a: joined([self.fit.old[f.old] for f in self.before[a] if f.old is not None])
            for a in old
            if a not in taken and self._is_new(self.before[a], "old")
        }
        right = {
            b: joined([self.new.skin[f.new] for f in self.after[b] if f.new is not None])
            for b in new
            if b not in back and self._is_new(self.after[b], "new")
        }

        def distance(a: str, b: str) -> float:
            apart = overlap(left[a], right[b]) + size_distance(old[a], new[b]) if old[a].kind == new[b].kind else NEVER
            small, large = sorted(feature.value("diameter", 1.0) for feature in (old[a], new[b]))
            return apart if apart < 0.8 and large <= 2 * small else NEVER

        return back | {b: a for a, b in nearest_pairs(list(left), list(right), distance)}

    def _plausible(self, old: str, new: str) -> bool:
        """Most of their faces are the same; or some are, and they are of one kind and of like size."""
        a, b = self.old.features[old], self.new.features[new]
        shared = set(self.before[old]) & set(self.after[new])
        most = 2 * len(shared) > max(len(self.before[old]), len(self.after[new]))
        if a.kind == b.kind == "hole":  # its bore counts for more than the small faces that came or went
            sides = (self.old.skin, "old", self.before[old]), (self.new.skin, "new", self.after[new])
            most |= all(2 * _area(skin, side, shared) > _area(skin, side, own) for skin, side, own in sides)
        return most or (a.kind == b.kind and (a.kind == "faces" or size_distance(a, b) < 0.4))

    def _is_new(self, fates: Sequence[Fate], side: str) -> bool:
        """Whether most of these faces are on that side alone, or were paired only for want of better."""
        skin = self.old.skin if side == "old" else self.new.skin
        lost = any(None in (fate.old, fate.new) for fate in fates)
        return lost and 2 * _area(skin, side, (fate for fate in fates if fate.stayed)) < _area(skin, side, fates)

    def _subject(self, feature: Feature) -> str:
        return self.entries.subject(feature, feature.kind.capitalize())

    def _paired(self, old: Feature, new: Feature, strays: Sequence[Fate]) -> FeatureDiff:
        fates = [*self.after[new.name], *(fate for fate in self.before[old.name] if fate.new is None)]
        if new.kind == "faces":
            changes = list(self.loose.changes([fate for fate in (*fates, *strays) if not fate.stayed]))
            return self.entries.paired(new, old, changes, new.title, self.within)
        if all(fate.state == "same" for fate in fates):
            return self.entries.paired(new, old, [], self._subject(new), self.within)
        passive = all(fate.stayed for fate in fates)  # only the faces around it have changed
        if not self._comparable(old, new, fates):  # so the faces tell
            text = f"{type_words(old)} → {type_words(new)}"
            changes = [Change("operation", "kind", old.type, new.type, text, derived=passive)]
            changes += self.loose.briefly([fate for fate in fates if not fate.stayed])
            return self.entries.paired(new, old, changes, self._subject(new), self.within)
        changes = [replace(change, derived=passive) for change in self._sizes(old, new)]
        resized = bool(changes) and not passive
        if old.type != new.type:
            text = f"{type_words(old)} → {type_words(new)}"
            changes.append(Change("operation", "kind", old.type, new.type, text, derived=passive))
        shift = ZERO if passive or (resized and new.kind in _DRESSINGS) else self._shift(old, new, fates)
        if resized and new.kind != "hole" and not leading_size(new):  # its middle shifts as one side gives way
            growth = math.hypot(*(c.new - c.old for c in changes if c.unit == "mm" and is_number(c.new)))
            shift = shift if norm(shift) > growth / 2 + NEAR else ZERO
        if move := self._move(old, new, shift, fates):
            changes.append(move)
            if move.derived:  # as a blind hole gets deeper where the face that it is in rises
                changes = [replace(c, derived=c.derived or c.field == "depth") for c in changes]
        rest = [fate for fate in fates if not fate.stayed]
        if changes and not passive:
            rest = [] if old.type != new.type else self._uncovered(rest, resized or new.kind in _DRESSINGS, shift)
        changes += self.loose.briefly(rest)
        lead = leading_size(new)
        subject = new.kind.capitalize() if any(c.field == lead for c in changes) else self._subject(new)
        return self.entries.paired(new, old, changes, subject, self.within)

    def _comparable(self, old: Feature, new: Feature, fates: Sequence[Fate]) -> bool:
        """Whether their sizes mean the same. A slot's depth is not that of the passage that it was."""
        if old.type == new.type or not old.kind == new.kind == "hole":
            return old.kind == new.kind
        radii = old.value("diameter", 0.0) / 2, new.value("diameter", 0.0) / 2
        pairs = patch_pairs(self.old.skin, self.new.skin, fates)
        return any(math.dist(radii, (a.surface.radius, b.surface.radius)) < 10 * NEAR for a, b in pairs)

    def _uncovered(self, fates: Sequence[Fate], resized: bool, shift: Vector) -> list[Fate]:
        """The fates that a feature's new sizes and place do not account for."""
        lost = Counter(self.old.skin[fate.old or 0].kind for fate in fates if fate.new is None)
        gained = Counter(self.new.skin[fate.new or 0].kind for fate in fates if fate.old is None)

        def covered(fate: Fate) -> bool:
            if fate.old is None or fate.new is None:
                return lost == gained
            along = dot(fate.shift, sub(shift, fate.shift))  # 0 where the face took its share of the shift
            return resized or fate.turned or (fate.state == "moved" and abs(along) <= 10 * NEAR * norm(shift))

        return [fate for fate in fates if not covered(fate)]

    def _sizes(self, old: Feature, new: Feature) -> Iterator[Change]:
        lead = leading_size(new)
        for name in sorted({**new.parameters, **old.parameters}, key=lambda name: name != lead):
            a, b = old.parameters.get(name), new.parameters.get(name)
            if not (a and b) or b.computed or a.value == b.value:
                continue
            if not (is_number(a.value) and is_number(b.value)):
                text = f"{name} {self.phrases.words.change(a.value, b.value, b.unit)}"
                yield Change("parameter", name, a.value, b.value, text, b.unit)
            elif abs(a.value - b.value) >= (10 * NEAR if b.unit == "deg" else NEAR):
                text = self.phrases.resized(Size(name, a.value, b.value, b.unit))
                yield Change("parameter", name, a.value, b.value, text, b.unit)

    def _shift(self, old: Feature, new: Feature, fates: Sequence[Fate]) -> Vector:
        """How far a feature moved, less what only follows from a new size: a face that stayed holds it."""
        if all(f.state == "moved" and not f.turned and math.dist(f.shift, fates[0].shift) < NEAR for f in fates):
            whole = all(self.fit.old[f.old or 0].shifted_copy(self.new.skin[f.new or 0]) for f in fates)
            if whole or (new.kind in _DRESSINGS and along_an_axis(fates[0].shift)):  # a new end shifts its middle
                return fates[0].shift
        shift = sub(new.frame.position, self.fit.motion.place(old.frame.position))
        patches = [(self.new.skin[fate.new], fate) for fate in fates if fate.new is not None]
        if dot(self.fit.motion.turn(old.frame.turn(_UP)), new.frame.turn(_UP)) < 0:  # told from its other end
            was = [self.fit.old[fate.old] for fate in self.before[old.name] if fate.old is not None]
            shift = sub(joined([patch for patch, _ in patches]).centroid, joined(was).centroid)
        for patch, fate in patches:
            axis = patch.surface.axis
            if fate.stayed and patch.kind == "plane":
                shift = across(shift, axis)
            elif fate.stayed and patch.kind == "cylinder":
                shift = scale(axis, dot(shift, axis))
        if patches and all(
            p.kind == "cylinder" and parallel(p.surface.axis, patches[0][0].surface.axis) for p, _ in patches
        ):
            shift = across(shift, patches[0][0].surface.axis)
        return shift if norm(shift) > NEAR else ZERO

    def _move(self, old: Feature, new: Feature, shift: Vector, fates: Sequence[Fate]) -> Change | None:
        was = self.fit.motion.frame * old.frame
        turns = [fate for fate in fates if fate.turned]
        if not any(shift) and not turns:
            return None
        parts = [self.phrases.shifted(shift)] if any(shift) else []
        if turns:
            parts.append(self.phrases.turned(patch_pairs(self.fit.old, self.new.skin, turns)))
        own = {fate.new for fate in fates}
        around = [
            self.loose.by_new[at] for n in own if n is not None for at in self.new.skin[n].beside if at not in own
        ]
        if new.kind in _DRESSINGS:
            follows = any(fate.state in ("moved", "resized") and not fate.trimmed for fate in around)
        else:  # it rose with the face that it stands on
            flat = [f for f in around if f.new is not None and self.new.skin[f.new].kind == "plane" and any(f.shift)]
            follows = not turns and any(self._carries(fate, shift) for fate in flat)
        return Change("frame", "Placement", was.to_value(), new.frame.to_value(), " and ".join(parts), "mm", follows)

    def _carries(self, fate: Fate, shift: Vector) -> bool:
        axis = self.new.skin[fate.new or 0].surface.axis
        return norm(sub(scale(axis, dot(fate.shift, axis)), shift)) < 10 * NEAR

    def _outlines(self, faces: FeatureDiff) -> FeatureDiff:
        """Tell the differing faces themselves, where no feature explains them."""
        changes = list(self.loose.changes([fate for fate in self.fit.fates if fate.state != "same"]))
        feature = self.new.features[faces.name]
        return self.entries.paired(
            feature, self.old.features[self.back[faces.name]], changes, feature.title, self.within
        )

    def _body(self, moved: Change | None) -> FeatureDiff:
        old, new, words = self.old.body, self.new.body, self.phrases.words
        changes = []
        if moved:
            only = "only " if self.fit.same else ""
            changes.append(replace(moved, text=f"the whole part {only}{moved.text}"))
        if self.fit.motion.mirrored:
            changes.append(Change("operation", "mirrored", False, True, "the whole part is mirrored"))
        if not self.fit.same:
            if old.type != new.type:
                changes.append(Change("operation", "kind", old.type, new.type, f"{old.type} → {new.type}"))
            was, now = old.value("size"), new.value("size")
            if self.fit.motion.frame.axis_angle()[1] < 1e-4:
                for axis, a, b in zip("XYZ", was, now, strict=True):
                    if abs(a - b) > 0.01:  # the kernel's box around a curved face is about this rough
                        text = self.phrases.resized(Size(f"size along {axis}", a, b))
                        changes.append(Change("parameter", f"size[{'XYZ'.index(axis)}]", a, b, text, "mm", True))
            a, b = old.value("volume"), new.value("volume")
            if a and b and abs(a - b) > 1e-6 * a:
                text = f"volume {'+' if b > a else ''}{words.number(b - a, 'mm^3', 2)} ({(b - a) / a:+.2%})"
                changes.append(Change("parameter", "volume", a, b, text, "mm^3", True))
        return self.entries.paired(new, old, [*changes, *self.entries.renamed(old, new)], new.title, ())


def _area(skin: Sequence[Patch], side: str, fates: Iterable[Fate]) -> float:
    return sum(skin[getattr(fate, side)].area for fate in fates)

"""Two sets of bodies, face by face, each where its file has it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from partrev.diff.solids.motion import STILL, SkinFit, aligned, best_alignment, same_area
from partrev.diff.solids.nearby import by_place, by_size
from partrev.diff.solids.phrases import Phrases
from partrev.diff.solids.results import FaceAt, FaceChange
from partrev.diff.words import Words
from partrev.geometry.faces.vectors import NEAR, norm, sub
from partrev.geometry.skin import FREEFORM, Patch, joined
from partrev.model.frame import Frame

Skin = Sequence[Patch]


@dataclass(frozen=True)
class SkinComparison:
    """What became of each face, and the motion of the whole if it only moved."""

    faces: tuple[FaceChange, ...]
    motion: Frame | None
    differing: tuple[list[int], list[int]]  # the bodies of each side that the other does not have in that place


def compare_skins(old: Sequence[Skin], new: Sequence[Skin], unit: str = "mm") -> SkinComparison:
    """Compare two sets of skins. Whole bodies that stayed or only moved pair off; the rest pool their faces."""
    left, right = ({at: skin for at, skin in enumerate(side) if skin} for side in (old, new))
    groups: list[tuple[list[int], list[int], SkinFit]] = []
    pooled = _pooled(old, list(left))[0], _pooled(new, list(right))[0]
    if len(left) > 1 or len(right) > 1:
        order = list(right)
        wholes = [joined(right[at]) for at in order]
        for lookup, align in ((by_place(wholes), aligned), (by_size(wholes), best_alignment)):
            for a, skin in list(left.items()):
                whole = joined(skin)
                near = sorted(lookup.around(whole), key=lambda at: norm(sub(wholes[at].centroid, whole.centroid)))
                for b in (order[at] for at in near if order[at] in right and same_area(skin, right[order[at]])):
                    if (found := align(skin, right[b])).same and not found.motion.mirrored:
                        groups.append(([a], [b], found))
                        del left[a], right[b]
                        break
        pooled = _pooled(old, list(left))[0], _pooled(new, list(right))[0]
    if left or right:
        found = best_alignment(*pooled)
        groups.append((list(left), list(right), aligned(*pooled) if found.motion.mirrored else found))
    phrases = Phrases(Words(unit))
    faces = [face for a, b, found in groups for face in _changes(phrases, _pooled(old, a), _pooled(new, b), found)]
    differing = [(a, b) for a, b, found in groups if not (found.same and found.motion == STILL)]
    motion = groups[0][2].motion if groups else STILL
    as_one = motion != STILL and aligned(_pooled(old)[0], _pooled(new)[0], motion).same
    sides = [at for a, _ in differing for at in a], [at for _, b in differing for at in b]
    return SkinComparison(tuple(faces), motion.frame if as_one else None, sides)


Pool = tuple[list[Patch], list[tuple[FaceAt, ...]]]


def _pooled(skins: Sequence[Skin], bodies: Sequence[int] | None = None) -> Pool:
    patches: list[Patch] = []
    faces = []
    for body in range(len(skins)) if bodies is None else bodies:
        first = len(patches)
        patches += [replace(p, beside=tuple(first + at for at in p.beside)) if first else p for p in skins[body]]
        faces += [tuple((body, member) for member in patch.members) for patch in skins[body]]
    return patches, faces


def _changes(phrases: Phrases, old: Pool, new: Pool, found: SkinFit) -> Iterator[FaceChange]:
    for fate in found.fates:
        patch = old[0][fate.old or 0] if fate.new is None else new[0][fate.new]
        if found.motion != STILL and fate.stayed and fate.old is not None:
            was = old[0][fate.old].centroid
            fate = replace(fate, state="moved", trimmed=False, shift=sub(found.motion.place(was), was))
        yield FaceChange(
            fate.state,
            "freeform" if patch.kind == FREEFORM else patch.kind,
            () if fate.old is None else old[1][fate.old],
            () if fate.new is None else new[1][fate.new],
            f"{phrases.fate(fate, found.old, new[0])}, at {phrases.point(patch.centroid)}",
            fate.trimmed,
            fate.shift if norm(fate.shift) > NEAR else None,
            "" if fate.stayed else phrases.plainly(fate, found.old, new[0]),
        )

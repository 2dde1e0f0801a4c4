"""How a model holds a skin: each feature has its own patches, which name their neighbours by surface, not by number.

So a new face somewhere else leaves a feature's record as it was.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence

from partrev.geometry.faces.vectors import across, dot, forward
from partrev.geometry.skin import Patch, place_of, tidy
from partrev.model.feature import Feature, Parameter

FACES = "_Faces"
COLOURS = "_Colours"  # of a body whose faces differ in colour: the keys of the patches that have each
PAINT = "_Paint"  # of the same: all the faces of each colour, as one patch


def face_keys(skin: Sequence[Patch]) -> list[str]:
    """Give each patch a short key, made from its surface, that outlasts a change to its outline."""
    keys, seen = [""] * len(skin), Counter[str]()
    for at in sorted(range(len(skin)), key=lambda at: place_of(skin[at])):
        s = skin[at].surface
        place = [dot(s.origin, s.axis)] if s.kind == "plane" else across(s.origin, s.axis)
        numbers = [tidy(n, 2) for n in (*place, *forward(s.axis), s.radius)]
        key = hashlib.blake2b(repr((s.kind, numbers)).encode(), digest_size=3).hexdigest()
        keys[at] = f"{key}{seen[key] or ''}"
        seen[key] += 1
    return keys


def faces_parameter(skin: Sequence[Patch], keys: Sequence[str], own: Iterable[int]) -> Parameter:
    """Store the patches at the positions `own` as a feature's parameter."""
    rows = [[keys[at], " ".join(sorted(keys[n] for n in skin[at].beside)), *skin[at].to_value()] for at in own]
    return Parameter(sorted(rows), computed=True)


def skin_in(features: Iterable[Feature]) -> tuple[list[Patch], list[str]]:
    """Read back the patches that these features hold, and the name of each one's feature."""
    rows = [(feature.name, row) for feature in features for row in feature.value(FACES, ())]
    numbers = {row[0]: at for at, (_, row) in enumerate(rows)}
    skin = [Patch.from_value(row[2:], [numbers[key] for key in row[1].split() if key in numbers]) for _, row in rows]
    return skin, [name for name, _ in rows]

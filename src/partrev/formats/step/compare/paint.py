"""What became of the colours of a body's faces, such as a polarity mark."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from partrev.base.words import counted, some
from partrev.formats.step.compare.entries import Entries
from partrev.formats.step.compare.occurrences import ModelBody, OccurrencePair
from partrev.geometry.skin import EDGE, Patch
from partrev.geometry.skin_records import COLOURS, FACES, PAINT
from partrev.model.differences import COLOUR_FIELD, Cause, Change

_NEAR = 0.01  # mm
_SHARE = 1e-3  # of an area


def repainted(pair: OccurrencePair, entries: Entries) -> Iterator[Change]:
    """Yield a change for each colour that gave way to another, with the faces where it did."""
    old, new = pair.old.shape, pair.new.shape
    before, after, faces = _colours(old), _colours(new), defaultdict(set)
    for fate in pair.fit.fates:
        if fate.old is not None and fate.new is not None and new.skin[fate.new].kind != EDGE:
            faces[before[fate.old], after[fate.new]].add(fate.new)
    if len(faces) == 1 and not any(side.body.value(COLOURS) for side in (old, new)):
        steps = [(was, now, new.body.title, new.body.name) for was, now in faces]
    else:
        steps = [(*step, _subject(new, sorted(own), entries), new.owners[min(own)]) for step, own in faces.items()]
    steps = sorted(step for step in steps if step[0] != step[1])
    for was, now, subject, name in steps:
        yield recoloured(subject, name, was, now)
    for colour in () if steps else _shifted(pair):
        text = f"{new.body.title}: the colour {colour} covers another part of a face"
        yield Change("parameter", COLOUR_FIELD, colour, colour, text, cause=Cause(new.body.name))


def recoloured(subject: str, name: str, was: str, now: str) -> Change:
    """Make the change of a colour."""
    text = f"{subject}: colour {was or 'none'} → {now or 'none'}"
    return Change("parameter", COLOUR_FIELD, was or None, now or None, text, cause=Cause(name))


def _colours(shape: ModelBody) -> list[str]:
    """Those of each patch."""
    keys = [row[0] for feature in shape.features.values() for row in feature.value(FACES, ())]
    listed = {key: colour for colour, own in shape.body.value(COLOURS, {}).items() for key in own.split()}
    return [str(listed.get(key, shape.body.value("colour", ""))) for key in keys]


def _subject(shape: ModelBody, faces: list[int], entries: Entries) -> str:
    """As "Body, Hole Ø5 mm and +Z face at (…)". A feature is named where all of its faces are meant."""
    sizes, meant = Counter(shape.owners), Counter(shape.owners[at] for at in faces)
    whole = [name for name in meant if meant[name] == sizes[name] and shape.features[name].kind != "faces"]
    named = [entries.subject(shape.features[name], shape.features[name].kind.capitalize()) for name in whole]
    loose = [shape.skin[at] for at in faces if shape.owners[at] not in whole]
    named += [f"{entries.phrases.face(each)} at {entries.phrases.point(each.centroid)}" for each in loose]
    return f"{shape.body.title}, {some(named, 3) if len(named) <= 3 else counted(len(faces), 'face')}"


def _shifted(pair: OccurrencePair) -> list[str]:
    """The colours that lie elsewhere on an unchanged shape. A mark may be only a piece of a face."""
    before, after = (side.shape.body.value(PAINT, {}) for side in (pair.old, pair.new))
    colours = [colour for colour in after if colour and colour in before] if pair.fit.same else []
    motion = pair.fit.motion
    return [c for c in colours if not _alike(Patch.from_value(before[c]).carried(motion), Patch.from_value(after[c]))]


def _alike(old: Patch, new: Patch) -> bool:
    spreads = (math.dist(a, b) for a, b in zip(old.spread, new.spread, strict=True))
    in_place = math.dist(old.centroid, new.centroid) < _NEAR and max(spreads) < _NEAR * (2 * new.reach + _NEAR)
    return in_place and math.isclose(old.area, new.area, rel_tol=_SHARE)

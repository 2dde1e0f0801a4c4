"""Two large assemblies, of which only the parts whose records differ are read."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from pathlib import Path

from partrev.base.cache import Entry, code_version, digest_bytes
from partrev.base.words import counted
from partrev.formats.step.abridging import Parts
from partrev.formats.step.compare.models import compare_solid_models
from partrev.formats.step.compare.occurrences import OccurrenceMatcher, occurrences_in
from partrev.formats.step.read_ahead import read_ahead
from partrev.formats.step.record_index import MALFORMED
from partrev.formats.step.text import examine, not_read
from partrev.geometry.worker.caching import cached
from partrev.model.differences import PartDiff
from partrev.model.feature import Model, Parameter
from partrev.parts.opening import open_bytes
from partrev.parts.part_source import PartSource

LEAST_BYTES = 2_000_000  # a smaller file is read whole, so that all its features are listed
_LEAST_SHARE = 0.25  # of its records, to be worth leaving out


def compare_abridged(old: PartSource, new: PartSource) -> PartDiff | None:
    """Give the changes that the whole files would give. None where too little can be left out of them."""
    if min(len(old.data), len(new.data)) < LEAST_BYTES:
        return None
    question = ["abridged", code_version(Path(__file__).parents[1]), digest_bytes(old.data), digest_bytes(new.data)]
    entry = cached(question, lambda: _abridged(old, new))
    if not entry.blobs:
        return None
    keys, has_colours = entry.header
    readings = [source.reading for source in _opened(old, new, entry.blobs)]
    before, after = map(_coloured, (each.model for each in readings), has_colours)
    found = compare_solid_models(before, after, new.path)
    ours = set(map(not_read, keys))
    warnings = dict.fromkeys(line for reading in readings for line in reading.warnings if line not in ours)
    note = f"the features of {counted(len(keys), 'part')} with the same records in both files are not counted or listed"
    features = tuple(each for each in found.features if each.kind != "link")
    return replace(found, features=features, not_compared=(*warnings, *found.not_compared), notes=(*found.notes, note))


def _abridged(old: PartSource, new: PartSource) -> Entry:
    files = [examine(source.data, source.path) for source in (old, new)]
    if any(file.kind != "STEP" or file.files or b"NEXT_ASSEMBLY_USAGE" not in file.data for file in files):
        return Entry(None)
    try:
        sides = [Parts(file.data) for file in files]
    except MALFORMED:  # the kernel says what is wrong
        return Entry(None)
    keys = sides[0].keys & sides[1].keys
    while sides[1].share_of(keys) > _LEAST_SHARE:
        blobs = [side.without(keys) for side in sides]
        settled = _settled(*(source.reading.model for source in _opened(old, new, blobs)))
        if keys <= settled:
            return Entry([sorted(keys), [side.has_colours for side in sides]], blobs)
        keys &= settled
    return Entry(None)


def _opened(old: PartSource, new: PartSource, blobs: Collection[bytes]) -> list[PartSource]:
    sources = [
        open_bytes(each.path, partial(bytes, data), each.neighbour)
        for each, data in zip((old, new), blobs, strict=True)
    ]
    read_ahead(sources)
    return sources


def _settled(old: Model, new: Model) -> set[str]:
    """The parts whose every instance stayed, or only shifted. Of any other, only its shape tells what became of it.

    A pin that turns about its own axis has not moved, say, and one that is gone may have become another part.
    """
    sides = occurrences_in(old), occurrences_in(new)
    plain = {
        side
        for pair in OccurrenceMatcher(*sides).pairs()
        if pair.old.shape.body.label == pair.new.shape.body.label
        and pair.motion.axis_angle()[1] < 1e-7
        and [each.value("colour") for each in pair.old.path] == [each.value("colour") for each in pair.new.path]
        for side in (pair.old, pair.new)
    }
    unread = [each for side in sides for each in side if not each.shape.is_read]
    return {each.shape.body.label for each in unread} - {each.shape.body.label for each in unread if each not in plain}


def _coloured(model: Model, has_colours: bool) -> Model:
    """Whether a file has colours at all decides whether a part that gains some has changed."""
    paint = {"colour": Parameter("unread")} if has_colours else {}
    features = (replace(each, parameters=paint) if each.kind == "link" else each for each in model.features)
    return replace(model, features=tuple(features))

"""Edits to the feature types that a native part defines."""

from collections.abc import Iterator

from partrev.formats.native.reader import own_types
from partrev.model.differences import SOURCE_FIELD, Change
from partrev.parts.part_source import PartSource


def type_edits(old: PartSource, new: PartSource) -> Iterator[Change]:
    """Name each type that changed. No feature shows it where none uses the type, or all override the edited default."""
    before, after = (own_types(source.data, source.path) for source in (old, new))
    for name in {**before, **after}:
        if before.get(name) != after.get(name):
            verb = "removed" if name not in after else "added" if name not in before else "changed"
            yield Change("parameter", SOURCE_FIELD, None, None, f"source: {verb} type {name}")

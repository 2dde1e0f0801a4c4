"""A part, its settings and the files beside it, made ready for the evaluator."""

from collections.abc import Sequence
from functools import cache
from pathlib import PurePath

from partrev.base.errors import PartrevError
from partrev.base.words import shorten
from partrev.formats.step.text import kind_of
from partrev.geometry.document import Document
from partrev.geometry.results import Note
from partrev.parts import formats
from partrev.parts.documents import PLAIN_SOLID, Documents, plain_solid
from partrev.parts.part_source import PartSource

__all__ = ["PLAIN_SOLID", "document_of", "is_buildable"]


def is_buildable(path: str) -> bool:
    return bool(formats.of(path).rules) and formats.format_of(path) != "variables"


def document_of(source: PartSource, settings: Sequence[str]) -> tuple[Document, list[Note]]:
    """Also gives what the author should know of its values."""
    path = PurePath(source.path)
    if kind := kind_of(path.name):
        if settings:
            raise PartrevError(f"a {kind} file has no fields to set", "Build it without --set.", path=source.path)
        return plain_solid(path.name, source.data, source.path), []
    if not is_buildable(source.path):
        hint = "It builds .FCStd, .part.toml, .asm.toml, .scad, .csg, STEP, IGES and BREP files."
        raise PartrevError("not a kind of file that partrev builds", hint, path=source.path)
    # Files are read as what their endings say, so a link's name serves where the real one has another ending.
    own = source.real_name if formats.format_of(source.real_name) == formats.format_of(path.name) else path.name

    @cache
    def open_part(other: str) -> PartSource | None:
        return source if other == own else source.open_neighbour(other)

    def find(other: str) -> str | None:
        real = other if other == own else source.real(other)
        return real if formats.format_of(real) and open_part(real) else None

    documents, reading = Documents(find, open_part, source.neighbour, {own: settings}), source.reading
    try:
        document = documents.open(own)
    except PartrevError as error:
        raise error.about(source.path) from None
    assert document
    notes = [*map(Note, reading.warnings), *documents.notes[own]]
    for name, message in reading.failed.items():
        text = f"it had failed when the file was saved: {shorten(message, 200) or 'no cause is given'}"
        notes.append(Note(text, "Mend it, or delete it if nothing needs it.", name, "failed-as-saved"))
    for name in sorted(documents.missing):
        text = f"the document {name} is missing, so the values that come from it stand as they were saved"
        notes.append(Note(text, "Put it back in its place to follow it.", code="missing-document"))
    return document, notes

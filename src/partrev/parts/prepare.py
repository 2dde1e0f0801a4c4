"""A part, its settings and the files beside it, made ready for the evaluator."""

from collections.abc import Sequence
from functools import cache
from pathlib import PurePath

from partrev.base.errors import PartrevError
from partrev.base.words import shorten
from partrev.geometry.document import Document
from partrev.geometry.results import Note
from partrev.parts import formats
from partrev.parts.documents import Documents
from partrev.parts.format import Format
from partrev.parts.opening import open_neighbour
from partrev.parts.part_source import PartSource


def is_buildable(path: str) -> bool:
    """Tell whether the kernel builds solids from files of this kind."""
    return _builds(formats.of(path))


def _builds(plugin: Format) -> bool:
    return bool(plugin.rules) and plugin.holds in ("part", "assembly")


def document_of(source: PartSource, settings: Sequence[str]) -> tuple[Document, list[Note]]:
    """Make a part ready to build with these settings. Also give what the author should know of its values."""
    path = PurePath(source.path)
    if not is_buildable(source.path):
        *most, last = formats.spelt_endings(_builds)
        hint = f"It builds {', '.join(most)} and {last} files."
        raise PartrevError("not a kind of file that partrev builds", hint, path=source.path)
    # Files are read as what their endings say, so a link's name serves where the real one has another ending.
    own = source.real_name if formats.format_of(source.real_name) == formats.format_of(path.name) else path.name

    @cache
    def open_part(other: str) -> PartSource | None:
        return source if other == own else open_neighbour(source, other)

    def find(other: str) -> str | None:
        real = other if other == own else source.real(other)
        return real if formats.format_of(real) and open_part(real) else None

    documents = Documents(find, open_part, source.neighbour, {own: settings})
    try:
        document = documents.open(own)
    except PartrevError as error:
        if error.path == source.path:
            raise
        raise error.about(source.path) from None
    assert document
    reading = documents.started_from[own]
    notes = [*map(Note, reading.warnings), *documents.notes[own]]
    for name, message in reading.failed.items():
        text = f"it had failed when the file was saved: {shorten(message, 200) or 'no cause is given'}"
        notes.append(Note(text, "Mend it, or delete it if nothing needs it.", name, "failed-as-saved"))
    for name in sorted(documents.missing):
        text = f"the document {name} is missing, so the values that come from it stand as they were saved"
        notes.append(Note(text, "Put it back in its place to follow it.", code="missing-document"))
    return document, notes

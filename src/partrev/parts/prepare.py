"""A part, its settings and the files beside it, made ready for the evaluator."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import PurePath
from typing import NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.base.words import shorten
from partrev.geometry.document import Document
from partrev.geometry.results import Note
from partrev.parts import formats
from partrev.parts.documents import Documents
from partrev.parts.format import Format
from partrev.parts.members import Members
from partrev.parts.opening import open_neighbour
from partrev.parts.part_source import PartSource


def is_buildable(path: str) -> bool:
    """Tell whether the kernel builds solids from files of this kind."""
    return _builds(formats.of(path))


def _builds(plugin: Format) -> bool:
    return bool(plugin.rules) and plugin.holds in ("part", "assembly")


class Prepared(NamedTuple):
    """A part that is ready to build."""

    document: Document
    notes: list[Note]  # what the author should know of its values
    members: Members
    documents: Documents


def prepare(source: PartSource, settings: Sequence[str]) -> Prepared:
    """Make a part ready to build with these settings. One that begins with `FILE#` is for a file that the part uses."""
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

    by_file: dict[str, list[str]] = {own: []}
    for setting in settings:
        file, setting = _file_of(setting, source, find)
        by_file.setdefault(file or own, []).append(setting)
    documents = Documents(find, open_part, source.neighbour, by_file)
    document = _opened(documents, own, source.path)
    others = [file for file in by_file if file != own]
    if unused := sorted(set(others).difference(documents.used_by(own))) if others else None:
        hint = "Name a file that it links to, or that its formulas read."
        raise PartrevError(f"it does not use {unused[0]}, so that setting would change nothing", hint, path=source.path)
    for file in others:
        _opened(documents, file, str(path.parent / file))
    reading = documents.started_from[own]
    notes = [*map(Note, reading.warnings), *documents.notes[own]]
    for name, message in reading.failed.items():
        text = f"it had failed when the file was saved: {shorten(message, 200) or 'no cause is given'}"
        notes.append(Note(text, "Mend it, or delete it if nothing needs it.", name, "failed-as-saved"))
    for name in sorted(documents.missing):
        text = f"the document {name} is missing, so the values that come from it stand as they were saved"
        notes.append(Note(text, "Put it back in its place to follow it.", code="missing-document"))
    notes += (replace(note, feature=f"{file}#{note.feature}") for file in others for note in documents.notes[file])
    return Prepared(document, notes, documents.members(own, document.model), documents)


def _opened(documents: Documents, file: str, shown: str) -> Document:
    try:
        document = documents.open(file)
    except PartrevError as error:
        if error.path == shown:
            raise
        raise error.about(shown) from None
    assert document
    return document


def _file_of(setting: str, source: PartSource, find: Callable[[str], str | None]) -> tuple[str, str]:
    """Split `FILE#` off a setting. The file counts from the part's folder, or else from the current one."""
    target = setting.partition("=")[0]
    if "#" not in target.partition("<<")[0]:
        return "", setting
    written = target.partition("<<")[0].rpartition("#")[0]
    name = written.strip().replace("\\", "/")
    places = [beside("", name)]
    with suppress(ValueError):  # they lie on two drives
        places.append(PurePath(os.path.relpath(name or ".", os.path.dirname(source.path) or ".")).as_posix())
    endings = ("", *formats.spelt_endings(lambda each: each.takes_settings_in))
    if found := next(filter(None, (find(place + ending) for ending in endings for place in places)), None):
        if not formats.of(found).takes_settings_in:
            raise PartrevError("it has no fields to set", "Use --set on a part or a file of values.", path=name)
        return found, setting[len(written) + 1 :]
    if formats.format_of(name):
        raise PartrevError("no such file", f"Give its path from the folder of {source.path}.", path=name)
    return "", setting  # a label may hold that sign

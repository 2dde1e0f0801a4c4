"""A part, its settings and the files beside it, made ready for the evaluator."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from partrev import formats
from partrev.api.parts import PartSource
from partrev.formats.freecad.defaults import choices_of
from partrev.formats.step.text import examine, kind_of
from partrev.geometry.document import Document
from partrev.geometry.results import Note
from partrev.model.errors import PartrevError
from partrev.model.expressions import recompute
from partrev.model.feature import Feature, Model
from partrev.model.paths import beside

PLAIN_SOLID = "partrev.geometry.imported"  # the format of a file that has no history


def is_buildable(path: str) -> bool:
    return formats.format_of(path) not in (None, "variables")


def document_of(source: PartSource, settings: Sequence[str]) -> tuple[Document, list[Note]]:
    """Also gives what the author should know of its values."""
    path = PurePath(source.path)
    if kind := kind_of(path.name):
        if settings:
            raise PartrevError(f"{source.path}: a {kind} file has no fields to set", "Build it without --set.")
        return _plain_solid(path.name, source.data, source.path), []
    if not is_buildable(source.path):
        hint = "It builds .FCStd, .part.toml, .asm.toml, STEP, IGES and BREP files."
        raise PartrevError(f"{source.path}: not a kind of file that partrev builds", hint)
    folder, reading = _Folder(source), source.reading
    try:
        document, notes = folder.open(path.name, reading, settings)
    except PartrevError as error:
        raise PartrevError(f"{source.path}: {error.message}", error.hint) from None
    for name in sorted(folder.missing):
        text = f"the document {name} is missing, so the values that come from it stand as they were saved"
        notes.append(Note(text, "Put it back in its place to follow it.", code="missing-document"))
    return document, [*map(Note, reading.warnings), *notes]


def _plain_solid(path: str, data: bytes, shown: str) -> Document:
    """One import: building it needs none of its recognised features."""
    text, name = examine(data, shown), PurePath(path).stem
    return Document(PLAIN_SOLID, Model((Feature(name, "import", text.kind),)), {name: text.data}, path=path)


class _Folder:
    """The documents that a part links to, by their paths from its folder. Each is read once."""

    def __init__(self, source: PartSource) -> None:
        self.missing: set[str] = set()  # documents that expressions name
        self._source = source
        self._readings: dict[str, formats.Reading | None] = {}
        self._documents: dict[str, Document | None] = {}

    def open(self, path: str, reading: formats.Reading, settings: Sequence[str] = ()) -> tuple[Document, list[Note]]:
        """With its settings applied, and its expressions worked out again."""
        self._readings[path], self._documents[path] = reading, None  # for a link that leads back here meanwhile
        saved = reading.model
        result = recompute(
            saved, settings, lambda name: self._named(path, saved, name), choices=choices_of, measure=_measure
        )
        problems: dict[str, Note] = {}
        notes = [Note(text) for text in result.notes]
        for name, kept in result.kept.items():
            for each in kept:
                if each.stale:
                    text = f"the edit reaches a value that partrev cannot work out again: {each.message}"
                    problems.setdefault(name, Note(text, "Set that value too, or make this edit in its CAD program."))
        for name, found in result.problems.items():
            problems[name] = Note(found[0].message, found[0].hint)
            notes += [Note(problem.message, problem.hint, name, "expression") for problem in found]
        original = saved if settings or result.model != saved else None
        kind = formats.format_of(path) or ""
        read = self._source.neighbour
        document = Document(kind, result.model, reading.shapes, original, problems, path, read, self._document)
        self._documents[path] = document
        return document, notes

    def _document(self, path: str) -> Document | None:
        if path not in self._documents and kind_of(path):
            data = self._source.neighbour(path)
            self._documents[path] = None if data is None else _plain_solid(path, data, path)
        if path not in self._documents:
            reading = self._reading(path)
            return self.open(path, reading)[0] if reading else None
        return self._documents[path]

    def _reading(self, path: str) -> formats.Reading | None:
        if path not in self._readings:
            data = self._source.neighbour(path) if formats.format_of(path) else None
            shown = str(PurePath(self._source.path).parent / path)
            self._readings[path] = formats.read(data, shown, lambda name: self._beside(path, name)) if data else None
        return self._readings[path]

    def _beside(self, path: str, name: str) -> bytes | None:
        return self._source.neighbour(beside(path, name))

    def _named(self, path: str, model: Model, name: str) -> Model | None:
        """The document that an expression calls `name`, with its own expressions worked out."""
        for candidate in _files_called(name, model):
            other = beside(path, candidate)
            if reading := self._reading(other):
                document = self._document(other)
                return document.model if document else reading.model
        self.missing.add(name)
        return None


def _measure(*arguments: Any) -> Any:
    from partrev.geometry.solver import measure  # slow to load, and seldom needed

    return measure(*arguments)


def _files_called(name: str, model: Model) -> list[str]:
    """Where that document may be. FreeCAD names one after its file, with "_" for whatever a name cannot hold."""

    def plain(text: str) -> str:
        return "".join(letter if letter.isalnum() else "_" for letter in text)

    linked = {link.file for feature in model.features for link in feature.links()}
    paths = sorted(file.replace("\\", "/") for file in linked.union(model.properties.get("links", ())))
    matching = [path for path in paths if plain(PurePath(path).stem) == plain(name)]
    return matching or [f"{'../' * level}{name}.{ending}" for level in range(6) for ending in ("FCStd", "fcstd")]

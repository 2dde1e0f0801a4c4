"""Parts with their expressions worked out against each other. Each is read once, and each is worked out once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.formats.freecad.builders.revalued import revalued
from partrev.formats.freecad.builders.variants import split_variant, variant_settings
from partrev.formats.freecad.defaults import choices_of
from partrev.formats.freecad.reactions import reactions_of
from partrev.formats.freecad.references import document_called
from partrev.formats.step.text import examine, kind_of
from partrev.geometry.document import Document
from partrev.geometry.results import Note
from partrev.model.expressions import Recomputed, recompute
from partrev.model.feature import Feature, Model
from partrev.parts import formats
from partrev.parts.members import Members
from partrev.parts.part_source import PartSource

PLAIN_SOLID = "partrev.geometry.imported"  # the format of a file that has no history


class Documents:
    """Opens parts as documents for the evaluator. All paths count from one folder.

    `find` gives a file's one true path, or None where there is none; `open_part` and `read` take such a path.
    `settings` are edits, by path.
    """

    def __init__(
        self,
        find: Callable[[str], str | None],
        open_part: Callable[[str], PartSource | None],
        read: Callable[[str], bytes | None],
        settings: Mapping[str, Sequence[str]],
    ) -> None:
        self.missing: set[str] = set()  # documents that expressions name
        self.circular: set[str] = set()  # those that read a document which was waiting for them
        self.results: dict[str, Recomputed] = {}
        self.notes: dict[str, list[Note]] = {}  # what the author should know of a document's values
        self.settings = settings
        self._find, self._part, self._read = find, open_part, read
        self._readings: dict[str, formats.Reading | None] = {}
        self._documents: dict[str, Document | None] = {}

    def open(self, path: str) -> Document | None:
        """With its settings applied. None where there is no such part."""
        file = split_variant(path)[0]
        found = self._find(file)
        if found is None:
            return None
        path = found + path.removeprefix(file)
        if path not in self._documents and kind_of(found):
            source = self._part(found)
            self._documents[path] = source and plain_solid(path, source.data, source.path)
        elif path not in self._documents and (reading := self.reading(found)):
            self._documents[path] = None  # for a link that leads back here meanwhile
            try:
                varied = variant_settings(path, reading.model)
                document = self._worked_out(path, found, reading, [*self.settings.get(found, ()), *varied])
            finally:
                del self._documents[path]
            self._documents[path] = document
        return self._documents.get(path)

    def reading(self, path: str) -> formats.Reading | None:
        """Give a part as it was saved. None where there is no such part."""
        if path not in self._readings:
            source = self._part(path) if formats.format_of(path) else None
            self._readings[path] = source and source.reading
        return self._readings[path]

    def _worked_out(self, path: str, file: str, reading: formats.Reading, settings: Sequence[str]) -> Document:
        if settings and formats.format_of(file) == "openscad" and (source := self._part(file)):
            data = formats.of(file).with_settings(source.data, source.path, source.neighbour, settings).data
            reading, settings = formats.read(data, source.path, source.neighbour), ()
        saved = reading.model

        def work_out(settings: Sequence[str]) -> Recomputed:
            return recompute(saved, settings, None, choices_of, _measure, _Others(self, file, saved), reactions_of)

        result = work_out(settings)
        problems: dict[str, Note] = {}
        notes = [Note(text) for text in result.notes]
        for name, kept in result.kept.items():
            for each in kept:
                if each.stale:
                    text = f"the edit reaches a value that partrev cannot work out again: {each.message}"
                    hint = "Set that value too, or make this edit in its CAD program."
                    problems.setdefault(name, Note(text, hint))
            if unchecked := [each.message for each in kept if each.unchecked and not each.stale]:
                text = f"a saved value stands, though it rests on another file that may have changed: {unchecked[0]}"
                notes.append(Note(text, "Recompute and save this file in FreeCAD to be sure.", name, "unchecked"))
        for name, found in result.problems.items():
            problems[name] = Note(found[0].message, found[0].hint)
            notes += [Note(problem.message, problem.hint, name, "expression") for problem in found]
        self.results[path], self.notes[path] = result, notes
        original = saved if settings or result.model != saved else None
        kind = formats.format_of(file) or ""
        document = Document(kind, result.model, reading.shapes, original, problems, path, self._read, self.open)
        if kind != "freecad" or original is None or path != file:
            return document
        plain = work_out(()).model if settings else result.model
        notes_by_name = revalued(saved, plain, reading.touched)
        # A setting that takes a formula's place leaves nothing to doubt.
        return replace(
            document, revalued={name: note for name, note in notes_by_name.items() if result.model[name].expressions}
        )

    def model_for(self, asker: str, path: str | None, name: str) -> Model | None:
        """The model at `path`, with its own expressions worked out. `name` is what the file `asker` calls it."""
        reading = self.reading(path) if path else None
        if path is None or reading is None:
            self.missing.add(name)
            return None
        document = self.open(path)
        if document is None:
            self.circular.add(asker)
        return document.model if document else reading.model

    def members(self, path: str, model: Model) -> Members:
        """Give the members of this model of the file at `path`."""
        return formats.of(path).members(model, path, self._follow)

    def _follow(self, path: str, file: str) -> tuple[str, Model] | None:
        found = self.linked(path, file) if file else path
        try:
            reading = self.reading(found) if found and formats.of(found).has_members else None
        except PartrevError:
            return None
        return (found, reading.model) if found and reading else None

    def linked(self, path: str, file: str) -> str | None:
        """The file that a link in the one at `path` leads to."""
        return self._find(beside(path, file))

    def called(self, path: str, model: Model, name: str) -> str | None:
        """The file that the expressions of this model call `name`."""

        def label_of(file: str) -> str:
            reading = self.reading(file)
            return reading.model.properties.get("label", "") if reading else ""

        return document_called(name, path, linked_files(model), self._find, label_of)


class _Others:
    """What the expressions of one file read of others, and those others in their turn."""

    def __init__(self, documents: Documents, path: str, model: Model) -> None:
        self._documents, self._path = documents, path
        self._paths = {id(model): path}  # `documents` keeps each of these models alive

    def named(self, model: Model, name: str) -> Model | None:
        return self._model(self._documents.called(self._paths[id(model)], model, name), name)

    def linked(self, model: Model, file: str) -> Model | None:
        return self._model(self._documents.linked(self._paths[id(model)], file), PureWindowsPath(file).stem)

    def has_new_values(self, model: Model) -> bool:
        reading = self._documents.reading(self._paths[id(model)])
        saved = reading.model.by_name if reading else {}
        return any(each.kind != "spreadsheet" and each != saved.get(each.name) for each in model.features)

    def _model(self, path: str | None, name: str) -> Model | None:
        model = self._documents.model_for(self._path, path, name)
        if model and path:
            self._paths[id(model)] = path
        return model


def plain_solid(path: str, data: bytes, shown: str) -> Document:
    """One import: building it needs none of its recognised features."""
    text, name = examine(data, shown), PurePosixPath(path).stem
    return Document(PLAIN_SOLID, Model((Feature(name, "import", text.kind),)), {name: text.data}, path=path)


def linked_files(model: Model) -> list[str]:
    linked = {link.file for feature in model.features for link in feature.links() if link.file}
    return sorted({file.replace("\\", "/") for file in linked.union(model.properties.get("links", ()))})


def _measure(*arguments: Any) -> Any:
    from partrev.geometry.solver import measure  # slow to load, and seldom needed

    return measure(*arguments)

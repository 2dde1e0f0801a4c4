"""Parts with their expressions worked out against each other. Each is read once, and each is worked out once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import PureWindowsPath

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.geometry.document import VARIANT_MARK, Document
from partrev.geometry.errors import BEYOND_PARTREV
from partrev.geometry.results import Note
from partrev.model.expressions import Recomputed
from partrev.model.feature import Model
from partrev.parts import formats
from partrev.parts.members import Members
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Reading
from partrev.parts.references import FileReference, Surroundings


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
        self.started_from: dict[str, Reading] = {}  # what each document was made of
        self.settings = settings
        self.expected: Sequence[str] = ()  # the parts that are going to be built, for an engine to do in one run
        self._find, self._part, self._read = find, cache(open_part), read
        self._documents: dict[str, Document | None] = {}
        self._read_by: dict[str, set[str]] = defaultdict(set)  # the files that each file's formulas read

    def open(self, path: str) -> Document | None:
        """Give a part, or a variant of one, with its settings applied. None where there is no such part."""
        file, mark, variant = path.partition(VARIANT_MARK)
        found = self._find(file)
        if found is None or not formats.format_of(found):
            return None
        path = found + mark + variant
        if path not in self._documents and (source := self._part(found)):
            self._documents[path] = None  # for a link that leads back here meanwhile
            try:
                reading, settings = formats.of(found).read_to_build(source, self.settings.get(found, ()), variant)
                document = self._recomputed(path, found, reading, settings)
            finally:
                del self._documents[path]
            self._documents[path], self.started_from[path] = document, reading
        return self._documents.get(path)

    def reading(self, path: str) -> Reading | None:
        """Give a part as it was saved. None where there is no such part."""
        source = self.source(path)
        return None if source is None else source.reading

    def source(self, path: str) -> PartSource | None:
        """Give a part's file, which is read at most once. None where there is no such part."""
        return self._part(path) if formats.format_of(path) else None

    def files_for(self, path: str) -> dict[str, bytes]:
        """Give the bytes of a part and of all that it uses, with their settings written into them."""
        return {each: self.edited(each) for each in self.used_by(path)}

    def edited(self, path: str) -> bytes:
        """Give the bytes of one part, with its settings written into them."""
        source, settings = self._part(path), self.settings.get(path)
        assert source
        return (
            formats.of(path).with_settings(source.data, path, source.neighbour, settings).data
            if settings
            else source.data
        )

    def used_by(self, path: str) -> list[str]:
        """List a part, and the parts that it links to or reads values from, at any depth."""
        found = [path]
        for file in found:
            document = None
            with suppress(PartrevError):  # the build names it, if it needs it
                document = self.open(file)
            links = (link.file for each in (document.model.features if document else ()) for link in each.links())
            used = {self.linked(file, link) for link in set(links) if link} | self._read_by[file]
            found += sorted(each for each in used if each and each not in found and formats.format_of(each))
        return found

    def _recomputed(self, path: str, file: str, reading: Reading, settings: Sequence[str]) -> Document:
        plugin, saved = formats.of(file), reading.model

        def recompute(settings: Sequence[str]) -> Recomputed:
            return plugin.recompute(saved, settings, _Others(self, file, saved))

        result = self.results[path] = recompute(settings)
        problems, self.notes[path] = _problems_and_notes(result, plugin.dialect.program)
        original = saved if settings or result.model != saved else None
        document = Document(plugin.rules, result.model, reading.shapes, original, problems, path, self._read, self.open)
        if original is None or path != file:
            return document
        doubts = plugin.doubts(reading, lambda: recompute(()).model if settings else result.model)
        # A setting that takes a formula's place leaves nothing to doubt.
        return replace(document, revalued={name: doubts[name] for name in doubts if result.model[name].expressions})

    def model_for(self, asker: str, path: str | None, name: str) -> Model | None:
        """Give the recomputed model at `path`, which the formulas of the file `asker` call `name`."""
        reading = self.reading(path) if path else None
        if path is None or reading is None:
            self.missing.add(name)
            return None
        self._read_by[asker].add(path)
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
        """Find the file that a link in the one at `path` leads to."""
        return self._find(beside(path, file))

    def called(self, path: str, model: Model, name: str) -> str | None:
        """Find the file that the formulas of this model call `name`."""

        def label_of(file: str) -> str:
            reading = self.reading(file)
            return reading.model.properties.get("label", "") if reading else ""

        linked = {link.file for feature in model.features for link in feature.links() if link.file}
        candidates = {file.replace("\\", "/") for file in linked.union(model.properties.get("links", ()))}
        reference = FileReference("expression", name, lookup="document", candidates=tuple(sorted(candidates)))
        location = formats.of(path).locate(reference, path, Surroundings((), self._find, label_of))
        return location.found if location else None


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


def _problems_and_notes(result: Recomputed, program: str) -> tuple[dict[str, Note], list[Note]]:
    """Give why each feature with a bad value must fail, and what the author should know besides."""
    problems: dict[str, Note] = {}
    notes = [Note(text) for text in result.notes]
    for name, kept in result.kept.items():
        if stale := [each.message for each in kept if each.stale]:
            text = f"the edit reaches a value that partrev cannot work out again: {stale[0]}"
            problems[name] = Note(
                text, "Set that value too, or make this edit in its CAD program.", code=BEYOND_PARTREV
            )
        if unchecked := [each.message for each in kept if each.unchecked and not each.stale]:
            text = f"a saved value stands, though it rests on another file that may have changed: {unchecked[0]}"
            notes.append(Note(text, f"Recompute and save this file in {program} to be sure.", name, "unchecked"))
    for name, found in result.problems.items():
        problems[name] = Note(found[0].message, found[0].hint, code=BEYOND_PARTREV if found[0].unknowable else "")
        notes += [Note(problem.message, problem.hint, name, "expression") for problem in found]
    return problems, notes

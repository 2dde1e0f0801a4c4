"""Builds a document in our kernel, and turns to the user's own CAD program for what that cannot rebuild."""

from collections.abc import Mapping
from dataclasses import replace

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.base.words import some
from partrev.geometry.document import Document
from partrev.geometry.results import BuildOutcome, Note
from partrev.geometry.worker import supervisor
from partrev.geometry.worker.messages import Request
from partrev.parts import formats
from partrev.parts.documents import Documents
from partrev.parts.engine import Resaved
from partrev.parts.opening import open_bytes
from partrev.parts.part_source import PartSource

BY_ENGINE, NO_ENGINE = "engine", "no-engine"  # the codes of the notes that say how that went


def rebuild(
    documents: Documents, document: Document, request: Request, progress: supervisor.Progress = lambda _: None
) -> BuildOutcome:
    """Build one of these documents. Where an engine was asked, a note says so, or says why it gave no answer."""
    outcome = supervisor.run(document, request, progress)
    may_be_stale = bool(outcome.stored and document.saved_among)  # the files that it uses have changed since
    if not may_be_stale and not any(note.fails and note.is_beyond_partrev for note in outcome.notes):
        return outcome
    try:
        paths = documents.used_by(document.path)
        engine = next(filter(None, (plugin.engine() for plugin in dict.fromkeys(map(formats.of, paths)))), None)
        if engine is None:
            return outcome
        resaved = engine.recompute(documents.files_for(document.path))
    except PartrevError as error:
        outcome.notes.insert(0, Note(error.message, error.hint, code=NO_ENGINE))
        return outcome
    fresh = _ResavedDocuments(documents, resaved).open(document.path)
    assert fresh
    model = replace(fresh.model, properties=document.model.properties)  # they may ask for more outputs
    return _credited(supervisor.run(replace(fresh, model=model), request, progress), document, resaved)


def _credited(outcome: BuildOutcome, document: Document, resaved: Mapping[str, Resaved]) -> BuildOutcome:
    """A shape that was saved a moment ago is the engine's work."""
    by, titles = next(iter(resaved.values())).by, []
    for name in list(outcome.stored):
        path, _, feature = name.rpartition("#")
        file = resaved.get(path or document.path)
        if file and feature not in file.skipped:
            del outcome.stored[name]
            outcome.evaluated[name] = f"by {by}"
            titles.append(document.model[name].title if name in document.model.by_name else name)
    outcome.notes.append(Note(f"{by} rebuilt {some(titles) or 'it'} in a copy", code=BY_ENGINE))
    return outcome


class _ResavedDocuments(Documents):
    """The documents, with those that an engine has saved in the places of their originals."""

    def __init__(self, originals: Documents, resaved: Mapping[str, Resaved]) -> None:
        settings = {path: each for path, each in originals.settings.items() if path not in resaved}
        super().__init__(originals._find, self._part_at, originals._read, settings)
        self._originals, self._resaved = originals, resaved

    def open(self, path: str) -> Document | None:
        document = super().open(path)
        if document is None or document.path not in self._resaved:
            return document
        return replace(document, problems={**document.problems, **self._problems(document.path)})

    def _part_at(self, path: str) -> PartSource | None:
        if path not in self._resaved:
            return self._originals._part(path)
        return open_bytes(path, lambda: self._resaved[path].data, lambda name: self._read(beside(path, name)))

    def _problems(self, path: str) -> dict[str, Note]:
        file, edited, saved = self._resaved[path], self._originals.open(path), self._originals.reading(path)
        assert edited
        assert saved
        problems = {name: Note(f"{file.by} fails it: {why}") for name, why in file.failed.items()}
        for name in formats.of(path).outdated(edited.model, saved) & file.skipped.keys():
            text = f"neither partrev nor {file.by} can rebuild it, for want of the add-on {file.skipped[name]}"
            problems[name] = Note(text, "Install that add-on.")
        return problems

"""Builds a document in our kernel, and turns to the user's own CAD program for what that cannot rebuild."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.base.words import some
from partrev.geometry.document import Document
from partrev.geometry.results import BuildOutcome, Note
from partrev.geometry.worker import supervisor
from partrev.geometry.worker.messages import Request
from partrev.parts import formats
from partrev.parts.consent import may_run_engine
from partrev.parts.documents import Documents
from partrev.parts.engine import EngineError, Resaved
from partrev.parts.engine_results import resaved_by
from partrev.parts.opening import open_bytes
from partrev.parts.part_source import PartSource

BY_ENGINE, NO_ENGINE = "engine", "no-engine"  # the codes of the notes that say how that went
_MOST_ROUNDS = 8


def rebuild(
    documents: Documents, document: Document, request: Request, progress: supervisor.Progress = lambda _: None
) -> BuildOutcome:
    """Build one of these documents. Where an engine was asked, a note says so, or says why it gave no answer."""
    outcome = supervisor.run(document, request, progress)
    may_be_stale = bool(outcome.stored and document.saved_among)  # the files that it uses have changed since
    is_wanted = may_be_stale or any(note.fails and note.is_beyond_partrev for note in outcome.notes)
    if not (is_wanted and may_run_engine()):
        return outcome
    try:
        paths = documents.used_by(document.path)
        engine = next(filter(None, (plugin.engine() for plugin in dict.fromkeys(map(formats.of, paths)))), None)
        if engine is None:
            return _with_hint(outcome, formats.of(document.path).engine_hint)
        resaved = resaved_by(engine, documents, document.path)
        _require_add_ons(documents, resaved)
    except PartrevError as error:
        outcome.notes.insert(0, Note(error.message, error.hint, code=NO_ENGINE))
        return outcome
    copies = _ResavedDocuments(documents, resaved)
    for _ in range(_MOST_ROUNDS):
        fresh = copies.open(document.path)
        assert fresh
        model = replace(fresh.model, properties=document.model.properties)  # they may ask for more outputs
        outcome = supervisor.run(replace(fresh, model=model), request, progress)
        # Where our solid is not the one that the engine has just made, its own is the answer.
        if not copies.take(document.path, [note.feature for note in outcome.notes if note.code == "differs"]):
            break
    return _credited(outcome, document, resaved)


def _require_add_ons(documents: Documents, resaved: Mapping[str, Resaved]) -> None:
    """An object that the engine has passed over keeps a stale shape, and all that it made from that is wrong too."""
    for path, file in resaved.items():
        edited, saved = documents.open(path), documents.reading(path)
        outdated = formats.of(path).outdated(edited.model, saved) if file.skipped and edited and saved else set()
        if name := min(outdated & file.skipped.keys(), default=""):
            text = f"{file.by} cannot rebuild {name} of {path} either, for want of the add-on {file.skipped[name]}"
            raise EngineError(text, "Install that add-on.")


def _with_hint(outcome: BuildOutcome, hint: str) -> BuildOutcome:
    """Tell a user who has named no engine that one would help."""
    helped = (
        replace(n, hint=f"{n.hint} {hint}".strip()) if n.fails and n.is_beyond_partrev else n for n in outcome.notes
    )
    return replace(outcome, notes=list(helped))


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
        self._taken: set[tuple[str, str]] = set()

    def take(self, root: str, names: Sequence[str]) -> bool:
        """Use the saved shapes of these features, each "name" or "path#name". False if all are in use already."""
        new = {(path or root, name) for path, _, name in (each.rpartition("#") for each in names)} - self._taken
        self._taken |= new
        return bool(new)

    def open(self, path: str) -> Document | None:
        document = super().open(path)
        if document is None or document.path not in self._resaved:
            return document
        taken = frozenset(name for file, name in self._taken if file == document.path)
        file = self._resaved[document.path]
        failed = {name: Note(f"{file.by} fails it: {why}") for name, why in file.failed.items()}
        return replace(document, problems={**document.problems, **failed}, taken=taken)

    def _part_at(self, path: str) -> PartSource | None:
        if path not in self._resaved:
            return self._originals._part(path)
        return open_bytes(path, lambda: self._resaved[path].data, lambda name: self._read(beside(path, name)))

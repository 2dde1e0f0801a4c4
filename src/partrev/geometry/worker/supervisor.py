"""Runs a build in a worker, under a time limit for each feature. A build that was done before needs no worker."""

import contextlib
import time
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import asdict, replace
from typing import Any, TypeAlias

from partrev.base.cache import Cache, Entry, digest, digest_bytes, engine_version
from partrev.base.errors import PartrevError
from partrev.geometry.document import Document, Task, document_digest
from partrev.geometry.errors import BuildError
from partrev.geometry.results import Body, BuildOutcome, Note, Solid
from partrev.geometry.worker import process
from partrev.geometry.worker.messages import DEFAULT_TIMEOUT, Request
from partrev.model.frame import Frame

# Called several times a second with the name of the feature at hand, if any.
Progress: TypeAlias = Callable[[str], None]

# Set by whoever runs builds side by side: each then keeps to one core.
side_by_side: ContextVar[bool] = ContextVar("side_by_side", default=False)

_TICK = 0.2


class _Files:
    """Answers the worker's questions, and keeps the hash of each answer."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.read: dict[tuple[str, ...], str] = {}

    def answer(self, kind: str, path: str, name: str = "") -> bytes | Document | None:
        root = self._document
        self.read[kind, path, name] = "unreadable"  # unless an answer comes
        found: bytes | Document | None
        if kind == "file":
            found = root.read_file(path)
        else:
            found = root if path == root.path else root.open_document(path)
            found = found and (found.shapes.get(name) if kind == "saved" else found.detached())
        hashed = document_digest(found) if isinstance(found, Document) else "" if found is None else digest_bytes(found)
        self.read[kind, path, name] = hashed
        return found

    def unchanged(self, read: list[Any]) -> bool:
        for question, earlier in read:
            with contextlib.suppress(PartrevError):
                self.answer(*question)
            if self.read[tuple(question)] != earlier:
                return False
        return True


def run(document: Document, request: Request, progress: Progress = lambda _: None) -> BuildOutcome:
    """Build a document in a worker, or recall the outcome if neither it nor anything that it read has changed."""
    cache = Cache(request.cache, request.cache_limit)
    asked = (request.until, request.bodies)
    key = digest(engine_version(), "outcome", document_digest(document), asked) if request.cache else ""
    entry = None if request.export else cache.get(key)
    if entry and _Files(document).unchanged(entry.header["read"]):
        return _recalled(entry.header, entry.blobs)
    files = _Files(document)
    outcome = _supervised(document, replace(request, alone=not side_by_side.get()), files, progress)
    if not any(note.fails for note in outcome.notes):
        kept = {word: value for word, value in asdict(outcome).items() if word in ("solids", "stored", "notes")}
        kept |= {"reused": [*outcome.evaluated, *outcome.reused], "read": [*files.read.items()]}
        kept["places"] = {name: place.to_value() for name, place in outcome.places.items()}
        cache.put(key, Entry(kept, [body.data for body in outcome.bodies]))
        cache.keep_within_limit()
    outcome.healed += cache.healed
    outcome.unwritable = outcome.unwritable or cache.unwritable
    return outcome


def _recalled(kept: dict[str, Any], shapes: Sequence[bytes]) -> BuildOutcome:
    solids, notes = [Solid.from_json(solid) for solid in kept["solids"]], [Note(**note) for note in kept["notes"]]
    bodies = [Body(solid.name, solid.label, data) for solid, data in zip(solids, shapes, strict=False)]
    places = {name: Frame.from_value(place) for name, place in kept["places"].items()}
    return BuildOutcome(solids, reused=kept["reused"], stored=kept["stored"], notes=notes, bodies=bodies, places=places)


def _supervised(document: Document, request: Request, files: _Files, progress: Progress) -> BuildOutcome:
    """After a hang or crash, start again with that task marked as failed. What was finished is in the cache."""
    while True:
        worker = process.take()
        try:
            worker.send(document.detached(), request)
            task, ending = _watch(worker, request.timeout, files, progress)
        except BaseException:
            worker.end()
            raise
        if isinstance(ending, BuildOutcome):
            process.give_back(worker)
            return ending
        worker.end()
        if task is None:
            raise PartrevError(ending.text, "Run it again with PARTREV_DEBUG=1 to see what the kernel says.")
        if task[2] == "batch":  # one by one, the feature at fault will show
            request = replace(request, plain=True)
        else:
            request = replace(request, fatal={**request.fatal, task: ending})


def _watch(
    worker: process.Worker, timeout: float, files: _Files, progress: Progress
) -> tuple[Task | None, BuildOutcome | Note]:
    task, spent = None, 0.0
    while True:
        limit = timeout if task else max(timeout, DEFAULT_TIMEOUT)
        if spent >= limit:
            return task, Note(f"the kernel was stopped after {limit:g} s", "Simplify it, or raise --timeout.")
        progress(task[1] if task else "")
        since = time.monotonic()
        message = worker.next(min(_TICK, limit - spent))
        spent += min(time.monotonic() - since, 5 * _TICK)  # not the time for which we were suspended
        match message:
            case ("task", started):
                task, spent = started, 0.0
            case ("ask", *question):
                try:
                    worker.send(files.answer(*question))
                except PartrevError as error:  # such as a damaged file: it fails the feature that needs it
                    worker.send(BuildError(error.message, error.hint))
            case ("done", outcome):
                return None, outcome
            case ("error", error):
                raise error
            case ("ended",):
                return task, Note("the kernel crashed", "Change its size or place a little: exact contacts upset it.")

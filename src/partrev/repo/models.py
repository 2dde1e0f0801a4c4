"""The model of each version of a part: the fold of its events, all by the present reader."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import TypeVar

from partrev.base.errors import PartrevError
from partrev.base.paths import PathIndex
from partrev.model import events
from partrev.model.changes import events_between
from partrev.model.events import Event
from partrev.model.feature import Model
from partrev.model.fold import fold
from partrev.parts import formats
from partrev.parts.consent import NotCompiledError, withheld
from partrev.repo.contents import TreeFile
from partrev.repo.deriving import Derived, Files, derive
from partrev.storage.errors import NotWritableError
from partrev.storage.records import EventSet, Version
from partrev.storage.store import Store

SNAPSHOT_EVERY = 32  # versions of one part

_E = TypeVar("_E", Version, TreeFile)


def is_part(version: Version) -> bool:
    """Tell whether a version is a file of a format that this release reads, and so may have events."""
    return version.file is not None and version.mode == "file" and formats.format_of(version.path) is not None


def files_at(store: Store, revision: str) -> Files:
    """Give a function that reads the files of a revision by their paths."""
    at = cache(lambda: finder(store.history.tree(revision).values(), store.objects.get))

    def read(path: str) -> bytes | None:
        version = at()(path)
        return store.objects.get(version.file) if version and version.file else None

    return read


def path_index(at: Mapping[str, Version | TreeFile], read: Callable[[str], bytes]) -> PathIndex:
    """Index a tree's entries, given by path. `read` gives a stored file by its hash."""

    def target_of(path: str) -> str | None:
        entry = at[path]
        return read(entry.file).decode(errors="surrogateescape") if entry.file and entry.mode == "link" else None

    return PathIndex(at, target_of)


def finder(entries: Iterable[_E], read: Callable[[str], bytes]) -> Callable[[str], _E | None]:
    """Give a function that finds the entry which a path leads to, in any spelling and through symbolic links."""
    at = {entry.path: entry for entry in entries}
    index = path_index(at, read)
    return lambda path: at.get(index.find(path) or "")


class Models:
    """Folds versions to models. One that the present reader has not seen is read first, and its events appended."""

    def __init__(self, store: Store, *, snapshots: bool = True, backwards: bool = False) -> None:
        """`backwards` is for a walk from new versions to old: it keeps the models that a fold passes on its way."""
        self._passed: dict[int, Model] | None = {} if backwards else None
        self._store = store
        self._reader = formats.READER_VERSION
        self._use_snapshots = snapshots
        self._unsaved: dict[int, Derived] = {}  # where the store is read-only
        self._last: tuple[Version, Model, int] | None = None  # the next version of the part is often asked for next

    def event_set(self, version: Version) -> EventSet:
        """Give the record of what the present reader made of a version of a part."""
        if (found := self._held(version)) is None:
            self.folded(version)
            found = self._held(version)
        assert found is not None
        return found

    def can_wait(self, version: Version) -> bool:
        """Tell whether a version's events take so long to make that they are made only for what needs them."""
        return formats.of(version.path).reads_slowly or bool(self._store.objects.chunks_of(version.file or ""))

    def events(self, version: Version) -> list[Event]:
        """Give the events that lead to a version from the one before."""
        return self._events(version, self.event_set(version)) if is_part(version) else []

    def model(self, version: Version | None) -> Model | None:
        """Give a version's model. None for one that is only a blob, or a removal."""
        readable = version and is_part(version) and self.event_set(version).problem is None
        return self.folded(version) if readable else None

    def folded(self, version: Version | None) -> Model:
        """Fold the events up to a version. One that is only a blob leaves the model as it was, so ids outlive it."""
        if version and self._passed and version.number in self._passed:
            return self._passed.pop(version.number)
        model, steps, chain = self._start(version)
        waiting: list[Event] = []
        for link, event_set in chain:
            steps += 1
            if event_set:
                waiting += self._events(link, event_set)
                if self._passed is not None and link != version and len(self._passed) < 4 * SNAPSHOT_EVERY:
                    self._passed[link.number] = model = fold(waiting, model)
                    waiting = []
                continue
            assert link.file
            load, files = partial(self._store.objects.get, link.file), files_at(self._store, link.revision)
            # Every copy of the repository must come to the same events, with OpenSCAD or without.
            with withheld("it was recorded without its events"):
                derived = self.derive(link, load, before := fold(waiting, model), files)
            if isinstance(derived.error, NotCompiledError) and (known := self._as_read_before(link)):
                derived = derive(link, load, before, files, known=known)
            model, waiting = derived.model, []
            try:
                steps = self._append(link, derived, steps)
            except NotWritableError:
                if self._store.database.in_transaction:
                    raise
                self._unsaved[link.number] = derived
        model = fold(waiting, model) if waiting else model
        if version:
            self._last = version, model, steps
        return model

    def derive(self, version: Version, load: Callable[[], bytes], before: Model, files: Files) -> Derived:
        """Work out a version's events, from the model `before` and its author's own. Nothing is stored."""
        return derive(
            version, load, before, files, self._store.objects.get(version.authored) if version.authored else None
        )

    def add(self, version: Version, derived: Derived) -> None:
        """Store the events of a new version."""
        earlier = self._store.history.previous(version)
        self.folded(earlier)
        steps = self._last[2] if earlier and self._last else 0
        self._last = version, derived.model, self._append(version, derived, steps + 1)

    def snapshot_again(self, version: Version) -> None:
        """Make the snapshot that a commit of this version would have made."""
        model = self.folded(version)
        if is_part(version) and self._last and self._last[2] >= SNAPSHOT_EVERY:
            self._store.snapshots.put(self.event_set(version).id, snapshot_of(model))
            self._last = version, model, 0

    def _append(self, version: Version, derived: Derived, steps: int) -> int:
        """Gives the number of versions since the last snapshot."""
        store = self._store
        with store.writing():
            if store.event_sets.get(version, self._reader) is None:  # another process may have been first
                earlier = store.history.previous(version)
                like = earlier and store.event_sets.get(earlier, self._reader)
                store.objects.put(derived.data, like.events if like else None)
                store.event_sets.add(version, derived.event_set)
            if steps < SNAPSHOT_EVERY:
                return steps
            store.snapshots.put(derived.event_set.id, snapshot_of(derived.model))
            return 0

    def _start(self, version: Version | None) -> tuple[Model, int, list[tuple[Version, EventSet | None]]]:
        """The nearest known model, its distance from a snapshot, and the versions after it."""
        chain: list[tuple[Version, EventSet | None]] = []
        while version:
            if self._last and self._last[0] == version:
                return self._last[1], self._last[2], chain[::-1]
            if is_part(version):
                event_set = self._held(version)
                if event_set and self._use_snapshots and (snapshot := self._store.snapshots.get(event_set.id)):
                    with suppress(PartrevError):
                        return fold(events.decode(snapshot)), 0, chain[::-1]
                chain.append((version, event_set))
            version = self._store.history.previous(version)
        return Model(), 0, chain[::-1]

    def _as_read_before(self, version: Version) -> tuple[Model, EventSet] | None:
        """What the newest of the earlier readers made of a version. Of a program, only its author's run could tell."""
        for reader in reversed(range(1, self._reader)):
            earlier = Models(self._store)
            earlier._reader = reader
            if (event_set := earlier._held(version)) and event_set.problem is None:
                is_whole = all(held for _, held in earlier._start(version)[2])
                return (earlier.folded(version), event_set) if is_whole else None
        return None

    def _held(self, version: Version) -> EventSet | None:
        unsaved = self._unsaved.get(version.number)
        return unsaved.event_set if unsaved else self._store.event_sets.get(version, self._reader)

    def _events(self, version: Version, event_set: EventSet) -> list[Event]:
        unsaved = self._unsaved.get(version.number)
        return events.decode(unsaved.data if unsaved else self._store.objects.get(event_set.events))


def snapshot_of(model: Model) -> bytes:
    """Encode a whole model, as the events that make it from nothing."""
    return events.encode(events_between(Model(), model))

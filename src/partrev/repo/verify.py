"""Check everything in a store against its hash, and every cache against the history that it stands for."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.root import FOLDER, is_git
from partrev.model.events import decode
from partrev.model.fold import fold
from partrev.parts import formats
from partrev.repo import index
from partrev.repo.git import index_folder
from partrev.repo.git.program import Git
from partrev.repo.layout import open_store
from partrev.repo.models import Models, is_part
from partrev.storage.ancestry import needed
from partrev.storage.collect import roots
from partrev.storage.errors import DamageError, NotWritableError, UnreachableError
from partrev.storage.facts import Delta
from partrev.storage.heads import AUTOSAVE, BRANCH, FETCHED, IMPORT, RECEIVING, REMOTE, TAG
from partrev.storage.history import applied
from partrev.storage.records import Version, revision_id
from partrev.storage.store import Store

_FROM_BACKUP = "Take .partrev from a backup. Files that are not named here can still be restored."
_REPAIR = "Snapshots and the index are only caches: `partrev verify --repair` makes them again."
_REINDEX = "`partrev verify --repair` makes the database's indexes again. If this stays, take .partrev from a backup."


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault, and what to do about it."""

    text: str
    remedy: str = _FROM_BACKUP


@dataclass(frozen=True, slots=True)
class Verification:
    """What a check of a repository found, and how much it covered."""

    problems: tuple[Problem, ...]
    revisions: int = 0
    objects: int = 0  # files and sets of events
    replayed: int = 0
    warnings: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.problems


def verify(root: Path) -> Verification:
    """Check a repository's store."""
    return verify_store(lambda: open_store(root))


def verify_store(opener: Callable[[], Store]) -> Verification:
    """Check the store that `opener` opens. One too damaged to open is a problem, not an error."""
    try:
        store = opener()
    except DamageError as error:
        return Verification((Problem(error.message),))
    with store:
        return _Check(store).run()


def lost_branch(store: Store) -> bool:
    """Tell whether HEAD's branch is lost: missing, while a ref or a revision is unaccounted for."""
    refs = store.history.refs()
    if (head := refs.pop("HEAD", "")) in refs or not head.startswith(BRANCH):
        return not head.startswith(BRANCH)
    if store.state.get(RECEIVING) or not store.database.is_file:  # a first transfer was interrupted
        return False
    known = all(name.startswith((BRANCH, REMOTE, FETCHED, AUTOSAVE, IMPORT, TAG)) for name in refs)
    return not known or len(store.history.revisions()) > len(needed(store, roots(store)))


def repair(root: Path) -> None:
    """Make every cache again."""
    if is_git(root):
        return index_folder.drop(index_folder.index_folder(Git(root)))
    (root / FOLDER / "stat-cache").unlink(missing_ok=True)
    with open_store(root) as store, store.writing():
        store.database.reindex()
        store.snapshots.clear()
        store.facts.clear()
        models = Models(store)
        for version in index.by_part(index.complete(store, models)):
            models.snapshot_again(version)
        if head := store.history.head().revision:
            store.history.snapshot_if_due(head)


class _Check:
    """Whatever refers to history is listed before history is, so that a commit made meanwhile is no fault."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._problems: list[Problem] = []
        self._snapshots: set[str] = set()  # those not yet accounted for
        self._index: dict[int, Delta] = {}
        self._versions: list[Version] = []
        self._revisions = self._objects = 0

    def run(self) -> Verification:
        steps: dict[str, Callable[[], object]] = {
            "the database": self._file,
            "the snapshots": self._list_snapshots,
            "the index": self._list_index,
            "the revisions": self._history,
            "the ledger": self._store.ledger.check,
            "the notes on work under way": self._store.state.all,
            "the stored files": self._contents,
            "the events": self._events,
        }
        for what, step in steps.items():
            with self._noting(what, _REPAIR if step in (self._list_snapshots, self._list_index) else _FROM_BACKUP):
                step()
        if self._snapshots and not self._problems:
            self._problems.append(Problem("a snapshot belongs to no revision", _REPAIR))
        return Verification(tuple(dict.fromkeys(self._problems)), self._revisions, self._objects)

    @contextmanager
    def _noting(self, what: str, remedy: str = _FROM_BACKUP) -> Iterator[None]:
        try:
            yield
        except (NotWritableError, UnreachableError):
            raise
        except PartrevError as error:
            cause = error.cause_in(self._store.database.file)
            self._problems.append(Problem(f"{what}: {cause}", remedy))
        except Exception as error:  # a damaged row can hold a value of any type
            self._problems.append(Problem(f"{what}: damaged ({type(error).__name__}: {error})", remedy))

    def _file(self) -> None:
        for fault in self._store.database.faults():
            self._problems.append(Problem(f"the database: {fault}", _REINDEX if " index " in fault else _FROM_BACKUP))

    def _list_snapshots(self) -> None:
        self._snapshots = set(self._store.snapshots.listed())

    def _list_index(self) -> None:
        facts = self._store.facts
        marked = facts.indexed(index.method())
        found = facts.search(facts.topics() if marked else [])
        self._index = {number: found.get(number, {}) for number in marked}

    def _history(self) -> None:
        history = self._store.history
        refs = history.refs()
        revisions = history.revisions()
        self._versions, self._revisions = history.versions(), len(revisions)
        changed = defaultdict(list)
        for version in self._versions:
            changed[version.revision].append(version)
        for r in revisions:
            if revision_id(r.parents, r.author, r.time, r.message, changed[r.id]) != r.id:
                self._problems.append(Problem(f"revision {r.id[:12]} does not match its id"))
            if r.id in self._snapshots:
                self._snapshots.remove(r.id)
                tree = applied(history.tree(next(iter(r.parents), None)), changed[r.id])  # from one checked before
                if self._store.snapshots.get(r.id) != history.snapshot_of(tree):
                    self._problems.append(Problem(f"the snapshot of revision {r.id[:12]} is wrong", _REPAIR))
        ids = {revision.id for revision in revisions}
        for name, target in refs.items():
            if name != "HEAD" and target not in ids:
                self._problems.append(Problem(f"{name} points at no revision"))
        if lost_branch(self._store):
            self._problems.append(Problem("HEAD points at no branch"))

    def _contents(self) -> None:
        names = {version.file: _name(version) for version in reversed(self._versions)}
        stored = self._store.objects.hashes()
        chunks = set[str]()
        with self._noting("the large files"):
            chunks = self._store.objects.chunks_in(stored) - names.keys()
        for digest in stored:
            self._objects += 1
            if digest not in chunks:  # each is checked with its file
                with self._noting(names.get(digest, "events")):
                    self._store.objects.check(digest)

    def _events(self) -> None:
        readers = defaultdict(list)
        for number, reader in self._store.event_sets.readers():
            readers[number].append(reader)
        models = Models(self._store, snapshots=False)
        for version in index.by_part(self._versions):
            with self._noting(_name(version)):
                for reader in readers[version.number]:
                    self._event_set(models, version, reader)

    def _event_set(self, models: Models, version: Version, reader: int) -> None:
        event_set = self._store.event_sets.get(version, reader)
        if event_set is None:
            raise PartrevError("its events are missing")
        snapshot = self._store.snapshots.get(event_set.id)
        wrong = event_set.id in self._snapshots and snapshot is None
        self._snapshots.discard(event_set.id)
        if reader == formats.READER_VERSION and is_part(version):
            old = models.model(self._store.history.previous(version))
            model = models.folded(version)
            wrong = wrong or (snapshot is not None and repr(fold(decode(snapshot))) != repr(model))
            listed = self._index.get(version.number)
            if listed is not None and listed != index.delta(old, models.model(version)):
                self._problems.append(Problem(f"{_name(version)}: the index is wrong", _REPAIR))
        if wrong:
            self._problems.append(Problem(f"{_name(version)}: its snapshot is wrong", _REPAIR))


def _name(version: Version) -> str:
    return f"{version.path}@{version.revision[:12]}"

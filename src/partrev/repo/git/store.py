"""A git repository as a `Store`: git has the files, the branches and the ledger, and the tables index them."""

from collections.abc import Collection, Iterable
from functools import cached_property
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.repo.git import index_folder
from partrev.repo.git.ledger_branch import NAME, LedgerBranch, operations_key
from partrev.repo.git.lfs import MissingLargeFile
from partrev.repo.git.program import Git
from partrev.storage import git_index
from partrev.storage.ancestry import ancestors
from partrev.storage.errors import DamageError
from partrev.storage.heads import BRANCH, REMOTE, TAG, Head
from partrev.storage.history import History
from partrev.storage.ledger import Ledger
from partrev.storage.objects import Objects
from partrev.storage.records import LedgerEntry, Revision, Tree, Version
from partrev.storage.store import Store

_NAMESPACES = {"heads": BRANCH, "remotes": REMOTE, "tags": TAG}
_SEEN = "git"  # in the table `state`: the tips that were last indexed, and those of the ledger


class GitStore(Store):
    """The history of a git clone or a bare git repository. Its branches stay as they were when first asked for."""

    history: "GitHistory"
    ledger: "GitLedger"

    def __init__(self, root: Path) -> None:
        self.git = Git(root)
        self.folder = index_folder.index_folder(self.git)
        try:
            super().__init__(git_index.open_index(self.folder / index_folder.STORE))
        except DamageError:  # or it is not there yet
            if self.folder.is_dir():
                index_folder.drop(self.folder)
            index_folder.create(self.git, self.folder)
            super().__init__(git_index.open_index(self.folder / index_folder.STORE))

    def __exit__(self, *_: object) -> None:
        self.git.close()
        super().__exit__()

    def has_in_another_form(self, file: Path) -> bool:
        return self.git.has_as_committed(file)

    def _parts(self) -> tuple[Objects, History, Ledger]:
        objects = GitObjects(self)
        return objects, (history := GitHistory(self, objects)), GitLedger(self, history)


class GitObjects(Objects):
    """Files come from git, and events from the index."""

    def __init__(self, store: GitStore) -> None:
        super().__init__(store.database)
        self._store = store

    def get(self, digest: str) -> bytes:
        if (place := git_index.place_of(self._store, digest)) is None:
            return super().get(digest)
        try:
            return self._store.git.file_at(place)
        except MissingLargeFile as error:  # a reader must not take it for a fault of the part
            raise DamageError(error.cause, error.hint, path=error.path) from error


class GitHistory(History):
    """git's commits as revisions. One is indexed before its id is given out."""

    keeps_events = False

    def __init__(self, store: GitStore, objects: Objects) -> None:
        super().__init__(store.database, objects, store.snapshots)
        self._store, self._git = store, store.git
        self.cut = store.git.cut

    def head(self) -> Head:
        return self._head

    def refs(self, namespace: str = "") -> dict[str, str]:
        return {name.removeprefix(namespace): tip for name, tip in self._refs.items() if name.startswith(namespace)}

    def ref(self, name: str) -> str | None:
        return self._refs.get(name)

    def set_ref(self, name: str, target: str | None) -> None:
        raise PartrevError("git keeps its branches", "Use git for that.", path=self._git.folder)

    def matching(self, name: str) -> list[str]:
        """Find the commit that git takes a name to mean."""
        if (found := self._git.commit_id(name)) is None:
            return []
        self._reach(found)
        return [found]

    def tree(self, revision: str | None) -> Tree:
        if revision:
            self._reach(revision)
        return super().tree(revision)

    def revisions(self, wanted: Collection[str] | None = None) -> list[Revision]:
        return super().revisions(self._reachable) if wanted is None else super().revisions(wanted)

    def versions(self, revision: str | None = None) -> list[Version]:
        return self.versions_of(self._reachable) if revision is None else super().versions(revision)

    def include(self, tips: Iterable[str]) -> None:
        """Index these commits and their ancestors."""
        tips = list(dict.fromkeys(tips))
        held = self.holding(tips)
        if new := [tip for tip in tips if tip not in held]:
            from partrev.repo.git.indexing import Indexer

            seen = self._store.state.get(_SEEN) or {}
            Indexer(self._git, self._store, self._store.folder).run(new, seen.get("tips", []))
            self._store.state.put(_SEEN, {"tips": [*tips, *seen.get("tips", [])][:100]})

    def take_operations(self) -> None:
        """Give each version the operations that the ledger's branch has for it, unless that has been done."""
        store, branch = self._store, self._store.ledger.branch
        seen = store.state.get(_SEEN) or {}
        if not branch.tips or seen.get("ledger") == branch.tips:
            return
        recorded = branch.operations()
        with store.writing():
            for version in git_index.versions_with(store, {key.rpartition("-")[2] for key in recorded}):
                if not version.authored and (blob := recorded.get(operations_key(self.previous(version), version))):
                    git_index.set_authored(store, version, self._git.object(blob))
            store.state.put(_SEEN, seen | {"ledger": branch.tips})

    def _reach(self, commit: str) -> None:
        """Index a commit, after the branches: revisions are then in the same order as after an import."""
        if commit not in self:
            self.include([*self.refs(BRANCH).values(), commit])
            self.take_operations()

    @cached_property
    def _head(self) -> Head:
        name = self._refs["HEAD"]
        return Head(name.removeprefix(BRANCH), self._refs.get(name))

    @cached_property
    def _refs(self) -> dict[str, str]:
        """git's branches and tags under our names for them. A detached HEAD is on a branch called HEAD."""
        found, head = {}, self._git.head()
        for ref, commit in self._git.refs().items():
            _, space, name = ref.split("/", 2)
            if NAME not in (name, name.partition("/")[2] if space == "remotes" else None):
                found[_NAMESPACES[space] + name] = commit
        if head.revision:
            found[BRANCH + head.branch] = head.revision
        self.include(found.values())
        self.take_operations()
        return dict(sorted(found.items())) | {"HEAD": BRANCH + head.branch}

    @cached_property
    def _reachable(self) -> list[str]:
        """The revisions of the branches, tags and releases, oldest first. The index also has amended ones."""
        tips = {tip for name, tip in self._refs.items() if name != "HEAD"}
        tips |= {entry.revision for entry in self._store.ledger.entries() if entry.revision}
        return list(ancestors(self._store, tips))[::-1]


class GitLedger(Ledger):
    """The ledger as its branch has it, with the entries that have been appended here and are not on it yet."""

    def __init__(self, store: GitStore, history: GitHistory) -> None:
        super().__init__(store.database, history)
        self._store = store
        self.branch = LedgerBranch(store.git)
        self._topics: dict[str, dict[str, list[LedgerEntry]]] = {}
        self._appended: list[LedgerEntry] = []

    def fetch(self) -> None:
        """Read the branch afresh, with what the remote has on it now, and forget what was appended."""
        self.branch, self._topics, self._appended = LedgerBranch(self._store.git).fetched(), {}, []

    def entries(self, topic: str | None = None, subject: str | None = None) -> list[LedgerEntry]:
        if topic is not None and subject is not None:
            return list(self._by_subject(topic).get(subject, ()))
        found = [*self.branch.entries(topic), *(each for each in self._appended if topic in (None, each.topic))]
        self._store.history.include(entry.revision for entry in found if entry.revision)
        return found

    def ids(self) -> list[str]:
        return [entry.id for entry in self.entries()]

    def among(self, ids: list[str]) -> list[LedgerEntry]:
        found = {entry.id: entry for entry in self.entries()}
        return [found[digest] for digest in ids]

    def last_id(self, topic: str, subject: str) -> str | None:
        found = self._by_subject(topic).get(subject)
        return found[-1].id if found else None

    def append(self, entry: LedgerEntry) -> None:
        self._by_subject(entry.topic).setdefault(entry.subject, []).append(entry)
        self._appended.append(entry)

    def _by_subject(self, topic: str) -> dict[str, list[LedgerEntry]]:
        if topic not in self._topics:
            self._topics[topic] = {}
            for entry in self.entries(topic):
                self._topics[topic].setdefault(entry.subject, []).append(entry)
        return self._topics[topic]

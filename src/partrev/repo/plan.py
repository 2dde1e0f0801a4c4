"""The versions that a commit of the working copy would add."""

import os
from collections.abc import Iterable, Sequence
from functools import cached_property

from partrev.repo.layout import on_disk
from partrev.repo.models import through_links
from partrev.repo.status import FileChange, changes_in
from partrev.repo.working import WorkingCopy, contents_of
from partrev.storage.history import applied
from partrev.storage.records import Tree, Version, record_hash
from partrev.storage.store import Store


class Plan:
    """Its versions belong to no revision yet. `seed` makes the ids of new parts differ from those of other commits."""

    def __init__(self, store: Store, working: WorkingCopy, selection: Sequence[str] = (), seed: str = "") -> None:
        self._store = store
        self._working = working
        self._seed = seed
        self.head = store.history.head()
        self.old_tree = store.history.tree(self.head.revision)
        self._old = {version.path: version for version in self.old_tree.values()}
        changes = changes_in(working, contents_of(self.old_tree), store.objects.get, selection)
        changes += self._in_the_way(changes)
        self.versions = [self._version(change) for change in changes]
        self._on_disk = {version.file: version.path for version in self.versions if version.file}
        self._saved = [version.path for version in self.versions if version.file]
        for version in self._dependants(changes):
            changes.append(FileChange(version.path, "modified"))
            self.versions.append(Version(version.part, version.path, version.file, version.mode, version.revision))
        self.changes = sorted(changes, key=lambda change: change.path)

    @cached_property
    def tree(self) -> Tree:
        return applied(dict(self.old_tree), self.versions)

    def data(self, digest: str) -> bytes:
        path = self._on_disk.get(digest)
        return self._store.objects.get(digest) if path is None else self._working.read(path)

    def file(self, path: str) -> bytes | None:
        """A file as the new revision would hold it."""
        version = through_links(self._new.get, self.data, path)
        return self.data(version.file) if version and version.file else None

    def left_out(self, paths: Iterable[str]) -> list[str]:
        """Those that are on disk, but would not be in the new revision."""
        return [path for path in paths if path not in self._new and os.path.isfile(on_disk(self._working.root, path))]

    def confirm(self) -> None:
        """Refuse if any file is no longer as it was planned."""
        for path in self._saved:
            self._working.confirm(path)

    @cached_property
    def _new(self) -> dict[str, Version]:
        return {version.path: version for version in self.tree.values()}

    def _version(self, change: FileChange) -> Version:
        old = self._old.get(change.old_path or change.path)
        if old and change.state == "removed":
            return Version(old.part, old.path, None, old.mode, old.revision)
        file, mode = self._working.content(change.path)
        part = old.part if old else record_hash("part", self.head.revision, self._seed, change.path, file)[:16]
        return Version(part, change.path, file, mode, old.revision if old else None)

    def _in_the_way(self, changes: list[FileChange]) -> list[FileChange]:
        """A file that has become a folder goes, even if only a path in that folder was selected."""
        leaving = {change.old_path or change.path for change in changes}
        folders = set()
        for change in changes:
            path = change.path if change.state != "removed" else ""
            while path := path.rpartition("/")[0]:
                folders.add(path)
        return [FileChange(path, "removed") for path in sorted(folders & self._old.keys() - leaving)]

    def _dependants(self, changes: list[FileChange]) -> list[Version]:
        """A part whose reader took something from a changed file has a new model, though its bytes are the same."""
        touched = {path for change in changes for path in (change.path, change.old_path)}
        needs = self._store.event_sets.needs() if touched else {}
        kept = (version for version in self.old_tree.values() if version.path not in touched)
        return [version for version in kept if touched.intersection(needs.get(version.number, ()))]

"""The versions that a commit of the working copy would add."""

import os
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import BinaryIO

from partrev.base.paths import folders_of
from partrev.base.root import on_disk
from partrev.repo.contents import FileChange, contents_of
from partrev.repo.draft import Draft
from partrev.repo.status import changes_in
from partrev.repo.working import WorkingCopy, changed_meanwhile
from partrev.storage.chunks import LARGE
from partrev.storage.records import Version, record_hash
from partrev.storage.store import Store


class WorkingDraft(Draft):
    """A draft of the working copy's changes. `seed` makes the ids of new parts differ from those of other commits."""

    def __init__(self, store: Store, working: WorkingCopy, selection: Sequence[str] = (), seed: str = "") -> None:
        self.head = store.history.head()
        super().__init__(store, self.head.revision)
        self._working = working
        self._seed = seed
        self._old = {version.path: version for version in self.old_tree.values()}
        self.changes = changes_in(working, contents_of(self.old_tree), store.objects.get, selection)
        self.changes += self._in_the_way(self.changes)
        self.versions = [self._version(change) for change in self.changes]
        self._on_disk = {version.file: version.path for version in self.versions if version.file}
        self._saved = [version.path for version in self.versions if version.file]
        self._add_dependants()

    def data(self, digest: str) -> bytes:
        path = self._on_disk.get(digest)
        return super().data(digest) if path is None else self._working.read(path)

    def put(self, version: Version) -> None:
        if not self._is_large(version.file):
            return super().put(version)
        if version.file and version.file not in self._store.objects:
            with self._working.opened(version.path) as stream:
                if self._store.objects.put_large(stream, self._like(version)) != version.file:
                    raise changed_meanwhile(version.path)

    def put_large_files(self) -> None:
        for version in self.versions:
            if self._is_large(version.file):
                self.put(version)

    def opened(self, version: Version) -> AbstractContextManager[BinaryIO]:
        return self._working.opened(version.path) if self._is_large(version.file) else super().opened(version)

    def place_of(self, version: Version) -> Path | None:
        is_there = version.file in self._on_disk and not self._is_large(version.file)
        return on_disk(self._working.root, version.path) if is_there else None

    def left_out(self, paths: Iterable[str]) -> list[str]:
        return [path for path in paths if path not in self._new and os.path.isfile(on_disk(self._working.root, path))]

    def confirm(self) -> None:
        for path in self._saved:
            self._working.confirm(path)

    def _is_large(self, digest: str | None) -> bool:
        return digest in self._on_disk and self._working.size(self._on_disk[digest]) > LARGE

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
        folders = {folder for change in changes if change.state != "removed" for folder in folders_of(change.path)}
        return [FileChange(path, "removed") for path in sorted(folders & self._old.keys() - leaving)]

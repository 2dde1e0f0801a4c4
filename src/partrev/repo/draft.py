"""A revision that is not recorded yet: the versions that it would add to its first parent."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, TypeAlias

from partrev.base.paths import folded
from partrev.parts import formats
from partrev.repo.contents import FileChange, TreeFile
from partrev.repo.models import Models, finder, is_part, path_index
from partrev.storage.history import applied
from partrev.storage.records import Tree, Version
from partrev.storage.store import Store

TreeFiles: TypeAlias = dict[str, TreeFile]  # by part


def entries_of(tree: Tree) -> TreeFiles:
    """Give a tree's files without the revisions that they come from."""
    return {part: TreeFile(version.path, version.file or "", version.mode) for part, version in tree.items()}


class Draft:
    """A revision that is not recorded yet. `versions` is what it adds to `old_tree`, its first parent's."""

    def __init__(self, store: Store, parent: str | None) -> None:
        self._store = store
        self.parent = parent
        self.old_tree = store.history.tree(parent)
        self.versions: list[Version] = []
        self.changes: list[FileChange] = []

    @cached_property
    def tree(self) -> Tree:
        """The files of the new revision."""
        return applied(dict(self.old_tree), self.versions)

    def data(self, digest: str) -> bytes:
        """Give a file's bytes by their hash, stored yet or not."""
        return self._store.objects.get(digest)

    def put(self, version: Version) -> None:
        """Store a version's bytes, unless they are there."""
        if version.file and version.file not in self._store.objects:
            self._store.objects.put(self.data(version.file), self._like(version))

    def put_large_files(self) -> None:
        """Store what would take long, before the transaction that keeps others waiting."""

    def opened(self, version: Version) -> AbstractContextManager[BinaryIO]:
        """Open a version's bytes, of which only some may be wanted."""
        return io.BytesIO(self.data(version.file or ""))

    def place_of(self, version: Version) -> Path | None:
        """Give the file on disk that has a version's bytes, if there is one and it is not large."""
        return None

    def file(self, path: str) -> bytes | None:
        """Give the bytes that the new revision would hold at a path."""
        version = self._at(path)
        return self.data(version.file) if version and version.file else None

    def left_out(self, paths: Iterable[str]) -> list[str]:
        """Pick the paths that are on disk, but would not be in the new revision."""
        return []

    def confirm(self) -> None:
        """Refuse if any file is no longer as it was planned."""

    def _like(self, version: Version) -> str | None:
        earlier = self.old_tree.get(version.part)
        return earlier.file if earlier else None

    @cached_property
    def _at(self) -> Callable[[str], Version | None]:
        return finder(self.tree.values(), self.data)

    @cached_property
    def _new(self) -> dict[str, Version]:
        return {version.path: version for version in self.tree.values()}

    def _add_dependants(self) -> None:
        found = dependants(self._store, self.old_tree, self.changes, self.data)
        self.versions += found
        self.changes += [FileChange(version.path, "modified") for version in found]
        self.changes.sort(key=lambda change: change.path)


class GivenDraft(Draft):
    """A draft of given files, not of the working copy. `blobs` has, by hash, the bytes that the store may lack."""

    def __init__(self, store: Store, parent: str | None, blobs: Mapping[str, bytes]) -> None:
        super().__init__(store, parent)
        self._blobs = blobs

    def holding(self, entries: Mapping[str, TreeFile]) -> "GivenDraft":
        """Make it the revision that holds exactly these entries."""
        was = entries_of(self.old_tree)
        for part, old in self.old_tree.items():
            if part not in entries:
                self.versions.append(Version(part, old.path, None, old.mode, old.revision))
                self.changes.append(FileChange(old.path, "removed"))
        for part, entry in entries.items():
            if part not in was:
                self.versions.append(Version(part, *entry))
                self.changes.append(FileChange(entry.path, "added"))
            elif entry != (old_entry := was[part]):
                self.versions.append(Version(part, *entry, self.old_tree[part].revision))
                moved = old_entry.path if old_entry.path != entry.path else None
                self.changes.append(FileChange(entry.path, "renamed" if moved else "modified", moved))
        self._add_dependants()
        return self

    def data(self, digest: str) -> bytes:
        return self._blobs[digest] if digest in self._blobs else super().data(digest)


def dependants(store: Store, tree: Tree, changes: Iterable[FileChange], read: Callable[[str], bytes]) -> list[Version]:
    """Give a new version of each part whose reader took something from a changed file. Its bytes are the same."""
    touched = {path for change in changes for path in (change.path, change.old_path)}
    if not (needs := _needs_in(store, tree) if touched else {}):
        return []
    alike = {folded(path) for path in touched if path}
    index = path_index({old.path: old for old in tree.values()}, read)
    ways = {path: set(map(folded, index.steps(path))) for path in set().union(*needs.values())}
    return [
        Version(old.part, old.path, old.file, old.mode, old.revision)
        for old in tree.values()
        if old.path not in touched and any(not alike.isdisjoint(ways[path]) for path in needs.get(old.number, ()))
    ]


def takes_from_others(version: Version) -> bool:
    """Tell whether a version is of a format whose features may come from other files."""
    plugin = formats.of(version.path)
    return is_part(version) and plugin.has_features and not plugin.self_contained


def _needs_in(store: Store, tree: Tree) -> dict[int, Sequence[str]]:
    """By version number, the other files that each part was read with.

    A file that an earlier release kept as a plain blob is read now, if its features may come from other files.
    """
    by_number = {version.number: version for version in tree.values()}
    needs: dict[int, Sequence[str]] = {**store.event_sets.needs(by_number)}
    including = [number for number, version in by_number.items() if takes_from_others(version)]
    models = Models(store)
    for number in store.event_sets.never_read(including):
        needs[number] = models.event_set(by_number[number]).needs
    return needs

"""Enters git's commits in the index: which part each file is, and what each commit did to it. No part is read yet."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from partrev.base import progress
from partrev.base.errors import PartrevError
from partrev.repo.contents import Content, FileChange
from partrev.repo.draft import dependants, takes_from_others
from partrev.repo.git import index_folder
from partrev.repo.git.program import LINK, SUBMODULE, Git, GitChange
from partrev.repo.renames import find_renames
from partrev.storage.connection import batches
from partrev.storage.git_index import refer
from partrev.storage.records import Revision, Tree, Version, record_hash
from partrev.storage.store import Store

_BATCH = 100  # commits in one transaction


class Indexer:
    """Enters commits, each after its parents. Every clone gives a part the same id, as the ledger needs."""

    def __init__(self, git: Git, store: Store, folder: Path) -> None:
        self._git, self._store, self._folder = git, store, folder
        self._digests: dict[str, str] = {}  # by git's id
        self._stand_at(None)

    def run(self, tips: Collection[str], known: Collection[str]) -> None:
        """Enter the tips and their ancestors, but for the `known` commits and theirs."""
        history, parents = self._store.history, self._git.parents(tips, known)
        held = history.holding(parents)
        waiting = [commit for commit in parents if commit not in held]
        with progress.shown("reading git's history:") as show:
            for done, batch in enumerate(batches(waiting, _BATCH)):
                changes = self._git.changes_in({commit: next(iter(parents[commit]), None) for commit in batch})
                with self._store.writing():
                    for number, commit in enumerate(batch, done * _BATCH + 1):
                        show(f"{number}/{len(waiting)}")
                        if commit not in history:  # another process may have been first
                            self._enter(commit, parents[commit], changes[commit])

    def _stand_at(self, revision: str | None) -> None:
        self._at, self._tree = revision, self._store.history.tree(revision)
        self._parts = {version.path: part for part, version in self._tree.items()}
        self._including = {part for part, version in self._tree.items() if takes_from_others(version)}

    def _enter(self, name: str, parents: Sequence[str], changes: Iterable[GitChange]) -> None:
        history, commit = self._store.history, self._git.commit(name)
        if (first := next(iter(parents), None)) != self._at:
            self._stand_at(first)
        versions = self._versions(name, list(self._with_submodules(changes)), parents[1:])
        if self._including:
            earlier = (self._tree.get(each.part, each) for each in versions)
            touched = [FileChange(new.path, "modified", old.path) for old, new in zip(earlier, versions, strict=True)]
            versions += dependants(self._store, self._tree, touched, self._store.objects.get)
        time = commit.time.isoformat(timespec="seconds")
        history.add_revision(Revision(name, tuple(parents), commit.author, time, commit.message or "(no message)"))
        added = [history.add_version(replace(version, revision=name)) for version in versions]
        history.snapshot_if_due(name)
        for version in added:
            if old := self._tree.pop(version.part, None):
                del self._parts[old.path]
            self._including.discard(version.part)
        for version in (version for version in added if version.file):
            self._tree[version.part], self._parts[version.path] = version, version.part
            if takes_from_others(version):
                self._including.add(version.part)
        self._at = name

    def _versions(self, commit: str, changes: Sequence[GitChange], others: Sequence[str]) -> list[Version]:
        """Say what a commit did to each part, compared with its first parent."""
        tree, parts = self._tree, self._parts
        saved = {change.path: content for change in changes if (content := self._content(change))}
        paths = (path for change in changes for path in (change.path, change.old_path))
        gone = {path: tree[parts[path]] for path in paths if path and path in parts and path not in saved}
        new = {path: content for path, content in saved.items() if path not in parts}
        merged = {v.path: part for other in others if new for part, v in self._store.history.tree(other).items()}
        moves = self._renames(gone, new, changes, merged)
        found: Tree = {old.part: Version(old.part, path, None, old.mode, old.revision) for path, old in gone.items()}
        for path, content in sorted(saved.items()):
            if old := tree.get(parts.get(moves.get(path, path), "")):
                if (old.path, old.file, old.mode) != (path, *content):  # else only its permissions changed
                    found[old.part] = Version(old.part, path, *content, old.revision)
            else:
                # By the path alone, so that a rebase and a shallow clone come to the same id.
                ids = (merged.get(path), record_hash("part", path)[:16], record_hash("part", path, commit)[:16])
                part = next(each for each in ids if each and each not in tree and each not in found)
                found[part] = Version(part, path, *content)
        return list(found.values())

    def _renames(
        self, gone: dict[str, Version], new: dict[str, Content], changes: Sequence[GitChange], merged: dict[str, str]
    ) -> dict[str, str]:
        """Map new paths to old: as a merged branch has them, else as git sees them, else by their features."""
        was = {version.part: path for path, version in gone.items()}
        moves = {path: was[merged[path]] for path in new if merged.get(path) in was}
        taken = set(moves.values())
        moves = {c.path: c.old_path for c in changes if c.old_path in gone and c.old_path not in taken} | moves
        taken = set(moves.values())
        removed = {path: Content(old.file or "", old.mode) for path, old in gone.items() if path not in taken}
        added = {path: content for path, content in new.items() if path not in moves}
        if removed and added:
            moves |= find_renames(removed, self._read, added, lambda path: self._read(added[path].file))
        return moves

    def _read(self, digest: str) -> bytes:
        try:
            return self._store.objects.get(digest)
        except PartrevError:
            if not self._git.holds_large_file(digest):
                index_folder.note_lacked(self._folder, [digest])
            raise

    def _content(self, change: GitChange) -> Content | None:
        if (entry := change.entry) is None:
            return None
        if entry.blob not in self._digests:
            self._digests[entry.blob] = self._git.saved_hash(entry.blob, change.path)
            place = f"{entry.blob} {change.path}".encode(errors="surrogateescape")
            refer(self._store, self._digests[entry.blob], place)
        return Content(self._digests[entry.blob], "link" if entry.mode == LINK else "file")

    def _with_submodules(self, changes: Iterable[GitChange]) -> Iterator[GitChange]:
        """Put the files of each submodule in the place of its commit, where the clone has them."""
        for change in changes:
            is_submodule = change.entry and change.entry.mode == SUBMODULE
            if change.was_submodule:
                inside = f"{change.old_path or change.path}/"
                yield from (GitChange(path, None) for path in self._parts if path.startswith(inside))
            if not is_submodule:
                yield change
                continue
            assert change.entry
            yield GitChange(change.path, None)
            if self._git.submodule_folders and self._git.has(change.entry.blob):
                entries = self._git.entries(change.entry.blob, submodules=True).items()
                yield from self._with_submodules(GitChange(f"{change.path}/{path}", each) for path, each in entries)
            else:
                index_folder.note_lacked(self._folder, [change.entry.blob])

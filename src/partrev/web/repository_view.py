"""All that the app asks of the repository. A path is only ever looked up in a tree, never opened on the disk."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from fastapi import Depends, Request

from partrev.api.repository import Repository, file_pairs
from partrev.base.errors import PartrevError
from partrev.base.text import typed
from partrev.diff.compare import compare_pairs, compare_sources
from partrev.diff.file_pair import FilePair
from partrev.impact.results import Impact
from partrev.model.differences import Diff, PartDiff
from partrev.parts.graph import Graph
from partrev.parts.part_source import PartSource
from partrev.repo import layout
from partrev.repo.log import LogEntry
from partrev.repo.merging.outcomes import FileConflict
from partrev.repo.provenance import provenance
from partrev.repo.revspec import release_named, split_operation
from partrev.repo.sources import pairs, part_at
from partrev.repo.trees import revision_tree, working_tree
from partrev.reports.scene.records import Scene
from partrev.reports.viewing.scenes import diff_scene


class NotFoundError(PartrevError):
    """An address names something that the repository does not have."""

    pass


@dataclass(frozen=True)
class FileEntry:
    """A file of a revision, with its release state."""

    path: str
    revision: str  # the one that last changed it
    state: str = "in work"
    letter: str | None = None
    number: str = ""
    description: str = ""
    changed_pins: tuple[str, ...] = ()


class RepositoryView:
    """A repository as the routes read it, by the paths and revisions of an address."""

    def __init__(self, repository: Repository) -> None:
        self.repository, self.root = repository, repository.root
        # Each caller of the kernel gets a process of its own. Thumbnails queue apart, so that no page waits for them.
        self.kernel, self.thumbnails = threading.Semaphore(2), threading.Semaphore(1)

    def revision(self, text: str, path: str = "") -> str | None:
        """Resolve a revision, or a release letter of `path`, to its id. None before the first commit."""
        if text in ("", "HEAD"):
            with layout.open_store(self.root) as store:
                return store.history.head().revision
        return self.repository.resolve(text, self.inside(path) or None)

    def files(self, revision: str) -> list[FileEntry]:
        """List the files of a revision, in the order of their paths."""
        found = self.revision(revision)
        states = self.repository.release_states(found) if found else {}
        with layout.open_store(self.root) as store:
            versions = sorted(store.history.tree(found).values(), key=lambda version: version.path.casefold())
        return [
            FileEntry(v.path, v.revision, s.state, s.letter, s.number, s.description, s.changed_pins)
            if (s := states.get(v.path))
            else FileEntry(v.path, v.revision)
            for v in versions
        ]

    def inside(self, path: str) -> str:
        """Give a path back, unless it could lead out of the repository."""
        if path and (path.startswith("/") or "\0" in path or {"", ".", ".."}.intersection(path.split("/"))):
            raise NotFoundError("not a path in this repository", "Paths count from its top folder.", path=path)
        return path

    def _paths(self, path: str) -> list[str]:
        return [self.inside(path)] if path else []

    def part(self, path: str, revision: str) -> PartSource:
        """Open a committed file."""
        found, path = self.revision(split_operation(revision)[0], path), self.inside(path)
        with layout.open_store(self.root) as store:
            # An address cannot carry the bytes of a name that is not UTF-8.
            paths = {typed(version.path): version.path for version in store.history.tree(found).values()}
            try:
                return part_at(self.root, store, paths.get(path, path), revision or "HEAD", paths.get(path, path))
            except PartrevError as error:
                raise NotFoundError(error.message, "Pick it from the list of parts.") from error

    def log(self, path: str, limit: int | None) -> list[LogEntry]:
        """List the revisions of every branch, or those that changed one file."""
        return self.repository.log(self.inside(path) or None, limit=limit, all_branches=True)

    def diff(self, old: str, new: str, path: str) -> tuple[Diff, list[FilePair]]:
        """Compare two revisions. An empty `old` is HEAD, and an empty `new` the working copy."""
        before, after = self.revision(old, path), self.revision(new, path) if new else None
        if path and new and self._is_letter(path, old, new):  # then its fields and pins count too
            was, now = self.part(path, old), self.part(path, new)
            part = compare_sources(was, now)
            told = provenance(was, now, part)
            return Diff((told.diff if told else part,)), [FilePair(path, None, "modified", was, now)]
        found = file_pairs(self.repository, before, after, self._paths(path))
        if after is None:  # a link in a file on disk may lead anywhere
            tree = working_tree(self.root)
            found = [replace(p, new=tree.part(p.path)) if p.new and p.path in tree.files else p for p in found]
        return compare_pairs(found), found

    def _is_letter(self, path: str, *revisions: str) -> bool:
        with layout.open_store(self.root) as store:
            return any(release_named(store, path, revision.strip()) for revision in revisions)

    def shown(self, revision: str, path: str) -> tuple[LogEntry, Diff, list[FilePair]]:
        """Compare a revision with its first parent."""
        (entry,) = self.repository.log(revision=revision or "HEAD", limit=1)
        with layout.open_store(self.root) as store:
            found = pairs(self.root, store, next(iter(entry.parents), None), entry.id, self._paths(path))
        return entry, compare_pairs(found), found

    def graph(self, path: str, revision: str) -> tuple[Graph, str]:
        """Give a revision's graph of references, and the path that a file has in it."""
        part = self.part(path, revision)
        return Graph(revision_tree(self.root, part.revision)), part.path

    def impact(self, old: str, new: str, path: str, settings: Sequence[str], rebuild: bool) -> Impact:
        """Find the impact of a change, or of settings in the file as `old` has it."""
        before, after = self.revision(old, path), self.revision(new, path) if new else None
        if settings:
            part = self.part(path, old)
            words = [f"{part.path}@{before and before[:12]}"]
        else:
            words = [found[:12] for found in (before, after) if found] + self._paths(path)
        with self.kernel:
            return self.repository.project.impact(*words, settings=settings, rebuild=rebuild)

    def conflict_scene(self, conflict: FileConflict) -> Scene:
        """Make a scene of our version and theirs."""
        _, ours, theirs = self.repository.conflict_versions(conflict)
        diff = PartDiff(conflict.path, state="added" if theirs else "removed")
        if ours and theirs:
            diff = replace(compare_sources(ours, theirs), path=conflict.path)
        with self.kernel:
            return diff_scene(ours, theirs, diff, titles=("Ours", "Theirs")) if ours or theirs else Scene(diff, [])


def _view(request: Request) -> RepositoryView:
    view: RepositoryView = request.app.state.view
    return view


TheView = Annotated[RepositoryView, Depends(_view)]

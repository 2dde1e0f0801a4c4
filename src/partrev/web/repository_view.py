"""All that the app asks of the repository. A path is only ever looked up in a tree, never opened on the disk."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from fastapi import Depends, Request

from partrev.api.repository import Repository, file_pairs
from partrev.base.errors import PartrevError
from partrev.base.paths import is_under
from partrev.diff.compare import compare_pairs, compare_sources
from partrev.diff.file_pair import FilePair
from partrev.impact.results import Impact
from partrev.lifecycle.register import Register
from partrev.model.differences import Diff
from partrev.parts.graph import Graph
from partrev.parts.part_source import PartSource
from partrev.repo import layout
from partrev.repo.log import LogEntry
from partrev.repo.provenance import provenance
from partrev.repo.revspec import missing, release_named, split_operation
from partrev.repo.sources import committed, pairs, part_at
from partrev.repo.trees import revision_tree, working_tree
from partrev.storage.records import Version
from partrev.web.history import HistoryRow, history_of
from partrev.web.moments import Moment, moment_of
from partrev.web.releases import ReleaseRow, release_rows


class NotFoundError(PartrevError):
    """An address names something that the repository does not have."""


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
    released_as: str = ""  # the number that it had at its letter, where these bytes are released


class RepositoryView:
    """A repository as the routes read it, by the paths and revisions of an address."""

    def __init__(self, repository: Repository) -> None:
        self.repository, self.root = repository, repository.root
        # Each caller of the kernel gets a process of its own. Thumbnails queue apart, so that no page waits for them.
        self.kernel, self.thumbnails = threading.Semaphore(2), threading.Semaphore(1)
        self.recognising = threading.Semaphore(1)

    @property
    def is_bare(self) -> bool:
        """Whether it has no working copy, so that HEAD stands in for one."""
        return layout.is_bare(self.root)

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
            register = Register(store, found)

        def entry(version: Version) -> FileEntry:
            if (state := states.get(version.path)) is None:
                return FileEntry(version.path, version.revision)
            release = register.record(version.path).releases.get(state.letter or "")
            had = release.number if release and state.state in ("released", "obsolete") else ""
            told = state.state, state.letter, state.number, state.description, state.changed_pins
            return FileEntry(version.path, version.revision, *told, had)

        return sorted(map(entry, register.tree.values()), key=lambda file: file.path.casefold())

    def inside(self, path: str) -> str:
        """Give a path back, unless it could lead out of the repository."""
        if path and (path.startswith("/") or "\0" in path or {"", ".", ".."}.intersection(path.split("/"))):
            raise NotFoundError("not a path in this repository", "Paths count from its top folder.", path=path)
        return path

    def _paths(self, path: str) -> list[str]:
        return [self.inside(path)] if path else []

    def moment(self, path: str, revision: str) -> Moment:
        """Find a file by a path that it has or had, in a revision or at one of its letters."""
        if moment := self.moment_if_any(path, revision):
            return moment
        where = self.revision(split_operation(revision)[0], path) or "HEAD"
        raise NotFoundError(missing(path, where).message, "Pick it from the list of parts.")

    def moment_if_any(self, path: str, revision: str) -> Moment | None:
        """Find a file as `moment` does. None for a folder, or for a file that the revision lacks."""
        if not (self.inside(path) and self.revision("HEAD")):
            return None
        with layout.open_store(self.root) as store:
            return moment_of(store, path, revision)

    def part(self, path: str, revision: str) -> PartSource:
        """Open a committed file, under the path that it had then."""
        moment, (_, operation) = self.moment(path, revision), split_operation(revision)
        if operation is None:
            release = moment.release if moment.lettered else None
            return committed(self.root, moment.version, moment.revision, release=release)
        with layout.open_store(self.root) as store:
            try:
                return part_at(self.root, store, moment.path, f"{moment.revision}:{operation}", moment.path)
            except PartrevError as error:
                raise NotFoundError(error.message, "Pick it from the part's replay.") from error

    def releases(self, path: str = "") -> list[ReleaseRow]:
        """List the release events of one part, or of all; oldest first."""
        events = self.repository.release_events(self.inside(path) or None)
        with layout.open_store(self.root) as store:
            rows = {row.event: row for row in release_rows(store, events[0] if path else None)} if events else {}
        return [rows[event] for event in events]

    def log(self, path: str, limit: int | None) -> list[LogEntry]:
        """List the revisions of every branch, or those that changed one file."""
        return self.repository.log(self.inside(path) or None, limit=limit, all_branches=True)

    def history(self, path: str, moment: Moment | None, limit: int) -> list[HistoryRow]:
        """Give the rows of the history page: of one file, of a folder, or of all."""
        releases = self.releases(moment.path_now if moment else "")
        releases = [row for row in releases if row.event.event == "released"]
        if path and not moment:
            releases = [row for row in releases if is_under(row.path, [path]) or is_under(row.event.path, [path])]
        with layout.open_store(self.root) as store:
            if moment:
                return history_of(store, moment.path_now, moment.version.part, releases, limit)
            return history_of(store, self.inside(path), None, releases, limit)

    def diff(self, old: str, new: str, path: str) -> tuple[Diff, list[FilePair]]:
        """Compare two revisions. An empty `old` is HEAD, and an empty `new` the working copy."""
        before, after = self._ends(old, new, path)
        if path and after and self._is_letter(path, old, new):  # then its fields and pins count too
            was, now = self.part(path, old), self.part(path, new)
            part = compare_sources(was, now)
            told = provenance(was, now, part)
            return Diff((told.diff if told else part,)), [FilePair(now.path, None, "modified", was, now)]
        if self.is_bare and after is None:
            return Diff(()), []
        found = file_pairs(self.repository, before, after, self._paths(path))
        if after is None:  # a link in a file on disk may lead anywhere
            tree = working_tree(self.root)
            found = [replace(p, new=tree.part(p.path)) if p.new and p.path in tree.files else p for p in found]
        return compare_pairs(found), found

    def _ends(self, old: str, new: str, path: str) -> tuple[str | None, str | None]:
        return self.revision(old, path), self.revision(new, path) if new or self.is_bare else None

    def _is_letter(self, path: str, *revisions: str) -> bool:
        with layout.open_store(self.root) as store:
            return any(release_named(store, path, revision.strip()) for revision in revisions)

    def shown(self, revision: str, path: str) -> tuple[LogEntry, Diff, list[FilePair]]:
        """Compare a revision with its first parent."""
        (entry,) = self.repository.log(revision=self.revision(revision, path) or "HEAD", limit=1)
        moment = self.moment_if_any(path, revision)
        with layout.open_store(self.root) as store:
            selection = self._paths(moment.path if moment else path)
            found = pairs(self.root, store, next(iter(entry.parents), None), entry.id, selection)
        return entry, compare_pairs(found), found

    def graph(self, path: str, revision: str) -> tuple[Graph, str]:
        """Give a revision's graph of references, and the path that a file has in it."""
        moment = self.moment(path, revision)
        return Graph(revision_tree(self.root, moment.revision)), moment.path

    def impact(self, old: str, new: str, path: str, settings: Sequence[str], rebuild: bool) -> Impact:
        """Find the impact of a change, or of settings in the file as `old` has it."""
        if settings and new:
            hint = "Clear New to try these values on Old, or clear them to compare the two revisions."
            raise PartrevError("a what-if starts from one revision, but New names a second", hint)
        if settings and not path:
            raise PartrevError("a what-if needs the file that has these values", "Give its Path.")
        before, after = self._ends(old, new, path)
        if settings:
            moment = self.moment(path, old)
            words = [f"{moment.path}@{moment.revision[:12]}"]
        else:
            words = [found[:12] for found in (before, after) if found]
            ends = [self.moment_if_any(path, end) for end in (old, new)]
            if ends[0] and ends[1] and ends[0].path != ends[1].path:  # it was renamed between them
                now = f"{ends[1].path}@{after[:12]}" if after else ends[1].path
                words = [f"{ends[0].path}@{words[0]}", now]
            else:
                words += self._paths(next((end.path for end in ends if end), path))
        with self.kernel:
            return self.repository.project.impact(*words, settings=settings, rebuild=rebuild)


def _view(request: Request) -> RepositoryView:
    view: RepositoryView = request.app.state.view
    return view


TheView = Annotated[RepositoryView, Depends(_view)]

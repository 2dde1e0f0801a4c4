"""A repository from Python: all that the commands do."""

# Each method imports what it needs: `status` must not pay for SQLAlchemy and pydantic.
from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.api.base import Paths
from partrev.api.branching import revision_of
from partrev.api.moving import Moving
from partrev.api.releasing import Releasing
from partrev.api.sharing import Sharing
from partrev.base.root import FOLDER, AnyPath
from partrev.repo import layout
from partrev.repo.status import Status, status

if TYPE_CHECKING:
    from datetime import datetime

    from partrev.api.project import Project
    from partrev.diff.file_pair import FilePair
    from partrev.impact.reference_list import Reference
    from partrev.model.differences import Diff
    from partrev.model.events import Event
    from partrev.model.feature import Model
    from partrev.parts.part_source import PartSource
    from partrev.parts.references import Stale
    from partrev.repo.commit import Commit, Progress
    from partrev.repo.contents import Content
    from partrev.repo.find import Bound, Found
    from partrev.repo.log import LogEntry
    from partrev.repo.operations.recorded import Operation
    from partrev.storage.store import Store


class Repository(Sharing, Releasing, Moving):
    """The repository that holds the folder `start`. It keeps nothing open, so threads and processes may share it.

    Paths that you give count from `start`; paths in results count from `root`. A revision is an id or its first
    characters, a branch, or HEAD, each with any of ~2 or ^ after it.
    """

    def __repr__(self) -> str:
        return f"Repository({str(self.root)!r})"

    @classmethod
    def open(cls, start: AnyPath = ".") -> Repository:
        """Open the repository that holds this folder."""
        return cls(start)

    @classmethod
    def init(cls, folder: AnyPath = ".") -> Repository:
        """Make a repository in this folder, or open the one that is there."""
        if not Path(folder, FOLDER).is_dir():
            layout.create(Path(folder))
        return cls(folder)

    def status(self, paths: Paths = (), *, stale: bool = False) -> Status:
        """List the files that differ from HEAD; with `stale`, also those that a change to another has left behind."""

        def find_stale(
            head: str | None, contents: Mapping[str, Content], read: Callable[[str], bytes]
        ) -> Sequence[Stale]:
            from partrev.impact.stale_files import stale_in
            from partrev.repo.trees import tree_of

            return stale_in(self.root, head, tree_of(contents, read, "", self.root))

        return status(self.root, self._selection(paths), find_stale if stale else None)

    def commit(
        self,
        message: str,
        paths: Paths = (),
        *,
        as_blob: bool = False,
        events: Mapping[str, Sequence[Event]] | Mapping[Path, Sequence[Event]] | None = None,
        author: str | None = None,
        time: datetime | None = None,
        progress: Progress | None = None,
        checked: bool = True,
    ) -> Commit | None:
        """Commit every change, or those under `paths`. None where there is nothing to commit.

        `as_blob` lets damaged parts in, without events. `events` gives, by path, the operations that led from the
        committed part to the saved file; any other part's events are worked out from its file. With `checked` false,
        the gate and the pre- hooks are skipped.
        """
        from partrev.hooks.callbacks import callbacks_for
        from partrev.repo.commit import commit

        layout.require_own_history(self.root, "git commit")
        authored = {self._inside(path): recorded for path, recorded in (events or {}).items()}
        selection = self._selection(paths)
        if not (selection or authored) and (merged := self._commit_merge(message, author, checked)):
            return merged
        if selection:
            selection += authored
        return commit(
            self.root,
            message,
            selection,
            as_blob=as_blob,
            authored=authored,
            author=author,
            time=time,
            progress=progress,
            callbacks=callbacks_for(self.root, checked=checked),
        )

    def log(
        self,
        path: AnyPath | None = None,
        *,
        revision: str | None = None,
        limit: int | None = None,
        all_branches: bool = False,
    ) -> list[LogEntry]:
        """List the revisions from HEAD or `revision` back; with a path, those that changed that file or folder."""
        from partrev.repo.log import log

        with self._store() as store:
            inside = "" if path is None else self._inside(path)
            start = store.history.head().revision if revision is None else revision_of(store, revision, inside)
            return log(store, start, inside, limit, all_branches=all_branches)

    def operations(self, path: AnyPath, revision: str = "HEAD") -> list[Operation]:
        """List the operations that the add-on recorded on a part, oldest first. `PATH@{id}` is the part after one."""
        from partrev.repo.log import versions_of_part
        from partrev.repo.operations.recorded import operations_of

        self._index_operations()
        with self._store() as store:
            inside = self._inside(path)
            versions = versions_of_part(store, revision_of(store, revision, inside), inside)
            return [operation for version in versions for operation in operations_of(store, version)]

    def graph(self, entries: Sequence[LogEntry]) -> dict[str, list[str]]:
        """Map each of these revisions to the nearest of them that it comes from, for drawing them as a graph."""
        from partrev.repo.log import lines_between

        with self._store() as store:
            return lines_between(store.history, {entry.id for entry in entries})

    def resolve(self, revision: str, path: AnyPath | None = None) -> str:
        """Give a revision's whole id. With a file, `revision` may be one of that file's release letters."""
        with self._store() as store:
            return revision_of(store, revision, "" if path is None else self._inside(path))

    def has_revision(self, text: str) -> bool:
        """Tell whether the text names a revision. One that is ambiguous, or goes too far back, is an error."""
        from partrev.repo.revspec import is_revision

        return is_revision(self.root, text)

    def diff(self, old: str | None = None, new: str | None = None, paths: Paths = ()) -> Diff:
        """Compare `old`, or HEAD, with `new`, or the working copy."""
        from partrev.diff.compare import compare_pairs

        return compare_pairs(file_pairs(self, old, new, paths))

    def show(self, revision: str = "HEAD", paths: Paths = ()) -> Diff:
        """Compare a revision with its first parent."""
        from partrev.diff.compare import compare_pairs
        from partrev.repo.sources import pairs

        with self._store() as store:
            shown = store.history.revision(_with_parents(store, revision))
            found = pairs(self.root, store, next(iter(shown.parents), None), shown.id, self._selection(paths))
        return compare_pairs(found)

    def events(self, revision: str = "HEAD", paths: Paths = ()) -> dict[str, list[Event]]:
        """Give the events of one revision, by path."""
        from partrev.repo.models import Models, is_part
        from partrev.repo.tree_pairs import selected

        with self._store() as store:
            versions = selected(store.history, _with_parents(store, revision), self._selection(paths))
            return {version.path: Models(store).events(version) for version in versions if is_part(version)}

    def model(self, path: AnyPath, revision: str = "HEAD") -> Model:
        """Give a part's model in a revision: the fold of its events up to there."""
        return self._part(path, revision).reading.model

    def read(self, path: AnyPath, revision: str = "HEAD") -> bytes:
        """Give a file's bytes as they were committed."""
        return self._part(path, revision).data

    def restore(
        self, path: AnyPath, revision: str = "HEAD", output: AnyPath | None = None, *, force: bool = False
    ) -> list[Path]:
        """Write a committed file or folder to `output`, or back to its place, and give the files written.

        Unless forced, it refuses to replace a file whose bytes history does not hold.
        """
        from partrev.repo.restore import restore

        target = None if output is None else self._start / output
        with self._store() as store:
            return restore(store, self.root, self._inside(path), revision, target, force)

    def find(
        self,
        kind: str | None = None,
        parameter: str | None = None,
        *,
        low: Bound = None,
        high: Bound = None,
        revision: str | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> Found:
        """Find features of a kind, with a parameter from `low` to `high` (12.5, "1/4 in"), in one revision or all.

        Holes, slots, steps, bosses and passages are also looked for in the shapes of that revision, or of HEAD.
        """
        from partrev.repo.find import features, is_shape_kind

        with self._store() as store:
            at = revision and revision_of(store, revision)
            found = features(store, kind, parameter, low, high, at)
            if not (kind and is_shape_kind(kind)):
                return found
            from partrev.repo.find_shapes import ShapeQuery, with_shapes

            return with_shapes(found, self.root, store, ShapeQuery(kind, parameter, low, high), at, progress)

    def find_like(self, part: AnyPath, feature: str, *, revision: str | None = None) -> Found:
        """Find features with the same subtree as this one, given by name or label, of a file or of PATH@REV."""
        from partrev.repo.find import subtrees
        from partrev.repo.part_arguments import open_part

        model = open_part(self._start / part).reading.model
        with self._store() as store:
            return subtrees(store, model, feature, os.fspath(part), revision and revision_of(store, revision))

    def references(self, revision: str = "HEAD") -> list[Reference]:
        """List which features of which parts refer to other files: by a link, in an expression, or by including."""
        from partrev.impact.reference_list import references_in
        from partrev.repo.trees import revision_tree

        return references_in(revision_tree(self.root, self.resolve(revision)))

    @property
    def project(self) -> Project:
        """The `Project` here, for `uses`, `where_used`, `bom`, `bom_diff` and `impact`."""
        from partrev.api.project import Project

        return Project(self._start)

    def stale(self) -> tuple[Stale, ...]:
        """List the parts, drawings and exports that were saved before something that they depend on changed."""
        from partrev.impact.stale_files import stale_in
        from partrev.repo.trees import working_tree

        with self._store() as store:
            head = store.history.head().revision
        return stale_in(self.root, head, working_tree(self.root))

    def config(self) -> dict[str, str]:
        """Give the settings in force here."""
        from partrev.base.config import settings

        return settings(self.root)

    def configure(self, key: str, value: str | None) -> None:
        """Set one of this repository's settings, or with None remove it."""
        from partrev.base.config import change

        change(self.root, key, value)

    def _commit_merge(self, message: str, author: str | None, checked: bool) -> Commit | None:
        """As in git, a commit ends a merge whose conflicts are resolved."""
        from partrev.repo.commit import Commit
        from partrev.repo.pending import file_of

        waiting = self.merge_in_progress() if file_of(self.root).exists() else None
        if waiting is None or waiting.state != "ready" or waiting.operation in ("switch", "fast-forward"):
            return None
        done = self.continue_merge(message, author=author, checked=checked)
        if done.state != "committed" or done.revision is None:
            return None
        rest = [] if self.status().clean else [f"this ended the {done.operation}; commit again for your other changes"]
        return Commit(done.revision, done.branch, done.changes, self.log(limit=1)[0].events, (*done.warnings, *rest))

    def _part(self, path: AnyPath, revision: str) -> PartSource:
        from partrev.repo.sources import part_at

        with self._store() as store:
            inside = self._inside(path)
            return part_at(self.root, store, inside, revision, os.fspath(path))


def _with_parents(store: Store, text: str) -> str:
    """Give the id of a revision whose own change is asked for."""
    from partrev.repo.revspec import before_the_cut

    if (revision := revision_of(store, text)) in store.history.cut:
        raise before_the_cut(f"what {revision[:12]} changed")
    return revision


def file_pairs(repository: Repository, old: str | None, new: str | None, paths: Paths) -> list[FilePair]:
    """Give the files that `Repository.diff` compares, for callers that do more with them."""
    from partrev.repo.sources import pairs

    with repository._store() as store:
        was = store.history.head().revision if old is None else revision_of(store, old)
        now = None if new is None else revision_of(store, new)
        return pairs(repository.root, store, was, now, repository._selection(paths))

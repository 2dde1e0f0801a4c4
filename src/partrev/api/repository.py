"""A repository from Python: all that the commands do."""

# Each method imports what it needs: `status` must not pay for SQLAlchemy and pydantic.
from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.api.base import AnyPath, Paths
from partrev.api.branching import Branching
from partrev.api.dependencies import Dependencies
from partrev.api.releasing import Releasing
from partrev.api.sharing import Sharing
from partrev.repo import layout
from partrev.repo.status import Status, status

if TYPE_CHECKING:
    from datetime import datetime

    from partrev.api.parts import PartSource
    from partrev.api.sources import FilePair
    from partrev.diff.results import Diff
    from partrev.model.events import Event
    from partrev.model.feature import Model
    from partrev.repo.commit import Commit, Progress
    from partrev.repo.find import Bound, Found, Reference
    from partrev.repo.log import LogEntry
    from partrev.repo.verify import Verification
    from partrev.storage.store import Store


class Repository(Branching, Releasing, Dependencies, Sharing):
    """The repository that holds the folder `start`. It keeps nothing open, so threads and processes may share it.

    Paths that you give count from `start`; paths in results count from `root`. A revision is an id or its first
    characters, a branch, or HEAD, each with any of ~2 or ^ after it.
    """

    def __repr__(self) -> str:
        return f"Repository({str(self.root)!r})"

    @classmethod
    def open(cls, start: AnyPath = ".") -> Repository:
        return cls(start)

    @classmethod
    def init(cls, folder: AnyPath = ".") -> Repository:
        """Make a repository in this folder, or open the one that is there."""
        if not Path(folder, layout.FOLDER).is_dir():
            layout.create(Path(folder))
        return cls(folder)

    def status(self, paths: Paths = ()) -> Status:
        """The files that differ from HEAD."""
        return status(self.root, self._selection(paths))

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
    ) -> Commit | None:
        """Commit every change, or those under `paths`. None where there is nothing to commit.

        `as_blob` lets damaged parts in, without events. `events` gives, by path, the operations that led from the
        committed part to the saved file; any other part's events are worked out from its file.
        """
        from partrev.api.callbacks import callbacks_for
        from partrev.repo.commit import commit

        authored = {self._inside(path): recorded for path, recorded in (events or {}).items()}
        selection = self._selection(paths)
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
            callbacks=callbacks_for(self.root),
        )

    def log(
        self, path: AnyPath | None = None, *, revision: str | None = None, limit: int | None = None
    ) -> list[LogEntry]:
        """From HEAD or `revision` back, newest first. With a path, those that changed that file or folder."""
        from partrev.repo.log import log

        with self._store() as store:
            start = store.history.head().revision if revision is None else _resolve(store, revision)
            return log(store, start, "" if path is None else self._inside(path), limit) if start else []

    def resolve(self, revision: str) -> str:
        """The revision's whole id."""
        with self._store() as store:
            return _resolve(store, revision)

    def has_revision(self, text: str) -> bool:
        """Whether the text names a revision. One that is ambiguous, or goes too far back, is an error."""
        from partrev.repo.revspec import UnknownRevisionError

        try:
            self.resolve(text)
        except UnknownRevisionError:
            return False
        return True

    def diff(self, old: str | None = None, new: str | None = None, paths: Paths = ()) -> Diff:
        """From `old`, or HEAD, to `new`, or the working copy."""
        from partrev.api.compare import compare_pairs

        return compare_pairs(file_pairs(self, old, new, paths))

    def show(self, revision: str = "HEAD", paths: Paths = ()) -> Diff:
        """What a revision changed, compared with its first parent."""
        from partrev.api.compare import compare_pairs
        from partrev.api.sources import pairs

        with self._store() as store:
            shown = store.history.revision(_resolve(store, revision))
            found = pairs(self.root, store, next(iter(shown.parents), None), shown.id, self._selection(paths))
        return compare_pairs(found)

    def events(self, revision: str = "HEAD", paths: Paths = ()) -> dict[str, list[Event]]:
        """The events of one revision, by path."""
        from partrev.repo.models import Models, is_part
        from partrev.repo.pairs import selected

        with self._store() as store:
            versions = selected(store.history, _resolve(store, revision), self._selection(paths))
            return {version.path: Models(store).events(version) for version in versions if is_part(version)}

    def model(self, path: AnyPath, revision: str = "HEAD") -> Model:
        """The fold of the part's events up to this revision."""
        return self._part(path, revision).reading.model

    def read(self, path: AnyPath, revision: str = "HEAD") -> bytes:
        """The file as it was committed."""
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
            return restore(store, self.root, self._inside(path), _resolve(store, revision), target, force)

    def find(
        self,
        kind: str | None = None,
        parameter: str | None = None,
        *,
        low: Bound = None,
        high: Bound = None,
        revision: str | None = None,
    ) -> Found:
        """Features of a kind, with a parameter from `low` to `high` (12.5, "1/4 in"): in any revision, or in one."""
        from partrev.repo.find import features

        with self._store() as store:
            return features(store, kind, parameter, low, high, revision and _resolve(store, revision))

    def find_like(self, part: AnyPath, feature: str, *, revision: str | None = None) -> Found:
        """Features with the same subtree as this one, named by name or label, of a file or of PATH@REV."""
        from partrev.api.parts import open_part
        from partrev.repo.find import subtrees

        model = open_part(self._start / part).reading.model
        with self._store() as store:
            return subtrees(store, model, feature, os.fspath(part), revision and _resolve(store, revision))

    def references(self, revision: str = "HEAD") -> list[Reference]:
        """Which features of which parts refer to other files, by a link or in an expression."""
        from partrev.repo.find import references

        with self._store() as store:
            return references(store, _resolve(store, revision))

    def verify(self) -> Verification:
        """Check all of history against its hashes, and the snapshots and index against history."""
        from partrev.repo.verify import verify

        return verify(self.root)

    def repair(self) -> None:
        """Make the snapshots and the index again."""
        from partrev.repo.verify import repair

        repair(self.root)

    def replay(self, revision: str | None = None, *, progress: Callable[[str], None] | None = None) -> Verification:
        """Verify, then rebuild each part of every revision, or of one, with the shape cache and without."""
        from partrev.api.replay import replay

        checked = self.verify()
        return replay(self.root, checked, revision and self.resolve(revision), progress) if checked.ok else checked

    def config(self) -> dict[str, str]:
        """The settings in force here."""
        from partrev.repo.config import settings

        return settings(self.root)

    def configure(self, key: str, value: str | None) -> None:
        """Set one of this repository's settings, or with None remove it."""
        from partrev.repo.config import change

        change(self.root, key, value)

    def _part(self, path: AnyPath, revision: str) -> PartSource:
        from partrev.api.sources import part_at

        with self._store() as store:
            return part_at(self.root, store, self._inside(path), _resolve(store, revision), os.fspath(path))


def file_pairs(repository: Repository, old: str | None, new: str | None, paths: Paths) -> list[FilePair]:
    """The files that `Repository.diff` compares, for callers that do more with them."""
    from partrev.api.sources import pairs

    with repository._store() as store:
        was = store.history.head().revision if old is None else _resolve(store, old)
        now = None if new is None else _resolve(store, new)
        return pairs(repository.root, store, was, now, repository._selection(paths))


def _resolve(store: Store, revision: str) -> str:
    from partrev.repo.revspec import resolve

    return resolve(store.history, revision)

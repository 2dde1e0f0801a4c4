"""Release states and letters: a group of `Repository`'s methods."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from partrev.api.base import Paths, RepositoryBase
from partrev.base.root import AnyPath

if TYPE_CHECKING:
    from pathlib import Path

    from partrev.lifecycle.package import Package
    from partrev.lifecycle.release_steps import Recorded, ReleaseStep
    from partrev.repo.callbacks import Callbacks
    from partrev.repo.releases import PartState, ReleaseEvent


class Releasing(RepositoryBase):
    """The methods for releases, which belong to no branch.

    Without a `revision` they are of HEAD, and refuse a file with uncommitted edits.
    """

    def submit(
        self,
        path: AnyPath,
        revision: str | None = None,
        *,
        reason: str = "",
        change_order: str = "",
        include: Paths = (),
        author: str | None = None,
    ) -> Recorded:
        """Put a part in review, pinning all that it uses. `include` pins more, such as its drawing."""
        step = self._step(path, revision, author, reason, change_order)
        pins = step.pins(self._selection(include))
        return step.record(lambda life: life.submit(pins))

    def approve(
        self,
        path: AnyPath,
        *,
        approver: str = "",
        reason: str = "",
        change_order: str = "",
        letter: str | None = None,
        author: str | None = None,
    ) -> Recorded:
        """Release what is in review, under the next letter or a later one."""
        return self._step(path, None, author, reason, change_order).record(lambda life: life.approve(approver, letter))

    def reject(self, path: AnyPath, *, reason: str = "", author: str | None = None) -> Recorded:
        """End the review: the part is in work again, and no letter is spent."""
        return self._step(path, None, author, reason).record(lambda life: life.reject())

    def release(
        self,
        path: AnyPath,
        revision: str | None = None,
        *,
        approver: str = "",
        reason: str = "",
        change_order: str = "",
        letter: str | None = None,
        number: str | None = None,
        description: str | None = None,
        include: Paths = (),
        author: str | None = None,
    ) -> Recorded:
        """Set the fields, submit and approve: all or nothing."""
        step = self._step(path, revision, author, reason, change_order)
        pins = step.pins(self._selection(include))
        return step.record(
            lambda life: life.set_fields(number, description),
            lambda life: life.submit(pins),
            lambda life: life.approve(approver, letter),
        )

    def make_obsolete(
        self,
        path: AnyPath,
        letter: str | None = None,
        *,
        approver: str = "",
        reason: str = "",
        change_order: str = "",
        author: str | None = None,
    ) -> Recorded:
        """Withdraw one release, or the last. It can still be read."""
        step = self._step(path, letter, author, reason, change_order)
        return step.record(lambda life: life.obsolete(letter and letter.upper(), approver))

    def set_fields(
        self,
        path: AnyPath,
        *,
        number: str | None = None,
        description: str | None = None,
        reason: str = "",
        author: str | None = None,
    ) -> Recorded:
        """Set the part number or the description. Earlier releases keep theirs."""
        return self._step(path, None, author, reason).record(lambda life: life.set_fields(number, description))

    def release_states(self, revision: str = "HEAD") -> dict[str, PartState]:
        """Give the state of each file that has any release event, by path. Every other is in work."""
        from partrev.repo.releases import states
        from partrev.repo.revspec import resolve

        with self._store() as store:
            unborn = revision == "HEAD" and store.history.head().revision is None
            return {} if unborn else states(store, store.history.tree(resolve(store.history, revision)))

    def release_events(self, path: AnyPath | None = None) -> list[ReleaseEvent]:
        """List the release events of one part or of all, oldest first."""
        from partrev.repo.releases import TOPIC, ReleaseEvent, record_at

        with self._store() as store:
            if path is None:
                return list(map(ReleaseEvent.from_entry, store.ledger.entries(TOPIC)))
            return record_at(store, self._inside(path)).events

    def release_of(self, path: AnyPath, letter: str | None = None) -> ReleaseEvent:
        """Give a part's release of this letter, or its last that is not obsolete."""
        from partrev.repo.releases import record_at

        with self._store() as store:
            return record_at(store, self._inside(path)).chosen(self._inside(path), letter)

    def export_release(
        self,
        path: AnyPath,
        letter: str | None = None,
        output: AnyPath | None = None,
        *,
        progress: Callable[[str], None] | None = None,
    ) -> Package:
        """Write a supplier's package, as a zip or a new folder: the pinned files, a STEP of each, and checksums."""
        from partrev.lifecycle.package import default_name, export
        from partrev.repo.releases import record_at

        with self._store() as store:
            record = record_at(store, self._inside(path))
        release = record.chosen(self._inside(path), letter)
        target = self._start / (default_name(release) if output is None else output)
        return export(self.root, release, release.letter in record.obsolete, target, progress)

    def _step(
        self, path: AnyPath, revision: str | None, author: str | None, reason: str, change_order: str = ""
    ) -> ReleaseStep:
        from partrev.lifecycle.release_steps import ReleaseStep

        return ReleaseStep(self.root, self._inside(path), revision, author, reason, change_order, _callbacks(self.root))


def _callbacks(root: Path) -> Callbacks:
    """Give the gate and the hooks, which a release has no way round."""
    from partrev.hooks.callbacks import callbacks_for

    return callbacks_for(root, checked=True)

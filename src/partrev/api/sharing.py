"""Remotes, locks and the care of history: a group of `Repository`'s methods."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Self, TypeAlias

from partrev.api.base import AnyPath, Paths, RepositoryBase
from partrev.api.branching import Branching, revision_of
from partrev.base.errors import PartrevError
from partrev.parts.consent import withheld

if TYPE_CHECKING:
    from partrev.repo.bundle.writing import Bundle
    from partrev.repo.fetch import Fetched
    from partrev.repo.locking import LockEvent, Locking
    from partrev.repo.locks import Lock
    from partrev.repo.merging.outcomes import MergeResult
    from partrev.repo.push import Proposal, Pushed, Verdict
    from partrev.repo.remotes import Remote
    from partrev.repo.verify import Verification
    from partrev.storage.collect import Collected
    from partrev.storage.store import Store

Progress: TypeAlias = Callable[[str], None] | None


class Sharing(RepositoryBase):
    """A `remote` is a name that `remotes` lists, a folder or a PostgreSQL URL. Without one, origin is meant."""

    @classmethod
    def clone(
        cls, url: AnyPath, folder: AnyPath, *, branch: str | None = None, bare: bool = False, progress: Progress = None
    ) -> Self:
        """From a folder, a PostgreSQL URL or a bundle. Call it again to go on after an interruption."""
        from partrev.repo.hosting import clone

        clone(url, folder, branch=branch, bare=bare, progress=progress)
        return cls(folder)

    def remotes(self) -> dict[str, str]:
        from partrev.repo.remotes import listed

        return {name: remote.address.shown for name, remote in listed(self.root).items()}

    def add_remote(self, name: str, url: AnyPath, *, replace: bool = False) -> None:
        """A password in the URL is not saved."""
        from partrev.repo.remotes import add, address_of

        add(self.root, name, address_of(os.fspath(url), self._start), replace=replace)

    def remove_remote(self, name: str) -> None:
        from partrev.repo.remotes import remove

        remove(self.root, name)

    def fetch(self, remote: AnyPath | None = None, *, progress: Progress = None) -> Fetched:
        """Take the remote's branches as origin/NAME, and its releases and locks. No file changes."""
        return self._fetch(self._remote(remote), [], progress)[1]

    @withheld("it came by a pull")
    def pull(
        self,
        remote: AnyPath | None = None,
        branch: str | None = None,
        *,
        ff_only: bool = False,
        unrelated: bool = False,
        progress: Progress = None,
    ) -> MergeResult:
        """Fetch, then merge the remote's branch of the current one's name, or `branch`.

        It first finishes a pull that was interrupted, or whose conflicts have been resolved.
        """
        from partrev.repo import layout, pending
        from partrev.repo.fetch import is_from, name_for
        from partrev.repo.merging.outcomes import MergeResult

        layout.require_working_copy(self.root)
        chosen, merging, finished = self._remote(remote), Branching(self.root), None
        with self._store() as store:
            head = store.history.head()
            begun = pending.load(self.root, head)
            if not (begun and begun.operation in ("fast-forward", "merge") and is_from(chosen, begun.name)):
                pending.refuse_if_any(self.root, head)
        if begun and (finished := merging.continue_merge()).conflicts:
            return finished
        chosen, fetched = self._fetch(chosen, [branch or head.branch], progress)
        if branch is None and head.revision is None and head.branch not in fetched.branches:
            branch = fetched.head if fetched.branches else None
        if (wanted := branch or head.branch) in fetched.branches:
            with self._store() as store:
                name = name_for(store, chosen, wanted)
            result = merging.merge(
                name, fast_forward="only" if ff_only else True, unrelated=unrelated, progress=progress
            )
        elif branch is None and not fetched.branches:
            result = MergeResult("up to date", "merge", str(chosen), *head)
        else:
            hint = f"Push it first, or name another: partrev pull {chosen} {fetched.head}"
            raise PartrevError(f"{wanted}: {chosen} has no such branch", hint)
        result = finished if finished and result.state == "up to date" else result
        return replace(result, warnings=(*fetched.warnings, *result.warnings))

    @withheld("the gate of a remote compiles nothing")
    def push(
        self,
        remote: AnyPath | None = None,
        branch: str | None = None,
        *,
        all_tags: bool = False,
        progress: Progress = None,
    ) -> Pushed:
        """Move the remote's branch forward to the current one, or to `branch`. A refusal is in the result.

        The tags of revisions that the remote then holds go along; with `all_tags`, the others too.
        """
        from partrev.repo.push import push

        chosen = self._remote(remote)
        with self._store() as store, chosen.open(write=True) as far:
            name = branch or store.history.head().branch
            return push(self.root, store, self._remembered(chosen), far, name, self._gate, progress, all_tags=all_tags)

    def lock(self, paths: Paths, reason: str = "") -> Locking:
        """Keep others from pushing changes to these files. If any is locked already, none is taken."""
        from partrev.repo.locking import lock

        return lock(self.root, self._selection(paths), reason)

    def unlock(self, paths: Paths, reason: str = "", *, force: bool = False) -> Locking:
        """`force` breaks another's lock, and needs a reason."""
        from partrev.repo.locking import unlock

        return unlock(self.root, self._selection(paths), reason, force=force)

    def locks(self, *, refresh: bool = True) -> list[Lock]:
        """As the remote has them; without `refresh`, as it had when last asked."""
        from partrev.repo.locking import locks_in

        with self._store() as store:
            return list(locks_in(self._refreshed(store) if refresh else store).values())

    def lock_history(self, *, refresh: bool = True) -> list[LockEvent]:
        """Every lock taken, given back or broken; oldest first."""
        from partrev.repo.locking import events_in

        with self._store() as store:
            return events_in(self._refreshed(store) if refresh else store)

    def verify(self) -> Verification:
        """Check all of history against its hashes, and the snapshots and index against history."""
        from partrev.repo.verify import verify

        return verify(self.root)

    def repair(self) -> None:
        """Make the snapshots and the indexes again."""
        from partrev.repo.verify import repair

        repair(self.root)

    def replay(
        self,
        revision: str | None = None,
        *,
        progress: Progress = None,
        scheduler: str | None = None,
        workers: int | None = None,
    ) -> Verification:
        """Verify, then rebuild each part of every revision, or of one, with the shape cache and without."""
        from partrev.repo.replay import replay

        if not (checked := self.verify()).ok:
            return checked
        with self._store() as store:
            at = revision and revision_of(store, revision)
        return replay(self.root, checked, at, progress, scheduler=scheduler, workers=workers)

    def gc(self, *, dry_run: bool = False) -> Collected:
        """Delete what no branch, other ref, release, import or merge in progress needs."""
        from partrev.repo.gc import gc

        with self._store() as store:
            return gc(store, self.root, dry_run=dry_run)

    def bundle(self, file: AnyPath, *, progress: Progress = None) -> Bundle:
        """Write all of history to one file, which `clone` reads."""
        from partrev.repo.bundle.writing import write

        with self._store() as store:
            return write(store, self._start / file, progress)

    def _remote(self, remote: AnyPath | None) -> Remote:
        from partrev.repo.remotes import find

        return find(self.root, None if remote is None else os.fspath(remote), self._start)

    def _remembered(self, remote: Remote) -> Remote:
        """The first address that answers becomes origin."""
        from partrev.repo.remotes import add, listed
        from partrev.storage.heads import ORIGIN

        return remote if listed(self.root) else add(self.root, ORIGIN, remote.address)

    def _fetch(self, remote: Remote, wanted: Sequence[str], progress: Progress) -> tuple[Remote, Fetched]:
        from partrev.repo.fetch import fetch

        with self._store() as store, remote.open() as far:
            remote = self._remembered(remote)
            return remote, fetch(store, remote, far, wanted, progress)

    def _refreshed(self, store: Store) -> Store:
        from partrev.repo import ledger, remotes

        if remote := remotes.default(self.root):
            with remote.open() as far:
                ledger.carry(far, store)
        return store

    def _gate(self, store: Store, proposal: Proposal) -> Verdict | None:
        from partrev.hooks.callbacks import POLICY

        if not any(version.path.lower() == POLICY for version in store.history.tree(proposal.accepted).values()):
            return None
        from partrev.api.gate import check_push

        return check_push(self.root, store, proposal.old, proposal.new, accepted=proposal.accepted)

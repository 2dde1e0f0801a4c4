"""Remotes, locks and the care of history: a group of `Repository`'s methods."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Self

from partrev.api.base import Paths
from partrev.api.branching import Branching, Progress
from partrev.base.errors import PartrevError
from partrev.base.root import AnyPath
from partrev.parts.consent import withheld
from partrev.repo.layout import require_own_history, require_working_copy

if TYPE_CHECKING:
    from partrev.repo.bundle.writing import Bundle
    from partrev.repo.fetch import Fetched
    from partrev.repo.locking import LockEvent, Locking
    from partrev.repo.locks import Lock
    from partrev.repo.merging.outcomes import MergeResult
    from partrev.repo.push import Pushed
    from partrev.repo.remotes import Remote
    from partrev.repo.verify import Verification
    from partrev.storage.collect import Collected


class Sharing(Branching):
    """The methods for remotes, locks and the care of history.

    A `remote` is a name that `remotes` lists, a folder, a team server or a PostgreSQL URL. Without one, the default
    is meant: origin, or else the first.
    """

    @classmethod
    def clone(
        cls, url: AnyPath, folder: AnyPath, *, branch: str | None = None, bare: bool = False, progress: Progress = None
    ) -> Self:
        """Copy a repository from a folder, a URL or a bundle. Call it again after an interruption."""
        from partrev.repo.hosting import clone

        clone(url, folder, branch=branch, bare=bare, progress=progress)
        return cls(folder)

    def remotes(self) -> dict[str, str]:
        """Give the address of each remote, by its name."""
        from partrev.repo.remotes import listed

        return {name: remote.address.shown for name, remote in listed(self.root).items()}

    def add_remote(self, name: str, url: AnyPath, *, replace: bool = False) -> None:
        """Save an address under a name. A password in the URL is not saved."""
        from partrev.repo.remotes import add, address_of

        require_own_history(self.root, "git remote")
        add(self.root, name, address_of(os.fspath(url), self._start), replace=replace)

    def remove_remote(self, name: str) -> None:
        """Forget a remote, and where its branches were."""
        from partrev.repo.remotes import remove

        require_own_history(self.root, "git remote")
        remove(self.root, name)

    def fetch(self, remote: AnyPath | None = None, *, progress: Progress = None) -> Fetched:
        """Take the remote's branches as origin/NAME, and its releases and locks. No file changes."""
        from partrev.repo.pull import fetch_from

        return fetch_from(self.root, self._remote(remote), [], progress)[1]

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
        from partrev.repo.pull import pull

        def merge(name: str) -> MergeResult:
            return self.merge(name, fast_forward="only" if ff_only else True, unrelated=unrelated, progress=progress)

        require_working_copy(self.root)
        return pull(self.root, self._remote(remote), branch, merge, self.continue_merge, progress)

    @withheld("the gate of a remote compiles nothing")
    def push(
        self,
        remote: AnyPath | None = None,
        branch: str | None = None,
        *,
        all_tags: bool = False,
        only_revisions: bool = False,
        progress: Progress = None,
    ) -> Pushed:
        """Move the remote's branch forward to the current one, or to `branch`. A refusal is in the result.

        The tags of revisions that the remote then holds go along; with `all_tags`, the others too. A team server
        raises `Refusal` for releases, orders and locks that were recorded without it, unless `only_revisions` go.
        """
        from partrev.hooks.callbacks import push_gate
        from partrev.repo.push import push
        from partrev.repo.remotes import remembered

        chosen = self._remote(remote)
        if chosen.address.is_team_server:
            from partrev.hooks.gate.verdict import Verdict
            from partrev.repo import team_push

            with self._store() as store, chosen.connect() as server:
                server.me()  # an address is saved only once it has answered
                chosen, name = remembered(self.root, chosen), branch or store.history.head().branch
                options = {"all_tags": all_tags, "only_revisions": only_revisions}
                return team_push.push(store, chosen, server, name, Verdict.from_json, progress, **options)
        if only_revisions:
            hint = "Leave it out: any other remote takes releases, orders and locks along."
            raise PartrevError(f"{chosen}: --only-revisions is for a team server", hint)
        with self._store() as store, chosen.open(write=True) as far:
            chosen, name = remembered(self.root, chosen), branch or store.history.head().branch
            return push(self.root, store, chosen, far, name, push_gate, progress, all_tags=all_tags)

    def lock(self, paths: Paths, reason: str = "") -> Locking:
        """Keep others from pushing changes to these files. If any is locked already, none is taken."""
        from partrev.repo.locking import lock

        return lock(self.root, self._selection(paths), reason)

    def unlock(self, paths: Paths, reason: str = "", *, force: bool = False) -> Locking:
        """Give locks back. `force` breaks another's lock, and needs a reason."""
        from partrev.repo.locking import unlock

        return unlock(self.root, self._selection(paths), reason, force=force)

    def locks(self, *, refresh: bool = True) -> list[Lock]:
        """List the locks as the remote has them; without `refresh`, as it had when last asked."""
        from partrev.repo.locking import locks_in, refreshed

        with self._store() as store:
            return list(locks_in(refreshed(self.root, store) if refresh else store).values())

    def lock_history(self, *, refresh: bool = True) -> list[LockEvent]:
        """List every lock that was taken, given back or broken; oldest first."""
        from partrev.repo.locking import events_in, refreshed

        with self._store() as store:
            return events_in(refreshed(self.root, store) if refresh else store)

    def verify(self) -> Verification:
        """Check all of history against its hashes, and the snapshots and index against history."""
        from partrev.repo.verify import verify

        require_own_history(self.root, "git fsck")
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
        from partrev.impact.replay import replay
        from partrev.repo.revspec import resolve

        if not (checked := self.verify()).ok:
            return checked
        with self._store() as store:
            at = revision and resolve(store.history, revision)
        return replay(self.root, checked, at, progress, scheduler=scheduler, workers=workers)

    def gc(self, *, dry_run: bool = False) -> Collected:
        """Delete what no branch, other ref, release, import or merge in progress needs."""
        from partrev.repo.gc import gc

        with self._own_store("git gc") as store:
            return gc(store, self.root, dry_run=dry_run)

    def bundle(self, file: AnyPath, *, progress: Progress = None) -> Bundle:
        """Write all of history to one file, which `clone` reads."""
        from partrev.repo.bundle.writing import write

        with self._own_store("git bundle") as store:
            return write(store, self._start / file, progress)

    def _remote(self, remote: AnyPath | None) -> Remote:
        from partrev.repo.remotes import find

        require_own_history(self.root, "git pull` or `git push")
        return find(self.root, None if remote is None else os.fspath(remote), self._start)

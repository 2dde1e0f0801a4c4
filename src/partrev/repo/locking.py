"""Take, give back and break locks, and find those that a push would violate."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from partrev.base import config
from partrev.base.errors import PartrevError
from partrev.base.paths import nfc
from partrev.base.people import is_same_person
from partrev.base.root import on_disk
from partrev.base.safe_paths import check_path
from partrev.base.text import typed
from partrev.repo import ledger, remotes
from partrev.repo.commit import timestamp
from partrev.repo.git.store import GitStore
from partrev.repo.layout import open_store
from partrev.repo.locks import TOPIC, Lock, held_by_others, locks_from
from partrev.storage.ancestry import leads_to, merge_bases
from partrev.storage.heads import BRANCH
from partrev.storage.records import LedgerEntry
from partrev.storage.store import Store
from partrev.storage.transfer import end_of


@dataclass(frozen=True, slots=True)
class Locking:
    """The result of locking or unlocking files: all of them, or none."""

    done: tuple[Lock, ...] = ()  # taken, given back or broken
    refused: tuple[Lock, ...] = ()  # the locks that stood in the way
    warnings: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.refused


@dataclass(frozen=True, slots=True)
class LockEvent:
    """A lock that was taken, given back or broken."""

    path: str
    action: str  # "lock", "unlock" or "break"
    author: str
    time: str
    reason: str
    owner: str  # whose lock it was


def locks_in(store: Store) -> dict[str, Lock]:
    """Give the locks in force, by path."""
    return locks_from((e.subject, e.author, e.time, e.data) for e in store.ledger.latest(TOPIC).values())


def events_in(store: Store) -> list[LockEvent]:
    """List all that has happened to locks, oldest first."""

    def event(e: LedgerEntry) -> LockEvent:
        action, reason, owner = (str(e.data.get(key, "")) for key in ("action", "reason", "owner"))
        return LockEvent(e.subject, action, e.author, e.time, reason, owner or e.author)

    return [event(entry) for entry in store.ledger.entries(TOPIC)]


def refreshed(root: Path, store: Store) -> Store:
    """Bring the default remote's locks and releases into the store, and give the store."""
    if isinstance(store, GitStore):
        store.ledger.fetch()
    elif remote := remotes.default(root):
        with remote.reach() as far:
            ledger.carry(far, store)
    return store


def lock(root: Path, paths: Sequence[str], reason: str) -> Locking:
    """Take the locks of these files, unless any is held already."""
    with open_store(root) as store:
        wanted = _files(root, store, paths)
    result = _on_the_server(root, "lock", paths=wanted, reason=reason) or take(
        root, config.author(root), wanted, reason
    )
    return _warned(root, result, ahead=False)


def unlock(root: Path, paths: Sequence[str], reason: str, *, force: bool) -> Locking:
    """Give back the locks of these files. With `force`, break another's."""
    result = _on_the_server(root, "unlock", paths=paths, reason=reason, force=force)
    return _warned(root, result or give_back(root, config.author(root), paths, reason, force=force), ahead=True)


def take(root: Path, author: str, paths: Sequence[str], reason: str) -> Locking:
    """Record locks for a person, unless any is held already."""
    wanted, reason, result = list(dict.fromkeys(map(nfc, paths))), typed(reason).strip(), Locking()
    for path in wanted:
        check_path(path)

    def decide(store: Store) -> list[LedgerEntry]:
        nonlocal result
        locks, now = locks_in(store), timestamp()
        if taken := tuple(locks[path] for path in wanted if path in locks):
            result = Locking(refused=taken)
            return []
        result = Locking(tuple(Lock(path, author, now, reason) for path in wanted))
        return [LedgerEntry(TOPIC, path, {"action": "lock", "reason": reason}, author, now) for path in wanted]

    ledger.record(root, decide)
    return result


def give_back(root: Path, author: str, paths: Sequence[str], reason: str, *, force: bool) -> Locking:
    """Record that a person gives locks back, or with `force` breaks another's."""
    reason, result = typed(reason).strip(), Locking()
    if force and not reason:
        raise PartrevError("a lock is broken only with a reason", 'Say why: --reason "Its holder is away until May".')

    def decide(store: Store) -> list[LedgerEntry]:
        nonlocal result
        locks, now, wanted = locks_in(store), timestamp(), list(dict.fromkeys(map(nfc, paths)))
        for path in wanted:
            if path not in locks:
                raise PartrevError(f"{path or '.'}: it is not locked", "`partrev locks` lists the locks.")
        if not force and (others := held_by_others(locks, wanted, author)):
            result = Locking(refused=tuple(others))
            return []
        result = Locking(tuple(locks[path] for path in wanted))
        broken = {each.path: {"action": "break", "owner": each.owner} for each in result.done if each.owner != author}
        return [
            LedgerEntry(TOPIC, p, {"action": "unlock", "reason": reason, **broken.get(p, {})}, author, now)
            for p in wanted
        ]

    ledger.record(root, decide)
    return result


def changed_paths(store: Store, old: str | None, new: str, accepted: Collection[str]) -> set[str]:
    """Give the paths that differ from `old`, unless they are as the `accepted` revisions that were merged have them."""

    def files(revision: str | None) -> set[tuple[str, str | None, str]]:
        return {(version.path, version.file, version.mode) for version in store.history.tree(revision).values()}

    now, merged = files(new), merge_bases(store, [new], accepted) if accepted else []
    return set.intersection(*({path for path, _, _ in files(each) ^ now} for each in {old, *merged}))


def _on_the_server(root: Path, route: str, **arguments: object) -> Locking | None:
    """Have the team server do it, if the remote is one."""
    if (remote := remotes.team_server(root)) is None:
        return None
    with remote.connect() as server:
        result = server.ask(route, Locking, **arguments)
    with open_store(root) as store:
        refreshed(root, store)
    if route == "lock" and result.done and not is_same_person(owner := result.done[0].owner, config.author(root)):
        text = f"the server knows you as {owner}. Set user.name and user.email to that, or your own lock will stop you"
        return replace(result, warnings=(text,))
    return result


def _warned(root: Path, result: Locking, *, ahead: bool) -> Locking:
    """A lock does no good to one who edits an old copy, or who gives it back before pushing the edit."""
    remote = remotes.default(root)
    if remote is None or not result.done:
        return result
    with open_store(root) as store, remote.reach() as far:
        (branch, ours), refs = store.history.head(), far.refs()
        theirs = refs.get(BRANCH + branch) or refs.get(refs.get("HEAD", ""))
        changes = end_of(store).last_changes(ours), far.last_changes(theirs)
        here, there = ({nfc(path): revision for path, revision in each.items()} for each in changes)
        warnings = list(result.warnings)
        for path in (each.path for each in result.done):
            mine, other = here.get(path), there.get(path)
            if ahead and mine and not far.holding([mine]):
                warnings.append(f"{path}: your change to it is not pushed yet, and others may now change it too")
            if not ahead and other and not (ours and leads_to(store, other, ours)):
                warnings.append(f"{path}: {remote} has a newer version. Run `partrev pull` before you edit it")
    return replace(result, warnings=tuple(warnings))


def _files(root: Path, store: Store, paths: Collection[str]) -> list[str]:
    tracked = {nfc(version.path) for version in store.history.tree(store.history.head().revision).values()}
    for path in paths:
        place = on_disk(root, path)
        if nfc(path) not in tracked and not (place.is_file() or place.is_symlink()):
            cause = "a folder, not a file" if os.path.isdir(place) else "no such file, on disk or in HEAD"
            raise PartrevError(f"{path or '.'}: {cause}", "Name each file to lock.")
    return list(paths)

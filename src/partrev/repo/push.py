"""Move a remote's branch forward to ours, by compare-and-swap."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, Protocol

from partrev.base import config
from partrev.base.errors import PartrevError
from partrev.base.paths import folded
from partrev.base.safe_paths import check_paths, check_stored_path
from partrev.repo import ledger, tags
from partrev.repo.fetch import Progress, fetch, tracking
from partrev.repo.locking import changed_paths, locks_in
from partrev.repo.locks import Lock, held_by_others
from partrev.repo.remotes import Remote
from partrev.storage.ancestry import leads_to, merge_bases
from partrev.storage.heads import BRANCH
from partrev.storage.store import Store
from partrev.storage.transfer import Transfer


@dataclass(frozen=True, slots=True)
class Proposal:
    """What a push is about to do. The local store has every revision named here."""

    branch: str
    old: str | None  # where the remote's branch is, or where a new one leaves those that are there
    new: str
    accepted: str | None  # where the remote's branch is, or else its default branch; None in an empty remote


class GateAnswer(Protocol):
    """What a push needs of the verdict of the gate, which is a layer above."""

    @property
    def passed(self) -> bool: ...

    def to_json(self) -> dict[str, Any]: ...


Gate = Callable[[Path, Store, Proposal], GateAnswer | None]  # None where it has nothing to say


@dataclass(frozen=True, slots=True)
class Pushed:
    """The result of a push, which may be a refusal."""

    remote: str
    branch: str
    # Refusals: the remote has revisions that we lack; a file is locked; someone works on that branch in that folder;
    # the gate says no.
    state: Literal["pushed", "up to date", "behind", "locked", "checked out", "refused"]
    old: str | None
    new: str
    revisions: int = 0
    objects: int = 0
    bytes: int = 0
    locks: tuple[Lock, ...] = ()
    warnings: tuple[str, ...] = ()
    verdict: GateAnswer | None = None
    tags: tuple[str, ...] = ()  # that the remote lacked

    def to_json(self) -> dict[str, Any]:
        return asdict(replace(self, verdict=None)) | {"verdict": self.verdict and self.verdict.to_json()}

    @property
    def ok(self) -> bool:
        return self.state in ("pushed", "up to date")


def push(
    root: Path,
    store: Store,
    remote: Remote,
    far: Store,
    branch: str,
    gate: Gate,
    progress: Progress,
    *,
    all_tags: bool = False,
) -> Pushed:
    """Push a branch to the open remote, `far`, with the tags of revisions that it then holds, or `all_tags`."""
    new = store.history.ref(BRANCH + branch)
    if new is None:
        if branch == store.history.head().branch:
            raise PartrevError(f"{branch}: nothing is committed yet", "Run `partrev commit -m MESSAGE` first.")
        raise PartrevError(f"{branch}: no such branch", "`partrev branch` lists them.")
    fetched = fetch(store, remote, far, [branch], progress, only=True)
    old, default = fetched.branches.get(branch), fetched.branches.get(fetched.head)
    result = Pushed(str(remote), branch, "pushed", old, new, warnings=fetched.warnings)
    transfer = Transfer(store, far, check_stored_path, progress)

    def finished(result: Pushed) -> Pushed:
        if result.ok:
            ledger.carry(store, far)
            carried = tags.carry(store, far, transfer, every=all_tags)
            result = replace(result, tags=tuple(carried.names), warnings=(*result.warnings, *carried.warnings))
        sent = transfer.traffic
        return replace(result, revisions=sent.revisions, objects=sent.objects, bytes=sent.bytes)

    if old and leads_to(store, new, old):
        return finished(replace(result, state="up to date"))
    if old and not leads_to(store, old, new):
        return replace(result, state="behind")
    if remote.has_working_copy and branch == fetched.head:
        return replace(result, state="checked out")
    _refuse_twin(far, branch)
    check_paths(version.path for version in store.history.tree(new).values())

    accepted = list(filter(None, [old, default] if old else store.history.refs(tracking(remote)).values()))
    start = old or _fork(store, new, accepted)
    changed = cache(lambda: changed_paths(store, start, new, accepted))

    def locked() -> tuple[Lock, ...]:
        locks = locks_in(far)
        return tuple(held_by_others(locks, changed(), config.author(root))) if locks else ()

    if locks := locked():
        return replace(result, state="locked", locks=locks)
    result = replace(result, verdict=gate(root, store, Proposal(branch, start, new, old or default)))
    if result.verdict and not result.verdict.passed:
        return replace(result, state="refused")

    def move() -> None:
        """Asked again, now that nobody else can lock or push."""
        nonlocal result
        if (now := far.history.ref(BRANCH + branch)) != old:
            result = replace(result, state="up to date" if now == new else "behind", old=now)
        elif locks := locked():
            result = replace(result, state="locked", locks=locks)
        else:
            far.history.set_ref(BRANCH + branch, new)
            if far.history.head().revision is None and not remote.has_working_copy:
                far.history.set_head(branch)
            if far.database.is_file:  # a server's writers keep no caches there
                far.history.snapshot_if_due(new)

    transfer.deliver([new], move)
    if result.ok:
        store.history.set_ref(tracking(remote) + branch, new)
    return finished(result)


def _fork(store: Store, revision: str, others: list[str]) -> str | None:
    """The newest of the revision and its ancestors that one of the others has too."""
    return max(merge_bases(store, [revision], others), key=store.history.number, default=None) if others else None


def _refuse_twin(far: Store, branch: str) -> None:
    names = far.history.refs(BRANCH)
    for other in () if branch in names else names:
        if folded(other) == folded(branch):
            raise PartrevError(f"{branch}: the remote has a branch {other}", "Rename yours: only their case differs.")

"""Move a remote's branch forward to ours, by compare-and-swap."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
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

# Refusals: the remote has revisions that we lack; a file is locked; someone works on that branch in that folder; the
# gate says no.
PushState = Literal["pushed", "up to date", "behind", "locked", "checked out", "refused"]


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
    state: PushState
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
    new = tip_to_push(store, branch)
    fetched = fetch(store, remote, far, [branch], progress, only=True)
    old, default = fetched.branches.get(branch), fetched.branches.get(fetched.head)
    result = Pushed(str(remote), branch, "pushed", old, new, warnings=fetched.warnings)
    transfer = Transfer(store, far, check_stored_path, progress)
    if state := no_need(store, old, new):
        result = replace(result, state=state)
    elif remote.has_working_copy and branch == fetched.head:
        result = replace(result, state="checked out")
    else:
        refuse_twin(far, branch)
        accepted = list(filter(None, [old, default] if old else store.history.refs(tracking(remote)).values()))
        admission = Admission(root, store, far, config.author(root), result, accepted)
        if admission.judge(gate, old or default):
            transfer.deliver([new], lambda: admission.move(may_set_head=not remote.has_working_copy))
        if (result := admission.result).ok:
            store.history.set_ref(tracking(remote) + branch, new)
    if result.ok:
        ledger.carry(store, far)
        carried = tags.carry(store, far, transfer, every=all_tags)
        result = replace(result, tags=tuple(carried.names), warnings=(*result.warnings, *carried.warnings))
    return replace(result, **asdict(transfer.traffic))


def tip_to_push(store: Store, branch: str) -> str:
    """Give the revision of a branch of ours."""
    if new := store.history.ref(BRANCH + branch):
        return new
    if branch == store.history.head().branch:
        raise PartrevError(f"{branch}: nothing is committed yet", "Run `partrev commit -m MESSAGE` first.")
    raise PartrevError(f"{branch}: no such branch", "`partrev branch` lists them.")


def no_need(store: Store, old: str | None, new: str) -> Literal["up to date", "behind"] | None:
    """Say why a branch that is at `old` is not to move to `new`, unless that is a step forward."""
    if old and leads_to(store, new, old):
        return "up to date"
    return "behind" if old and not leads_to(store, old, new) else None


class Admission:
    """The checks of a step forward, and the step. The client makes them for a store, and a team server for itself.

    `store` has the revisions, and `far` has the branch and the locks. `accepted` are revisions that passed before.
    """

    def __init__(self, root: Path, store: Store, far: Store, author: str, asked: Pushed, accepted: list[str]) -> None:
        self._root, self._store, self._far, self._author, self._accepted = root, store, far, author, accepted
        self._start = asked.old or _fork(store, asked.new, accepted)
        self.result = asked

    def judge(self, gate: Gate, policy: str | None) -> bool:
        """Check the paths, the locks, and the gate under the policy in a revision. `result` says why it is false."""
        asked = self.result
        check_paths(version.path for version in self._store.history.tree(asked.new).values())
        if not self._is_locked():
            verdict = gate(self._root, self._store, Proposal(asked.branch, self._start, asked.new, policy))
            self.result = replace(
                asked, verdict=verdict, state="refused" if verdict and not verdict.passed else "pushed"
            )
        return self.result.ok

    def move(self, *, may_set_head: bool = True) -> None:
        """Move the branch. Call it in a transaction of `far`: it asks again, now that nobody else can lock or push."""
        history, asked = self._far.history, self.result
        if (now := history.ref(BRANCH + asked.branch)) != asked.old:
            self.result = replace(asked, state="up to date" if now == asked.new else "behind", old=now)
        elif not self._is_locked():
            history.set_ref(BRANCH + asked.branch, asked.new)
            if history.head().revision is None and may_set_head:
                history.set_head(asked.branch)
            if self._far.database.is_file or self._far is self._store:  # other writers keep no caches there
                history.snapshot_if_due(asked.new)

    @cached_property
    def _changed(self) -> set[str]:
        return changed_paths(self._store, self._start, self.result.new, self._accepted)

    def _is_locked(self) -> bool:
        locks = locks_in(self._far)
        if locks and (in_the_way := held_by_others(locks, self._changed, self._author)):
            self.result = replace(self.result, state="locked", locks=tuple(in_the_way))
        return self.result.state == "locked"


def refuse_twin(far: Store, branch: str) -> None:
    """Refuse a new branch whose name differs from another's only in its case."""
    names = far.history.refs(BRANCH)
    for other in () if branch in names else names:
        if folded(other) == folded(branch):
            raise PartrevError(f"{branch}: the remote has a branch {other}", "Rename yours: only their case differs.")


def _fork(store: Store, revision: str, others: list[str]) -> str | None:
    """The newest of the revision and its ancestors that one of the others has too."""
    return max(merge_bases(store, [revision], others), key=store.history.number, default=None) if others else None

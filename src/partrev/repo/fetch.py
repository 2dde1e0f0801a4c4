"""Bring a remote's branches, tags, releases and locks here, without touching a branch or a file of ours."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial

from partrev.base.safe_paths import UnsafePathError, check_stored_path
from partrev.repo import ledger, tags
from partrev.repo.refs import is_branch_name
from partrev.repo.remotes import Remote
from partrev.storage.errors import DamageError
from partrev.storage.heads import BRANCH, FETCHED, REMOTE
from partrev.storage.store import Store
from partrev.storage.transfer import End, Transfer, end_of

Progress = Callable[[str], None] | None


@dataclass(frozen=True, slots=True)
class Fetched:
    """What a fetch found on the remote, and how much it copied."""

    remote: str
    head: str  # the remote's default branch
    branches: dict[str, str]
    revisions: int
    objects: int
    bytes: int
    warnings: tuple[str, ...]


def tracking(remote: Remote) -> str:
    """Give the namespace of the refs that say where a remote's branches were when last seen."""
    return f"{REMOTE}{remote.name}/" if remote.name else FETCHED


def name_for(store: Store, remote: Remote, branch: str) -> str:
    """Name a remote's branch as people do, origin/main, unless a branch of ours has that name."""
    whole = tracking(remote) + branch
    return whole if store.history.ref(BRANCH + whole.removeprefix(REMOTE)) else whole.removeprefix(REMOTE)


def is_from(remote: Remote, name: str) -> bool:
    """Tell whether a name is that of one of this remote's branches."""
    return name.removeprefix(REMOTE).startswith(tracking(remote).removeprefix(REMOTE))


def fetch(
    store: Store,
    remote: Remote,
    far: Store | End,
    wanted: Collection[str] = (),
    progress: Progress = None,
    *,
    only: bool = False,
) -> Fetched:
    """Copy what the open remote, `far`, has and we lack.

    A bad branch is left out with a warning, unless it is `wanted` or the default. `only` leaves out all others.
    """
    refs = end_of(far).refs()
    head = refs.get("HEAD", "").removeprefix(BRANCH)
    if not is_branch_name(head):
        raise DamageError(f"{remote.address.shown}: damaged (its HEAD names no branch)", _tell_owner(remote))
    theirs = {name.removeprefix(BRANCH): target for name, target in refs.items() if name.startswith(BRANCH)}
    transfer, branches, warnings = Transfer(far, store, check_stored_path, progress), {}, []
    known = store.history.refs(namespace := tracking(remote))
    for name, tip in theirs.items():
        needed = name == head or name in wanted
        if only and not needed:
            continue
        try:
            if not is_branch_name(name) or not re.fullmatch("[0-9a-f]{64}", tip):
                raise DamageError(f"{remote.address.shown}: its name or its revision is not valid")
            if known.get(name) != tip:
                transfer.deliver([tip], partial(_note, store, namespace + name, tip))
            branches[name] = tip
        except (DamageError, UnsafePathError) as error:
            if needed:
                error.hint = _tell_owner(remote) if error.message.startswith(remote.address.shown) else error.hint
                raise
            warnings.append(f"the branch {name[:200]} was left out: {error.message}")
    for name in known.keys() - theirs.keys():
        store.history.set_ref(namespace + name, None)
    warnings += [] if only else tags.carry(far, store, transfer, every=True).warnings
    warnings += [ledger.divergence_text(store, *about, remote) for about in sorted(ledger.carry(far, store))]
    t = transfer.traffic
    return Fetched(str(remote), head, branches, t.revisions, t.objects, t.bytes, tuple(warnings))


def _note(store: Store, ref: str, tip: str) -> None:
    store.history.set_ref(ref, tip)
    store.history.snapshot_if_due(tip)


def _tell_owner(remote: Remote) -> str:
    if remote.address.is_team_server:
        return "Nothing unsound was taken. `partrev verify`, in the server's own folder, lists what is damaged there."
    return f"Nothing unsound was taken. `partrev verify --remote {remote.address.shown}` lists what is damaged there."

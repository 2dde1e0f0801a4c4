"""Branches: list, make, rename, delete, and move the working copy from one to another."""

from dataclasses import dataclass
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.paths import folded
from partrev.base.words import some
from partrev.repo import pending as journal
from partrev.repo import transition
from partrev.repo.contents import FileChange
from partrev.repo.draft import entries_of
from partrev.repo.pending import Operation, Pending
from partrev.repo.refs import branch_name, spelt
from partrev.storage.ancestry import since
from partrev.storage.heads import BRANCH, REMOTE, Head
from partrev.storage.store import Store


@dataclass(frozen=True, slots=True)
class Branch:
    """A branch of this repository or of a remote."""

    name: str
    revision: str | None  # None before the first commit
    current: bool
    message: str = ""
    remote: bool = False  # where a remote's branch was when last seen


@dataclass(frozen=True, slots=True)
class Switched:
    """The result of a switch."""

    branch: str
    revision: str | None
    changes: tuple[FileChange, ...]  # to the working copy


def listed(store: Store, *, remote: bool = False) -> list[Branch]:
    """List the branches; with `remote`, also those of the remotes."""
    history = store.history
    head = history.head()
    found = [] if head.revision else [Branch(head.branch, None, True)]
    for far in (False, True) if remote else (False,):
        for name, revision in history.refs(REMOTE if far else BRANCH).items():
            current = name == head.branch and not far
            found.append(Branch(name, revision, current, history.revision(revision).message, far))
    return found


def create(store: Store, name: str, revision: str) -> Branch:
    """Make a branch at a revision."""
    with store.writing():
        name = _free(store, name)
        store.history.move_branch(name, revision)
    return Branch(name, revision, False, store.history.revision(revision).message)


def rename(root: Path, store: Store, old: str, new: str) -> None:
    """Give a branch another name."""
    history, old = store.history, spelt(old)
    with store.writing():
        head = history.head()
        revision = head.revision if old == head.branch else _existing(store, old)
        history.set_ref(BRANCH + old, None)
        history.set_ref(BRANCH + (new := _free(store, new)), revision)
        if old == head.branch:
            journal.refuse_if_any(root, head)
            history.set_head(new)


def delete(store: Store, name: str, *, force: bool = False) -> str:
    """Delete a branch, and give the revision that it pointed at."""
    history, name = store.history, spelt(name)
    with store.writing():
        if name == history.head().branch:
            raise PartrevError(f"{name}: it is the current branch", "Switch to another first.")
        revision = _existing(store, name)
        history.set_ref(BRANCH + name, None)
        kept = [*history.refs(BRANCH).values(), *history.refs(REMOTE).values()]
        if not force and since(store, revision, kept):
            hint = "Merge it first, or give up its revisions with --force."
            raise PartrevError(f"{name}: it has revisions that are on no other branch", hint)
    return revision


def switch(root: Path, store: Store, name: str, start: str | None = None, *, new: bool = False) -> Switched:
    """Make a branch the current one. A `new` one begins at `start` or HEAD; one that only a remote has, there."""
    head, name = store.history.head(), spelt(name)
    if new:
        name, revision = _free(store, name), start or head.revision
    elif name == head.branch:
        revision = head.revision
    else:
        far = [target for ref, target in store.history.refs(REMOTE).items() if ref.partition("/")[2] == name]
        revision = store.history.ref(BRANCH + name) or (far[0] if len(set(far)) == 1 else _existing(store, name))
    return Switched(name, revision, _move(root, store, "switch", revision, name))


def check_out(
    root: Path, store: Store, revision: str, name: str = "", at: Head | None = None
) -> tuple[FileChange, ...]:
    """Move the current branch, and the working copy with it, to any revision. `name` is for messages.

    With `at`, it refuses if HEAD is elsewhere by now.
    """
    return _move(root, store, "fast-forward", revision, name or revision[:12], at)


def finish(root: Path, store: Store, pending: Pending) -> None:
    """Write the remaining files of a switch or a fast-forward, and move HEAD."""
    with store.writing():
        transition.write(root, store, pending)
        branch = pending.name if pending.operation == "switch" else pending.branch
        if pending.operation != "switch" or not store.history.ref(BRANCH + branch):
            store.history.set_ref(BRANCH + branch, pending.other or None)
        store.history.set_head(branch)


def _move(
    root: Path, store: Store, operation: Operation, revision: str | None, name: str, at: Head | None = None
) -> tuple[FileChange, ...]:
    with store.writing():
        head = at or store.history.head()
        target = entries_of(store.history.tree(revision))
        pending = Pending(operation, *head, revision or "", name)
        transition.begin(root, store, pending, target)
        finish(root, store, pending)
    journal.clear(root, pending)
    return transition.changes_to(store, head.revision, target)


def _existing(store: Store, name: str) -> str:
    if revision := store.history.ref(BRANCH + name):
        return revision
    names = some(sorted(store.history.refs(BRANCH)), 6) or "none yet"
    hint = f"Branches: {names}. To make one, here or at a revision: `partrev switch -c NAME [REV]`."
    raise PartrevError(f"{name}: no such branch", hint)


def _free(store: Store, name: str) -> str:
    name = branch_name(name)
    for other in store.history.refs(BRANCH):
        if folded(other) == folded(name):
            raise PartrevError(f"{other}: there is such a branch already", "Choose another name, or switch to it.")
    return name

"""Take the working copy from HEAD to other files under the journal, so that a kill at any point can be mended.

Every function here runs inside the caller's `store.writing()`, which keeps other partrev processes out.
"""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.repo import pending as journal
from partrev.repo.checkout import Checkout
from partrev.repo.contents import Content, FileChange, TreeFile
from partrev.repo.draft import GivenDraft, TreeFiles, entries_of
from partrev.repo.guard import UncommittedError
from partrev.repo.layout import require_working_copy
from partrev.repo.pending import Pending
from partrev.repo.working import content_on_disk
from partrev.storage.store import Store


def target_of(store: Store, pending: Pending) -> TreeFiles:
    """Give the files that the journal is taking the working copy to."""
    entries = entries_of(store.history.tree(pending.head))
    for part, entry in pending.files.items():
        if entry:
            entries[part] = TreeFile(*entry)
        else:
            del entries[part]
    return entries


def by_path(entries: TreeFiles) -> dict[str, Content]:
    """Give what each path holds."""
    return {entry.path: entry.content for entry in entries.values()}


def changes_to(store: Store, revision: str | None, target: TreeFiles) -> tuple[FileChange, ...]:
    """List the changes from a revision to these files that show on disk."""
    draft = GivenDraft(store, revision, {}).holding(target)
    was, now = by_path(entries_of(draft.old_tree)), by_path(target)
    return tuple(c for c in draft.changes if c.state != "modified" or was[c.path] != now[c.path])


def begin(root: Path, store: Store, pending: Pending, target: TreeFiles, claimed: Iterable[str] = ()) -> None:
    """Start the journal and write the files. A failure leaves no trace.

    `claimed` are paths that must be as committed though they do not change yet.
    """
    require_working_copy(root)
    head = store.history.head()
    if head != (pending.branch, pending.head):
        raise PartrevError(f"{pending.branch}: another process moved HEAD meanwhile", "Run the command again.")
    journal.refuse_if_any(root, head)
    _aim(root, store, pending, target, claimed)
    try:
        write(root, store, pending)
    except (PartrevError, OSError):
        with suppress(PartrevError, OSError):  # else the journal stays, and `status` says so
            _leave_saves_alone(root, pending)
            abort(root, store, pending)
        raise


def change(root: Path, store: Store, pending: Pending, target: TreeFiles, claimed: Iterable[str] = ()) -> None:
    """Aim at other files than before."""
    try:
        _aim(root, store, pending, target, claimed)
    except UncommittedError as error:
        error.hint = "Keep it with `partrev resolve PATH --edited`, or discard it with `partrev restore --force PATH`."
        raise
    write(root, store, pending)


def write(root: Path, store: Store, pending: Pending) -> None:
    """Write what is still unwritten."""
    if pending.unwritten:
        contents = by_path(target_of(store, pending))
        checkout = _checkout(root, store, contents, pending.unwritten, pending)
        checkout.apply(store)
        pending.unwritten = []
        journal.save(root, pending)


def abort(root: Path, store: Store, pending: Pending, *, force: bool = False) -> None:
    """Put HEAD's files back, and end the journal. `force` discards later edits to them."""
    contents = by_path(entries_of(store.history.tree(pending.head)))
    try:
        checkout = _checkout(root, store, contents, pending.touched, pending, force=force)
    except UncommittedError as error:
        error.hint = "Copy it elsewhere if you need it, then discard it with --abort --force."
        raise
    pending.unwritten = sorted(pending.touched)  # a `--continue` after half an abort must not take these as edits
    journal.save(root, pending)
    checkout.apply(store)
    journal.clear(root, pending)


def _leave_saves_alone(root: Path, pending: Pending) -> None:
    """Take the files that were saved meanwhile out of the journal, so that the rest can be put back."""
    for path, hashes in list(pending.touched.items()):
        if (found := content_on_disk(root, path)) and found.file not in hashes:
            del pending.touched[path]


def _aim(root: Path, store: Store, pending: Pending, target: TreeFiles, claimed: Iterable[str]) -> None:
    was, now = by_path(target_of(store, pending)), by_path(target)
    paths = {path for path in was.keys() | now.keys() if was.get(path) != now.get(path)}.union(claimed)
    for path in paths:
        hashes = {content.file for content in (was.get(path), now.get(path)) if content}
        pending.touched[path] = sorted(hashes.union(pending.touched.get(path, ())))
    pending.unwritten = sorted(paths.union(pending.unwritten))
    _checkout(root, store, now, pending.unwritten, pending)
    head = entries_of(store.history.tree(pending.head))
    pending.files = {part: target.get(part) for part in head | target if head.get(part) != target.get(part)}
    journal.save(root, pending)


def _checkout(
    root: Path,
    store: Store,
    contents: dict[str, Content],
    paths: Iterable[str],
    pending: Pending,
    *,
    force: bool = False,
) -> Checkout:
    wanted = {path: contents.get(path) for path in paths}
    spare = pending.spare(kept={content.file for content in contents.values()})
    known = {version.path for version in store.history.tree(pending.head).values()}
    checkout = Checkout(root, wanted, spare, known, force=force)
    checkout.check(store, contents.keys() - wanted.keys())
    return checkout

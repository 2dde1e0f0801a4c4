"""A check-in from any vault that can run a command."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from partrev.base.root import on_disk
from partrev.base.safe_paths import check_path, target_in
from partrev.hooks.callbacks import callbacks_for
from partrev.hooks.check_in import Standing, check_trees
from partrev.hooks.gate.authors import one_edit
from partrev.hooks.gate.verdict import Verdict
from partrev.repo.callbacks import Action, Callbacks
from partrev.repo.guard import EDITING, UncommittedError, hash_of
from partrev.repo.layout import is_bare, open_store
from partrev.repo.record import record
from partrev.repo.trees import revision_tree
from partrev.storage.errors import OvertakenError
from partrev.storage.heads import BRANCH
from partrev.storage.records import content_hash
from partrev.storage.store import Store


def check_in(
    root: Path,
    item: str,
    old: bytes | None,
    new: bytes,
    *,
    author: str,
    message: str,
    metadata: Mapping[str, str],
    released: str = "",
    locked_by: str = "",
    policy: Path | None = None,
) -> tuple[Verdict, str | None]:
    """Gate a check-in and record it if it passes. Gives the verdict, and the revision if one was recorded.

    An `old` version that the repository lacks is recorded first.
    """
    path = item.replace("\\", "/").strip("/")
    check_path(path)
    trailers = "\n".join(f"{key}: {' '.join(value.split())}" for key, value in metadata.items())
    with open_store(root) as store:
        while True:  # until no other check-in comes between
            head = store.history.head()
            known = revision_tree(root, head.revision)
            path = known.find(path) or path
            before = known if old is None else known.with_files({path: old})
            standing = Standing.of(root)
            standing = Standing(
                {**standing.released, **({path: released} if released else {})},
                {**standing.locks, **({path: locked_by} if locked_by else {})},
                standing.orders,
            )
            after, edits = before.with_files({path: new}), one_edit(author, message)
            verdict = check_trees(before, after, edits, standing, accepted=policy or known, with_diff=True)
            if not verdict.passed:
                return verdict, None
            try:
                parent, ref = head.revision, BRANCH + head.branch
                if old is not None:
                    said = f"{path} as the vault had it"
                    parent = _record(store, ref, parent, {path: old}, "vault", said, Callbacks()) or parent
                told = callbacks_for(root, checked=False)
                revision = _record(store, ref, parent, {path: new}, author, f"{message}\n\n{trailers}", told)
            except OvertakenError:
                continue
            _show_in_working_copy(root, path, known.get(path), new)
            return verdict, revision


def _record(
    store: Store, ref: str, parent: str | None, files: Mapping[str, bytes], author: str, message: str, told: Callbacks
) -> str | None:
    def advance(store: Store, action: Action) -> None:
        store.history.swap_ref(ref, parent, action.revision)

    callbacks = replace(told, within=(advance, *told.within))
    parents = [parent] if parent else []
    done = record(store, files, parents=parents, author=author, message=message, as_blob=True, callbacks=callbacks)
    return done.id if done else None


def _show_in_working_copy(root: Path, path: str, was: bytes | None, now: bytes) -> None:
    """Write the new version into the working copy, unless someone has edited the file there."""
    spare = None if was is None else content_hash(was)
    if not is_bare(root) and hash_of(on_disk(root, path)) == spare:
        target = target_in(root, path)
        target.parent.mkdir(parents=True, exist_ok=True)
        with suppress(UncommittedError):
            EDITING.write(target, now, [spare])

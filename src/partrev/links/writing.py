"""Writing a propagation's files: all of them, or none."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from pathlib import Path

from partrev.base.errors import PartrevError, Refusal
from partrev.base.files import write_whole
from partrev.base.root import data_folder, find_root, on_disk
from partrev.base.safe_paths import target_in
from partrev.links.results import Edit
from partrev.parts import formats
from partrev.parts.link_target import DERIVED_HEADING
from partrev.repo.guard import EDITING, Guard, UncommittedError, hash_of
from partrev.repo.layout import open_store, peek_head
from partrev.repo.outputs import note_output, noted_output


def apply_edits(
    root: Path, edits: Sequence[Edit], then: Callable[[], None] | None = None, *, force: bool = False
) -> None:
    """Write all the edits, then call `then`, which commits them. Should either fail, each file is put back.

    Without `force`, it refuses an edit that would take away something of the user's that is not committed.
    """
    is_repository = find_root(root) == root
    targets = [on_disk(root, edit.path).resolve() for edit in edits]  # through a symbolic link, not over it
    for edit, target in zip(edits, targets, strict=True):
        if is_repository and not target.is_relative_to(root):
            raise PartrevError(f"outside the repository at {root}", "Bring that part into it.", path=edit.path)
        if hash_of(target) != _hash(edit.old):
            raise Refusal(f"{edit.path}: it changed meanwhile", "Nothing was written. Run the command again.")
        if edit.old is not None and not target.stat().st_mode & 0o222:
            raise PartrevError("the file is read-only", "Nothing was written. Make it writable.", path=edit.path)
    with open_store(root) if is_repository else nullcontext() as store:
        hint = "Nothing was written. Commit them or copy them elsewhere; or give them up with --force."
        guard = Guard("your edits to it would be lost", hint, root=root, store=store)
        generated = {}  # the derived parts that hold nothing but what is committed or was propagated
        for edit, target in zip(edits, targets, strict=True):
            spare = [noted_output(root, target)] if is_repository else []
            if not force and _may_drop_work(edit, is_repository):
                guard.check(target, spare)
            if is_repository and not then and edit.data and _is_derived(edit.data) and guard.allows(target, spare):
                generated[target] = edit.data
    _write_all(root, edits, targets, then)
    for target, data in generated.items():
        note_output(root, target, data)


def interrupted(root: Path) -> dict[str, bytes | None]:
    """Give what each file held before a killed propagation wrote it, but for those edited or committed since."""
    files = _journalled(root).items()
    return {path: old for path, (old, written) in files if hash_of(target_in(root, path).resolve()) == written}


def undo_interrupted(root: Path) -> None:
    """Put back what a propagation wrote before it was killed."""
    for path, (old, written) in _journalled(root).items():
        _put_back(target_in(root, path).resolve(), written, old)
    _journal_of(root).unlink(missing_ok=True)


def _write_all(root: Path, edits: Sequence[Edit], targets: Sequence[Path], then: Callable[[], None] | None) -> None:
    is_journalled = find_root(root) == root and (then is not None or len(edits) > 1)
    head, journal = _head(root) if is_journalled else None, _journal_of(root)
    if is_journalled:
        files = {e.path: [e.old and base64.b64encode(e.old).decode(), _hash(e.data)] for e in edits}
        journal.parent.mkdir(exist_ok=True)
        write_whole(journal, json.dumps({"head": head, "files": files}).encode())
    try:
        for edit, target in zip(edits, targets, strict=True):
            _put(target, _hash(edit.old), edit.data)
        if then:
            then()
    except BaseException:
        if not then or _head(root) == head:  # else the revision stands, and only what follows it failed
            for edit, target in zip(edits, targets, strict=True):
                _put_back(target, _hash(edit.data), edit.old)
        if is_journalled:
            journal.unlink(missing_ok=True)
        raise
    if is_journalled:
        journal.unlink(missing_ok=True)


def _journal_of(root: Path) -> Path:
    return data_folder(root, of_work_tree=True) / "propagation.json"


def _journalled(root: Path) -> dict[str, tuple[bytes | None, str | None]]:
    """By path, the old bytes and the hash of the new. Nothing once HEAD has moved."""
    try:
        found = json.loads(_journal_of(root).read_bytes())
        files = found["files"] if found["head"] == _head(root) else {}
        return {path: (old and base64.b64decode(old), written) for path, (old, written) in files.items()}
    except (FileNotFoundError, ValueError, KeyError, TypeError):  # with no journal to trust, the files stay as they are
        return {}


def _may_drop_work(edit: Edit, is_repository: bool) -> bool:
    """Whether the old bytes may hold something by the user that the new ones lack."""
    if edit.old is None:
        return False
    if edit.data is None and is_repository:
        return True
    remarks = formats.of(edit.path).dialect.remarks
    return bool(remarks(edit.old) - remarks(edit.data or b"") - {DERIVED_HEADING})


def _is_derived(data: bytes) -> bool:
    return data.startswith(DERIVED_HEADING.encode())


def _head(root: Path) -> str | None:
    head = peek_head(root)
    return head.revision if head else None


def _hash(data: bytes | None) -> str | None:
    return None if data is None else hashlib.sha256(data).hexdigest()


def _put(target: Path, expected: str | None, data: bytes | None) -> None:
    """`expected` is the hash of what is there."""
    if data is None:
        EDITING.remove(target, [expected])
    else:
        EDITING.write(target, data, [expected])


def _put_back(target: Path, written: str | None, old: bytes | None) -> None:
    """Unless it was not written after all, or has been saved since."""
    if hash_of(target) == written:
        with suppress(UncommittedError):
            _put(target, written, old)

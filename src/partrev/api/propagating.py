"""Writing a propagation's files: all of them, or none."""

from __future__ import annotations

import base64
import hashlib
import json
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from partrev.impact.links.results import Edit
from partrev.model.errors import PartrevError, Refusal
from partrev.repo.layout import FOLDER, database_of, on_disk, write_whole
from partrev.repo.safety import target_in
from partrev.storage.heads import peek

_JOURNAL = "propagation.json"


def apply_edits(root: Path, edits: Sequence[Edit], then: Callable[[], None] | None = None) -> None:
    """Should a write fail, or `then`, which commits them, each file is put back as it was."""
    targets = [on_disk(root, edit.path).resolve() for edit in edits]  # through a symbolic link, not over it
    for edit, target in zip(edits, targets, strict=True):
        if (root / FOLDER).is_dir() and not target.is_relative_to(root):
            raise PartrevError(f"{edit.path}: outside the repository at {root}", "Bring that part into it.")
        if _held(target) != edit.old:
            raise Refusal(f"{edit.path}: it changed meanwhile", "Nothing was written. Run the command again.")
        if edit.old is not None and not target.stat().st_mode & 0o222:
            raise PartrevError(f"{edit.path}: the file is read-only", "Nothing was written. Make it writable.")
    head, journal = _head(root) if then else None, root / FOLDER / _JOURNAL
    if then:
        files = {e.path: [e.old and base64.b64encode(e.old).decode(), _hash(e.data)] for e in edits}
        write_whole(journal, json.dumps({"head": head, "files": files}).encode())
    try:
        for edit, target in zip(edits, targets, strict=True):
            _put(target, edit.data)
        if then:
            then()
    except BaseException:
        if not then or _head(root) == head:  # else the revision stands, and only what follows it failed
            for edit, target in zip(edits, targets, strict=True):
                if _held(target) == edit.data:
                    _put(target, edit.old)
        if then:
            journal.unlink(missing_ok=True)
        raise
    if then:
        journal.unlink(missing_ok=True)


def undo_interrupted(root: Path) -> None:
    """Put back what a propagation wrote before it was killed, but for the files that were edited or committed since."""
    journal = root / FOLDER / _JOURNAL
    with suppress(FileNotFoundError):
        with suppress(ValueError, KeyError, TypeError):  # with no journal to trust, the files stay as they are
            found = json.loads(journal.read_bytes())
            for path, (old, new) in found["files"].items() if found["head"] == _head(root) else ():
                if _hash(_held(target := target_in(root, path).resolve())) == new:
                    _put(target, old and base64.b64decode(old))
        journal.unlink(missing_ok=True)


def _head(root: Path) -> str | None:
    head = peek(database_of(root))
    return head.revision if head else None


def _hash(data: bytes | None) -> str | None:
    return None if data is None else hashlib.sha256(data).hexdigest()


def _held(target: Path) -> bytes | None:
    return target.read_bytes() if os.path.isfile(target) else None


def _put(target: Path, data: bytes | None) -> None:
    if data is None:
        target.unlink(missing_ok=True)
    else:
        write_whole(target, data)

"""Give back the room of what nothing refers to."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.files import is_draft
from partrev.base.root import FOLDER
from partrev.repo import pending
from partrev.repo.verify import lost_branch
from partrev.storage.collect import Collected, collect
from partrev.storage.errors import DamageError
from partrev.storage.store import Store

_ABANDONED = 3600  # seconds after which a draft is no running process's


def gc(store: Store, root: Path | None, *, dry_run: bool = False) -> Collected:
    """Delete unreachable history, and the temporary files of killed processes. `root` is None for a server."""

    def journal() -> str:
        begun = root and pending.load(root, store.history.head())
        return repr(begun) if begun else ""

    if lost_branch(store):
        raise DamageError("HEAD points at no branch, so what is needed cannot be told", path=store.database.file)
    if root and not os.access(root / FOLDER, os.W_OK) and not dry_run:
        raise PartrevError(f"{root / FOLDER}: it is read-only", "Check its permissions.")
    collected = collect(store, journal, dry_run=dry_run)
    for draft in _drafts(root) if root and not dry_run else ():
        with suppress(OSError):
            if draft.lstat().st_mtime < time.time() - _ABANDONED:
                shutil.rmtree(draft) if draft.is_dir() and not draft.is_symlink() else draft.unlink()
    return collected


def _drafts(root: Path) -> Iterator[Path]:
    """What killed processes were writing."""
    for folder in (root, root / FOLDER):
        yield from (folder / name for name in os.listdir(folder) if is_draft(name))

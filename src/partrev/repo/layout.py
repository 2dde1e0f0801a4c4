"""Making a repository, and where it keeps its data."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.errors import PartrevError
from partrev.base.files import draft_beside, patiently, sync_folder
from partrev.base.root import FOLDER

if TYPE_CHECKING:
    from partrev.storage.store import Store


def database_of(root: Path) -> Path:
    """Give the file of a repository's store."""
    return root / FOLDER / "store.sqlite"


def is_bare(root: Path) -> bool:
    """Tell whether a repository has no working copy."""
    return (root / FOLDER / "bare").exists()


def require_working_copy(root: Path) -> None:
    """Refuse a bare repository."""
    if is_bare(root):
        raise PartrevError("a bare repository has no working copy", "Clone it, and work in the clone.", path=root)


def open_store(root: Path) -> "Store":
    """Open a repository's store. Only this loads SQLAlchemy."""
    from partrev.storage.store import Store

    return Store(database_of(root))


def create(folder: Path, *, bare: bool = False, notes: Mapping[str, str] | None = None) -> Path:
    """Make a repository, whole or not at all, and give its root. `notes` go into its `Store.state`."""
    from partrev.storage.store import Store

    folder.mkdir(parents=True, exist_ok=True)
    root = folder.resolve()
    draft = draft_beside(root / FOLDER)
    draft.mkdir()
    try:
        with Store(draft / database_of(root).name, create=True) as store:
            for key, value in (notes or {}).items():
                store.state.put(key, value)
            if bare:
                (draft / "bare").touch()
            (draft / ".gitignore").write_text("*\n")  # in case the folder is in git as well
        patiently(lambda: draft.rename(root / FOLDER))
        sync_folder(root)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return root

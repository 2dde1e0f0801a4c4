"""Making a repository, and opening its history: in our own store, or in git.

The functions that `peek` answer without SQLAlchemy, whose import would be most of the time of a quick command.
"""

import shutil
from collections.abc import Callable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partrev.base.errors import PartrevError
from partrev.base.files import draft_beside, patiently, sync_folder, write_whole
from partrev.base.root import FOLDER, data_folder, is_git
from partrev.storage import heads

if TYPE_CHECKING:
    from partrev.storage.addresses import Address
    from partrev.storage.store import Store

_POSTGRES = "postgres"  # a file with the URL of the store, in the place of the store itself


def database_of(root: Path) -> Path:
    """Give the file of a repository's own store."""
    return root / FOLDER / "store.sqlite"


def cache_file(root: Path, name: str) -> Path:
    """Give the place of a cache about the working copy. In a git clone it goes when the index does."""
    if not is_git(root):
        return root / FOLDER / name
    from partrev.repo.git.index_folder import index_folder
    from partrev.repo.git.program import Git

    return index_folder(Git(root)) / f"{name}-{data_folder(root, of_work_tree=True).parent.name}"


def is_bare(root: Path) -> bool:
    """Tell whether a repository has no working copy."""
    return data_folder(root).parent == root if is_git(root) else (root / FOLDER / "bare").exists()


def require_working_copy(root: Path) -> None:
    """Refuse a bare repository."""
    if is_bare(root):
        raise PartrevError("a bare repository has no working copy", "Clone it, and work in the clone.", path=root)


def require_own_history(root: Path, instead: str) -> None:
    """Refuse a git clone, where git alone changes history. `instead` is git's command for the same work."""
    if is_git(root):
        hint = f"Use `{instead}`. To keep a history apart from git's, run `partrev init`."
        raise PartrevError("this is a git clone, whose history git keeps", hint, path=root)


def postgres_of(root: Path) -> "Address | None":
    """Give the PostgreSQL database that holds the store of a team server's folder, if one does."""
    if not (root / FOLDER / _POSTGRES).is_file():
        return None
    from partrev.storage.addresses import parse

    return parse((root / FOLDER / _POSTGRES).read_text(encoding="utf-8"))


def open_store(root: Path) -> "Store":
    """Open a repository's history. Only this loads SQLAlchemy."""
    if is_git(root):
        from partrev.repo.git.store import GitStore

        return GitStore(root)
    from partrev.storage.store import Store

    if address := postgres_of(root):
        from partrev.storage.postgres import Postgres

        return Store(Postgres(address, pooled=True))
    return Store(database_of(root))


def peek_head(root: Path) -> heads.Head | None:
    """Give the current branch and its revision. None where anything is unusual: opening the store then says what."""
    if is_git(root):
        from partrev.repo.git.program import Git

        return Git(root).head()
    return heads.peek(database_of(root))


def peek_latest(root: Path, topic: str) -> list[tuple[str, str, str, Any]]:
    """Give the subject, author, time and data of the ledger's last entry about each subject of a topic."""
    if not is_git(root):
        return heads.peek_latest(database_of(root), topic)
    from partrev.repo.git.ledger_branch import LedgerBranch
    from partrev.repo.git.program import Git

    with Git(root) as git:
        return list(
            {e.subject: (e.subject, e.author, e.time, e.data) for e in LedgerBranch(git).entries(topic)}.values()
        )


def file_reader(root: Path) -> Callable[[str], bytes]:
    """Give a function that reads a committed file by its hash. It opens the store only where anything is unusual."""

    @cache
    def peeker() -> Callable[[str], bytes | None]:
        from partrev.storage.packing import peek_object, peek_place

        if not is_git(root):
            return partial(peek_object, database_of(root))
        from partrev.repo.git.index_folder import STORE, index_folder
        from partrev.repo.git.program import Git, shared

        git, file = shared(root), index_folder(Git(root)) / STORE
        return lambda digest: git.file_at(place) if (place := peek_place(file, digest)) else None

    def read(digest: str) -> bytes:
        if (data := peeker()(digest)) is not None:
            return data
        with open_store(root) as store:
            return store.objects.get(digest)

    return read


def create(folder: Path, *, bare: bool = False, notes: Mapping[str, str] | None = None, postgres: str = "") -> Path:
    """Make a repository, whole or not at all, and give its root. `notes` go into its `Store.state`.

    With `postgres`, the URL of a store that exists, the folder gets none of its own.
    """
    from partrev.storage.store import Store

    folder.mkdir(parents=True, exist_ok=True)
    root = folder.resolve()
    draft = draft_beside(root / FOLDER)
    draft.mkdir()
    try:
        if postgres:
            write_whole(draft / _POSTGRES, postgres.encode())
        else:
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

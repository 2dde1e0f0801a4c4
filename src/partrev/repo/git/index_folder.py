"""The folder, inside git's own, in which a clone's history is indexed. All in it can be made again."""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from partrev.base.cache import digest, user_cache
from partrev.base.errors import PartrevError
from partrev.base.files import draft_beside, patiently
from partrev.base.root import data_folder
from partrev.repo.git import lfs
from partrev.repo.git.program import Git

STORE = "store.sqlite"

_CUT = "cut"  # where the clone's history ended when the index was begun
_LACKED = "lacked"  # submodules' commits and files in Git LFS that were not there when they were needed


def index_folder(git: Git) -> Path:
    """Give the folder, which may not exist yet. An index is dropped once git has more than it was made from."""
    folder = data_folder(git.folder) / "index"
    if not os.access(git.common, os.W_OK):
        folder = Path(user_cache().folder or "", "git", digest(str(git.common)))
    if folder.is_dir() and (_words(folder / _CUT) != git.cut or any(_has(git, each) for each in _lacked(folder))):
        drop(folder)
    return folder


def create(git: Git, folder: Path) -> None:
    """Make an empty index, whole or not at all. Another process may do so at the same time."""
    from partrev.storage.git_index import create_index

    draft = draft_beside(folder)
    draft.mkdir(parents=True)
    try:
        create_index(draft / STORE)
        (draft / _CUT).write_text("\n".join(git.cut))
        patiently(lambda: draft.rename(folder))
    except OSError:
        if not folder.is_dir():
            raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def drop(folder: Path) -> None:
    """Delete an index."""
    aside = draft_beside(folder)
    try:
        with suppress(FileNotFoundError):
            patiently(lambda: folder.rename(aside))
    except OSError as error:
        hint = "End `partrev serve` and FreeCAD, which may have it open, and try again."
        raise PartrevError(f"it must be made again, and cannot be ({error.strerror})", hint, path=folder) from error
    shutil.rmtree(aside, ignore_errors=True)


def note_lacked(folder: Path, names: Iterable[str]) -> None:
    """Note the commits, and the hashes of files in Git LFS, that the index had to do without."""
    with open(folder / _LACKED, "a") as file:
        file.writelines(f"{name}\n" for name in set(names) - _lacked(folder))


def _lacked(folder: Path) -> frozenset[str]:
    return _words(folder / _LACKED)


def _has(git: Git, name: str) -> bool:
    return bool(lfs.find(git.large_file_folders, name) or (git.submodule_folders and git.has(name)))


def _words(file: Path) -> frozenset[str]:
    try:
        return frozenset(file.read_text().split())
    except FileNotFoundError:
        return frozenset()

"""The root of a repository, and how paths are written from it."""

import os
import shutil
from pathlib import Path
from typing import NamedTuple

from partrev.base.errors import PartrevError

FOLDER = ".partrev"

AnyPath = str | os.PathLike[str]


class GitFolders(NamedTuple):
    """Where git keeps its data for a work tree, and for all work trees of that repository."""

    own: Path
    shared: Path


def own_root(start: Path) -> Path | None:
    """Find the repository of our own that holds a folder, if any does."""
    start = Path(os.path.realpath(start))
    return next((folder for folder in (start, *start.parents) if os.path.isdir(folder / FOLDER)), None)


def find_root(start: Path) -> Path | None:
    """Find the repository that holds a folder, if any does: one of our own, or else one of git's."""
    if own := own_root(start):
        return own
    start = Path(os.path.realpath(start))
    clone = next((folder for folder in (start, *start.parents) if folder.name != ".git" and git_folders(folder)), None)
    return clone if clone and shutil.which("git") else None


def git_folders(top: Path) -> GitFolders | None:
    """Give git's folders, if this is the top of a work tree or a bare repository."""
    own = top / ".git"
    try:
        if os.path.isfile(own):  # a submodule, or a further work tree
            own = top / os.fsdecode(own.read_bytes()).removeprefix("gitdir:").strip()
        elif not os.path.isdir(own):
            own = top
        if not os.path.isfile(own / "HEAD"):
            return None
        named = own / "commondir"
        shared = own / os.fsdecode(named.read_bytes()).strip() if os.path.isfile(named) else own
    except (OSError, ValueError):
        return None
    return GitFolders(own, Path(os.path.normpath(shared))) if os.path.isdir(shared / "objects") else None


def is_git(root: Path) -> bool:
    """Tell whether git keeps the history of this repository."""
    return not os.path.isdir(root / FOLDER) and git_folders(root) is not None


def data_folder(root: Path, *, of_work_tree: bool = False) -> Path:
    """Give the folder of a repository's settings and caches, or of what belongs to this one working copy.

    In a git clone it lies inside git's own folder, and is not there until something is written.
    """
    folders = None if os.path.isdir(root / FOLDER) else git_folders(root)
    if folders is None:
        return root / FOLDER
    return (folders.own if of_work_tree else folders.shared) / "partrev"


def inside(root: Path, path: str | Path) -> str:
    """Spell a path as history holds it: from the root, with "/". The root itself is ""."""
    full = Path(os.path.abspath(path))
    # The last step may be a link that is tracked as such.
    for candidate in (Path(os.path.realpath(full.parent)) / full.name, Path(os.path.realpath(full))):
        if candidate.is_relative_to(root):
            return from_disk("/".join(candidate.relative_to(root).parts))
    raise PartrevError(
        f"outside the repository at {root}", "Give a path in it; paths count from where you are.", path=path
    )


def spelt_from_here(path: str | Path) -> str:
    """Spell a path from the current folder, or in full where it lies on another of Windows' drives."""
    try:
        return Path(os.path.relpath(path)).as_posix()
    except ValueError:
        return os.path.abspath(path)


def from_disk(name: str) -> str:
    """Spell a name from the disk as history holds it: its bytes read as UTF-8, whatever the locale."""
    return name if name.isascii() else os.fsencode(name).decode(errors="surrogateescape")


def on_disk(folder: Path, path: str) -> Path:
    """Give the place on disk of a path that history holds."""
    return folder / os.fsdecode(path.encode(errors="surrogateescape"))

"""The root of a repository, and how paths are written from it."""

import os
from pathlib import Path

from partrev.base.errors import PartrevError

FOLDER = ".partrev"

AnyPath = str | os.PathLike[str]


def find_root(start: Path) -> Path | None:
    """Find the repository that holds a folder, if any does."""
    start = Path(os.path.realpath(start))
    return next((folder for folder in (start, *start.parents) if os.path.isdir(folder / FOLDER)), None)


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

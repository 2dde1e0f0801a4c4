"""The folders on the way to a file."""

import os
from collections.abc import Iterator
from pathlib import Path

from partrev.base.root import on_disk


def folders_of(path: str) -> Iterator[str]:
    """Innermost first."""
    while path := path.rpartition("/")[0]:
        yield path


def non_folder(top: Path, path: str) -> str | None:
    """The link or file, if any, that stands on disk where the path has a folder."""
    for folder in reversed(list(folders_of(path))):
        place = on_disk(top, folder)
        if not os.path.lexists(place):
            return None
        if place.is_symlink() or not place.is_dir() or _is_junction(place):
            return folder
    return None


def _is_junction(folder: Path) -> bool:
    return getattr(folder.lstat(), "st_reparse_tag", 0) == 0xA0000003

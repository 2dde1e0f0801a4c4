"""The folders on the way to a file."""

import os
from pathlib import Path

from partrev.base.paths import folders_of
from partrev.base.root import on_disk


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

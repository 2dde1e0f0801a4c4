"""The folders on the way to a file."""

import os
from pathlib import Path

from partrev.base.paths import folders_of
from partrev.base.root import on_disk
from partrev.base.system import is_junction


def non_folder(top: Path, path: str) -> str | None:
    """The link or file, if any, that stands on disk where the path has a folder."""
    for folder in reversed(list(folders_of(path))):
        place = on_disk(top, folder)
        if not os.path.lexists(place):
            return None
        if place.is_symlink() or not place.is_dir() or is_junction(place):
            return folder
    return None

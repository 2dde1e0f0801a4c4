"""Where built shapes are kept."""

import os
from pathlib import Path

from partrev.geometry.cache import DEFAULT_LIMIT, Cache
from partrev.model.errors import PartrevError
from partrev.repo.layout import FOLDER, find_root


def cache_for(folder: Path) -> Cache:
    """That of the repository that holds the folder, or else the user's."""
    if root := find_root(folder):
        return Cache(root / FOLDER / "cache", _limit())
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return Cache(Path(home).absolute() / "partrev", _limit())


def _limit() -> int:
    text = os.environ.get("PARTREV_CACHE_MB", "").strip()
    if text and not (text.isascii() and text.isdigit()):
        raise PartrevError(f"PARTREV_CACHE_MB: {text!r} is not a whole number", "Give megabytes, such as 500.")
    return int(text) * 1_000_000 if text else DEFAULT_LIMIT

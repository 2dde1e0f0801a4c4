"""Where built shapes are kept."""

import os
from pathlib import Path

from partrev.geometry.cache import DEFAULT_LIMIT, Cache
from partrev.geometry.worker.kept import user_cache
from partrev.model.errors import PartrevError
from partrev.repo.layout import FOLDER, find_root


def cache_for(folder: Path) -> Cache:
    """That of the repository that holds the folder, or else the user's."""
    root = find_root(folder)
    return Cache(root / FOLDER / "cache" if root else user_cache().folder, _limit())


def _limit() -> int:
    text = os.environ.get("PARTREV_CACHE_MB", "").strip()
    if text and not (text.isascii() and text.isdigit()):
        raise PartrevError(f"PARTREV_CACHE_MB: {text!r} is not a whole number", "Give megabytes, such as 500.")
    return int(text) * 1_000_000 if text else DEFAULT_LIMIT

"""Where built shapes are kept."""

from pathlib import Path

from partrev.base.cache import Cache, user_cache
from partrev.base.root import FOLDER, find_root


def cache_for(folder: Path) -> Cache:
    """Give the cache of the repository that holds a folder, or else the user's."""
    root, own = find_root(folder), user_cache()
    return Cache(root / FOLDER / "cache", own.limit) if root else own

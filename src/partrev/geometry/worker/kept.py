"""Calls to the worker whose answers are kept, by what was asked."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from partrev.geometry.cache import DEFAULT_LIMIT, Cache, Entry, digest, engine_version


def user_cache() -> Cache:
    """For what depends on a file's bytes alone, wherever that file is."""
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    megabytes = os.environ.get("PARTREV_CACHE_MB", "").strip()
    limit = int(megabytes) * 1_000_000 if megabytes.isascii() and megabytes.isdigit() else DEFAULT_LIMIT
    return Cache(Path(home).absolute() / "partrev", limit)


def kept(question: Any, answer: Callable[[], Entry]) -> Entry:
    """`question` is plain JSON."""
    cache, key = user_cache(), digest(engine_version(), question)
    if (entry := cache.get(key)) is None:
        entry = answer()
        cache.put(key, entry)
        cache.keep_within_limit()
    return entry

"""Calls to the worker whose answers are kept, by what was asked."""

import os
from collections.abc import Callable
from typing import Any

from partrev.base.cache import DEFAULT_LIMIT, Cache, Entry, digest, engine_version
from partrev.base.errors import PartrevError
from partrev.base.system import user_cache_folder


def user_cache() -> Cache:
    """For what depends on a file's bytes alone, wherever that file is."""
    return Cache(user_cache_folder(), _limit())


def kept(question: Any, answer: Callable[[], Entry]) -> Entry:
    """`question` is plain JSON."""
    cache, key = user_cache(), digest(engine_version(), question)
    if (entry := cache.get(key)) is None:
        entry = answer()
        cache.put(key, entry)
        cache.keep_within_limit()
    return entry


def _limit() -> int:
    text = os.environ.get("PARTREV_CACHE_MB", "").strip()
    if text and not (text.isascii() and text.isdigit()):
        raise PartrevError(f"PARTREV_CACHE_MB: {text!r} is not a whole number", "Give megabytes, such as 500.")
    return int(text) * 1_000_000 if text else DEFAULT_LIMIT

"""Calls to the worker whose answers are kept, by what was asked."""

from collections.abc import Callable
from typing import Any

from partrev.base.cache import Entry, digest, engine_version, user_cache


def kept(question: Any, answer: Callable[[], Entry]) -> Entry:
    """`question` is plain JSON."""
    cache, key = user_cache(), digest(engine_version(), question)
    if (entry := cache.get(key)) is None:
        entry = answer()
        cache.put(key, entry)
        cache.keep_within_limit()
    return entry

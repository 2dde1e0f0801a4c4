"""Caching the worker's answers, where they depend on nothing but what was asked."""

from collections.abc import Callable
from typing import Any

from partrev.base.cache import Entry, digest, engine_version, user_cache


def cached(question: Any, answer: Callable[[], Entry]) -> Entry:
    """Give the answer to a question, which is plain JSON, from the user's cache; or work it out and cache it."""
    cache, key = user_cache(), digest(engine_version(), question)
    if (entry := cache.get(key)) is None:
        entry = answer()
        cache.put(key, entry)
        cache.keep_within_limit()
    return entry

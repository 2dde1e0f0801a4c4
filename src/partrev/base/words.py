"""Counts, lists and long texts as a sentence has them."""

import re
from collections.abc import Sequence


def counted(number: int, word: str) -> str:
    if number != 1:
        word = re.sub(r"(?<=[^aeo])y$", "ie", word) + ("es" if word.endswith(("x", "ch", "sh", "ss", "us")) else "s")
    return f"{number:,} {word}"


def some(words: Sequence[str], most: int = 3) -> str:
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def listed(items: Sequence[str], most: int = 5) -> str:
    """Join items with commas, and only count those beyond `most` if there are several."""
    return ", ".join(items if len(items) <= most + 1 else [*items[:most], f"{len(items) - most} more"])


def shorten(text: str, most: int = 70) -> str:
    text = " ".join(text[: 100 * most].split())
    return text if len(text) <= most else text[: most - 1] + "…"


def nearest(word: str, known: Sequence[str]) -> str:
    """The hint for a word that was mistyped. Empty where none that is known is like it."""
    from difflib import get_close_matches

    by_case = {name.casefold(): name for name in known[:2000]}
    return "".join(f"Did you mean {by_case[close]}?" for close in get_close_matches(word.casefold()[:100], by_case, 1))

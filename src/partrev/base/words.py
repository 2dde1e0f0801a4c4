"""Counts, numbers, lists and columns as text for people."""

import math
import re
from collections.abc import Callable, Iterable, Sequence


def counted(number: int, word: str) -> str:
    """Write a count with its noun, in the plural where it needs one: "1 body", "2 bodies"."""
    if number != 1:
        word = re.sub(r"(?<=[^aeo])y$", "ie", word) + ("es" if word.endswith(("x", "ch", "sh", "ss", "us")) else "s")
    return f"{number:,} {word}"


def decimal(value: float, places: int = 4, thousands: str = "") -> str:
    """Write a number to so many decimal places, with no trailing zeros, no exponent and no "-0"."""
    text = f"{value:z,.{places}f}".replace(",", thousands)
    return text.rstrip("0").rstrip(".") if places else text


def significant(value: float, figures: int, thousands: str = ",") -> str:
    """Write a number to so many significant figures, or to the whole number if that has more."""
    places = max(0, figures - 1 - math.floor(math.log10(abs(value)))) if value else 0
    return decimal(value, places, thousands)


def point(coordinates: Iterable[float], number: Callable[[float], str] = decimal) -> str:
    """Write a point as "(1, 2.5, 0)"."""
    return f"({', '.join(map(number, coordinates))})"


def columns(rows: Sequence[Sequence[str]], widest: int | None = None) -> list[str]:
    """Set rows of cells as lines, with the columns aligned. A cell longer than `widest` sticks out of its column."""
    widths = [max(len(cell[:widest]) for cell in column) for column in zip(*rows, strict=True)]
    return ["  ".join([*map(str.ljust, row[:-1], widths), row[-1]]) for row in rows]


def some(words: Sequence[str], most: int = 3, joint: str = ", ", last: str = " and ") -> str:
    """Join the first few words and count the rest: "a, b, c and 2 more"."""
    return joint.join(words[:most]) + (f"{last}{len(words) - most} more" if len(words) > most else "")


def listed(items: Sequence[str], most: int = 5) -> str:
    """Join the first few items and count the rest, unless the rest is only one: "a, b, 3 more"."""
    return ", ".join(items) if len(items) <= most + 1 else some(items, most, last=", ")


def elided(items: Sequence[str], most: int) -> list[str]:
    """Give the first few items, and "..." for any others."""
    return [*items[:most], "..."] if len(items) > most else list(items)


def shorten(text: str, most: int = 70) -> str:
    """Put a text on one line, and cut it to at most so many characters."""
    text = " ".join(text[: 100 * most].split())
    return text if len(text) <= most else text[: most - 1] + "…"


def nearest(word: str, known: Sequence[str]) -> str:
    """Give the hint for a mistyped word. Empty where no known word is like it."""
    from difflib import get_close_matches

    by_case = {name.casefold(): name for name in known[:2000]}
    return "".join(f"Did you mean {by_case[close]}?" for close in get_close_matches(word.casefold()[:100], by_case, 1))


def spaced(word: str) -> str:
    """Turn a name such as "TaperAngle2" into "taper angle 2". Any other form of name stays."""
    if not re.fullmatch(r"[A-Z][A-Za-z0-9]+", word):
        return word
    parts = re.findall(r"[A-Z]+(?![a-z])|[A-Z][a-z]*|[a-z]+|\d+", word)
    return " ".join(part if part.isupper() else part.lower() for part in parts)

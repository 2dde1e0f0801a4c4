"""What a format means by its own words, told to the code that works on the neutral model alone."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from partrev.model.feature import Model


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """Plain data and small functions that say what a format's features and fields mean. Each default is neutral.

    A format has its own in `formats/NAME/dialect.py`, which imports nothing heavy.
    """

    # Formulas

    # Words

    # Comparing

    has_history: bool = True  # False where a file holds only a shape, and its features are not its author's steps

    # Merging

    # History

    # Impact and links

    is_program: bool = False  # a compiler makes the features from a text, which other programs may include
    unbuilt_includes: str = ""  # what a file takes from those that it includes, where no build of ours takes it
    remarks: Callable[[bytes], set[str]] = lambda _: set()  # the comments and labels that people wrote in a file

    # Viewing


_dialect_named: Callable[[str | None], Dialect]


def find_dialects_with(dialect_named: Callable[[str | None], Dialect]) -> None:
    """Say where the dialect of each format is found. `partrev` does so as it is imported."""
    global _dialect_named
    _dialect_named = dialect_named


def dialect_of(model: Model) -> Dialect:
    """Give the dialect of the format that a model was read from; the neutral one where it names none."""
    return _dialect_named(model.properties.get("format"))

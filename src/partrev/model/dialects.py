"""Finding the dialect of a model. The formats stand above the model, so `partrev` joins the two as it is imported."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from partrev.model.dialect import Dialect
    from partrev.model.feature import Model

_dialect_named: Callable[[str | None], Dialect]


def find_dialects_with(dialect_named: Callable[[str | None], Dialect]) -> None:
    """Say where the dialect of each format is found."""
    global _dialect_named
    _dialect_named = dialect_named


def dialect_of(model: Model) -> Dialect:
    """Give the dialect of the format that a model was read from; the neutral one where it names none."""
    return _dialect_named(model.properties.get("format"))

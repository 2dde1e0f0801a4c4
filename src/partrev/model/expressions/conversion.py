"""What a FreeCAD property makes of a formula's result. Each type of property has rules of its own."""

from __future__ import annotations

from typing import Any

from partrev.model.expressions import values
from partrev.model.expressions.draft import FeatureDraft
from partrev.model.expressions.spatial import Matrix, Rotation, Vector
from partrev.model.expressions.syntax import ExpressionError, Path, UnknowableError
from partrev.model.tree import is_placement
from partrev.model.units import Quantity


def converted(value: Any, draft: FeatureDraft, path: Path) -> Any:
    """Convert a result as the field at `path` takes it. Raises ExpressionError where the program refuses it."""
    key = str(path[0])
    is_cell = draft.untyped and (key in draft.parameters or not draft.has(key))
    if len(path) == 1 and draft.has(key) and not is_cell:
        value = _for_property(value, draft, key)
    return values.simple(value) if isinstance(value, Quantity) else value


def _for_property(value: Any, draft: FeatureDraft, key: str) -> Any:
    old = draft.raw(key)
    if isinstance(old, bool):
        # A float is rounded first, so 0.3 is false. A quantity is not, even where it has no unit.
        return values.rounded(value) != 0 if isinstance(value, float) else values.number(value) != 0
    if isinstance(old, int) and not draft.parameters[key].unit and values.is_number(value):
        found = values.as_quantity(value)
        return Quantity(values.rounded(found.value), found.dimension)
    if choices := draft.choices(key):
        return _choice(value, choices, draft.dialect.program)
    if is_placement(old) and isinstance(value, Rotation):
        raise ExpressionError("a rotation is no placement", "Drive its Rotation, or use placement().")
    may_be_vector = isinstance(old, list) and len(old) == 3 and all(isinstance(part, float) for part in old)
    if may_be_vector and type(value) in (list, tuple):
        value = type(value)(values.simple(values.as_quantity(item)) for item in value)  # refuses what is no number
    if may_be_vector and (type(value) is list or (type(value) is tuple and len(value) != 3)):
        raise UnknowableError("a vector would refuse this list, and partrev cannot tell one from a list of three")
    return value


def _choice(value: Any, choices: list[str], program: str) -> Any:
    """A word, or its position. The fraction of a float is dropped."""
    if isinstance(value, Quantity | Vector | Matrix):
        hint = f"Give its position from 0. {program} refuses the result of a function there, unless a cell holds it."
        raise ExpressionError(f"{values.show(value)} is not taken as a choice", hint)
    if isinstance(value, int | float):
        if not 0 <= int(value) < len(choices):
            raise ExpressionError(f"there is no choice {values.show(value)}", f"Give 0 to {len(choices) - 1}.")
        return int(value)
    return value

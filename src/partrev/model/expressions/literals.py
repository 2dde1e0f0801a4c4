"""The VALUE of a setting, read as the kind of value that its field holds."""

from __future__ import annotations

import re
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.words import shorten
from partrev.model import units
from partrev.model.dialect import Dialect
from partrev.model.expressions import values
from partrev.model.expressions.draft import FeatureDraft
from partrev.model.expressions.evaluator import NameScope, value_of
from partrev.model.expressions.parser import parse
from partrev.model.expressions.spatial import Matrix, Vector
from partrev.model.expressions.syntax import Path, did_you_mean, names_in
from partrev.model.feature import Value
from partrev.model.frame import Frame
from partrev.model.tree import is_placement

_FLAGS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_ROTATION = "rotation(vector(0; 0; 1); 90)"


def read_literal(typed: str, draft: FeatureDraft, path: Path) -> Any:
    """Read a setting's value as an expression would give it. None where the text is a formula."""
    key = str(path[0])
    if typed.startswith("=") and units.find_quantity(typed[1:]) is None:
        return None
    old = _held(draft, path)
    if isinstance(old, bool):
        return _flag(_unquoted(typed), key)
    if isinstance(old, str) and (choices := draft.choices(key)):
        return _choice(_unquoted(typed), choices, key)
    if isinstance(old, str) and not (draft.untyped and re.match(r"[-+]?[.,]?\d[\d.,]*( |$)", typed)):
        return _unquoted(typed)
    if isinstance(old, list | dict) and not draft.untyped:
        return _compound(typed, old, path, draft.dialect)
    found = units.find_quantity(typed.removeprefix("="))
    if found is None:
        return None
    if draft.untyped and len(path) == 1 and values.is_number(old):
        # The formulas that read a cell count on its dimension, so it keeps it.
        unit = draft.parameters[key].unit
        return values.simple(units.expect(found, unit)) if unit or found.unit not in ("mm", "deg") else found.value
    if type(old) is int and not draft.parameters[key].unit and found.to("") % 1:
        raise PartrevError(f"{key} is a whole number", f"Write {round(found.value)}, for example.")
    return values.simple(found)


def _held(draft: FeatureDraft, path: Path) -> Value:
    """What the field holds; None for a part of a placement or of a constraint that is one number."""
    key, *steps = path
    old: Value = draft.raw(str(key)) if draft.has(str(key)) else None
    if is_placement(old) and steps:
        parts = {("Base",): old["position"], ("Rotation",): old, ("Rotation", "Axis"): [0.0, 0.0, 1.0]}
        return parts.get(tuple(map(str, steps)))
    for step in steps:
        old = old[step] if isinstance(old, list) and isinstance(step, int) and key != "Constraints" else None
    return old


def _unquoted(typed: str) -> str:
    return typed[1:-1] if len(typed) > 1 and typed[0] == typed[-1] and typed[0] in "'\"" else typed


def _flag(word: str, key: str) -> bool:
    if word.lower() not in _FLAGS:
        raise PartrevError(f"{shorten(word)} is neither true nor false", f"Write {key}=true or {key}=false.")
    return _FLAGS[word.lower()]


def _choice(word: str, choices: list[str], key: str) -> str:
    word = word if word in choices else {one.lower(): one for one in choices}.get(word.lower(), word)
    if word not in choices:
        raise PartrevError(f"{shorten(word)} is not a choice of {key}", did_you_mean(word, choices, "Use one of"))
    return word


def _compound(typed: str, old: Value, path: Path, dialect: Dialect) -> Any:
    """A placement, a rotation, a vector or a list."""
    key = str(path[0])
    if isinstance(old, list) and old and all(isinstance(item, str | bool) for item in old):
        words = [_unquoted(word.strip()) for word in _separated(_inside(typed)).split(";") if word.strip()]
        return [_flag(word, key) for word in words] if isinstance(old[0], bool) else words
    sample = old[0] if isinstance(old, list) and old else old
    if isinstance(sample, dict) and not is_placement(sample):
        raise PartrevError(f"partrev cannot set the whole of {key}", f"Make this edit in {dialect.program}.")
    tree = parse(_separated(typed), native=True) if is_placement(old) else parse(_as_list(typed), native=True)
    if any(names_in(tree)):
        return None
    value = value_of(tree, NameScope())
    if is_placement(old):
        if path[1:] or isinstance(value, Frame | Matrix):
            return value
        hint = f"Write placement(vector(1; 2; 3); {_ROTATION}), or set {key}.Base=(1, 2, 3)."
        raise PartrevError(f"{shorten(typed)} is not a placement", hint)
    if len(value) == 1 and type(value[0]) in (Vector, list, tuple) and not isinstance(sample, list):
        value = value[0]  # vector(1; 2; 3)
    is_vector = len(old) == 3 and isinstance(sample, float) and not key.startswith(dialect.open_lists)
    if (is_vector or path[1:]) and len(value) != len(old):
        hint = "Write it as (30, 0, 0); or with decimal commas as (2,5; 0; 0)."
        raise PartrevError(f"{key} takes {len(old)} numbers, not {len(value)}", hint)
    return [_like(item, sample if old else 0.0) for item in value]


def _like(value: Any, old: Value) -> Any:
    """An item of a list, if it is built as the old one is. Raises TypeError or ValueError where it is not."""
    if is_placement(old) != isinstance(value, Frame):
        raise TypeError
    if isinstance(old, list) != (type(value) in (Vector, list, tuple)):
        raise TypeError
    if isinstance(old, list):
        return [_like(item, part) for item, part in zip(value, old, strict=True)]
    return value if isinstance(value, Frame) else values.simple(values.as_quantity(value))


def _inside(typed: str) -> str:
    """Without the pair of brackets around all of it, if there is one."""
    depth = 0
    for at, letter in enumerate(typed):
        depth += (letter in "([") - (letter in ")]")
        if depth == 0:
            return typed[1:-1] if 0 < at == len(typed) - 1 else typed
    return typed


def _separated(typed: str) -> str:
    """With semicolons between its items. A comma marks decimals only where semicolons part the items already."""
    return typed if ";" in typed else typed.replace(",", ";")


def _as_list(typed: str) -> str:
    return f"[{_separated(_inside(typed))}]"

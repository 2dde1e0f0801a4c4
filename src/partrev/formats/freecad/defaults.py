"""What FreeCAD gives a new object of each type. `tools/freecad_defaults.py` asks FreeCAD, and writes the table."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from partrev.model.feature import Parameter, Value


@cache
def _table() -> dict[str, Any]:
    table: dict[str, Any] = json.loads(Path(__file__).with_name("defaults.json").read_bytes())
    return table


@cache
def defaults_of(type_name: str) -> dict[str, Parameter]:
    """Give the properties of a new object in FreeCAD 1.1. Empty for a type that does not come with it."""
    return {name: Parameter(*entry) for name, entry in _table()["types"].get(type_name, {}).items()}


@cache
def later_defaults_of(type_name: str) -> dict[str, Value]:
    """The properties that builds after 1.1 add."""
    return {name: value for name, (value, _) in _table()["later"].get(type_name, {}).items()}


def material_name(uuid: str) -> str:
    """Give the name for a material's id. One that does not come with FreeCAD goes by its id."""
    return str(_table()["materials"].get(uuid, uuid))


def choices_of(type_name: str, name: str) -> list[str]:
    """The words of an enumeration, which a file holds only by number."""
    choices = _table()["choices"]
    return choices.get(f"{type_name}.{name}") or choices.get(name, [])  # type: ignore[no-any-return]

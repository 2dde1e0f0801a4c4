"""Reading the tables of a settings file. An error names the place and the nearest valid choice."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from partrev.base.errors import PartrevError
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.units import read_quantity

_LARGEST = 1e9


def keyed(table: Any, keys: Iterable[str] | None = None, where: str = "") -> dict[str, Any]:
    """With `keys`, only those may stand in it, in any case."""
    if not isinstance(table, Mapping):
        raise PartrevError(f"{where or 'it'} is not a table", "Write it as a [heading] with lines of key = value.")
    if keys is None:
        return dict(table)
    known = list(keys)
    found = {choice(key, known, where, "key"): value for key, value in table.items()}
    if len(found) < len(table):
        raise PartrevError(f"{where or 'it'} has a key twice, in different letter case", "Delete one.")
    return found


def choice(value: Any, known: Iterable[str], where: str, noun: str = "value") -> str:
    """Give the known word that a value is, in any letter case."""
    by_case = {word.lower(): word for word in known}
    if not isinstance(value, str) or value.strip().lower() not in by_case:
        hint = did_you_mean(str(value), list(by_case.values()), "The choices")
        problem = f"unknown {noun} {value!r}"
        raise PartrevError(f"{where}: {problem}" if where else problem, hint)
    return by_case[value.strip().lower()]


def texts(value: Any, where: str) -> list[str]:
    """Read one text, or a list of them."""
    found = [value] if isinstance(value, str) else value
    if not isinstance(found, list) or not all(isinstance(each, str) and each.strip() for each in found):
        raise PartrevError(f"{where} is not a list of names", 'Write it as ["first", "second"].')
    return [each.strip() for each in found]


def flag(value: Any, where: str) -> bool:
    """Read true or false, quoted or not."""
    return value if isinstance(value, bool) else choice(value, ("true", "false"), where) == "true"


def measure(value: Any, where: str, unit: str = "mm") -> float:
    """Read a number in this unit, or a text with a unit of its own."""
    if isinstance(value, str):
        try:
            value = read_quantity(value, unit).to(unit)
        except PartrevError as error:
            raise PartrevError(f"{where}: {error.message}", error.hint) from None
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < _LARGEST:
        raise PartrevError(f"{where} is not a number, or is too large", f'Write it as 0.5 or "0.5 {unit}".'.rstrip())
    return round(float(value), 9)


def positive(value: Any, where: str, unit: str = "mm") -> float:
    """Read a measure that must be above 0."""
    number = measure(value, where, unit)
    if number <= 0:
        hint = f"Did you mean {math.fabs(number):g}?" if number else "Give a value above 0, or leave the key out."
        raise PartrevError(f"{where} = {number:g}: it must be above 0", hint)
    return number

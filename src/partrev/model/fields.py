"""The sorts of value that a field can hold, and how each is read from what was typed."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from partrev.base.errors import PartrevError
from partrev.base.words import nearest
from partrev.model.feature import Value

LARGEST = 1e6  # mm: beyond a kilometre the kernel's tolerance is lost in rounding
SMALLEST = 1e-5
MAX_COUNT = 10_000
REQUIRED: Any = object()

# Turns what was typed for a number into its value, or into a stand-in until its expression can be evaluated.
ReadNumber = Callable[["Number", Any, str], Any]


def shown(typed: Value) -> str:
    """Write a value as its author did, short enough for a message."""
    text = f"{typed:.12g}" if isinstance(typed, float) else json.dumps(typed, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else text[:57] + "..."


def wrong(path: str, typed: Value, problem: str, hint: str) -> PartrevError:
    """Make the error for a value that its field cannot take."""
    return PartrevError(f"{path} = {shown(typed)}: {problem}", hint)


def suggest(word: str, known: Iterable[str], plural: str) -> str:
    """Make the hint for a name that is not known."""
    names = list(known)
    if hint := nearest(word, names):
        return hint
    if not names:
        return f"There are no {plural}."
    return f"The {plural} are {', '.join(names[:30])}{' ...' if len(names) > 30 else '.'}"


class Sort(Protocol):
    """A sort of value that a field can hold."""

    def read(self, typed: Value, path: str, number: ReadNumber) -> Value:
        """Check what was typed at `path`, and give its value. Raises PartrevError where it does not fit."""


@dataclass(frozen=True)
class Number:
    """A number within limits, or a formula for one."""

    unit: str | None = "mm"  # None: whatever unit it is typed in
    least: float = -LARGEST
    most: float = LARGEST
    whole: bool = False
    words: tuple[str, ...] = ()  # what may stand in its place

    def read(self, typed: Value, path: str, number: ReadNumber) -> Value:
        if isinstance(typed, str) and typed.strip().casefold() in self.words:
            return typed.strip().casefold()
        if isinstance(typed, bool) or not isinstance(typed, int | float | str):
            raise wrong(path, typed, "not a number", 'Write a number, or an expression in quotes: "t + 2 mm".')
        return number(self, typed, path)

    def check(self, value: float, typed: Value, path: str) -> float:
        """Give a worked-out value back, if it is within the limits."""
        unit = f" {self.unit}" if self.unit else ""
        if isinstance(value, float) and not math.isfinite(value):
            raise wrong(path, typed, "not a finite number", "Write an ordinary number.")
        comes = f"comes to {value:g}{unit}, but " if isinstance(typed, str) else ""
        if value < self.least:
            bound = "more than 0" if self.least == SMALLEST and value <= 0 else f"at least {self.least:g}{unit}"
            raise wrong(path, typed, f"{comes}must be {bound}", f"Make {path} {bound}.")
        if value > self.most:
            bound = f"at most {self.most:,.12g}{unit}"
            raise wrong(path, typed, f"{comes}must be {bound}", f"Make {path} {bound}.")
        if not self.whole:
            return value + 0.0  # a float, and never -0
        if abs(value - round(value)) > 1e-9:
            raise wrong(path, typed, f"{comes}must be a whole number", "Round it: floor(...) or round(...).")
        return round(value)


@dataclass(frozen=True)
class Flag:
    """True or false."""

    def read(self, typed: Value, path: str, number: ReadNumber) -> Value:
        if isinstance(typed, str) and typed.strip().casefold() in ("true", "false"):
            return typed.strip().casefold() == "true"
        if not isinstance(typed, bool):
            raise wrong(path, typed, "neither true nor false", f"Write {path} = true or {path} = false.")
        return typed


@dataclass(frozen=True)
class FreeText:
    """Free text, or one of a few choices."""

    choices: tuple[str, ...] = ()

    def read(self, typed: Value, path: str, number: ReadNumber) -> Value:
        if not isinstance(typed, str):
            raise wrong(path, typed, "not text", "Put it in quotes.")
        if typed.encode(errors="ignore").decode() != typed:
            raise wrong(path, ascii(typed), "holds bytes that are no characters", "Set the terminal to UTF-8.")
        if not self.choices:
            return typed
        if typed.strip().casefold() not in self.choices:
            raise wrong(path, typed, "not one of its choices", suggest(typed, self.choices, "choices"))
        return typed.strip().casefold()


@dataclass(frozen=True)
class Several:
    """A list of values of one sort."""

    item: Sort
    least: int = 0
    most: int = MAX_COUNT
    single: bool = False  # one item may stand without brackets

    def read(self, typed: Value, path: str, number: ReadNumber) -> Value:
        if self.single and not isinstance(typed, list):
            typed = [typed]
        if not isinstance(typed, list) or not self.least <= len(typed) <= self.most:
            count = f"{self.least}" if self.least == self.most else f"{self.least} to {self.most:,}"
            comma = isinstance(typed, list) and len(typed) > self.most and isinstance(self.item, Number)
            hint = " A decimal takes a point: 12.5." if comma else ""
            raise wrong(path, typed, f"needs a list of {count} values", f"Give {count}, in square brackets.{hint}")
        return [self.item.read(item, f"{path}[{index}]", number) for index, item in enumerate(typed)]


@dataclass(frozen=True)
class Direction:
    """Three numbers, or an axis by name."""

    def read(self, typed: Value, path: str, number: ReadNumber) -> Value:
        if not isinstance(typed, str):
            return Several(Number(""), 3, 3).read(typed, path, number)
        word = typed.strip().casefold().replace("−", "-").removeprefix("+")
        if word not in ("x", "y", "z", "-x", "-y", "-z"):
            raise wrong(path, typed, "not a direction", 'Write "+X", "-Y" and so on, or three numbers: [1, 1, 0].')
        return [(-1.0 if word[0] == "-" else 1.0) if letter == word[-1] else 0.0 for letter in "xyz"]


@dataclass(frozen=True)
class FieldSpec:
    """What one field takes, and its default."""

    sort: Sort
    default: Value = None  # REQUIRED, or None where the field is simply left out


@dataclass(frozen=True)
class Subtable:
    """A table with fields of its own."""

    fields: Mapping[str, FieldSpec] = field(default_factory=dict)

    def read(self, typed: Value, path: str, number: ReadNumber) -> Value:
        if not isinstance(typed, dict):
            raise wrong(path, typed, "not a table", f"Write {{ {' = ..., '.join(self.fields)} = ... }}.")
        prefix = f"{path}." if path else ""
        for name in typed:
            if name not in self.fields:
                raise wrong(prefix + name, typed[name], "no such field", suggest(name, self.fields, "fields"))
        values = {}
        for name, spec in self.fields.items():
            if name in typed:
                values[name] = spec.sort.read(typed[name], prefix + name, number)
            elif spec.default is REQUIRED:
                raise PartrevError(f"{prefix}{name} is missing", f"Add {name} = ... to it.")
            elif spec.default is not None:
                values[name] = spec.default
        return values


@dataclass(frozen=True)
class ListOrTable:
    """A value that may be written in either of two forms."""

    as_list: Sort
    as_table: Sort

    def read(self, typed: Value, path: str, number: ReadNumber) -> Value:
        return (self.as_table if isinstance(typed, dict) else self.as_list).read(typed, path, number)


@dataclass(frozen=True)
class Names:
    """Other features, their faces or their edges. They become links, not parameters."""

    what: str  # "feature", "face", "edge" or "instance"
    most: int = MAX_COUNT
    consumed: bool = False

    def read(self, typed: Value, path: str, number: ReadNumber) -> Value:
        return Several(FreeText(), 1, self.most, single=True).read(typed, path, number)


def unit_of(sort: Sort) -> str:
    """Give the unit of a field that holds numbers of one unit only."""
    while isinstance(sort, Several):
        sort = sort.item
    return (sort.unit or "") if isinstance(sort, Number) else ""

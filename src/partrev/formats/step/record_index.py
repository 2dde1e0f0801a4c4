"""The records of a STEP file with their parameters, and the quantities and places that they state."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from functools import cache
from typing import Any, NamedTuple

from partrev.formats.step.records import Reference, StepRecord

_PREFIXES = {None: 1.0, ".KILO.": 1e3, ".CENTI.": 1e-2, ".MILLI.": 1e-3, ".MICRO.": 1e-6}
_NAMES = {"INCH": "in", "FOOT": "ft", "DEGREE": "deg", "DEGREES": "deg", "MILLIMETRE": "mm", "MILLIMETER": "mm"}
_MOST_CONVERSIONS = 8
# What reading a record raises where it is not as the standard has it.
MALFORMED = (LookupError, TypeError, ValueError, AttributeError, StopIteration)


class Quantity(NamedTuple):
    """A number as the file has it."""

    number: float
    unit: str
    factor: float  # to millimetres or degrees


class RecordIndex:
    """Finds records by their type and by what they refer to, and parses each once."""

    def __init__(self, records: Mapping[int, StepRecord]) -> None:
        self.records = records
        self._by_type: dict[str, list[int]] = defaultdict(list)
        for number, record in records.items():
            for kind in record.types:
                self._by_type[kind].append(number)
        self.parts = cache(lambda number: records[number].parameters())
        self._users = cache(self._users_of)

    def of(self, *types: str) -> list[int]:
        """List the records that have any of these types."""
        return sorted({number for kind in types for number in self._by_type.get(kind, ())})

    @property
    def types(self) -> Set[str]:
        """All the types that the file has."""
        return self._by_type.keys()

    def types_like(self, *endings: str) -> list[str]:
        """List the file's types that have one of these endings."""
        return [kind for kind in self._by_type if kind.endswith(endings)]

    def is_a(self, number: int, *types: str) -> bool:
        """Tell whether a record has any of these types."""
        return any(kind in types for kind in self.records[number].types)

    def values(self, number: int) -> list[Any]:
        """Give a record's parameters in one list, whether it is simple or complex."""
        return [value for part in self.parts(number).values() for value in part]

    def users(self, kind: str, place: int, number: int) -> list[int]:
        """List the records of a type whose parameter at that place is this record, or a list that holds it."""
        return self._users(kind, place).get(number, [])

    def _users_of(self, kind: str, place: int) -> dict[int, list[int]]:
        found = defaultdict(list)
        for number in self.of(kind):
            for each in references_in(self.parts(number)[kind][place : place + 1]):
                found[each].append(number)
        return found

    def quantity(self, number: int) -> Quantity | None:
        """Give the measure that a record states. None for any other record."""
        values = self.values(number)
        amounts = [each for value in values for each in (value if isinstance(value, list) else [value])]
        amount = next((each for each in amounts if isinstance(each, float)), None)
        unit = next((each for each in values if isinstance(each, Reference) and self._is_unit(each)), None)
        return None if amount is None or unit is None else Quantity(amount + 0.0, *self.unit(unit))

    def unit(self, number: int, depth: int = 0) -> tuple[str, float]:
        """Give a unit's name, and its size in millimetres, degrees or grams."""
        parts = self.parts(number)
        if "SI_UNIT" in parts:
            prefix, name = parts["SI_UNIT"][-2:]
            if name == ".METRE.":
                return {".MILLI.": "mm", ".CENTI.": "cm", ".MICRO.": "µm", None: "m"}[prefix], 1000 * _PREFIXES[prefix]
            return ("rad", math.degrees(1)) if name == ".RADIAN." else (name.strip(".").lower(), _PREFIXES[prefix])
        if "CONVERSION_BASED_UNIT" not in parts or depth > _MOST_CONVERSIONS:
            raise ValueError("a unit that is no length and no angle")
        name, measure = parts["CONVERSION_BASED_UNIT"][-2:]
        amount, unit = self.values(measure)[:2]
        size = (amount[0] if isinstance(amount, list) else amount) * self.unit(unit, depth + 1)[1]
        return _NAMES.get(name.upper(), name.lower()), float(f"{size:.7g}")  # files round π each in its own way

    def length_of(self, representation: int) -> float:
        """Give the size of a representation's unit of length, in millimetres."""
        units = self.parts(self.values(representation)[2])["GLOBAL_UNIT_ASSIGNED_CONTEXT"][0]
        return next(self.unit(each)[1] for each in units if self.is_a(each, "LENGTH_UNIT"))

    def points(self, number: int) -> list[list[float]]:
        """Give the vertices of a face or an edge, or else the points that define a thing."""
        vertices = self._beneath(number, "VERTEX_POINT")
        points = [self.values(each)[1] for each in vertices] or self._beneath(number, "CARTESIAN_POINT")
        return [[*self.values(each)[1], 0.0][:3] for each in points]

    def _beneath(self, number: int, kind: str) -> list[int]:
        found, seen = [number], {number}
        for each in found:
            more = (
                []
                if self.is_a(each, kind)
                else [n for n in dict.fromkeys(self.records[each].references) if n not in seen]
            )
            found += more
            seen.update(more)
        return [each for each in found if self.is_a(each, kind)]

    def _is_unit(self, number: int) -> bool:
        return any(kind.endswith("_UNIT") and "MEASURE" not in kind for kind in self.records[number].types)


def references_in(value: Any) -> Iterator[int]:
    """Yield the records that a parameter refers to, through any lists."""
    if isinstance(value, Reference):
        yield value
    elif isinstance(value, list):
        for each in value:
            yield from references_in(each)

"""The expressions of a native part, each worked out once and after those that it needs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.words import elided
from partrev.formats.native.model.definition import TypedFeature
from partrev.formats.native.model.settings import AXES
from partrev.model import units
from partrev.model.expressions.native import evaluate, paths_in
from partrev.model.expressions.syntax import Path, spell
from partrev.model.feature import Value
from partrev.model.fields import Number, suggest, wrong
from partrev.model.units import Quantity

VARIABLE = Number(None, -1e300, 1e300)


class Shared(NamedTuple):
    """A variable of another file."""

    file: str
    value: float
    unit: str


@dataclass(eq=False, slots=True)
class FieldFormula:
    """An expression in a field or a variable. It stands in for the number until it is worked out."""

    owner: str  # a feature; "" for a variable
    path: str
    text: str
    sort: Number
    result: Quantity | None = None

    @property
    def title(self) -> str:
        return f"{self.owner}.{self.path}" if self.owner else self.path

    def error(self, problem: str, hint: str) -> PartrevError:
        """Make an error that names this formula and its place."""
        return inside(self.owner or "[variables]", wrong(self.path, self.text, problem, hint))


def inside(place: str, error: PartrevError) -> PartrevError:
    """Put the name of a place before an error's message."""
    return type(error)(f"{place}: {error.message}", error.hint)


class FormulaSet:
    """Collects a part's formulas as its fields are read, then works them out."""

    def __init__(self, definitions: Mapping[str, TypedFeature], shared: Mapping[str, Shared]) -> None:
        self._definitions = definitions
        self._shared = shared
        self.shared_read: set[str] = set()
        self._formulas: dict[str, dict[str, FieldFormula]] = {"": {}}
        self._fields: dict[tuple[str, str], Any] = {}
        self._waiting: list[FieldFormula] = []
        self._results: dict[tuple[str, str | None], Quantity] = {}  # by text and unit: a part repeats its expressions

    def number(self, owner: str, sort: Number, typed: Value, path: str) -> float | FieldFormula:
        """Read a number that is known at once, such as 5 or "1 in", or else give a formula for it."""
        if sort.unit is not None and not isinstance(typed, str):
            return sort.check(typed, typed, path)
        try:
            bare = units.find_quantity(typed) if isinstance(typed, str) else Quantity(typed)
            if bare is not None and sort.unit is not None:
                bare = units.expect(bare, sort.unit)
        except PartrevError as error:
            raise wrong(path, typed, error.message, error.hint) from None
        if bare is not None and sort.unit is not None:
            return sort.check(bare.value, typed, path)
        formula = FieldFormula(owner, path, "" if bare else typed, sort)
        if bare is None:
            self._waiting.append(formula)
        else:
            formula.result = Quantity(sort.check(bare.value, typed, path), bare.dimension)
        self._formulas.setdefault(owner, {})[path] = formula
        return formula

    def of(self, owner: str) -> Mapping[str, FieldFormula]:
        """Give a feature's formulas by their fields' paths; for "", those of the variables."""
        return self._formulas.get(owner, {})

    def fill(self, owner: str, values: dict[str, Any]) -> dict[str, Value]:
        """Put the results in the place of the formulas in a feature's fields."""
        for path in {path.partition("[")[0].partition(".")[0] for path in self.of(owner)} & values.keys():
            values[path] = _filled(values[path])
        return values

    def is_read(self, owner: str, field: str) -> bool:
        """Tell whether any formula reads this field."""
        return (owner, field) in self._fields

    def work_out(self) -> None:
        """Work out the waiting formulas. It keeps its own stack, since a chain may be as long as the part."""
        for first in self._waiting:
            chain = {first: self._needs(first)} if first.result is None else {}
            while chain:
                formula = next(reversed(chain))
                needed = next((other for other in chain[formula] if other.result is None), None)
                if needed is None:
                    self._evaluate(chain.popitem()[0])
                elif needed in chain:
                    ring = [member.title for member in chain][list(chain).index(needed) :]
                    way = " → ".join([*elided(ring, 8), ring[0]])
                    raise needed.error(f"a cycle of expressions: {way}", "Give one of them a plain value.")
                else:
                    chain[needed] = self._needs(needed)
        self._waiting = []

    def _needs(self, formula: FieldFormula) -> Iterator[FieldFormula]:
        if (formula.text, formula.sort.unit) in self._results:
            return iter(())
        try:
            return iter([other for path in paths_in(formula.text) for other in _stand_ins(self._find(path))])
        except PartrevError as error:
            raise formula.error(error.message, error.hint) from None

    def _evaluate(self, formula: FieldFormula) -> None:
        key = formula.text, formula.sort.unit
        try:
            result = self._results[key] = self._results.get(key) or evaluate(formula.text, self._look_up, key[1])
        except PartrevError as error:
            raise formula.error(error.message, error.hint) from None
        try:
            formula.result = Quantity(formula.sort.check(result.value, formula.text, formula.path), result.dimension)
        except PartrevError as error:
            raise inside(formula.owner or "[variables]", error) from None

    def _look_up(self, path: Path) -> Any:
        return _filled(self._find(path), as_quantities=True)

    def _find(self, path: Path) -> Any:
        name = str(path[0])
        if len(path) == 1 or name not in self._definitions:
            if len(path) == 1 and name in self._formulas[""]:
                return self._formulas[""][name]
            if len(path) == 1 and name in self._shared:
                self.shared_read.add(name)
                return units.quantity(self._shared[name].value, self._shared[name].unit)
            if len(path) == 1 and len(name) > 1 and units.typed_unit(name):
                return None
            known = self._definitions if len(path) > 1 else [*self._formulas[""], *self._shared]
            what = "feature" if len(path) > 1 else "variable"
            raise PartrevError(f"unknown {what} {name}", f"{suggest(name, known, f'{what}s')} Or add it to the part.")
        held = self._field(name, str(path[1]))
        for typed in path[2:]:
            step = AXES.get(typed, typed) if isinstance(typed, str) else typed
            in_list = isinstance(held, list) and isinstance(step, int) and -len(held) <= step < len(held)
            if not (in_list or (isinstance(held, dict) and step in held)):
                raise PartrevError(f"there is no {spell(path)}", "Check its spelling. Positions count from 0.")
            held = held[step]
        return held

    def _field(self, owner: str, name: str) -> Any:
        """Read a field again, this time with the unit of each number."""
        if (owner, name) not in self._fields:
            definition = self._definitions[owner]
            fields = definition.schema.record.fields
            given = [key for key, spec in fields.items() if key in definition.typed or spec.default is not None]
            if name not in given:
                raise PartrevError(f"{owner} has no {name}", suggest(name, given, "fields"))
            typed = definition.typed.get(name, fields[name].default)
            self._fields[owner, name] = fields[name].sort.read(typed, name, partial(self._quantity, owner))
        return self._fields[owner, name]

    def _quantity(self, owner: str, sort: Number, typed: Value, path: str) -> Quantity | FieldFormula:
        number = self.of(owner).get(path) or self.number(owner, sort, typed, path)
        return number if isinstance(number, FieldFormula) else units.quantity(number, sort.unit or "")


def _filled(held: Any, *, as_quantities: bool = False) -> Any:
    """Replace each formula in a value by its result."""
    if isinstance(held, FieldFormula):
        assert held.result is not None
        return held.result if as_quantities else held.result.value
    if isinstance(held, list):
        return [_filled(item, as_quantities=as_quantities) for item in held]
    if isinstance(held, dict):
        return {key: _filled(item, as_quantities=as_quantities) for key, item in held.items()}
    return held


def _stand_ins(held: Any) -> Iterator[FieldFormula]:
    if isinstance(held, FieldFormula):
        yield held
    elif isinstance(held, list | dict):
        for item in held.values() if isinstance(held, dict) else held:
            yield from _stand_ins(item)

"""The language as native parts have it: bare names are variables, and a plain number beside a length is in mm."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from partrev.model import units
from partrev.model.expressions import values
from partrev.model.expressions.evaluator import NameScope, steps_of, value_of
from partrev.model.expressions.parser import parse
from partrev.model.expressions.syntax import ExpressionError, Name, Path, fixed_path, names_in, spell
from partrev.model.units import Quantity

# Gives the value of `t` or `plate.size[2]` (a Quantity, number, text or list of them), or None for an unknown name.
LookUp = Callable[[Path], Any]

_WORD = re.compile(
    r"<<.*?>>|(?P<amount>(?:\d[\d.]*(?:[eE][-+]?\d+)?|\bpi\b) *)?(?P<name>[^\W\d]\w*(?:\.\w+)*) *\(?|\d+"
)


def evaluate(text: str, look_up: LookUp = lambda _: None, unit: str | None = None) -> Quantity:
    """Work out a formula. With `unit`, a plain result is taken to be in it, and any other dimension is refused."""
    result = values.as_quantity(value_of(parse(text, native=True), _Scope(look_up)))
    return result if unit is None else units.expect(result, unit)


def paths_in(text: str) -> list[Path]:
    """List what a formula names, such as ("t",) and ("plate", "size", 2). The cm of `7.8 g/cm^3` is among them."""
    return list(dict.fromkeys(fixed_path(name.steps) for name in names_in(parse(text, True)) if isinstance(name, Name)))


def rewrite(text: str, rename: Callable[[str], str]) -> str:
    """Replace each dotted name, such as `t` or `plate.size`, and leave the rest as it was typed."""

    def visit(found: re.Match[str]) -> str:
        if not found["name"] or found["amount"] or found[0].endswith("("):
            return found[0]
        return rename(found["name"]) + found[0][len(found["name"]) :]

    return _WORD.sub(visit, text)


class _Scope(NameScope):
    def __init__(self, look_up: LookUp) -> None:
        self._look_up = look_up

    def look_up(self, name: Name) -> Any:
        steps = steps_of(name.steps, self)
        path = tuple(step if isinstance(step, str) else int(values.number(step[0])) for step in steps)
        value = self._look_up(path)
        if value is None and len(path) == 1 and len(word := str(path[0])) > 1:
            value = units.typed_unit(word)
        if value is None:
            raise ExpressionError(f"unknown variable {spell(path)}", "Add it to [variables], or check its spelling.")
        return values.simple(value) if isinstance(value, Quantity) else value

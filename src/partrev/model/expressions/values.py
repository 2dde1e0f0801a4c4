"""What expressions work on, and their operators.

FreeCAD's operators are Python's. Its functions give a quantity even where it has no dimension, and some operators
refuse such a one where they take a float. The native dialect is `lenient`: there it is always a plain float.
"""

from __future__ import annotations

import math
import operator
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from partrev.model.expressions.spatial import Matrix, Rotation, Vector, compose, invert
from partrev.model.expressions.syntax import MAX_POWER, MAX_SIZE, ExpressionError, UnknowableError
from partrev.model.feature import Value
from partrev.model.frame import Frame
from partrev.model.units import PLAIN, Quantity, UnitError, quantity
from partrev.model.words import shorten

_TRANSFORMS = (Rotation, Frame, Matrix)
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
}


class Object(NamedTuple):
    """A whole feature as a value, as a link holds one."""

    feature: str
    document: str = ""


def whole(number: float) -> float:
    """FreeCAD holds a whole number as an integer, which shows when it becomes text or an index."""
    return int(number) if abs(number) < 2**53 and number == int(number) else number


def rounded(number: float) -> float:
    """Halves go away from zero."""
    return math.copysign(math.floor(abs(number)) + (abs(number) % 1 >= 0.5), number)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float | Quantity)


def as_quantity(value: Any) -> Quantity:
    if isinstance(value, Quantity):
        return value
    if not isinstance(value, int | float):
        raise ExpressionError(f"{show(value)} is not a number", "Give a number there.")
    return Quantity(float(value))


def number(value: Any) -> float:
    return as_quantity(value).value


def simple(value: Quantity) -> Quantity | float:
    return value.value if value.dimension == PLAIN else value


def alike(values: Sequence[Any], lenient: bool = False) -> list[Quantity]:
    """Numbers of one dimension. If lenient, plain numbers take the dimension of the others."""
    quantities = [as_quantity(value) for value in values]
    first = next((item for item in quantities if item.dimension != PLAIN), Quantity(0.0))
    for item in quantities:
        if item.dimension != first.dimension and not (lenient and item.dimension == PLAIN):
            raise UnitError(
                f"mixed dimensions: {first} is {first.kind} and {item} is {item.kind}",
                f"Give both in units of one kind, such as {first.unit}.",
            )
    return [Quantity(item.value, first.dimension) for item in quantities]


def truth(value: Any) -> bool:
    return bool(value.value if isinstance(value, Quantity) else value)


def negated(value: Any) -> Any:
    if isinstance(value, Vector):
        return value.scaled(-1.0)
    if isinstance(value, int | float):
        return -value
    return Quantity(-number(value), value.dimension)


def apply(sign: str, left: Any, right: Any, lenient: bool = False) -> Any:
    if lenient:
        result = _apply(sign, left, right, lenient)
        return simple(result) if isinstance(result, Quantity) else result
    operands = (left,) if isinstance(left, str) and sign == "%" else (left, right)
    if any(each is None or type(each) is tuple for each in operands):
        raise _no_meaning(sign, left, right)
    if sign in ("^", "%") and isinstance(left, int | float) and isinstance(right, Quantity):
        hint = "Use pow() or mod(), which take the result of a function, and a value with a unit."
        raise ExpressionError(f"FreeCAD takes no quantity after {show(left)} {sign}", hint)
    return _apply(sign, left, right, lenient)


def _apply(sign: str, left: Any, right: Any, lenient: bool) -> Any:
    if sign == "^":
        return power(left, right)
    if isinstance(left, int | float) and isinstance(right, int | float):
        result = (_ARITHMETIC.get(sign) or _COMPARISONS[sign])(left, right)
        return float(result) if abs(result) > 2**63 else result
    if is_number(left) and is_number(right):
        if sign in _COMPARISONS:
            return _compared(sign, left, right, lenient)
        return _on_quantities(sign, as_quantity(left), as_quantity(right), lenient)
    if sign in _COMPARISONS:
        return _others_compared(sign, left, right)
    result = _on_others(sign, left, right, lenient)
    if result is None:
        raise _no_meaning(sign, left, right)
    return result


def _no_meaning(sign: str, left: Any, right: Any) -> ExpressionError:
    return ExpressionError(f"{show(left)} {sign} {show(right)} has no meaning", "Check the kind of each value.")


def _compared(sign: str, left: Any, right: Any, lenient: bool) -> bool:
    """A plain number goes with any dimension. Two quantities of different dimensions are unequal, and have no order."""
    both = isinstance(left, Quantity) and isinstance(right, Quantity) and not lenient
    if both and sign in ("==", "!="):
        return _COMPARISONS[sign](left, right)
    left, right = alike((left, right), lenient=not both)
    return _COMPARISONS[sign](left.value, right.value)


def _others_compared(sign: str, left: Any, right: Any) -> bool:
    if isinstance(left, str) != isinstance(right, str) and (is_number(left) or is_number(right)):
        raise UnknowableError(f"it compares {show(left)} with {show(right)}, and the order of choices is not saved")
    if type(left) is not type(right) or isinstance(left, (Vector, Object, *_TRANSFORMS)):
        if sign not in ("==", "!="):
            raise _no_meaning(sign, left, right)
        if type(left) is not type(right):
            return sign == "!="
        if isinstance(left, Vector):
            return all(abs(a - b) <= sys.float_info.epsilon for a, b in zip(left, right, strict=True)) == (sign == "==")
        if isinstance(left, _TRANSFORMS):
            raise UnknowableError(f"whether {show(left)} equals another turns on the last digits of both")
    if type(left) is list:
        # The first items that differ decide, by the rules for such items.
        for pair in zip(left, right, strict=False):
            if _apply("!=", *pair, lenient=False):
                return sign == "!=" if sign in ("==", "!=") else bool(_apply(sign, *pair, lenient=False))
        return _COMPARISONS[sign](len(left), len(right))
    return _COMPARISONS[sign](left, right)


def _on_quantities(sign: str, left: Quantity, right: Quantity, lenient: bool) -> Quantity:
    if sign in ("*", "/"):
        return left.times(right, 1 if sign == "*" else -1)
    if sign == "%":
        return Quantity(left.value % right.value, left.dimension)
    left, right = alike((left, right), lenient)
    return Quantity(_ARITHMETIC[sign](left.value, right.value), left.dimension)


def _on_others(sign: str, left: Any, right: Any, lenient: bool) -> Any:
    if isinstance(left, str) and sign == "%":
        return _format(left, right)
    if sign == "*" and isinstance(left, int) and type(right) in (str, list):
        left, right = right, left
    if type(left) in (str, list, tuple):
        if sign == "+" and type(left) is type(right):
            check_size(len(left) + len(right))
            return left + right
        if sign == "*" and isinstance(right, int):
            check_size(len(left) * right)
            return left * right
    elif isinstance(left, Vector) and isinstance(right, Vector):
        return {"+": left.plus(right), "-": left.plus(right, -1), "*": left.dot(right), "%": left.cross(right)}.get(
            sign
        )
    elif isinstance(left, Vector) and is_number(right) and sign in ("*", "/"):
        return Vector(*(_ARITHMETIC[sign](part, number(right)) for part in left))
    elif is_number(left) and isinstance(right, Vector) and sign == "*":
        return right.scaled(number(left)) if lenient or not isinstance(left, Quantity) else None
    elif isinstance(left, _TRANSFORMS) and isinstance(right, (Vector, *_TRANSFORMS)) and sign == "*":
        return compose(left, right)
    elif isinstance(left, Matrix):
        raise UnknowableError(f"partrev does not work out a matrix {sign} {show(right)}")
    return None


def power(base: Any, exponent: Any) -> Any:
    times = Quantity.to(as_quantity(exponent), "")
    if isinstance(base, int | float):
        result = math.pow(base, times)
        return whole(result) if isinstance(base, int) and isinstance(exponent, int) and times >= 0 else result
    if abs(times) > MAX_POWER or (isinstance(base, Quantity) and max(map(abs, base.dimension)) > MAX_POWER):
        raise ExpressionError(f"a power beyond the limit of {MAX_POWER:,}", "Check the exponent.")
    if isinstance(base, _TRANSFORMS) and isinstance(exponent, int):
        step = base if times > 0 else invert(base)
        repeated = step if times else compose(step, base)
        for _ in range(abs(exponent) - 1):
            repeated = compose(repeated, step)
        return repeated
    base = as_quantity(base)
    if any(abs(part * times - round(part * times)) > 1e-9 for part in base.dimension):
        raise UnitError(f"{base} to the power {times:g} has no whole unit", f"Divide it by 1 {base.unit} first.")
    return Quantity(math.pow(base.value, times), tuple(round(part * times) for part in base.dimension))


def check_size(size: int) -> None:
    if size > MAX_SIZE:
        raise ExpressionError(f"it makes a text or list beyond the limit of {MAX_SIZE:,} items", "Make it shorter.")


def _format(template: str, values: Any) -> str:
    given = list(values) if type(values) is tuple else [values]
    size = len(template)

    def fill(field: re.Match[str]) -> str:
        nonlocal size
        if field[0] == "%%":
            return "%"
        check_size(max(int(field[1][:9] or 0), int((field[2] or "")[:9] or 0)))
        value = given.pop(0)
        plain = text(value) if field[3] in "sr" else value.value if isinstance(value, Quantity) else value
        filled: str = field[0] % (plain,)
        check_size(size := size + len(filled))
        return filled

    result = re.sub(r"%[-+ #0]*+(\d*+)(?:\.(\d*+))?(.)", fill, template)
    if given:
        raise ExpressionError(f"{show(template)} has no place for {show(given[0])}", "Add a %s for each value.")
    return result


def text(value: Any) -> str:
    """As FreeCAD's `str` writes it."""
    if isinstance(value, Quantity):
        return f"{value.value!r} {value.unit}".rstrip()
    if isinstance(value, Vector):
        return f"Vector {tuple(value)}"
    if value is None or isinstance(value, str | int | float):
        return str(value)
    if type(value) not in (list, tuple):
        raise UnknowableError(f"partrev does not know how FreeCAD words {show(value)}")
    store(value)  # refuses what is too large
    items = ", ".join(repr(item) if isinstance(item, str) else text(item) for item in value)
    if type(value) is list:
        return f"[{items}]"
    return f"({items},)" if len(value) == 1 else f"({items})"


def show(value: Any) -> str:
    """For a message."""
    if is_number(value):
        return str(as_quantity(value))
    return repr(shorten(value)) if isinstance(value, str) else "nothing" if value is None else f"a {_kind(value)}"


def _kind(value: Any) -> str:
    return "placement" if isinstance(value, Frame) else type(value).__name__.lower()


def store(value: Any) -> tuple[Value, str]:
    """The value as the model's JSON, and its unit."""
    size = 0

    def plain(item: Any, depth: int) -> Value:
        nonlocal size
        check_size(size := size + (len(item) if isinstance(item, str) else 1) + (MAX_SIZE if depth > 32 else 0))
        if isinstance(item, Quantity):
            item = item.value
        elif isinstance(item, Frame):
            item = item.to_value()
        elif isinstance(item, Rotation | Matrix | Object):
            item = item._asdict()
        if isinstance(item, float) and not math.isfinite(item):
            raise OverflowError
        if isinstance(item, dict):
            return {key: plain(part, depth + 1) for key, part in item.items()}
        return [plain(part, depth + 1) for part in item] if isinstance(item, list | tuple) else item

    items = value if type(value) in (list, tuple) else [value]
    units = {item.unit for item in items if isinstance(item, Quantity)}
    return plain(value, 0), units.pop() if len(units) == 1 else ""


def load(value: Value, unit: str = "") -> Any:
    """The reverse of `store`."""
    if isinstance(value, bool | str) or value is None:
        return value
    if isinstance(value, int | float):
        return simple(quantity(value, unit)) if unit else value
    if isinstance(value, list):
        return [load(item, unit) for item in value]
    if value.keys() == {"position", "rotation"}:
        return Frame.from_value(value)
    if value.keys() == {"quaternion"}:
        return Rotation(tuple(value["quaternion"]))
    if value.keys() == {"rows"}:
        return Matrix(tuple(map(tuple, value["rows"])))
    return Object(**value) if value.keys() == set(Object._fields) else value


def member(value: Any, step: Any) -> Any:
    """An attribute (a step that is text) or an item (a step in a list of one)."""
    if isinstance(step, list):
        (index,) = step
        if isinstance(value, Quantity | Rotation | Matrix | Object):
            raise TypeError(f"{show(value)} has no items")
        return load(value[index]) if isinstance(value, dict) else value[index]
    if isinstance(value, list) and len(value) == 3 and all(map(is_number, value)):
        if step in ("x", "y", "z"):
            return value["xyz".index(step)]
        value = Vector(*map(number, value))
    members: dict[str, Any] = {}
    if is_number(value):
        members = {"Value": number(value)}
    elif isinstance(value, Vector):
        members = value._asdict() | {"Length": value.length()}
    elif isinstance(value, Frame):
        members = {"Base": Vector(*value.position), "Rotation": Rotation(value.rotation), "Matrix": Matrix.like(value)}
    elif isinstance(value, Rotation):
        axis, degrees = value.axis_angle()
        members = value.angles() | {
            "Axis": axis,
            "RawAxis": axis,
            "Angle": math.radians(degrees),
            "Q": value.quaternion,
        }
    elif isinstance(value, Matrix):
        members = {f"A{i}{j}": part for i, row in enumerate(value.rows, 1) for j, part in enumerate(row, 1)}
    elif isinstance(value, dict) and step in value:
        return load(value[step])
    if step not in members:
        raise UnknowableError(f"partrev does not know the {step} of {show(value)}")
    return members[step]

"""What expressions work on: numbers, quantities, text, lists and objects, and their forms in a model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from partrev.base.words import shorten
from partrev.model.expressions.spatial import Matrix, Rotation, Vector
from partrev.model.expressions.syntax import MAX_SIZE, ExpressionError, UnknowableError
from partrev.model.feature import Value
from partrev.model.frame import Frame
from partrev.model.units import PLAIN, Quantity, UnitError, quantity


class Object(NamedTuple):
    """A whole feature as a value, as a link holds one."""

    feature: str
    document: str = ""


def whole(number: float) -> float:
    """Give a whole number as an int, as FreeCAD holds it. That shows when it becomes text or an index."""
    return int(number) if abs(number) < 2**53 and number == int(number) else number


def rounded(number: float) -> float:
    """Round to a whole number, with halves away from zero."""
    return math.copysign(math.floor(abs(number)) + (1 if abs(number) % 1 >= 0.5 else 0), number)


def is_number(value: Any) -> bool:
    """Whether it is a plain number or a quantity."""
    return isinstance(value, int | float | Quantity)


def as_quantity(value: Any) -> Quantity:
    """Give a number as a quantity. Raises ExpressionError for any other value."""
    if isinstance(value, Quantity):
        return value
    if not isinstance(value, int | float):
        raise ExpressionError(f"{show(value)} is not a number", "Give a number there.")
    return Quantity(float(value))


def number(value: Any) -> float:
    """Give a number or a quantity as a float, in base units."""
    return as_quantity(value).value


def simple(value: Quantity) -> Quantity | float:
    """Give a quantity without a dimension as a float."""
    return value.value if value.dimension == PLAIN else value


def alike(values: Sequence[Any], lenient: bool = False) -> list[Quantity]:
    """Give numbers as quantities of one dimension. If lenient, plain numbers take the dimension of the others."""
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
    """Whether a value counts as true."""
    return bool(value.value if isinstance(value, Quantity) else value)


def check_size(size: int) -> None:
    """Refuse a text or a list of this size, if it is beyond the limit."""
    if size > MAX_SIZE:
        raise ExpressionError(f"it makes a text or list beyond the limit of {MAX_SIZE:,} items", "Make it shorter.")


def text(value: Any) -> str:
    """Write a value as FreeCAD's `str` does."""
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
    """Write a value for a message."""
    if is_number(value):
        return str(as_quantity(value))
    return repr(shorten(value)) if isinstance(value, str) else "nothing" if value is None else f"a {_kind(value)}"


def _kind(value: Any) -> str:
    return "placement" if isinstance(value, Frame) else type(value).__name__.lower()


def store(value: Any) -> tuple[Value, str]:
    """Give a value as the model's JSON, and its unit."""
    size = 0

    def plain(item: Any, depth: int) -> Value:
        nonlocal size
        size += len(item) if isinstance(item, str) else 1
        check_size(size if depth <= 32 else MAX_SIZE + 1)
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
    """Give a value of the model as expressions have it: the reverse of `store`."""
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
    """Take an attribute (a step that is text) or an item (a step in a list of one) of a value."""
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

"""The functions of FreeCAD's expressions, by name."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import reduce
from typing import Any

from partrev.base.errors import PartrevError
from partrev.model.expressions import values
from partrev.model.expressions.operators import power
from partrev.model.expressions.parser import parse
from partrev.model.expressions.spatial import AXES, Matrix, Rotation, Vector, as_frame, compose, invert
from partrev.model.expressions.syntax import Constant, UnknowableError
from partrev.model.expressions.values import alike, as_quantity, number
from partrev.model.frame import Frame
from partrev.model.units import ANGLE, LENGTH, Quantity, expect, read_quantity

Function = Callable[..., Any]


def _degrees(angle: Any) -> float:
    return expect(as_quantity(angle), "deg").value


def _of_angle(function: Function) -> Function:
    return lambda angle: Quantity(function(math.radians(_degrees(angle))))


def _of_plain(function: Function) -> Function:
    return lambda value: Quantity(function(as_quantity(value).to("")))


def _to_angle(function: Function) -> Function:
    return lambda value: Quantity(math.degrees(function(as_quantity(value).to(""))), ANGLE)


def _keeping_unit(function: Function) -> Function:
    return lambda value: Quantity(float(function(number(value))), as_quantity(value).dimension)


def _of_alike(function: Function) -> Function:
    def call(*items: Any) -> Quantity:
        quantities = alike(items)
        result = float(function([item.value for item in quantities]))
        return Quantity(result, quantities[0].dimension) if items else Quantity(result)

    return call


def _root(function: Function, degree: int) -> Function:
    def call(value: Any) -> Quantity:
        unit = power(Quantity(1.0, as_quantity(value).dimension), 1 / degree)
        return Quantity(function(number(value)), unit.dimension)

    return call


def _total(numbers: Iterable[float]) -> float:
    """Added from the left, as FreeCAD does: `sum` would mend the last digit, which a comparison can see."""
    return reduce(operator.add, numbers, 0.0)


def _deviation(numbers: list[float]) -> float:
    """By Welford's method, as FreeCAD's is."""
    if len(numbers) < 2:
        raise ValueError("too few")
    mean = squares = 0.0
    for count, item in enumerate(numbers, 1):
        step = item - mean
        mean += step / count
        squares += step * (item - mean)
    return math.sqrt(squares / (len(numbers) - 1))


def _remainder(value: Any, by: Any) -> Quantity:
    alike((value, by), lenient=True)
    return Quantity(math.fmod(number(value), number(by)), as_quantity(value).dimension)


def _counts_as_true(value: Any) -> bool:
    """For `and`, `or` and `not`. The condition before a `?` has no such tolerance."""
    return abs(number(value)) >= 1e-7


def _length(value: Any) -> float:
    return expect(as_quantity(value), "mm").value


def _vector(*parts: Any) -> Vector:
    if len(parts) == 1 and type(parts[0]) in (Vector, list, tuple):
        parts = tuple(parts[0])
    return Vector(*map(number, parts))


def _one_vector(value: Any) -> Vector:
    if type(value) not in (Vector, list, tuple):
        raise TypeError("a vector is needed")
    return _vector(value)


def _angle_between(a: Vector, b: Vector) -> Quantity:
    cosine = a.dot(b) / math.sqrt(a.dot(a)) / math.sqrt(b.dot(b))
    return Quantity(math.degrees(math.acos(min(max(cosine, -1.0), 1.0))), ANGLE)


def _rotation(*parts: Any) -> Rotation:
    if len(parts) < 2:
        return Rotation(as_frame(parts[0]).rotation) if parts else Rotation()
    if len(parts) == 2:
        axis, other = _one_vector(parts[0]), parts[1]
        if not values.is_number(other):
            return Rotation.between(axis, _vector(other))
        return Rotation.about(axis if axis.length() else AXES["z"], number(other))
    if len(parts) == 3:
        return Rotation.from_angles(*map(number, parts))
    x, y, z, w = (number(part) / math.hypot(*map(number, parts)) for part in parts)
    return Rotation((x, y, z, w))


def _placement(base: Any = None, turn: Any = None, third: Any = None) -> Frame:
    """From a matrix; a base and rotation; a base, rotation and centre; or a base, axis and angle."""
    if turn is None:
        return Frame() if base is None else as_frame(base)
    if not isinstance(turn, Rotation):
        turn, third = _rotation(turn, number(third)), None
    centre = Vector() if third is None else _vector(third)
    x, y, z = _vector(base).plus(centre).plus(compose(turn, centre), -1)
    return Frame((x, y, z), turn.quaternion)


def _matrix(*parts: Any) -> Matrix:
    if len(parts) == 1 and not values.is_number(parts[0]):
        return Matrix.like(parts[0])
    return Matrix.of(map(number, parts))


def _translation(*by: Any) -> Matrix:
    return _shift(*by) if len(by) == 1 else _shift(*map(_length, by))


def _shift(*by: Any) -> Matrix:
    x, y, z = _vector(*by)
    return Matrix.like(Frame((x, y, z)))


def _scale(value: Any, *by: Any) -> Any:
    x, y, z = _vector(*by)
    return _moved(value, Matrix.of((x, 0, 0, 0, 0, y, 0, 0, 0, 0, z)))


def _moved(value: Any, by: Any) -> Any:
    """Transform a value and keep its kind."""
    moved = compose(by, value)
    return _rotation(moved) if isinstance(value, Rotation) else as_frame(moved) if isinstance(value, Frame) else moved


def _to_line(point: Vector, base: Vector, direction: Vector, bounded: bool = False) -> Vector:
    """From the point to the nearest on the line."""
    along = point.plus(base, -1).dot(direction) / direction.dot(direction)
    return base.plus(direction, min(max(along, 0), 1) if bounded else along).plus(point, -1)


def _above(point: Vector, base: Vector, normal: Vector) -> float:
    return point.plus(base, -1).dot(normal.unit())


def _parse_quantity(typed: Any) -> Quantity:
    """FreeCAD has a second grammar for this, which also takes arithmetic. Only a plain quantity is read here."""
    text = values.text(typed)
    with suppress(PartrevError):
        if isinstance(node := parse(text), Constant) and not isinstance(node.value, bool):
            return as_quantity(node.value)
    with suppress(PartrevError):
        return read_quantity(text)
    raise UnknowableError(f"partrev does not read {values.show(text)} as a quantity")


def _of_vectors(function: Function) -> Function:
    return lambda *vectors: function(*map(_one_vector, vectors))


_MAKERS: dict[str, Function] = {"vector": _vector, "rotation": _rotation, "placement": _placement, "matrix": _matrix}

# These take any number of values, and ranges.
AGGREGATES = ("sum", "min", "max", "average", "stddev", "count", "and", "or")

# These take numbers of one dimension.
ALIKE: dict[str, Function] = {
    "sum": _of_alike(_total),
    "min": _of_alike(lambda numbers: min(numbers, default=0.0)),
    "max": _of_alike(lambda numbers: max(numbers, default=0.0)),
    "average": _of_alike(lambda numbers: _total(numbers) / len(numbers)),
    "stddev": _of_alike(_deviation),
    "hypot": _of_alike(lambda sides: math.sqrt(_total(side * side for side in sides))),
    "cath": _of_alike(lambda sides: math.sqrt(reduce(operator.sub, (side * side for side in sides)))),
    "atan2": lambda y, x: Quantity(math.degrees(math.atan2(*(side.value for side in alike((y, x))))), ANGLE),
}

FUNCTIONS: dict[str, Function] = {
    **ALIKE,
    **_MAKERS,
    **{name: _of_angle(getattr(math, name)) for name in ("sin", "cos", "tan")},
    **{name: _to_angle(getattr(math, name)) for name in ("asin", "acos", "atan")},
    **{name: _of_plain(getattr(math, name)) for name in ("sinh", "cosh", "tanh", "exp", "log")},
    "log10": _of_plain(lambda value: math.log(value) / math.log(10)),  # so FreeCAD's floor(log10(1000)) is 2
    **{name: _keeping_unit(getattr(math, name)) for name in ("ceil", "floor", "trunc")},
    "abs": _keeping_unit(abs),
    "round": _keeping_unit(values.rounded),
    "sqrt": _root(math.sqrt, 2),
    "cbrt": _root(math.cbrt, 3),
    "pow": lambda base, exponent: power(as_quantity(base), exponent),
    "mod": _remainder,
    "count": lambda *items: len(items),
    "and": lambda *items: int(bool(items) and all(map(_counts_as_true, items))),
    "or": lambda *items: int(any(map(_counts_as_true, items))),
    "not": lambda item: Quantity(float(not _counts_as_true(item))),
    "str": values.text,
    "parsequant": _parse_quantity,
    "list": lambda *items: list(items),
    "tuple": lambda *items: items,
    **dict.fromkeys(("hiddenref", "href", "dbind"), lambda value: value),
    "create": lambda kind, *parts: _MAKERS[kind.lower()](*parts),
    "minvert": invert,
    "mscale": _scale,
    "mtranslate": lambda value, *by: _moved(value.frame() if isinstance(value, Rotation) else value, _shift(*by)),
    "mrotate": lambda value, *turn: _moved(value, _rotation(*turn)),
    "translationm": _translation,
    "vangle": _of_vectors(_angle_between),
    "vcross": _of_vectors(Vector.cross),
    "vdot": _of_vectors(Vector.dot),
    "vnormalize": _of_vectors(Vector.unit),
    "vlinedist": _of_vectors(lambda point, base, way: Quantity(_to_line(point, base, way).length(), LENGTH)),
    "vlinesegdist": _of_vectors(lambda point, start, end: _to_line(point, start, end.plus(start, -1), bounded=True)),
    "vlineproj": _of_vectors(lambda _, point, way: _to_line(point, Vector(), way)),  # FreeCAD ignores the first too
    "vplanedist": _of_vectors(lambda point, base, normal: Quantity(_above(point, base, normal), LENGTH)),
    "vplaneproj": _of_vectors(lambda point, base, normal: point.plus(normal.unit(), -_above(point, base, normal))),
    "vscale": lambda vector, *by: Vector(*(a * b for a, b in zip(_vector(vector), map(_length, by), strict=True))),
}


def _add_for_axis(name: str, axis: Vector) -> None:
    FUNCTIONS[f"rotation{name}"] = lambda angle: Rotation.about(axis, _degrees(angle))
    FUNCTIONS[f"mrotate{name}"] = lambda value, angle: _moved(value, Rotation.about(axis, _degrees(angle)))
    FUNCTIONS[f"vscale{name}"] = lambda vector, by: _vector(vector)._replace(
        **{name: _vector(vector).dot(axis) * _length(by)}
    )


for _name, _axis in AXES.items():
    _add_for_axis(_name, _axis)

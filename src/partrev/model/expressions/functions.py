"""The functions of FreeCAD's expressions, by name."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from partrev.model.expressions import values
from partrev.model.expressions.parser import parse
from partrev.model.expressions.spatial import AXES, Matrix, Rotation, Vector, as_frame, compose, invert
from partrev.model.expressions.syntax import Constant
from partrev.model.expressions.values import alike, as_quantity, number, power, simple, truth
from partrev.model.frame import Frame
from partrev.model.units import ANGLE, LENGTH, Quantity, expect, read_quantity

Function = Callable[..., Any]


def _degrees(angle: Any) -> float:
    return expect(as_quantity(angle), "deg").value


def _of_angle(function: Function) -> Function:
    return lambda angle: function(math.radians(_degrees(angle)))


def _of_plain(function: Function) -> Function:
    return lambda value: function(as_quantity(value).to(""))


def _to_angle(function: Function) -> Function:
    return lambda value: Quantity(math.degrees(_of_plain(function)(value)), ANGLE)


def _keeping_unit(function: Function) -> Function:
    return lambda value: simple(Quantity(float(function(number(value))), as_quantity(value).dimension))


def _of_alike(function: Function) -> Function:
    def call(*items: Any) -> Any:
        quantities = alike(items)
        result = float(function([item.value for item in quantities])) if items else 0.0
        return simple(Quantity(result, quantities[0].dimension)) if items else result

    return call


def _root(function: Function, degree: int) -> Function:
    def call(value: Any) -> Any:
        unit = as_quantity(power(Quantity(1.0, as_quantity(value).dimension), 1 / degree))
        return simple(Quantity(function(number(value)), unit.dimension))

    return call


def _round(value: float) -> float:
    """Halves go away from zero."""
    return math.copysign(math.floor(abs(value)) + (abs(value) % 1 >= 0.5), value)


def _deviation(numbers: list[float]) -> float:
    mean = sum(numbers) / len(numbers)
    return math.sqrt(sum((item - mean) ** 2 for item in numbers) / (len(numbers) - 1))


def _vector(*parts: Any) -> Vector:
    if len(parts) == 1 and type(parts[0]) in (Vector, list, tuple):
        parts = tuple(parts[0])
    return Vector(*map(number, parts))


def _rotation(*parts: Any) -> Rotation:
    if len(parts) < 2:
        return Rotation(as_frame(parts[0]).rotation) if parts else Rotation()
    if len(parts) == 2:
        axis, other = _vector(parts[0]), parts[1]
        return (
            Rotation.about(axis, number(other)) if values.is_number(other) else Rotation.between(axis, _vector(other))
        )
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


def _shift(*by: Any) -> Matrix:
    x, y, z = _vector(*by)
    return Matrix.like(Frame((x, y, z)))


def _scale(value: Any, *by: Any) -> Any:
    x, y, z = _vector(*by)
    return compose(Matrix.of((x, 0, 0, 0, 0, y, 0, 0, 0, 0, z)), Matrix.like(value))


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


def _parse_quantity(typed: Any) -> Any:
    node = parse(values.text(typed))
    return node.value if isinstance(node, Constant) else simple(read_quantity(values.text(typed)))


def _of_vectors(function: Function) -> Function:
    return lambda *vectors: function(*map(_vector, vectors))


_MAKERS: dict[str, Function] = {"vector": _vector, "rotation": _rotation, "placement": _placement, "matrix": _matrix}

# These take numbers of one dimension.
ALIKE: dict[str, Function] = {
    "sum": _of_alike(sum),
    "min": _of_alike(min),
    "max": _of_alike(max),
    "average": _of_alike(lambda numbers: sum(numbers) / len(numbers)),
    "stddev": _of_alike(_deviation),
    "hypot": _of_alike(lambda sides: math.hypot(*sides)),
    "cath": _of_alike(lambda sides: math.sqrt(sides[0] ** 2 - sum(side**2 for side in sides[1:]))),
    "atan2": lambda y, x: Quantity(math.degrees(math.atan2(*(side.value for side in alike((y, x))))), ANGLE),
}

FUNCTIONS: dict[str, Function] = {
    **ALIKE,
    **_MAKERS,
    **{name: _of_angle(getattr(math, name)) for name in ("sin", "cos", "tan")},
    **{name: _to_angle(getattr(math, name)) for name in ("asin", "acos", "atan")},
    **{name: _of_plain(getattr(math, name)) for name in ("sinh", "cosh", "tanh", "exp", "log", "log10")},
    **{name: _keeping_unit(getattr(math, name)) for name in ("ceil", "floor", "trunc")},
    "abs": _keeping_unit(abs),
    "round": _keeping_unit(_round),
    "sqrt": _root(math.sqrt, 2),
    "cbrt": _root(math.cbrt, 3),
    "pow": lambda base, exponent: power(simple(as_quantity(base)), exponent),
    "mod": lambda value, by: _keeping_unit(lambda plain: math.fmod(plain, number(by)))(value),
    "count": lambda *items: len(items),
    "and": lambda *items: int(all(map(truth, items))),
    "or": lambda *items: int(any(map(truth, items))),
    "not": lambda item: float(not truth(item)),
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
    "translationm": _shift,
    "vangle": _of_vectors(lambda a, b: Quantity(a.degrees_to(b), ANGLE)),
    "vcross": _of_vectors(Vector.cross),
    "vdot": _of_vectors(Vector.dot),
    "vnormalize": _of_vectors(Vector.unit),
    "vlinedist": _of_vectors(lambda point, base, way: Quantity(_to_line(point, base, way).length(), LENGTH)),
    "vlinesegdist": _of_vectors(lambda point, start, end: _to_line(point, start, end.plus(start, -1), bounded=True)),
    "vlineproj": _of_vectors(lambda _, point, way: _to_line(point, Vector(), way)),  # FreeCAD ignores the first too
    "vplanedist": _of_vectors(lambda point, base, normal: Quantity(_above(point, base, normal), LENGTH)),
    "vplaneproj": _of_vectors(lambda point, base, normal: point.plus(normal.unit(), -_above(point, base, normal))),
    "vscale": lambda vector, *by: Vector(*(a * b for a, b in zip(_vector(vector), _vector(*by), strict=True))),
}


def _add_for_axis(name: str, axis: Vector) -> None:
    FUNCTIONS[f"rotation{name}"] = lambda angle: Rotation.about(axis, _degrees(angle))
    FUNCTIONS[f"mrotate{name}"] = lambda value, angle: _moved(value, Rotation.about(axis, _degrees(angle)))
    FUNCTIONS[f"vscale{name}"] = lambda vector, by: _vector(vector)._replace(
        **{name: _vector(vector).dot(axis) * number(by)}
    )


for _name, _axis in AXES.items():
    _add_for_axis(_name, _axis)

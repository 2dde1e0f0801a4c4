"""The operators of expressions.

FreeCAD's are Python's. Its functions give a quantity even where that has no dimension, and some operators refuse
such a one where they take a float. The native dialect is `lenient`: there it is always a plain float.
"""

from __future__ import annotations

import math
import operator
import re
import sys
from collections.abc import Callable
from typing import Any

from partrev.model.expressions.spatial import Matrix, Rotation, Vector, compose, invert
from partrev.model.expressions.syntax import MAX_POWER, ExpressionError, UnknowableError
from partrev.model.expressions.values import (
    Object,
    alike,
    as_quantity,
    check_size,
    is_number,
    number,
    show,
    simple,
    text,
    whole,
)
from partrev.model.frame import Frame
from partrev.model.units import Quantity, UnitError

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


def negated(value: Any) -> Any:
    """Apply a unary minus."""
    if isinstance(value, Vector):
        return value.scaled(-1.0)
    if isinstance(value, int | float):
        return -value
    return Quantity(-number(value), value.dimension)


def apply(sign: str, left: Any, right: Any, lenient: bool = False) -> Any:
    """Apply a binary operator, by its sign."""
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
        results = {"+": left.plus(right), "-": left.plus(right, -1), "*": left.dot(right), "%": left.cross(right)}
        return results.get(sign)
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
    """Raise a number, a quantity or a transform to a power."""
    times = as_quantity(exponent).to("")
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

"""What counts as the same value. Lengths and angles have a tolerance of their own, all other numbers a relative one."""

import math

from partrev.model.feature import Parameter, Value
from partrev.model.frame import Frame, shift, turn
from partrev.model.tree import is_placement

TOLERANCE = 1e-6  # mm, degrees
PLAIN = 0.0  # any other number may be small and still mean something: steel weighs 7.85e-9 t/mm³
RELATIVE = 1e-9
_ROUNDING = 1e-12  # what arithmetic leaves of a zero in a point or a direction


def same_parameter(old: Parameter, new: Parameter) -> bool:
    """Whether two parameters are the same, within the tolerance of their unit."""
    if old.unit and new.unit and old.unit != new.unit:
        return False
    return same_in(new.unit or old.unit, old.value, new.value)


def same_in(unit: str, old: Value, new: Value) -> bool:
    """Whether two values of this unit are the same."""
    return bool(old == new) or same(old, new, tolerance_of(unit, new))


def tolerance_of(unit: str, value: Value) -> float:
    """Give the absolute tolerance for the numbers in a value of this unit."""
    if unit in ("mm", "deg") or _holds_lengths(value):
        return TOLERANCE
    if not isinstance(value, list):
        return PLAIN
    # Beside 1, the 6e-17 that a right angle leaves is 0. Among numbers that are all small, it is not.
    rows = (item if isinstance(item, list) else [item] for item in value)
    largest = max((abs(number) for row in rows for number in row if is_number(number)), default=0.0)
    return _ROUNDING * min(1.0, largest)


def _holds_lengths(value: Value) -> bool:
    """A placement, an element or constraint of a sketch, or a collection of such."""
    if isinstance(value, dict):
        if is_placement(value) or "construction" in value or "refs" in value:
            return True
        value = list(value.values())
    return isinstance(value, list) and bool(value) and _holds_lengths(value[0])


def same(old: Value, new: Value, tolerance: float = TOLERANCE) -> bool:
    """Whether two values are the same, with every number in them within the tolerance."""
    if old == new:
        return True
    if is_number(old) and is_number(new) and float in (type(old), type(new)):  # whole numbers have no noise
        return math.isclose(old, new, rel_tol=RELATIVE, abs_tol=tolerance)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(same(a, b, tolerance) for a, b in zip(old, new, strict=True))
    if is_placement(old) and is_placement(new):
        return same_frame(Frame.from_value(old), Frame.from_value(new))
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(same(item, new[key], tolerance) for key, item in old.items())
    return False


def same_frame(old: Frame, new: Frame) -> bool:
    """Whether two frames are the same, within the tolerance."""
    return old == new or (shift(old, new) <= TOLERANCE and turn(old, new) <= 10 * TOLERANCE)


def is_number(value: Value) -> bool:
    """Whether it is an int or a float, and not a bool."""
    return isinstance(value, int | float) and not isinstance(value, bool)

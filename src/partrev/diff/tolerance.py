"""What counts as the same value."""

import math

from partrev.model.feature import Parameter, Value
from partrev.model.frame import Frame
from partrev.model.tree import is_placement

TOLERANCE = 1e-6  # mm, degrees
PLAIN = 1e-8  # a number without a unit
RELATIVE = 1e-9


def same_parameter(old: Parameter, new: Parameter) -> bool:
    if old.unit and new.unit and old.unit != new.unit:
        return False
    unit = new.unit or old.unit
    if unit in ("mm", "deg") or isinstance(new.value, list | dict):
        return same(old.value, new.value)
    return same(old.value, new.value, 0 if unit else PLAIN)  # a density in kg/mm³ is itself below any tolerance


def same(old: Value, new: Value, tolerance: float = TOLERANCE) -> bool:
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
    return old == new or (shift(old, new) <= TOLERANCE and turn(old, new) <= 10 * TOLERANCE)


def shift(old: Frame, new: Frame) -> float:
    return math.dist(old.position, new.position)


def turn(old: Frame, new: Frame) -> float:
    return 0.0 if old.rotation == new.rotation else (new * old.inverse()).axis_angle()[1]


def is_number(value: Value) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)

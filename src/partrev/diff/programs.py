"""What is no change between two trees that a program made."""

import math
from dataclasses import replace

from partrev.diff.tolerance import is_number, same, shift, turn
from partrev.model.feature import Feature, Model, Value
from partrev.model.frame import Frame

_HALF_DIGIT = 5e-6  # of six, as a share of the number
_TURN = 2e-4  # degrees, that six digits of a sine cannot tell


def is_program(model: Model) -> bool:
    return model.properties.get("format") == "openscad"


def settled(old: Feature, new: Feature) -> Feature:
    """`old` without those: its name, which is only a count; the seventh digit; another formula for the same value."""
    kept = {key for key in old.parameters.keys() & new.parameters.keys() if _agree(old.value(key), new.value(key))}
    kept |= {"Placement"} if _is_near(old.frame, new.frame) else set()
    formulas = {key: text for key, text in old.expressions.items() if key not in kept}
    return replace(
        old,
        name=new.name,
        label=new.label,
        frame=new.frame if "Placement" in kept else old.frame,
        parameters={key: new.parameters[key] if key in kept else each for key, each in old.parameters.items()},
        expressions=formulas | {key: text for key, text in new.expressions.items() if key in kept},
    )


def _agree(old: Value, new: Value) -> bool:
    if is_number(old) and is_number(new):
        return _printed(old) == _printed(new)
    if isinstance(old, list) and isinstance(new, list):
        return old == new or (len(old) == len(new) and all(map(_agree, old, new)))
    return bool(old == new)


def _is_near(old: Frame, new: Frame) -> bool:
    """A place that is a product of several placements holds the rounding of each."""
    is_product = not all(same(_printed(part), part, 1e-9) for part in (*old.position, *new.position))
    slack = _HALF_DIGIT * math.hypot(*new.position) * is_product
    return old == new or (shift(old, new) <= slack and turn(old, new) <= _TURN)


def _printed(number: float) -> float:
    return float(f"{number:.6g}")

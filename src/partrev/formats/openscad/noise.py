"""What is no change between two trees that a program made."""

import math
import re
from collections import Counter
from dataclasses import replace

from partrev.diff.tolerance import is_number, same
from partrev.model.feature import Feature, Model, Value
from partrev.model.frame import Frame, shift, turn
from partrev.model.tree import frame_key, size_key

_HALF_DIGIT = 5e-6  # of six, as a share of the number
_TYPED_DIGITS = (0, 1, 2, 3, 4, 5, 7, 8, 9)  # OpenSCAD's rounding leaves six, and a turn leaves ten or more
_TURN = 2e-4  # degrees, that six digits of a sine cannot tell


def renumbered(old: Model, new: Model) -> set[str]:
    """Give the names that say nothing: cube2 is another cube once there is one more of them."""
    before, after = (Counter(_stem(name) for name in model.by_name) for model in (old, new))
    stems = {stem for stem in before | after if before[stem] != after[stem]} | _shifted(old, new)
    return {name for name in (*old.by_name, *new.by_name) if _stem(name) in stems}


def _shifted(old: Model, new: Model) -> set[str]:
    """Where one came and another went, those between have other numbers, though there are as many as before."""
    namesakes = ((old[name], new[name]) for name in old.by_name.keys() & new.by_name.keys())
    resized = [(a, b) for a, b in namesakes if a.parameters != b.parameters and not a.inputs]
    return {stem for stem, *_ in {_call(a) for a, _ in resized} & {_call(b) for _, b in resized}}


def _call(feature: Feature) -> tuple[str, object, object, object]:
    return _stem(feature.name), size_key(feature), frame_key(feature.frame), frozenset(feature.expressions.items())


def _stem(name: str) -> str:
    return re.sub(r"\d+", "", name)


def settled(old: Feature, new: Feature) -> Feature:
    """Give `old` without what is no change: its counted name, the seventh digit, another formula for one value."""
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
        return old == new or any(_digits(a) == 6 and a == _printed(b) for a, b in ((old, new), (new, old)))
    if isinstance(old, list) and isinstance(new, list):
        return old == new or (len(old) == len(new) and all(map(_agree, old, new)))
    return bool(old == new)


def _is_near(old: Frame, new: Frame) -> bool:
    """A place that is a product of several placements holds the rounding of each."""
    is_product = not all(same(_printed(part), part, 1e-9) for part in (*old.position, *new.position))
    differing = [part for pair in zip(old.position, new.position, strict=True) if pair[0] != pair[1] for part in pair]
    is_typed = all(_digits(part) in _TYPED_DIGITS for part in differing)
    slack = 1e-9 + (_HALF_DIGIT * math.hypot(*new.position) if is_product and not is_typed else 0)
    return old == new or (shift(old, new) <= slack and turn(old, new) <= _TURN)


def _digits(number: float) -> int:
    """Its significant digits, without trailing zeros."""
    return len(f"{abs(number):.14e}".partition("e")[0].replace(".", "").rstrip("0"))


def _printed(number: float) -> float:
    return float(f"{number:.6g}")

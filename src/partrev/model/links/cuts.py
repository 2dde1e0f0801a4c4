"""A pseudo-imprint as the fields of ordinary native features, which stand without the link."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from partrev.model.feature import Value
from partrev.model.frame import Vector
from partrev.model.links.curves import Loop, PlaneCurve
from partrev.model.links.rule import Bore

Cut: TypeAlias = Mapping[str, Value]  # every field but the name and the link

_SAME = 5e-6  # above the rounding of what is written


def opening(loop: Loop, normal: Vector) -> Cut:
    """Make the cut for a loop. It goes through both ways, so no level or thickness shows in it."""
    profile: Value = [_corner(curve) for curve in (loop[-1], *loop[:-1])]
    if len(loop) == 2 and loop[0].sweep == loop[1].sweep and abs(loop[0].center - loop[1].center) < _SAME:
        profile = {"radius": round(loop[0].radius, 6), "center": _point(loop[0].center)}
    ends = {"length": "through", "back": "through"}
    return {"kind": "extrude", "op": "cut", "axis": _rounded(normal, 12), "profile": profile, **ends}


def drilling(bore: Bore) -> Cut:
    """Make the cut for a bore."""
    place = {"at": _rounded(bore.start, 6), "axis": _rounded(bore.axis, 12)}
    sizes = {"radius": round(bore.diameter / 2, 6), "height": round(bore.length, 6)}
    return {"kind": "cylinder", "op": "cut", **place, **sizes}


def close(a: Value, b: Value) -> bool:
    """Whether two cuts, or values in them, are the same but for rounding."""
    if a == b:
        return True
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(close(a[key], b[key]) for key in a)
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(close, a, b))
    return isinstance(a, int | float) and isinstance(b, int | float) and abs(a - b) < _SAME


def alike(first: Sequence[Cut], second: Sequence[Cut]) -> bool:
    """Whether two lists have the same cuts, in any order."""
    return len(first) == len(second) and among(first, second)


def among(cuts: Iterable[Cut], others: Sequence[Cut]) -> bool:
    """Whether each cut has one of its own among the others."""
    left = list(others)
    for cut in cuts:
        place = next((at for at, other in enumerate(left) if close(cut, other)), None)
        if place is None:
            return False
        del left[place]
    return True


def _corner(curve: PlaneCurve) -> Value:
    if abs(curve.sweep) * curve.length < 1e-4:  # no kernel makes an arc so flat
        return _point(curve.end)
    if abs(curve.sweep) > 2.4 or curve.radius > 1e4:  # there a radius fixes the arc badly
        return {"to": _point(curve.end), "via": _point(curve.at(0.5))}
    return {"to": _point(curve.end), "radius": round(curve.radius, 6) * (1 if curve.sweep > 0 else -1)}


def _point(point: complex) -> list[float]:
    return _rounded((point.real, point.imag), 6)


def _rounded(numbers: Iterable[float], digits: int) -> list[float]:
    return [round(number, digits) + 0.0 for number in numbers]

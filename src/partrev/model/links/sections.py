"""Recognising a stringer's section, and reading its dimensions."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from partrev.model.links.curves import Loop, PlaneCurve, extent_of

_FLAT = 0.1  # mm: the flange of a curved, tapered or slanting stringer is not quite straight in section
_NAMES = ("hat", "Z", "C", "T", "L")  # a section has the first of these names that fits any side of it


@dataclass(frozen=True)
class Stance:
    """A section stood on a flange: x runs along the flange's outer face, and y up from it."""

    turn: complex  # from these coordinates to the plane's
    shift: complex
    shape: str
    thickness: float  # of the flange
    flange: tuple[float, float]  # from and to
    upright: tuple[float, float]  # of all that stands on the flange, but for the fillets at its foot
    height: float
    inner_radius: float

    def seen(self, curves: Iterable[PlaneCurve]) -> list[PlaneCurve]:
        """Give curves of the plane in this stance's coordinates."""
        return [curve.moved(1 / self.turn, -self.shift / self.turn) for curve in curves]

    def gap_to(self, piece: Loop) -> float:
        """Give the distance to another piece of the section; infinite for one below the flange."""
        left, low, right, _ = extent_of(self.seen(piece))
        return max(left - self.flange[1], self.flange[0] - right, low - self.height, 0) if low > -_FLAT else math.inf

    def with_piece(self, piece: Loop) -> Stance:
        """Widen it to take in another piece of the section."""
        left, _, right, high = extent_of(self.seen(piece))
        if high < self.thickness + _FLAT:
            return replace(self, flange=(min(left, self.flange[0]), max(right, self.flange[1])))
        upright = min(left, self.upright[0]), max(right, self.upright[1])
        return replace(self, upright=upright, height=max(high, self.height))


def name_of(loop: Loop) -> str:
    """Name a section by its shape, such as "hat section"."""
    if len(loop) == 2 and loop[0].sweep and loop[1].sweep:
        return "round section"
    shapes = {stance.shape for stance in stances(loop)}
    return next((f"{name} section" for name in _NAMES if name in shapes), "section")


def stances(loop: Loop) -> Iterator[Stance]:
    """Give a stance for each side on which a section would lie flat, where that is a flange of even thickness."""
    tried: list[complex] = []
    for edge in sorted((curve for curve in loop if _is_straight(curve)), key=lambda curve: -curve.length):
        turn = edge.heading(0.5)
        stood = [curve.moved(1 / turn, -edge.start / turn) for curve in loop]
        if extent_of(stood)[1] > -_FLAT and all(abs(turn - other) > 0.05 for other in tried):
            tried.append(turn)
            if stance := _measured(stood, turn, edge.start):
                yield stance


def crossings_at(curves: Sequence[PlaneCurve], probe: PlaneCurve) -> list[tuple[complex, PlaneCurve]]:
    """List where a probe crosses these curves, each point with its curve."""
    return [(point, curve) for curve in curves for point in probe.crossings(curve)]


def _measured(loop: Loop, turn: complex, shift: complex) -> Stance | None:
    left, _, right, height = extent_of(loop)
    level = [curve for curve in loop if _is_straight(curve) and curve.extent[3] - curve.extent[1] < _FLAT]
    soles = [curve for curve in level if curve.extent[1] < _FLAT]
    over = [
        curve
        for curve in level
        if curve.end.real < curve.start.real
        and any(curve.end.real < sole.end.real and sole.start.real < curve.start.real for sole in soles)
    ]
    thickness = min((curve.extent[3] for curve in over), default=height)
    if thickness > min(height - _FLAT, max((sole.length for sole in soles), default=0)):
        return None
    floors = [curve for curve in over if curve.extent[3] < thickness + _FLAT]
    thickness = max(floor.extent[3] for floor in floors)
    fillets = [curve for floor in floors for way in (1, -1) for curve in _fillet(loop, loop.index(floor), way)]
    above = [curve for curve in loop if curve.extent[3] > thickness + _FLAT and curve not in fillets]
    if not above:
        return None
    foot = crossings_at(loop, PlaneCurve(complex(left - 1, thickness / 2), complex(right + 1, thickness / 2)))
    flange = [point.real for point, _ in foot] + [end for sole in soles + floors for end in sole.extent[::2]]
    upright = extent_of(above)[::2]
    middle = (thickness + height) / 2
    waist = crossings_at(loop, PlaneCurve(complex(left - 1, middle), complex(right + 1, middle)))
    two_feet = len({round(point.real, 3) for point, _ in foot}) == 4
    shape = _shape((min(flange), max(flange)), upright, sorted(point.real for point, _ in waist), two_feet, thickness)
    radius = max((curve.radius for curve in fillets), default=0.0)
    return Stance(turn, shift, shape, thickness, (min(flange), max(flange)), upright, height, radius)


def _fillet(loop: Loop, floor: int, way: int) -> Iterator[PlaneCurve]:
    """The hollow arcs that rise from one end of a flange's inner face."""
    turned = 0.0
    for step in range(1, len(loop)):
        curve = loop[(floor + way * step) % len(loop)]
        turned -= curve.sweep
        if curve.sweep >= 0 or _is_straight(curve) or turned > math.pi / 2 + 0.05:
            return
        yield curve


def _shape(flange: Sequence[float], upright: Sequence[float], waist: Sequence[float], two: bool, least: float) -> str:
    if not waist:
        return ""
    feet = (waist[0] - flange[0] > least, flange[1] - waist[-1] > least)
    heads = (waist[0] - upright[0] > least, upright[1] - waist[-1] > least)
    if two:
        return "hat" if all(feet) else ""
    if waist[-1] - waist[0] > (flange[1] - flange[0]) * 0.75 or not any(feet):
        return ""
    if all(feet):
        return "" if any(heads) else "T"
    return "L" if not any(heads) else "C" if heads == feet else "" if all(heads) else "Z"


def _is_straight(curve: PlaneCurve) -> bool:
    return abs(curve.sweep) * curve.length / 8 < _FLAT < curve.length / 2 and abs(curve.sweep) < 0.05

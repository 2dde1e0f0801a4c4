"""Solves a sketch's constraints, from its saved geometry, so that it lands where FreeCAD's solver lands."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.words import some
from partrev.geometry.errors import BeyondPartrev
from partrev.geometry.solver.clusters import System, clusters, essential
from partrev.geometry.solver.curves import SMALLEST
from partrev.geometry.solver.dual import Point
from partrev.geometry.solver.methods import damped, dogleg, gradual, worst
from partrev.geometry.solver.sketch import RULE, Sketch
from partrev.model.feature import Feature, Value

__all__ = ["Solution", "measure", "solve"]

_HOLDS = 1e-8  # a miss that is left alone: well inside the kernel's tolerance
_ROUNDING = 1e-5  # redundant dimensions may disagree by this much, as FreeCAD allows
_DENSE = 400  # the most unknowns that are solved with dense matrices


class Solution(NamedTuple):
    """A sketch's elements and constraints, once solved."""

    elements: Sequence[Value]  # the very list that was given, where nothing moved
    constraints: Sequence[Value]  # with reference dimensions measured again
    moved: bool = False
    free: bool = False  # what moved still had freedom, so other results would meet the constraints too


def solve(elements: Sequence[Value], constraints: Sequence[Value], external: Sequence[Value] = ()) -> Solution:
    """Solve a sketch. Raises PartrevError, naming the constraints at fault.

    `external` holds the projected elements, which constraints number from -3 down.
    """
    first = _solved(Sketch(elements, constraints, external, loose=True), elements)
    if not first.moved and not any(constraint["kind"] == "Symmetric" for constraint in constraints):
        return first
    # Again, from the result: two lines can seem to meet a constraint on their angle by all but vanishing.
    second = _solved(Sketch(first.elements, first.constraints, external), first.elements)
    return second._replace(moved=first.moved or second.moved, free=first.free or second.free)


def measure(sketch: Feature) -> Sequence[Value] | None:
    """Give a sketch's constraints once it is solved, or None where that needs other features' shapes."""
    constraints = sketch.value("Constraints", [])
    if any(-2000 < element < -2 for constraint in constraints for element, _ in constraint["refs"]):
        return None
    try:
        return solve(sketch.value("Geometry", []), constraints).constraints
    except PartrevError:  # building the sketch will report it
        return None


def _solved(sketch: Sketch, elements: Sequence[Value]) -> Solution:
    x, free = list(sketch.slots), False
    if worst([equation.miss(x) for equation in sketch.equations]) > _HOLDS:
        for system in clusters(sketch):
            system.write(system.start(), x)
            if worst(system.misses(system.start())) > _HOLDS:
                free |= _settle(system, sketch, x)
    shifts = [max((abs(x[k] - sketch.slots[k]) for k in sketch.spans[i]), default=0.0) for i in range(len(elements))]
    moved = {index for index, shift in enumerate(shifts) if shift > 1e-12}
    for index in sketch.unread:
        if any(element in moved for element, _ in sketch.constraints[index]["refs"]):
            raise BeyondPartrev(f"partrev cannot solve {sketch.title(index)}", "Make this change in FreeCAD.")
    if moved:
        elements = [one | sketch.curves[i].written(x) if i in moved else one for i, one in enumerate(elements)]
    return Solution(elements, _remeasured(sketch, x), bool(moved), free and max(shifts) > _ROUNDING)


def _remeasured(sketch: Sketch, x: list[float]) -> Sequence[Value]:
    constraints = list(sketch.constraints)
    for index in sketch.measures:
        if not constraints[index].get("driving", True):
            value = sketch.measured(index, x)
            if abs(value - constraints[index]["value"]) > _HOLDS:
                constraints[index] = constraints[index] | {"value": value}
    return constraints


def _settle(system: System, sketch: Sketch, x: list[float]) -> bool:
    """Solve one cluster into `x`, and say whether it had freedom. FreeCAD's way comes first, unless it flips."""
    whole, lean, freedom = essential(system, sketch)
    start = whole.start()
    owners = {sketch.owners[slot] for shared in whole.unknowns for slot in shared if slot in sketch.owners}
    curves = {index: sketch.curves[index] for index in sorted(owners)}
    sides = [measure.side for index in _constraints(whole) if (measure := sketch.measures.get(index)) and measure.side]

    def senses(slots: list[float]) -> list[Point]:
        return [sense for curve in curves.values() for sense in curve.senses(slots)] + [
            Point(f(slots), 0) for f in sides
        ]

    before = senses(sketch.slots)
    found: list[tuple[int, list[float]]] = []
    collapsed = None
    attempts = [(dogleg, lean), (gradual, lean), (damped, whole)]
    if freedom and whole.references and len(start) <= _DENSE:
        from partrev.geometry.solver.programming import programmed

        attempts.insert(0, (programmed, lean))
    for method, part in attempts:
        at = method(part, start)
        if worst(part.misses(at)) > (_ROUNDING if method is damped else _HOLDS) or worst(whole.misses(at)) > _ROUNDING:
            continue
        whole.write(at, x)
        if vanished := [i for i, curve in curves.items() if _vanishes(curve.sizes(sketch.slots), curve.sizes(x))]:
            collapsed = vanished[0]
            continue
        found.append((sum(a.dot(b) < -1e-12 for a, b in zip(before, senses(x), strict=True)), at))
        if not found[-1][0] or method is gradual:
            break
    if not found:
        raise _unsolvable(whole, sketch, at, collapsed)
    whole.write(min(found, key=lambda result: result[0])[1], x)
    return freedom > 0


def _vanishes(before: list[float], after: list[float]) -> bool:
    return any(new < SMALLEST <= old for old, new in zip(before, after, strict=True))


def _constraints(system: System, misses: Sequence[float] | None = None, above: float = 0.0) -> list[int]:
    """Those in the system, or those that miss."""
    pairs = zip(system.equations, misses or [math.inf] * len(system.equations), strict=True)
    return sorted({equation.constraint for equation, miss in pairs if abs(miss) > above} - {RULE})


def _unsolvable(system: System, sketch: Sketch, nearest: list[float], collapsed: int | None) -> PartrevError:
    """What still misses at the least squares is just what takes part in the conflict."""
    unmet = _constraints(system, system.misses(system.start()), _HOLDS)
    changed = [index for index in unmet if index in sketch.measures] or unmet
    hint = "Give it a value that the other constraints allow, or remove one of them."
    if len(changed) == 1 and changed[0] in sketch.measures:
        saved = sketch.amount(changed[0], sketch.measured(changed[0], sketch.slots))
        hint = f"The sketch was saved with {saved} there. {hint}"
    named = _listed(sketch, changed) or "its constraints"
    if collapsed is not None:
        kind = sketch.curves[collapsed].element["kind"]
        return PartrevError(f"{named} would shrink element {collapsed + 1} ({kind}) to nothing, or below", hint)
    misses = system.misses(nearest)
    others = [index for index in _constraints(system, misses, worst(misses) * 1e-4) if index not in changed]
    against = f"cannot be met together with {_listed(sketch, others)}" if others else "cannot be met"
    return PartrevError(f"the sketch cannot be solved: {named} {against}", hint)


def _listed(sketch: Sketch, indexes: list[int]) -> str:
    ordered = sorted(indexes, key=lambda index: index not in sketch.measures)
    return some([sketch.title(index) for index in ordered], 6)

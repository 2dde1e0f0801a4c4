"""Ways to bring a system's misses to zero. Each gives the best values that it reached."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from partrev.geometry.solver.clusters import System
from partrev.geometry.solver.linear import Row, Stepper, shortest_solution, times

CONVERGED = 1e-10
_MAX_ITERATIONS = 100


def worst(misses: Sequence[float]) -> float:
    """Give the largest residual; infinity if one is no number."""
    return math.inf if math.isnan(sum(misses)) else max(map(abs, misses), default=0.0)


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    return sum([x * y for x, y in zip(a, b, strict=True)])


def _plus(a: Sequence[float], b: Sequence[float], factor: float = 1.0) -> list[float]:
    return [x + factor * y for x, y in zip(a, b, strict=True)]


def dogleg(system: System, at: list[float]) -> list[float]:
    """Solve by Powell's method, with FreeCAD's trust region: where a sketch has freedom, the path decides."""
    misses = system.misses(at)
    radius, shrink, wary, moved, stepper = 0.1, 2.0, 0, True, Stepper()
    for _ in range(_MAX_ITERATIONS):
        if not CONVERGED < worst(misses) < math.inf or radius < 1e-15:
            break
        if moved:
            rows = system.jacobian(at)
            downhill = [0.0] * len(at)
            for row, miss in zip(rows, misses, strict=True):
                for column, entry in row.items():
                    downhill[column] -= entry * miss
            curvature = sum(times(row, downhill) ** 2 for row in rows)
            if not curvature:
                break
            length = _dot(downhill, downhill) / curvature
            cauchy = [length * part for part in downhill]
            newton = stepper(rows, misses, len(at))
        step = _within(radius, cauchy, newton)
        trial = _plus(at, step)
        new = system.misses(trial)
        gained, promised = _gains(misses, new, rows, step)
        moved = gained > 0 and promised > 0
        if moved:
            at, misses = trial, new
        ratio = promised / gained if moved else -1.0
        if abs(ratio - 1) < 0.2 and math.hypot(*step) > radius / 3 and wary <= 0:
            radius, shrink, wary = 3 * radius, 2.0, 0
        elif ratio < 0.25:
            radius, shrink, wary = radius / shrink, 2 * shrink, 2
        else:
            wary -= 1
    return at


def _gains(old: list[float], new: list[float], rows: list[Row], step: list[float]) -> tuple[float, float]:
    """How far a step brought the squared misses down, and how far their slopes had promised."""
    linear = _plus(old, [times(row, step) for row in rows])
    return _dot(old, old) - _dot(new, new), _dot(old, old) - _dot(linear, linear)


def _within(radius: float, cauchy: list[float], newton: list[float]) -> list[float]:
    """Along the way downhill to Cauchy's point and from there to Newton's, as far as the radius allows."""
    if math.hypot(*newton) < radius:
        return newton
    reach = math.hypot(*cauchy)
    if reach >= radius:
        return [part * radius / reach for part in cauchy]
    leg = _plus(newton, cauchy, -1.0)
    ahead, room = abs(_dot(cauchy, leg)), (radius + reach) * (radius - reach)
    return _plus(cauchy, leg, room / (ahead + math.sqrt(ahead * ahead + room * _dot(leg, leg))))


def damped(system: System, at: list[float]) -> list[float]:
    """Solve by Levenberg and Marquardt's method, as FreeCAD falls back on. Of a conflict it finds least squares."""
    misses, damping, growth, moved = system.misses(at), 0.0, 2.0, True
    for _ in range(2 * _MAX_ITERATIONS):
        if not CONVERGED < worst(misses) < math.inf or damping > 1e12:
            break
        if moved:
            rows = system.jacobian(at)
            damping = max(damping or 1e-3 * max((worst(list(row.values())) for row in rows), default=0.0) ** 2, 1e-14)
        step = shortest_solution(rows, [-miss for miss in misses], len(at), damping)
        trial = _plus(at, step)
        new = system.misses(trial)
        gained, promised = _gains(misses, new, rows, step)
        moved = gained > 0 and promised > 0
        if moved:
            at, misses = trial, new
            damping, growth = damping * max(1 / 3, 1 - (2 * gained / promised - 1) ** 3), 2.0
            if gained < 1e-12 * _dot(new, new):
                break
        else:
            damping, growth = damping * growth, 2 * growth
    return at


def gradual(system: System, at: list[float]) -> list[float]:
    """Make the change in steps, each so small that the sketch follows it without a jump."""
    initial, stepper = system.misses(at), Stepper()
    done, share, solves = 0.0, 1 / 16, 0
    while done < 1 and share > 1e-4 and solves < _MAX_ITERATIONS:
        goal = min(done + share, 1.0)
        partial = replace(system, allowed=[miss * (1 - goal) for miss in initial])
        reached = _corrected(partial, at, stepper)
        done, at, share = (goal, reached, min(share * 1.5, 1 / 8)) if reached else (done, at, share / 3)
        solves += 1
    return at


def _corrected(system: System, at: list[float], stepper: Stepper) -> list[float] | None:
    """Newton's method, for as long as each step is far shorter than the last: else it is leaving the branch."""
    last = math.inf
    while worst(misses := system.misses(at)) > CONVERGED:
        if worst(misses) == math.inf:
            return None
        step = stepper(system.jacobian(at), misses, len(at))
        if not 0 < math.hypot(*step) < last / 3:
            return None
        at, last = _plus(at, step), math.hypot(*step)
    return at

"""Ways to bring a system's misses to zero. Each gives the best values that it reached."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from partrev.geometry.solver.clusters import System
from partrev.geometry.solver.linear import basic_solution, times

CONVERGED = 1e-10
_MAX_ITERATIONS = 100


def worst(misses: Sequence[float]) -> float:
    return math.inf if math.isnan(sum(misses)) else max(map(abs, misses), default=0.0)


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    return sum([x * y for x, y in zip(a, b, strict=True)])


def _plus(a: Sequence[float], b: Sequence[float], factor: float = 1.0) -> list[float]:
    return [x + factor * y for x, y in zip(a, b, strict=True)]


def dogleg(system: System, at: list[float]) -> list[float]:
    """Powell's method, with FreeCAD's trust region: where a sketch has freedom, the path decides the result."""
    misses = system.misses(at)
    radius, shrink, wary, moved = 0.1, 2.0, 0, True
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
            newton = basic_solution(rows, [-miss for miss in misses], len(at))
        step = _within(radius, cauchy, newton)
        trial = _plus(at, step)
        new, linear = system.misses(trial), _plus(misses, [times(row, step) for row in rows])
        gained, promised = _dot(misses, misses) - _dot(new, new), _dot(misses, misses) - _dot(linear, linear)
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
    """Levenberg and Marquardt's method, which FreeCAD falls back on. Of a conflict it finds the least squares."""
    import numpy as np
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    misses, damping, growth, moved = system.misses(at), 0.0, 2.0, True
    for _ in range(2 * _MAX_ITERATIONS):
        if not CONVERGED < worst(misses) < math.inf or damping > 1e12:
            break
        if moved:
            entries = [
                (entry, index, key) for index, row in enumerate(system.jacobian(at)) for key, entry in row.items()
            ]
            if not entries:
                break
            values, *places = zip(*entries, strict=True)
            jacobian = sparse.csc_array((values, places), shape=(len(misses), len(at)))
            normal, downhill = jacobian.T @ jacobian, -(jacobian.T @ np.array(misses))
            scale = float(normal.diagonal().max())
            damping = max(damping or 1e-3 * scale, 1e-14 * scale)
        step = spsolve((normal + damping * sparse.eye_array(len(at))).tocsc(), downhill)
        trial = _plus(at, step.tolist())
        new = system.misses(trial)
        gained, promised = _dot(misses, misses) - _dot(new, new), float(step @ (damping * step + downhill))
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
    initial = system.misses(at)
    done, share, solves = 0.0, 1 / 16, 0
    while done < 1 and share > 1e-4 and solves < _MAX_ITERATIONS:
        goal = min(done + share, 1.0)
        partial = replace(system, allowed=[miss * (1 - goal) for miss in initial])
        reached = _corrected(partial, at)
        done, at, share = (goal, reached, min(share * 1.5, 1 / 8)) if reached else (done, at, share / 3)
        solves += 1
    return at


def _corrected(system: System, at: list[float]) -> list[float] | None:
    """Newton's method, for as long as each step is far shorter than the last: else it is leaving the branch."""
    last = math.inf
    while worst(misses := system.misses(at)) > CONVERGED:
        if worst(misses) == math.inf:
            return None
        step = basic_solution(system.jacobian(at), [-miss for miss in misses], len(at))
        if not 0 < math.hypot(*step) < last / 3:
            return None
        at, last = _plus(at, step), math.hypot(*step)
    return at

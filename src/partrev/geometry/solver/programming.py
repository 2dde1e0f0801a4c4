"""Sequential quadratic programming, which FreeCAD takes for a sketch that has reference dimensions.

It meets the constraints while it keeps each reference dimension near a value that is free to follow. The result is
close to the least change, and far from the dogleg's.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from partrev.geometry.solver.clusters import System

Array = Any


class _Problem:
    """The unknowns are the system's own, and then how far each reference dimension's value has moved."""

    def __init__(self, system: System, start: list[float]) -> None:
        self.system, self.size = system, len(start)
        self.watched = replace(system, equations=system.references)
        self.measured = np.array(self.watched.misses(start))
        self.width = self.size + len(system.references)

    def misses(self, x: Array) -> Array:
        return np.array(self.system.misses(x[: self.size].tolist()))

    def lags(self, x: Array) -> Array:
        return self.watched.misses(x[: self.size].tolist()) - self.measured - x[self.size :]

    def slopes(self, x: Array) -> tuple[Array, Array]:
        """The constraints' Jacobian, and the gradient of half the squared lags."""
        lags = self.lags(x)
        gradient = lags @ self._dense(self.watched, x)
        gradient[self.size :] = -lags
        return self._dense(self.system, x), gradient

    def merit(self, x: Array, penalty: float) -> float:
        return float(np.sum(self.lags(x) ** 2) / 2 + penalty * np.abs(self.misses(x)).sum())

    def _dense(self, system: System, x: Array) -> Array:
        matrix = np.zeros((len(system.equations), self.width))
        for line, row in zip(matrix, system.jacobian(x[: self.size].tolist()), strict=True):
            line[list(row)] = list(row.values())
        return matrix


@np.errstate(all="ignore")
def programmed(system: System, at: list[float]) -> list[float]:
    """Solve a system from `at`, and give the best values that were reached."""
    problem = _Problem(system, at)
    x = np.array(at + [0.0] * len(system.references))
    curvature, multipliers, penalty = np.eye(problem.width), np.zeros(len(system.equations)), 0.0
    jacobian, gradient = problem.slopes(x)
    for iteration in range(99):
        misses = problem.misses(x)
        conditions = np.block([[curvature, -jacobian.T], [jacobian, np.zeros((len(misses), len(misses)))]])
        try:
            direction, wanted = np.split(np.linalg.solve(conditions, -np.append(gradient, misses)), [problem.width])
            total = np.abs(misses).sum()
            needed = (gradient @ direction + max(0.0, direction @ curvature @ direction / 2)) / (total / 2)
            penalty = max(penalty, needed) if total else penalty
            new, share = _search(problem, x, direction, jacobian, penalty, gradient @ direction - penalty * total)
        except np.linalg.LinAlgError:
            break
        if not np.isfinite(problem.merit(new, 1.0)):
            break
        multipliers += share * (wanted - multipliers)
        step, x, before = new - x, new, gradient - multipliers @ jacobian
        jacobian, gradient = problem.slopes(x)
        change = gradient - multipliers @ jacobian - before
        if np.linalg.norm(step) <= 1e-10:
            break
        if iteration and change @ step:  # the update of Broyden, Fletcher, Goldfarb and Shanno
            bent = curvature @ step
            curvature += np.outer(change, change) / (change @ step) - np.outer(bent, bent) / (step @ bent)
    reached: list[float] = x[: problem.size].tolist()
    return reached


def _search(
    problem: _Problem, x: Array, direction: Array, jacobian: Array, penalty: float, slope: float
) -> tuple[Array, float]:
    """Halve the step until it gains enough, trying each time to bend it back onto the constraints."""
    start, share = problem.merit(x, penalty), 1.0
    while share >= 1e-8:
        trial, enough = x + share * direction, start + share * slope / 4
        if problem.merit(trial, penalty) <= enough:
            return trial, share
        trial -= jacobian.T @ np.linalg.solve(jacobian @ jacobian.T, problem.misses(trial))
        if problem.merit(trial, penalty) < enough:
            return trial, share
        share /= 2
    return x, 0.0

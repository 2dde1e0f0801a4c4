"""Moves members as little as it takes for their joints to hold.

The measure of motion and the method are those of FreeCAD's solver, OndselSolver: Newton's method on the conditions for
the least weighted sum of squares of the changes to positions and quaternions. So members that the joints leave free end
where FreeCAD puts them, and of several solutions the same one is nearly always reached.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from partrev.geometry.joints.derivatives import UNKNOWNS, Array
from partrev.geometry.joints.joint import TOLERANCE, Conflict, Joint, Solution, has_moved
from partrev.geometry.joints.system import System
from partrev.model.frame import Frame, turn

# Of x, y and z in mm, and of the quaternion's x, y, z and w. They follow from the masses that FreeCAD gives.
_WEIGHTS = np.array([*[1001] * 3, *[1000 / 3 + 1] * 3, 1]) / 1001
_SLACK = 1e-11  # lets equations repeat each other, as those of a closed loop do
_EXACT = 1e-8
_MOST_STEPS = 100
_USUAL_STEPS = 15  # after more, rounding may have decided where the method ends
_USUAL_TURN = 60  # degrees; a longer way may pass where equations lose their slope, and OndselSolver then drops them


def solve(joints: Sequence[Joint], places: Mapping[str, Frame], grounded: Set[str]) -> Solution:
    """Solve joints from these places. Where some conflict, they share the error, and the solution names them."""
    solution = Solution()
    gaps = gaps_of(joints, places)
    clusters = [each for each in _clusters(joints, grounded) if any(gaps[joint.name] > _EXACT for joint in each)]
    together = [joint for cluster in clusters for joint in cluster]
    if len(clusters) > 1:  # quicker than one by one
        system = System(together, places, grounded)
        state, steps = _least_motion(system, system.start, _USUAL_STEPS)
        if state is not None:
            _enter(solution, system, state, places, is_sure=True)
            return solution
    for cluster in clusters:
        system = System(cluster, places, grounded)
        state, steps = _least_motion(system, system.start, _MOST_STEPS)
        if state is None:
            nearest = _least_error(system)
            state = _least_motion(system, nearest, _USUAL_STEPS)[0]
            state = nearest if state is None else state
        _enter(solution, system, state, places, is_sure=steps <= _USUAL_STEPS)
    return solution


def gaps_of(joints: Sequence[Joint], places: Mapping[str, Frame]) -> dict[str, float]:
    """Give, by name, how many mm each joint is from holding in these places."""
    if not joints:
        return {}
    system = System(joints, places, frozenset())
    return system.at(system.start).gaps()


def _enter(solution: Solution, system: System, state: Array, places: Mapping[str, Frame], *, is_sure: bool) -> None:
    moved = {name: place for name, place in system.places(state).items() if has_moved(places[name], place, 1e-7)}
    solution.places |= moved
    if missed := {name: gap for name, gap in system.at(state).gaps().items() if gap > TOLERANCE}:
        solution.conflicts.append(Conflict(list(missed), max(missed.values())))
    elif moved:
        solution.free |= _free(system, state) & moved.keys()
        solution.unsure |= {name for name in moved if not is_sure or turn(places[name], moved[name]) > _USUAL_TURN}


def _clusters(joints: Sequence[Joint], grounded: Set[str]) -> list[list[Joint]]:
    """Split the joints into groups that share no moving member."""
    at_member: dict[str, list[Joint]] = defaultdict(list)
    for joint in joints:
        for member in {joint.first.member, joint.second.member} - grounded:
            at_member[member].append(joint)
    order, seen, clusters = {joint.name: at for at, joint in enumerate(joints)}, set(), []
    for first in (joint for joint in joints if joint.name not in seen):
        seen.add(first.name)
        cluster = [first]
        for joint in cluster:
            for other in (*at_member.pop(joint.first.member, ()), *at_member.pop(joint.second.member, ())):
                if other.name not in seen:
                    seen.add(other.name)
                    cluster.append(other)
        clusters.append(sorted(cluster, key=lambda joint: order[joint.name]))
    return clusters


def _least_motion(system: System, state: Array, most_steps: int) -> tuple[Array | None, int]:
    """Run Newton's method from a state. Give where it ends, or None if the joints do not hold there, and its steps."""
    weights = np.tile(_WEIGHTS, len(system.members))
    here = system.at(state)
    multipliers = np.zeros_like(here.errors)
    for steps in range(1, most_steps + 1 if system.members else 0):
        jacobian, pull = here.jacobian(), weights * (system.start - state)
        try:
            solved = _factorised(weights, jacobian, _SLACK, here.curvature(multipliers))
        except RuntimeError:  # the matrix is singular
            break
        step = solved(pull, -here.errors)[0]
        # Again without the errors that no step can mend, which would make the multipliers huge.
        multipliers = solved(pull, jacobian @ step)[1]
        if not np.abs(step).max() < 1e9:
            break
        state = state + step
        here = system.at(state)
        if np.abs(step).max() < _EXACT * 10:
            return (state if np.abs(here.errors).max() < TOLERANCE else None), steps
    return None, _MOST_STEPS


def _least_error(system: System) -> Array:
    """Find the state in which the joints come nearest to holding, by damped steps from the start."""
    state, damping = system.start, 1.0
    weights = np.tile([1, 1, 1, 1e4, 1e4, 1e4, 1e4], len(system.members))  # so that members rather slide than turn
    here = system.at(state)
    for _ in range(_MOST_STEPS if system.members else 0):
        step = _factorised(weights, here.jacobian(), damping)(np.zeros_like(state), -here.errors)[0]
        there = system.at(state + step)
        if there.errors @ there.errors < here.errors @ here.errors:
            state, here, damping = state + step, there, max(damping / 5, _SLACK)
        else:
            damping *= 8
        if np.abs(step).max() < _EXACT:
            break
    return state


def _free(system: System, state: Array) -> set[str]:
    """The members that take part in some motion which keeps every joint: what is left of a random push."""
    here = system.at(state)
    push = np.random.default_rng(0).uniform(1, 2, len(state))
    solved = _factorised(np.ones_like(state), here.jacobian(), _SLACK)
    for _ in range(3):  # each round leaves less of a motion that the joints resist only weakly
        push = solved(push, np.zeros_like(here.errors))[0]
    left = np.abs(push).reshape(-1, UNKNOWNS).max(axis=1)
    return {name for name, size in zip(system.members, left, strict=True) if size > 1e-7}


def _factorised(
    weights: Array, jacobian: Any, slack: float, curvature: Any = 0
) -> Callable[[Array, Array], list[Array]]:
    """Factorise the matrix of a least step under linear conditions. The function gives the step and the multipliers."""
    from scipy.sparse import block_array, diags_array, eye_array
    from scipy.sparse.linalg import splu

    loose = -slack * eye_array(jacobian.shape[0])
    factors = splu(block_array([[diags_array(weights) + curvature, jacobian.T], [jacobian, loose]], format="csc"))
    return lambda pull, errors: np.split(factors.solve(np.concatenate([pull, errors])), [len(weights)])

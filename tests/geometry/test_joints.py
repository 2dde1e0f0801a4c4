"""The solver of joints, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

from partrev.geometry.joints.joint import Connector, Joint, JointKind
from partrev.geometry.joints.solver import gaps_of, solve
from partrev.geometry.joints.system import System
from partrev.model.frame import Frame


def at(x=0.0, y=0.0, z=0.0, yaw=0.0):
    return Frame.about((0, 0, 1), yaw, (x, y, z))


def joint(kind, first, second, value=0.0):
    return Joint(f"{first[0]}-{second[0]}", kind, Connector(*first), Connector(*second), value)


def loop(lengths):
    names = "abcd"[: len(lengths)]
    ends = zip(names, names[1:] + "a", lengths, strict=True)
    return [joint("revolute", (name, at(length)), (following, at())) for name, following, length in ends]


TRIANGLE = {"a": at(), "b": at(40, yaw=90), "c": at(40, 30, yaw=math.degrees(math.atan2(-3, -4)))}


@pytest.mark.parametrize("kind", JointKind.__args__)
def test_the_derivatives_are_those_of_the_equations(kind):
    chance = np.random.default_rng(1)
    frames = [Frame.about(chance.normal(size=3), 50, tuple(chance.normal(size=3) * 9)) for _ in range(4)]
    system = System([joint(kind, ("a", frames[0]), ("b", frames[1]), 7)], {"a": frames[2], "b": frames[3]}, set())
    state, step = system.start + chance.normal(size=14) * 0.01, chance.normal(size=14) * 1e-6
    here, ahead, behind = (system.at(state + share * step) for share in (0, 1, -1))
    multipliers = chance.normal(size=len(here.errors))
    assert here.jacobian() @ step == approx((ahead.errors - behind.errors) / 2, rel=1e-5, abs=1e-11)
    slopes = (ahead.jacobian() - behind.jacobian()).T @ multipliers / 2
    assert here.curvature(multipliers) @ step == approx(slopes, rel=1e-5, abs=1e-10)


def test_joints_that_hold_move_nothing():
    assert solve(loop((40, 30, 50)), TRIANGLE, {"a"}).places == {}


def test_a_triangle_of_hinges_follows_the_law_of_cosines():
    solution = solve(loop((44, 30, 50)), TRIANGLE, {"a"})
    x = (44**2 + 50**2 - 30**2) / (2 * 44)
    assert solution.places["c"].position == approx((x, math.sqrt(50**2 - x**2), 0), abs=1e-6)
    assert not (solution.free or solution.conflicts or solution.unsure)


def test_only_the_members_that_could_stand_elsewhere_are_free():
    joints = [joint("fixed", ("base", at(z=14)), ("lid", at())), joint("slider", ("lid", at(3)), ("rod", at()))]
    solution = solve(joints, {"base": at(), "lid": at(z=10), "rod": at(0, 0, 25)}, {"base"})
    assert solution.places["lid"].position == approx((0, 0, 14), abs=1e-6)
    assert solution.places["rod"].position == approx((3, 0, 25), abs=1e-6)  # it slides no further than it must
    assert solution.free == {"rod"}


def test_a_flipped_joint_stays_flipped():
    upside_down = Frame.about((1, 0, 0), 180, (0, 0, 10))
    solution = solve([joint("fixed", ("base", at(z=12)), ("lid", at()))], {"base": at(), "lid": upside_down}, {"base"})
    assert solution.places["lid"].turn((0, 0, 1)) == approx((0, 0, -1), abs=1e-8)


def test_a_rack_turns_its_pinion_by_its_travel_over_the_radius():
    along_x = Frame.about((0, 1, 0), 90)
    joints = [
        joint("slider", ("base", along_x), ("rack", along_x)),
        Joint("stop", "plane to point", Connector("base", along_x), Connector("rack", at()), 3),
        joint("revolute", ("base", at(y=6)), ("pinion", at())),
        joint("rack", ("rack", at()), ("pinion", at()), 6),
    ]
    solution = solve(joints, {"base": at(), "rack": at(), "pinion": at(y=6)}, {"base"})
    assert solution.places["pinion"].turn((1, 0, 0)) == approx((math.cos(0.5), math.sin(0.5), 0), abs=1e-6)


def test_a_conflict_is_named_and_spoils_no_other_member():
    pins = [Joint(f"pin{x}", "revolute", Connector("base", at(x * 21)), Connector("bar", at(x * 20))) for x in (0, 1)]
    joints = [*pins, joint("fixed", ("base", at(z=5)), ("lid", at()))]
    solution = solve(joints, dict.fromkeys(("base", "bar", "lid"), at()), {"base"})
    assert solution.conflicts == [(["pin0", "pin1"], approx(0.5, rel=0.05))]
    assert solution.places["lid"].position == approx((0, 0, 5), abs=1e-6)


def test_a_joint_between_grounded_members_can_only_be_checked():
    joints = [joint("ball", ("a", at(2)), ("b", at()))]
    assert solve(joints, {"a": at(), "b": at()}, {"a", "b"}).conflicts == [(["a-b"], approx(2))]


def test_a_long_chain_follows_its_first_link():
    joints = [joint("fixed", (n, at(12 if n == 0 else 10)), (n + 1, at())) for n in range(300)]
    places = {n: at(10 * n) for n in range(301)}
    solution = solve(joints, places, {0})
    assert solution.places[300].position == approx((3002, 0, 0), abs=1e-4)
    assert not solution.free
    assert max(gaps_of(joints, places | solution.places).values()) < 1e-6

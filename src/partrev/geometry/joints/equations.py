"""The equations of each kind of joint. All are in mm, and zero where the joint holds."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from partrev.geometry.joints.derivatives import Array, Scalar, Vector, arctan2
from partrev.geometry.joints.joint import LEVER, Joint, JointKind

_X, _Y, _Z = range(3)


class _Ends:
    """The two connectors of each joint, for some places of the members."""

    def __init__(self, unknowns: Array, frames: Array) -> None:
        self._unknowns, self._frames = unknowns, frames
        self._axes: dict[tuple[int, int], Vector] = {}

    def axis(self, side: int, axis: int) -> Vector:
        if (side, axis) not in self._axes:
            self._axes[side, axis] = Vector.carried(self._unknowns, side, self._frames[:, side, axis])
        return self._axes[side, axis]

    @cached_property
    def gap(self) -> Vector:
        """From the first origin to the second."""
        first, second = (Vector.carried(self._unknowns, at, self._frames[:, at, 3], is_point=True) for at in (0, 1))
        return second - first

    def along(self, axis: int, side: int = 0) -> Scalar:
        return self.gap @ self.axis(side, axis)

    def cosine(self, first: int, second: int) -> Scalar:
        return self.axis(0, first) @ self.axis(1, second)

    def on_axis(self) -> list[Scalar]:
        return [self.along(_X), self.along(_Y)]

    def parallel(self) -> list[Scalar]:
        """Either way round, as a joint that was flipped in its CAD program is."""
        return [self.cosine(_Z, _X) * LEVER, self.cosine(_Z, _Y) * LEVER]

    def aligned(self) -> list[Scalar]:
        return [self.cosine(_Y, _X) * LEVER, *self.parallel()]

    def off_axis(self, distance: Array) -> Scalar:
        return (self.along(_X).squared() + self.along(_Y).squared() - distance**2) * (0.5 / distance)

    def spin(self) -> Scalar:
        return arctan2(self.cosine(_Y, _X), self.cosine(_X, _X))

    def bearing(self, side: int) -> Scalar:
        return arctan2(self.along(_Y, side), self.along(_X, side))


class Equations:
    """The equations of joints of one kind. A coupling keeps the relation that it has at `start`."""

    def __init__(self, kind: JointKind, joints: Sequence[Joint], start: Array) -> None:
        self._kind, self._values = kind, np.array([joint.value for joint in joints])
        frames = ([end.frame for end in (joint.first, joint.second)] for joint in joints)
        axes = ((1, 0, 0), (0, 1, 0), (0, 0, 1))
        self._frames = np.array([[[*map(each.turn, axes), each.position] for each in pair] for pair in frames], float)
        self._start = _Ends(start, self._frames)

    def at(self, unknowns: Array) -> list[Scalar]:
        """Work out each equation for all the joints, from a row of 14 unknowns for each."""
        ends, start, value = _Ends(unknowns, self._frames), self._start, self._values
        match self._kind:
            case "fixed":
                return [*ends.gap.components(), *ends.aligned()]
            case "revolute":
                return [*ends.gap.components(), *ends.parallel()]
            case "cylindrical":
                return [*ends.on_axis(), *ends.parallel()]
            case "slider":
                return [*ends.on_axis(), *ends.aligned()]
            case "ball":
                return ends.gap.components()
            case "parallel":
                return ends.parallel()
            case "angle":
                return [(ends.cosine(_Z, _Z) - np.cos(np.radians(value))) * LEVER]
            case "plane to plane":
                return [ends.along(_Z) - value, *ends.parallel()]
            case "plane to axis":
                return [ends.along(_Z) - value, ends.cosine(_Z, _Z) * LEVER]
            case "plane to point":
                return [ends.along(_Z) - value]
            case "axis to axis":
                return [ends.off_axis(value), *ends.parallel()]
            case "axis to point":
                return [ends.off_axis(value)]
            case "point on axis":
                return ends.on_axis()
            case "point to point":
                return [(ends.gap @ ends.gap).root() - value]
            case "gears":
                first, second = (_wrapped(ends.bearing(side) - start.bearing(side).value) for side in (0, 1))
                return [(second + first * value) * LEVER]
            case "rack":
                travel = ends.along(_X) - start.along(_X).value
                return [_wrapped(travel * (1 / value) + ends.spin() - start.spin().value) * value]
            case "screw":
                travel = ends.along(_Z) - start.along(_Z).value
                return [_wrapped(travel * (-2 * np.pi / value) + ends.spin() - start.spin().value) * LEVER]


def reduced_kind(joint: Joint) -> JointKind:
    """Give the kind whose equations serve a joint. At a value of zero, the usual ones have no slope."""
    if joint.kind == "angle":
        return "parallel" if abs(joint.value) % 180 < 1e-5 else "angle"
    at_zero: dict[JointKind, JointKind] = {"axis to axis": "cylindrical", "axis to point": "point on axis"}
    at_zero["point to point"] = "ball"
    return at_zero.get(joint.kind, joint.kind) if abs(joint.value) < 1e-7 else joint.kind


def _wrapped(angle: Scalar) -> Scalar:
    """Without whole turns."""
    return angle - 2 * np.pi * np.round(angle.value / (2 * np.pi))

"""A joint between two members of an assembly, and what its solution says."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from partrev.model.frame import Frame, motion

# Each holds between the origins and the Z axes of two connectors. A plane is the first connector's XY plane.
JointKind: TypeAlias = Literal[
    "fixed",
    "revolute",
    "cylindrical",
    "slider",
    "ball",
    "parallel",
    "angle",  # `value` is in degrees
    "plane to plane",  # for these six, `value` is the distance in mm
    "plane to axis",
    "plane to point",
    "axis to axis",
    "axis to point",
    "point to point",
    "point on axis",
    "gears",  # `value` is the first radius over the second, and negative for a belt
    "rack",  # the first connector slides along its X axis; `value` is the pinion's pitch radius
    "screw",  # `value` is the pitch
]
COUPLINGS = ("gears", "rack", "screw")  # these tie two motions together, and hold no member in place

TOLERANCE = 5e-4  # mm, within which a joint holds and a member has not moved
LEVER = 100.0  # mm: an angle counts by how far it moves a point at this distance


class Connector(NamedTuple):
    """One end of a joint: a frame in a member's own coordinates."""

    member: str
    frame: Frame


@dataclass(frozen=True)
class Joint:
    """A condition on the places of two members."""

    name: str
    kind: JointKind
    first: Connector
    second: Connector
    value: float = 0.0

    def between(self, places: Mapping[str, Frame]) -> Frame:
        """Give the second connector as the first one sees it."""
        first, second = (places[end.member] * end.frame for end in (self.first, self.second))
        return first.inverse() * second


class Conflict(NamedTuple):
    """Joints that cannot all hold, and by how many mm the worst of them misses when they share the error."""

    joints: Sequence[str]
    gap: float


@dataclass
class Solution:
    """Where the joints put the members."""

    places: dict[str, Frame] = field(default_factory=dict)  # of those that moved
    free: set[str] = field(default_factory=set)  # those of them that the joints leave free to move
    unsure: set[str] = field(default_factory=set)  # those that had so far to go that another solver may end elsewhere
    conflicts: list[Conflict] = field(default_factory=list)


def has_moved(old: Frame, new: Frame, tolerance: float = TOLERANCE) -> bool:
    """Tell whether two places of a member differ."""
    distance, angle = motion(old, new)
    return max(distance, math.radians(angle) * LEVER) > tolerance

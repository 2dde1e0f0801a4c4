"""The construction plane of a link: by default, the mid-plane of the target's web."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from partrev.geometry.errors import BuildError
from partrev.geometry.faces.vectors import dot
from partrev.geometry.measures import area, bounds
from partrev.geometry.ops.profiles import normal_of
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, Elements, is_plane, point_along
from partrev.model.frame import Vector
from partrev.model.turning import frame_of

_LEAST_WEB = 0.04  # of the whole surface
_RIVAL = 0.25  # of the largest web


@dataclass(frozen=True)
class Web:
    """The material between two parallel flat faces."""

    normal: Vector
    low: float
    high: float

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    def is_spanned_by(self, shape: Shape) -> bool:
        """Tell whether a shape reaches from one side of the web to the other."""
        low, high = reach_along(shape, self.normal)
        return low < self.low + 1e-4 and high > self.high - 1e-4


def webs_of(shape: Shape) -> list[Web]:
    """Find a shape's webs, the largest first. A plate has one; a block has one for each way through it."""
    sides: dict[Vector, dict[tuple[bool, float], float]] = defaultdict(lambda: defaultdict(float))
    normals: dict[Vector, Vector] = {}
    total = 0.0
    for face in shape.faces:
        total += (size := area(face))
        if is_plane(face):
            outward = normal_of(face)
            normal = upward(outward)
            key = (round(normal[0], 6), round(normal[1], 6), round(normal[2], 6))
            level = dot(normals.setdefault(key, normal), point_along(Elements(face, EDGE)[0]))
            sides[key][dot(outward, normal) > 0, round(level, 6)] += size
    found = []
    for key, levels in sides.items():
        (is_top, level), size = max(levels.items(), key=lambda item: (round(item[1], 6), item[0]))
        behind = {at: size for (top, at), size in levels.items() if top != is_top and (at < level) == is_top}
        if behind:
            other = max(behind, key=lambda at: (round(behind[at], 6), -abs(at - level)))
            found.append((round(size, 6), key[::-1], Web(normals[key], min(level, other), max(level, other))))
    found.sort(key=lambda each: each[:2], reverse=True)
    return [web for size, _, web in found if size >= max(_LEAST_WEB * total, _RIVAL * found[0][0])]


def web_for(target: Shape, webs: Sequence[Web], reference: Shape, normal: Sequence[float] | None) -> Web:
    """Choose a link's web: the one with the given normal, or else the largest that the reference goes through."""
    if normal is not None:
        unit = upward(normal)
        return next((web for web in webs if dot(web.normal, unit) > 1 - 1e-12), Web(unit, *reach_along(target, unit)))
    if not webs:
        raise BuildError("the target has no flat web to take a mid-plane from", 'Give the link a `normal`: "+Z", say.')
    return next((web for web in webs if len(webs) == 1 or web.is_spanned_by(reference)), webs[0])


def reach_along(shape: Shape, normal: Vector) -> tuple[float, float]:
    """Give the least and greatest level of a shape along a direction."""
    box = bounds(shape.placed(frame_of((0, 0, 0), normal).inverse()).topo, tight=True)
    assert box
    return box.low[2], box.high[2]


def upward(direction: Sequence[float]) -> Vector:
    """Give the unit vector that stands for both a direction and its opposite."""
    lead = max(reversed(direction), key=lambda part: round(abs(part), 6))
    x, y, z = (round(part / math.copysign(math.hypot(*direction), lead), 12) + 0.0 for part in direction)
    return x, y, z

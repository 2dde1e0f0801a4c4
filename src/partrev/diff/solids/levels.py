"""Where a redrawn part has gone, when hardly a face kept its shape: the levels of its flats and bores tell."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import product

from partrev.geometry.faces.vectors import dot, vector
from partrev.geometry.skin import Patch
from partrev.model.frame import Frame, Vector

_AXES: tuple[Vector, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
_LEVELS = 40  # the largest along each direction
_BETTER = 1.1  # by how much a turn must beat one before it


def likeliest_placement(old: Sequence[Patch], new: Sequence[Patch]) -> Frame:
    """Pick, of the 24 ways to lay a part along the axes, that which brings the most area level."""
    targets = {axis: _levels(new, axis) for axis in _AXES}
    sources = cache(lambda direction: _levels(old, direction))

    @cache
    def shift(direction: Vector, axis: Vector) -> tuple[float, float]:
        votes: dict[float, float] = defaultdict(float)
        exact = {0.0: 0.0}
        for ((tag, a), area), ((other, b), size) in product(sources(direction), targets[axis]):
            if tag == other:
                exact.setdefault(step := round(b - a + 1e-6, 3), b - a)
                votes[step] += min(area, size)
        step = max(votes, key=lambda step: (round(votes[step], 3), -abs(step)), default=0.0)
        return votes[step], exact[step]

    best, most = Frame(), 0.0
    for turn in _turns():
        found = [shift(vector(map(round, turn.inverse().turn(axis))), axis) for axis in _AXES]
        if (score := sum(votes for votes, _ in found)) > _BETTER * most:
            best, most = Frame(vector(step for _, step in found), turn.rotation), score
    return best


def _levels(skin: Sequence[Patch], direction: Vector) -> list[tuple[tuple[Hashable, float], float]]:
    areas: dict[tuple[Hashable, float], float] = defaultdict(float)
    for patch in skin:
        surface = patch.surface
        facing = dot(surface.axis, direction)
        if surface.kind == "plane" and abs(facing) > 1 - 1e-9:
            areas[facing > 0, round(dot(patch.centroid, direction), 5)] += patch.area
        elif surface.kind == "cylinder" and abs(facing) < 1e-6:
            tag = (surface.hollow, round(surface.radius, 3))
            areas[tag, round(dot(surface.origin, direction), 5)] += patch.area / 2
    return sorted(areas.items(), key=lambda item: -item[1])[:_LEVELS]


def _turns() -> Iterator[Frame]:
    x, y, z = _AXES
    for (hinge, tilt), spin in product(((x, 0), (x, 180), (x, 90), (x, -90), (y, 90), (y, -90)), (0, 180, 90, -90)):
        yield Frame.about(z, spin) * Frame.about(hinge, tilt)

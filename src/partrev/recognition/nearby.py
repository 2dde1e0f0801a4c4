"""Finds what is equal within a tolerance, without comparing every pair."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Generic, TypeVar

from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import NEAR, across, dot, forward, scale, sub
from partrev.model.frame import Vector

Item = TypeVar("Item")
_CELL = 16  # in tolerances: most points are then far from the walls of their cell, and one look is enough
_OFFSET = 0.371  # keeps round numbers off those walls


class Nearby(Generic[Item]):
    """An index of items by a point of any dimension."""

    def __init__(self, near: float) -> None:
        self._near = near
        self._cells: dict[tuple[int, ...], list[tuple[Sequence[float], Item]]] = defaultdict(list)

    def add(self, point: Sequence[float], item: Item) -> None:
        width = self._near * _CELL
        self._cells[tuple(math.floor(part / width + _OFFSET) for part in point)].append((point, item))

    def around(self, point: Sequence[float]) -> Iterator[Item]:
        """Give the items that were added within the tolerance of a point."""
        places = [part / (self._near * _CELL) + _OFFSET for part in point]
        for cell in product(*({math.floor(at - 1 / _CELL), math.floor(at + 1 / _CELL)} for at in places)):
            for other, item in self._cells.get(cell, ()):
                if math.dist(point, other) <= self._near:
                    yield item


def clusters(points: Sequence[Sequence[float]], near: float) -> list[list[int]]:
    """Group the positions of points, so that all of a group are near its first."""
    index: Nearby[list[int]] = Nearby(near)
    groups = []
    for at, point in enumerate(points):
        group = next(index.around(point), None)
        if group is None:
            index.add(point, group := [])
            groups.append(group)
        group.append(at)
    return groups


def super_faces(graph: FaceGraph) -> list[list[int]]:
    """Group the faces of one solid that lie on one surface with the material on one side, adjacent or not."""
    middle = graph.faces[0].centroid if graph.faces else (0.0, 0.0, 0.0)
    kinds = defaultdict(list)
    for at, face in enumerate(graph.faces):
        kinds[face.kind, face.surface.hollow, face.solid, at if face.kind == "other" else -1].append(at)
    groups = []
    for faces in kinds.values():
        keys = [_key(graph.faces[face].surface, middle) for face in faces]
        groups += [[faces[at] for at in group] for group in clusters(keys, 2 * NEAR)]
    return sorted(groups)


def _key(surface: Surface, middle: Vector) -> tuple[float, ...]:
    arm = sub(surface.origin, middle)
    if surface.kind == "plane":
        return (*scale(surface.axis, 20), dot(arm, surface.axis))
    place = across(arm, surface.axis) if surface.kind == "cylinder" else arm
    axis = surface.axis if surface.kind == "cone" else forward(surface.axis)
    return (*scale(axis, 20), *place, surface.radius + surface.angle, surface.minor)

"""What the finders share: the part's own axes, and which faces are already in a feature."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.vectors import any_square, cross, dot, forward, parallel, square, sub, unit
from partrev.model.frame import Vector
from partrev.recognition.features import NamedFeature
from partrev.recognition.nearby import clusters


@dataclass(frozen=True)
class Blend:
    """A face that may be a fillet or a chamfer."""

    type: str
    sizes: tuple[float, ...]
    concave: bool
    supports: tuple[int, ...]  # the faces that would meet without it


class Survey:
    """A solid's faces, with the features and blends that have been found among them so far."""

    def __init__(self, graph: FaceGraph) -> None:
        self.graph = graph
        self.surfaces = [face.surface for face in graph.faces]
        self.features: list[NamedFeature] = []
        self.taken: set[int] = set()
        self.blends: dict[int, Blend] = {}
        self._extents: dict[tuple[float, ...], tuple[float, float]] = {}

    def take(self, feature: NamedFeature) -> None:
        """Add a feature, and claim its faces."""
        self.features.append(feature)
        self.taken.update(feature.faces)

    def free(self, faces: Iterable[int]) -> list[int]:
        """Keep the faces that are in no feature, and are no blends."""
        return [face for face in faces if face not in self.taken and face not in self.blends]

    def past_blend(self, face: int, other: int) -> list[int]:
        """Give the faces that `face` would meet at `other`, if that were no blend."""
        blend = self.blends.get(other)
        if blend is None:
            return [other]
        return [each for each in blend.supports if each != face] if face in blend.supports else []

    def bend(self, face: int, other: int) -> str:
        """Give the convexity between neighbours, where a blend counts as the edge that it replaces."""
        if other in self.blends and face in self.blends[other].supports:
            return "concave" if self.blends[other].concave else "convex"
        words = {edge.convexity for edge in self.graph.neighbours[face][other]}
        return words.pop() if len(words) == 1 else "mixed"

    def meeting(self, face: int, convexity: str) -> list[int]:
        """Give the faces that a face meets with that convexity, as if there were no blends."""
        near = (other for other in self.graph.neighbours[face] if self.bend(face, other) == convexity)
        return list(dict.fromkeys(each for other in near for each in self.past_blend(face, other)))

    def is_wall(self, face: int, axis: Vector) -> bool:
        """Tell whether a face runs straight along a direction."""
        surface = self.surfaces[face]
        if surface.kind == "plane":
            return square(surface.axis, axis)
        return surface.kind in ("cylinder", "other") and any(surface.axis) and parallel(surface.axis, axis)

    def looks(self, face: int, way: Vector) -> bool:
        """Tell whether a face is flat, and faces that way."""
        surface = self.surfaces[face]
        return surface.kind == "plane" and parallel(surface.axis, way) and dot(surface.axis, way) > 0

    def reach(self, walls: Iterable[int], axis: Vector) -> tuple[float, float]:
        """Give the span of some walls along an axis, as it would be without the blends at their ends."""
        faces = set(walls)
        for wall in list(faces):
            for other, edges in self.graph.neighbours[wall].items():
                level = all(abs(dot(sub(p, edges[0].points[0]), axis)) < 1e-4 for p in edges[0].points)
                if level and other in self.blends and wall in self.blends[other].supports:
                    faces.add(other)
        return self.graph.span(faces, axis)

    @cached_property
    def axes(self) -> tuple[Vector, Vector, Vector]:
        """The three directions, square to each other, that most of its flat area faces."""
        flat = [face for face in self.graph.faces if face.kind == "plane"]
        ways = [forward(face.surface.axis) for face in flat]
        weighed = [(sum(flat[at].area for at in group), ways[group[0]]) for group in clusters(ways, 1e-5)]
        weighed = sorted(weighed, key=lambda each: -round(each[0], 4))[:24]
        best, first = 0.0, weighed[0][1] if weighed else (0.0, 0.0, 1.0)
        second = any_square(first)
        for at, (area, a) in enumerate(weighed):
            for more, b in weighed[at + 1 :]:
                if square(a, b):
                    total = area + more + sum(rest for rest, c in weighed if parallel(c, cross(a, b)))
                    if total > best + 1e-6:
                        best, first, second = total, a, b
        third = unit(cross(first, second))
        return first, cross(third, first), third

    @cached_property
    def stock(self) -> list[tuple[float, float]]:
        """The solid's span along each of its `axes`."""
        return [self.extent(axis) for axis in self.axes]

    def extent(self, direction: Vector) -> tuple[float, float]:
        """Give the whole solid's span along a direction."""
        key = tuple(round(part, 9) for part in direction)
        if key not in self._extents:
            self._extents[key] = self.graph.span(range(len(self.graph.faces)), direction)
        return self._extents[key]

    @cached_property
    def owner(self) -> dict[int, int]:
        """For each face in a feature, that feature's position. Ask only once all features are found."""
        return {face: at for at, feature in enumerate(self.features) for face in feature.faces}

    @cached_property
    def loop_at(self) -> dict[tuple[int, int], int]:
        """For a face and one of its edges, the number of the loop that has the edge."""
        loops = ((face, at, loop) for face, each in enumerate(self.graph.faces) for at, loop in enumerate(each.loops))
        return {(face, edge): at for face, at, loop in loops for edge in loop}

    def aligned(self, direction: Vector) -> bool:
        """Tell whether a direction lies along one of the solid's `axes`."""
        return any(parallel(direction, axis) for axis in self.axes)


def turn_covered(graph: FaceGraph, faces: Sequence[int]) -> float:
    """Measure how far the faces of one turned surface go round its axis, in degrees."""
    surface = graph.faces[faces[0]].surface
    x = any_square(surface.axis)
    y = cross(surface.axis, x)
    arcs = []
    for edge in (edge for face in faces for edge in graph.edges_of(face)):
        arms = [(dot(arm, x), dot(arm, y)) for arm in (sub(point, surface.origin) for point in edge.points)]
        for a, b in pairwise(math.atan2(v, u) for u, v in arms if math.hypot(u, v) > 1e-4):
            step = math.remainder(b - a, math.tau)
            start = min(a, a + step) % math.tau
            arcs += [(start, start + abs(step)), (start - math.tau, start + abs(step) - math.tau)]
    total = reached = 0.0
    for start, end in sorted(arcs):
        end = min(end, math.tau)
        total += max(0.0, end - max(start, reached))
        reached = max(reached, end)
    return math.degrees(total)

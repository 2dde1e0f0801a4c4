"""A solid's faces and the edges between them, as plain data.

Faces and edges are maximal: neighbours on one surface are one face, and there are no seams. So the graph does not
depend on the program that wrote the file, but for the order of its items.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import ZERO, across, add, cross, dot, norm, sub, unit
from partrev.model.frame import Vector

NO_FACE = -1


@dataclass(frozen=True, slots=True)
class Edge:
    """A maximal edge between two faces. It runs with its first face on the left, as seen from outside the solid."""

    faces: tuple[int, int]  # the second is NO_FACE at the rim of an open shell, or where more than two meet
    vertices: tuple[int, int]  # one number twice where it is closed; its start then means nothing
    kind: str  # line, circle or other
    points: tuple[Vector, ...]  # along it, with both ends
    length: float
    centroid: Vector
    convexity: str  # convex, concave, tangent, mixed or open
    angle: float  # through the material, in degrees: 90 at the edge of a block; the mean where it varies
    center: Vector = ZERO  # of a circle
    axis: Vector = ZERO  # about which a circle runs counter-clockwise; a line's direction
    radius: float = 0.0

    @property
    def closed(self) -> bool:
        return self.vertices[0] == self.vertices[1]

    def other(self, face: int) -> int:
        """Give the face across the edge from this one."""
        return self.faces[1] if self.faces[0] == face else self.faces[0]

    def along(self, face: int) -> tuple[Vector, ...]:
        """Give its points, in the order that has this face on the left."""
        return self.points if self.faces[0] == face else self.points[::-1]

    def extremes(self, direction: Vector) -> Iterator[Vector]:
        """List points among which are its farthest each way along a direction."""
        yield from self.points
        if self.kind == "circle" and norm(flat := across(direction, self.axis)) > 1e-9:
            start = sub(self.points[0], self.center)
            for way in (self.radius, -self.radius):
                point = add(self.center, unit(flat), way)
                arm = sub(point, self.center)
                turn = math.atan2(dot(cross(start, arm), self.axis), dot(start, arm)) % math.tau
                if turn * self.radius <= self.length:
                    yield point


@dataclass(frozen=True, slots=True)
class Face:
    """A maximal face: all the kernel's faces that meet on one surface."""

    surface: Surface
    area: float
    centroid: Vector
    members: tuple[int, ...]  # the kernel's faces that make it up, as in `Shape.faces` and `Body.face_names`
    loops: tuple[tuple[int, ...], ...]  # its edges in order, with the face on the left; a flat face's outline first
    points: tuple[Vector, ...] = ()  # some within a free-form face
    solid: int = 0  # which of the body's solids has it
    spread: tuple[float, ...] = ()  # the covariance of its points, 3 × 3 by rows: its size and lie, in mm²

    @property
    def kind(self) -> str:
        return self.surface.kind

    @property
    def edges(self) -> list[int]:
        return [edge for loop in self.loops for edge in loop]


@dataclass(frozen=True)
class FaceGraph:
    """A body's faces and edges, which refer to each other by position."""

    faces: tuple[Face, ...]
    edges: tuple[Edge, ...]

    @property
    def closed(self) -> bool:
        return bool(self.faces) and all(edge.faces[1] != NO_FACE for edge in self.edges)

    @cached_property
    def size(self) -> float:
        """Roughly the diagonal of its box."""
        points = [point for edge in self.edges for point in edge.points] + [face.centroid for face in self.faces]
        spread = math.hypot(*(max(each) - min(each) for each in zip(*points, strict=True))) if points else 0.0
        return max(spread, math.sqrt(max((face.area for face in self.faces), default=0.0) / math.pi))

    @cached_property
    def neighbours(self) -> list[dict[int, list[Edge]]]:
        """The faces beside each face, with the edges that they share."""
        found: list[dict[int, list[Edge]]] = [{} for _ in self.faces]
        for edge in self.edges:
            a, b = edge.faces
            if b != NO_FACE:
                found[a].setdefault(b, []).append(edge)
                found[b].setdefault(a, []).append(edge)
        return found

    def edges_of(self, face: int) -> list[Edge]:
        return [self.edges[edge] for loop in self.faces[face].loops for edge in loop]

    def beside(self, face: int, *convexities: str) -> list[int]:
        """List the faces that a face meets along an edge of one of these convexities."""
        shared = self.neighbours[face].items()
        return [other for other, edges in shared if any(edge.convexity in convexities for edge in edges)]

    def span(self, faces: Iterable[int], direction: Vector) -> tuple[float, float]:
        """Give the least and greatest level of the faces' edges along a direction."""
        levels = []
        for face in faces:
            levels.append(dot(self.faces[face].centroid, direction))
            levels += [dot(point, direction) for edge in self.edges_of(face) for point in edge.extremes(direction)]
        return min(levels), max(levels)

    def members(self, faces: Iterable[int]) -> list[int]:
        """List the kernel's numbers for these faces."""
        return sorted(member for face in faces for member in self.faces[face].members)

    def to_value(self) -> Any:
        """Give the graph as plain JSON, for `from_value`."""
        return [[[_row(face.surface), *_row(face)[1:]] for face in self.faces], list(map(_row, self.edges))]

    @classmethod
    def from_value(cls, value: Any) -> FaceGraph:
        faces, edges = _frozen(value)
        return cls(tuple(Face(Surface(*face[0]), *face[1:]) for face in faces), tuple(Edge(*edge) for edge in edges))


def _row(record: Any) -> list[Any]:
    return [getattr(record, name) for name in record.__slots__]


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value

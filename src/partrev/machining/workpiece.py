"""One solid, with what planning needs to know of its shape."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from partrev.base import words
from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.vectors import across, dot, forward, norm, parallel, scale, sub, unit, vector
from partrev.geometry.facets import Piece
from partrev.geometry.results import Body
from partrev.machining.sight import Sight
from partrev.model.frame import Vector
from partrev.recognition.features import BLENDS, NamedFeature
from partrev.recognition.finders import survey_of
from partrev.recognition.nearby import Nearby

SQUARE = 1e-4  # radians
COAXIAL = 2e-3  # mm
AXES: dict[str, Vector] = {
    "+Z": (0.0, 0.0, 1.0),
    "-Z": (0.0, 0.0, -1.0),
    "+Y": (0.0, 1.0, 0.0),
    "-Y": (0.0, -1.0, 0.0),
    "+X": (1.0, 0.0, 0.0),
    "-X": (-1.0, 0.0, 0.0),
}


class Workpiece:
    """A solid to machine: its faces, its recognised features, and what is visible from where."""

    def __init__(self, body: Body, graph: FaceGraph, pieces: Sequence[Piece]) -> None:
        self.body, self.graph, self.pieces = body, graph, pieces
        self.sight, self.survey = Sight(graph, pieces), survey_of(graph)
        self.surfaces = self.survey.surfaces
        self._directions: Nearby[Vector] = Nearby(SQUARE)
        for axis in AXES.values():
            self.direction(axis)

    def direction(self, way: Vector) -> Vector:
        """Give the one vector that stands for all that point that way, so that directions can be keys."""
        way = unit(way)
        known = next(self._directions.around(way), None)
        if known is None:
            self._directions.add(way, known := way)
        return known

    def both_ways(self, axes: Iterable[Vector]) -> list[Vector]:
        """Give the two directions of each axis, each once."""
        found = (self.direction(scale(axis, sign)) for axis in axes if norm(axis) > 0.5 for sign in (1, -1))
        return list(dict.fromkeys(found))

    @cached_property
    def sides(self) -> list[Vector]:
        """The directions along its own axes."""
        spindle = self.spindle
        return sorted(self.both_ways([*self.survey.axes, *([spindle[1]] if spindle else [])]), key=rank)

    @cached_property
    def sizes(self) -> list[float]:
        """Its length along each of its own axes."""
        return [float(np.ptp(self.sight.corners @ np.array(axis))) for axis in self.survey.axes]

    def feature_of(self, face: int) -> NamedFeature | None:
        """Give the recognised feature that a face is in, if any."""
        at = self.survey.owner.get(face)
        return None if at is None else self.survey.features[at]

    def hole_of(self, face: int) -> NamedFeature | None:
        """Give the hole that a face is in. A round pocket counts: a counterbore does not mind its floor."""
        feature = self.feature_of(face)
        return feature if feature and (feature.family == "hole" or feature.type == "circular_pocket") else None

    def key(self, faces: Iterable[int]) -> tuple[float, ...]:
        """Give a key that sorts faces by their geometry, whatever numbers the kernel gave them."""
        own = (self.graph.faces[face] for face in faces)
        return min(tuple(round(part + 1.3e-5, 2) for part in (*face.centroid, face.area)) for face in own)

    def area(self, faces: Iterable[int]) -> float:
        return sum(self.graph.faces[face].area for face in faces)

    def extent(self, faces: Sequence[int]) -> float:
        """Measure what a tolerance is relative to: a cylinder's diameter, or else the faces' diagonal."""
        if self.surfaces[faces[0]].kind == "cylinder":
            return 2 * self.surfaces[faces[0]].radius
        return math.hypot(*(self.height(faces, axis) for axis in self.survey.axes))

    def height(self, faces: Iterable[int], direction: Vector) -> float:
        """Measure how far some faces span along a direction."""
        low, high = self.graph.span(faces, direction)
        return high - low

    def is_outside(self, faces: Iterable[int]) -> bool:
        """Tell whether faces only bring the stock to size and break its edges, with no hollow or feature."""
        return self._outside.issuperset(faces)

    @cached_property
    def _outside(self) -> set[int]:
        features = ((face, self.feature_of(face)) for face, surface in enumerate(self.surfaces) if not surface.hollow)
        plain = (face for face, each in features if each is None or each.family in BLENDS)
        return {face for face in plain if not self.graph.beside(face, "concave", "mixed")}

    @cached_property
    def spindle(self) -> tuple[Vector, Vector] | None:
        """The turning axis, as a point and a direction, if its outside is mostly round about one line."""
        faces = self.graph.faces
        bulging = [at for at, face in enumerate(faces) if any(face.surface.axis) and not face.surface.hollow]
        bulging = [at for at in bulging if faces[at].kind in ("cylinder", "cone", "torus")]
        for at in sorted(bulging, key=lambda at: (-round(faces[at].area, 2), self.key([at])))[:3]:
            point, axis = faces[at].surface.origin, forward(faces[at].surface.axis)
            own = [each for each in bulging if self.surfaces[each].on_axis(point, axis, COAXIAL)]
            flanks = [n for n, s in enumerate(self.surfaces) if s.kind != "plane" or not parallel(s.axis, axis, SQUARE)]
            flanks = [n for n in flanks if not self.surfaces[n].hollow]
            arms = self.sight.corners.reshape(-1, 3) - np.array(point)
            widest = np.linalg.norm(np.cross(arms, axis), axis=1).max()
            edges = (point for each in own for edge in self.graph.edges_of(each) for point in edge.points)
            radius = max((norm(across(sub(each, point), axis)) for each in edges), default=widest)
            if self.area(own) > 0.5 * self.area(flanks) and radius > 0.8 * widest:
                return point, axis
        return None

    def describe(self, face: int) -> str:
        """Name a face by its surface: "face +Z", "bore Ø8"."""
        surface = self.surfaces[face]
        if surface.kind == "plane":
            return f"face {word_for(surface.axis)}"
        if surface.kind == "cylinder":
            return f"{'bore' if surface.hollow else 'cylinder'} Ø{figure(2 * surface.radius)}"
        return "free-form face" if surface.kind == "other" else surface.kind

    def middle(self, faces: Sequence[int]) -> Vector:
        """Give the centroid of some faces."""
        weights = np.array([self.graph.faces[face].area + 1e-12 for face in faces])
        return vector(weights @ np.array([self.graph.faces[face].centroid for face in faces]) / weights.sum())


def rank(direction: Vector) -> tuple[float, ...]:
    """Give a key that sorts directions: from above first, then from below, then round the sides."""
    return tuple(-round(each, 4) for part in reversed(direction) for each in (abs(part), part))


def word_for(direction: Vector) -> str:
    """Write a direction as "+Z", or else as three numbers."""
    named = (word for word, axis in AXES.items() if dot(axis, direction) > 1 - SQUARE**2)
    return next(named, "") or point_text(direction, 3)


def figure(value: float, decimals: int = 4) -> str:
    """Write a number so that noise around a half rounds the same way."""
    return words.decimal(value + 1e-9, decimals)


def point_text(point: Vector, decimals: int = 1) -> str:
    """Write a point so that noise around a half rounds the same way."""
    return words.point(point, lambda part: figure(part + 1.3e-5, decimals))

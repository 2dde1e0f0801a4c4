"""Which face each face lands on when the solid is turned, mirrored or shifted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from scipy.spatial import cKDTree

from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.vectors import ZERO, mean
from partrev.model.frame import Vector

Array: TypeAlias = Any

MATCH = 1e-3  # mm. A tenth of the least offset that must break a symmetry or a pattern
NOWHERE = -1
_KINDS = ("plane", "cylinder", "cone", "sphere", "torus", "other")


class Images:
    """Finds the image of each face under a motion.

    A face is a point in a space of lengths: where it is, how it lies, and what no motion changes.
    """

    def __init__(self, graph: FaceGraph, *, outlines: bool = False) -> None:
        """With `outlines`, a flat face is known by its outline, whatever holes it has."""
        places, arrows, tensors, constants = [], [], [], []
        for face in graph.faces:
            surface, centroid, spread = face.surface, face.centroid, face.spread
            size = math.sqrt(max(sum(spread[::4]), 1e-12))
            breadth = face.area / (8 * size)
            if outlines and face.kind == "plane" and face.loops:
                edges = [graph.edges[edge] for edge in face.loops[0]]
                centroid = mean([edge.centroid for edge in edges], [edge.length for edge in edges])
                spread, size, breadth = (0.0,) * 9, sum(edge.length for edge in edges) / 8, 0.0
            places.append((centroid, centroid if face.kind in ("plane", "other") else surface.origin))
            arrows.append([part * size for part in (surface.axis if face.kind in ("plane", "cone") else ZERO)])
            tensors.append([part / size for part in spread])
            kind = 2 * _KINDS.index(face.kind) + surface.hollow
            constants.append((kind, surface.radius, surface.minor, math.radians(surface.angle) * size, breadth, size))
        self.places, self.arrows, self.constants = np.array(places), np.array(arrows), np.array(constants)
        self.tensors = np.array(tensors).reshape(-1, 3, 3)
        self.centroids = self.places[:, 0]
        self.areas = np.array([face.area for face in graph.faces])
        self._tree = cKDTree(self._keys(np.eye(3), np.zeros(3), slice(None)))

    def under(self, matrix: Array, shift: Array, faces: Sequence[int] | None = None) -> Array:
        """Find where each face lands under x → matrix · x + shift, or NOWHERE. Each may have its own shift."""
        keys = self._keys(matrix, np.asarray(shift), slice(None) if faces is None else np.asarray(faces))
        gaps, found = self._tree.query(keys, p=np.inf, distance_upper_bound=MATCH)
        return np.where(np.isfinite(gaps), found, NOWHERE)

    def about(self, matrix: Array, point: Array, faces: Sequence[int] | None = None) -> Array:
        """Find where each face lands under a motion that leaves a point in place."""
        return self.under(matrix, np.asarray(point) - matrix @ point, faces)

    def missing_from(self, other: Images, near: float) -> list[int]:
        """List its faces that the other solid does not have, in the same place and with the same outline."""
        gaps, _ = other._tree.query(self._tree.data, p=np.inf, distance_upper_bound=near)
        return [int(face) for face in np.flatnonzero(np.isinf(gaps))]

    def _keys(self, matrix: Array, shift: Array, faces: Any) -> Array:
        places = self.places[faces] @ matrix.T + shift.reshape(-1, 1, 3)
        tensors = (matrix @ self.tensors[faces] @ matrix.T)[:, *np.triu_indices(3)]
        return np.hstack([places.reshape(-1, 6), self.arrows[faces] @ matrix.T, tensors, self.constants[faces]])


def mirror(normal: Vector | Array) -> Array:
    """Give the matrix that reflects in the plane with this normal."""
    return np.eye(3) - 2 * np.outer(normal, normal)


def rotation(axis: Vector | Array, radians: float) -> Array:
    """Give the matrix that turns about an axis."""
    along = np.outer(axis, axis)
    return along + math.cos(radians) * (np.eye(3) - along) + math.sin(radians) * np.cross(np.eye(3), axis)


def classes(rows: Array, near: float = MATCH) -> list[Array]:
    """Group the positions of equal rows: sort by each column in turn, and cut wherever there is a gap."""
    labels = np.zeros(len(rows), dtype=int)
    if not len(rows):
        return []
    for column in np.asarray(rows).T:
        order = np.lexsort((column, labels))
        cuts = (np.diff(column[order]) > near) | (np.diff(labels[order]) != 0)
        labels[order] = np.concatenate([[0], np.cumsum(cuts)])
    order = np.argsort(labels, kind="stable")
    return list(np.split(order, np.flatnonzero(np.diff(labels[order])) + 1))

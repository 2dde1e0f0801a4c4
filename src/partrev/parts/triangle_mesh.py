"""A surface that a file gives as triangles, with no B-rep behind it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from partrev.geometry.facets import Array, Facets, Piece

_CREASE = math.cos(math.radians(30))  # neighbours that turn by more are drawn with an edge between them


@dataclass(frozen=True, eq=False)
class TriangleMesh:
    """Triangles to draw, grouped into faces at the creases so that they are shaded and outlined as a solid is.

    `changed(own, other)` is the format's comparison. It is given the corners of two versions' triangles, each as an
    n × 3 × 3 array, and returns a boolean for each of `own`: whether it is off the surface of `other`.
    """

    name: str  # of the feature that it belongs to
    label: str
    points: Array = field(repr=False)  # n × 3, in mm; a point may be listed several times
    triangles: Array = field(repr=False)  # m × 3 numbers of points, anticlockwise from outside
    changed: Callable[[Array, Array], Array] = field(repr=False)
    marked: Array | None = field(default=None, repr=False)  # what `changed` answered; these get faces of their own

    @property
    def corners(self) -> Array:
        """The three points of each triangle: m × 3 × 3."""
        corners: Array = self.points[self.triangles]
        return corners

    @property
    def face_names(self) -> list[list[str]]:
        """A name for each face, in the form that the faces of an imported solid have."""
        return [[f"{self.name}/face0"]] * len(self.facets.counts)

    @property
    def marked_faces(self) -> list[int]:
        """The numbers of the faces that hold the marked triangles."""
        return [] if self.marked is None else np.unique(self._face_of[self.marked]).tolist()

    @property
    def pieces(self) -> list[Piece]:
        """The mesh in the form that a tessellated body has."""
        return [Piece(self.facets, np.eye(4), range(len(self.facets.counts)))] if len(self.triangles) else []

    @cached_property
    def facets(self) -> Facets:
        """The triangles face by face, each face with its own copy of its points."""
        points, triangles = self._welded
        order = np.argsort(self._face_of, kind="stable")
        used, renumbered = np.unique((self._face_of[:, None] * len(points) + triangles)[order], return_inverse=True)
        triangles = renumbered.reshape(-1, 3).astype(np.uint32)
        return Facets(points[used % max(len(points), 1)], triangles, np.bincount(self._face_of))

    @cached_property
    def _welded(self) -> tuple[Array, Array]:
        points, numbers = np.unique(self.points, axis=0, return_inverse=True)
        return points.astype(float), numbers.ravel()[self.triangles].astype(np.int64)

    @cached_property
    def _face_of(self) -> Array:
        """For each triangle, its face: the triangles that it reaches without crossing a crease or a mark's border."""
        from scipy.sparse import coo_array, csgraph  # slow to load

        points, triangles = self._welded
        a, b, c = points[triangles].transpose(1, 0, 2)
        normals = np.cross(b - a, c - a)
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
        onward = np.roll(triangles, 1, axis=1)
        edges = (np.minimum(triangles, onward) * len(points) + np.maximum(triangles, onward)).ravel()
        order = np.argsort(edges)
        shared = np.flatnonzero(np.diff(edges[order]) == 0)
        left, right = order[shared] // 3, order[shared + 1] // 3
        smooth = (normals[left] * normals[right]).sum(axis=1) > _CREASE
        if self.marked is not None:
            smooth &= self.marked[left] == self.marked[right]
        joined = coo_array((np.ones(smooth.sum()), (left[smooth], right[smooth])), shape=(len(triangles),) * 2)
        faces: Array = csgraph.connected_components(joined, directed=False)[1].astype(np.int64)
        return faces

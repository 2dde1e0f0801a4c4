"""A surface of triangles, in a form that does not depend on the order in which a file lists them."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

TOLERANCE = 0.01  # mm by which a surface may move: more than the rounding of a text STL
MAX_TRIANGLES = 10_000_000  # in one file
AGAIN = "Export it again."


class Surface:
    """Triangles in mm. Each starts at its least corner and keeps its sense of turning, and they are sorted."""

    def __init__(self, corners: Floats) -> None:
        """Take an array of triangles × 3 corners × 3 coordinates."""
        self.points, numbers = _distinct(corners.reshape(-1, 3) + 0.0)  # the sum turns -0.0 into 0.0
        triangles = numbers.reshape(-1, 3)
        triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        turned = np.take_along_axis(triangles, (triangles.argmin(axis=1)[:, None] + np.arange(3)) % 3, axis=1)
        self.triangles = turned[np.lexsort(turned.T[::-1])]

    @cached_property
    def corners(self) -> Floats:
        """The coordinates of each triangle's three corners."""
        corners: Floats = self.points[self.triangles]
        return corners

    @cached_property
    def digest(self) -> str:
        """A fingerprint that only the very same triangles share."""
        return hashlib.sha256(self.corners.astype("<f8").tobytes()).hexdigest()[:32]

    @cached_property
    def box(self) -> Floats:
        """The least and the greatest corner of the bounding box."""
        return np.array([self.corners.min(axis=(0, 1)), self.corners.max(axis=(0, 1))])

    @cached_property
    def area(self) -> float:
        """The area, in mm²."""
        return math.fsum(np.linalg.norm(self._normals, axis=1)) / 2

    @cached_property
    def volume(self) -> float | None:
        """The enclosed volume in mm³: negative where the triangles face inwards, and None where there is a gap."""
        starts, ends, count = self.triangles.ravel(), np.roll(self.triangles, 1, axis=1).ravel(), len(self.points)
        if not np.array_equal(np.sort(starts * count + ends), np.sort(ends * count + starts)):
            return None
        return math.fsum(((self.corners[:, 0] - self.box[0]) * self._normals).ravel()) / 6

    @cached_property
    def _normals(self) -> Floats:
        return np.cross(self.corners[:, 1] - self.corners[:, 0], self.corners[:, 2] - self.corners[:, 0])

    def moments(self) -> tuple[Floats, Floats]:
        """Give the centroid of a closed surface's solid, and its inertia tensor about that for a density of 1."""
        corners = self.corners - self.box[0]  # with the origin, each triangle spans a tetrahedron
        volumes, sums = np.linalg.det(corners) / 6, corners.sum(axis=1)
        centroid = volumes @ sums / (4 * volumes.sum())
        points = np.concatenate([corners, sums[:, None]], axis=1)
        second = np.einsum("t,tki,tkj->ij", volumes, points, points) / 20 - volumes.sum() * np.outer(centroid, centroid)
        return centroid + self.box[0], np.sign(volumes.sum()) * (np.trace(second) * np.eye(3) - second)


@dataclass
class Contents:
    """What a mesh file holds."""

    objects: list[tuple[str, Floats]]  # the label of each, which may be empty, and the corners of its triangles in mm
    unread: dict[str, str]  # all else that may matter: its description → a fingerprint
    warnings: tuple[str, ...] = ()


def are_among(own: Floats, other: Floats) -> NDArray[np.bool_]:
    """Tell for each triangle whether the others have that very triangle. Both are given by their corners."""
    _, numbers = _distinct(np.concatenate([own, other]).reshape(-1, 9))
    return np.isin(numbers[: len(own)], numbers[len(own) :])


def fingerprint(corners: Floats, marks: list[bytes]) -> str:
    """Digest what is painted on triangles, such as a colour for each, whatever their order."""
    centres = np.sort(corners, axis=1)[:, 1] + 0.0
    rows = sorted(centre.astype("<f4").tobytes() + mark for centre, mark in zip(centres, marks, strict=True))
    return hashlib.sha256(b"".join(rows)).hexdigest()[:32]


def _distinct(rows: Floats) -> tuple[Floats, NDArray[np.int64]]:
    """Give the distinct rows in order, and each row's number among them. `np.unique` is several times slower."""
    order = np.lexsort(rows.T[::-1])
    ordered, is_new = rows[order], np.ones(len(rows), bool)
    is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    numbers = np.empty(len(rows), np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    return ordered[is_new], numbers

"""What a tool sees of a solid from a direction: rays from points on each face, against its triangles."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.vectors import any_square, cross, vector
from partrev.geometry.facets import Array, Piece
from partrev.machining.shadow import Shadow
from partrev.model.frame import Vector

SAMPLES = 48  # on each face: a third of them near its corners
_MISSES = 3
_EXACT, _MESHED = 1e-3, 0.06  # how far a face may lean away and still be a wall, by where its normals come from


class Sight:
    """Tells which faces of a solid are visible from a direction, by sample points on each."""

    def __init__(self, graph: FaceGraph, pieces: Sequence[Piece]) -> None:
        self.graph = graph
        whole = {member: at for at, face in enumerate(graph.faces) for member in face.members}
        corners, owners = [np.zeros((0, 3, 3))], [np.zeros(0, int)]
        for piece in pieces:
            placed = piece.points[piece.facets.triangles]
            corners.append(placed[:, ::-1] if np.linalg.det(piece.matrix[:3, :3]) < 0 else placed)
            owners.append(np.array([whole[face] for face in piece.faces])[piece.facets.face_of])
        owner = np.concatenate(owners)
        order = np.argsort(owner, kind="stable")
        self.corners: Array = np.concatenate(corners)[order]
        self._starts = np.searchsorted(owner[order], np.arange(len(graph.faces) + 1))
        self._areas = np.cross(self.corners[:, 1] - self.corners[:, 0], self.corners[:, 2] - self.corners[:, 0])
        self._seen: dict[tuple[int, Vector], Array] = {}
        self._projected = lru_cache(8)(self._project)
        self._slack = np.array([_MESHED if face.kind == "other" else _EXACT for face in graph.faces])
        sampled = [self._sample(face) for face in range(len(graph.faces))]
        on, self.normals, gaps = (np.array(column) for column in zip(*sampled, strict=True))
        self.points: Array = on + gaps[:, None, None] * self.normals  # just off the face, in the air
        self._nearer: Array = on + max(1e-3, 5e-6 * graph.size) * self.normals  # for where that air is only a chink

    @cached_property
    def unmeshed(self) -> list[int]:
        """The faces that have no triangles."""
        return [int(face) for face in np.flatnonzero(np.diff(self._starts) == 0)]

    def triangles(self, face: int) -> Array:
        """Give the corners of a face's triangles."""
        return self.corners[self._starts[face] : self._starts[face + 1]]

    def look(self, faces: Iterable[int], direction: Vector) -> None:
        """Cast the rays of many faces at once, which is much quicker than one by one, and keep the results."""
        new = [face for face in faces if (face, direction) not in self._seen]
        if new:
            facing = self._facing(new, direction)
            seen = np.zeros_like(facing)
            for points in (self.points, self._nearer):
                asked = facing & ~seen
                seen[asked] = self.free(points[new][asked], direction)
            self._seen.update(zip(((face, direction) for face in new), seen, strict=True))

    def seen(self, face: int, direction: Vector) -> Array:
        """Tell for each sample point of a face whether it is visible."""
        self.look([face], direction)
        return self._seen[face, direction]

    def enough(self, face: int, seen: Array) -> bool:
        """Tell whether so many visible points count as the whole face. A few may lie within a neighbour's mesh."""
        return SAMPLES - int(seen.sum()) <= (1 if self.graph.faces[face].kind == "plane" else _MISSES)

    def sees(self, face: int, direction: Vector) -> bool:
        """Tell whether the whole of a face is visible."""
        return self.enough(face, self.seen(face, direction))

    def sees_all(self, faces: Sequence[int], direction: Vector) -> bool:
        """Tell whether each of these faces is wholly visible."""
        if (SAMPLES - self._facing(faces, direction).sum(axis=1) > _MISSES).any():  # which takes no rays
            return False
        self.look(faces, direction)
        return all(self.sees(face, direction) for face in faces)

    def _facing(self, faces: Sequence[int], direction: Vector) -> Array:
        own = list(faces)
        facing: Array = self.normals[own] @ np.array(direction) >= -self._slack[own, None]
        return facing

    def free(self, points: Array, direction: Vector) -> Array:
        """Tell for each point whether a ray from it stays in the air. Any other must leave by a facing triangle."""
        if not len(points):
            return np.ones(0, bool)
        shadow = self._projected(direction)
        return ~shadow.covers(points @ shadow.basis)

    def _project(self, direction: Vector) -> Shadow:
        x = any_square(direction)
        basis = np.array([x, cross(direction, x), direction]).T
        return Shadow(basis, self.corners[self._areas @ basis[:, 2] > 1e-5 * self._doubled])

    def point_on(self, face: int) -> Vector:
        """Give a point on a face: the middle of its largest triangle."""
        own = slice(self._starts[face], self._starts[face + 1])
        if own.start == own.stop:
            return self.graph.faces[face].centroid
        return vector(self.corners[own][self._doubled[own].argmax()].mean(axis=0))

    def distance(self, face: int, point: Vector) -> float:
        """Measure from a point to the nearest of a face's triangles."""
        a = self.triangles(face) - np.array(point)
        if not len(a):
            return float("inf")
        b = np.roll(a, -1, axis=1)
        step = b - a
        share = np.clip(-(a * step).sum(2) / np.maximum((step * step).sum(2), 1e-30), 0, 1)
        to_edges = np.linalg.norm(a + share[..., None] * step, axis=2).min()
        normal = _unit(np.cross(step[:, 0], step[:, 1]))
        above = ((np.cross(a, b) * normal[:, None]).sum(2) > 0).all(axis=1)
        return float(np.abs((a[:, 0] * normal).sum(1))[above].min(initial=to_edges))

    @cached_property
    def _doubled(self) -> Array:
        doubled: Array = np.linalg.norm(self._areas, axis=1)
        return doubled

    def _sample(self, number: int) -> tuple[Array, Array, float]:
        """Points on a face, its normals there, and how far off it a ray starts."""
        face, own = self.graph.faces[number], slice(self._starts[number], self._starts[number + 1])
        surface, corners, areas = face.surface, self.corners[own], self._doubled[own]
        if not len(corners):  # only the way it faces is known, so its points go where nothing hides them
            rim = [point for edge in self.graph.edges_of(number) for point in edge.points] or [face.centroid]
            normals = np.array([surface.normal(rim[int(share * len(rim))]) for share in _SHARES])
            outside = np.array(face.centroid) + 10 * self.graph.size * (normals + 0.1)
            return outside, np.zeros_like(normals) if face.kind == "other" else normals, 0
        picked = np.searchsorted(np.cumsum(areas), _SHARES * areas.sum()).clip(0, len(areas) - 1)
        points = np.einsum("nk,nkd->nd", _WEIGHTS, corners[picked])
        if face.kind == "plane":
            normals, gap = np.tile(surface.axis, (SAMPLES, 1)), max(2e-3, 2e-5 * self.graph.size)
        elif face.kind == "other":
            normals, gap = _unit(self._areas[own][picked]), self.graph.size / 1000
            normals = _unit(normals - np.outer(normals @ np.array(surface.axis), surface.axis))  # of an extrusion
        else:  # farther off than a chord of the mesh is from its arc
            normals = np.array([surface.normal(vector(point)) for point in points.tolist()])
            radius = surface.minor or surface.radius or face.area**0.5 / 2
            gap = max(2e-3, min(self.graph.size / 1000, 0.02 * radius))
        return points, normals, gap


def _spread() -> tuple[Array, Array]:
    """For each sample: its place in the face's area, and its weights on the corners of the triangle there."""
    count = np.arange(SAMPLES)
    root, turn = np.sqrt((count * 0.7548776662 + 0.5) % 1), (count * 0.5698402910 + 0.5) % 1
    weights = np.stack([1 - root, root * (1 - turn), root * turn], axis=1)
    weights[::3] = np.eye(3)[count[: SAMPLES // 3] % 3]
    return (count + 0.5) / SAMPLES, 0.91 * weights + 0.03


_SHARES, _WEIGHTS = _spread()


def _unit(vectors: Array) -> Array:
    units: Array = vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-30)
    return units

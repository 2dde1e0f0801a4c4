"""Bodies as triangles to draw, face by face. Plain data, so that drawing needs no kernel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from partrev.base.cache import Cache, Entry, digest, digest_bytes, engine_version
from partrev.geometry.results import Body
from partrev.geometry.worker.calls import call
from partrev.geometry.worker.messages import DEFAULT_TIMEOUT
from partrev.model.frame import Frame

Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Facets:
    """A solid's triangles, anticlockwise from outside. Faces share no corners, so each has its own normals."""

    points: Array  # n × 3, in mm
    triangles: Array  # m × 3, face after face
    counts: Array  # of each face's triangles; 0 where the kernel could not mesh it

    @classmethod
    def unpack(cls, points: bytes, triangles: bytes, counts: bytes) -> Facets:
        rows = np.frombuffer(points, "<f4").reshape(-1, 3), np.frombuffer(triangles, "<u4").reshape(-1, 3)
        return cls(*rows, np.frombuffer(counts, "<u4"))

    def pack(self) -> list[bytes]:
        """Give the three arrays as bytes, for `unpack`."""
        kinds = ((self.points, "<f4"), (self.triangles, "<u4"), (self.counts, "<u4"))
        return [array.astype(kind).tobytes() for array, kind in kinds]

    @cached_property
    def key(self) -> str:
        return digest_bytes(b"".join(self.pack()))

    @cached_property
    def face_of(self) -> Array:
        """The face of each triangle."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @cached_property
    def normals(self) -> Array:
        """The unit normal at each point."""
        a, b, c = self.points[self.triangles].astype(float).transpose(1, 0, 2)
        sums = np.zeros((len(self.points), 3))
        np.add.at(sums, self.triangles.ravel(), np.repeat(np.cross(b - a, c - a), 3, axis=0))
        unit: Array = sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-30)
        return unit


@dataclass(frozen=True, eq=False)
class Piece:
    """One solid of a body, in its place. Copies of a solid share their facets."""

    facets: Facets
    matrix: Array  # 4 × 4
    faces: Sequence[int]  # the body's number for each face of the facets

    def placed(self, matrix: Array) -> Piece:
        return Piece(self.facets, matrix @ self.matrix, self.faces)

    @property
    def points(self) -> Array:
        placed: Array = self.facets.points @ self.matrix[:3, :3].T + self.matrix[:3, 3]
        return placed


def matrix_of(frame: Frame) -> Array:
    """Give a frame as a 4 × 4 matrix."""
    matrix = np.eye(4)
    matrix[:3] = np.array([*map(frame.turn, np.eye(3).tolist()), frame.position]).T
    return matrix


def pieces_of(
    bodies: Sequence[Body], cache: Cache | None = None, timeout: float = DEFAULT_TIMEOUT
) -> list[list[Piece]]:
    """Mesh each body's solids in the worker, or take them from the cache. Raises BuildError if the kernel fails."""
    cache = cache or Cache()
    keys = [digest(engine_version(), "facets", digest_bytes(body.data)) for body in bodies]
    entries = {key: entry for key in set(keys) if (entry := cache.get(key))}
    missing = {key: body for key, body in zip(keys, bodies, strict=True) if key not in entries}
    if missing:
        made = call("partrev.geometry.tessellation:tessellate", list(missing.values()), timeout=timeout)
        for key, entry in zip(missing, made, strict=True):
            entries[key] = entry
            cache.put(key, entry)
        cache.keep_within_limit()
    shared: dict[str, Facets] = {}
    pieces = {key: _pieces(entry, shared) for key, entry in entries.items()}
    return [pieces[key] for key in keys]


def _pieces(entry: Entry, shared: dict[str, Facets]) -> list[Piece]:
    found = [Facets.unpack(*entry.blobs[at : at + 3]) for at in range(0, len(entry.blobs), 3)]
    found = [shared.setdefault(facets.key, facets) for facets in found]
    return [Piece(found[number], np.array(matrix), faces) for number, matrix, faces in entry.header]

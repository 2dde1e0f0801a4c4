"""The triangles of some figures, numbered through. Copies of a solid are placed a few at a time, and never all held."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from partrev.geometry.facets import Array, Piece
from partrev.reports.palette import PLAIN, Paint
from partrev.reports.pictures.raster import batches


@dataclass(frozen=True)
class Figure:
    """One body, and the paint of its faces by their numbers."""

    pieces: Sequence[Piece]
    paints: Mapping[int, Paint] = field(default_factory=dict)
    plain: Paint = field(default=Paint(PLAIN))  # for the other faces


class TriangleList:
    """The triangles of some figures. They and their faces are numbered through all of those."""

    def __init__(self, figures: Sequence[Figure]) -> None:
        self.paints: list[Paint] = []
        self.painted: list[int] = []
        self._pieces = [piece for figure in figures for piece in figure.pieces]
        for figure in figures:
            for piece in figure.pieces:
                self.painted += [n for n, face in enumerate(piece.faces, len(self.paints)) if face in figure.paints]
                self.paints += [figure.paints.get(face, figure.plain) for face in piece.faces]
        self._starts = np.cumsum([0, *(len(piece.facets.triangles) for piece in self._pieces)])  # of each piece
        counts = np.concatenate([[0], *(piece.facets.counts for piece in self._pieces)])
        self._face_starts = np.cumsum(counts, dtype=np.int64)

    def __len__(self) -> int:
        return int(self._starts[-1])

    def labelled(self) -> dict[Paint, list[int]]:
        """Group the numbers of the faces by their paint, for the paints that have a label."""
        faces: dict[Paint, list[int]] = {}
        for face, paint in enumerate(self.paints):
            if paint.label:
                faces.setdefault(paint, []).append(face)
        return faces

    def faces_of(self, triangles: Array) -> Array:
        """Give the face of each of these triangles."""
        faces: Array = np.searchsorted(self._face_starts, triangles, side="right") - 1
        return faces

    def triangles_of(self, face: int) -> Array:
        """Give the numbers of a face's triangles."""
        return np.arange(self._face_starts[face], self._face_starts[face + 1])

    def ends(self, axes: Array) -> list[Array]:
        """Give each piece's least and greatest coordinates along these axes, which are columns."""
        known: dict[tuple[int, bytes], Array] = {}
        ends: list[Array] = []
        for piece in (piece for piece in self._pieces if len(piece.facets.points)):
            turn = axes.T @ piece.matrix[:3, :3]
            if (key := (id(piece.facets), turn.tobytes())) not in known:
                turned = turn @ piece.facets.points.T
                known[key] = np.array([turned.min(axis=1), turned.max(axis=1)])
            ends.extend(known[key] + piece.matrix[:3, 3] @ axes)
        return ends

    def batches(self, view: Array) -> Iterator[tuple[Array, Array, int]]:
        """Yield points as a 3 × 4 matrix maps them, the triangles between them, and the number of the first."""
        for batch in filter(len, batches(np.diff(self._starts))):
            points, triangles, count = [], [], 0
            for piece in (self._pieces[at] for at in batch):
                matrix = view @ piece.matrix
                points.append((piece.facets.points @ matrix[:, :3].T + matrix[:, 3]).astype(np.float32))
                triangles.append(piece.facets.triangles + np.uint32(count))
                count += len(points[-1])
            yield np.concatenate(points), np.concatenate(triangles), int(self._starts[batch[0]])

    def corners(self, triangles: Array) -> tuple[Array, Array]:
        """Give the three points of each of these triangles, whose numbers are in order, and the normals there."""
        points, normals = np.zeros((2, len(triangles), 3, 3), np.float32)
        ends = np.searchsorted(triangles, self._starts)
        for at in np.flatnonzero(np.diff(ends)):
            piece, own = self._pieces[at], slice(ends[at], ends[at + 1])
            numbers, turn = piece.facets.triangles[triangles[own] - self._starts[at]], piece.matrix[:3, :3]
            points[own] = piece.facets.points[numbers] @ turn.T + piece.matrix[:3, 3]
            normals[own] = piece.facets.normals[numbers] @ turn.T / np.linalg.norm(turn, axis=1)
        return points, normals

"""Figures as one camera sees them: for each pixel its face and its light."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from partrev.geometry.facets import Array
from partrev.reports.palette import Paint
from partrev.reports.pictures.raster import DepthBuffer, planes, runs
from partrev.reports.pictures.triangles import TriangleList

# Where the camera may stand, with Z up. The first is FreeCAD's usual corner.
CORNERS = [(x, y, z) for z in (0.85, -0.85) for x, y in ((0.8, -1.1), (-0.8, -1.1), (0.8, 1.1), (-0.8, 1.1))]
_LIGHT = np.array([-0.3, -0.7, -0.65])  # towards it, as the camera sees: x right, y down, z away
_LEAST_ZOOM, _MOST_ZOOM = 1.8, 40
_TRIAL = 160  # pixels a side, when choosing a corner


@dataclass(frozen=True)
class Shot:
    """What a camera sees of some triangles, pixel by pixel."""

    faces: Array  # rows of face numbers, with -1 for none
    light: Array  # from 0 to 1
    paints: Sequence[Paint]


class Camera:
    """An orthographic camera that is fitted to several lists of triangles at once."""

    def __init__(self, meshes: Sequence[TriangleList], corner: Sequence[float], size: tuple[int, int]) -> None:
        away = -np.array(corner) / np.linalg.norm(corner)
        right = np.cross(away, (0, 0, 1)) / np.hypot(away[0], away[1])
        self.size = size
        self._turn = np.stack([right, np.cross(away, right), away], axis=1)
        ends = [end for mesh in meshes for end in mesh.ends(self._turn)] or [np.zeros(3)]
        low, high = np.min(ends, 0), np.max(ends, 0)
        self._scale = 0.9 * min(np.array(size) / np.maximum(high - low, 1e-9)[:2])
        self._shift = np.array([*size, 0]) / 2 - (low + high) / 2 * self._scale
        self._front, self._depth = low[2], high[2] - low[2]

    def project(self, points: Array) -> Array:
        """Turn points into (x, y, depth), in pixels."""
        pixels: Array = points @ self._turn * self._scale + self._shift
        return pixels

    def nearest(self, mesh: TriangleList) -> Array:
        """Find the nearest triangle at each pixel, or -1 for none."""
        buffer = DepthBuffer(*self.size, self._front * self._scale + self._shift[2], self._depth * self._scale)
        for batch in mesh.batches(np.column_stack([self._turn.T * self._scale, self._shift])):
            buffer.draw(*batch)
        return buffer.triangles()

    def close_up(self, meshes: Sequence[TriangleList]) -> Camera | None:
        """Give a camera that is zoomed in on the first labelled change. None where that is large enough to see."""
        first = next((paint for mesh in meshes for paint in mesh.labelled()), None)
        faces = [mesh.labelled().get(first, []) if first else [] for mesh in meshes]
        seen = [
            self.project(m.corners(m.triangles_of(face))[0].reshape(-1, 3))
            for m, some in zip(meshes, faces, strict=True)
            for face in some
        ]
        if not (boxes := [(points.min(axis=0), points.max(axis=0)) for points in seen if len(points)]):
            return None
        # Alike changes may lie all over the part, so only those near the first one count.
        reach = 2 * np.linalg.norm((boxes[0][1] - boxes[0][0])[:2]) + 0.05 * max(self.size)
        near = [box for box in boxes if np.linalg.norm((box[0] - boxes[0][0])[:2]) < reach]
        low, high = np.min([box[0] for box in near], axis=0), np.max([box[1] for box in near], axis=0)
        zoom = min(_MOST_ZOOM, 0.5 * float(min(np.array(self.size) / np.maximum(high - low, 1e-9)[:2])))
        if zoom < _LEAST_ZOOM:
            return None
        closer = copy(self)
        closer._scale = self._scale * zoom
        closer._shift = (self._shift - (low + high) / 2) * zoom + np.array([*self.size, 0]) / 2
        return closer

    def shoot(self, mesh: TriangleList) -> Shot:
        """Find the face and the light at each pixel."""
        numbers = self.nearest(mesh)
        y, x = np.nonzero(numbers >= 0)
        seen, which = np.unique(numbers[y, x], return_inverse=True)
        shades = np.concatenate([np.zeros((0, 3)), *(self._shades(mesh, seen[run]) for run in runs(len(seen)))])
        a, b, c = shades[which].T
        faces, light = np.full(numbers.shape, -1, np.int32), np.ones(numbers.shape, np.float32)
        faces[y, x] = mesh.faces_of(seen)[which]
        light[y, x] = np.clip(a * (x + 0.5) + b * (y + 0.5) + c, 0.5, 1)
        return Shot(faces, light, mesh.paints)

    def _shades(self, mesh: TriangleList, triangles: Array) -> Array:
        """The light on each triangle, as a plane over the picture."""
        points, normals = mesh.corners(triangles)
        normals = normals @ self._turn
        normals *= np.where(normals[:, :, 2].sum(axis=1) > 0, -1, 1)[:, None, None]  # an open shell shows its back
        return planes(self.project(points), 0.8 + 0.26 * (normals @ _LIGHT))


def best_corner(meshes: Sequence[TriangleList]) -> Sequence[float]:
    """Choose the corner that best shows the labelled faces; else the painted ones; else the most faces."""
    groups = [list(mesh.labelled().values()) for mesh in meshes]
    groups = groups if any(groups) else [[mesh.painted] if mesh.painted else [] for mesh in meshes]

    def merit(corner: Sequence[float]) -> float:
        camera, total = Camera(meshes, corner, (_TRIAL, _TRIAL)), 0.0
        for mesh, wanted in zip(meshes, groups, strict=True):
            numbers = camera.nearest(mesh)
            pixels = np.bincount(mesh.faces_of(numbers[numbers >= 0]), minlength=len(mesh.paints))
            total += (np.array([pixels[faces].sum() for faces in wanted] if any(groups) else pixels) ** 0.3).sum()
        return total * (1.3 if corner == CORNERS[0] else 1.15 if corner[2] > 0 else 1)  # the usual one, if it will do

    corners = CORNERS if any(groups) else CORNERS[:4]
    heavy = sum(map(len, meshes)) > 400_000
    return corners[0] if heavy else max(corners, key=merit)

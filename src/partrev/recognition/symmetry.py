"""The mirror planes and axes of a whole solid.

Every symmetry keeps the centroid, and is fixed by where it sends two other points. So two rare kinds of face are
chosen, and each place that they could go to is tried, unless the symmetries found so far already lead there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from partrev.base.groups import linked
from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.vectors import forward, parallel, unit, vector
from partrev.model.frame import Vector
from partrev.recognition.congruence import MATCH, NOWHERE, Array, Images, classes, mirror
from partrev.recognition.nearby import clusters


@dataclass(frozen=True)
class Plane:
    """A mirror plane."""

    point: Vector
    normal: Vector
    faces: tuple[int, ...] = ()  # those that a local symmetry covers


@dataclass(frozen=True)
class Axis:
    """An axis of rotational symmetry."""

    point: Vector
    direction: Vector
    order: int | None  # None where any turn will do; every plane through it is then a mirror, and is not listed
    faces: tuple[int, ...] = ()


@dataclass(frozen=True)
class Symmetry:
    """The mirror planes and axes of a solid, or of a part of it."""

    planes: tuple[Plane, ...] = ()
    axes: tuple[Axis, ...] = ()
    spherical: bool = False  # every line through the one listed axis's point is an axis


def find_symmetry(graph: FaceGraph, images: Images) -> Symmetry:
    """Find every mirror plane and axis of a whole solid."""
    center = np.average(images.centroids, axis=0, weights=images.areas + 1e-12)
    point, surfaces = vector(center), [face.surface for face in graph.faces]
    axis = forward(next((surface.axis for surface in surfaces if any(surface.axis)), _longest(images, center)))
    if all(_is_round(graph, at, point, axis) for at in range(len(surfaces))):
        planes = (Plane(point, axis),) if _holds(graph, images, mirror(axis), center) else ()
        ball = not graph.edges and all(s.kind == "sphere" and math.dist(s.origin, point) < MATCH for s in surfaces)
        return Symmetry(planes, (Axis(point, axis, None),), ball)
    normals, turns = [], []
    for matrix in _group(graph, images, center):
        cosine = (np.trace(matrix) - np.linalg.det(matrix)) / 2
        if np.linalg.det(matrix) < 0:
            if np.abs(matrix - matrix.T).max() < 1e-4 and cosine > 0:
                normals.append(_along(np.eye(3) - matrix))
        elif np.abs(matrix - np.eye(3)).max() > 1e-5:
            skew = (matrix[2, 1] - matrix[1, 2], matrix[0, 2] - matrix[2, 0], matrix[1, 0] - matrix[0, 1])
            turns.append(
                forward(unit(vector(skew))) if cosine > 0 else _along(matrix + matrix.T - 2 * cosine * np.eye(3))
            )
    axes = [Axis(point, turns[group[-1]], len(group) + 1) for group in clusters(turns, 1e-4)]
    return Symmetry(
        tuple(Plane(point, normal) for normal in sorted(normals, key=_rounded)),
        tuple(sorted(axes, key=lambda axis: (-(axis.order or 0), _rounded(axis.direction)))),
    )


def _rounded(direction: Vector) -> list[float]:
    return [-round(abs(part), 6) for part in direction]


def _along(projection: Array) -> Vector:
    """The one direction that a matrix of rank one has."""
    return forward(unit(vector(projection[np.argmax(np.diag(projection))])))


def _longest(images: Images, center: Array) -> Vector:
    """Give the way to the farthest face; where all share a middle, the way that the first spreads unlike the rest."""
    arms = images.places[:, 1] - center
    arm = arms[np.argmax(np.linalg.norm(arms, axis=1))]
    if np.linalg.norm(arm) > MATCH:
        return unit(vector(arm))
    (least, middle, most), ways = np.linalg.eigh(images.tensors[0])
    return vector(ways[:, 0 if middle - least > most - middle else 2]) if most - least > MATCH else (0.0, 0.0, 1.0)


def _is_round(graph: FaceGraph, at: int, point: Vector, axis: Vector) -> bool:
    """Tell whether a face is turned about an axis. For an open shell or a spline, its edges must tell."""

    def on_axis(place: Vector) -> bool:
        return bool(np.linalg.norm(np.cross(np.subtract(place, point), axis)) < MATCH)

    face = graph.faces[at]
    if not (on_axis(face.centroid) if face.surface.turned else face.surface.on_axis(point, axis, MATCH)):
        return False
    rims = (edge for edge in graph.edges_of(at) if edge.convexity == "open" or face.surface.turned)
    return all(edge.radius and on_axis(edge.center) and parallel(edge.axis, axis, 1e-5) for edge in rims)


def _holds(graph: FaceGraph, images: Images, matrix: Array, center: Array) -> bool:
    if NOWHERE in images.about(matrix, center, range(0, len(graph.faces), 1 + len(graph.faces) // 32)):
        return False
    found = images.about(matrix, center).tolist()
    if NOWHERE in found:
        return False
    return all(found[b] in graph.neighbours[found[a]] for a, b in (edge.faces for edge in graph.edges) if b >= 0)


def _group(graph: FaceGraph, images: Images, center: Array) -> list[Array]:
    """Every symmetry, as a matrix."""
    marks = _marks(images, center)
    first = next(iter(marks), None)
    if first is None:
        return []
    way = first[0] / np.linalg.norm(first[0])
    aside = [(points, np.linalg.norm(np.cross(points, way), axis=1)) for points in marks]
    farthest = max(offsets.max() for _, offsets in aside)
    if farthest < 10 * MATCH:
        return [mirror(way)] if _holds(graph, images, mirror(way), center) else []
    second, offsets = next(each for each in aside if each[1].max() > farthest / 4)
    start = int(np.argmax(offsets))
    back = _frame(first[0], second[start], 1).T
    trees = cKDTree(first), cKDTree(second)

    moves: list[tuple[Array, Array, int]] = []  # where each symmetry found sends the marks, and its hand
    orbit = list(range(len(first)))
    tried: set[int] = set()  # orbits
    for a in np.argsort(np.linalg.norm(first - first[0], axis=1)).tolist():
        if orbit[a] in tried:
            continue
        tried.add(orbit[a])
        gaps = np.linalg.norm(second - first[a], axis=1) - np.linalg.norm(second[start] - first[0])
        for b, hand in ((b, hand) for b in np.flatnonzero(np.abs(gaps) < 2 * MATCH) for hand in (1, -1)):
            matrix = _frame(first[a], second[b], hand) @ back
            if _holds(graph, images, matrix, center):
                moves.append((trees[0].query(first @ matrix.T)[1], trees[1].query(second @ matrix.T)[1], hand))
                pairs = (pair for move in moves for pair in enumerate(move[0].tolist()))
                for group in linked(range(len(first)), pairs):
                    for member in group:
                        orbit[member] = group[0]
                tried = {orbit[each] for each in tried}
                if a:
                    break
    return [_frame(first[a], second[b], hand) @ back for a, b, hand in _products(moves, start)]


def _products(moves: list[tuple[Array, Array, int]], start: int) -> Iterator[tuple[int, int, int]]:
    waiting = [(0, start, 1)]
    seen = set(waiting)
    while waiting:
        a, b, hand = waiting.pop()
        yield a, b, hand
        fresh = {(int(first[a]), int(second[b]), hand * flip) for first, second, flip in moves} - seen
        seen |= fresh
        waiting += sorted(fresh)


def _marks(images: Images, center: Array) -> list[Array]:
    """Sets of points about the centre that any symmetry keeps. Small sets first, of those far enough out to aim by."""
    arms = images.centroids - center
    reach = np.linalg.norm(arms, axis=1)
    groups = classes(np.column_stack([images.constants, reach]), 3 * MATCH)
    sets = [arms[group] for group in groups if reach[group[0]] > 10 * MATCH]
    if not sets or np.linalg.matrix_rank(np.vstack(sets), 10 * MATCH) < 2:
        # All in one line, as an elliptic rod's are: the faces' own axes must tell.
        sizes, ways = np.linalg.eigh(images.tensors)
        for group, at in ((group, at) for group in groups for at in (0, 2)):
            if abs(sizes[group[0], at] - sizes[group[0], 1]) > 10 * MATCH:
                ends = np.vstack([ways[group, :, at], -ways[group, :, at]])
                sets.append(ends[[same[0] for same in classes(ends, 1e-4)]] * images.constants[:, -1].max())
    far = max((np.linalg.norm(points[0]) for points in sets), default=0)
    return sorted(
        sets, key=lambda points: (np.linalg.norm(points[0]) < far / 8, len(points), -np.linalg.norm(points[0]))
    )


def _frame(a: Array, b: Array, hand: int) -> Array:
    x = a / np.linalg.norm(a)
    y = b - (b @ x) * x
    y /= np.linalg.norm(y) or 1
    return np.column_stack([x, y, hand * np.cross(x, y)])

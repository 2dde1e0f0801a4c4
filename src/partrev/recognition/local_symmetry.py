"""Planes and axes that hold for a part of a solid, with the faces that they cover."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from partrev.base.groups import linked
from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.vectors import across, cross, dot, forward, parallel, sub, unit, vector
from partrev.model.frame import Vector
from partrev.recognition.congruence import MATCH, NOWHERE, Images, classes, mirror
from partrev.recognition.features import NamedFeature
from partrev.recognition.nearby import clusters
from partrev.recognition.patterns import Pattern
from partrev.recognition.symmetry import Axis, Plane, Symmetry

# Nearly every face is symmetric by itself, so only the widest symmetries are worth trying and telling.
_PROPOSERS, _TRIED, _TOLD, _LEAST_FACES = 150, 40, 8, 5


def find_local_symmetry(
    graph: FaceGraph, whole: Symmetry, features: Sequence[NamedFeature], patterns: Sequence[Pattern]
) -> Symmetry:
    """Find the widest planes and axes that hold for only a part of a solid."""
    if any(axis.order is None for axis in whole.axes):
        return Symmetry()
    return Symmetry(_planes(graph, whole), _axes(graph, whole, features, patterns))


def _planes(graph: FaceGraph, whole: Symmetry) -> tuple[Plane, ...]:
    images = Images(graph, outlines=True)
    middle = vector(images.centroids.mean(axis=0))

    def key(point: Vector, normal: Vector) -> tuple[float, ...]:
        return (*(part * graph.size for part in normal), dot(sub(point, middle), normal))

    known = [(plane.point, plane.normal) for plane in whole.planes]
    proposed = known + [(point, forward(normal)) for point, normal in _proposals(graph, images)]
    groups = [group for group in clusters([key(*each) for each in proposed], 2 * MATCH) if group[0] >= len(known)]
    found = []
    for group in sorted(groups, key=len, reverse=True)[:_TRIED]:
        point, normal = proposed[group[0]]
        landing = images.about(mirror(normal), np.array(point)).tolist()
        covered = [face for face, image in enumerate(landing) if image != NOWHERE and landing[image] == face]
        inside = set(covered)
        pairs = [(face, other) for face in covered for other in graph.neighbours[face] if other in inside]
        patches = linked(covered, pairs + [(face, landing[face]) for face in covered])
        faces = max(patches, key=len, default=[])
        if len(faces) >= _LEAST_FACES and any(landing[face] != face for face in faces):
            found.append(Plane(point, normal, tuple(faces)))
    return tuple(sorted(found, key=lambda plane: -len(plane.faces))[:_TOLD])


def _proposals(graph: FaceGraph, images: Images) -> Iterator[tuple[Vector, Vector]]:
    """Midway between like faces, and across the middle of a flat face along its edges."""
    largest = np.argsort(-images.areas.round(4), kind="stable")[:_PROPOSERS]
    for group in classes(images.constants[largest]):
        for a, b in combinations(images.centroids[largest[group[:16]]], 2):
            if np.linalg.norm(a - b) > 10 * MATCH:
                yield vector((a + b) / 2), unit(vector(a - b))
    for face in largest.tolist():
        if graph.faces[face].kind == "plane" and graph.faces[face].loops:
            lines = [graph.edges[at] for at in graph.faces[face].loops[0] if graph.edges[at].kind == "line"]
            if lines:
                run = max(lines, key=lambda edge: edge.length).axis
                for normal in (run, cross(run, graph.faces[face].surface.axis)):
                    yield vector(images.centroids[face]), normal


def _axes(
    graph: FaceGraph, whole: Symmetry, features: Sequence[NamedFeature], patterns: Sequence[Pattern]
) -> tuple[Axis, ...]:
    """Full rings of a pattern, and turned regions that are more than one hole or boss."""
    found = [
        Axis(pattern.origin, pattern.directions[0], pattern.count, pattern.faces)
        for pattern in patterns
        if pattern.is_ring and not any(_is_that(axis, pattern) for axis in whole.axes)
    ]
    owner = {face: at for at, feature in enumerate(features) for face in feature.faces}
    rings = (edge for edge in graph.edges if edge.kind == "circle" and edge.closed and edge.faces[1] >= 0)
    turned: list[tuple[Vector, Vector, tuple[int, int]]] = [(e.center, forward(e.axis), e.faces) for e in rings]
    lines = [(*across(sub(center, turned[0][0]), way), *(20 * part for part in way)) for center, way, _ in turned]
    edge_counts = [len(face.edges) for face in graph.faces]
    for group in clusters(lines, MATCH):
        point, way, _ = turned[group[0]]
        beside = Counter(face for at in group for face in turned[at][2])
        faces = sorted(face for face, count in beside.items() if count == edge_counts[face])
        if len(faces) >= 3 and len({owner.get(face, -1 - face) for face in faces}) > 1:
            found.append(Axis(point, way, None, tuple(faces)))
    return tuple(sorted(found, key=lambda axis: -len(axis.faces))[:_TOLD])


def _is_that(axis: Axis, ring: Pattern) -> bool:
    offset = across(sub(ring.origin, axis.point), axis.direction)
    in_line = parallel(axis.direction, ring.directions[0], 1e-4) and dot(offset, offset) < 4 * MATCH**2
    return in_line and axis.order == ring.count

"""The flat faces of a closed mesh."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from partrev.geometry.facets import Array


class FlatPatch(NamedTuple):
    """Triangles that lie in one plane, with their outlines."""

    triangles: list[int]
    loops: list[list[int]]  # of points, with the face on their left
    origin: Array
    normal: Array


def skins_of(points: Array, triangles: Array, tolerance: float) -> list[Array]:
    """The triangles of the outside, and then those of each cavity that is more than a crack."""
    leaders = list(range(len(points)))

    def leader(corner: int) -> int:
        while leaders[corner] != corner:
            leaders[corner] = corner = leaders[leaders[corner]]
        return corner

    for first, second, third in triangles.tolist():
        leaders[leader(second)] = leaders[leader(third)] = leader(first)
    members = defaultdict(list)
    for at, corner in enumerate(triangles[:, 0].tolist()):
        members[leader(corner)].append(at)
    skins = []
    for skin in map(np.array, members.values()):
        a, b, c = (points[triangles[skin]] - points[triangles[skin[0], 0]]).transpose(1, 0, 2)
        spans = np.cross(b - a, c - a)
        if abs(volume := float((a * spans).sum()) / 6) > tolerance * np.linalg.norm(spans, axis=1).sum() / 2:
            skins.append((volume, skin))
    return [skin for _, skin in sorted(skins, key=lambda pair: -pair[0])]


def patches_of(points: Array, triangles: Array, tolerance: float) -> Iterator[FlatPatch]:
    """Gather triangles into flat patches. Each grows from the largest one left, whose plane is the surest."""
    a, b, c = points[triangles].transpose(1, 0, 2)
    spans = np.cross(b - a, c - a)
    sizes = np.linalg.norm(spans, axis=1)
    normals = np.where(sizes[:, None] > 0, spans / np.maximum(sizes, 1e-300)[:, None], [0, 0, 1])
    is_sliver = (sizes <= tolerance * np.linalg.norm([b - a, c - b, a - c], axis=2).max(axis=0)).tolist()
    rows, corners, ways = triangles.tolist(), points[triangles].tolist(), normals.tolist()
    owners = {(row[n - 1], row[n]): at for at, row in enumerate(rows) for n in range(3)}
    patch_of = [-1] * len(rows)
    for seed in np.argsort(-sizes, kind="stable").tolist():
        if patch_of[seed] >= 0:
            continue
        (i, j, k), height = ways[seed], float(normals[seed] @ a[seed])
        members, border = [seed], []
        patch_of[seed] = seed
        for at in members:
            for n in range(3):
                other = owners[rows[at][n], rows[at][n - 1]]
                u, v, w = ways[other]
                may_join = patch_of[other] < 0 and (is_sliver[other] or i * u + j * v + k * w > 0)
                if may_join and all(abs(i * x + j * y + k * z - height) <= tolerance for x, y, z in corners[other]):
                    patch_of[other] = seed
                    members.append(other)
                if patch_of[other] != seed:
                    border.append((rows[at][n - 1], rows[at][n]))
        border = [(start, end) for start, end in border if patch_of[owners[end, start]] != seed]
        yield FlatPatch(members, _loops(border), a[seed], normals[seed])


def _loops(edges: list[tuple[int, int]]) -> list[list[int]]:
    """Where an outline touches itself, it is cut in two."""
    onward = defaultdict(list)
    for start, end in edges:
        onward[start].append(end)
    loops = []
    for first, _ in edges:
        path, places = [first], {first: 0}
        while onward[path[-1]]:
            corner = onward[path[-1]].pop()
            if corner in places:
                loops.append(path[places[corner] :])
                for passed in loops[-1][1:]:
                    del places[passed]
                del path[places[corner] + 1 :]
            else:
                places[corner] = len(path)
                path.append(corner)
    return loops

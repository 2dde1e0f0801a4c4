"""The distance from points to a surface of triangles, by a tree of bounding boxes."""

import numpy as np
from scipy.spatial import KDTree

from partrev.formats.mesh.surface import Floats

_BATCH = 2000  # points that go down the tree together
_FEW = 8  # the same for points far from the surface, which may be as near to every triangle


class BoxTree:
    """A balanced tree over triangles. Node n of one level holds the nodes 2n and 2n + 1 of the next."""

    def __init__(self, corners: Floats) -> None:
        depth = (len(corners) - 1).bit_length()
        self._corners = corners[np.arange(1 << depth) * len(corners) >> depth]  # repeats fill the last level
        centres, order = self._corners.mean(axis=1), np.arange(1 << depth)
        for level in range(depth):
            groups = centres[order].reshape(1 << level, -1, 3)
            along_widest = groups[np.arange(len(groups)), :, np.ptp(groups, axis=1).argmax(axis=1)]
            halves = along_widest.argpartition(along_widest.shape[1] // 2, axis=1)
            order = np.take_along_axis(order.reshape(len(groups), -1), halves, axis=1).ravel()
        self._corners, self._centres = self._corners[order], KDTree(centres[order])
        self._levels = [(self._corners.min(axis=1), self._corners.max(axis=1))]
        for _ in range(depth):
            low, high = self._levels[0]
            self._levels.insert(0, (np.minimum(low[::2], low[1::2]), np.maximum(high[::2], high[1::2])))

    def beyond(self, points: Floats, reach: float) -> Floats:
        """Give 0 for each point that is within reach of the surface, and for the rest a bound on their distance."""
        bounds = np.empty(len(points))
        for batch in np.array_split(np.arange(len(points)), len(points) // _BATCH + 1):
            bounds[batch] = _to_triangles(points[batch], self._corners[self._centres.query(points[batch], eps=1)[1]])
            far = batch[bounds[batch] > reach]
            bounds[far] = np.minimum(bounds[far], self._nearest(points[far], np.full(len(far), reach)))
        return np.where(bounds > reach, bounds, 0.0)

    def farthest(self, points: Floats, bounds: Floats) -> float:
        """Give the greatest distance of any of these points, to 1%. `bounds` is what `beyond` gave for them."""
        greatest = 0.0
        order = np.argsort(-bounds)
        for start in range(0, len(order), _FEW):
            batch = order[start : start + _FEW]
            if bounds[batch[0]] <= 1.01 * greatest:
                break
            greatest = max(greatest, np.minimum(bounds[batch], self._nearest(points[batch], bounds[batch])).max())
        return float(greatest)

    def _nearest(self, points: Floats, reach: Floats) -> Floats:
        """Give each point's distance. Where that is more than its reach, give some greater number."""
        asking, nodes = np.arange(len(points)), np.zeros(len(points), int)
        for low, high in self._levels[1:]:
            asking, nodes = np.repeat(asking, 2), (2 * nodes[:, None] + [0, 1]).ravel()
            outside = points[asking] - np.clip(points[asking], low[nodes], high[nodes])
            near = _dot(outside, outside) <= reach[asking] ** 2
            asking, nodes = asking[near], nodes[near]
        distances = np.full(len(points), np.inf)
        np.minimum.at(distances, asking, _to_triangles(points[asking], self._corners[nodes]))
        return distances


def _to_triangles(points: Floats, corners: Floats) -> Floats:
    """Give the distance from each point to its own triangle."""
    edges, offsets = np.roll(corners, -1, axis=1) - corners, points[:, None] - corners
    along = np.clip(_dot(offsets, edges) / _dot(edges, edges), 0, 1)
    to_edges = np.linalg.norm(offsets - along[..., None] * edges, axis=2).min(axis=1)
    normals = np.cross(edges[:, 0], edges[:, 1])
    above = (_dot(np.cross(edges, offsets), normals[:, None]) > 0).all(axis=1)
    to_plane = np.abs(_dot(offsets[:, 0], normals)) / np.where(above, np.linalg.norm(normals, axis=1), 1)
    return np.where(above, to_plane, to_edges)


def _dot(a: Floats, b: Floats) -> Floats:
    products: Floats = np.einsum("...i,...i", a, b)
    return products

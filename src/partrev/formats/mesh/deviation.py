"""Where one surface lies off another by more than the tolerance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csgraph

from partrev.formats.mesh.distance import BoxTree
from partrev.formats.mesh.surface import TOLERANCE, Floats, Surface, are_among

# Where a triangle is tried: at its corners, the middles of its edges and its centre.
_SAMPLES = np.array([*np.eye(3), *(1 - np.eye(3)) / 2, np.full(3, 1 / 3)])


@dataclass(frozen=True)
class Region:
    """Connected triangles that lie off the other surface."""

    box: Floats  # the least and the greatest corner, of the points that are off
    distance: float  # the greatest, in mm


def triangles_off(own: Floats, other: Floats) -> NDArray[np.bool_]:
    """Pick the triangles to colour in a picture: those whose centre is off the other version's triangles.

    A corner does not count, since it would colour the whole of every face that only borders on the change.
    """
    off = ~are_among(own, other)
    off[off] = BoxTree(other).beyond(own[off].mean(axis=1), TOLERANCE) > 0
    return off


def regions_off(own: Surface, other: Surface) -> list[Region]:
    """Find the regions of one surface that lie off the other."""
    tried = ~are_among(own.corners, other.corners)
    tree, points = BoxTree(other.corners), _SAMPLES @ own.corners[tried]
    bounds = tree.beyond(points.reshape(-1, 3), TOLERANCE).reshape(points.shape[:2])
    off = bounds.any(axis=1)
    triangles, points, bounds = own.triangles[tried][off], points[off], bounds[off]
    edges = (triangles.ravel(), np.roll(triangles, 1, axis=1).ravel())
    joined = coo_array((np.ones(triangles.size), edges), shape=(len(own.points),) * 2)
    region_of = csgraph.connected_components(joined, directed=False)[1][triangles[:, 0]]
    order = np.argsort(region_of, kind="stable")
    regions = []
    for members in np.split(order, np.flatnonzero(np.diff(region_of[order])) + 1) if off.any() else ():
        found = points[members][bounds[members] > 0]
        distance = tree.farthest(found, bounds[members][bounds[members] > 0])
        regions.append(Region(np.array([found.min(axis=0), found.max(axis=0)]), distance))
    return regions


def regions_between(old: Surface, new: Surface) -> list[Region]:
    """Find where the surface moved, the farthest first. Where an old region meets a new one, they count as one."""
    regions = [*regions_off(new, old), *regions_off(old, new)]
    merged: list[Region] = []
    boxes = np.empty((len(regions), 2, 3))
    for region in sorted(regions, key=lambda region: -region.distance):
        known, reach = boxes[: len(merged)], region.distance + TOLERANCE
        meets = ((known[:, 0] <= region.box[1] + reach) & (region.box[0] - reach <= known[:, 1])).all(axis=1)
        if meets.any():
            box = boxes[meets.argmax()]
            box[:] = np.minimum(box[0], region.box[0]), np.maximum(box[1], region.box[1])
        else:
            boxes[len(merged)] = region.box
            merged.append(Region(boxes[len(merged)], region.distance))
    return merged

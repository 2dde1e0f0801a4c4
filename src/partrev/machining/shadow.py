"""Which of many parallel rays meet any of many triangles, in time that grows as n log n."""

import numpy as np

from partrev.geometry.facets import Array

_BLOCK = 64  # triangles that share a box. Those of one face follow each other, so they lie near each other
_PAIRS = 40_000  # of rays and triangles, which are few enough to try all
_SCREENS = 4


class Shadow:
    """Triangles that face up, in axes whose Z is the way of the rays."""

    def __init__(self, basis: Array, corners: Array) -> None:
        self.basis = basis
        self._flat = (corners.reshape(-1, 3) @ basis).reshape(-1, 3, 3)
        a, b, c = self._flat.transpose(1, 2, 0)  # a row for each axis: numpy is slow to reduce along three columns
        self._low, self._high = np.minimum(np.minimum(a, b), c, order="C"), np.maximum(np.maximum(a, b), c, order="C")
        self._areas = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
        starts = np.arange(0, len(corners), _BLOCK)
        self._blocks = np.minimum.reduceat(self._low, starts, axis=1), np.maximum.reduceat(self._high, starts, axis=1)

    def covers(self, rays: Array) -> Array:
        """Tell for each starting point whether a triangle lies above it."""
        covered, starts = np.zeros(len(rays), bool), np.ascontiguousarray(rays.T)
        blocks = np.flatnonzero(_may_cover(*self._blocks, starts))
        triangles = (blocks[:, None] * _BLOCK + np.arange(_BLOCK)).ravel()
        waiting = [(np.arange(len(rays)), triangles[triangles < len(self._flat)])]
        while waiting:  # halving the rays, so that most triangles are far from all of a half
            some, near = waiting.pop()
            own = starts[:, some]
            near = near[_may_cover(self._low[:, near], self._high[:, near], own)]
            if len(some) * len(near) <= _PAIRS or len(some) == 1:
                covered[some[self._hit(own, near)]] = True
                continue
            # One large triangle, such as an outer wall's, settles most rays before the many behind it are tried.
            spans = np.ptp(own[:2], axis=1)
            large = np.flatnonzero(self._areas[near] > spans.prod() / _SCREENS)[: 2 * _SCREENS]
            covered[some[self._hit(own, near[large])]] = True
            some, near = some[~covered[some]], np.delete(near, large)
            order = some[np.argsort(starts[spans.argmax(), some])]
            waiting += [(half, near) for half in np.array_split(order, 2) if len(half)]
        return covered

    def _hit(self, starts: Array, triangles: Array) -> Array:
        """The positions of the rays that meet one of these triangles."""
        own = starts[..., None]
        inside = own[2] < self._high[2, triangles]
        for axis in (0, 1):
            inside &= (own[axis] >= self._low[axis, triangles]) & (own[axis] <= self._high[axis, triangles])
        ray, triangle = np.nonzero(inside)
        arms = self._flat[triangles[triangle]] - starts.T[ray, None]
        x, y, z = arms.transpose(2, 1, 0)
        shares = [x[i] * y[j] - y[i] * x[j] for i, j in ((1, 2), (2, 0), (0, 1))]
        above = shares[0] * z[0] + shares[1] * z[1] + shares[2] * z[2] > 0
        hit: Array = ray[(shares[0] >= 0) & (shares[1] >= 0) & (shares[2] >= 0) & above]
        return hit


def _may_cover(low: Array, high: Array, starts: Array) -> Array:
    least, most = starts.min(axis=1), starts.max(axis=1)
    reaching = (high[0] >= least[0]) & (high[1] >= least[1]) & (high[2] > least[2])
    near: Array = reaching & (low[0] <= most[0]) & (low[1] <= most[1])
    return near

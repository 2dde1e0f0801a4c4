"""A depth buffer in numpy: which triangle is nearest at each pixel."""

import numpy as np

from partrev.geometry.facets import Array

_BATCH = 50_000  # triangles, rows or pixels at once, which bounds the memory
_EMPTY = np.iinfo(np.int64).max


def runs(count: int) -> list[slice]:
    """Cut a range into batches that fit in memory."""
    return [slice(at, at + _BATCH) for at in range(0, count, _BATCH)]


def planes(corners: Array, values: Array) -> Array:
    """Fit value = a·x + b·y + c to the values at each triangle's corners, and give rows of (a, b, c)."""
    x, y, v = (part - part[:, :1] for part in (corners[:, :, 0], corners[:, :, 1], values))
    area = x[:, 1] * y[:, 2] - x[:, 2] * y[:, 1]
    area[area == 0] = np.inf
    a = (v[:, 1] * y[:, 2] - v[:, 2] * y[:, 1]) / area
    b = (v[:, 2] * x[:, 1] - v[:, 1] * x[:, 2]) / area
    return np.stack([a, b, values[:, 0] - a * corners[:, 0, 0] - b * corners[:, 0, 1]], axis=1)


class DepthBuffer:
    """The nearest triangle so far at each pixel. All depths lie between `front` and `front + depth`."""

    def __init__(self, width: int, height: int, front: float, depth: float) -> None:
        self._width, self._height, self._front, self._depth = width, height, front, max(depth, 1e-9)
        self._buffer = np.full(width * height, _EMPTY)

    def draw(self, points: Array, triangles: Array, first: int = 0) -> None:
        """Draw triangles, which are numbered from `first`. `points` are (x, y, depth), in pixels."""
        for numbers in _worth_drawing(points, triangles):
            corners = points[triangles[numbers]].astype(float)
            slopes = planes(corners, (corners[:, :, 2] - self._front) * (2**24 / self._depth))
            top, bottom = _covered(corners[:, :, 1].min(axis=1), corners[:, :, 1].max(axis=1), self._height)
            for batch in batches(bottom - top):
                triangle, row = _spread(batch, top, bottom)
                left, right = _covered(*_crossings(corners[triangle], row + 0.5), self._width)
                for spans in batches(right - left):
                    span, column = _spread(spans, left, right)
                    a, b, c = slopes[triangle[span]].T
                    z = np.clip(a * (column + 0.5) + b * (row[span] + 0.5) + c, 0, 2**24).astype(np.int64)
                    keys = z << 32 | (numbers[triangle[span]] + first)
                    np.minimum.at(self._buffer, row[span] * self._width + column, keys)

    def triangles(self) -> Array:
        """Give the rows of pixels, each with the number of its triangle, or with -1."""
        return np.where(self._buffer == _EMPTY, -1, self._buffer & 0xFFFFFFFF).reshape(self._height, self._width)


def _worth_drawing(points: Array, triangles: Array) -> list[Array]:
    """In batches. Most triangles of a large assembly fall between the centres of the pixels."""
    wide = np.ones(len(triangles), bool)
    for axis in (0, 1):
        pixels = np.ceil(points[:, axis] - 0.5).astype(np.int32)
        for run in runs(len(triangles)):
            a, b, c = pixels[triangles[run].T]
            wide[run] &= (a != b) | (b != c)
    numbers = np.flatnonzero(wide)
    return [numbers[run] for run in runs(len(numbers))]


def _covered(low: Array, high: Array, size: int) -> tuple[Array, Array]:
    """The pixels whose centres lie between, as ranges."""
    first, last = (np.clip(np.ceil(end - 0.5), 0, size).astype(np.int64) for end in (low, high))
    return first, np.maximum(first, last)


def _crossings(corners: Array, y: Array) -> tuple[Array, Array]:
    """Where each row enters and leaves its triangle."""
    x0, y0 = corners[:, :, 0], corners[:, :, 1]
    x1, y1 = np.roll(x0, 1, axis=1), np.roll(y0, 1, axis=1)
    crosses = (y0 <= y[:, None]) != (y1 <= y[:, None])
    x = x0 + (x1 - x0) * (y[:, None] - y0) / np.where(crosses, y1 - y0, 1)
    return np.where(crosses, x, np.inf).min(axis=1), np.where(crosses, x, -np.inf).max(axis=1)


def batches(sizes: Array) -> list[Array]:
    """Group the positions of things of these sizes into batches that fit in memory."""
    ends = np.cumsum(sizes)
    return np.split(np.arange(len(sizes)), np.searchsorted(ends, np.arange(_BATCH, sizes.sum(), _BATCH)))


def _spread(chosen: Array, first: Array, last: Array) -> tuple[Array, Array]:
    """Every (i, n) with i chosen and first[i] ≤ n < last[i]."""
    sizes = last[chosen] - first[chosen]
    return np.repeat(chosen, sizes), np.arange(sizes.sum()) + np.repeat(first[chosen] + sizes - np.cumsum(sizes), sizes)

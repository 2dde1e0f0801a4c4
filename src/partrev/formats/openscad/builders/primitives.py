"""OpenSCAD's shapes, with the very corners that it gives them. One that has no size is nothing, as it is there."""

import math
from collections.abc import Sequence

import numpy as np
from manifold3d import CrossSection, Manifold, ManifoldError, Mesh64, triangulate

from partrev.geometry.errors import BuildError
from partrev.geometry.facets import Array
from partrev.model.feature import Feature, Value

MAX_FACETS = 200_000
_FINEST = 2**-20  # OpenSCAD's grid


def number(feature: Feature, name: str, default: float) -> float:
    """Give a parameter as a float; 0 for what is no finite number."""
    value = feature.value(name, default)
    return float(value) if isinstance(value, int | float) else 0.0


def numbers(value: Value, count: int) -> list[float]:
    """Give a list of this many floats. A single number stands for all of them."""
    items = value if isinstance(value, list) else [value] * count
    return [float(item) if isinstance(item, int | float) else 0.0 for item in [*items, 0, 0, 0][:count]]


def fragments(feature: Feature, radius: float) -> int:
    """The sides of a circle, by $fn, $fa and $fs."""
    if radius < _FINEST:
        return 3
    if (chosen := number(feature, "$fn", 0)) > 0:
        return within_limit(max(int(chosen), 3))
    angle, size = max(number(feature, "$fa", 12), 0.01), max(number(feature, "$fs", 2), 0.01)
    return math.ceil(max(min(360 / angle, radius * 2 * math.pi / size), 5))


def within_limit(facets: int) -> int:
    """Give the count back, or raise BuildError where it is too large to build."""
    if facets > MAX_FACETS:
        raise BuildError(f"it has {facets:,} facets, and the limit is {MAX_FACETS:,}", "Lower $fn, or raise $fs.")
    return facets


def ring(radius: float, sides: int) -> Array:
    """Give the corners of a regular polygon, the first on X."""
    angles = np.arange(sides) * (2 * math.pi / sides)
    points: Array = radius * np.column_stack([np.cos(angles), np.sin(angles)]).round(15)
    return points


def cube(feature: Feature) -> Manifold | None:
    """Make a `cube`."""
    x, y, z = numbers(feature.value("size", 1), 3)
    return Manifold.cube((x, y, z), feature.value("center") is True) if min(x, y, z) > 0 else None


def cylinder(feature: Feature) -> Manifold | None:
    """Make a `cylinder`, which may be a cone."""
    height, low = number(feature, "height", 1), number(feature, "radius", 1)
    high = number(feature, "top_radius", low)
    if height <= 0 or min(low, high) < 0 or max(low, high) <= 0:
        return None
    sides, base = fragments(feature, max(low, high)), -height / 2 if feature.value("center") is True else 0.0
    return _stack([(low, base), (high, base + height)], sides)


def sphere(feature: Feature) -> Manifold | None:
    """Make a `sphere`, from rings that miss its poles."""
    if (radius := number(feature, "radius", 1)) <= 0:
        return None
    sides = fragments(feature, radius)
    rings = within_limit(sides * ((sides + 1) // 2)) // sides
    latitudes = (math.pi * (n + 0.5) / rings for n in range(rings))
    return _stack([(radius * math.sin(angle), -radius * math.cos(angle)) for angle in latitudes], sides)


def _stack(levels: Sequence[tuple[float, float]], sides: int) -> Manifold:
    """Rings about Z, each a radius and a height, from the bottom up."""
    outline = [(0.0, levels[0][1]), *(level for level in levels if level[0] > 0), (0.0, levels[-1][1])]
    return Manifold.revolve(CrossSection([np.array(outline)]), sides)


def square(feature: Feature) -> CrossSection | None:
    """Make a `square`."""
    x, y = numbers(feature.value("size", 1), 2)
    return CrossSection.square((x, y), feature.value("center") is True) if min(x, y) > 0 else None


def circle(feature: Feature) -> CrossSection | None:
    """Make a `circle`."""
    radius = number(feature, "radius", 1)
    return CrossSection([ring(radius, fragments(feature, radius))]) if radius > 0 else None


def polygon(feature: Feature) -> CrossSection | None:
    """Make a `polygon`."""
    points = _points(feature.value("points"), 2)
    paths = _rows(feature.value("paths"), len(points)) or [list(range(len(points)))]
    return outlined([points[path] for path in paths])


def outlined(outlines: Sequence[Value]) -> CrossSection:
    """Fill outlines by the even-odd rule."""
    return CrossSection.even_odd([np.array(outline, float) for outline in outlines if len(outline) > 2])


def polyhedron(feature: Feature) -> Manifold | None:
    """Make a `polyhedron`."""
    return meshed(feature.value("points"), feature.value("faces"))


def meshed(corners: Value, faces: Value) -> Manifold | None:
    """Make a solid from faces that list their corners clockwise, seen from outside."""
    listed = _points(corners, 3)
    if not len(listed):
        return None
    points, same = np.unique(listed + 0.0, axis=0, return_inverse=True)
    loops = (same.ravel()[face[::-1]].tolist() for face in _rows(faces, len(listed)) if face)
    triangles = [corner for loop in loops for corner in _triangles(points, loop)]
    if not triangles:
        return None
    within_limit(len(triangles))
    for rows in (np.array(triangles), np.array(triangles)[:, ::-1]):  # a mesh that is inside out is turned
        try:
            solid = Manifold(Mesh64(np.ascontiguousarray(points), np.ascontiguousarray(rows, np.uint64)))
            if solid.is_empty() or solid.volume() >= 0:
                break
        except ManifoldError:
            solid = Manifold()
    if solid.is_empty():
        hint = "Close its gaps, and list the corners of every face clockwise, as seen from outside."
        raise BuildError("its faces do not enclose a solid", hint)
    return solid


def _triangles(points: Array, loop: list[int]) -> list[list[int]]:
    loop = [corner for corner, after in zip(loop, loop[1:] + loop[:1], strict=True) if corner != after]
    if len(loop) <= 3:
        return [loop] if len(loop) == 3 else []
    corners = points[loop]
    normal = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)
    axis = int(np.abs(normal).argmax())
    across = [(axis + 1) % 3, (axis + 2) % 3][:: 1 if normal[axis] > 0 else -1]
    found: list[list[int]] = np.array(loop)[triangulate([np.ascontiguousarray(corners[:, across])])].tolist()
    return found


def _points(value: Value, size: int) -> Array:
    rows = value if isinstance(value, list) else []
    if not all(isinstance(row, list) and all(isinstance(item, float) for item in row) for row in rows):
        raise BuildError("some of its points are not numbers", "Look for a division by zero, or an unknown variable.")
    return np.array([[*row, 0.0, 0.0, 0.0][:size] for row in rows], float).reshape(-1, size)


def _rows(value: Value, count: int) -> list[list[int]]:
    """Lists of positions among `count` points. OpenSCAD passes over any other."""
    rows = [row for row in value if isinstance(row, list)] if isinstance(value, list) else []
    return [[int(at) for at in row if isinstance(at, int | float) and 0 <= at < count] for row in rows]

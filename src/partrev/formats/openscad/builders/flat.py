"""Operations on outlines: offsets, sums and extrusions."""

import math
from collections.abc import Iterator

import numpy as np
from manifold3d import CrossSection, Manifold, OpType

from partrev.formats.openscad.builders.primitives import fragments, number, numbers, within_limit
from partrev.geometry.errors import BuildError
from partrev.geometry.facets import Array
from partrev.model.feature import Feature

_ON_AXIS = 1e-6  # mm


def offset(feature: Feature, region: CrossSection) -> CrossSection:
    """Move an outline outwards or inwards, with round, chamfered or sharp corners."""
    is_round = "radius" in feature.parameters
    distance = number(feature, "radius" if is_round else "delta", 1)
    if not distance:
        return region
    sides = _steps(fragments(feature, abs(distance)), abs(distance)) if is_round else 0
    chamfer = feature.value("chamfer") is True
    outlines = region.simplify(1e-9).to_polygons()
    # Where a moved outline runs backwards it winds less than once, and so is left out.
    return CrossSection([np.array(list(_moved(outline, distance, sides, chamfer))) for outline in outlines])


def _steps(sides: int, radius: float) -> float:
    """OpenSCAD gets the sides back from their sag, and that rounding decides a square corner of 7.5 steps."""
    cosine = math.sqrt(0.75) if sides == 6 else math.cos(math.radians(180 / sides))
    sag = radius * min(1 - cosine, 0.25)
    return math.pi / math.acos(1 - sag / radius)


def _moved(outline: Array, distance: float, sides: float, chamfer: bool) -> Iterator[tuple[float, float]]:
    """Points of the plane are complex numbers here, so that a product is a turn."""
    corners = [complex(x, y) for x, y in outline]
    corners = [corner for corner, after in zip(corners, corners[1:] + corners[:1], strict=True) if corner != after]
    normals = [(b - a) / abs(b - a) * -1j for a, b in zip(corners, corners[1:] + corners[:1], strict=True)]
    for corner, before, after in zip(corners, normals[-1:] + normals[:-1], normals, strict=True):
        turn = after / before
        angle = math.atan2(turn.imag, turn.real)
        if angle * distance < 0:
            ways = [before, 0, after]
        elif sides:  # whole steps from the first edge on, and then what is left
            step = math.copysign(2 * math.pi / sides, distance)
            steps = range(max(math.floor(sides / (2 * math.pi) * abs(angle) + 0.5), 1))
            ways = [*(before * complex(math.cos(n * step), math.sin(n * step)) for n in steps), after]
        elif chamfer:
            ways = [before * complex(1, math.tan(angle / 4)), after * complex(1, -math.tan(angle / 4))]
        else:
            ways = [(before + after) / max(1 + turn.real, 1e-12)]
        yield from ((point.real, point.imag) for point in (corner + distance * way for way in ways))


def summed(first: CrossSection, second: CrossSection) -> CrossSection:
    """The Minkowski sum: each swept along the other's edges, with a copy of each at every outline of the other."""
    ours, theirs = first.to_polygons(), second.to_polygons()
    pieces = [first.translate(outline[0]) for outline in theirs] + [second.translate(each[0]) for each in ours]
    is_convex = second.hull().area() <= second.area() * (1 + 1e-9)
    tools = theirs if is_convex else [edge for outline in theirs for edge in _edges(outline)]
    within_limit(len(tools) * first.num_vert())
    for edge in (edge for outline in ours for edge in _edges(outline)):
        pieces += [CrossSection.hull_points(np.vstack([tool + edge[0], tool + edge[1]])) for tool in tools]
    return CrossSection.batch_boolean(pieces, OpType.Add)


def _edges(outline: Array) -> Array:
    return np.stack([outline, np.roll(outline, -1, axis=0)], axis=1)


def is_warped(feature: Feature) -> bool:
    """Whether an extrusion's sides are not flat. Each version of OpenSCAD cuts those into triangles in its own way."""
    x, y = numbers(feature.value("scale", 1), 2)
    return bool(number(feature, "twist", 0)) or x != y or feature.value("v") is not None


def extruded(feature: Feature, region: CrossSection) -> Manifold | None:
    """Make the solid of a `linear_extrude` that is not warped."""
    height, scale = number(feature, "height", 100), max(numbers(feature.value("scale", 1), 2)[0], 0)
    if height <= 0:
        return None
    solid = Manifold.extrude(region, height, scale_top=(scale, scale))
    return solid.translate((0, 0, -height / 2)) if feature.value("center") is True else solid


def revolved(feature: Feature, region: CrossSection) -> Manifold | None:
    """Make the solid of a `rotate_extrude`."""
    angle, (left, _, right, _) = number(feature, "angle", 360), region.bounds()
    if left < -_ON_AXIS and right > _ON_AXIS:
        cause = f"its outline crosses the axis: x runs from {left:g} to {right:g} mm"
        raise BuildError(cause, "Keep all of it on one side.")
    if not angle:
        return None
    angle, is_behind = angle if -360 < angle <= 360 else 360, right <= _ON_AXIS
    region = region.mirror((1, 0)) if is_behind else region
    share = max(fragments(feature, max(right, -left)) * abs(angle) / 360, 1)
    steps = math.ceil(share) if "start" in feature.parameters else int(share)  # OpenSCAD 2021 has no `start`
    within_limit(steps * region.num_vert())
    # Manifold counts the sides of a whole turn, so this is made as a part of one that has `whole`, and then bent.
    whole = steps if angle == 360 else 4 * steps
    solid = Manifold.revolve(region, whole, 360 if angle == 360 else math.copysign(90, angle))
    if angle != 360:
        solid = solid.warp_batch(lambda points: _fanned(points, abs(angle) / 90))
    start = number(feature, "start", 180 if angle == 360 else 0) + (180 if is_behind else 0)
    return solid.rotate((0, 0, start))


def _fanned(points: Array, factor: float) -> Array:
    radii, angles = np.hypot(points[:, 0], points[:, 1]), np.arctan2(points[:, 1], points[:, 0]) * factor
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), points[:, 2]])

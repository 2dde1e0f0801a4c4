"""The plane, cylinder, cone, sphere or torus behind a spline."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import NEAR, dot, unit, vector
from partrev.model.frame import Vector

_TILT = 1e-3  # radians between a fit's normals and the spline's
_FLATTEST = 1e3  # a radius this many times the size of what was fitted is a guess


def fit_surface(points: Sequence[Vector], normals: Sequence[Vector]) -> Surface:
    """Find the simplest surface that has these points and outward normals."""
    if len(points) < 12:
        return Surface("other")
    cloud = np.array(points)
    size = float(np.ptp(cloud, axis=0).max())
    for found in _candidates(cloud, np.array(normals)):
        if not max(found.radius, found.minor, math.dist(found.origin, points[0])) < _FLATTEST * size:
            continue
        if all(abs(found.distance(point)) < NEAR for point in points):
            surface = replace(found, hollow=dot(found.normal(points[0]), normals[0]) < 0)
            if all(math.dist(surface.normal(p), normal) < _TILT for p, normal in zip(points, normals, strict=True)):
                return surface
    sweep = _least(np.array(normals))
    if np.abs(np.array(normals) @ sweep).max() < 1e-6:
        return Surface("other", axis=vector(sweep))
    return Surface("other", turned=_is_turned((cloud - cloud.mean(axis=0)) / size, np.array(normals)))


def _is_turned(points: Any, normals: Any) -> bool:
    """Whether every normal meets one line. A screw's normals fit the same equation, but with a pitch."""
    rows = np.hstack([np.cross(points, normals), normals])
    line = _least(rows)
    return bool(max(np.abs(rows @ line).max(), abs(line[:3] @ line[3:])) < 1e-6)


def _candidates(cloud: Any, normals: Any) -> Iterator[Surface]:
    middle = cloud.mean(axis=0)
    points = cloud - middle
    yield Surface("plane", vector(middle), unit(vector(normals.mean(axis=0))))

    axis = _least(normals)
    center, radius = _ball(points - np.outer(points @ axis, axis), normals)
    yield Surface("cylinder", vector(middle + center), vector(axis), radius)

    center, radius = _ball(points, normals)
    yield Surface("sphere", vector(middle + center), radius=radius)

    axis = _least(normals - normals.mean(axis=0))
    apex = np.linalg.lstsq(normals, (normals * points).sum(axis=1), rcond=None)[0]
    half = math.degrees(math.asin(min(1.0, abs(float((normals @ axis).mean())))))
    yield Surface("cone", vector(middle + apex), vector(-axis if apex @ axis > 0 else axis), angle=half)

    # Every normal of a turned surface meets its axis, which is linear in the axis's direction and moment.
    line = _least(np.hstack([np.cross(points, normals), normals]))
    if (length := np.linalg.norm(line[:3])) > 1e-9:
        axis, foot = line[:3] / length, np.cross(line[:3], line[3:]) / length**2
        heights = (points - foot) @ axis
        reaches = np.linalg.norm(points - foot - np.outer(heights, axis), axis=1)
        (major, level), minor = _circle(np.column_stack([reaches, heights]))
        yield Surface("torus", vector(middle + foot + level * axis), vector(axis), float(major), minor)


def _least(rows: Any) -> Any:
    """The unit vector that is most nearly square to every row."""
    return np.linalg.svd(rows, full_matrices=False)[2][-1]


def _ball(points: Any, normals: Any) -> tuple[Any, float]:
    """Solves point = centre + radius * normal."""
    spread = normals - normals.mean(axis=0)
    radius = float((spread * points).sum() / max((spread * spread).sum(), 1e-30))
    return points.mean(axis=0) - radius * normals.mean(axis=0), abs(radius)


def _circle(points: Any) -> tuple[Any, float]:
    rows = np.column_stack([2 * points, np.ones(len(points))])
    center = np.linalg.lstsq(rows, (points * points).sum(axis=1), rcond=None)[0][:-1]
    return center, float(np.linalg.norm(points - center, axis=1).mean())

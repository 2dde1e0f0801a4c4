"""A solid's measures in a form that adds up, so that a patched solid need not be measured all over again."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from partrev.geometry.shape import Shape
from partrev.geometry.topology import xyz

_PAIRS = [(row, column) for row in range(3) for column in range(3)]


def moments_of(shape: Shape, origin: Sequence[float]) -> list[float]:
    """Measure area, volume, three first moments and the inertia tensor by rows, about `origin`."""
    properties = shape.mass
    volume, tensor = properties.Mass(), properties.MatrixOfInertia()
    arm = [own - start for own, start in zip(xyz(properties.CentreOfMass()), origin, strict=True)]
    inertia = [tensor.Value(row + 1, column + 1) + volume * _shift(arm, row, column) for row, column in _PAIRS]
    return [shape.area, volume, *(volume * part for part in arm), *inertia]


def measures_from(moments: Sequence[float], origin: Sequence[float]) -> dict[str, Any]:
    """Turn moments about `origin` into volume, area, centroid, and the inertia about the centroid."""
    volume = moments[1]
    arm = [first / volume if volume else 0 for first in moments[2:5]]
    inertia = [moments[5 + 3 * row + column] - volume * _shift(arm, row, column) for row, column in _PAIRS]
    return {
        "volume": volume,
        "area": moments[0],
        "centroid": [start + part for start, part in zip(origin, arm, strict=True)],
        "inertia": [inertia[:3], inertia[3:6], inertia[6:]],
    }


def _shift(arm: Sequence[float], row: int, column: int) -> float:
    """The parallel axis theorem, for a unit volume."""
    return (sum(part * part for part in arm) if row == column else 0.0) - arm[row] * arm[column]

"""A solid's measures in a form that adds up, so that a patched solid need not be measured all over again."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from partrev.geometry.shape import Shape
from partrev.geometry.topology import SOLID, Topo, copies_in, frame_of, xyz
from partrev.model.frame import Frame

_PAIRS = [(row, column) for row in range(3) for column in range(3)]


def moments_of(shape: Shape, origin: Sequence[float]) -> list[float]:
    """Measure area, volume, three first moments and the inertia tensor by rows, about `origin`."""
    copies = copies_in(shape.topo)
    is_repeated = len(copies) < sum(len(places) for _, places in copies) == len(shape.solids)
    if is_repeated and all(bare.ShapeType() == SOLID for bare, _ in copies):
        return _of_copies(copies, origin)
    properties = shape.mass
    volume, tensor = properties.Mass(), properties.MatrixOfInertia()
    arm = [own - start for own, start in zip(xyz(properties.CentreOfMass()), origin, strict=True)]
    inertia = [tensor.Value(row + 1, column + 1) + volume * _shift(arm, row, column) for row, column in _PAIRS]
    return [shape.area, volume, *(volume * part for part in arm), *inertia]


def _of_copies(copies: list[tuple[Topo, list[Any]]], origin: Sequence[float]) -> list[float]:
    """Each solid is measured once, however often it is placed."""
    parts = []
    for bare, places in copies:
        start = xyz((solid := Shape(bare)).mass.CentreOfMass())
        own = measures_from(moments_of(solid, start), start)
        parts += [_moved(own, frame_of(place.Transformation()), origin) for place in places]
    return [sum(column) for column in zip(*parts, strict=True)]


def _moved(own: dict[str, Any], frame: Frame, origin: Sequence[float]) -> list[float]:
    """The moments of a solid with these measures, once it is moved by a frame."""
    volume, arm = own["volume"], [a - b for a, b in zip(frame.place(own["centroid"]), origin, strict=True)]
    half_turned = [frame.turn(row) for row in own["inertia"]]
    tensor = [frame.turn(column) for column in zip(*half_turned, strict=True)]
    inertia = [tensor[row][column] + volume * _shift(arm, row, column) for row, column in _PAIRS]
    return [own["area"], volume, *(volume * part for part in arm), *inertia]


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

"""Sizes of kernel shapes, in mm."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product
from typing import Any

from OCP.Bnd import Bnd_Box
from OCP.BOPAlgo import BOPAlgo_Options
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

from partrev.geometry.perforated import passes_in_pieces
from partrev.geometry.topology import (
    EDGE,
    FACE,
    SOLID,
    VERTEX,
    Elements,
    Topo,
    gather,
    is_freeform,
    leaves,
    point_of,
    xyz,
)
from partrev.model.frame import Vector

_TOUCH = 1e-4  # well above the tolerance of sound shapes


@dataclass(frozen=True, slots=True)
class Box:
    """A bounding box, aligned with the axes."""

    low: Vector
    high: Vector

    @property
    def diagonal(self) -> float:
        return math.dist(self.low, self.high)

    @property
    def corners(self) -> list[Vector]:
        return [(x, y, z) for x, y, z in product(*zip(self.low, self.high, strict=True))]

    def touches(self, other: Box) -> bool:
        """Tell whether the boxes overlap, or come within the kernel's tolerances of each other."""
        (a, b, c), (d, e, f), (g, h, i), (j, k, m) = self.low, self.high, other.low, other.high
        gap = _TOUCH
        return a - j <= gap and g - d <= gap and b - k <= gap and h - e <= gap and c - m <= gap and i - f <= gap

    def grown(self, margin: float) -> Box:
        """Give the box with a margin on every side."""
        (a, b, c), (d, e, f) = self.low, self.high
        return Box((a - margin, b - margin, c - margin), (d + margin, e + margin, f + margin))

    def __or__(self, other: Box) -> Box:
        a, b, c = map(min, self.low, other.low)
        d, e, f = map(max, self.high, other.high)
        return Box((a, b, c), (d, e, f))


def bounds(topo: Topo, *, tight: bool = False) -> Box | None:
    """Give the box around a shape, or None if it is empty. Unless `tight`, it may be larger than a curved shape."""
    box = Bnd_Box()
    if not tight:
        BRepBndLib.Add_s(topo, box, False)
        return _box(box)
    for leaf in leaves(topo):
        found = None
        # Freeform faces take long, and most lie inside the box of the others.
        for part in sorted(Elements(leaf, FACE), key=is_freeform) or [leaf]:
            if not (found and (loose := bounds(part)) and found | loose == found):
                BRepBndLib.AddOptimal_s(part, box, False, False)
                found = (made := _box(box)) and made.grown(1e-6)
    return _box(box)


def _box(box: Any) -> Box | None:
    return None if box.IsVoid() else Box(xyz(box.CornerMin()), xyz(box.CornerMax()))


def volume_properties(topo: Topo) -> Any:
    """Give the kernel's GProp_GProps of a shape's solids."""
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(gather(Elements(topo, SOLID)), properties)
    return properties


def _surface_properties(topo: Topo) -> Any:
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(topo, properties)
    return properties


def _linear_properties(topo: Topo) -> Any:
    properties = GProp_GProps()
    BRepGProp.LinearProperties_s(topo, properties, True)
    return properties


def volume(topo: Topo) -> float:
    """Measure the volume of a shape's solids."""
    return float(volume_properties(topo).Mass())


def fine_volume(topo: Topo, precision: float = 1e-8) -> float:
    """Measure the volume of solids to a relative precision. `volume` is quicker, but can be 1% out on a sliver."""
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(topo, properties, precision)
    return float(properties.Mass())


def area(topo: Topo) -> float:
    """Measure the area of a shape's faces."""
    return float(_surface_properties(topo).Mass())


def length(topo: Topo) -> float:
    """Measure the length of a shape's edges, each counted once."""
    return float(_linear_properties(topo).Mass())


def centroid(topo: Topo) -> Vector:
    """Give the centroid of a shape's solids, or else of its faces, or else of its edges, or else its first vertex."""
    for kind, properties in ((SOLID, volume_properties), (FACE, _surface_properties), (EDGE, _linear_properties)):
        if Elements(topo, kind):
            return xyz(properties(topo).CentreOfMass())
    return point_of(Elements(topo, VERTEX)[0])


def is_valid(topo: Topo) -> bool:
    """Tell whether a shape passes the kernel's check. It takes every core where the booleans may."""
    return passes_in_pieces(topo) or bool(BRepCheck_Analyzer(topo, True, BOPAlgo_Options.GetParallelMode_s()).IsValid())

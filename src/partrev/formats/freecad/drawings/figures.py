"""What a dimension measures: the points, lines and circles of its view that FreeCAD saved with it.

They are at full size and unturned, about the middle of the view, with Y pointing down. A point is x + yj.
"""

import cmath
import math
from collections.abc import Mapping, Sequence
from itertools import count, takewhile
from typing import NamedTuple

from partrev.formats.freecad.brep import Brep
from partrev.formats.freecad.saved import SAVED_GEOMETRY
from partrev.model.feature import Feature

DIMENSIONS = ("TechDraw::DrawViewDimension", "TechDraw::DrawViewDimExtent", "TechDraw::LandmarkDimension")


class Figure(NamedTuple):
    """A vertex is one point, and a line two. A circle is its centre, with a radius."""

    points: tuple[complex, ...]
    radius: float = 0.0


def saved_figures(dimension: Feature, saved: Mapping[str, bytes]) -> list[Figure] | None:
    """Read a dimension's figures. None where it saved none, or measures a face, another curve or the solid itself."""
    keys = takewhile(saved.__contains__, (f"{dimension.name}.{SAVED_GEOMETRY}.{at}" for at in count()))
    if dimension.type != DIMENSIONS[0] or "References3D" in dimension.inputs:
        return None
    try:
        return [_figure(Brep(saved[key])) for key in keys] or None
    except ValueError:
        return None


def _figure(shape: Brep) -> Figure:
    points, curve = shape.vertex_or_edge()
    ends = tuple(complex(x, y) for x, y, _ in points)
    if not curve or curve[0] == 1:
        return Figure(ends)
    if curve[0] == 2:
        return Figure((complex(curve[1], curve[2]),), curve[-1])
    raise ValueError("neither a line nor a circle")


def measured(dimension: Feature, view: Feature | None, figures: Sequence[Figure]) -> float | None:
    """Work out a dimension's value, in mm or degrees, as TechDraw does. None where partrev does not know how."""
    kind = str(dimension.value("Type"))
    if view is None or "Broken" in view.type:
        return None
    if kind in ("Radius", "Diameter"):
        return figures[0].radius * (2 if kind == "Diameter" else 1) or None
    if any(figure.radius for figure in figures):
        return None
    sign = -1 if dimension.value("Inverted") else 1
    if kind.startswith("Angle"):
        angle = _angle(figures)
        return angle and (180 - angle if dimension.value("ShowSupplementary") else 360 - angle if sign < 0 else angle)
    if (span := _span(figures)) is None:
        return None
    span *= cmath.rect(1, -math.radians(view.value("Rotation", 0)))
    length = {"Distance": abs(span), "DistanceX": abs(span.real), "DistanceY": abs(span.imag)}.get(kind)
    return length and sign * length


def _span(figures: Sequence[Figure]) -> complex | None:
    match sorted((figure.points for figure in figures), key=len):
        case [(first, second)] | [(first,), (second,)]:
            return second - first
        case [(point,), (start, end)]:
            return _foot(point, start, end, bounded=False) - point
        case [(a, b), (c, d)]:
            pairs = ((a, c, d), (b, c, d), (c, a, b), (d, a, b))
            return min((_foot(*each, bounded=True) - each[0] for each in pairs), key=abs)
    return None


def _foot(point: complex, start: complex, end: complex, *, bounded: bool) -> complex:
    share = ((point - start) / (end - start)).real if start != end else 0
    return start + (end - start) * (min(max(share, 0), 1) if bounded else share)


def _angle(figures: Sequence[Figure]) -> float | None:
    """Between the ends of two lines that lie farther from where they cross; or at the middle one of three points."""
    match [figure.points for figure in figures]:
        case [(first,), (apex,), (second,)]:
            pass
        case [(a, b), (c, d)] if across := ((b - a).conjugate() * (d - c)).imag:
            apex = a + (b - a) * ((c - a).conjugate() * (d - c)).imag / across
            first, second = (max(ends, key=lambda end: abs(end - apex)) for ends in ((a, b), (c, d)))
        case _:
            return None
    return abs(math.degrees(cmath.phase((second - apex) / (first - apex)))) if first != apex else None

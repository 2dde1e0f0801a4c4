"""An edge or vertex as a sketch sees it: an element in the sketch's plane. Shapes come in the sketch's coordinates."""

import math
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.Geom import Geom_TrimmedCurve
from OCP.GeomAbs import GeomAbs_CurveType
from OCP.GeomConvert import GeomConvert

from partrev.formats.freecad.builders.edge_directions import CIRCLE, LINE
from partrev.geometry.topology import VERTEX, Topo, point_along, point_of
from partrev.model.feature import Value

_TINY = 1e-7
_ENDLESS = 10_000.0  # how far FreeCAD draws a datum line


def projected(topo: Topo) -> Value:
    """Project an edge or vertex onto the XY plane, as a sketch element."""
    if topo.ShapeType() == VERTEX:
        return {"kind": "point", "at": list(point_of(topo)[:2])}
    curve = BRepAdaptor_Curve(topo)
    if curve.GetType() == LINE:
        span = (
            (-_ENDLESS, _ENDLESS) if curve.LastParameter() > 1e50 else (curve.FirstParameter(), curve.LastParameter())
        )
        return segment(*(_flat(curve.Value(end)) for end in span))
    if curve.GetType() == CIRCLE:
        return _oval(curve, curve.Circle().Position(), curve.Circle().Radius(), curve.Circle().Radius())
    if curve.GetType() == GeomAbs_CurveType.GeomAbs_Ellipse:
        return _oval(curve, curve.Ellipse().Position(), curve.Ellipse().MajorRadius(), curve.Ellipse().MinorRadius())
    points = [complex(*point_along(topo, step / 64)[:2]) for step in range(65)]
    way = max((point - points[0] for point in points), key=abs)
    if all(abs(((point - points[0]) * way.conjugate()).imag) <= _TINY * abs(way) for point in points):
        return extent(points, way)
    return _spline(Geom_TrimmedCurve(BRep_Tool.Curve_s(topo, 0.0, 0.0), curve.FirstParameter(), curve.LastParameter()))


def segment(start: complex, end: complex) -> Value:
    """Make a line element, or a point where the two ends coincide."""
    if abs(end - start) < _TINY:
        return {"kind": "point", "at": _pair(start)}
    return {"kind": "line", "start": _pair(start), "end": _pair(end)}


def extent(points: list[complex], way: complex) -> Value:
    """Make the line element from the first of the points to the last, along `way`."""
    ranked = sorted(points, key=lambda point: (point * way.conjugate()).real)
    return segment(ranked[0], ranked[-1])


def _flat(point: Any) -> complex:
    return complex(point.X(), point.Y())


def _pair(point: complex) -> list[float]:
    return [point.real, point.imag]


def _oval(curve: BRepAdaptor_Curve, axes: Any, major: float, minor: float) -> Value:
    """A circle or an ellipse, seen from any side. An arc always comes out anticlockwise, as constraints count it."""
    centre, a, b = _flat(axes.Location()), _flat(axes.XDirection()) * major, _flat(axes.YDirection()) * minor
    first, last = curve.FirstParameter(), curve.LastParameter()
    start, end = _flat(curve.Value(first)), _flat(curve.Value(last))
    widest = math.atan2(2 * (a * b.conjugate()).real, abs(a) ** 2 - abs(b) ** 2) / 2
    long, wide = (a * math.cos(at) + b * math.sin(at) for at in (widest, widest + math.pi / 2))
    normal = axes.Direction()
    if abs(wide) < _TINY:  # edge on
        turns = range(math.ceil((first - widest + _TINY) / math.pi), math.floor((last - widest - _TINY) / math.pi) + 1)
        tips = [centre + long * (-1) ** turn for turn in turns]
        return extent([start, end, *tips], _flat(normal) * 1j) if tips else segment(start, end)
    if abs(long) - abs(wide) < _TINY:
        element, long = {"kind": "circle", "center": _pair(centre), "radius": abs(long)}, abs(long)
    else:
        element = {"kind": "ellipse", "center": _pair(centre), "major": abs(long), "minor": abs(wide)}
    if element["kind"] == "ellipse" or last - first < 2 * math.pi - _TINY:
        element["angle"] = math.degrees(math.atan2(long.imag, long.real))
    if last - first < 2 * math.pi - _TINY:
        own = ((start if normal.Z() > 0 else end) - centre) / long
        begin = math.atan2(own.imag * abs(long) / abs(wide), own.real)
        kind = "arc" if element["kind"] == "circle" else "ellipse arc"
        element |= {"kind": kind, "first": begin, "last": begin + last - first}
    return element


def _spline(curve: Any) -> Value:
    spline = GeomConvert.CurveToBSplineCurve_s(curve)
    poles, knots = range(1, spline.NbPoles() + 1), range(1, spline.NbKnots() + 1)
    return {
        "kind": "bspline",
        "poles": [_pair(_flat(spline.Pole(number))) for number in poles],
        "weights": [spline.Weight(number) for number in poles],
        "knots": [spline.Knot(number) for number in knots],
        "multiplicities": [spline.Multiplicity(number) for number in knots],
        "degree": spline.Degree(),
        "periodic": spline.IsPeriodic(),
    }

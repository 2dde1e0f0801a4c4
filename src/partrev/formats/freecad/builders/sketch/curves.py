"""A sketch's elements as kernel edges, in the sketch's own plane."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeVertex
from OCP.collections import Array1_double, Array1_gp_Pnt, Array1_int
from OCP.Geom import Geom_BSplineCurve, Geom_Circle, Geom_Ellipse, Geom_Hyperbola, Geom_Parabola, Geom_TrimmedCurve
from OCP.GeomConvert import GeomConvert
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt

from partrev.geometry.errors import BuildError, Unsupported
from partrev.geometry.topology import Topo
from partrev.model.feature import Value

_CONICS: dict[str, Callable[[gp_Ax2, Value], Any]] = {
    "circle": lambda axes, element: Geom_Circle(axes, element["radius"]),
    "arc": lambda axes, element: Geom_Circle(axes, element["radius"]),
    "ellipse": lambda axes, element: Geom_Ellipse(axes, element["major"], element["minor"]),
    "ellipse arc": lambda axes, element: Geom_Ellipse(axes, element["major"], element["minor"]),
    "hyperbola arc": lambda axes, element: Geom_Hyperbola(axes, element["major"], element["minor"]),
}


def topo_of(element: Value, number: int) -> Topo:
    """Make the edge of a sketch element, or the vertex of a point."""
    kind = element["kind"]
    if kind not in ("point", "line", "bspline", "parabola arc", *_CONICS):
        raise Unsupported(f"partrev does not rebuild a sketch element of kind {kind}")
    try:
        if kind == "point":
            return BRepBuilderAPI_MakeVertex(_point(element["at"])).Vertex()
        if kind == "line":
            return BRepBuilderAPI_MakeEdge(_point(element["start"]), _point(element["end"])).Edge()
        if kind == "bspline":
            return BRepBuilderAPI_MakeEdge(_spline(element)).Edge()
        axes = gp_Ax2(_point(element["center"]), gp_Dir(0, 0, -1 if element.get("clockwise") else 1))
        axes.Rotate(axes.Axis(), math.radians(element.get("angle", 0)))
        if kind == "parabola arc":  # the kernel gives wrong volumes for a turned parabola; this is the same curve
            arc = Geom_TrimmedCurve(Geom_Parabola(axes, element["focal"]), element["first"], element["last"])
            return BRepBuilderAPI_MakeEdge(GeomConvert.CurveToBSplineCurve_s(arc)).Edge()
        span = (element["first"], element["last"]) if kind.endswith("arc") else ()
        return BRepBuilderAPI_MakeEdge(_CONICS[kind](axes, element), *span).Edge()
    except Exception as error:
        raise BuildError(f"its {kind} number {number} has no size", "Delete it, or change its dimensions.") from error


def kernel_array(array_type: Any, values: Sequence[Any]) -> Any:
    """Copy values into one of the kernel's arrays, which count from 1."""
    array = array_type(1, len(values))
    for number, value in enumerate(values, 1):
        array.SetValue(number, value)
    return array


def _point(point: Sequence[float]) -> gp_Pnt:
    return gp_Pnt(point[0], point[1], 0)


def _spline(element: Value) -> Geom_BSplineCurve:
    return Geom_BSplineCurve(
        kernel_array(Array1_gp_Pnt, [_point(pole) for pole in element["poles"]]),
        kernel_array(Array1_double, element["weights"]),
        kernel_array(Array1_double, element["knots"]),
        kernel_array(Array1_int, element["multiplicities"]),
        element["degree"],
        element["periodic"],
    )

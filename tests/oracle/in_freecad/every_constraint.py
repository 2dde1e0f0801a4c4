"""Run by freecadcmd: sketches that use every kind of element and constraint, before and after one dimension grows.

Each has a reference dimension, which makes FreeCAD take the method whose result does not depend on chance.
"""

import json
import os
import sys

import FreeCAD
import Part
from Sketcher import Constraint

sys.path.append(os.path.dirname(__file__))
from plain import xml


def at(x, y):
    return FreeCAD.Vector(x, y, 0)


def line(*numbers):
    return Part.LineSegment(at(*numbers[:2]), at(*numbers[2:]))


def circle(x, y, radius, normal=1):
    return Part.Circle(at(x, y), FreeCAD.Vector(0, 0, normal), radius)


def arc(x, y, radius, first, last, normal=1):
    return Part.ArcOfCircle(circle(x, y, radius, normal), first, last)


def ellipse(x=0):
    return Part.Ellipse(at(x + 12, 3), at(x, 7), at(x + 1, 1))


def hyperbola(x=0):
    return Part.ArcOfHyperbola(Part.Hyperbola(at(x + 6, 2), at(x, 4), at(x + 1, 1)), -0.7, 0.9)


def parabola(x=0):
    return Part.ArcOfParabola(Part.Parabola(at(x + 4, 2), at(x + 1, 1), FreeCAD.Vector(0, 0, 1)), -4, 5)


def spline(periodic=False):
    curve = Part.BSplineCurve()
    curve.buildFromPoles([at(1, 1), at(4, 9), at(11, 12), at(17, 6), at(19, -2), at(9, -7)], periodic)
    return curve


A, B = line(1, 2, 11, 4), line(12, 5, 15, 13)
DOT = Part.Point(at(7, 8))
# The first constraint is the one that grows.
SKETCHES = {
    "parallel, equal": ([A, line(2, 7, 11, 10)], [("Distance", 0, 10.0), ("Parallel", 0, 1), ("Equal", 0, 1)]),
    "perpendicular": ([A, B], [("DistanceY", 0, 2.0), ("Perpendicular", 0, 1), ("Coincident", 0, 2, 1, 1)]),
    "level, upright": ([A, B], [("DistanceX", 0, 1, 1, 2, 14.0), ("Horizontal", 0), ("Vertical", 0, 2, 1, 2)]),
    "angles": ([A, B], [("Angle", 0, 2, 1, 1, 4.2), ("Angle", 0, 0.2)]),
    "collinear": ([A, line(13, 5, 20, 6)], [("DistanceY", 0, 2.0), ("Tangent", 0, 1)]),
    "point to line": ([A, DOT], [("Distance", 1, 1, 0, 5.0), ("DistanceX", 1, 1, 7.0)]),
    "mirrored": ([A, line(6, -3, 5, 9)], [("Distance", 0, 10.0), ("Symmetric", 0, 1, 0, 2, 1)]),
    "midpoint": ([A, DOT], [("DistanceX", 0, 10.0), ("Symmetric", 0, 1, 0, 2, 1, 1)]),
    "line on circle": ([A, circle(5, 8, 4)], [("Diameter", 1, 8.0), ("Tangent", 0, 1)]),
    "line through circle": ([A, circle(5, 4, 4)], [("DistanceY", 1, 3, 4.0), ("Perpendicular", 0, 1)]),
    "circles outside": ([arc(0, 0, 3, 0, 2), circle(7, 1, 4)], [("Radius", 1, 4.0), ("Tangent", 0, 1)]),
    "circles inside": ([arc(2, 0, 3, 0, 2), circle(0, 1, 6)], [("Radius", 1, 6.0), ("Tangent", 0, 1)]),
    "gaps": (
        [A, circle(5, 12, 4), circle(16, 12, 3), DOT],
        [("Distance", 1, 0, 5.0), ("Distance", 1, 2, 4.0), ("Distance", 3, 1, 2, 7.0)],
    ),
    "arc length, angle": ([arc(1, 1, 5, 0.3, 2.3)], [("Distance", 0, 10.0), ("Angle", 0, 2.0)]),
    "clockwise arc": ([arc(11, 9, 5, 1.8, 4, normal=-1), A], [("Radius", 0, 5.0), ("Tangent", 1, 2, 0, 1)]),
    "end on arc": ([A, arc(16, 5, 5, 2, 4)], [("Radius", 1, 5.0), ("Perpendicular", 0, 2, 1)]),
    "angle at a point": (
        [A, circle(16, 5, 5)],
        [("AngleViaPoint", 0, 1, 0, 2, -1.4), ("PointOnObject", 0, 2, 1)],
    ),
    "refraction": (
        [line(-5, 5, 0, 0), line(0, 0, 3, -6), line(-9, 0, 9, 0)],
        [("SnellsLaw", 0, 2, 1, 1, 2, 1.5), ("Coincident", 0, 2, 1, 1), ("PointOnObject", 0, 2, 2)],
    ),
    "ellipse": (
        [line(-9, 6, 11, 9), ellipse(), DOT],
        [("DistanceY", 0, 2, 9.0), ("Tangent", 0, 1), ("PointOnObject", 2, 1, 1)],
    ),
    "ellipse arc": (
        [Part.ArcOfEllipse(ellipse(), 0.2, 2), ellipse(30), line(13, -2, 12, 4)],
        [("DistanceX", 2, 1, 13.0), ("Equal", 0, 1), ("Tangent", 2, 2, 0, 1)],
    ),
    "hyperbola": (
        [hyperbola(), hyperbola(20), line(7, 2, 20, 4)],
        [("DistanceX", 2, 1, 7.0), ("Equal", 0, 1), ("Perpendicular", 2, 1, 0)],
    ),
    "parabola": (
        [parabola(), parabola(20), line(1, 1, 12, 4)],
        [("DistanceX", 2, 2, 12.0), ("Equal", 0, 1), ("Perpendicular", 2, 1, 0)],
    ),
    "spline's end": ([line(-2, -6, 1, 1), spline()], [("DistanceX", 0, 3.0), ("Tangent", 1, 1, 0, 2)]),
    "on a spline": ([line(9, 20, 9, 10), spline()], [("DistanceY", 0, 2, 10.0), ("PointOnObject", 0, 2, 1)]),
    "across a spline": ([line(9, 20, 9, 10), spline()], [("DistanceY", 0, 2, 10.0), ("Perpendicular", 0, 2, 1)]),
    "on a closed spline": ([line(9, 20, 9, 10), spline(True)], [("DistanceY", 0, 2, 10.0), ("PointOnObject", 0, 2, 1)]),
    "at a knot": ([line(2, 14, 12, 11), spline()], [("DistanceX", 0, 10.0), ("Tangent", 9, 1, 0)]),
    "blocked": ([A, line(11, 4, 15, 13)], [("Distance", 1, 10.0), ("Coincident", 0, 2, 1, 1), ("Block", 0)]),
}

document = FreeCAD.newDocument()
with open(json.loads(os.environ["PARTREV_JOB"])["out"], "w") as out:
    for name, (elements, constraints) in SKETCHES.items():
        sketch = document.addObject("Sketcher::SketchObject")
        sketch.addGeometry(elements)
        for index, element in enumerate(elements):
            if type(element) not in (Part.LineSegment, Part.Circle, Part.ArcOfCircle, Part.Point):
                sketch.exposeInternalGeometry(index)
        grown, *_ = sketch.addConstraint([Constraint(*constraint) for constraint in constraints])
        sketch.setDriving(sketch.addConstraint(Constraint("Distance", 0, 1, 0, 2, 1.0)), False)
        solved = sketch.solve()
        case = {"name": name, "before": xml(sketch, "Geometry"), "saved": xml(sketch, "Constraints")}
        sketch.setDatum(grown, sketch.Constraints[grown].Value * 1.04)
        case |= {"after": xml(sketch, "Geometry"), "constraints": xml(sketch, "Constraints")}
        print(json.dumps(case | {"external": xml(sketch, "ExternalGeo"), "solved": solved == 0}), file=out, flush=True)

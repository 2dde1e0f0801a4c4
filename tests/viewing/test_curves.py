"""A sketch's drawn curves, against the kernel's edges for the same elements."""

import pytest

from partrev.formats.freecad.builders.sketch.curves import topo_of
from partrev.geometry.topology import point_along
from partrev.model.feature import Feature, Parameter
from partrev.reports.scene.curves import curves_of

ARC = {"center": [3, -4], "angle": 25, "first": 0.3, "last": 1.9}
SPLINE = {"kind": "bspline", "poles": [[0, 0], [4, 9], [9, -3], [12, 5]], "weights": [1, 2, 1, 1], "degree": 3}
ELEMENTS = [
    {"kind": "arc", "radius": 5, **ARC},
    {"kind": "arc", "radius": 5, "clockwise": True, **ARC},
    {"kind": "ellipse arc", "major": 5, "minor": 2, **ARC},
    {"kind": "ellipse arc", "major": 5, "minor": 2, "clockwise": True, **ARC},
    {"kind": "hyperbola arc", "major": 5, "minor": 2, **ARC},
    {"kind": "parabola arc", "focal": 2, **ARC},
    SPLINE | {"knots": [0, 1], "multiplicities": [4, 4], "periodic": False},
    SPLINE | {"knots": [0, 1, 2, 3, 4], "multiplicities": [1] * 5, "periodic": True},
]


@pytest.mark.parametrize("element", ELEMENTS, ids=lambda element: element["kind"])
def test_a_curve_follows_the_kernels_edge(element):
    (curve,) = curves_of(Feature("Sketch", "sketch", parameters={"Geometry": Parameter([element])}))
    edge, last = topo_of(element, 1), len(curve.points) - 1
    for at in (0, last // 3, last):
        assert curve.points[at] == pytest.approx(point_along(edge, at / last)[:2], abs=1e-6)

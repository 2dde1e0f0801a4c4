"""The control net of a free-form face, in a few numbers."""

import math
from typing import Any

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_CurveType, GeomAbs_SurfaceType

from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import NEAR, forward, vector
from partrev.geometry.skin import FREEFORM, Relief, Tensor
from partrev.geometry.topology import Topo, xyz

_SWEPT = (GeomAbs_SurfaceType.GeomAbs_SurfaceOfExtrusion, GeomAbs_SurfaceType.GeomAbs_SurfaceOfRevolution)
_SCATTERS = (0.7548776662, 1.3247179572, 2.1479012345)  # each gives one sequence of signs


def net_of(face: Topo, spread: Tensor) -> tuple[Surface, Relief | None]:
    """Describe a free-form face by its control net, which stays the same when only its outline changes."""
    flattest = forward(vector(np.linalg.eigh(np.array(spread))[1][:, 0]))
    surface = BRepAdaptor_Surface(face, False)
    if surface.GetType() == GeomAbs_SurfaceType.GeomAbs_BSplineSurface:
        poles, points = _of_surface(surface.BSpline())
    elif surface.GetType() in _SWEPT and surface.BasisCurve().GetType() == GeomAbs_CurveType.GeomAbs_BSplineCurve:
        poles, points = _of_curve(surface.BasisCurve().BSpline())
    else:
        return Surface(FREEFORM, axis=flattest), None
    relief = _relief(poles, points)
    if surface.GetType() == GeomAbs_SurfaceType.GeomAbs_SurfaceOfExtrusion:
        poles = poles + np.outer((-1, 1), xyz(surface.Direction()))
    centre = poles.mean(axis=(0, 1))
    if surface.GetType() == GeomAbs_SurfaceType.GeomAbs_SurfaceOfRevolution:  # wherever its seam is
        axis = surface.AxeOfRevolution()
        start, way = np.array(xyz(axis.Location())), np.array(xyz(axis.Direction()))
        centre = start + way * np.dot(centre - start, way)
    radius = math.sqrt(((poles - centre) ** 2).sum(axis=2).mean())
    return Surface(FREEFORM, vector(centre), flattest, radius), relief


def _of_surface(net: Any) -> tuple[Any, Any]:
    """Its poles, and as many points on it."""
    rows, columns = net.NbUPoles(), net.NbVPoles()
    us = _spaced([net.UKnot(n) for n in range(net.FirstUKnotIndex(), net.LastUKnotIndex() + 1)], rows)
    vs = _spaced([net.VKnot(n) for n in range(net.FirstVKnotIndex(), net.LastVKnotIndex() + 1)], columns)
    poles = [[xyz(net.Pole(u + 1, v + 1)) for v in range(columns)] for u in range(rows)]
    return np.array(poles), np.array([[xyz(net.Value(u, v)) for v in vs] for u in us])


def _of_curve(spline: Any) -> tuple[Any, Any]:
    knots = [spline.Knot(n) for n in range(spline.FirstUKnotIndex(), spline.LastUKnotIndex() + 1)]
    poles = [[xyz(spline.Pole(n + 1))] for n in range(spline.NbPoles())]
    return np.array(poles), np.array([[xyz(spline.Value(u))] for u in _spaced(knots, len(poles))])


def _spaced(knots: list[float], count: int) -> list[float]:
    """Parameters that are closest together where the knots are."""
    return list(map(float, np.interp(np.linspace(0, len(knots) - 1, count), range(len(knots)), knots)))


def _relief(poles: Any, points: Any) -> Relief:
    rows, columns = poles.shape[:2]
    second = min(1, columns - 1)
    # The poles beside the first tell which way a closed net runs; where they coincide with it, the next one does.
    keys = [poles[0, 0], poles[-1, 0], poles[0, -1], poles[-1, -1], poles[1, 0], poles[0, second]]
    if any(math.dist(keys[0], beside) < NEAR for beside in keys[4:]):
        keys.append(poles[1, second])
    anchor = np.average(keys, axis=0, weights=np.sqrt(np.arange(2, 2 + len(keys))))
    # Measured from the sheet between its corners, the sums stay small, and so does the error of turning them.
    u, v = np.linspace(0, 1, rows)[:, None, None], np.linspace(0, 1, columns)[None, :, None]
    first, last = ((1 - v) * points[row, 0] + v * points[row, -1] for row in (0, -1))
    rises = (points - (1 - u) * first - u * last).reshape(-1, 3)
    signs = np.sign(np.sin(np.outer(_SCATTERS, np.arange(1.0, len(rises) + 1) ** 2)))
    return Relief(rows, columns, vector(anchor), tuple(map(vector, signs @ rises)))

"""The moments of a swept, offset or rational face. The kernel's own rule steps over its knots, and can be 1% out."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.BRepTools import BRepTools
from OCP.collections import Array1_double
from OCP.GeomAbs import GeomAbs_Shape, GeomAbs_SurfaceType
from OCP.gp import gp_Pnt, gp_Pnt2d, gp_Vec2d
from OCP.GProp import GProp_PGProps
from OCP.TopAbs import TopAbs_Orientation
from OCP.TopExp import TopExp_Explorer

from partrev.geometry.faces.sampling import sampled
from partrev.geometry.topology import EDGE, Topo, cast

_RULE = [(float(x + 1) / 2, float(w) / 2) for x, w in zip(*np.polynomial.legendre.leggauss(6), strict=True)]
_PIECES = 8  # in each direction, at least
_MOST_POINTS = 200_000
_SMOOTH = GeomAbs_Shape.GeomAbs_CN
_DERIVED = (
    GeomAbs_SurfaceType.GeomAbs_SurfaceOfExtrusion,
    GeomAbs_SurfaceType.GeomAbs_SurfaceOfRevolution,
    GeomAbs_SurfaceType.GeomAbs_OffsetSurface,
)
_SIGNS = {TopAbs_Orientation.TopAbs_FORWARD: 1, TopAbs_Orientation.TopAbs_REVERSED: -1}


def integrated(face: Topo) -> Any | None:
    """Integrate a face's moments, as the kernel's properties. None for a face that is better left to the kernel."""
    surface = BRepAdaptor_Surface(face, False)
    kind = surface.GetType()
    small = kind == GeomAbs_SurfaceType.GeomAbs_BSplineSurface and surface.NbUPoles() * surface.NbVPoles() <= 64
    if not (kind in _DERIVED or (small and (surface.IsURational() or surface.IsVRational()))):
        return None
    u0, u1, v0, v1 = BRepTools.UVBounds_s(face)
    surface.Initialize(face, True)
    us = _cuts(u0, u1, _knots(surface.NbUIntervals, surface.UIntervals))
    vs = _cuts(v0, v1, _knots(surface.NbVIntervals, surface.VIntervals))
    rim = [(u, v, dv) for u, v, dv in _rim(face, us, vs) if u > u0 + 1e-12 and abs(dv) > 1e-12 * (v1 - v0)]
    if not rim or len(rim) * len(us) * len(_RULE) > _MOST_POINTS:
        return None
    # Green's theorem: each step along the rim brings in the strip that runs from it to the least u.
    (ends, levels, steps), cuts, (shares, widths) = np.array(rim).T, np.array(us), np.array(_RULE).T
    cell = (np.searchsorted(cuts, ends) - 1).clip(0, len(cuts) - 2)  # the one in which each strip ends
    spans, rests = np.diff(cuts)[:-1, None], (ends - cuts[cell])[:, None]
    crossed = np.repeat(np.arange(len(spans)), len(_RULE)) < cell[:, None]
    whole, whole_areas = sampled(surface, (cuts[:-2, None] + spans * shares).reshape(1, -1), levels)
    last, last_areas = sampled(surface, cuts[cell, None] + rests * shares, levels)
    points = np.concatenate([whole[crossed], last.reshape(-1, 3)])
    inner, outer = whole_areas * (spans * widths).ravel(), last_areas * rests * widths
    weights = np.concatenate([(inner * steps[:, None])[crossed], (outer * steps[:, None]).ravel()])
    return _properties(points, weights) if abs(weights.sum()) > 1e-9 else None


def _knots(count: Any, fill: Any) -> list[float]:
    ends = Array1_double(1, count(_SMOOTH) + 1)
    fill(ends, _SMOOTH)
    return [ends.Value(n) for n in range(1, ends.Length() + 1)]


def _cuts(low: float, high: float, knots: Sequence[float], pieces: int = _PIECES) -> list[float]:
    spans = list(pairwise([low, *(knot for knot in knots if low < knot < high), high]))
    steps = math.ceil(2 * pieces / (len(spans) + 1))
    return [a + (b - a) * step / steps for a, b in spans for step in range(steps)] + [high]


def _nodes(cuts: Sequence[float]) -> Iterator[tuple[float, float]]:
    return ((a + (b - a) * at, (b - a) * weight) for a, b in pairwise(cuts) for at, weight in _RULE)


def _rim(face: Topo, us: Sequence[float], vs: Sequence[float]) -> Iterator[tuple[float, float, float]]:
    """Points of its edges, in the surface's parameters, with the step in v that each stands for."""
    edges, point, step = TopExp_Explorer(face, EDGE), gp_Pnt2d(), gp_Vec2d()
    while edges.More():
        edge = cast(edges.Value())
        edges.Next()
        curve = BRepAdaptor_Curve2d(edge, face)
        first, last = curve.FirstParameter(), curve.LastParameter()
        coarse = _cuts(first, last, _knots(curve.NbIntervals, curve.Intervals), 2)
        places = [(place.X(), place.Y()) for place in map(curve.Value, coarse)]
        cuts = set(coarse)
        for (a, b), ends in zip(pairwise(coarse), pairwise(places), strict=True):  # also where it crosses a knot
            for (start, end), lines in zip(zip(*ends, strict=True), (us, vs), strict=True):
                crossed = (line for line in lines if (line - start) * (line - end) < -1e-18)
                cuts.update(a + (b - a) * (line - start) / (end - start) for line in crossed)
        for t, dt in _nodes(sorted(cuts)):
            curve.D1(t, point, step)
            yield point.X(), point.Y(), step.Y() * dt * _SIGNS.get(edge.Orientation(), 0)


def _properties(points: Any, weights: Any) -> Any:
    """The kernel takes no negative weight, so six points with the same moments stand in."""
    area = weights.sum()
    centroid = weights @ points / area
    arms = points - centroid
    spreads, ways = np.linalg.eigh((arms.T * weights) @ arms / area)
    properties = GProp_PGProps()
    for arm in (ways * np.sqrt(3 * spreads.clip(0))).T:
        for side in (-1, 1):
            properties.AddPoint(gp_Pnt(*map(float, centroid + side * arm)), abs(float(area)) / 6)
    return properties

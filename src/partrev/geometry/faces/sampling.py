"""Many points of a free-form surface at once. One call to the kernel for each would take most of a part's reading."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Pnt, gp_Vec

from partrev.geometry.topology import xyz

Array = NDArray[Any]


def sampled(surface: Any, u: Array, v: Array) -> tuple[Array, Array]:
    """Give the points of a surface's adaptor, a row for each v; and the area that a unit of u and v covers at each.

    `u` has a row for each v too, or one for all.
    """
    match surface.GetType():
        case GeomAbs_SurfaceType.GeomAbs_BSplineSurface:
            return _on_spline(surface.BSpline(), u, v)
        case GeomAbs_SurfaceType.GeomAbs_SurfaceOfExtrusion:
            points, areas = _one_by_one(surface, u, np.zeros(1))
            return points + v[:, None, None] * np.array(xyz(surface.Direction())), areas * np.ones((len(v), 1))
        case GeomAbs_SurfaceType.GeomAbs_SurfaceOfRevolution:  # three points of each circle give all the others
            points, areas = _one_by_one(surface, np.array([[0, np.pi / 2, np.pi]]), v)
            start, side, end = np.split(points, 3, axis=1)
            centre, turns = (start + end) / 2, u[..., None]
            points = centre + (start - centre) * np.cos(turns) + (side - centre) * np.sin(turns)
            return points, areas[:, :1] * np.ones(u.shape)
    return _one_by_one(surface, u, v)


def _one_by_one(surface: Any, u: Array, v: Array) -> tuple[Array, Array]:
    rows, point, along, across = [], gp_Pnt(), gp_Vec(), gp_Vec()
    u, v = np.broadcast_arrays(u, v[:, None])
    for place in zip(u.ravel().tolist(), v.ravel().tolist(), strict=True):
        surface.D1(*place, point, along, across)
        rows.append((point.X(), point.Y(), point.Z(), along.CrossMagnitude(across)))
    table = np.array(rows).reshape(*u.shape, 4)
    return table[..., :3], table[..., 3]


def _on_spline(spline: Any, u: Array, v: Array) -> tuple[Array, Array]:
    u0, u1, v0, v1 = spline.Bounds()
    if spline.IsUPeriodic() or spline.IsVPeriodic():
        u = u0 + (u - u0) % (u1 - u0) if spline.IsUPeriodic() else u
        v = v0 + (v - v0) % (v1 - v0) if spline.IsVPeriodic() else v
        spline = spline.Copy()
        spline.SetUNotPeriodic()
        spline.SetVNotPeriodic()
    rows, columns = range(1, spline.NbUPoles() + 1), range(1, spline.NbVPoles() + 1)
    net = np.array([[[*xyz(spline.Pole(i, j)), 1.0] for j in columns] for i in rows])
    net *= np.array([[spline.Weight(i, j) for j in columns] for i in rows])[..., None]
    in_u, by_u = (each.reshape(*u.shape, -1) for each in _basis(spline.UKnotSequence(), spline.UDegree(), u.ravel()))
    # For each v, the poles of the curve along u, and their slopes.
    curves, slopes = (np.tensordot(each, net, (1, 1)) for each in _basis(spline.VKnotSequence(), spline.VDegree(), v))
    whole, along, across = in_u @ curves, by_u @ curves, in_u @ slopes
    points = whole[..., :3] / whole[..., 3:]
    along, across = (each[..., :3] - points * each[..., 3:] for each in (along, across))
    return points, np.linalg.norm(np.cross(along, across), axis=-1) / whole[..., 3] ** 2


def _basis(sequence: Any, degree: int, places: Array) -> tuple[Array, Array]:
    """The value and the slope of each B-spline at each place, after Cox and de Boor. The end spans run on outwards."""
    knots = np.array([sequence.Value(n) for n in range(sequence.Lower(), sequence.Upper() + 1)])
    span = (np.searchsorted(knots, places, side="right") - 1).clip(degree, len(knots) - degree - 2)
    values = slopes = (np.arange(len(knots) - 1) == span[:, None]).astype(float)
    for step in range(1, degree + 1):
        widths = knots[step:] - knots[:-step]
        shares = values / np.where(widths > 0, widths, np.inf)
        slopes = step * (shares[:, :-1] - shares[:, 1:])
        rising, falling = places[:, None] - knots[: -step - 1], knots[step + 1 :] - places[:, None]
        values = rising * shares[:, :-1] + falling * shares[:, 1:]
    return values, slopes

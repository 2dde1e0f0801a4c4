"""Follows the figures of a view's dimensions from one version of a solid to the next.

No hidden lines are worked out. Each point of a figure is matched with a spot of the old solid that projects onto it: a
vertex, the centre or an extreme of a circle, or where a section cuts an edge. That spot is then found in the new solid.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.ElCLib import ElCLib
from OCP.GeomAbs import GeomAbs_CurveType
from OCP.gp import gp_Pnt

from partrev.formats.freecad.builders.targets import carried
from partrev.formats.freecad.drawings.figures import Figure
from partrev.formats.freecad.drawings.views import Followed, Projection
from partrev.geometry.errors import BuildError
from partrev.geometry.facets import Array
from partrev.geometry.measures import bounds
from partrev.geometry.records import shape_of
from partrev.geometry.results import Body
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import VERTEX, Elements, Topo, gather, point_of, xyz

_NEAR = 1e-3  # mm


class _Spot(NamedTuple):
    """A point of a solid, in the view's axes, and the element that it belongs to."""

    element: Topo
    role: str  # which of that element's spots it is
    at: Array
    radius: float = 0.0  # of a circle that the view looks straight at


def follow(
    old: Sequence[Body], new: Sequence[Body], views: Sequence[Projection], dimensions: Sequence[Sequence[Figure]]
) -> list[Followed]:
    """Follow each dimension's figures from the old bodies in the first view, to the new ones in the second."""
    before, after = (
        _Projected(compound(map(shape_of, bodies)), view) for bodies, view in zip((old, new), views, strict=True)
    )
    origin = before.origin_for([point for figures in dimensions for figure in figures for point in figure.points])

    def moved(point: complex, radius: float) -> tuple[complex, float]:
        spots = before.spots_at(point + origin, radius)
        if not spots:
            raise LookupError
        for spot in spots:
            if found := after.counterpart(spot, before.shape):
                return _on_page(found.at), found.radius
        raise BuildError("gone")

    def followed(figures: Sequence[Figure]) -> Followed:
        try:
            figures = [before.anchored(each, origin) if figures[1:] else each for each in figures]
            found = [[moved(point, figure.radius) for point in figure.points] for figure in figures]
        except (LookupError, BuildError) as error:
            return Followed(None, is_lost=isinstance(error, BuildError))
        pairs = zip(figures, found, strict=True)
        return Followed(
            [Figure(tuple(at for at, _ in spots), was.radius and spots[0][1]) for was, spots in pairs], figures
        )

    return list(map(followed, dimensions))


class _Projected:
    """A solid, turned so that the view looks down its Z axis."""

    def __init__(self, shape: Shape, view: Projection) -> None:
        self.shape, self._view = shape.placed(view.frame.inverse()), view
        self._plane = view.section and (
            view.frame.inverse().place(view.section[0]),
            view.frame.inverse().turn(view.section[1]),
        )

    @cached_property
    def _spots(self) -> list[_Spot]:
        """The nearest to the viewer first."""
        spots = [spot for element in (*self.shape.vertices, *self.shape.edges) for spot in self._spots_of([element])]
        if self._plane:
            spots = [spot for spot in spots if (spot.at - self._plane[0]) @ self._plane[1] < _NEAR]
        return sorted(spots, key=lambda spot: -spot.at[2])

    @cached_property
    def _points(self) -> Array:
        return np.array([_on_page(spot.at) for spot in self._spots])

    def spots_at(self, point: complex, radius: float) -> list[_Spot]:
        near = (self._spots[at] for at in np.flatnonzero(np.abs(self._points - point) < _NEAR))
        return [spot for spot in near if not radius or abs(spot.radius - radius) < _NEAR]

    def anchored(self, line: Figure, origin: complex) -> Figure:
        """A line that something hides in part, between two spots that lie on it: it is measured from, not measured."""
        if len(line.points) != 2 or all(self.spots_at(point + origin, 0) for point in line.points):
            return line
        start, end = line.points
        along = (self._points - origin - start) / (end - start)
        shares = along.real[np.abs(along.imag) * abs(end - start) < _NEAR]
        lower, upper = shares[shares < 0.5], shares[shares >= 0.5]
        if not (lower.size and upper.size):
            return line
        ends = (lower[np.argmin(np.abs(lower))], upper[np.argmin(np.abs(upper - 1))])
        return Figure(tuple(complex(start + (end - start) * share) for share in ends))

    def origin_for(self, points: Sequence[complex]) -> complex:
        """Find the view's middle. TechDraw takes that of a box around all that it shows, or a detail's anchor."""
        box = bounds(self.shape.topo, tight=True)
        if box is None or not self._spots:
            return 0j
        corners = [np.array([box.low, box.high])]
        if self._plane:
            at = np.array([spot.at for spot in self._spots])
            corners.append(np.array([at.min(axis=0), at.max(axis=0)]))
        middles = (_on_page(each.mean(axis=0)) + self._view.anchor for each in corners)
        return max(middles, key=lambda middle: sum(bool(self.spots_at(point + middle, 0)) for point in points))

    def counterpart(self, spot: _Spot, earlier: Shape) -> _Spot | None:
        with suppress(BuildError):
            pieces = carried([spot.element], earlier, self.shape)
            return next((each for each in self._spots_of(pieces) if each.role == spot.role), None)
        return None

    def _spots_of(self, pieces: list[Topo]) -> Iterator[_Spot]:
        element = pieces[0]
        if element.ShapeType() == VERTEX:
            yield _Spot(element, "vertex", np.array(point_of(element)))
        elif not BRep_Tool.Degenerated_s(element):
            curve = BRepAdaptor_Curve(element)
            if curve.GetType() == GeomAbs_CurveType.GeomAbs_Circle:
                yield from self._of_circle(pieces, curve)
            elif curve.GetType() == GeomAbs_CurveType.GeomAbs_Line and self._plane:
                ends = np.array([point_of(vertex) for vertex in Elements(gather(pieces), VERTEX)])
                heights = (ends - self._plane[0]) @ self._plane[1]
                low, high = heights.argmin(), heights.argmax()
                if heights[low] < 0 < heights[high]:
                    share = heights[low] / (heights[low] - heights[high])
                    yield _Spot(element, "cut", ends[low] + (ends[high] - ends[low]) * share)

    def _of_circle(self, pieces: list[Topo], curve: BRepAdaptor_Curve) -> Iterator[_Spot]:
        circle = curve.Circle()
        centre, axis, radius = (
            np.array(xyz(circle.Location())),
            np.array(xyz(circle.Axis().Direction())),
            circle.Radius(),
        )
        is_face_on = abs(axis[2]) > 1 - 1e-9
        yield _Spot(pieces[0], "centre", centre, radius if is_face_on else 0.0)
        # Seen from the side, a cylinder's outline ends at these; seen face on, the drawing's extents lie there.
        ways = {"x": np.eye(3)[0], "y": np.eye(3)[1]} if is_face_on else {"side": _upward(np.cross(axis, (0, 0, 1)))}
        spots = {f"{sign}{name}": centre + sign * radius * way for name, way in ways.items() for sign in (1, -1)}
        if self._plane and np.linalg.norm(along := np.cross(axis, self._plane[1])) > 1e-9:
            across = np.cross(along, axis) / np.linalg.norm(along)
            offset = (self._plane[0] - centre) @ self._plane[1] / (across @ self._plane[1])
            half = _upward(along) * np.sqrt(max(radius**2 - offset**2, 0))
            spots |= {f"{sign}cut": centre + across * offset + sign * half for sign in (1, -1) if abs(offset) <= radius}
        for role, at in spots.items():
            if any(_is_on_arc(at, BRepAdaptor_Curve(piece)) for piece in pieces):
                yield _Spot(pieces[0], role, at)


def _is_on_arc(point: Array, arc: BRepAdaptor_Curve) -> bool:
    beyond = (ElCLib.Parameter_s(arc.Circle(), gp_Pnt(*point)) - arc.FirstParameter() + 1e-6) % (2 * np.pi)
    return bool(beyond <= arc.LastParameter() - arc.FirstParameter() + 2e-6)


def _upward(direction: Array) -> Array:
    """As a unit vector, and the same way round whichever way the kernel has turned the circle."""
    unit: Array = direction / np.linalg.norm(direction)
    return unit if unit @ (1, 0.618, 0.382) > 0 else -unit


def _on_page(at: Array) -> complex:
    return complex(at[0], -at[1])

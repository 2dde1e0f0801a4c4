"""What two placed solids share, and how far apart they are. Copies that stand alike to each other are measured once."""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from OCP.BOPAlgo import BOPAlgo_BOP, BOPAlgo_Operation, BOPAlgo_PaveFiller, BOPAlgo_Section
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.TopLoc import TopLoc_Location

from partrev.geometry.errors import BuildError
from partrev.geometry.forms import Form, apart, mark_of, moved_boxes, moved_points
from partrev.geometry.measures import Box, area, bounds, centroid, fine_volume
from partrev.geometry.tessellation import matrix_at
from partrev.geometry.topology import (
    EDGE,
    SOLID,
    VERTEX,
    Elements,
    Topo,
    gather,
    kernel_list,
    point_along,
    point_of,
    xyz,
)
from partrev.model.frame import Vector

FILM = 1e-4  # mm: a thinner overlap is two faces in contact

_NOWHERE = Box((0, 0, 0), (0, 0, 0))
_PROBED = 6  # lines of a section
_AROUND = np.array(list(product((-0.013, 0.013), (-0.017, 0.017), (-0.023, 0.023))))  # mm


class Overlap(NamedTuple):
    """A lump that lies in two solids."""

    volume: float
    at: Vector


class Gap(NamedTuple):
    """The least distance between two solids."""

    size: float
    at: Vector


FAR = Gap(math.inf, (0.0, 0.0, 0.0))


class Copy:
    """A form in its place."""

    def __init__(self, form: Form, topo: Topo) -> None:
        self.form, self.topo, self.matrix = form, topo, matrix_at(topo.Location())
        self.box = bounds(topo) or _NOWHERE


class Meeting:
    """Two forms, of which the second is placed in the coordinates of the first."""

    def __init__(self, first: Copy, second: Copy) -> None:
        self._first, self._second = first.form, second.form
        self._matrix = np.linalg.inv(first.matrix) @ second.matrix
        self._location = second.topo.Location().Predivided(first.topo.Location())
        self._gaps: dict[float, Gap] = {}

    @cached_property
    def least_gap(self) -> float:
        """A distance that the gap cannot be under. It is negative where their boxes overlap by so much."""
        sides = (self._first, self._second, self._matrix), (self._second, self._first, np.linalg.inv(self._matrix))
        return max(float(apart(own.box, moved_boxes(other.box, matrix))) for own, other, matrix in sides)

    @cached_property
    def overlaps(self) -> list[Overlap]:
        """The lumps that they share."""
        if self.least_gap > -FILM / 2:  # a plane parts them
            return []
        if (found := self._common(self._crossing)) or not self._shares_a_point():
            return found
        # Where curved faces touch along a line, the kernel may find nothing in common, and report no error.
        if found := self._common(_crossing_of(self._topos, fuzziness=FILM / 10)):
            return found
        raise BuildError("the kernel could not compute the intersection")

    def _common(self, crossing: Any) -> list[Overlap]:
        maker = BOPAlgo_BOP()
        maker.SetOperation(BOPAlgo_Operation.BOPAlgo_COMMON)
        maker.AddArgument(self._topos[0])
        maker.AddTool(self._topos[1])
        maker.SetToFillHistory(False)
        maker.PerformWithFiller(crossing)
        if maker.HasErrors() or maker.Shape().IsNull():
            raise BuildError("the kernel could not compute the intersection")
        lumps = ((lump, fine_volume(lump, 1e-6)) for lump in Elements(maker.Shape(), SOLID))
        return [Overlap(size, centroid(lump)) for lump, size in lumps if size > FILM * area(lump) / 2]

    def _shares_a_point(self) -> bool:
        """Whether some point close to a line in which their faces meet lies in both."""
        edges = list(Elements(self._section, EDGE)) if self._section is not None else []
        points = np.array([point_along(edge, 0.43) for edge in edges[:: 1 + len(edges) // _PROBED]]).reshape(-1, 1, 3)
        probes = (points + _AROUND).reshape(-1, 3)
        both = zip(probes, moved_points(probes, np.linalg.inv(self._matrix)), strict=True)
        return any(self._first.holds(own, 10 * FILM) and self._second.holds(other, 10 * FILM) for own, other in both)

    def gap(self, limit: float) -> Gap:
        """Measure the gap, if it is within a limit. A wider one may be given as `FAR`."""
        if limit not in self._gaps:
            self._gaps[limit] = FAR if self.least_gap > limit else self._contact or self._distance(limit)
        return self._gaps[limit]

    @cached_property
    def _topos(self) -> tuple[Topo, Topo]:
        return self._first.topo, self._second.topo.Moved(self._location)

    @cached_property
    def _crossing(self) -> Any:
        """Where their faces meet, which is most of the work of their intersection and of their section."""
        return _crossing_of(self._topos)

    @cached_property
    def _section(self) -> Topo | None:
        section = BOPAlgo_Section()
        section.SetArguments(kernel_list(self._topos))
        section.SetToFillHistory(False)
        section.PerformWithFiller(self._crossing)
        return None if section.HasErrors() else section.Shape()

    @cached_property
    def _contact(self) -> Gap | None:
        """Most neighbours touch, which their section shows ten times sooner than their distance."""
        if self.overlaps:
            return Gap(0.0, self.overlaps[0].at)
        if self.least_gap > FILM:
            return None
        contacts = Elements(self._section, VERTEX) if self._section is not None else []
        return Gap(0.0, point_of(contacts[0])) if contacts else None

    def _distance(self, limit: float) -> Gap:
        """Neither is inside the other, so the gap lies between two faces that may come that near."""
        if not math.isfinite(limit):
            return _between(*self._topos)
        margin = np.array([[-limit], [limit]])
        near = [self._second.faces_near(box + margin, self._matrix) for box in self._first.face_boxes]
        if not any(near):
            return FAR
        first = gather(face.topo for face, others in zip(self._first.faces, near, strict=True) if others)
        second = gather(self._second.faces[at].topo for at in sorted({at for others in near for at in others}))
        found = _between(first, second.Moved(self._location))
        return found if found.size <= limit else FAR


class Meetings:
    """Knows each form and each meeting once."""

    def __init__(self) -> None:
        self._by_shape: dict[int, list[tuple[Topo, Form]]] = {}
        self._forms: dict[bytes, Form] = {}
        self._meetings: dict[Hashable, Meeting] = {}

    def copy_of(self, solid: Topo) -> Copy:
        """Give a solid as a copy of its form."""
        bare = solid.Located(TopLoc_Location())
        known = self._by_shape.setdefault(hash(bare), [])
        if (form := next((form for other, form in known if other.IsEqual(bare)), None)) is None:
            form = Form(bare)
            form = self._forms.setdefault(mark_of(form.points), form)
            known.append((bare, form))
        return Copy(form, solid)

    def of(self, first: Copy, second: Copy, reach: float) -> Meeting:
        """Give the meeting of two solids, for gaps up to `reach`. Its points are in the coordinates of the first.

        Let the first be the smaller: two meetings are one where the second is the same all around it.
        """
        relative = np.linalg.inv(first.matrix) @ second.matrix
        key = first.form, second.form, (np.round(relative * [1e3, 1e3, 1e3, 1], 6) + 0.0).tobytes(), reach
        if key not in self._meetings:
            box = first.form.box + np.array([[-1], [1]]) * (reach + 10 * FILM)
            around = second.form.within(box, relative) if math.isfinite(reach) else None
            alike = (first.form, around, reach) if around else key
            self._meetings[key] = self._meetings.setdefault(alike, Meeting(first, second))
        return self._meetings[key]


def _crossing_of(topos: tuple[Topo, Topo], fuzziness: float = 0) -> Any:
    filler = BOPAlgo_PaveFiller()
    filler.SetArguments(kernel_list(topos))
    filler.SetNonDestructive(True)
    filler.SetFuzzyValue(fuzziness)
    filler.Perform()
    return filler


def _between(first: Topo, second: Topo) -> Gap:
    """Measure the least distance between two shapes, at a point of the first."""
    found = BRepExtrema_DistShapeShape(first, second)
    if not found.IsDone():
        raise BuildError("the kernel could not measure the gap")
    return Gap(float(found.Value()), xyz(found.PointOnShape1(1)))

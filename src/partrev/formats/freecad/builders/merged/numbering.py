"""A rebuilt shape as FreeCAD would save it: placed by its feature's frame, and in FreeCAD's order if that is known."""

from collections import defaultdict
from typing import Any

import numpy
from OCP.BRep import BRep_Builder
from OCP.TopAbs import TopAbs_Orientation
from OCP.TopLoc import TopLoc_Location

from partrev.formats.freecad.builders.matching import size_of
from partrev.geometry.brep import write_brep
from partrev.geometry.measures import centroid
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, FACE, VERTEX, Topo, children, gather, transform_of
from partrev.model.frame import Frame

_MOST = 3000  # edges; the matching below is quadratic


def as_saved(topo: Topo, frame: Frame) -> bytes:
    """Write a shape as BREP with the frame as its location, from which FreeCAD takes an object's Placement."""
    if frame == Frame():
        return write_brep(gather([topo]))
    location = TopLoc_Location(transform_of(frame))
    return write_brep(gather([topo.Moved(location.Inverted())]).Located(location))


def in_saved_order(shape: Shape, before: Shape, saved: Shape, *, with_edges: bool = True) -> Topo | None:
    """Sort the faces and edges of a shape as FreeCAD numbered them in `saved`, of which `before` is our build.

    A change of size leaves FreeCAD's numbers as they were, so in this order a number means the same after a recompute.
    None unless all three have the same faces and edges. With `with_edges` off, only the faces count.
    """
    kinds = (FACE, EDGE) if with_edges else (FACE,)
    counts = {tuple(len(each.elements(kind)) for kind in kinds) for each in (shape, before, saved)}
    if len(counts) > 1 or not len(before.edges) == len(shape.edges) <= _MOST:
        return None
    ranks: dict[Any, dict[int, int]] = {EDGE: {}}
    for kind in kinds:
        marks = [_marks(each, kind) for each in (shape, before, saved)]
        everything = list(range(len(marks[0])))
        groups: dict[object, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for side, each in enumerate((shape, before)):
            for at in everything:
                groups[frozenset(each.sides(kind, at))][side].append(at)
        if any(len(new) != len(old) for new, old in groups.values()):
            return None
        in_saved = _nearest(marks[1], everything, marks[2], everything)
        ranks[kind] = {
            at: in_saved[was]
            for new, old in groups.values()
            for at, was in _nearest(marks[0], new, marks[1], old).items()
        }
    return _sorted(shape.topo, shape, ranks)[1]


def _marks(shape: Shape, kind: Any) -> Any:
    return numpy.array([[*centroid(each), size_of(each) ** 0.5] for each in shape.elements(kind)]).reshape(-1, 4)


def _nearest(marks: Any, chosen: list[int], others: Any, among: list[int]) -> dict[int, int]:
    free, pairs = list(among), {}
    for at in chosen:
        pairs[at] = free.pop(int(numpy.abs(others[free] - marks[at]).sum(axis=1).argmin()) if free[1:] else 0)
    return pairs


def _sorted(topo: Topo, shape: Shape, ranks: dict[Any, dict[int, int]]) -> tuple[int, Topo]:
    """Numbers count in the order in which a walk first meets each element, so sorting by the last of them gives it."""
    kind = topo.ShapeType()
    if kind in (EDGE, VERTEX):
        return ranks[EDGE].get(shape.edges.position(topo), 0) if kind == EDGE else len(shape.edges), topo  # type: ignore[arg-type]
    members = sorted((_sorted(child, shape, ranks) for child in children(topo)), key=lambda pair: pair[0])
    if kind == FACE:  # the kernel measures a face wrongly if its first edge is no boundary
        members.sort(key=lambda pair: all(map(_is_internal, children(pair[1]))))
    copy = topo.EmptyCopied()
    for _, member in members:
        BRep_Builder().Add(copy, member)
    copy.Closed(topo.Closed())
    rank = ranks[FACE][shape.faces.position(topo) or 0] if kind == FACE else max((at for at, _ in members), default=0)
    return rank, copy


def _is_internal(topo: Topo) -> bool:
    return bool(topo.Orientation() == TopAbs_Orientation.TopAbs_INTERNAL)

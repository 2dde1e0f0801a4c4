"""One solid inside a window and another outside it, put together from their own edges, with no boolean.

The kernel's time goes into a face with hundreds of edges, however small the change to it. But an outline is only a
chain of edges, and a flat face is only its plane and its outlines.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from OCP.BOPTools import BOPTools_AlgoTools
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.ElSLib import ElSLib
from OCP.gp import gp_Pnt2d
from OCP.IntTools import IntTools_FClass2d
from OCP.TopAbs import TopAbs_State
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS_Shell, TopoDS_Solid, TopoDS_Wire

from partrev.geometry.joins.steps import OrderMatters
from partrev.geometry.joins.window import Exposed
from partrev.geometry.shape import Names, Shape
from partrev.geometry.topology import (
    EDGE,
    FACE,
    VERTEX,
    Elements,
    Topo,
    cast,
    children,
    gather,
    is_plane,
    kernel_list,
    point_of,
)

# The host is the solid outside the window, and the scion the one inside it.
Face: TypeAlias = tuple[Topo, Names]

_OUT = TopAbs_State.TopAbs_OUT


@dataclass(eq=False)
class _Flat:
    """Faces that lie in one plane, look the same way and share names: those of the host, and those of the scion."""

    old: list[Face] = field(default_factory=list)
    new: list[Face] = field(default_factory=list)


@dataclass
class _Outline:
    wire: Topo
    old: set[Names]  # of the faces that its edges came from
    new: set[Names]


def graft(host: Exposed, scion: Exposed, far: Names) -> Shape:
    """Replace what the window shows of the host by the scion. Raises OrderMatters.

    The two must be alike along every edge that leaves the window. `far` holds the names of the tools that made the
    host and have no part in the scion.
    """
    tied = _tied_edges(host, scion)
    faces = list(zip(host.shape.faces, host.shape.face_names, strict=True))
    gone = {at for at in host.faces if is_plane(faces[at][0]) or host.meets(faces[at][0])}
    result = [face for at, face in enumerate(faces) if at not in gone]
    for at in scion.faces:
        if not is_plane(face := scion.shape.faces[at]) and scion.meets(face):
            wires = (_refilled(wire, (tied.like(edge) for edge in children(wire))) for wire in children(face))
            result.append((_refilled(face, wires), scion.shape.face_names[at]))
    for flat in _flats(host, scion):
        if any(host.meets(face) for face, _ in flat.old) or any(scion.meets(face) for face, _ in flat.new):
            result += _faces(flat, list(_outlines(flat, host, tied)), far)
        else:
            result += [(face, _names(flat, {names}, set(), far)) for face, names in flat.old]
    return _solid(result)


class _Tied:
    """The scion's edges in the window, ending at the host's own vertices outside it."""

    def __init__(self, edges: Elements, tied: Sequence[Topo]) -> None:
        self._edges, self._tied = edges, tied

    def like(self, edge: Topo) -> Topo | None:
        at = self._edges.position(edge)
        return None if at is None else cast(self._tied[at].Oriented(edge.Orientation()))


def _tied_edges(host: Exposed, scion: Exposed) -> _Tied:
    ends = [(point_of(vertex), vertex) for vertex in Elements(gather(host.edges), VERTEX)]
    ends = [(point, vertex) for point, vertex in ends if not host.window.holds(point)]

    def end(edge: Topo, vertex: Topo) -> Topo:
        point = point_of(vertex)
        if host.window.holds(point):
            return vertex
        same = [old for place, old in ends if math.dist(place, point) <= BRep_Tool.Tolerance_s(old)]
        if len(same) != 1 or BRep_Tool.Tolerance_s(same[0]) < BRep_Tool.Tolerance_s(edge):
            raise OrderMatters
        return same[0].Oriented(vertex.Orientation())

    return _Tied(scion.edges, [_refilled(edge, [end(edge, v) for v in children(edge)]) for edge in scion.edges])


def _flats(host: Exposed, scion: Exposed) -> list[_Flat]:
    flats: list[_Flat] = []
    for side in (host, scion):
        for face, names in ((side.shape.faces[at], side.shape.face_names[at]) for at in side.faces):
            if is_plane(face):
                own = _Flat([(face, names)]) if side is host else _Flat(new=[(face, names)])
                for flat in list(flats):
                    if any(names & given and _coplanar(face, other) for other, given in flat.old + flat.new):
                        flats.remove(flat)
                        own = _Flat(flat.old + own.old, flat.new + own.new)
                flats.append(own)
    return flats


def _coplanar(first: Topo, second: Topo) -> bool:
    a, b = (BRepAdaptor_Surface(face, False).Plane() for face in (first, second))
    turned = (first.Orientation() != second.Orientation()) != (a.Direct() != b.Direct())
    angle = a.Axis().Angle(b.Axis())
    return bool((math.pi - angle if turned else angle) < 1e-9 and a.Distance(b.Location()) < 1e-7)


def _outlines(flat: _Flat, host: Exposed, tied: _Tied) -> Iterator[_Outline]:
    """The host's edges outside the window and the scion's inside it, chained end to end."""
    loose: list[tuple[Topo, bool, Names]] = []
    for face, names in flat.old:
        for wire in children(face):
            if host.meets(wire):
                loose += [(edge, False, names) for edge in children(wire) if host.edges.position(edge) is None]
            else:
                yield _Outline(wire, {names}, set())
    for face, names in flat.new:
        edges = (tied.like(edge) for wire in children(face) for edge in children(wire))
        loose += [(edge, True, names) for edge in edges if edge is not None]
    vertices = Elements(gather(edge for edge, _, _ in loose), VERTEX)
    leaving = {vertices.position(TopExp.FirstVertex_s(each[0], True)): each for each in loose}
    if len(leaving) != len(loose) or None in leaving:  # outlines that touch could be chained in two ways
        raise OrderMatters
    while leaving:
        outline = _Outline(TopoDS_Wire(), set(), set())
        builder = BRep_Builder()
        builder.MakeWire(outline.wire)
        at = first = next(iter(leaving))
        while at in leaving:
            edge, is_new, names = leaving.pop(at)
            builder.Add(outline.wire, edge)
            (outline.new if is_new else outline.old).add(names)
            at = vertices.position(TopExp.LastVertex_s(edge, True))
        if at != first:
            raise OrderMatters
        outline.wire.Closed(True)
        yield outline


def _faces(flat: _Flat, outlines: list[_Outline], far: Names) -> Iterator[Face]:
    """One for each outer outline, with the holes that lie in it."""
    model = (flat.old or flat.new)[0][0]
    plane = BRepAdaptor_Surface(model, False).Plane()
    regions = [IntTools_FClass2d(_refilled(model, [outline.wire]), 1e-7) for outline in outlines]
    members = {at: [outlines[at]] for at, region in enumerate(regions) if not region.IsHole()}
    for hole in (outline for at, outline in enumerate(outlines) if at not in members):
        homes = list(members)
        if len(homes) > 1:
            point = gp_Pnt2d(*ElSLib.Parameters_s(plane, BRep_Tool.Pnt_s(Elements(hole.wire, VERTEX)[0])))
            homes = [at for at in homes if regions[at].Perform(point) != _OUT]
        if len(homes) != 1:
            raise OrderMatters
        members[homes[0]].append(hole)
    for own in members.values():
        old, new = set().union(*(each.old for each in own)), set().union(*(each.new for each in own))
        yield _refilled(model, (each.wire for each in own)), _names(flat, old, new, far)


def _names(flat: _Flat, old: set[Names], new: set[Names], far: Names) -> Names:
    """The scion knows a face's names, but for those that it got by merging with far tools."""
    before = frozenset().union(*old)
    new = new or {names for _, names in flat.new if names & before} or old
    if len(new) != 1:
        raise OrderMatters
    (names,) = new
    if before & far and (len(old) > 1 or before - far != names - far):
        raise OrderMatters
    return names | (before & far)


def _refilled(topo: Topo, parts: Iterable[Topo]) -> Topo:
    """On the same curve or surface."""
    result, builder = cast(topo.EmptyCopied()), BRep_Builder()
    result.Closed(topo.Closed())
    for part in parts:
        builder.Add(result, part)
    return result


def _solid(faces: Sequence[Face]) -> Shape:
    builder, shell, solid, blocks = BRep_Builder(), TopoDS_Shell(), TopoDS_Solid(), kernel_list([])
    builder.MakeShell(shell)
    for face, _ in faces:
        builder.Add(shell, face)
    BOPTools_AlgoTools.MakeConnexityBlocks_s(shell, EDGE, FACE, blocks)
    if blocks.Size() != 1 or not BRep_Tool.IsClosed_s(shell):  # the edit has split the body, or left a void in it
        raise OrderMatters
    shell.Closed(True)
    builder.MakeSolid(solid)
    builder.Add(solid, shell)
    return Shape(solid, tuple(names for _, names in faces), valid=True)

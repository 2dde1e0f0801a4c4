"""Lifting the holes, pockets and bosses that an edit does not touch off a solid, and putting them back.

The kernel's time goes into rebuilding a face with hundreds of inner wires, however small the change to it. An island
is a set of faces that meets the rest only at inner wires of flat faces, so it comes off without any geometry.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

from OCP.BRep import BRep_Builder
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepClass import BRepClass_FaceClassifier
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_State
from OCP.TopoDS import TopoDS_Shell, TopoDS_Solid

from partrev.geometry.joins.steps import OrderMatters
from partrev.geometry.measures import Box, bounds
from partrev.geometry.shape import Names, Shape
from partrev.geometry.topology import (
    EDGE,
    SHELL,
    VERTEX,
    WIRE,
    Elements,
    Topo,
    cast,
    children,
    gather,
    is_plane,
    point_of,
)


@dataclass(frozen=True)
class Lifted:
    rest: Shape
    faces: Sequence[tuple[Topo, Names]] = ()
    rims: Sequence[tuple[Names, Sequence[Topo]]] = ()  # the wires taken from each flat face, with that face's names


def lift(shape: Shape, edited: Sequence[Box]) -> Lifted:
    """Take off every island that is clear of the boxes, and of every other face that stays."""
    if len(shape.solids) != 1 or len(Elements(shape.topo, SHELL)) != 1:
        return Lifted(shape)
    rims = _rims(shape)
    groups = _groups(shape, rims)
    boxes = [bounds(face) or Box((0, 0, 0), (0, 0, 0)) for face in shape.faces]
    group_of = {at: group for group in groups for at in group}
    hosts: dict[frozenset[int], set[int]] = {group: set() for group in groups}
    for host, _, inside in rims:
        hosts[group_of[min(inside)]].add(host)

    hulls = {group: reduce(or_, (boxes[at] for at in group)) for group in groups}
    loose = {g: hull for g, hull in hulls.items() if hosts[g] and not any(hull.touches(box) for box in edited)}
    staying = [group for group in groups if group not in loose]
    for group in staying:  # it grows, as each group that stays pins down others
        pinned = {group_of[host] for host in hosts[group]} & loose.keys()
        for other, hull in loose.items():
            if hull.touches(hulls[group]) and any(hull.touches(boxes[at]) for at in group - hosts[other]):
                pinned.add(other)
        for other in sorted(pinned, key=min):
            del loose[other]
            staying.append(other)
    if not loose or not staying:
        return Lifted(shape)

    gone = {at for group in loose for at in group}
    taken: dict[int, list[Topo]] = {}
    for host, wire, inside in rims:
        if host not in gone and inside <= gone:
            taken.setdefault(host, []).append(wire)
    faces = list(zip(shape.faces, shape.face_names, strict=True))
    rest = [(_without(face, taken.get(at, ())), names) for at, (face, names) in enumerate(faces) if at not in gone]
    return Lifted(
        _solid(rest), [faces[at] for at in sorted(gone)], [(shape.face_names[at], wires) for at, wires in taken.items()]
    )


def put_back(shape: Shape, lifted: Lifted) -> Shape:
    """Onto what has been made of `lifted.rest`."""
    if not lifted.faces:
        return shape
    if len(shape.solids) != 1 or len(Elements(shape.topo, SHELL)) != 1:
        raise OrderMatters
    given: dict[int, list[Topo]] = {}
    for names, wires in lifted.rims:
        pieces = [at for at, own in enumerate(shape.face_names) if own & names]
        for wire in wires:
            point = gp_Pnt(*point_of(Elements(wire, VERTEX)[0]))
            homes = pieces if len(pieces) == 1 else [at for at in pieces if _holds(shape.faces[at], point)]
            if len(homes) != 1:
                raise OrderMatters
            given.setdefault(homes[0], []).append(wire)
    faces = [
        _rebuilt(face, [*children(face), *given[at]]) if at in given else face for at, face in enumerate(shape.faces)
    ]
    return _solid([*zip(faces, shape.face_names, strict=True), *lifted.faces])


def _rims(shape: Shape) -> list[tuple[int, Topo, set[int]]]:
    """Each inner wire of a flat face: that face, the wire, and the faces on its other side."""
    found = []
    for host, face in enumerate(shape.faces):
        if face.NbChildren() > 1 and is_plane(face):
            outer = BRepTools.OuterWire_s(face)
            for wire in Elements(face, WIRE):
                inside = {at for edge in shape.edges.within(wire, EDGE) for at in shape.faces_at_edge[edge]} - {host}
                if inside and not wire.IsSame(outer):
                    found.append((host, wire, inside))
    return found


def _groups(shape: Shape, rims: Sequence[tuple[int, Topo, set[int]]]) -> list[frozenset[int]]:
    """The faces that hang together without crossing a rim."""
    crossing = {edge for _, wire, _ in rims for edge in shape.edges.within(wire, EDGE)}
    bonds = [set(faces) for edge, faces in enumerate(shape.faces_at_edge) if edge not in crossing]
    group_of = {at: {at} for at in range(len(shape.faces))}
    for bond in bonds + [inside for _, _, inside in rims]:
        largest = max((group_of[at] for at in bond), key=len)
        for at in bond - largest:
            largest |= (members := group_of[at])
            group_of.update(dict.fromkeys(members, largest))
    return [frozenset(group) for group in {id(group): group for group in group_of.values()}.values()]


def _holds(face: Topo, point: gp_Pnt) -> bool:
    if not is_plane(face) or BRepAdaptor_Surface(face, False).Plane().Distance(point) > 1e-5:
        return False
    return bool(BRepClass_FaceClassifier(face, point, 1e-7).State() == TopAbs_State.TopAbs_IN)


def _without(face: Topo, wires: Sequence[Topo]) -> Topo:
    unwanted = Elements(gather(wires), WIRE)
    return _rebuilt(face, [child for child in children(face) if unwanted.position(child) is None]) if wires else face


def _rebuilt(face: Topo, wires: Iterable[Topo]) -> Topo:
    result = cast(face.EmptyCopied())
    for wire in wires:
        BRep_Builder().Add(result, wire)
    return result


def _solid(faces: Sequence[tuple[Topo, Names]]) -> Shape:
    builder, shell, solid = BRep_Builder(), TopoDS_Shell(), TopoDS_Solid()
    builder.MakeShell(shell)
    for face, _ in faces:
        builder.Add(shell, face)
    shell.Closed(True)
    builder.MakeSolid(solid)
    builder.Add(solid, shell)
    return Shape(solid, tuple(names for _, names in faces))

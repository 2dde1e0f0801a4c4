"""Faces with hundreds of holes. The kernel tries each pair of a face's outlines, so these need ways round it."""

from collections.abc import Iterator, Sequence

from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepCheck import BRepCheck_Analyzer, BRepCheck_Shell, BRepCheck_Status
from OCP.BRepTools import BRepTools
from OCP.TopAbs import TopAbs_Orientation

from partrev.base.groups import linked
from partrev.geometry.topology import FACE, SHELL, SOLID, WIRE, Elements, Topo, cast, gather, xyz

MANY_OUTLINES = 100
_AT_ONCE = 16  # holes in one check


def perforated_faces(topo: Topo) -> list[Topo]:
    """List the faces that have many outlines."""
    return [face for face in Elements(topo, FACE) if face.NbChildren() > MANY_OUTLINES]


def passes_in_pieces(solid: Topo) -> bool:
    """Make the kernel's check of a solid with perforated faces, on a few holes at a time. False for any other shape.

    Holes whose boxes do not meet can neither cross nor lie in each other, so those pairs need no check.
    """
    if solid.ShapeType() != SOLID or solid.NbChildren() != 1 or not perforated_faces(solid):
        return False
    shell = BRepCheck_Shell(Elements(solid, SHELL)[0])
    if {shell.Closed(), shell.Orientation()} != {BRepCheck_Status.BRepCheck_NoError}:
        return False
    faces = (_pieces(face) if face.NbChildren() > MANY_OUTLINES else [face] for face in Elements(solid, FACE))
    return bool(BRepCheck_Analyzer(gather(piece for pieces in faces for piece in pieces)).IsValid())


def _pieces(face: Topo) -> Iterator[Topo]:
    """Copies of a face, each with its outer outline and some of its holes."""
    face = cast(face.Oriented(TopAbs_Orientation.TopAbs_FORWARD))
    outer = BRepTools.OuterWire_s(face)
    holes = [wire for wire in Elements(face, WIRE) if not wire.IsSame(outer)]
    batches: list[list[int]] = [[]]
    for group in linked(range(len(holes)), _meeting(holes)):
        batches += [[]] if len(batches[-1]) >= _AT_ONCE else []
        batches[-1] += group
    for batch in batches:
        piece, builder = cast(face.EmptyCopied()), BRep_Builder()
        for wire in (outer, *(holes[at] for at in batch)):
            builder.Add(piece, wire)
        yield piece


def _meeting(wires: Sequence[Topo]) -> Iterator[tuple[int, int]]:
    """The pairs whose boxes meet, by a sweep along the axis on which they spread most."""
    import numpy as np

    boxes = [Bnd_Box() for _ in wires]
    for wire, box in zip(wires, boxes, strict=True):
        BRepBndLib.Add_s(wire, box, False)
    low, high = np.array([(xyz(box.CornerMin()), xyz(box.CornerMax())) for box in boxes]).transpose(1, 0, 2)
    axis = np.ptp(low, axis=0).argmax()
    order = np.argsort(low[:, axis])
    for start, end in enumerate(np.searchsorted(low[order, axis], high[order, axis], side="right")):
        at, others = order[start], order[start + 1 : end]
        near = ((low[others] <= high[at]) & (high[others] >= low[at])).all(axis=1)
        yield from ((int(at), int(other)) for other in others[near])

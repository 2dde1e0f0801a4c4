"""What such a file holds: distinct shapes, and the tree that places them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing
from OCP.ShapeFix import ShapeFix_Solid
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location

from partrev.geometry.topology import EDGE, FACE, SHELL, SOLID, Elements, Topo, cast, gather, leaves, transform_of
from partrev.model.frame import Frame

_GAP = 1e-3  # mm: loose faces that come this close are one surface


@dataclass(frozen=True)
class Piece:
    """One solid, or all the open faces and loose curves of one product."""

    topo: Topo
    name: str = ""
    colours: tuple[str, ...] = ()

    @property
    def closed(self) -> bool:
        return bool(self.topo.ShapeType() == SOLID)


@dataclass(frozen=True)
class Node:
    """One use of a product. An assembly has children, and a part has pieces."""

    name: str
    frame: Frame = field(default_factory=Frame)  # in its parent
    children: tuple[Node, ...] = ()
    pieces: tuple[int, ...] = ()
    colours: tuple[str, ...] = ()

    def placed(self, outer: Frame) -> Iterator[tuple[int, Frame]]:
        frame = outer * self.frame
        yield from ((piece, frame) for piece in self.pieces)
        for child in self.children:
            yield from child.placed(frame)


@dataclass(frozen=True)
class Contents:
    pieces: Sequence[Piece]
    root: Node
    warnings: tuple[str, ...] = ()


def moved(topo: Topo, frame: Frame) -> Topo:
    return topo if frame == Frame() else cast(topo.Moved(TopLoc_Location(transform_of(frame))))


def split(topo: Topo) -> list[Topo]:
    """Its solids, then all the rest as one compound. Loose faces that close up count as a solid."""
    solids, rest = list(Elements(topo, SOLID)), []
    if faces := _outside(topo, FACE, SOLID):
        sewing = BRepBuilderAPI_Sewing(_GAP)
        for face in faces:
            sewing.Add(face)
        sewing.Perform()
        for sewn in leaves(sewing.SewedShape()):
            if sewn.ShapeType() == SHELL and BRep_Tool.IsClosed_s(sewn):
                solids.append(ShapeFix_Solid().SolidFromShell(sewn))
            else:
                rest.append(sewn)
    rest += _outside(topo, EDGE, FACE)
    return [*solids, gather(rest)] if rest else solids


def _outside(topo: Topo, kind: object, holder: object) -> list[Topo]:
    found, explorer = [], TopExp_Explorer(topo, kind, holder)
    while explorer.More():
        found.append(cast(explorer.Value()))
        explorer.Next()
    return found

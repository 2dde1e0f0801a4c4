"""What a STEP, IGES or BREP file holds: distinct shapes, and the tree that places them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy, BRepBuilderAPI_Sewing
from OCP.ShapeFix import ShapeFix_Solid
from OCP.TopExp import TopExp_Explorer

from partrev.geometry.topology import (
    EDGE,
    FACE,
    SHELL,
    SOLID,
    Elements,
    Topo,
    cast,
    gather,
    leaves,
    moved,
)
from partrev.model.frame import Frame

_GAPS = (1e-3, 2e-2)  # mm: loose faces that come this close are one surface; the second, only if that closes it


@dataclass(frozen=True)
class ImportedShape:
    """One solid, one open shell, or all the loose curves of one product."""

    topo: Topo
    name: str = ""
    colours: tuple[str, ...] = ()
    face_colours: tuple[str, ...] = ()  # of each face in the kernel's order, where they are not all alike

    @property
    def closed(self) -> bool:
        return bool(self.topo.ShapeType() == SOLID)


@dataclass(frozen=True)
class ProductUse:
    """One use of a product. An assembly has children, and a part has pieces."""

    name: str
    frame: Frame = field(default_factory=Frame)  # in its parent
    children: tuple[ProductUse, ...] = ()
    pieces: tuple[int, ...] = ()
    colours: tuple[str, ...] = ()
    mark: str = ""  # what the caller calls a product whose shape is not in this file

    @property
    def is_empty(self) -> bool:
        return not (self.children or self.pieces or self.mark)

    def placed(self, outer: Frame) -> Iterator[tuple[int, Frame]]:
        """List the pieces at and below it, each with its frame within `outer`."""
        frame = outer * self.frame
        yield from ((piece, frame) for piece in self.pieces)
        for child in self.children:
            yield from child.placed(frame)


@dataclass(frozen=True)
class Contents:
    """A file's distinct shapes, and the tree of products that places them."""

    pieces: Sequence[ImportedShape]
    root: ProductUse
    warnings: tuple[str, ...] = ()
    shapeless: tuple[ProductUse, ...] = ()  # uses of products that have no shape in this file


def split(topo: Topo) -> list[Topo]:
    """Split a shape into solids, open shells, and one compound of loose curves. Faces that close up are a solid."""
    solids, rest = list(Elements(topo, SOLID)), []
    if faces := _outside(topo, FACE, SOLID):
        attempts = (_sewn(faces, gap) for gap in _GAPS)
        shells = next(attempts)
        if not all(map(_is_closed, shells)):
            shells = next((wider for wider in attempts if all(map(_is_closed, wider))), shells)
        solids += [ShapeFix_Solid().SolidFromShell(shell) for shell in shells if _is_closed(shell)]
        rest = [shell for shell in shells if not _is_closed(shell)]
    curves = _outside(topo, EDGE, FACE)
    return [*solids, *rest, gather(curves)] if curves else [*solids, *rest]


def sewn_together(contents: Contents) -> Contents:
    """Sew loose faces into shapes of the root product. Some exporters make a nameless product of each face."""
    loose = {at for at, piece in enumerate(contents.pieces) if not (piece.closed or piece.name)}
    if len(loose) < 2 or not contents.root.children:
        return contents
    root, kept = contents.root, [at for at in range(len(contents.pieces)) if at not in loose]
    numbers = {at: number for number, at in enumerate(kept)}

    def pruned(node: ProductUse) -> ProductUse:
        children = tuple(child for child in map(pruned, node.children) if not child.is_empty)
        return replace(node, children=children, pieces=tuple(numbers[at] for at in node.pieces if at in numbers))

    heap = gather(moved(contents.pieces[at].topo, frame) for at, frame in root.placed(Frame()) if at in loose)
    pieces = [*(contents.pieces[at] for at in kept), *map(ImportedShape, split(heap))]
    return replace(contents, pieces=pieces, root=replace(pruned(root), pieces=tuple(range(len(kept), len(pieces)))))


def _sewn(faces: Sequence[Topo], gap: float) -> list[Topo]:
    sewing = BRepBuilderAPI_Sewing(gap)
    sewing.Load(BRepBuilderAPI_Copy(gather(faces)).Shape())
    sewing.Perform()
    return leaves(sewing.SewedShape())


def _is_closed(topo: Topo) -> bool:
    return bool(topo.ShapeType() == SHELL and BRep_Tool.IsClosed_s(topo))


def _outside(topo: Topo, kind: object, holder: object) -> list[Topo]:
    found, explorer = [], TopExp_Explorer(topo, kind, holder)
    while explorer.More():
        found.append(cast(explorer.Value()))
        explorer.Next()
    return found

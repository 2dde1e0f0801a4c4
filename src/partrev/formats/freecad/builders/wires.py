"""Loose edges as wires, and the regions that they enclose."""

import heapq
import math
from collections import defaultdict
from functools import lru_cache
from itertools import product

from OCP.BOPAlgo import BOPAlgo_Splitter
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.ElSLib import ElSLib
from OCP.gp import gp_Pnt
from OCP.ShapeFix import ShapeFix_Wire
from OCP.TopoDS import TopoDS_Vertex

from partrev.formats.freecad.builders.face_makers import healed
from partrev.geometry.measures import bounds
from partrev.geometry.naming import carry, numbered
from partrev.geometry.ops.profiles import plane_of
from partrev.geometry.shape import Shape, compound, short
from partrev.geometry.topology import VERTEX, Topo, gather, leaves, point_along
from partrev.model.frame import Vector

_GAP = 1e-5


def joined(loose: Shape) -> Shape:
    """Join loose edges into wires that start and run as FreeCAD's do, since a loft pairs its outlines by that.

    Each starts with the first edge left, and grows by the first edge that touches it.
    """
    edges = [edge for edge in loose.edges if not BRep_Tool.Degenerated_s(edge)]
    corners, ends = _corners(edges)
    meeting = defaultdict(list)
    for position, pair in enumerate(ends):
        for corner in pair:
            meeting[corner].append(position)
    wires, taken = [], set()
    for first in range(len(edges)):
        maker, waiting, own = BRepBuilderAPI_MakeWire(), [first], []
        while waiting:
            if (position := heapq.heappop(waiting)) not in taken:
                taken.add(position)
                own.append(position)
                maker.Add(_between(edges[position], *(corners[end] for end in ends[position])))
                for other in (other for corner in ends[position] for other in meeting[corner]):
                    heapq.heappush(waiting, other)
        if maker.IsDone():
            branches = any(len(meeting[corner]) > 2 for position in own for corner in ends[position])
            wires.append(healed(maker.Wire()) if branches else _in_order(maker.Wire()))
    return carry(None, [loose], "", gather(wires))


def loose_vertices(shape: Shape) -> list[Topo]:
    """The vertices that belong to no edge, such as a sketch's points."""
    return [member for member in leaves(shape.topo) if member.ShapeType() == VERTEX]


@lru_cache(maxsize=4)
def regions(owner: str, outline: Shape) -> Shape:
    """Every flat face that the edges enclose, named by the edges around it."""
    plane, box = plane_of(outline.topo), bounds(outline.topo)
    assert box
    (u, v), reach = ElSLib.Parameters_s(plane, gp_Pnt(*box.low)), 2 * box.diagonal
    sheet = numbered(BRepBuilderAPI_MakeFace(plane, u - reach, u + reach, v - reach, v + reach).Face(), owner)
    pieces = split(owner, sheet, outline)
    inner = [pieces.part(face) for face in pieces.faces if not pieces.part(face).vertices.within(sheet.topo, VERTEX)]

    def named(region: Shape) -> Shape:
        around = "|".join(sorted(frozenset().union(*region.edge_names)))
        return Shape(region.topo, (frozenset({short(f"{owner}/region({around})")}),), region.edge_names)

    return compound(map(named, inner))


def split(owner: str, shape: Shape, knife: Shape) -> Shape:
    """Split a shape by the faces of `knife`, or by its edges if it has none."""
    splitter = BOPAlgo_Splitter()
    splitter.AddArgument(shape.topo)
    for blade in knife.faces or knife.edges:
        splitter.AddTool(blade)
    splitter.SetNonDestructive(True)
    splitter.Perform()
    return carry(splitter, [shape, knife], owner)


def _corners(edges: list[Topo]) -> tuple[list[Topo], list[tuple[int, int]]]:
    """One vertex wherever ends meet, and the two vertices of each edge."""
    groups: list[list[Vector]] = []
    cells: dict[tuple[int, ...], int] = {}

    def group_of(point: Vector) -> int:
        for cell in product(*({round(part / _GAP / 4 + side) for side in (-0.25, 0.25)} for part in point)):
            if cell in cells and math.dist(groups[cells[cell]][0], point) < _GAP:
                groups[cells[cell]].append(point)
                return cells[cell]
        cells[tuple(round(part / _GAP / 4) for part in point)] = len(groups)
        groups.append([point])
        return len(groups) - 1

    ends = [(group_of(point_along(edge, 0)), group_of(point_along(edge, 1))) for edge in edges]
    corners = [TopoDS_Vertex() for _ in groups]
    for corner, (first, *others) in zip(corners, groups, strict=True):
        gap = max((math.dist(first, other) for other in others), default=0)
        BRep_Builder().MakeVertex(corner, gp_Pnt(*first), max(1e-7, 1.01 * gap))
    return corners, ends


def _between(edge: Topo, start: Topo, end: Topo) -> Topo:
    span = BRepAdaptor_Curve(edge)
    curve = BRep_Tool.Curve_s(edge, 0.0, 0.0)
    return BRepBuilderAPI_MakeEdge(curve, start, end, span.FirstParameter(), span.LastParameter()).Edge()


def _in_order(wire: Topo) -> Topo:
    fixer = ShapeFix_Wire()
    fixer.Load(wire)
    fixer.FixReorder()
    ordered = fixer.Wire()
    ordered.Closed(BRep_Tool.IsClosed_s(ordered))
    return ordered

"""The face graph of a kernel shape."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from OCP.BRep import BRep_Tool
from OCP.TopExp import TopExp, TopExp_Explorer
from OCP.TopoDS import TopoDS

from partrev.base.groups import linked
from partrev.geometry.faces.graph import NO_FACE, Edge, Face, FaceGraph
from partrev.geometry.faces.probing import KernelFace, edge_between, moments, settled
from partrev.geometry.faces.vectors import NEAR, cross, dot, mean, parallel, scale, sub
from partrev.geometry.records import gathered
from partrev.geometry.results import Body
from partrev.geometry.topology import EDGE, FACE, SOLID, VERTEX, Elements, Topo


def graph_of_bodies(bodies: Sequence[Body]) -> FaceGraph:
    """Make one face graph of all the bodies. The kernel's faces are numbered on from one body to the next."""
    return graph_of(gathered(bodies))


def graph_of(topo: Topo) -> FaceGraph:
    """Make the face graph of solids, or of shells and faces."""
    elements = Elements(topo, FACE)
    pieces = [KernelFace(face) for face in elements]
    edges = list(_edges(topo, pieces))
    smooth = (edge.faces for edge in edges if edge.convexity == "tangent")
    groups = linked(range(len(pieces)), ((a, b) for a, b in smooth if pieces[a].shares_surface(pieces[b])))
    whole = {member: at for at, group in enumerate(groups) for member in group} | {NO_FACE: NO_FACE}
    ragged = {face for edge in edges if edge.kind == "other" for face in edge.faces}
    solids = {face: at for at, solid in enumerate(Elements(topo, SOLID)) for face in elements.within(solid, FACE)}

    renumbered = (replace(edge, faces=(whole[edge.faces[0]], whole[edge.faces[1]])) for edge in edges)
    edges = _maximal([_from_lower(edge) for edge in renumbered if edge.faces[0] != edge.faces[1]])
    around = defaultdict(list)
    for at, edge in enumerate(edges):
        for face in edge.faces:
            around[face].append(at)

    faces = []
    for at, group in enumerate(groups):
        measured = {member: pieces[member].measure(plain=member not in ragged) for member in group}
        largest = pieces[max(group, key=lambda member: measured[member].Mass())]
        area, centroid, spread = moments(list(measured.values()))
        surface = settled(largest.surface, centroid)
        loops = _loops(at, around[at], edges)
        if surface.kind == "plane" and len(loops) > 1:
            loops.sort(key=lambda loop: -_enclosed(at, [edges[edge] for edge in loop], surface.axis))
        inner = tuple(p for member in group for p in pieces[member].inner_points()) if surface.kind == "other" else ()
        faces.append(Face(surface, area, centroid, tuple(group), tuple(loops), inner, solids.get(group[0], 0), spread))
    return FaceGraph(tuple(faces), tuple(edges))


def _edges(topo: Topo, faces: Sequence[KernelFace]) -> Iterator[Edge]:
    edges, vertices = Elements(topo, EDGE), Elements(topo, VERTEX)
    uses: dict[int | None, list[tuple[int, Topo]]] = defaultdict(list)
    for at, face in enumerate(faces):
        explorer = TopExp_Explorer(face.topo, EDGE)
        while explorer.More():
            edge = TopoDS.Edge(explorer.Current())
            if edge.Orientation().value < 2 and not BRep_Tool.Degenerated_s(edge):  # else it bounds nothing
                uses[edges.position(edge)].append((at, edge))
            explorer.Next()
    for used in uses.values():
        sides = [(*used[0], used[1][0])] if len(used) == 2 else [(at, edge, NO_FACE) for at, edge in used]
        for left, edge, right in sides:
            if left != right:  # not a seam
                start = vertices.position(TopExp.FirstVertex_s(edge, True)) or 0
                end = vertices.position(TopExp.LastVertex_s(edge, True)) or 0
                found = edge_between(edge, faces[left], None if right == NO_FACE else faces[right])
                yield replace(found, faces=(left, right), vertices=(start, end))


def _from_lower(edge: Edge) -> Edge:
    """So that all the edges between two faces run the same way."""
    a, b = edge.faces
    if a < b or b == NO_FACE:
        return edge
    start, end = edge.vertices
    return replace(edge, faces=(b, a), vertices=(end, start), points=edge.points[::-1], axis=scale(edge.axis, -1))


def _maximal(edges: Sequence[Edge]) -> list[Edge]:
    """Joins the pieces of one curve, where nothing else meets them."""
    starts, ends = defaultdict(list), defaultdict(list)
    for at, edge in enumerate(edges):
        starts[edge.vertices[0]].append(at)
        ends[edge.vertices[1]].append(at)
    following = {}
    for vertex, arriving in ends.items():
        leaving = starts[vertex]
        if len(arriving) == len(leaving) == 1 and _one_curve(edges[arriving[0]], edges[leaving[0]]):
            following[arriving[0]] = leaving[0]
    followers, done, whole = set(following.values()), set(), []
    for at in sorted(range(len(edges)), key=followers.__contains__):  # rings last: they have no first piece
        chain = []
        while at not in done:
            done.add(at)
            chain.append(edges[at])
            at = following.get(at, at)
        if chain:
            whole.append(_joined(chain))
    return whole


def _one_curve(a: Edge, b: Edge) -> bool:
    if a.faces != b.faces or a.kind != b.kind or not parallel(a.axis, b.axis, 1e-4):
        return False
    return math.dist(a.center, b.center) < 10 * NEAR


def _joined(chain: Sequence[Edge]) -> Edge:
    if len(chain) == 1:
        return chain[0]
    first, lengths = chain[0], [edge.length for edge in chain]
    points = first.points[:1] + tuple(point for edge in chain for point in edge.points[1:])
    words = {edge.convexity for edge in chain} - {"tangent"}
    return replace(
        first,
        vertices=(first.vertices[0], chain[-1].vertices[1]),
        points=(points[0], points[-1]) if first.kind == "line" else points,
        length=sum(lengths),
        centroid=mean([edge.centroid for edge in chain], lengths),
        convexity="mixed" if len(words) > 1 else words.pop() if words else "tangent",
        angle=sum(edge.angle * edge.length for edge in chain) / (sum(lengths) or 1),
    )


def _loops(face: int, own: Sequence[int], edges: Sequence[Edge]) -> list[tuple[int, ...]]:
    ends = {at: edges[at].vertices if edges[at].faces[0] == face else edges[at].vertices[::-1] for at in own}
    leaving = defaultdict(list)
    for at in own:
        leaving[ends[at][0]].append(at)
    loops = []
    for start in list(leaving):
        while leaving[start]:
            loop = [leaving[start].pop()]
            while (vertex := ends[loop[-1]][1]) != start and leaving[vertex]:
                loop.append(leaving[vertex].pop())
            loops.append(tuple(loop))
    return loops


def _enclosed(face: int, loop: Sequence[Edge], normal: tuple[float, float, float]) -> float:
    """Above 0 for an outline, below for a hole in it."""
    start = loop[0].points[0]
    steps = (step for edge in loop for step in pairwise(edge.along(face)))
    return sum(dot(cross(sub(a, start), sub(b, start)), normal) for a, b in steps)

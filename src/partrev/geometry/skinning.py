"""The skin of a kernel shape."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

from partrev.base.cache import Entry
from partrev.base.groups import linked
from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.probing import measured
from partrev.geometry.faces.reading import graph_of
from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import mean, vector
from partrev.geometry.records import shape_of
from partrev.geometry.results import Body
from partrev.geometry.shape import Shape
from partrev.geometry.skin import EDGE, FREEFORM, Patch, joined
from partrev.geometry.topology import EDGE as KERNEL_EDGE
from partrev.geometry.topology import VERTEX, Elements, Topo, gather, xyz

_MOST_SLACK = 2e-3  # mm. A sloppy file must not hide a real edit


def skin_of(topo: Topo, graph: FaceGraph) -> list[Patch]:
    """Measure a patch for each face of a shape's graph, in that order; then one for each rim or loose curve."""
    shape, patches = Shape(topo), []
    for at, face in enumerate(graph.faces):
        members, edges = [shape.faces[member] for member in face.members], graph.edges_of(at)
        ragged = any(edge.kind == "other" for edge in edges)
        spread = vector(face.spread[:3]), vector(face.spread[3:6]), vector(face.spread[6:])
        surface, relief = face.surface, None
        if face.kind == FREEFORM:
            from partrev.geometry.nets import net_of  # loads numpy, and most parts have no such face

            surface, relief = net_of(members[0], spread)
        slack = _slack(members) if ragged or face.kind == FREEFORM else 0.0
        lengths = [edge.length for edge in edges]
        outline = mean([edge.centroid for edge in edges], lengths) if edges else face.centroid
        perimeter, beside = sum(lengths) or math.sqrt(face.area), tuple(sorted(graph.neighbours[at]))
        moments = (face.area, face.centroid, spread)
        patches.append(Patch(surface, *moments, perimeter, outline, slack, beside, face.members, relief))
    return patches if shape.solids else [*patches, *_rims(shape, graph)]


def paint_of(topo: Topo, colours: Sequence[str]) -> dict[str, Patch]:
    """Merge the faces of each colour into one patch. `colours` has that of each face, or is empty."""
    patches: dict[str, list[Patch]] = {}
    for face, colour in zip(Shape(topo).faces if colours else (), colours, strict=True):
        patches.setdefault(colour, []).append(_patch(FREEFORM, measured(face, 1e-6, plain=False)))
    return {colour: joined(patches[colour]) for colour in sorted(patches)}


def _patch(kind: str, properties: Any) -> Patch:
    inertia, mass = properties.MatrixOfInertia(), properties.Mass() or 1e-30
    half = sum(inertia.Value(n, n) for n in (1, 2, 3)) / 2
    axes = (1, 2, 3)
    x, y, z = (vector(((half if i == j else 0.0) - inertia.Value(i, j)) / mass for j in axes) for i in axes)
    return Patch(Surface(kind), abs(mass), xyz(properties.CentreOfMass()), (x, y, z), 2.0)


def _slack(faces: Sequence[Topo]) -> float:
    gaps = (BRep_Tool.Tolerance_s(edge) for edge in Elements(gather(faces), KERNEL_EDGE))
    gap = float(max(gaps, default=0.0))
    return min(_MOST_SLACK, 2.0 ** math.ceil(math.log2(gap))) if gap > 2e-5 else 0.0


def _rims(shape: Shape, graph: FaceGraph) -> Iterator[Patch]:
    """A hole in a sheet has no face of its own, and is too small to show in the moments of the sheet."""
    owners = {member: at for at, face in enumerate(graph.faces) for member in face.members}
    free = [
        at
        for at, (edge, faces) in enumerate(zip(shape.edges, shape.faces_at_edge, strict=True))
        if not BRep_Tool.Degenerated_s(edge)
        and (not faces or (len(faces) == 1 and not BRep_Tool.IsClosed_s(edge, shape.faces[faces[0]])))
    ]
    first: dict[int, int] = {}
    meeting = [(first.setdefault(end, at), at) for at in free for end in shape.vertices.within(shape.edges[at], VERTEX)]
    for chain in linked(free, meeting):
        edges, properties = [shape.edges[at] for at in chain], GProp_GProps()
        BRepGProp.LinearProperties_s(gather(edges), properties)
        beside = {owners[face] for at in chain for face in shape.faces_at_edge[at]}
        yield replace(_patch(EDGE, properties), slack=_slack(edges), beside=tuple(sorted(beside)))


def skins_of_bodies(bodies: Sequence[Body]) -> Entry:
    """Measure each body's patches, as `Patch.from_value` takes them."""
    skins = (skin_of(topo, graph_of(topo)) for topo in (shape_of(body).topo for body in bodies))
    return Entry([[[patch.to_value(), patch.beside, patch.members] for patch in skin] for skin in skins])

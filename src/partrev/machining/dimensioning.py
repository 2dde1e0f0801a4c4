"""Whether the dimensions say where each face is, and say it once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from partrev.base.groups import linked
from partrev.base.words import some
from partrev.geometry.faces.vectors import forward, parallel, square
from partrev.machining.drawing import Drawing
from partrev.machining.naming import Namer
from partrev.machining.precedence import ToleranceLink, loops
from partrev.machining.records import Alert
from partrev.machining.workpiece import SQUARE, Workpiece, rank, word_for
from partrev.model.frame import Vector
from partrev.recognition.nearby import super_faces


def dimension_alerts(piece: Workpiece, drawing: Drawing, nodes: Mapping[int, int]) -> Iterator[Alert]:
    """Find dimensions that are redundant or missing. `nodes` gives each face's node.

    With no distances at all, or with a general tolerance, the model says where the faces are.
    """
    chains: dict[Vector, list[ToleranceLink]] = defaultdict(list)
    name, surfaces = Namer(piece, drawing.names), _surfaces(piece, drawing)
    standing: dict[tuple[int, int], int] = {}  # two features' floors are two, even at one level
    for each in drawing.relations:
        if each.along:
            first, second = (standing.setdefault((surfaces[f], nodes[f]), f) for f in (each.first, each.second))
            chains[piece.direction(forward(each.along))].append(ToleranceLink(first, second, each.name))
    for axis, links in chains.items():
        along = word_for(axis).lstrip("+")
        for ring in loops(links):
            text = f"{some([link.name for link in ring], 8)} close a loop along {along}: one is redundant"
            yield Alert("dimensions", text, "Delete the one that matters least.")
        ends = sorted({end for link in links for end in link[:2]})
        for chain in linked(ends, (link[:2] for link in links)):
            if len(raw := [name([face]) for face in chain if face in drawing.raw]) > 1:
                text = f"the chain of dimensions along {along} has {len(raw)} raw faces: {some(raw)}"
                yield Alert("dimensions", text, "Machine all but one, or dimension from only one of them.")
    if chains and not drawing.general:
        for face, axes in _unplaced(piece, drawing, surfaces, chains).items():
            text = f"nothing says where {name([face])} is" + (f" along {' and '.join(axes)}" if axes else "")
            yield Alert("dimensions", text, "Add a dimension to it, or give the part a general tolerance.")


def _surfaces(piece: Workpiece, drawing: Drawing) -> list[int]:
    """For each face, the one that stands for all on its surface."""
    standing = list(range(len(piece.surfaces)))
    for group in super_faces(piece.graph):
        own = [face for face in group if face not in drawing.apart]
        first = min(own, key=lambda face: (face not in drawing.names, piece.key([face])), default=0)
        for face in own:
            standing[face] = first
    return standing


def _unplaced(
    piece: Workpiece, drawing: Drawing, surfaces: Sequence[int], chains: dict[Vector, list[ToleranceLink]]
) -> dict[int, list[str]]:
    """Each face that is cut off from the main chain, with the axes along which it is."""
    everywhere = [(each.first, each.second) for each in drawing.relations if each.locates]
    everywhere += [edge.faces for edge in piece.graph.edges if edge.convexity == "tangent"]
    for hole in (each for each in piece.survey.features if each.family == "hole"):
        everywhere += pairwise(face for face in hole.faces if piece.surfaces[face].kind != "plane")
    everywhere = [(surfaces[a], surfaces[b]) for a, b in everywhere]
    items = sorted(set(surfaces), key=lambda face: piece.key([face]))
    unplaced: dict[int, list[str]] = defaultdict(list)
    placeable: set[int] = set()
    for axis in sorted((piece.direction(forward(axis)) for axis in piece.survey.axes), key=rank, reverse=True):
        own = {face for face in items if _has_place(piece, face, axis)}
        placeable |= own
        groups = linked(items, [*everywhere, *((surfaces[a], surfaces[b]) for a, b, *_ in chains.get(axis, ()))])
        groups.sort(key=lambda group: (-len(own.intersection(group)), -round(piece.area(group), 2)))
        for group in groups[1:]:
            for face in [face for face in group if face in own and face not in drawing.raw][:1]:
                unplaced[face].append(word_for(axis).lstrip("+"))
    related = {surfaces[end] for each in drawing.relations for end in (each.first, each.second)}
    related |= drawing.raw | placeable | {end for pair in everywhere for end in pair}
    features = ((face, piece.feature_of(face)) for face in items if face not in related)
    return {**unplaced, **{face: [] for face, each in features if not (each and each.family == "chamfer")}}


def _has_place(piece: Workpiece, face: int, axis: Vector) -> bool:
    surface = piece.surfaces[face]
    if surface.kind == "plane":
        return parallel(surface.axis, axis, SQUARE)
    return surface.kind == "cylinder" and square(surface.axis, axis, SQUARE)

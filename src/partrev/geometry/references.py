"""Finding a face, edge or vertex again after an edit: the right one, or an error."""

from dataclasses import dataclass
from typing import Any

from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.GeomAbs import GeomAbs_CurveType
from OCP.TopExp import TopExp

from partrev.geometry.carriers import same_carrier
from partrev.geometry.errors import BuildError
from partrev.geometry.measures import centroid
from partrev.geometry.shape import Names, Shape
from partrev.geometry.topology import EDGE, FACE, VERTEX, Elements, Topo, is_plane

_APART = 1e-6
_WORDS = {FACE: "face", EDGE: "edge", VERTEX: "vertex"}


@dataclass(frozen=True)
class ElementReference:
    """What is known of a face, edge or vertex, by which it is found again after an edit."""

    element: Topo  # as it was
    kind: Any
    sides: tuple[Names, ...]  # its own names, or those of the faces that meet there
    around: Names  # the names next to it
    # Twins are the other elements with the same sides, such as the pieces of a split face.
    twins: tuple[Names, ...] = ()  # the names next to each
    # Among the twins that have the same names next to them too: (axis, rank along it, how many they are).
    order: tuple[int, int, int] | None = None
    ends: tuple[Names, Names] | None = None  # see _ends

    def __str__(self) -> str:
        words = " and ".join(sorted(min(names, default="?") for names in self.sides))
        return f"the {_WORDS[self.kind]} {'between ' if len(self.sides) > 1 else ''}{words}"


def refer(shape: Shape, element: Topo) -> ElementReference:
    """Describe an element of a shape by its names and neighbours, for `find`."""
    kind = element.ShapeType()
    position = shape.elements(kind).position(element)
    if position is None:
        raise BuildError(f"its {_WORDS[kind]} is not part of its input", "Pick it again.")
    sides = tuple(shape.sides(kind, position))
    twins = {at: _around(shape, kind, at) for at in _matching(shape, kind, sides) if at != position}
    around = _around(shape, kind, position)
    alike = [position, *(at for at, names in twins.items() if names == around)]
    order = None
    if len(alike) > 1:
        points = [centroid(shape.elements(kind)[at]) for at in alike]
        axis = max(range(3), key=lambda axis: min(abs(point[axis] - points[0][axis]) for point in points[1:]))
        order = (axis, sum(point[axis] < points[0][axis] for point in points), len(alike))
    others = tuple(names for names in twins.values() if names != around)
    return ElementReference(
        element, kind, sides, around, others, order, _ends(shape, position, sides) if kind == EDGE else None
    )


def find(shape: Shape, reference: ElementReference) -> list[Topo]:
    """Find an element again in an edited shape; or its pieces, all on one surface or curve, if the edit split it."""
    kind, elements = reference.kind, shape.elements(reference.kind)
    found = _matching(shape, kind, reference.sides)
    if not found and kind == VERTEX and len(reference.sides) > 3:  # three faces are enough to fix a point
        found = [at for at in range(len(elements)) if _shared(shape.sides(kind, at), reference.sides) >= 3]
    if reference.twins:
        found = _without_twins(shape, reference, found)
    elif found[1:] and len(shape.solids) > 1:
        found = _without_islands(shape, reference, found)
    if reference.ends and not reference.order:
        found = [at for at in found if not _is_opposite(shape, at, reference)]
    if not found:
        raise BuildError(f"{reference} is gone", "Pick another, or undo the edit that removed it.")
    if reference.order:
        found = _by_order(shape, reference, found)
    elif not _one_carrier(elements, found):
        found = [at for at in found if _around(shape, kind, at) == reference.around]
    if not found or not _one_carrier(elements, found):
        raise BuildError(f"{reference} is now ambiguous", "Pick it again: several fit since the edit.")
    return [elements[at] for at in found]


def _one_carrier(elements: list[Topo], found: list[int]) -> bool:
    return all(same_carrier(elements[at], elements[found[0]]) for at in found[1:])


def _shared(sides: list[Names], wanted: tuple[Names, ...]) -> int:
    return sum(any(names & side for side in sides) for names in wanted)


def _matching(shape: Shape, kind: Any, wanted: tuple[Names, ...]) -> list[int]:
    def fits(sides: list[Names]) -> bool:
        if kind == VERTEX:
            return len(sides) >= len(wanted) and _shared(sides, wanted) == len(wanted)
        ways = (sides, sides[::-1]) if len(sides) == len(wanted) else ()
        return any(all(a & b for a, b in zip(way, wanted, strict=True)) for way in ways)

    return [at for at in range(len(shape.elements(kind))) if fits(shape.sides(kind, at))]


def _around(shape: Shape, kind: Any, position: int) -> Names:
    vertices = shape.vertices.within(shape.elements(kind)[position], VERTEX)
    near = frozenset().union(*(names for vertex in vertices for names in shape.sides(VERTEX, vertex)))
    return near.difference(*shape.sides(kind, position))


def _without_islands(shape: Shape, reference: ElementReference, found: list[int]) -> list[int]:
    """A new outline in a sketch makes a solid of its own, whose ends have the same names as the old solid's."""
    elements = shape.elements(reference.kind)
    kept = []
    for solid in (Elements(each, reference.kind) for each in shape.solids):
        own = [at for at in found if solid.position(elements[at]) is not None]
        if any(_around(shape, reference.kind, at) & reference.around for at in own):
            kept += own
    return sorted(kept) or found


def _without_twins(shape: Shape, reference: ElementReference, found: list[int]) -> list[int]:
    """Those whose neighbours show that they come from the element, and not only from one of its twins."""
    arounds = {at: _around(shape, reference.kind, at) for at in found}
    exact = [at for at in found if arounds[at] == reference.around]
    if exact and len(found) <= len(reference.twins) + (reference.order[2] if reference.order else 1):
        return exact

    def is_ours(around: Names) -> bool:
        """Against every twin: it has a neighbour that only we had, or we had none and it lacks the twin's own."""
        return all(
            around & (reference.around - twin) if reference.around - twin else not around & (twin - reference.around)
            for twin in reference.twins
        )

    def is_a_twins(around: Names) -> bool:
        return any(around & (twin - reference.around) for twin in reference.twins) or around in reference.twins

    ours = [at for at in found if is_ours(arounds[at]) and arounds[at] not in reference.twins]
    if any(at not in ours and not is_a_twins(arounds[at]) for at in found):
        raise BuildError(f"{reference} is now ambiguous", "Pick it again: several fit since the edit.")
    return ours


def _by_order(shape: Shape, reference: ElementReference, found: list[int]) -> list[int]:
    """Nothing, unless there are as many as before and they still lie apart."""
    assert reference.order
    axis, rank, count = reference.order
    if len(found) != count:
        return []
    ranked = sorted((centroid(shape.elements(reference.kind)[at])[axis], at) for at in found)
    place, chosen = ranked[rank]
    return [chosen] if all(abs(other - place) > _APART for other, at in ranked if at != chosen) else []


def _ends(shape: Shape, position: int, sides: tuple[Names, ...]) -> tuple[Names, Names] | None:
    """The names at the start and the end of a straight edge of a curved face, as it runs round its first side.

    A cylinder can meet another face in two such lines, with the same names all round. They run opposite ways.
    """
    edge = shape.edges[position]
    faces = [] if shape.edge_names else shape.faces_at_edge[position]
    if len(faces) != 2 or sides[0] & sides[1] or BRepAdaptor_Curve(edge).GetType() != GeomAbs_CurveType.GeomAbs_Line:
        return None
    if all(is_plane(shape.faces[at]) for at in faces):
        return None
    first = next(shape.faces[at] for at in faces if shape.face_names[at] & sides[0])
    turned = next(each for each in Elements(first, EDGE) if each.IsSame(edge))

    def names_at(vertex: Topo) -> Names:
        return frozenset().union(*shape.sides(VERTEX, shape.vertices.position(vertex) or 0)).difference(*sides)

    return names_at(TopExp.FirstVertex_s(turned, True)), names_at(TopExp.LastVertex_s(turned, True))


def _is_opposite(shape: Shape, position: int, reference: ElementReference) -> bool:
    ends = _ends(shape, position, reference.sides)
    swapped = bool(ends and reference.ends == ends[::-1] != ends)
    return swapped and not same_carrier(shape.edges[position], reference.element)

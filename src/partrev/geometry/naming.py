"""Giving faces their names, and carrying names through the kernel's operations."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from OCP.BRep import BRep_Tool

from partrev.geometry.carriers import same_carrier
from partrev.geometry.shape import Names, Shape, compound, short
from partrev.geometry.topology import EDGE, FACE, VERTEX, Elements, Topo, cast, items, point_along


def numbered(topo: Topo, owner: str) -> Shape:
    """Name a shape's faces by position, for a shape that has no history."""
    bare = Shape(topo)

    def count(word: str, elements: Elements) -> tuple[Names, ...]:
        return tuple(frozenset({f"{owner}/{word}{number + 1}"}) for number in range(len(elements)))

    return Shape(topo, count("face", bare.faces), () if bare.solids else count("edge", bare.edges))


def named_edges(edges: Iterable[tuple[Topo, str]]) -> Shape:
    """Make a compound of loose edges, each with its name."""
    return compound(Shape(edge, (), (frozenset({name}),)) for edge, name in edges)


def carry(
    maker: Any,
    inputs: Sequence[Shape],
    owner: str,
    result: Topo = None,
    *,
    role: str = "",
    roles: Mapping[str, Topo] | None = None,
) -> Shape:
    """Name the result of a kernel maker, or of a BRepTools_History, from its inputs.

    A face that was kept or changed keeps its names. With a `role`, a face that was made from an input's edge, vertex
    or face is "owner/role(that input)". `roles` names whole faces outright, such as the ends of an extrusion. Where
    the history is silent, or `maker` is None, a face takes the names of the input faces on its surface, and failing
    that is named after its neighbours.
    """
    bare = Shape(cast(maker.Shape() if result is None else result))
    names: list[Names] = [frozenset()] * len(bare.faces)
    for word, topo in (roles or {}).items():
        for at in bare.faces.within(topo, FACE):
            names[at] |= {f"{owner}/{word}"}
    outright = {at for at, given in enumerate(names) if given}
    for source in inputs:
        for face, given in zip(source.faces, source.face_names, strict=True):
            for at in _images(maker, face, bare.faces):
                if at not in outright:
                    names[at] = names[at] | given if names[at] else given
    if role and maker is not None:
        for kind in (EDGE, VERTEX, FACE):
            _name_generated(maker, inputs, kind, f"{owner}/{role}", bare, names)
    if not all(names):
        _name_by_surface(inputs, bare, names)
        _name_by_neighbours(owner, bare, names)
    named = Shape(bare.topo, tuple(names))
    named.__dict__["faces"] = bare.faces  # worth keeping: listing the faces is most of the work here
    return named if bare.solids else Shape(bare.topo, named.face_names, _edge_names(maker, inputs, owner, named))


def _images(maker: Any, element: Topo, among: Elements) -> list[int]:
    kept = among.position(element)
    if kept is not None:
        return [kept]
    found = map(among.position, _history(maker, "Modified", element))
    return [at for at in found if at is not None]


def _history(maker: Any, relation: str, element: Topo) -> list[Topo]:
    if maker is None:
        return []
    try:
        return [image for image in items(getattr(maker, relation)(element)) if not image.IsNull()]
    except Exception:  # some makers raise when asked about an element that they did not use
        return []


def _name_generated(
    maker: Any, inputs: Sequence[Shape], kind: Any, prefix: str, bare: Shape, names: list[Names]
) -> None:
    unnamed = {at for at, given in enumerate(names) if not given}
    for source in inputs if unnamed else ():
        for position, element in enumerate(source.elements(kind)):
            for image in _history(maker, "Generated", element):
                for at in unnamed.intersection(bare.faces.within(image, FACE)):
                    names[at] |= {short(f"{prefix}({label})") for label in source.labels(kind, position)}


def _name_by_surface(inputs: Sequence[Shape], bare: Shape, names: list[Names]) -> None:
    """Only from input faces whose names the history lost: the others are known to be elsewhere."""
    present = frozenset().union(*names)
    pairs = (pair for source in inputs for pair in zip(source.faces, source.face_names, strict=True))
    lost = [(face, given) for face, given in pairs if not given <= present]
    for at, face in enumerate(bare.faces):
        if not names[at]:
            names[at] = frozenset().union(*(given for old, given in lost if same_carrier(face, old)))


def _name_by_neighbours(owner: str, bare: Shape, names: list[Names]) -> None:
    known = list(names)
    for at, face in enumerate(bare.faces):
        if not known[at]:
            around = {other for edge in bare.edges.within(face, EDGE) for other in bare.faces_at_edge[edge]}
            words = sorted({min(known[other]) for other in around if known[other]})
            names[at] = frozenset({short(f"{owner}/by({'|'.join(words)})" if words else f"{owner}/face")})


def _edge_names(maker: Any, inputs: Sequence[Shape], owner: str, named: Shape) -> tuple[Names, ...]:
    names: list[Names] = [frozenset()] * len(named.edges)
    lost = []
    for source in inputs:
        for position, edge in enumerate(source.edges):
            images = _images(maker, edge, named.edges)
            for at in images:
                names[at] |= source.labels(EDGE, position)
            if not images and not BRep_Tool.Degenerated_s(edge):
                lost.append((point_along(edge), source.labels(EDGE, position)))
    for at, edge in enumerate(named.edges):
        if not names[at] and lost and not BRep_Tool.Degenerated_s(edge):
            # Making a wire copies edges, and keeps no history.
            middle = point_along(edge)
            point, labels = min(lost, key=lambda old: math.dist(old[0], middle))
            if math.dist(point, middle) < 1e-4:
                names[at] = labels
        if not names[at]:
            names[at] = frozenset(short(f"{owner}/edge({label})") for label in named.labels(EDGE, at))
    return tuple(names)

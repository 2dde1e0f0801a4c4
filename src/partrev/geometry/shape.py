"""A kernel shape whose faces have names that outlast an edit."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product
from typing import Any, TypeAlias

from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy, BRepBuilderAPI_Transform

from partrev.geometry.errors import BuildError
from partrev.geometry.measures import area, volume_properties
from partrev.geometry.topology import EDGE, FACE, SOLID, VERTEX, WIRE, Elements, Topo, copies_in, gather, moved
from partrev.model.frame import Frame

# Each is "owner/role". A face has several after a merge, and the pieces of a split face share theirs.
Names: TypeAlias = frozenset[str]

_LONGEST_NAME = 120
_MOST_NAMES = 8


@dataclass(frozen=True, eq=False)
class Shape:
    """An immutable kernel shape with named faces. A solid's edges and vertices go by the faces that meet there."""

    topo: Topo
    face_names: tuple[Names, ...] = ()  # in the order of `faces`
    edge_names: tuple[Names, ...] = ()  # in the order of `edges`; only where there is no solid
    valid: bool = False  # known to pass the kernel's check, which is slow

    @cached_property
    def solids(self) -> Elements:
        return Elements(self.topo, SOLID)

    @cached_property
    def faces(self) -> Elements:
        return Elements(self.topo, FACE)

    @cached_property
    def wires(self) -> Elements:
        return Elements(self.topo, WIRE)

    @cached_property
    def edges(self) -> Elements:
        return Elements(self.topo, EDGE)

    @cached_property
    def vertices(self) -> Elements:
        return Elements(self.topo, VERTEX)

    @cached_property
    def faces_at_edge(self) -> list[list[int]]:
        return _holders(self.faces, self.edges, EDGE)

    @cached_property
    def faces_at_vertex(self) -> list[list[int]]:
        return _holders(self.faces, self.vertices, VERTEX)

    @cached_property
    def edges_at_vertex(self) -> list[list[int]]:
        return _holders(self.edges, self.vertices, VERTEX)

    @cached_property
    def names(self) -> Names:
        """The names of all its faces."""
        return frozenset().union(*self.face_names)

    @cached_property
    def mass(self) -> Any:
        """The kernel's volume properties, which take long and which several checks need."""
        return volume_properties(self.topo)

    @cached_property
    def area(self) -> float:
        """The area of all its faces. Copies of one solid are measured once."""
        return sum(area(bare) * len(places) for bare, places in copies_in(self.topo))

    @property
    def volume(self) -> float:
        return float(self.mass.Mass())

    def found_valid(self) -> Shape:
        """Give the same shape, marked as having passed the kernel's check."""
        same = Shape(self.topo)
        same.__dict__.update(self.__dict__, valid=True)  # with all that is known of it
        return same

    def elements(self, kind: Any) -> Elements:
        """Give its faces, edges or vertices."""
        found: Elements = getattr(self, {FACE: "faces", EDGE: "edges", VERTEX: "vertices"}[kind])
        return found

    def element(self, name: str) -> Topo:
        """Find an element by its position, as in "Edge12"."""
        match = re.fullmatch(r"(Solid|Face|Wire|Edge|Vertex)([1-9][0-9]{0,8})", name)
        if match:
            elements = self.vertices if match[1] == "Vertex" else getattr(self, match[1].lower() + "s")
            if int(match[2]) <= len(elements):
                return elements[int(match[2]) - 1]
        raise BuildError(f"its input has no {name}", "Pick the face or edge again.")

    def faces_named(self, name: str) -> list[Topo]:
        """List the faces that have this name."""
        return [face for face, names in zip(self.faces, self.face_names, strict=True) if name in names]

    def edges_between(self, first: str, second: str) -> list[Topo]:
        """List the edges at which faces of these two names meet."""

        def joins(a: int, b: int) -> bool:
            return first in self.face_names[a] and second in self.face_names[b]

        pairs = zip(self.edges, self.faces_at_edge, strict=True)
        return [edge for edge, at in pairs if len(at) == 2 and (joins(at[0], at[1]) or joins(at[1], at[0]))]

    def sides(self, kind: Any, position: int) -> list[Names]:
        """Give the names that define an element: its own, or those of whatever meets there."""
        if kind == FACE:
            return [self.face_names[position]]
        if self.edge_names:
            return [self.edge_names[at] for at in ([position] if kind == EDGE else self.edges_at_vertex[position])]
        holders = self.faces_at_edge if kind == EDGE else self.faces_at_vertex
        return [self.face_names[at] for at in holders[position]]

    def labels(self, kind: Any, position: int) -> Names:
        """Give an element's sides as single names, to name what is made from it."""
        ways = product(*map(sorted, self.sides(kind, position)))
        return frozenset(short("|".join(sorted(way))) for way in islice(ways, _MOST_NAMES))

    def part(self, topo: Topo) -> Shape:
        """Give a solid, face, wire or edge of this shape, or a compound of some, with its names."""
        faces = tuple(self.face_names[at] for at in self.faces.within(topo, FACE))
        if Elements(topo, SOLID):
            return Shape(topo, faces)
        return Shape(topo, faces, tuple(self.labels(EDGE, at) for at in self.edges.within(topo, EDGE)))

    def copied(self, *, geometry: bool = True) -> Shape:
        """Copy the shape, for the kernel's makers that change their input."""
        return Shape(BRepBuilderAPI_Copy(self.topo, geometry).Shape(), self.face_names, self.edge_names)

    def counterparts(self, elements: Iterable[Topo], copy: Shape) -> list[Topo]:
        """Find the same faces, edges or vertices in a copy."""
        found = []
        for element in elements:
            position = self.elements(element.ShapeType()).position(element)
            if position is None:
                raise LookupError("an edge or face is not part of the solid")
            found.append(copy.elements(element.ShapeType())[position])
        return found

    def placed(self, frame: Frame) -> Shape:
        """Give the shape moved by a frame. The two share their geometry."""
        return self if frame == Frame() else replace(self, topo=moved(self.topo, frame))

    def transformed(self, transform: Any) -> Shape:
        """Copy the shape through any gp_Trsf, which may mirror or scale."""
        return Shape(BRepBuilderAPI_Transform(self.topo, transform, True).Shape(), self.face_names, self.edge_names)

    def tagged(self, tag: str) -> Shape:
        """Put "@tag" after every name, to tell a copy from its original."""

        def rename(all_names: tuple[Names, ...]) -> tuple[Names, ...]:
            return tuple(frozenset(short(f"{name}@{tag}") for name in names) for names in all_names)

        return Shape(self.topo, rename(self.face_names), rename(self.edge_names))


def compound(shapes: Iterable[Shape]) -> Shape:
    """Gather shapes into one, with their names and without a boolean."""
    members = list(shapes)
    whole = Shape(gather(member.topo for member in members))

    def collect(kind: Any) -> tuple[Names, ...]:
        elements = whole.elements(kind)
        names: list[Names] = [frozenset()] * len(elements)
        for member in members:
            for own, at in enumerate(elements.within(member.topo, kind)):
                names[at] |= member.face_names[own] if kind == FACE else member.labels(kind, own)
        return tuple(names)

    return Shape(whole.topo, collect(FACE), () if whole.solids else collect(EDGE))


def short(name: str) -> str:
    """Cut a long name down, and end it with a hash. Names are made from names, so they would grow without end."""
    if len(name) <= _LONGEST_NAME:
        return name
    return f"{name[: _LONGEST_NAME - 17]}~{hashlib.sha256(name.encode()).hexdigest()[:16]}"


def _holders(wholes: Elements, parts: Elements, kind: Any) -> list[list[int]]:
    holders: list[list[int]] = [[] for _ in parts]
    for position, whole in enumerate(wholes):
        for part in parts.within(whole, kind):
            holders[part].append(position)
    return holders

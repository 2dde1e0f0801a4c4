"""Picked faces and edges whose numbers differ between two saves: did FreeCAD renumber them, or the author pick anew?"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache

from partrev.formats.freecad.brep import corners_and_structure
from partrev.model.feature import REPICKED, Feature, Link, Parameter

EDGE_TABLE_TYPES = ("Part::Fillet", "Part::Chamfer")  # these list their edges, with the sizes, in the parameter Edges


class Picks:
    """Compares picks by the shapes that two files saved."""

    def __init__(self, old: Mapping[str, bytes], new: Mapping[str, bytes]) -> None:
        self._shapes = (old, new)
        self._read = cache(self._read_shape)

    def align(self, old: Feature, new: Feature) -> tuple[Feature, Feature]:
        """Give the old feature the new number of each pick that is still in its place, and the new one REPICKED."""
        before, after = picks_of(old), picks_of(new)
        inputs, parameters, repicked = dict(old.inputs), dict(old.parameters), []
        for role, links in after.items():
            if before.get(role, links) == links or len(before[role]) != len(links):
                continue
            renumbered = tuple(map(self._renumber, before[role], links))
            if any(map(self._is_repicked, renumbered, links)):
                repicked.append(role)
            if role in inputs:
                inputs[role] = renumbered
            else:
                rows = zip(renumbered[0].elements, old.value(role), strict=True)
                parameters[role] = Parameter([[int(name.removeprefix("Edge")), *row[1:]] for name, row in rows])
        if repicked:
            new = replace(new, parameters={**new.parameters, REPICKED: Parameter(repicked, computed=True)})
        return replace(old, inputs=inputs, parameters=parameters), new

    def is_alike(self, name: str) -> bool:
        """Tell whether an object has as many faces in both files, as far as they saved its shape."""
        old, new = (sum(element.startswith("Face") for element in self._read(side, name)[0]) for side in (0, 1))
        return old == new or not (old and new)

    def _renumber(self, old: Link, new: Link) -> Link:
        if not _differ_in_number(old, new):
            return old
        before, after = self._read(0, old.feature)[0], self._read(1, new.feature)[0]
        places: dict[object, list[str]] = {}
        for name in new.elements:
            places.setdefault((name[:4], after.get(name)), []).append(name)

        def renamed() -> Iterator[str]:
            for name in old.elements:
                found = places.get((name[:4], before[name])) if before.get(name) else None
                # The two halves of a circle share their corners; so a number that still fits both is no renumbering.
                moved = found and name not in found and after.get(name) != before[name]
                yield found.pop(0) if found and moved else name

        return replace(old, elements=tuple(renamed()))

    def _is_repicked(self, old: Link, new: Link) -> bool:
        """In a shape that only changed its sizes, every face and edge keeps its number."""
        if not _differ_in_number(old, new) or any(name.startswith("?") for name in (*old.elements, *new.elements)):
            return False
        return self._read(0, old.feature)[1] == self._read(1, new.feature)[1] != []

    def _read_shape(self, side: int, name: str) -> tuple[dict[str, frozenset[bytes]], list[object]]:
        return corners_and_structure(self._shapes[side].get(name, b""))


def picks_of(feature: Feature) -> Mapping[str, tuple[Link, ...]]:
    """Give a feature's inputs, with the edges that a Part fillet or chamfer lists in a parameter as one more."""
    if feature.type not in EDGE_TABLE_TYPES or "Base" not in feature.inputs:
        return feature.inputs
    edges = tuple(f"Edge{row[0]}" for row in feature.value("Edges") or ())
    return {**feature.inputs, "Edges": (replace(feature.inputs["Base"][0], elements=edges),)}


def _differ_in_number(old: Link, new: Link) -> bool:
    return bool(old.elements and new.elements) and old.elements != new.elements and not (old.file or new.file)

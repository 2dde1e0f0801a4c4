"""The number that a face, edge or vertex of one saved shape has in another save of that shape."""

from collections.abc import Mapping
from functools import cache
from typing import Generic, TypeVar

from partrev.formats.freecad.brep import corners_and_structure

Version = TypeVar("Version")


class Renumberer(Generic[Version]):
    """Translates numbers between the shapes that several versions saved."""

    def __init__(self, shapes: Mapping[Version, Mapping[str, bytes]]) -> None:
        self._shapes = shapes
        self._read = cache(self._read_shape)

    def renumbered(self, element: str, old: tuple[Version, str], new: tuple[Version, str]) -> str | None:
        """Give an element's name in the new shape; None where it takes the kernel to tell.

        Each shape is given by its version and its object.
        """
        if self._shapes[old[0]].get(old[1]) == self._shapes[new[0]].get(new[1]):
            return element
        (before, built), (after, rebuilt) = self._read(*old), self._read(*new)
        if element not in before:
            return None
        resized = set(before.values()) != set(after.values())
        if built == rebuilt and (resized or before == after):
            return element  # a change of size leaves the numbers as they were
        kind = element[:4]
        found, twins = (
            [n for n, at in each.items() if n[:4] == kind and at == before[element]] for each in (after, before)
        )
        return found[0] if len(found) == len(twins) == 1 else None

    def _read_shape(self, version: Version, name: str) -> tuple[dict[str, frozenset[bytes]], list[object]]:
        return corners_and_structure(self._shapes[version].get(name, b""))

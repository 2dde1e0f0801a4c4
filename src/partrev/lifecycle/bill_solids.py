"""The solids of a bill's items, for their masses and their pictures."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from partrev.base.errors import PartrevError
from partrev.lifecycle.bom import Bills, Item
from partrev.model.density import Material, mass_of
from partrev.parts import formats
from partrev.parts.graph import Graph
from partrev.parts.materials import material_of
from partrev.parts.prepare import is_buildable
from partrev.parts.tree_documents import TreeDocuments

if TYPE_CHECKING:
    from partrev.geometry.results import Body
    from partrev.parts.built_parts import BuiltPart


class ItemSolids:
    """Builds a file only when the mass or the picture of one of its items is asked for, and then once."""

    def __init__(self, documents: TreeDocuments, graph: Graph, bills: Bills) -> None:
        from partrev.geometry.worker.messages import DEFAULT_TIMEOUT
        from partrev.parts.built_parts import BuiltParts, built

        self._documents, self._bills = documents, bills
        self._built = BuiltParts(documents, graph, DEFAULT_TIMEOUT)
        self._with = cache(lambda path, name: built(documents, path, DEFAULT_TIMEOUT, [name]))
        self._held = cache(lambda path: formats.of(path).bodies(documents.tree.part(path)))

    def weighed(self, item: Item, density_of: Callable[[str], float | None]) -> tuple[str, float | None, str]:
        """Give a part's material, its mass in kg if its density is known, and why that could not be worked out."""
        item = self._bills.of(item.stand_in) if item.stand_in else item
        source = self._documents.source(item.path) if is_buildable(item.path) else None
        if source is None:
            return "", None, ""
        members = self._bills.members_of(item.path)
        is_built = formats.of(item.path).has_members or not item.name  # else it is one of a file's occurrences
        model = members.model if members and formats.of(item.path).has_members else None
        name, density = material_of(source, model, item.name) if is_built else Material()
        if not (density := density or density_of(item.path)):
            return name, None, ""
        try:
            volume = members.volume(members.model[item.name]) if members and not is_built else None
            if volume is None and not is_built:
                raise PartrevError("its solid was not found")
            if volume is None:
                part, names = self._solids(item)
                volume = sum(part.solids[each].volume for each in names)
        except PartrevError as error:
            return name, None, f"its mass is not known: {error.cause_in(item.path)}"
        return name, mass_of(volume, density), ""

    def bodies(self, item: Item) -> list[Body]:
        """Give a part's solids. Raises where it has none."""
        item = self._bills.of(item.stand_in) if item.stand_in else item
        if not is_buildable(item.path) or item.problem:
            raise PartrevError("it has no solid")
        if item.name and (held := self._held(item.path)) and (members := self._bills.members_of(item.path)):
            shown = members.shown_as(members.model[item.name])
            return [body for body in held[0] if body.name.partition(".")[0] == shown]
        part, names = self._solids(item)
        return [part.bodies[name] for name in names]

    def _solids(self, item: Item) -> tuple[BuiltPart, list[str]]:
        members = self._bills.members_of(item.path)
        if item.name and members and members.is_assembly(members.model[item.name]):
            raise PartrevError("it is an assembly whose parts are not listed")
        part = self._built.shapes(item.path)
        if item.name and item.name not in part.solids and not part.failures:  # as the hidden source of a link is not
            part = self._with(item.path, item.name)
        names = [item.name] if item.name else [name for name in part.frames if name not in part.aside]
        if part.failures and (not item.name or item.name in part.unbuilt or item.name not in part.solids):
            raise PartrevError(part.said(part.failures[0]))
        if not names or any(name not in part.solids for name in names):
            raise PartrevError("it has no solid")
        return part, names

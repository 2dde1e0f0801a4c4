"""What the parts and assemblies of an impact weigh. Where no density is known, none is assumed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from partrev.impact.results import Impact, Shares
from partrev.model.density import mass_of
from partrev.model.feature import Feature
from partrev.parts.built_parts import BuiltParts
from partrev.parts.materials import material_of
from partrev.parts.members import MAX_DEPTH, Members
from partrev.parts.tree_documents import TreeDocuments


class Scales:
    """Splits the volume of a file by the parts that it comes from, and by the densities that their files give."""

    def __init__(self, version: TreeDocuments, built: BuiltParts) -> None:
        self._version, self._built = version, built
        self._known: dict[tuple[str, str], Shares] = {}

    def shares(self, path: str, depth: int = 0) -> Shares:
        """Give the shares of all that a file builds to."""
        part, document = self._built.shapes(path), self._version.open(path)
        if document is None:
            return {}
        members = self._version.members(path, document.model)
        total: Shares = defaultdict(float)
        if not part.frames.keys() <= document.model.by_name.keys() and (instances := members.within(None)):
            for instance in instances:  # its solids are those of whole files, under other names
                _add(total, self._of_member(members, instance, depth))
            return total
        for name in (name for name in part.frames if name not in part.aside):
            found = self._of_solid(members, name, depth)
            _add(total, found, part.solids[name].volume / (sum(found.values()) or 1))
        return total

    def _of_solid(self, members: Members, name: str, depth: int) -> Shares:
        """In proportion only."""
        key, feature = (members.path, name), members.model.by_name.get(name)
        if key not in self._known:
            shown = self._of_member(members, feature, depth) if feature and members.is_instance(feature) else None
            if shown is None:
                shown = {
                    (members.path, material_of(self._version.tree.part(members.path), members.model, name).density): 1
                }
            self._known[key] = shown or {(members.path, None): 1}
        return self._known[key]

    def _of_member(self, members: Members, feature: Feature, depth: int) -> Shares:
        if depth > MAX_DEPTH:
            return {}
        copies = members.copies(feature)
        if copies is None:
            return self._of_contents(members, feature, depth + 1)
        path = self._version.linked(members.path, copies.file) if copies.file else members.path
        if not path or not (document := self._version.open(path)):
            return {}
        if not copies.name:
            return self.shares(path, depth + 1)
        return self._of_solid(self._version.members(path, document.model), copies.name, depth + 1)

    def _of_contents(self, members: Members, holder: Feature, depth: int) -> Shares:
        solids, waiting = self._built.shapes(members.path).solids, members.within(holder)
        total: Shares = defaultdict(float)
        for each in waiting:
            if members.is_assembly(each):
                waiting += (other for other in members.within(each) if other not in waiting)
            elif each.name in solids:
                found = self._of_solid(members, each.name, depth)
                _add(total, found, solids[each.name].volume / (sum(found.values()) or 1))
            elif not members.is_aid(each):
                return {}
        return total


class Weighing(NamedTuple):
    """What the shares of a file weigh."""

    known: float  # kg, of those that have a density
    densities: set[float]
    unknown: list[str]  # the parts that have none
    unknown_volume: float


def weighing(shares: Shares, density_of: Callable[[str], float | None]) -> Weighing:
    """Add up the masses of shares. `density_of` answers for a file whose own material does not."""
    found = [(path, own or density_of(path), volume) for (path, own), volume in shares.items()]
    return Weighing(
        sum(mass_of(volume, density) for _, density, volume in found if density),
        {density for _, density, _ in found if density},
        sorted({path for path, density, _ in found if not density}),
        sum(volume for _, density, volume in found if not density),
    )


def weigh(impact: Impact, density_of: Callable[[str], float | None], own: Callable[[str], float | None]) -> None:
    """Give each part its mass, before and after.

    An assembly with a member of unknown density is weighed as a whole, if `own` gives it a density.
    """
    for part in (part for part in impact.parts if part.shares):
        assert part.shares
        sides, usual = [weighing(each, density_of) for each in part.shares], own(part.path)
        part.mass, part.unweighed = None, () if usual else tuple(sorted({*sides[0].unknown, *sides[1].unknown}))
        if not part.unweighed:
            old, new = (side.known + mass_of(side.unknown_volume, usual or 0) for side in sides)
            part.mass = old, new


def _add(total: Shares, more: Shares, factor: float = 1.0) -> None:
    for key, volume in more.items():
        total[key] += volume * factor

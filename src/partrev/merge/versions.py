"""The three versions in common terms: each feature as plain values, formulas and links, under shared keys."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from partrev.merge.external_geometry import ExternalKeys
from partrev.merge.formulas import Named, reworded
from partrev.merge.roster import Roster
from partrev.merge.sheets import Places, cell_places
from partrev.merge.sketches import SketchKeys
from partrev.merge.values import Path
from partrev.model.conflicts import Side
from partrev.model.expressions import Resolver
from partrev.model.expressions.draft import ReactionsOf
from partrev.model.feature import EXTERNAL_ROLE, Feature, Link, Value

# A face, edge or vertex of a shape that one version saved, as another version's shape numbers it. None where that
# cannot be told. Each shape is given by its version, and its feature's name there.
Renumber = Callable[[str, tuple[Side, str], tuple[Side, str]], str | None]

_STEPS = {"Base": "position", "Rotation": "rotation", "x": 0, "y": 1, "z": 2}


@dataclass(frozen=True)
class KeyedFormula:
    """A formula whose names are the merge's keys, so that two which mean the same are equal."""

    meaning: str
    reads: frozenset[tuple[str, str]] = field(compare=False)
    version: Side = field(compare=False)
    owner: Feature = field(compare=False)
    path: str = field(compare=False)

    @property
    def text(self) -> str:
        return self.owner.expressions[self.path]


@dataclass
class Fields:
    """One version of one feature, as plain values, formulas and links."""

    values: dict[str, Value]  # with Placement, Label and Suppressed; a cell is {"value": (value, unit), "alias"}
    formulas: dict[Path, KeyedFormula]  # by the part of `values` that each drives, and then by the rest of its path
    inputs: dict[str, tuple[Link, ...]]

    def with_those_of(self, other: Fields, keys: Collection[str]) -> Fields:
        """Give these fields, with the other's values and formulas under `keys`."""
        values = {k: v for each in (self, other) for k, v in each.values.items() if (k in keys) == (each is other)}
        formulas = {
            path: formula
            for each in (self, other)
            for path, formula in each.formulas.items()
            if (path[0] in keys) == (each is other)
        }
        return Fields(values, formulas, self.inputs)


class Versions:
    """Gives each version's features under the names and keys that all three share."""

    def __init__(self, roster: Roster, renumber: Renumber, reactions: ReactionsOf) -> None:
        self.roster, self._renumber, self.reactions = roster, renumber, reactions
        self.dialect = roster.dialect
        self.resolvers = {version: Resolver(model) for version, model in roster.models.items()}
        self.sketch, self.cells = cache(self._sketch), cache(self._cells)
        self._renamed = {v: {old: new for old, new in names.items() if old != new} for v, names in roster.names.items()}

    def _sketch(self, name: str) -> SketchKeys:
        held = self.roster.versions[name]
        links = {version: self.inputs(sketch, version).get(EXTERNAL_ROLE, ()) for version, sketch in held.items()}
        return SketchKeys(held, ExternalKeys(held, links, self.carried, self.dialect))

    def carried(self, link: Link, old: Side, new: Side) -> Link | None:
        """Renumber a link's picks for another version; None where that cannot be told.

        A shape that only the first version has keeps its numbers.
        """
        elements = []
        for path in link.elements:
            *steps, element = path.split(".")
            held = self.roster.versions.get([link.feature, *steps][-1], {})
            if is_numbered(element) and old != new and not link.file and old in held and new in held:
                found = self._renumber(element, (old, held[old].name), (new, held[new].name))
                if found is None:
                    return None
                element = found
            elements.append(".".join((*steps, element)))
        return replace(link, elements=tuple(elements))

    def _cells(self, name: str) -> Places:
        held = self.roster.versions[name]
        if not self.roster.takes(name):
            held = {version: sheet for version, sheet in held.items() if version != "theirs"}
        return cell_places(held, our_layout=name in self.roster.taken_fields)

    def taken_fields(self, name: str) -> set[str]:
        """Give the keys of the only values that are taken from theirs; none where it is all of them."""
        return {self.place(name, version, key) for version, key in self.roster.taken_fields.get(name, ())}

    def place(self, name: str, version: Side, key: str) -> str:
        """Give the key that a version's field has in the merge. Only a spreadsheet's cells move."""
        is_sheet = self.roster.versions[name][version].kind == "spreadsheet"
        return self.cells(name).get(version, {}).get(key, key) if is_sheet else key

    def inputs(self, feature: Feature, version: Side) -> dict[str, tuple[Link, ...]]:
        """Give a feature's links, in the merge's names."""
        names = self._renamed[version]

        def renamed(link: Link) -> Link:
            elements = (re.sub(r"\w+(?=\.)", lambda step: names.get(step[0], step[0]), each) for each in link.elements)
            return (
                link
                if link.file
                else replace(link, feature=names.get(link.feature, link.feature), elements=tuple(elements))
            )

        return {role: tuple(map(renamed, links)) if names else links for role, links in feature.inputs.items()}

    def fields(self, name: str, version: Side, feature: Feature | None = None) -> Fields:
        """Give one version of a feature as fields. `feature` stands in for the version's own."""
        feature = feature or self.roster.versions[name][version]
        values = {key: parameter.value for key, parameter in feature.parameters.items()}
        if feature.kind == "spreadsheet":
            places = self.cells(name)[version]
            values = {key: value for key, value in values.items() if key not in places}
            for cell, place in places.items():
                held = feature.parameters[cell]
                values[place] = {"value": (held.value, held.unit), "alias": held.alias}
        elif is_sketch(feature):
            values |= self.sketch(name).values(version)
        label = name if feature.label == feature.name else feature.label
        values |= {"Placement": feature.frame.to_value(), "Label": label, "Suppressed": feature.suppressed}
        return Fields(values, self.formulas(name, version, feature), self.inputs(feature, version))

    def formulas(self, name: str, version: Side, feature: Feature) -> dict[Path, KeyedFormula]:
        """Give a feature's formulas, by the path that each drives."""
        return {
            self._driven(name, version, feature, path): self._formula(version, feature, path)
            for path in feature.expressions
        }

    def _driven(self, name: str, version: Side, feature: Feature, field: str) -> Path:
        key, *steps = self.resolvers[version].path(feature, field)
        if feature.kind == "spreadsheet" and not steps:
            return self.place(name, version, str(key)), "value"
        if key == "Constraints" and steps and is_sketch(feature):
            keys = self.sketch(name).constraints[version]
            return (key, keys[steps[0]], "value") if steps[0] in range(len(keys)) else (field,)  # type: ignore[index]
        return "Placement" if key == self.dialect.placement_alias else key, *(
            _STEPS.get(str(step), step) for step in steps
        )

    def _formula(self, version: Side, owner: Feature, path: str) -> KeyedFormula:
        reads = set()

        def spell(named: Named) -> tuple[str, ...]:
            name = self.roster.names[version][named.feature.name]
            key = self.place(name, version, named.key)
            index = "" if named.constraint is None else f"[{self.sketch(name).constraints[version][named.constraint]}]"
            reads.add((name, key + index))
            return name, key, index

        meaning = reworded(owner.expressions[path], owner, self.resolvers[version], spell)
        return KeyedFormula(meaning, frozenset(reads), version, owner, path)

    def uses(self, name: str, version: Side) -> set[str]:
        """Name the features that this one cannot do without: those that it links to, and those that it reads."""
        feature = self.roster.versions[name][version]
        used = {read for path in feature.expressions for read, _ in self._formula(version, feature, path).reads}
        for role, links in self.inputs(feature, version).items():
            if role not in self.dialect.membership_roles or feature.kind == "boolean":
                for link in links:
                    if not link.file and link.relation != "previous":
                        used |= {link.feature, *(step for path in link.elements for step in path.split(".")[:-1])}
        return {each for each in used if each != name and version in self.roster.versions.get(each, ())}


def is_sketch(feature: Feature) -> bool:
    """Whether a feature has a sketch's elements and constraints, whatever its kind."""
    return isinstance(feature.value("Geometry"), list) and isinstance(feature.value("Constraints"), list)


def picking_roles(inputs: Mapping[str, tuple[Link, ...]]) -> set[str]:
    """Give the roles that name a face, edge or vertex by its number."""
    return {role for role, links in inputs.items() if any(is_numbered(e) for link in links for e in link.elements)}


def is_numbered(element: str) -> bool:
    """Whether a pick goes by number, as Face3 does."""
    return re.search(r"(?:Face|Edge|Vertex|Wire|Solid)\d+$", element) is not None

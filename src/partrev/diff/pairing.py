"""Two matched models: what every part of the comparison needs to know of them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from partrev.diff.cells import pair_cells
from partrev.diff.matching import match_trees
from partrev.diff.words import Words
from partrev.model.dialects import dialect_of
from partrev.model.differences import Change
from partrev.model.feature import Feature, Link, Model
from partrev.model.tree import TreeIndex

if TYPE_CHECKING:
    from partrev.model.expressions import Resolver

FieldKey = tuple[str, str]  # a feature's name, and a parameter's key


@dataclass(slots=True)
class DiffFinding:
    """A change, and what may explain it."""

    change: Change
    key: str = ""  # the parameter, as an expression would read it
    formulas: list[str] = field(default_factory=list)  # the paths of the unchanged expressions that drive it
    follows: bool = False  # an edit upstream would explain it
    because: str | None = None  # the added, removed or moved feature that explains it


class Pairing:
    """Two models with their features matched. Iterating gives each (old, new) pair, in the new order."""

    def __init__(self, old: Model, new: Model, pairs: dict[str, str] | None = None) -> None:
        self.old, self.new = old, new
        self.old_tree, self.new_tree = TreeIndex(old), TreeIndex(new)
        self.pairs = match_trees(self.old_tree, self.new_tree) if pairs is None else pairs
        self.back = {after: before for before, after in self.pairs.items()}
        self.words = Words.of(new, old)
        self.dialect = self.words.dialect  # of the new model
        self.old_words = Words(self.words.unit, dialect_of(old))

    def __iter__(self) -> Iterator[tuple[Feature, Feature]]:
        return ((self.old[self.back[f.name]], f) for f in self.new.features if f.name in self.back)

    @cached_property
    def resolvers(self) -> "tuple[Resolver, Resolver]":
        """Those of the old model and of the new."""
        from partrev.model.expressions import Resolver

        return Resolver(self.old), Resolver(self.new)

    @cached_property
    def cells(self) -> dict[str, dict[str, str]]:
        """For each spreadsheet, by its new name: old address → new address."""
        return {new.name: pair_cells(old, new) for old, new in self if new.kind == "spreadsheet"}

    @cached_property
    def joints_placing(self) -> Mapping[str, Sequence[str]]:
        """For each member of the new model that a solver may move, its joints."""
        return self.dialect.joints_placing(self.new)

    @cached_property
    def renamed(self) -> bool:
        """Whether any paired feature has another name."""
        return any(before != after for before, after in self.pairs.items())

    def is_removed(self, link: Link) -> bool:
        """Whether an old link leads to a feature that has no partner."""
        return not link.file and link.feature in self.old.by_name and link.feature not in self.pairs

    def carried(self, link: Link) -> Link:
        """Give an old link in the new model's names. One to a removed feature equals no new link."""
        if link.file:
            return link
        name = self.pairs.get(link.feature, "-" + link.feature if link.feature in self.old.by_name else link.feature)
        elements = link.elements
        if self.renamed:  # "Pad.Face1" and "plate.top" name features too
            elements = tuple(re.sub(r"\w+(?=\.)", lambda m: self.pairs.get(m[0], m[0]), e) for e in elements)
        return (
            link
            if (name, elements) == (link.feature, link.elements)
            else replace(link, feature=name, elements=elements)
        )

    def same_formula(self, old: Feature, old_path: str | None, new: Feature, new_path: str | None) -> bool:
        """Whether two formulas are the same but for renamed features and moved cells. None is no formula."""
        if old_path is None or new_path is None:
            return old_path is new_path
        if old.expressions[old_path] == new.expressions[new_path]:
            return True
        before, after = self.resolvers
        for by_alias in (True, False):
            text = before.canonical(old, old_path, self.pairs, by_alias)
            if not by_alias:  # a row may have been inserted
                text = re.sub(
                    r"(\w+)\.([A-Z]+\d+)\b", lambda m: f"{m[1]}.{self.cells.get(m[1], {}).get(m[2], m[2])}", text
                )
            if text == after.canonical(new, new_path, aliases=by_alias):
                return True
        return False

    def paths(self, feature: Feature, side: int) -> dict[str, dict[tuple[object, ...], str]]:
        """Index a feature's formulas by the parameter that each drives, then by the piece of it.

        `side` is 0 for the old model and 1 for the new.
        """
        found: dict[str, dict[tuple[object, ...], str]] = {}
        if not feature.expressions:
            return found
        resolver = self.resolvers[side]
        for path in feature.expressions:
            key, *part = resolver.path(feature, path)
            found.setdefault(resolver.unaliased(str(key)), {})[tuple(part)] = path
        for name, steps in resolver.dialect.frame_fields.items():
            for rest, path in found.pop(name, {}).items():
                found.setdefault("Placement", {})[*steps, *rest] = path
        return found

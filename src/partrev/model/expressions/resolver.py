"""What an expression names: labels, aliases and named constraints, resolved in one model."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from partrev.base.errors import PartrevError
from partrev.model.dialects import dialect_of
from partrev.model.expressions import cells
from partrev.model.expressions.parser import parse
from partrev.model.expressions.syntax import Call, Constant, Name, Node, Path, Range, fixed_path, names_in, spell
from partrev.model.feature import Feature, Model, Parameter
from partrev.model.units import Quantity

VARIABLES = ""  # a native part's variables are read as the parameters of a feature with this name
BUILT_IN = ("Placement", "Label", "Suppressed", "Name", "Shape", "_shape", "_self", "_pla", "_matrix")
PLACEMENTS = ("_pla", "__pla", "_matrix", "__matrix")  # of a member, these include its containers' placements
_LONGEST_CHAIN = 32  # of links, which may go round in a circle
_HIDDEN = re.compile(r"\b(?:href|hiddenref)\([^()]*\)")


class Reference(NamedTuple):
    """A name as written. Only a model can tell whether `a.b` is object a, or property a of the owner."""

    document: str
    object: str  # a name or a label; empty for a property of the owner
    path: str
    by_label: bool = False


class NamedField(NamedTuple):
    """The field that a name stands for, and the steps into its value."""

    feature: Feature
    key: str
    steps: tuple[str | Node, ...] = ()


def references(text: str, native: bool = False) -> list[Reference]:
    """List what a formula names, from left to right; nothing where it cannot be parsed."""
    found = []
    for name in _names(text, native):
        if isinstance(name, Range):
            found.append(Reference("", "", f"{name.first}:{name.last}"))
        elif name.local or len(name.steps) == 1 or not isinstance(name.steps[1], str):
            found.append(Reference(name.document, "", spell(fixed_path(name.steps))))
        else:
            found.append(Reference(name.document, str(name.steps[0]), spell(fixed_path(name.steps[1:])), name.label))
    return list(dict.fromkeys(found))


def _names(text: str, native: bool) -> list[Name | Range]:
    try:
        return list(names_in(parse(text, native)))
    except PartrevError:
        return []


class Resolver:
    """Finds what the names in a model's expressions stand for. Make one for each model, and ask it many times."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.dialect = dialect_of(model)
        self.native = self.dialect.bare_variables
        self._aliases: dict[str, dict[str, str]] = {}

    @cached_property
    def variables(self) -> Feature:
        """The model's variables, as the parameters of one feature."""
        variables = self.model.variables.items()
        return Feature(
            VARIABLES,
            "variables",
            parameters={name: Parameter(variable.value, variable.unit) for name, variable in variables},
            expressions={name: variable.expression for name, variable in variables if variable.expression},
        )

    @cached_property
    def by_label(self) -> dict[str, Feature]:
        """The first feature with each label."""
        return {feature.title: feature for feature in reversed(self.model.features)}

    def feature(self, word: str, label: bool = False) -> Feature | None:
        """Find a feature by name, else by label; with `label`, the other way round."""
        first, second = (self.by_label, self.model.by_name) if label else (self.model.by_name, self.by_label)
        return first.get(word) or second.get(word)

    def aliases(self, feature: Feature) -> dict[str, str]:
        """Map each alias of a feature to its parameter."""
        if feature.name not in self._aliases:
            self._aliases[feature.name] = {item.alias: key for key, item in feature.parameters.items() if item.alias}
        return self._aliases[feature.name]

    def key(self, feature: Feature, word: str) -> str | None:
        """Give the parameter, input or built-in property that a word names."""
        word = word.replace("$", "")
        if word in feature.parameters:
            return word
        known = word in feature.inputs or (word in BUILT_IN and not self.native)
        known = known or (word == "cells" and feature.kind == "spreadsheet")
        return self.aliases(feature).get(word) or (word if known else None)

    def unaliased(self, key: str) -> str:
        """Give "Placement" for the second name that a link has for it, and any other key as it is."""
        return "Placement" if key and key == self.dialect.placement_alias else key

    def resolve(self, name: Name, owner: Feature | None) -> NamedField | None:
        """Find the field that a name stands for, which the feature may lack. A foreign name has no owner."""
        first, *rest = name.steps
        assert isinstance(first, str)
        if self.native and first in self.model.variables:
            return NamedField(self.variables, first, tuple(rest))
        other = self.feature(first, name.label) if rest and isinstance(rest[0], str) and not name.local else None
        if other and (name.label or not owner or self.key(other, str(rest[0])) or not self.key(owner, first)):
            return self.within(other, rest)
        if owner and not name.label and (name.local or (not self.native and self.key(owner, first))):
            return self.within(owner, list(name.steps))
        return None

    def member(self, feature: Feature, way: str) -> Feature | None:
        """Follow a way down from a feature, such as "Body.Pad.". None if it leaves this document."""
        for word in way.split(".")[:-1]:
            if any(
                link.file for passed in self._chain(feature) for link in passed.inputs.get(self.dialect.link_role, ())
            ):
                return None
            inner = self.feature(word.removeprefix("$"), word.startswith("$"))
            if inner is None:
                return None
            feature = inner
        return feature

    def _chain(self, feature: Feature) -> Iterator[Feature]:
        """The feature, then what it shows if it is a link, and so on. It ends at a link that a formula may redirect."""
        for _ in range(_LONGEST_CHAIN):
            yield feature
            links = feature.inputs.get(self.dialect.link_role, ())
            if not links or links[0].file or links[0].elements or self.dialect.link_role in feature.expressions:
                return
            if links[0].feature not in self.model.by_name:
                return
            feature = self.model[links[0].feature]

    def passed(self, owner: Feature, text: str) -> set[str]:
        """Name the features that an expression names in this model, with those that it reaches through links."""
        names = (name for name in _names(text, self.native) if isinstance(name, Name) and self.is_here(name.document))
        starts = (owner if name.local else self.feature(str(name.steps[0]), name.label) for name in names)
        return {feature.name for start in starts if start for feature in self._chain(start)}

    def within(self, feature: Feature, steps: list[Any]) -> NamedField:
        """Find the field that these steps name in a feature, or in what it holds or links to."""
        word, *rest = steps
        is_way = word.endswith(".") and rest and rest[0] not in PLACEMENTS  # Body.<<Pad.>>.Length
        if is_way and (inner := self.member(feature, word)):
            feature, (word, *rest) = inner, rest
        if not self.key(feature, word) and not word.endswith(".") and word not in PLACEMENTS:
            chain = list(self._chain(feature))  # a link shows the properties of what it links to
            feature = next((each for each in chain if self.key(each, word)), chain[-1])
        key = self.key(feature, word) or word
        if key == self.dialect.placement_alias and key not in feature.parameters:
            key = "Placement"
        if key == "Constraints" and rest and isinstance(rest[0], str):
            names = [constraint.get("name") for constraint in feature.value(key) or ()]
            rest[0] = Constant(names.index(rest[0])) if rest[0] in names else rest[0]
        return NamedField(feature, key, tuple(rest))

    def path(self, feature: Feature, field: str) -> Path:
        """Give one form for every spelling of a field: "Constraints.width" may give ("Constraints", 3)."""
        if self.dialect.foreign_names or (field in feature.parameters and "." not in field):
            return (field,)
        try:
            name = parse("." + field.removeprefix("."))
        except PartrevError:
            return (field,)
        if not isinstance(name, Name) or len(fixed_path(name.steps)) != len(name.steps):
            return (field,)
        target = self.within(feature, list(name.steps))
        return (target.key, *fixed_path(target.steps)) if target.feature is feature else fixed_path(name.steps)

    def span(self, sheet: Feature, first: str, last: str, filled: Collection[str]) -> list[str]:
        """List the filled cells of a range, whose ends may be aliases."""
        return cells.between(self.key(sheet, first) or first, self.key(sheet, last) or last, filled)

    def fields(self, feature: Feature, text: str) -> Iterator[tuple[str, Path]]:
        """Give each feature and field of this model that the text names."""
        if foreign_names := self.dialect.foreign_names:
            yield from ((VARIABLES, (word,)) for word in foreign_names(text) if word in self.model.variables)
            return
        for name in _names(text, self.native):
            if isinstance(name, Range):
                try:
                    yield from ((feature.name, (cell,)) for cell in self.span(feature, *name, feature.parameters))
                except PartrevError:
                    continue
            elif self.is_here(name.document) and (target := self.resolve(name, feature)):
                yield target.feature.name, (target.key, *fixed_path(target.steps))

    def dependencies(self, feature: Feature) -> Iterator[str]:
        """Name the features that a feature's formulas read. What stands in `hiddenref()` does not count."""
        for text in feature.expressions.values():
            yield from (name for name, _ in self.fields(feature, _HIDDEN.sub("0", text)))

    def is_here(self, document: str) -> bool:
        """Whether a name's document is this one."""
        return not document or document == self.model.properties.get("label")

    def reads(self, feature: Feature, path: str) -> set[tuple[str, str]]:
        """The (feature name, parameter key) pairs that one of a feature's expressions reads.

        A frame is "Placement", a variable belongs to the feature "", and `Sheet.cells[...]` reads all of the sheet.
        """
        pairs = {(name, str(field[0])) for name, field in self.fields(feature, feature.expressions[path])}
        tables = [self.model[name] for name, key in pairs if key == "cells"]
        return pairs | {(sheet.name, cell) for sheet in tables for cell in sheet.parameters}

    def canonical(self, feature: Feature, path: str, names: Mapping[str, str] = {}, aliases: bool = False) -> str:
        """Text that is equal for two spellings of one expression. `names` renames features, to match another model.

        Cells and constraints stand by position, which outlives a new alias, or with `aliases` by their own names,
        which outlive an inserted row.
        """

        def write(node: Any) -> str:
            if isinstance(node, Constant):
                return str(node.value) if isinstance(node.value, Quantity) else _literal(node.value)
            if isinstance(node, Name):
                return write_name(node)
            if isinstance(node, Range):
                return ":".join(write_name(Name((end,), local=True)) for end in node)
            if isinstance(node, Call) and node.function in ("href", "hiddenref"):
                return f"hiddenref{write(node.arguments)}"
            if (
                isinstance(node, Call)
                and node.function == "create"
                and isinstance(next(iter(node.arguments), 0), Constant)
            ):
                return write(Call(str(node.arguments[0][0]).lower(), node.arguments[1:]))
            return f"{type(node).__name__}({' '.join(map(write, node))})" if isinstance(node, tuple) else str(node)

        def write_name(name: Name) -> str:
            target = self.resolve(name, feature) if self.is_here(name.document) else None
            if target is None:
                return f"{name.document}#{write(name.steps)}"
            owner, key, steps = target
            if aliases and key == "Constraints" and isinstance(index := next(iter(fixed_path(steps)), None), int):
                named = [constraint.get("name") for constraint in owner.value(key) or ()][index : index + 1]
                steps = (named[0], *steps[1:]) if any(named) else steps
            elif aliases and key in owner.parameters:
                key = owner.parameters[key].alias or key
            return f"{names.get(owner.name, owner.name)}.{key}{write(steps) if steps else ''}"

        text = feature.expressions[path]
        try:
            return text if self.dialect.foreign_names else write(parse(text, self.native))
        except PartrevError:
            return text.strip()


def _literal(value: Any) -> str:
    return f"{value:.12g}" if type(value) in (int, float) else repr(value)

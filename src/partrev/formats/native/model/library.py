"""Users' own feature types. Each use of one becomes a composite, followed by that type's features."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from partrev.base.errors import PartrevError
from partrev.formats.native.model.definition import MAX_NAME, TypedFeature, check_name, kind_named, spelt
from partrev.formats.native.model.formulas import inside
from partrev.formats.native.model.kinds import COMPOSITE, KINDS, composite
from partrev.formats.native.model.maker import MAX_FEATURES, check_variable_name, too_many
from partrev.model import units
from partrev.model.expressions.native import rewrite
from partrev.model.feature import Value
from partrev.model.fields import Names, Number, suggest, wrong

MAX_NESTING = 8
HOST = "host"  # inside a type, the face that it is placed on
Table = Mapping[str, Value]


@dataclass(frozen=True)
class FeatureType:
    """A kind of feature that a user defines, as parameters and a sequence of features."""

    name: str
    parameters: Table  # each with its default
    features: Sequence[Table]

    @classmethod
    def read(cls, name: str, table: Value) -> FeatureType:
        """Read a type from its table."""
        try:
            if name in KINDS or name == COMPOSITE:
                raise PartrevError("partrev has a kind of this name", "Give your type another.")
            check_keys(table, ("parameters", "feature"))
            parameters = table.get("parameters", {})
            check_keys(parameters, None)
            for parameter in parameters:
                check_variable_name(parameter)
                if parameter in ("name", "kind", *composite({}).record.fields):
                    raise PartrevError(f"every feature has a field called {parameter}", "Rename that parameter.")
            if not (features := feature_tables(table)):
                raise PartrevError("it has no features", f"Add them, each under [[types.{name}.feature]].")
        except PartrevError as error:
            raise inside(f"type {name}", error) from None
        return cls(name, parameters, features)

    @cached_property
    def units(self) -> dict[str, str]:
        """The unit of each parameter. A default such as "8 mm" gives one; any other leaves it to each use."""
        found = {name: units.find_quantity(str(default)) for name, default in self.parameters.items()}
        return {name: quantity.unit if quantity else "" for name, quantity in found.items()}


def check_keys(table: Value, known: Sequence[str] | None) -> None:
    """Refuse what is not a table, or has a key that is not known. With None, any key will do."""
    if not isinstance(table, dict):
        raise wrong("it", table, "not a table", "Write it under a [heading], as name = value on each line.")
    for key in table:
        if known and key not in known:
            raise PartrevError(f"{key}: no such section", suggest(key, known, "sections"))


def feature_tables(document: Table) -> list[Table]:
    """Give the [[feature]] tables of a part or a type."""
    tables = document.get("feature", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise PartrevError(
            "feature is not a list of tables", "Start each feature with [[feature]], in double brackets."
        )
    return tables


def definitions_in(tables: Sequence[Table], types: Mapping[str, FeatureType]) -> Iterator[TypedFeature]:
    """Yield the definitions of these features, each use of a type followed by its members."""

    @cache
    def size(kind: str, depth: int) -> int:
        """Counted before any is made, since a few lines of nested types can stand for millions of features."""
        if kind not in types or depth == MAX_NESTING:
            return 1
        return 1 + sum(size(spelt(member.get("kind"), types), depth + 1) for member in types[kind].features)

    definitions, total = [definition_in(table, number, types) for number, table in enumerate(tables, 1)], 0
    for definition in definitions:
        if (total := total + size(definition.type, 0)) > MAX_FEATURES:
            raise too_many(definition.name)
    for definition in definitions:
        yield from _expanded(definition, types, ())


def definition_in(table: Table, number: int, types: Mapping[str, FeatureType]) -> TypedFeature:
    """Read one feature's table. `number` names it in an error until its name is known."""
    typed, place = dict(table), f"feature {number}"
    try:
        for key in ("name", "kind"):
            if key not in typed and (near := next((other for other in typed if other.lower() == key), None)):
                raise wrong(near, typed[near], "no such field", f"Did you mean {key}?")
        name = place = check_name(typed.pop("name", None))
        kind = kind_named(typed.pop("kind", None), types)
        if kind in KINDS:
            return TypedFeature(name, kind, typed)
        return TypedFeature(name, COMPOSITE, typed, kind, types[kind].units)
    except PartrevError as error:
        raise inside(place, error) from None


def _expanded(use: TypedFeature, types: Mapping[str, FeatureType], outer: tuple[str, ...]) -> Iterator[TypedFeature]:
    if use.kind != COMPOSITE:
        yield use
        return
    way = (*outer, use.type)
    if use.type in outer:
        raise PartrevError(f"{use.name}: a cycle of types: {' → '.join(way)}", "A type cannot be made of itself.")
    if len(way) > MAX_NESTING:
        raise PartrevError(f"{use.name}: types nest more than {MAX_NESTING} deep", "Flatten one of them.")
    kind = types[use.type]
    try:
        if not use.name.isidentifier():
            raise wrong("name", use.name, "its features are named after it", "Use only letters, digits and _.")
        members = [definition_in(table, number, types) for number, table in enumerate(kind.features, 1)]
        scope = _Scope(use, kind, {member.name for member in members})
        defaults = {name: scope.number(Number(), default, name) for name, default in kind.parameters.items()}
        members = [scope.member(member) for member in members]
    except PartrevError as error:
        raise inside(f"{use.name}, of type {use.type}", error) from None
    yield replace(use, typed={**defaults, **use.typed})
    for member in members:
        yield from _expanded(member, types, way)


@dataclass(frozen=True)
class _Scope:
    """Gives the names inside a type the names that they have in the part."""

    use: TypedFeature
    kind: FeatureType
    members: set[str]

    def member(self, member: TypedFeature) -> TypedFeature:
        name = f"{self.use.name}_{member.name}"
        fields, typed = member.schema.record.fields, {}
        try:
            if len(name) > MAX_NAME:
                raise wrong("name", name, f"longer than {MAX_NAME} characters", "Use shorter names.")
            values = member.schema.record.read(member.typed, "", self.number)
            for key in member.typed:
                if not isinstance(fields[key].sort, Names):
                    typed[key] = values[key]
                elif key != "on" or values[key] != [HOST] or "on" in self.use.typed:
                    typed[key] = [" & ".join(map(self._face, text.split("&"))) for text in values[key]]
        except PartrevError as error:
            raise inside(member.name, error) from None
        return replace(member, name=name, typed=typed, within=self.use.name)

    def number(self, sort: Number, typed: Value, path: str) -> Value:
        is_formula = isinstance(typed, str) and units.find_quantity(typed) is None
        return rewrite(typed, self._value) if is_formula else typed

    def _value(self, dotted: str) -> str:
        if dotted in self.kind.parameters:
            return f"{self.use.name}.{dotted}"
        if "." in dotted and self._is_member(dotted.partition(".")[0]):
            return f"{self.use.name}_{dotted}"
        if dotted == "pi" or (len(dotted) > 1 and units.typed_unit(dotted)):
            return dotted
        raise PartrevError(f"unknown parameter {dotted}", suggest(dotted, self.kind.parameters, "parameters"))

    def _face(self, text: str) -> str:
        if text.strip() == HOST:
            if "on" not in self.use.typed:
                raise PartrevError(f"it needs a {HOST} face", f'Add on = "plate.top", say, to {self.use.name}.')
            host = self.use.typed["on"]
            return str(host[0] if isinstance(host, list) and host else host)
        steps = text.strip().split(".")
        if not self._is_member(steps[0]):
            raise PartrevError(
                f"the type has no feature called {steps[0]}", suggest(steps[0], self.members, "features")
            )
        # In `row.2.post.top` two steps name features. The last one is a face, unless it stands alone or after a number.
        named = [at == 0 or at < len(steps) - 1 or steps[at - 1].isdecimal() for at in range(len(steps))]
        pairs = zip(steps, named, strict=True)
        return ".".join(f"{self.use.name}_{step}" if may and self._is_member(step) else step for step, may in pairs)

    def _is_member(self, name: str) -> bool:
        """Tell whether a name is that of a member, or of a member's member, which is named after it."""
        return name in self.members or any(name[:at] in self.members for at, sign in enumerate(name) if sign == "_")

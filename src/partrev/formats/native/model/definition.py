"""A feature as its author typed it, and the way back to that from a model."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from partrev.base.errors import PartrevError
from partrev.formats.native.model.assembly import INSTANCE, INSTANCE_KIND, LINK, link_kind, rule_named
from partrev.formats.native.model.kinds import COMPOSITE, KINDS, Schema, composite
from partrev.formats.native.model.names import write_links
from partrev.formats.native.model.settings import Setting, applied, put, split_path
from partrev.model.feature import Feature, Value
from partrev.model.fields import FieldSpec, Number, suggest, wrong
from partrev.model.turning import axis_and_turn

MAX_NAME = 64


@dataclass(frozen=True)
class TypedFeature:
    """A feature as its author typed it, before any field is checked or worked out."""

    name: str
    kind: str
    typed: Mapping[str, Value]  # every field but the name and the kind
    type: str = ""  # a link's rule; for a composite, its type in a library, and the unit of each of its parameters
    units: Mapping[str, str] = field(default_factory=dict)
    within: str = ""  # the composite that it is a member of
    content: str = ""  # for an import: the hash of its file

    @property
    def schema(self) -> Schema:
        """The fields that its kind takes."""
        if self.kind in (INSTANCE, LINK):
            return link_kind(self.type) if self.kind == LINK else INSTANCE_KIND
        if self.kind != COMPOSITE:
            return KINDS[self.kind]
        return composite({name: FieldSpec(Number(unit or None)) for name, unit in self.units.items()})

    def with_setting(self, setting: Setting) -> TypedFeature:
        """Give a copy with one field set."""
        if setting.path == ("rule",) and self.kind == LINK:
            return replace(self, type=rule_named(setting.value))
        if setting.path == ("kind",) and self.kind in KINDS:
            return replace(self, kind=kind_named(setting.value, {}))
        return replace(self, typed=applied(self.typed, setting, self.schema.record))


def check_name(name: Value) -> str:
    """Give a feature's name. Raises PartrevError where it is missing, or could not be referred to."""
    if name is None:
        raise PartrevError("name is missing", 'Give every feature a name: name = "plate".')
    if not isinstance(name, str):
        raise wrong("name", name, "not text", "Put it in quotes.")
    if not 0 < len(name) <= MAX_NAME or name != name.strip() or not name.isprintable() or re.search("[/@&=]", name):
        hint = f"Use up to {MAX_NAME} characters, none of / @ & =, and no space at either end. A label can be any text."
        raise wrong("name", name, "cannot name a feature", hint)
    return name


def kind_named(typed: Value, types: Mapping[str, object]) -> str:
    """Give the kind or library type that was meant. Raises PartrevError for an unknown one."""
    if typed is None:
        raise PartrevError("kind is missing", 'Say what it is: kind = "box", say.')
    if (word := spelt(typed, types)) in KINDS or word in types:
        return word
    raise wrong("kind", typed, "no such kind", suggest(str(typed), [*KINDS, *types], "kinds"))


def spelt(kind: Value, types: Mapping[str, object]) -> str:
    """Spell a kind as partrev does: "Linear_Pattern" is "linear pattern"."""
    word = str(kind)
    return word if word in KINDS or word in types else word.strip().casefold().replace("_", " ").replace("-", " ")


def definition_of(feature: Feature) -> TypedFeature:
    """Give a definition that makes this feature again, without the fields that are at their defaults."""
    within = feature.inputs["within"][0].feature if "within" in feature.inputs else ""
    units = {name: parameter.unit for name, parameter in feature.parameters.items()}
    blank = TypedFeature(feature.name, feature.kind, {}, feature.type, units, within, feature.value("content", ""))
    axis, turn = axis_and_turn(feature.frame)
    typed = {name: parameter.value for name, parameter in feature.parameters.items()}
    typed |= {"at": list(feature.frame.position), "axis": list(axis), "turn": turn, **write_links(feature.inputs)}
    typed |= {"op": feature.op or None, "label": feature.label or None, "suppressed": feature.suppressed or None}
    for path, text in feature.expressions.items():
        typed = put(typed, split_path(path), text, feature.name)
    schema = blank.schema
    if typed.get("op") == (schema.op or "add"):
        del typed["op"]
    fields = schema.record.fields
    kept = {
        name: value for name, value in typed.items() if name in fields and value not in (None, fields[name].default)
    }
    return replace(blank, typed=kept)

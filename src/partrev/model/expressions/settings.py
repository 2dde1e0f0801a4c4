"""`NAME.FIELD=VALUE`, in the source file's own words."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.words import shorten
from partrev.model.expressions import cells, values
from partrev.model.expressions.draft import CONSTRAINT_UNITS, FeatureDraft, same
from partrev.model.expressions.labels import unique_label
from partrev.model.expressions.literals import read_literal
from partrev.model.expressions.parser import parse
from partrev.model.expressions.resolver import Resolver
from partrev.model.expressions.syntax import Path, did_you_mean, spell
from partrev.model.expressions.workspace import OpenDocument
from partrev.model.feature import Feature


class FieldSetting(NamedTuple):
    """A setting, with the field that it names found."""

    feature: Feature
    path: Path
    value: str  # as typed


def read_setting(text: str, resolver: Resolver) -> FieldSetting:
    """Find the field that a setting names."""
    target, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not target or not value:
        raise PartrevError("it is not NAME.FIELD=VALUE", "Write it as Pad.Length=12.")
    feature, field = _feature(target, resolver)
    return FieldSetting(feature, _field(feature, field, resolver), value)


def _feature(target: str, resolver: Resolver) -> tuple[Feature, str]:
    model = resolver.model
    if quoted := re.fullmatch(r"<<(.*)>>\.(.*)", target):
        splits = [(quoted[1], quoted[2])]
    else:  # a label may have dots of its own
        splits = [(target[:at], target[at + 1 :]) for at, letter in enumerate(target[:500]) if letter == "."]
    for word, field in reversed(splits):
        if feature := resolver.feature(word, label=bool(quoted)):
            twins = [other.name for other in model.features if other.title == word]
            if len(twins) > 1 and feature.name != word:
                raise PartrevError(f"{len(twins)} features have the label {word}", f"Use a name: {', '.join(twins)}.")
            return feature, field
    if splits:
        known = list({**resolver.by_label, **model.by_name})
        raise PartrevError(f"there is no feature {splits[0][0]}", did_you_mean(splits[0][0], known, "Use one of these"))
    if feature := resolver.feature(target):
        raise PartrevError(f"it names no field of {target}", did_you_mean("", _fields(feature), "Add one of these"))
    owners = [feature for feature in model.features if target in resolver.aliases(feature)]
    if len(owners) == 1:
        return owners[0], target
    if owners:
        typed = [one for one in owners if resolver.aliases(one)[target] not in one.expressions] or owners
        hint = f"Say which, as in {typed[0].name}.{target}."
        raise PartrevError(f"{len(owners)} spreadsheets have a cell called {target}", hint)
    known = [f"{one.name}.{alias}" for one in model.features for alias in resolver.aliases(one)]
    hint = did_you_mean(target, known, "Use one of these") if known else "Write it as NAME.FIELD=VALUE."
    raise PartrevError(f"unknown variable {target}", hint)


def _fields(feature: Feature) -> list[str]:
    named = [constraint["name"] for constraint in _constraints(feature) if constraint.get("name")]
    return named + [item.alias or key for key, item in feature.parameters.items() if not item.computed]


def _constraints(feature: Feature) -> list[dict[str, Any]]:
    return feature.value("Constraints") or [] if feature.kind == "sketch" else []


def _field(feature: Feature, field: str, resolver: Resolver) -> Path:
    names = [constraint.get("name") for constraint in _constraints(feature)]
    bare = field.removeprefix("Constraints.").removeprefix("<<").removesuffix(">>")
    named = bare and bare in names and field not in feature.parameters
    path = ("Constraints", names.index(bare)) if named else resolver.path(feature, field)
    key, title = str(path[0]), feature.title
    is_cell = feature.kind == "spreadsheet" and cells.position(key)
    if not is_cell and not FeatureDraft(feature).has(key):
        known = [*_fields(feature), "Placement", "Label", "Suppressed"]
        raise PartrevError(f"{title} has no field {key}", did_you_mean(key, known, "Use one of these"))
    if key == "Constraints" and feature.kind == "sketch":
        _check_dimension(feature, path)
    return path


def _check_dimension(sketch: Feature, path: Path) -> None:
    constraints = _constraints(sketch)
    usable = {
        at: constraint.get("name") or f"Constraints[{at}]"
        for at, constraint in enumerate(constraints)
        if constraint["kind"] in CONSTRAINT_UNITS and constraint.get("driving", True) and constraint.get("active", True)
    }
    if len(path) == 2 and path[1] in usable:
        return
    index = path[1] if len(path) == 2 else ""
    hint = did_you_mean(index if isinstance(index, str) else "", list(usable.values()), "Its dimensions, from 0, are")
    if not isinstance(index, int) or not 0 <= index < len(constraints):
        raise PartrevError(f"{sketch.title} has no dimension {spell(path)}", hint)
    constraint = constraints[index]
    why = "is switched off" if constraint.get("driving", True) else "is a reference dimension, which only measures"
    why = why if constraint["kind"] in CONSTRAINT_UNITS else f"is a {constraint['kind']} constraint, which has no value"
    raise PartrevError(f"{sketch.title}.{spell(path)} {why}", hint)


def apply_setting(setting: FieldSetting, document: OpenDocument) -> tuple[bool, list[str]]:
    """Write the value, or bind the field where it is a formula. Gives whether it is one, and notes for the user."""
    feature, path, typed = setting
    draft, key, name = document.draft(feature), str(path[0]), _title(setting)
    notes, program = _unbind(setting, document), document.dialect.program
    try:
        value = read_literal(typed, draft, path)
        if value is None:
            parse(typed.removeprefix("="))
            draft.expressions[spell(path)] = typed.removeprefix("=")
            draft.typed.pop(key, None)
            return True, notes
        if key == "Label" and (label := _free_label(value, feature, document)) != value:
            notes.append(f"the label {value} is taken, so {feature.name} gets {label}, as it would in {program}")
            value = label
        added = document.resolver.model.properties.get("limits", {}).get(feature.name, {})
        if draft.put_typed(path, value, added.get(key, (None, None))):
            limit = values.show(values.load(draft.typed[key], draft.parameters[key].unit))
            notes.append(f"{program} limits {name} to {limit}, so that is its value")
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        held = shorten(str(draft.raw(key)))
        raise PartrevError(f"{name} is no field that can take this value", f"{key} now holds {held}.") from None
    return False, notes


def check_setting(setting: FieldSetting, document: OpenDocument) -> list[str]:
    """Refuse a setting that the program would undo, given all the others. Gives notes for the user."""
    draft, key, dialect = document.draft(setting.feature), str(setting.path[0]), document.dialect
    if key == "Placement" and draft.attached:
        offset = spell((dialect.attachment_offset, *setting.path[1:]))
        hint = (
            f"Set {offset} instead." if draft.has(dialect.attachment_offset) else "Move its sketch or its body instead."
        )
        raise PartrevError(f"{setting.feature.title} is attached, so its placement follows its support", hint)
    if draft.untyped:
        return []
    if not draft.reactions.keeps(key):
        is_result = key not in draft.parameters or draft.parameters[key].computed
        why = "is a result, not an input" if is_result else f"would not keep that value in {dialect.program}"
        raise PartrevError(f"{setting.feature.title}.{key} {why}", draft.reactions.remedy(key))
    if draft.reactions.sources(key) and key in draft.typed and not same(draft.raw(key), draft.typed[key]):
        held = values.show(values.load(draft.raw(key), draft.parameters[key].unit))
        raise PartrevError(f"{dialect.program} would put {held} in its place", draft.reactions.remedy(key))
    if draft.reactions.is_idle(key):
        return [f"{_title(setting)} has no effect on the shape. {draft.reactions.remedy(key)}"]
    caution = draft.reactions.caution(key, document.resolver.model.properties.get("program", ""))
    return [f"{_title(setting)} {caution}"] if caution else []


def _title(setting: FieldSetting) -> str:
    return f"{setting.feature.title}.{spell(setting.path)}"


def _unbind(setting: FieldSetting, document: OpenDocument) -> list[str]:
    """Take away the formulas that drive the field. Gives a note for each."""
    draft, path, name = document.draft(setting.feature), setting.path, _title(setting)
    notes = []
    for field, text in list(draft.expressions.items()):
        driven = document.resolver.path(setting.feature, field)
        if driven[0] == "cells" and cells.between(str(driven[2]), str(driven[-1]), (str(path[0]),)):
            raise PartrevError(f"{name} mirrors another cell, by {shorten(text)}", "Set that cell instead.")
        if document.overlap(driven, path) and "Enum" not in driven:
            if len(driven) < len(path):
                raise PartrevError(f"all of {field} is driven by {shorten(text)}", "Set a value that it reads instead.")
            del draft.expressions[field]
            notes.append(f"{name} was driven by {shorten(text)}; the setting takes its place")
    return notes


def _free_label(wanted: str, feature: Feature, document: OpenDocument) -> str:
    others = (other for other in document.resolver.model.features if other is not feature)
    taken = {document.drafts[one.name].raw("Label") if one.name in document.drafts else one.title for one in others}
    return wanted if wanted == feature.title else unique_label(wanted, taken)

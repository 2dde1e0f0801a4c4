"""`NAME.FIELD=VALUE`, in the source file's own words."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from partrev.model import units
from partrev.model.errors import PartrevError
from partrev.model.expressions import cells, values
from partrev.model.expressions.draft import CONSTRAINT_UNITS, Draft
from partrev.model.expressions.parser import parse
from partrev.model.expressions.resolver import Resolver
from partrev.model.expressions.syntax import Call, Constant, Path, did_you_mean, spell
from partrev.model.expressions.workspace import Document, overlap
from partrev.model.feature import Feature
from partrev.model.words import shorten

_FLAGS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


class Setting(NamedTuple):
    feature: Feature
    path: Path
    value: str  # as typed


def read_setting(text: str, resolver: Resolver) -> Setting:
    """Find the field that a setting names."""
    target, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not target or not value:
        raise PartrevError("it is not NAME.FIELD=VALUE", "Write it as Pad.Length=12.")
    feature, field = _feature(target, resolver)
    return Setting(feature, _field(feature, field, resolver), value)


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
    if not is_cell and not Draft(feature).has(key):
        known = [*_fields(feature), "Placement", "Label", "Suppressed"]
        raise PartrevError(f"{title} has no field {key}", did_you_mean(key, known, "Use one of these"))
    if key == "Constraints" and feature.kind == "sketch":
        _check_dimension(feature, path)
    elif key == "Placement" and feature.attached:
        offset = spell(("AttachmentOffset", *path[1:]))
        raise PartrevError(f"{title} is attached, so its placement follows its support", f"Set {offset} instead.")
    elif key in feature.parameters and feature.parameters[key].computed:
        raise PartrevError(f"{title}.{key} is a result, not an input", "Set one of the values that it comes from.")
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


def apply_setting(setting: Setting, document: Document) -> tuple[bool, list[str]]:
    """Write the value, or bind the field where it is a formula. Gives whether it is one, and notes for the user."""
    feature, path, typed = setting
    draft, name = document.draft(feature), f"{feature.title}.{spell(path)}"
    notes = []
    for field, text in list(draft.expressions.items()):
        driven = document.resolver.path(feature, field)
        if driven[0] == "cells" and cells.between(str(driven[2]), str(driven[-1]), (str(path[0]),)):
            raise PartrevError(f"{name} mirrors another cell, by {shorten(text)}", "Set that cell instead.")
        if overlap(driven, path) and "Enum" not in driven:
            if len(driven) < len(path):
                raise PartrevError(f"all of {field} is driven by {shorten(text)}", "Set a value that it reads instead.")
            del draft.expressions[field]
            notes.append(f"{name} was driven by {shorten(text)}; the setting takes its place")
    try:
        value = _literal(typed, draft, path)
        if value is None:
            parse(typed.removeprefix("="))
            draft.expressions[spell(path)] = typed.removeprefix("=")
        else:
            draft.put(path, value, strict=True)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        held = shorten(str(draft.raw(str(path[0]))))
        raise PartrevError(f"{name} is no field that can take this value", f"{path[0]} now holds {held}.") from None
    return value is None, notes


def _literal(typed: str, draft: Draft, path: Path) -> Any:
    """The value, read as what the field holds; None where it is a formula."""
    key = str(path[0])
    old = draft.raw(key) if draft.has(key) and len(path) == 1 else None
    word = typed[1:-1] if len(typed) > 1 and typed[0] == typed[-1] and typed[0] in "'\"" else typed
    if typed.startswith("=") and units.find_quantity(typed[1:]) is None:
        return None
    if isinstance(old, bool):
        if word.lower() not in _FLAGS:
            raise PartrevError(f"{shorten(word)} is neither true nor false", f"Write {key}=true or {key}=false.")
        return _FLAGS[word.lower()]
    if isinstance(old, str) and (choices := draft.choices(key)):
        word = word if word in choices else {one.lower(): one for one in choices}.get(word.lower(), word)
        if word not in choices:
            raise PartrevError(f"{shorten(word)} is not a choice of {key}", did_you_mean(word, choices, "Use one of"))
        return word
    if isinstance(old, str) and not (draft.untyped and word == typed and re.match(r"[-+]?[.,]?\d[\d.,]*( |$)", typed)):
        return word
    if isinstance(old, list):
        node = parse(typed if typed[0] in "[(" else f"({typed})", native=True)
        if isinstance(node, Call) and all(isinstance(item, Constant) for item in node.arguments):
            return [item[0] for item in node.arguments]
    found = units.find_quantity(typed.removeprefix("="))
    if found is None:
        return None
    if draft.untyped and len(path) == 1 and values.is_number(old):
        # The formulas that read a cell count on its dimension, so it keeps it.
        unit = draft.parameters[key].unit
        return values.simple(units.expect(found, unit)) if unit or found.unit not in ("mm", "deg") else found.value
    if type(old) is int and not draft.parameters[key].unit and found.to("") % 1:
        raise PartrevError(f"{key} is a whole number", f"Write {round(found.value)}, for example.")
    return values.simple(found)

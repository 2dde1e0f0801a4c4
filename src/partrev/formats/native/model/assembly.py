"""Native assemblies: instances of parts, and derivation links between instances."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from partrev.base.errors import PartrevError
from partrev.formats.native.model.kinds import COMMON, LENGTH, PLACEMENT, Schema
from partrev.model.feature import Value
from partrev.model.fields import REQUIRED, Direction, FieldSpec, FreeText, Names, Subtable, suggest, wrong

INSTANCE = "instance"
LINK = "link"


def _check_instance(values: Mapping[str, Value]) -> None:
    for name in ("part", "derived"):
        if name in values and not values[name].strip():
            raise wrong(name, values[name], "names no file", "Give its path from the assembly's folder.")


def _check_link(values: Mapping[str, Value]) -> None:
    if values["target"][0] in values["reference"]:
        raise wrong("target", values["target"][0], "it is the reference too", "Link two different instances.")
    if "normal" in values and not any(values["normal"]):
        raise wrong("normal", values["normal"], "points nowhere", 'Write "+Z", say.')


INSTANCE_KIND = Schema(
    Subtable(
        {
            "part": FieldSpec(FreeText(), REQUIRED),
            "derived": FieldSpec(FreeText()),  # the part that `propagate` made of it for this instance
            **{name: PLACEMENT[name] for name in ("at", "axis", "turn")},
            **COMMON,
        }
    ),
    op="",
    check=_check_instance,
)


@cache
def link_kind(rule: str) -> Schema:
    """Give the fields of a link that has this rule."""
    from partrev.model.links.rules import RULES

    ends = {"reference": FieldSpec(Names(INSTANCE, 100), REQUIRED), "target": FieldSpec(Names(INSTANCE, 1), REQUIRED)}
    plane = {"normal": FieldSpec(Direction()), "level": FieldSpec(LENGTH)}
    return Schema(Subtable({**ends, **plane, **RULES[rule].fields, **COMMON}), op="", check=_check_link)


def rule_named(typed: Value) -> str:
    """Give a rule's name as partrev spells it: "Cut-out" is "cutout"."""
    from partrev.model.links.rules import RULES

    if typed is None:
        raise PartrevError("rule is missing", f'Add one of {", ".join(RULES)}: rule = "cutout", say.')
    word = "".join(filter(str.isalnum, str(typed).casefold()))
    if word not in RULES:
        raise wrong("rule", typed, "no such rule", suggest(str(typed), RULES, "rules"))
    return word

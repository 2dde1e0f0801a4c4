"""An impact that was kept as JSON, as a change order keeps it."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from partrev.impact.results import Advice, Affected, Batch, Clash, Disposition, Impact, Lump, Move
from partrev.parts.dimensions import DimensionChange
from partrev.parts.references import Problem


def impact_from_json(kept: Mapping[str, Any]) -> Impact:
    """Read what `Impact.to_json` gave. It has no solids."""
    return Impact(
        kept["title"],
        list(map(_affected, kept["changed"])),
        list(map(_affected, kept["affected"])),
        [Problem(**each) for each in kept["broken"]],
        [Clash(**_own(Clash, each)) for each in kept["clashes"]],
        list(kept["not_checked"]),
        [replace(Batch(**_own(Batch, each)), disposition=_disposition(each["disposition"])) for each in kept["stock"]],
        kept["currency"],
        of_a_change=True,
        rebuilt=kept["rebuilt"],
        assumptions=kept["assumptions"],
        uncounted=list(kept["uncounted"]),
    )


def _affected(kept: Mapping[str, Any]) -> Affected:
    values = _own(Affected, kept)
    for name, kind in (("advice", Advice), ("moves", Move), ("dimensions", DimensionChange)):
        values[name] = tuple(kind(**_own(kind, each)) for each in kept.get(name, ()))
    if "disposition" in kept:
        values["disposition"] = _disposition(kept["disposition"])
    return Affected(**values)


def _disposition(kept: Mapping[str, Any]) -> Disposition:
    remove, add = (tuple(Lump(**_own(Lump, each)) for each in kept[name]) for name in ("remove", "add"))
    return Disposition(kept["action"], kept["reason"], remove, add)


def _own(kind: Any, kept: Mapping[str, Any]) -> dict[str, Any]:
    """The values that are fields of a dataclass, with tuples for lists."""
    return {each.name: _frozen(kept[each.name]) for each in fields(kind) if each.name in kept}


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value

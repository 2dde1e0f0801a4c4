"""Two cells under one alias, or two constraints of one name: an expression would read the wrong one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from partrev.merge.roster import fresh_name
from partrev.merge.versions import Versions
from partrev.model.conflicts import Decisions
from partrev.model.feature import Feature

Key = TypeVar("Key")


def with_names_apart(
    feature: Feature, versions: Versions, positions: tuple[dict[int, int], dict[int, int]] | None, decisions: Decisions
) -> Feature:
    """Rename each alias or constraint of theirs whose name ours has taken.

    `positions` are those of a sketch's elements and constraints, by key.
    """
    ours = versions.roster.versions[feature.name].get("ours")
    if ours and feature.kind == "spreadsheet":
        aliases = {cell: item.alias for cell, item in feature.parameters.items()}
        own = {item.alias: versions.place(feature.name, "ours", cell) for cell, item in ours.parameters.items()}
        cells = {c: replace(feature.parameters[c], alias=new) for c, new in _apart(aliases, own, decisions).items()}
        return replace(feature, parameters={**feature.parameters, **cells})
    if ours and positions:
        rules, keys = feature.value("Constraints"), versions.sketch(feature.name).constraints["ours"]
        places = {r["name"]: positions[1].get(key, -1) for key, r in zip(keys, ours.value("Constraints"), strict=True)}
        if names := _apart({at: rule["name"] for at, rule in enumerate(rules)}, places, decisions):
            rules = [{**rule, "name": names.get(at, rule["name"])} for at, rule in enumerate(rules)]
            held = replace(feature.parameters["Constraints"], value=rules)
            return replace(feature, parameters={**feature.parameters, "Constraints": held})
    return feature


def _apart(names: Mapping[Key, str], ours: Mapping[str, Key], decisions: Decisions) -> dict[Key, str]:
    taken, fresh = set(names.values()), {}
    for key, name in names.items():
        if name and ours.get(name, key) != key and names.get(ours[name]) == name:
            fresh[key] = decisions.renamed[name] = fresh_name(name, taken)
            taken.add(fresh[key])
    return fresh

"""Objects that need each other only with the links and formulas of both sides. FreeCAD recomputes none of them."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from partrev.merge.roster import Roster
from partrev.model.conflicts import OR_ACCEPT, SIDES, Conflict, Decisions
from partrev.model.expressions import Resolver
from partrev.model.feature import Model


def check_cycles(merged: Model, roster: Roster, decisions: Decisions) -> None:
    """Ask about a cycle that neither side has by itself.

    It counts by whole objects: a box and a sheet may not read each other, even by different values.
    """
    needs = _needs(merged, {})
    while cycle := _cycle(needs):
        steps = list(zip(cycle[1:], cycle, strict=False))
        sides = [_needs(roster.models[side], roster.names[side]) for side in SIDES]
        if not any(all(used in side.get(user, ()) for user, used in steps) for side in sides):
            name, path = min(cycle), " → ".join(map(roster.title, reversed(cycle)))
            text = f"{roster.title(name)}: with both edits it depends on itself: {path}"
            decisions.ask_of_file(Conflict(f"{name}:cycle", "cycle", name, "", None, None, None, text, "", OR_ACCEPT))
            return
        user, used = steps[0]  # a side has this one by itself
        del needs[user][used]


def _needs(model: Model, names: Mapping[str, str]) -> dict[str, dict[str, None]]:
    resolver, needs = Resolver(model), {}
    for feature in model.features:
        links = (link for role, links in feature.inputs.items() if role != "Context" for link in links)
        used = [link.feature for link in links if not link.file and feature.kind != "joint"]
        used += resolver.dependencies(feature)
        needs[names.get(feature.name, feature.name)] = {names.get(n, n): None for n in used if n != feature.name}
    return needs


def _cycle(needs: Mapping[str, Mapping[str, None]]) -> list[str]:
    """Each is needed by the next, and the last is the first."""
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []

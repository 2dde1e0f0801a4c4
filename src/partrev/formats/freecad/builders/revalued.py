"""The objects whose formulas, as we work them out, do not give what the file saved. Nothing here needs the kernel."""

import re
from collections import defaultdict
from collections.abc import Collection

from partrev.base.words import shorten
from partrev.geometry.document import definition_digest
from partrev.geometry.results import Note
from partrev.model.expressions import Resolver
from partrev.model.expressions.draft import same
from partrev.model.feature import Feature, Model

# FreeCAD leaves such a formula behind without marking it: it reads another document, or is no dependency.
_UNTRACKED = re.compile(r"#|\b(?:href|hiddenref)\(")
_OURS_IS_WRONG = "Recompute and save the file in FreeCAD. If that changes nothing, partrev's value is the wrong one."


def revalued(saved: Model, worked_out: Model, touched: Collection[str]) -> dict[str, Note]:
    """By object, what to say if its solid is not the saved one. `worked_out` has had no settings.

    The note fails unless the file itself shows why its value may be out of date.
    """
    changed = [
        feature
        for feature in worked_out.features
        if feature.expressions and feature.kind != "spreadsheet" and _has_new_values(feature, saved[feature.name])
    ]
    behind = _may_be_behind(saved, touched) if changed else set()
    notes = {}
    for feature in changed:
        change = _change(saved[feature.name], feature)
        if feature.name in behind:
            text = f"the file was saved before {change}, so its saved shape is no check on this solid"
            notes[feature.name] = Note(text, "Recompute and save the file in FreeCAD.", code="outdated")
        else:
            text = f"the file was saved up to date, yet {change}, and the solid is not the saved one"
            notes[feature.name] = Note(text, _OURS_IS_WRONG, code="differs", fails=True)
    return notes


def _has_new_values(feature: Feature, saved: Feature) -> bool:
    return feature != saved and definition_digest(feature) != definition_digest(saved)


def _change(old: Feature, new: Feature) -> str:
    for key, parameter in new.parameters.items():
        before, after = old.value(key), parameter.value
        if not same(after, before):
            if isinstance(before, int | float) and isinstance(after, int | float):
                return f"its formula changed {key} from {before:.9g} to {after:.9g} {parameter.unit}".rstrip()
            return f"its formula changed {key}"
    return f"its formula changed {shorten(', '.join(new.expressions))}"


def _may_be_behind(model: Model, touched: Collection[str]) -> set[str]:
    """The objects that were saved without a recompute or that read other files, and all that use those."""
    resolver = Resolver(model)
    users = defaultdict(set)
    waiting = list(touched)
    for feature in model.features:
        formulas = feature.expressions.values()
        if any(link.file for link in feature.links()) or any(map(_UNTRACKED.search, formulas)):
            waiting.append(feature.name)
        read = [name for text in formulas for name, _ in resolver.fields(feature, text)]
        for name in (*read, *(link.feature for link in feature.links())):
            users[name].add(feature.name)
    behind = set(waiting)
    while waiting:
        new = users[waiting.pop()] - behind
        behind |= new
        waiting += new
    return behind

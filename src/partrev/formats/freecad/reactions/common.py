"""The reactions that every FreeCAD object has."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

from partrev.formats.freecad.computed import PREFERRED, computed_parameters, is_attached
from partrev.formats.freecad.objects import SavedObject
from partrev.model.expressions.draft import FeatureDraft, Limits, Reactions, same, within
from partrev.model.feature import Value

# FreeCAD writes these by itself, so a change to one is no edit; but it keeps a value that they are given.
_KEPT = PREFERRED | {"Visibility", "AllowMultiFace", "HasBeenEdited", "LinkPlacement", "MapMode"}
_KEPT |= {"Uid", "LinkCopyOnChangeTouched"}


class ObjectReactions(Reactions):
    """The reactions of any object, and the base of those for single types."""

    def __init__(self, draft: FeatureDraft) -> None:
        super().__init__(draft)
        self.is_edited = False

    def get(self, key: str) -> Value:
        """Give a value as the draft has it now."""
        return self.draft.raw(key)

    def set(self, key: str, value: Value) -> None:
        """Write a value that follows from another. A difference in the last digits leaves it as it was saved."""
        if not same(value, self.get(key)):
            self.draft.keep(key, value)

    def changed(self, key: str) -> None:
        self.is_edited = True
        if key == "AttacherEngine" and self.draft.has("AttacherType"):  # which is what FreeCAD reads back
            self.set("AttacherType", "Attacher::Attach" + self.get(key).replace(" ", ""))

    def finished(self) -> None:
        """Mark the results anew, since a new mode turns results into inputs, and inputs into results."""
        draft, saved = self.draft, self.draft.saved
        if not self.is_edited or draft.untyped:
            return
        inputs = {role: list(links) for role, links in draft.inputs.items()}
        old = SavedObject(saved.name, saved.type, dict(saved.parameters), inputs)
        new = replace(old, parameters=draft.parameters)
        results = computed_parameters(new)
        for key in (computed_parameters(old) ^ results) & draft.parameters.keys():
            draft.parameters[key] = replace(draft.parameters[key], computed=key in results)
        for key in PREFERRED & draft.typed.keys():
            draft.parameters[key] = replace(draft.parameters[key], computed=False)
        if is_attached(old) != is_attached(new):
            draft.attached = is_attached(new)

    def limited(self, key: str, value: Value) -> Value:
        return within(value, _limits().get(f"{self.draft.saved.type}.{key}", (None, None)))

    def keeps(self, key: str) -> bool:
        return key in _KEPT or super().keeps(key)

    def remedy(self, key: str) -> str:
        if key == "Direction" and self.draft.has("UseCustomVector"):
            return "Set UseCustomVector=true as well."
        if key == "Dir" and self.draft.has("DirMode"):
            return "Set DirMode=Custom as well."
        return super().remedy(key)


@cache
def _limits() -> dict[str, Limits]:
    """By type and property. `tools/freecad_tables.py` asks FreeCAD, and writes the table."""
    limits: dict[str, Limits] = json.loads(Path(__file__).with_name("limits.json").read_bytes())
    return limits

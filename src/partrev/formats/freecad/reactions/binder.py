"""The reactions of a sub-shape binder."""

from partrev.formats.freecad.builders.variants import may_mirror
from partrev.formats.freecad.reactions.common import ObjectReactions


class SubShapeBinderReactions(ObjectReactions):
    """A sub-shape binder, which holds its shape only while it is frozen, and may vary a copy of its source."""

    def changed(self, key: str) -> None:
        """A binder that is given a value of its own starts to vary a copy. FreeCAD would not start one on opening."""
        super().changed(key)
        draft = self.draft
        if key == "BindMode" and self.get(key) == "Detached":
            draft.inputs.pop("Support", None)
        elif key == "BindMode" and self.get(key) == "Synchronized" and "Support" in draft.inputs:
            draft.parameters.pop("Shape", None)  # which is an input only while it is frozen
        is_own_value = key in draft.parameters and may_mirror(key) and self.get(key) != draft.saved.value(key)
        if is_own_value and draft.saved.value("BindCopyOnChange") == "Enabled":
            self.set("BindCopyOnChange", "Mutated")

"""Judges the diff of an edit that FreeCAD made."""

import math


def faults(diff, edit):
    """What is wrong with the diff of one edit, described as in the corpus's cases.json."""
    part = diff.parts[0]
    if edit["object"] is None:
        return ["a change where there is none"] if diff.changed else []
    reported = {feature.name for feature in part.features if feature.changed and not feature.derived}
    if reported != set(edit.get("added") or [edit["object"]]):
        return [f"reported {sorted(reported)}"]
    feature = part[edit["object"]]
    found = [] if feature.class_ == edit["class"] else [f"class {feature.class_}"]
    own = [change for change in feature.changes if not change.derived]
    if "old" in edit and not (
        len(own) == 1 and math.isclose(own[0].old, edit["old"]) and math.isclose(own[0].new, edit["new"])
    ):
        found.append(f"said {feature.text}")
    return found

"""Judges the cells and bound properties of a file against FreeCAD's values."""

import math
import re
from functools import cache
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.formats.freecad.defaults import choices_of
from partrev.geometry.solver import measure
from partrev.model.expressions import Resolver, recompute
from partrev.model.expressions.draft import FeatureDraft
from partrev.model.expressions.values import member, store
from partrev.model.feature import Model
from partrev.parts import formats


@cache
def model_of(path):
    try:
        return formats.read(Path(path).read_bytes(), str(path)).model
    except PartrevError:
        return Model()


def agree(ours, theirs):
    if isinstance(theirs, dict):
        turned = {key: [-part for part in theirs[key]] for key in ("rotation", "quaternion") if key in theirs}
        return isinstance(ours, dict) and any(
            all(agree(ours.get(key), value) for key, value in form.items()) for form in (theirs, theirs | turned)
        )
    if isinstance(theirs, list):
        return isinstance(ours, list) and len(ours) == len(theirs) and all(map(agree, ours, theirs))
    if isinstance(theirs, int | float) and isinstance(ours, int | float):
        return math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-9)
    return ours == theirs or (theirs == "" and ours is None)


def field_value(feature, path):
    if path[0] in feature.inputs:
        return {"feature": feature.inputs[path[0]][0].feature}
    value, steps = FeatureDraft(feature, choices_of).get(
        path[0], [step if isinstance(step, str) else [step] for step in path[1:]]
    )
    for step in steps:
        value = member(value, step)
    return store(value)[0]


def verdicts(answer, external=None):
    """For each value that FreeCAD gave: what it is, whether ours agrees, and the details."""
    try:
        result = recompute(model_of(answer["file"]), answer["settings"], external, choices_of, measure)
    except PartrevError as error:
        yield "setting", "refused", str(error)
        return
    resolver = Resolver(result.model)
    for name, fields in answer["values"].items():
        feature = result.model.by_name.get(name)
        named = {item.field: item.message for item in (*result.kept.get(name, ()), *result.problems.get(name, ()))}
        for field, theirs in fields.items() if feature else ():
            if (
                theirs is None or str(theirs).startswith(("ERR:", "=")) or re.search(r"\bnan\b", str(theirs))
            ):  # FreeCAD has no value
                continue
            cell = "formula cell" if field in feature.expressions else "plain cell"
            what = cell if feature.kind == "spreadsheet" else "bound property"
            if field in named and not named[field].endswith("is measured from geometry"):
                yield what, "named as kept or failed", f"{name}: {named[field]}"
                continue
            ours = field_value(feature, resolver.path(feature, field))
            if field.endswith("Rotation.Angle"):
                ours = theirs + math.remainder(ours - theirs, 360)
            details = f"{name}.{field} = {feature.expressions.get(field)}: {ours!r}, FreeCAD {theirs!r}"
            yield what, "agrees" if agree(ours, theirs) else "DIFFERS", details

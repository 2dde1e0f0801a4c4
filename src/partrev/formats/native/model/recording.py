"""Records a sequence of a part's features as a type for a library."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from partrev.base.errors import PartrevError
from partrev.formats.native.model.definition import TypedFeature
from partrev.formats.native.model.kinds import PLACEMENT
from partrev.formats.native.model.library import HOST, Table
from partrev.formats.native.model.names import split_name
from partrev.formats.native.model.settings import locate
from partrev.model.expressions.native import rewrite
from partrev.model.feature import Value
from partrev.model.fields import Names, suggest, unit_of

_ORIGIN = (0, 0, 0)


def record(steps: Sequence[TypedFeature], variables: Table, promoted: Mapping[str, str]) -> Table:
    """Make a type's table of these steps. Its parameters are the `promoted` fields, and the variables in use.

    The first step's placement becomes that of each use, and the face that it is on becomes the host.
    """
    by_name = {step.name: step for step in steps}
    parameters = {}
    for parameter, target in promoted.items():
        if parameter in variables:
            raise PartrevError(f"{parameter}: the part has a variable of this name", "Give the parameter another.")
        setting = locate(target, parameter, by_name, {})
        parameters[parameter] = _default(by_name[setting.feature], setting.path)
        by_name[setting.feature] = by_name[setting.feature].with_setting(setting)
    waiting = list(parameters.values())

    def note_variable(name: str) -> str:
        if name in variables and name not in parameters:
            parameters[name] = variables[name]
            waiting.append(variables[name])
        return name

    features = []
    for step in by_name.values():
        typed = _with_host(step, _from_anchor(step, steps[0], by_name), _names(steps[0].typed.get("on")))
        step.schema.record.read(typed, "", lambda _sort, number, _path: waiting.append(number))
        features.append({"name": step.name, "kind": step.type or step.kind, **typed})
    for number in waiting:  # it grows, since a variable may use others
        rewrite(str(number), note_variable)
    return {"parameters": parameters, "feature": features}


def _default(step: TypedFeature, path: Sequence[str | int]) -> Value:
    fields = step.schema.record.fields
    spec = fields.get(str(path[0]))
    value: Value = spec and step.typed.get(str(path[0]), spec.default)
    try:
        for part in path[1:]:
            value = value[part]
    except (LookupError, TypeError):
        value = None
    if spec is None or isinstance(value, bool) or not isinstance(value, int | float | str):
        hint = suggest(str(path[0]), fields, "fields") if spec is None else "Name one number, such as size[0]."
        raise PartrevError(f"{step.name}.{path[0]}: not a number that can be a parameter", hint)
    unit = unit_of(spec.sort)
    return f"{value} {unit}" if unit and not isinstance(value, str) else value


def _from_anchor(step: TypedFeature, anchor: TypedFeature, steps: Mapping[str, TypedFeature]) -> dict[str, Value]:
    """The step's fields, with its placement counted from that of the first step."""
    typed = dict(step.typed)
    on, anchor_on = _names(typed.get("on")), _names(anchor.typed.get("on"))
    if "at" not in step.schema.record.fields or (on and split_name(on[0], steps)[0] in steps):
        return typed
    if step.name == anchor.name or all(typed.get(key) == anchor.typed.get(key) for key in PLACEMENT):
        return {key: value for key, value in typed.items() if key == "on" or key not in PLACEMENT}
    beside = [split_name(face, steps)[0] in steps for face in _names(typed.get("from"))]
    upright = on == anchor_on and all(face.endswith((".top", ".floor")) for face in on)
    if on == anchor_on and beside and all(beside) and "at" not in typed:
        return typed
    if not upright or not all(beside) or {"from", "axis", "turn"} & anchor.typed.keys():
        hint = f"Place it on or from a face of {anchor.name}, or of another of the steps."
        raise PartrevError(f"{step.name}: its place does not follow from that of {anchor.name}", hint)
    pairs = zip(typed.get("at", _ORIGIN), anchor.typed.get("at", _ORIGIN), strict=True)
    return typed | {"at": [_minus(a, b) for a, b in pairs]}


def _minus(a: Value, b: Value) -> Value:
    if a == b or not b:
        return 0 if a == b else a
    return f"({a}) - ({b})" if isinstance(a, str) or isinstance(b, str) else a - b


def _with_host(step: TypedFeature, typed: Table, host: Sequence[str]) -> dict[str, Value]:
    def renamed(text: str) -> str:
        return " & ".join(HOST if face.strip() in host else face.strip() for face in text.split("&"))

    fields = step.schema.record.fields
    named = {key: [*map(renamed, _names(value))] for key, value in typed.items() if isinstance(fields[key].sort, Names)}
    return {**typed, **{key: names[0] if len(names) == 1 else names for key, names in named.items()}}


def _names(typed: Value) -> list[str]:
    return [typed] if isinstance(typed, str) else list(typed or ())

"""`NAME.FIELD=VALUE`, applied to a feature's fields as they are typed in the file."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from partrev.base.errors import PartrevError
from partrev.base.toml.parsing import read_value
from partrev.formats.native.model.names import split_name
from partrev.model.feature import Value
from partrev.model.fields import Direction, FreeText, Names, Several, Subtable, shown, suggest
from partrev.model.units import find_quantity

Path = tuple[str | int, ...]
AXES = {"x": 0, "y": 1, "z": 2}
_PATH = re.compile(r"\w+(\.\w+|\[\d{1,9}\])*")
_FORM = "Write NAME.FIELD=VALUE, such as bore.radius=4 or plate.size[2]=12; for a variable, NAME=VALUE."


@dataclass(frozen=True)
class Setting:
    feature: str  # "" for a variable
    path: Path
    value: Value  # None deletes the field


def with_variable(tables: Mapping[str, Value], setting: Setting) -> dict[str, Value]:
    """Give a copy of a file's tables with a variable set or deleted."""
    variables = {**tables.get("variables", {}), str(setting.path[0]): setting.value}
    return {**tables, "variables": {name: typed for name, typed in variables.items() if typed is not None}}


def split_path(text: str) -> Path:
    """Split a field's path: `size[2]` gives ("size", 2), and `at.x` gives ("at", 0)."""
    root, *steps = re.findall(r"\w+", text)
    return (root, *(int(step) if step.isdecimal() else AXES.get(step, step) for step in steps))


def read_setting(text: str, features: Collection[str], variables: Mapping[str, Value]) -> Setting:
    """Parse `NAME.FIELD=VALUE` or `NAME=VALUE`."""
    target, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise PartrevError(f"{text}: no value to set", _FORM)
    is_text = target.endswith((".label", ".file", ".name")) and value[:1] not in "\"'"
    return locate(target, value if is_text else read_value(value), features, variables)


def locate(target: str, value: Value, features: Collection[str], variables: Mapping[str, Value]) -> Setting:
    """Find the field or variable that `target` names, and make its setting."""
    name, path = split_name(target, features)
    if name in features and path:
        if not _PATH.fullmatch(path):
            raise PartrevError(f"{target}: not a field", _FORM)
        return Setting(name, split_path(path), value)
    if name == "variables" and path:  # the long form may add one
        return Setting("", (path,), _in_unit_of(variables.get(path), value))
    if target in variables:
        return Setting("", (target,), _in_unit_of(variables[target], value))
    if name in features:
        raise PartrevError(f"{target}: names a feature, but no field", _FORM)
    if path:
        raise PartrevError(f"{target}: no feature is called {name}", suggest(name, features, "features"))
    hint = f"{suggest(name, variables, 'variables')} To add one, set variables.{name}."
    raise PartrevError(f"{target}: no variable is called {name}", hint)


def _in_unit_of(old: Value, new: Value) -> Value:
    """Keep a variable's unit where it is set to a plain number, so that a length stays a length."""
    with suppress(PartrevError):  # reading the part will say what is wrong
        was, now = find_quantity(str(old)), find_quantity(str(new))
        if was and now and was.unit and not now.unit:
            return f"{new} {was.unit}"
    return new


def applied(typed: Mapping[str, Value], setting: Setting, record: Subtable) -> dict[str, Value]:
    """Give a copy of a feature's fields with the setting made."""
    root, *steps = setting.path
    where = f"{setting.feature}.{root}"
    if root == "name":
        raise PartrevError(f"{where}: other features rely on the name", f"Set {setting.feature}.label instead.")
    fields = dict(typed)
    spec = record.fields.get(str(root))
    if spec is None and root not in typed and (steps or setting.value is None):
        raise PartrevError(f"{where}: no such field", suggest(str(root), record.fields, "fields"))
    if steps and spec is not None:
        if isinstance(spec.sort, Direction | FreeText):
            raise PartrevError(f"{where}: is set as a whole", f"Write {where}=VALUE.")
        held = fields.get(str(root), spec.default)
        unbracketed = isinstance(spec.sort, Several | Names) and isinstance(held, int | float | str)
        fields[str(root)] = [held] if unbracketed else held
    changed: dict[str, Value] = put(fields, setting.path, setting.value, setting.feature)
    return changed


def put(held: Value, path: Sequence[str | int], value: Value, where: str) -> Value:
    """Give a copy of a nested value with one place in it set, or with None deleted. `where` names it in errors."""
    if not path:
        return value
    step = path[0]
    inner = f"{where}[{step}]" if isinstance(step, int) else f"{where}.{step}"
    if isinstance(held, list) and isinstance(step, int) and step < len(held):
        item = put(held[step], path[1:], value, inner)
        return [*held[:step], *([] if item is None else [item]), *held[step + 1 :]]
    if isinstance(held, dict) and isinstance(step, str) and (step in held or len(path) == 1):
        table = held | {step: put(held.get(step), path[1:], value, inner)}
        return {key: item for key, item in table.items() if item is not None}
    holds = f"{where} is {shown(held)}" if isinstance(held, list | dict | int | float | str) else f"{where} is not set"
    raise PartrevError(f"{inner}: no such value; {holds}", f"Positions count from 0. Or set all of {where}.")

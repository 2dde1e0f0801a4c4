"""A feature while its fields are being read and written, and what its CAD program does by itself meanwhile."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from partrev.model.dialect import NEUTRAL, Dialect
from partrev.model.expressions import values
from partrev.model.expressions.spatial import Rotation, Vector, as_frame
from partrev.model.expressions.syntax import ExpressionError, Path, UnknowableError, spell
from partrev.model.feature import CHOICES, Feature, Link, Parameter, Value
from partrev.model.frame import Frame
from partrev.model.units import Quantity, expect

CONSTRAINT_UNITS = dict.fromkeys(("Distance", "DistanceX", "DistanceY", "Radius", "Diameter"), "mm")
CONSTRAINT_UNITS |= {"Angle": "deg", "Weight": "", "SnellsLaw": ""}
Choices = Callable[[str, str], Sequence[str]]  # the words of an enumeration, by feature type and property
_AXES = ("x", "y", "z")


def same(a: Value, b: Value) -> bool:
    """Whether two values are equal but for rounding."""
    if isinstance(a, float) and isinstance(b, int | float):
        return math.isclose(a, b, rel_tol=1e-12, abs_tol=1e-13)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(same, a, b))
    if isinstance(a, dict) and isinstance(b, dict) and a.keys() == b.keys() == {"position", "rotation"}:
        turns = (b["rotation"], [-part for part in b["rotation"]])
        return same(a["position"], b["position"]) and any(same(a["rotation"], turn) for turn in turns)
    return bool(a == b)


def document_of(link: Link) -> str:
    """Give the name that expressions have for a link's document; empty for this one."""
    return PureWindowsPath(link.file).stem


class FeatureDraft:
    """A feature's fields, open for editing. Its `reactions` hear of each change."""

    def __init__(
        self,
        feature: Feature,
        choices: Choices | None = None,
        reactions: type[Reactions] | None = None,
        dialect: Dialect = NEUTRAL,
    ) -> None:
        self._choices = choices
        self.dialect = dialect
        self.saved = feature
        self.parameters = dict(feature.parameters)
        self.expressions = dict(feature.expressions)
        self.inputs = dict(feature.inputs)
        self.built_in: dict[str, Value] = {"Suppressed": feature.suppressed, "Label": feature.title}
        self.built_in["Placement"] = feature.frame.to_value()
        # A cell takes whatever it is given; a property keeps its type and unit.
        self.untyped = feature.kind == "spreadsheet"
        self._results: dict[str, Any] = {}  # as worked out: JSON would not tell a vector from a list
        self._axes: dict[str, tuple[Vector, float]] = {}  # a quaternion forgets its axis at angle 0
        self.attached = feature.attached
        self.typed: dict[str, Value] = {}  # what the settings gave
        self.reactions = (reactions or Reactions)(self)
        self.reactions.opened()

    def finish(self) -> Feature:
        """Give the feature as it now stands."""
        saved, label = self.saved, self.built_in["Label"]
        feature = replace(
            saved,
            parameters=self.parameters,
            expressions=self.expressions,
            inputs=self.inputs,
            frame=Frame.from_value(self.built_in["Placement"]),
            attached=self.attached,
            label=saved.label if label == saved.title else label,
            suppressed=self.built_in["Suppressed"],
        )
        return saved if feature == saved else feature

    def has(self, key: str) -> bool:
        """Whether it has this parameter or built-in field."""
        return key in self.parameters or key in self.built_in

    def raw(self, key: str) -> Value:
        """Give a field's value as the model holds it."""
        return self.parameters[key].value if key in self.parameters else self.built_in[key]

    def choices(self, key: str) -> list[str]:
        """List the words that a field may be; none where it is no enumeration."""
        if varying := self.reactions.choices(key):
            return list(varying)
        listed = self.parameters.get(key + CHOICES)
        if listed or not self._choices or self.untyped or not isinstance(self.raw(key), str):
            return listed.value if listed else []
        built_in = list(self._choices(self.saved.type, key))
        return built_in if self.raw(key) in built_in else []

    def get(self, key: str, steps: list[Any]) -> tuple[Any, list[Any]]:
        """Give a value as an expression sees it, and the steps that are still to be taken into it."""
        if key in self._results:
            return self._results[key], steps
        value, unit = self.raw(key), self.parameters[key].unit if key in self.parameters else ""
        first = steps[0] if steps else None
        if key == "Constraints" and isinstance(first, list):
            constraint = values.member(value, first)
            return values.load(constraint.get("value", 0.0), CONSTRAINT_UNITS.get(constraint["kind"], "")), steps[1:]
        if first == "String" and isinstance(value, str):
            return value, steps[1:]
        if choices := self.choices(key):
            if first in ("Enum", "All"):
                return choices if first == "Enum" else (choices, value), steps[1:]
            return choices.index(value) if value in choices else value, steps
        if isinstance(value, str) and value.startswith(("{", "[")) and isinstance(first, list) and not self.untyped:
            with suppress(ValueError, RecursionError):  # a script's table, which the model holds as JSON text
                value = json.loads(value)
        loaded = values.load(value, unit)
        if isinstance(loaded, Frame) and not self.untyped:  # a placement property gives these two with their units
            if first == "Base" and steps[1:] and steps[1] in _AXES:
                return values.load(loaded.position[_AXES.index(steps[1])], "mm"), steps[2:]
            if steps[:2] == ["Rotation", "Angle"]:
                return values.load(self._axis_angle(key)[1], "deg"), steps[2:]
            if steps[:2] == ["Rotation", "Axis"]:
                return self._axis_angle(key)[0].unit(), steps[2:]
        if isinstance(value, list) and len(value) == 3 and first not in _AXES:
            loaded = Vector(*value) if all(isinstance(part, float) for part in value) else loaded
        return loaded, steps

    def _axis_angle(self, key: str) -> tuple[Vector, float]:
        if key not in self._axes:
            axis, angle = Rotation(tuple(self.raw(key)["rotation"])).axis_angle()
            if (listed := self.parameters.get(f"{key}.Rotation.Axis")) and any(listed.value):
                saved = Vector(*listed.value).unit()
                if not angle or abs(saved.dot(axis)) > 1 - 1e-9:
                    axis, angle = Vector(*listed.value), angle if saved.dot(axis) > 0 else -angle % 360
            self._axes[key] = axis, angle
        return self._axes[key]

    def put_typed(self, path: Path, value: Any, limits: Limits) -> bool:
        """Write a value that the user gave. Say whether it was beyond the field's limits, and so was brought within.

        `limits` are those that the file gives a property which its author added.
        """
        key = str(path[0])
        limited = value
        if len(path) == 1 and key in self.parameters and not self.untyped and values.is_number(value):
            value = self._converted(self.raw(key), value, self.parameters[key].unit, strict=True)
            limited = self.reactions.limited(key, within(value, limits)) if type(value) in (int, float) else value
        if not self.put(path, limited, strict=True):
            self.reactions.changed(key)  # FreeCAD reacts to a typed value even where it is the old one
        self.typed[key] = limited if len(path) == 1 and isinstance(limited, int | float | str) else self.raw(key)
        return bool(limited != value)

    def put(self, path: Path, value: Any, strict: bool) -> bool:
        """Write a value, and say whether the field changed. Unless `strict`, any dimension is taken."""
        key, steps = str(path[0]), path[1:]
        if steps == ("Enum",):
            return self._put_choices(key, value)
        if isinstance(value, values.Object) and not self.has(key):
            return self._put_link(key, value)
        if self.untyped and not steps and (key in self.parameters or not self.has(key)):
            return self._put_cell(key, value)
        if not self.has(key):
            raise UnknowableError(f"{spell(path)} is not a field that partrev can set")
        old, unit = self.raw(key), self.parameters[key].unit if key in self.parameters else ""
        if isinstance(old, dict) and old.keys() == {"position", "rotation"}:
            new: Value = self._placed(key, steps, value, strict).to_value()
        elif key == "Constraints" and len(steps) == 1 and isinstance(steps[0], int):
            new = self._replaced(
                old, (steps[0], "value"), value, CONSTRAINT_UNITS.get(old[steps[0]]["kind"], ""), strict
            )
        elif choices := self.choices(key):
            new = choices[round(values.number(value)) if values.is_number(value) else choices.index(value)]
        else:
            new = self._replaced(old, steps, value, unit, strict)
        if same(new, old):
            return False
        self.keep(key, new)
        alias = self.dialect.placement_alias
        if key in ("Placement", alias) and alias in self.parameters:  # a link keeps them equal
            self.keep("Placement", new)
            self.keep(alias, new)
        self.reactions.changed(key)
        return True

    def keep(self, key: str, value: Value) -> None:
        """Store a value as it is, with no conversion and no reaction."""
        self._results.pop(key, None)
        if key in self.parameters:
            self.parameters[key] = replace(self.parameters[key], value=value)
        else:
            self.built_in[key] = value

    def _put_cell(self, key: str, value: Any) -> bool:
        old = self.parameters.get(key, Parameter(None))
        self._results[key] = value = values.whole(value) if isinstance(value, float) else value
        new, unit = values.store(value)
        if unit == old.unit and same(new, old.value):
            return False
        self.parameters[key] = Parameter(new, unit, old.alias, old.computed)
        return old.value is not None or key not in self.saved.parameters

    def _put_choices(self, key: str, items: Sequence[Any]) -> bool:
        old = self.parameters.get(key + CHOICES)
        if not old or not self.has(key):
            raise UnknowableError(f"the file does not list the choices of {key}")
        words = [values.text(item) for item in items]
        if words == old.value:
            return False
        if any(isinstance(item, Quantity | float) for item in items):
            raise UnknowableError(f"its choices are amounts, which each {self.dialect.program} words in its own way")
        self.keep(key + CHOICES, words)
        if words and self.raw(key) not in words:
            self.keep(key, words[0])
        return True

    def _put_link(self, key: str, value: values.Object) -> bool:
        old = (self.inputs.get(key) or (Link(""),))[0]
        file = old.file
        if document_of(old) != value.document:  # an expression names no folder, so look beside the old target
            name = value.document + self.dialect.document_ending
            file = value.document and (PureWindowsPath(old.file).parent / name).as_posix()
        if (old.feature, old.file) == (value.feature, file):
            return False
        self.inputs[key] = (Link(value.feature, file=file, relation=old.relation),)
        return True

    def _placed(self, key: str, steps: Path, value: Any, strict: bool) -> Frame:
        old = self.raw(key)
        if not steps or steps == ("Rotation",):
            self._axes.pop(key, None)
            return Frame(tuple(old["position"]), as_frame(value).rotation) if steps else as_frame(value)
        if steps[0] == "Base":
            return Frame.from_value(self._replaced(old, ("position", *steps[1:]), value, "mm", strict))
        axis, angle = self._axis_angle(key)
        if steps == ("Rotation", "Angle"):
            angle = self._converted(0.0, value, "deg", strict)
        elif steps[:2] == ("Rotation", "Axis"):
            axis = Vector(*self._replaced(list(axis), steps[2:], value, "", strict))
        elif len(steps) == 2 and steps[0] == "Rotation" and steps[1] in ("Yaw", "Pitch", "Roll"):
            angles = Rotation(tuple(old["rotation"])).angles()
            angles[str(steps[1])] = self._converted(0.0, value, "deg", strict)
            axis, angle = Rotation.from_angles(*angles.values()).axis_angle()
        else:
            raise ExpressionError(
                f"a placement has no {spell(steps)}", "Use Base.x, Rotation.Angle or Rotation.Axis.z."
            )
        self._axes[key] = axis, angle
        return Frame(tuple(old["position"]), Rotation.about(axis, angle).quaternion)

    def _replaced(self, old: Value, steps: Path, value: Any, unit: str, strict: bool) -> Value:
        if not steps:
            return self._converted(old, value, unit, strict)
        step = _AXES.index(steps[0]) if isinstance(old, list) and steps[0] in _AXES else steps[0]
        copy = old.copy()
        copy[step] = self._replaced(old[step], steps[1:], value, unit, strict)
        return old if same(copy[step], old[step]) else copy

    def _converted(self, old: Value, value: Any, unit: str, strict: bool) -> Value:
        if isinstance(old, bool):
            return values.truth(value)
        if isinstance(old, str):
            if not isinstance(value, str):
                raise UnknowableError(
                    f"it gives {values.show(value)} for {old!r}, and the order of choices is not saved"
                )
            return value
        if type(value) in (Vector, list, tuple) and (isinstance(old, list) or old is None):
            return self._converted_list(old or [], value, unit, strict)
        if isinstance(old, list):
            raise ExpressionError(f"{values.show(value)} where a list is needed", "Give each item, or set one by [0].")
        if not isinstance(old, int | float) and not values.is_number(value):
            return values.store(value)[0]
        found: Quantity = values.as_quantity(value)
        # FreeCAD keeps many lengths and angles as plain numbers.
        if strict and (unit or found.unit not in ("mm", "deg")):
            found = expect(found, unit)
        if isinstance(old, int) and not unit:
            return math.floor(found.value + 0.5)
        return found.value

    def _converted_list(self, old: list[Value], items: Sequence[Any], unit: str, strict: bool) -> list[Value]:
        """Each item becomes what the old one in its place is, or else what the first is."""
        converted = []
        for at, item in enumerate(items):
            like = old[at] if at < len(old) else next(iter(old), None)
            if values.is_number(item) and not isinstance(like, int):
                like = 0.0
            elif not values.is_number(item) and not isinstance(like, list):
                like = None
            converted.append(self._converted(like, item, unit, strict))
        return converted


Limits = Sequence[float | None]  # the least and the most; None where there is none


def within(number: float, limits: Limits) -> float:
    """Bring a number within limits."""
    least, most = limits
    if least is not None and number < least:
        return type(number)(least)
    return type(number)(most) if most is not None and number > most else number


class Reactions:
    """What a CAD program does by itself to one feature's values, when it opens the file and when one of them changes.

    This class does nothing; a format has a subclass for each type that needs one.
    """

    acts_on_opening = False  # whether opening the file can change the feature's shape, with no edit at all

    def __init__(self, draft: FeatureDraft) -> None:
        self.draft = draft
        self.notes: list[str] = []  # for the user

    def opened(self) -> None:
        """Work out what the program does as it reads the feature from a file."""

    def changed(self, key: str) -> None:
        """Work out what follows from a new value."""

    def finished(self) -> None:
        """Bring the values to what the program holds once the edits are saved, opened again and recomputed."""

    def sources(self, key: str) -> Sequence[str]:
        """Name the other values of the feature from which this one is worked out."""
        return ()

    def choices(self, key: str) -> Sequence[str]:
        """List the words of an enumeration whose words depend on other values."""
        return ()

    def limited(self, key: str, value: Value) -> Value:
        """Give what the program makes of a typed number. A formula's result is not limited."""
        return value

    def keeps(self, key: str) -> bool:
        """Whether the program holds on to a value that is given for this field, rather than write its own there."""
        return key not in self.draft.parameters or not self.draft.parameters[key].computed

    def is_idle(self, key: str) -> bool:
        """Whether the feature's mode leaves this value unused."""
        return False

    def caution(self, key: str, program: str) -> str:
        """Say what whoever sets this value, in a file that `program` saved, should know."""
        return ""

    def remedy(self, key: str) -> str:
        """Say what to set instead of a value that the program would undo or leave unused."""
        return "Set one of the values that it comes from."


ReactionsOf = Callable[[str], type[Reactions]]  # by feature type

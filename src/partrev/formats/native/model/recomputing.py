"""A native model with settings applied, just as if they had been typed into its file."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from partrev.formats.native.model.definition import definition_of
from partrev.formats.native.model.maker import make_model
from partrev.formats.native.model.settings import read_setting
from partrev.model.feature import Feature, Model, Value, Variable


def apply_settings(model: Model, settings: Iterable[str]) -> Model:
    """Make the model again with these settings. Raises PartrevError where the file would be refused."""
    variables = {name: _as_typed(variable) for name, variable in model.variables.items()}
    definitions = {feature.name: definition_of(feature) for feature in model.features}
    for text in settings:
        setting = read_setting(text, definitions, variables)
        if setting.feature:
            definitions[setting.feature] = definitions[setting.feature].with_setting(setting)
        else:
            variables[str(setting.path[0])] = setting.value
    made = make_model({name: typed for name, typed in variables.items() if typed is not None}, definitions.values())
    features = tuple(map(_carried_on, model.features, made.features))
    return Model(features, made.variables, model.properties)


def _as_typed(variable: Variable) -> Value:
    return variable.expression or (f"{variable.value!r} {variable.unit}" if variable.unit else variable.value)


def _carried_on(old: Feature, new: Feature) -> Feature:
    """A turn that was only rounded on its way through degrees stays as it was, and so does its cache key."""
    was, now = old.frame.rotation, new.frame.rotation
    same = min(math.dist(was, now), math.dist(was, [-part for part in now])) < 1e-11
    return replace(new, id=old.id, frame=replace(new.frame, rotation=was) if same else new.frame)

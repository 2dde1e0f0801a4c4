"""A part as lines of text, one for each value, so that a line-by-line diff of two of them reads well."""

import hashlib
import json
from collections.abc import Iterator

from partrev.diff.words import Words
from partrev.model.feature import Feature, Model, Value
from partrev.model.frame import Frame

_LONGEST = 160


def listing(model: Model) -> Iterator[str]:
    """List a model's values, one a line. Each line names its feature, since a diff shows few lines around it."""
    for name, variable in model.variables.items():
        yield f"{name} = {_value(variable.value, variable.unit)}{_formula(variable.expression)}"
    for feature in model.features:
        if feature.kind != "origin":
            yield f"{feature.name}: {feature.kind}" + (f' "{feature.label}"' if feature.title != feature.name else "")
            yield from (f"  {feature.name}.{line}" for line in _fields(feature))


def _fields(feature: Feature) -> Iterator[str]:
    if feature.op:
        yield f"op = {feature.op}"
    if feature.suppressed:
        yield "suppressed = true"
    if feature.frame != Frame():
        yield f"frame = {Words('mm').placement(feature.frame)}"
    for role, links in feature.inputs.items():
        named = ("#".join(filter(None, (link.file, link.feature, ",".join(link.elements)))) for link in links)
        yield f"{role} -> {', '.join(named)}"
    for name, parameter in feature.parameters.items():
        if parameter.computed:
            continue
        if isinstance(parameter.value, list) and any(isinstance(each, dict) for each in parameter.value):
            yield from (f"{name}[{at}] = {_value(each)}" for at, each in enumerate(parameter.value))
        else:
            alias = f" ({parameter.alias})" if parameter.alias else ""
            yield f"{name}{alias} = {_value(parameter.value, parameter.unit)}{_formula(feature.expressions.get(name))}"
    yield from (
        f"{path}{_formula(text)}" for path, text in feature.expressions.items() if path not in feature.parameters
    )


def _formula(text: str | None) -> str:
    return f"  := {text}" if text else ""


def _value(value: Value, unit: str = "") -> str:
    """Rounded, so that the noise of saving again is no change. What is cut off still counts, by its hash."""
    rounded = json.loads(json.dumps(value), parse_float=lambda text: round(float(text), 7) + 0.0)
    text = json.dumps(rounded, ensure_ascii=False)
    if len(text) > _LONGEST:
        text = f"{text[:_LONGEST]}… #{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:8]}"
    return f"{text} {unit}".rstrip()

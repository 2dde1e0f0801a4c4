"""The fields of a feature as blame lists them, under the names that the diff and `--set` use."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from partrev.base.words import counted, listed
from partrev.diff.cells import pair_cells
from partrev.diff.classify import VARIABLES
from partrev.diff.constraints import DIMENSIONS, pair_constraints, title_of
from partrev.diff.elements import pair_elements
from partrev.diff.tolerance import is_number, same
from partrev.diff.words import Words
from partrev.geometry.skin_records import FACES
from partrev.model.dialects import dialect_of
from partrev.model.differences import Change
from partrev.model.feature import MEMBERS, ORIGIN, Feature, Model, Parameter, Value
from partrev.model.frame import Frame

_COMPONENT = re.compile(r"(?!Constraints\[|Geometry\[)(\w+)\[(\d)\]")
_OUTLINE = ("Geometry", "Constraints", "ExternalGeo", "ExternalTypes")


@dataclass(frozen=True, slots=True)
class Field:
    """One value of a feature that somebody can set."""

    name: str
    title: str
    value: Value
    text: str  # the value, in the document's unit
    unit: str = ""
    expression: str = ""
    telling: bool = False  # a size or a formula, not one of the switches that every such feature has


def feature_in(model: Model, name: str) -> Feature:
    """Give the feature of this name. The part's variables count as one feature, as in the diff."""
    if name in model.by_name:
        return model[name]
    parameters = {key: Parameter(variable.value, variable.unit) for key, variable in model.variables.items()}
    expressions = {key: variable.expression for key, variable in model.variables.items() if variable.expression}
    return Feature(VARIABLES, "variables", parameters=parameters, expressions=expressions)


def fields_of(model: Model, feature: Feature) -> Iterator[Field]:
    """Yield the fields of a feature that blame lists."""
    counts = ("Geometry", dialect_of(model).count_field)
    for field in _fields(model, feature):
        sized = is_number(field.value) and field.value != 0 and (field.unit or field.name in counts)
        chosen = feature.kind in ("spreadsheet", "variables") and is_number(field.value)
        sized = sized or (feature.kind == field.name == "faces")
        placed = field.name == "Placement" and feature.frame != Frame()
        yield replace(field, telling=bool(sized or chosen or placed or field.expression))


def _fields(model: Model, feature: Feature) -> Iterator[Field]:
    dialect, words, formulas = dialect_of(model), Words.of(model), feature.expressions
    # Of a shape without a history, only its recognised features have sizes that somebody set.
    measured = not dialect.has_history and feature.kind in ("body", "faces")
    if FACES in feature.parameters:
        count = len(feature.value(FACES))
        yield Field("faces", "shape", count, counted(count, "face"))
    for key, parameter in feature.parameters.items():
        value, unit = parameter.value, parameter.unit
        if measured or parameter.computed or (feature.kind == "sketch" and key in _OUTLINE):
            continue
        title = parameter.alias or (key if feature.kind in ("spreadsheet", "variables") else words.field(key))
        is_vector = isinstance(value, list) and 1 < len(value) <= 3 and all(map(is_number, value))
        if is_vector and dialect.blames_components:
            for n, item in enumerate(value):
                name = f"{key}[{n}]"
                yield Field(name, f"{title} {'xyz'[n]}", item, words.number(item, unit), unit, formulas.get(name, ""))
        else:
            yield Field(
                parameter.alias or key, title, value, words.value(value, unit, key), unit, formulas.get(key, "")
            )
    if feature.kind == "sketch":
        yield from _sketch_fields(words, feature)
    if not feature.attached and feature.kind not in ("spreadsheet", "variables"):
        placing = ("Placement", *dialect.frame_fields)
        typed = (f"{text} for {p}" for p, text in formulas.items() if re.split(r"\W", p.lstrip("."))[0] in placing)
        yield Field(
            "Placement", "placement", feature.frame.to_value(), words.placement(feature.frame), "", "; ".join(typed)
        )
    for role, links in feature.inputs.items():
        if role not in (MEMBERS, ORIGIN, *dialect.implied_roles):
            names = [
                ".".join(filter(None, (link.file, link.feature, e))) for link in links for e in link.elements or [""]
            ]
            yield Field(role, words.field(role), names, listed(names))
    yield Field("Label", "label", feature.title, feature.title)
    yield Field("Suppressed", "suppressed", feature.suppressed, "yes" if feature.suppressed else "no")


def _sketch_fields(words: Words, sketch: Feature) -> Iterator[Field]:
    elements = sketch.value("Geometry", [])
    for n, rule in enumerate(sketch.value("Constraints", [])):
        if rule["kind"] in DIMENSIONS and rule["driving"]:
            unit, paths = DIMENSIONS[rule["kind"]][1], (f"Constraints[{n}]", f"Constraints.{rule['name']}")
            formula = next((text for path, text in sketch.expressions.items() if path.lstrip(".") in paths), "")
            name, title = rule["name"] or paths[0], title_of(elements, rule, n)
            yield Field(name, title, rule["value"], words.number(rule["value"], unit), unit, formula)
    yield Field("Geometry", "outline", len(elements), counted(len(elements), "element"))


def changes_to_field(
    changes: Sequence[Change], old: Model, was: str, old_field: str, new: Model, now: str, field: str
) -> list[Change]:
    """Pick those of a feature's changes that are to this field."""
    before, after = feature_in(old, was), feature_in(new, now)
    if after.kind == "sketch" and field == "Geometry":
        return [c for c in changes if c.field == "Constraints" or c.field.startswith(("Geometry", "External"))]
    if field == "faces" and FACES in after.parameters:
        return [change for change in changes if change.aspect != "label"]
    if after.kind == "spreadsheet" and isinstance(text := after.value(field), str) and text != before.value(old_field):
        return [change for change in changes if change.field in (field, "text")]  # many headings are one change
    if (part := _COMPONENT.fullmatch(field)) and part[1] in after.parameters:
        a, b = (_component(feature.value(part[1]), int(part[2])) for feature in (before, after))
        whole, formula = [change for change in changes if change.field == part[1]], after.expressions.get(field)
        # While its formula stands, an edit beside it did not set this component.
        follows = formula and not all(change.derived for change in whole)
        return whole if before.expressions.get(field) != formula or not (same(a, b) or follows) else []
    # A dimension that is removed is reported under its old number, which another may have now.
    return [
        c
        for c in changes
        if c.field == field
        and (c.aspect != "label" or field.startswith("Label"))
        and not (after.kind == "sketch" and c.new is None and c.old is not None and is_number(c.old))
    ]


def _component(value: Value, position: int) -> Value:
    return value[position] if isinstance(value, list) and position < len(value) else None


class Renumbering:
    """Follows a sketch's dimensions and a sheet's cells between two models: both move, and may be renamed."""

    def __init__(self, old: Model, new: Model) -> None:
        self._old, self._new = old, new
        self._names = cache(self._paired)

    def earlier(self, was: str, now: str, field: str) -> str | None:
        """Give the old name of a field of the feature that was `was` and is `now`. None for a new one."""
        return self._names(was, now).get(field, field)

    def _paired(self, was: str, now: str) -> dict[str, str | None]:
        old, new = feature_in(self._old, was), feature_in(self._new, now)
        if old.parameters == new.parameters:
            return {}
        if new.kind == "spreadsheet":
            before, after = ({key: p.alias or key for key, p in sheet.parameters.items()} for sheet in (old, new))
            return dict.fromkeys(after.values()) | {after[j]: before[i] for i, j in pair_cells(old, new).items()}
        if new.kind != "sketch":
            return {}
        rules = old.value("Constraints", []), new.value("Constraints", [])
        shapes = old.value("Geometry", []), new.value("Geometry", [])
        forms = [
            ([e["kind"] for e in es], [(r["kind"], r["refs"]) for r in rs])
            for es, rs in zip(shapes, rules, strict=True)
        ]
        elements = {n: n for n in range(len(shapes[0]))} if forms[0] == forms[1] else pair_elements(*shapes)
        olds, news = ([rule["name"] or f"Constraints[{n}]" for n, rule in enumerate(side)] for side in rules)
        return dict.fromkeys(news) | {news[j]: olds[i] for i, j in pair_constraints(*rules, elements).items()}

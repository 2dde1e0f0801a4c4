"""Makes a model of definitions: every field checked, every expression worked out, every name found."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

from partrev.base.errors import PartrevError
from partrev.formats.native.model import checks
from partrev.formats.native.model.assembly import INSTANCE
from partrev.formats.native.model.definition import TypedFeature
from partrev.formats.native.model.formulas import VARIABLE, FormulaSet, Shared, inside
from partrev.formats.native.model.kinds import COMPOSITE, MODIFIERS, PATTERNS
from partrev.formats.native.model.names import read_links
from partrev.model.feature import Feature, Link, Model, Operation, Parameter, Value, Variable
from partrev.model.fields import MAX_COUNT, Names, unit_of, wrong
from partrev.model.frame import Frame
from partrev.model.turning import frame_of

MAX_FEATURES = 100_000
_NOT_PARAMETERS = frozenset({"at", "axis", "turn", "op", "label", "suppressed"})
_CONSTANTS = ("pi", "true", "false", "True", "False", "None", "through", "next")


class ModelMaker:
    """Takes features in order, in one lot or several. After an error it is of no more use."""

    def __init__(self, variables: Mapping[str, Value], shared: Mapping[str, Shared] = {}) -> None:
        self._shared = shared
        self._definitions: dict[str, TypedFeature] = {}
        self._features: dict[str, Feature] = {}
        self._solids: dict[str, Counter[Operation]] = {}  # what each feature stands for in a pattern or boolean
        self._formulas = FormulaSet(self._definitions, shared)
        for name, typed in variables.items():
            try:
                check_variable_name(name)
                if name in shared:
                    raise PartrevError(f"{name} is in {shared[name].file} too", "Delete or rename one of them.")
                VARIABLE.read(typed, name, partial(self._formulas.number, ""))
            except PartrevError as error:
                raise inside("[variables]", error) from None

    def extend(self, definitions: Iterable[TypedFeature]) -> None:
        """Add features after those that it has."""
        read = {}
        for definition in definitions:
            name = definition.name
            if name in self._definitions:
                raise PartrevError(f"{name}: two features have this name", "Rename one of them.")
            if len(self._definitions) == MAX_FEATURES:
                raise too_many(name)
            self._definitions[name] = definition
            try:
                read[name] = definition.schema.record.read(definition.typed, "", partial(self._formulas.number, name))
            except PartrevError as error:
                raise inside(name, error) from None
        self._formulas.work_out()
        for name, values in read.items():
            try:
                feature = self._feature(self._definitions[name], self._formulas.fill(name, values))
                self._check_operands(feature)
                self._count_solids(feature)
            except PartrevError as error:
                raise inside(name, error) from None
            self._features[name] = feature

    def model(self) -> Model:
        """Give the model so far. It has only the shared variables that it reads, so no other can change it."""
        read = {name: self._shared[name] for name in sorted(self._formulas.shared_read)}
        variables = {name: Variable(shared.value, shared.unit) for name, shared in read.items()} | {
            name: Variable(formula.result.value, formula.result.unit, formula.text)
            for name, formula in self._formulas.of("").items()
            if formula.result
        }
        features = tuple(map(self._with_turn_as_typed, self._features.values()))
        homes = {"shared": {name: shared.file for name, shared in read.items()}} if read else {}
        return Model(features, variables, {"format": "native", **homes})

    def _feature(self, definition: TypedFeature, values: dict[str, Value]) -> Feature:
        schema, formulas = definition.schema, self._formulas.of(definition.name)
        frame = Frame()
        if "at" in values:
            checks.placement(values)
            frame = frame_of(values["at"], values["axis"], values["turn"])
        schema.check(values)
        parameters: dict[str, Parameter] = {}
        inputs: dict[str, tuple[Link, ...]] = {}
        for name, value in values.items():
            sort = schema.record.fields[name].sort
            if isinstance(sort, Names):
                inputs.update(read_links(name, sort, value, self._features))
            elif name not in _NOT_PARAMETERS:
                result = formulas[name].result if name in formulas else None
                unit = "" if isinstance(value, str) else result.unit if result else unit_of(sort)
                parameters[name] = Parameter(value, unit)
        if definition.within:
            inputs["within"] = (Link(definition.within),)
        if definition.kind == "import":
            parameters["content"] = Parameter(definition.content)
            inputs["file"] = (Link("", file=values["file"]),)
        if definition.kind == INSTANCE:
            inputs["part"] = (Link("", file=values.get("derived") or values["part"]),)
        return Feature(
            definition.name,
            definition.kind,
            definition.type,
            values.get("label", ""),
            _operation(definition, values),
            frame,
            parameters=parameters,
            expressions={path: formula.text for path, formula in formulas.items() if formula.text},
            inputs=inputs,
            suppressed=values.get("suppressed", False),
        )

    def _with_turn_as_typed(self, feature: Feature) -> Feature:
        """Keep `axis` and `turn` as typed where an expression needs them, since a frame normalises both."""
        typed, kept = self._definitions[feature.name].typed, {}
        axis = typed.get("axis")
        is_slanted = isinstance(axis, list) and (axis.count(0), axis.count(1) + axis.count(-1)) != (2, 1)
        is_read = self._formulas.is_read(feature.name, "axis")
        if axis and is_slanted and (is_read or any(path.startswith("axis[") for path in feature.expressions)):
            kept = {f"axis[{index}]": str(part) for index, part in enumerate(axis)}
        if "turn" in typed and self._formulas.is_read(feature.name, "turn"):
            kept["turn"] = str(typed["turn"])
        return replace(feature, expressions={**feature.expressions, **kept}) if kept else feature

    def _check_operands(self, feature: Feature) -> None:
        for position, link in enumerate(feature.inputs.get("of", ())):
            operand = self._features[link.feature]
            repeats = operand.kind in PATTERNS and "of" in operand.inputs
            if not (operand.op or repeats or (operand.kind == COMPOSITE and feature.kind in PATTERNS)):
                raise wrong("of", operand.name, f"that {operand.kind} is no solid of its own", "Name one that is.")
            if feature.kind in PATTERNS and "intersect" in self._solids[operand.name]:
                raise wrong("of", operand.name, "an intersection cannot be repeated", "Name features that add or cut.")
            ops = set(self._solids[operand.name])
            cuts = feature.op == "cut" or (feature.kind == "difference" and position > 0)
            heeded = ({"add"}, {feature.op}, {"cut" if cuts else "add"})
            if link.relation == "child" and ops not in heeded:
                problem = f"its op is {' and '.join(sorted(ops))}, which this {feature.kind} would ignore"
                raise wrong("of", operand.name, problem, f"Let {operand.name} only add, and subtract by a difference.")

    def _count_solids(self, feature: Feature) -> None:
        solids: Counter[Operation] = Counter([feature.op] if feature.op else [])
        if feature.kind in PATTERNS:
            count = feature.value("count", 2)
            for link in feature.inputs.get("of", ()):
                solids.update({op: count * number for op, number in self._solids[link.feature].items()})
            if (total := solids.total()) > MAX_COUNT:
                raise wrong("count", count, f"makes {total:,} solids in all", f"Keep to {MAX_COUNT:,} or fewer.")
        self._solids[feature.name] = solids
        within = self._definitions[feature.name].within
        while within:
            self._solids[within] += solids
            within = self._definitions[within].within


def _operation(definition: TypedFeature, values: Mapping[str, Value]) -> Operation:
    op: Operation = values.get("op", definition.schema.op)
    if definition.kind not in MODIFIERS:
        return op
    if "of" not in values and op:
        raise wrong("op", op, f"a {definition.kind} of the whole body has no op", "Delete op, or name a solid in `of`.")
    return (op or "add") if "of" in values else ""


def too_many(name: str) -> PartrevError:
    """Make the error for a feature that takes a part past its limit."""
    return PartrevError(f"{name}: it makes more than {MAX_FEATURES:,} features", "Split the part, or use patterns.")


def check_variable_name(name: str) -> None:
    """Refuse a name that an expression could not use."""
    if not name.isidentifier() or name in _CONSTANTS:
        hint = f"Use letters, digits and _, with no digit first, and none of {', '.join(_CONSTANTS)}."
        raise PartrevError(f"{name!r} cannot name a variable", hint)


def make_model(
    variables: Mapping[str, Value], definitions: Iterable[TypedFeature], shared: Mapping[str, Shared] = {}
) -> Model:
    """Make a model in one go."""
    maker = ModelMaker(variables, shared)
    maker.extend(definitions)
    return maker.model()

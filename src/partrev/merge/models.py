"""The three-way merge of models. Each side is matched against the base, so it needs no history."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Protocol

from partrev.merge.cell_ranges import check_ranges
from partrev.merge.duplicate_names import with_names_apart
from partrev.merge.edits import field_name
from partrev.merge.external_geometry import KEYS
from partrev.merge.features import FeatureMerge
from partrev.merge.formulas import Named, quoted, reworded
from partrev.merge.inputs import Links, with_settled
from partrev.merge.order import merged_order
from partrev.merge.roster import fresh_name
from partrev.merge.sketches import listed
from partrev.merge.values import Path, field_conflict, identical, merged_value
from partrev.merge.versions import Fields, KeyedFormula, Versions, is_sketch
from partrev.model.conflicts import SIDES, VERSIONS, Conflict, Decisions, Side, other
from partrev.model.expressions.syntax import bracketed
from partrev.model.feature import MEMBERS, Feature, Model, Parameter, Value
from partrev.model.frame import Frame
from partrev.model.lineage import Lineage


@dataclass(frozen=True)
class MergedModel:
    """The result of merging models. Values that formulas drive are a side's until it is recomputed with `settings`."""

    model: Model
    lineages: Mapping[Side, Lineage]  # how each side's names and positions map to the merge's
    sides: Mapping[Side, Model]  # each side in the merge's names
    # By feature, the sides whose face and edge numbers mean what the merge has. The model holds the first one's.
    pickers: Mapping[str, list[Side]]
    settled: Mapping[str, Mapping[str, Links]]  # by feature and role, the links that the order of the features gave
    settings: tuple[str, ...]  # the values that the user typed to resolve conflicts
    combined: Collection[str]  # sketches that have the external geometry of both sides, with one side's numbers


class Structure(Protocol):
    """How a format's features stand on each other: in groups, and in chains of solids."""

    def spares(self, step: str, keeper: Side, users: list[str], alive: Collection[str]) -> bool:
        """Whether these features of the keeper can do without a step that the other side removed."""

    def settle(self, alive: Collection[str]) -> Mapping[str, Mapping[str, Links]]:
        """Give, by feature and role, the links that follow from the order of the features that stay."""

    def tidy(self, features: dict[str, Feature]) -> None:
        """Change the merged features as the CAD program would by itself."""


def merge_models(
    versions: Versions,
    structure: Structure,
    decisions: Decisions,
    *,
    bases: Mapping[Side, Model],
    lead: Side = "ours",
    only: Collection[str] | None = None,
) -> MergedModel:
    """Merge three versions of a model, feature by feature and field by field.

    `bases` is the base as each side's program would save it. `lead` gives what neither side changed.
    """
    return _ModelMerge(versions, decisions, bases, lead).run(structure, only)


class _ModelMerge:
    def __init__(self, versions: Versions, decisions: Decisions, bases: Mapping[Side, Model], lead: Side) -> None:
        self.versions, self.decisions, self.bases, self.lead = versions, decisions, bases, lead
        self.roster, self.models = versions.roster, versions.roster.models
        self.features: dict[str, Feature] = {}
        self.formulas: dict[str, Mapping[Path, KeyedFormula]] = {}
        self.pickers: dict[str, list[Side]] = {}
        self.typed: list[tuple[str, Path, str]] = []
        self.positions: dict[str, tuple[dict[int, int], dict[int, int]]] = {}  # of each sketch's keys
        self.externals: dict[str, list[int]] = {}  # the keys of each sketch's external elements
        self.combined: set[str] = set()
        self.bodies = {
            version: {
                link.feature: self.roster.names[version][body.name]
                for body in model.features
                if body.kind == "body"
                for link in body.inputs.get(MEMBERS, ())
            }
            for version, model in self.models.items()
        }

    def run(self, structure: Structure, only: Collection[str] | None) -> MergedModel:
        if only is not None:
            self.roster.restrict(only, self._uses)
        alive = self.roster.survivors(
            lambda name, side: self._merge_of(name, {}).edits(side), self._uses, structure.spares
        )
        self.roster.report_new_names(alive)
        settled = structure.settle(alive)
        for name in merged_order({version: self.roster.order(version) for version in VERSIONS}, alive):
            self._merge(name, settled.get(name, {}))
        structure.tidy(self.features)
        self._set_labels_apart()
        for name, feature in self.features.items():
            self.features[name] = with_names_apart(feature, self.versions, self.positions.get(name), self.decisions)
        features = [self._with_expressions(feature) for feature in self.features.values()]
        for sheet in (feature for feature in features if feature.kind == "spreadsheet" and not self.decisions.open):
            check_ranges(sheet, self.formulas[sheet.name], self.versions, self.decisions)
        model = Model(tuple(features), properties=self._properties(only))
        settings = tuple(f"{name}.{self._setting(name, path)}={text}" for name, path, text in self.typed)
        lineages = {side: self._lineage(side) for side in VERSIONS}
        sides = {side: self._renamed(side) for side in SIDES}
        return MergedModel(model, lineages, sides, self.pickers, settled, settings, self.combined)

    def _uses(self, name: str, version: Side) -> set[str]:
        body = self.bodies[version].get(self.roster.versions[name][version].name)
        return self.versions.uses(name, version) | ({body} if body else set())

    def _merge_of(self, name: str, settled: Mapping[str, Links]) -> FeatureMerge:
        own = self.roster.versions[name]["base"].name
        return FeatureMerge(name, self.versions, {s: self.bases[s][own] for s in SIDES}, settled, self.decisions)

    def _merge(self, name: str, settled: Mapping[str, Links]) -> None:
        held = self.roster.versions[name]
        sides = [side for side in (self.lead, other(self.lead)) if side in self.roster.sides_of(name)] or [*held][-1:]
        if name in self.roster.overruled:
            sides = [self.roster.overruled[name]]
        self.pickers[name] = sides
        source, fields = sides[0], None
        if len(sides) == 2 and "base" in held and not self._is_untouched(held):
            merge = self._merge_of(name, settled)
            fields = merge.merged(self.lead)
            self.pickers[name], source = merge.pickers, merge.pickers[0]
            self.typed += [(name, path, text) for path, text in merge.settings]
            if merge.combines_externals:
                self.combined.add(name)
        elif held[source].kind == "spreadsheet" or is_sketch(held[source]):
            fields = self.versions.fields(name, source)
        feature = held[source] if fields is None else self._feature(name, source, fields)
        inputs = fields.inputs if fields else self.versions.inputs(feature, source)
        label = name if feature.label == feature.name else feature.label
        self.formulas[name] = fields.formulas if fields else self.versions.formulas(name, source, feature)
        self.features[name] = replace(
            feature, name=name, label=label, inputs=with_settled(inputs, settled, self.versions.dialect)
        )

    def _is_untouched(self, held: Mapping[Side, Feature]) -> bool:
        """Whether neither side changed it. Equal links may lead elsewhere, if a name was given out again."""
        names = self.roster.names
        return held["base"] == held["ours"] == held["theirs"] and all(
            names["base"].get(link.feature) == names["ours"].get(link.feature) == names["theirs"].get(link.feature)
            for link in held["base"].links()
        )

    def _feature(self, name: str, source: Side, fields: Fields) -> Feature:
        held = self.roster.versions[name]
        feature, values = held[source], dict(fields.values)
        frame, label, suppressed = (
            Frame.from_value(values.pop("Placement")),
            values.pop("Label"),
            values.pop("Suppressed"),
        )
        if is_sketch(feature):
            lists, elements, constraints = listed(values, self.versions.sketch(name))
            values |= lists
            self.positions[name] = elements, constraints
            self.externals[name] = values.pop(KEYS)
        parameters = {}
        for key, value in values.items():
            if feature.kind == "spreadsheet" and isinstance(value, dict):
                parameters[key] = Parameter(value["value"][0], value["value"][1], value["alias"])
            else:
                like = [each.parameters[key] for each in (feature, *held.values()) if key in each.parameters]
                parameters[key] = replace(next((each for each in like if each.value == value), like[0]), value=value)

        def changed(aspect: str) -> Value:
            own = [getattr(each, aspect) for each in held.values()]
            return (
                next((each for each in own if each != own[0]), own[0]) if len(held) == 3 else getattr(feature, aspect)
            )

        op = changed("op") if len({each.type for each in held.values()}) == 1 else feature.op
        return replace(
            feature,
            name=name,
            label=label,
            op=op,
            frame=frame,
            attached=changed("attached"),
            suppressed=suppressed,
            parameters=parameters,
        )

    def _set_labels_apart(self) -> None:
        """Give a new label to each feature of theirs whose label ours has taken."""
        ours = {feature.label for feature in self.models["ours"].features}
        labels = {feature.label for feature in self.features.values()}
        owners = {
            f.label: n
            for n, f in self.features.items()
            if (o := self.roster.versions[n].get("ours")) and o.label == f.label
        }
        for name, feature in self.features.items():
            rival = self.roster.versions[owners.get(feature.label, name)]
            lived_together = "theirs" in rival and rival["theirs"].label == feature.label
            if feature.label in ours and owners.get(feature.label, name) != name and not lived_together:
                labels.add(label := fresh_name(feature.label, labels))
                self.features[name] = replace(feature, label=label)
                self.decisions.renamed[feature.label] = label

    def _with_expressions(self, feature: Feature) -> Feature:
        expressions = {}
        for path, formula in self.formulas[feature.name].items():
            field = formula.path
            if feature.kind == "spreadsheet" and path[1:] == ("value",):
                field = path[0]
            elif path[0] == "Constraints" and path[2:] == ("value",):
                field = "Constraints" + self._constraint(feature.name, path[1], by_name="[" not in field)
            expressions[field] = reworded(
                formula.text,
                formula.owner,
                self.versions.resolvers[formula.version],
                lambda named, formula=formula: self._spelt(named, formula, feature),  # type: ignore[misc]
            )
        return replace(feature, expressions=expressions) if expressions or feature.expressions else feature

    def _spelt(self, named: Named, formula: KeyedFormula, user: Feature) -> tuple[str, ...]:
        """Spell a name of a formula as the merge has it, in the manner in which it was written."""
        name = self.roster.names[formula.version][named.feature.name]
        key = self.versions.place(name, formula.version, named.key)
        target = self.features.get(name)
        rule = (
            None
            if named.constraint is None
            else self.versions.sketch(name).constraints[formula.version][named.constraint]
        )
        lost = target and named.key in named.feature.parameters and key not in target.parameters
        if target is None or lost or (rule is not None and rule not in self.positions[name][1]):
            text = f"{user.title}: {formula.path} = {formula.text} reads what {other(formula.version)} removed"
            ours, theirs = (formula.text if side == formula.version else None for side in SIDES)
            conflict = Conflict(
                f"{user.name}.{formula.path}:needed", "needed", user.name, formula.path, None, ours, theirs, text
            )
            self.decisions.ask_of_file(conflict)
            return named.object, named.word
        thing, word = named.object, named.word
        if thing == named.feature.name or (thing and ">" in target.title):  # a formula cannot hold such a label
            thing = name
        elif thing and target.title != named.feature.title:
            thing = bracketed(target.title)  # bare, a label such as mm or A1 would mean something else
        if target.kind == "spreadsheet" and word.replace("$", "") != named.key:
            word = target.parameters[key].alias or key
        elif key != named.key:
            word = key
        return (thing, word) if rule is None else (thing, word, self._constraint(name, rule, by_name=named.by_name))

    def _constraint(self, sketch: str, key: int, *, by_name: bool) -> str:
        at = self.positions[sketch][1][key]
        name = self.features[sketch].value("Constraints")[at]["name"]
        return f".{quoted(name)}" if name and by_name else f"[{at}]"

    def _setting(self, name: str, path: Path) -> str:
        return (
            "Constraints" + self._constraint(name, path[1], by_name=False)
            if path[0] == "Constraints"
            else field_name(path)
        )

    def _properties(self, only: Collection[str] | None) -> dict[str, Value]:
        def decide(path: Path, *values: Value) -> Value:
            conflict = field_conflict("", "The document", ".".join(("document", *path)), values, typed=False)
            return values[VERSIONS.index(self.decisions.side(conflict))]

        base, ours, theirs = (
            {**m.properties.get("notes", {}), "unit": m.properties.get("unit")} for m in self.models.values()
        )
        notes = merged_value(base, ours, theirs, decide, equal=identical) if only is None else ours
        links = sorted({file for side in SIDES for file in self.models[side].properties.get("links", ())})
        return {
            **self.models[self.lead].properties,
            "unit": notes.pop("unit"),
            "notes": notes,
            **({"links": links} if links else {}),
        }

    def _lineage(self, side: Side) -> Lineage:
        lineage = Lineage(self.roster.names[side])
        for name, feature in self.features.items():
            if side not in self.roster.versions[name]:
                continue
            if name in self.positions:
                keys = self.versions.sketch(name)
                lineage.elements[name] = [self.positions[name][0].get(key) for key in keys.elements[side]]
                lineage.constraints[name] = [self.positions[name][1].get(key) for key in keys.constraints[side]]
                places = {key: at for at, key in enumerate(self.externals[name])}
                lineage.externals[name] = [places.get(key) for key in keys.externals.of[side]]
            elif feature.kind == "spreadsheet":
                lineage.cells[name] = self.versions.cells(name).get(side, {})
        return lineage

    def _renamed(self, side: Side) -> Model:
        model, names = self.models[side], self.roster.names[side]
        if all(old == new for old, new in names.items()):
            return model
        features = (replace(f, name=names[f.name], inputs=self.versions.inputs(f, side)) for f in model.features)
        return replace(model, features=tuple(features))

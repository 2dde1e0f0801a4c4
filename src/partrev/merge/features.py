"""One feature that both sides have, merged field by field."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial

from partrev.diff.tolerance import same, same_in
from partrev.merge.coupling import Coupling, is_coupled
from partrev.merge.edits import Edits, held_part, holder_of
from partrev.merge.external_geometry import KEYS, as_fields
from partrev.merge.inputs import Links, is_list, merged_list, spelt
from partrev.merge.sketches import is_still, superposed
from partrev.merge.values import MISSING, Path, differences, field_conflict, merged_value, united, value_at, with_value
from partrev.merge.versions import Fields, KeyedFormula, Versions, is_sketch, picking_roles
from partrev.model.conflicts import SIDES, VALUE, Conflict, Decisions, Side, other
from partrev.model.feature import EXTERNAL_ROLE, PROJECTION_METHODS, PROJECTIONS, Feature, Value

_WITH_EXTERNALS = (PROJECTIONS, PROJECTION_METHODS, KEYS)


class FeatureMerge(Edits):
    """The merge of one feature that both sides have."""

    def __init__(
        self,
        name: str,
        versions: Versions,
        bases: Mapping[Side, Feature],
        settled: Mapping[str, Links],
        decisions: Decisions,
    ) -> None:
        super().__init__(name, versions, bases, settled)
        self.decisions = decisions
        self.settings: list[tuple[Path, str]] = []  # values that the user typed
        self.pickers = list(self.now)  # the sides whose face and edge numbers mean what the merge has
        self.combines_externals = False  # it has the external geometry of both, with the numbers of its picker
        self._winners: dict[Path, Side] = {}
        self._bases = bases
        self._coupling: Coupling | None = None

    def merged(self, lead: Side) -> Fields:
        """Merge its fields, asking about each that both sides changed. `lead` gives what neither changed."""
        own = dict(self.now)
        if all(map(is_sketch, self.held.values())):
            self._combine_externals(lead)
        if winner := self._as_a_whole():
            self.pickers, self.combines_externals = [winner], False
            return own[winner]
        self._coupling = self._coupling_of(lead)
        formulas = dict(self._formulas(lead))
        values = {}
        for key in {**self.now[lead].values, **self.now[other(lead)].values}:
            if key not in _WITH_EXTERNALS or not is_sketch(self.held[lead]):
                values[key] = self._value(key, lead)
        for path, side in self._winners.items():
            path = next((path[:n] for n in range(1, len(path)) if MISSING in self._both(path[:n])), path)
            values = with_value(values, path, value_at(self.now[side].values, path))
        values = {key: value for key, value in values.items() if value is not MISSING}
        if self._coupling and (winner := self._follow_through(self._coupling, values, formulas)):
            self.pickers = [winner]
            return own[winner]
        inputs = self._inputs(lead)
        if is_sketch(self.held[lead]):
            source = self.now[self.pickers[0]].values
            values |= {key: source[key] for key in _WITH_EXTERNALS if key in source}
            self._keep_constraints_whole(values)
        if is_sketch(self.held[lead]) and all(own[side] != self.was[side] for side in SIDES):
            from partrev.merge.sketch_conflicts import SketchConflicts  # it loads the solver

            SketchConflicts(self, values, {side: own[side].values for side in SIDES}, self.decisions).settle()
        formulas = {path: each for path, each in formulas.items() if not self._is_orphan(path, values, each)}
        return Fields(values, formulas, inputs)

    def _coupling_of(self, lead: Side) -> Coupling | None:
        """Give a coupling where both sides changed values, and some of the feature's follow from others."""
        base, reactions = self._bases[lead], self.versions.reactions(self.held[lead].type)
        if any(self.now[side].values == self.was[side].values for side in SIDES) or base.type != self.held[lead].type:
            return None
        if self.versions.taken_fields(self.name) or not is_coupled(base, reactions):
            return None
        return Coupling(base, {side: self.held[side] for side in SIDES}, reactions)

    def _follows(self, path: Path, side: Side) -> bool:
        return bool(self._coupling and self._coupling.followed(side, path[0])) or super()._follows(path, side)

    def _follow_through(self, coupling: Coupling, values: dict[str, Value], driven: Collection[Path]) -> Side | None:
        """Give `values` what follows from both sides' edits. Where those undo each other, gives the side to take."""
        if not all(coupling.typed.values()):
            return None
        followed, undone = coupling.together(values)
        if undone := [key for key in undone if (key,) not in driven]:
            return self._ask_of_feature(
                f"with both edits, {self.dialect.program} would not keep its {', '.join(undone)}"
            )
        values |= {key: value for key, value in followed.items() if key in values}
        return None

    def _combine_externals(self, lead: Side) -> None:
        """Where both sides picked anew, one takes over the other's changes to the external geometry, if it can."""
        repicked = {side: self._repicked(side) for side in SIDES}
        if not all(repicked.values()) or self.versions.taken_fields(self.name):
            return
        for picker in (lead, other(lead)):
            guest = other(picker)
            combined = (
                self.versions.sketch(self.name).externals.combined(picker)
                if repicked[guest] == {EXTERNAL_ROLE}
                else None
            )
            if combined is not None:
                unchanged = self.was[guest]
                self.now[picker] = _with_externals(self.now[picker], *as_fields(combined))
                self.now[guest] = _with_externals(
                    self.now[guest], unchanged.inputs.get(EXTERNAL_ROLE, ()), unchanged.values
                )
                self.combines_externals = True
                return

    def _is_orphan(self, path: Path, values: Mapping[str, Value], formula: KeyedFormula) -> bool:
        holder = holder_of(path)
        return value_at(values, holder) is MISSING and value_at(self.now[formula.version].values, holder) is not MISSING

    def _as_a_whole(self) -> Side | None:
        """Choose a side, where its change leaves no field with the meaning that the other side knew."""
        edits = {side: self.edits(side) for side in SIDES}
        retyped = [side for side in SIDES if "type" in edits[side]]
        why = ""
        if self.held["ours"].type != self.held["theirs"].type:
            if len(retyped) == 1 and not edits[other(retyped[0])]:
                return retyped[0]
            why = "its type"
        elif all(picks := [self._repicked(side) for side in SIDES]) and picks[0] != picks[1]:
            why = "the faces and edges that it refers to"
        elif any(self._unsettles_sizes(side) for side in SIDES):
            why = "its edges and their sizes"
        elif self._externals_differ() or any(self._unsettles_externals(side) for side in SIDES):
            why = "its external geometry"
        return self._ask_of_feature(f"the sides differ in {why}") if why else None

    def _ask_of_feature(self, why: str) -> Side:
        edits = {side: self.edits(side) for side in SIDES}
        mine, yours = (", ".join(edits[side]) or "nothing" for side in SIDES)
        text = f"{self._title}: {why}; ours changed {mine}, theirs {yours}"
        return self.decisions.side(
            Conflict(f"{self.name}:feature", "field", self.name, "", None, edits["ours"], edits["theirs"], text)
        )

    def _formulas(self, lead: Side) -> Iterator[tuple[Path, KeyedFormula]]:
        for path in {**self.now[lead].formulas, **self.now[other(lead)].formulas, **self.was[lead].formulas}:
            now = {side: self.now[side].formulas.get(path) for side in SIDES}
            changed = [side for side in SIDES if now[side] != self.was[side].formulas.get(path)]
            winner: Side | None = lead
            if changed and now["ours"] != now["theirs"]:
                winner = changed[0]
                if len(changed) == 2 or self._loses(other(winner), path):
                    winner = self._ask(path)
                if winner:
                    self._winners[path] = winner
            if winner and (formula := now[winner]):
                yield path, formula

    def _loses(self, side: Side, path: Path) -> bool:
        """Whether the other side's new formula, or plain value, would undo what this side did to the value."""
        path = held_part(path)
        was, now, rival = (value_at(f.values, path) for f in (self.was[side], self.now[side], self.now[other(side)]))
        old, new = (
            next((f for p, f in fields.formulas.items() if held_part(p) == path), None)
            for fields in (self.was[side], self.now[other(side)])
        )
        tolerance = self._tolerance(path[0])
        return not (
            same(was, now, tolerance) or same(now, rival, tolerance) or (old and new and new.reads >= old.reads)
        )

    def _value(self, key: str, lead: Side) -> Value:
        now = {side: self.now[side].values.get(key, MISSING) for side in SIDES}
        was = {side: self.was[side].values.get(key, MISSING) for side in SIDES}
        equal = partial(same, tolerance=self._tolerance(key))
        changed = [side for side in SIDES if not equal(was[side], now[side])]
        if not changed:
            return now[lead]
        if key == "Geometry" and is_sketch(self.held[lead]) and len(changed) == 2:
            elements = {at: self._element(at) for at in {**now["ours"], **now["theirs"]}}
            return {at: element for at, element in elements.items() if element is not MISSING}
        if len(changed) == 1 and (changed[0] == lead or MISSING in was.values() or equal(*was.values())):
            return now[changed[0]]
        if len(changed) == 1:  # an upgrade gave the field another meaning on the other side
            return self._decide((key,), was[changed[0]], now["ours"], now["theirs"])
        if key in self.versions.dialect.collection_fields and (
            joined := united(was["ours"], now["ours"], now["theirs"])
        ):
            return joined
        return merged_value(was["ours"], now["ours"], now["theirs"], self._decide, (key,), equal)

    def _decide(self, path: Path, base: Value, ours: Value, theirs: Value) -> Value:
        if any(_overlap(path, won) for won in self._winners):
            return ours
        if base is MISSING and isinstance(ours, dict) and isinstance(theirs, dict):
            return merged_value({}, ours, theirs, self._decide, path)
        if (
            isinstance(ours, tuple)
            and isinstance(theirs, tuple)
            and ours[1] == theirs[1]
            and same_in(ours[1], ours[0], theirs[0])
        ):
            return ours
        for side, rival in (("ours", theirs), ("theirs", ours)):
            changes = differences(base, ours if side == "ours" else theirs, path, self._tolerance(path[0]))
            if all(self._follows(each, side) for each in changes):  # type: ignore[arg-type]
                return rival
        return theirs if self._ask(path) == "theirs" else ours

    def _element(self, key: int) -> Value:
        path = ("Geometry", key)
        base, (ours, theirs) = value_at(self.was["ours"].values, path), self._both(path)
        if base is MISSING:
            return theirs if ours is MISSING else ours
        if is_still(base, theirs) or is_still(ours, theirs):
            return ours
        if is_still(base, ours):
            return theirs
        if MISSING in (ours, theirs):
            if self._follows(path, "theirs" if ours is MISSING else "ours"):
                return MISSING
        elif (
            any(self._follows(path, side) for side in SIDES)
            or is_still({**ours, "construction": base["construction"]}, base)
            or is_still({**theirs, "construction": base["construction"]}, base)
        ):
            return superposed(base, ours, theirs)
        return theirs if self._ask(path) == "theirs" else ours

    def _keep_constraints_whole(self, values: dict[str, Value]) -> None:
        elements, rules = dict(values["Geometry"]), values["Constraints"]
        for key in sorted({key for rule in rules.values() for key, _ in rule["refs"] if key >= 0} - elements.keys()):
            for keeper in SIDES:
                if element := self.now[keeper].values["Geometry"].get(key):
                    field = self._field(("Geometry", key))
                    text = f"{self._title}: {other(keeper)} removed {field}, which {keeper} constrains"
                    ours, theirs = (element if side == keeper else None for side in SIDES)
                    conflict = Conflict(f"{self.name}.{field}", "needed", self.name, field, element, ours, theirs, text)
                    if self.decisions.side(conflict) == keeper:
                        elements[key] = element
                    break
        values["Geometry"] = elements
        externals = {key for keys in self.versions.sketch(self.name).externals.of.values() for key in keys}
        gone = externals.difference(values[KEYS])
        values["Constraints"] = {
            key: rule
            for key, rule in rules.items()
            if all(each in elements or (each < 0 and each not in gone) for each, _ in rule["refs"])
        }

    def _inputs(self, lead: Side) -> dict[str, Links]:
        now, was = ({side: self._settled(each[side].inputs) for side in SIDES} for each in (self.now, self.was))
        self.pickers = [side for side in SIDES if self._has_new_options(side)] or [lead, other(lead)]
        merged, bound = {}, picking_roles(now["ours"]) | picking_roles(now["theirs"]) | {EXTERNAL_ROLE}
        for role in sorted({**now["ours"], **now["theirs"]}):
            links = {side: now[side].get(role, ()) for side in SIDES}
            changed = [side for side in SIDES if links[side] != was[side].get(role, ())]
            base = was["ours"].get(role, ())
            winner = changed[0] if changed else lead
            if len(changed) == 2 and links["ours"] != links["theirs"]:
                if role not in bound and is_list(role, (base, *links.values()), self.dialect):
                    merged[role] = merged_list(base, links)
                    continue
                shown = tuple(spelt(each) for each in (base, *links.values()))
                winner = self.decisions.side(field_conflict(self.name, self._title, role, shown, typed=False))
            merged[role] = links[winner]
            if changed and links["ours"] != links["theirs"] and role in bound:
                self.pickers = [winner]
        for role in picking_roles(merged):
            merged[role] = now[self.pickers[0]].get(role, ())
        return {role: links for role, links in merged.items() if links}

    def _ask(self, path: Path) -> Side | None:
        """Ask which side's value to take. None where the user typed another."""
        versions = (self.was["ours"], self.now["ours"], self.now["theirs"])
        values = [value_at(fields.values, held_part(path)) for fields in versions]
        unit = next((value[1] for value in values if isinstance(value, tuple)), "") or self._unit(path)
        values = [value[0] if isinstance(value, tuple) else value for value in values]
        typed = path[-1] != "alias" and all(isinstance(value, int | float | str) for value in values[1:])
        conflict = field_conflict(self.name, self._title, self._field(path), tuple(values), unit, typed=typed)
        through = [f"{side} through {f.text}" for side in SIDES if (f := self.now[side].formulas.get(path))]
        if through:
            conflict = replace(conflict, text=f"{conflict.text} ({', '.join(through)})")
        answer = self.decisions.ask(conflict)
        if answer.startswith(VALUE):
            self.settings.append((path, answer.removeprefix(VALUE)))
            return None
        return "theirs" if answer == "theirs" else "ours"


def _with_externals(fields: Fields, links: Links, values: Mapping[str, Value]) -> Fields:
    inputs = {role: each for role, each in {**fields.inputs, EXTERNAL_ROLE: links}.items() if each}
    rest = {key: value for key, value in fields.values.items() if key not in _WITH_EXTERNALS}
    return Fields(rest | {key: values[key] for key in _WITH_EXTERNALS if key in values}, fields.formulas, inputs)


def _overlap(first: Path, second: Path) -> bool:
    return first[: len(second)] == second[: len(first)]

"""One feature that both sides have, merged field by field."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from partrev.diff.constraints import DIMENSIONS, EXTERNAL
from partrev.diff.merge.conflicts import SIDES, VALUE, Conflict, Decisions, Side, other
from partrev.diff.merge.order import merged_order
from partrev.diff.merge.sketches import external_options, is_still, superposed
from partrev.diff.merge.values import (
    MISSING,
    Path,
    differences,
    field_conflict,
    merged_value,
    value_at,
    with_value,
)
from partrev.diff.merge.versions import Fields, Formula, Versions, is_sketch, picks_of
from partrev.diff.tolerance import same, same_parameter
from partrev.model.expressions.syntax import spell
from partrev.model.feature import Feature, Link, Parameter, Value

Links = tuple[Link, ...]
_WITH_EXTERNALS = ("ExternalGeo", "ExternalTypes")


class FeatureMerge:
    """Each side is compared with the base as that side's program would have saved it."""

    def __init__(
        self,
        name: str,
        versions: Versions,
        bases: Mapping[Side, Feature],
        decisions: Decisions,
        settled: Mapping[str, Links],
    ) -> None:
        """`settled` holds the roles that the order of the features has decided."""
        self.name, self.versions, self.decisions, self.settled = name, versions, decisions, settled
        self.held = versions.roster.versions[name]
        self.sides = [side for side in SIDES if side in self.held]
        self.now = {side: versions.fields(name, side) for side in self.sides}
        self.was = {side: versions.fields(name, "base", bases[side]) for side in self.sides}
        self.settings: list[tuple[Path, str]] = []  # values that the user typed
        self.pickers = list(self.sides)  # the sides whose face and edge numbers mean what the merge has
        self._winners: dict[Path, Side] = {}

    def edits(self, side: Side) -> list[str]:
        """The fields that the author changed, leaving out all that merely followed."""
        was, now = self.was[side], self.now[side]
        paths = [path for path in differences(was.values, now.values) if not self._follows(path, side)]
        paths += [path for path in {**was.formulas, **now.formulas} if was.formulas.get(path) != now.formulas.get(path)]
        chained = {
            link.feature
            for fields in (was, now)
            for ls in fields.inputs.values()
            for link in ls
            if link.relation == "previous"
        }
        roles = [
            role
            for role in {**was.inputs, **now.inputs}
            if _without(was.inputs.get(role, ()), chained) != _without(now.inputs.get(role, ()), chained)
        ]
        roles += ["ExternalGeometry"] * self._has_new_options(side)
        retyped = ["type"] * (self.held[side].type != self.held["base"].type)
        return list(
            dict.fromkeys(
                [*(self._field(path[:2] if path[0] == "Constraints" else path[:1]) for path in paths), *roles, *retyped]
            )
        )

    def merged(self, lead: Side) -> Fields:
        """`lead` gives whatever neither side changed."""
        if winner := self._as_a_whole():
            self.pickers = [winner]
            return self.now[winner]
        formulas = dict(self._formulas(lead))
        values = {}
        for key in {**self.now[lead].values, **self.now[other(lead)].values}:
            values[key] = self._value(key, lead)
        for path, side in self._winners.items():
            path = next((path[:n] for n in range(1, len(path)) if MISSING in self._both(path[:n])), path)
            values = with_value(values, path, value_at(self.now[side].values, path))
        values = {key: value for key, value in values.items() if value is not MISSING}
        if is_sketch(self.held[lead]):
            self._keep_constraints_whole(values)
        formulas = {path: each for path, each in formulas.items() if not self._is_orphan(path, values, each)}
        inputs = self._inputs(lead)
        if "ExternalGeometry" in {**self.now["ours"].inputs, **self.now["theirs"].inputs}:
            source = self.now[self.pickers[0]].values
            values = {k: v for k, v in values.items() if k not in _WITH_EXTERNALS} | {
                k: source[k] for k in _WITH_EXTERNALS if k in source
            }
        return Fields(values, formulas, inputs)

    def _both(self, path: Path) -> list[Value]:
        return [value_at(self.now[side].values, path) for side in SIDES]

    def _is_orphan(self, path: Path, values: Mapping[str, Value], formula: Formula) -> bool:
        holder = path[:2] if path[0] == "Constraints" else path[:1]
        return value_at(values, holder) is MISSING and value_at(self.now[formula.version].values, holder) is not MISSING

    def _as_a_whole(self) -> Side | None:
        """Some changes leave no field with the meaning that the other side knew."""
        edits = {side: self.edits(side) for side in SIDES}
        retyped = [side for side in SIDES if "type" in edits[side]]
        why = ""
        if self.held["ours"].type != self.held["theirs"].type:
            if len(retyped) == 1 and not edits[other(retyped[0])]:
                return retyped[0]
            why = "its type"
        elif all(picks := [self._repicked(side) for side in SIDES]) and picks[0] != picks[1]:
            why = "the faces and edges that it refers to"
        elif any(self._unsettles_externals(side) for side in SIDES):
            why = "its external geometry"
        if not why:
            return None
        mine, yours = (", ".join(edits[side]) or "nothing" for side in SIDES)
        text = f"{self._title}: the sides differ in {why}; ours changed {mine}, theirs {yours}"
        return self.decisions.side(
            Conflict(f"{self.name}:feature", "field", self.name, "", None, edits["ours"], edits["theirs"], text)
        )

    def _repicked(self, side: Side) -> set[str]:
        was, now = (self._settled(fields.inputs) for fields in (self.was[side], self.now[side]))
        roles = {role for role in picks_of(was) | picks_of(now) if was.get(role) != now.get(role)}
        return roles | {"ExternalGeometry"} if self._has_new_options(side) else roles

    def _has_new_options(self, side: Side) -> bool:
        return external_options(self.was[side].values) != external_options(self.now[side].values)

    def _unsettles_externals(self, side: Side) -> bool:
        """One side renumbered them, and the other has new constraints on them."""
        was, now = (
            [(k.feature, e) for k in f.inputs.get("ExternalGeometry", ()) for e in k.elements]
            for f in (self.was[side], self.now[side])
        )
        if now[: len(was)] == was or not is_sketch(self.held[side]):
            return False
        old, new = (fields[other(side)].values["Constraints"] for fields in (self.was, self.now))
        own = self.now[side].values["Constraints"]
        return any(
            -2000 < element <= EXTERNAL
            for key in new.keys() - old.keys() - own.keys()
            for element, _ in new[key]["refs"]
        )

    # Formulas

    def _formulas(self, lead: Side) -> Iterator[tuple[Path, Formula]]:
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
        path = _held(path)
        was, now, rival = (value_at(f.values, path) for f in (self.was[side], self.now[side], self.now[other(side)]))
        old, new = (
            next((f for p, f in fields.formulas.items() if _held(p) == path), None)
            for fields in (self.was[side], self.now[other(side)])
        )
        return not (same(was, now) or same(now, rival) or (old and new and new.reads >= old.reads))

    # Values

    def _value(self, key: str, lead: Side) -> Value:
        now = {side: self.now[side].values.get(key, MISSING) for side in SIDES}
        was = {side: self.was[side].values.get(key, MISSING) for side in SIDES}
        unit = self._unit((key,))

        def equal(old: Value, new: Value) -> bool:
            return (
                same(old, new) if unit in ("mm", "deg") else same_parameter(Parameter(old, unit), Parameter(new, unit))
            )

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
        return merged_value(was["ours"], now["ours"], now["theirs"], self._decide, (key,), equal)

    def _decide(self, path: Path, base: Value, ours: Value, theirs: Value) -> Value:
        if any(_overlap(path, won) for won in self._winners):
            return ours
        if base is MISSING and isinstance(ours, dict) and isinstance(theirs, dict):
            return merged_value({}, ours, theirs, self._decide, path)
        if isinstance(ours, tuple) and isinstance(theirs, tuple) and same(list(ours), list(theirs)):
            return ours
        for side, rival in (("ours", theirs), ("theirs", ours)):
            changes = differences(base, ours if side == "ours" else theirs, path)
            if all(self._follows(each, side) for each in changes):  # type: ignore[arg-type]
                return rival
        return theirs if self._ask(path) == "theirs" else ours

    def _follows(self, path: Path, side: Side) -> bool:
        """Whether the program, and not the author, changed that part."""
        feature, was, now = self.held[side], self.was[side], self.now[side]
        key = path[0]
        if any(path[: len(_held(driven))] == _held(driven) for driven in was.formulas.keys() & now.formulas.keys()):
            return True
        if key == "Placement":
            return feature.attached
        if key == "Geometry" and is_sketch(feature):
            old, new = (value_at(fields.values, path[:2]) for fields in (was, now))
            moved = MISSING not in (old, new) and old["construction"] == new["construction"]
            return is_still(old, new) or (moved and path[1] in self.versions.sketch(self.name).solved[side])
        if key == "Constraints" and path[2:] == ("value",):
            rule = now.values[key][path[1]]
            return not rule["driving"] or rule["kind"] not in DIMENSIONS
        if key == "Shape" and feature.type.endswith("Python"):  # a script makes it from the rest
            return bool(feature.inputs) or any(each[0] != "Shape" for each in differences(was.values, now.values))
        return key in feature.parameters and feature.parameters[key].computed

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
        values["Constraints"] = {
            key: rule for key, rule in rules.items() if all(each < 0 or each in elements for each, _ in rule["refs"])
        }

    # Inputs

    def _settled(self, inputs: Mapping[str, Links]) -> dict[str, Links]:
        return with_settled(inputs, self.settled)

    def _inputs(self, lead: Side) -> dict[str, Links]:
        now, was = ({side: self._settled(each[side].inputs) for side in SIDES} for each in (self.now, self.was))
        self.pickers = [side for side in SIDES if self._has_new_options(side)] or [lead, other(lead)]
        merged, bound = {}, picks_of(now["ours"]) | picks_of(now["theirs"]) | {"ExternalGeometry"}
        for role in sorted({**now["ours"], **now["theirs"]}):
            links = {side: now[side].get(role, ()) for side in SIDES}
            changed = [side for side in SIDES if links[side] != was[side].get(role, ())]
            base = was["ours"].get(role, ())
            winner = changed[0] if changed else lead
            if len(changed) == 2 and links["ours"] != links["theirs"]:
                if role not in bound and _is_list(role, base, *links.values()):
                    merged[role] = _merged_list(base, links)
                    continue
                shown = tuple(_spelt(each) for each in (base, *links.values()))
                winner = self.decisions.side(field_conflict(self.name, self._title, role, shown, typed=False))
            merged[role] = links[winner]
            if changed and links["ours"] != links["theirs"] and role in bound:
                self.pickers = [winner]
        for role in picks_of(merged):
            merged[role] = now[self.pickers[0]].get(role, ())
        return {role: links for role, links in merged.items() if links}

    # Words

    @property
    def _title(self) -> str:
        return self.versions.roster.title(self.name)

    def _ask(self, path: Path) -> Side | None:
        """None where the user typed a value."""
        versions = (self.was["ours"], self.now["ours"], self.now["theirs"])
        values = [value_at(fields.values, _held(path)) for fields in versions]
        unit = next((value[1] for value in values if isinstance(value, tuple)), "") or self._unit(path)
        values = [value[0] if isinstance(value, tuple) else value for value in values]
        typed = path[-1] != "alias" and all(isinstance(value, int | float | str) for value in values[1:])
        conflict = field_conflict(self.name, self._title, self._field(path), tuple(values), unit, typed=typed)
        through = [f"{side} through {f.text}" for side in SIDES if (f := self.now[side].formulas.get(path))]
        answer = self.decisions.ask(replace(conflict, text=conflict.text + f" ({', '.join(through)})" * bool(through)))
        if answer.startswith(VALUE):
            self.settings.append((path, answer.removeprefix(VALUE)))
            return None
        return "theirs" if answer == "theirs" else "ours"

    def _unit(self, path: Path) -> str:
        if path[0] == "Constraints" and len(path) > 1:
            rules = [rule for rule in self._both(path[:2]) if rule is not MISSING]
            return DIMENSIONS.get(rules[0]["kind"], ("", ""))[1] if rules else ""
        units = (feature.parameters[path[0]].unit for feature in self.held.values() if path[0] in feature.parameters)
        return "mm" if "position" in path else next(units, "")

    def _field(self, path: Path) -> str:
        """As `--set` takes it."""
        holders = [
            value_at(fields.values, path[:2] if path[0] == "Constraints" else path[:1])
            for fields in (*self.was.values(), *self.now.values())
        ]
        holder = next((each for each in holders if isinstance(each, dict)), {})
        if path[0] == "Constraints" and holder.get("name"):
            path = (path[0], holder["name"], *path[2:])
        elif holder.get("alias"):
            path = (holder["alias"], *path[1:])
        return field_name(path)


def field_name(path: Path) -> str:
    if path[1:2] == ("position",):
        return spell((path[0], "Base", *("xyz"[axis] for axis in path[2:])))
    return spell(tuple("Rotation" if step == "rotation" else step for step in path if step != "value"))


def with_settled(inputs: Mapping[str, Links], settled: Mapping[str, Links]) -> dict[str, Links]:
    """A fillet's edges are on the solid before it, whichever that now is."""
    moved = {**inputs, **settled}
    for role, follower in (("BaseFeature", "Base"), ("Base", "Edges")):
        old, new, links = inputs.get(role), moved.get(role), inputs.get(follower)
        if old and new and links and links[0].feature == old[0].feature:
            moved[follower] = (replace(links[0], feature=new[0].feature),)
    return {role: links for role, links in moved.items() if links}


def _held(path: Path) -> Path:
    """A formula for one angle drives a part of the rotation, which is held whole."""
    return path[: path.index("rotation") + 1] if "rotation" in path else path


def _overlap(first: Path, second: Path) -> bool:
    return first[: len(second)] == second[: len(first)]


def _without(links: Links, chained: set[str]) -> list[object]:
    return [link.elements if link.feature in chained else link for link in links if link.relation != "previous"]


def _is_list(role: str, *versions: Links) -> bool:
    plain = all(len(set(links)) == len(links) and not any(link.elements for link in links) for links in versions)
    return (
        plain
        and (role in ("Group", "Originals") or max(map(len, versions)) > 1)
        and role not in ("Sections", "Transformations")
    )


def _merged_list(base: Links, links: Mapping[Side, Links]) -> Links:
    known = {repr(link): link for each in (base, *links.values()) for link in each}
    orders: dict[Side, list[str]] = {"base": list(map(repr, base)), **{s: list(map(repr, links[s])) for s in SIDES}}
    members = {key for key, link in known.items() if link not in base or all(link in links[side] for side in SIDES)}
    return tuple(known[key] for key in merged_order(orders, members))


def _spelt(links: Links) -> Value:
    return ", ".join(".".join(filter(None, (k.feature, e))) for k in links for e in k.elements or ("",)) or MISSING

"""Edits to one sketch that touch no common field, and still cannot both hold."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from partrev.base.errors import PartrevError
from partrev.diff.constraints import DIMENSIONS, EXTERNAL, clusters
from partrev.diff.elements import NOISE, name_of, outline
from partrev.diff.tolerance import same
from partrev.geometry.solver import solve
from partrev.geometry.solver.diagnosis import redundant, unmet
from partrev.merge.edits import Edits
from partrev.merge.external_geometry import KEYS, positions
from partrev.merge.values import differences, value_at
from partrev.model.conflicts import OR_ACCEPT, SIDES, Conflict, Decisions, Side, other
from partrev.model.feature import PROJECTIONS, Value

_UNUSED = -2000
Values = Mapping[str, Value]


class SketchConflicts:
    """Finds such edits, and takes out of the merged `values` the constraints that the user's answers give up."""

    def __init__(self, edits: Edits, values: dict[str, Value], sides: Mapping[Side, Values], decisions: Decisions):
        self._edits, self._values, self._decisions = edits, values, decisions
        self._now = sides

    def settle(self) -> None:
        """Ask about redundant constraints, then about moves that a new constraint would undo."""
        self._settle_redundancy()
        for side in SIDES:
            self._settle_moves(side)

    def _added(self, side: Side) -> list[int]:
        """The constraints of the merge that drive on this side alone."""
        own, rival = (_driving(self._now[each]) for each in (side, other(side)))
        return [key for key in _driving(self._values) if key in own and key not in rival]

    def _settle_redundancy(self) -> None:
        """Ask where both sides' new constraints fix the same thing: one too many fails a sketch, even if it agrees."""
        added = {side: self._added(side) for side in SIDES}
        if not all(added.values()):
            return
        values = self._values
        with suppress(PartrevError):
            values = {**values, "Geometry": _solved(values)}
        try:
            spare = {side: _spare(values, added[side]) - _spare(self._now[side], added[side]) for side in SIDES}
        except (PartrevError, ArithmeticError):  # a malformed sketch is for the rebuild to report
            return
        if all(spare.values()):
            ours, theirs = ([self._said(key) for key in sorted(spare[side])] for side in SIDES)
            text = f"ours added {', '.join(ours)} and theirs {', '.join(theirs)}, which fix the same thing"
            answer = self._ask("Constraints", ours, theirs, text)
            self._drop(spare["theirs" if answer == "ours" else "ours"] if answer in SIDES else ())

    def _settle_moves(self, side: Side) -> None:
        """Ask where the solver would take back what this side dragged, to meet the other's new constraint."""
        added, dragged = self._added(other(side)), self._edits.dragged(side)
        if not added or not dragged:
            return
        values, was = self._values, self._edits.was[side].values["Geometry"]
        try:
            elements, rules, external, keys = _listed(values, _driving(values))
            missed = {keys[at] for at in unmet(elements, rules, external)}.intersection(added)
            solved = _solved(values) if missed else {}
        except (PartrevError, ArithmeticError):
            return
        leaders = clusters(list(values["Constraints"].values()))
        tied = {
            rule: {leaders.get(each) for each, _ in values["Constraints"][rule]["refs"]} - {None} for rule in missed
        }
        undone = [
            key
            for key in sorted(dragged & solved.keys())
            if _is_undone(was[key], self._now[side]["Geometry"][key], solved[key])
            and any(leaders.get(key) in each for each in tied.values())
        ]
        if not undone:
            return
        clusters_moved = {leaders[key] for key in undone}
        blamed = [rule for rule in sorted(missed) if tied[rule] & clusters_moved]
        moved, holding = [name_of(list(was.values()), key) for key in undone], list(map(self._said, blamed))
        text = f"{side} moved {', '.join(moved[:3])}, which {other(side)} holds by {', '.join(holding[:3])}"
        said = {side: moved, other(side): holding}
        answer = self._ask(f"Geometry[{undone[0]}]", said["ours"], said["theirs"], text)
        if answer in SIDES:
            drawn = self._now["ours" if answer == "ours" else "theirs"]["Geometry"]
            values["Geometry"] = {
                key: drawn.get(key, element) if leaders.get(key) in clusters_moved else element
                for key, element in values["Geometry"].items()
            }
            self._drop(blamed if answer == side else ())

    def _ask(self, field: str, ours: Value, theirs: Value, text: str) -> str:
        name = self._edits.name
        text = f"{self._edits.versions.roster.title(name)}: {text}"
        conflict = Conflict(f"{name}.{field}:clash", "clash", name, field, None, ours, theirs, text, choices=OR_ACCEPT)
        return self._decisions.ask(conflict)

    def _drop(self, keys: Collection[int]) -> None:
        self._values["Constraints"] = {k: rule for k, rule in self._values["Constraints"].items() if k not in keys}

    def _said(self, key: int) -> str:
        rule = self._values["Constraints"][key]
        amount = f"{rule['value']:.10g} {DIMENSIONS[rule['kind']][1]}" if rule["kind"] in DIMENSIONS else ""
        return " ".join(filter(None, (rule["name"] or rule["kind"], amount.strip())))


def _driving(values: Values) -> dict[int, Value]:
    return {key: rule for key, rule in values["Constraints"].items() if rule["driving"] and rule["active"]}


def _listed(values: Values, order: Collection[int]) -> tuple[list[Value], list[Value], Sequence[Value], list[int]]:
    """Give a sketch as the solver takes it, and each constraint's key. A file may lack the external elements."""
    places = {key: at for at, key in enumerate(values["Geometry"])} | positions(values[KEYS])
    external, rules = values.get(PROJECTIONS) or [], {}
    for key in order:
        rule = values["Constraints"][key]
        refs = [[places.get(element, element), point] for element, point in rule["refs"]]
        if not any(_UNUSED < element <= EXTERNAL - len(external) for element, _ in refs):
            rules[key] = {**rule, "refs": refs}
    return list(values["Geometry"].values()), list(rules.values()), external, list(rules)


def _solved(values: Values) -> dict[int, Value]:
    return dict(zip(values["Geometry"], solve(*_listed(values, _driving(values))[:3]).elements, strict=True))


def _spare(values: Values, last: Collection[int]) -> set[int]:
    """Those of `last` that are redundant, if all the other constraints come first."""
    elements, rules, external, keys = _listed(values, sorted(_driving(values), key=set(last).__contains__))
    return {keys[at] for at in redundant(elements, rules, external)}.intersection(last)


def _is_undone(base: Value, moved: Value, solved: Value) -> bool:
    base, moved, solved = map(outline, (base, moved, solved))
    changed = (
        path for path in differences(base, moved) if not same(value_at(base, path), value_at(moved, path), NOISE)
    )
    return any(not same(value_at(moved, path), value_at(solved, path), NOISE) for path in changed)

"""A sketch's elements and constraints under keys that all versions share, and the way back to lists."""

from collections.abc import Mapping
from functools import cached_property

from partrev.diff.constraints import EXTERNAL, clusters, is_turned, pair_constraints
from partrev.diff.elements import NOISE, outline, pair_elements
from partrev.diff.tolerance import is_number, same
from partrev.merge.external_geometry import KEYS, ExternalKeys, positions
from partrev.merge.order import merged_keys
from partrev.merge.values import MISSING
from partrev.model.conflicts import SIDES, Side
from partrev.model.feature import ELEMENT_SERIALS, PROJECTION_METHODS, PROJECTIONS, Feature, Value

_PLAIN = ("point", "line", "circle", "arc")


class SketchKeys:
    """Pairs the elements and constraints of a sketch's versions.

    Keys are numbers: the base's positions, then what ours added, then what theirs added.
    """

    def __init__(self, held: Mapping[Side, Feature], externals: ExternalKeys) -> None:
        self._held, self.externals = held, externals
        self.elements: dict[Side, list[int]] = {}
        self.constraints: dict[Side, list[int]] = {}
        self._turned: dict[Side, set[int]] = {version: set() for version in held}
        first, *rest = held
        self.elements[first] = list(range(len(self._list(first, "Geometry"))))
        self.constraints[first] = list(range(len(self._list(first, "Constraints"))))
        self._keys = {version: externals.keys(version) for version in held}  # by the number in that version
        added: dict[str, int] = {}
        counts = {"Geometry": len(self.elements[first]), "Constraints": len(self.constraints[first])}

        def keys(name: str, side: Side, pairs: dict[int, int], items: list[Value]) -> list[int]:
            back, found, seen = {new: old for old, new in pairs.items()}, [], set()
            for at, item in enumerate(items):
                mark = repr(item)
                if at not in back and (mark not in added or mark in seen):  # both sides may have added the same
                    added[mark] = counts[name]
                    counts[name] += 1
                seen.add(mark)
                found.append(back[at] if at in back else added[mark])
            return found

        for side in rest:
            pairs = _pair_elements(held[first], held[side])
            self.elements[side] = keys("Geometry", side, pairs, self._list(side, "Geometry"))
            self._keys[side] |= dict(enumerate(self.elements[side]))
            old, new = self._list(first, "Constraints"), self._list(side, "Constraints")
            pairs |= externals.pairs(side)
            rules = pair_constraints(old, new, pairs)
            self._turned[side] = {now for was, now in rules.items() if is_turned(old[was], new[now], pairs)}
            keyed = [self._keyed(side, at, rule) for at, rule in enumerate(new)]
            self.constraints[side] = keys("Constraints", side, rules, [(r["kind"], r["refs"]) for r in keyed])

    def _list(self, version: Side, name: str) -> list[Value]:
        return self._held[version].value(name) or []

    def _keyed(self, version: Side, at: int, rule: Value) -> Value:
        refs = [[self._keys[version].get(element, element), point] for element, point in rule["refs"]]
        if at in self._turned[version] and not any(
            path.startswith("Constraints") for path in self._held[version].expressions
        ):
            return {**rule, "refs": [refs[1], refs[0], *refs[2:]], "value": -rule["value"]}
        return {**rule, "refs": refs}

    def values(self, version: Side) -> dict[str, Value]:
        """Give a version's elements and constraints by key."""
        rules = (self._keyed(version, at, rule) for at, rule in enumerate(self._list(version, "Constraints")))
        return {
            "Geometry": dict(zip(self.elements[version], self._list(version, "Geometry"), strict=True)),
            "Constraints": dict(zip(self.constraints[version], rules, strict=True)),
            KEYS: list(self.externals.of[version]),
        }

    @cached_property
    def solved(self) -> dict[Side, set[int]]:
        """The elements that the solver may have moved on each side, as opposed to the author's hand."""
        found = {}
        was = self.values(next(iter(self._held)))["Constraints"]
        for side in self._held.keys() & SIDES:
            rules = self.values(side)["Constraints"]
            cluster = clusters(list(rules.values()))
            changed = [rule for key, rule in rules.items() if rule["driving"] and not same(was.get(key), rule)]
            disturbed = {cluster.get(max(element, EXTERNAL)) for rule in changed for element, _ in rule["refs"]}
            disturbed.add(cluster.get(EXTERNAL))
            found[side] = {element for element, leader in cluster.items() if leader in disturbed}
        return found


def _pair_elements(old: Feature, new: Feature) -> dict[int, int]:
    """Pair elements by serial number where they have one: it tells a moved line from one drawn in its place."""
    before, after = old.value("Geometry") or [], new.value("Geometry") or []
    numbers = old.value(ELEMENT_SERIALS), new.value(ELEMENT_SERIALS)
    if all(numbers) and all(len(set(each)) == len(each) for each in numbers):
        place = {serial: at for at, serial in enumerate(numbers[1])}
        pairs = {at: place[serial] for at, serial in enumerate(numbers[0]) if serial in place}
        if pairs and all(before[was]["kind"] == after[now]["kind"] for was, now in pairs.items()):
            return pairs
    return pair_elements(before, after)


def is_still(old: Value, new: Value) -> bool:
    """Whether an element is in both versions, and the same but for the solver's noise."""
    flags = [(each.get("construction"), each.get("internal")) for each in (old, new) if each is not MISSING]
    return len(flags) == 2 and flags[0] == flags[1] and same(outline(old), outline(new), NOISE)


def superposed(base: Value, ours: Value, theirs: Value) -> Value:
    """Add both sides' moves: exact for dimensions along the axes, and a close start for the solver otherwise."""
    if isinstance(base, dict):
        if base["kind"] not in _PLAIN or not base.keys() == ours.keys() == theirs.keys():
            return {**ours, "construction": superposed(*(each["construction"] for each in (base, ours, theirs)))}
        turns = [
            abs(each[key] - base[key]) for each in (ours, theirs) for key in ("first", "last", "angle") if key in base
        ]
        kept = ("first", "last", "angle") if max(turns, default=0) > 3 else ()  # one side counts them from elsewhere
        return {key: ours[key] if key in kept else superposed(base[key], ours[key], theirs[key]) for key in base}
    if isinstance(base, list):
        return [superposed(*row) for row in zip(base, ours, theirs, strict=True)]
    if same(base, theirs, 1e-9) or same(ours, theirs, NOISE):
        return ours
    return ours + theirs - base if is_number(base) and not same(base, ours, 1e-9) else theirs


def listed(values: Mapping[str, Value], keys: SketchKeys) -> tuple[dict[str, Value], dict[int, int], dict[int, int]]:
    """Turn keyed elements and constraints back into lists, and give the position that each key has in them."""
    elements = {key: at for at, key in enumerate(_in_order(keys.elements, values["Geometry"]))}
    constraints = {key: at for at, key in enumerate(_in_order(keys.constraints, values["Constraints"]))}
    rules = [values["Constraints"][key] for key in constraints]
    numbers = elements | positions(values[KEYS])
    rules = [{**rule, "refs": [[numbers.get(key, key), point] for key, point in rule["refs"]]} for rule in rules]
    return {"Geometry": [values["Geometry"][key] for key in elements], "Constraints": rules}, elements, constraints


def _in_order(keys: Mapping[Side, list[int]], members: Mapping[int, Value]) -> list[int]:
    return list(members) if len(keys) < 3 else merged_keys(keys, members)


def external_options(values: Mapping[str, Value]) -> object:
    """Give what the author chose of a sketch's external geometry, beside its sources."""
    return [at for at, each in enumerate(values.get(PROJECTIONS) or ()) if each["defining"]], [
        (at, kind) for at, kind in enumerate(values.get(PROJECTION_METHODS) or ()) if kind
    ]

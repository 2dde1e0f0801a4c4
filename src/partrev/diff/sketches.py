"""Changes inside a sketch. A dimension is the change; the elements that it moves are not listed again."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator

from partrev.diff.elements import NOISE, describe, how_changed, name_of, outline, pair_elements
from partrev.diff.pairing import Finding, Pairing, formula_change
from partrev.diff.results import Change
from partrev.diff.tolerance import same
from partrev.diff.words import counted, listed, shorten, spaced, tally
from partrev.model.feature import Feature, Value

_DIMENSIONS = {
    "Distance": ("distance", "mm"),
    "DistanceX": ("horizontal distance", "mm"),
    "DistanceY": ("vertical distance", "mm"),
    "Radius": ("radius", "mm"),
    "Diameter": ("diameter", "mm"),
    "Angle": ("angle", "deg"),
    "Weight": ("weight", ""),
    "SnellsLaw": ("refraction ratio", ""),
}
_EXTERNAL = -3  # all external geometry, as one element


def sketch_findings(pairing: Pairing, old: Feature, new: Feature) -> Iterator[Finding]:
    sketch = _Sketch(pairing, old, new)
    yield from sketch.dimension_findings()
    yield from sketch.element_findings()
    yield from sketch.rule_findings()


class _Sketch:
    def __init__(self, pairing: Pairing, old: Feature, new: Feature) -> None:
        self.pairing, self.words, self.old, self.new = pairing, pairing.words, old, new
        self.before, self.after = old.value("Geometry", []), new.value("Geometry", [])
        self.old_rules, self.new_rules = old.value("Constraints", []), new.value("Constraints", [])
        self.elements = self.pair_elements()
        self.rules = self.pair_rules()
        self.kept = set(self.rules.values())
        self.stirred: set[int] = set()  # new elements that a changed constraint holds

    def pair_elements(self) -> dict[int, int]:
        old_form, new_form = (
            ([e["kind"] for e in elements], [(rule["kind"], rule["refs"]) for rule in rules])
            for elements, rules in ((self.before, self.old_rules), (self.after, self.new_rules))
        )
        if old_form == new_form and self.old_rules:
            return {n: n for n in range(len(self.before))}
        return pair_elements(self.before, self.after)

    def pair_rules(self) -> dict[int, int]:
        sources = [
            [(link.feature, element) for link in links for element in link.elements or ("",)]
            for links in (
                map(self.pairing.carried, self.old.inputs.get("ExternalGeometry", ())),
                self.new.inputs.get("ExternalGeometry", ()),
            )
        ]
        numbers: dict[int, int] = {**self.elements, -1: -1, -2: -2}
        kept = len(self.new.value("ExternalGeo", ())) == len(sources[0])  # a projection outlives its link
        if len(sources[0]) != len(sources[1]) and not kept:
            places = {source: -3 - n for n, source in enumerate(sources[1])}
            numbers |= {-3 - n: places[source] for n, source in enumerate(sources[0]) if source in places}
        free: dict[object, deque[int]] = defaultdict(deque)
        for n, rule in enumerate(self.new_rules):
            free[rule["kind"], frozenset(map(tuple, rule["refs"]))].append(n)
        pairs = {}
        for n, rule in enumerate(self.old_rules):
            refs = frozenset((numbers.get(e, e if e < 0 else None), point) for e, point in rule["refs"])
            if found := free.get((rule["kind"], refs)):
                pairs[n] = found.popleft()
        taken = set(pairs.values())
        named = {rule["name"]: n for n, rule in enumerate(self.new_rules) if rule["name"] and n not in taken}
        for n, rule in enumerate(self.old_rules):  # a named dimension that was put on other elements
            if n not in pairs and rule["name"] in named and self.new_rules[named[rule["name"]]]["kind"] == rule["kind"]:
                pairs[n] = named.pop(rule["name"])
        return pairs

    def dimension_findings(self) -> Iterator[Finding]:
        old_paths, new_paths = (
            self.pairing.paths(s, n).get("Constraints", {}) for n, s in enumerate((self.old, self.new))
        )
        for i, j in self.rules.items():
            a, b = self.old_rules[i], self.new_rules[j]
            paths = old_paths.get((i,)), new_paths.get((j,))
            if a == b and not any(paths):
                continue
            field, title = b["name"] or f"Constraints[{j}]", self.title(self.after, b, j)
            if a["name"] != b["name"]:
                text = f"{self.title(self.after, {**b, 'name': a['name']}, j)} " + (
                    f"named {b['name']}" if b["name"] else "lost its name"
                )
                yield Finding(Change("label", field, a["name"], b["name"], text))
            for key, on, off in (
                ("driving", "now drives", "is now a reference"),
                ("active", "switched on", "switched off"),
            ):
                if a[key] != b[key]:
                    self.stir(b)
                    yield Finding(
                        Change("parameter", f"{field}.{key}", a[key], b[key], f"{title} {on if b[key] else off}")
                    )
            for key in ("text", "font", "metadata"):
                if a.get(key) != b.get(key):
                    self.stir(b)
                    text = f"{title} {key} {self.words.change(a.get(key), b.get(key))}"
                    yield Finding(Change("parameter", f"{field}.{key}", a.get(key), b.get(key), text))
            if b["kind"] not in _DIMENSIONS or not b["driving"]:
                continue
            unit = _DIMENSIONS[b["kind"]][1]
            differs = not same(*_comparable(a, b, self.elements))
            text = f"{title} {self.words.change(a['value'], b['value'], unit)}" if differs else title
            formulas = []
            if not self.pairing.same_formula(self.old, paths[0], self.new, paths[1]):
                edit = formula_change(
                    self.old.expressions.get(paths[0] or ""), self.new.expressions.get(paths[1] or "")
                )
                text += f" ({edit})" if differs else f": {edit}"
            elif not differs:
                continue
            elif paths[1]:
                formulas = [paths[1]]
            self.stir(b)
            yield Finding(Change("parameter", field, a["value"], b["value"], text, unit), "Constraints", formulas)

    def element_findings(self) -> Iterator[Finding]:
        came = sorted(set(range(len(self.after))) - set(self.elements.values()))
        gone = [n for n in range(len(self.before)) if n not in self.elements]
        for verb, elements, numbers in (("removed", self.before, gone), ("added", self.after, came)):
            drawn = [n for n in numbers if not elements[n].get("internal")] or numbers
            if drawn:
                few = [describe(self.words, elements, n) for n in drawn[:3]]
                what = (
                    ", ".join(few) if len(drawn) <= 3 else tally(name_of(elements, n).rpartition(" ")[0] for n in drawn)
                )
                values = [elements[n] for n in numbers]
                sides = (values, None) if verb == "removed" else (None, values)
                yield Finding(Change("parameter", "Geometry", *sides, f"{verb} {what}"))
        for n, rule in enumerate(self.new_rules):
            if n not in self.kept and rule["driving"] and rule["active"]:
                self.stir(rule)
        cluster = _clusters(self.new_rules)
        stirred = {cluster.get(n, n) for n in self.stirred}
        groups: dict[tuple[str, bool], list[tuple[int, int]]] = defaultdict(list)
        for i, j in sorted(self.elements.items()):
            a, b = self.before[i], self.after[j]
            if a["construction"] != b["construction"] and b["kind"] != "point":
                groups["made construction" if b["construction"] else "made real geometry", False].append((i, j))
            if cluster.get(j, j) not in stirred and not same(outline(a), outline(b), NOISE):
                groups[how_changed(self.words, a, b), cluster.get(j, j) == cluster.get(_EXTERNAL)].append((i, j))
        for (text, follows), pairs in groups.items():
            names = listed([name_of(self.after, j) for _, j in pairs], 4)
            old, new = [self.before[i] for i, _ in pairs], [self.after[j] for _, j in pairs]
            if len(pairs) == 1:
                change = Change("parameter", f"Geometry[{pairs[0][1]}]", old[0], new[0], f"{names} {text}")
            else:
                change = Change("parameter", "Geometry", old, new, f"{names} {text}")
            yield Finding(change, follows=follows)

    def rule_findings(self) -> Iterator[Finding]:
        """Constraints that came or went, but for those that did so with their elements."""
        sides = (
            ("removed", self.old, self.before, self.old_rules, self.rules.keys(), self.elements.keys()),
            ("added", self.new, self.after, self.new_rules, self.kept, set(self.elements.values())),
        )
        for side, (verb, sketch, elements, rules, kept, staying) in enumerate(sides):
            paths = self.pairing.paths(sketch, side).get("Constraints", {})
            plain = []
            for n, rule in enumerate(rules):
                if n in kept or not (rule["name"] or all(e < 0 or e in staying for e, _ in rule["refs"])):
                    continue
                if rule["kind"] not in _DIMENSIONS:
                    plain.append(rule)
                    continue
                unit = _DIMENSIONS[rule["kind"]][1]
                text = f"{verb} {'' if rule['driving'] else 'reference '}{self.title(elements, rule, n)} {self.words.number(rule['value'], unit)}"
                if (n,) in paths:
                    text += f" = {shorten(sketch.expressions[paths[n,]])}"
                values = (None, rule["value"]) if side else (rule["value"], None)
                yield Finding(
                    Change("parameter", rule["name"] or f"Constraints[{n}]", *values, text, unit), "Constraints"
                )
            if plain:
                kinds = listed(list(dict.fromkeys(spaced(rule["kind"]) for rule in plain)))
                values = (None, plain) if side else (plain, None)
                yield Finding(
                    Change("parameter", "Constraints", *values, f"{verb} {counted(len(plain), 'constraint')} ({kinds})")
                )

    def stir(self, rule: Value) -> None:
        self.stirred.update(element for element, _ in rule["refs"] if element >= 0)

    def title(self, elements: list[Value], rule: Value, index: int) -> str:
        if rule["name"]:
            return str(rule["name"])
        names = dict.fromkeys(
            "the origin" if [element, point] == [-1, 1] else name_of(elements, element)
            for element, point in rule["refs"]
            if element > -2000
        )
        word = _DIMENSIONS.get(rule["kind"], (spaced(rule["kind"]),))[0]
        where = " to ".join(names)
        return f"{word} {'from' if len(names) > 1 else 'of'} {where} (Constraint{index + 1})"


def _comparable(old: Value, new: Value, elements: dict[int, int]) -> tuple[float, float]:
    """From a to b by -5 is from b to a by 5: FreeCAD turns such dimensions round by itself."""
    first = [elements.get(old["refs"][0][0], old["refs"][0][0]), old["refs"][0][1]] if old["refs"] else None
    turned = (
        new["kind"] in ("DistanceX", "DistanceY", "Angle")
        and len(new["refs"]) > 1
        and first == new["refs"][1] != new["refs"][0]
    )
    return -old["value"] if turned else old["value"], new["value"]


def _clusters(rules: Iterable[Value]) -> dict[int, int]:
    """For each element, one that stands for all that constraints tie it to. The axes are fixed, and tie nothing."""
    tied: dict[int, set[int]] = defaultdict(set)
    for rule in rules:
        held = [max(element, _EXTERNAL) for element, _ in rule["refs"] if element >= 0 or -2000 < element <= _EXTERNAL]
        for element in held:
            tied[element].add(held[0])
            tied[held[0]].add(element)
    cluster: dict[int, int] = {}
    for start in tied:
        stack = [start]
        while stack:
            if (element := stack.pop()) not in cluster:
                cluster[element] = start
                stack.extend(tied[element])
    return cluster

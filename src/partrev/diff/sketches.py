"""Changes inside a sketch. A dimension is the change; the elements that it moves are only named with it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from partrev.base.words import counted, listed, shorten, spaced
from partrev.diff.constraints import DIMENSIONS, EXTERNAL, clusters, is_turned, pair_constraints, title_of
from partrev.diff.elements import NOISE, describe, how_changed, name_of, outline, pair_elements
from partrev.diff.formulas import DrivingFormulas
from partrev.diff.pairing import DiffFinding, Pairing
from partrev.diff.tolerance import same, same_in
from partrev.diff.words import tally
from partrev.model.differences import Change
from partrev.model.feature import Feature, Value

FEW = 3  # more elements than this are counted, not described
_SENSED = ("Tangent", "Perpendicular")  # their value, unless it is 0, tells a smooth joint from a cusp
_WAYS = {0: "projection", 1: "intersection", 2: "projection and intersection"}
_SWITCHES = {
    "driving": {False: "is now a reference", True: "now drives"},
    "active": {False: "switched off", True: "switched on"},
}


def sketch_findings(pairing: Pairing, old: Feature, new: Feature) -> Iterator[DiffFinding]:
    """Compare the constraints, the elements and the external geometry of a pair of sketches."""
    sketch = _Sketch(pairing, old, new)
    for i, j in sketch.constraints.items():
        yield from sketch.constraint_findings(i, j)
    yield from sketch.added_or_removed_elements()
    yield from sketch.element_findings()
    yield from sketch.external_findings()
    yield from sketch.added_or_removed_constraints()


class _Sketch:
    def __init__(self, pairing: Pairing, old: Feature, new: Feature) -> None:
        self.pairing, self.words, self.old, self.new = pairing, pairing.words, old, new
        self.before, self.after = old.value("Geometry", []), new.value("Geometry", [])
        self.old_constraints, self.new_constraints = old.value("Constraints", []), new.value("Constraints", [])
        self.paths = [pairing.paths(sketch, side).get("Constraints", {}) for side, sketch in enumerate((old, new))]
        self.elements = self.paired_elements()  # old position → new, as `places` and `constraints` are
        self.places = self.elements | self.paired_externals()
        self.constraints = pair_constraints(self.old_constraints, self.new_constraints, self.places)
        self.cluster = clusters(self.new_constraints)
        self.moved: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by cluster, while nothing explains them
        for i, j in sorted(self.elements.items()):
            if not same(outline(self.before[i]), outline(self.after[j]), NOISE):
                self.moved[self.cluster.get(j, j)].append((i, j))

    def paired_elements(self) -> dict[int, int]:
        old_form, new_form = (
            ([element["kind"] for element in elements], [(rule["kind"], rule["refs"]) for rule in rules])
            for elements, rules in ((self.before, self.old_constraints), (self.after, self.new_constraints))
        )
        if old_form == new_form and self.old_constraints:
            return {n: n for n in range(len(self.before))}
        return pair_elements(self.before, self.after)

    def external_sources(self) -> list[list[tuple[str, str]]]:
        old_links = map(self.pairing.carried, self.old.inputs.get("ExternalGeometry", ()))
        return [
            [(link.feature, element) for link in links for element in link.elements or ("",)]
            for links in (old_links, self.new.inputs.get("ExternalGeometry", ()))
        ]

    def paired_externals(self) -> dict[int, int]:
        before, after = self.external_sources()
        if len(before) in (len(after), len(self.new.value("ExternalGeo", ()))):  # a projection outlives its link
            return {}
        places = {source: EXTERNAL - n for n, source in enumerate(after)}
        return {EXTERNAL - n: places[source] for n, source in enumerate(before) if source in places}

    def moved_by(self, rule: Value) -> list[tuple[int, int]]:
        """Take the moves that a change to this constraint explains."""
        held = {self.cluster.get(element, element) for element, _ in rule["refs"] if element >= 0}
        return [pair for cluster in sorted(held) for pair in self.moved.pop(cluster, ())]

    def names(self, pairs: Iterable[tuple[int, int]]) -> list[str]:
        return [name_of(self.after, j) for _, j in pairs]

    def constraint_findings(self, i: int, j: int) -> Iterator[DiffFinding]:
        a, b = self.old_constraints[i], self.new_constraints[j]
        before, after = ({(): paths[n,]} if (n,) in paths else {} for paths, n in zip(self.paths, (i, j), strict=True))
        if a == b and not before and not after:
            return
        field, title = b["name"] or f"Constraints[{j}]", title_of(self.after, b, j)
        if a["name"] != b["name"]:
            was = title_of(self.after, {**b, "name": a["name"]}, j)
            text = f"{was} named {b['name']}" if b["name"] else f"{was} lost its name"
            yield DiffFinding(Change("label", field, a["name"], b["name"], text))
        for key in (*_SWITCHES, "text", "font", "metadata"):
            if (old := a.get(key)) != (new := b.get(key)):
                how = _SWITCHES[key][new] if key in _SWITCHES else f"{key} {self.words.change(old, new)}"
                yield DiffFinding(Change("parameter", f"{field}.{key}", old, new, f"{title} {how}"))
        if self.holds_otherwise(a, b):
            yield DiffFinding(Change("parameter", f"{field}.refs", a["refs"], b["refs"], f"{title} holds other points"))
        if b["kind"] in _SENSED and a["value"] and b["value"] and not same(a["value"] % 360, b["value"] % 360):
            yield DiffFinding(Change("parameter", field, a["value"], b["value"], f"{title} turned round", "deg"))
        if b["kind"] not in DIMENSIONS or not b["driving"]:
            return
        unit = DIMENSIONS[b["kind"]][1]
        old = -a["value"] if is_turned(a, b, self.elements) else a["value"]
        differs = not same_in(unit, old, b["value"])
        text = f"{title} {self.words.change(old, b['value'], unit)}" if differs else title
        formulas = DrivingFormulas(self.pairing, self.old, before, self.new, after)  # type: ignore[arg-type]
        if found := formulas.finding(Change("parameter", field, old, b["value"], text, unit), "Constraints", differs):
            if differs:
                found.change = replace(found.change, moves=tuple(self.names(self.moved_by(b))))
            yield found

    def holds_otherwise(self, old: Value, new: Value) -> bool:
        """Whether a constraint went to other elements, as one that kept its name may, or to another mirror line."""
        before = [(self.places.get(element, element if element < 0 else None), point) for element, point in old["refs"]]
        after = [tuple(ref) for ref in new["refs"]]
        return set(before[:2]) != set(after[:2]) or before[2:] != after[2:]

    def added_or_removed_elements(self) -> Iterator[DiffFinding]:
        gone = [n for n in range(len(self.before)) if n not in self.elements]
        came = sorted(set(range(len(self.after))) - set(self.elements.values()))
        for verb, elements, numbers in (("removed", self.before, gone), ("added", self.after, came)):
            if drawn := [n for n in numbers if not elements[n].get("internal")] or numbers:
                if len(drawn) <= FEW:
                    what = ", ".join(describe(self.words, elements, n) for n in drawn)
                else:
                    what = tally(name_of(elements, n).rpartition(" ")[0] for n in drawn)
                yield _one_sided(verb, "Geometry", [elements[n] for n in numbers], f"{verb} {what}")

    def element_findings(self) -> Iterator[DiffFinding]:
        groups: dict[tuple[str, bool], list[tuple[int, int]]] = defaultdict(list)
        for i, j in sorted(self.elements.items()):
            construction = self.after[j]["construction"]
            if self.before[i]["construction"] != construction and not self.after[j].get("internal"):
                groups["made construction" if construction else "made real geometry", False].append((i, j))
        kept = set(self.constraints.values())
        for n, rule in enumerate(self.new_constraints):
            if n not in kept and rule["driving"] and rule["active"] and (pairs := self.moved_by(rule)):
                groups["moved with the new constraints", False] += pairs
        for cluster, pairs in self.moved.items():
            drawn = [(i, j) for i, j in pairs if not self.after[j].get("internal")]
            for i, j in drawn or pairs:  # the helpers of a B-spline or an ellipse go with it
                how = how_changed(self.words, self.before[i], self.after[j])
                groups[how, cluster == self.cluster.get(EXTERNAL)].append((i, j))
        for (how, follows), pairs in groups.items():
            text = f"{listed(self.names(pairs), 4)} {how}"
            old, new = [self.before[i] for i, _ in pairs], [self.after[j] for _, j in pairs]
            if len(pairs) == 1:
                yield DiffFinding(
                    Change("parameter", f"Geometry[{pairs[0][1]}]", old[0], new[0], text), follows=follows
                )
            else:
                yield DiffFinding(Change("parameter", "Geometry", old, new, text), follows=follows)

    def external_findings(self) -> Iterator[DiffFinding]:
        """The switches of external geometry. Its outline only follows from its source."""
        before, after = (sketch.value("ExternalGeo", []) for sketch in (self.old, self.new))
        sources = {element["source"]: element for element in before if element["source"]}
        for n, element in enumerate(after):
            was = before[n] if len(before) == len(after) else sources.get(element["source"])
            if was and (old := was["defining"]) != (new := element["defining"]):
                text = f"{name_of([], EXTERNAL - n)} made {'real geometry' if new else 'construction'}"
                yield DiffFinding(Change("parameter", f"ExternalGeo[{n}].defining", old, new, text))
        ways = [
            dict(zip(sources, sketch.value("ExternalTypes", ()), strict=False))
            for sources, sketch in zip(self.external_sources(), (self.old, self.new), strict=True)
        ]
        for n, (source, new) in enumerate(ways[1].items()):
            if (old := ways[0].get(source, new)) != new:
                text = f"external {source[1] or source[0]}: {_WAYS.get(old, old)} → {_WAYS.get(new, new)}"
                yield DiffFinding(Change("parameter", f"ExternalTypes[{n}]", old, new, text))

    def added_or_removed_constraints(self) -> Iterator[DiffFinding]:
        """Constraints that came or went, but for those that did so with their elements."""
        sides = (
            ("removed", self.old, self.before, self.old_constraints, set(self.constraints), set(self.elements)),
            (
                "added",
                self.new,
                self.after,
                self.new_constraints,
                set(self.constraints.values()),
                set(self.elements.values()),
            ),
        )
        for paths, (verb, sketch, elements, rules, kept, staying) in zip(self.paths, sides, strict=True):
            plain = []
            for n, rule in enumerate(rules):
                if n in kept or not (rule["name"] or all(e < 0 or e in staying for e, _ in rule["refs"])):
                    continue
                if rule["kind"] not in DIMENSIONS:
                    plain.append(rule)
                    continue
                unit, title = DIMENSIONS[rule["kind"]][1], title_of(elements, rule, n)
                text = (
                    f"{verb} {'' if rule['driving'] else 'reference '}{title} {self.words.number(rule['value'], unit)}"
                )
                text += f" = {shorten(sketch.expressions[paths[n,]])}" if (n,) in paths else ""
                yield _one_sided(verb, rule["name"] or f"Constraints[{n}]", rule["value"], text, unit)
            if plain:
                kinds = listed(list(dict.fromkeys(spaced(rule["kind"]) for rule in plain)))
                text = f"{verb} {counted(len(plain), 'constraint')} ({kinds})"
                yield _one_sided(verb, "Constraints", plain, text)


def _one_sided(verb: str, field: str, value: Value, text: str, unit: str = "") -> DiffFinding:
    old, new = (value, None) if verb == "removed" else (None, value)
    return DiffFinding(Change("parameter", field, old, new, text, unit))

"""Random expressions over the values of a document."""

import FreeCAD

_NUMBER = (
    "{n} + {n}", "{n} - {n}", "{n} * {n}", "{n} / {n}", "{n} % {n}", "-{n}", "({n})", "{n} ^ 2", "2 ^ -{k}",
    "{l} / ({l})", "({l}) / 1 mm", "({a}) / 1 rad", "({n} < {n} ? {n} : {n})", "({l} >= {l} ? {n} : {n})",
    "({n} == {n} ? {n} : {n})", "({n} != {n} ? {n} : {n})", "abs({n})", "sqrt(abs({n}))", "cbrt({n})", "exp(-abs({n}))",
    "log(1 + abs({n}))", "log10(1 + abs({n}))", "pow({n}; 2)", "mod({n}; {n})", "round({n})", "ceil({n})", "floor({n})",
    "trunc({n})", "sin({a})", "cos({a})", "tan({a})", "sin({n})", "tanh({n})", "cosh({k})", "sinh({k})",
    "min({n}; {n})", "max({n}; {n}; {n})", "sum({n}; {n})", "average({n}; {n}; {n})", "stddev({n}; {n}; {n})",
    "hypot({n}; {n})", "count({n}; {n})", "vector({n}; {n}; {n}).Length",
    "vdot(vector({n}; 1; {n}); vector(2; {n}; 3))", "pi", "e",
)  # fmt: skip
_LENGTH = (
    "{l} + {l}", "{l} - {l}", "{l} * {n}", "({l}) / ({n})", "sqrt(abs(({l}) * ({l})))", "hypot({l}; {l})",
    "cath(abs({l}) + 50 mm; 9 mm)", "min({l}; {l})", "max({l}; {l})", "abs({l})", "mod({l}; {l})", "round({l})",
    "({n} > {n} ? {l} : {l})", "{k} in", "{k} cm", "{k} thou", "{k}' {k}\"", "{k} mm ^ 2 / {k} mm",
)  # fmt: skip
_ANGLE = ("{a} + {a}", "{a} * {n}", "atan({n})", "atan2({l}; {l})", "asin(1 / (1 + abs({n})))", "{k} rad", "{k} gon")
_RULES = {"n": _NUMBER, "l": _LENGTH, "a": _ANGLE}
_UNITS = {"n": "", "l": " mm", "a": " deg"}
_AGGREGATES = ("sum", "average", "min", "max", "count", "stddev")


class Formulas:
    """Expressions that `owner` can hold without depending on itself."""

    def __init__(self, owner, rng, cell=None):
        self.owner, self.rng = owner, rng
        self.references = {"n": [], "l": [], "a": []}
        self.numbers = []  # every plain-number expression made so far, which is what shrinking tries
        users = {owner, *owner.InListRecursive}
        for thing in owner.Document.Objects:
            if thing not in users:
                self._offer(thing, rng.choice((f"{thing.Name}.", f"<<{thing.Label}>>.")))
        if cell:
            typed = [each for each in owner.getUsedCells() if owner.getContents(each)[:1].isdigit() and each != cell]
            self.references["n"] += typed
            if cell[0] > "B":
                self.references["n"] += [f"{word}({rng.choice(('A1:B3', 'A2:B4', 'B3:A1'))})" for word in _AGGREGATES]

    def _offer(self, thing, prefix):
        if thing.TypeId == "Sketcher::SketchObject":
            for index, constraint in enumerate(thing.Constraints):
                if constraint.Type in ("Distance", "DistanceX", "DistanceY", "Radius", "Diameter"):
                    self.references["l"].append(f"{prefix}Constraints[{index}]")
        for name in thing.PropertiesList:
            if name.isidentifier() and not name.startswith("_") and name not in ("Shape", "Proxy"):
                value = getattr(thing, name, None)
                if isinstance(value, FreeCAD.Units.Quantity) and value.Value:
                    if sort := {"Length": "l", "Angle": "a"}.get(value.Unit.Type):
                        self.references[sort].append(prefix + name)
                elif type(value) in (int, float) and value and thing.TypeId in ("Spreadsheet::Sheet", "App::VarSet"):
                    self.references["n"].append(prefix + name)

    def expression(self, sort, depth):
        rng = self.rng
        if rng.random() < 0.01:  # a mistake in units, which FreeCAD may reject or let pass
            sort = rng.choice("nla")
        if depth == 0:
            if self.references[sort] and rng.random() < 0.6:
                return rng.choice(self.references[sort])
            return self._constant() + _UNITS[sort]
        head, *rest = rng.choice(_RULES[sort]).split("{")
        for hole in rest:
            inner = self._constant() if hole[0] == "k" else self.expression(hole[0], rng.randrange(depth))
            head += inner + hole[2:]
        if sort == "n":
            self.numbers.append(head)
        return head

    def _constant(self):
        return str(self.rng.choice((self.rng.randint(1, 6), round(self.rng.uniform(0.1, 6), 2), 0.5, 2.5)))

    def near(self, value, unit):
        """A random expression scaled to give `value`, so that the part still builds. Simpler ones follow it."""
        self.expression("n", 3)
        texts = [self.numbers[-1], *sorted(self.numbers[:-1], key=len)] if self.numbers else ["1"]
        return [f"({text}) * {value / (self._evaluate(text) or 1):.6g} {unit}".strip() for text in texts]

    def _evaluate(self, text):
        try:
            return float(self.owner.evalExpression(text))
        except Exception:
            return None  # it is still worth trying: partrev must reject it too

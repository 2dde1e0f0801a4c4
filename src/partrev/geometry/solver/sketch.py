"""A sketch as slots and the equations between them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from partrev.base.errors import PartrevError
from partrev.geometry.solver.curves import (
    Circle,
    Ellipse,
    Formula,
    Hyperbola,
    Parabola,
    SketchCurve,
    SketchLine,
    SketchPoint,
    Slots,
)
from partrev.geometry.solver.dimensions import DIMENSIONS, Measure
from partrev.geometry.solver.dual import wrapped
from partrev.geometry.solver.relations import RELATIONS, Context, Ref
from partrev.geometry.solver.spline import Spline
from partrev.model.feature import Value

_CURVES: dict[str, type[SketchCurve]] = {
    "point": SketchPoint,
    "line": SketchLine,
    "circle": Circle,
    "arc": Circle,
    "ellipse": Ellipse,
    "ellipse arc": Ellipse,
    "hyperbola arc": Hyperbola,
    "parabola arc": Parabola,
    "bspline": Spline,
}
_AXES = [{"kind": "line", "start": [0, 0], "end": end} for end in ([1, 0], [0, 1])]
_UNUSED = -2000
_MALFORMED = (TypeError, LookupError, ValueError, ArithmeticError, AttributeError)
RULE = -1  # in place of a constraint's index, for what holds an element together


class Equation(NamedTuple):
    """A formula that is zero where it holds, with the index of its constraint."""

    miss: Formula
    constraint: int


class Sketch:
    """A sketch's numbers, curves and equations. Raises PartrevError for a constraint that does not fit."""

    def __init__(
        self, elements: Sequence[Value], constraints: Sequence[Value], external: Sequence[Value], loose: bool = False
    ) -> None:
        """If `loose`, symmetry is taken as FreeCAD takes it at first: see `relations.symmetric`."""
        self._loose = loose
        self.constraints = constraints
        self.slots = Slots()
        self.curves: dict[int, SketchCurve] = {}
        self.spans: dict[int, range] = {}  # the slots of each element
        self.owners: dict[int, int] = {}  # the reverse
        self.equations: list[Equation] = []
        self.references: list[Equation] = []  # the reference dimensions that take part in FreeCAD's solving
        self.measures: dict[int, Measure] = {}
        self.unread: list[int] = []  # constraints of kinds that we do not know
        self.blocks: dict[int, int] = {}  # blocked slot → the constraint

        for index, element in enumerate((*_AXES, *external), 1):
            self._add_curve(-index, element)
        self.fixed = len(self.slots)  # slots below this are the axes' and external elements'
        for index, element in enumerate(elements):
            self._add_curve(index, element)
            self.equations += (Equation(rule, RULE) for rule in self.curves[index].rules())
        active = {index: one for index, one in enumerate(constraints) if one.get("active", True)}
        self._knots = {
            self.curves[one["refs"][0][0]]: (spline, one["index"])
            for one in active.values()
            if one.get("alignment") == 10 and all(ref[0] in self.curves for ref in one["refs"])
            if isinstance(spline := self.curves[one["refs"][-1][0]], Spline)
        }
        for index, constraint in active.items():
            try:
                self._add_constraint(index, constraint)
            except _MALFORMED:
                if constraint.get("driving", True):
                    known = all(ref[0] in self.curves or ref[0] == _UNUSED for ref in constraint["refs"])
                    why = "does not fit the elements that it is on" if known else "is on an element that is not there"
                    raise PartrevError(f"{self.title(index)} {why}", "Open the sketch and delete it.") from None

    def _add_curve(self, index: int, element: Value) -> None:
        if element is None:
            return
        first = len(self.slots)
        try:
            self.curves[index] = _CURVES.get(element["kind"], SketchCurve)(element, self.slots)
        except _MALFORMED:
            raise PartrevError(f"element {index + 1} is no valid {element.get('kind')}", "Draw it again.") from None
        self.spans[index] = range(first, len(self.slots))
        self.owners |= dict.fromkeys(self.spans[index], index)

    def _add_constraint(self, index: int, constraint: Value) -> None:
        kind, context = constraint["kind"], Context(self.slots, constraint, self._knots, self._loose)
        refs = [None if element == _UNUSED else Ref(self.curves[element], at) for element, at in constraint["refs"]]
        formulas: list[Formula] = []
        if kind == "Block":
            self.blocks |= dict.fromkeys(self.spans[constraint["refs"][0][0]], index)
        elif kind in DIMENSIONS:
            measure = DIMENSIONS[kind](context, *refs)
            measure.formula(self.slots)
            self.measures[index] = measure
            formulas = [*measure.joins, _miss(measure, constraint)]
            if not constraint.get("driving", True) and not measure.is_unknown:
                self.references.append(Equation(formulas[-1], index))
        elif kind in RELATIONS:
            formulas = RELATIONS[kind](context, *refs)
        elif kind != "None":
            self.unread.append(index)
        if constraint.get("driving", True):
            for formula in formulas:
                formula(self.slots)  # a formula that does not fit its elements fails here, where we can name it
                self.equations.append(Equation(formula, index))

    def measured(self, index: int, x: list[float]) -> float:
        """Measure a dimension on some geometry, in mm or degrees."""
        value: float = self.measures[index].formula(x)
        if self.constraints[index]["kind"] != "Angle":
            return value
        return math.degrees(wrapped(value, math.radians(self.constraints[index]["value"]) - math.pi))

    def amount(self, index: int, value: float) -> str:
        """Spell a dimension's value with its unit."""
        unit = {"Angle": "°", "Weight": ""}.get(self.constraints[index]["kind"], " mm")
        return f"{value:.10g}{unit}"

    def title(self, index: int) -> str:
        """Name a constraint as `--set` does, with its kind and value."""
        constraint = self.constraints[index]
        kind = constraint["kind"]
        value = f" {self.amount(index, constraint['value'])}" if kind in DIMENSIONS else ""
        return f"{constraint.get('name') or f'Constraints[{index}]'} ({kind}{value})"


def _miss(measure: Measure, constraint: Value) -> Formula:
    formula, scale, value = measure.formula, measure.scale, constraint["value"]
    if constraint["kind"] == "Angle":
        return lambda x: wrapped(formula(x) - math.radians(value))
    return lambda x: (formula(x) - value) * scale

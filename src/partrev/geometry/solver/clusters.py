"""Splits a sketch into systems that can be solved apart, with equal unknowns merged."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from partrev.geometry.solver.curves import Same
from partrev.geometry.solver.dual import Dual, Number
from partrev.geometry.solver.linear import Row, independent
from partrev.geometry.solver.sketch import RULE, Equation, Sketch
from partrev.geometry.solver.spline import Spline


@dataclass(frozen=True)
class System:
    """Equations that must be solved together, and their unknowns."""

    equations: Sequence[Equation]
    unknowns: Sequence[Sequence[int]]  # the slots that share each
    slots: list[Number]  # scratch: all of the sketch's values
    references: Sequence[Equation] = ()  # each gives a reference dimension's value
    allowed: Sequence[float] = ()  # the miss that each equation is allowed for now, while a change is stepped

    def start(self) -> list[float]:
        """Give the unknowns' present values."""
        return [self.slots[shared[0]] for shared in self.unknowns]

    def _evaluate(self, values: Iterable[Number]) -> list[Number]:
        before = self.start()
        self.write(values)
        try:
            return [equation.miss(self.slots) for equation in self.equations]
        finally:
            self.write(before)

    def write(self, values: Iterable[Number], slots: list[Number] | None = None) -> None:
        """Put the unknowns' values into these slots, or else into the system's own."""
        slots = self.slots if slots is None else slots
        for shared, value in zip(self.unknowns, values, strict=True):
            for slot in shared:
                slots[slot] = value

    def misses(self, at: Sequence[float]) -> list[float]:
        """Give each equation's residual at these values."""
        try:
            misses = self._evaluate(at)
        except (ArithmeticError, ValueError):  # such as a line of no length
            return [math.inf] * len(self.equations)
        return [a - b for a, b in zip(misses, self.allowed, strict=True)] if self.allowed else misses

    def jacobian(self, at: Sequence[float]) -> list[Row]:
        """Give each equation's slopes at these values."""
        misses = self._evaluate(Dual(value, {column: 1.0}) for column, value in enumerate(at))
        return [
            {key: slope for key, slope in miss.slopes.items() if slope} if type(miss) is Dual else {} for miss in misses
        ]


class _Groups:
    """Union-find."""

    def __init__(self) -> None:
        self._parent: dict[int, int] = {}

    def find(self, item: int) -> int:
        root = item
        while root in self._parent:
            root = self._parent[root]
        while item != root:
            self._parent[item], item = root, self._parent[item]
        return root

    def join(self, kept: int, other: int) -> None:
        if (root := self.find(kept)) != (absorbed := self.find(other)):
            self._parent[absorbed] = root


class _Reader:
    """Stands in for the slots, to see which of them a formula reads."""

    def __init__(self, slots: list[float]) -> None:
        self.slots = slots
        self.read: set[int] = set()

    def __getitem__(self, slot: int) -> float:
        self.read.add(slot)
        return self.slots[slot]


def clusters(sketch: Sketch) -> Iterator[System]:
    """Split a sketch into systems that share no unknown."""

    def is_free(slot: int) -> bool:
        return slot >= sketch.fixed and slot not in sketch.blocks

    merged, linked = _Groups(), _Groups()
    reads: list[tuple[Equation, list[int]]] = []
    for equation in (*sketch.equations, *sketch.references):
        equation.miss(reader := _Reader(sketch.slots))
        reads.append((equation, sorted(slot for slot in reader.read if slot >= sketch.fixed)))
        for slot in reads[-1][1]:
            linked.join(reads[-1][1][0], slot)
        if isinstance(equation.miss, Same) and all(map(is_free, (equation.miss.a, equation.miss.b))):
            merged.join(equation.miss.a, equation.miss.b)
            reads.pop()
    for index, curve in sketch.curves.items():
        if isinstance(curve, Spline) and index >= 0:  # a point on it may slide to where other poles count
            for slot in sketch.spans[index]:
                linked.join(sketch.spans[index][0], slot)

    unknowns: dict[int, dict[int, list[int]]] = defaultdict(dict)
    slots = list(sketch.slots)
    for slot in range(sketch.fixed, len(slots)):
        root = merged.find(slot)
        shared = unknowns[linked.find(slot)].setdefault(root, [root])
        if slot != root:
            shared.append(slot)
        slots[slot] = slots[root]
    systems: dict[int, tuple[list[Equation], list[Equation]]] = defaultdict(lambda: ([], []))
    references = set(sketch.references)
    for equation, read in reads:
        equations, watched = systems[linked.find(read[0]) if read else -1]
        (watched if equation in references else equations).append(equation)
    for cluster in {**systems, **unknowns}:
        equations, watched = systems[cluster]
        yield System(equations, list(unknowns[cluster].values()), slots, watched)


def essential(system: System, sketch: Sketch) -> tuple[System, System, int]:
    """Give the system with blocked unknowns fixed, the same without redundant equations, and the freedom left.

    As in FreeCAD, of redundant equations the later go, and a block fixes only what the constraints leave free.
    """
    counts = Counter(equation.constraint for equation in system.equations)
    rows = system.jacobian(system.start())

    def rank(index: int) -> tuple[bool, int]:
        constraint = system.equations[index].constraint
        built_in = constraint == RULE or sketch.constraints[constraint]["kind"] == "InternalAlignment"
        return not built_in, -counts[constraint]

    order = sorted(range(len(rows)), key=rank)
    blocked = [column for column, shared in enumerate(system.unknowns) if any(slot in sketch.blocks for slot in shared)]
    verdicts = independent([rows[index] for index in order] + [{column: 1.0} for column in reversed(blocked)])
    needed = {index for index, verdict in zip(order, verdicts, strict=False) if verdict}
    frozen = {column for column, verdict in zip(reversed(blocked), verdicts[len(rows) :], strict=True) if verdict}
    whole = replace(system, unknowns=[shared for column, shared in enumerate(system.unknowns) if column not in frozen])
    if frozen:
        slopes = replace(whole, equations=whole.references).jacobian(whole.start())
        whole = replace(whole, references=[one for one, row in zip(whole.references, slopes, strict=True) if row])
    lean = replace(whole, equations=[equation for index, equation in enumerate(system.equations) if index in needed])
    return whole, lean, len(whole.unknowns) - len(needed)

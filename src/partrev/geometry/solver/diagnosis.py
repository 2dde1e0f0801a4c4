"""What is wrong with a sketch's constraints, as the sketch lies."""

from collections.abc import Sequence

from partrev.geometry.solver.clusters import System
from partrev.geometry.solver.linear import independent
from partrev.geometry.solver.sketch import RULE, Sketch
from partrev.model.feature import Value

_MET = 1e-5


def redundant(elements: Sequence[Value], constraints: Sequence[Value], external: Sequence[Value]) -> set[int]:
    """Find the constraints that fix something which those before them have fixed already, alike or not."""
    sketch = Sketch(elements, constraints, external)
    system = System(sketch.equations, [[slot] for slot in range(sketch.fixed, len(sketch.slots))], sketch.slots)
    verdicts = zip(sketch.equations, independent(system.jacobian(system.start())), strict=True)
    return {equation.constraint for equation, is_new in verdicts if not is_new} - {RULE}


def unmet(elements: Sequence[Value], constraints: Sequence[Value], external: Sequence[Value]) -> set[int]:
    """Find the constraints that the elements do not meet."""
    sketch = Sketch(elements, constraints, external)
    return {each.constraint for each in sketch.equations if abs(each.miss(sketch.slots)) > _MET} - {RULE}

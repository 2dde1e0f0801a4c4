import math
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from partrev.base.errors import PartrevError
from partrev.geometry.solver import solve
from partrev.geometry.solver.relations import RELATIONS
from partrev.geometry.solver.sketch import Sketch
from tests.oracle.sketches import ring

ORIGIN = [-1, 1]


def line(*numbers):
    return {"kind": "line", "construction": False, "start": list(numbers[:2]), "end": list(numbers[2:])}


def tie(kind, *refs, value=0.0, **more):
    return {"kind": kind, "refs": [ref if isinstance(ref, list) else [ref, 0] for ref in refs], "value": value, **more}


def closed(count):
    return [tie("Coincident", [k, 2], [(k + 1) % count, 1]) for k in range(count)]


RECTANGLE = [line(0, 0, 40, 0), line(40, 0, 40, 20), line(40, 20, 0, 20), line(0, 20, 0, 0)]
SQUARED = [*closed(4), tie("Horizontal", 0), tie("Vertical", 1), tie("Horizontal", 2), tie("Vertical", 3)]


def sized(width=40.0, height=20.0):
    sizes = [tie("Distance", 0, value=width, name="width"), tie("Distance", 1, value=height)]
    return [*SQUARED, *sizes, tie("Coincident", [0, 1], ORIGIN)]


def test_what_holds_comes_back_untouched():
    solution = solve(RECTANGLE, sized())
    assert solution.elements is RECTANGLE and not solution.moved and not solution.free


def test_an_ordinary_edit_imports_nothing_heavy():
    code = (
        f"import sys; from partrev.geometry.solver import solve; solve({RECTANGLE}, {sized(50.0)}); print(*sys.modules)"
    )
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "scipy", "OCP"} & set(modules)


@given(st.floats(0.01, 5000), st.floats(0.01, 5000))
def test_no_size_turns_a_rectangle_over(width, height):
    solution = solve(RECTANGLE, sized(width, height))
    assert solution.elements[1]["end"] == pytest.approx([width, height]) and not solution.free


@given(st.floats(10.5, 69))
def test_a_triangle_keeps_its_side(third):
    elements = [line(0, 0, 40, 0), line(40, 0, 40, 30), line(40, 30, 0, 0)]
    sides = [tie("Distance", k, value=length) for k, length in enumerate((40, 30, third))]
    apex = solve(elements, [*closed(3), *sides, tie("Horizontal", 0), tie("Coincident", [0, 1], ORIGIN)]).elements[1][
        "end"
    ]
    x = (third**2 + 40**2 - 30**2) / 80
    assert apex == pytest.approx([x, math.sqrt(third**2 - x**2)], abs=1e-7)


def test_a_hole_stays_on_its_side_of_an_edge_that_moves_past_it():
    hole = {"kind": "circle", "center": [38.0, 10.0], "radius": 1.0}
    placed = [tie("Distance", [4, 3], 1, value=2), tie("DistanceY", [4, 3], value=10), tie("Radius", 4, value=1)]
    assert solve([*RECTANGLE, hole], sized(width=12) + placed).elements[4]["center"] == pytest.approx([10, 10])


def test_says_where_what_moved_had_freedom():
    assert solve(RECTANGLE, sized(50)[:-1]).free
    assert not solve([*RECTANGLE, line(1, 1, 2, 3)], sized(50)).free


def test_redundant_inactive_and_reference_constraints():
    extra = [tie("Parallel", 0, 2), tie("Equal", 1, 3), tie("Distance", 2, value=7, active=False)]
    solution = solve(RECTANGLE, [*sized(21), *extra, tie("Distance", [0, 1], [1, 2], value=1, driving=False)])
    assert solution.constraints[-1]["value"] == pytest.approx(29)


def test_follows_external_geometry_and_leaves_blocked_geometry():
    elements = [line(0, 0, 5, 5), line(5, 5, 10, 0)]
    constraints = [tie("Block", 0), tie("Coincident", [0, 2], [1, 1]), tie("Coincident", [1, 2], [-4, 1])]
    solution = solve(elements, constraints, [None, {"kind": "point", "at": [12, 1]}])
    assert solution.elements[0] == elements[0] and solution.elements[1]["end"] == pytest.approx([12, 1])


def test_five_hundred_elements_in_one_cluster():
    radius = solve(*ring(500, 1.04)).elements[-1]["radius"]
    assert radius == pytest.approx(0.52 / math.sin(math.pi / 500))


def test_a_conflict_names_its_constraints_and_no_others():
    with pytest.raises(PartrevError) as caught:
        solve(RECTANGLE, [*sized(50), tie("DistanceX", 2, value=-40)])
    assert (
        "width (Distance 50 mm) cannot be met together with Constraints[11] (DistanceX -40 mm)" in caught.value.message
    )
    assert "Constraints[9]" not in caught.value.message and "saved with 40 mm" in caught.value.hint


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (sized(-5), r"width \(Distance -5 mm\) cannot be met"),
        (sized(0), r"width \(Distance 0 mm\) would shrink element 1 \(line\) to nothing"),
        ([*SQUARED, tie("Perpendicular", 1, 3)], r"Constraints\[8\] \(Perpendicular\) would shrink"),
        ([tie("Radius", 0, value=1)], r"Constraints\[0\] \(Radius 1 mm\) does not fit"),
        ([tie("Parallel", 0, -3)], "on an element that is not there"),
        ([*sized(50), tie("Group", 0)], r"cannot solve Constraints\[11\] \(Group\)"),
    ],
)
def test_what_cannot_be_solved_is_named(constraints, message):
    with pytest.raises(PartrevError, match=message) as caught:
        solve(RECTANGLE, constraints)
    assert caught.value.hint


POINTS = st.tuples(st.integers(-2, 4), st.integers(0, 3)).map(list)
KINDS = st.sampled_from(["Distance", "Angle", "Radius", "DistanceX", *sorted(RELATIONS.keys() - {"InternalAlignment"})])


@settings(max_examples=400)
@given(st.lists(st.tuples(KINDS, st.lists(POINTS, min_size=1, max_size=3), st.integers(-5, 60)), max_size=2))
def test_any_constraints_are_met_or_refused(rows):
    arc = {"kind": "arc", "center": [5.0, 5.0], "radius": 3.0, "angle": 0.0, "first": 0.0, "last": 2.0}
    constraints = [*SQUARED, *(tie(kind, *refs, value=value) for kind, refs, value in rows)]
    try:
        solved = solve([*RECTANGLE, arc], constraints).elements
    except PartrevError as error:
        assert error.hint
    else:
        sketch = Sketch(solved, constraints, [])
        assert all(abs(equation.miss(sketch.slots)) < 1e-5 for equation in sketch.equations)

import pytest

from partrev.geometry.solver import solve
from tests.oracle.freecad import ask
from tests.oracle.sketches import gap, lands, read_case


def test_every_kind_of_element_and_constraint(freecadcmd):
    cases = [read_case(case) for case in ask("every_constraint.py", freecadcmd)]
    assert cases[-1]["name"] == "blocked" and all(gap(case["before"], case["after"]) > 0.01 for case in cases)
    assert [case["name"] for case in cases if solve(case["after"], case["constraints"]).moved] == []
    for case in cases:
        # Sliding along a spline at a right angle, FreeCAD takes a slightly different path to another valid result.
        allowed = 0.01 if case["name"] == "across a spline" else 1e-7
        assert gap(solve(case["before"], case["constraints"]).elements, case["after"]) < allowed, case["name"]


@pytest.mark.parametrize("name", ["feeder/guide-left.FCStd", "thor/Art3Pulley.fcstd"])
def test_dimensions_of_real_sketches(corpus, freecadcmd, name):
    answers = ask(
        "set_dimensions.py", freecadcmd, files=[corpus / "parts" / name], each=20, factor=1.04, only_free=False
    )
    cases = [read_case(case) for case in answers if not case["freedom"]]
    assert len(cases) > 10
    assert [(case["sketch"], case["index"]) for case in cases if not lands(case)] == []

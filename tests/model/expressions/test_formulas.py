"""Formulas in a document that FreeCAD saved: partrev gives FreeCAD's value, or says that it cannot."""

from collections import Counter

from tests.oracle.formulas import formulas, verdicts

SAME_VALUE = [
    ("cell", "Sheet.cells[<<A1:B4>>][1]"),  # down each column
    ("cell", "Sheet.cells[<<B1:B4>>][2]"),  # an empty cell keeps its place
    ("cell", "sum(B4:A1) + count(A2:B1) + count(B1:A4)"),
    ("cell", "tuple(A1:A4; 3)"),
    ("cell", "count(1; <<a>>; None)"),
    ("cell", "not(0.1 + 0.2 - 0.3) + and(1; 1e-8) + or(1e-8; 0)"),
    ("cell", "0.1 + 0.2 - 0.3 ? 4 : 8"),
    ("cell", "floor(log10(1000))"),
    ("cell", "mod(1 ft; 1 in)"),
    ("cell", "Box._self.Placement.Rotation.Angle + Box._pla.Base.x"),
    ("cell", "Vars._self.Pick + Link.Word"),
    ("cell", "str(list(1; 2 mm; <<a>>))"),
    ("Integer", "-2.5"),
    ("Integer", "0.49999999999999994"),
    ("Bool", "0.3"),
    ("Bool", "abs(0.3)"),
    ("Enumeration", "1.9"),
]
BOTH_REFUSE = [
    ("cell", "2 ^ round(2)"),
    ("cell", "1 mm < sqrt(4)"),
    ("cell", "count(A1:C4)"),
    ("cell", "Vars.Steps[Vars.Even]"),
    ("cell", "2 mm * Vars.Way"),
    ("cell", "-Vars.Word"),
    ("Bool", "<<a>>"),
    ("Enumeration", "round(1)"),
    ("Float", "vector(1; 2; 3).Length"),
    ("Float", "2 * mm"),
    ("Float", "hypot(3)"),
    ("Vector", "(1; 2; 3)"),
]


def test_the_corners_of_the_language(freecadcmd):
    found = [(text, verdict) for verdict, _, text, *_ in verdicts(SAME_VALUE + BOTH_REFUSE, freecadcmd)]
    expected = ["equal"] * len(SAME_VALUE) + ["both fail"] * len(BOTH_REFUSE)
    assert found == [(text, verdict) for (text, _), verdict in zip(found, expected, strict=True)]


def test_random_formulas(freecadcmd):
    results = list(verdicts(formulas(seed=7, count=400), freecadcmd))
    assert [result for result in results if result[0] in ("differs", "only FreeCAD fails")] == []
    tally = Counter(verdict for verdict, *_ in results)
    assert tally["equal"] > 250
    assert tally["declined"] < 40

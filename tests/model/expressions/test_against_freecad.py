import pytest

from partrev.model.expressions import fill_cells
from partrev.model.expressions.grammar import NOT_UNITS
from partrev.model.feature import Feature, Parameter
from partrev.model.frame import Frame
from partrev.model.units import UNITS, quantity
from tests.model.expressions.making import model, sheet
from tests.oracle.expressions import agree, verdicts
from tests.oracle.freecad import ask

CELLS = {"A1": "1", "A2": "2.5", "A3": "4", "B1": "=3 mm", "B2": "=5 mm", "C1": "'M3", "C2": "'M4"}
FORMULAS = r"""
-2^2 ¦ 2^3^2 ¦ 2^-1 ¦ -2 mm^2 ¦ (2 mm)^2 ¦ 1/2 mm ¦ 1 mm/s ¦ 2*3 mm ¦ 1/4 in ¦ 5" / 16 ¦ 1' 2" ¦ -1' 2" ¦ 2 (mm)
1 /mm ¦ 1 kg/mm^3 ¦ 1 mm^-1 ¦ pi rad ¦ e ¦ 1e3 ¦ 1,5 ¦ 1 − 2 ¦ 2 - -3 ¦ 10 - 2 - 3 ¦ 24 / 4 / 2 ¦ 2 + 3 * 4 ^ 2
-7 % 3 ¦ 7 mm % 3 ¦ 1 mm > 0 ¦ 1 mm == 1 ¦ 1 < 2 < 3 ¦ 2 > 1 + 3 ¦ 0.1+0.2==0.3 ¦ 1 != 2 ¦ 0.3 ? 2 : 3
1 > 2 ? 1 : 0 ? 5 : 6 ¦ 1 ? 2 : 3 + 4 ¦ max(1,5;2) ¦ max(1, 5) ¦ min(1 mm;2 mm) ¦ mod(-7;3) ¦ mod(7 mm;3 mm)
round(2.5) ¦ round(-2.5 mm) ¦ trunc(-2.5) ¦ ceil(1.2) ¦ floor(-1.2) ¦ abs(-2 mm) ¦ sin(30) ¦ cos(1 rad) ¦ tan(45°)
asin(0.5) ¦ acos(0.5) ¦ atan(2) ¦ atan2(1 mm;-1 mm) ¦ sinh(1) ¦ cosh(1) ¦ tanh(1) ¦ exp(2) ¦ log(10) ¦ log10(20)
pow(2 mm;2) ¦ (4 mm^2)^0.5 ¦ sqrt(4 mm^2) ¦ cbrt(-8) ¦ hypot(3;4;12) ¦ cath(5 mm;3 mm) ¦ and(1;0) ¦ or(1;0) ¦ not(1)
parsequant(<<1 in>>) ¦ sum(A1:A9) ¦ sum(B1:B2; 1 mm) ¦ average(A1:A3) ¦ stddev(A1:A3) ¦ count(A1:B2) ¦ max(A1:A3)
$A$2 * 2 ¦ .A1 + A3 ¦ hiddenref(B1) ¦ str(3) ¦ str(6/2) ¦ str(3 mm) ¦ str(A3) ¦ str(floor(3.5)) ¦ <<%s>> % (3 mm)
<<%d-%.2f%%>> % tuple(3 mm; 2) ¦ <<a>> + C1 ¦ <<a>> * 2 ¦ C1 == <<M3>> ¦ list(1;2) ¦ Sheet.cells[<<C1:|>>]
Sheet.cells[<<A1:A3>>][1] ¦ Box.Length * Box.Width ¦ <<Box>>.Length ¦ Box.Length.Value ¦ Box.Label ¦ Box.Placement
Box.Placement.Base ¦ Box.Placement.Base.y ¦ Box.Placement.Base.Length ¦ Box.Placement.Rotation.Angle
Box.Placement.Rotation.Axis.z ¦ Box.Placement.Rotation.Yaw ¦ Box.Placement * Box.Placement ^ -2
Box.Placement.Matrix.A12 ¦ vector(1;2;3)*2 mm ¦ 2*vector(1;2;3) ¦ vector(1;2;3)/2 ¦ -vector(1;2;3)
vector(1;2;3)*vector(1;1;1) ¦ vector(1;2;3)-vector(1;1;1) ¦ rotation(10;20;30) ¦ rotation(vector(0;0;1);-30)
rotation(vector(1;0;0);vector(0;1;1)) ¦ create(<<rotation>>;vector(0;0;1);30 deg) ¦ rotation(90;0;0)^2
minvert(rotation(90;10;0)) ¦ rotationx(30) ¦ rotationy(1 rad)
placement(vector(1;2;3);rotation(90;0;0);vector(1;0;0)) ¦ placement(vector(1;2;3);vector(0;0;1);90)
Box.Placement*vector(1;0;0) ¦ Box.Placement*rotation(90;0;20) ¦ rotation(90;0;20)*Box.Placement ¦ translationm(1;2;3)
matrix(1;2;3;4;0;1;0;0;5;0;2;0;0;0;0;1) ¦ minvert(matrix(1;2;3;4;0;1;0;0;5;0;2;0;0;0;0;1))
placement(Box.Placement.Matrix) ¦ mscale(translationm(1;2;3);2;3;4) ¦ mtranslate(Box.Placement;1;2;3)
mrotatex(Box.Placement;40) ¦ mrotatez(rotationx(30);40) ¦ mrotate(translationm(1;2;3);vector(0;1;1);25)
translationm(1;2;3)*vector(1;1;1) ¦ vangle(vector(1;0;0);vector(1;1;0)) ¦ vcross(vector(1;0;0);vector(0;1;2))
vdot(vector(1;0;0);vector(1;1;0)) ¦ vnormalize(vector(2;1;0)) ¦ vlinedist(vector(1;2;0);vector(0;0;1);vector(2;0;0))
vlinesegdist(vector(3;2;0);vector(0;0;0);vector(2;0;0)) ¦ vlineproj(vector(1;2;0);vector(3;4;1);vector(2;0;0))
vplanedist(vector(1;2;-3);vector(0;0;1);vector(0;0;2)) ¦ vplaneproj(vector(1;2;3);vector(0;0;1);vector(0;0;2))
vscale(vector(1;2;3);2;3;4) ¦ vscaley(vector(1;2;3);2)
"""
ERRORS = ["1 mm + 1", "5 mm + 3 deg", "sin(1 mm)", "sqrt(4 mm)", "min(1 mm;2)", "1/0", "A9", "<<a>> + 1", "sum(A1:B2)"]
TYPED = [
    "1,5",
    "1.5 mm",
    "1/4in",
    "1 1/2in",
    "1/2",
    "2 mm/s",
    "mm",
    "-5 mm",
    "+5",
    " 5 ",
    "1e3",
    "'5",
    "1+2",
    "(3)",
    "45°",
]


def ours(content):
    sizes = {name: Parameter(10.0, "mm") for name in ("Length", "Width")}
    box = Feature("Box", "box", frame=Frame.about((0, 0, 1), 30, (1.0, 2.0, 3.0)), parameters=sizes)
    return fill_cells(model(box, sheet(**CELLS, Z1=content)))["Sheet"].parameters["Z1"]


def test_cells_have_freecads_values_and_units(freecadcmd):
    formulas = [text.strip() for text in FORMULAS.strip().replace("\n", "¦").split("¦")]
    contents = TYPED + [f"={text}" for text in (*formulas, *(f"2 {unit}" for unit in UNITS.keys() - NOT_UNITS))]
    answers = ask("evaluate.py", freecadcmd, cells=CELLS, contents=contents)
    wrong = [
        (content, cell, theirs)
        for content, theirs in zip(contents, answers, strict=True)
        if not agree((cell := ours(content)).value, theirs["value"])
        or list(quantity(1, cell.unit).dimension) != theirs["unit"]
    ]
    assert not wrong


def test_what_freecad_refuses_has_no_value(freecadcmd):
    contents = [f"={text}" for text in ERRORS]
    assert all(one["value"].startswith("ERR") for one in ask("evaluate.py", freecadcmd, cells=CELLS, contents=contents))
    assert [ours(content).value for content in contents] == [None] * len(contents)


@pytest.mark.parametrize("pattern", ["parts/*/Hex nut - ISO 4032.FCStd", "assemblies/turbine/Master_of_Puppets.FCStd"])
def test_real_files_before_and_after_an_edit(corpus, freecadcmd, pattern):
    answers = ask("expression_values.py", freecadcmd, files=list(corpus.glob(pattern)))
    results = [result for answer in answers for result in verdicts(answer)]
    assert len(answers) == 2 and len(results) > 100
    assert [details for _, verdict, details in results if verdict != "agrees"] == []

"""Writes random formulas, and judges our values of them against FreeCAD's."""

import random
import tempfile
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.model.expressions import recompute
from partrev.model.expressions.grammar import check_typed
from partrev.model.expressions.parser import parse
from partrev.model.units import quantity
from partrev.parts import formats
from tests.oracle.expressions import agree
from tests.oracle.freecad import ask

# Column B has a gap, C has text and a gap, and D has a truth value.
CELLS = {
    **{"A1": "1", "A2": "2.5", "A3": "4", "A4": "-7", "B1": "3", "B3": "0.5", "B4": "0"},
    **{"C1": "'M3", "C2": "'M4", "C4": "6", "D1": "=1 < 2", "D2": "=floor(2.5)"},
    **{"E1": "=3 mm", "E2": "=0.5 in", "E4": "=-2 mm", "F1": "=30 deg", "F2": "=6 mm^2"},
}
VARIABLES = {
    "Count": ("Integer", 3),
    "Ratio": ("Float", 0.3),
    "Even": ("Float", 2.0),
    "Flag": ("Bool", True),
    "Size": ("Length", 7.5),
    "Turn": ("Angle", 45),
    "Word": ("String", "M5"),
    "Pick": ("Enumeration", ["M3", "M4", "M5"]),
    "Way": ("Vector", [1, 2, 2]),
    "Point": ("VectorDistance", [4, 0, -3]),
    "Steps": ("FloatList", [0.5, 1.5, 4, 9]),
    "Teeth": ("IntegerList", [8, 12]),
}
# Each sort of value, and the ways to write one. A word in braces stands for any value of that sort.
# Those after the "|" hold no other value.
FORMS = {
    "plain": """{plain} + {plain} ¦ {plain} - {plain} ¦ {plain} * {plain} ¦ {plain} / {plain} ¦ {plain} % {plain}
        ({plain} + {plain}) ¦ ({plain} - {plain}) ¦ ({plain} * {plain}) ¦ ({plain} / {plain}) ¦ -{plain} ¦ +{plain}
        {plain} ^ {small} ¦ ({length}) / ({length}) ¦ ({truth}) ¦ ({truth} ? {plain} : {plain}) ¦ abs({plain})
        {truth} ? {plain} : {plain} ¦ round({plain}) ¦ trunc({plain}) ¦ ceil({plain}) ¦ floor({plain}) ¦ sqrt({plain})
        cbrt({plain}) ¦ exp({small}) ¦ log({plain}) ¦ log10({plain}) ¦ sin({angle}) ¦ cos({angle}) ¦ tan({angle})
        sin({plain}) ¦ sinh({small}) ¦ cosh({small}) ¦ tanh({plain}) ¦ mod({plain}; {plain}) ¦ pow({plain}; {small})
        hypot({plain}; {plain}) ¦ cath({plain}; {plain}; {small}) ¦ {aggregate}({plain}; {plain}) ¦ hiddenref({plain})
        {aggregate}({plain}; {any}; {plain}) ¦ {aggregate}({range}) ¦ {aggregate}({range}; {plain})
        Sheet.cells[<<{range}>>][{small}] ¦ Sheet.cells[<<A>> + str({small})] ¦ Vars.Steps[{small}]
        vdot({vector}; {vector}) ¦ {vector} * {vector} ¦ parsequant(str({plain})) ¦ Vars.Teeth[{small}]
        | 0 ¦ 1 ¦ 2 ¦ 3 ¦ 7 ¦ 10 ¦ 0.1 ¦ 0.2 ¦ 0.3 ¦ 0.5 ¦ 1.5 ¦ 2.5 ¦ 1e-8 ¦ 1e3 ¦ pi ¦ e ¦ Sheet.A2 ¦ Sheet.A4
        Sheet.D1 ¦ Sheet.D2 ¦ Vars.Count ¦ Vars.Ratio ¦ Vars.Even ¦ Vars.Pick ¦ Link.Count ¦ Vars.Way.y
        Vars.Way.Length ¦ Box.Length.Value ¦ Box.Placement.Rotation.Axis.z ¦ Box._self.Placement.Rotation.Angle
        Box._pla.Base.x ¦ Box._pla.Rotation.Angle ¦ Box._self.Placement.Base.y ¦ Box._matrix.A12
        Vars._self.Point.x""",
    "small": "({truth}) ¦ round({small}) ¦ {small} + {small} | 0 ¦ 1 ¦ 2 ¦ 3 ¦ -1 ¦ -2 ¦ 0.5 ¦ Sheet.A1 ¦ Vars.Even",
    "length": """{length} + {length} ¦ {length} - {length} ¦ ({length} + {length}) ¦ {length} * {plain} ¦ -{length}
        {plain} * {length} ¦ {length} / {plain} ¦ {length} % {length} ¦ {length} % {plain} ¦ ({plain}) * 1 mm
        ({truth} ? {length} : {length}) ¦ abs({length}) ¦ round({length}) ¦ ceil({length}) ¦ floor({length})
        trunc({length}) ¦ sqrt({length} * {length}) ¦ cbrt(({length}) ^ 3) ¦ pow({length}; 2) / {length}
        mod({length}; {length}) ¦ mod({length}; {any}) ¦ hypot({length}; {length}; {length}) ¦ cath({length}; {length})
        {aggregate}({length}; {length}) ¦ {aggregate}(E1:E4) ¦ parsequant(str({length})) ¦ {length} / mm * 1 cm
        vlinedist({vector}; {vector}; {vector}) ¦ vplanedist({vector}; {vector}; {vector})
        | 1 mm ¦ 2.5 mm ¦ 0.3 cm ¦ 1 in ¦ 0 mm ¦ 1' 2" ¦ 3 thou ¦ 0.01 m ¦ 6 mm^2 / 2 mm ¦ 2 mm / s * 3 s ¦ Sheet.E1
        8 (mm^2 / cm)
        Sheet.E2 ¦ Box.Length ¦ Vars.Size ¦ Link.Size ¦ Vars.Point.x ¦ Box.Placement.Base.z ¦ Box._self.Width
        parsequant(<<1/2 in>>) ¦ parsequant(<<1 ft 2 in>>) ¦ parsequant(<<2 * 3 mm>>) ¦ parsequant(<<1,5 mm>>)""",
    "angle": """{angle} + {angle} ¦ {angle} * {plain} ¦ -{angle} ¦ {angle} % {angle} ¦ asin({small}) ¦ acos({small})
        atan({plain}) ¦ atan2({length}; {length}) ¦ atan2({plain}; {plain}) ¦ vangle({vector}; {vector})
        | 30 deg ¦ 90 ° ¦ 1 rad ¦ pi rad ¦ 50 gon ¦ Sheet.F1 ¦ Vars.Turn ¦ Box.Placement.Rotation.Angle
        Box.Placement.Rotation.Yaw""",
    "truth": """{plain} {compared} {plain} ¦ {length} {compared} {length} ¦ {length} {compared} {plain} ¦ {plain}
        {any} {compared} {any} ¦ {text} {compared} {text} ¦ not({plain}) ¦ not({truth}) ¦ and({truth}; {plain})
        or({truth}; {truth}) ¦ and({any}; {any}) ¦ or({range}) ¦ {any}
        | True ¦ False ¦ Vars.Flag ¦ 0.1 + 0.2 - 0.3 ¦ Sheet.D1""",
    "text": """{text} + {text} ¦ str({any}) ¦ <<M%d>> % {plain} ¦ <<%s>> % {any} ¦ <<%.2f>> % {length}
        <<%s-%g>> % tuple({text}; {plain}) ¦ ({truth} ? {text} : {text}) ¦ {text} * {small} ¦ Vars.Word[{small}]
        | <<M4>> ¦ <<>> ¦ Sheet.C1 ¦ Vars.Word ¦ Box.Label ¦ Vars.Pick.String ¦ Vars._self.Pick ¦ Vars.Pick.Enum[2]""",
    "vector": """vector({plain}; {plain}; {plain}) ¦ vector({length}; {plain}; {length}) ¦ ({vector} + {vector})
        ({vector} - {vector}) ¦ {vector} * {plain} ¦ {length} * {vector} ¦ {vector} / {plain} ¦ -{vector}
        vcross({vector}; {vector}) ¦ vnormalize({vector}) ¦ vscale({vector}; {plain}; {length}; {small})
        vscalex({vector}; {any}) ¦ vlinesegdist({vector}; {vector}; {vector}) ¦ {vector} % {vector}
        vlineproj({vector}; {vector}; {vector}) ¦ vplaneproj({vector}; {vector}; {vector}) ¦ ({placement} * {vector})
        ({rotation} * {vector}) ¦ ({matrix} * {vector})
        | vector(0; 0; 1) ¦ vector(1; 0; 0) ¦ vector(3; -1; 2) ¦ Vars.Way ¦ Vars.Point ¦ Box.Placement.Base""",
    "rotation": """rotation({vector}; {angle}) ¦ rotation({vector}; {plain}) ¦ rotation({vector}; {vector})
        rotation({angle}; {plain}; {angle}) ¦ rotationx({angle}) ¦ rotationy({plain}) ¦ rotationz({any})
        {rotation} * {rotation} ¦ minvert({rotation}) ¦ {rotation} ^ {small} ¦ mrotatey({rotation}; {angle})
        create(<<rotation>>; {vector}; {plain})
        | Box.Placement.Rotation ¦ rotation(10; 20; 30)""",
    "placement": """placement({vector}; {rotation}) ¦ placement({vector}; {rotation}; {vector}) ¦ placement({matrix})
        placement({vector}; {vector}; {angle}) ¦ {placement} * {placement} ¦ {placement} * {rotation}
        minvert({placement}) ¦ {placement} ^ {small} ¦ mtranslate({placement}; {vector}) ¦ mscale({placement}; 2; 2; 2)
        mtranslate({rotation}; {plain}; {length}; 1) ¦ mrotate({placement}; {rotation}) ¦ mrotatez({placement}; {angle})
        | Box.Placement ¦ Box._pla ¦ create(<<placement>>)""",
    "matrix": """translationm({vector}) ¦ translationm({length}; {plain}; {any}) ¦ {matrix} * {matrix}
        minvert({matrix}) ¦ mscale({matrix}; {vector}) ¦ mrotatex({matrix}; {angle}) ¦ {matrix} * {placement}
        mtranslate({matrix}; {vector}) ¦ {matrix} ^ {small}
        | Box.Placement.Matrix ¦ Box._matrix ¦ matrix(2; 0; 0; 1; 0; 2; 0; 0; 0; 0; 2; 5)""",
    "list": """list({any}; {any}) ¦ tuple({plain}; {length}) ¦ list({range}) ¦ tuple({range}; {plain})
        Sheet.cells[<<{range}>>] ¦ Sheet.cells[<<{range}>>][{small}:] ¦ {list} + {list}
        | Sheet.cells[<<A1:|>>] ¦ Sheet.cells[<<A1:->>] ¦ Sheet.cells[<<B1:|>>] ¦ Vars.Steps ¦ Vars.Teeth""",
    "any": "{plain} ¦ {length} ¦ {angle} ¦ {text} ¦ {truth} ¦ {vector} ¦ {list} | 2 ¦ 2 mm ¦ <<a>> ¦ None ¦ Sheet.B2",
    "odd": """({vector}).x ¦ vnormalize({vector}).Length ¦ list({plain}; 2)[0] ¦ [{plain}; 2] ¦ ({plain}; 2)
        {plain} * mm ¦ {plain} / mm ¦ {length} / (mm) ¦ 2 (mm) ¦ hypot({plain}) ¦ abs({plain}; 2) ¦ vector({plain}; 2)
        max({plain};) ¦ list() ¦ 1 ft 2 in + {length} ¦ Sheet.h ¦ Sheet.e ¦ <<a>b>> ¦ <<ab>>[0] ¦ 2 ms * {plain}
        | 2 min""",
    "aggregate": "| sum ¦ average ¦ stddev ¦ count ¦ min ¦ max",
    "compared": "| == ¦ != ¦ < ¦ > ¦ <= ¦ >=",
    "range": "| A1:A4 ¦ A1:B4 ¦ B1:B4 ¦ A4:A1 ¦ B4:A1 ¦ B1:A4 ¦ A3:B1 ¦ A1:C4 ¦ C3:C4 ¦ D1:D2 ¦ G1:G3 ¦ B2:B2 ¦ A1:E1",
}
# What a formula drives, and the sorts of value that it is given.
TARGETS = {
    "cell": "plain plain plain length length angle truth text vector rotation placement matrix list",
    "Float": "plain length any odd",
    "Integer": "plain plain length any",
    "Bool": "truth plain any",
    "Distance": "length plain any",
    "Length": "length plain",
    "Angle": "angle plain",
    "String": "text any",
    "Enumeration": "small plain text",
    "Vector": "vector list",
    "Placement": "placement rotation matrix",
}


def formulas(seed, count):
    """Pairs of a target and a formula."""
    chance = random.Random(seed)

    def options(forms):
        return [form.strip() for form in forms.replace("\n", "¦").split("¦") if form.strip()]

    def write(sort, depth):
        nested, simple = map(options, FORMS[sort].split("|", 1))
        form = chance.choice(nested if nested and depth > 0 and chance.random() < 0.85 else simple)
        first, *rest = form.split("{")
        slots = (piece.split("}") for piece in rest)
        return first + "".join(write(inner, depth - 1) + after for inner, after in slots)

    kinds = chance.choices(list(TARGETS), [8 if kind == "cell" else 1 for kind in TARGETS], k=count)
    return [(kind, write(chance.choice(TARGETS[kind].split()), chance.randint(1, 3))) for kind in kinds]


def verdicts(cases, program=None):
    """For each formula: the verdict, the target, the formula as saved, our answer and FreeCAD's."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "formulas.FCStd"
        answers = ask("formulas.py", program, cells=CELLS, variables=VARIABLES, formulas=cases, file=file)
        result = recompute(formats.read(file.read_bytes(), file.name, lambda name: None).model)
    for at, ((kind, typed), theirs) in enumerate(zip(cases, answers, strict=True), 1):
        name, field = ("Tested", f"Z{at}") if kind == "cell" else (f"Holder{at}", "Result")
        refusal = _refusal(typed)
        if theirs.get("refused") or refusal:
            verdict = "declined" if not theirs.get("refused") else "both fail" if refusal else "only FreeCAD fails"
            yield verdict, kind, typed, refusal, theirs.get("value", "it cannot be typed")
            continue
        if field not in result.model[name].expressions:  # a constant
            continue
        ours = result.model[name].parameters[field]
        said = [each for each in (*result.problems.get(name, ()), *result.kept.get(name, ())) if each.field == field]
        if said:
            verdict = "both fail" if theirs["failed"] else "declined"
        elif theirs["failed"]:
            verdict = "only FreeCAD fails"
        else:
            is_list = isinstance(ours.value, list)
            same_unit = kind != "cell" or is_list or list(quantity(1, ours.unit).dimension) == theirs["unit"]
            verdict = "equal" if same_unit and agree(ours.value, theirs["value"]) else "differs"
        answer = said[0].message.rpartition(": ")[2] if said else f"{ours.value!r} {ours.unit}"
        yield verdict, kind, result.model[name].expressions[field], answer, theirs["value"]


def _refusal(typed):
    """Why partrev would not take this formula as a setting, if it would not."""
    try:
        parse(typed)
        check_typed(typed)
    except PartrevError as error:
        return error.message
    return ""

"""Every kind of value that a setting may give: it is taken, or refused with a remedy."""

from dataclasses import replace

import pytest

from partrev.base.errors import PartrevError
from partrev.model.expressions import recompute
from partrev.model.expressions.labels import unique_label
from partrev.model.feature import Feature, Link, Parameter
from partrev.model.frame import Frame
from tests.model.expressions.making import model, pad, sheet

VALUES = {
    "Step": Parameter([1.0, 0.0, 0.0], "mm"),
    "Spacings": Parameter([1.0, 2.0, 3.0]),
    "Points": Parameter([[0.0, 0.0, 0.0]]),
    "Edges": Parameter([[1, 2.0, 2.0]]),
    "Shown": Parameter([True, False]),
    "Names": Parameter(["a"]),
    "Offset": Parameter(Frame().to_value()),
    "Places": Parameter([Frame().to_value()]),
    "Notes": Parameter({"finish": "raw"}),
}
PART = model(Feature("A", "group", parameters=VALUES), pad())
MOVED = Frame((1.0, 2.0, 3.0)).to_value()


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("Step=(30,0,0)", [30, 0, 0]),
        ("Step=1,2,3", [1, 2, 3]),
        ("Step=[1 in, -2mm, 1/2 in]", [25.4, -2, 12.7]),
        ("Step=(2,5; 0; 1e-3)", [2.5, 0, 0.001]),
        ("Step=vector(1; 2; 3)", [1, 2, 3]),
        ("Step=vector(Pad.Length; 0; 0)", [10, 0, 0]),
        ("Step.y=4", [1, 4, 0]),
        ("Spacings=[10,12.5]", [10, 12.5]),
        ("Spacings=7", [7]),
        ("Spacings=[]", []),
        ("Points=[(1,2,3),(4,5,6)]", [[1, 2, 3], [4, 5, 6]]),
        ("Points[0]=(1,2,3)", [[1, 2, 3]]),
        ("Edges=[(4,1.5,2)]", [[4, 1.5, 2]]),
        ("Shown=[false, yes]", [False, True]),
        ("Shown[1]=true", [True, True]),
        ("Names=[left arm, 'lid']", ["left arm", "lid"]),
        ("Offset=placement(vector(1;2;3); rotation(vector(0;0;1); 0))", MOVED),
        ("Offset.Base=(1,2,3)", MOVED),
        ("Places=[placement(vector(1,2,3), rotation(0,0,0))]", [MOVED]),
    ],
)
def test_a_value_is_read_as_what_its_field_holds(setting, value):
    edited = recompute(PART, [f"A.{setting}"])
    assert not edited.problems
    assert edited.model["A"].value(next(key for key in VALUES if setting.startswith(key))) == value
    assert bool(edited.model["A"].expressions) == ("Pad." in setting)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("Step=(30,0)", "takes 3 numbers, not 2"),
        ("Step=(2,5,0,0)", "takes 3 numbers, not 4"),
        ("Step=5", "takes 3 numbers, not 1"),
        ("Step=(1 deg, 0, 0)", "where a length is needed"),
        ("Step=(<<a>>, 0, 0)", "not a number"),
        ("Step=(1, 2", "it ends|stands where"),
        ("Points=[1, 2, 3]", "no field that can take"),
        ("Points=[(1, 2)]", "no field that can take"),
        ("Points[4]=(1, 2, 3)", "no field that can take"),
        ("Shown=[maybe]", "neither true nor false"),
        ("Offset=(1, 2, 3)", "not a placement"),
        ("Offset.Rotation=5", "no field that can take"),
        ("Notes=5", "cannot set the whole"),
    ],
)
def test_a_value_of_another_kind_is_refused(setting, cause):
    with pytest.raises(PartrevError, match=cause) as caught:
        recompute(PART, [f"A.{setting}"])
    assert caught.value.hint


@pytest.mark.parametrize(
    ("wanted", "taken", "given"),  # as FreeCAD 1.1.3 gives them
    [("a", ["a", "a005"], "a006"), ("a7", ["a7", "a9"], "a001"), ("a0002", ["a0002"], "a0003"), ("12", ["12"], "001")],
)
def test_a_label_that_is_taken_gets_a_number(wanted, taken, given):
    assert unique_label(wanted, taken) == given


def test_a_new_label_goes_wherever_the_old_one_named_the_feature():
    cells = sheet(A1="=Plate.Length + <<Plate>>.Length + Pad.Length", A2="=<<Plate>> + Other#Plate.Length")
    user = replace(pad("User"), inputs={"Support": (Link("Body", ("$Plate.Face1", "$Plates.Face1")),)})
    edited = recompute(model(pad(label="Plate"), cells, user), ["Pad.Label=Bob's lid"]).model
    assert edited["Sheet"].expressions == {
        "A1": r"<<Bob\'s lid>>.Length + <<Bob\'s lid>>.Length + Pad.Length",
        "A2": "<<Plate>> + Other#Plate.Length",
    }
    assert edited["User"].inputs["Support"][0].elements == ("$Bob's lid.Face1", "$Plates.Face1")

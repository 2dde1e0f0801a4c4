from dataclasses import replace

import pytest

from partrev.base.errors import PartrevError
from partrev.formats.freecad.defaults import choices_of
from partrev.geometry.solver import measure
from partrev.model.expressions import fill_cells, recompute
from partrev.model.feature import Feature, Link, Parameter
from partrev.model.frame import Frame
from tests.model.expressions.making import model, pad, sheet, sketch

SIZES = sheet(label="Sizes v1.2", B1=("=40 mm", "width"), B2=("=width / 4", "height"), B3=("3", "count"))
PART = fill_cells(
    model(pad("Driven", Length="Sheet.height", Occurrences="Sheet.count"), pad(label="Base plate"), sketch(), SIZES)
)


def test_an_unedited_model_comes_back_equal():
    settled = recompute(PART).model
    assert recompute(settled) == (settled, {}, {}, ())


@pytest.mark.parametrize(("value", "hint"), [("Driven.Lenght", "Did you mean Length?"), ("zz", "Spreadsheet.alias")])
def test_an_unknown_name_in_a_setting_comes_with_a_remedy(value, hint):
    (problem,) = recompute(PART, [f"Pad.Length={value}"]).problems["Pad"]
    assert value in problem.message
    assert hint in problem.hint


@pytest.mark.parametrize(
    ("setting", "name", "key", "value"),
    [
        ("Pad.Length=12", "Pad", "Length", 12),
        ("Base plate.Length = 1/2 in", "Pad", "Length", 12.7),
        ("<<Base plate>>.Length=12,5 mm", "Pad", "Length", 12.5),
        ("Pad.Length=Sheet.width * 2", "Pad", "Length", 80),
        ("Pad.Reversed=True", "Pad", "Reversed", True),
        ("Pad.Type=uptolast", "Pad", "Type", "UpToLast"),
        ("Pad.Direction=(1, 0, 2)", "Pad", "Direction", [1, 0, 2]),
        ("Pad.Direction.y=3", "Pad", "Direction", [0, 3, 1]),
        ("Sheet.width=50", "Driven", "Length", 12.5),
        ("Sheet.B1=2 in", "Driven", "Length", 12.7),
        ("Sizes v1.2.width=50", "Driven", "Length", 12.5),
        ("width=50", "Driven", "Length", 12.5),
        ("Sheet.count=4.6", "Driven", "Occurrences", 5),
    ],
)
def test_a_setting_reaches_all_that_depends_on_it(setting, name, key, value):
    result = recompute(PART, [setting], choices=choices_of)
    assert result.model[name].value(key) == pytest.approx(value)
    assert not result.problems


@pytest.mark.parametrize("field", ["Constraints[1]", "Constraints.width", "width"])
def test_sets_a_dimension(field):
    assert recompute(PART, [f"Sketch.{field}=41.6"]).model["Sketch"].value("Constraints")[1]["value"] == 41.6


def test_sets_parts_of_placements():
    settings = ["Pad.Placement.Base.x=3", "Pad.Placement.Rotation.Axis.x=1", "Pad.Placement.Rotation.Axis.z=0"]
    result = recompute(PART, [*settings, "Pad.Placement.Rotation.Angle=90", "Sketch.AttachmentOffset.Base.z=1"]).model
    assert result["Pad"].frame.place((0, 1, 0)) == pytest.approx((3, 0, 1))
    assert result["Sketch"].value("AttachmentOffset")["position"] == [0, 0, 1]


@pytest.mark.parametrize("saved", [0, -30, 200])
def test_a_driven_angle_keeps_the_saved_axis(saved):
    axis = {"Placement.Rotation.Axis": Parameter([1.0, 0.0, 0.0], computed=True)}
    turned = Feature("Box", "box", frame=Frame.about((1, 0, 0), saved), parameters=axis)
    turned = replace(turned, expressions={"Placement.Rotation.Angle": "Sheet.A1"})
    result = recompute(model(turned, sheet(A1=str(saved))), ["Sheet.A1=90"]).model
    assert result["Box"].frame.turn((0, 1, 0)) == pytest.approx((0, 0, 1))


def test_a_setting_replaces_an_expression_and_says_so():
    result = recompute(PART, ["Driven.Length=7"])
    assert result.model["Driven"].value("Length") == 7
    assert result.notes == ("Driven.Length was driven by Sheet.height; the setting takes its place",)


def test_a_setting_beside_a_forks_formula_says_that_freecad_may_not_follow():
    forked = fill_cells(model(pad(Length="dbind(Sheet.height)"), SIZES))
    assert recompute(forked).notes == ()
    (note,) = recompute(forked, ["Sheet.width=48"]).notes
    assert note.startswith("Pad has a formula that only a fork reads")


def test_another_row_of_a_configuration_table():
    rows = {"A3": "'M3", "B3": "3", "A4": "'M8", "B4": "8"}
    table = sheet(B2=("=hiddenref(.B3)", "bore"), **rows)
    binding = "tuple(.cells; <<B>> + str(hiddenref(Part.Size) + 3); <<B>> + str(hiddenref(Part.Size) + 3))"
    table = replace(table, expressions={**table.expressions, "cells.Bind.B2.B2": binding})
    sizes = {"Size": Parameter("M3"), "Size.Enum": Parameter(["M3", "M8"], computed=True)}
    part = Feature("Part", "group", parameters=sizes, expressions={"Size.Enum": "Sheet.cells[<<A3:|>>]"})
    document = model(pad(Length="Sheet.bore"), table, part)
    assert recompute(document, ["Part.Size=M8"]).model["Pad"].value("Length") == 8
    with pytest.raises(PartrevError, match="mirrors another cell"):
        recompute(document, ["Sheet.bore=5"])


@pytest.mark.parametrize(
    ("setting", "cause", "remedy"),
    [
        ("Pad.Length", "not NAME.FIELD=VALUE", "Pad.Length=12"),
        ("Pda.Length=1", "no feature Pda", "Did you mean Pad?"),
        ("Pad.length=1", "Base plate has no field length", "Did you mean Length?"),
        ("Sheet.widht=1", "has no field widht", "Did you mean width?"),
        ("Pad.Length=3 deg", "3 deg is an angle, where a length is needed", "in mm"),
        ("Sheet.width=3 deg", "3 deg is an angle, where a length is needed", "in mm"),
        ("Pad.Length=1,250", "ambiguous", "1.250 or 1250"),
        ("Pad.Length=1 +", "it ends where a value should be", "operators"),
        ("Pad.Length.x=1", "no field that can take", "10.0"),
        ("Pad.Reversed=maybe", "neither true nor false", "Reversed=true"),
        ("Pad.Type=UpToFase", "not a choice of Type", "Did you mean UpToFace?"),
        ("Pad.Occurrences=2.5", "whole number", "2"),
        ("Pad.Placement.Base.w=1", "no field that can take", "position"),
        ("Sketch.Constraints[0]=1", "a Coincident constraint, which has no value", "width, Constraints[2]"),
        ("Sketch.Constraints[9]=1", "no dimension Constraints", "width, Constraints[2]"),
        ("Sketch.diagonal=1", "reference dimension", "width"),
        ("Sketch.Placement.Base.z=1", "attached", "AttachmentOffset.Base.z"),
    ],
)
def test_a_bad_setting_is_refused(setting, cause, remedy):
    with pytest.raises(PartrevError, match=cause) as caught:
        recompute(PART, [setting], choices=choices_of)
    assert caught.value.message.startswith(setting) and remedy in caught.value.hint


@pytest.mark.parametrize(
    ("formula", "message", "remedy"),
    [
        ("=5 mm + 3 deg", "mixed dimensions: 5 mm is a length and 3 deg is an angle", "one kind"),
        ("=widht * 2", "Sheet has no alias widht", "Did you mean width?"),
        ("=Pad.Length", "a cycle of expressions: Pad.Length → Sheet.depth → Pad.Length", "plain value"),
        ("=Nothing.x", "there is no feature Nothing", "Pad"),
    ],
)
def test_a_problem_is_reported_on_each_feature_that_it_reaches(formula, message, remedy):
    result = recompute(model(pad(Length="Sheet.depth"), sheet(A1=("1", "width"), A2=(formula, "depth"))))
    for name in ("Pad", "Sheet"):
        (problem,) = result.problems[name]
        assert message in problem.message and remedy in problem.hint
    assert result.model["Pad"].value("Length") == 10


def stale(document, *settings, **aids):
    result = recompute(document, settings, **aids)
    assert not result.problems
    return {name: [one.stale for one in kept] for name, kept in result.kept.items()}


def test_a_measured_value_is_stale_once_an_edit_reaches_its_shape():
    source = pad("Source", inputs={"Profile": (Link("Sketch"),)})
    follower = pad("Follower", Length="Pad.Length * 2")
    document = model(sketch(), source, pad(Length="Source.Shape.Volume / 100"), follower, pad("Apart"))
    document = recompute(document).model
    assert recompute(document).kept["Pad"][0].reads == {"Source"}
    assert stale(document) == stale(document, "Apart.Length=1") == {"Pad": [False], "Follower": [False]}
    assert stale(document, "Sketch.width=1") == {"Pad": [True], "Follower": [True]}


def test_a_value_from_a_missing_document_is_stale_once_its_other_inputs_change():
    document = fill_cells(model(pad(Length="Gone#Sheet.x + Sheet.B2"), SIZES))
    assert stale(document, "Sheet.count=1") == {"Pad": [False]}
    assert stale(document, "Sheet.width=1") == {"Pad": [True]}


def test_an_expression_in_another_language_is_stale_after_any_edit():
    document = model(pad(Length="[x for x in range(3)][1]"), pad("Apart"))
    assert (stale(document), stale(document, "Apart.Length=1")) == ({"Pad": [False]}, {"Pad": [True]})


def test_a_reference_dimension_is_measured_again_or_else_stale():
    driven = sketch(**{"Constraints.width": "Sheet.width"})
    document = recompute(fill_cells(model(pad(Length="Sketch.Constraints.diagonal"), driven, SIZES))).model
    assert stale(document, "Sheet.width=72") == {"Pad": [True]}
    result = recompute(document, ["Sheet.width=72"], measure=measure)
    assert (result.model["Pad"].value("Length"), result.kept) == (pytest.approx(78), {})


@pytest.mark.parametrize(
    ("formula", "setting"),
    [
        ("Apart.Shape.Volume + Source.Shape.Volume", "Source.Length=1"),
        ("Apart.Shape.Volume + Source._self.Length", "Source.Length=1"),
        ("Apart.Shape.Volume + Sheet.cells[<<B1:B3>>][2]", "Sheet.count=1"),
    ],
)
def test_all_that_a_formula_names_counts_though_it_stops_at_the_first_measure(formula, setting):
    document = fill_cells(model(pad(Length=formula), pad("Apart"), pad("Source"), SIZES))
    assert (stale(document), stale(document, setting)) == ({"Pad": [False]}, {"Pad": [True]})


def test_a_saved_value_that_rests_on_another_document_is_unchecked():
    others = {"Master": fill_cells(model(SIZES, pad("Block")))}
    formulas = {
        "Measured": "Master#Block.Shape.Volume",
        "Mixed": "Source.Shape.Volume * Local.A1",
        "Own": "Source.Shape.Volume",
    }
    features = [pad(name, Length=text) for name, text in formulas.items()]
    result = recompute(model(*features, pad("Source"), sheet("Local", A1="=Master#Sheet.count")), (), others.get)
    assert {name: kept.unchecked for name, (kept,) in result.kept.items()} == {
        "Measured": True,
        "Mixed": True,
        "Own": False,
    }

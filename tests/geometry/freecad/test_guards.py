"""Nothing is passed off as rebuilt: what is stored, stale, lost or different is named."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

import partrev
from partrev.formats.freecad.builders.registry import BUILDERS
from partrev.formats.freecad.builders.rules import FreeCADRules
from partrev.formats.freecad.format import FORMAT
from partrev.geometry.document import Document
from partrev.geometry.evaluator import Evaluator
from partrev.geometry.outcome import build_outputs
from partrev.model.feature import Feature, Link, Model, Parameter
from partrev.parts import formats
from tests.transcript import run

FIXTURES = Path(__file__).with_name("fixtures")


def built(document, until, change=lambda feature: feature, shapes=dict):
    """As if the file had been saved with each feature changed, and with those shapes."""
    path = FIXTURES / f"{document}.FCStd"
    reading = formats.read(path.read_bytes(), path.name)
    model = replace(reading.model, features=tuple(filter(None, map(change, reading.model.features))))
    return build_outputs(Evaluator(Document(FORMAT.rules, model, shapes(reading.shapes))), until)[0]


def setting(name, **values):
    parameters = {key: Parameter(value) for key, value in values.items()}
    return lambda each: replace(each, parameters={**each.parameters, **parameters}) if each.name == name else each


def failures(outcome):
    return {note.feature: note.text for note in outcome.notes if note.fails}


def test_a_solid_unlike_the_saved_one_names_the_first_feature_that_differs():
    outcome = built("extrusions", "Through", setting("ThroughPocket001", Length=5))
    assert list(failures(outcome)) == ["ThroughPocket001"]
    assert "not the shape saved in the file" in failures(outcome)["ThroughPocket001"]


def test_the_same_volume_in_another_place_differs_too():
    outcome = built("extrusions", "Short", setting("ShortPad", Reversed=True))
    assert "centre of mass" in failures(outcome)["ShortPad"]


def test_saved_solids_play_no_part_in_a_rebuild():
    outcome = built("extrusions", "Through", shapes=lambda saved: {})
    cone = math.pi * 6 / 3 * (6**2 + 6 * (floor := 6 - 6 * math.tan(math.radians(10))) + floor**2)
    assert outcome.solids[0].volume == pytest.approx(12_000 - math.pi * 9 * 10 - cone)
    assert [note.code for note in outcome.notes] == ["unchecked"]
    assert not outcome.stored


def test_without_saved_shapes_a_solid_is_freecads_or_fails_by_name():
    answers = json.loads((FIXTURES / "answers.json").read_text())["dressups"]["saved"]
    outcome = built("dressups", None, shapes=lambda saved: {})
    for solid in outcome.solids:
        assert (solid.volume, *solid.centroid) == pytest.approx(answers[solid.name], rel=1e-5, abs=2e-4)
    assert "Round" in [solid.name for solid in outcome.solids]
    assert {note.feature for note in outcome.notes if note.code == "unchecked"} == answers.keys() - set(outcome.unbuilt)


def test_an_edge_is_not_taken_by_its_number_where_freecad_numbers_otherwise():
    outcome = built("dressups", "Round", setting("RoundPad", SideType="Two sides"), shapes=lambda saved: {})
    assert "no saved shape of RoundPad" in failures(outcome)["RoundFillet"]


def test_an_edge_that_is_not_in_our_shape_is_not_taken_by_its_number():
    outcome = built("dressups", "Round", setting("RoundPad", Length=11))
    assert "is not in the rebuilt RoundPad" in failures(outcome)["RoundFillet"]


def test_an_edge_that_an_edit_removes_fails_its_fillet():
    build = partrev.build(FIXTURES / "patterns.FCStd", ["EasedPocket.Reversed=true"], until="Eased", cache=False)
    assert build.failed == ("EasedChamfer",)
    assert "is gone" in build.errors[0].text


@pytest.mark.parametrize("option", [{"StartOffset": 2}, {"Type": "UpToMoon"}, {"Operation": "Common"}, {"Fit": 0.2}])
def test_an_option_that_we_lack_takes_the_saved_shape_and_says_so(option):
    outcome = built("extrusions", "Taper", setting("TaperPad", **option))
    assert next(iter(option)) in outcome.stored["TaperPad"]


def test_an_edit_that_reaches_a_stored_feature_fails_it():
    answer = run("build", FIXTURES / "scripted.FCStd", "--set", "Gear.Width=5", "--no-cache", "--json", status=1).json
    assert (answer["failed"], answer["solids"]) == (["Gear"], [])
    assert "stale" in answer["errors"][0]["message"]


@pytest.mark.parametrize("edit", ["Gear.Label2=spur", "Gear.Label=Pinion", "Gear.Visibility=true"])
def test_a_change_of_looks_leaves_a_stored_shape_good(edit):
    build = partrev.build(FIXTURES / "scripted.FCStd", [edit], cache=False)
    assert (list(build.failed), list(build.stored)) == ([], ["Gear"])


def test_visibility_reaches_the_container_that_shows_it():
    gear = Feature("Gear", "other", type="Part::FeaturePython", parameters={"Visibility": Parameter(True)})
    holders = [
        Feature(name, "other", type=kind, inputs={"Group": (Link("Gear"),)})
        for name, kind in (("Part", "App::Part"), ("Body", "PartDesign::Body"))
    ]
    hidden = setting("Gear", Visibility=False)(gear)
    assert list(FreeCADRules(Model((hidden, *holders))).altered(gear, hidden)) == ["Part"]


def test_a_missing_file_is_named(tmp_path):
    (tmp_path / "alone.FCStd").write_bytes((FIXTURES / "neighbours.FCStd").read_bytes())
    build = partrev.build(tmp_path / "alone.FCStd", cache=False)
    assert "operations.FCStd" in build.stored["Binder"]
    assert all("operations.FCStd" in note.text for note in build.errors)
    assert build.failed


def test_before_bodies_a_feature_goes_on_from_the_face_that_its_sketch_lies_on():
    def bodiless(feature):
        inputs = {role: links for role, links in feature.inputs.items() if role != "BaseFeature"}
        return None if feature.type == "PartDesign::Body" else replace(feature, inputs=inputs)

    outcome = built("sketches", "TiedPocket", bodiless)
    assert outcome.solids[0].volume == pytest.approx(12_000 - math.pi * 4 * 6)
    assert not outcome.notes


def test_a_chamfer_from_before_1_0_is_as_its_author_saved_it():
    """The reader flips it as FreeCAD 1.1 does, which would put its two sizes the wrong way round."""
    path = FIXTURES / "dressups.FCStd"
    reading = formats.read(path.read_bytes(), path.name)
    features = tuple(map(setting("UnevenChamfer", FlipDirection=True), reading.model.features))
    model = replace(reading.model, features=features, properties={"program": "FreeCAD 0.21R33771"})
    outcome = build_outputs(Evaluator(Document(FORMAT.rules, model, reading.shapes)), "Uneven")[0]
    assert outcome.solids
    assert [note.code for note in outcome.notes] == ["flipped"]


def test_an_edit_is_built_from_the_cache_of_the_unedited_part():
    path = FIXTURES / "extrusions.FCStd"
    partrev.build(path, until="Through")
    build = partrev.build(path, ["ThroughPocket001.Length=5"], until="Through")
    assert set(build.redone) == {"ThroughPocket001", "Through"}


def test_the_manual_lists_every_kind_that_is_rebuilt():
    manual = (Path(__file__).parents[3] / "docs" / "freecad.md").read_text()
    words = {kind.rpartition(":")[2].rpartition(".")[2] for kind in BUILDERS}
    assert not {word for word in words if word.removeprefix("Additive").removeprefix("Subtractive") not in manual}

"""What follows from a changed property, against what FreeCAD holds after the same change."""

from dataclasses import replace
from functools import cache

import pytest

from partrev import PartrevError
from partrev.formats.freecad.builders.design.standards import SCREW_HEADS
from partrev.formats.freecad.defaults import choices_of, defaults_of
from partrev.formats.freecad.reactions import reactions_of
from partrev.model.expressions import recompute
from partrev.model.feature import Feature, Model, Parameter
from partrev.parts import formats
from tests.oracle.freecad import ask

FIRST_SIZES = ("M1x0.25", "M1x0.2", "#0", "#1", "#12", "1/16", "1/8", "3/16", "5v1")


def test_random_values_of_holes_and_patterns(freecadcmd, tmp_path):
    @cache
    def model(file):
        return formats.read((tmp_path / file).read_bytes(), file, lambda _: None).model

    refused = followed = 0
    for row in ask("reactions.py", freecadcmd, folder=tmp_path, seed=5, objects=24, rounds=14):
        name, value, held = row["property"], row["value"], row["held"]
        if name == "ThreadSize" and value in FIRST_SIZES:
            continue  # FreeCAD loses its own edit to one of these as it opens the file again, but not ours
        saved = model(row["file"])[row["object"]]
        if saved.value("HoleCutCustomValues") and saved.value("HoleCutType") in SCREW_HEADS:
            continue  # we keep the author's head, which FreeCAD drops
        alone, setting = replace(model(row["file"]), features=(saved,)), f"{saved.name}.{name}={value}"
        try:
            (edited,) = recompute(alone, [setting], choices=choices_of, reactions=reactions_of).model.features
        except PartrevError:
            assert held[name] != pytest.approx(value), setting
            refused += 1
            continue
        held.pop("ThreadFit", None)  # we keep the author's word, where FreeCAD falls back to the first
        assert {key: edited.value(key) for key in held} == pytest.approx(held), setting
        followed += any(saved.value(key) != pytest.approx(held[key]) for key in held if key != name)
    assert refused > 20
    assert followed > 60


@pytest.mark.parametrize(("program", "warned"), [("0.19R24291", True), ("1.0.2R39319", True), ("1.1.3R44000", False)])
def test_a_side_of_an_older_pad_is_set_with_a_warning(program, warned):
    sides = {**defaults_of("PartDesign::Pad"), "SideType": Parameter("Two sides")}
    pad = Feature("Pad", "extrude", "PartDesign::Pad", parameters=sides)
    model = Model((pad,), properties={"format": "freecad", "program": f"FreeCAD {program}"})
    notes = recompute(model, ["Pad.Length2=3"], reactions=reactions_of).notes
    assert any("the other way round" in note for note in notes) == warned

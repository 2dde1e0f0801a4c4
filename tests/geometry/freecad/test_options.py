"""Where FreeCAD 1.1.3 fails a Part object, or changes it on opening the file, so do we."""

import math
import re
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

import partrev
from partrev.formats.freecad.builders.primitives import outline, oval
from partrev.formats.freecad.builders.profiles import filled, warn_if_unsound, wired
from partrev.geometry.shape import compound
from partrev.model.frame import Frame
from partrev.parts import formats
from tests.geometry.freecad.test_guards import built, setting

FIXTURES = Path(__file__).with_name("fixtures")


def rewritten(folder, document, change):
    path = folder / f"{document}.FCStd"
    with zipfile.ZipFile(FIXTURES / path.name) as old, zipfile.ZipFile(path, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member).decode()) if member == "Document.xml" else old.read(member))
    return path


@pytest.mark.parametrize(
    ("document", "name", "values", "cause"),
    [
        ("attachments", "FlatFace", {"AttacherEngine": "Engine Line"}, "has no mode FlatFace"),
        ("attachments", "FlatFace", {"MapMode": "CenterOfMass"}, "has no mode CenterOfMass"),
        ("attachments", "NormalToEdge", {"MapMode": "Translate"}, "needs a vertex"),
        ("attachments", "ObjectXY", {"MapMode": "FlatFace"}, "cannot be attached"),
        ("attachments", "Translate", {"MapMode": "InertialCS"}, "cannot be attached"),
        ("operations", "Padded", {"Join": "Tangent"}, "tangent joins"),
        ("operations", "Padded", {"Value": 0}, "0 mm"),
        ("operations", "Offset2D", {"Mode": "RectoVerso"}, "no mode RectoVerso"),
        ("operations", "FromFace", {"TaperAngleRev": 100}, "100°"),
        ("operations", "Padded", {"Fill": True}, "no rim"),
        ("outlines", "Island", {"FaceMakerClass": "Part::FaceMakerCheese"}, "within a hole"),
    ],
)
def test_what_freecad_fails_fails(document, name, values, cause):
    outcome = built(document, name, setting(name, **values))
    assert cause in next(note.text for note in outcome.notes if note.feature == name and note.fails)
    assert not outcome.solids


def test_a_region_needs_a_sketch_that_makes_regions():
    outcome = built("sketches", "Region", setting("RegionSketch", MakeInternals=False))
    assert "makes none" in next(note.text for note in outcome.notes if note.fails)


def test_an_outline_drawn_twice_is_a_doubt():
    def twice(feature):
        return setting("BowSketch001", Geometry=feature.value("Geometry", []) * 2)(feature)

    assert "overlap" in [note.code for note in built("outlines", "BowPocket", twice).notes]


def test_a_hole_across_the_outer_outline_is_a_doubt():
    """FreeCAD passes that pad as valid, and may then lose the whole of it in the next boolean."""
    corners = [(0, 0, 0), (40, 0, 0), (40, 30, 0), (0, 30, 0)]
    for x, expected in ((1.08, ["overlap"]), (5, [])):
        hole = wired(oval("Hole", 1.448, 1.448, 0, 0)).placed(Frame((x, 22.63, 0)))
        drawn, job = compound([outline("Plate", corners), hole]), SimpleNamespace(notes=[])
        warn_if_unsound(job, drawn, filled("Pad", drawn))
        assert [note.code for note in job.notes] == expected


def test_a_taper_saved_by_1_0_widens_its_holes_too(tmp_path):
    def saved_by_1_0(text):
        text = re.sub(r'<Property name="InnerWireTaper".*?</Property>', "", text, flags=re.DOTALL)
        return re.sub(r'ProgramVersion="[^"]*"', 'ProgramVersion="1.0R39109 (Git)"', text)

    def hole(sense):
        radii = ((5, 3 + sense * 5 * math.tan(math.radians(8))), (3, 3 - sense * 3 * math.tan(math.radians(5))))
        return sum(math.pi * height / 3 * (9 + 3 * radius + radius**2) for height, radius in radii)

    path = rewritten(tmp_path, "operations", saved_by_1_0)
    old, new = (partrev.build(each, until="Tapered").solids[0].volume for each in (path, FIXTURES / path.name))
    assert new - old == pytest.approx(hole(1) - hole(-1))
    assert formats.read(path.read_bytes(), path.name).model["MultiCommon"].value("Behavior") == "CommonOfFirstAndRest"


def test_the_angles_of_an_old_arc_count_from_0(tmp_path):
    def counted_from_0(text):
        return text.replace('name="Angle1"', 'name="Angle0"').replace('name="Angle2"', 'name="Angle1"')

    path = rewritten(tmp_path, "operations", counted_from_0)
    circle = formats.read(path.read_bytes(), path.name).model["Wire"]
    assert (circle.value("Angle1"), circle.value("Angle2")) == (0, 360)


def test_a_wires_start_moves_its_first_point():
    (solid,) = partrev.build(FIXTURES / "options.FCStd", ["Wire.Start=(12, 9, 0)"], until="Pieces").solids
    assert solid.volume == pytest.approx(8 * 9 / 2 * 4)


@pytest.mark.parametrize(
    ("setting", "factor"), [("ScaleVector=(2, 2, 2)", 8), ("ScaleVector=(1, 2, 3)", 6), ("Scale=3", 27)]
)
def test_either_scale_of_a_link_replaces_the_other(setting, factor):
    (solid,) = partrev.build(FIXTURES / "copies.FCStd", [f"KeptLink.{setting}"], until="KeptLink").solids
    assert solid.volume == pytest.approx(2 * 3 * 6 * factor)


def test_an_edit_that_breaks_a_datum_fails_though_no_solid_needs_it(tmp_path):
    def unneeded(text):
        return text.replace('<Link obj="Datum" sub=""/>', '<Link obj="Wedge" sub="Face1"/>')

    path = rewritten(tmp_path, "attachments", unneeded)
    build = partrev.build(path, ["Datum.MapMode=FlatFace"])
    assert [note.feature for note in build.errors if note.code != "differs"] == ["Datum"]
    assert not build.unbuilt


@pytest.mark.parametrize(("program", "codes"), [("0.21R33771", ["renumbered"]), ("1.1R1", [])])
def test_an_old_files_numbers_are_in_doubt_once_faces_come_or_go(tmp_path, program, codes):
    path = rewritten(tmp_path, "attachments", lambda text: re.sub(r'(ProgramVersion=")[^"]*', rf"\g<1>{program}", text))
    build = partrev.build(path, ["Drum.Angle=360"], until="TangentPlane")
    assert [note.code for note in build.warnings] == codes

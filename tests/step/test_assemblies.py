"""STEP files that hold several parts."""

import re

import pytest

import partrev
from partrev.api.comparing import compare_faces
from partrev.geometry.brep import read_step
from partrev.geometry.topology import SOLID, Elements, gather
from partrev.model.frame import Frame
from partrev.repo.part_arguments import open_part
from partrev.reports.scene.tags import tags_of
from partrev.reports.viewing.scenes import diff_scene
from tests.solids import bodies_of
from tests.step.making import box, cylinder, moved, plate, shuffled, write, write_assembly
from tests.transcript import run

PIN = cylinder(5, 20)
PLACES = [Frame((20, 15, 0)), Frame((70, 40, 6)), Frame((40, 40, 10))]


def machine(path, places=PLACES, arm=Frame((0, 100, 0)), base=None, pin=PIN, **options):  # noqa: B008
    uses = [("Gehäuse", base or plate(), Frame()), *(("Pin", pin, place) for place in places)]
    lever = [("Bar", box((50, 8, 4)), Frame()), ("Pin", pin, Frame((4, 4, 4)))]
    return write_assembly(path, [*uses, ("Arm", lever, arm)], **options)


@pytest.fixture
def edits(tmp_path):
    def compared(**edit):
        old, new = machine(tmp_path / "old.step"), machine(tmp_path / "new.step", **edit)
        return [f for f in partrev.compare(old, new).parts[0].features if f.changed and not f.derived]

    return compared


def test_the_model_has_each_part_once_with_names_and_colours(tmp_path):
    path = machine(tmp_path / "a.step", colours={"Pin": (1, 0, 0)})
    model = open_part(path).reading.model
    bodies = {f.label: f.value("colour") for f in model.features if f.kind == "body"}
    assert bodies == {"Bar": None, "Gehäuse": None, "Pin": "#ff0000"}
    assert sorted(f.label for f in model.features if f.kind == "instance") == ["Bar", "Gehäuse", *["Pin"] * 4]
    assert len(bodies_of(path)[0]) == 6
    assert open_part(path).reading.model == partrev.parts.formats.read(shuffled(path.read_bytes()), "a.step").model
    assert model == partrev.parts.formats.read(path.read_bytes().decode().encode("latin-1"), "a.step").model
    said = run("diff", path, machine(tmp_path / "b.step", colours={"Pin": (0, 0, 1)}), "--exit-code", status=1)
    assert said.lines[1:] == ["└─ C Pin: colour #ff0000 → #0000ff"]
    bare = run("diff", path, machine(tmp_path / "c.step"), "--exit-code")
    assert "note: only the old file has colours" in bare.out


def test_a_moved_instance_is_d(edits, tmp_path):
    [pin] = edits(places=[Frame((95, 15, 0)), *PLACES[1:]])
    assert (pin.kind, pin.class_, pin.text) == ("instance", "D", "Pin: moved 75 mm along X [at (95, 15, 0) mm]")
    faces = compare_faces(tmp_path / "old.step", tmp_path / "new.step").counts()
    assert (faces["moved"], faces["added"], faces["removed"], faces["resized"]) == (3, 0, 0, 0)


def test_a_subassembly_takes_its_parts_with_it(edits):
    [arm] = edits(arm=Frame.about((0, 0, 1), 30, (0, 100, 0)))
    assert (arm.kind, arm.class_, arm.text) == ("assembly", "D", "Arm: turned 30° about Z")


def test_instances_come_and_go(edits):
    assert [(f.label, f.side) for f in edits(places=PLACES[:2])] == [("Pin", "removed")]
    assert [(f.label, f.side) for f in edits(places=[*PLACES, Frame((0, 0, 10))])] == [("Pin", "added")]


def test_an_edited_part_is_told_once(edits):
    assert [(f.within, f.headline) for f in edits(base=plate(diameter=5.5))] == [(("Gehäuse",), "Hole Ø5 → Ø5.5 mm")]
    [faces] = edits(pin=cylinder(5, 22))
    assert "thickness 20 → 22 mm" in faces.text


def test_an_export_without_names_or_structure_is_no_change(tmp_path):
    old = machine(tmp_path / "old.step", arm=Frame.about((1, 1, 0), 25, (0, 100, 0)))
    shape = read_step(old.read_bytes())
    assert not partrev.compare(old, write(tmp_path / "plain.step", shape)).changed
    baked = gather(moved(solid, Frame()) for solid in Elements(shape, SOLID))
    flat = write(tmp_path / "flat.brep", baked)
    assert not partrev.compare(old, flat).changed
    assert not partrev.compare(flat, old).changed


def test_numbers_that_an_exporter_gives_to_copies_are_no_change(tmp_path):
    def pins(*names):
        uses = [(name, moved(PIN, Frame()), place) for name, place in zip(names, PLACES, strict=True)]
        return write_assembly(tmp_path / f"{names[-1]}.step", uses)

    assert not partrev.compare(pins("Pin", "Pin", "Pin"), pins("Pin", "Pin001", "Pin002")).changed
    assert partrev.compare(pins("Pin", "Pin", "Pin"), pins("Pin", "Pin", "Pin5")).changed


@pytest.mark.parametrize("record", [b"EXOTIC_SOLID('',#12)", b"MANIFOLD_SOLID_BREP('',#12)"])
def test_a_part_that_the_kernel_cannot_make_is_named(tmp_path, record):
    path = machine(tmp_path / "a.step")
    path.write_bytes(re.sub(rb"MANIFOLD_SOLID_BREP\([^)]*\)", record, path.read_bytes(), count=1))
    assert "could not read" in partrev.compare(path, path).parts[0].not_compared[0]
    assert "could not read" in partrev.recognize(path).notes[0]


@pytest.mark.parametrize("edit", ["moved", "arm", "longer", "flattened"])
def test_the_picture_marks_only_the_copies_that_changed(tmp_path, edit):
    old = machine(tmp_path / "old.step")
    edits = {"moved": {"places": [*PLACES[:2], Frame((45, 40, 10))]}, "arm": {"arm": Frame((0, 120, 0))}}
    new = machine(tmp_path / "new.step", **edits.get(edit, {"pin": cylinder(5, 22)}))
    if edit == "flattened":
        write(new, gather(moved(solid, Frame()) for solid in Elements(read_step(old.read_bytes()), SOLID)))
    (part,) = partrev.compare(old, new).parts
    scene = diff_scene(open_part(old), open_part(new), part)
    marked = [{tag.edit for tag in body if tag.letter != "A"} for body in tags_of(scene)[1]]
    told = sorted(part.features[at].label for each in marked for at in each)
    assert told == {"moved": ["Pin"], "arm": ["Arm"] * 2, "longer": ["Faces"] * 4, "flattened": []}[edit]
    assert len({id(each.body) for each in scene.sides[0].placed}) == (
        6 if edit == "flattened" else 4 - (edit == "longer")
    )

"""One part in two versions."""

import gzip
import math
import zipfile
from pathlib import Path

import pytest
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepPrimAPI import BRepPrimAPI_MakeSphere
from OCP.collections import Array2_gp_Pnt
from OCP.GeomAPI import GeomAPI_PointsToBSplineSurface
from OCP.gp import gp_Pnt

import partrev
from partrev.api.comparing import compare_faces
from partrev.geometry.topology import EDGE, FACE, Elements, gather
from partrev.model.frame import Frame
from tests.oracle.step_diffs import disagreements
from tests.repositories import plate as native_plate
from tests.solids import bodies_of
from tests.step.making import (
    as_splines,
    box,
    cut,
    cylinder,
    dome,
    fuse,
    mirrored,
    moved,
    plate,
    shuffled,
    split,
    wavy,
    write,
)
from tests.transcript import run


@pytest.fixture
def files(tmp_path):
    return lambda old, new: (write(tmp_path / "old.step", old), write(tmp_path / "new.step", new))


def edits(old, new):
    return [f for f in partrev.compare(old, new).parts[0].features if f.changed and not f.derived]


def sizes(feature):
    return {change.field: (change.old, change.new) for change in feature.changes if change.aspect == "parameter"}


def test_a_hole_that_grew_and_moved(files):
    old, new = files(plate(), plate(diameter=5.2, x=21))
    [hole] = edits(old, new)
    assert (hole.kind, hole.class_, sizes(hole)) == ("hole", "D", {"diameter": (5, 5.2)})
    assert "D Hole Ø5 → Ø5.2 mm, moved 1 mm along X [Hole1 at (21, 15, 10) mm]" in run("diff", old, new).out


@pytest.mark.parametrize(
    ("edit", "class_", "expected"),
    [
        ({"diameter": 5.002}, "C", {"diameter": (5, 5.002)}),
        ({"x": 20.001}, "D", {}),
        ({"x": 50}, "D", {}),
        ({"depth": 9}, "C", {"depth": (4, 9)}),
        ({"thickness": 10.0254}, "C", {"thickness": (10, 10.0254)}),
        ({"thickness": 40}, "C", {"thickness": (10, 40)}),
    ],
)
def test_one_edit_is_one_feature(files, edit, class_, expected):
    [feature] = edits(*files(plate(), plate(**edit)))
    assert feature.class_ == class_
    assert {key: value for key, value in sizes(feature).items() if key != "height"} == expected


def test_a_new_hole_renumbers_the_others_without_changing_them(files):
    old, new = files(plate(), cut(plate(), cylinder(3, 50, (5, 5, -1))))
    assert [(f.side, f.headline) for f in edits(old, new)] == [("added", "Through hole Ø3 mm (depth 10 mm) added")]
    assert [f.side for f in edits(new, old)] == ["removed"]


def test_a_row_of_holes_moves_as_one(files):
    rows = (cut(box((100, 30, 5)), *(cylinder(4, 9, (x + 10 * n, 12, -1)) for n in range(5))) for x in (10, 16))
    assert "5 × Hole Ø4 mm: moved 6 mm along X" in run("diff", *files(*rows)).out


def zipped(path, data):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("part.stp", data)


EXPORTS = {
    "inch.stp": lambda path, _: write(path, plate(), "INCH", "AP242DIS"),
    "metre.STEP": lambda path, _: write(path, plate(), "M", "AP203"),
    "split.step": lambda path, _: write(path, split(plate())),
    "splines.step": lambda path, _: write(path, as_splines(plate())),
    "other.brep": lambda path, _: write(path, plate()),
    "other.igs": lambda path, _: write(path, plate()),
    "shuffled.step": lambda path, data: path.write_bytes(shuffled(data)),
    "gzip.stpZ": lambda path, data: path.write_bytes(gzip.compress(data)),
    "zip.STPZ": zipped,
    "notepad.step": lambda path, data: path.write_text(data.decode(), "utf-16", newline="\r\n"),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_a_new_export_is_no_change(tmp_path, name):
    old, new = write(tmp_path / "old.step", plate()), tmp_path / name
    EXPORTS[name](new, old.read_bytes())
    assert new.read_bytes() != old.read_bytes()
    assert "no change to the shape" in run("diff", old, new, "--exit-code").out
    [solid] = run("build", new, "--json").json["solids"]
    assert solid["volume"] == pytest.approx(60000 - 840 - math.pi * (62.5 + 64), rel=1e-4)


def test_text_is_in_the_unit_of_the_file(tmp_path):
    old, new = (write(tmp_path / f"{size}.step", plate(diameter=size), "INCH") for size in (6.35, 12.7))
    assert "Hole Ø0.25 → Ø0.5 in" in run("diff", old, new).out
    assert sizes(edits(old, new)[0]) == {"diameter": (6.35, 12.7)}


@pytest.mark.parametrize("shape", [plate(), cylinder(10, 30), box((10, 20, 30))])
@pytest.mark.parametrize("frame", [Frame((0.01, 0, 0)), Frame.about((1, 2, 3), 37, (5, -6, 7))])
def test_a_part_that_only_moved(files, shape, frame):
    old, new = files(shape, moved(shape, frame))
    [body] = edits(old, new)
    assert (body.kind, body.class_) == ("body", "D")
    assert "the whole part only moved" in body.text
    assert compare_faces(old, new).counts()["moved"] == len(Elements(shape, FACE))


def test_a_part_that_moved_and_was_edited(files):
    frame = Frame.about((0, 1, 0), 90, (200, 0, 0))
    body, hole = edits(*files(plate(), moved(plate(diameter=6), frame)))
    assert Frame.from_value(body.changes[0].new).place((1, 2, 3)) == pytest.approx(frame.place((1, 2, 3)), abs=1e-5)
    assert (hole.class_, sizes(hole)) == ("C", {"diameter": (5, 6)})


def test_a_hole_that_crosses_a_plate_has_not_turned_it(files):
    old, new = (cut(box((100, 60, 10)), cylinder(5, 12, (x, 30, -1))) for x in (20, 80))
    assert [f.headline for f in edits(*files(old, new))] == ["Hole Ø5 mm: moved 60 mm along X"]


def test_equal_volumes_prove_nothing(files):
    assert [f.text for f in edits(*files(plate(), mirrored(plate())))] == ["Body: the whole part is mirrored"]
    old, new = files(*(cut(box((30, 30, 30)), box((4, 5, 6), (x, 10, 10))) for x in (10, 11)))
    assert "moved 1 mm along X" in run("diff", old, new, "--exit-code", status=1).out
    material = compare_faces(old, new, material=True).material
    assert (material.added, material.removed) == pytest.approx((30, 30))


def test_a_dome_is_not_the_ball_on_the_same_circle(files):
    ball = BRepPrimAPI_MakeSphere(10).Shape()
    assert edits(*files(cut(ball, box((30, 30, 30), (-15, -15, 6))), cut(ball, box((30, 30, 30), (-15, -15, -24)))))


def test_an_open_shell_is_compared_by_its_faces(files):
    def top(x):
        return next(
            f
            for f in Elements(cut(box((500, 400, 1)), cylinder(2, 3, (x, 9, -1))), FACE)
            if len(Elements(f, EDGE)) == 5
        )

    [faces] = edits(*files(top(20), top(20.01)))
    assert "free edge moved 0.01 mm along X" in faces.text
    tray, deeper = (gather(Elements(box((10, 20, height)), FACE)[:5]) for height in (5, 6))
    assert edits(*files(tray, deeper))
    assert not edits(*files(tray, tray))


def test_a_bump_within_a_free_form_face(files):
    def sheet(height):
        points = Array2_gp_Pnt(1, 7, 1, 7)
        for u in range(7):
            for v in range(7):
                points.SetValue(u + 1, v + 1, gp_Pnt(10 * u, 10 * v, math.sin(u) * v + height * (u == v == 3)))
        fit = GeomAPI_PointsToBSplineSurface()
        fit.Interpolate(points)
        return BRepBuilderAPI_MakeFace(fit.Surface(), 1e-7).Face()

    assert "free-form face" in edits(*files(sheet(0), sheet(0.0254)))[0].text


def test_faces_and_material_across_formats(tmp_path):
    native = tmp_path / "plate.part.toml"
    native.write_bytes(native_plate(radius=5))
    same = write(tmp_path / "same.step", cut(box((100, 60, 10)), cylinder(10, 10, (50, 30, 0))))
    assert not partrev.compare(native, same).changed
    assert compare_faces(native, same, material=True).material.added == 0
    shape = fuse(cut(box((100, 60, 10)), cylinder(12, 10, (50, 30, 0))), cylinder(4, 3, (10, 10, 10)))
    other = write(tmp_path / "other.step", shape)
    assert {f.headline for f in edits(native, other)} == {
        "Hole Ø10 → Ø12 mm",
        "Circular boss Ø4 mm (height 3 mm) added",
    }
    found = compare_faces(native, other, material=True)
    assert found.counts() == {"same": 4, "moved": 0, "resized": 3, "added": 2, "removed": 0}
    assert (found.material.added, found.material.removed) == pytest.approx((12 * math.pi, 110 * math.pi))
    [body], _ = bodies_of(other)
    [bore] = [at for at, face in found.by_face("new").items() if face.state == "resized" and not face.trimmed]
    assert body.face_names[bore[1]][0].startswith("Hole1/")


def test_booleans_that_run_out_of_time_are_named(files):
    found = compare_faces(*files(plate(), plate(x=21)), material=True, timeout=1e-6)
    assert (found.material, found.counts()["moved"]) == (None, 1)
    assert "the kernel was stopped" in found.not_compared[0]


def test_the_example_in_the_docs(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "step.md").read_text()
    command, *said = page.split("```")[1].strip().splitlines()
    write(tmp_path / "plate-a.step", plate())
    write(tmp_path / "plate-b.step", plate(diameter=5.2, x=21))
    assert run(*command.split()[2:], cwd=tmp_path).lines == said


@pytest.mark.parametrize(
    ("count", "before", "after"),
    [
        (24, {}, {"rises": {(12, 11): 0.02}}),
        (24, {"rises": {(12, 10): 0.3}}, {"rises": {(12, 11): 0.3}}),
        (5, {}, {"weights": {(2, 2): 1.5}}),
        (6, {}, {"rises": {(2, 2): 0.1, (2, 3): -0.1, (3, 2): -0.1, (3, 3): 0.1}}),
    ],
    ids=["a dent", "a bump moved", "a weight", "a saddle"],
)
def test_a_local_edit_of_a_free_form_face(files, count, before, after):
    [faces] = edits(*files(dome(count, **before), dome(count, **after)))
    assert "2 × free-form face reshaped" in faces.text


@pytest.mark.parametrize("turned", [False, True])
def test_an_extruded_or_revolved_spline(files, turned):
    [faces] = edits(*files(wavy(20, turned=turned), wavy(21, turned=turned)))
    assert "free-form face reshaped" in faces.text
    assert not edits(*files(wavy(20, turned=turned), split(wavy(20, turned=turned))))
    assert not edits(*files(wavy(20, turned=turned), as_splines(wavy(20, turned=turned))))


def test_a_free_form_face_that_was_not_edited(tmp_path):
    shape = cut(dome(12, {(4, 7): 1}), cylinder(5, 40, (20, 30, -20)))
    old = write(tmp_path / "old.step", shape)
    assert not edits(old, write(tmp_path / "inch.step", shape, "INCH"))
    [body] = edits(old, write(tmp_path / "moved.step", moved(shape, Frame.about((1, 2, 3), 40, (500, 6, 7)))))
    assert "the whole part only moved" in body.text


def test_a_part_that_was_mirrored_and_edited(files):
    body, hole = edits(*files(plate(), mirrored(plate(diameter=5.2))))
    assert "the whole part is mirrored" in body.text
    assert sizes(hole) == {"diameter": (5, 5.2)}


def test_a_face_that_is_cut_in_two_is_not_added(tmp_path):
    block = cut(box((60, 20, 10)), cylinder(3, 20, (5, 5, -1)))
    whole, slotted = (
        write(tmp_path / "a.step", block),
        write(tmp_path / "b.step", cut(block, box((4, 30, 5), (28, -5, 6)))),
    )
    for pair, word in (((whole, slotted), "added"), ((slotted, whole), "removed")):
        assert compare_faces(*pair).counts()[word] == 3  # the floor and the walls of the slot
        assert not disagreements(*pair)
        (edit,) = (each for each in partrev.compare(*pair).parts[0].features if each.changed and not each.derived)
        assert (edit.kind, edit.side) == ("slot", word)

"""What `diff --html` draws, for each format."""

import math
import re

import numpy as np
import pytest

from partrev.geometry.topology import shift_of
from partrev.model.frame import Frame
from partrev.repo.part_arguments import open_part
from partrev.reports.pages import TEMPLATES
from partrev.reports.scene.page import script
from partrev.reports.viewing.scenes import part_scene
from tests.conftest import ROOT
from tests.formats.freecad.documents import rewritten
from tests.oracle.freecad import ask
from tests.repositories import Folder, plate
from tests.step import making
from tests.transcript import refused, run
from tests.viewing.parts import NEW, OLD, PLATE, assembly, faces_of, feature, scenes_in, written


def page_of(*arguments, **options):
    return written(*arguments, **options).read_text(encoding="utf-8")


def changed(scene, side=1):
    return {(name, letter) for name, letter, _ in faces_of(scene, side) if letter != "A"}


def test_the_label_points_at_the_face_that_the_edit_moved(tmp_path):
    (scene,) = scenes_in(page_of(tmp_path, OLD.read_bytes(), NEW.read_bytes(), ending=".FCStd"))
    pinned = [(name, tag["pin"]) for name, _, tag in faces_of(scene, 1) if tag["pin"]]
    assert pinned == [("Pad", ["C", "Base plate: length 10 mm → 12 mm"])]
    assert [letter for name, letter, _ in faces_of(scene, 1) if name in ("Fillet", "Pocket")] == ["A"] * 4


def test_a_changed_sketch_is_drawn_with_its_dimension(tmp_path):
    (tmp_path / "wide.FCStd").write_bytes(OLD.read_bytes())
    run("set", "wide.FCStd", "Sketch001.Constraints.depth=12", cwd=tmp_path)
    page = page_of(tmp_path, OLD.read_bytes(), (tmp_path / "wide.FCStd").read_bytes(), ending=".FCStd")
    assert re.findall(r"<text[^>]*>(.*?)</text>", page) == ["8 mm → 12 mm"]
    old, new = (
        np.array(" ".join(re.findall(rf'<path class="{style}" d="M(.*?)"', page)).split(), float).reshape(-1, 2)
        for style in ("old", "new")
    )
    assert [np.ptp(points, axis=0)[1] / np.ptp(points, axis=0)[0] for points in (old, new)] == pytest.approx(
        [8 / 60, 12 / 60], abs=1e-3
    )
    assert ("Pad001", "C") in changed(scenes_in(page)[0])


def test_a_native_profile_is_drawn(tmp_path):
    old, new = (feature("lever", "extrude", profile=[[0, 0], [x, 0], [0, 20]], length=6) for x in (60, 70))
    page = page_of(tmp_path, old, new)
    assert [page.count(f'<path class="{style}"') for style in ("old", "new", "same")] == [2, 2, 1]


def test_a_step_file_that_landed_elsewhere_shows_only_its_real_change(tmp_path):
    for name, x, radius in (("a", 0, 5), ("b", 300, 6)):
        part = feature("plate", "box", at=[x, 0, 0], size=[100, 60, 10])
        part += feature("bore", "cylinder", op="cut", at=[x + 30, 20, 0], radius=radius, height=10)
        (tmp_path / f"{name}.part.toml").write_text(part)
        run("build", f"{name}.part.toml", "-o", f"{name}.step", cwd=tmp_path)
    page = page_of(tmp_path, *((tmp_path / f"{name}.step").read_bytes() for name in "ab"), ending=".step")
    assert [letter for _, letter, _ in faces_of(scenes_in(page)[0], 1)].count("A") == 6
    assert f"{math.pi * (36 - 25) * 10:.0f} mm³ removed" in page
    assert "Old is drawn where new lies" in page


def test_instances_share_a_mesh_and_show_their_own_changes(tmp_path):
    (tmp_path / "p.part.toml").write_bytes(plate())
    (tmp_path / "pair.asm.toml").write_text(assembly(("a", "p.part.toml", (0, 0, 0)), ("b", "p.part.toml", (0, 0, 50))))
    rows = [(f"i{n}", "pair.asm.toml", (0, 100 * n, 0)) for n in range(20)]
    moved = [("i0", "pair.asm.toml", (7, 0, 0)), *rows[1:], ("more", "p.part.toml", (500, 0, 0))]
    (scene,) = scenes_in(page_of(tmp_path, assembly(*rows), assembly(*moved), ending=".asm.toml"))
    assert len(scene["meshes"]) == 1
    assert [len(side["pieces"]) for side in scene["sides"]] == [40, 41]
    assert scene["sides"][1]["pieces"][1]["matrix"][3::4] == [7, 0, 50]
    assert changed(scene) == {("i0", "D"), ("more", "X")}


def test_an_assembly_shows_a_change_inside_its_part(tmp_path):
    folder = Folder(tmp_path)
    top = assembly(("one", "p.part.toml", (0, 0, 0)), ("gone", "nowhere.part.toml", (0, 0, 0)))
    folder.commit({"p.part.toml": plate(), "top.asm.toml": top.encode()})
    folder.write({"p.part.toml": plate(radius=8)})
    run("diff", "top.asm.toml@HEAD", "top.asm.toml", "--html", "out.html", cwd=tmp_path)
    (scene,) = scenes_in((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert [tag["pin"][1] for *_, tag in faces_of(scene, 1) if tag["pin"]] == ["one: changed in its own file"]
    assert scene["notes"] == ["nowhere.part.toml: Not drawn: no such file"]


def test_a_part_that_does_not_rebuild_is_drawn_as_saved(tmp_path):
    broken = rewritten(
        (rb'(<Object name="Fillet".*?name="Radius".*?value=")[\d.]+', rb"\g<1>500"),
        (rb"&lt;&lt;Sizes&gt;&gt;.corner", b"500"),
    )
    page = page_of(tmp_path, rewritten(), broken, ending=".FCStd")
    assert "Drawn as saved, not rebuilt" in page
    assert len(faces_of(scenes_in(page)[0], 1)) == 12


def test_a_native_part_is_drawn_up_to_its_failure_with_no_material(tmp_path):
    page = page_of(tmp_path, plate(), PLATE + feature("round", "fillet", edges="plate.top", radius=500))
    assert "Drawn only as far as plate" in page
    assert len(faces_of(scenes_in(page)[0], 1)) == 6
    assert "mm³" not in page


def test_every_file_of_a_revision_is_in_the_page_and_the_picture(tmp_path):
    folder = Folder(tmp_path)
    folder.commit({"gone.part.toml": plate(77, 2), "notes.doc": b"\0a", "cut.FCStd": OLD.read_bytes()})
    folder.write({"gone.part.toml": None, "notes.doc": b"\0b", "cut.FCStd": b"PK", "new.FCStd": NEW.read_bytes()})
    said = run("diff", "--html", "../a.html", "--svg", "../a.svg", "--json", cwd=tmp_path)
    for text in ((tmp_path.parent / name).read_text(encoding="utf-8") for name in ("a.html", "a.svg")):
        assert all(part["path"] in text for part in said.json["parts"])
        assert text.lower().count("not compared: its content") >= 2


def test_no_changes(tmp_path):
    Folder(tmp_path)
    run("diff", "--html", "a.html", "--png", "a.png", cwd=tmp_path)
    assert "No changes." in (page := (tmp_path / "a.html").read_text())
    assert "<script" not in page


@pytest.mark.parametrize("target", ["old.FCStd", "other.step", "missing/a.html", "."])
def test_a_bad_place_to_write_is_refused_and_loses_nothing(tmp_path, target):
    (tmp_path / "old.FCStd").write_bytes(OLD.read_bytes())
    assert target in refused("diff", "old.FCStd", NEW, "--html", target, cwd=tmp_path)
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("old.FCStd", OLD.read_bytes())]


def test_linked_solids_stand_where_freecad_has_them(corpus, freecadcmd):
    file = corpus / "assemblies" / "turbine" / "WindTurbine.FCStd"
    (theirs,) = map(np.array, ask("shown_solids.py", freecadcmd, file=file, name="WindTurbine"))
    matched = set()
    for piece in (piece for placed in part_scene(open_part(file)).sides[0].placed for piece in placed.pieces):
        corners = piece.points[piece.facets.triangles]
        volumes = np.linalg.det(corners) / 6
        centre = corners.sum(axis=1).T @ volumes / 4 / volumes.sum()
        misses = np.linalg.norm(theirs[:, 1:] - centre, axis=1) + 10 * abs(theirs[:, 0] / abs(volumes.sum()) - 1)
        assert misses.min() < 1
        matched.add(misses.argmin())
    assert len(matched) == len(theirs) > 100


def test_a_mesh_is_named_as_not_drawn(tmp_path):
    old, new = ((ROOT / "tests/fixtures/edits" / f"{name}.FCStd").read_bytes() for name in ("solids", "solids-mesh"))
    assert "Meshes and point clouds are not drawn: Scan" in page_of(tmp_path, old, new, ending=".FCStd")


@pytest.mark.parametrize(("ending", "text"), [(".vars.toml", "[variables]\na = %d"), (".csg", "square(size = %d);")])
def test_a_file_without_a_solid_says_so(tmp_path, ending, text):
    assert "It has no solid to draw" in page_of(tmp_path, text % 3, text % 4, ending=ending)


def test_a_step_assembly_labels_its_instances_and_names_the_revision_of_each_change(tmp_path):
    folder, file = Folder(tmp_path), tmp_path / "m.step"
    cap = ("cap", making.box((9, 9, 9)), shift_of((0, 0, 1), 40))
    for uses in ([("base", making.plate(5), Frame())], [("base", making.plate(7), Frame()), cap]):
        making.write_assembly(file, uses)
        folder.commit({})
        revision = folder.repository.release(file, author="Ada").events[-1].revision
    said = run("diff", "m.step@A", "m.step@B", "--html", "../out.html", cwd=tmp_path)
    assert any("Ø5 → Ø7" in line and revision[:12] in line for line in said.lines)
    (scene,) = scenes_in((tmp_path.parent / "out.html").read_text(encoding="utf-8"))
    labels = {tag["pin"][1].partition(" [")[0] for *_, tag in faces_of(scene, 1) if tag["pin"]}
    assert labels == {"Hole1: Ø5 → Ø7 mm", "cap: added (instance)"}


def test_the_bundle_of_three_js_has_all_that_the_viewer_uses():
    viewer = "".join(file.read_text(encoding="utf-8") for file in (TEMPLATES / "viewer").glob("*.js"))
    used = set(re.findall(r"\bTHREE\.(\w+)", viewer))
    assert "WebGLRenderer" in used
    assert used <= set(re.findall(r"[{,](\w+):\(\)=>", script())), "run tools/bundle_three.py"

"""Verdicts on joints and materials. The plate is 40 × 40 × 10 mm, and the shelf 3 mm above the lid."""

import shutil
from pathlib import Path

import pytest
from pytest import approx

import partrev
from partrev.parts.opening import open_file
from partrev.parts.placing import layout_of
from tests.impact.versions import commit_first, make
from tests.transcript import refused, run


@pytest.fixture(scope="module")
def made(freecadcmd, tmp_path_factory):
    return make(freecadcmd, "make_stack.py", tmp_path_factory.mktemp("stack"))


@pytest.fixture(autouse=True)
def take(made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return commit_first(made, "plate")


def members(*arguments, status=0):
    return {
        each["name"]: each["at"]
        for each in run("build", "stack.FCStd", "--json", *arguments, status=status).json["members"]
    }


def impact(*arguments):
    found = run("impact", "--json", *arguments).json
    return found, {part["path"]: part for part in (*found["changed"], *found["affected"])}


def test_a_build_gives_the_places_for_the_parts_as_they_now_are(take):
    assert members() == {"Plate": [0, 0, 0], "Lid": [0, 0, 10], "Shelf": [0, 0, 18]}
    assert members("--set", "plate.FCStd#Pad.Length=12")["Lid"] == approx([0, 0, 12])
    assert members("--set", "plate#Pad.Length=12", "--set", "Plate.Placement.Base.x=1")["Lid"] == approx([1, 0, 12])
    take("thicker")
    assert "Lid moved 4 mm along Z, to (0, 0, 14) mm" in run("build", "stack.FCStd").out


def test_a_setting_for_a_file_that_is_not_used_is_refused():
    shutil.copy("plate.FCStd", "other.FCStd")
    assert "does not use other.FCStd" in refused("build", "stack.FCStd", "--set", "other.FCStd#Pad.Length=3")
    assert "nowhere.FCStd: no such file" in refused("build", "stack.FCStd", "--set", "nowhere.FCStd#Pad.Length=3")
    assert "plate.FCStd: " in refused("build", "stack.FCStd", "--set", "plate.FCStd#Pod.Length=3")


def test_an_export_and_a_picture_have_the_solved_places(take):
    run("build", "stack.FCStd", "--set", "plate.FCStd#Pad.Length=12", "-o", "stack.step")
    (whole,) = partrev.build("stack.step").solids
    assert whole.volume == approx(1600 * 22)
    assert whole.centroid[2] == approx((12 * 6 + 5 * 14.5 + 5 * 20.5) / 22)
    take("thicker")
    heights = {each.holders[-1]: each.matrix[2, 3] for each in layout_of(open_file(Path("stack.FCStd"))).placed}
    assert heights == approx({"Plate": 0, "Lid": 14, "Shelf": 18})


def test_a_lid_that_rises_with_its_plate_hits_only_the_shelf(take):
    take("thicker")
    found, parts = impact()
    assert [(each["first"], each["second"], each["new"]) for each in found["clashes"]] == [
        ("Lid", "Shelf", approx(1600))
    ]
    assert [(each["member"], each["distance"]) for each in parts["stack.FCStd"]["moves"]] == [("Lid", approx(4))]
    assert not found["not_checked"]
    assert "Lid and Shelf now overlap" in run("check", status=1).out


def test_a_harmless_edit_passes_the_gate_and_leaves_the_assembly_to_be_saved_again():
    run("set", "plate.FCStd", "Pad.Length=11")
    run("commit", "-m", "Thicker")
    assert "stack.FCStd: its joints (Fixed) were solved before plate.FCStd changed" in run("status").out


def test_a_joint_that_loses_its_face_blocks_the_commit(take):
    take("skimmed")
    assert "Fixed: it holds nothing: on Plate, the face Pad/end is gone" in run("check", status=1).out


def test_a_new_feature_that_makes_freecad_flip_the_lid_blocks_the_commit(take):
    take("tapped")
    assert "Fixed: FreeCAD's own pick on Plate lies 20.6155 mm" in run("check", status=1).out
    built = run("build", "stack.FCStd")
    assert "turned 90°" in built.out and "Plate has features after the one that it picked" in built.err


def test_a_joint_beyond_its_limit_blocks_the_commit(take):
    take("guided", "stack")
    run("commit", "-m", "Guide the lid")
    run("set", "plate.FCStd", "Pad.Length=11")
    assert "Slider001: its length is -2 mm, beyond its limit of -2.5 mm" in run("check", status=1).out


def test_an_over_constrained_assembly_names_its_joints(take):
    take("guided", "stack")
    said = run("build", "stack.FCStd", "--set", "Shelf.Placement.Base.x=2", status=1).err
    assert "Fixed: it cannot hold together with Slider001: the assembly is over-constrained" in said


def test_a_joint_to_a_missing_file_says_so():
    Path("lid.FCStd").unlink()
    said = run("build", "stack.FCStd", status=1).err
    assert "Fixed: it is not solved: the file lid.FCStd that it links to is missing" in said


def test_status_names_an_assembly_that_was_saved_unsolved(take):
    assert "stale" not in run("status").out
    take("unsolved", "stack")
    assert "stack.FCStd: it was saved unsolved, at Fixed" in run("status").out
    assert members()["Lid"] == approx([0, 0, 10], abs=1e-6)


def test_a_merge_is_judged_by_its_solved_joints(made):
    sides = [shutil.copy(made / f"{name}.later", f"{name}.FCStd") for name in ("shifted", "spaced")]
    merged = partrev.merge_file("stack.FCStd", *sides)
    assert merged.verified
    Path("stack.FCStd").write_bytes(merged.data)
    assert members()["Lid"] == approx([3, 0, 11], abs=1e-6)


def test_a_new_material_scraps_the_stock_and_changes_the_mass(take):
    take("steel")
    parts = impact("--density", "1 g/cm^3")[1]
    assert parts["plate.FCStd"]["disposition"]["action"] == "scrap"
    assert parts["plate.FCStd"]["remade"] == ["the material changes from PLA-Generic to Steel-Generic"]
    assert parts["plate.FCStd"]["mass"] == approx([0.016 * 1.24, 0.016 * 7.9])
    assert parts["stack.FCStd"]["mass"] == approx([0.016 * each + 0.008 * 2.7 + 0.008 for each in (1.24, 7.9)])
    assert "19.84 g → 126.4 g" in run("diff", "--geometry").out


def test_a_mass_is_unknown_until_the_policy_or_the_stock_list_gives_the_density():
    run("set", "shelf.FCStd", "Pad.Length=10")
    assert impact()[1]["stack.FCStd"]["unweighed"] == ["shelf.FCStd"]
    assert "mass      unknown, no material or --density is given" in run("diff", "--geometry").out
    Path("stock.csv").write_text("Part,Density\nshelf,2 g/cm^3\nlid,9 g/cm^3\n")
    assert impact("--stock", "stock.csv")[1]["shelf.FCStd"]["mass"] == approx([0.016, 0.032])
    Path("partrev-policy.toml").write_text('[mass]\n"shelf.FCStd" = { density = "3 g/cm^3" }\n')
    parts = impact("--stock", "stock.csv")[1]
    assert parts["stack.FCStd"]["mass"] == approx([0.01984 + 0.0216 + shelf for shelf in (0.024, 0.048)])
    assert "24 g → 48 g" in run("diff", "--geometry", "shelf.FCStd").out


@pytest.mark.parametrize(("budget", "said"), [("1 kg", ""), ("100 g", "its mass is unknown, since no density")])
def test_a_budget_needs_a_density_only_where_that_could_decide(budget, said):
    Path("partrev-policy.toml").write_text(f'[mass]\n"shelf.FCStd" = "{budget}"\n')
    run("commit", "-m", "A budget")
    run("set", "shelf.FCStd", "Pad.Length=6")
    assert said in run("check", status=1 if said else 0).out


def test_another_thread_scraps_the_stock_whatever_its_shape(take):
    take("tapped")
    Path("stack.FCStd").unlink()
    run("commit", "-m", "Tap it")
    take("left-handed")
    plate = impact()[1]["plate.FCStd"]
    assert plate["same_shape"] and plate["disposition"]["action"] == "scrap"
    assert "left-hand" in plate["disposition"]["reason"]


def test_a_sidecar_names_the_material_of_a_part_that_has_none():
    Path("shelf.mfg.toml").write_text('material = "Brass"\ndensity = "8.5 g/cm^3"\n')
    run("commit", "-m", "Brass")
    Path("shelf.mfg.toml").write_text('material = "C45"\n')
    Path("stock.csv").write_text("Part,Stock\nshelf,30\n")
    assert "30 to scrap" in run("impact", "--stock", "stock.csv").out


@pytest.mark.parametrize(
    ("version", "lines"),
    [
        ("shifted", ["D Plate: moved 3 mm along X", "so Lid: moved 3 mm along X"]),
        ("spaced", ["C Fixed: offset 2 moved -1 mm along Z", "so Lid: moved 1 mm along Z"]),
        ("guided", ["X Slider001: added slider joint between Face5 of Shelf and Face6 of Lid"]),
    ],
)
def test_the_diff_gives_the_authors_edit_and_under_it_what_the_solver_did(take, version, lines):
    take(version, "stack")
    assert [line.lstrip("│└├─ ") for line in run("diff").lines[2:-1]] == lines


def test_a_link_is_named_with_its_file():
    assert "Lid: link to Body of lid.FCStd" in run("tree", "stack.FCStd").out

"""A .scad is the part that OpenSCAD renders, and no edit to its source passes as none."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import partrev
from tests.transcript import run

LID = """lid = false;
module cover() { cube([20, 20, 2]); if (lid) translate([0, 0, 2]) cylinder(d = 6, h = 3); }
cover();
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rendered_volume(openscad, path, *options):
    subprocess.run([openscad, *options, "-o", "oracle.stl", path], check=True, capture_output=True)
    corners = re.findall(r"vertex (\S+) (\S+) (\S+)", Path("oracle.stl").read_text())
    Path("oracle.stl").unlink()
    return np.linalg.det(np.array(corners, float).reshape(-1, 3, 3)).sum() / 6


def compared(old, new, ending=".scad"):
    Path("old" + ending).write_text(old)
    Path("new" + ending).write_bytes(new.encode())
    return partrev.compare("old" + ending, "new" + ending).parts[0]


def told(part):
    return [change.text for change in part.document]


def test_it_is_the_rendered_part_and_not_the_preview(openscad):
    Path("sizes.scad").write_text("height = $preview ? 1 : 5;")
    Path("bore.scad").write_text("d = $preview ? 2 : 6;\nmodule bore() if (!$preview) cylinder(d = d, h = 9);")
    Path("part.scad").write_text(
        "$fn = $preview ? 4 : 12;\ninclude <sizes.scad>\nuse <bore.scad>\n"
        "difference() { %cube(30); cylinder(d = 20, h = height); #bore(); *cube(9); }"
    )
    volume = partrev.build("part.scad").solids[0].volume
    assert volume == pytest.approx(rendered_volume(openscad, "part.scad"), rel=1e-4)


def test_an_edit_that_only_a_preset_reaches_is_told(openscad):
    part = compared(LID, LID.replace("d = 6", "d = 8"))
    presets = {"parameterSets": {"lidded": {"lid": "true"}}, "fileFormatVersion": "1"}
    Path("presets.json").write_text(json.dumps(presets))
    old, new = (rendered_volume(openscad, f"{n}.scad", "-p", "presets.json", "-P", "lidded") for n in ("old", "new"))
    assert new > old + 1
    assert part.changed
    (text,) = told(part)
    assert re.fullmatch(r"source of module cover: .*d = 6.* → .*d = 8.*", text)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("translate([1200, 0, 0]) cube(1)", "translate([1200.004, 0, 0]) cube(1)"),
        ("cube(is_undef(big) ? 1 : 5)", "cube(is_undef(big) ? 1 : 6)"),
        ("* cube(2)", "* cube(3)"),
    ],
)
def test_an_edit_that_the_tree_does_not_show_is_told(openscad, old, new):
    part = compared(f"sphere(1); {old};", f"sphere(1); {new};")
    assert part.changed
    assert told(part) == [f"source: {old} → {new}"]


def test_it_is_told_beside_a_variable_of_the_same_name(openscad):
    text = "size = 2;\ncube(size);\nif (size > 9) { size = 4; sphere(size); }"
    part = compared(text, text.replace("size = 2", "size = 3").replace("size = 4", "size = 5"))
    assert part["variables"].text == "variables: size 2 → 3"
    assert told(part) == ["source: size = 4 → size = 5"]


def test_known_noise_is_no_change(openscad):
    first, module, call = LID.splitlines()
    module = module.replace("20", "2e1").replace(" = ", "=").replace("cube", "/* plate */ #cube")
    assert not compared(LID, f"// A cover\r\n{first} // [true, false]\r\n\t{call}\r\n{module}").changed


def test_an_unreached_edit_to_a_library_or_a_data_file_shows_in_history(openscad):
    Path("cover.scad").write_text(LID.replace("lid = false;", "").replace("cover()", "cover(lid)", 1))
    Path("relief.txt").write_text("1 2\n3 4\n")
    Path("part.scad").write_text('use <cover.scad>\nlid = false;\ncover(lid);\nif (lid) surface("relief.txt");')
    run("init")
    run("commit", "-m", "First")
    Path("cover.scad").write_text(Path("cover.scad").read_text().replace("d = 6", "d = 8"))
    assert "source of cover.scad, module cover" in run("diff", "part.scad").out
    run("commit", "-m", "A wider knob")
    Path("relief.txt").write_text("1 2\n3 5\n")
    run("commit", "-m", "A higher relief")
    assert len(run("log", "part.scad", "--json").json["revisions"]) == 3
    said = run("diff", "HEAD~1", "HEAD", "part.scad").out
    assert "source of relief.txt: changed" in said
    assert "no change" not in said


def test_a_gate_does_not_vouch_for_a_protected_feature_under_an_unreached_edit(openscad):
    Path("part.scad").write_text(LID)
    Path("partrev-policy.toml").write_text('[protected]\n"part.scad" = ["cover"]\n')
    run("init")
    run("commit", "-m", "First")
    Path("part.scad").write_text(LID.replace("d = 6", "d = 8"))
    said = run("commit", "-m", "A wider knob", status=1)
    assert "the default values do not show" in said.out + said.err


def test_the_argument_of_a_library_module_is_told_and_indices_are_no_points(openscad):
    Path("wedge.scad").write_text(
        "module wedge(side) polyhedron([[0, 0, 0], [side, 0, 0], [0, 1, 0], [0, 0, 1]],\n"
        "  [for (f = [[0, 1, 2], [0, 3, 1], [1, 3, 2], [0, 2, 3]]) side > 0 ? f : [f[2], f[1], f[0]]]);"
    )
    part = compared("use <wedge.scad>\nwedge(side = 2);", "use <wedge.scad>\nwedge(side = -2);")
    assert told(part) == ["source: wedge(side = 2) → wedge(side = -2)"]
    assert "faces changed (4 of 4)" in part["wedge"].text


@pytest.mark.parametrize(
    "text", ["cube(size = {});", "multmatrix([[1, 0, 0, {}], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]) cube(1);"]
)
@pytest.mark.parametrize("old", ["1200", "1200.003"])
def test_a_csg_keeps_the_digits_that_were_typed(text, old):
    assert compared(text.format(old), text.format("1200.004"), ".csg").changed


def merged_presets(*sides):
    for name, sets in zip(("base", "ours", "theirs"), sides, strict=True):
        Path(f"{name}.json").write_text(json.dumps({"parameterSets": sets, "fileFormatVersion": "1"}, indent=4))
    return partrev.merge_file("base.json", "ours.json", "theirs.json")


def test_presets_merge_by_parameter_and_openscad_reads_the_result(openscad):
    base = {"small": {"width": "3", "height": "1"}}
    ours = {"small": {"width": "4", "height": "1"}, "wide": {"width": "9"}}
    theirs = {"small": {"width": "3", "height": "2"}, "tall": {"height": "9"}}
    Path("merged.json").write_bytes(merged_presets(base, ours, theirs).data)
    assert set(json.loads(Path("merged.json").read_text())["parameterSets"]) == {"small", "wide", "tall"}
    Path("part.scad").write_text("width = 1;\nheight = 1;\ncube([width, 1, height]);")
    assert rendered_volume(openscad, "part.scad", "-p", "merged.json", "-P", "small") == pytest.approx(8)


@pytest.mark.parametrize("theirs", [{"small": {"width": "5"}}, {}, ""])
def test_a_preset_that_both_sides_changed_conflicts(theirs):
    (conflict,) = merged_presets({"small": {"width": "3"}}, {"small": {"width": "4"}}, theirs).conflicts
    assert "small" in conflict.text


def test_an_edit_deep_in_an_installed_library_is_told(openscad, monkeypatch, tmp_path_factory):
    installed = tmp_path_factory.mktemp("installed")  # beside the project, as OpenSCAD's own folder often is
    (installed / "all.scad").write_text("include <cover.scad>")
    (installed / "cover.scad").write_text(LID)
    monkeypatch.setenv("OPENSCADPATH", str(installed))
    Path("part.scad").write_text("include <all.scad>")
    run("init")
    run("commit", "-m", "First")
    (installed / "cover.scad").write_text(LID.replace("d = 6", "d = 8"))
    Path("part.scad").write_text("include <all.scad>  // only a comment is new")
    assert run("diff", "--exit-code", status=1).lines[1:] == ["└─ source of the installed library all.scad: changed"]

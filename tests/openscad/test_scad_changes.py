"""A .scad as its author sees it: causes, names, settings and errors."""

import shutil
from pathlib import Path

import pytest

import partrev
from tests.transcript import refused, run

EXAMPLE = Path(__file__).parents[2] / "examples" / "openscad"
BOX = """wall = 2;
width = 30;
function inner(size) = size - 2 * wall;
module tray(size, height = 10) {
    difference() {
        cube([size, size, height]);
        translate([wall, wall, 1]) cube([inner(size), inner(size), height]);
    }
}
tray(width);
"""

pytestmark = pytest.mark.usefixtures("openscad")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def edited(old, new):
    Path("old.scad").write_text(old)
    Path("new.scad").write_text(new)
    (part,) = partrev.compare("old.scad", "new.scad").parts
    return {each.name: each for each in part.features if each.changed}


def test_a_variable_is_the_cause_through_modules_and_functions():
    found = edited(BOX, BOX.replace("wall = 2", "wall = 3"))
    assert list(found) == ["variables", "tray_cube2"]
    assert found["variables"].text == "variables: wall 2 → 3"
    assert found["tray_cube2"].text == "tray_cube2: size (26, 26, 10) mm → (24, 24, 10) mm; moved by (1, 1, 0) mm"
    assert {change.cause.field for change in found["tray_cube2"].changes} == {"wall"}


def test_an_edit_beside_a_variable_is_not_put_down_to_it():
    found = edited(BOX, BOX.replace("width = 30", "width = 40").replace("tray(width)", "tray(width, 12)"))
    assert not found["tray_cube"].derived
    assert not edited(BOX, BOX.replace("2 * wall", "3 * wall"))["tray_cube2"].derived


def test_comments_spacing_and_another_way_to_say_it_are_no_change():
    assert not edited(BOX, "// a tray\n" + BOX.replace("    ", "\t").replace("cube([size", "// outside\ncube([size"))
    assert not edited(BOX, BOX.replace("[wall, wall, 1])", "[wall, 0, 0]) translate([0, 2, 1])"))


def test_a_new_cut_around_a_placed_shape_does_not_move_it():
    placed = 'color("red") translate([5, 0, 0]) rotate(20) '
    found = edited(placed + "cube(9);", placed + "difference() { cube(9); cylinder(r = 1, h = 9); }")
    assert {name: each.side for name, each in found.items() if not each.derived} == {
        "cylinder": "added",
        "difference": "added",
    }


def test_one_more_turn_of_a_loop_leaves_the_others():
    row = "module pin() { cube(1); sphere(1); }\nfor (x = [1 : 4]) translate([9 * x, 0, 0]) pin();"
    found = edited(row, row.replace("[1 :", "[0 :"))
    assert [each.side for each in found.values() if not each.derived] == ["added"] * 3


def test_a_module_that_draws_nothing_here_is_compared_by_its_text():
    assert list(edited("module pin() cube(1);", "module pin() cube(2);")) == ["module pin"]


def test_the_example_of_the_manual():
    shutil.copytree(EXAMPLE, ".", dirs_exist_ok=True)
    run("init")
    run("commit", "-m", "First")
    assert run("set", "enclosure.scad", "gland=10").lines == ["gland: 8 → 10"]
    manual = (EXAMPLE.parents[1] / "docs" / "openscad.md").read_text()
    assert run("diff").out in manual
    run("diff", "--html", "diff.html")
    assert "cable hole" in Path("diff.html").read_text()


def test_settings_reach_the_shape_and_leave_the_file():
    Path("box.scad").write_text(BOX)
    (solid,) = partrev.build("box.scad", ["wall=0.3 cm", "width=wall * 10"]).solids
    assert solid.volume == pytest.approx(30 * 30 * 10 - 24 * 24 * 9)
    assert Path("box.scad").read_text() == BOX
    assert "Did you mean wall?" in refused("build", "box.scad", "--set", "wal=1")
    assert "not one value" in refused("build", "box.scad", "--set", "wall=1; cube(9)")
    assert "no other variable" in refused("build", "box.scad", "--set", "wall=thick")


def test_a_variable_of_an_included_file_is_a_cause_and_can_be_set():
    Path("parts").mkdir()
    Path("Sizes.scad").write_bytes("\ufeff// Größen\r\nside = 2;\r\n".encode())
    Path("parts/die.scad").write_text("include <..\\sizes.scad>\ncube(side);")
    run("init")
    run("commit", "-m", "First")
    Path("Sizes.scad").write_text("side = 3;")
    assert "so cube: size (2, 2, 2) mm → (3, 3, 3) mm" in run("diff", "parts/die.scad").out
    assert partrev.build("parts/die.scad", ["side=4"]).solids[0].volume == pytest.approx(64)


def test_a_library_is_installed_or_the_projects_own(monkeypatch, tmp_path_factory):
    installed = tmp_path_factory.mktemp("installed")
    for folder, side in ((installed, 2), (Path("libraries"), 3)):
        Path("die.scad").write_text("use <dice/plain.scad>\nn = 1;\ndie(n);")
        (folder / "dice").mkdir(parents=True)
        (folder / "dice/plain.scad").write_text(f"module die(n) cube(n * {side});")
        monkeypatch.setenv("OPENSCADPATH", str(installed))
        assert partrev.build("die.scad").solids[0].volume == pytest.approx(side**3)
    assert run("impact", "libraries/dice/plain.scad", "--json").json["affected"][0]["path"] == "die.scad"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cube(1);\n\ncube(2;", "syntax error in file part.scad, line 3"),
        ('cube(1);\nassert(false, "too thin");', "too thin"),
        ("use <gears.scad>\ngear(12);", "it needs gears.scad, which is missing"),
        ("module m() m();\nm();", "Recursion"),
    ],
)
def test_a_program_that_does_not_compile_gets_a_clear_line(text, cause):
    Path("part.scad").write_text(text)
    assert cause in refused("build", "part.scad")


def test_a_program_that_does_not_end_is_stopped(monkeypatch):
    monkeypatch.setenv("PARTREV_OPENSCAD_TIMEOUT", "0.5")
    Path("part.scad").write_text("function f(n) = n < 1 ? 1 : f(n - 1) + f(n - 1);\ncube(f(60));")
    assert "stopped after 0.5 s" in refused("build", "part.scad")


def test_warnings_and_chance_are_named():
    Path("part.scad").write_text("cube(rands(1, 2, 1)[0]); gear();")
    said = " ".join(partrev.compare("part.scad", "part.scad").parts[0].not_compared)
    assert "unknown module 'gear'" in said
    assert "without a seed" in said


def test_shapes_between_one_that_went_and_one_that_came_are_unchanged():
    pins = [f"translate([{20 * n}, 0, 0]) cylinder(r = {n}, h = {3**n});\n" for n in range(1, 6)]
    rest = "cube(1);\nsphere(2);\ncube(3);\nsphere(4);\n"
    found = edited(rest + "".join(pins[:4]), rest + "".join(pins[1:]))
    assert not {"cylinder2", "cylinder3"} & {each.name for each in found.values()}


def test_a_variable_that_gives_one_shape_the_size_of_another_does_not_swap_them():
    ring = "r = 2;\ndifference() { cylinder(r = r + 1, h = 5); cylinder(r = r, h = 5); }"
    found = edited(ring, ring.replace("r = 2", "r = 3"))
    assert [(each.name, each.old_name) for each in found.values() if each.derived] == [
        ("cylinder",) * 2,
        ("cylinder2",) * 2,
    ]


def test_another_boolean_is_said_once_under_its_comment():
    pair = "// The post.\n{}() {{ cube(5); sphere(4); }}"
    (post,) = edited(pair.format("intersection"), pair.format("difference")).values()
    assert post.text == "The post: intersection → cut"

"""`mv`, `copy` and `relink`. FreeCAD says whether its documents still find each other."""

import itertools
import os
import shutil
from pathlib import Path

import pytest
from pytest import approx

import partrev
from partrev import Repository
from tests.branching import on_disk
from tests.oracle.projects import moved, seen_by_freecad
from tests.repo.test_kills import files, killed
from tests.transcript import refused, run

ROOT = Path(__file__).parents[2]
LINKED = ROOT / "tests" / "fixtures" / "linked"


def start(source, **texts):
    shutil.copytree(source, ".", dirs_exist_ok=True)
    for path, text in texts.items():
        Path(path).write_text(text)
    run("commit", "-m", "First")


@pytest.fixture
def linked(folder):
    start(LINKED / "first", **{"parts/plate.dxf": "0\nEOF\n"})
    return folder


def renames():
    return {part.old_path: part.path for part in Repository().show().parts if part.old_path}


def test_freecad_finds_everything_after_moves_and_the_diff_shows_no_edit(linked, freecadcmd):
    expected = seen_by_freecad(linked.root, freecadcmd)
    assert not any(invalid for invalid, _, _ in expected.values())
    for words in (
        ("master.FCStd", "values/Main Ø values.FCStd"),
        ("parts/plate.FCStd", "parts/mm.FCStd"),
        ("parts", "made/here"),
        ("stack.FCStd", "drawing.FCStd", "made"),
        ("values/Main Ø values.FCStd", "2nd.FCStd"),
    ):
        run("mv", *words)
        expected = moved(expected, renames())
        assert not [part for part in Repository().show().parts if part.features and not part.old_path]
        assert not any(feature.changed for part in Repository().show().parts for feature in part.features)
        assert Repository().status(stale=True).clean
        assert not Repository().stale()
    assert {"2nd.FCStd", "made/here/mm.FCStd", "made/stack.FCStd"} < expected.keys()
    assert seen_by_freecad(linked.root, freecadcmd) == expected
    assert "made/here/pin.FCStd: its references follow the move" in run("show").lines


def test_a_move_neither_hides_nor_invents_a_stale_file(linked):
    shutil.copy(LINKED / "later" / "plate.FCStd", "parts/plate.FCStd")
    run("commit", "-m", "Widen the hole")
    before = {stale.path for stale in Repository().stale()}
    assert before == {"drawing.FCStd", "parts/gasket.FCStd", "parts/plate.dxf", "parts/tag.FCStd"}
    run("mv", "parts/plate.FCStd", "base.FCStd")
    assert {stale.path for stale in Repository().stale()} == before


def test_neither_the_gate_nor_impact_takes_a_move_for_a_change_of_shape(linked):
    Path("partrev-policy.toml").touch()
    run("commit", "-m", "Switch the gate on")
    run("mv", "parts/plate.FCStd", "made/base.FCStd")
    found = run("impact", "HEAD~1", "HEAD", "--json").json
    assert {part["verdict"] for part in (*found["changed"], *found["affected"])} == {"same"}
    assert "was moved from parts/plate.FCStd" in [part["reason"] for part in found["changed"]]
    run("set", "made/base.FCStd", "Bore.Radius=6")
    found = run("impact", "HEAD~1", "--json").json
    assert [part["path"] for part in found["changed"] if part["verdict"] == "changes"] == ["made/base.FCStd"]


def test_an_export_stays_with_its_renamed_part(linked):
    run("mv", "parts/plate.FCStd", "parts/base.FCStd")
    assert Path(".partrevexports").read_text() == '"parts/plate.dxf" = ["parts/base.FCStd"]\n'
    run("mv", "parts/plate.dxf", "out/")
    assert Path(".partrevexports").read_text() == '"out/plate.dxf" = ["parts/base.FCStd"]\n'


def test_an_edit_beside_a_move_still_shows(linked):
    run("mv", "master.FCStd", "main.FCStd")
    run("set", "parts/plate.FCStd", "Bore.Radius=7")
    plate = next(part for part in Repository().diff("HEAD~1").parts if part.path == "parts/plate.FCStd")
    assert [feature.text for feature in plate.features if feature.changed] == ["Bore: radius 5 mm → 7 mm"]


def test_native_files_keep_their_comments_their_sidecars_and_their_solids(folder):
    start(ROOT / "examples" / "fuselage", **{"tee.mfg.toml": "# none yet\n"})
    before, text = partrev.build("frame.part.toml").solids[0].volume, Path("panel.asm.toml").read_text()
    run("mv", "sizes.vars.toml", "shared/all.vars.toml")
    run("mv", "tee.part.toml", "stringers/t.part.toml")
    run("mv", "frame.part.toml", "frames/")
    assert partrev.build("frames/frame.part.toml").solids[0].volume == approx(before)
    for old, new in (("sizes", "shared/all"), ("tee", "stringers/t"), ("frame", "frames/frame")):
        text = text.replace(f'"{old}.', f'"{new}.')
    assert Path("panel.asm.toml").read_text() == text
    assert Path("stringers/t.mfg.toml").is_file()
    run("uses", "panel.asm.toml")


def test_a_program_finds_its_own_files_and_an_installed_library_stays(folder):
    Path("plate.stl").write_text("solid\nendsolid\n")
    text = 'use <{0}posts.scad>\r\nuse <MCAD/gears.scad>\r\nif (1 < 2) import("{0}plate.stl"); // 3 > 2\r\n'
    Path("posts.scad").write_text("module post() cube(1);\n")
    Path("box.scad").write_bytes(text.format("").encode())
    run("commit", "-m", "First", "--as-blob")
    run("mv", "box.scad", "boxes/")
    assert Path("boxes/box.scad").read_bytes() == text.format("../").encode()


@pytest.mark.skipif(os.name == "nt", reason="symbolic links need a privilege")
def test_a_symbolic_link_follows_its_target(linked):
    os.symlink("parts/pin.FCStd", "dowel.FCStd")
    run("commit", "-m", "Link")
    run("mv", "parts", "made")
    assert os.readlink("dowel.FCStd") == "made/pin.FCStd"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("nothing.FCStd", "other.FCStd"), "no such committed file"),
        (("master.FCStd", "STACK.FCStd"), "of that name already"),
        (("parts", "parts/inner"), "into itself"),
        (("master.FCStd", "stack.FCStd/master.FCStd"), "stack.FCStd"),
        (("master.FCStd", "../master.FCStd"), "outside"),
        (("master.FCStd", "main.FCStd"), "parts/plate.FCStd: it has changes that are not committed"),
        (("parts/plate.dxf", "notes.txt"), "notes.txt"),
        (("parts/bolt.FCStd", "bolt.zip"), "ending"),
    ],
)
def test_a_move_that_cannot_be_made_changes_nothing(linked, words, cause):
    shutil.copy(LINKED / "later" / "plate.FCStd", "parts/plate.FCStd")
    Path("notes.txt").write_text("not committed")
    before = on_disk(linked.root), Repository().resolve("HEAD")
    assert cause in refused("mv", *words)
    assert (on_disk(linked.root), Repository().resolve("HEAD")) == before


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork")
def test_a_killed_move_is_finished_or_taken_back(folder, tmp_path):
    start(ROOT / "examples" / "fuselage")

    def move(repository):
        repository.move("tee.part.toml", "in/t.part.toml", author="Tester")

    before, halfway = on_disk(folder.root), 0
    move(Repository(whole := shutil.copytree(folder.root, tmp_path / "whole")))
    for steps in itertools.count():
        if not killed(move, root := shutil.copytree(folder.root, tmp_path / str(steps)), steps):
            break
        if (repository := Repository(root)).status().in_progress:
            halfway += 1
            repository.continue_merge() if steps % 2 else repository.abort_merge()
        assert files(root) in (before, on_disk(whole))
        assert repository.status().clean
    assert halfway > 1


def test_a_variant_has_its_own_copy_of_the_chosen_part_and_of_what_uses_it(linked, freecadcmd):
    run("copy", "stack.FCStd", "stack-long.FCStd", "--with", "master.FCStd")
    added = {part.path for part in Repository().show().parts if part.state == "added"}
    assert added == {"stack-long.FCStd", "master-long.FCStd", "parts/plate-long.FCStd", "parts/pin-long.FCStd"}
    run("set", "master-long.FCStd", "Sheet.pin=8")
    run("copy", "stack.FCStd", "other/b.FCStd", "--with", "parts/pin.FCStd")
    seen = seen_by_freecad(linked.root, freecadcmd)
    assert not any(invalid for invalid, _, _ in seen.values())
    assert seen["parts/pin-long.FCStd"][2] == approx(4 * seen["parts/pin.FCStd"][2], abs=0.05)
    assert set(seen["other/b.FCStd"][1]) == {"parts/plate.FCStd", "parts/pin-b.FCStd"}
    assert "does not use it" in refused("copy", "stack.FCStd", "c.FCStd", "--with", "parts/tag.FCStd")


def test_relink_mends_what_was_moved_by_hand(linked, freecadcmd):
    expected = seen_by_freecad(linked.root, freecadcmd)
    paths = {"master.FCStd": "values/main.FCStd", "stack.FCStd": "top/stack.FCStd"}
    for old, new in paths.items():
        os.renames(old, new)
    before = on_disk(linked.root)
    assert "parts/pin.FCStd: master.FCStd → values/main.FCStd" in run("relink", "--dry-run").lines
    assert on_disk(linked.root) == before
    run("relink")
    assert seen_by_freecad(linked.root, freecadcmd) == moved(expected, paths)
    assert run("relink").out == "Nothing was mended.\n"


def test_relink_names_what_it_cannot_find_and_takes_a_hint(linked):
    os.rename("parts/pin.FCStd", "parts/dowel.FCStd")
    run("commit", "-m", "Rename", "--no-verify")
    assert "stack.FCStd: it refers to parts/pin.FCStd, which is missing" in run("relink", status=1).lines
    assert run("relink", "parts/pin.FCStd", "parts/dowel.FCStd", "--json").json == {
        "mended": {"stack.FCStd": {"parts/pin.FCStd": "parts/dowel.FCStd"}},
        "left": [],
    }

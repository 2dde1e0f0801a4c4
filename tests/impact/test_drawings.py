"""Drawings, and FreeCAD as an engine. The plate is 60 × 40 mm with a hole of 5.5 mm; its width is typed over."""

import base64
import io
import re
import sys
from pathlib import Path

import psutil
import pytest
from pypdf import PdfReader
from pytest import approx

import partrev
from partrev.geometry.results import Note
from partrev.impact.assess import impact_between
from partrev.parts import formats
from partrev.parts.consent import withheld
from partrev.repo.trees import folder_tree
from tests.conftest import ROOT
from tests.impact.versions import commit_first, make
from tests.oracle.freecad import ask
from tests.transcript import refused, run

TEETH = ("build", "gear.FCStd", "--set", "Rim.NumberOfTeeth=30")


@pytest.fixture(scope="module")
def made(freecadcmd, tmp_path_factory):
    return make(freecadcmd, "make_drawing.py", tmp_path_factory.mktemp("drawing"))


@pytest.fixture(autouse=True)
def take(made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return commit_first(made, "drawing")


@pytest.fixture
def engine(freecadcmd):
    run("config", "--global", "engine.freecad", freecadcmd)


def dimensions(*settings):
    found = run("impact", "plate.FCStd", "--json", *(f"--set={each}" for each in settings)).json
    drawing = next(part for part in found["affected"] if part["path"] == "drawing.FCStd")
    return {each["name"]: (each["state"], each["old"], each["new"]) for each in drawing.get("dimensions", ())}


def texts(svg):
    return set(re.findall(r">([^<>]+)</text>", svg))


def test_the_diff_speaks_a_draughtsmans_words(take):
    take("toleranced")
    assert "Bore: added Ø5.5 ±0.1 on Top view" in run("diff").out
    take("annotated")
    assert 'Note: added note "Deburr all edges"' in run("diff").out
    take("revised")
    assert run("diff").lines[1:-1] == ['├─ C Template: title block Revision "A" → "B"']
    take("dragged")
    assert run("diff").lines[1:-1] == ["├─ C Length, Width, Radius: dragged on the page"]


def test_two_peoples_additions_to_one_view_merge(take, freecadcmd):
    run("switch", "-c", "theirs")
    take("toleranced")
    run("commit", "-m", "Tolerance the bore")
    run("switch", "main")
    take("annotated")
    run("commit", "-m", "Annotate")
    run("merge", "theirs")
    [seen] = ask("open_drawing.py", freecadcmd, path=Path("drawing.FCStd").resolve())
    assert seen["dimensions"] == approx({"Length": 60, "Width": 40, "Radius": 2.75, "Bore": 5.5, "Short": 40})
    assert sorted(seen["lines"]) == approx([40, 60])


def test_impact_names_each_dimension_that_changes_is_lost_or_no_longer_fits():
    assert dimensions("Block.Length=70", "Bore.Radius=3") == {
        "Length": ("changes", approx(60), approx(70)),
        "Radius": ("changes", approx(2.75), approx(3)),
    }
    assert dimensions("Block.Width=42") == {"Width": ("misfit", approx(40), approx(42))}
    assert dimensions("Bore.Suppressed=true") == {"Radius": ("lost", None, None)}
    assert dimensions("Block.Height=8", "Bore.Placement.Base.x=20") == {}


def test_the_engine_settles_a_dimension_that_has_moved_since_it_was_placed(freecadcmd):
    run("set", "plate.FCStd", "Block.Length=64")
    assert dimensions("Block.Length=70")["Length"] == ("not checked", None, None)
    run("config", "--global", "engine.freecad", freecadcmd)
    assert dimensions("Block.Length=70") == {"Length": ("changes", approx(64), approx(70))}


def test_the_engine_finds_a_dimension_that_jumps_to_another_edge(engine):
    """The hole cuts the long side in two, and FreeCAD takes the piece of 15 − 2.75 mm."""
    said = run("impact", "plate.FCStd", "--set=Bore.Placement.Base.y=0", "--set=Block.Length=70").out
    assert "60 on Top view (Length) jumps to another edge: FreeCAD will show 12.25 for 70" in said


def test_the_gate_refuses_a_change_that_leaves_a_typed_dimension_wrong():
    run("set", "plate.FCStd", "Block.Width=42")
    assert '"40 h7" on Top view (Width) was typed over, and no longer fits' in run("check", status=1).out


def test_the_engine_rebuilds_what_partrev_cannot_and_says_so(made, freecadcmd):
    assert "partrev config --global engine.freecad" in run(*TEETH, status=1).err
    run("config", "--global", "engine.freecad", freecadcmd)
    before = Path("gear.FCStd").read_bytes()
    built = run(*TEETH, "--json").json
    assert built["solids"][0]["volume"] == approx(float((made / "thirty.volume").read_text()))
    assert re.fullmatch(r"FreeCAD [\d.]+ rebuilt Rim in a copy", built["warnings"][0]["message"])
    [gear] = run("impact", *TEETH[1:], "--json").json["changed"]
    assert (gear["verdict"], gear["detail"]) == ("changes", built["warnings"][0]["message"])
    assert Path("gear.FCStd").read_bytes() == before


def test_where_our_solid_differs_from_the_engines_the_engines_is_taken(engine, corpus):
    claw = corpus / "odd" / "tutorials" / "F2-T28-ej3-pinza-proyeccion-ini.fcstd"
    built = partrev.build(claw, ["InvoluteGear.NumberOfTeeth=14"])
    assert "differs" not in {note.code for note in built.errors}
    assert built.redone["Pocket"].startswith("by FreeCAD")


def test_the_engine_takes_a_project_with_a_binder_that_copies_on_change(engine):
    folder = ROOT / "tests" / "fixtures" / "linked" / "first"
    files = {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*.FCStd")}
    assert formats.named("freecad").engine().recompute(files).keys() == files.keys()


def test_a_shape_whose_add_on_is_missing_is_not_passed_off_as_rebuilt(engine):
    assert "for want of the add-on private_addon" in run("build", "cube.FCStd", "--set", "Cube.Size=20", status=1).err
    [cube] = run("impact", "cube.FCStd", "--set", "Cube.Size=20", "--json").json["changed"]
    assert cube["verdict"] == "not checked"


@pytest.mark.skipif(sys.platform == "win32", reason="a shell script counts the runs")
def test_one_run_of_the_engine_serves_all_that_a_change_reaches(freecadcmd, tmp_path_factory):
    program, runs = (tmp_path_factory.mktemp("bin") / name for name in ("freecad", "runs"))
    program.write_text(f'#!/bin/sh\necho run >> {runs}\nexec "{freecadcmd}" "$@"\n')
    program.chmod(0o755)
    run("config", "--global", "engine.freecad", program)
    Path("wheel.FCStd").write_bytes(Path("gear.FCStd").read_bytes())
    tree, teeth = folder_tree(Path.cwd()), {"gear.FCStd": TEETH[-1:], "wheel.FCStd": ["Rim.NumberOfTeeth=40"]}
    gear, wheel = impact_between(tree, tree, settings=teeth).changed
    assert runs.read_text() == "run\n"
    assert wheel.volume[1] / gear.volume[1] == approx((40 / 30) ** 2, rel=0.02)


def test_a_limit_of_partrev_is_known_by_its_code_and_not_by_a_label():
    assert [error["code"] for error in run(*TEETH, "--json", status=1).json["errors"]] == ["beyond-partrev"]
    assert not Note("partrev plate: the fillet does not fit", fails=True).is_beyond_partrev


def test_only_the_users_own_settings_turn_the_engine_on(freecadcmd, monkeypatch):
    assert "Add --global" in refused("config", "engine.freecad", freecadcmd)
    Path(".partrev/config.toml").write_text(f"[engine]\nfreecad = '{freecadcmd}'\n")
    run(*TEETH, status=1)
    run("config", "--global", "engine.freecad", freecadcmd)
    with withheld("it came from elsewhere"):
        assert not partrev.build("gear.FCStd", TEETH[-1:]).ok
    monkeypatch.setenv("PARTREV_ENGINE", "none")  # as a server does
    run(*TEETH, status=1)


@pytest.mark.skipif(sys.platform == "win32", reason="a shell script stands for the program")
@pytest.mark.parametrize(
    ("script", "line"),
    [
        (None, "is no program"),
        ("sleep 600 & echo $! > {}; wait", "FreeCAD was stopped after 0.5 s"),
        ("exit 3", "FreeCAD ended with status 3, and gave no answer"),
    ],
)
def test_a_freecad_that_is_absent_hangs_or_crashes_gives_a_clear_line(tmp_path_factory, script, line):
    program = tmp_path_factory.mktemp("bin") / "freecad"
    noted = program.with_name("pid")
    if script:
        program.write_text(f"#!/bin/sh\n{script.format(noted)}\n")
        program.chmod(0o755)
    run("config", "--global", "engine.freecad", program)
    run("config", "--global", "engine.timeout", "0.5")
    assert line in run(*TEETH, status=1).err
    assert line in run("impact", *TEETH[1:]).out
    assert line in refused("build", "drawing.FCStd", "-o", "x.pdf")
    said = run("impact", "plate.FCStd", "--set=Block.Length=70").out
    assert "whether a dimension jumps to another edge is not checked" in said and line in said
    if noted.exists() and psutil.pid_exists(child := int(noted.read_text())):
        assert psutil.Process(child).status() == psutil.STATUS_ZOMBIE


def test_a_drawing_is_drawn_with_the_part_of_its_revision(engine):
    run("set", "plate.FCStd", "Block.Length=77")
    run("build", "drawing.FCStd@HEAD", "-o", "old.svg", "--page", "Page")
    assert texts(Path("old.svg").read_text()) == {"60", "40 h7", "R2.75"}
    run("build", "drawing.FCStd", "-o", "new.pdf")
    pages = PdfReader(io.BytesIO(Path("new.pdf").read_bytes())).pages
    assert len(pages) == 2
    assert "77" in pages[0].extract_text()
    run("build", "drawing.FCStd", "-o", "new.dxf", "--page", "Page")
    assert "CIRCLE" in Path("new.dxf").read_text()


def test_a_drawing_that_cannot_be_drawn_says_why():
    assert "engine.freecad" in refused("build", "drawing.FCStd", "-o", "x.pdf")
    assert "Choose with --page: Page, Notes" in refused("build", "drawing.FCStd", "-o", "x.svg")
    assert "no page is called Cover" in refused("build", "drawing.FCStd", "-o", "x.pdf", "--page", "Cover")
    assert "it has no drawing" in refused("build", "plate.FCStd", "-o", "x.pdf")


def test_the_page_of_a_diff_lays_old_over_new(take, freecadcmd):
    take("toleranced")
    run("diff", "--html", "without.html")
    assert "only FreeCAD draws its pages" in Path("without.html").read_text()
    run("config", "--global", "engine.freecad", freecadcmd)
    run("diff", "drawing.FCStd", "--html", "with.html")
    pictures = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)" alt="([^"]+)"', Path("with.html").read_text())
    assert [words for _, words in pictures] == ["Page, old", "Page, new"]
    old, new = (texts(base64.b64decode(data).decode()) for data, _ in pictures)
    assert any("5.5" in text for text in new - old)

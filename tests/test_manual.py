"""The manual's examples. Those of a page about one format or method are run beside that subject's tests."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from math import pi
from pathlib import Path

import pytest
import typer

import partrev
from partrev.cli import COMMANDS, app
from tests.conftest import ROOT
from tests.impact.projects import box, instance, linked
from tests.manual import PAGES, block_with, blocks, commands, play
from tests.repositories import plate
from tests.transcript import run

BRACKET, PLATE = Path("bracket.FCStd"), Path("plate.part.toml")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "parts").mkdir()
    monkeypatch.chdir(tmp_path / "parts")
    shutil.copy(ROOT / "examples" / BRACKET, BRACKET)
    become("Designer")


def become(name):
    run("config", "--global", "user.name", name)


def thicken():
    shutil.copy(ROOT / "examples" / "bracket-thicker.FCStd", BRACKET)


def begin(message="Draw the bracket"):
    run("init")
    run("commit", "-m", message)


def conflicts(shown):
    return int("1 conflict" in shown)


def test_the_readme(tmp_path):
    for words in commands(block_with("README.md", "partrev init")):
        run(*words)
    assert not partrev.compare(BRACKET, ROOT / "examples" / "bracket-thicker.FCStd").parts[0]["Pad"].changed
    assert {file.name for file in tmp_path.iterdir()} == {"parts", "change.html", "report.html", "bracket.step"}
    play(*blocks("README.md", "console"))


def test_the_demo():
    said = subprocess.run([sys.executable, ROOT / "examples" / "demo.py"], check=True, capture_output=True).stdout
    assert b"Base plate: length 10 mm" in said


def test_the_repository(tmp_path, monkeypatch):
    first, finding = blocks("docs/repository.md", "console")
    play(first, thicken)
    assert Path("old.FCStd").read_bytes() == (ROOT / "examples" / BRACKET).read_bytes()
    play(finding)
    monkeypatch.chdir(tmp_path)
    exec(*blocks("docs/repository.md", "python"), {})
    assert partrev.Repository("parts").status().clean


def test_branches():
    PLATE.write_bytes(plate())
    begin()
    play(
        block_with("docs/branches.md", "wide-bore"),
        lambda: PLATE.write_bytes(plate(radius=8)),
        lambda: PLATE.write_bytes(plate(length=120)),
    )
    assert PLATE.read_bytes() == plate(length=120, radius=8)


@pytest.fixture
def thicker():
    """A branch of that name, on which the plate is 12 mm thick."""
    begin()
    run("switch", "-c", "thicker")
    thicken()
    run("commit", "-m", "Thicken the base plate", "--author", "Checker")


@pytest.mark.parametrize("language", ["console", "python"])
def test_a_conflict(thicker, language):
    run("switch", "main")
    run("set", BRACKET, "Pad.Length=14")
    run("commit", "-m", "Thicken it more")
    if language == "console":
        play(block_with("docs/branches.md", "partrev resolve"), status=conflicts)
    else:
        exec(*blocks("docs/branches.md", "python"), {"repository": partrev.Repository()})
    merged = partrev.Repository().model(str(BRACKET), "HEAD")["Pad"].value("Length")
    assert merged == pytest.approx(12.7 if language == "console" else 12)


def test_blame(thicker):
    play(block_with("docs/branches.md", "partrev blame"))


def test_releases():
    Path("bracket.pdf").write_bytes(b"%PDF")
    PLATE.write_bytes(plate())
    begin()
    releasing, comparing = blocks("docs/releases.md", "console")
    play(releasing, lambda: become("Checker"))
    run("release", "issue", PLATE, "--description", "Plate")
    PLATE.write_bytes(plate(radius=8))
    run("commit", "-m", "Widen the bore", PLATE)
    run("release", "issue", PLATE, "--description", "Plate, wide bore")
    play(comparing)


def test_merging_one_file():
    for side, width in {"base": 40, "ours": 50, "theirs": 60}.items():
        Path(f"{side}.part.toml").write_text(f"[variables]\nw = {width}\n\n" + box(["w", 10, 10]))
    play(*blocks("docs/merge.md", "console"), status=conflicts)
    assert partrev.build("out.part.toml").solids[0].volume == pytest.approx(5500)
    run(*commands(block_with("docs/merge.md", "partrev set"))[0])
    assert "bolt 6 mm → " in run("diff", ROOT / "examples" / BRACKET, BRACKET).out


def test_building():
    PLATE.write_bytes(plate())
    begin()
    run("build", PLATE)
    play(*blocks("docs/build.md", "console"))
    PLATE.write_bytes(plate(length=110))
    exec(*blocks("docs/build.md", "python"), names := {})
    assert names["result"].solids[0].volume == pytest.approx(66000 - 1000 * pi)
    assert names["change"].new.mass - names["change"].old.mass == pytest.approx(6000 * 2.7e-6)


def test_the_diff(thicker):
    (pad,) = (f for f in run("diff", "main", "thicker", "--json").json["parts"][0]["features"] if f["name"] == "Pad")
    assert pad == json.loads(*blocks("docs/diff.md", "json"))
    run("set", BRACKET, "Spreadsheet.bolt=6.5 mm")
    said = run("diff").out
    assert all(line in said for line in block_with("docs/diff.md", "C Sizes").splitlines())


def test_pages_and_pictures(thicker):
    shutil.copy(ROOT / "examples" / BRACKET, "old.FCStd")
    shutil.copy(BRACKET, "new.FCStd")
    for words in commands(block_with("docs/viewing.md", "--png")):
        if words[0] != "serve":  # it does not end; tests/viewing starts it
            run(*words)
    assert "Base plate" in Path("change.html").read_text("utf-8")
    assert Path("change.png").read_bytes().startswith(b"\x89PNG")


def test_impact():
    linked(Path())
    for name in ("laser/job 7.dxf", "manual.pdf"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).touch()
    Path("top.asm.toml").write_text(instance("plate", "parts/plate.FCStd"))
    Path(".partrevexports").write_text(*blocks("docs/impact.md", "toml"))
    Path("stock.csv").write_text(*blocks("docs/impact.md", "csv"), "utf-8")
    begin()
    run("release", "issue", "parts/pin.FCStd", "--letter", "B")
    exec(*blocks("docs/impact.md", "python"), names := {})
    assert {"parts/plate.FCStd", "laser/job 7.dxf", "manual.pdf"} <= {part.path for part in names["impact"].affected}
    assert "plate.FCStd" in Path("report.html").read_text("utf-8")
    costed = run("impact", "master.FCStd", "--set", "Sheet.thickness=4", "--stock", "stock.csv", "--json").json
    assert [(batch["path"], batch["quantity"], batch["unit_cost"]) for batch in costed["stock"]] == [
        ("parts/plate.FCStd", 120, 4.5),
        ("parts/pin.FCStd", 40, 0.8),
    ]


def test_the_example_policy():
    shutil.copy(ROOT / "examples" / "vaults" / "partrev-policy.toml", ".")
    begin()
    assert run("check").lines[-1].startswith("Passed")
    run("set", BRACKET, "Pad.Length=40")  # 60 × 40 × 40 mm of aluminium weigh 259 g, and the budget is 120 g
    assert "blocked [mass] bracket.FCStd" in run("check", status=1).out


def test_a_rule_of_ones_own(tmp_path, monkeypatch):
    (site := tmp_path / "site" / "own-1.dist-info").mkdir(parents=True)
    (site / "METADATA").write_text("Name: own\nVersion: 1\n")
    (site / "entry_points.txt").write_text("[partrev.rules]\nno-spaces = your_module:RULE\n")
    (site.parent / "your_module.py").write_text(*blocks("docs/gate.md", "python"))
    monkeypatch.syspath_prepend(site.parent)
    begin()
    Path("a plate.part.toml").write_bytes(plate())
    assert "warning [no-spaces] a plate.part.toml: its name has a space" in run("check").out


def test_a_feature_kind_of_ones_own(monkeypatch):
    from partrev.geometry.builder import Built, Job
    from partrev.geometry.ops import primitives
    from tests.geometry import blocks as small

    exec(*blocks("docs/architecture.md", "python"), names := {"Built": Built, "Job": Job, "primitives": primitives})
    monkeypatch.setattr(small.RULES, "builder", lambda *_: names["pin"])
    outcome, _ = small.evaluate([small.feature("pin", "pin", radius=2, height=10)])
    assert outcome.solids[0].volume == pytest.approx(40 * pi)


def test_meshes():
    for name, part in (("old", "bracket"), ("new", "bracket-thicker")):
        run("build", ROOT / "examples" / f"{part}.FCStd", "-o", f"{name}.stl")
    play(block_with("docs/meshes.md", "diff old.stl"))


def test_webhooks():
    begin()
    added, listed = (run(*words).out for words in commands(block_with("docs/gate.md", "webhooks add")))
    assert "whsec_" in added and "whsec_" not in listed and "erp" in listed


def test_a_vaults_check_in(tmp_path):
    run("init", "--bare", tmp_path / "vault")
    shutil.copy(BRACKET, "previous.tmp")
    shutil.copy(ROOT / "examples" / "bracket-thicker.FCStd", "upload.tmp")
    script = block_with("docs/vaults.md", "check-in").replace(
        "/srv/partrev/parts", shlex.quote(str(tmp_path / "vault"))
    )
    assert run(*commands(script.replace("$USER_NAME", "Checker").replace("$COMMENT", "ECO-1"))[0]).json["passed"]
    assert partrev.Repository(tmp_path / "vault").read("Frames/bracket.FCStd") == Path("upload.tmp").read_bytes()


def test_every_command_and_flag_that_is_named_exists():
    root = typer.main.get_command(app)
    for page in PAGES:
        text = page.read_text("utf-8").replace("\\\n", "")
        for line in re.findall(r"(?:`|^(?:\$ )?)partrev ([a-z][^`#\n]*)", text, re.MULTILINE):
            name, *words = line.split()
            if name not in COMMANDS:
                assert f"`partrev {name}" not in text and f"$ partrev {name}" not in text, f"{page.name}: {line}"
                continue  # a sentence that begins with the name
            command = root.get_command(None, name)
            command = getattr(command, "commands", {}).get("".join(words[:1]), command)
            flags = {"--help", *(flag for each in command.params for flag in each.opts)}
            assert set(re.findall(r"(?<= )--?[a-z][\w-]*", line)) <= flags, f"{page.name}: {line}"


def test_every_link_between_the_pages_leads_somewhere():
    for page in PAGES:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", prose):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], (
                    f"{page.name}: {path}#{anchor}"
                )

"""What scripts rely on: commands, flags, names and JSON keys that may be added to, and never changed."""

from math import pi
from pathlib import Path

import pytest
import typer
from pytest import approx

import partrev
from partrev.cli import app
from tests.conftest import ROOT
from tests.impact.projects import instance
from tests.repositories import plate
from tests.transcript import refused, run

PLATE = Path("plate.part.toml")
FIRST_RELEASE = {
    "init": "--json",
    "status": "--json",
    "commit": "--message -m --as-blob --author --json",
    "log": "--limit -n --oneline --json",
    "show": "--events --json",
    "diff": "--all --geometry --density --html --exit-code --json",
    "restore": "--output -o --force -f --json",
    "tree": "--all --json",
    "set": "",
    "build": "--set --output -o --until --explain --no-cache --one-by-one --timeout --tolerance --json",
    "cache": "--json",
    "cache info": "--json",
    "cache clear": "--json",
    "cache prune": "--size --json",
    "verify": "--repair --replay --at --json",
    "find": "--min --max --value --like --at --json",
    "config": "--global --unset --json",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "parts").mkdir()
    monkeypatch.chdir(tmp_path / "parts")
    PLATE.write_bytes(plate())


def sides(**files):
    for name, data in files.items():
        Path(f"{name}.part.toml").write_bytes(data)
    return [f"{name}.part.toml" for name in files]


def test_what_was_released_is_still_there():
    for words, flags in FIRST_RELEASE.items():
        command = typer.main.get_command(app)
        for word in words.split():
            command = command.get_command(None, word)
        assert set(flags.split()) <= {flag for each in command.params for flag in each.opts}, words
    names = "BadFileError Build Diff Part PartrevError Repository build compare compare_geometry"
    assert set(names.split()) <= set(partrev.__all__)


def test_history():
    run("init")
    run("commit", "-m", "First")
    PLATE.write_bytes(plate(radius=8))
    assert run("diff", "--json", "--exit-code", status=1).json["changed"]
    run("commit", "-m", "Second")
    newest, oldest = run("log", PLATE, "--json").json["revisions"]
    assert (newest["message"], newest["events"], oldest["message"]) == ("Second", 1, "First")
    assert run("diff", oldest["id"], "main", PLATE, "--json").json["parts"][0]["path"] == str(PLATE)
    run("restore", f"{PLATE}@{oldest['id'][:8]}", "-o", "../old")
    assert Path("../old").read_bytes() == plate()
    assert all(run(command, "--json").json for command in ("status", "show", "verify"))
    assert "absent.FCStd" in refused("build", "absent.FCStd", "--json")


def test_diff():
    files = (ROOT / "examples" / name for name in ("bracket.FCStd", "bracket-thicker.FCStd"))
    found = run("diff", *files, "--json", "--html", "out.html").json
    (pad,) = (feature for feature in found["parts"][0]["features"] if feature["name"] == "Pad")
    facts = {"label": "Base plate", "kind": "extrude", "class": "C", "side": None, "derived": False}
    change = {"aspect": "parameter", "field": "Length", "old": 10.0, "new": 12.0, "unit": "mm"}
    assert found["changed"] and facts.items() <= pad.items() and change.items() <= pad["changes"][0].items()
    assert pad["text"] == "Base plate: length 10 mm → 12 mm" and Path("out.html").exists()


def test_build_and_recognize():
    built = run("build", PLATE, "--json", "--set", "bore.radius=4", "--no-cache", "-o", "out.step").json
    (solid,) = built["solids"]
    assert (solid["volume"], solid["area"]) == approx((60000 - 160 * pi, 15200 + 48 * pi))
    assert solid["name"] and solid["centroid"] == approx([50, 30, 5])
    assert [built[key] for key in ("evaluated", "reused", "stored", "failed")] == [2, 0, [], []]
    found = run("recognize", "out.step", "--json").json
    assert [len(feature["faces"]) for feature in found["features"] if "hole" in feature["type"]] == [1]
    assert (len(found["symmetry"]["planes"]), len(found["symmetry"]["axes"]), found["patterns"]) == (3, 3, [])


def test_merge_file():
    files = sides(base=plate(), ours=plate(length=120), theirs=plate(radius=8), other=plate(length=90))
    assert run("merge-file", *files[:3], "-o", PLATE, "--json").json["conflicts"] == []
    assert PLATE.read_bytes() == plate(length=120, radius=8)
    assert len(run("merge-file", *files[:2], files[3], "-o", PLATE, "--json", status=1).json["conflicts"]) == 1


def test_impact_outside_a_repository():
    Path("sub.asm.toml").write_text(instance("one", PLATE))
    Path("top.asm.toml").write_text(instance("sub", "sub.asm.toml"))
    affected = run("impact", PLATE, "--json").json["affected"]
    assert {each["path"]: each["via"][-1] for each in affected if each["reason"]} == {
        "sub.asm.toml": str(PLATE),
        "top.asm.toml": "sub.asm.toml",
    }


def test_plan_check():
    same = run("plan", "--check", PLATE, *sides(same=plate()), "--json").json
    assert (same["verdict"], type(same["reasons"])) == ("holds", list)
    wider = run("plan", "--check", PLATE, *sides(wider=plate(radius=6)), "--json").json
    assert wider["verdict"] == "recheck" and wider["reasons"]


@pytest.mark.parametrize("scheme", ["", "sqlite:///"])
def test_sharing(tmp_path, scheme):
    url = f"{scheme}{tmp_path / 'hub'}"
    run("init", "--bare", url)
    run("init")
    run("commit", "-m", "First")
    run("push", url)
    run("clone", url, "../other")
    Path("../other", PLATE).write_bytes(plate(radius=8))
    run("commit", "-m", "Widen", cwd="../other")
    run("push", cwd="../other")
    PLATE.write_bytes(plate(length=120))
    run("commit", "-m", "Lengthen")
    run("pull")
    assert PLATE.read_bytes() == plate(length=120, radius=8)

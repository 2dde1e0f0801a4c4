import shutil
import subprocess
import sys

import pytest

from tests.conftest import ROOT
from tests.formats.freecad.documents import rewritten
from tests.repositories import fcstd
from tests.transcript import refused, run

OLD, NEW = ROOT / "examples" / "bracket.FCStd", ROOT / "examples" / "bracket-thicker.FCStd"


@pytest.fixture
def history(tmp_path):
    run("init", cwd=tmp_path)
    (tmp_path / "pièces").mkdir()
    for source in (OLD, NEW):
        shutil.copyfile(source, tmp_path / "pièces" / "a b.fcstd")
        run("commit", "-m", source.stem, cwd=tmp_path)
    return tmp_path


def test_two_files():
    assert run("diff", OLD.name, NEW.name, cwd=OLD.parent).lines == [
        "bracket-thicker.FCStd: 1 feature changed",
        "├─ Bracket",
        "│  └─ C Base plate: length 10 mm → 12 mm",
        "│     └─ so Wall outline, Bolt circles: moved 2 mm along Z",
        "└─ 6 features unchanged",
    ]


def test_json_keeps_the_contract():
    document = run("diff", OLD, NEW, "--json").json
    pad = next(feature for feature in document["parts"][0]["features"] if feature["name"] == "Pad")
    change = {"aspect": "parameter", "field": "Length", "old": 10.0, "new": 12.0, "unit": "mm"}
    expected = {"label": "Base plate", "kind": "extrude", "class": "C", "side": None, "derived": False}
    assert document["changed"] is True
    assert pad.items() >= (expected | {"text": "Base plate: length 10 mm → 12 mm"}).items()
    assert [found.items() >= change.items() for found in pad["changes"]] == [True]


def test_exit_code():
    run("diff", OLD, NEW, "--exit-code", status=1)
    assert run("diff", OLD, OLD, "--exit-code").lines == [f"{OLD}: no change to the model"]


def test_all_lists_unchanged_features():
    assert any(line.endswith("A Wall: unchanged") for line in run("diff", OLD, NEW, "--all").lines)


@pytest.mark.parametrize(
    "arguments",
    [
        ["HEAD~1"],
        ["HEAD~1", "HEAD"],
        ["HEAD~1..HEAD"],
        ["HEAD~1..", ".."],
        ["HEAD~1", "a b.fcstd"],
        ["HEAD~1", "HEAD", "."],
        ["a b.fcstd@HEAD~1"],
        ["a b.fcstd@HEAD~1", "a b.fcstd@HEAD"],
    ],
)
def test_revisions_from_a_subfolder(history, arguments):
    assert "Base plate: length 10 mm → 12 mm" in run("diff", *arguments, cwd=history / "pièces").out


def test_a_new_part_is_summed_up(history):
    assert "added (3 sketches, 3 extrudes, 1 spreadsheet, 1 body, 1 fillet)" in run("show", "HEAD~1", cwd=history).out


def test_a_copy_under_other_names_takes_one_line(tmp_path):
    for side in "ab":
        (tmp_path / f"{side}.FCStd").write_bytes(fcstd(**{f"{side}{n}": (n, 2, 3) for n in range(1, 21)}))
    assert run("diff", "a.FCStd", "b.FCStd", cwd=tmp_path).lines[1:] == [
        "└─ A 20 features only renamed (a1 → b1, a2 → b2, 18 more; see --all)"
    ]


def test_the_working_copy(history):
    assert run("diff", cwd=history).lines == ["No changes."]
    shutil.copyfile(OLD, history / "pièces" / "a b.fcstd")
    assert "length 12 mm → 10 mm" in run("diff", cwd=history).out
    assert "nonsense: no such file" in refused("diff", "nonsense", cwd=history)


def test_what_cannot_be_compared_is_named(history):
    (history / "notes.doc").write_text("\0one")
    run("commit", "-m", "Notes", cwd=history)
    (history / "notes.doc").write_text("\0two")
    (history / "pièces" / "a b.fcstd").write_bytes(OLD.read_bytes()[:999])
    parts = run("diff", "--json", cwd=history).json["parts"]
    assert [(part["changed"], len(part["not_compared"])) for part in parts] == [(True, 1), (True, 1)]


def test_a_bad_file_is_an_error(tmp_path):
    (tmp_path / "cut.FCStd").write_bytes(OLD.read_bytes()[:999])
    assert "cut.FCStd: the file is truncated" in refused("diff", OLD, tmp_path / "cut.FCStd")
    assert "gone.FCStd: no such file" in refused("diff", tmp_path / "gone.FCStd", OLD)


def test_a_label_stays_text(tmp_path):
    (tmp_path / "a.FCStd").write_bytes(rewritten())
    (tmp_path / "b.FCStd").write_bytes(rewritten((b"Base plate", b"&lt;script&gt;[red]&#155;2J&#10;")))
    said = run("diff", "a.FCStd", "b.FCStd", "--html", "out.html", cwd=tmp_path)
    assert "<script>[red]\\x9b2J\\n: renamed" in said.out
    assert "&lt;script&gt;" in (page := (tmp_path / "out.html").read_text(encoding="utf-8"))
    assert "<script>" not in page


def test_geometry_adds_the_volume():
    figures = run("diff", OLD, NEW, "--geometry", "--json").json["parts"][0]["geometry"]
    plan = 60 * 40 - 2 * (25 - 25 * 3.141592653589793 / 4) - 2 * 9 * 3.141592653589793
    assert figures["new"]["volume"] - figures["old"]["volume"] == pytest.approx(2 * plan)


def test_diff_imports_nothing_heavy():
    script = "import sys; from partrev.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script, "diff", OLD, NEW], capture_output=True, text=True, check=True
    )
    assert {"lxml", "OCP", "numpy", "sqlalchemy", "pydantic"} & set(modules.stdout.split()) == {"lxml"}


def test_tree():
    rows = {row["name"]: row for row in run("tree", OLD, "--json").json["features"]}
    assert (rows["Sketch"]["parent"], rows["Pad"]["parent"]) == ("Pad", "Body")
    after = {row["name"]: row["hash"] for row in run("tree", NEW, "--json").json["features"]}
    assert [name for name in ("Sketch", "Pad", "Body") if rows[name]["hash"] != after[name]] == ["Pad", "Body"]
    assert any("Base plate: pad (length 10 mm)" in line for line in run("tree", OLD).lines)

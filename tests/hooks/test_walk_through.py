"""A new user's first day, with the real git and FreeCAD."""

import json
import subprocess

import pytest

from tests.conftest import ROOT
from tests.hooks.vaults import GitFolder
from tests.manual import block_with, commands
from tests.transcript import run

EDIT = """
import FreeCAD
document = FreeCAD.openDocument("bracket.FCStd")
{}
document.recompute()
document.save()
open("../volume.json", "w").write(repr(document.Body.Shape.Volume))
"""


def test_from_a_git_history_to_the_managers_report(git, freecadcmd, tmp_path, monkeypatch):
    def edit(statement):
        """Gives FreeCAD's volume."""
        (tmp_path / "edit.py").write_text(EDIT.format(statement))
        subprocess.run([freecadcmd, tmp_path / "edit.py"], check=True, capture_output=True)
        return json.loads((tmp_path / "volume.json").read_text())

    old = GitFolder.made(tmp_path / "old-repository")
    old.commit({"bracket.FCStd": (ROOT / "examples" / "bracket.FCStd").read_bytes()}, "Draw the bracket")
    (folder := tmp_path / "parts").mkdir()
    monkeypatch.chdir(folder)
    run(*commands(block_with("docs/git.md", "import git"))[0])
    run("release", "issue", "bracket.FCStd")

    run("switch", "-c", "thicker")
    edit("document.Pad.Length = 14")
    run("commit", "-m", "Thicken the plate")
    run("switch", "main")
    edit('document.Spreadsheet.set("bolt", "8 mm")')
    run("commit", "-m", "Take larger bolts")
    run("merge", "thicker")
    (solid,) = run("build", "bracket.FCStd", "--json").json["solids"]
    volume = edit("assert document.Pad.Length == 14 and document.Spreadsheet.bolt == 8")
    assert solid["volume"] == pytest.approx(volume)

    (folder / "partrev-policy.toml").touch()
    run("commit", "-m", "Add a policy")
    run("release", "issue", "bracket.FCStd", "--eco", "ECO-7")
    thinner = edit("document.Pad.Length = 13")
    refusal = run("commit", "-m", "Thin the plate", "--json", status=1).json
    assert refusal["refused"] == "bracket.FCStd: blocked by the gate (released)"
    assert [found["rule"] for found in refusal["verdict"]["findings"] if found["blocks"]] == ["released"]
    run("commit", "-m", "ECO-8: thin the plate")

    impact = run("impact", "bracket.FCStd@B", "bracket.FCStd", "--html", "../report.html", "--json").json
    assert impact["changed"][0]["volume"] == pytest.approx([volume, thinner])
    assert "1 released part needs a new letter" in (tmp_path / "report.html").read_text("utf-8")

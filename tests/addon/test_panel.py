"""The panel, by clicks."""

import shutil
from pathlib import Path

import pytest

import partrev
from partrev.reports.palette import CLASSES, GHOST
from tests.addon.bracket import built, names, volume
from tests.conftest import ROOT
from tests.hooks.vaults import GitFolder
from tests.transcript import run

MARKED = """
glass = Gui.getMainWindow().findChild(sys.modules["partrev_addon.marks"]._Glass)
tree = glass.parent()
{tree.indexAt(box.center()).data(): mark[0] for box, mark in glass.rows()}
"""
# How many pixels of the 3D view have the hue of each colour.
PIXELS = """
from PySide import QtGui
pump(0.3)
view = Gui.ActiveDocument.ActiveView.graphicsView()
corner = view.mapToGlobal(QtCore.QPoint())
box = corner.x(), corner.y(), view.width() - 150, view.height()  # without the navigation cube
image = QtWidgets.QApplication.primaryScreen().grabWindow(0, *box).toImage()
seen = [image.pixelColor(x, y) for x in range(0, image.width(), 2) for y in range(0, image.height(), 2)]
hues = [each.hue() for each in seen if each.saturation() > 120]
[sum(abs(hue - QtGui.QColor(colour).hue()) < 8 for hue in hues) for colour in colours]
"""


@pytest.fixture
def colleague(bracket, tmp_path):
    """Sets a value in another clone, and sends it to the team's repository."""
    run("init", "--bare", tmp_path / "team")
    run("remote", "add", "origin", tmp_path / "team")
    run("push")
    run("clone", tmp_path / "team", other := tmp_path / "other")

    def send(message, *settings):
        run("set", "bracket.FCStd", *settings, cwd=other)
        run("commit", "-m", message, "--author", "Checker", cwd=other)
        run("push", cwd=other)

    return send


def test_unsaved_changes_show_in_the_panel_the_tree_and_the_view(window):
    colours = [CLASSES["C"].colour, GHOST]
    assert window("lines(tab('Changes').lines)") == ["No change since the last commit"]
    assert window(PIXELS, colours=colours) == [0, 0]
    assert "Base plate: length 10 mm → 14 mm" in window("edit(doc.Pad, lengthEdit=14); lines(tab('Changes').lines)")
    window("Gui.ActiveDocument.toggleTreeItem(doc.Body, 2); pump(0.3)")
    assert window(MARKED) == {"Base plate": "C"}
    changed, ghost = window(PIXELS)
    assert changed > 1000 and ghost > 50
    assert window("Gui.runCommand('Std_Undo'); doc.recompute(); lines(tab('Changes').lines)") == [
        "No change since the last commit"
    ]
    assert window(MARKED) == {}
    assert window(PIXELS) == [0, 0]


def test_a_new_part_in_a_new_folder_gets_its_history(freecad, tmp_path, monkeypatch):
    (folder := tmp_path / "new parts").mkdir()
    monkeypatch.chdir(folder)
    with freecad() as window:
        window("Gui.runCommand('Std_New'); doc = App.ActiveDocument; Gui.activateWorkbench('PartWorkbench')")
        window("Gui.runCommand('Part_Box'); set_property(doc.Box, 'Length', '25')")
        window("doc.saveAs(file); settle()", file=folder / "Würfel <b>.FCStd")
        window("panel().start.name.setText('Designer'); click('Keep a history of this folder'); settle()")
        assert window("commit('Draw a block')") == "Committed."
    assert names("Würfel <b>.FCStd") == ["Cube", "Edit Box.Length"]
    assert built("Würfel <b>.FCStd@HEAD:1") == pytest.approx(1000)
    assert partrev.Repository().log()[0].author == "Designer"


def test_in_a_git_clone_the_panel_shows_changes_and_git_commits_them(freecad, tmp_path, monkeypatch):
    git = GitFolder.made(tmp_path / "parts")
    monkeypatch.chdir(git.root)
    git("config", "user.name", "Designer")
    git("config", "user.email", "designer@example.com")
    git.commit({"bracket.FCStd": (ROOT / "examples" / "bracket.FCStd").read_bytes()})
    with freecad() as window:
        window("doc = show(file)", file=git.root / "bracket.FCStd")
        assert "Base plate: length 10 mm → 14 mm" in window("edit(doc.Pad, lengthEdit=14); lines(tab('Changes').lines)")
        assert window("commit('Thicken it')").startswith("Committed.")
        listed = window("lines(tab('History').lines)")
    assert [line.partition("\n")[0] for line in listed] == ["Thicken it", "Edit Base plate", "Edit"]
    assert git("show", "--format=%s", "--name-only").split("\n") == ["Thicken it", "", "bracket.FCStd", ""]
    assert not (git.root / ".partrev").exists()


def test_without_a_policy_the_gates_findings_follow_the_commit(window):
    said = window("set_cell(doc.Spreadsheet, 'B2', '=50 mm'); commit('Round it')")
    assert said.startswith("Committed. The gate warns:") and "Front corners" in said


def test_the_gates_refusal_is_shown_and_nothing_is_committed(window):
    shutil.copy(ROOT / "examples" / "vaults" / "partrev-policy.toml", ".")
    run("commit", "-m", "Add the policy")
    said = window("edit(doc.Pad, lengthEdit=40); commit('Thicken it')")
    assert said.startswith("Not committed: the gate refuses it.") and "120 g" in said
    assert len(partrev.Repository().log()) == 2


def test_history_blame_an_earlier_version_and_taking_one_operation_back(window, bracket):
    window("edit(doc.Pad, lengthEdit=12); edit(doc.Pad001, lengthEdit=36); set_cell(doc.Spreadsheet, 'B1', '=7 mm')")
    window("commit('Stiffen it')")
    listed = window("history = tab('History'); lines(history.lines)")
    assert [line.partition("\n")[0] for line in listed] == [
        *("Stiffen it", "Edit cell", "Edit Wall", "Edit Base plate", "Draw the bracket")
    ]
    blamed = window("select(doc.Pad001); lines(tab('Who set it').lines)")
    assert blamed[0] == "length 36 mm" and blamed[1].startswith("Designer, ")
    assert blamed[1].endswith("Stiffen it (Edit Wall)")

    window("tab('History'); choose(history.lines, 'Edit Base plate'); click('Open beside'); settle()")
    assert window("App.ActiveDocument.Body.Shape.Volume") == volume(plate=12)
    assert window("panel().title.text()") == "bracket.FCStd, on main"

    window("choose(history.lines, 'Edit Wall'); click('Take back…'); click('Take it back')")
    assert window("said()").startswith("Done, and committed.")
    assert [window("doc.Body.Shape.Volume"), built(f"{bracket}@HEAD")] == [volume(plate=12, bolt=7)] * 2


def test_a_conflict_is_settled_by_a_click_and_the_result_recomputes(window, colleague, bracket):
    colleague("Thicker, for the heavier motor", "Pad.Length=14", "Spreadsheet.bolt=8 mm")
    window("edit(doc.Pad, lengthEdit=12); commit('Stiffen the base'); edit(doc.Pad001, lengthEdit=36)")
    window("tab('Team'); click('Get changes')")
    assert "You have unsaved work in bracket." in window("dialog()")
    assert "commit" in window("click('Save, and go on'); said()").lower()
    assert built(bracket) == volume(plate=12, wall=36)

    window("commit('Raise the wall'); tab('Team'); click('Send changes')")
    assert window("said()").startswith("Someone else has sent changes first.")
    shown = window("click('Get changes'); dialog()")
    for words in ("Yours: 12 mm", "Designer, ", "Stiffen the base", "Theirs: 14 mm", "Checker, ", "the heavier motor"):
        assert words in shown
    assert window("front().picture.pixmap().width()") > 500
    assert "rebuilt, and it builds" in window("click('Take theirs'); said()")
    assert window("doc.Body.Shape.Volume, doc.mustExecute(), Gui.ActiveDocument.Modified") == [
        *(volume(plate=14, wall=36, bolt=8), False, False)
    ]
    assert window("click('Send changes'); said()") == "Sent."
    assert len(partrev.Repository().log()[0].parents) == 2


def test_a_merge_can_wait_take_a_typed_value_or_be_cancelled(window, colleague):
    colleague("Thicker", "Pad.Length=14")
    window("edit(doc.Pad, lengthEdit=12); commit('Stiffen it'); tab('Team'); click('Get changes'); dialog()")
    assert "is not finished" in window("click('Later'); settle(); panel().standing.text()")
    assert window("click('Cancel it…'); click('Cancel the merge'); said()") == "The merge is cancelled."
    window("click('Get changes'); dialog(); click('Later'); click('Go on with the merge…'); dialog()")
    assert "thick" in window("front().typed.setText('thick'); click('Use this value'); dialog()")
    window("click('Back'); front().typed.setText('1/2 in'); click('Use this value'); settle()")
    assert window("doc.Body.Shape.Volume") == volume(plate=12.7)


def test_a_file_that_a_command_changes_is_not_saved_over_in_silence(window, bracket):
    run("set", bracket, "Pad.Length=14")
    assert "Another program has changed bracket.FCStd." in window("dialog()")
    assert window("click('Reload'); doc.Body.Shape.Volume") == volume(plate=14)

    window("edit(doc.Pad001, lengthEdit=36)")
    run("set", bracket, "Spreadsheet.bolt=8 mm")
    assert "You have unsaved work in it." in window("dialog()")
    window("click('Merge my work into it'); until(lambda: 'is merged' in said())")
    assert [window("doc.Body.Shape.Volume"), built(bracket)] == [volume(plate=14, wall=36, bolt=8)] * 2

    run("set", bracket, "Pad.Length=20")
    assert "The other version is kept as" in window("dialog(); click('Not now'); doc.save(); dialog()")
    (kept,) = Path().glob("bracket.overwritten-*.FCBak")
    assert built(shutil.copy(kept, "../kept.FCStd")) == volume(plate=20, wall=36, bolt=8)
    assert [change["path"] for change in run("status", "--json").json["changes"]] == ["bracket.FCStd"]


def test_discarded_work_is_kept_beside_the_file(window):
    window("edit(doc.Pad, lengthEdit=14); click('Discard…'); click('Discard my changes'); settle()")
    assert window("doc.Body.Shape.Volume") == volume()
    assert built(shutil.copy(*Path().glob("*.FCBak"), "../kept.FCStd")) == volume(plate=14)


def test_documents_that_freecad_only_opened_are_not_saved_for_a_commit(freecad, bracket, corpus):
    shutil.copytree(corpus / "assemblies" / "turbine", "turbine", copy_function=shutil.copyfile)
    run("commit", "-m", "Add the turbine")
    with freecad() as window:
        window("App.openDocument(file); settle()", file=Path("turbine/Alternator/Frame/Frame.FCStd").absolute())
        assert window("any(Gui.getDocument(name).Modified for name in App.listDocuments())")
        window("doc = show(file); edit(doc.Pad, lengthEdit=12); commit('Thicken it')", file=bracket)
    assert [change.path for change in partrev.Repository().log()[0].changes] == ["bracket.FCStd"]


def test_branches_locks_and_the_release_state(window, tmp_path):
    run("release", "issue", "bracket.FCStd")
    window("until(lambda: panel().standing.text() == 'Released as A.', 20)")
    (tmp_path / "team").mkdir()
    window("tab('Team'); click(\"Connect to a team's folder…\"); reply(team); settle()", team=tmp_path / "team")
    assert window("click('Send changes'); said()") == "Sent."
    window("click('Lock this part…'); reply('Reworking it'); settle()")
    assert "Locked by Designer. Reworking it" in window("panel().standing.text()")
    assert "Locked" not in window("click('Unlock this part'); settle(); panel().standing.text()")

    window("click('New branch…'); reply('thicker'); settle(); edit(doc.Pad, lengthEdit=14); commit('ECO-1: thicken')")
    assert window("tab('Team'); click('Switch to it'); settle(); doc.Body.Shape.Volume") == volume()
    assert window("click('Merge it into mine'); settle(); doc.Body.Shape.Volume") == volume(plate=14)


def test_what_uses_a_part_and_what_its_change_does_to_them(freecad, bracket):
    shutil.copytree(ROOT / "tests" / "fixtures" / "linked" / "first", ".", dirs_exist_ok=True)
    run("commit", "-m", "Add the stack")
    with freecad() as window:
        used_by = window(
            "doc = App.openDocument(file); lines(tab('Used by').lines)", file=Path("master.FCStd").absolute()
        )
        assert "parts/pin.FCStd\nreads Sheet.radius of master.FCStd" in used_by
        window("set_cell(doc.Sheet, doc.Sheet.getCellFromAlias('thickness'), '4')")
        report = window("click('Save, and see what my change does'); settle(); panel().uses.report.toPlainText()")
        assert "parts/plate.FCStd   shape changes" in report

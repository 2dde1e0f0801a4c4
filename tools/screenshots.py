"""Takes the manual's pictures of FreeCAD's window, by doing what docs/first-hour.md says.

python -m tools.screenshots [FOLDER] [--theme Dark]

It needs FreeCAD (PARTREV_FREECAD) and Xvfb. The second engineer is a second clone, edited with `partrev set`.
"""

import argparse
import os
import shutil
import tempfile
from pathlib import Path

from PIL import Image

from tests.addon.window import Window, screen, window_program
from tests.conftest import ROOT
from tests.oracle.freecad import freecad
from tests.transcript import run

ARRANGE = """
from pivy import coin
main = Gui.getMainWindow()
for each in main.findChildren(QtWidgets.QDockWidget):
    if each.objectName() == "Tasks":
        each.hide()
for each in main.findChildren(QtWidgets.QToolBar):
    each.hide()
main.statusBar().hide()
if App.ActiveDocument:
    Gui.ActiveDocument.toggleTreeItem(App.ActiveDocument.Body, 2)
    Gui.ActiveDocument.ActiveView.setCameraOrientation(App.Rotation(140, 0, 58).Q)
    if len(App.listDocuments()) == 1:
        Gui.SendMsgToActiveView("ViewFit")
settle()
"""
BOX = (
    "box = {0}.geometry(); corner = {0}.mapToGlobal(QtCore.QPoint()); corner.x(), corner.y(), box.width(), box.height()"
)


def first_hour(window, folder, pictures):
    """Go through the page, and take each picture."""

    def take(name, of=None, height=None):
        file = pictures / f"{name}.png"
        window(ARRANGE)
        window("shoot(file)", file=file)
        with Image.open(file) as whole:
            x, y, width, tall = window(BOX.format(of)) if of else (0, 0, *whole.size)
            picture = whole.crop((x, y, x + width, y + (height or tall)))
        picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(file, optimize=True)

    for name in ("parts", "team"):
        (folder / name).mkdir()
    bracket = shutil.copyfile(ROOT / "examples" / "bracket.FCStd", folder / "parts" / "bracket.FCStd")
    window("doc = show(file); settle()", file=bracket)
    window("for each in doc.findObjects('Sketcher::SketchObject'): each.Visibility = False")
    window("panel().start.name.setText('Designer'); click('Keep a history of this folder'); commit('Draw the bracket')")

    window("edit(doc.Pad, lengthEdit=14); set_cell(doc.Spreadsheet, 'B1', '=8 mm')")
    window("tab('Changes').message.setText('Stiffen the base, and take M8 bolts')")
    take("changes")
    window("click('Save and commit'); settle(); edit(doc.Pad001, lengthEdit=24); commit('Lower the wall')")
    window("history = tab('History'); history.lines.expandAll(); choose(history.lines, 'Draw the bracket')")
    window(
        "camera = Gui.ActiveDocument.ActiveView.getCameraNode(); camera.height = 100; click('Open beside'); settle()"
    )
    take("history")
    window("App.closeDocument(App.ActiveDocument.Name); settle()")
    window("main.findChild(QtWidgets.QMdiArea).subWindowList()[0].showMaximized()")
    window("select(doc.Pad); tab('Who set it')")
    take("who-set-it", "panel()", 330)
    window("Gui.Selection.clearSelection(); tab('Team')")
    window(
        "click(words); reply(team); click('Send changes'); settle()",
        words="Connect to a team's folder…",
        team=folder / "team",
    )

    run("clone", folder / "team", other := folder / "other")
    run("set", "bracket.FCStd", "Pad001.Length=45", "Spreadsheet.corner=10 mm", cwd=other)
    run("commit", "-m", "Raise the wall, for the taller motor", "--author", "Checker", cwd=other)
    run("push", cwd=other)
    window("edit(doc.Pad001, lengthEdit=20); commit('Lower the wall, to clear the cover')")
    window("tab('Team'); click('Get changes'); dialog()")
    take("conflict", "front()")
    assert "it builds" in window("click('Take theirs'); said()")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "docs" / "window")
    parser.add_argument("--theme", default="Light")
    options = parser.parse_args()
    options.folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, screen() as display:
        os.environ["XDG_CONFIG_HOME"] = scratch
        with Window(
            window_program(freecad()), display, Path(scratch, "home"), theme=f"FreeCAD {options.theme}"
        ) as window:
            first_hour(window, Path(scratch), options.folder.absolute())


if __name__ == "__main__":
    main()

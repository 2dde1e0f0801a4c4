"""Runs inside FreeCAD, never in partrev: does what job.json asks, and writes answer.json."""

import html
import json
import os
import time
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import FreeCAD

_QUIET_SECONDS = 0.5  # without a thread at work, after which every view has been projected
# For each value of a title block: its word, and the names of its field in FreeCAD's templates, of all versions.
_TITLE_BLOCK = {
    "number": (
        "No.",
        "identificationnumber drawingnumber partnumber number num dn fcpartnumber sachnummer numplano номер",
    ),
    "letter": ("Rev.", "revisionindex revision rev fcrev version numerodiversione"),
    "date": ("Date", "dateofissue issuedate date fcdate creationdate datedecreation datadicreazione датаутверждения"),
}


def main() -> None:
    folder = Path(os.environ["PARTREV_JOB"])
    job = json.loads((folder / "job.json").read_bytes())
    answer: dict[str, Any] = {"by": "FreeCAD " + ".".join(FreeCAD.Version()[:3])}
    try:
        documents = opened(job["files"])
        if job["task"] == "measure":
            answer["results"] = measured(documents, documents[job["drawing"]])
        elif job["task"] == "draw":
            answer["results"] = drawn(documents, job, folder)
        else:
            answer["results"] = resaved(documents)
    except Exception as error:
        answer["error"] = str(error)
    (folder / "answer.json").write_text(json.dumps(answer), encoding="ascii")
    os._exit(0)  # a window would ask whether to save


def opened(files: dict[str, str]) -> dict[str, Any]:
    documents = {path: FreeCAD.openDocument(copy) for path, copy in files.items()}
    for document in FreeCAD.listDocuments().values():
        if document not in documents.values() and not document.Temporary:  # a binder keeps its copies in one
            raise ValueError(f"a link leads out of the copy, to {document.FileName}")
    return documents


def recompute(documents: dict[str, Any], *, with_drawings: bool) -> None:
    """Recompute every object, and each document after those that it uses."""
    for document in sorted(documents.values(), key=lambda each: len(each.getDependentDocuments(False))):
        wanted = [each for each in document.Objects if with_drawings or not each.TypeId.startswith("TechDraw::")]
        for each in wanted:
            each.touch()
        if wanted:
            document.recompute(wanted)


def resaved(documents: dict[str, Any]) -> dict[str, Any]:
    recompute(documents, with_drawings=False)
    faults = {path: (failed(document), skipped(document)) for path, document in documents.items()}
    for document in documents.values():
        document.save()
    return faults


def failed(document: Any) -> dict[str, str]:
    return {each.Name: " ".join(each.getStatusString().split()) for each in document.Objects if not each.isValid()}


def skipped(document: Any) -> dict[str, str]:
    """A script object whose add-on is missing recomputes without a word, and keeps its old shape."""
    with zipfile.ZipFile(document.FileName) as archive:
        saved = ElementTree.fromstring(archive.read("Document.xml")).iterfind("ObjectData/Object")
    scripts = (
        (node.get("name", ""), node.find("Properties/Property[@name='Proxy']/Python[@module]")) for node in saved
    )
    modules = {name: script.get("module", "") for name, script in scripts if script is not None}
    return {name: module for name, module in modules.items() if not getattr(document.getObject(name), "Proxy", None)}


def brought_up_to_date(documents: dict[str, Any], pages: list[Any]) -> set[Any]:
    """Give all that the pages show."""
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Assembly").SetBool("SolveOnRecompute", True)
    shown = {each for page in pages for each in page.OutListRecursive}
    for document in documents.values():
        for name, module in skipped(document).items():
            script = document.getObject(name)
            if script in shown and any("Touched" in each.State for each in (script, *script.OutListRecursive)):
                raise ValueError(f"{script.Label} has changed, and its add-on {module} is missing")
    for page in pages:
        page.KeepUpdated = True
    recompute(documents, with_drawings=True)
    return shown


def measured(documents: dict[str, Any], drawing: Any) -> dict[str, float]:
    brought_up_to_date(documents, drawing.findObjects("TechDraw::DrawPage"))
    dimensions = drawing.findObjects("TechDraw::DrawViewDimension")
    for each in dimensions:  # a section is ready only after its dimensions' turn
        each.touch()
    drawing.recompute()
    return {each.Name: each.getRawValue() for each in dimensions}


def drawn(documents: dict[str, Any], job: dict[str, Any], folder: Path) -> list[str]:
    import TechDraw
    import TechDrawGui

    pages = [documents[job["drawing"]].getObject(name) for name in job["pages"]]
    for page in pages:
        fill_title_block(page, job["title_block"])
    shown = brought_up_to_date(documents, pages)
    settle()
    for each in shown:
        if not each.isValid():
            raise ValueError(f"{each.Label} fails: {each.getStatusString()}")
    write = {".pdf": TechDrawGui.exportPageAsPdf, ".svg": TechDrawGui.exportPageAsSvg, ".dxf": TechDraw.writeDXFPage}
    for at, page in enumerate(pages):
        page.ViewObject.show()
        settle()
        write[job["ending"]](page, str(folder / f"{at}{job['ending']}"))
    return [page.Label for page in pages]


def fill_title_block(page: Any, values: dict[str, str]) -> None:
    """Write into the template's own fields. What it has no field for goes into a line at the foot of the page."""
    texts, unplaced = dict(getattr(page.Template, "EditableTexts", {})), []
    template = Path(page.Template.PageResult).read_text("utf-8", "replace") if texts else ""
    drawn = [field for field in texts if f'editable="{field}"' in template]  # a field may outlive its template
    for key, value in ((key, value) for key, value in values.items() if value):
        word, names = _TITLE_BLOCK[key]
        fields = [field for field in drawn if "".join(filter(str.isalnum, field.lower())) in names.split()]
        texts |= dict.fromkeys(fields, value)
        unplaced += [] if fields else [f"{word} {value}"]
    if texts and values:
        page.Template.EditableTexts = texts
    if unplaced:
        line = page.Document.addObject("TechDraw::DrawViewAnnotation", "Release")
        page.addView(line)
        line.Text, line.TextSize = [html.escape("   ".join(unplaced))], 3
        line.X, line.Y = page.PageWidth / 2, 5


def settle() -> None:
    """Views are projected in other threads, and a section starts only when its base view is done."""
    from PySide import QtCore

    quiet_since = time.monotonic()
    while time.monotonic() - quiet_since < _QUIET_SECONDS:
        QtCore.QCoreApplication.processEvents()
        if QtCore.QThreadPool.globalInstance().activeThreadCount():
            quiet_since = time.monotonic()
        time.sleep(0.01)


if FreeCAD.GuiUp:
    from PySide import QtCore

    QtCore.QTimer.singleShot(0, main)
else:
    main()

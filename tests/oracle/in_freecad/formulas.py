"""Run by freecadcmd: put formulas in a document, save it, open it again, and write each one's value as JSON lines.

FreeCAD words a formula in its own way when it saves it, and not always to the same effect, so the saved one counts.
"""

import json
import os
import sys
from contextlib import suppress

import FreeCAD

sys.path.append(os.path.dirname(__file__))
from plain import plain

job = json.loads(os.environ["PARTREV_JOB"])
document = FreeCAD.newDocument("Part")
box = document.addObject("Part::Box", "Box")
box.Length, box.Width = 12.5, 4
box.Placement = FreeCAD.Placement(FreeCAD.Vector(1, 2, 3), FreeCAD.Vector(0, 0, 1), 30)
values = document.addObject("App::VarSet", "Vars")
for name, (kind, value) in job["variables"].items():
    values.addProperty(f"App::Property{kind}", name)
    setattr(values, name, tuple(value) if kind.startswith("Vector") else value)
values.Pick = 1
document.addObject("App::Link", "Link").LinkedObject = values

# A cell that fails stops all that reads its sheet, so the cells under test have a sheet of their own.
inputs, tested = (document.addObject("Spreadsheet::Sheet", name) for name in ("Sheet", "Tested"))
for sheet in (inputs, tested):
    for address, content in job["cells"].items():
        sheet.set(address, content)
document.recompute()

for at, (kind, text) in enumerate(job["formulas"], 1):
    if kind == "cell":
        tested.set(f"Z{at}", f"={text}")
        continue
    holder = document.addObject("App::VarSet", f"Holder{at}")
    holder.addProperty(f"App::Property{kind}", "Result")
    if kind == "Enumeration":
        holder.Result = ["M3", "M4", "M5", "M6"]
    try:
        holder.setExpression("Result", text)
    except Exception:  # FreeCAD refuses it as typed, so no file holds it
        document.removeObject(holder.Name)
document.saveAs(job["file"])
FreeCAD.closeDocument(document.Name)

document = FreeCAD.openDocument(job["file"])
for each in document.Objects:
    each.touch()
document.recompute()
for address in job["cells"]:  # some errors in one cell stop the whole sheet, so a cell may have to be asked for
    document.Tested.recomputeCells(address)


def answer(at, kind):
    if kind == "cell":
        if not hasattr(document.Tested, f"Z{at}"):
            with suppress(Exception):
                document.Tested.recomputeCells(f"Z{at}")
        value = getattr(document.Tested, f"Z{at}", "ERR: it stops the sheet")
        if isinstance(value, str) and value.startswith("="):  # it is kept as text
            return {"refused": True}
        failed = isinstance(value, str) and value.startswith("ERR")
    else:
        holder = document.getObject(f"Holder{at}")
        if holder is None or not holder.ExpressionEngine:
            return {"refused": True}
        value, failed = holder.Result, "Invalid" in holder.State
    unit = value.Unit.Signature if isinstance(value, FreeCAD.Units.Quantity) else [0] * 8
    return {"value": plain(value), "unit": list(unit), "failed": failed}


with open(job["out"], "w") as out:
    for at, (kind, _) in enumerate(job["formulas"], 1):
        print(json.dumps(answer(at, kind)), file=out)

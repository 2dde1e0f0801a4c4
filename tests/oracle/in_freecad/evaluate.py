"""Run by freecadcmd: the value of each expression, and of each cell content, as JSON lines."""

import json
import os
import sys

import FreeCAD

sys.path.append(os.path.dirname(__file__))
from plain import plain

job = json.loads(os.environ["PARTREV_JOB"])
document = FreeCAD.newDocument("Part")
box, sheet = document.addObject("Part::Box", "Box"), document.addObject("Spreadsheet::Sheet", "Sheet")
box.Placement = FreeCAD.Placement(FreeCAD.Vector(1, 2, 3), FreeCAD.Vector(0, 0, 1), 30)
for address, content in job["cells"].items():
    sheet.set(address, content)

with open(job["out"], "w") as out:
    for content in job["contents"]:
        sheet.set("Z1", content)
        document.recompute()
        value = sheet.get("Z1")
        unit = value.Unit.Signature if isinstance(value, FreeCAD.Units.Quantity) else [0] * 8
        print(json.dumps({"value": plain(value), "unit": list(unit)}), file=out)

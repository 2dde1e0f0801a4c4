"""Run by freecadcmd: change a master's cells one at a time, and write which documents' properties would change.

Only the spreadsheets are recomputed, and then every other expression is evaluated. That is quick enough for all cells.
"""

import json
import os
import sys
from pathlib import Path

import FreeCAD

sys.path.append(os.path.dirname(__file__))
from plain import plain

job = json.loads(os.environ["PARTREV_JOB"])
root = Path(job["folder"])
documents = {path: FreeCAD.openDocument(str(root / path)) for path in job["order"]}
sheets = [each for d in documents.values() for each in d.Objects if each.TypeId == "Spreadsheet::Sheet"]
driven = {
    path: [(each, text) for each in d.Objects if each not in sheets for _, text in each.ExpressionEngine]
    for path, d in documents.items()
}
master = documents[job["master"]]
sheets[:0] = [each for each in reversed(master.TopologicalSortedObjects) if each in sheets]


def value(each, text):
    try:
        result = each.evalExpression(text)
    except Exception as error:
        return str(error)
    return result.FullName if isinstance(result, FreeCAD.DocumentObject) else plain(result)


def state():
    for sheet in dict.fromkeys(sheets):
        sheet.touchCells("A1", "Z400")
        sheet.recompute()
    found = {path: [value(*pair) for pair in pairs] for path, pairs in driven.items()}
    return json.loads(json.dumps(found), parse_float=lambda text: round(float(text), 5))


with open(job["out"], "w") as out:
    state()
    base = state()
    for setting in job["settings"]:
        field, typed = setting.split("=")
        name, alias = field.split(".")
        sheet = master.getObject(name)
        cell = sheet.getCellFromAlias(alias)
        content = sheet.getContents(cell)
        sheet.set(cell, typed)
        now = state()
        print(json.dumps({"setting": setting, "values": [p for p in now if now[p] != base[p]]}), file=out, flush=True)
        sheet.set(cell, content)

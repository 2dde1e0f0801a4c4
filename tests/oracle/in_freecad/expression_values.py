"""Run by freecadcmd: each cell and bound property of some files, before and after a seeded edit, as JSON lines."""

import json
import os
import random
import sys

import FreeCAD

sys.path.append(os.path.dirname(__file__))
from plain import plain

job = json.loads(os.environ["PARTREV_JOB"])


def attempt(read, what):
    try:
        return plain(read(what))
    except Exception:
        return None


def values(document):
    found = {}
    for thing in document.Objects:
        fields = [path.lstrip(".") for path, _ in thing.ExpressionEngine if "cells.Bind" not in path]
        found[thing.Name] = {field: attempt(thing.evalExpression, "." + field) for field in fields}
        if thing.TypeId == "Spreadsheet::Sheet":
            found[thing.Name] |= {cell: attempt(thing.get, cell) for cell in thing.getNonEmptyCells()}
    return found


def edit(document, chance):
    """Choose another row of a configuration table, or else grow some cells. Gives the same as settings."""
    settings = []
    for thing in document.Objects:
        for path, _ in thing.ExpressionEngine:
            name = path.lstrip(".").removesuffix(".Enum")
            if path.endswith(".Enum") and not settings and (words := thing.getEnumerationsOfProperty(name)):
                setattr(thing, name, chance.choice(words))
                settings.append(f"{thing.Name}.{name}={getattr(thing, name)}")
    for sheet in [] if settings else document.findObjects("Spreadsheet::Sheet"):
        for cell in sheet.getNonEmptyCells():
            if sheet.getAlias(cell) and sheet.getContents(cell).replace(".", "").isdigit() and chance.random() < 0.5:
                sheet.set(cell, f"{sheet.get(cell) * 1.04:.6f}")
                settings.append(f"{sheet.Name}.{cell}={sheet.getContents(cell)}")
    return settings


def recomputed(document):
    """Many files were saved with stale values, so every expression is worked out again. Failures are left out."""
    for _ in range(2):  # a hidden reference takes more than one pass
        for thing in document.Objects:
            if thing.ExpressionEngine:
                thing.touch()
        document.recompute()
    failed = [thing.Name for thing in document.Objects if {"Invalid", "Touched"} & set(thing.State)]
    return {name: fields for name, fields in values(document).items() if name not in failed}


def answers(path):
    document = FreeCAD.openDocument(path)
    yield {"file": path, "settings": [], "values": recomputed(document)}
    if len(FreeCAD.listDocuments()) == 1 and (settings := edit(document, random.Random(document.Name))):
        yield {"file": path, "settings": settings, "values": recomputed(document)}


with open(job["out"], "w") as out:
    for path in job["files"]:
        try:
            out.writelines(json.dumps(answer) + "\n" for answer in answers(path))
        except Exception as error:
            print(json.dumps({"file": path, "error": repr(error)}), file=out)
        if "assemblies" not in path:  # its documents open each other, so they stay open
            for name in FreeCAD.listDocuments():
                FreeCAD.closeDocument(name)

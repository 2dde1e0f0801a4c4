"""Exports some objects of each document as STEP, as FreeCAD's own menu does."""

import json
import os

import FreeCAD
import Import

job = json.loads(os.environ["PARTREV_JOB"])
with open(job["out"], "w") as out:
    for source, names, target in job["exports"]:
        document = FreeCAD.openDocument(source)
        Import.export([document.getObject(name) for name in names], target)
        for name in list(FreeCAD.listDocuments()):
            FreeCAD.closeDocument(name)
        out.write(json.dumps(target) + "\n")

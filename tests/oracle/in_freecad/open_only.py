"""Runs inside FreeCAD: opens the files, and nothing else."""

import json
import os

import FreeCAD

for path in json.loads(os.environ["PARTREV_JOB"]):
    FreeCAD.openDocument(path)
print("opened", len(FreeCAD.listDocuments()))

"""Runs in `freecadcmd`, with the add-on: opens a document, and does the steps in STEPS.

A step is a pair of a transaction's name and its Python, or Python alone.
"""

import json
import os

import FreeCAD as App

job = json.loads(os.environ["STEPS"])
doc = App.openDocument(job["file"])
doc.UndoMode = 1
for step in job["steps"]:
    if isinstance(step, str):
        exec(step)
    else:
        doc.openTransaction(step[0])
        exec(step[1])
        doc.recompute()
        doc.commitTransaction()
print("all steps are done", flush=True)
os._exit(0)

"""Run by freecadcmd: open a project, change one cell of its master, recompute every document, and write the seconds."""

import json
import os
import resource
import time
from pathlib import Path

import FreeCAD

job = json.loads(os.environ["PARTREV_JOB"])
root, start = Path(job["folder"]), time.perf_counter()
for path in job["order"]:
    FreeCAD.openDocument(str(root / path))
documents = {Path(d.FileName).relative_to(root).as_posix(): d for d in FreeCAD.listDocuments().values() if d.FileName}
field, value = job["setting"].split("=")
name, cell = field.split(".")
sheet = documents[job["master"]].getObject(name)
sheet.set(sheet.getCellFromAlias(cell) or cell, value)
for path in job["order"]:
    documents[path].recompute()
usage = resource.getrusage(resource.RUSAGE_SELF)
cost = {
    "seconds": time.perf_counter() - start,
    "cpu": usage.ru_utime + usage.ru_stime,
    "megabytes": usage.ru_maxrss / 1024,
}
Path(job["out"]).write_text(json.dumps(cost))

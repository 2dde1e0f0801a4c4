"""Opens the assembly of a supplier's package, recomputes it and solves its joints, and reads its STEP."""

import json
import os
from pathlib import Path

import FreeCAD
import Part

job = json.loads(os.environ["PARTREV_JOB"])
folder = Path(job["folder"])
top = FreeCAD.openDocument(str(folder / job["top"]))
documents = sorted(FreeCAD.listDocuments().values(), key=lambda each: len(each.getDependentDocuments(False)))
for document in documents:
    for each in document.Objects:
        each.touch()
    document.recompute()
top.Assembly.solve()
shape = Part.getShape(top.Assembly)
answer = {
    "failed": [each.Name for document in documents for each in document.Objects if not each.isValid()],
    "documents": sum(Path(document.FileName).is_relative_to(folder) for document in documents),
    "volume": sum(solid.Volume for solid in shape.Solids),
    "top": max(solid.BoundBox.ZMax for solid in shape.Solids),
    "step": Part.read(str(folder / job["step"])).Volume,
}
Path(job["out"]).write_text(json.dumps(answer) + "\n")

"""Opens every document of each folder, works its sheets out again, and gives what is broken and what each measures."""

import json
import os
from pathlib import Path

import FreeCAD

job = json.loads(os.environ["PARTREV_JOB"])
FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Document").SetBool("NoPartialLoading", True)

with open(job["out"], "w") as out:
    for folder in map(Path, job["folders"]):
        documents = [FreeCAD.openDocument(str(path)) for path in sorted(folder.rglob("*.FCStd"))]
        opened = sum(not each.Temporary for each in FreeCAD.listDocuments().values())
        for document in sorted(documents, key=lambda each: len(each.getDependentDocuments(False))):
            for each in document.Objects:
                each.touch()
            document.recompute()
        for document in documents:
            shapes = (each for each in document.Objects if each.isDerivedFrom("Part::Feature"))
            answer = {
                "folder": str(folder),
                "path": Path(document.FileName).relative_to(folder).as_posix(),
                "opened": opened,
                "invalid": [each.Name for each in document.Objects if not each.isValid()],
                "uses": sorted(
                    os.path.relpath(other.Document.FileName, folder)
                    for each in document.Objects
                    for other in each.OutList
                    if other.Document is not document and not other.Document.Temporary
                ),
                "volume": round(sum(solid.Volume for each in shapes for solid in each.Shape.Solids), 2),
            }
            out.write(json.dumps(answer) + "\n")
        for name in list(FreeCAD.listDocuments()):
            FreeCAD.closeDocument(name)

"""The volume and centre of each solid that one object shows, through all of its links."""

import json
import os

import FreeCAD
import Part

job = json.loads(os.environ["PARTREV_JOB"])
shape = Part.getShape(FreeCAD.openDocument(job["file"]).getObjectsByLabel(job["name"])[0])
with open(job["out"], "w") as out:
    print(json.dumps([[solid.Volume, *solid.CenterOfMass] for solid in shape.Solids]), file=out)

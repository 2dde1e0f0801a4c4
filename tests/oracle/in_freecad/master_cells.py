"""Run by freecadcmd: change a master's cells one at a time, and write which documents' solids change, as JSON lines.

The first line has no setting: it says which documents a plain recompute changes.
"""

import json
import math
import os
from pathlib import Path

import FreeCAD
import Part

job = json.loads(os.environ["PARTREV_JOB"])
root = Path(job["folder"])
for file in sorted(root.rglob("*.FCStd")):
    FreeCAD.openDocument(str(file))
documents = {Path(d.FileName).relative_to(root).as_posix(): d for d in FreeCAD.listDocuments().values() if d.FileName}


def recompute():
    for path in job["order"]:
        documents[path].recompute()


known = {}


def measure(solid):
    """Its volume and its centre. Copies of one solid, however placed, are measured once."""
    bare = Part.Shape(solid)
    bare.Placement = FreeCAD.Placement()
    if bare.hashCode() not in known or not known[bare.hashCode()][0].isSame(bare):
        known[bare.hashCode()] = bare, bare.Volume, bare.Solids[0].CenterOfMass  # kept, so that its hash stays its own
    _, volume, centre = known[bare.hashCode()]
    return volume, solid.Placement.multVec(centre).dot(FreeCAD.Vector(1, 2, 3))


def measures(document):
    """Of each of its shapes and links, but for the features within a body."""
    found = {}
    for each in document.Objects:
        if each.isDerivedFrom("Part::Feature") or each.TypeId in ("App::Link", "App::Part"):
            holder = each.getParentGeoFeatureGroup()
            shape = (
                Part.Shape()
                if holder and holder.TypeId == "PartDesign::Body"
                else Part.getShape(each, noElementMap=True)
            )
            if not shape.isNull() and (solids := [measure(solid) for solid in shape.Solids]):
                found[each.Name] = [*map(sum, zip(*solids, strict=True)), each.TypeId]
    return found


def differing(before, after):
    def same(a, b, at):
        return a and b and math.isclose(a[at], b[at], rel_tol=1e-6, abs_tol=1e-5)

    found = {"volumes": [], "solids": []}
    for path in documents:
        pairs = [(before[path].get(name), after[path].get(name)) for name in before[path].keys() | after[path].keys()]
        found["volumes"] += [path] * any(not same(a, b, 0) and (a or b)[2][:5] != "App::" for a, b in pairs)
        found["solids"] += [path] * any(not (same(a, b, 0) and same(a, b, 1)) for a, b in pairs)
    return found


def state():
    return {path: measures(document) for path, document in documents.items()}


def failing():
    return sorted(path for path, document in documents.items() if any("Invalid" in o.State for o in document.Objects))


saved = state()
for document in documents.values():
    for each in document.Objects:
        each.touch()
recompute()
recompute()
with open(job["out"], "w") as out:
    base = state()
    first = {"setting": None, "failing": failing(), "measures": base, **differing(saved, base)}
    print(json.dumps(first), file=out, flush=True)
    for setting in job["settings"]:
        field, value = setting.split("=")
        name, cell = field.split(".")
        sheet = documents[job["master"]].getObject(name)
        cell = sheet.getCellFromAlias(cell) or cell
        content = sheet.getContents(cell)
        sheet.set(cell, value)
        recompute()
        print(json.dumps({"setting": setting, "failing": failing(), **differing(base, state())}), file=out, flush=True)
        sheet.set(cell, content)
        recompute()
        base = state()

"""Runs inside FreeCAD: what one file recomputes to, and what seeded edits of it give."""

import json
import os
import random
from pathlib import Path

import FreeCAD

SIZES = ("Length", "Width", "Height", "Radius", "Size", "LengthFwd", "Circumradius", "Diameter", "Value")
DIMENSIONS = ("Distance", "DistanceX", "DistanceY", "Radius", "Diameter", "Angle")


def solids(document):
    def is_shape(thing):
        return thing.isDerivedFrom("Part::Feature") and thing.Document == document

    return {
        thing.Name: {"volume": thing.Shape.Volume, "area": thing.Shape.Area, "valid": thing.Shape.isValid()}
        for thing in document.Objects
        if is_shape(thing) and thing.Shape.Solids and not any(map(is_shape, thing.InList))
    }


def recompute(document, everything=False):
    for each in FreeCAD.listDocuments().values() if everything else ():
        for thing in each.Objects:
            thing.touch()
    document.recompute()
    return [thing.Name for thing in document.Objects if "Invalid" in thing.State]


def candidates(document):
    """Every value that could be edited: (case, object, field, old value)."""
    for thing in document.Objects:
        driven = {path.lstrip(".") for path, _ in thing.ExpressionEngine}
        if thing.TypeId == "Sketcher::SketchObject":
            for index, each in enumerate(thing.Constraints):
                free = not driven & {f"Constraints[{index}]", f"Constraints.{each.Name}"}
                if each.Type in DIMENSIONS and each.Driving and each.Value and free:
                    yield "dimension", thing.Name, f"Constraints[{index}]", thing.getDatum(index).Value
        elif thing.TypeId == "Spreadsheet::Sheet":
            for cell in thing.getUsedCells():
                text = thing.getContents(cell)
                if thing.getAlias(cell) and text.replace(".", "", 1).isdigit() and float(text):
                    yield "cell", thing.Name, thing.getAlias(cell), float(text)
        elif thing.isDerivedFrom("Part::Feature"):
            for field in SIZES:
                if field in thing.PropertiesList and field not in driven and getattr(getattr(thing, field), "Value", 0):
                    yield "size", thing.Name, field, getattr(thing, field).Value


def apply(document, case, name, field, value):
    thing = document.getObject(name)
    if case == "dimension":
        index = int(field[12:-1])
        unit = "deg" if thing.Constraints[index].Type == "Angle" else "mm"
        thing.setDatum(index, FreeCAD.Units.Quantity(f"{value} {unit}"))
    elif case == "cell":
        thing.set(thing.getCellFromAlias(field), str(value))
    else:
        setattr(thing, field, value)


def edits(base, before, seed):
    """One edit of each case that changes a volume and that FreeCAD itself builds to valid solids."""
    document = FreeCAD.openDocument(base)
    choices = list(candidates(document))
    FreeCAD.closeDocument(document.Name)
    random.Random(seed).shuffle(choices)
    for wanted, factor in (("size", 1.1), ("dimension", 1.04), ("cell", 1.04)):
        for case, name, field, old in [choice for choice in choices if choice[0] == wanted][:3]:
            document = FreeCAD.openDocument(base)
            value = round(old * factor, 6)
            try:
                apply(document, case, name, field, value)
                after = None if recompute(document) else solids(document)
            except (ValueError, RuntimeError):
                after = None
            FreeCAD.closeDocument(document.Name)
            good = after and after.keys() == before.keys() and all(each["valid"] for each in after.values())
            if good and any(abs(after[key]["volume"] / before[key]["volume"] - 1) > 1e-7 for key in after):
                yield {"case": case, "set": [f"{name}.{field}={value}"], "solids": after}
                break


def main(path, base, seed, out):
    document = FreeCAD.openDocument(path)
    answer = {"saved": solids(document), "edits": []}
    for linked in [each.FileName for each in FreeCAD.listDocuments().values() if each.Partial]:
        FreeCAD.openDocument(linked)  # whole, so that it can be recomputed too
    answer["errors"] = recompute(document, everything=True)
    answer["solids"] = solids(document)
    if seed and answer["solids"] and not answer["errors"]:
        document.saveCopy(base)
        FreeCAD.closeDocument(document.Name)
        answer["edits"] = list(edits(base, answer["solids"], seed))
    Path(out).write_text(json.dumps(answer))


main(**json.loads(os.environ["PARTREV_JOB"]))

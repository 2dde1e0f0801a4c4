"""Run in FreeCAD: one document, saved again after each edit of a kind that is easy to overlook."""

import json
import os
import sys
import types

import FreeCAD
import Part
import Sketcher
from FreeCAD import Vector

JOB = json.loads(os.environ["PARTREV_JOB"])


class Spec:
    torque = 5

    def dumps(self):
        return {"torque": self.torque}

    def loads(self, state):
        self.torque = state["torque"]


Spec.__module__ = "spec"
sys.modules["spec"] = types.SimpleNamespace(Spec=Spec)


def document():
    d = FreeCAD.newDocument("quiet")
    d.addProperty("App::PropertyString", "PartNumber", "Base")
    d.addProperty("App::PropertyInteger", "Issue", "Base")
    d.PartNumber, d.Issue = "100-A", 1
    d.addObject("Part::Box", "Box").Length = 50
    drills, inner = d.addObject("App::Part", "Drills"), d.addObject("App::Part", "Inner")
    drills.addObject(inner)
    for n, holder in enumerate((drills, drills, inner), 1):
        holder.newObject("Part::Cylinder", f"Drill{n}").Placement.Base = Vector(10 * n, 5, 0)
    cut = d.addObject("Part::Cut", "Cut")
    cut.Base, cut.Tool = d.Box, drills
    d.addObject("App::Part", "Loose").newObject("Part::Box", "Spare")
    for n, holder in enumerate(d.findObjects("App::Part")):
        holder.Uid = f"00000000-0000-4000-8000-00000000000{n}"  # as in saves of one document
    array = d.addObject("App::Link", "Array")
    array.LinkedObject, array.ShowElement, array.ElementCount = d.Spare, False, 3
    sizes = d.addObject("App::VarSet", "Vars")
    for kind, name, value in (("Float", "Density", 7.85e-9), ("FloatList", "Steel", [2.1e5, 0.3, 7.85e-9])):
        setattr(sizes.addProperty(f"App::Property{kind}", name, "Material"), name, value)
    sizes.addProperty("App::PropertyInteger", "_secret", "Material", "", 0, False, True)
    sheet = d.addObject("Spreadsheet::Sheet", "Sheet")
    sheet.set("A1", "7.85e-9")
    sheet.set("A2", "5")
    d.addObject("App::FeaturePython", "Spec").Proxy = Spec()
    d.addObject("PartDesign::Hole", "Hole").ThreadType = "ISOMetricProfile"
    d.addObject("PartDesign::LinearPattern", "Row").Mode = "Spacing"
    sketch = d.addObject("Sketcher::SketchObject", "Sketch")
    sketch.addGeometry([Part.Circle(Vector(x, 0), Vector(0, 0, 1), 2) for x in (0, 9)])
    sketch.renameConstraint(sketch.addConstraint(Sketcher.Constraint("Radius", 0, 2)), "bore")
    d.recompute()
    return d


def other_circle(d):
    d.Sketch.delConstraint(0)
    d.Sketch.renameConstraint(d.Sketch.addConstraint(Sketcher.Constraint("Radius", 1, 2)), "bore")


def tag_element(d):
    elements = d.Sketch.Geometry
    elements[0].setExtension(Part.GeometryStringExtension("H7", "fit"))
    d.Sketch.Geometry = elements


def typed_thread(d):
    d.Hole.ThreadDepthType, d.Hole.ThreadDepth = "Dimension", 5


EDITS = {
    "none": lambda d: None,
    "label": lambda d: setattr(d.Box, "Label", "Bar"),
    "hidden tool": lambda d: setattr(d.Drill2, "Visibility", False),
    "hidden inner tool": lambda d: setattr(d.Drill3, "Visibility", False),
    "hidden element": lambda d: d.Array.setElementVisible("1", False),
    "hidden spare": lambda d: setattr(d.Spare, "Visibility", False),
    "density": lambda d: setattr(d.Vars, "Density", 2.7e-9),
    "other density": lambda d: setattr(d.Vars, "Density", 4.5e-9),
    "list": lambda d: setattr(d.Vars, "Steel", [2.1e5, 0.3, 7.2e-9]),
    "private": lambda d: setattr(d.Vars, "_secret", 3),
    "cell": lambda d: d.Sheet.set("A1", "2.7e-9"),
    "other cell": lambda d: d.Sheet.set("A1", "4.5e-9"),
    "unit": lambda d: d.Sheet.set("A2", "=5 mm"),
    "format": lambda d: d.Sheet.setStyle("A2", "bold"),
    "tooltip": lambda d: d.Vars.setDocumentationOfProperty("Density", "In t/mm3"),
    "part number": lambda d: setattr(d, "PartNumber", "100-B"),
    "issue": lambda d: setattr(d, "Issue", 0),
    "no part number": lambda d: d.removeProperty("PartNumber"),
    "state": lambda d: setattr(d.Spec.Proxy, "torque", 9),
    "thread": typed_thread,
    "idle thread": lambda d: setattr(d.Hole, "ThreadDepth", 7),
    "idle mode": lambda d: setattr(d.Spare, "MapMode", "InertialCS"),
    "gap": lambda d: setattr(d.Row, "Spacings", [-4.0]),
    "one face": lambda d: setattr(d.Hole, "AllowMultiFace", False),
    "other circle": other_circle,
    "tagged element": tag_element,
    "copy on change": lambda d: d.Vars.setPropertyStatus("Density", "CopyOnChange"),
}

with open(JOB["out"], "w") as out:
    for title, edit in EDITS.items():
        d = document()
        edit(d)
        d.Cut.touch()
        d.recompute()
        d.saveAs(f"{JOB['folder']}/{title}.FCStd")
        print(json.dumps({"title": title, "volume": d.Cut.Shape.Volume}), file=out)
        FreeCAD.closeDocument(d.Name)

"""Run in FreeCAD: documents put back into an older form, and each as FreeCAD saves it again."""

import json
import os
import re
import zipfile

import Draft
import FreeCAD
import JointObject
import Part
import Sketcher
from FreeCAD import Vector

JOB = json.loads(os.environ["PARTREV_JOB"])


def assembly(d):
    holder = d.addObject("Assembly::AssemblyObject", "Assembly")
    joints = holder.newObject("Assembly::JointGroup", "Joints")
    for name in ("Plate", "Pin"):
        holder.newObject("App::Link", name).LinkedObject = d.addObject("Part::Box", f"{name}Shape")
    d.recompute()
    joint = joints.newObject("App::FeaturePython", "Joint")
    JointObject.Joint(joint, JointObject.JointTypes.index("Angle"))
    joint.Suppressed = True
    joint.Reference1, joint.Reference2 = [d.Plate, ["Face6"] * 2], [d.Pin, ["Face3"] * 2]


def older_joint(xml):
    """As 1.0 has it: references from the assembly, the angle in Distance, and Activated."""

    def from_assembly(found):
        text = found[0].replace("XLinkSub", "XLinkSubHidden").replace(f'name="{found[1]}"', 'name="Assembly"')
        return re.sub(r'<Sub value="(\w+)"[^>]*>', rf'<Sub value="{found[1]}.\1"/>', text)

    xml = re.sub(
        r'<Property name="Reference\d"[^>]*>\s*<XLink [^>]*name="(\w+)".*?</Property>', from_assembly, xml, flags=re.S
    )
    added = '<Property name="{}" type="App::Property{}" group="Joint"><{} value="{}"/></Property>'
    xml = replaced(xml, "Distance", added.format("Distance", "Float", "Float", 30))
    xml = replaced(xml, "Angle", added.format("Activated", "Bool", "Bool", "false"))
    return replaced(xml, "Suppressed", "")


def features(d):
    d.addObject("PartDesign::Revolution", "Revolution")
    d.addObject("PartDesign::Plane", "Plane")
    Draft.make_shape2dview(d.addObject("Part::Box", "Box"))


def older_features(xml):
    for name in ("FuseOrder", "ResizeMode", "AutoUpdate", "InPlace"):
        xml = replaced(xml, name, "")
    return xml


def parabola(d):
    sketch = d.addObject("Sketcher::SketchObject", "Sketch")
    sketch.addGeometry(Part.ArcOfParabola(Part.Parabola(Vector(0, 2), Vector(), Vector(0, 0, 1)), -3, 3))
    sketch.addGeometry([Part.Point(Vector(0, 2)), Part.LineSegment(Vector(), Vector(0, 2))], True)
    sketch.addConstraint(Sketcher.Constraint("InternalAlignment:Sketcher::ParabolaFocus", 1, 1, 0))
    sketch.addConstraint([Sketcher.Constraint("Coincident", 2, 1, 0, 3), Sketcher.Constraint("Coincident", 2, 2, 1, 1)])
    sketch.setExpression(f"Constraints[{sketch.addConstraint(Sketcher.Constraint('Distance', 2, 2))}]", "1 + 1")


def replaced(xml, name, text):
    return re.sub(rf'<Property name="{name}".*?</Property>', text, xml, flags=re.S)


def recounted(found):
    return f'<Properties Count="{found[1].count("<Property ")}"{found[1]}'


with open(JOB["out"], "w") as out:
    for make, older in ((assembly, older_joint), (features, older_features), (parabola, str)):
        old, new = (f"{JOB['folder']}/{make.__name__}-{age}.FCStd" for age in ("old", "new"))
        d = FreeCAD.newDocument()
        make(d)
        d.saveAs(new)
        FreeCAD.closeDocument(d.Name)
        with zipfile.ZipFile(new) as source, zipfile.ZipFile(old, "w", zipfile.ZIP_DEFLATED) as target:
            xml = older(source.read("Document.xml").decode())
            xml = re.sub(r'<Properties Count="\d+"(.*?</Properties>)', recounted, xml, flags=re.S)
            target.writestr("Document.xml", re.sub('ProgramVersion="[^"]*"', 'ProgramVersion="1.0R39109 (Git)"', xml))
            for name in source.namelist()[1:]:
                target.writestr(name, source.read(name))
        d = FreeCAD.openDocument(old)
        d.saveAs(new)
        FreeCAD.closeDocument(d.Name)
        print(json.dumps({"title": make.__name__, "files": [old, new]}), file=out)

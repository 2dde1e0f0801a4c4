"""In FreeCAD: a lid that is jointed to a plate, under a shelf; and later versions of the plate and of the assembly."""

import os
import sys

import FreeCAD
import JointObject
import Materials
import Part
from FreeCAD import Vector

sys.path.append(os.path.dirname(__file__))
from saving import save

MATERIALS = {each.Name: each for each in Materials.MaterialManager().Materials.values()}


def outline(body, size, z=0):
    sketch = body.newObject("Sketcher::SketchObject", "Sketch")
    corners = [Vector(x * size, y * size) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    sketch.addGeometry([Part.LineSegment(corner, corners[at - 3]) for at, corner in enumerate(corners)])
    sketch.Placement.Base.z = z
    return sketch


def slab(name, height, material):
    document = FreeCAD.newDocument(name)
    body = document.addObject("PartDesign::Body", "Body")
    sketch = outline(body, 40)
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length = sketch, height
    body.ShapeMaterial = MATERIALS[material]
    save(document, name)
    return body


def face_at(body, z):
    return next(f"Face{n}" for n, face in enumerate(body.Shape.Faces, 1) if abs(face.CenterOfMass.z - z) < 1e-6)


def join(kind, first, second):
    joint = joints.newObject("App::FeaturePython", kind)
    JointObject.Joint(joint, JointObject.JointTypes.index(kind))
    joint.Proxy.setJointConnectors(joint, [[link, [element] * 2] for link, element in (first, second)])
    return joint


plate, lid, shelf = slab("plate", 10, "PLA-Generic"), slab("lid", 5, "Aluminum-6061-T6"), slab("shelf", 5, "Default")
stack = FreeCAD.newDocument("stack")
save(stack, "stack")
assembly = stack.addObject("Assembly::AssemblyObject", "Assembly")
assembly.Type = "Assembly"
joints = assembly.newObject("Assembly::JointGroup", "Joints")
links = {}
for name, body, z in (("Plate", plate, 0), ("Lid", lid, 10), ("Shelf", shelf, 18)):
    links[name] = link = assembly.newObject("App::Link", name)
    link.LinkedObject, link.Placement.Base = body, Vector(0, 0, z)
stack.recompute()
for name in ("Plate", "Shelf"):
    JointObject.GroundedJoint(joints.newObject("App::FeaturePython", "GroundedJoint"), links[name])
fixed = join("Fixed", (links["Plate"], "Pad." + face_at(plate, 10)), (links["Lid"], face_at(lid, 0)))
stack.recompute()
stack.save()

FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Assembly").SetBool("SolveOnRecompute", False)
links["Lid"].Placement.Base.x = 7
save(stack, "unsolved")
FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Assembly").RemBool("SolveOnRecompute")
links["Lid"].Placement.Base.x = 0
links["Plate"].Placement.Base.x = 3
save(stack, "shifted")
links["Plate"].Placement.Base.x = 0
fixed.Offset2 = FreeCAD.Placement(Vector(0, 0, -1), FreeCAD.Rotation())
save(stack, "spaced")
fixed.Offset2 = FreeCAD.Placement()
hinge = join("Slider", (links["Shelf"], face_at(shelf, 0)), (links["Lid"], face_at(lid, 5)))
hinge.EnableLengthMax, hinge.LengthMax = True, -2.5
save(stack, "guided")
FreeCAD.closeDocument(stack.Name)

document = plate.Document
document.Pad.Length = 14
save(document, "thicker")
document.Pad.Length = 10
plate.ShapeMaterial = MATERIALS["Steel-Generic"]
save(document, "steel")
plate.ShapeMaterial = MATERIALS["PLA-Generic"]

centre = plate.newObject("Sketcher::SketchObject", "Centre")
centre.addGeometry(Part.Circle(Vector(20, 20), Vector(0, 0, 1), 2))
centre.Placement.Base.z = 10
hole = plate.newObject("PartDesign::Hole", "Hole")
hole.Profile, hole.ThreadType, hole.Threaded, hole.DepthType = centre, "ISOMetricProfile", True, "ThroughAll"
hole.ThreadSize = next(size for size in hole.getEnumerationsOfProperty("ThreadSize") if size.startswith("M6"))
save(document, "tapped")
hole.ThreadDirection = "Left"
save(document, "left-handed")
plate.Tip = document.Pad
document.removeObject(hole.Name)

top = outline(plate, 40, 10)
skim = plate.newObject("PartDesign::Pocket", "Skim")
skim.Profile, skim.Length = top, 2
save(document, "skimmed")

"""Makes the stand of docs/changes.md in the current folder: `freecadcmd make_stand.py`.

A lid is jointed to a plate, and the plate has a drawing. The folder `../thinner` gets the files as FreeCAD saves them
once the plate is 8 mm thick, and no longer 10.
"""

import glob
import os
import shutil
import time

import FreeCAD
import JointObject
import Materials
from FreeCAD import Vector

MATERIALS = {each.Name: each for each in Materials.MaterialManager().Materials.values()}


def new(name):
    document = FreeCAD.newDocument(name)
    document.saveAs(os.path.abspath(f"{name}.FCStd"))
    return document


def save_all():
    for document in FreeCAD.listDocuments().values():
        for _ in range(3):  # until the names of its faces have settled
            for each in document.Objects:
                each.touch()
            document.recompute()
        document.save()


def slab(name, description, height, material):
    body = new(name).addObject("PartDesign::Body", "Body")
    block = body.newObject("PartDesign::AdditiveBox", "Block")
    block.Length, block.Width, block.Height = 60, 40, height
    bore = body.newObject("PartDesign::SubtractiveCylinder", "Bore")
    bore.Radius, bore.Height, bore.Placement.Base = 3, 20, Vector(15, 20, 0)
    body.Label2, body.ShapeMaterial = description, MATERIALS[material]
    return body


def face_at(body, z):
    return next(f"Face{n}" for n, face in enumerate(body.Shape.Faces, 1) if abs(face.CenterOfMass.z - z) < 1e-6)


def assemble(plate, lid):
    assembly = new("stand").addObject("Assembly::AssemblyObject", "Assembly")
    assembly.Type, assembly.Label2 = "Assembly", "Stand"
    joints = assembly.newObject("Assembly::JointGroup", "Joints")
    below, above = assembly.newObject("App::Link", "Plate"), assembly.newObject("App::Link", "Lid")
    below.LinkedObject, above.LinkedObject, above.Placement.Base = plate, lid, Vector(0, 0, 10)
    assembly.Document.recompute()
    JointObject.GroundedJoint(joints.newObject("App::FeaturePython", "GroundedJoint"), below)
    joint = joints.newObject("App::FeaturePython", "Fixed")
    JointObject.Joint(joint, JointObject.JointTypes.index("Fixed"))
    joint.Proxy.setJointConnectors(joint, [[below, [face_at(plate, 10)] * 2], [above, [face_at(lid, 0)] * 2]])


def draw(plate):
    drawing = new("plate-drawing")
    page = drawing.addObject("TechDraw::DrawPage", "Page")
    page.Template = drawing.addObject("TechDraw::DrawSVGTemplate", "Template")
    page.Template.Template = FreeCAD.getResourceDir() + "Mod/TechDraw/Templates/ISO/A4_Landscape_ISO5457_minimal.svg"
    page.Template.setEditFieldContent("title", "Base plate")
    view = drawing.addObject("TechDraw::DrawViewPart", "Front")
    page.addView(view)
    view.XSource, view.Direction, view.XDirection = [plate], Vector(0, -1, 0), Vector(1, 0, 0)
    view.ScaleType, view.Scale, view.X, view.Y = "Custom", 2, 150, 130
    drawing.recompute()
    lengths = [view.getEdgeByIndex(at).Length for at in range(len(view.getVisibleEdges()))]
    thickness = drawing.addObject("TechDraw::DrawViewDimension", "Thickness")
    thickness.Type, thickness.References2D = "DistanceY", [(view, f"Edge{lengths.index(min(lengths))}")]
    thickness.FormatSpec = "%.2f thick"
    page.addView(thickness)
    thickness.X = -75


plate, lid = slab("plate", "Base plate", 10, "Aluminum-6061-T6"), slab("lid", "Lid", 5, "PLA-Generic")
save_all()
assemble(plate, lid)
draw(plate)
save_all()
NAMES = ("plate.FCStd", "stand.FCStd", "plate-drawing.FCStd", "lid.FCStd")
os.mkdir(".first")
os.mkdir("../thinner")
for name in NAMES:
    shutil.copy(name, ".first")
time.sleep(1)  # or the drawing would be saved with the same date, and so with the same bytes
plate.Document.Block.Height = 8
save_all()
for name in NAMES:
    if name != "lid.FCStd":
        shutil.copy(name, "../thinner")
    os.replace(f".first/{name}", name)
os.rmdir(".first")
for backup in glob.glob("*.FCBak"):
    os.remove(backup)

"""In FreeCAD: a plate with a hole and its drawing, later versions of both, and two parts that scripts make."""

import os
import sys

import FreeCAD
import InvoluteGearFeature
import Part
from FreeCAD import Vector

sys.path.append(os.path.dirname(__file__))
from saving import save


def edge(is_wanted):
    for at in range(len(view.getVisibleEdges())):
        if is_wanted(view.getEdgeByIndex(at)):
            return f"Edge{at}"
    raise LookupError


def dimension(name, kind, element):
    made = drawing.addObject("TechDraw::DrawViewDimension", name)
    made.Type = kind
    made.References2D = [(view, element)]
    page.addView(made)
    return made


def later(name, edit):
    """Save a version with one edit to the drawing as it was first saved."""
    global drawing, page, view
    FreeCAD.closeDocument(drawing.Name)
    drawing = FreeCAD.openDocument(os.path.abspath("drawing.FCStd"))
    page, view = drawing.Page, drawing.View
    view.touch()
    drawing.recompute()
    edit()
    save(drawing, name)


plate = FreeCAD.newDocument("plate")
body = plate.addObject("PartDesign::Body", "Body")
block = body.newObject("PartDesign::AdditiveBox", "Block")
block.Length, block.Width, block.Height = 60, 40, 10
bore = body.newObject("PartDesign::SubtractiveCylinder", "Bore")
bore.Radius, bore.Height, bore.Placement.Base = 2.75, 10, Vector(15, 12, 0)
save(plate, "plate")

drawing = FreeCAD.newDocument("drawing")
save(drawing, "drawing")
for name in ("Page", "Notes"):
    page = drawing.addObject("TechDraw::DrawPage", name)
    page.Template = drawing.addObject("TechDraw::DrawSVGTemplate", "Template")
    page.Template.Template = FreeCAD.getResourceDir() + "Mod/TechDraw/Templates/Default_Template_A4_Landscape.svg"
drawing.Template.EditableTexts = {"Title": "Plate", "Revision": "A"}
page, view = drawing.Page, drawing.addObject("TechDraw::DrawViewPart", "View")
page.addView(view)
view.Label, view.XSource, view.Direction, view.XDirection = "Top", [body], Vector(0, 0, 1), Vector(1, 0, 0)
view.X, view.Y = 150, 100
drawing.recompute()
circle = edge(lambda each: isinstance(each.Curve, Part.Circle))
dimension("Length", "DistanceX", edge(lambda each: abs(each.Length - 60) < 1e-6))
typed = dimension("Width", "DistanceY", edge(lambda each: abs(each.Length - 40) < 1e-6))
typed.Arbitrary, typed.FormatSpec = True, "40 h7"
dimension("Radius", "Radius", circle)
drawing.recompute()
drawing.save()


def toleranced():
    dimension("Bore", "Diameter", circle).OverTolerance = 0.1
    view.makeCosmeticLine(Vector(-30, 5, 0), Vector(30, 5, 0))


def annotated():
    dimension("Short", "DistanceY", edge(lambda each: abs(each.Length - 40) < 1e-6))
    view.makeCosmeticLine(Vector(5, -20, 0), Vector(5, 20, 0))
    note = drawing.addObject("TechDraw::DrawViewAnnotation", "Note")
    note.Text = ["Deburr", "all edges"]
    page.addView(note)


def dragged():
    drawing.Length.X, drawing.Width.Y, drawing.Radius.X = 4, 7, -20
    view.X = 150.0000004


def revised():
    drawing.Template.EditableTexts = {"Title": "Plate", "Revision": "B"}


for each in (toleranced, annotated, dragged, revised):
    later(each.__name__, each)

# A script of an add-on that nobody else has, and one that comes with FreeCAD.
with open("private_addon.py", "w") as file:
    file.write("import Part\nclass Cube:\n  def execute(self, o): o.Shape = Part.makeBox(*[o.Size.Value] * 3)\n")
sys.path.insert(0, os.getcwd())
cube = FreeCAD.newDocument("cube").addObject("Part::FeaturePython", "Cube")
cube.addProperty("App::PropertyLength", "Size")
cube.Size, cube.Proxy = 10, __import__("private_addon").Cube()
save(cube.Document, "cube")

rim = FreeCAD.newDocument("gear").addObject("Part::Part2DObjectPython", "Rim")
InvoluteGearFeature._InvoluteGear(rim)
gear = rim.Document.addObject("Part::Extrusion", "Gear")
gear.Base, gear.LengthFwd, gear.Solid = rim, 5, True
save(rim.Document, "gear")
rim.NumberOfTeeth = 30
save(rim.Document, "thirty")
with open("thirty.volume", "w") as file:
    file.write(repr(gear.Shape.Volume))

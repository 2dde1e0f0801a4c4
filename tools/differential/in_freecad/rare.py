"""The rebuilt types that the tests' documents leave out."""

import FreeCAD
from BasicShapes import Shapes
from kit import at, block, body, changed, circle, feature, new, origin, pick, sketch


def make():
    for kind in ("Ellipsoid", "Torus", "Prism", "Wedge"):
        feature(block(f"With{kind}")[0], f"Additive{kind}")
    for kind in ("Cylinder", "Cone"):
        feature(block(f"Less{kind}")[0], f"Subtractive{kind}")

    owner = body("Grooved")
    feature(owner, "AdditiveCylinder", Radius=8, Height=14)
    wire = sketch(owner, [circle(8, 3, 1)], at(axis=(1, 0, 0), angle=90))
    feature(owner, "SubtractiveHelix", Profile=wire, ReferenceAxis=origin(owner, "Z_Axis"), Pitch=5, Height=6)

    owner, pad = block("OnDatums")
    top, corner = pick(pad, "Face", (20, 15, 10)), pick(pad, "Vertex", (40, 30, 10))
    system = feature(owner, "CoordinateSystem", AttachmentSupport=[top], MapMode="FlatFace")
    point = feature(owner, "Point", AttachmentSupport=[corner], MapMode="Vertex")
    feature(owner, "AdditiveBox", AttachmentSupport=[(system, "")], MapMode="ObjectXY")
    feature(owner, "AdditiveSphere", AttachmentSupport=[(point, "")], MapMode="ObjectXY")

    spot = new("Part::DatumPoint", "Spot", Placement=at(3, 4, 5))
    new("Part::Box", "OnSpot", AttachmentSupport=[(spot, "")], MapMode="ObjectXY")

    spiral = new("Part::Spiral", "Spiral", Growth=3, Rotations=1.5, Radius=6)
    section = new("Part::Circle", "Section", Radius=0.5, Placement=at(6, axis=(1, 0, 0), angle=90))
    new("Part::Sweep", "Spring", Sections=[section], Spine=(spiral, []), Solid=True, Frenet=True)

    tube = new("Part::FeaturePython", "Tube")
    Shapes.TubeFeature(tube)
    changed(tube, OuterRadius=6, InnerRadius=4, Height=9)

    members = [new("Part::Box", "Block"), new("Part::Cylinder", "Rod", Placement=at(14, 5))]
    group = new("App::LinkGroup", "Pair", Placement=at(1, 1, -2))
    group.setLink(members)
    new("Part::Cut", "Mould", Base=new("Part::Box", "Blank", Length=30, Width=20), Tool=group)

    folder = new("App::DocumentObjectGroup", "Folder", Group=[new("Part::Sphere", "Bead"), new("Part::Cone", "Tip")])
    new("Part::Compound", "Gathered", Links=[folder])
    FreeCAD.ActiveDocument.recompute()

"""In FreeCAD: makes assemblies with every type of joint, with closed loops and with subassemblies, from a seed."""

import json
import math
import os
import random
from pathlib import Path

import FreeCAD
import JointObject
import Part
import Sketcher
from FreeCAD import Placement, Rotation, Vector

JOB = json.loads(os.environ["PARTREV_JOB"])
CHANCE = random.Random(JOB["seed"])
TYPES = JointObject.JointTypes


def saved(document, folder):
    for _ in range(CHANCE.choice([1, 3, 3, 3])):  # the mapped names of a new part change at its next recomputes
        for thing in document.Objects:
            thing.touch()
        document.recompute()
    document.saveAs(str(folder / f"{document.Name}.FCStd"))


def bar(folder, name, length, height=5):
    """A padded sketch, with a hole at each end. Gives its body."""
    document = FreeCAD.newDocument(name)
    body = document.addObject("PartDesign::Body", "Body")
    sketch = body.newObject("Sketcher::SketchObject", "Sketch")
    corners = [Vector(-8, -6), Vector(length + 20, -6), Vector(length + 20, 6), Vector(-8, 6)]
    for at, corner in enumerate(corners):
        sketch.addGeometry(Part.LineSegment(corner, corners[(at + 1) % 4]))
    for x in (0, length):
        sketch.addGeometry(Part.Circle(Vector(x, 0), Vector(0, 0, 1), 2.5))
    sketch.addConstraint(Sketcher.Constraint("Coincident", 4, 3, -1, 1))
    sketch.addConstraint(Sketcher.Constraint("PointOnObject", 5, 3, -1))
    sketch.renameConstraint(sketch.addConstraint(Sketcher.Constraint("DistanceX", 5, 3, length)), "span")
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length = sketch, height
    saved(document, folder)
    return body


def primitive(folder, name, kind, **sizes):
    document = FreeCAD.newDocument(name)
    solid = document.addObject(f"Part::{kind}", kind)
    for key, size in sizes.items():
        setattr(solid, key, size)
    saved(document, folder)
    return solid


def block(folder, name):
    """A box with a bore, in a body that lies askew."""
    document = FreeCAD.newDocument(name)
    body = document.addObject("PartDesign::Body", "Body")
    box = body.newObject("PartDesign::AdditiveBox", "Box")
    box.Length, box.Width, box.Height = 30, 20, 10
    document.recompute()
    bore = body.newObject("PartDesign::SubtractiveCylinder", "Bore")
    bore.Radius, bore.Height, bore.Placement = 3, 40, Placement(Vector(12, 9, -5), Rotation())
    body.Placement = anywhere()
    saved(document, folder)
    return body


def anywhere():
    axis = Vector(*(CHANCE.uniform(-1, 1) for _ in range(3)))
    return Placement(Vector(*(CHANCE.uniform(-60, 60) for _ in range(3))), Rotation(axis, CHANCE.uniform(0, 180)))


def at(x=0, y=0, z=0, yaw=0):
    return Placement(Vector(x, y, z), Rotation(yaw, 0, 0))


class Mechanism:
    def __init__(self, folder, name="Product"):
        self.folder, self.document = folder, FreeCAD.newDocument(name)
        self.assembly = self.document.addObject("Assembly::AssemblyObject", "Assembly")
        self.assembly.Type = "Assembly"
        self.joints = self.assembly.newObject("Assembly::JointGroup", "Joints")
        saved(self.document, folder)

    def add(self, name, source, place=None, ground=False, kind="App::Link"):
        link = self.assembly.newObject(kind, name)
        link.LinkedObject, link.Placement = source, place or at()
        self.document.recompute()
        if ground:
            JointObject.GroundedJoint(self.joints.newObject("App::FeaturePython", "GroundedJoint"), link)
        return link

    def join(self, kind, first, second, snap=True, **values):
        """Each end is a member, an element, and the element of its point if that is another."""
        joint = self.joints.newObject("App::FeaturePython", kind)
        JointObject.Joint(joint, TYPES.index(kind))
        for key, value in values.items():
            setattr(joint, key, value)
        references = [[end[0], [end[1], end[-1]]] for end in (first, second)]
        if snap:
            joint.Proxy.setJointConnectors(joint, references)
        else:
            joint.Reference1, joint.Reference2 = references
        self.document.recompute()
        return joint

    def save(self):
        self.assembly.solve()
        saved(self.document, self.folder)
        return self.assembly


def rim(body, x, z):
    """The edge of a bar's hole."""
    for number, edge in enumerate(body.Shape.Edges, 1):
        if isinstance(edge.Curve, Part.Circle) and (edge.Curve.Center - Vector(x, 0, z)).Length < 1e-6:
            return f"Edge{number}"


def any_pick(member):
    shape = member.LinkedObject.Shape
    tip = getattr(member.LinkedObject, "Tip", None)
    way = f"{tip.Name}." if tip and CHANCE.random() < 0.5 else ""  # a click in the 3D view names the tip
    kind = CHANCE.choice(["Face", "Face", "Edge", "Vertex"])
    elements = shape.Vertexes if kind == "Vertex" else getattr(shape, f"{kind}s")
    number = CHANCE.choice([n for n, each in enumerate(elements, 1) if kind != "Edge" or not each.Degenerated])
    element, point = elements[number - 1], f"{kind}{number}"
    if kind != "Vertex" and CHANCE.random() < 0.4:
        corner = CHANCE.choice(element.Vertexes)
        point = next(f"Vertex{n}" for n, each in enumerate(shape.Vertexes, 1) if each.isSame(corner))
        rims = [n for n, e in enumerate(element.Edges, 1) if not e.Degenerated and isinstance(e.Curve, Part.Circle)]
        point = f"Edge{CHANCE.choice(rims)}" if kind == "Face" and rims else point
    return member, f"{way}{kind}{number}", way + point


def tree(folder):
    """Members of all sorts, each joined to an earlier one by a joint of any type, at any pick."""
    sources = [bar(folder, "Bar", 40), block(folder, "Block"), primitive(folder, "Pin", "Cylinder", Height=25)]
    sources += [
        primitive(folder, "Ball", "Sphere"),
        primitive(folder, "Ring", "Torus"),
        primitive(folder, "Tip", "Cone"),
    ]
    made = Mechanism(folder)
    members = [made.add("Frame", sources[0], anywhere(), ground=True)]
    for _ in range(7):
        member = made.add("Member", CHANCE.choice([*sources, *sources[:3]]), anywhere())
        kind = CHANCE.choice([*TYPES[:9], "Fixed", "Distance", "Distance"])
        values = {"Distance": {"Distance": CHANCE.choice([0, 4, 15])}, "Angle": {"Angle": 35}}.get(kind, {})
        if kind in ("Fixed", "Revolute") and CHANCE.random() < 0.5:
            values["Offset2"] = at(0, 0, 3, 20)
        ends = [any_pick(CHANCE.choice(members)), any_pick(member)]
        CHANCE.shuffle(ends)
        places = [each.Placement for each in members]
        joint = made.join(kind, *ends, **values)
        # A nudge, since FreeCAD drops a condition that has no slope where the member happens to stand.
        member.Placement = member.Placement * Placement(Vector(), Rotation(1, 2, 3))
        made.assembly.solve()
        if is_settled(made.assembly, [*members, member]) and members[0].Placement.isSame(places[0], 1e-9):
            members.append(member)
        else:  # nobody keeps a joint that FreeCAD cannot solve
            joint.Suppressed = True
            for each, place in zip(members, places, strict=True):
                each.Placement = place
    return made.save()


def is_settled(assembly, members):
    places = [each.Placement for each in members]
    is_solved = assembly.solve() == 0
    return is_solved and all(each.Placement.isSame(place, 1e-9) for each, place in zip(members, places, strict=True))


def linkage(folder, name, lengths, places):
    """Bars in a closed loop of revolute joints. A triangle is rigid, and four bars are not."""
    bars = [bar(folder, f"{name}Bar{number}", length) for number, length in enumerate(lengths)]
    made = Mechanism(folder, name)
    links = [made.add("Bar", body, place, ground=body is bars[0]) for body, place in zip(bars, places, strict=True)]
    for number, link in enumerate(links):
        following = (number + 1) % len(links)
        ends = (link, rim(bars[number], lengths[number], 0)), (links[following], rim(bars[following], 0, 0))
        made.join("Revolute" if following else CHANCE.choice(["Revolute", "Cylindrical"]), *ends, snap=False)
    return made.save()


def triangle(folder, name="Product"):
    return linkage(folder, name, (40, 30, 50), (at(), at(40, yaw=90), at(40, 30, yaw=math.degrees(math.atan2(-3, -4)))))


def four_bars(folder, name="Product"):
    places = (at(), at(60, yaw=90), at(60, 24, yaw=180), at(18, 24, yaw=math.degrees(math.atan2(-4, -3))))
    return linkage(folder, name, (60, 24, 42, 30), places)


def drives(folder):
    """Gears, a belt, a rack and a screw."""
    base, wheel, rack = bar(folder, "Base", 50), bar(folder, "Wheel", 10), bar(folder, "Rack", 30)
    made = Mechanism(folder)
    frame = made.add("Frame", base, ground=True)
    hub = rim(wheel, 10, 0)
    for kind, z in (("Gears", 5), ("Belt", 0)):
        pair = [made.add("Wheel", wheel, at(x - 10, 0, z)) for x in (0, 50)]
        for x, each in zip((0, 50), pair, strict=True):
            made.join("Revolute", (frame, rim(base, x, z)), (each, hub))
        made.join(kind, (pair[0], hub), (pair[1], hub), Distance=20, Distance2=30)
    along = next(f"Edge{n}" for n, e in enumerate(rack.Shape.Edges, 1) if e.Length == 58)
    guide = next(f"Edge{n}" for n, e in enumerate(base.Shape.Edges, 1) if e.Length == 78)
    slide, pinion = made.add("Rack", rack), made.add("Pinion", wheel)
    made.join("Slider", (frame, guide), (slide, along))
    made.join("Revolute", (frame, rim(base, 50, 5)), (pinion, hub))
    made.join("RackPinion", (slide, along), (pinion, hub), Distance=6)
    nut, spindle = made.add("Nut", rack), made.add("Spindle", wheel)
    made.join("Slider", (frame, rim(base, 50, 5)), (nut, rim(rack, 0, 0)))
    made.join("Revolute", (frame, rim(base, 50, 5)), (spindle, hub))
    made.join("Screw", (nut, rim(rack, 0, 0)), (spindle, hub), Distance=8)
    return made.save()


def nested(folder, rigid):
    """A plate carries a linkage from another file, which carries a bar."""
    inner = (triangle if rigid else four_bars)(folder, "Inner")
    plate, arm = bar(folder, "Plate", 70), bar(folder, "Arm", 20)
    made = Mechanism(folder)
    frame = made.add("Frame", plate, anywhere(), ground=True)
    unit = made.add("Unit", inner, kind="Assembly::AssemblyLink")
    unit.Rigid = rigid
    made.document.recompute()
    bars = [each for each in unit.Group if each.TypeId == "App::Link"]

    def hole(link):
        edge = rim(link.getLinkedObject(), 0, 5)
        return (unit, f"{link.Name}.{edge}") if rigid else (link, edge)

    made.join("Fixed", (frame, rim(plate, 70, 5)), hole(bars[0]))
    made.join("Fixed", hole(bars[2]), (made.add("Arm", arm), rim(arm, 20, 0)))
    return made.save()


def one_file(folder):
    """Bodies in the assembly's own file, an array of links, and a joint to the assembly's origin."""
    made = Mechanism(folder)
    sources = (block(folder, "Block"), bar(folder, "Bar", 40), primitive(folder, "Pin", "Cylinder", Height=25))
    first, second = (made.document.copyObject(each, True) for each in sources[:2])
    made.assembly.addObjects([first, second])
    pins = made.add("Pins", sources[2])
    pins.ElementCount = 2
    made.document.recompute()
    plane = made.assembly.Origin.OriginFeatures[4]
    made.join("Fixed", (made.assembly.Origin, f"{plane.Name}."), (first, "Face3"))
    made.join("Fixed", (first, "Face1"), (second, rim(sources[1], 40, 5)))
    for x, pin in zip((0, 40), pins.ElementList, strict=True):
        made.join("Fixed", (second, rim(sources[1], x, 0)), (pin, "Edge1"))
    return made.save()


def chain(folder):
    """A long stair of bars, of 14 different parts, on fixed and revolute joints. It is made in its solved state."""
    bars = [bar(folder, f"Bar{number}", 40) for number in range(14)]
    made, count = Mechanism(folder), JOB["members"]
    links = [made.add("Frame", bar(folder, "Frame", 40), ground=True)]
    links += [made.document.addObject("App::Link", "Bar") for _ in range(count - 1)]
    joints = [made.document.addObject("App::FeaturePython", "Joint") for _ in links[1:]]
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Assembly").SetBool("SolveOnRecompute", False)
    for number, link in enumerate(links[1:], 1):
        link.LinkedObject, link.Placement = bars[number % 14], at(40 * number, 0, 5 * number)
    made.assembly.addObjects(links[1:])
    made.joints.addObjects(joints)
    top, bottom = rim(bars[0], 40, 5), rim(bars[0], 0, 0)
    for number, joint in enumerate(joints):
        JointObject.Joint(joint, TYPES.index("Revolute" if number % 5 == 4 else "Fixed"))
        joint.Reference1, joint.Reference2 = [links[number], [top, top]], [links[number + 1], [bottom, bottom]]
    saved(made.document, folder)
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Assembly").RemBool("SolveOnRecompute")
    return made.assembly


MAKERS = {
    "chain": chain,
    "tree": tree,
    "triangle": triangle,
    "four bars": four_bars,
    "drives": drives,
    "one file": one_file,
}
MAKERS |= {"rigid": lambda folder: nested(folder, True), "flexible": lambda folder: nested(folder, False)}

with open(JOB["out"], "w") as out:
    for number, kind in enumerate(JOB["kinds"]):
        (folder := Path(JOB["folder"], f"{number}-{kind}")).mkdir(parents=True)
        print(json.dumps(MAKERS[kind](folder).Document.FileName), file=out)
        for name in list(FreeCAD.listDocuments()):
            FreeCAD.closeDocument(name)

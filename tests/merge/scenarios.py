"""Runs in FreeCAD. Saves two edits of a base for each scenario, and gives the solids of both, made in turn."""

import json
import os
import runpy
from pathlib import Path

import FreeCAD
import Part
import Sketcher
from FreeCAD import Placement, Rotation, Vector

JOB = json.loads(os.environ["PARTREV_JOB"])
example = runpy.run_path(JOB["example"], run_name="bracket_parts")
centre = runpy.run_path(Path(JOB["example"]).parents[1] / "tests" / "oracle" / "in_freecad" / "plain.py")["centre"]


def plate(name):
    d = FreeCAD.newDocument(name)
    body = d.addObject("PartDesign::Body", "Body")
    example["rectangle"](outline := example["sketch_on"](body, "Outline", d.XY_Plane), 60, 40)
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length = outline, 10
    d.recompute()
    return d


def hashed():
    """The bracket as FreeCAD's own defaults would save it: names of faces go through the document's table."""
    d = plate("hashed")
    pocket(10, 10)(d)
    return d


def solids():
    d = FreeCAD.newDocument("solids")
    d.addObject("Part::Box", "Box").Length = 40
    d.addObject("Part::Feature", "Imported").Shape = Part.makeCone(2, 1, 30)
    d.Imported.Placement.Base = Vector(20, 5, -5)
    cut = d.addObject("Part::Cut", "Cut")
    cut.Base, cut.Tool = d.Box, d.Imported
    d.recompute()
    return d


def layers():
    """A plate as thick as the sum of three rows."""
    d = hashed()
    sheet = d.addObject("Spreadsheet::Sheet", "Spreadsheet")
    for number, cells in enumerate([("skin", "2"), ("core", "5"), ("liner", "3"), ("total", "=sum(B1:B3)")], 1):
        for column, content in zip("AB", cells, strict=True):
            sheet.set(f"{column}{number}", content)
    both(cell("B4", "=sum(B1:B3)", "total"), cell("D1", "=sum(B6:B8)"), cell("B6", "1"))(d)
    both(bind("Pad", "Length", "Spreadsheet.total"))(d)
    return d


def headed():
    d = layers()
    both(cell("A5", "notes"), cell("A6", "notes"), cell("D1", ""), cell("B7", "1", "spare"))(d)
    return d


def put(name, field, value):
    return lambda d: setattr(d.getObject(name), field, value)


def both(*edits):
    def edit(d):
        for each in edits:
            each(d)
            d.recompute()

    return edit


def datum(sketch, constraint, value):
    return lambda d: d.getObject(sketch).setDatum(constraint, FreeCAD.Units.Quantity(f"{value} mm"))


def cell(address, content, alias=None):
    def edit(d):
        d.Spreadsheet.set(address, content)
        if alias:
            d.Spreadsheet.setAlias(address, alias)

    return edit


def bind(name, path, text):
    return lambda d: d.getObject(name).setExpression(path, text)


def pocket(x, y, radius=2, depth=4, level=None):
    def edit(d):
        tip = d.Body.Tip
        faces = (f"Face{n}" for n, face in enumerate(tip.Shape.Faces, 1) if abs(face.CenterOfMass.z - level) < 1e-6)
        sketch = example["sketch_on"](d.Body, "Sketch", tip, next(faces) if level else example["top_of"](tip))
        sketch.Label = sketch.Name
        sketch.addGeometry(Part.Circle(Vector(x, y), Vector(0, 0, 1), radius))
        made = d.Body.newObject("PartDesign::Pocket", "Pocket")
        made.Profile, made.Length = sketch, depth
        d.recompute()

    return edit


def edge_at(shape, *point):
    return next(n for n, edge in enumerate(shape.Edges, 1) if edge.distToShape(Part.Vertex(*point))[0] < 1e-6)


def chamfer(*point):
    def edit(d):
        tip = d.Body.Tip
        made = d.Body.newObject("PartDesign::Chamfer", "Chamfer")
        made.Base, made.Size = (tip, [f"Edge{edge_at(tip.Shape, *point)}"]), 0.5

    return edit


def uneven(d):
    d.Chamfer.ChamferType, d.Chamfer.Size2, d.Chamfer.FlipDirection = "Two distances", 2, True


def top(d):
    return next(o for o in reversed(d.Objects) if o.TypeId in ("Part::Cut", "Part::Fillet"))


def drilled(x):
    def edit(d):
        base, tool, cut = top(d), d.addObject("Part::Cylinder", "Cylinder"), d.addObject("Part::Cut", "Cut")
        tool.Placement.Base = Vector(x, 5, 0)
        cut.Base, cut.Tool = base, tool

    return edit


def rounded(*point):
    def edit(d):
        base, fillet = top(d), d.addObject("Part::Fillet", "Fillet")
        fillet.Base, fillet.Edges = base, [(edge_at(base.Shape, *point), 1.0, 1.0)]

    return edit


def filleted():
    d = solids()
    both(rounded(30, 10, 10), radii({(30, 10, 10): 1.0, (30, 0, 0): 1.0}))(d)
    return d


def radii(by_point):
    return lambda d: setattr(d.Fillet, "Edges", [(edge_at(d.Cut.Shape, *at), r, r) for at, r in by_point.items()])


def circle(x, y, diameter):
    def edit(d):
        at = d.Sketch002.addGeometry(Part.Circle(Vector(x, y), Vector(0, 0, 1), diameter / 2))
        d.Sketch002.addConstraint(Sketcher.Constraint("Diameter", at, diameter))

    return edit


def move(name, x, y):
    def edit(d):
        d.getObject(name).Placement = Placement(Vector(x, y, 0), Rotation()) * d.getObject(name).Placement

    return edit


def remove(*names):
    def edit(d):
        for name in names:
            d.Body.removeObject(d.getObject(name))
            d.removeObject(name)

    return edit


def drop_first_circle(d):
    d.Sketch002.delGeometry(0)


def beside_an_edge(d):
    """A notch near the far corner, by external geometry."""
    tip = d.Body.Tip
    sketch = example["sketch_on"](d.Body, "Beside", tip, example["top_of"](tip))
    d.recompute()
    corner, far = max(enumerate(tip.Shape.Vertexes, 1), key=lambda pair: pair[1].Point.Length)
    sketch.addExternal(tip.Name, f"Vertex{corner}")
    sketch.addGeometry(Part.Circle(Vector(far.X - 1, far.Y - 5), Vector(0, 0, 1), 3))
    for kind, value in (("DistanceX", 1), ("DistanceY", 5)):
        sketch.addConstraint(Sketcher.Constraint(kind, 0, 3, -3, 1, value))
    made = d.Body.newObject("PartDesign::Pocket", "Pocket")
    made.Profile, made.Length = sketch, 3


def hole_beside(x, y, radius, owner="Pad"):
    """A hole that is dimensioned from the external vertex at that place."""

    def edit(d):
        sketch, shape = d.Sketch001, d.getObject(owner).Shape
        at = Vector(x, y, shape.BoundBox.ZMax)
        if not any(isinstance(each, Part.Point) and (x, y) == (each.X, each.Y) for each in sketch.ExternalGeo):
            sketch.addExternal(owner, next(f"Vertex{n}" for n, v in enumerate(shape.Vertexes, 1) if v.Point == at))
        points = [isinstance(each, Part.Point) and (each.X, each.Y) for each in sketch.ExternalGeo]
        inwards = [6 if x < 30 else -6, (6 if y < 20 else -6) * radius]
        hole = sketch.addGeometry(Part.Circle(Vector(x + inwards[0], y + inwards[1]), Vector(0, 0, 1), radius))
        for kind, value in zip(("DistanceX", "DistanceY"), inwards, strict=True):
            sketch.addConstraint(Sketcher.Constraint(kind, -1 - points.index((x, y)), 1, hole, 3, value))
        sketch.addConstraint(Sketcher.Constraint("Radius", hole, radius))

    return edit


def marked():
    """A plate with holes beside two of its corners."""
    d = plate("marked")
    body, pad = d.Body, d.Pad
    marks = example["sketch_on"](body, "Sketch", pad, example["top_of"](pad))
    d.recompute()
    both(hole_beside(0, 0, 1), hole_beside(0, 40, 1))(d)
    holes = body.newObject("PartDesign::Pocket", "Pocket")
    holes.Profile, holes.Length = marks, 4
    d.recompute()
    return d


def drop_first_corner(d):
    d.Sketch001.delExternal(0)
    d.Sketch001.delGeometry(0)


def bore(d):
    d.Sketch.addGeometry(Part.Circle(Vector(30, 20), Vector(0, 0, 1), 3))


def guide(d):
    """A new sketch, to take external geometry from."""
    sketch = d.Body.newObject("Sketcher::SketchObject", "Guide")
    sketch.addGeometry(Part.LineSegment(Vector(20, 15), Vector(40, 15)))


def outline_of_top(d):
    d.Sketch001.addExternal("Pad", example["top_of"](d.Pad))


def insert_row(d):
    d.Spreadsheet.insertRows("1", 1)
    d.Spreadsheet.set("A1", "sizes")


def layer(number, name, thickness):
    return both(
        lambda d: d.Spreadsheet.insertRows(str(number), 1), cell(f"A{number}", name), cell(f"B{number}", thickness)
    )


def drop_core(d):
    d.Spreadsheet.removeRows("2", 1)


def constrain(*arguments, name=""):
    return lambda d: d.Sketch001.renameConstraint(d.Sketch001.addConstraint(Sketcher.Constraint(*arguments)), name)


def drag(x, y):
    return lambda d: d.Sketch001.moveGeometry(0, 3, Vector(x, y, 0), 0)


def uncut(d):
    d.removeObject("Cut")
    d.removeObject("Imported")


def filed_in(label):
    def edit(d):
        d.addObject("App::DocumentObjectGroup", label).addObject(d.Cut)

    return edit


def attach_import(d):
    d.Imported.addExtension("Part::AttachExtensionPython")
    d.Imported.AttachmentSupport, d.Imported.MapMode = [(d.Box, "Face5")], "FlatFace"
    d.Imported.AttachmentOffset.Base = Vector(20, -5, -15)


def annotate(d):
    """Edits that no feature shows."""
    d.Pad.addProperty("App::PropertyLink", "Drawing")
    d.Pad.setEditorMode("Refine", ["ReadOnly"])
    d.Sketch.setLabelDistance(len(d.Sketch.Constraints) - 1, 33.0)


def tip_at(name):
    return lambda d: setattr(d.Body, "Tip", d.getObject(name))


def rolled_back():
    """A plate whose tip stands before its two pockets."""
    d = hashed()
    both(pocket(30, 10), tip_at("Pad"))(d)
    return d


def holed():
    """A plate with a row of three clearance holes for M6."""
    d = hashed()
    sketch = example["sketch_on"](d.Body, "Centre", d.Pocket, example["top_of"](d.Pocket))
    sketch.addGeometry(Part.Circle(Vector(10, 28), Vector(0, 0, 1), 2))
    hole = d.Body.newObject("PartDesign::Hole", "Hole")
    hole.Profile, hole.Depth, hole.ThreadType, hole.ThreadSize = sketch, 8, "ISOMetricProfile", "M6x1.0"
    d.recompute()
    row = d.Body.newObject("PartDesign::LinearPattern", "Row")
    row.Originals, row.Direction, row.Length, row.Occurrences = [hole], (d.X_Axis, [""]), 36, 3
    d.Body.Tip = row
    d.recompute()
    return d


def overlap():
    d = FreeCAD.newDocument("overlap")
    common = d.addObject("Part::Common", "Common")
    common.Base, common.Tool = d.addObject("Part::Box", "Box"), d.addObject("Part::Box", "Other")
    d.recompute()
    return d


def other_body(height):
    def edit(d):
        d.addObject("PartDesign::Body", "Body").newObject("PartDesign::AdditiveBox", "Block").Height = height

    return edit


BASES = {"bracket": example["bracket"], "hashed": hashed, "solids": solids, "layers": layers, "filleted": filleted}
BASES |= {"holed": holed, "headed": headed, "marked": marked, "rolled_back": rolled_back, "overlap": overlap}
RENAMED = both(put("Spreadsheet", "Label", "Main sizes"), lambda d: d.Spreadsheet.setAlias("B1", "screw"))
# Base, ours, theirs; and both at once, where that is not ours and then theirs. None where they must conflict.
SCENARIOS = {
    "two dimensions of a sketch": ("bracket", datum("Sketch", "width", 70), datum("Sketch", "depth", 45)),
    "two fields of a feature": ("bracket", put("Pad001", "Length", 20), put("Pad001", "TaperAngle", -2)),
    "two cells": ("bracket", cell("B1", "=8 mm"), cell("B2", "=3 mm")),
    "a new row and a cell": ("bracket", insert_row, cell("B2", "=3 mm"), cell("B2", "=3 mm")),
    "a new row and a formula": (
        "bracket",
        insert_row,
        bind("Pad", "Length", "Spreadsheet.B1 * 2"),
        put("Pad", "Length", 12),
    ),
    "two new rows": (
        "bracket",
        both(cell("B3", "12", "plate"), bind("Pad", "Length", "Spreadsheet.plate")),
        both(cell("B3", "20", "wall"), bind("Pad001", "Length", "Spreadsheet.wall")),
        both(put("Pad", "Length", 12), put("Pad001", "Length", 20)),
    ),
    "new names and a formula": (
        "bracket",
        RENAMED,
        bind("Pad", "Length", "<<Sizes>>.bolt * 2"),
        put("Pad", "Length", 12),
    ),
    "a label that reads as a unit": (
        "bracket",
        put("Spreadsheet", "Label", "mm"),
        bind("Pad", "Length", "Sizes.bolt * 2"),
        put("Pad", "Length", 12),
    ),
    "a label with an angle bracket": (
        "hashed",
        put("Pad", "Label", "Plate > 8 mm"),
        both(put("Pad", "Length", 12), bind("Pocket", "Length", "<<Pad>>.Length / 2")),
        both(put("Pad", "Length", 12), put("Pocket", "Length", 6)),
    ),
    "rows above a heading that is not unique": (
        "headed",
        layer(6, "glue", "1"),
        both(layer(6, "foil", "2"), cell("B1", "3")),
        cell("B1", "3"),
    ),
    "two new circles": ("bracket", circle(30, 20, 4), circle(30, 32, 5)),
    "a circle less and a circle more": ("bracket", drop_first_circle, circle(30, 32, 5)),
    "a circle less and a chamfer on the next": ("bracket", drop_first_circle, chamfer(48, 26, 10)),
    "a removal and a new feature": ("bracket", remove("Pocket", "Sketch002"), put("Pad", "Length", 12)),
    "a removal and a chamfer on an edge that stays": (
        "hashed",
        remove("Pocket", "Sketch001"),
        chamfer(30, 40, 10),
    ),
    "a removal and a pocket in a face that stays": (
        "hashed",
        remove("Pocket", "Sketch001"),
        both(pocket(45, 30, 3), chamfer(48, 30, 10)),
    ),
    "a removal and external geometry that stays": ("hashed", remove("Pocket", "Sketch001"), beside_an_edge),
    "a cut less, and a cut and a fillet more": (
        "solids",
        uncut,
        both(drilled(5), rounded(30, 10, 10)),
        both(drilled(5), lambda d: setattr(d.Cut001, "Base", d.Box), uncut, rounded(30, 10, 10)),
    ),
    "an uneven chamfer": ("hashed", datum("Sketch", "width", 70), both(chamfer(12, 10, 10), uneven)),
    "two pockets of one name": ("hashed", pocket(30, 10), pocket(45, 30, 3)),
    "the same pocket twice": (
        "hashed",
        both(pocket(30, 10), put("Pad", "Length", 12)),
        pocket(30, 10),
        both(pocket(30, 10), put("Pad", "Length", 12)),
    ),
    "a chamfer on their pocket": ("hashed", pocket(30, 10), both(pocket(45, 30, 3), chamfer(48, 30, 10))),
    "two chamfers": ("hashed", chamfer(30, 0, 10), chamfer(30, 40, 0)),
    "a chamfer on each pocket": (
        "hashed",
        both(pocket(30, 10), chamfer(32, 10, 10)),
        both(pocket(45, 30, 3), chamfer(42, 30, 6)),
    ),
    "external geometry that moved": (
        "hashed",
        datum("Sketch", "width", 70),
        beside_an_edge,
        both(datum("Sketch", "width", 70), beside_an_edge),
    ),
    "external geometry and a pocket": (
        "hashed",
        both(pocket(30, 10), put("Pad", "Length", 12)),
        beside_an_edge,
        both(beside_an_edge, pocket(30, 10), put("Pad", "Length", 12)),
    ),
    "external corners on both sides": (
        "marked",
        both(datum("Sketch", "width", 70), hole_beside(70, 0, 2)),
        hole_beside(60, 40, 1.5),
        both(datum("Sketch", "width", 70), hole_beside(70, 0, 2), hole_beside(70, 40, 1.5)),
    ),
    "one external corner on both sides": ("marked", hole_beside(60, 0, 1), hole_beside(60, 0, 3)),
    "an external corner less, and holes at others": (
        "marked",
        drop_first_corner,
        both(hole_beside(0, 40, 2), hole_beside(60, 40, 1.5)),
    ),
    "external corners of a plate with more faces": (
        "marked",
        both(bore, outline_of_top, hole_beside(60, 0, 2)),
        both(guide, hole_beside(20, 15, 1, "Guide"), hole_beside(60, 40, 1.5)),
    ),
    "a hole at a removed external corner": ("marked", drop_first_corner, hole_beside(0, 0, 2), None),
    "two bodies of one name": ("hashed", other_body(5), other_body(7)),
    "two cuts of one solid": ("solids", drilled(5), drilled(32)),
    "a cut and a fillet": ("solids", both(drilled(5), rounded(7, 5, 10)), rounded(30, 10, 10)),
    "two sizes of a box": ("solids", put("Box", "Length", 50), put("Box", "Height", 12)),
    "an import moved two ways": ("solids", move("Imported", 20, 0), move("Imported", 0, 4.5)),
    "rows put into a sum": ("layers", layer(3, "foil", "0.5"), layer(2, "glue", "1")),
    "rows put in at one place": ("layers", layer(2, "foil", "0.5"), layer(2, "glue", "1")),
    "a row less and an edit to the next": ("layers", cell("B3", "4"), drop_core),
    "one alias for two cells": (
        "layers",
        both(cell("B11", "3", "gap"), bind("Pocket", "Length", "Spreadsheet.gap")),
        both(cell("B12", "70", "gap"), bind("Sketch", "Constraints.width", "Spreadsheet.gap")),
        both(put("Pocket", "Length", 3), datum("Sketch", "width", 70)),
    ),
    "one name for two dimensions": (
        "hashed",
        both(constrain("DistanceX", -1, 1, 0, 3, 6, name="at"), bind("Pocket", "Length", "Sketch001.Constraints.at")),
        both(
            constrain("Radius", 0, 3.0, name="at"),
            bind("Pocket", "TaperAngle", "-Sketch001.Constraints.at / 1 mm * 1 deg"),
        ),
        both(
            constrain("DistanceX", -1, 1, 0, 3, 6),
            constrain("Radius", 0, 3.0),
            put("Pocket", "Length", 6),
            put("Pocket", "TaperAngle", -3),
        ),
    ),
    "a dragged circle and its radius": ("hashed", drag(59, 10), constrain("Radius", 0, 4.0)),
    "a dragged circle and its place": ("hashed", drag(59, 10), constrain("DistanceX", -1, 1, 0, 3, 20), None),
    "a radius and the same diameter": ("hashed", constrain("Radius", 0, 3.0), constrain("Diameter", 0, 6.0), None),
    "a formula on a removed row": ("layers", bind("Pocket", "Length", "Spreadsheet.B2"), drop_core, None),
    "a row that falls out of its range": (
        "layers",
        both(cell("B7", "1", "glue"), cell("A9", "end")),
        cell("B7", "2", "foil"),
        None,
    ),
    "one edge's radius and other edges": (
        "filleted",
        radii({(30, 10, 10): 3.0, (30, 0, 0): 1.0}),
        radii({(30, 0, 0): 1.0, (0, 5, 0): 1.0}),
        None,
    ),
    "a hole's size and its thread": ("holed", put("Hole", "ThreadSize", "M8x1.25"), put("Hole", "Threaded", True)),
    "a hole's size and its head": (
        "holed",
        put("Hole", "ThreadSize", "M4x0.7"),
        put("Hole", "HoleCutType", "ISO 4762"),
    ),
    "a pattern's length and its count": ("holed", put("Row", "Length", 42), put("Row", "Occurrences", 4)),
    "a pattern's spacing and its count": (
        "holed",
        both(put("Row", "Mode", "Spacing"), put("Row", "Offset", 12)),
        put("Row", "Occurrences", 4),
    ),
    "a pattern's spacing and its length": ("holed", put("Row", "Mode", "Spacing"), put("Row", "Length", 42), None),
    "a hole's size and another standard": (
        "holed",
        put("Hole", "ThreadSize", "M8x1.25"),
        put("Hole", "ThreadType", "UNC"),
        None,
    ),
    "an import that gets attached": ("solids", move("Box", 3, 0), attach_import),
    "an import moved, in a larger box": ("solids", put("Box", "Height", 12), move("Imported", 4, 2)),
    "notes beside a size": ("hashed", both(datum("Sketch", "width", 70), put("Pad", "Length", 12)), annotate),
    "a removal and a new label": (
        "hashed",
        remove("Pocket", "Sketch001"),
        both(put("Pocket", "Label", "Drain"), put("Pad", "Length", 12)),
        both(remove("Pocket", "Sketch001"), put("Pad", "Length", 12)),
    ),
    "the tip at the end of two chains": (
        "rolled_back",
        tip_at("Pocket001"),
        both(tip_at("Pocket001"), pocket(45, 30, 3)),
    ),
    "a chamfer past the tip that no longer fits": (
        "hashed",
        both(chamfer(30, 0, 10), put("Chamfer", "Size", 4), tip_at("Pad")),
        put("Pad", "Length", 3),
        None,
    ),
    "two boxes that no longer overlap": ("overlap", move("Box", -6, 0), move("Other", 6, 0), None),
    "a value under joined cells": ("layers", lambda d: d.Spreadsheet.mergeCells("D1:E2"), cell("E2", "7"), None),
    "a division by the other's zero": ("layers", cell("F1", "=1 / B6"), cell("B6", "0"), None),
    "a sheet and a pad that read each other": (
        "bracket",
        cell("F1", "=Pad.Length"),
        bind("Pad", "TaperAngle", "Spreadsheet.bolt * 0 deg / 1 mm"),
        None,
    ),
    "one solid in two folders": ("solids", filed_in("Bought"), filed_in("Made"), None),
    "one length two ways": ("bracket", put("Pad", "Length", 12), put("Pad", "Length", 14), None),
    "a cell against a plain value": (
        "bracket",
        cell("B2", "=6 mm"),
        both(bind("Fillet", "Radius", None), put("Fillet", "Radius", 7)),
        None,
    ),
    "an edit against a removal": ("bracket", remove("Pocket", "Sketch002"), put("Pocket", "Type", "Length"), None),
    "a feature on a removed face": ("hashed", remove("Pocket", "Sketch001"), chamfer(12, 10, 10), None),
    "a pocket in a removed floor": ("hashed", remove("Pocket", "Sketch001"), pocket(10, 10, 1, 2, level=6), None),
    "a fillet too large for the plate": (
        "bracket",
        cell("B2", "=25 mm"),
        both(datum("Sketch", "width", 49), datum("Sketch001", "width", 49)),
        None,
    ),
    "a pocket off the shorter plate": ("hashed", datum("Sketch", "width", 40), pocket(50, 20), None),
}


def made(base, edits, target=None):
    d = FreeCAD.openDocument(str(Path(JOB["folder"], f"{base}.FCStd")))
    both(*edits)(d)
    broken = [o.Name for o in d.Objects if not o.isValid()]
    shapes = [o for o in d.Objects if o.isDerivedFrom("Part::Feature")]
    tops = [o for o in shapes if o.Shape.Solids and not set(o.InList) & set(shapes)]
    found = {o.Name: [o.Shape.Volume, o.Shape.Area, *centre(o.Shape)] for o in tops}
    if target:
        d.saveAs(str(target))
    FreeCAD.closeDocument(d.Name)
    return {"broken": broken} if broken else found


for name, make in BASES.items():
    example["save"](document := make(), Path(JOB["folder"], f"{name}.FCStd"))
    FreeCAD.closeDocument(document.Name)
with open(JOB["out"], "w") as out:
    for number, (title, (base, ours, theirs, *together)) in enumerate(SCENARIOS.items()):
        case = {"title": title, "base": str(Path(JOB["folder"], f"{base}.FCStd"))}
        for side, edit in (("ours", ours), ("theirs", theirs)):
            case[side] = str(Path(JOB["folder"], f"{number}-{side}.FCStd"))
            case[f"{side} solids"] = made(base, [edit], case[side])
        case["solids"] = None if together == [None] else made(base, together or [ours, theirs])
        print(json.dumps(case), file=out, flush=True)

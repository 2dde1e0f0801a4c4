"""Shapes with closed forms, and OpenCASCADE's ways of writing them."""

import math
import random
import re
from itertools import pairwise, product

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_NurbsConvert,
    BRepBuilderAPI_Transform,
)
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.collections import Array1_double, Array1_gp_Pnt, Array1_int, Array2_double, Array2_gp_Pnt
from OCP.Geom import Geom_BSplineCurve, Geom_BSplineSurface
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.IGESControl import IGESControl_Writer
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_Color, Quantity_TypeOfColor
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideAngle, ShapeUpgrade_UnifySameDomain
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.STEPControl import STEPControl_Controller, STEPControl_StepModelType, STEPControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_ColorType, XCAFDoc_DocumentTool

from partrev.geometry.brep import write_brep
from partrev.geometry.topology import SOLID, Elements, transform_of


def box(size, at=(0, 0, 0)):
    return BRepPrimAPI_MakeBox(gp_Pnt(*at), *size).Shape()


def cylinder(diameter, height, at=(0, 0, 0)):
    return BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(*at), gp_Dir(0, 0, 1)), diameter / 2, height).Shape()


def cut(shape, *tools):
    for tool in tools:
        shape = BRepAlgoAPI_Cut(shape, tool).Shape()
    return Elements(shape, SOLID)[0]


def fuse(shape, tool):
    unify = ShapeUpgrade_UnifySameDomain(BRepAlgoAPI_Fuse(shape, tool).Shape())
    unify.Build()
    return Elements(unify.Shape(), SOLID)[0]


def plate(diameter=5, x=20, thickness=10, depth=4):
    """With a through hole, a blind hole and a notch: it has no symmetry."""
    holes = cylinder(diameter, 50, (x, 15, -1)), cylinder(8, 50, (70, 40, thickness - depth))
    return cut(box((100, 60, thickness)), *holes, box((12, 7, 50), (88, 0, -1)))


def dome(count, rises=None, weights=None):
    """A slab whose top and bottom are one spline of count × count poles, 100 mm wide. Edits are by pole."""
    poles, heavy = Array2_gp_Pnt(1, count, 1, count), Array2_double(1, count, 1, count)
    for i, j in product(range(count), repeat=2):
        u, v = i / (count - 1), j / (count - 1)
        z = 3 * math.sin(math.pi * u) * math.sin(math.pi * v) + (rises or {}).get((i, j), 0)
        poles.SetValue(i + 1, j + 1, gp_Pnt(100 * u, 100 * v, z))
        heavy.SetValue(i + 1, j + 1, (weights or {}).get((i, j), 1))
    knots, repeats = _cubic_knots(count)
    top = BRepBuilderAPI_MakeFace(Geom_BSplineSurface(poles, heavy, knots, knots, repeats, repeats, 3, 3), 1e-7)
    return BRepPrimAPI_MakePrism(top.Face(), gp_Vec(0, 0, -10)).Shape()


def wavy(bump, *, turned):
    """A bar or a spindle, one side of whose section is a spline. That pole stands out by 0.02 mm."""
    poles = Array1_gp_Pnt(1, 40)
    for n in range(40):
        poles.SetValue(n + 1, gp_Pnt(20 + 3 * math.sin(n / 6) + 0.02 * (n == bump), 0, 5 * n))
    side = Geom_BSplineCurve(poles, *_cubic_knots(40), 3)
    outline = BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(side).Edge())
    for a, b in pairwise([side.EndPoint(), gp_Pnt(0, 0, 195), gp_Pnt(), side.StartPoint()]):
        outline.Add(BRepBuilderAPI_MakeEdge(a, b).Edge())
    section = BRepBuilderAPI_MakeFace(outline.Wire()).Face()
    if turned:
        return BRepPrimAPI_MakeRevol(section, gp_Ax1(gp_Pnt(), gp_Dir(0, 0, 1))).Shape()
    return BRepPrimAPI_MakePrism(section, gp_Vec(0, 10, 0)).Shape()


def _cubic_knots(poles):
    knots, repeats = Array1_double(1, poles - 2), Array1_int(1, poles - 2)
    for n in range(poles - 2):
        knots.SetValue(n + 1, n)
        repeats.SetValue(n + 1, 4 if n in (0, poles - 3) else 1)
    return knots, repeats


def moved(shape, frame):
    return BRepBuilderAPI_Transform(shape, transform_of(frame), True).Shape()


def mirrored(shape):
    mirror = gp_Trsf()
    mirror.SetMirror(gp_Ax2(gp_Pnt(0, 0, 0), gp_Dir(1, 0, 0)))
    return BRepBuilderAPI_Transform(shape, mirror, True).Shape()


def split(shape):
    divider = ShapeUpgrade_ShapeDivideAngle(math.pi * 0.7, shape)
    divider.Perform()
    return divider.Result()


def as_splines(shape):
    return BRepBuilderAPI_NurbsConvert(shape, True).Shape()


def write(path, shape, unit="MM", schema="AP214IS"):
    if path.suffix == ".brep":
        path.write_bytes(write_brep(shape))
    elif path.suffix == ".igs":
        writer = IGESControl_Writer(unit, 0)
        writer.AddShape(shape)
        writer.Write(str(path))
    else:
        STEPControl_Controller.Init_s()
        _settings(unit, schema)
        writer = STEPControl_Writer()
        writer.Transfer(shape, STEPControl_StepModelType.STEPControl_AsIs)
        writer.Write(str(path))
        _settings("MM", "AP214IS")
    return path


def _settings(unit, schema):
    assert Interface_Static.SetCVal_s("write.step.unit", unit)
    assert Interface_Static.SetCVal_s("write.step.schema", schema)


def write_assembly(path, uses, colours=None):
    """A use is (name, shape or further uses, frame). Uses of one name share their product."""
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    shapes, products = XCAFDoc_DocumentTool.ShapeTool_s(document.Main()), {}

    def product(name, content):
        if name not in products:
            products[name] = label = shapes.NewShape() if isinstance(content, list) else shapes.AddShape(content, False)
            TDataStd_Name.Set_s(label, TCollection_ExtendedString(name, True))
            for inner, held, frame in content if isinstance(content, list) else ():
                shapes.AddComponent(label, product(inner, held), TopLoc_Location(transform_of(frame)))
            if name in (colours or {}):
                colour = Quantity_Color(*colours[name], Quantity_TypeOfColor.Quantity_TOC_sRGB)
                tool = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
                tool.SetColor(label, colour, XCAFDoc_ColorType.XCAFDoc_ColorSurf)
        return products[name]

    product("Machine", uses)
    shapes.UpdateAssemblies()
    writer = STEPCAFControl_Writer()
    writer.Transfer(document)
    writer.Write(str(path))
    return path


def shuffled(data, seed=1):
    """The same records under other numbers and in another order, with each shell's faces in another order too."""
    chance = random.Random(seed)
    head, _, rest = data.partition(b"DATA;")
    body, _, tail = rest.rpartition(b"ENDSEC;")
    records = [record for record in re.split(rb"(?m)^(?=#\d+ *=)", body) if record.strip()]
    numbers = [re.match(rb"#\d+", record)[0] for record in records]
    others = dict(zip(numbers, chance.sample(numbers, len(numbers)), strict=True))

    def turned(found):
        return found[1] + b",".join(found[2].split(b",")[::-1]) + b")"

    records = [re.sub(rb"(CLOSED_SHELL\('',\s*\()([^)]*)\)", turned, record) for record in records]
    records = [re.sub(rb"#\d+", lambda found: others[found[0]], record) for record in records]
    chance.shuffle(records)
    return head + b"DATA;\n" + b"".join(records) + b"ENDSEC;" + tail

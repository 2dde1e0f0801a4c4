"""Semantic PMI, in an AP242 file that OpenCASCADE writes here."""

import re

import pytest
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.collections import Sequence_TDF_Label
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString, TCollection_HAsciiString
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDimTolObjects import (
    XCAFDimTolObjects_DatumObject,
    XCAFDimTolObjects_DimensionFormVariance,
    XCAFDimTolObjects_DimensionGrade,
    XCAFDimTolObjects_DimensionObject,
    XCAFDimTolObjects_DimensionType,
    XCAFDimTolObjects_GeomToleranceObject,
    XCAFDimTolObjects_GeomToleranceType,
)
from OCP.XCAFDoc import XCAFDoc_Datum, XCAFDoc_Dimension, XCAFDoc_DocumentTool, XCAFDoc_GeomTolerance

from partrev.api.planning import check_plan, plan
from partrev.geometry.measures import centroid
from partrev.geometry.topology import FACE, SOLID, Elements
from tests.machining.parts import cutting


def exported(path, bore=0.1, unit="MM"):
    """A block of 100 × 60 × 30 ±0.05, whose top is parallel to its bottom within 0.04, with a hole of Ø8."""
    size = {"MM": 1, "INCH": 25.4}[unit]  # the writer scales the shape, but writes these figures as they are
    hole = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(20, 30, 0), gp_Dir(0, 0, 1)), 4, 30).Shape()
    (shape,) = Elements(BRepAlgoAPI_Cut(BRepPrimAPI_MakeBox(100, 60, 30).Shape(), hole).Shape(), SOLID)
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    shapes, tool = (
        get(document.Main()) for get in (XCAFDoc_DocumentTool.ShapeTool_s, XCAFDoc_DocumentTool.DimTolTool_s)
    )
    whole = shapes.AddShape(shape, False)

    def face(x, z):
        (found,) = (each for each in Elements(shape, FACE) if centroid(each)[::2] == pytest.approx((x, z), abs=1))
        return shapes.AddSubShape(whole, found)

    def dimension(kind, value, tolerance, *faces):
        given, label = XCAFDimTolObjects_DimensionObject(), tool.AddDimension()
        given.SetType(getattr(XCAFDimTolObjects_DimensionType, f"XCAFDimTolObjects_DimensionType_{kind}"))
        given.SetValue(value / size)
        if tolerance == "H7":
            h = XCAFDimTolObjects_DimensionFormVariance.XCAFDimTolObjects_DimensionFormVariance_H
            given.SetClassOfTolerance(True, h, XCAFDimTolObjects_DimensionGrade.XCAFDimTolObjects_DimensionGrade_IT7)
        else:
            given.SetLowerTolValue(tolerance / size)
            given.SetUpperTolValue(tolerance / size)
        tool.SetDimension(*faces, label)
        XCAFDoc_Dimension.Set_s(label).SetObject(given)

    bottom, top = face(50, 0), face(50, 30)
    dimension("Location_LinearDistance", 30, 0.05, bottom, top)
    dimension("Size_Diameter", 8, bore, face(20, 15))
    parallel, datum, faces = (
        XCAFDimTolObjects_GeomToleranceObject(),
        XCAFDimTolObjects_DatumObject(),
        Sequence_TDF_Label(),
    )
    parallel.SetType(XCAFDimTolObjects_GeomToleranceType.XCAFDimTolObjects_GeomToleranceType_Parallelism)
    parallel.SetValue(0.04 / size)
    datum.SetName(TCollection_HAsciiString("A"))
    datum.SetPosition(1)
    tolerance_label, datum_label = tool.AddGeomTolerance(), tool.AddDatum()
    faces.Append(bottom)
    tool.SetGeomTolerance(top, tolerance_label)
    tool.SetDatum(faces, datum_label)
    XCAFDoc_GeomTolerance.Set_s(tolerance_label).SetObject(parallel)
    XCAFDoc_Datum.Set_s(datum_label).SetObject(datum)
    tool.SetDatumToGeomTol(datum_label, tolerance_label)
    STEPCAFControl_Writer()  # which makes the settings
    settings = {"write.step.schema": "AP242DIS", "write.step.unit": unit}
    usual = {name: Interface_Static.CVal_s(name) for name in settings}
    try:
        for name, value in settings.items():
            Interface_Static.SetCVal_s(name, value)
        writer = STEPCAFControl_Writer()
        assert writer.Transfer(document)
        writer.Write(str(path))
    finally:
        for name, value in usual.items():
            Interface_Static.SetCVal_s(name, value)
    path.write_text(re.sub(r"('H','hole',)'\d+'", r"\1'7'", path.read_text()))  # it writes a grade two too high
    return path


def test_dimensions_tolerances_and_datums_are_read(tmp_path):
    part = plan(exported(tmp_path / "block.step"))
    (made,) = part.plans
    assert (part.sources, part.not_planned, made.alerts) == ({"annotations": "its own PMI"}, (), ())
    assert sorted((each.band, each.directed) for each in made.drawing.relations) == [(0.04, True), (0.1, False)]
    assert [(made.nodes[a].name[:7], made.nodes[b].name[:7]) for a, b in made.network.before] == [
        ("face -Z", "face +Z")
    ]
    assert cutting(made, "Ø8")[0][2] == "drilling"


def test_a_file_in_inches_reads_in_millimetres(tmp_path):
    (made,) = plan(exported(tmp_path / "block.step", unit="INCH")).plans
    assert not made.alerts
    assert sorted(each.band for each in made.drawing.relations) == pytest.approx([0.04, 0.1], abs=1e-6)


def test_a_fit_of_h7_is_bored_and_so_breaks_the_plan(tmp_path):
    old, new = exported(tmp_path / "old.step"), exported(tmp_path / "new.step", "H7")
    (made,) = plan(new).plans
    assert min(made.drawing.band.values()) == pytest.approx(0.015, abs=0.0011)  # ISO 286, for 6 to 10 mm
    assert cutting(made, "Ø8")[0][2] == "boring"
    assert check_plan(old, new).reasons[0].startswith("a lost process: drilling")

"""The semantic dimensions and tolerances of an AP242 file, as the tables of a file of annotations."""

import io
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.collections import Sequence_TDF_Label
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import (
    XCAFDoc_Datum,
    XCAFDoc_Dimension,
    XCAFDoc_DimTolTool,
    XCAFDoc_DocumentTool,
    XCAFDoc_GeomTolerance,
    XCAFDoc_ShapeTool,
)

from partrev.geometry.exchange.reading import labels
from partrev.geometry.faces.vectors import cross, mean, norm, sub
from partrev.geometry.topology import EDGE, FACE, Elements, Topo, point_along, xyz

Table = dict[str, Any]

_KINDS = {"CircularityOrRoundness": "circularity", "Coaxiality": "concentricity"}
_KINDS |= dict.fromkeys(("CircularRunout", "TotalRunout"), "runout")
_KINDS |= dict.fromkeys(("ProfileOfLine", "ProfileOfSurface"), "profile")
_SIZES = {"Size_Diameter": "diameter", "Size_SphericalDiameter": "diameter", "Size_Angular": "angle"}
_SIZES |= {"Size_Radius": "radius", "Size_SphericalRadius": "radius", "Location_Angular": "angle"}
# ISO 286: the tolerance of each grade from IT5 to IT16, in units of 0.45 ∛D + D / 1000 µm.
_GRADES = dict(enumerate((7, 10, 16, 25, 40, 64, 100, 160, 250, 400, 640, 1000), 5))


def read_pmi(data: bytes) -> tuple[dict[str, dict[str, Table]], list[str]]:
    """Read a STEP file's dimensions and tolerances, and list those left unread. A face is picked by a point on it."""
    document, reader = TDocStd_Document(TCollection_ExtendedString("XmlXCAF")), STEPCAFControl_Reader()
    reader.SetGDTMode(True)
    reader.ReadStream("part.step", io.BytesIO(data))
    reader.Transfer(document)
    tool = XCAFDoc_DocumentTool.DimTolTool_s(document.Main())
    tables: dict[str, dict[str, Table]] = {"dimension": {}, "tolerance": {}}
    unread = []
    for section, fill, read in (
        ("dimension", tool.GetDimensionLabels, _dimension),
        ("tolerance", tool.GetGeomToleranceLabels, _tolerance),
    ):
        for number, label in enumerate(labels(fill), 1):
            found = read(label)
            if isinstance(found, dict):
                tables[section][f"PMI{number}"] = found
            elif found:
                unread.append(f"its {section} {number} ({found}) is not read")
    return tables, unread


def _dimension(label: Any) -> Table | str:
    given = XCAFDoc_Dimension.Set_s(label).GetObject()
    kind: str = given.GetType().name.partition("DimensionType_")[2]
    first, second = _picks(label)
    if not kind.startswith(("Size", "Location")):
        return ""  # only a drawing of one
    table: Table
    if first and second:
        table = {"between": [first[0], second[0]]}
    elif first and kind in _SIZES:
        table = {"of": first}
    elif len(first) > 1:  # a width or a thickness
        table = {"between": [first[0], first[-1]]}
    else:
        return kind.replace("_", ": ").lower()
    # Other distances run to the near or far side of a round face, so the model's figure would not be theirs.
    word = _SIZES.get(kind) or ("distance" if kind in ("Location_LinearDistance", "Size_Thickness") else "")
    nominal = given.GetValue()
    if word and nominal > 0 and (word == "angle" or ("between" in table) == (word == "distance")):
        table[word] = nominal
    if given.IsDimWithRange():
        limits = [given.GetLowerBound() - nominal, given.GetUpperBound() - nominal]
    elif given.IsDimWithPlusMinusTolerance():
        limits = [-given.GetLowerTolValue(), given.GetUpperTolValue()]
    else:
        limits = _of_fit(given, nominal)
    if abs(limits[1] - limits[0]) > 1e-8:
        table["tolerance"] = limits
    return table


def _of_fit(given: Any, nominal: float) -> list[float]:
    """As wide as a fit such as H7, wherever that lies."""
    if not given.IsDimWithClassOfTolerance():
        return [0.0, 0.0]
    given.DumpJson(dump := io.BytesIO())  # the bindings have no other way to the grade
    grade = int(dump.getvalue().partition(b'"Grade":')[2].partition(b",")[0]) - 1  # they count from IT01
    band = _GRADES[min(max(grade, 5), 16)] * (0.45 * abs(nominal) ** (1 / 3) + nominal / 1000) / 1000
    return [0.0, round(band, 3)]


def _tolerance(label: Any) -> Table | str:
    given = XCAFDoc_GeomTolerance.Set_s(label).GetObject()
    word = given.GetType().name.rpartition("_")[2]
    kind, faces = _KINDS.get(word, word.lower()), _picks(label)[0]
    datums = labels(lambda found: XCAFDoc_DimTolTool.GetDatumOfTolerLabels_s(label, found))
    datums.sort(key=lambda datum: XCAFDoc_Datum.Set_s(datum).GetObject().GetPosition())
    datum = [pick for each in datums for pick in _picks(each)[0]]
    if not faces or given.GetValue() <= 0:
        return kind
    return {"kind": kind, "of": faces, "value": given.GetValue()} | ({"datum": datum} if datum else {})


def _picks(label: Any) -> tuple[list[Table], list[Table]]:
    first, second = Sequence_TDF_Label(), Sequence_TDF_Label()
    XCAFDoc_DimTolTool.GetRefShapeLabel_s(label, first, second)

    def of(found: Any) -> list[Table]:
        shapes = (XCAFDoc_ShapeTool.GetShape_s(found.Value(at + 1)) for at in range(found.Length()))
        return [{"at": list(point)} for shape in shapes if not shape.IsNull() for point in _points_on(shape)]

    return of(first), of(second)


def _points_on(topo: Topo) -> list[tuple[float, float, float]]:
    """One for each face: the middle of its largest triangle."""
    if topo.ShapeType() == EDGE:
        return [point_along(topo)]
    BRepMesh_IncrementalMesh(topo, 0.02, False, 0.3, False)
    points = []
    for face in Elements(topo, FACE):
        place = TopLoc_Location()
        if mesh := BRep_Tool.Triangulation_s(face, place):
            triangles = [
                [xyz(mesh.Node(node).Transformed(place.Transformation())) for node in mesh.Triangle(at + 1).Get()]
                for at in range(mesh.NbTriangles())
            ]
            points.append(mean(max(triangles, key=lambda t: norm(cross(sub(t[1], t[0]), sub(t[2], t[0]))))))
    return points

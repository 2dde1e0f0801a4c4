"""A part's solids as the bytes of a file."""

import math
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy, BRepBuilderAPI_GTransform, BRepBuilderAPI_Transform
from OCP.collections import IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_GTrsf, gp_Mat, gp_Trsf, gp_XYZ
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideAngle
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from partrev.geometry import meshes
from partrev.geometry.brep import read_step, write_brep
from partrev.geometry.errors import BuildError
from partrev.geometry.measures import volume
from partrev.geometry.records import shape_of
from partrev.geometry.results import Body
from partrev.geometry.topology import FACE, Elements, Topo, gather

_SPHERE = GeomAbs_SurfaceType.GeomAbs_Sphere
_MESH_WRITERS = {"stl": meshes.write_stl, "3mf": meshes.write_3mf, "gltf": meshes.write_gltf, "glb": meshes.write_glb}


def export(solids: Sequence[tuple[str, Topo]], kind: str, tolerance: float) -> bytes:
    """Write labelled shapes as a file of this kind. `tolerance` is for meshes, in mm."""
    if kind == "step":
        return _write_step([(label, _readable(topo)) for label, topo in solids])
    if kind == "brep":
        return write_brep(solids[0][1] if len(solids) == 1 else gather(topo for _, topo in solids))
    return _MESH_WRITERS[kind]([meshes.mesh(label, topo, tolerance) for label, topo in solids])


def placed_step(placed: Sequence[tuple[str, Body, NDArray[np.float64]]]) -> bytes:
    """Write a STEP of labelled bodies, each where its 4 × 4 matrix puts it. Copies share their geometry."""
    distinct = {body.data: body for _, body, _ in placed}
    shapes = {data: _readable(shape_of(body).topo) for data, body in distinct.items()}
    return _write_step([(label, _transformed(shapes[body.data], matrix)) for label, body, matrix in placed])


def _transformed(topo: Topo, matrix: NDArray[np.float64]) -> Topo:
    linear = matrix[:3, :3]
    squares = linear.T @ linear
    if np.allclose(squares, np.eye(3) * squares[0, 0], rtol=0, atol=1e-9):
        transform = gp_Trsf()
        transform.SetValues(*matrix[:3].flat)
        if np.isclose(transform.ScaleFactor(), 1, rtol=0, atol=1e-9):
            transform.SetScaleFactor(1)  # or rounding makes the kernel copy the shape
        return BRepBuilderAPI_Transform(topo, transform).Shape()
    return BRepBuilderAPI_GTransform(topo, gp_GTrsf(gp_Mat(*linear.flat), gp_XYZ(*matrix[:3, 3])), True).Shape()


def _readable(topo: Topo) -> Topo:
    """Read back from STEP, a face at a sphere's pole can turn into the rest of that sphere. In quarters it does not."""
    if not any(BRepAdaptor_Surface(face, False).GetType() == _SPHERE for face in Elements(topo, FACE)):
        return topo
    if _reads_back(topo, volume(topo)):
        return topo
    divider = ShapeUpgrade_ShapeDivideAngle(math.pi / 2, BRepBuilderAPI_Copy(topo).Shape())
    divider.Perform()
    if _reads_back(divider.Result(), volume(topo)):
        return divider.Result()
    if _reads_back(topo, volume(topo), 1e-3):  # the measure of free-form faces is itself about this coarse
        return topo
    raise BuildError("a solid with spherical faces would read back wrong from STEP", "Write it as .brep or a mesh.")


def _reads_back(topo: Topo, expected: float, tolerance: float = 1e-6) -> bool:
    return math.isclose(volume(read_step(_write_step([("", topo)]))), expected, rel_tol=tolerance)


def _name(label: Any, text: str) -> Any:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(text, True))
    return label


def _write_step(solids: Sequence[tuple[str, Topo]]) -> bytes:
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    bare = [topo.Located(TopLoc_Location()) for _, topo in solids]
    distinct = IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher()
    numbers = [distinct.Add(topo) for topo in bare]
    if distinct.Extent() == len(solids):
        for label, topo in solids:
            _name(shapes.AddShape(topo, False), label)
    else:  # without an assembly, a copy at the origin would be only the part that the others are copies of
        whole, products = shapes.NewShape(), {}
        for (label, topo), own, number in zip(solids, bare, numbers, strict=True):
            if number not in products:
                products[number] = _name(shapes.AddShape(own, False), label)
            _name(shapes.AddComponent(whole, products[number], topo.Location()), label)
        shapes.UpdateAssemblies()
    writer = STEPCAFControl_Writer()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "part.step")
        if not writer.Transfer(document) or writer.Write(str(path)) != IFSelect_ReturnStatus.IFSelect_RetDone:
            raise BuildError("the kernel could not write it as STEP", "Export it as BREP.")
        return path.read_bytes()

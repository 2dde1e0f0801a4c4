"""A part's solids as the bytes of a file."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from partrev.geometry import meshes
from partrev.geometry.brep import write_brep
from partrev.geometry.errors import BuildError
from partrev.geometry.topology import Topo, gather

_MESH_WRITERS = {"stl": meshes.write_stl, "3mf": meshes.write_3mf, "gltf": meshes.write_gltf, "glb": meshes.write_glb}


def export(solids: Sequence[tuple[str, Topo]], kind: str, tolerance: float) -> bytes:
    """`solids` pairs each shape with its label. `tolerance` is for meshes, in mm."""
    if kind == "step":
        return _write_step(solids)
    if kind == "brep":
        return write_brep(solids[0][1] if len(solids) == 1 else gather(topo for _, topo in solids))
    return _MESH_WRITERS[kind]([meshes.mesh(label, topo, tolerance) for label, topo in solids])


def _write_step(solids: Sequence[tuple[str, Topo]]) -> bytes:
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    for label, topo in solids:
        TDataStd_Name.Set_s(shapes.AddShape(topo, False), TCollection_ExtendedString(label, True))
    writer = STEPCAFControl_Writer()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "part.step")
        if not writer.Transfer(document) or writer.Write(str(path)) != IFSelect_ReturnStatus.IFSelect_RetDone:
            raise BuildError("the kernel could not write it as STEP", "Export it as BREP.")
        return path.read_bytes()
